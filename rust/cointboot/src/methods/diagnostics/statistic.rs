//! The tests of one property, as the bootstrap engine computes them: on the refitted model's residuals.

use lanes::Lanes;
use lanes::columns::gram_schmidt;
use lanes::linalg::subtract_multiple;
use models::generate::vecm::{Paths, Refit, SampleStatistic, Setting};
use models::model::{Fit, ROWS, Sample, System};

use super::arch::Arch;
use super::autocorrelation::{LagRegression, portmanteau};
use super::normality::Normality;

/// Tests that share a null hypothesis, and so their samples. The columns of the draws are the tests
/// of the system, then one for each equation. A test that is not run leaves zeros.
#[derive(Clone, Copy)]
pub(super) enum Property {
    /// The portmanteau test, and the LM tests.
    Autocorrelation { horizon: usize, lm_lags: Option<usize> },
    /// `joint` is whether the system's test is drawn.
    Arch { joint: bool },
    /// Jarque and Bera's test, and Doornik and Hansen's tests.
    Normality,
}

pub(super) struct ResidualStatistics<'a> {
    /// Of the fit that is tested, whatever generates the samples.
    pub setting: Setting<'a>,
    pub property: Property,
    pub to_user: &'a [f64],
}

enum Room<V> {
    Autocorrelation { horizon: usize, regression: Option<Box<LagRegression<V>>> },
    Arch { system: Option<Arch<V>>, equation: Arch<V> },
    Normality(Normality<V>),
}

pub(super) struct Scratch<V> {
    refit: Refit<V>,
    block: Vec<[V; ROWS]>,
    residuals: Vec<V>,
    lower: Vec<V>,
    room: Room<V>,
}

/// The lower-triangular rows that make each of the user's equations, at a variance near 1, from the
/// working ones.
pub(super) fn to_user(system: &System) -> Vec<f64> {
    let mut rows = system.unwhiten();
    rows.row_iter_mut().for_each(|mut row| row /= row.amax());
    rows.transpose().as_slice().to_vec()
}

impl SampleStatistic for ResidualStatistics<'_> {
    fn design(&self) -> &System {
        self.setting.system
    }
}

impl resample::Statistic for ResidualStatistics<'_> {
    type Kind = Paths;
    type Scratch<V: Lanes> = Scratch<V>;

    fn width(&self) -> usize {
        let of_system = if matches!(self.property, Property::Arch { .. }) { 1 } else { 2 };
        of_system + self.design().layout.series
    }

    fn cost(&self) -> f64 {
        let layout = self.design().layout;
        let p = layout.series;
        let per_row = match self.property {
            Property::Autocorrelation { horizon, lm_lags } => {
                let lagged = p * lm_lags.map_or(0, |lags| lags + 1);
                horizon * p * p + lagged * (layout.regressors() + lagged / 2)
            }
            Property::Arch { joint: true } => (p * (p + 1)).pow(2) / 2,
            Property::Arch { joint: false } | Property::Normality => 4 * p * p,
        };
        self.setting.long_run.effort() * layout.rank_cost() + (layout.nobs * per_row) as f64
    }

    fn footprint(&self) -> usize {
        (3 * self.design().layout.series + 1) * self.design().layout.rows()
    }

    fn scratch<V: Lanes>(&self) -> Scratch<V> {
        let layout = self.design().layout;
        let p = layout.series;
        let room = match self.property {
            Property::Autocorrelation { horizon, lm_lags } => {
                let regression = lm_lags.map(|lags| Box::new(LagRegression::new(layout, lags)));
                Room::Autocorrelation { horizon, regression }
            }
            Property::Arch { joint } => {
                Room::Arch { system: joint.then(|| Arch::new(p)), equation: Arch::new(1) }
            }
            Property::Normality => Room::Normality(Normality::new(p, layout.nobs)),
        };
        Scratch {
            refit: Refit::new(self.setting),
            block: vec![[V::zero(); ROWS]; layout.columns()],
            residuals: vec![V::zero(); p * layout.nobs],
            lower: vec![V::zero(); p * p],
            room,
        }
    }

    fn compute<V: Lanes>(&self, sample: &Sample<V>, scratch: &mut Scratch<V>, out: &mut [V]) {
        V::enter(
            #[inline(always)]
            || {
                let Scratch { refit, block, residuals, lower, room } = scratch;
                let (fixed, nobs) = (&self.design().fixed, sample.layout.nobs);
                refit.estimate(self.setting, sample);
                write_residuals(sample, fixed, &refit.fit, block, residuals);
                out.fill(V::zero());
                match room {
                    Room::Autocorrelation { horizon, regression } => {
                        if let Some(regression) = regression {
                            regression.run(sample, fixed, &refit.fit, residuals, self.to_user);
                            for (value, explained) in out[1..].iter_mut().zip(&regression.explained)
                            {
                                *value = explained.trace * V::splat(nobs as f64);
                            }
                        }
                        gram_schmidt(residuals, nobs, lower);
                        out[0] = portmanteau(residuals, nobs, *horizon, self.setting.control);
                    }
                    Room::Arch { system, equation } => {
                        // The joint test is the same in any coordinates, and loses fewer digits here.
                        if let Some(system) = system {
                            out[0] = system.statistic(residuals);
                        }
                        mix(residuals, nobs, self.to_user);
                        for (value, column) in out[1..].iter_mut().zip(residuals.chunks(nobs)) {
                            *value = equation.statistic(column);
                        }
                    }
                    Room::Normality(normality) => {
                        mix(residuals, nobs, self.to_user);
                        normality.statistics(residuals, out);
                    }
                }
            },
        )
    }
}

/// Writes the residuals a column after another. `block` is room for some rows of the design.
pub(super) fn write_residuals<V: Lanes>(
    sample: &Sample<V>,
    fixed: &[f64],
    fit: &Fit<V>,
    block: &mut [[V; ROWS]],
    residuals: &mut [V],
) {
    V::enter(
        #[inline(always)]
        || {
            let nobs = sample.layout.nobs;
            for first in (0..nobs).step_by(ROWS) {
                sample.design_block(fixed, first, block);
                let rows = ROWS.min(nobs - first);
                for (i, column) in residuals.chunks_exact_mut(nobs).enumerate() {
                    column[first..][..rows].copy_from_slice(&fit.block_residuals(i, block)[..rows]);
                }
            }
        },
    )
}

/// Replaces each column by the sum that its row of the lower-triangular `weights` makes.
#[inline(always)]
fn mix<V: Lanes>(columns: &mut [V], length: usize, weights: &[f64]) {
    let count = columns.len() / length;
    for i in (0..count).rev() {
        let (earlier, rest) = columns.split_at_mut(i * length);
        let (column, row) = (&mut rest[..length], &weights[i * count..]);
        for value in &mut *column {
            *value *= V::splat(row[i]);
        }
        for (other, &weight) in earlier.chunks_exact(length).zip(row) {
            subtract_multiple(column, V::splat(-weight), other);
        }
    }
}
