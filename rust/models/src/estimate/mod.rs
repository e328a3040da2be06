//! Estimators: of the lag order, the long run with or without restrictions, the whole model, and
//! the order of integration. Nothing here draws a sample.

mod equation;
mod lags;
mod long_run;
pub mod memory;
mod missed_lags;
mod outliers;
mod prepare;
mod regression;
pub mod restricted;
mod reversion;
mod tails;
pub mod var;
mod vecm;
mod volatility;

pub use equation::{Choices, EquationRoom, LevelEquation};
pub use lags::LagSelection;
pub use long_run::{LongRun, LongRunScratch};
pub use prepare::{Designs, Prepared};
pub use regression::{Regression, side_by_side};
pub use reversion::{Relation, Spreads, half_life, relation_summary};
pub use var::{LongRunEffects, long_run_effects};
pub use vecm::{Diagnostic, Estimates, Vecm, VecmFit, diagnostics};
pub use vecm::{Fitted, Structure, normalize};
