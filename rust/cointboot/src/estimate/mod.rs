//! Estimators: of the lag order, the long run with or without restrictions, the whole model, and
//! the order of integration. Nothing here draws a sample.

mod lags;
mod long_run;
pub(crate) mod memory;
mod missed_lags;
mod outliers;
mod prepare;
mod regression;
pub(crate) mod restricted;
mod reversion;
mod vecm;
mod volatility;

pub use lags::LagSelection;
pub(crate) use long_run::{LongRun, LongRunScratch};
pub(crate) use prepare::{Designs, Prepared};
pub(crate) use regression::{Regression, side_by_side};
pub use reversion::{Relation, relation_summary};
pub use vecm::{Diagnostic, Estimates, Vecm, VecmFit, diagnostics};
pub(crate) use vecm::{Fitted, Structure, normalize};
