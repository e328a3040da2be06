//! The recursive bootstrap of a vector error-correction model.
//!
//! A [`Generator`] is a fitted model that yields paths. A [`SampleStatistic`] reads a path through a
//! design of its own, in which [`Generator::samples`] gives it. [`Null`] chooses both designs.

mod bias;
mod correction;
mod generator;
mod null;
mod recursion;
mod refit;
mod sampler;
mod samples;
mod unit;

pub use bias::bias_steps;
pub use correction::Correction;
pub use generator::{Generator, check_weighting};
pub use null::Null;
pub use refit::{Refit, Setting};
pub use sampler::{Sampler, residual_pool};
pub use samples::{Paths, SampleStatistic, Samples};
pub use unit::{Unit, drift_share, pool_drifts};
