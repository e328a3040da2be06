//! Random streams. A replication's stream is a function of the seed, the purpose, the null
//! hypothesis and its own number, so no result depends on who computes it or in what order.

use rand::SeedableRng;

/// The source of every random number.
pub type Rng = rand_xoshiro::Xoshiro256PlusPlus;

/// What the draws are for. The numbers are part of every seeded result and never change.
#[derive(Debug, Clone, Copy)]
pub enum Purpose {
    Test = 1,
    Bias = 2,
    SecondLevel = 3,
    Simulation = 4,
    Future = 5,
    Volatility = 6,
}

/// A family of independent streams, one for each replication.
#[derive(Debug, Clone, Copy)]
pub struct Streams(u64);

/// Folds `word` into `key` with the SplitMix64 finaliser, which is one-to-one in either argument.
#[inline]
fn absorb(key: u64, word: u64) -> u64 {
    let z = key.wrapping_add(word.wrapping_add(1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let z = (z ^ (z >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let z = (z ^ (z >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ (z >> 31)
}

impl Streams {
    pub fn new(seed: u64, purpose: Purpose, null: u64) -> Self {
        Self([seed, purpose as u64, null].into_iter().fold(0, absorb))
    }

    /// The streams of the second-level samples that descend from first-level sample `replication`.
    #[inline]
    pub fn nested(self, replication: u64) -> Self {
        Self(absorb(absorb(self.0, replication), Purpose::SecondLevel as u64))
    }

    #[inline]
    pub fn rng(self, replication: u64) -> Rng {
        Rng::seed_from_u64(absorb(self.0, replication))
    }
}
