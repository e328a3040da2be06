//! The statistics that several methods compute on the samples of a VECM.

mod backward;
mod best_series;
mod gain;
mod rank;
mod restrictions;

pub use backward::Backward;
pub use best_series::{Directions, DirectionsRoom, GainOverSeries};
pub use gain::Gain;
pub use rank::RankStatistic;
pub use restrictions::{LikelihoodRatio, RATIO, UNCONVERGED};
