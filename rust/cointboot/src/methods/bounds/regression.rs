//! The conditional equation by least squares on a whole path, for the samples that have no moments
//! of a VECM: those with rises and falls, and those of intervals.

use lanes::Lanes;
use lanes::columns::gram_schmidt;
use lanes::linalg::{View, dot, orthonormalize_rows, solve_lower, solve_lower_transposed};
use resample::Kind;

use super::variables::{Variable, Variables};
use crate::Model;

/// The levels of the equation's columns, one column after another. Each series has a size near 1.
pub(super) struct Columns;

impl Kind for Columns {
    type Sample<V: Lanes> = Vec<V>;
}

/// Weights on the coefficients, by their places.
pub(super) type Sum = Vec<(usize, f64)>;

pub(super) struct Regression {
    pub variables: Variables,
    /// The first row of the regression, and one past the last.
    pub first: usize,
    pub rows: usize,
    dependent: usize,
    /// The values of the fixed variables, which come first.
    pub fixed: Vec<Vec<f64>>,
}

/// A regression on one sample in each lane.
pub(super) struct Solved<V> {
    /// Orthonormal, with the dependent change last.
    pub columns: Vec<V>,
    lower: Vec<V>,
    pub coefficients: Vec<V>,
    /// The residuals' sum of squares, and that over the degrees of freedom.
    pub squares: V,
    pub variance: V,
}

impl Regression {
    /// The `model` has the equation's columns as its series.
    pub fn new(model: &Model, orders: &[usize], first: usize) -> Self {
        let (variables, rows) = (Variables::new(model, orders), model.data.values.nrows());
        let fixed = variables.all[..variables.restricted.end].iter().map(|variable| {
            let values = Vec::from_iter((0..rows).map(|row| variable.at(model, row)));
            let size = values.iter().fold(f64::MIN_POSITIVE, |most, value| value.abs().max(most));
            values.iter().map(|value| value / size).collect()
        });
        Self { fixed: fixed.collect(), variables, first, rows, dependent: orders.len() - 1 }
    }

    pub fn size(&self) -> usize {
        self.variables.all.len()
    }

    pub fn nobs(&self) -> usize {
        self.rows - self.first
    }

    pub fn room<V: Lanes>(&self) -> Solved<V> {
        let (count, zero) = (self.size() + 1, V::zero());
        Solved {
            columns: vec![zero; count * self.nobs()],
            lower: vec![zero; count * count],
            coefficients: vec![zero; self.size()],
            squares: zero,
            variance: zero,
        }
    }

    pub fn solve<V: Lanes>(&self, levels: &[V], solved: &mut Solved<V>) {
        V::enter(
            #[inline(always)]
            || {
                let (size, nobs) = (self.size(), self.nobs());
                let from =
                    |series: usize, lag: usize| &levels[series * self.rows + self.first - lag..];
                let change = Variable::Change { series: self.dependent, lag: 0 };
                for (j, column) in solved.columns.chunks_exact_mut(nobs).enumerate() {
                    match *self.variables.all.get(j).unwrap_or(&change) {
                        Variable::Fixed(_) => {
                            let values = &self.fixed[j][self.first..];
                            column.iter_mut().zip(values).for_each(|(to, &x)| *to = V::splat(x));
                        }
                        Variable::Level { series, lag } => {
                            column.copy_from_slice(&from(series, lag)[..nobs]);
                        }
                        Variable::Change { series, lag } => {
                            let pairs = from(series, lag).iter().zip(from(series, lag + 1));
                            column
                                .iter_mut()
                                .zip(pairs)
                                .for_each(|(to, (&now, &before))| *to = now - before);
                        }
                    }
                }
                gram_schmidt(&mut solved.columns, nobs, &mut solved.lower);
                let lower = View::new(&solved.lower, size + 1, size + 1);
                solved.coefficients.copy_from_slice(&lower.row(size)[..size]);
                solve_lower_transposed(lower.block(0, 0, size, size), &mut solved.coefficients);
                solved.squares = lower.at(size, size) * lower.at(size, size);
                solved.variance = solved.squares / V::splat((nobs - size) as f64);
            },
        )
    }
}

impl<V: Lanes> Solved<V> {
    /// The factor of the regressors' moments.
    #[inline(always)]
    pub fn factor(&self) -> View<'_, V> {
        let size = self.coefficients.len();
        View::new(&self.lower, size + 1, size + 1).block(0, 0, size, size)
    }

    /// The standard error of a function of the coefficients. Its `gradient` is used up.
    #[inline(always)]
    pub fn standard_error(&self, gradient: &mut [V]) -> V {
        solve_lower(self.factor(), gradient, 1);
        (dot(gradient, gradient) * self.variance).sqrt()
    }

    /// The sums as weights on the orthonormalised regressors, one sum after another.
    #[inline(always)]
    pub fn directions(&self, sums: &[Sum]) -> Vec<V> {
        let size = self.coefficients.len();
        let mut rows = vec![V::zero(); sums.len() * size];
        for (row, sum) in rows.chunks_exact_mut(size).zip(sums) {
            sum.iter().for_each(|&(j, weight)| row[j] = V::splat(weight));
            solve_lower(self.factor(), row, 1);
        }
        rows
    }

    /// The Wald statistic of the hypothesis that all the sums are zero.
    pub fn wald(&self, sums: &[Sum]) -> V {
        V::enter(
            #[inline(always)]
            || {
                let (size, mut rows) = (self.coefficients.len(), self.directions(sums));
                orthonormalize_rows(&mut rows, sums.len(), size);
                let (explained, mut total) = (&self.lower[size * (size + 1)..], V::zero());
                for row in rows.chunks_exact(size) {
                    let score = dot(row, explained);
                    total = score.mul_add(score, total);
                }
                total / self.variance
            },
        )
    }
}
