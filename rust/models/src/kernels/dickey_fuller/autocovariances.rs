//! The same regression from a series' autocovariances and its ends, for searches in which the
//! series changes at every step and is never formed.

use lanes::Lanes;

/// What the regression needs of a series `e` at one lag `j`.
#[derive(Clone, Copy)]
pub struct Lag<V> {
    /// The sum of `e[t] e[t - j]` over the whole sample.
    pub products: V,
    /// The residual `j` rows after the first.
    pub head: V,
    /// The residual `j` rows before the last.
    pub tail: V,
}

/// The Dickey-Fuller regression without terms, on the rows after the first `skipped`.
pub struct OfAutocovariances<V> {
    skipped: usize,
    nobs: usize,
    /// If above `skipped`, the first residual stands for those before it.
    pub longest: usize,
    /// Whether AIC chooses among all orders up to `longest`.
    searches: bool,
    /// Entry (i, j) is the sum of `e[t - i] e[t - j]`.
    levels: Vec<V>,
    /// The lower triangle for the lagged changes, the lagged level and the change.
    moments: Vec<V>,
    /// AIC's factor on the sum of squares, by lagged changes.
    penalties: Vec<f64>,
}

impl<V: Lanes> OfAutocovariances<V> {
    pub fn new(rows: usize, skipped: usize, longest: usize, searches: bool) -> Self {
        let square = vec![V::zero(); (longest + 1).pow(2)];
        let penalty = |lags: usize| (2.0 * lags as f64 / (rows - skipped) as f64).exp();
        let penalties = (0..longest).map(penalty).collect();
        Self {
            skipped,
            nobs: rows - skipped,
            longest,
            searches,
            levels: square.clone(),
            moments: square,
            penalties,
        }
    }

    #[inline(always)]
    fn gather(&mut self, lags: &[Lag<V>]) {
        let (skipped, order, size) = (self.skipped, self.longest, self.longest + 1);
        for lag in 0..size {
            let mut sum = lags[lag].products;
            for t in lag..skipped {
                sum = lags[t].head.neg_mul_add(lags[t - lag].head, sum);
            }
            for t in skipped..lag {
                sum = lags[t].head.mul_add(lags[0].head, sum);
            }
            for i in 0..size - lag {
                let j = i + lag;
                (self.levels[i * size + j], self.levels[j * size + i]) = (sum, sum);
                // One lag further back, the sum gains a row at the start and loses one at the end.
                let (a, b) = (skipped.saturating_sub(i + 1), skipped.saturating_sub(j + 1));
                sum += lags[i].tail.neg_mul_add(lags[j].tail, lags[a].head * lags[b].head);
            }
        }
        let (levels, level) = (&self.levels, order - 1);
        let lag_of = |column: usize| if column == order { 0 } else { column + 1 };
        for i in 0..size {
            for j in 0..=i {
                let (a, b) = (lag_of(i), lag_of(j));
                self.moments[i * size + j] = if i == level && j == level {
                    levels[size + 1]
                } else if i == level || j == level {
                    let change = if i == level { b } else { a };
                    levels[size + change] - levels[size + change + 1]
                } else {
                    let (near, far) = (a * size + b, (a + 1) * size + b);
                    (levels[near] - levels[near + 1]) - (levels[far] - levels[far + 1])
                };
            }
        }
    }

    /// The t of the lagged level. `lags` reach up to `longest`.
    #[inline(always)]
    pub fn t(&mut self, lags: &[Lag<V>]) -> V {
        self.gather(lags);
        let (size, level, change) = (self.longest + 1, self.longest - 1, self.longest);
        let (moments, nobs) = (&mut self.moments, self.nobs);
        let mut best = V::splat(f64::INFINITY);
        let (mut numerator, mut variance) = (V::splat(f64::NAN), V::zero());
        for lags in 0..self.longest {
            if self.searches || lags == level {
                let (levels, cross) =
                    (moments[level * size + level], moments[change * size + level]);
                let squares = moments[change * size + change] - cross * cross / levels;
                let criterion = squares * V::splat(self.penalties[lags]);
                let spread = levels * squares * V::splat(1.0 / (nobs - lags - 1) as f64);
                numerator = V::select_lt(criterion, best, cross, numerator);
                variance = V::select_lt(criterion, best, spread, variance);
                best = V::select_lt(criterion, best, criterion, best);
            }
            if lags < level {
                // The next lagged change is partialled out of all later columns.
                let inverse = V::splat(1.0) / moments[lags * size + lags];
                for i in lags + 1..size {
                    let slope = moments[i * size + lags] * inverse;
                    for j in lags + 1..=i {
                        moments[i * size + j] =
                            slope.neg_mul_add(moments[j * size + lags], moments[i * size + j]);
                    }
                }
            }
        }
        numerator / variance.sqrt()
    }
}
