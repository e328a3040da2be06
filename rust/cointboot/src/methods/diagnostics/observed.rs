//! The statistics of the data, with their asymptotic p-values.

use models::estimate::{Diagnostic, Fitted, diagnostics};
use models::model::ROWS;
use nalgebra::DMatrix;
use statrs::distribution::{ContinuousCDF, FisherSnedecor};

use super::arch::Arch;
use super::autocorrelation::LagRegression;
use super::normality::{FEWEST_ROWS, Normality};
use super::regression::Explained;
use super::statistic::{to_user, write_residuals};
use super::{DiagnosticsResult, EquationTests, ResidualTest};
use crate::{Control, Error, Result, limits};

/// The LM test's default lags, where the sample has room for them.
const LM_LAGS: usize = 4;

/// The portmanteau statistic nears its chi-squared law only at a horizon well past the order.
fn default_horizon(order: usize, nobs: usize) -> usize {
    (nobs / 4).min(12).max(4 * order).min(3 * nobs / 4)
}

fn asymptotic(test: Option<Diagnostic>) -> Option<ResidualTest> {
    let Diagnostic { statistic, df, pvalue, .. } = test?;
    Some(ResidualTest { statistic, df, asymptotic_pvalue: pvalue, bootstrap: None })
}

/// The tests that need only the residuals of a model of this order and rank: all but the LM tests of
/// autocorrelation, with asymptotic p-values.
pub fn test_residuals(
    residuals: &DMatrix<f64>,
    order: usize,
    rank: usize,
    horizon: Option<usize>,
    control: &Control,
) -> Result<DiagnosticsResult> {
    let (nobs, p) = residuals.shape();
    let horizon = horizon.unwrap_or_else(|| default_horizon(order, nobs));
    let [portmanteau, arch, jarque_bera] =
        diagnostics(residuals, order, rank, horizon, control)?.map(asymptotic);
    let mut scaled = residuals.clone();
    scaled.column_iter_mut().for_each(|mut column| column /= column.amax());
    // The regression of a square on its lag and a constant needs rows to spare.
    let own_arch = |column: &[f64]| {
        let test = Diagnostic::chi_squared(Arch::new(1).statistic(column), 1);
        asymptotic(test.filter(|_| nobs > 4))
    };
    let own_arch: Vec<_> = scaled.as_slice().chunks(nobs).map(own_arch).collect();
    let mut normality = vec![0.0; 2 + p];
    Normality::new(p, nobs).statistics(scaled.as_mut_slice(), &mut normality);
    let doornik_hansen = |statistic: f64, series: usize| {
        asymptotic(Diagnostic::chi_squared(statistic, 2 * series).filter(|_| nobs >= FEWEST_ROWS))
    };
    let equations =
        own_arch.into_iter().zip(&normality[2..]).map(|(arch, &statistic)| EquationTests {
            autocorrelation_lm: None,
            arch,
            doornik_hansen: doornik_hansen(statistic, 1),
        });
    Ok(DiagnosticsResult {
        lags: horizon,
        lm_lags: None,
        portmanteau,
        autocorrelation_lm: None,
        arch,
        jarque_bera,
        doornik_hansen: doornik_hansen(normality[1], p),
        equations: equations.collect(),
        notes: Vec::new(),
        remarks: Vec::new(),
    })
}

/// Adds the LM tests of autocorrelation, unless the sample has no room for one lag.
pub(super) fn add_lm_tests(
    result: &mut DiagnosticsResult,
    fitted: &Fitted,
    asked: Option<usize>,
) -> Result<()> {
    let (system, layout) = (&fitted.system, fitted.system.layout);
    let (p, nobs) = (layout.series, layout.nobs);
    let free_rows = nobs - layout.n2() - fitted.fit.rank;
    // The auxiliary residuals need more rows than series for a covariance of full rank.
    let most = free_rows.saturating_sub(p + 1).min(limits::REGRESSORS) / p;
    let lags = match asked {
        Some(lags) if most == 0 => {
            return Err(Error::input(format!(
                "lm_lags is {lags}, but the sample is too short for the LM test; drop lm_lags, or fit a smaller model"
            )));
        }
        Some(lags) if lags == 0 || lags > most => {
            return Err(Error::input(format!("lm_lags is {lags}; for this fit use 1 to {most}")));
        }
        Some(lags) => lags,
        None if most == 0 => return Ok(()),
        // Half of the room stays unused, or the test would have no power.
        None => (most / 2).clamp(1, LM_LAGS),
    };
    let (mut block, mut residuals) = (vec![[0.0; ROWS]; layout.columns()], vec![0.0; p * nobs]);
    write_residuals(&system.data, &system.fixed, &fitted.fit, &mut block, &mut residuals);
    let mut regression = LagRegression::new(layout, lags);
    regression.run(&system.data, &system.fixed, &fitted.fit, &residuals, &to_user(system));
    let test = |explained: Explained<f64>, series: usize| {
        Some(ResidualTest {
            statistic: nobs as f64 * explained.trace,
            df: lags * series * series,
            asymptotic_pvalue: rao_pvalue(explained.wilks, series, lags * series, free_rows)?,
            bootstrap: None,
        })
    };
    result.lm_lags = Some(lags);
    result.autocorrelation_lm = test(regression.explained[0], p);
    for (equation, &explained) in result.equations.iter_mut().zip(&regression.explained[1..]) {
        equation.autocorrelation_lm = test(explained, 1);
    }
    Ok(())
}

/// Rao's F approximation, which holds its size far better than the chi-squared law (Edgerton and
/// Shukur 1999). `free_rows` are the rows less the model's own regressors.
fn rao_pvalue(wilks: f64, equations: usize, tested: usize, free_rows: usize) -> Option<f64> {
    let (p, m) = (equations as f64, tested as f64);
    let root =
        if equations == 1 { 1.0 } else { ((p * p * m * m - 4.0) / (p * p + m * m - 5.0)).sqrt() };
    let df = p * m;
    let residual_df = (free_rows as f64 - m - (p - m + 1.0) / 2.0) * root - df / 2.0 + 1.0;
    let statistic = (wilks.powf(-1.0 / root) - 1.0) * residual_df / df;
    let law = FisherSnedecor::new(df, residual_df).ok().filter(|_| statistic.is_finite())?;
    Some(law.sf(statistic.max(0.0)))
}
