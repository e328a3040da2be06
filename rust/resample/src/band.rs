//! Percentile bands of many statistics at once, from the tails of their draws alone.

use crate::note::Note;
use crate::{Control, Error, Replications, Result};

/// The numbers that the tails of all columns may hold at once: 40 MB. Past that the columns are
/// taken in turns, and the same samples are drawn again for each.
const MEMORY: usize = 5 << 20;

/// A band for each column of a statistic.
pub struct Bands {
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    /// Replications with a value that could not be computed. They are in no band.
    pub failed: usize,
    pub notes: Vec<Note>,
}

pub fn check_coverage(coverage: f64) -> Result<()> {
    if coverage > 0.0 && coverage < 1.0 {
        return Ok(());
    }
    Err(Error::input(format!(
        "coverage is {coverage}; give a probability between 0 and 1, such as 0.9"
    )))
}

/// The bounds of the t-values, in standard errors from the estimate, and whether they are near those
/// that a bootstrap test accepts.
///
/// `critical(distance)` is the critical value of the absolute t-value in samples whose truth lies so
/// far from the estimate. It grows with the distance, since a wrong relation reverts more slowly. So
/// a bound takes two steps, each to the critical value at the last (Hansen 1999). Further steps would
/// only add to a coverage that is already right, and need never end.
pub fn invert_test(
    at_estimate: f64,
    critical: &mut dyn FnMut(f64) -> Result<f64>,
) -> Result<([f64; 2], bool)> {
    let mut is_settled = true;
    let mut bound = |sign: f64| {
        let first = critical(sign * at_estimate)?;
        let second = critical(sign * first)?;
        // Steps that shrink at this rate would go on for more than a fifth of the way.
        let (step, rate) = (second - first, (second - first) / (first - at_estimate).abs());
        is_settled &= step < 0.05 * second || step * rate < 0.2 * second * (1.0 - rate);
        Ok(sign * second)
    };
    Ok(([bound(-1.0)?, bound(1.0)?], is_settled))
}

/// The note on coefficients whose bounds did not settle.
pub fn unsettled_bounds(names: &[String]) -> Option<Note> {
    (!names.is_empty()).then(|| Note::new("weak_bounds", format!(
        "The data say little about {}. The bootstrap test does not reject values well beyond the bounds either, and may reject none.",
        names.join(", ")
    )))
}

/// The smallest values seen so far, and at least `keep` of them.
#[derive(Clone)]
struct Smallest {
    values: Vec<f64>,
    /// No value from here up can be among the `keep` smallest.
    bar: f64,
}

impl Smallest {
    #[inline]
    fn offer(&mut self, value: f64, keep: usize) {
        if value < self.bar {
            self.values.push(value);
            if self.values.len() == 2 * keep {
                self.bar = *self.values.select_nth_unstable_by(keep - 1, f64::total_cmp).1;
                self.values.truncate(keep);
            }
        }
    }

    /// The value at a position among all in rising order, counted from 1 and interpolated.
    fn at(&mut self, position: f64) -> f64 {
        if self.values.is_empty() {
            return f64::NAN;
        }
        let position = position.clamp(1.0, self.values.len() as f64);
        let (_, &mut below, above) =
            self.values.select_nth_unstable_by(position as usize - 1, f64::total_cmp);
        let next = above.iter().copied().reduce(f64::min).unwrap_or(below);
        below + position.fract() * (next - below)
    }
}

