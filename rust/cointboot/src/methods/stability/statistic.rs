//! The recursive statistics of Hansen and Johansen (1999). Every sample estimates the short run
//! afresh: held at the whole sample's estimate, it would soak up much of a break.
//!
//! Each row is taken to the coordinates in which the whole design is orthonormal. There `R1` is a
//! vector `x`, and `R0` is `A x + e` for `A = L00⁻¹ L01`. With `v` and `w` the singular vectors of
//! `A`, a relation is `v'x` and its error `w'e`.

use lanes::Lanes;
use lanes::columns::project_out;
use lanes::eigen::jacobi_svd;
use lanes::linalg::{cholesky, dot, orthonormalize_rows, solve_lower, subtract_multiple};
use lanes::long_run::{long_run_squares, newey_west_bandwidth};
use models::generate::vecm::{Paths, SampleStatistic};
use models::kernels::ReducedRank;
use models::model::{Sample, System};

/// The diagonal that the factor starts from; the whole sample's is 1. A dummy that has not yet moved
/// then drops out, where it would make the early samples singular.
const RIDGE: f64 = 1e-9;
/// An equation whose residuals are shorter than this fits exactly.
const SMALLEST_RESIDUAL: f64 = 1e-6;

/// The columns of its draws are the suprema of the joint statistic, of beta's and of the eigenvalues'.
pub(super) struct Fluctuations<'a> {
    pub system: &'a System,
    pub rank: usize,
    /// The rows of the shortest sample.
    pub base: usize,
}

pub(super) struct Scratch<V> {
    /// `A`, a row an equation.
    slopes: Vec<V>,
    /// The rows `v` and `w`, and the squared singular values.
    right: Vec<V>,
    left: Vec<V>,
    mu: Vec<V>,
    row: Vec<V>,
    /// Only its factor is used: that of the rows so far.
    so_far: Sample<V>,
    solution: ReducedRank<V>,
    /// Room for the fit of those rows with beta known.
    relations: Vec<V>,
    unused: Vec<V>,
    gram: Vec<V>,
    /// Each row's influence on the sum of `ln mu`.
    influence: Vec<V>,
    /// The statistics, for each sample from the shortest to the whole.
    pub beta: Vec<V>,
    pub eigenvalues: Vec<V>,
}

impl Fluctuations<'_> {
    /// Fills the paths of the scratch. `visit` gets each sample's leading `lambda / (1 - lambda)`.
    #[inline(always)]
    pub fn recurse<V: Lanes>(
        &self,
        sample: &Sample<V>,
        scratch: &mut Scratch<V>,
        mut visit: impl FnMut(&[V]),
    ) {
        let nobs = self.system.layout.nobs;
        self.start(sample, scratch);
        for t in 0..nobs {
            self.add_row(sample, t, scratch);
            let Some(at) = (t + 1).checked_sub(self.base) else { continue };
            scratch.solution.solve_values(&scratch.so_far);
            let share = V::splat((t + 1) as f64 / nobs as f64);
            scratch.beta[at] = share * self.known_beta_ratio(t + 1, scratch);
            let mu = &scratch.solution.mu[..self.rank];
            let mut ratio = V::splat(1.0);
            for (&now, &whole) in mu.iter().zip(&scratch.mu) {
                ratio *= now / whole;
            }
            for i in 0..self.system.layout.series {
                let pivot = scratch.so_far.l00().at(i, i);
                ratio = V::select_lt(pivot, V::splat(SMALLEST_RESIDUAL), V::splat(f64::NAN), ratio);
            }
            scratch.eigenvalues[at] = share * ratio.map(f64::ln).abs();
            visit(mu);
        }
        let standard_error =
            long_run_squares(&scratch.influence, newey_west_bandwidth(nobs)).sqrt();
        for value in &mut scratch.eigenvalues {
            *value = *value / standard_error;
        }
    }

    /// Solves the whole sample's problem, and empties the recursive one.
    #[inline(always)]
    fn start<V: Lanes>(&self, sample: &Sample<V>, scratch: &mut Scratch<V>) {
        let (p, n1) = (self.system.layout.series, self.system.layout.n1());
        for (i, row) in scratch.slopes.chunks_exact_mut(n1).enumerate() {
            row.copy_from_slice(sample.l01().row(i));
        }
        solve_lower(sample.l00(), &mut scratch.slopes, n1);
        scratch.right.copy_from_slice(&scratch.slopes);
        jacobi_svd(&mut scratch.right, n1, &mut scratch.mu);
        for j in 0..self.rank {
            let (vector, root) = (&mut scratch.right[j * n1..][..n1], scratch.mu[j].sqrt());
            for value in vector.iter_mut() {
                *value = *value / root;
            }
            for i in 0..p {
                scratch.left[j * p + i] = dot(vector, &scratch.slopes[i * n1..]) / root;
            }
        }
        scratch.so_far.factor.fill(V::zero());
        for diagonal in scratch.so_far.factor.iter_mut().step_by(scratch.row.len() + 1) {
            *diagonal = V::splat(RIDGE);
        }
    }

    /// The likelihood ratio, in the `rows` so far, of the hypothesis that beta is the whole sample's.
    #[inline(always)]
    fn known_beta_ratio<V: Lanes>(&self, rows: usize, scratch: &mut Scratch<V>) -> V {
        let (p, n1, r) = (self.system.layout.series, self.system.layout.n1(), self.rank);
        let Scratch { so_far, right, relations, unused, gram, solution, .. } = scratch;
        relations.fill(V::zero());
        for (relation, vector) in relations.chunks_exact_mut(n1).zip(right.chunks_exact(n1)) {
            for i in 0..n1 {
                subtract_multiple(&mut relation[..=i], -vector[i], so_far.l11().row(i));
            }
        }
        orthonormalize_rows(relations, r, n1);
        // What the known relations leave of the slopes adds to the residuals' covariance.
        for (i, row) in unused.chunks_exact_mut(n1).enumerate() {
            row.copy_from_slice(so_far.l01().row(i));
            project_out(relations, row, |_, _| {});
        }
        solve_lower(so_far.l00(), unused, n1);
        for i in 0..p {
            for j in 0..=i {
                gram[i * p + j] = dot(&unused[i * n1..][..n1], &unused[j * n1..]);
            }
            gram[i * p + i] += V::splat(1.0);
        }
        cholesky(gram, p);
        let mut ratio = V::splat(1.0);
        for i in 0..p {
            ratio *= gram[i * p + i] * gram[i * p + i];
        }
        for &mu in &solution.mu[r..] {
            ratio = ratio / (V::splat(1.0) + mu);
        }
        // Rounding alone can take it below 1.
        ratio.max(V::splat(1.0)).map(f64::ln) * V::splat(rows as f64)
    }

    #[inline(always)]
    fn add_row<V: Lanes>(&self, sample: &Sample<V>, t: usize, scratch: &mut Scratch<V>) {
        let layout = self.system.layout;
        let (p, n1) = (layout.series, layout.n1());
        sample.design_row(&self.system.fixed, t, &mut scratch.row);
        if let Some(scales) = &self.system.scales {
            for value in &mut scratch.row {
                *value *= V::splat(scales[t]);
            }
        }
        solve_lower(sample.l(), &mut scratch.row, 1);
        let (x, e) = scratch.row[layout.n2()..].split_at_mut(n1);
        let mut influence = V::zero();
        for j in 0..self.rank {
            let vector = &scratch.right[j * n1..];
            let (relation, error) = (dot(x, vector), dot(e, &scratch.left[j * p..]));
            // mu is the squared slope, times the relation's variance, over the error's.
            influence += V::splat(2.0) * relation * error / scratch.mu[j].sqrt()
                + relation * relation
                - error * error;
        }
        scratch.influence[t] = influence;
        for (value, slopes) in e.iter_mut().zip(scratch.slopes.chunks_exact(n1)) {
            *value += dot(slopes, x);
        }
        rotate_in(&mut scratch.so_far.factor, &mut scratch.row);
    }
}

