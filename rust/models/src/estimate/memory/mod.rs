//! The order of integration of one series.

mod whittle;

use lanes::linalg::dot;
use resample::note::{Note, texts};
use resample::{Control, Error, Result, limits};
use statrs::distribution::{ChiSquared, ContinuousCDF};

use whittle::{BOUNDS, Estimate, Periodogram};

use crate::kernels::filter::difference;

/// The largest p + q that the Schwarz criterion searches, as in Davidson (2001).
const SEARCHED_TERMS: usize = 4;
const MOST_TERMS: usize = 10;
const FEWEST_ROWS: usize = 20;
const ROWS_PER_TERM: usize = 4;
const PORTMANTEAU_LAGS: usize = 12;

/// The short-run terms beside the order of integration.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Arfima {
    /// So many autoregressive and moving-average terms.
    Orders(usize, usize),
    /// The orders, of at most four terms in all, that minimise the Schwarz criterion.
    Bic,
}

impl Default for Arfima {
    fn default() -> Self {
        Self::Orders(0, 0)
    }
}

/// Whittle estimates of `(1 - ar(L)) (1 - L)^d x = (1 + ma(L)) e`.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct Memory {
    /// The order of integration.
    pub d: f64,
    /// The autoregressive terms.
    pub ar: Vec<f64>,
    /// The moving-average terms.
    pub ma: Vec<f64>,
    /// Of d, then of `ar` and `ma`. Infinite, with a note, if the terms cancel.
    pub standard_errors: Vec<f64>,
    /// The Schwarz criterion, `n ln(variance) + (1 + p + q) ln n`.
    pub criterion: f64,
    /// The Box-Pierce statistic of twelve autocorrelations of the residuals.
    pub portmanteau: f64,
    /// Its approximate p-value, from the chi-squared with 12 - p - q degrees of freedom.
    pub portmanteau_pvalue: f64,
    /// Whether the likelihood is that of the first differences, and not of the levels.
    pub differenced: bool,
    /// The length of the series that was fitted.
    pub nobs: usize,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

/// Estimates d from the first differences, or from the levels if they prove stationary.
pub fn estimate_memory(series: &[f64], arfima: Arfima, control: &Control) -> Result<Memory> {
    memory(series, arfima, true, control)
}

/// Without `short_run_levels`, models with ARMA terms stay on the differences: on the levels an
/// autoregressive root near 1 can take the place of d, and a null model built on that is wrong.
pub fn memory(
    series: &[f64],
    arfima: Arfima,
    short_run_levels: bool,
    control: &Control,
) -> Result<Memory> {
    limits::check(series.len(), limits::ROWS, "rows")?;
    limits::check_memory(20 * series.len())?;
    let terms = match arfima {
        Arfima::Orders(p, q) => p.saturating_add(q),
        Arfima::Bic => SEARCHED_TERMS,
    };
    limits::check(terms, MOST_TERMS, "ARMA terms")?;
    let (rows, needed) = (series.len(), FEWEST_ROWS + ROWS_PER_TERM * terms);
    if rows < needed {
        return Err(Error::input(format!(
            "estimating d with {terms} ARMA terms needs at least {needed} rows, and the series has {rows}; use fewer terms or a longer sample"
        )));
    }
    if !series.iter().all(|value| value.is_finite()) {
        return Err(Error::input(
            "the series has a gap or an infinity; fill it or shorten the sample",
        ));
    }
    let scale = series.iter().fold(f64::MIN_POSITIVE, |largest, value| value.abs().max(largest));
    let levels: Vec<f64> = series.iter().map(|value| value / scale).collect();
    let changes = centred(&difference(&levels, 1.0)[1..]);
    if changes.iter().all(|change| change.abs() < 16.0 * f64::EPSILON) {
        return Err(Error::input(
            "the series is constant or an exact trend, and has no order of integration; give a series that varies",
        ));
    }
    let first = best_model(&changes, arfima, control)?;
    // Differencing a stationary series leaves d below the bound, or a unit root in the MA part.
    let too_often = first.parameters[0] <= BOUNDS.0 || 1.0 + first.ma().iter().sum::<f64>() < 0.1;
    let short_run = arfima != Arfima::Orders(0, 0);
    let try_levels = if short_run {
        short_run_levels || (too_often && first.parameters.len() == 1)
    } else {
        too_often
    };
    if try_levels {
        let levels = centred(&levels);
        let second = best_model(&levels, arfima, control)?;
        // A strong AR root also passes for long memory in the differences; the levels then fit
        // clearly better. A trend in the levels looks like a large d, and leaves it to the differences.
        let gain = schwarz(&first, rows) - schwarz(&second, rows);
        let d = second.parameters[0];
        if (too_often && d < 0.7) || (d < 0.5 && gain > (rows as f64).ln()) {
            return describe(&levels, &second, false, scale);
        }
    }
    describe(&changes, &first, true, scale)
}

