//! What several methods compute, written once and generic over the lanes.

pub mod cointegrating;
pub mod conditional;
pub mod descent;
pub mod dickey_fuller;
pub mod filter;
mod gram;
pub mod levels;
mod moments;
mod orders;
mod partial;
mod products;
mod reduced_rank;
pub mod smoothing;

pub use gram::{Gram, GramRoom};
pub use moments::{Moments, SMALLEST_PIVOT_RATIO};
pub use orders::Orders;
pub use partial::Conditioning;
pub use reduced_rank::ReducedRank;
