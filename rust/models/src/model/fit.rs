//! The rest of the model, once alpha and beta are known: short run, residuals and hat values.

use lanes::Lanes;
use lanes::linalg::{orthonormalize_rows, solve_lower_transposed, subtract_multiple};

use super::{Layout, Sample, System};

/// Rows of the design worked on at once, so that the sums over regressors overlap.
pub const ROWS: usize = 8;

/// A hat value this near 1 is an impulse dummy's, whose residual is zero but for rounding.
pub const SMALLEST_UNLEVERED: f64 = 1e-8;

/// Estimates in working coordinates.
#[derive(Clone)]
pub struct Fit<V> {
    pub layout: Layout,
    pub rank: usize,
    /// The columns of alpha, one after another.
    pub alpha: Vec<V>,
    /// The columns of beta, one after another.
    pub beta: Vec<V>,
    /// `[Psi, alpha beta']`: a row for each equation, a column for each regressor of the design.
    pub coefficients: Vec<V>,
}

impl<V: Lanes> Fit<V> {
    pub fn new(layout: Layout, rank: usize) -> Self {
        let zeros = |length| vec![V::zero(); length];
        let (p, n1) = (layout.series, layout.n1());
        Self {
            layout,
            rank,
            alpha: zeros(rank * p),
            beta: zeros(rank * n1),
            coefficients: zeros(p * layout.regressors()),
        }
    }

    #[inline(always)]
    pub fn equation(&self, i: usize) -> &[V] {
        let width = self.layout.regressors();
        &self.coefficients[i * width..][..width]
    }

    /// The degrees of freedom of an equation, with beta taken as known.
    pub fn freedom(&self) -> usize {
        self.layout.nobs - self.layout.n2() - self.rank
    }

    /// Sets the coefficients of `Z1` to `alpha beta'`.
    #[inline(always)]
    pub fn impose_long_run(&mut self) {
        let (layout, n1) = (self.layout, self.layout.n1());
        for i in 0..layout.series {
            let row = &mut self.coefficients[i * layout.regressors() + layout.n2()..][..n1];
            row.fill(V::zero());
            for j in 0..self.rank {
                subtract_multiple(row, -self.alpha[j * layout.series + i], &self.beta[j * n1..]);
            }
        }
    }

    /// Sets the coefficients of `Z1` to those of the model of full rank, `L01 L11⁻¹`.
    #[inline(always)]
    pub fn free_long_run(&mut self, sample: &Sample<V>) {
        let layout = self.layout;
        for i in 0..layout.series {
            let row =
                &mut self.coefficients[i * layout.regressors() + layout.n2()..][..layout.n1()];
            row.copy_from_slice(sample.l01().row(i));
            solve_lower_transposed(sample.l11(), row);
        }
    }

    /// Estimates `Psi = (L02 - Pi L12) L22⁻¹` by least squares, given the coefficients `Pi` of `Z1`.
    #[inline(always)]
    pub fn estimate_short_run(&mut self, sample: &Sample<V>) {
        let layout = self.layout;
        for i in 0..layout.series {
            let row = &mut self.coefficients[i * layout.regressors()..][..layout.regressors()];
            let (psi, pi) = row.split_at_mut(layout.n2());
            psi.copy_from_slice(sample.l02().row(i));
            for (j, &weight) in pi.iter().enumerate() {
                subtract_multiple(psi, weight, sample.l12().row(j));
            }
            solve_lower_transposed(sample.l22(), psi);
        }
    }

    /// The residuals of equation `i` in a block of the design, from `Sample::design_block`.
    #[inline(always)]
    pub fn block_residuals(&self, i: usize, block: &[[V; ROWS]]) -> [V; ROWS] {
        let fitted = weighted_sum(self.equation(i), block);
        let mut residuals = block[self.layout.regressors() + i];
        for t in 0..ROWS {
            residuals[t] -= fitted[t];
        }
        residuals
    }

