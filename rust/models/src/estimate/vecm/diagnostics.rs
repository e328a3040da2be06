//! Multivariate tests of the residuals (Lütkepohl 2005, sections 8.4 and 16.5).

use nalgebra::DMatrix;
use resample::{Control, Error, Result, limits};
use statrs::distribution::{ChiSquared, ContinuousCDF};

use crate::model::triangular_factor;

/// A chi-squared test.
#[derive(Debug, Clone, Copy, resample::Export)]
#[non_exhaustive]
pub struct Diagnostic {
    /// The statistic.
    pub statistic: f64,
    /// Its degrees of freedom.
    pub df: usize,
    /// Its asymptotic p-value.
    #[export(rename = "asymptotic_pvalue")]
    pub pvalue: f64,
}

impl Diagnostic {
    #[doc(hidden)]
    pub fn chi_squared(statistic: f64, df: usize) -> Option<Self> {
        let law = ChiSquared::new(df as f64).ok().filter(|_| statistic.is_finite())?;
        Some(Self { statistic, df, pvalue: law.sf(statistic) })
    }
}

/// Tests the residuals of a model of the given VAR order and rank for autocorrelation up to `lags`
/// (the adjusted portmanteau test), first-order ARCH (the LM test) and normality (Jarque and Bera's
/// test), in that order. A test is None if the sample is too short for it.
///
/// The p-values are asymptotic, and the first is far too small unless `lags` is well past the order.
/// [`Diagnostics`](crate::Diagnostics) has bootstrap p-values, and more tests.
pub fn diagnostics(
    residuals: &DMatrix<f64>,
    order: usize,
    rank: usize,
    lags: usize,
    control: &Control,
) -> Result<[Option<Diagnostic>; 3]> {
    let (nobs, p) = residuals.shape();
    if lags <= order || lags >= nobs || rank > p {
        return Err(Error::input(format!(
            "lags is {lags}; use more than the VAR order, {order}, and fewer than the {nobs} observations"
        )));
    }
    let raw = standardized(residuals.clone())?;
    let mut portmanteau = 0.0;
    for lag in 1..=lags {
        control.check()?;
        portmanteau += raw.rows(lag, nobs - lag).tr_mul(&raw.rows(0, nobs - lag)).norm_squared()
            / (nobs - lag) as f64;
    }
    let mut centred = residuals.clone();
    centred.column_iter_mut().for_each(|mut column| column.add_scalar_mut(-column.mean()));
    let centred = standardized(centred)?;
    let moments = |power: i32| centred.map(|value| value.powi(power)).row_mean();
    let normality = nobs as f64
        * (moments(3).norm_squared() / 6.0 + moments(4).add_scalar(-3.0).norm_squared() / 24.0);
    Ok([
        Diagnostic::chi_squared(portmanteau, p * p * (lags + 1 - order) - p * rank),
        arch(&raw, control)?,
        Diagnostic::chi_squared(normality, 2 * p),
    ])
}

/// The residuals times the inverse Cholesky factor of their second moments.
fn standardized(mut residuals: DMatrix<f64>) -> Result<DMatrix<f64>> {
    residuals.column_iter_mut().for_each(|mut column| column /= column.amax());
    let root_nobs = (residuals.nrows() as f64).sqrt();
    if residuals.is_empty()
        || residuals.nrows() <= residuals.ncols()
        || !residuals.iter().all(|value| value.is_finite())
    {
        return Err(Error::input(
            "the residuals are too few, constant or not finite; give those of a fitted model",
        ));
    }
    Ok(residuals.qr().q() * root_nobs)
}

/// The regression of all squares and cross products on a constant and their first lag.
fn arch(residuals: &DMatrix<f64>, control: &Control) -> Result<Option<Diagnostic>> {
    let (nobs, p) = (residuals.nrows() - 1, residuals.ncols());
    let count = p * (p + 1) / 2;
    if nobs <= 2 * count + 1 || count > limits::REGRESSORS {
        return Ok(None);
    }
    let products = |t: usize| {
        (0..p).flat_map(move |i| (0..=i).map(move |j| residuals[(t, i)] * residuals[(t, j)]))
    };
    let upper = triangular_factor(nobs, 1 + 2 * count, control, |t, row| {
        row.iter_mut()
            .zip([1.0].into_iter().chain(products(t)).chain(products(t + 1)))
            .for_each(|(to, from)| *to = from);
    })?;
    // The squared canonical correlations sum to the part of an orthonormal basis that is explained.
    let basis = upper.view((1, 1 + count), (2 * count, count)).into_owned().qr().q();
    Ok(Diagnostic::chi_squared(nobs as f64 * basis.rows(0, count).norm_squared(), count * count))
}
