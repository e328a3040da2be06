//! The recursive bootstrap of a vector error-correction model, for any test of it.

mod bias;
mod generator;
mod moments;
mod null_model;
mod products;
mod recursion;
#[cfg(test)]
mod tests;

use crate::lanes::Lanes;
use crate::model::Sample;

pub(crate) use null_model::NullModel;

/// What a family of tests gives the engine: its statistics, and its estimator under the null.
///
/// Both see samples in working coordinates: the data (`V` is `f64`), and bootstrap samples. Their
/// bodies are `#[inline(always)]` or wrapped in `V::enter`.
pub(crate) trait SystemTest: Sync {
    type Scratch<V: Lanes>;

    /// How many values `statistics` writes.
    fn width(&self) -> usize;

    /// The cointegration rank under the null.
    fn rank(&self) -> usize;

    /// Roughly how many rank statistics its own cost.
    fn effort(&self) -> f64 {
        1.0
    }

    /// How many series as long as the data its statistics keep, the sample's own included. With
    /// none they read only the sample's factor, and the path is streamed.
    fn series_held(&self) -> usize {
        0
    }

    fn scratch<V: Lanes>(&self) -> Self::Scratch<V>;

    /// A value that is not finite sends its lane to the careful path.
    fn statistics<V: Lanes>(
        &self,
        sample: &Sample<V>,
        scratch: &mut Self::Scratch<V>,
        out: &mut [V],
    );

    /// Writes the columns of alpha and of beta under the null, one after another, in any
    /// normalisation. It is not called at rank 0.
    fn long_run<V: Lanes>(
        &self,
        sample: &Sample<V>,
        scratch: &mut Self::Scratch<V>,
        alpha: &mut [V],
        beta: &mut [V],
    );
}
