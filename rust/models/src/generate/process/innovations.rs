//! The laws of simulated errors.

use rand::RngExt;
use rand_distr::{StandardNormal, StudentT};
use resample::{Error, Result, Rng};

/// Draws that a recursive law discards before the sample starts.
const WARM_UP: usize = 500;

/// The law of each of the independent error series, before they are given their covariance.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub enum Innovations {
    /// Standard normal.
    #[default]
    Gaussian,
    /// Student's t with these degrees of freedom, scaled to unit variance.
    StudentT(f64),
    /// GARCH(1, 1) of unit variance, with the weights of the last squared error and the last
    /// variance. ARCH has the second at zero.
    Garch(f64, f64),
    /// `e_t = v_t v_{t-1}` for standard normal `v` (Cavaliere, Taylor and Trenkler 2015).
    Bilinear,
    /// `e_t = v_t exp(h_t)` for a stationary Gaussian AR(1) `h`, with its root and the standard
    /// deviation of its shocks.
    StochasticVolatility(f64, f64),
    /// Normal errors whose standard deviation, after a share of the sample, is multiplied by a factor.
    VarianceBreak(f64, f64),
}

impl Innovations {
    pub(super) fn check(self) -> Result<()> {
        let (valid, range) = match self {
            Self::Gaussian | Self::Bilinear => (true, ""),
            Self::StudentT(df) => (df > 2.0 && df.is_finite(), "more than 2 degrees of freedom"),
            Self::Garch(a, b) => (
                a >= 0.0 && b >= 0.0 && a + b < 1.0,
                "weights of at least 0 that sum to less than 1",
            ),
            Self::StochasticVolatility(root, spread) => (
                root.abs() < 1.0 && spread >= 0.0,
                "a root between -1 and 1, and a spread of at least 0",
            ),
            Self::VarianceBreak(share, factor) => (
                (0.0..=1.0).contains(&share) && factor > 0.0,
                "a share between 0 and 1, and a positive factor",
            ),
        };
        if valid {
            Ok(())
        } else {
            Err(Error::input(format!("the errors are {self:?}; use {range}")))
        }
    }

    /// Fills `out` with one series of a checked law. A break is placed among the rows after `skipped`.
    pub(super) fn fill(self, rng: &mut Rng, skipped: usize, out: &mut [f64]) {
        if let Self::StudentT(df) = self {
            let law = StudentT::new(df).expect("the degrees of freedom were checked");
            return out.fill_with(|| rng.sample(law) * ((df - 2.0) / df).sqrt());
        }
        let warm_up = if matches!(self, Self::Garch(..) | Self::Bilinear) { WARM_UP } else { 0 };
        let (mut state, mut error, mut shock) = (1.0, 0.0, 0.0);
        for step in 0..warm_up + out.len() {
            let previous = std::mem::replace(&mut shock, rng.sample(StandardNormal));
            let value = match self {
                Self::Garch(a, b) => {
                    state = 1.0 - a - b + a * error * error + b * state;
                    error = shock * f64::sqrt(state);
                    error
                }
                Self::Bilinear => previous * shock,
                Self::StochasticVolatility(root, spread) => {
                    let push = spread * rng.sample::<f64, _>(StandardNormal);
                    state = if step == 0 {
                        push / (1.0 - root * root).sqrt()
                    } else {
                        root * state + push
                    };
                    shock * state.exp()
                }
                Self::VarianceBreak(share, factor)
                    if step >= skipped + (share * (out.len() - skipped) as f64) as usize =>
                {
                    shock * factor
                }
                _ => shock,
            };
            if let Some(at) = step.checked_sub(warm_up) {
                out[at] = value;
            }
        }
    }
}
