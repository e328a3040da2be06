//! The lag-augmented design, and the Wald statistic from its factor.

use lanes::Lanes;
use lanes::linalg::{dot, orthonormalize_rows, solve_lower};
use models::generate::vecm::{Paths, SampleStatistic};
use models::model::{Layout, Model, SMALLEST_UNLEVERED, Sample, System};

use super::Roles;
use crate::{Control, Error, Result};

/// A column with less than this share of its length left is collinear with those before it.
const SMALLEST_RATIO: f64 = 1e-12;

/// The system with one more lag, and so without its first row. No fixed term is restricted.
pub(super) fn augmented(model: &Model, system: &System, control: &Control) -> Result<System> {
    let (count, nobs) = (system.layout.fixed(), system.layout.nobs);
    // The terms are orthogonal, so this is the first row's hat value. It is 1 if a dummy marks that
    // row alone; without the row, one term then repeats the others.
    let first = &system.fixed[..count];
    let marked = dot(first, first) / nobs as f64 > 1.0 - SMALLEST_UNLEVERED;
    let largest = (0..count).max_by(|&i, &j| first[i].abs().total_cmp(&first[j].abs()));
    let kept: Vec<usize> = (0..count).filter(|&j| !marked || Some(j) != largest).collect();
    let impulses = model.further_impulses(system.layout.lags, system.layout.lags + 1);
    let layout = Layout {
        lags: system.layout.lags + 1,
        nobs: nobs - 1,
        fixed2: kept.len() + impulses.len(),
        fixed1: 0,
        ..system.layout
    };
    let row = |t: usize| {
        let dummies = impulses.iter().map(move |&row| f64::from(row == t + system.layout.lags));
        kept.iter().map(move |j| system.fixed[t * count + j]).chain(dummies)
    };
    let fixed: Vec<f64> = (1..nobs).flat_map(row).collect();
    let scales = system.scales.as_ref().map(|scales| scales[1..].to_vec());
    let mut data = Sample::new(layout);
    data.levels.clone_from(&system.data.levels);
    data.differences.clone_from(&system.data.differences);
    if data.factor_by_qr(&fixed, scales.as_deref(), control)? < SMALLEST_RATIO {
        return Err(Error::input(
            "the test adds one lag to the fit's, and that lag is collinear with the other terms; drop a series that is a lag of another, or use fewer lags",
        ));
    }
    Ok(System { layout, fixed, data, scales, ..system.clone() })
}

pub(super) struct Wald {
    pub design: System,
    pub roles: Roles,
}

pub(super) struct Scratch<V> {
    contrasts: Vec<V>,
    explained: Vec<V>,
}

impl Wald {
    /// The restrictions on each equation.
    fn restrictions(&self) -> usize {
        (self.design.layout.lags - 1) * self.roles.causes
    }
}

impl SampleStatistic for Wald {
    fn design(&self) -> &System {
        &self.design
    }
}

impl resample::Statistic for Wald {
    type Kind = Paths;
    type Scratch<V: Lanes> = Scratch<V>;

    fn width(&self) -> usize {
        1
    }

    fn cost(&self) -> f64 {
        self.design().layout.rank_cost()
    }

    fn scratch<V: Lanes>(&self) -> Scratch<V> {
        Scratch {
            contrasts: vec![V::zero(); self.restrictions() * self.design.layout.regressors()],
            explained: vec![V::zero(); self.restrictions() * self.roles.effects],
        }
    }

    fn compute<V: Lanes>(&self, sample: &Sample<V>, scratch: &mut Scratch<V>, out: &mut [V]) {
        V::enter(
            #[inline(always)]
            || {
                let (layout, Roles { effects, causes }) = (self.design.layout, self.roles);
                let (count, width) = (self.restrictions(), layout.regressors());
                let Scratch { contrasts, explained } = scratch;
                // A cause enters by its last lag alone exactly when the coefficient of each of its
                // lagged changes cancels that of its level.
                contrasts.fill(V::zero());
                for (at, contrast) in contrasts.chunks_exact_mut(width).enumerate() {
                    let (lag, series) = (1 + at / causes, layout.series - 1 - at % causes);
                    contrast[layout.difference_column(lag) + series] = V::splat(1.0);
                    contrast[layout.n2() + series] = V::splat(1.0);
                    solve_lower(sample.l().block(0, 0, width, width), contrast, 1);
                }
                orthonormalize_rows(contrasts, count, width);
                for (i, row) in explained.chunks_exact_mut(count).enumerate() {
                    for (value, contrast) in row.iter_mut().zip(contrasts.chunks_exact(width)) {
                        *value = dot(contrast, sample.l().row(width + i));
                    }
                }
                solve_lower(sample.l00().block(0, 0, effects, effects), explained, count);
                out[0] = dot(explained, explained) * V::splat(layout.nobs as f64);
            },
        )
    }
}
