//! The defaults that depend on the data: the model that estimates d, and the cap of Shin's test.

use models::estimate::memory::{Arfima, memory, room_for_terms};
use models::generate::fractional::Null;

use crate::{Control, Error, Result};

/// Without AR terms, autocorrelated changes pass for a higher d and the tests reject too often.
/// One term leaves that so when the second lag matters.
const AR_TERMS: usize = 2;

/// The model of the orders, when the caller names none.
pub(super) fn arfima(
    series: &[Vec<f64>],
    given: &[Option<f64>],
    control: &Control,
) -> Result<Arfima> {
    let plain = Arfima::Orders(0, 0);
    if given.iter().all(Option::is_some) {
        return Ok(plain);
    }
    // With AR terms the tests find no order below 0.5, and stationary series would look related.
    for (column, order) in series.iter().zip(given) {
        if order.is_none() && !memory(column, plain, false, control)?.differenced {
            return Ok(plain);
        }
    }
    Ok(Arfima::Orders(AR_TERMS.min(room_for_terms(series[0].len())), 0))
}

/// How Shin's test draws samples that are cointegrated.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub enum ShinMethod {
    /// As [`Ecm`](Self::Ecm), with a cap that shrinks as the sample grows: -40 / rows, no stronger
    /// than -0.5 and no weaker than -1.25 / sqrt(rows).
    #[default]
    AutoEcm,
    /// From an error-correction equation whose adjustment is at most `max_adjustment`; Davidson uses -0.5.
    Ecm {
        /// Between -2 and 0.
        max_adjustment: f64,
    },
    /// From a regression of the cointegrating residual on differences.
    Regression,
    /// As [`Ecm`](Self::Ecm), but where the cap binds the other coefficients are estimated again
    /// with the adjustment held at it.
    RestrictedEcm {
        /// Between -2 and 0. None gives the cap of [`AutoEcm`](Self::AutoEcm).
        max_adjustment: Option<f64>,
    },
}

impl ShinMethod {
    pub(super) fn null(self, rows: usize) -> Result<Null> {
        let (cap, refit) = match self {
            Self::AutoEcm => (None, false),
            Self::Ecm { max_adjustment } => (Some(max_adjustment), false),
            Self::RestrictedEcm { max_adjustment } => (max_adjustment, true),
            Self::Regression => return Ok(Null::Regression),
        };
        let max_adjustment = cap.unwrap_or_else(|| default_cap(rows as f64));
        if max_adjustment > -2.0 && max_adjustment < 0.0 {
            return Ok(Null::Ecm { max_adjustment, refit });
        }
        Err(Error::input(format!(
            "max_adjustment is {max_adjustment}; the samples cointegrate only if it is between -2 and 0, such as -0.5"
        )))
    }
}

/// A relation that adjusts more slowly than the cap is rejected too often, and a weak cap costs
/// power (Davidson 2001, after equation 3.17). Both depend on the cap times the rows.
fn default_cap(rows: f64) -> f64 {
    let constant_power = 40.0 / rows;
    // Past about 1,000 rows the product grows, so that the power tends to 1.
    let growing_power = 1.25 / rows.sqrt();
    -constant_power.max(growing_power).min(0.5)
}
