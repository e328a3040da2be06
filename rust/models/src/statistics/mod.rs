//! The statistics that several methods compute on the samples of a VECM.

mod backward;
mod gain;
mod rank;
mod restrictions;

pub use backward::Backward;
pub use gain::Gain;
pub use rank::RankStatistic;
pub use restrictions::{LikelihoodRatio, RATIO, UNCONVERGED};
