//! Every lag order up to a sample's own, from its one factor, and statistics that profile it out.

use std::ops::Range;

use lanes::Lanes;
use lanes::linalg::{dot, subtract_multiple};

use super::ReducedRank;
use crate::model::{Layout, Sample};

/// A sample's `Z1` and `Z0`, net of the `Z2` of each order, on the same rows.
pub struct Orders<V> {
    /// Entry j is for order j + 1. It has a factor but no path, and no `Z2`.
    net: Vec<Sample<V>>,
    /// Akaike's criterion of the unrestricted model of each order, times T.
    criteria: Vec<V>,
    loadings: Vec<V>,
}

impl<V: Lanes> Orders<V> {
    pub fn new(layout: Layout) -> Self {
        Self {
            net: vec![Sample::holding(Layout { lags: 1, fixed2: 0, ..layout }, 0); layout.lags],
            criteria: vec![V::zero(); layout.lags],
            loadings: vec![V::zero(); (layout.n1() + layout.series) * layout.series],
        }
    }

    /// The sample of an order, after [`Self::load`].
    pub fn at(&self, order: usize) -> &Sample<V> {
        &self.net[order - 1]
    }

    /// Akaike's criterion of the unrestricted model of an order, times T, after [`Self::load`].
    pub fn criterion(&self, order: usize) -> V {
        self.criteria[order - 1]
    }

    /// Works down from the sample's order, giving back at each step what one lag had explained.
    pub fn load(&mut self, sample: &Sample<V>) {
        V::enter(
            #[inline(always)]
            || {
                let (layout, p) = (sample.layout, sample.layout.series);
                let (size, first) = (layout.n1() + p, layout.n2());
                for order in (1..=layout.lags).rev() {
                    let (net, longer) = self.net.split_at_mut(order);
                    let factor = &mut net[order - 1].factor;
                    if let Some(longer) = longer.first() {
                        factor.copy_from_slice(&longer.factor);
                        let lag = sample.l().block(first, layout.difference_column(order), size, p);
                        for (i, row) in self.loadings.chunks_exact_mut(p).enumerate() {
                            row.copy_from_slice(lag.row(i));
                        }
                        add_columns(factor, &mut self.loadings, p);
                    } else {
                        let own = sample.l().block(first, first, size, size);
                        for (i, row) in factor.chunks_exact_mut(size).enumerate() {
                            row.copy_from_slice(own.row(i));
                        }
                    }
                    let penalty = V::splat((2 * p * p * order) as f64);
                    self.criteria[order - 1] = fit(&net[order - 1]) + penalty;
                }
            },
        )
    }

    /// The likelihood ratio with the order chosen by AIC under each hypothesis, after
    /// [`Self::load`]. Where both choose one order, it is the ordinary ratio.
    ///
    /// `ratios` gives two likelihood ratios of a sample: of the alternative against the unrestricted
    /// model, and of the null against the alternative. `likely` is the order to try first.
    #[inline(always)]
    pub fn profile(&self, likely: usize, mut ratios: impl FnMut(&Sample<V>) -> (V, V)) -> V {
        let (mut null, mut alternative) = (V::splat(f64::MAX), V::splat(f64::MAX));
        let mut doubt = V::zero();
        for turn in 0..self.net.len() {
            let order = (likely - 1 + turn) % self.net.len() + 1;
            let unrestricted = self.criteria[order - 1];
            doubt = unrestricted.mul_add(V::zero(), doubt);
            // Neither hypothesis fits better than the unrestricted model, so most orders are out.
            if !unrestricted.any_lt(null) {
                continue;
            }
            let (excess, ratio) = ratios(self.at(order));
            let (own_alternative, own_null) =
                (unrestricted + excess, unrestricted + excess + ratio);
            doubt = V::select_lt(unrestricted, null, own_null.mul_add(V::zero(), doubt), doubt);
            alternative = V::select_lt(own_alternative, alternative, own_alternative, alternative);
            null = V::select_lt(own_null, null, own_null, null);
        }
        (null - alternative).max(V::zero()) + doubt
    }

    /// [`Self::profile`] for the null that the `tested` eigenvalues are zero, as all later ones are.
    pub fn profile_rank(
        &self,
        likely: usize,
        tested: Range<usize>,
        solution: &mut ReducedRank<V>,
    ) -> V {
        V::enter(
            #[inline(always)]
            || {
                self.profile(
                    likely,
                    #[inline(always)]
                    |sample| {
                        let nobs = sample.layout.nobs;
                        solution.solve_values(sample);
                        let later = solution.against_unrestricted(tested.end, nobs);
                        (later, solution.likelihood_ratio(tested.clone(), nobs))
                    },
                )
            },
        )
    }
}

/// T times the log determinant of the unrestricted residual covariance.
#[inline(always)]
fn fit<V: Lanes>(sample: &Sample<V>) -> V {
    let (l00, nobs) = (sample.l00(), sample.layout.nobs as f64);
    let (mut sum, mut product, scale) = (V::zero(), V::splat(1.0), V::splat(nobs.sqrt().recip()));
    for i in 0..l00.rows {
        product *= l00.at(i, i) * scale;
        // One logarithm serves as many factors as cannot overflow.
        if i % 10 == 9 || i + 1 == l00.rows {
            sum += std::mem::replace(&mut product, V::splat(1.0)).map(f64::ln);
        }
    }
    sum * V::splat(2.0 * nobs)
}

/// Makes the square `lower` the factor of `L L' + B B'`, by Householder reflections, which lose no
/// digits. `columns` is `B`, with `count` values a row, and is used up.
#[inline(always)]
fn add_columns<V: Lanes>(lower: &mut [V], columns: &mut [V], count: usize) {
    let size = columns.len() / count;
    for j in 0..size {
        let (own, below) = columns[j * count..].split_at_mut(count);
        let top = lower[j * size + j];
        let length = top.mul_add(top, dot(own, own)).sqrt();
        let inverse = V::splat(1.0) / (length * (top + length));
        lower[j * size + j] = length;
        for (i, other) in (j + 1..).zip(below.chunks_exact_mut(count)) {
            let entry = lower[i * size + j];
            let weight = entry.mul_add(top + length, dot(own, other)) * inverse;
            lower[i * size + j] = weight * (top + length) - entry;
            subtract_multiple(other, weight, own);
        }
    }
}