    /// Writes rows `Q`, each as long as the regressors, for which `|Q z_t|²` is the hat value of
    /// the regression on `Z2` and `beta' Z1`, or on all of `Z1` if `full_rank`. Returns how many.
    #[inline(always)]
    pub fn hat_basis(&self, sample: &Sample<V>, full_rank: bool, basis: &mut [V]) -> usize {
        let (n2, n1, width) = (self.layout.n2(), self.layout.n1(), self.layout.regressors());
        let (units, relations) = if full_rank { (width, 0) } else { (n2, self.rank) };
        // First in terms of the orthonormalised regressors `L⁻¹ z`, where beta is `L11' beta`.
        basis[..(units + relations) * width].fill(V::zero());
        for j in 0..units {
            basis[j * width + j] = V::splat(1.0);
        }
        for j in 0..relations {
            let row = &mut basis[(n2 + j) * width + n2..][..n1];
            for i in 0..n1 {
                subtract_multiple(&mut row[..=i], -self.beta[j * n1 + i], sample.l11().row(i));
            }
        }
        orthonormalize_rows(&mut basis[units * width..], relations, width);
        for j in 0..units + relations {
            let used = if j < units { j + 1 } else { width };
            solve_lower_transposed(sample.l().block(0, 0, used, used), &mut basis[j * width..]);
        }
        units + relations
    }

    /// One less the hat values of a block of the design from row `first`. `basis` is the rows that
    /// [`Self::hat_basis`] wrote, and `scales` the roots of the rows' weights.
    #[inline(always)]
    pub fn block_unlevered(
        &self,
        basis: &[V],
        block: &[[V; ROWS]],
        scales: Option<&[f64]>,
        first: usize,
    ) -> [V; ROWS] {
        let (width, mut unlevered) = (self.layout.regressors(), [V::splat(1.0); ROWS]);
        for (j, row) in basis.chunks_exact(width).enumerate() {
            let used = if j < self.layout.n2() { j + 1 } else { width };
            let mut scores = weighted_sum(&row[..used], block);
            if let Some(scales) = scales {
                for (score, &scale) in scores.iter_mut().zip(&scales[first..]) {
                    *score *= V::splat(scale);
                }
            }
            for t in 0..ROWS {
                unlevered[t] = scores[t].neg_mul_add(scores[t], unlevered[t]);
            }
        }
        unlevered
    }
}

impl Fit<f64> {
    /// One less the hat value of each row of the data that this was fitted to.
    pub fn unlevered(&self, system: &System) -> Vec<f64> {
        let (layout, width) = (self.layout, self.layout.regressors());
        let (mut basis, mut block) =
            (vec![0.0; width * width], vec![[0.0; ROWS]; layout.columns()]);
        let count = self.hat_basis(&system.data, false, &mut basis);
        let (scales, mut values) = (system.scales.as_deref(), Vec::new());
        for first in (0..layout.nobs).step_by(ROWS) {
            system.data.design_block(&system.fixed, first, &mut block);
            values.extend(self.block_unlevered(&basis[..count * width], &block, scales, first));
        }
        values.truncate(layout.nobs);
        values
    }

    /// The residuals of a whole sample, row-major.
    pub fn residuals(&self, sample: &Sample<f64>, fixed: &[f64]) -> Vec<f64> {
        let p = self.layout.series;
        let mut block = vec![[0.0; ROWS]; self.layout.columns()];
        let mut residuals = vec![0.0; self.layout.nobs * p];
        for (at, rows) in residuals.chunks_mut(ROWS * p).enumerate() {
            sample.design_block(fixed, at * ROWS, &mut block);
            for i in 0..p {
                for (row, residual) in rows.chunks_exact_mut(p).zip(self.block_residuals(i, &block))
                {
                    row[i] = residual;
                }
            }
        }
        residuals
    }
}

/// The sum of the leading `columns`, each times its weight.
#[inline(always)]
fn weighted_sum<C: Lanes>(weights: &[C], columns: &[[C; ROWS]]) -> [C; ROWS] {
    let mut sums = [C::zero(); ROWS];
    for (&weight, column) in weights.iter().zip(columns) {
        for t in 0..ROWS {
            sums[t] = weight.mul_add(column[t], sums[t]);
        }
    }
    sums
}
