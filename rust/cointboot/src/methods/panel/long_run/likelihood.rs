//! The pooled mean group estimator of Pesaran, Shin and Smith (1999).
//!
//! The likelihood depends only on the direction of the relation, and has several maxima. So Newton's
//! method climbs on the sphere, where a slope can pass through infinity, from several starts.

use lanes::linalg::{View, cholesky, dot, solve_lower, solve_lower_transposed};
use nalgebra::{DMatrix, DVector};

use super::slopes::Pooled;

const MOST_STEPS: usize = 200;
/// The length of a step, in radians, at which a climb ends.
const SETTLED: f64 = 1e-9;

/// One unit's moments, net of its short run.
struct Moments {
    nobs: f64,
    /// Of the regressors' and the dependent series' levels.
    levels: DMatrix<f64>,
    /// Of those with the dependent change, and of that change with itself.
    products: DVector<f64>,
    squares: f64,
    /// The residuals' squares if the unit has slopes of its own.
    least_squares: f64,
}

pub(super) struct Likelihood {
    units: Vec<Moments>,
    /// The factor of the pooled moments of the levels. Directions are in its coordinates.
    metric: DMatrix<f64>,
    /// For each unit, its weight and the levels' moments: negative as they are, and positive given
    /// the change. The loss is the weighted sum of the logarithms of their quadratic forms.
    forms: Vec<(f64, DMatrix<f64>)>,
}

/// A local maximum.
pub(super) struct Maximum {
    direction: DVector<f64>,
    pub loglik: f64,
}

impl Likelihood {
    /// From each unit's rows, and the factor of its levels and its change.
    pub fn new(factors: impl Iterator<Item = (usize, DMatrix<f64>)>) -> Option<Self> {
        let units = Vec::from_iter(factors.map(|(nobs, lower)| {
            let (all, size) = (&lower * lower.transpose(), lower.nrows() - 1);
            let levels = all.view((0, 0), (size, size)).into_owned();
            let products = all.column(size).rows(0, size).into_owned();
            Moments {
                nobs: nobs as f64,
                levels,
                products,
                squares: all[(size, size)],
                least_squares: lower[(size, size)].powi(2),
            }
        }));
        let pooled: DMatrix<f64> = units.iter().map(|unit| &unit.levels / unit.squares).sum();
        let metric = pooled.cholesky()?.unpack();
        let (inverse, mut forms) = (metric.clone().try_inverse()?, Vec::new());
        for unit in &units {
            let (levels, products) =
                (&inverse * &unit.levels * inverse.transpose(), &inverse * &unit.products);
            forms
                .push((unit.nobs / 2.0, &levels - &products * products.transpose() / unit.squares));
            forms.push((-unit.nobs / 2.0, levels));
        }
        Some(Self { units, metric, forms })
    }

    /// The loss in a direction, with its gradient and its Hessian.
    fn loss(&self, direction: &[f64]) -> (f64, Vec<f64>, Vec<f64>) {
        let size = direction.len();
        let (mut loss, mut gradient, mut hessian) = (0.0, vec![0.0; size], vec![0.0; size * size]);
        let mut image = vec![0.0; size];
        for (weight, form) in &self.forms {
            let rows = form.as_slice().chunks_exact(size);
            image.iter_mut().zip(rows).for_each(|(to, row)| *to = dot(row, direction));
            let value = dot(&image, direction);
            let (slope, bend) = (2.0 * weight / value, 2.0 / value);
            loss += weight * value.ln();
            for i in 0..size {
                gradient[i] += slope * image[i];
                for j in 0..=i {
                    hessian[i * size + j] +=
                        slope * (form[i * size + j] - bend * image[i] * image[j]);
                }
            }
        }
        (loss, gradient, hessian)
    }