/// The most ARMA terms that a series of so many rows can be fitted with.
pub fn room_for_terms(rows: usize) -> usize {
    rows.saturating_sub(FEWEST_ROWS) / ROWS_PER_TERM
}

pub fn centred(values: &[f64]) -> Vec<f64> {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    values.iter().map(|value| value - mean).collect()
}

fn schwarz(estimate: &Estimate, nobs: usize) -> f64 {
    nobs as f64 * estimate.objective + estimate.parameters.len() as f64 * (nobs as f64).ln()
}

fn best_model(series: &[f64], arfima: Arfima, control: &Control) -> Result<Estimate> {
    let periodogram = Periodogram::new(series);
    if let Arfima::Orders(p, q) = arfima {
        return periodogram.maximize(p, q, control);
    }
    let mut best = periodogram.maximize(0, 0, control)?;
    for (p, q) in (1..=SEARCHED_TERMS).flat_map(|terms| (0..=terms).map(move |q| (terms - q, q))) {
        let other = periodogram.maximize(p, q, control)?;
        if schwarz(&other, series.len()) < schwarz(&best, series.len()) {
            best = other;
        }
    }
    Ok(best)
}

fn describe(series: &[f64], estimate: &Estimate, differenced: bool, scale: f64) -> Result<Memory> {
    let (nobs, size, d) = (series.len(), estimate.parameters.len(), estimate.parameters[0]);
    if !estimate.objective.is_finite() {
        return Err(Error::input(
            "the series only alternates between two values, and has no order of integration; give another",
        ));
    }
    let filtered = difference(series, d);
    let mut residuals = Vec::with_capacity(nobs);
    for t in 0..nobs {
        let past = |terms: &[f64], values: &[f64]| {
            terms.iter().zip(values[..t].iter().rev()).map(|(a, b)| a * b).sum::<f64>()
        };
        residuals
            .push(filtered[t] - past(estimate.ar(), &filtered) - past(estimate.ma(), &residuals));
    }
    let residuals = centred(&residuals);
    let variance = dot(&residuals, &residuals);
    let squares =
        (1..=PORTMANTEAU_LAGS).map(|lag| (dot(&residuals, &residuals[lag..]) / variance).powi(2));
    let portmanteau = nobs as f64 * squares.sum::<f64>();
    let covariance = estimate.information.clone().cholesky().map(|factor| factor.inverse());

    let order = d + f64::from(differenced);
    let mut notes = Vec::new();
    if d <= BOUNDS.0 || d >= BOUNDS.1 {
        notes.push(Note::new("order_on_bound", format!("The estimate of d, {order}, lies on a bound of the search; the true order may be beyond it.")));
    }
    if covariance.is_none() || estimate.near_unit_root() {
        notes.push(Note::new("arma_cancels", "The ARMA terms cancel or have a root near the unit circle, so d is poorly identified and the standard errors cannot be trusted; use fewer terms."));
    }
    let chi_squared = ChiSquared::new((PORTMANTEAU_LAGS + 1 - size) as f64)
        .expect("there are fewer terms than lags");
    Ok(Memory {
        d: order,
        ar: estimate.ar().to_vec(),
        ma: estimate.ma().to_vec(),
        standard_errors: (0..size)
            .map(|i| covariance.as_ref().map_or(f64::INFINITY, |c| c[(i, i)].sqrt()))
            .collect(),
        criterion: schwarz(estimate, nobs) + 2.0 * nobs as f64 * scale.ln(),
        portmanteau,
        portmanteau_pvalue: chi_squared.sf(portmanteau),
        differenced,
        nobs,
        notes: texts(&notes),
        remarks: notes,
    })
}
