//! A fit as a VAR in the user's series, each divided by the standard deviation of its errors.

use lanes::Lanes;
use lanes::columns::gram_schmidt;
use lanes::linalg::{View, dot, solve_lower_transposed, subtract_multiple};
use nalgebra::DMatrix;

use super::Vecm;
use crate::model::{Fit, System};

/// Stands for an infinite half-life, since a draw that is not finite counts as failed.
pub const NEVER: f64 = 1e300;

/// From working coordinates to those of a [`Var`], and back. Both matrices are row-major.
pub struct Coordinates {
    pub deviations: Vec<f64>,
    forward: Vec<f64>,
    back: Vec<f64>,
}

impl Coordinates {
    pub fn new(system: &System, sigma: &DMatrix<f64>) -> Self {
        let deviations = sigma.diagonal().map(f64::sqrt);
        let forward = DMatrix::from_diagonal(&deviations.map(f64::recip)) * system.unwhiten();
        let back = &system.whiten * DMatrix::from_diagonal(&deviations);
        let rows = |matrix: DMatrix<f64>| matrix.transpose().as_slice().to_vec();
        Self {
            deviations: deviations.as_slice().to_vec(),
            forward: rows(forward),
            back: rows(back),
        }
    }
}

/// All matrices are row-major, and alpha and beta have a row for each relation.
pub struct Var<V> {
    pub series: usize,
    pub alpha: Vec<V>,
    /// The coefficients of the series only.
    pub beta: Vec<V>,
    gammas: Vec<V>,
    pub sigma: Vec<V>,
    /// The matrices of the lagged levels.
    levels: Vec<V>,
    work: Vec<V>,
}

/// `out = a b`, for square matrices whose entries these functions give.
#[inline(always)]
fn multiply<V: Lanes>(
    size: usize,
    a: impl Fn(usize, usize) -> V,
    b: impl Fn(usize, usize) -> V,
    out: &mut [V],
) {
    for i in 0..size {
        for j in 0..size {
            let mut sum = V::zero();
            for l in 0..size {
                sum = a(i, l).mul_add(b(l, j), sum);
            }
            out[i * size + j] = sum;
        }
    }
}

impl Var<f64> {
    /// From the user's estimates; also returns the standard deviations. Beta may have further rows.
    pub fn of_estimates(
        alpha: &DMatrix<f64>,
        beta: &DMatrix<f64>,
        gammas: &[&DMatrix<f64>],
        sigma: &DMatrix<f64>,
    ) -> (Self, Vec<f64>) {
        let (p, rank) = alpha.shape();
        let size: Vec<f64> = sigma.diagonal().iter().map(|variance| variance.sqrt()).collect();
        let mut var = Self::new(p, gammas.len() + 1, rank);
        for i in 0..p {
            for j in 0..rank {
                var.alpha[j * p + i] = alpha[(i, j)] / size[i];
                var.beta[j * p + i] = beta[(i, j)] * size[i];
            }
            for j in 0..p {
                var.sigma[i * p + j] = sigma[(i, j)] / size[i] / size[j];
                for (lag, gamma) in gammas.iter().enumerate() {
                    var.gammas[(lag * p + i) * p + j] = gamma[(i, j)] * size[j] / size[i];
                }
            }
        }
        var.find_levels();
        (var, size)
    }

    /// Adds to each matrix of `effects`, a column a shock, what the earlier ones carry into its row.
    pub fn carry_forward(&self, effects: &mut [f64]) {
        let (p, size) = (self.series, self.series.pow(2));
        for step in 1..effects.len() / size {
            let (past, now) = effects.split_at_mut(step * size);
            for (matrix, earlier) in
                self.levels.chunks_exact(size).zip(past.chunks_exact(size).rev())
            {
                for (at, weight) in matrix.iter().enumerate() {
                    subtract_multiple(&mut now[at / p * p..][..p], -weight, &earlier[at % p * p..]);
                }
            }
        }
    }
}

impl<V: Lanes> Var<V> {
    pub fn new(series: usize, lags: usize, rank: usize) -> Self {
        let zeros = |rows: usize| vec![V::zero(); rows * series];
        Self {
            series,
            alpha: zeros(rank),
            beta: zeros(rank),
            gammas: zeros((lags - 1) * series),
            sigma: zeros(series),
            levels: zeros(lags * series),
            work: zeros(series.max(lags + 1)),
        }
    }

    pub fn rank(&self) -> usize {
        self.alpha.len() / self.series
    }

    fn lags(&self) -> usize {
        self.levels.len() / self.sigma.len()
    }

