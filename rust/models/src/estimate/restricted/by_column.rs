//! The restricted estimates of one sample, where the columns of alpha have different restrictions.
//!
//! With `a = L00⁻¹ alpha`, `b = L11' beta` and `C = L00⁻¹ L01`, the determinant of the residual
//! covariance is that of the unrestricted model times `det(I + E E')`, for `E = C - a b'`.

use lanes::Lanes;
use lanes::linalg::{
    View, dot, orthonormalize_rows, solve_lower, solve_lower_transposed, subtract_multiple,
};
use nalgebra::DMatrix;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use resample::{Control, Result, Rng};

use super::alternating::{Problem, Side, Spaces, factor};
use super::climb::{FOR_DATA, FOR_DRAWS, RANDOM_STARTS, Summit};
use super::{DataFit, Hypothesis, not_negative};
use crate::kernels::ReducedRank;
use crate::model::{Fit, Layout, Model, Sample, Subspace, System};

pub(super) struct ByColumn {
    layout: Layout,
    rank: usize,
    spaces: [Spaces; 2],
    /// The data's alpha and beta: the truth in bootstrap samples, and so a good start.
    anchor: Option<[Vec<f64>; 2]>,
}

pub(super) struct Scratch<V> {
    problem: Problem<V>,
    best: Vec<V>,
}

fn spaces_of(columns: &[&Subspace], to_working: &DMatrix<f64>) -> Spaces {
    let (size, mut bases, mut directions) = (to_working.nrows(), Vec::new(), Vec::new());
    for space in columns {
        let first = bases.len() / size;
        bases.extend(space.mapped(to_working).iter());
        directions.push(first..first + space.dimension());
    }
    let mut narrowest_first: Vec<usize> = (0..columns.len()).collect();
    narrowest_first.sort_by_key(|&j| columns[j].dimension());
    Spaces { size, bases, directions, narrowest_first }
}

/// Takes columns of alpha or beta to those of a or b.
#[inline(always)]
fn standardize<V: Lanes>(sample: &Sample<V>, side: Side, from: &[f64], to: &mut [V]) {
    let lower: View<V> = match side {
        Side::Alpha => sample.l00(),
        Side::Beta => sample.l11(),
    };
    for (from, to) in from.chunks_exact(lower.rows).zip(to.chunks_exact_mut(lower.rows)) {
        to.fill(V::zero());
        for (i, &value) in from.iter().enumerate() {
            match side {
                Side::Alpha => to[i] = V::splat(value),
                Side::Beta => subtract_multiple(&mut to[..=i], V::splat(-value), lower.row(i)),
            }
        }
        if let Side::Alpha = side {
            solve_lower(lower, to, 1);
        }
    }
}

impl ByColumn {
    /// The estimator of `hypothesis`, and its fit to the data.
    pub fn new(
        model: &Model,
        system: &System,
        hypothesis: &Hypothesis,
        control: &Control,
    ) -> Result<(Self, DataFit)> {
        let (layout, rank, data) = (system.layout, hypothesis.rank, &system.data);
        let spaces = [
            spaces_of(&hypothesis.alpha_columns.iter().collect::<Vec<_>>(), &system.whiten),
            spaces_of(&hypothesis.beta_columns(), &system.beta_maps(model).1),
        ];
        let mut estimator = Self { layout, rank, spaces, anchor: None };
        let mut scratch = estimator.scratch::<f64>();
        let mut summit = estimator.maximize(data, &mut scratch, FOR_DATA);
        let mut rng = Rng::seed_from_u64(0);
        for side in [Side::Alpha, Side::Beta].into_iter().cycle().take(RANDOM_STARTS) {
            control.check()?;
            let (Scratch { problem, best }, spaces) = (&mut scratch, &estimator.spaces);
            problem.start_at(spaces, side, || rng.sample(StandardNormal));
            summit.challenge(problem, spaces, FOR_DATA, layout.nobs, best);
        }
        let statistic = estimator.ratio(data, &mut ReducedRank::of(system), summit.height);
        let mut fit = Fit::new(layout, rank);
        estimator.read(data, &scratch.best, &mut fit.alpha, &mut fit.beta);
        estimator.anchor = Some([fit.alpha.clone(), fit.beta.clone()]);
        let (converged, vectors) = (summit.unconverged == 0.0, fit.beta.clone());
        Ok((estimator, DataFit { statistic, converged, fit, vectors }))
    }

