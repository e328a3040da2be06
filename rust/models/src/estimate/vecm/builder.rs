//! Which fit is meant: a model, a rank and any restrictions. Whatever works on a fit starts here.

use nalgebra::DMatrix;
use resample::note::{merge, texts};
use resample::{Control, Result};

use super::{Structure, Vecm};
use crate::estimate::restricted::{Estimator, Hypothesis, Restriction, Restrictions};
use crate::estimate::{LongRun, Prepared};
use crate::model::{Block, Fit, Model, Subspace, System};
use crate::notes;

/// A fit of a model at a cointegration rank, perhaps under restrictions.
///
/// [`VecmFit::run`] gives the estimates. Methods that refit the model to bootstrap samples, such as
/// [`Diagnostics`](crate::Diagnostics), take the builder itself, and refit under its restrictions.
#[derive(Debug, Clone)]
pub struct VecmFit<'a> {
    #[doc(hidden)]
    pub model: &'a Model,
    rank: usize,
    normalize: Option<Vec<usize>>,
    restrictions: Restrictions,
}

/// A [`VecmFit`] on its data, with what is needed to repeat it on other samples.
pub struct Fitted {
    pub system: System,
    /// In working coordinates, short run included.
    pub fit: Fit<f64>,
    /// In the user's coordinates.
    pub vecm: Vecm,
    restricted: Option<(Hypothesis, Estimator)>,
}

/// The same model and restrictions at a lower order, in the working coordinates of a [`Fitted`].
pub struct Shortened {
    pub prepared: Prepared,
    rank: usize,
    estimator: Option<Estimator>,
}

impl Fitted {
    pub fn long_run(&self) -> LongRun<'_> {
        match &self.restricted {
            Some((_, estimator)) => LongRun::Restricted(estimator),
            None => LongRun::Rank(self.fit.rank),
        }
    }

    /// Whether anything but the rank is imposed on the long run.
    pub fn is_restricted(&self) -> bool {
        self.restricted.is_some() || !self.system.weakly_exogenous.is_empty()
    }

    /// Whether a restriction involves a fixed row of beta, which samples that start from zero lack.
    pub fn restricts_fixed_terms(&self) -> bool {
        self.restricted.as_ref().is_some_and(|(hypothesis, _)| hypothesis.involves_fixed_terms())
    }

    pub fn shortened(&self, model: &Model, lags: usize, control: &Control) -> Result<Shortened> {
        let shorter = model.at_order(lags);
        let mut prepared = Prepared::new(&shorter, control)?;
        let system = &mut prepared.system;
        system.whiten.copy_from(&self.system.whiten);
        system.data.levels.clone_from(&self.system.data.levels);
        system.data.differences.clone_from(&self.system.data.differences);
        system.refactor(control)?;
        let estimator = match &self.restricted {
            Some((hypothesis, _)) => Some(Estimator::new(model, system, hypothesis, control)?.0),
            None => None,
        };
        Ok(Shortened { prepared, rank: self.fit.rank, estimator })
    }
}

impl Shortened {
    pub fn long_run(&self) -> LongRun<'_> {
        self.estimator.as_ref().map_or(LongRun::Rank(self.rank), LongRun::Restricted)
    }
}

impl<'a> VecmFit<'a> {
    /// A fit with no restrictions.
    pub fn new(model: &'a Model, rank: usize) -> Self {
        Self { model, rank, normalize: None, restrictions: Restrictions::default() }
    }

    /// The row of beta on which each relation is normalised. By default the first rows serve.
    pub fn normalize(mut self, rows: impl IntoIterator<Item = usize>) -> Self {
        self.normalize = Some(rows.into_iter().collect());
        self
    }

    crate::restriction_setters!();

    /// The same fit of another model of the same series.
    #[doc(hidden)]
    pub fn of<'m>(&self, model: &'m Model) -> VecmFit<'m> {
        let Self { rank, normalize, restrictions, .. } = self.clone();
        VecmFit { model, rank, normalize, restrictions }
    }

    /// The estimator of this fit's alpha, with `beta` given.
    #[doc(hidden)]
    pub fn given(
        &self,
        beta: &DMatrix<f64>,
        system: &System,
        control: &Control,
    ) -> Result<Estimator> {
        let of_alpha =
            Restrictions { alpha: self.restrictions.alpha.clone(), ..Default::default() };
        let vector =
            |all: Restrictions, j| all.vector(Restriction::Span(beta.columns(j, 1).into()));
        let hypothesis =
            Hypothesis::new(self.model, self.rank, &(0..self.rank).fold(of_alpha, vector))?;
        Ok(Estimator::new(self.model, system, &hypothesis, control)?.0)
    }

    /// Estimates the model by maximum likelihood.
    pub fn run(&self, control: &Control) -> Result<Vecm> {
        Ok(self.prepare(control)?.vecm)
    }

    #[doc(hidden)]
    pub fn prepare(&self, control: &Control) -> Result<Fitted> {
        let system = System::new(self.model, control)?;
        self.model.check_rank(self.rank)?;
        let mut fitted = if self.restrictions.are_free() {
            self.unrestricted(system, control)?
        } else {
            self.restricted(system, control)?
        };
        fitted.fit.impose_long_run();
        fitted.fit.estimate_short_run(&fitted.system.data);
        Ok(fitted)
    }

    fn unrestricted(&self, mut system: System, control: &Control) -> Result<Fitted> {
        let (layout, rank) = (system.layout, self.rank);
        let (long_run, mut fit) = (LongRun::Rank(rank), Fit::new(layout, rank));
        system.adapt(self.model, long_run, control)?;
        long_run.estimate(&system.data, &mut long_run.scratch(&system), &mut fit);
        let mut structure = Structure {
            blocks: &[Block { space: Subspace::whole(layout.n1()), columns: (0..rank).collect() }],
            alpha: &self.model.adjusting(),
            alpha_columns: &[],
            normalize: vec![None; rank],
            restrictions: rank * self.model.weakly_exogenous.len(),
        };
        structure.normalize_on(self.normalize.as_deref(), layout.n1())?;
        let vecm = Vecm::new(self.model, &system, fit.clone(), &fit.beta, &structure, control)?;
        Ok(Fitted { system, fit, vecm, restricted: None })
    }

    fn restricted(&self, mut system: System, control: &Control) -> Result<Fitted> {
        let hypothesis = Hypothesis::new(self.model, self.rank, &self.restrictions)?;
        let mut structure = hypothesis.structure();
        structure.normalize_on(self.normalize.as_deref(), system.layout.n1())?;
        let (estimator, found) = Estimator::adapted(self.model, &mut system, &hypothesis, control)?;
        let mut vecm =
            Vecm::new(self.model, &system, found.fit.clone(), &found.vectors, &structure, control)?;
        merge(&mut vecm.remarks, hypothesis.notes.iter().cloned());
        if !found.converged {
            vecm.remarks.push(notes::unconverged_fit());
        }
        vecm.notes = texts(&vecm.remarks);
        Ok(Fitted { system, fit: found.fit, vecm, restricted: Some((hypothesis, estimator)) })
    }
}
