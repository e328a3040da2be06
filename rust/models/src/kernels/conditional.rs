//! The tests in the conditional error-correction regression: Banerjee's t and Boswijk's Wald statistic.
//!
//! The change in the dependent series is regressed on `Z2`, the other series' changes and `Z1`. The
//! factor of the design already holds all of those net of `Z2`, as short vectors.

use lanes::Lanes;
use lanes::columns::gram_schmidt;
use lanes::linalg::{dot, subtract_multiple};

use super::Orders;
use crate::model::{Layout, Sample};

pub struct ConditionalRegression<V> {
    layout: Layout,
    columns: Vec<V>,
    lower: Vec<V>,
}

impl<V: Lanes> ConditionalRegression<V> {
    pub fn new(layout: Layout) -> Self {
        let zeros = vec![V::zero(); (layout.n1() + layout.series).pow(2)];
        Self { layout, columns: zeros.clone(), lower: zeros }
    }

    /// Banerjee's and Boswijk's statistics. Row j of `loadings` makes a user's series from the
    /// working ones; the dependent series is the last.
    #[inline(always)]
    pub fn statistics(&mut self, sample: &Sample<V>, loadings: &[V]) -> (V, V) {
        self.regress(sample, self.layout.lags, loadings).0
    }

    /// The same at the order that AIC chooses for this regression.
    #[inline(always)]
    pub fn statistics_by_aic(&mut self, orders: &Orders<V>, loadings: &[V]) -> (V, V) {
        let (mut chosen, mut best) = ((V::splat(f64::NAN), V::splat(f64::NAN)), V::splat(f64::MAX));
        for order in 1..=self.layout.lags {
            let ((t, wald), squares) = self.regress(orders.at(order), order, loadings);
            let penalty = 2.0 * (self.layout.series * order) as f64 / self.layout.nobs as f64;
            let criterion = squares * V::splat(penalty.exp());
            chosen.0 = V::select_lt(criterion, best, t, chosen.0);
            chosen.1 = V::select_lt(criterion, best, wald, chosen.1);
            best = V::select_lt(criterion, best, criterion, best);
        }
        chosen
    }

    /// The statistics, and the sum of squared residuals, of a sample of this order.
    fn regress(&mut self, sample: &Sample<V>, order: usize, loadings: &[V]) -> ((V, V), V) {
        V::enter(
            #[inline(always)]
            || {
                let (layout, p, n1) = (sample.layout, sample.layout.series, sample.layout.n1());
                let size = n1 + p;
                let rows = sample.l().block(layout.n2(), layout.n2(), size, size);
                // In order: the others' changes, the restricted terms, the levels, the dependent change.
                self.columns.fill(V::zero());
                for (j, loadings) in loadings.chunks_exact(p).enumerate() {
                    let (change, level) = (if j + 1 < p { j } else { size - 1 }, n1 - 1 + j);
                    for (i, &loading) in loadings.iter().enumerate() {
                        subtract_multiple(
                            &mut self.columns[change * size..][..=n1 + i],
                            -loading,
                            rows.row(n1 + i),
                        );
                        subtract_multiple(
                            &mut self.columns[level * size..][..=i],
                            -loading,
                            rows.row(i),
                        );
                    }
                }
                for j in p..n1 {
                    self.columns[(j - 1) * size..][..=j].copy_from_slice(&rows.row(j)[..=j]);
                }
                gram_schmidt(&mut self.columns, size, &mut self.lower);
                let last = &self.lower[(size - 1) * size..];
                let regressors = Layout { lags: order, ..self.layout }.regressors();
                let freedom = (layout.nobs - regressors - (p - 1)) as f64;
                let precision = V::splat(freedom.sqrt()) / last[size - 1];
                let explained = &last[p - 1..size - 1];
                let wald = dot(explained, explained) * precision * precision;
                ((last[size - 2] * precision, wald), last[size - 1] * last[size - 1])
            },
        )
    }
}
