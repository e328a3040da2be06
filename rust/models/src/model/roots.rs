//! Characteristic roots, as eigenvalues of the companion matrix: stable ones lie inside the circle.

use nalgebra::{Complex, DMatrix, Schur};
use resample::{Control, Error, Result};

use super::Fit;

/// The transition matrix of `(beta' X_t, dX_t, ..., dX_{t-k+2})`. Its eigenvalues are those of the
/// companion matrix without the `p - r` unit roots, which therefore need no tolerance.
fn stationary_transition(fit: &Fit<f64>) -> DMatrix<f64> {
    let (layout, p, r) = (fit.layout, fit.layout.series, fit.rank);
    let size = r + p * (layout.lags - 1);
    let change = DMatrix::from_fn(p, size, |i, j| {
        if j < r { fit.alpha[j * p + i] } else { fit.equation(i)[layout.fixed2 + j - r] }
    });
    let beta = DMatrix::from_fn(r, p, |j, i| fit.beta[j * layout.n1() + i]);
    let relations = beta * &change;
    DMatrix::from_fn(size, size, |i, j| match i {
        i if i < r => relations[(i, j)] + f64::from(i == j),
        i if i < r + p => change[(i - r, j)],
        i => f64::from(i == j + p),
    })
}

/// The root check: whether all roots but the `p - r` unit ones are stable.
///
/// A matrix is stable exactly when some power of it has a norm below 1. Repeated squaring finds
/// that out to 1e-9, can be interrupted, and unlike the QR algorithm cannot fail to converge.
pub fn is_stable(fit: &Fit<f64>, control: &Control) -> Result<bool> {
    let mut power = stationary_transition(fit);
    for _ in 0..36 {
        let norm = power.norm();
        if !(1.0..1e100).contains(&norm) {
            return Ok(norm < 1.0);
        }
        control.check()?;
        power = &power * &power;
    }
    Ok(false)
}

/// All `p k` roots, the imposed unit roots included, by falling modulus.
pub fn roots(fit: &Fit<f64>) -> Result<Vec<Complex<f64>>> {
    let transition = stationary_transition(fit);
    let size = transition.nrows();
    let mut roots = vec![Complex::new(1.0, 0.0); fit.layout.series - fit.rank];
    if size > 0 {
        let schur = Schur::try_new(transition, f64::EPSILON, 200 * size).ok_or_else(|| {
            Error::input("the characteristic roots could not be computed; try another lag order")
        })?;
        roots.extend(schur.complex_eigenvalues().iter());
    }
    roots.sort_by(|a, b| b.norm_sqr().total_cmp(&a.norm_sqr()).then(b.im.total_cmp(&a.im)));
    Ok(roots)
}
