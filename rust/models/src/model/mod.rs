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
mod reversal;
pub mod roots;
mod sample;
mod seasons;
mod spec;
pub mod subspace;
mod system;
mod weights;

pub use collinearity::check_columns;
pub use fit::{Fit, ROWS, SMALLEST_UNLEVERED};
pub use qr::{LeastSquares, are_independent, extend_basis, triangular_factor};
pub use sample::{Layout, SMALLEST_QR_RATIO, Sample};
pub use spec::Term;
pub use spec::{Criterion, Deterministic, Lags, Model, ModelSettings, Weighting};
pub use subspace::{Block, Subspace};
pub use system::System;
pub use weights::{Discounts, Volatility};
