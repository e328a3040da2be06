//! Standard errors from the curvature of the likelihood.
//!
//! Those of the other parameters take beta as known, since it converges faster than they do when b
//! is above a half (Johansen and Nielsen 2012). Beta's own come from the whole Hessian.

use nalgebra::{DMatrix, DVector};

use super::filtered::Series;
use super::likelihood::with_level;
use super::search::{BOUNDS, Orders};
use crate::model::{Subspace, System};

/// The step in d and b, and the change in the residuals that a step in a coefficient makes.
const ORDER_STEP: f64 = 1e-3;
const STEP: f64 = 1e-4;
/// A direction with less curvature than this for each row is flat.
const FLAT: f64 = 1e-8;

/// The Gammas, then alpha, beta and mu.
pub type Coefficients = Vec<DMatrix<f64>>;

/// One entry of `Coefficients` can move in this direction.
struct Direction {
    matrix: usize,
    user: DMatrix<f64>,
    working: DMatrix<f64>,
}

pub struct Curvature<'a> {
    pub series: &'a Series<'a>,
    pub system: &'a System,
    pub orders: Orders,
    pub at: (f64, f64),
    /// In the user's coordinates, but mu in working ones, from the series' origin.
    pub estimates: &'a Coefficients,
    /// Where each column of alpha and of beta is free to move.
    pub free: [Vec<&'a Subspace>; 2],
}

fn residual_map(coefficients: &Coefficients) -> DMatrix<f64> {
    let [gammas @ .., alpha, beta, mu] = &coefficients[..] else {
        unreachable!("there are at least three")
    };
    let (p, pi) = (mu.len(), alpha * beta.transpose());
    let mut map = DMatrix::zeros(p, (gammas.len() + 2) * p);
    for (block, matrix) in gammas.iter().chain([&pi, &-DMatrix::identity(p, p)]).enumerate() {
        map.columns_mut(block * p, p).copy_from(&-matrix);
    }
    with_level(map, &mu.column(0).into_owned())
}

/// Minus the log likelihood, and its derivative by each of the coefficients.
fn slope(
    coefficients: &Coefficients,
    moments: &DMatrix<f64>,
    nobs: f64,
) -> Option<(f64, Coefficients)> {
    let [gammas @ .., alpha, beta, mu] = &coefficients[..] else { return None };
    let (map, p, blocks) = (residual_map(coefficients), mu.len(), gammas.len() + 2);
    let products = &map * moments;
    let root = (&products * map.transpose()).cholesky()?;
    let by_map = root.solve(&products) * nobs;
    let by_constant = |block: usize| by_map.column(blocks * p + block);
    let by_block =
        |block: usize| by_constant(block) * mu.transpose() - by_map.columns(block * p, p);
    let (by_pi, mut by_mu) = (by_block(gammas.len()), DMatrix::zeros(p, 1));
    for block in 0..blocks {
        by_mu -= map.columns(block * p, p).tr_mul(&by_constant(block));
    }
    let long_run = [&by_pi * beta, by_pi.tr_mul(alpha), by_mu];
    Some((
        0.5 * nobs * root.ln_determinant(),
        (0..gammas.len()).map(by_block).chain(long_run).collect(),
    ))
}

