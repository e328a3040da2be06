//! Any quantity of a fit, on the data and on bootstrap samples, and the bands that come of it.

use lanes::Lanes;
use lanes::linalg::{dot, subtract_multiple};
use models::estimate::Fitted;
use models::estimate::var::{Coordinates, Var};
use models::generate::vecm::{
    Correction, Generator, Paths, Refit, SampleStatistic, Setting, bias_steps,
};
use models::model::{Fit, Sample, System};
use models::takes::Takes;
use resample::note::Note;
use resample::{Bootstrap, BootstrapOption, Replications, Scheme, check_coverage};

use super::clustering::{Clustering, shake};
use super::{Band, Dynamics};
use crate::{Control, Error, Result};

const TAKES: Takes = Takes {
    method: "a band",
    bootstrap: &[
        BootstrapOption::Leverage,
        BootstrapOption::BiasCorrection,
        BootstrapOption::CorrectAlpha,
        BootstrapOption::OnExplosive,
    ],
    ..Takes::ALL
};

/// Numbers that follow from a fit.
pub(super) trait Quantity: Sync {
    type Scratch<V: Lanes>;

    fn width(&self) -> usize;

    fn scratch<V: Lanes>(&self) -> Self::Scratch<V>;

    /// Learns which replications the lanes hold.
    fn begin<V: Lanes>(&self, _scratch: &mut Self::Scratch<V>, _first: u64) {}

    /// Sees the fit and its residual covariance before the bias is corrected.
    fn inspect<V: Lanes>(&self, _: &mut Fit<V>, _: &[V], _: &Sample<V>, _: &mut Self::Scratch<V>) {}

    fn evaluate<V: Lanes>(
        &self,
        fit: &Fit<V>,
        var: &mut Var<V>,
        scratch: &mut Self::Scratch<V>,
        out: &mut [V],
    );
}

/// A fit to the data, made ready for its dynamics.
pub(super) struct Point {
    pub fitted: Fitted,
    pub coordinates: Coordinates,
    /// With the block length settled. None if there are to be no bands.
    pub options: Option<Bootstrap>,
    pub coverage: f64,
    pub clustering: Option<Clustering>,
    pub notes: Vec<Note>,
}

impl Point {
    pub fn new(dynamics: &Dynamics, control: &Control) -> Result<Self> {
        let Dynamics { fit, coverage, block_length, .. } = *dynamics;
        check_coverage(coverage)?;
        TAKES.check(fit.model, dynamics.options.as_ref())?;
        if block_length.is_some()
            && dynamics.options.as_ref().is_some_and(|options| options.scheme != Scheme::Iid)
        {
            return Err(Error::input(
                "block_length belongs to the iid scheme, which resamples the residuals; drop one of them",
            ));
        }
        let mut fitted = fit.prepare(control)?;
        if let Some(system) = fitted.system.undiscounted(&fitted.fit, control)? {
            fitted.system = system;
        }
        let (nobs, mut notes) = (fitted.system.layout.nobs, fitted.vecm.remarks.clone());
        if block_length.is_some_and(|length| length == 0 || length > nobs / 2) {
            return Err(Error::input(format!(
                "block_length must lie between 1 and half of the {nobs} observations"
            )));
        }
        let options = dynamics.options.clone().map(|mut options| {
            options.block_length = block_length.unwrap_or(1);
            options.inflate = !options.uses_leverage();
            notes.extend(fit.model.held_fixed_note(false));
            options
        });
        let coordinates = Coordinates::new(&fitted.system, &fitted.vecm.sigma);
        let singly = |options: &&Bootstrap| options.scheme == Scheme::Iid && block_length.is_none();
        let clustering = options.as_ref().filter(singly).and_then(|options| {
            let omega = covariance(&fitted.fit, &fitted.system.data, nobs);
            Clustering::new(&fitted, omega, options.seed)
        });
        Ok(Self { fitted, coordinates, options, coverage, clustering, notes })
    }

    pub fn var<V: Lanes>(&self) -> Var<V> {
        let layout = self.fitted.system.layout;
        Var::new(layout.series, layout.lags, self.fitted.fit.rank)
    }

    /// The data's own [`Var`].
    pub fn data_var(&self) -> Var<f64> {
        let (mut var, Fitted { fit, system, .. }) = (self.var(), &self.fitted);
        var.load(fit, &covariance(fit, &system.data, system.layout.nobs), &self.coordinates);
        var
    }

    /// The quantity in the data, and the scratch as that leaves it.
    pub fn value<Q: Quantity>(&self, quantity: &Q) -> (Vec<f64>, Q::Scratch<f64>) {
        let (system, mut fit, mut var) = (&self.fitted.system, self.fitted.fit.clone(), self.var());
        let (mut scratch, mut values) = (quantity.scratch(), vec![0.0; quantity.width()]);
        let omega = covariance(&fit, &system.data, system.layout.nobs);
        quantity.inspect(&mut fit, &omega, &system.data, &mut scratch);
        var.load(&fit, &omega, &self.coordinates);
        quantity.evaluate(&fit, &mut var, &mut scratch, &mut values);
        (values, scratch)
    }

