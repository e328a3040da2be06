//! What a method gives the engine to compute on each sample.

use crate::lanes::Lanes;
use crate::model::{Sample, System};

/// Numbers computed from one sample in each lane, in working coordinates.
///
/// One that needs the generator's model fitted to the sample keeps a `Refit` in its scratch.
pub(crate) trait SampleStatistic: Sync {
    type Scratch<V: Lanes>;

    /// Whether its columns are tests that will be aggregated, so that a double bootstrap has to
    /// refine the aggregates too.
    const AGGREGATED: bool = false;

    /// The design whose factor it reads. The lag order and the fixed terms need not be the
    /// generator's, but the working coordinates of the series must be.
    fn design(&self) -> &System;

    /// How many values `compute` writes.
    fn width(&self) -> usize;

    /// Roughly how many rank statistics it costs.
    fn effort(&self) -> f64 {
        1.0
    }

    /// How many series as long as the data it keeps, the sample's own included. With none it reads
    /// only the sample's factor, and the path is streamed.
    fn series_held(&self) -> usize {
        0
    }

    fn scratch<V: Lanes>(&self) -> Self::Scratch<V>;

    /// Learns that the lanes now hold replications `first..`, for one that draws numbers of its own.
    fn begin<V: Lanes>(&self, _scratch: &mut Self::Scratch<V>, _first: u64) {}

    /// A value that is not finite sends its lane to the careful path. The body is
    /// `#[inline(always)]` or wrapped in `V::enter`.
    fn compute<V: Lanes>(&self, sample: &Sample<V>, scratch: &mut Self::Scratch<V>, out: &mut [V]);

    /// Its values on the data.
    fn of_data(&self) -> Vec<f64> {
        let mut values = vec![0.0; self.width()];
        self.compute(&self.design().data, &mut self.scratch(), &mut values);
        values
    }
}