impl Curvature<'_> {
    fn to_working(
        &self,
        matrix: usize,
        user: &DMatrix<f64>,
        unwhiten: &DMatrix<f64>,
    ) -> DMatrix<f64> {
        match self.estimates.len() - matrix {
            1 | 3 => &self.system.whiten * user,
            2 => unwhiten.tr_mul(user),
            _ => &self.system.whiten * user * unwhiten,
        }
    }

    fn directions(&self, unwhiten: &DMatrix<f64>) -> Vec<Direction> {
        let (count, whole) = (self.estimates.len(), Subspace::whole(self.series.count()));
        let mut directions = Vec::new();
        for (matrix, values) in self.estimates.iter().enumerate() {
            for column in 0..values.ncols() {
                let space = match count - matrix {
                    1 if !self.series.frame.mean => continue,
                    2 => self.free[1][column],
                    3 => self.free[0][column],
                    _ => &whole,
                };
                for vector in &space.basis {
                    let mut user = values * 0.0;
                    user.column_mut(column).copy_from_slice(vector);
                    directions.push(Direction {
                        matrix,
                        working: self.to_working(matrix, &user, unwhiten),
                        user,
                    });
                }
            }
        }
        directions
    }

    /// The errors of (d, b) and of the coefficients: 0 for what is imposed, and NaN on a bound or
    /// where the likelihood is flat.
    pub fn errors(&self) -> Option<((f64, f64), Coefficients)> {
        let (series, unwhiten, count) = (self.series, self.system.unwhiten(), self.estimates.len());
        let (nobs, lags) = (series.nobs() as f64, count - 2);
        let mut here = self.estimates.clone();
        for matrix in 0..count - 1 {
            here[matrix] = self.to_working(matrix, &here[matrix], &unwhiten);
        }
        let moved = |direction: &Direction, by: f64| {
            let mut there = here.clone();
            there[direction.matrix] += &direction.working * by;
            there
        };
        // Each direction gets the length that changes the residuals by their own size.
        let (moments, mut directions) =
            (series.moments(self.at, lags).matrix, self.directions(&unwhiten));
        for direction in &mut directions {
            let unit = here[direction.matrix].norm().max(1e-3) / direction.working.norm();
            let change = residual_map(&moved(direction, unit)) - residual_map(&here);
            let length = unit / ((&change * &moments).dot(&change) / nobs).max(1e-12).sqrt();
            direction.working *= length;
            direction.user *= length;
        }
        let along = |coefficients: &Coefficients, moments: &DMatrix<f64>| {
            let gradient = slope(coefficients, moments, nobs)?.1;
            let component =
                |direction: &Direction| gradient[direction.matrix].dot(&direction.working);
            Some(DVector::from_iterator(directions.len(), directions.iter().map(component)))
        };

        let x = self.orders.coordinates(self.at);
        let inside: Vec<usize> =
            (0..x.len()).filter(|&i| BOUNDS.0 < x[i] && x[i] < BOUNDS.1).collect();
        let shifted = |steps: &[(usize, f64)]| {
            let mut x = x.clone();
            steps.iter().for_each(|&(i, sign)| x[i] += sign * ORDER_STEP);
            series.moments(self.orders.at(x.as_slice()), lags).matrix
        };
        let (own, size) = (directions.len(), directions.len() + inside.len());
        let mut hessian = DMatrix::zeros(size, size);
        for (j, direction) in directions.iter().enumerate() {
            let change = along(&moved(direction, STEP), &moments)?
                - along(&moved(direction, -STEP), &moments)?;
            hessian.view_mut((0, j), (own, 1)).copy_from(&(change / (2.0 * STEP)));
        }
        for (j, &order) in (own..).zip(&inside) {
            let change = along(&here, &shifted(&[(order, 1.0)]))?
                - along(&here, &shifted(&[(order, -1.0)]))?;
            hessian.view_mut((0, j), (own, 1)).copy_from(&(change / (2.0 * ORDER_STEP)));
            for (i, &other) in (own..=j).zip(&inside) {
                for (a, b) in [(1.0, 1.0), (1.0, -1.0), (-1.0, 1.0), (-1.0, -1.0)] {
                    let loss = slope(&here, &shifted(&[(order, a), (other, b)]), nobs)?.0;
                    hessian[(i, j)] += a * b * loss / (2.0 * ORDER_STEP).powi(2);
                }
            }
        }
        hessian.fill_lower_triangle_with_upper_triangle();

        let is_beta = |j: usize| j < own && directions[j].matrix == count - 2;
        let known_beta =
            Inverse::new(&hessian, (0..size).filter(|&j| !is_beta(j)).collect(), nobs)?;
        let whole = Inverse::new(&hessian, (0..size).collect(), nobs)?;
        let errors = self.estimates.iter().enumerate().map(|(matrix, values)| {
            let inverse = if matrix == count - 2 { &whole } else { &known_beta };
            let places: Vec<usize> = (0..own).filter(|&j| directions[j].matrix == matrix).collect();
            values.map_with_location(|row, column, _| {
                inverse.error(places.iter().map(|&j| (j, directions[j].user[(row, column)])))
            })
        });
        let mut of_orders = vec![f64::NAN; x.len()];
        for (j, &order) in (own..).zip(&inside) {
            of_orders[order] = known_beta.error([(j, 1.0)].into_iter());
        }
        let orders = match self.orders {
            Orders::Given(..) => Orders::Given(0.0, 0.0),
            Orders::GivenD(_) => Orders::GivenD(0.0),
            Orders::GivenB(_) => Orders::GivenB(0.0),
            estimated => estimated,
        };
        Some((orders.at(&of_orders), errors.collect()))
    }
}

/// The inverse of a part of the Hessian, by its eigenvalues.
struct Inverse {
    places: Vec<usize>,
    vectors: DMatrix<f64>,
    /// None for a direction in which the likelihood does not fall.
    values: Vec<Option<f64>>,
}

impl Inverse {
    fn new(hessian: &DMatrix<f64>, places: Vec<usize>, nobs: f64) -> Option<Self> {
        let part = hessian.select_rows(&places).select_columns(&places);
        if places.is_empty() {
            return Some(Self { places, vectors: part, values: Vec::new() });
        }
        let eigen = part.try_symmetric_eigen(f64::EPSILON, 100 * places.len())?;
        let values =
            eigen.eigenvalues.iter().map(|&value| (value > FLAT * nobs).then_some(value)).collect();
        Some(Self { places, vectors: eigen.eigenvectors.transpose(), values })
    }

    /// Of a weighted sum of directions.
    fn error(&self, weights: impl Iterator<Item = (usize, f64)>) -> f64 {
        let mut loadings = DVector::zeros(self.places.len());
        for (j, weight) in weights.filter(|term| term.1 != 0.0) {
            loadings.axpy(
                weight,
                &self.vectors.column(self.places.partition_point(|&at| at < j)),
                1.0,
            );
        }
        let (mut variance, mut flat) = (0.0, 0.0);
        for (loading, value) in loadings.iter().zip(&self.values) {
            match value {
                Some(value) => variance += loading * loading / value,
                None => flat += loading * loading,
            }
        }
        if flat > 1e-6 * loadings.norm_squared() { f64::NAN } else { variance.sqrt() }
    }
}
