//! Adaptive weights: each row counts by the inverse of an estimate of its variance.
//!
//! The estimate uses the residuals' sizes alone. Random signs leave those as they are, so the
//! weights stay fixed over the draws.

use resample::note::Note;
use resample::{Control, Result};

use super::LongRun;
use super::outliers::Sizes;
use crate::kernels::smoothing::smooth;
use crate::model::{Model, System, Volatility, Weighting};

/// The gain in log likelihood past which the volatility has clearly changed.
const CLEAR_GAIN: f64 = 10.0;
/// The chance that a normal residual is taken for an outlier, and loses its weight.
const RARITY: f64 = 1e-11;
/// A series that does not move for so many rows gets a note.
const STALE: usize = 5;

impl System {
    /// Weights the rows, if the model asks for that, by the residuals of a fit of `long_run`.
    pub fn adapt(&mut self, model: &Model, long_run: LongRun, control: &Control) -> Result<()> {
        if model.weighting.is_none() {
            return Ok(());
        }
        let Sizes { squares, outliers } = Sizes::new(self, long_run, RARITY, control)?;
        let nobs = self.layout.nobs;
        let (bandwidth, mut variances) = match smooth(&squares, self.layout.series).path {
            Some((bandwidth, variances)) => (Some(bandwidth), variances),
            None => (None, vec![1.0; nobs]),
        };
        let mean = variances.iter().sum::<f64>() / nobs as f64;
        // Its neighbours say nothing of an outlier's variance, so it has its own.
        for &(t, square) in &outliers {
            variances[t] = square;
        }
        let weighted = bandwidth.is_some() || !outliers.is_empty();
        let relative = variances.iter().map(|variance| (variance / mean).sqrt()).collect();
        self.set_volatility(Volatility::new(relative, bandwidth, weighted), control)?;
        if model.weighting == Some(Weighting::Robust) {
            self.discount(long_run, control)?;
        }
        if !outliers.is_empty() {
            let count = outliers.len();
            self.notes.push(Note::new("outliers_downweighted", format!("Residuals far larger than their neighbours were given almost no weight, in {count} of the rows. The volatility shows where; check the data there.")));
        }
        let is_said = self.notes.iter().any(|note| note.kind() == "stale_series");
        if let Some((names, rows)) = model.stale_series(STALE).filter(|_| !is_said) {
            self.notes.push(Note::new("stale_series", format!(
                "Constant for up to {rows} rows on end: {names}. Any row in which no series moves was weighted as its neighbours. If these are stale prices, leave them out."
            )));
        }
        Ok(())
    }

    /// The note for an unweighted test whose residuals clearly change in volatility.
    pub fn volatility_note(&self, model: &Model, control: &Control) -> Result<Option<Note>> {
        if model.weighting.is_some() {
            return Ok(None);
        }
        let p = self.layout.series;
        let sizes = Sizes::new(self, LongRun::Rank(self.highest_rank()), RARITY, control)?;
        Ok((smooth(&sizes.squares, p).gain > CLEAR_GAIN).then(|| Note::new("changing_volatility", "The residuals' volatility clearly changes. A wild bootstrap keeps its size then, but loses power; weighting=\"adaptive\" can win that back.")))
    }
}
