//! The statistics that several methods compute on the samples of a VECM.

mod rank;
mod restrictions;

pub use rank::RankStatistic;
pub use restrictions::{LikelihoodRatio, RATIO, UNCONVERGED};
