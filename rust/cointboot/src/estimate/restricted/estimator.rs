//! The restricted estimates and the likelihood ratio of one sample.
//!
//! Split the equations into those that adjust (`a`, the span of alpha) and the rest (`c`), and factor
//! the residuals on `Z2` in the order c, a, `Z1`. With `K` the block of `Z1` on itself, `b = K' beta`
//! and `C = (K⁻¹ L1a)'`, the log determinant of the residual covariance is a constant less
//! `ln det(I + Q C' C Q')`, for `Q` an orthonormal basis of b.

use nalgebra::DMatrix;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;

use super::hypothesis::Hypothesis;
use super::switching::{Problem, Slot, copy_where};
use crate::estimate::LongRun;
use crate::kernels::{ReducedRank, Rng};
use crate::lanes::Lanes;
use crate::lanes::columns::gram_schmidt;
use crate::lanes::linalg::{
    View, cholesky, dot, orthonormalize_rows, solve_lower, solve_lower_transposed,
    subtract_multiple,
};
use crate::model::subspace::eliminate;
use crate::model::{Block, Fit, Layout, Sample, Subspace, System};
use crate::{Control, Error, Model, Result};

/// The data get this many random starts, beside those that every sample gets.
const RANDOM_STARTS: usize = 40;
/// How hard the switching algorithm tries: the last rise in the statistic, and the most cycles.
const FOR_DATA: (f64, usize) = (1e-12, 3000);
const FOR_DRAWS: (f64, usize) = (1e-6, 300);

pub(crate) struct Estimator {
    layout: Layout,
    pub rank: usize,
    /// An orthonormal basis of the equations, a row each; the last `adjusting` span alpha.
    rotation: Vec<f64>,
    adjusting: usize,
    /// The blocks' bases, in working coordinates.
    bases: Vec<f64>,
    /// The known blocks, then the others from the widest down.
    slots: Vec<Slot>,
    known: usize,
    /// The column of beta that each vector is.
    columns: Vec<usize>,
    /// The data's vectors: the truth in bootstrap samples, and so a good start.
    anchor: Vec<f64>,
}

pub(crate) struct Scratch<V> {
    residuals: Vec<V>,
    lower: Vec<V>,
    problem: Problem<V>,
    best: Vec<V>,
    unrestricted: ReducedRank<V>,
}

/// The restricted fit to the data.
pub(crate) struct DataFit {
    pub statistic: f64,
    pub converged: bool,
    pub fit: Fit<f64>,
    /// The columns of beta, each in its own subspace.
    pub vectors: Vec<f64>,
}

/// An orthonormal basis, a column each, of `map` times the subspace. Pivoting on the terms that are
/// largest after mapping keeps the directions apart whatever the series' units.
fn mapped(space: &Subspace, map: &DMatrix<f64>) -> DMatrix<f64> {
    let mut basis = space.basis.clone();
    for at in 0..basis.len() {
        let size = |j: usize| (basis[at][j] * map.column(j).amax()).abs();
        let pivot = (0..space.size).max_by(|&i, &j| size(i).total_cmp(&size(j))).unwrap_or(0);
        eliminate(&mut basis, at, pivot);
    }
    let mut image = map * DMatrix::from_fn(space.size, basis.len(), |i, j| basis[j][i]);
    image.column_iter_mut().for_each(|mut column| column /= column.amax());
    image.qr().q()
}

