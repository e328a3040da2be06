//! The vector error-correction model
//! `dX_t = alpha beta' Z1_t + Psi Z2_t + e_t`, its design and its coefficients.
//!
//! `Z1` holds the lagged levels and the restricted deterministic and exogenous terms, `Z2` the
//! unrestricted ones and the lagged differences, and `Z0` is `dX_t` (Johansen 1995).

mod collinearity;
mod events;
mod fit;
mod padding;
mod part;
mod qr;
pub(crate) mod roots;
mod sample;
mod spec;
pub(crate) mod subspace;
mod system;

pub(crate) use collinearity::check_columns;
pub(crate) use fit::{Fit, ROWS, SMALLEST_UNLEVERED};
pub(crate) use qr::triangular_factor;
pub(crate) use sample::{Layout, Sample};
pub(crate) use spec::Term;
pub use spec::{Criterion, Deterministic, Lags, Model, ModelSettings, Weighting};
pub(crate) use subspace::{Block, Subspace};
pub(crate) use system::System;
pub use system::Volatility;
