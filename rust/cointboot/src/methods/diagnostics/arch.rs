//! The LM test of first-order ARCH (Engle 1982; Lütkepohl 2005, section 16.5).

use lanes::Lanes;
use models::model::ROWS;

use super::regression::Regression;

/// The regression of all squares and cross products on a constant and their first lag.
pub(super) struct Arch<V> {
    series: usize,
    block: Vec<[V; ROWS]>,
    regression: Regression<V>,
}

impl<V: Lanes> Arch<V> {
    pub fn new(series: usize) -> Self {
        let count = series * (series + 1) / 2;
        let block = vec![[V::zero(); ROWS]; 1 + 2 * count];
        Self { series, block, regression: Regression::new(1, count, count) }
    }

    /// `residuals` are stored a column after another.
    pub fn statistic(&mut self, residuals: &[V]) -> V {
        V::enter(
            #[inline(always)]
            || {
                let (p, nobs) = (self.series, residuals.len() / self.series);
                let count = p * (p + 1) / 2;
                self.regression.moments.fill(V::zero());
                for first in (1..nobs).step_by(ROWS) {
                    let rows = ROWS.min(nobs - first);
                    if rows < ROWS {
                        self.block.fill([V::zero(); ROWS]);
                    }
                    self.block[0][..rows].fill(V::splat(1.0));
                    let mut column = 1;
                    for i in 0..p {
                        for j in 0..=i {
                            let a = &residuals[i * nobs + first - 1..][..=rows];
                            let b = &residuals[j * nobs + first - 1..][..=rows];
                            for t in 0..rows {
                                self.block[column][t] = a[t] * b[t];
                                self.block[column + count][t] = a[t + 1] * b[t + 1];
                            }
                            column += 1;
                        }
                    }
                    self.regression.add(&self.block);
                }
                self.regression.solve().trace * V::splat((nobs - 1) as f64)
            },
        )
    }
}
