//! The impact matrix of highest likelihood among those that obey some zeros.
//!
//! The impact matrix is the covariance's Cholesky factor times a matrix M, which is orthogonal if the
//! zeros allow. Each column of M lies in a space of its own.

use lanes::Lanes;
use models::estimate::var::Var;
use nalgebra::{DMatrix, DVector};

use super::Zeros;

/// A restriction with less than this length outside the span of the others repeats them.
const REPEATED: f64 = 1e-8;
const MOST_STEPS: usize = 500;
const SETTLED: f64 = 1e-10;

/// What the reduced form says of the shocks, among series whose errors have a variance near 1.
pub(super) struct Reduced {
    pub lower: DMatrix<f64>,
    pub long_run: DMatrix<f64>,
}

impl Reduced {
    /// Of each lane. None where the covariance or the long run does not exist.
    pub fn of<V: Lanes>(var: &Var<V>) -> Vec<Option<Self>> {
        let ((long_run, pivot), p) = (var.long_run_impact(), var.series);
        let of_lane = |lane| {
            let matrix = |values: &[V]| DMatrix::from_fn(p, p, |i, j| values[i * p + j].get(lane));
            let lower = matrix(&var.sigma).cholesky()?.unpack();
            (pivot.get(lane) > 1e-10).then(|| Self { lower, long_run: matrix(&long_run) })
        };
        (0..V::N).map(of_lane).collect()
    }

    /// An orthonormal basis for each column of M, of these `sizes` if they are known.
    pub fn spaces(&self, zeros: &Zeros, sizes: Option<&[usize]>) -> Vec<DMatrix<f64>> {
        let (p, lasting) = (self.lower.nrows(), &self.long_run * &self.lower);
        let space = |shock: usize| {
            let rows = |zeros: &[(usize, usize)], of: &DMatrix<f64>| {
                let own = zeros.iter().filter(|zero| zero.1 == shock);
                Vec::from_iter(own.map(|zero| of.row(zero.0).transpose()))
            };
            let mut basis = Vec::new();
            let restrictions = [rows(&zeros.impact, &self.lower), rows(&zeros.long_run, &lasting)];
            extend(&mut basis, restrictions.concat(), sizes.map(|sizes| p - sizes[shock]));
            let (count, axis) = (basis.len(), |j| DVector::from_fn(p, |i, _| f64::from(i == j)));
            extend(&mut basis, (0..p).map(axis).collect(), Some(p));
            DMatrix::from_fn(p, p - count, |i, j| basis[count + j][i])
        };
        (0..p).map(space).collect()
    }
}

/// Extends an orthonormal basis by the longest of the `candidates`, to a `size` or to their span.
fn extend(basis: &mut Vec<DVector<f64>>, mut candidates: Vec<DVector<f64>>, size: Option<usize>) {
    let mut used = 0;
    while size != Some(basis.len()) {
        for direction in &basis[used..] {
            candidates.iter_mut().for_each(|x| x.axpy(-x.dot(direction), direction, 1.0));
        }
        used = basis.len();
        match candidates.iter().max_by(|a, b| a.norm_squared().total_cmp(&b.norm_squared())) {
            Some(longest) if size.is_some() || longest.norm() > REPEATED => {
                basis.push(longest.normalize())
            }
            _ => return,
        }
    }
}

/// The M nearest to `guess` whose columns lie in their spaces and have length 1.
pub(super) fn projected(spaces: &[DMatrix<f64>], guess: &DMatrix<f64>) -> DMatrix<f64> {
    let column =
        |(j, space): (usize, &DMatrix<f64>)| (space * space.tr_mul(&guess.column(j))).normalize();
    DMatrix::from_columns(&Vec::from_iter(spaces.iter().enumerate().map(column)))
}

/// Takes the shocks from the most restricted on, each as orthogonal to those before as it can be.
/// That solves zeros that are recursive (Rubio-Ramírez, Waggoner and Zha 2010).
pub(super) fn recursive(spaces: &[DMatrix<f64>]) -> DMatrix<f64> {
    let mut order = Vec::from_iter(0..spaces.len());
    order.sort_by_key(|&j| spaces[j].ncols());
    let mut found = DMatrix::zeros(spaces.len(), spaces.len());
    for j in order {
        let overlap = spaces[j].tr_mul(&found);
        if let Some(solved) =
            (&overlap * overlap.transpose()).try_symmetric_eigen(f64::EPSILON, 200)
        {
            found.set_column(
                j,
                &(&spaces[j] * solved.eigenvectors.column(solved.eigenvalues.imin())),
            );
        }
    }
    found
}

/// The likelihood ratio against the reduced form, for one row, and the inverse of M.
fn loss(m: &DMatrix<f64>) -> Option<(f64, DMatrix<f64>)> {
    let factors = m.clone().lu();
    let inverse = factors.try_inverse()?;
    let loss = 2.0 * factors.determinant().abs().ln() + inverse.norm_squared() - m.nrows() as f64;
    loss.is_finite().then_some((loss, inverse))
}

/// The information on the coordinates of all columns, and their score, given the inverse of M.
pub(super) fn information(
    spaces: &[DMatrix<f64>],
    inverse: &DMatrix<f64>,
) -> (DMatrix<f64>, DVector<f64>) {
    let images = Vec::from_iter(spaces.iter().map(|space| inverse * space));
    let each =
        images.iter().enumerate().flat_map(|(j, image)| image.column_iter().map(move |x| (j, x)));
    let (each, p) = (Vec::from_iter(each), inverse.nrows());
    let misfit = inverse * inverse.transpose() - DMatrix::identity(p, p);
    let entry = |a: usize, b: usize| {
        let ((j, x), (l, y)) = (&each[a], &each[b]);
        x[*l] * y[*j] + if j == l { x.dot(y) } else { 0.0 }
    };
    let score = |a: usize, _| misfit.column(each[a].0).dot(&each[a].1);
    (DMatrix::from_fn(each.len(), each.len(), entry), DVector::from_fn(each.len(), score))
}

/// The maximum that the method of scoring reaches from `m`, and its loss (Amisano and Giannini 1997).
pub(super) fn climb(spaces: &[DMatrix<f64>], mut m: DMatrix<f64>) -> Option<(DMatrix<f64>, f64)> {
    let (mut least, mut inverse) = loss(&m)?;
    for _ in 0..MOST_STEPS {
        let (information, score) = information(spaces, &inverse);
        let Some(factor) = information.cholesky().filter(|_| score.amax() > SETTLED) else { break };
        let (coordinates, mut step, mut first) = (factor.solve(&score), m.clone(), 0);
        for (j, space) in spaces.iter().enumerate() {
            step.set_column(j, &(space * coordinates.rows(first, space.ncols())));
            first += space.ncols();
        }
        let attempt = |halvings: i32| {
            let next = &m + &step * (0.5f64.powi(halvings) / step.amax().max(1.0));
            loss(&next).filter(|found| found.0 <= least + 1e-14).map(|found| (next, found))
        };
        let Some(better) = (0..30).find_map(attempt) else { break };
        (m, (least, inverse)) = better;
    }
    Some((m, least.max(0.0)))
}
