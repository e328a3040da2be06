//! One of many models that are drawn together, such as a stock in a market or a country in a panel.
//!
//! All units take the same wild weight at a date, so their samples are as dependent as their data.

use lanes::Lanes;
use nalgebra::{DMatrix, DVector};
use resample::note::Note;
use resample::{Bootstrap, Control, Result, Start};

use super::{Correction, Generator, Sampler, Setting};
use crate::estimate::LongRun;
use crate::model::{Deterministic, Layout, Model, Sample, System};

/// A fitted model whose rows have dates.
pub struct Unit {
    pub layout: Layout,
    sampler: Sampler<f64>,
    /// The levels and the differences of the rows that start each path.
    start: [Vec<f64>; 2],
    /// The stretches of the design's rows whose dates follow each other: first row, first date, length.
    stretches: Vec<(usize, usize, usize)>,
    drift: Option<Drift>,
    /// What the reader should know of how its samples are made.
    pub notes: Vec<Note>,
}

/// The part of the fitted changes that the relations cannot absorb: the highest unrestricted power.
struct Drift {
    /// Its value in each row of the design.
    term: Vec<f64>,
    /// By series, in working coordinates.
    coefficients: Vec<f64>,
    /// The t-value of each series' drift, and what a rise of one in each adds to the coefficients.
    t_values: DVector<f64>,
    per_t: DMatrix<f64>,
}

/// What the drifts of these units' samples are multiplied by.
///
/// An estimated drift is mostly noise, and shifts every unit's null the same way. So the drifts keep
/// only the share of their mean square that noise does not explain.
pub fn drift_share<'a>(units: impl Iterator<Item = &'a Unit>) -> f64 {
    let square = |drift: &Drift| drift.t_values.norm_squared() / drift.t_values.len() as f64;
    let scores = Vec::from_iter(units.filter_map(|unit| unit.drift.as_ref().map(square)));
    (1.0 - scores.len() as f64 / scores.iter().sum::<f64>()).max(0.0).sqrt()
}

/// Leaves the drifts of units with the same series the mean square that [`drift_share`] does, but
/// takes the noise first out of their differences.
///
/// Noise would make a series drift alone in some units. Such units dominate a pooled statistic.
pub fn pool_drifts(units: &mut [Unit]) {
    let t_values =
        Vec::from_iter(units.iter().filter_map(|unit| Some(unit.drift.as_ref()?.t_values.clone())));
    if t_values.is_empty() {
        return;
    }
    let (count, series) = (t_values.len() as f64, t_values[0].len() as f64);
    let mean = t_values.iter().sum::<DVector<f64>>() / count;
    let shared = mean.norm_squared() / series;
    let own = t_values.iter().map(|t| (t - &mean).norm_squared()).sum::<f64>() / (count * series);
    let signal = (shared + own - 1.0).max(0.0);
    let own_signal = (own - (1.0 - 1.0 / count)).clamp(0.0, signal);
    let share =
        |signal: f64, all: f64| if signal > 0.0 { (signal / all).min(1.0).sqrt() } else { 0.0 };
    let (of_own, of_mean) = (share(own_signal, own), share(signal - own_signal, shared));
    for unit in units {
        let Some(drift) = unit.drift.take() else { continue };
        let kept = &mean * of_mean + (&drift.t_values - &mean) * of_own;
        unit.lower_drift(&drift.term, 1.0, (&drift.per_t * (&drift.t_values - kept)).as_slice());
    }
}

impl Unit {
    /// The `system` of a `model` with this long run, corrected for bias. `dates` has an entry for each row of
    /// the data. `key` tells the streams of its bias correction from those of other units.
    pub fn new(
        (model, system): (&Model, &System),
        long_run: LongRun,
        dates: &[usize],
        key: u64,
        options: &Bootstrap,
        control: &Control,
    ) -> Result<Self> {
        let setting = Setting { system, long_run, options, control };
        let Generator { sampler, mut notes, correction, .. } =
            Generator::new(setting, key)?.for_test(model)?;
        notes.retain(|note| note.kind() != "held_fixed");
        let (layout, data) = (system.layout, &system.data);
        let first_rows = |values: &[f64]| {
            let kept = values[..layout.lags * layout.series].iter();
            kept.map(|&value| if options.start == Start::Data { value } else { 0.0 }).collect()
        };
        let mut stretches = Vec::new();
        let mut row = 0;
        for run in dates[layout.lags..].chunk_by(|before, now| before + 1 == *now) {
            stretches.push((row, run[0], run.len()));
            row += run.len();
        }
        Ok(Self {
            layout,
            start: [first_rows(&data.levels), first_rows(&data.differences)],
            stretches,
            drift: Drift::of(model, system, &sampler, &beside_alpha(long_run, system, &correction)),
            sampler,
            notes,
        })
    }