    pub fn alpha_directions(&self) -> Vec<(usize, Vec<f64>)> {
        let Spaces { size, bases, directions, .. } = &self.spaces[Side::Alpha as usize];
        let owners = directions.iter().enumerate().flat_map(|(j, own)| own.clone().map(move |_| j));
        owners.zip(bases.chunks_exact(*size).map(<[f64]>::to_vec)).collect()
    }

    /// Sets up the problem of `sample`.
    #[inline(always)]
    fn pose<V: Lanes>(&self, sample: &Sample<V>, problem: &mut Problem<V>) {
        let (p, n1) = (self.layout.series, self.layout.n1());
        let [columns, rows] = &mut problem.c;
        for (i, row) in rows.chunks_exact_mut(n1).enumerate() {
            row.copy_from_slice(sample.l01().row(i));
        }
        solve_lower(sample.l00(), rows, n1);
        for i in 0..p {
            for j in 0..n1 {
                columns[j * p + i] = rows[i * n1 + j];
            }
        }
        for side in [Side::Alpha, Side::Beta] {
            let (own, bases) = (&self.spaces[side as usize], &mut problem.bases[side as usize]);
            standardize(sample, side, &own.bases, bases);
            for directions in &own.directions {
                let basis = &mut bases[directions.start * own.size..];
                orthonormalize_rows(basis, directions.len(), own.size);
            }
        }
        let bases = &problem.bases[Side::Beta as usize];
        let rows = problem.products.chunks_exact_mut(bases.len() / n1);
        for (products, direction) in rows.zip(bases.chunks_exact(n1)) {
            for (product, other) in products.iter_mut().zip(bases.chunks_exact(n1)) {
                *product = dot(direction, other);
            }
        }
    }

    /// The best of the starts that every sample gets. Its state is left in `scratch.best`.
    fn maximize<V: Lanes>(
        &self,
        sample: &Sample<V>,
        Scratch { problem, best }: &mut Scratch<V>,
        effort: (f64, usize),
    ) -> Summit<V> {
        V::enter(
            #[inline(always)]
            || {
                self.pose(sample, problem);
                let (spaces, nobs, mut summit) = (&self.spaces, self.layout.nobs, Summit::none());
                // A lane in which every start fails must not pass for one with the last sample's fit.
                best.fill(V::splat(f64::NAN));
                if let Some(anchor) = &self.anchor {
                    for side in [Side::Alpha, Side::Beta] {
                        let columns = factor(&mut problem.state, spaces, side);
                        standardize(sample, side, &anchor[side as usize], columns);
                    }
                    summit.challenge(problem, spaces, effort, nobs, best);
                }
                for side in [Side::Alpha, Side::Beta] {
                    problem.start_greedily(spaces, side);
                    summit.challenge(problem, spaces, effort, nobs, best);
                }
                summit
            },
        )
    }

    #[inline(always)]
    fn ratio<V: Lanes>(
        &self,
        sample: &Sample<V>,
        unrestricted: &mut ReducedRank<V>,
        height: V,
    ) -> V {
        unrestricted.solve_values(sample);
        let nobs = self.layout.nobs;
        let against_full_rank = -height.map(f64::ln) * V::splat(nobs as f64);
        not_negative(against_full_rank - unrestricted.against_unrestricted(self.rank, nobs))
    }

    #[inline(always)]
    fn read<V: Lanes>(&self, sample: &Sample<V>, state: &[V], alpha: &mut [V], beta: &mut [V]) {
        let (p, n1) = (self.layout.series, self.layout.n1());
        let (a, b) = state.split_at(self.rank * p);
        for (loadings, column) in alpha.chunks_exact_mut(p).zip(a.chunks_exact(p)) {
            for (i, loading) in loadings.iter_mut().enumerate() {
                *loading = dot(&sample.l00().row(i)[..=i], column);
            }
        }
        beta.copy_from_slice(b);
        for vector in beta.chunks_exact_mut(n1) {
            solve_lower_transposed(sample.l11(), vector);
        }
    }

    pub fn scratch<V: Lanes>(&self) -> Scratch<V> {
        let problem = Problem::new(&self.spaces);
        Scratch { best: problem.state.clone(), problem }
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
        self.read(sample, &scratch.best, alpha, beta);
    }
}
