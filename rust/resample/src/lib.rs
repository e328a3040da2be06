//! The bootstrap, for any statistic on any generator. Nothing here knows any one model or method.
//!
//! A [`Generator`] is a fitted model that yields samples, and a [`Statistic`] turns a sample into
//! numbers. [`Replications`] joins the two. Its methods draw, test and make bands.

// The code that `Export` derives names this crate, here too.
extern crate self as resample;

mod aggregates;
mod band;
mod combine;
mod control;
mod draws;
mod driver;
mod erased;
mod error;
#[doc(hidden)]
pub mod export;
pub mod limits;
pub mod note;
mod options;
mod outcome;
mod refinement;
mod replications;
mod sampling;
pub mod shocks;
mod stopping;
mod streams;

pub use aggregates::RefinedAggregates;
pub use band::{Bands, check_coverage, invert_test, unsettled_bounds};
pub use combine::{Combination, adjusted_pvalues, combine, combine_outcomes};
pub use control::Control;
pub use draws::{Draws, Tail, share};
pub use erased::evaluate;
pub use error::{Error, Result};
pub use export::Export;
pub use options::{
    BiasCorrection, Bootstrap, BootstrapOption, OnExplosive, Refinement, Scheme, Settings,
    ShortRun, Start, check_level,
};
pub use outcome::{Outcome, TestOutcome};
pub use replications::Replications;
pub use sampling::{Generator, Kind, SampleOf, Statistic};
pub use streams::{Purpose, Rng, Streams};
