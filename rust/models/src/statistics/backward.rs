//! A sample's design backwards in time, for the symmetric statistic of Leybourne, Kim and Newbold (2008).

use lanes::Lanes;
use resample::shocks::BLOCK;
use resample::{Control, Start};

use crate::kernels::{Moments, SMALLEST_PIVOT_RATIO};
use crate::model::{SMALLEST_QR_RATIO, Sample, System};

pub struct Backward<'a> {
    moments: Moments<'a>,
    /// The rows before the reversed path that only pad its lags.
    padding: usize,
    start: Start,
    control: &'a Control,
}

impl<'a> Backward<'a> {
    /// `design` is the reversal of a system with `order` lags, whose samples have this `start`.
    pub fn new(design: &'a System, order: usize, start: Start, control: &'a Control) -> Self {
        Self { moments: Moments::new(design), padding: design.layout.lags - order, start, control }
    }

    pub fn design(&self) -> &'a System {
        self.moments.design
    }

    /// A sample with the changes that pad its lags. A path that starts from zero has no drift.
    pub(super) fn room<V: Lanes>(&self) -> Sample<V> {
        let (design, mut sample) = (self.design(), Sample::new(self.design().layout));
        let count = if self.start == Start::Data { self.padding + 1 } else { 0 };
        for at in 0..count * design.layout.series {
            sample.differences[at] = V::splat(design.data.differences[at]);
        }
        sample
    }

    /// Reverses a whole `path` into `sample`, and factors its design.
    pub(super) fn load<V: Lanes>(&self, path: &Sample<V>, sample: &mut Sample<V>) {
        let pivots = V::enter(
            #[inline(always)]
            || {
                let layout = sample.layout;
                sample.reverse(path, self.padding);
                self.moments.start(sample);
                for first in (0..layout.nobs).step_by(BLOCK) {
                    let rows = first..layout.nobs.min(first + BLOCK);
                    self.moments.add(sample, rows, first + layout.lags);
                }
                self.moments.finish(sample, layout.rows())
            },
        );
        for lane in (0..V::N).filter(|&lane| pivots.get(lane) <= SMALLEST_PIVOT_RATIO) {
            let one = |values: &[V]| values.iter().map(|value| value.get(lane)).collect();
            let factor = self.careful_factor(one(&sample.levels), one(&sample.differences));
            sample.factor.iter_mut().zip(factor).for_each(|(to, value)| to.set(lane, value));
        }
    }

    /// By QR. It is NaN if even that cannot be trusted.
    fn careful_factor(&self, levels: Vec<f64>, differences: Vec<f64>) -> Vec<f64> {
        let design = self.design();
        let mut sample = Sample { levels, differences, ..Sample::holding(design.layout, 0) };
        let ratio = sample.factor_by_qr(&design.fixed, design.scales.as_deref(), self.control);
        if !ratio.is_ok_and(|ratio| ratio > SMALLEST_QR_RATIO) {
            sample.factor.fill(f64::NAN);
        }
        sample.factor
    }
}