    fn climb(&self, start: DVector<f64>) -> Maximum {
        let (mut direction, size) = (start.normalize(), start.len());
        let nobs: f64 = self.units.iter().map(|unit| unit.nobs).sum();
        let ((mut loss, mut gradient, mut hessian), mut damping) =
            (self.loss(direction.as_slice()), 0.0);
        for _ in 0..MOST_STEPS {
            // The Hessian within the tangent plane, made regular along the direction itself.
            let mut system = Vec::from_iter((0..size * size).map(|at| {
                let (i, j) = (at / size, at % size);
                let tangent = hessian[at] + gradient[i] * direction[j] + direction[i] * gradient[j];
                tangent + nobs * direction[i] * direction[j] + if i == j { damping } else { 0.0 }
            }));
            let mut step = gradient.clone();
            if cholesky(&mut system, size) > 0.0 {
                solve_lower(View::new(&system, size, size), &mut step, 1);
                solve_lower_transposed(View::new(&system, size, size), &mut step);
                let next = (&direction - DVector::from_column_slice(&step)).normalize();
                if dot(&step, &step).sqrt() < SETTLED {
                    break;
                }
                let found = self.loss(next.as_slice());
                if found.0 <= loss + 1e-13 * nobs {
                    (direction, (loss, gradient, hessian), damping) = (next, found, damping / 8.0);
                    continue;
                }
            }
            damping = (8.0 * damping).max(1e-3 * nobs);
        }
        let each = |unit: &Moments| {
            unit.nobs / 2.0 * ((std::f64::consts::TAU * unit.squares / unit.nobs).ln() + 1.0)
        };
        Maximum { direction, loglik: -loss - self.units.iter().map(each).sum::<f64>() }
    }

    /// The distinct maxima that are reached from these slopes and from the axes, the highest first.
    pub fn maxima<'s>(&self, starts: impl Iterator<Item = &'s [f64]>) -> Vec<Maximum> {
        let size = self.metric.nrows();
        let given = starts.map(|slopes| self.metric.tr_mul(&relation(slopes)));
        let axes = (0..size).map(|axis| DVector::from_fn(size, |i, _| f64::from(i == axis)));
        let mut found: Vec<Maximum> = Vec::new();
        for maximum in given.chain(axes).map(|start| self.climb(start)) {
            let is_new =
                found.iter().all(|old| old.direction.dot(&maximum.direction).abs() < 1.0 - 1e-8);
            found.extend((is_new && maximum.loglik.is_finite()).then_some(maximum));
        }
        found.sort_by(|a, b| b.loglik.total_cmp(&a.loglik));
        found
    }

    /// The likelihood ratio of each unit's own slopes against the common ones.
    pub fn against_own_slopes(&self, maximum: &Maximum) -> f64 {
        let own =
            self.units.iter().map(|unit| unit.nobs * (unit.least_squares / unit.squares).ln());
        2.0 * self.loss(maximum.direction.as_slice()).0 - own.sum::<f64>()
    }

    pub fn slopes(&self, maximum: &Maximum) -> Vec<f64> {
        let vector = self.metric.tr_solve_lower_triangular_unchecked(&maximum.direction);
        let m = vector.len() - 1;
        (0..m).map(|j| -vector[j] / vector[m]).collect()
    }

    /// The slopes with their covariance, and each unit's adjustment.
    pub fn at(&self, maximum: &Maximum) -> Option<(Pooled, Vec<f64>)> {
        let slopes = self.slopes(maximum);
        let (m, vector, mut adjustments) = (slopes.len(), relation(&slopes), Vec::new());
        let mut information = DMatrix::zeros(m, m);
        for unit in &self.units {
            let (image, product) = (&unit.levels * &vector, unit.products.dot(&vector));
            let (squares, own) = (image.dot(&vector), image.rows(0, m));
            let adjustment = product / squares;
            let weight = adjustment.powi(2) * unit.nobs / (unit.squares - adjustment * product);
            information +=
                (unit.levels.view((0, 0), (m, m)) - own * own.transpose() / squares) * weight;
            adjustments.push(adjustment);
        }
        let covariance = information.cholesky()?.inverse();
        Some((Pooled { slopes: slopes.into(), covariance }, adjustments))
    }
}

/// The weights on the regressors and the dependent series.
fn relation(slopes: &[f64]) -> DVector<f64> {
    DVector::from_iterator(slopes.len() + 1, slopes.iter().map(|slope| -slope).chain([1.0]))
}