impl Estimator {
    /// The estimator of `hypothesis`, and its fit to the data.
    pub fn new(
        model: &Model,
        system: &System,
        hypothesis: &Hypothesis,
        control: &Control,
    ) -> Result<(Self, DataFit)> {
        let (layout, p, adjusting) =
            (system.layout, system.layout.series, hypothesis.alpha.dimension());
        let mut rotation = DMatrix::identity(p, p);
        mapped(&hypothesis.alpha, &system.whiten).qr().q_tr_mul(&mut rotation);
        let mut rotation = rotation.transpose().as_slice().to_vec();
        rotation.rotate_left(adjusting * p);

        let is_known = |block: &Block| block.space.dimension() == block.columns.len();
        let mut blocks: Vec<&Block> = hypothesis.blocks.iter().collect();
        blocks.sort_by_key(|block| (!is_known(block), std::cmp::Reverse(block.space.dimension())));
        let to_working = system.beta_maps(model).1;
        let (mut bases, mut slots, mut columns) = (Vec::new(), Vec::new(), Vec::new());
        for block in &blocks {
            let (first, vector) = (bases.len() / layout.n1(), columns.len());
            bases.extend(mapped(&block.space, &to_working).iter());
            columns.extend(&block.columns);
            slots.push(Slot {
                basis: first..first + block.space.dimension(),
                vectors: vector..columns.len(),
                encloses: blocks.iter().all(|other| block.space.contains(&other.space)),
            });
        }
        let known = blocks.iter().filter(|block| is_known(block)).count();
        let mut estimator = Self {
            layout,
            rank: hypothesis.rank,
            rotation,
            adjusting,
            bases,
            slots,
            known,
            columns,
            anchor: Vec::new(),
        };
        let fit = estimator.fit_data(&system.data, control)?;
        Ok((estimator, fit))
    }

    /// [`Self::new`], once the system is weighted by the restricted fit if the model asks for that.
    pub fn adapted(
        model: &Model,
        system: &mut System,
        hypothesis: &Hypothesis,
        control: &Control,
    ) -> Result<(Self, DataFit)> {
        let unweighted = Self::new(model, system, hypothesis, control)?;
        system.adapt(model, LongRun::Restricted(&unweighted.0), control)?;
        match system.scales {
            None => Ok(unweighted),
            Some(_) => Self::new(model, system, hypothesis, control),
        }
    }

    /// Whether the maximum needs the switching algorithm.
    pub fn iterates(&self) -> bool {
        self.slots.len() > self.known + 1
    }

    fn fit_data(&mut self, data: &Sample<f64>, control: &Control) -> Result<DataFit> {
        let (n1, mut scratch) = (self.layout.n1(), self.scratch::<f64>());
        let (mut best, mut unconverged) = self.maximize(data, &mut scratch, FOR_DATA);
        let mut rng = Rng::seed_from_u64(0);
        for _ in (0..RANDOM_STARTS).filter(|_| self.iterates()) {
            control.check()?;
            let Problem { vectors, bases, .. } = &mut scratch.problem;
            vectors.fill(0.0);
            for slot in &self.slots {
                for (j, direction) in slot
                    .vectors
                    .clone()
                    .flat_map(|j| slot.basis.clone().map(move |direction| (j, direction)))
                {
                    subtract_multiple(
                        &mut vectors[j * n1..][..n1],
                        rng.sample(StandardNormal),
                        &bases[direction * n1..],
                    );
                }
            }
            self.climb(&mut scratch, FOR_DATA, &mut best, &mut unconverged);
        }
        let statistic = self.ratio(data, &mut scratch, best);
        if !statistic.is_finite() {
            return Err(Error::input(
                "the restricted model cannot be estimated, since its relations are collinear in these data; try other restrictions or a lower rank",
            ));
        }
        self.anchor = scratch.best.clone();
        let mut vectors = vec![0.0; self.anchor.len()];
        for (vector, &column) in self.anchor.chunks_exact_mut(n1).zip(&self.columns) {
            solve_lower_transposed(
                Self::blocks(self.layout, &scratch.lower).block(
                    self.layout.series,
                    self.layout.series,
                    n1,
                    n1,
                ),
                vector,
            );
            vectors[column * n1..][..n1].copy_from_slice(vector);
        }
        let mut fit = Fit::new(self.layout, self.rank);
        self.read(&mut scratch, &mut fit.alpha, &mut fit.beta);
        Ok(DataFit { statistic, converged: unconverged == 0.0, fit, vectors })
    }

