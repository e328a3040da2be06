//! The bootstrap: options, random streams, the parallel driver, p-values and double bootstraps.
//! Nothing here knows any one test.

mod draws;
mod driver;
pub(crate) mod errors;
mod options;
mod pooled;
mod refinement;
mod streams;
mod system;

pub(crate) use draws::{Draws, Tail};
pub(crate) use driver::{Job, draw};
pub(crate) use options::check_level;
pub use options::{BiasCorrection, Bootstrap, OnExplosive, Refinement, Scheme, ShortRun, Start};
pub use pooled::RefinedAggregates;
pub(crate) use pooled::run_pooled_test;
pub use refinement::TestOutcome;
pub(crate) use refinement::{Nested, Outcome, run_test};
pub(crate) use streams::{Purpose, Rng, Streams};
pub(crate) use system::{NullModel, SystemTest};
