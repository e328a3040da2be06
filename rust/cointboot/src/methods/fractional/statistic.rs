//! The fractional tests' statistics, on the data and on a generator's samples.

use crate::bootstrap::{Job, Nested};
use crate::generate::fractional::{Conditioning, Generator};
use crate::kernels::filter::Buffers;
use crate::kernels::kpss::kpss;
use crate::lanes::Lanes;
use crate::lanes::columns::{long_dot, project_out};

#[derive(Clone, Copy)]
pub(super) enum Statistic {
    FAndDurbinWatson,
    Shin { bandwidth: usize },
}

impl Statistic {
    pub fn width(self) -> usize {
        match self {
            Self::FAndDurbinWatson => 2,
            Self::Shin { .. } => 1,
        }
    }

    /// The dependent `series` is used up.
    #[inline(always)]
    pub fn compute<V: Lanes>(self, held: &Conditioning, series: &mut [V], out: &mut [V]) {
        match self {
            Self::FAndDurbinWatson => f_and_durbin_watson(held, series, out),
            // Equation (B-1), on the residuals of regression (3.15).
            Self::Shin { bandwidth } => out[0] = kpss(&held.basis, series, bandwidth),
        }
    }
}

/// F, equation (3.13) of Davidson (2001), and Durbin-Watson. `series` is used up.
#[inline(always)]
fn f_and_durbin_watson<V: Lanes>(held: &Conditioning, series: &mut [V], out: &mut [V]) {
    let (mut explained, rows) = (V::zero(), series.len());
    project_out(
        &held.basis,
        series,
        #[inline(always)]
        |j, score| {
            if j >= held.terms {
                explained = score.mul_add(score, explained);
            }
        },
    );
    let squares = long_dot(series, series);
    for t in 0..rows - 1 {
        series[t] = series[t + 1] - series[t];
    }
    out[0] = explained / squares * V::splat(rows as f64);
    out[1] = long_dot(&series[..rows - 1], series) / squares;
}

/// A statistic on a generator's samples, as a job for the driver.
pub(super) struct Replications<'a> {
    pub generator: Generator<'a>,
    pub statistic: Statistic,
}

impl Replications<'_> {
    fn held(&self) -> &Conditioning {
        &self.generator.setting.conditioning
    }
}

impl Job for Replications<'_> {
    type Scratch<V: Lanes> = (Vec<V>, Buffers);

    fn width(&self) -> usize {
        self.statistic.width()
    }

    fn cost(&self) -> f64 {
        let held = self.held();
        (2 * held.basis.len() + held.rows() * held.rows().min(400)) as f64
    }

    fn footprint(&self) -> usize {
        // The series, and the buffers of its transforms.
        3 * self.held().rows()
    }

    fn scratch<V: Lanes>(&self) -> Self::Scratch<V> {
        (vec![V::zero(); self.held().rows()], Buffers::default())
    }

    #[inline(always)]
    fn batch<V: Lanes>(&self, (series, buffers): &mut Self::Scratch<V>, first: u64, out: &mut [V]) {
        self.generator.generate(first, series, buffers);
        self.statistic.compute(self.held(), series, out);
    }
}

impl Nested for Replications<'_> {
    type Inner = Self;

    fn refit(&self, replication: u64) -> Option<Self> {
        Some(Self { generator: self.generator.nested(replication)?, statistic: self.statistic })
    }
}
