//! The recursive bootstrap of a vector error-correction model.
//!
//! A [`Generator`] is a fitted model that yields paths. A [`SampleStatistic`] turns a path into
//! numbers, through a design of its own. [`Replications`] joins the two into a job for the driver,
//! whose draws the `bootstrap` module summarises. [`Null::test`] is that whole sequence for a test.

mod bias;
mod correction;
mod generator;
mod null;
mod recursion;
mod refit;
mod replications;
mod sampler;
mod statistic;
#[cfg(test)]
mod tests;

pub(crate) use generator::Generator;
pub(crate) use null::Null;
pub(crate) use refit::{Refit, Setting};
pub(crate) use replications::Replications;
pub(crate) use sampler::residual_pool;
pub(crate) use statistic::SampleStatistic;