    #[inline(always)]
    fn blocks<V: Lanes>(layout: Layout, lower: &[V]) -> View<'_, V> {
        let size = layout.n1() + layout.series;
        View::new(lower, size, size)
    }

    /// Sets up the problem of `sample`, with the anchor, if there is one yet, as its vectors.
    #[inline(always)]
    fn pose<V: Lanes>(&self, sample: &Sample<V>, scratch: &mut Scratch<V>) {
        let (p, n1, n2) = (self.layout.series, self.layout.n1(), sample.layout.n2());
        let (size, rows) = (p + n1, sample.l().block(n2, n2, p + n1, p + n1));
        scratch.residuals.fill(V::zero());
        let equations = self.rotation.chunks_exact(p);
        for (residuals, equation) in scratch.residuals.chunks_exact_mut(size).zip(equations) {
            for (i, &weight) in equation.iter().enumerate() {
                if weight != 0.0 {
                    subtract_multiple(
                        &mut residuals[..=n1 + i],
                        V::splat(-weight),
                        rows.row(n1 + i),
                    );
                }
            }
        }
        for i in 0..n1 {
            scratch.residuals[(p + i) * size..][..=i].copy_from_slice(&rows.row(i)[..=i]);
        }
        gram_schmidt(&mut scratch.residuals, size, &mut scratch.lower);
        let (lower, problem) = (Self::blocks(self.layout, &scratch.lower), &mut scratch.problem);
        let k = lower.block(p, p, n1, n1);
        for (j, row) in problem.c.chunks_exact_mut(n1).enumerate() {
            for i in 0..n1 {
                row[i] = lower.at(p + i, p - self.adjusting + j);
            }
            solve_lower(k, row, 1);
        }
        for (from, to) in [(&self.bases, &mut problem.bases), (&self.anchor, &mut problem.vectors)]
        {
            to.fill(V::zero());
            for (from, to) in from.chunks_exact(n1).zip(to.chunks_exact_mut(n1)) {
                for i in 0..n1 {
                    subtract_multiple(&mut to[..=i], V::splat(-from[i]), k.row(i));
                }
            }
        }
        for (at, slot) in self.slots.iter().enumerate() {
            let basis = &mut problem.bases[slot.basis.start * n1..slot.basis.end * n1];
            orthonormalize_rows(basis, slot.basis.len(), n1);
            if at < self.known {
                problem.vectors[slot.vectors.start * n1..slot.vectors.end * n1]
                    .copy_from_slice(basis);
            }
        }
    }

    /// Climbs from the problem's present vectors, and keeps the result where it beats `best`.
    #[inline(always)]
    fn climb<V: Lanes>(
        &self,
        scratch: &mut Scratch<V>,
        (rise, cycles): (f64, usize),
        best: &mut V,
        unconverged: &mut V,
    ) {
        let tolerance = rise / self.layout.nobs as f64;
        let (reached, active) = scratch.problem.climb(&self.slots[self.known..], tolerance, cycles);
        // A start that converged is not given up for one that is no better but for rounding.
        let bar = *best
            * V::select_lt(*unconverged, active, V::splat(1.0 + 100.0 * tolerance), V::splat(1.0));
        copy_where(bar, reached, &scratch.problem.vectors, &mut scratch.best);
        *unconverged = V::select_lt(bar, reached, active, *unconverged);
        *best = V::select_lt(bar, reached, reached, *best);
    }

    /// The largest determinant, whose vectors are left in `scratch.best`, and 1 where it did not converge.
    fn maximize<V: Lanes>(
        &self,
        sample: &Sample<V>,
        scratch: &mut Scratch<V>,
        effort: (f64, usize),
    ) -> (V, V) {
        V::enter(
            #[inline(always)]
            || {
                self.pose(sample, scratch);
                let last = &self.slots[self.slots.len() - 1];
                if !self.iterates() {
                    let determinant =
                        scratch.problem.solve_block(last, [0..last.vectors.start, 0..0]);
                    scratch.best.copy_from_slice(&scratch.problem.vectors);
                    return (determinant, V::zero());
                }
                let (mut best, mut unconverged) = (V::zero(), V::splat(1.0));
                if !self.anchor.is_empty() {
                    self.climb(scratch, effort, &mut best, &mut unconverged);
                }
                // Two greedy starts: each block the best given those before it, then those after it.
                let open = &self.slots[self.known..];
                for slot in open {
                    scratch.problem.solve_block(slot, [0..slot.vectors.start, 0..0]);
                }
                self.climb(scratch, effort, &mut best, &mut unconverged);
                for slot in open[1..].iter().rev() {
                    scratch
                        .problem
                        .solve_block(slot, [0..open[0].vectors.start, slot.vectors.end..self.rank]);
                }
                self.climb(scratch, effort, &mut best, &mut unconverged);
                (best, unconverged)
            },
        )
    }

    #[inline(always)]
    fn ratio<V: Lanes>(&self, sample: &Sample<V>, scratch: &mut Scratch<V>, determinant: V) -> V {
        scratch.unrestricted.solve_values(sample);
        let nobs = self.layout.nobs;
        let ratio = scratch.unrestricted.likelihood_ratio(0..self.rank, nobs)
            - determinant.map(f64::ln) * V::splat(nobs as f64);
        // Rounding alone can make it negative. Multiplying keeps what is not finite so.
        ratio.max(V::zero()) + ratio * V::zero()
    }

    /// Alpha and beta at `scratch.best`: `alpha = A Laa Y' (I + Y Y')⁻¹` for `Y = Q C'`.
    #[inline(always)]
    fn read<V: Lanes>(&self, scratch: &mut Scratch<V>, alpha: &mut [V], beta: &mut [V]) {
        let (p, n1, m, r) = (self.layout.series, self.layout.n1(), self.adjusting, self.rank);
        let lower = Self::blocks(self.layout, &scratch.lower);
        beta.copy_from_slice(&scratch.best);
        orthonormalize_rows(beta, r, n1);
        let (images, rest) = scratch.residuals.split_at_mut(r * m);
        let (gram, column) = rest.split_at_mut(r * r);
        for j in 0..r {
            for i in 0..m {
                images[j * m + i] = dot(&beta[j * n1..][..n1], &scratch.problem.c[i * n1..]);
            }
            for i in 0..=j {
                let product = dot(&images[j * m..][..m], &images[i * m..]);
                gram[j * r + i] = if i == j { product + V::splat(1.0) } else { product };
            }
        }
        cholesky(gram, r);
        alpha.fill(V::zero());
        for i in 0..m {
            for j in 0..r {
                column[j] = dot(&lower.row(p - m + i)[p - m..=p - m + i], &images[j * m..]);
            }
            solve_lower(View::new(gram, r, r), &mut column[..r], 1);
            solve_lower_transposed(View::new(gram, r, r), column);
            let equation = &self.rotation[(p - m + i) * p..][..p];
            for (loadings, &weight) in alpha.chunks_exact_mut(p).zip(&*column) {
                for (loading, &share) in loadings.iter_mut().zip(equation) {
                    *loading = weight.mul_add(V::splat(share), *loading);
                }
            }
        }
        for vector in beta.chunks_exact_mut(n1) {
            solve_lower_transposed(lower.block(p, p, n1, n1), vector);
        }
    }

    /// Roughly how many rank statistics a maximum costs.
    pub fn effort(&self) -> f64 {
        if self.iterates() { 20.0 } else { 2.0 }
    }

    pub fn scratch<V: Lanes>(&self) -> Scratch<V> {
        let n1 = self.layout.n1();
        let square = vec![V::zero(); (n1 + self.layout.series).pow(2)];
        Scratch {
            residuals: square.clone(),
            lower: square,
            problem: Problem::new(n1, self.adjusting, self.bases.len() / n1, self.rank),
            best: vec![V::zero(); self.rank * n1],
            unrestricted: ReducedRank::new(self.layout),
        }
    }

    /// The likelihood ratio, and 1 in the lanes where switching did not converge. The sample may be
    /// of any lag order.
    #[inline(always)]
    pub fn likelihood_ratio<V: Lanes>(
        &self,
        sample: &Sample<V>,
        scratch: &mut Scratch<V>,
    ) -> (V, V) {
        let (determinant, unconverged) = self.maximize(sample, scratch, FOR_DRAWS);
        (self.ratio(sample, scratch, determinant), unconverged)
    }

    /// After [`Self::likelihood_ratio`], that of the rank against the unrestricted model.
    #[inline(always)]
    pub fn rank_ratio<V: Lanes>(&self, scratch: &Scratch<V>) -> V {
        scratch.unrestricted.likelihood_ratio(self.rank..self.layout.series, self.layout.nobs)
    }

    /// Writes the columns of alpha and of beta, one after another.
    #[inline(always)]
    pub fn long_run<V: Lanes>(
        &self,
        sample: &Sample<V>,
        scratch: &mut Scratch<V>,
        alpha: &mut [V],
        beta: &mut [V],
    ) {
        self.maximize(sample, scratch, FOR_DRAWS);
        self.read(scratch, alpha, beta);
    }
}