    /// Keeps only a `share` of the drift.
    pub fn shrink_drift(&mut self, share: f64) {
        let Some(Drift { term, coefficients, .. }) = self.drift.take() else { return };
        self.lower_drift(&term, 1.0 - share, &coefficients);
    }

    fn lower_drift(&mut self, term: &[f64], factor: f64, coefficients: &[f64]) {
        let rows = self.sampler.errors.drift.chunks_exact_mut(self.layout.series);
        for (row, term) in rows.zip(term) {
            lanes::linalg::subtract_multiple(row, factor * term, coefficients);
        }
    }

    /// Writes a path for each lane of the `weights`, which have an entry for each date. The sample
    /// has room for the whole path, from its row `first`.
    #[inline(always)]
    pub fn path<V: Lanes>(&self, weights: &[V], sample: &mut Sample<V>, first: usize) {
        let (p, k) = (self.layout.series, self.layout.lags);
        for at in 0..k * p {
            sample.levels[first * p + at] = V::splat(self.start[0][at]);
            sample.differences[first * p + at] = V::splat(self.start[1][at]);
        }
        for &(row, date, length) in &self.stretches {
            let out = &mut sample.differences[(first + k + row) * p..][..length * p];
            self.sampler.errors.weigh(&weights[date..][..length], row, out);
        }
        self.sampler.dynamics.advance(sample, first + k..first + self.layout.rows());
    }
}

/// The projection that takes out of a change what the relations' adjustment can absorb.
fn beside_alpha(long_run: LongRun, system: &System, correction: &Correction) -> DMatrix<f64> {
    let (layout, p) = (system.layout, system.layout.series);
    if long_run.rank() == 0 {
        return DMatrix::identity(p, p);
    }
    let mut fit = long_run.fit(system);
    correction.apply(&mut fit, &system.data);
    let pi = DMatrix::from_fn(p, layout.n1(), |i, j| fit.equation(i)[layout.n2() + j]);
    let alpha = (pi * DMatrix::from_column_slice(layout.n1(), fit.rank, &fit.beta)).qr().q();
    DMatrix::identity(p, p) - &alpha * alpha.transpose()
}

impl Drift {
    fn of(
        model: &Model,
        system: &System,
        sampler: &Sampler<f64>,
        free: &DMatrix<f64>,
    ) -> Option<Self> {
        let column = match model.deterministic {
            Deterministic::Constant => 0,
            Deterministic::Trend => 1,
            _ => return None,
        };
        let (layout, errors) = (system.layout, &sampler.errors);
        let term: Vec<f64> =
            system.fixed[column..].iter().step_by(layout.fixed()).copied().collect();
        // A jump that a dummy absorbs is no drift.
        let mut used = term.clone();
        for row in model.impulse_rows(layout.lags) {
            used[row - layout.lags] = 0.0;
        }
        let used = DVector::from_vec(used);
        let by_row =
            |values: &[f64]| free * DMatrix::from_column_slice(layout.series, layout.nobs, values);
        let (sums, unwhiten) = (by_row(&errors.drift) * &used, system.unwhiten());
        let (own_sums, residuals) = (&unwhiten * &sums, &unwhiten * by_row(&errors.residuals));
        let error = |i: usize, _| {
            let weighted = residuals.row(i).transpose().component_mul(&used);
            weighted.amax() * (&weighted / weighted.amax()).norm()
        };
        let errors = DVector::from_fn(layout.series, error);
        let t_values = own_sums.component_div(&errors);
        let per_t = free * &system.whiten * DMatrix::from_diagonal(&errors) / used.norm_squared();
        let coefficients = (sums / used.norm_squared()).as_slice().to_vec();
        t_values.norm().is_finite().then_some(Self { term, coefficients, t_values, per_t })
    }
}