    /// Takes a fit and its residual covariance `omega`, both in working coordinates.
    pub fn load(&mut self, fit: &Fit<V>, omega: &[V], coordinates: &Coordinates) {
        V::enter(
            #[inline(always)]
            || {
                let (layout, p) = (fit.layout, self.series);
                let forward = |i: usize, j: usize| V::splat(coordinates.forward[i * p + j]);
                let back = |i: usize, j: usize| V::splat(coordinates.back[i * p + j]);
                for j in 0..fit.rank {
                    for i in 0..p {
                        let (mut alpha, mut beta) = (V::zero(), V::zero());
                        for l in 0..p {
                            alpha = forward(i, l).mul_add(fit.alpha[j * p + l], alpha);
                            beta = back(l, i).mul_add(fit.beta[j * layout.n1() + l], beta);
                        }
                        (self.alpha[j * p + i], self.beta[j * p + i]) = (alpha, beta);
                    }
                }
                for (lag, gamma) in (1..).zip(self.gammas.chunks_exact_mut(p * p)) {
                    let first = layout.difference_column(lag);
                    multiply(p, forward, |i, j| fit.equation(i)[first + j], &mut self.work);
                    multiply(p, |i, j| self.work[i * p + j], back, gamma);
                }
                multiply(p, forward, |i, j| omega[i * p + j], &mut self.work);
                multiply(
                    p,
                    |i, j| self.work[i * p + j],
                    #[inline(always)]
                    |i, j| forward(j, i),
                    &mut self.sigma,
                );
                self.find_levels();
            },
        )
    }

    /// `A_1 = I + Pi + Gamma_1`, and `A_i = Gamma_i - Gamma_(i-1)`.
    #[inline(always)]
    fn find_levels(&mut self) {
        let p = self.series;
        self.levels.fill(V::zero());
        self.levels[..self.gammas.len()].copy_from_slice(&self.gammas);
        subtract_multiple(&mut self.levels[p * p..], V::splat(1.0), &self.gammas);
        for i in 0..p {
            self.levels[i * p + i] += V::splat(1.0);
            for (alpha, beta) in self.alpha.chunks_exact(p).zip(self.beta.chunks_exact(p)) {
                subtract_multiple(&mut self.levels[i * p..][..p], -alpha[i], beta);
            }
        }
    }

    /// Given the first matrix of `responses`, the impact of each shock, writes those that follow.
    pub fn propagate(&self, responses: &mut [V]) {
        macro_rules! sized {
            ($p:expr) => {
                V::enter(
                    #[inline(always)]
                    || {
                        let (p, size) = ($p, $p * $p);
                        for step in 1..responses.len() / size {
                            let (past, rest) = responses.split_at_mut(step * size);
                            let now = &mut rest[..size];
                            now.fill(V::zero());
                            let lagged = past.chunks_exact(size).rev();
                            for (matrix, earlier) in self.levels.chunks_exact(size).zip(lagged) {
                                for i in 0..p {
                                    for l in 0..p {
                                        let from = &earlier[l * p..][..p];
                                        subtract_multiple(
                                            &mut now[i * p..][..p],
                                            -matrix[i * p + l],
                                            from,
                                        );
                                    }
                                }
                            }
                        }
                    },
                )
            };
        }
        // A literal size lets the compiler unroll the loops.
        match self.series {
            2 => sized!(2),
            3 => sized!(3),
            4 => sized!(4),
            p => sized!(p),
        }
    }

    /// The long-run impact matrix `beta_perp (alpha_perp' Gamma beta_perp)⁻¹ alpha_perp'`, and the
    /// smallest pivot met on the way, which is near zero if the model is I(2).
    ///
    /// It is the leading block of the inverse of `[Gamma, alpha; beta', 0]`, which needs no complements.
    pub fn long_run_impact(&self) -> (Vec<V>, V) {
        V::enter(
            #[inline(always)]
            || {
                let (p, n, one) = (self.series, self.series + self.rank(), V::splat(1.0));
                let mut columns = vec![V::zero(); n * n];
                for i in 0..p {
                    columns[i * n + i] = one;
                    for gamma in self.gammas.chunks_exact(p * p) {
                        for j in 0..p {
                            columns[j * n + i] -= gamma[i * p + j];
                        }
                    }
                }
                for j in 0..self.rank() {
                    let (alpha, beta) = (&self.alpha[j * p..][..p], &self.beta[j * p..][..p]);
                    let lengths = (dot(alpha, alpha).sqrt(), dot(beta, beta).sqrt());
                    for i in 0..p {
                        columns[(p + j) * n + i] = alpha[i] / lengths.0;
                        columns[i * n + p + j] = beta[i] / lengths.1;
                    }
                }
                let (mut lower, mut smallest) = (vec![V::zero(); n * n], one);
                gram_schmidt(&mut columns, n, &mut lower);
                for i in 0..n {
                    smallest = V::select_lt(smallest, lower[i * n + i], smallest, lower[i * n + i]);
                }
                let (mut impact, mut solution) = (vec![V::zero(); p * p], vec![V::zero(); n]);
                for j in 0..p {
                    for i in 0..n {
                        solution[i] = columns[i * n + j];
                    }
                    solve_lower_transposed(View::new(&lower, n, n), &mut solution);
                    for i in 0..p {
                        impact[i * p + j] = solution[i];
                    }
                }
                (impact, smallest)
            },
        )
    }

