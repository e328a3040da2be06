//! Maximum likelihood under linear restrictions on beta and alpha (Johansen 1995, chapters 7 and 8).

mod estimator;
mod hypothesis;
mod parser;
mod switching;

pub(crate) use estimator::{Estimator, Scratch};
pub(crate) use hypothesis::Hypothesis;
pub use hypothesis::Restriction;