impl Replications<'_> {
    /// Bands with equal tails from `count` replications. The quantile `q` of `B` draws is the one at
    /// place `q (B + 1)`, as in the rule for p-values. The work is announced here.
    pub fn bands(&self, count: usize, coverage: f64, control: &Control) -> Result<Bands> {
        self.bands_of(false, count, coverage, control)
    }

    /// Bands that reach as far below zero as above, for t-values.
    pub fn symmetric_bands(&self, count: usize, coverage: f64, control: &Control) -> Result<Bands> {
        let bands = self.bands_of(true, count, coverage, control)?;
        Ok(Bands { lower: bands.upper.iter().map(|upper| -upper).collect(), ..bands })
    }

    fn bands_of(
        &self,
        sizes: bool,
        count: usize,
        coverage: f64,
        control: &Control,
    ) -> Result<Bands> {
        let tail = (1.0 - coverage) / if sizes { 1.0 } else { 2.0 };
        let keep = (tail * (count + 1) as f64) as usize + 1;
        let per_turn = (MEMORY / (4 * keep)).max(1);
        control.expect(count * self.width().div_ceil(per_turn));
        let mut bands =
            Bands { lower: Vec::new(), upper: Vec::new(), failed: 0, notes: Vec::new() };
        for first in (0..self.width()).step_by(per_turn) {
            let empty = || Smallest { values: Vec::with_capacity(2 * keep), bar: f64::INFINITY };
            let columns = first..self.width().min(first + per_turn);
            let mut tails: Vec<_> = columns.map(|_| (empty(), empty())).collect();
            let mut used = 0;
            self.in_rounds(count, control, &mut |draws| {
                for row in draws.fitted_rows() {
                    for ((low, high), &value) in tails.iter_mut().zip(&row[first..]) {
                        low.offer(value, keep);
                        high.offer(if sizes { -value.abs() } else { -value }, keep);
                    }
                    used += 1;
                }
            })?;
            for (low, high) in &mut tails {
                bands.lower.push(low.at(tail * (used + 1) as f64));
                bands.upper.push(-high.at(tail * (used + 1) as f64));
            }
            bands.failed = count - used;
        }
        let failed = bands.failed;
        if failed == count {
            return Err(Error::input(
                "no bootstrap sample gave finite values, as happens when the model explodes; shorten the horizon, change the model, or do without a bootstrap",
            ));
        }
        if failed > 0 {
            bands.notes.push(Note::new("failed_band_samples", format!(
            "{failed} of {count} bootstrap samples could not be fitted (they are explosive or degenerate), and are left out of the bands."
        )));
        }
        if tail * ((count + 1) as f64) < 1.0 - 1e-9 {
            bands.notes.push(Note::new("too_few_for_bands", format!(
            "With {count} replications even the extreme draws cover less than {coverage}; use more replications."
        )));
        }
        Ok(bands)
    }
}

#[cfg(test)]
mod tests {
    use lanes::Lanes;

    use super::*;
    use crate::{Generator, Kind, Statistic};

    /// A sample is a place in a shuffle of 1 to 999. Later replications fail.
    struct Shuffle;

    impl Kind for Shuffle {
        type Sample<V: Lanes> = V;
    }

    impl Generator for Shuffle {
        type Kind = Self;
        type Scratch<V: Lanes> = ();

        fn cost(&self) -> f64 {
            1.0
        }
        fn footprint(&self) -> usize {
            1
        }
        fn room<V: Lanes>(&self, _: bool) -> (V, ()) {
            (V::zero(), ())
        }
        fn generate<V: Lanes>(&self, first: u64, sample: &mut V, (): &mut ()) -> V {
            *sample = V::from_fn(|lane| ((first + lane as u64) * 487 % 999 + 1) as f64);
            V::from_fn(|lane| if first + (lane as u64) < 999 { 0.0 } else { f64::NAN })
        }
        fn nested(&self, _: u64) -> Option<Self> {
            None
        }
    }

    /// Column j is the sample times j + 1.
    struct Multiples(usize);

    impl Statistic for Multiples {
        type Kind = Shuffle;
        type Scratch<V: Lanes> = ();

        fn width(&self) -> usize {
            self.0
        }
        fn cost(&self) -> f64 {
            1.0
        }
        fn scratch<V: Lanes>(&self) {}
        fn compute<V: Lanes>(&self, sample: &V, (): &mut (), out: &mut [V]) {
            (1..).zip(out).for_each(|(j, value)| *value = *sample * V::splat(f64::from(j)));
        }
    }

    #[test]
    fn bands_are_the_order_statistics_of_the_fitted_draws() {
        // The widest takes two turns.
        for (width, coverage, place) in [(3, 0.9, 50.0), (3, 0.955, 22.5), (3000, 0.1, 450.0)] {
            let found = Replications::new(&Shuffle, &Multiples(width))
                .bands(1020, coverage, &Control::new())
                .unwrap();
            assert_eq!((found.failed, found.lower.len()), (21, width));
            for j in 0..width {
                assert!((found.lower[j] / (j + 1) as f64 - place).abs() < 1e-9);
                assert!((found.upper[j] / (j + 1) as f64 - (1000.0 - place)).abs() < 1e-9);
            }
        }
    }
}
