//! The bootstrap: options, random streams, the parallel driver, and the summaries of draws:
//! p-values, double bootstraps, aggregates, bands and counts. Nothing here knows any one method.

mod band;
mod combine;
mod draws;
mod driver;
pub(crate) mod errors;
mod options;
mod pooled;
mod refinement;
mod stopping;
mod streams;
pub(crate) mod tables;

pub(crate) use band::bands;
pub(crate) use combine::combine_outcomes;
pub use combine::{Combination, combine};
pub(crate) use draws::Draws;
pub use draws::Tail;
pub(crate) use driver::{Job, draw, in_rounds};
pub(crate) use options::check_level;
pub use options::{
    BiasCorrection, Bootstrap, OnExplosive, Refinement, Scheme, Settings, ShortRun, Start,
};
pub use pooled::RefinedAggregates;
pub(crate) use pooled::run_pooled_test;
pub use refinement::TestOutcome;
pub(crate) use refinement::{Nested, Outcome, run_test};
pub(crate) use streams::{Purpose, Streams};