/// Adds `row row'` to `L L'`, by Givens rotations of the square `lower`. The row is used up.
#[inline(always)]
fn rotate_in<V: Lanes>(lower: &mut [V], row: &mut [V]) {
    let size = row.len();
    for j in 0..size {
        let pivot = lower[j * size + j];
        let length = pivot.mul_add(pivot, row[j] * row[j]).sqrt();
        let inverse = V::splat(1.0) / length;
        let (cosine, sine) = (pivot * inverse, row[j] * inverse);
        lower[j * size + j] = length;
        for i in j + 1..size {
            let entry = lower[i * size + j];
            lower[i * size + j] = cosine.mul_add(entry, sine * row[i]);
            row[i] = sine.neg_mul_add(entry, cosine * row[i]);
        }
    }
}

/// Beta's statistic behaves as a sum of squared standardised fluctuations, and the eigenvalues add one more.
#[inline(always)]
pub(super) fn joint<V: Lanes>(beta: V, eigenvalues: V) -> V {
    eigenvalues.mul_add(eigenvalues, beta)
}

impl SampleStatistic for Fluctuations<'_> {
    fn design(&self) -> &System {
        self.system
    }
}

impl resample::Statistic for Fluctuations<'_> {
    type Kind = Paths;
    type Scratch<V: Lanes> = Scratch<V>;

    fn width(&self) -> usize {
        3
    }

    fn cost(&self) -> f64 {
        self.system.layout.nobs as f64 * self.design().layout.rank_cost()
    }

    fn footprint(&self) -> usize {
        (2 * self.system.layout.series + 3) * self.design().layout.rows()
    }

    fn scratch<V: Lanes>(&self) -> Scratch<V> {
        let (layout, zeros) = (self.system.layout, |length| vec![V::zero(); length]);
        let (p, n1, samples) = (layout.series, layout.n1(), layout.nobs + 1 - self.base);
        Scratch {
            slopes: zeros(p * n1),
            right: zeros(p * n1),
            left: zeros(self.rank * p),
            mu: zeros(p),
            row: zeros(layout.columns()),
            so_far: Sample::holding(layout, 0),
            solution: ReducedRank::new(layout),
            relations: zeros(self.rank * n1),
            unused: zeros(p * n1),
            gram: zeros(p * p),
            influence: zeros(layout.nobs),
            beta: zeros(samples),
            eigenvalues: zeros(samples),
        }
    }

    fn compute<V: Lanes>(&self, sample: &Sample<V>, scratch: &mut Scratch<V>, out: &mut [V]) {
        V::enter(
            #[inline(always)]
            || {
                self.recurse(sample, scratch, |_| {});
                out.fill(V::zero());
                for (&beta, &eigenvalues) in scratch.beta.iter().zip(&scratch.eigenvalues) {
                    let values = [joint(beta, eigenvalues), beta, eigenvalues];
                    for (largest, value) in out.iter_mut().zip(values) {
                        // Multiplying keeps a value that is not finite from being passed over.
                        *largest = largest.max(value) + value * V::zero();
                    }
                }
            },
        )
    }
}
