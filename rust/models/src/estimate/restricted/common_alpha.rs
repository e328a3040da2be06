//! The restricted estimates of one sample, where all columns of alpha have the same restrictions.
//!
//! Split the equations into those that adjust (`a`, the span of alpha) and the rest (`c`), and factor
//! the residuals on `Z2` in the order c, a, `Z1`. With `K` the block of `Z1` on itself, `b = K' beta`
//! and `C = (K⁻¹ L1a)'`, the log determinant of the residual covariance is a constant less
//! `ln det(I + Q C' C Q')`, for `Q` an orthonormal basis of b.

use lanes::Lanes;
use lanes::columns::gram_schmidt;
use lanes::linalg::{
    View, cholesky, dot, orthonormalize_rows, solve_lower, solve_lower_transposed,
    subtract_multiple,
};
use nalgebra::DMatrix;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use resample::{Control, Result, Rng};

use super::climb::{FOR_DATA, FOR_DRAWS, RANDOM_STARTS, Summit};
use super::switching::{Problem, Slot};
use super::{DataFit, Hypothesis, not_negative};
use crate::kernels::ReducedRank;
use crate::model::{Block, Fit, Layout, Model, Sample, System};

pub(super) struct CommonAlpha {
    layout: Layout,
    rank: usize,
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

pub(super) struct Scratch<V> {
    residuals: Vec<V>,
    lower: Vec<V>,
    problem: Problem<V>,
    best: Vec<V>,
}

impl CommonAlpha {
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
        hypothesis.alpha.mapped(&system.whiten).qr().q_tr_mul(&mut rotation);
        let mut rotation = rotation.transpose().as_slice().to_vec();
        rotation.rotate_left(adjusting * p);

        let is_known = |block: &Block| block.space.dimension() == block.columns.len();
        let mut blocks: Vec<&Block> = hypothesis.blocks.iter().collect();
        blocks.sort_by_key(|block| (!is_known(block), std::cmp::Reverse(block.space.dimension())));
        let to_working = system.beta_maps(model).1;
        let (mut bases, mut slots, mut columns) = (Vec::new(), Vec::new(), Vec::new());
        for block in &blocks {
            let (first, vector) = (bases.len() / layout.n1(), columns.len());
            bases.extend(block.space.mapped(&to_working).iter());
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
        let fit = estimator.fit_data(system, control)?;
        Ok((estimator, fit))
    }

    /// Whether the maximum needs the switching algorithm.
    pub fn iterates(&self) -> bool {
        self.slots.len() > self.known + 1
    }

    fn fit_data(&mut self, system: &System, control: &Control) -> Result<DataFit> {
        let data = &system.data;
        let (n1, mut scratch) = (self.layout.n1(), self.scratch::<f64>());
        let mut summit = self.maximize(data, &mut scratch, FOR_DATA);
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
            self.climb(&mut scratch, FOR_DATA, &mut summit);
        }
        let statistic = self.ratio(data, &mut ReducedRank::of(system), summit.height);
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
        Ok(DataFit { statistic, converged: summit.unconverged == 0.0, fit, vectors })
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

    #[inline(always)]
    fn climb<V: Lanes>(
        &self,
        scratch: &mut Scratch<V>,
        effort: (f64, usize),
        summit: &mut Summit<V>,
    ) {
        let open = &self.slots[self.known..];
        summit.challenge(&mut scratch.problem, open, effort, self.layout.nobs, &mut scratch.best);
    }

    /// The largest determinant, whose vectors are left in `scratch.best`.
    fn maximize<V: Lanes>(
        &self,
        sample: &Sample<V>,
        scratch: &mut Scratch<V>,
        effort: (f64, usize),
    ) -> Summit<V> {
        V::enter(
            #[inline(always)]
            || {
                self.pose(sample, scratch);
                let last = &self.slots[self.slots.len() - 1];
                if !self.iterates() {
                    let determinant =
                        scratch.problem.solve_block(last, [0..last.vectors.start, 0..0]);
                    scratch.best.copy_from_slice(&scratch.problem.vectors);
                    return Summit { height: determinant, unconverged: V::zero() };
                }
                let mut summit = Summit::none();
                if !self.anchor.is_empty() {
                    self.climb(scratch, effort, &mut summit);
                }
                // Two greedy starts: each block the best given those before it, then those after it.
                let open = &self.slots[self.known..];
                for slot in open {
                    scratch.problem.solve_block(slot, [0..slot.vectors.start, 0..0]);
                }
                self.climb(scratch, effort, &mut summit);
                for slot in open[1..].iter().rev() {
                    scratch
                        .problem
                        .solve_block(slot, [0..open[0].vectors.start, slot.vectors.end..self.rank]);
                }
                self.climb(scratch, effort, &mut summit);
                summit
            },
        )
    }

    #[inline(always)]
    fn ratio<V: Lanes>(
        &self,
        sample: &Sample<V>,
        unrestricted: &mut ReducedRank<V>,
        determinant: V,
    ) -> V {
        unrestricted.solve_values(sample);
        let nobs = self.layout.nobs;
        not_negative(
            unrestricted.likelihood_ratio(0..self.rank, nobs)
                - determinant.map(f64::ln) * V::splat(nobs as f64),
        )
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

    pub fn scratch<V: Lanes>(&self) -> Scratch<V> {
        let n1 = self.layout.n1();
        let square = vec![V::zero(); (n1 + self.layout.series).pow(2)];
        Scratch {
            residuals: square.clone(),
            lower: square,
            problem: Problem::new(n1, self.adjusting, self.bases.len() / n1, self.rank),
            best: vec![V::zero(); self.rank * n1],
        }
    }

    #[inline(always)]
    pub fn likelihood_ratio<V: Lanes>(
        &self,
        sample: &Sample<V>,
        scratch: &mut Scratch<V>,
        unrestricted: &mut ReducedRank<V>,
    ) -> (V, V) {
        let summit = self.maximize(sample, scratch, FOR_DRAWS);
        (self.ratio(sample, unrestricted, summit.height), summit.unconverged)
    }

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
