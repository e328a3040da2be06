//! The least ADF statistic over the dates of one break (Zivot and Andrews 1992).
//!
//! A step's products with the regression's orthonormal columns are their sums over the new regime, and
//! a ramp's are the sums of those. So a date costs the same however long the series is.

use std::ops::RangeInclusive;

use lanes::Lanes;
use resample::Tail;

use super::unit_root::{Chosen, Regressions};
use super::{Design, OneSeries};

/// What changes in a single series at a break whose date is unknown.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, resample::Export)]
#[non_exhaustive]
pub enum SeriesShift {
    /// Its level: Zivot and Andrews's model A.
    #[default]
    Level,
    /// The slope of its trend: model B.
    Growth,
    /// Both: model C.
    Both,
}

/// Its columns are the least t, and the first row of the new regime there. The order is chosen
/// without the break, and then serves all dates.
pub struct ShiftSearch<'a> {
    pub design: &'a Design,
    pub shift: SeriesShift,
}

/// Moments among the level, the change, the step and the ramp, in that order.
type Moments<V> = [[V; 4]; 4];
const STEP: usize = 2;
const RAMP: usize = 3;

/// Partials a variable out of those before it. One that repeats the other terms is passed over.
#[inline(always)]
fn partial_out<V: Lanes>(moments: &mut Moments<V>, variable: usize, size: f64) {
    let row = moments[variable];
    let inverse = V::select_lt(
        V::splat(1e-10 * size),
        row[variable],
        V::splat(1.0) / row[variable],
        V::zero(),
    );
    for i in 0..variable {
        for j in 0..=i {
            moments[i][j] -= row[i] * row[j] * inverse;
        }
    }
}

impl ShiftSearch<'_> {
    /// The rows in which the new regime may begin: 15% of them are left out at either end.
    pub fn starts(rows: usize) -> RangeInclusive<usize> {
        let trimmed = (rows * 15 / 100).max(1);
        trimmed + 1..=rows - trimmed
    }

    #[inline(always)]
    fn at_order<V: Lanes>(
        &self,
        lags: usize,
        series: &[V],
        regressions: &mut Regressions<V>,
    ) -> [V; 2] {
        let (rows, nobs, fixed) =
            (self.design.rows, self.design.rows - lags, self.design.basis(lags));
        regressions.regression.set_lags(lags);
        let (columns, change) = regressions.regression.orthonormal(series, fixed);
        let (terms, shifts) =
            (fixed.len() / nobs, 1 + usize::from(self.shift == SeriesShift::Both));
        let freedom = V::splat((nobs - terms - lags - shifts) as f64);
        // For each column, its products with the step and with the ramp.
        let mut sums = vec![[V::zero(); 2]; terms + lags + 1];
        let (mut least, mut date) = (V::splat(f64::INFINITY), V::zero());
        for start in (lags.max(*Self::starts(rows).start())..rows).rev() {
            for (j, [step, ramp]) in sums.iter_mut().enumerate() {
                *step += match j.checked_sub(terms) {
                    None => V::splat(fixed[j * nobs + start - lags]),
                    Some(own) => columns[own * nobs + start - lags],
                };
                *ramp += *step;
            }
            if !Self::starts(rows).contains(&start) {
                continue;
            }
            let n = (rows - start) as f64;
            let sizes = [n, n * (n + 1.0) / 2.0, n * (n + 1.0) * (2.0 * n + 1.0) / 6.0];
            let [mut steps, mut cross, mut ramps] =
                [V::splat(sizes[0]), V::splat(sizes[1]), V::splat(sizes[2])];
            let (given, last) = sums.split_at(terms + lags - 1);
            for &[step, ramp] in given {
                (steps, cross, ramps) =
                    (steps - step * step, cross - step * ramp, ramps - ramp * ramp);
            }
            let (level, zero) = (last[0], V::zero());
            let with_change = [
                change[0] * level[0] + change[1] * last[1][0],
                change[0] * level[1] + change[1] * last[1][1],
            ];
            let mut moments = [
                [V::splat(1.0), zero, zero, zero],
                [change[0], change[0] * change[0] + change[1] * change[1], zero, zero],
                [level[0], with_change[0], steps, zero],
                [level[1], with_change[1], cross, ramps],
            ];
            if self.shift != SeriesShift::Level {
                partial_out(&mut moments, RAMP, sizes[2]);
            }
            if self.shift != SeriesShift::Growth {
                partial_out(&mut moments, STEP, sizes[0]);
            }
            let (levels, product, changes) = (moments[0][0], moments[1][0], moments[1][1]);
            let t = product * (freedom / (levels * changes - product * product)).sqrt();
            date = V::select_lt(t, least, V::splat(start as f64), date);
            least = V::select_lt(t, least, t, least);
        }
        [least, date]
    }
}

impl resample::Statistic for ShiftSearch<'_> {
    type Kind = OneSeries;
    type Scratch<V: Lanes> = Regressions<V>;

    fn width(&self) -> usize {
        2
    }

    fn tail(&self, _: usize) -> Tail {
        Tail::Lower
    }

    fn cost(&self) -> f64 {
        (3 * self.design.rows * (self.design.order.longest() + 5).pow(2)) as f64
    }

    fn footprint(&self) -> usize {
        self.design.rows * (self.design.order.longest() + 2)
    }

    fn scratch<V: Lanes>(&self) -> Regressions<V> {
        Regressions::new(self.design)
    }

    #[inline(always)]
    fn compute<V: Lanes>(&self, series: &Vec<V>, regressions: &mut Regressions<V>, out: &mut [V]) {
        let orders = regressions.order(self.design, series);
        out.fill(V::splat(f64::NAN));
        for lags in 1..=self.design.order.longest() {
            let Some(chosen) = Chosen::among(orders, lags) else { continue };
            for (to, value) in out.iter_mut().zip(self.at_order(lags, series, regressions)) {
                *to = chosen.select(value, *to);
            }
        }
    }
}
