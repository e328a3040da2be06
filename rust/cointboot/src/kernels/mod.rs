//! What several methods compute, written once and generic over the lanes.

pub(crate) mod conditional;
pub(crate) mod descent;
pub(crate) mod dickey_fuller;
pub(crate) mod filter;
pub(crate) mod fourier;
pub(crate) mod kpss;
pub(crate) mod levels;
mod moments;
mod orders;
mod partial;
mod products;
mod reduced_rank;
pub(crate) mod smoothing;

pub(crate) use moments::Moments;
pub(crate) use orders::Orders;
pub(crate) use partial::Conditioning;
pub(crate) use reduced_rank::ReducedRank;

/// The generator behind every random number.
pub(crate) type Rng = rand_xoshiro::Xoshiro256PlusPlus;
