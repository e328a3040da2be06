//! One of many models that are drawn together, such as a stock in a market or a country in a panel.
//!
//! All units take the same wild weight at a date, so their samples are as dependent as their data.

use lanes::Lanes;
use nalgebra::DMatrix;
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
    /// The mean of the series' squared t-values.
    score: f64,
}

/// What the drifts of these units' samples are multiplied by.
///
/// An estimated drift is mostly noise, and shifts every unit's null the same way. So the drifts keep
/// only the share of their mean square that noise does not explain.
pub fn drift_share<'a>(units: impl Iterator<Item = &'a Unit>) -> f64 {
    let scores: Vec<f64> = units.filter_map(|unit| Some(unit.drift.as_ref()?.score)).collect();
    (1.0 - scores.len() as f64 / scores.iter().sum::<f64>()).max(0.0).sqrt()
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
        let rows = self.sampler.errors.drift.chunks_exact_mut(self.layout.series);
        for (row, term) in rows.zip(term) {
            lanes::linalg::subtract_multiple(row, (1.0 - share) * term, &coefficients);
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
        let used = nalgebra::DVector::from_vec(used);
        let by_row =
            |values: &[f64]| free * DMatrix::from_column_slice(layout.series, layout.nobs, values);
        let (sums, unwhiten) = (by_row(&errors.drift) * &used, system.unwhiten());
        let (own_sums, residuals) = (&unwhiten * &sums, &unwhiten * by_row(&errors.residuals));
        let square = |i: usize| {
            let (weighted, size) = (residuals.row(i).transpose().component_mul(&used), own_sums[i]);
            (weighted / size).norm_squared().recip()
        };
        let score = (0..layout.series).map(square).sum::<f64>() / layout.series as f64;
        let coefficients = (sums / used.norm_squared()).as_slice().to_vec();
        score.is_finite().then_some(Self { term, coefficients, score })
    }
}