    /// The periods until a typical shock to a relation has fallen to half, or [`NEVER`] past `most`.
    ///
    /// The shock moves the series as their covariance says. Between two periods the decay is taken
    /// as geometric, so that a first-order autoregression gives `ln 0.5 / ln root`.
    pub fn half_life(&mut self, relation: usize, most: usize) -> V {
        V::enter(
            #[inline(always)]
            || {
                let (p, k, half) = (self.series, self.lags(), V::splat(0.5));
                // The newest levels come first.
                let (beta, path) = (&self.beta[relation * p..][..p], &mut self.work[..(k + 1) * p]);
                path.fill(V::zero());
                for i in 0..p {
                    path[i] = dot(&self.sigma[i * p..][..p], beta);
                }
                let inverse = V::splat(1.0) / dot(beta, path);
                // A lane that has passed a half keeps the step before, and the sizes on both sides.
                let (mut before, mut after, mut steps) = (V::splat(1.0), V::splat(1.0), V::zero());
                for step in 0..most {
                    path.copy_within(..k * p, p);
                    let (now, past) = path.split_at_mut(p);
                    now.fill(V::zero());
                    for (matrix, earlier) in
                        self.levels.chunks_exact(p * p).zip(past.chunks_exact(p))
                    {
                        for i in 0..p {
                            now[i] += dot(&matrix[i * p..][..p], earlier);
                        }
                    }
                    let size = (dot(beta, now) * inverse).abs();
                    steps = V::select_lt(half, after, V::splat(step as f64), steps);
                    before = V::select_lt(half, after, after, before);
                    after = V::select_lt(half, after, size, after);
                    // A lane that has overflowed is NaN, and stops too.
                    if !half.any_lt(after) {
                        break;
                    }
                }
                let part = (half / before).map(f64::ln) / (after / before).map(f64::ln);
                V::select_lt(after, V::splat(0.5 + f64::EPSILON), steps + part, V::splat(NEVER))
            },
        )
    }
}

/// A half-life that was interpolated towards [`NEVER`] is infinite too.
pub fn finite_or_never(half_life: f64) -> f64 {
    if half_life > NEVER.sqrt() { f64::INFINITY } else { half_life }
}

/// A half-life beyond ten times the sample is taken for infinite.
pub fn longest_half_life(nobs: usize) -> usize {
    10 * nobs
}

/// What follows from the user's estimates alone.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct LongRunEffects {
    /// The lasting effect on each series, a row each, of a unit shock to each equation. None if the
    /// model is I(2), and the effects grow without bound.
    pub impact: Option<DMatrix<f64>>,
    /// For each relation, the periods until a typical shock to it has fallen to half. It is
    /// infinite for one that does not revert.
    pub half_lives: Vec<f64>,
}

impl Vecm {
    /// The long-run impact matrix and the half-lives.
    pub fn long_run_effects(&self) -> LongRunEffects {
        let gammas: Vec<_> = self.gamma.iter().map(|gamma| &gamma.values).collect();
        let (alpha, beta) = (&self.alpha.values, &self.beta.values);
        long_run_effects(alpha, beta, &gammas, &self.sigma, self.residuals.nrows())
    }
}

/// [`Vecm::long_run_effects`] from the matrices of a stored fit, whose shapes must agree.
pub fn long_run_effects(
    alpha: &DMatrix<f64>,
    beta: &DMatrix<f64>,
    gammas: &[&DMatrix<f64>],
    sigma: &DMatrix<f64>,
    nobs: usize,
) -> LongRunEffects {
    let (mut var, size) = Var::of_estimates(alpha, beta, gammas, sigma);
    let ((impact, pivot), p, rank) = (var.long_run_impact(), var.series, var.rank());
    let entry =
        |i: usize, j: usize| if rank == p { 0.0 } else { impact[i * p + j] * size[i] / size[j] };
    let impact = (pivot > 1e-10).then(|| DMatrix::from_fn(p, p, entry));
    let half_life = |j| finite_or_never(var.half_life(j, longest_half_life(nobs)));
    LongRunEffects { impact, half_lives: (0..rank).map(half_life).collect() }
}
