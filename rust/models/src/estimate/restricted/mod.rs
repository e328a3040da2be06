//! Maximum likelihood under linear restrictions on beta and alpha (Johansen 1995, chapters 7 and 8).

mod adjustment;
mod alternating;
mod by_column;
mod climb;
mod common_alpha;
mod hypothesis;
mod jacobian;
mod known;
mod parser;
mod restriction;
mod switching;

use lanes::Lanes;
use resample::{Control, Error, Result};

use by_column::ByColumn;
use common_alpha::CommonAlpha;
pub use hypothesis::Hypothesis;
pub use known::{KnownRelation, KnownVector};
pub use restriction::{Restriction, Restrictions, linear_equations};

use crate::estimate::LongRun;
use crate::kernels::{Conditioning, ReducedRank};
use crate::model::{Fit, Layout, Model, Sample, System};

/// The restricted estimates and the likelihood ratio of any sample.
pub struct Estimator {
    layout: Layout,
    pub rank: usize,
    method: Method,
    conditioning: Option<Conditioning>,
}

enum Method {
    CommonAlpha(CommonAlpha),
    ByColumn(ByColumn),
}

pub struct Scratch<V> {
    own: MethodScratch<V>,
    unrestricted: ReducedRank<V>,
}

enum MethodScratch<V> {
    CommonAlpha(common_alpha::Scratch<V>),
    ByColumn(by_column::Scratch<V>),
}

/// The restricted fit to the data.
pub struct DataFit {
    pub statistic: f64,
    pub converged: bool,
    pub fit: Fit<f64>,
    /// The columns of beta, each in its own subspace.
    pub vectors: Vec<f64>,
}

impl Estimator {
    /// The estimator of `hypothesis`, and its fit to the data.
    pub fn new(
        model: &Model,
        system: &System,
        hypothesis: &Hypothesis,
        control: &Control,
    ) -> Result<(Self, DataFit)> {
        let (method, fit) = if hypothesis.alpha_columns.is_empty() {
            let (method, fit) = CommonAlpha::new(model, system, hypothesis, control)?;
            (Method::CommonAlpha(method), fit)
        } else {
            let (method, fit) = ByColumn::new(model, system, hypothesis, control)?;
            (Method::ByColumn(method), fit)
        };
        if !fit.statistic.is_finite() {
            return Err(Error::input(
                "the restricted model cannot be estimated, since its relations are collinear in these data; try other restrictions or a lower rank",
            ));
        }
        Ok((
            Self {
                layout: system.layout,
                rank: hypothesis.rank,
                method,
                conditioning: Conditioning::of(system),
            },
            fit,
        ))
    }

    /// [`Self::new`], once the system is weighted by the restricted fit if the model asks for that.
    pub fn adapted(
        model: &Model,
        system: &mut System,
        hypothesis: &Hypothesis,
        control: &Control,
    ) -> Result<(Self, DataFit)> {
        let unweighted = Self::new(model, system, hypothesis, control)?;
        system.adapt(model, LongRun::Restricted(&unweighted.0), control)?;
        match system.scales {
            None => Ok(unweighted),
            Some(_) => Self::new(model, system, hypothesis, control),
        }
    }

    /// If the columns of alpha have different restrictions, each direction in which one can move,
    /// with its number. Else nothing.
    pub fn alpha_directions(&self) -> Vec<(usize, Vec<f64>)> {
        match &self.method {
            Method::CommonAlpha(_) => Vec::new(),
            Method::ByColumn(method) => method.alpha_directions(),
        }
    }

    /// Roughly how many rank statistics a maximum costs.
    pub fn effort(&self) -> f64 {
        match &self.method {
            Method::CommonAlpha(method) if method.iterates() => 20.0,
            Method::CommonAlpha(_) => 2.0,
            Method::ByColumn(_) => 50.0,
        }
    }

    pub fn scratch<V: Lanes>(&self) -> Scratch<V> {
        let own = match &self.method {
            Method::CommonAlpha(method) => MethodScratch::CommonAlpha(method.scratch()),
            Method::ByColumn(method) => MethodScratch::ByColumn(method.scratch()),
        };
        Scratch { own, unrestricted: ReducedRank::given(self.layout, self.conditioning.clone()) }
    }

    /// The likelihood ratio, and 1 in the lanes where switching did not converge. The sample may be
    /// of any lag order.
    #[inline(always)]
    pub fn likelihood_ratio<V: Lanes>(
        &self,
        sample: &Sample<V>,
        scratch: &mut Scratch<V>,
    ) -> (V, V) {
        let unrestricted = &mut scratch.unrestricted;
        match (&self.method, &mut scratch.own) {
            (Method::CommonAlpha(method), MethodScratch::CommonAlpha(own)) => {
                method.likelihood_ratio(sample, own, unrestricted)
            }
            (Method::ByColumn(method), MethodScratch::ByColumn(own)) => {
                method.likelihood_ratio(sample, own, unrestricted)
            }
            _ => unreachable!("the scratch comes from the same estimator"),
        }
    }

    /// After [`Self::likelihood_ratio`], that of a rank against the unrestricted model.
    #[inline(always)]
    pub fn rank_ratio<V: Lanes>(&self, scratch: &Scratch<V>, rank: usize) -> V {
        scratch.unrestricted.against_unrestricted(rank, self.layout.nobs)
    }

    /// Writes the columns of alpha and of beta, one after another. Those of beta are any basis of
    /// the estimated space, unless alpha is restricted by column: then they are the relations
    /// themselves, in the hypothesis's order, since the space alone may not tell them apart.
    #[inline(always)]
    pub fn long_run<V: Lanes>(
        &self,
        sample: &Sample<V>,
        scratch: &mut Scratch<V>,
        alpha: &mut [V],
        beta: &mut [V],
    ) {
        match (&self.method, &mut scratch.own) {
            (Method::CommonAlpha(method), MethodScratch::CommonAlpha(own)) => {
                method.long_run(sample, own, alpha, beta);
            }
            (Method::ByColumn(method), MethodScratch::ByColumn(own)) => {
                method.long_run(sample, own, alpha, beta);
            }
            _ => unreachable!("the scratch comes from the same estimator"),
        }
    }
}

/// Rounding alone can make a likelihood ratio negative. Multiplying keeps what is not finite so.
#[inline(always)]
fn not_negative<V: Lanes>(ratio: V) -> V {
    ratio.max(V::zero()) + ratio * V::zero()
}