    /// The warning for quantities that depend on the errors' covariance.
    pub fn wild_note(&self) -> Option<Note> {
        self.options.as_ref().filter(|options| options.scheme.is_wild())?;
        Some(Note::new(
            "wild_bands",
            "A wild bootstrap hardly varies the residuals' covariance, so bands for these shocks are too narrow. Resampled residuals, the default, do better.",
        ))
    }

    /// The percentile band of each value, if bands were asked for.
    pub fn band<Q: Quantity>(&mut self, quantity: &Q, control: &Control) -> Result<Option<Band>> {
        let Some(options) = &self.options else { return Ok(None) };
        let (system, long_run) = (&self.fitted.system, self.fitted.long_run());
        control.expect(bias_steps(options, system.layout, long_run.rank()));
        let generator = Generator::new(Setting { system, long_run, options, control }, 0)?;
        let statistic = Refitted {
            point: self,
            setting: generator.setting,
            correction: &generator.correction,
            quantity,
        };
        let samples = generator.samples(&statistic);
        let found = Replications::new(&samples, &statistic).bands(
            options.replications,
            self.coverage,
            control,
        )?;
        let (notes, failed, block_length) =
            ([generator.notes, found.notes].concat(), found.failed, options.block_length);
        self.notes.extend(notes);
        Ok(Some(Band { lower: found.lower, upper: found.upper, failed, block_length }))
    }
}

/// The covariance, with this divisor, of the residuals of a fit whose short run is least squares.
#[inline(always)]
pub(super) fn covariance<V: Lanes>(fit: &Fit<V>, sample: &Sample<V>, divisor: usize) -> Vec<V> {
    let (layout, p) = (fit.layout, fit.layout.series);
    let (n2, size) = (layout.n2(), layout.n1() + p);
    let net = sample.l().block(n2, n2, size, size);
    let mut residuals = vec![V::zero(); p * size];
    for (i, row) in residuals.chunks_exact_mut(size).enumerate() {
        row[..=layout.n1() + i].copy_from_slice(&net.row(layout.n1() + i)[..=layout.n1() + i]);
        for (j, &coefficient) in fit.equation(i)[n2..].iter().enumerate() {
            subtract_multiple(&mut row[..=j], coefficient, net.row(j));
        }
    }
    let mut omega = Vec::with_capacity(p * p);
    for row in residuals.chunks_exact(size) {
        for other in residuals.chunks_exact(size) {
            omega.push(dot(row, other) * V::splat(1.0 / divisor as f64));
        }
    }
    omega
}

/// A quantity of the model fitted afresh to a sample, beta included, and corrected for bias as
/// the generator was (Kilian 1998).
pub(super) struct Refitted<'a, Q> {
    pub point: &'a Point,
    pub setting: Setting<'a>,
    pub correction: &'a Correction,
    pub quantity: &'a Q,
}

impl<Q: Quantity> SampleStatistic for Refitted<'_, Q> {
    fn design(&self) -> &System {
        &self.point.fitted.system
    }
}

impl<Q: Quantity> resample::Statistic for Refitted<'_, Q> {
    type Kind = Paths;
    type Scratch<V: Lanes> = (Refit<V>, Var<V>, Q::Scratch<V>, Vec<V>);

    fn width(&self) -> usize {
        self.quantity.width()
    }

    fn cost(&self) -> f64 {
        let layout = self.design().layout;
        let own = self.width() * layout.series * layout.lags;
        self.point.fitted.long_run().effort() * layout.rank_cost() + own as f64
    }

    fn scratch<V: Lanes>(&self) -> Self::Scratch<V> {
        let factors = vec![V::zero(); self.design().layout.series];
        (Refit::new(self.setting), self.point.var(), self.quantity.scratch(), factors)
    }

    fn begin<V: Lanes>(&self, scratch: &mut Self::Scratch<V>, first: u64) {
        let (_, _, own, factors) = scratch;
        self.quantity.begin(own, first);
        if let Some(clustering) = &self.point.clustering {
            clustering.draw(first, factors);
        }
    }

    #[inline(always)]
    fn compute<V: Lanes>(&self, sample: &Sample<V>, scratch: &mut Self::Scratch<V>, out: &mut [V]) {
        let (refit, var, scratch, factors) = scratch;
        refit.estimate(self.setting, sample);
        let fit = &mut refit.fit;
        // This divisor corrects the bias of the covariance.
        let mut omega = covariance(fit, sample, fit.freedom());
        self.quantity.inspect(fit, &omega, sample, scratch);
        if self.point.clustering.is_some() {
            shake(&mut omega, factors);
        }
        self.correction.apply(fit, sample);
        var.load(fit, &omega, &self.point.coordinates);
        self.quantity.evaluate(fit, var, scratch, out);
    }
}
