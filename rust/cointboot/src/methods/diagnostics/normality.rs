//! The tests of Jarque and Bera (Lütkepohl 2005, section 4.5) and of Doornik and Hansen (2008).

use lanes::Lanes;
use lanes::columns::gram_schmidt;
use lanes::linalg::subtract_multiple;
use nalgebra::DMatrix;

/// The transformation of the skewness is defined from this many rows.
pub(super) const FEWEST_ROWS: usize = 8;

/// Room for the tests.
pub(super) struct Normality<V> {
    series: usize,
    lower: Vec<V>,
    rotation: Vec<V>,
    column: Vec<V>,
}

impl<V: Lanes> Normality<V> {
    pub fn new(series: usize, nobs: usize) -> Self {
        let square = vec![V::zero(); series * series];
        Self { series, lower: square.clone(), rotation: square, column: vec![V::zero(); nobs] }
    }

    /// Writes Jarque and Bera's statistic, Doornik and Hansen's, and the latter for each equation.
    /// It overwrites `residuals`, which are stored a column after another.
    pub fn statistics(&mut self, residuals: &mut [V], out: &mut [V]) {
        V::enter(
            #[inline(always)]
            || {
                let (p, nobs) = (self.series, self.column.len());
                for (column, own) in residuals.chunks_exact_mut(nobs).zip(&mut out[2..]) {
                    centre(column);
                    *own = doornik_hansen(column);
                }
                gram_schmidt(residuals, nobs, &mut self.lower);
                self.find_rotation();
                out[..2].fill(V::zero());
                for i in 0..p {
                    let (skewness, kurtosis) = shape(&residuals[i * nobs..][..nobs]);
                    let excess = kurtosis - V::splat(3.0);
                    out[0] += skewness * skewness * V::splat(nobs as f64 / 6.0)
                        + excess * excess * V::splat(nobs as f64 / 24.0);
                    self.column.fill(V::zero());
                    for (j, direction) in residuals.chunks_exact(nobs).enumerate() {
                        subtract_multiple(&mut self.column, -self.rotation[i * p + j], direction);
                    }
                    out[1] += doornik_hansen(&self.column);
                }
            },
        )
    }

    /// Doornik and Hansen standardise by the symmetric root of the correlation matrix `L L'`, so that
    /// the order of the series does not matter. That is Cholesky's standardisation, turned by the
    /// orthogonal factor `U V'` of `L = U S V'`.
    fn find_rotation(&mut self) {
        let p = self.series;
        for lane in 0..V::N {
            let mut lower = DMatrix::from_fn(p, p, |i, j| self.lower[i * p + j].get(lane));
            lower.row_iter_mut().for_each(|mut row| row /= row.norm());
            let rotation = orthogonal_factor(lower);
            for (at, value) in self.rotation.iter_mut().enumerate() {
                value.set(lane, rotation.as_ref().map_or(f64::NAN, |turn| turn[(at / p, at % p)]));
            }
        }
    }
}

fn orthogonal_factor(matrix: DMatrix<f64>) -> Option<DMatrix<f64>> {
    if !matrix.iter().all(|value| value.is_finite()) {
        return None;
    }
    let most_steps = 100 * matrix.nrows();
    let parts = matrix.try_svd_unordered(true, true, 5.0 * f64::EPSILON, most_steps)?;
    Some(parts.u? * parts.v_t?)
}

#[inline(always)]
fn centre<V: Lanes>(column: &mut [V]) {
    let mut sum = V::zero();
    for &value in &*column {
        sum += value;
    }
    let mean = sum / V::splat(column.len() as f64);
    for value in column {
        *value -= mean;
    }
}

/// The skewness and the kurtosis of a centred column.
#[inline(always)]
fn shape<V: Lanes>(column: &[V]) -> (V, V) {
    let (mut second, mut third, mut fourth) = (V::zero(), V::zero(), V::zero());
    for &value in column {
        let square = value * value;
        second += square;
        third = square.mul_add(value, third);
        fourth = square.mul_add(square, fourth);
    }
    let n = V::splat(column.len() as f64);
    (third / second * (n / second).sqrt(), n * fourth / (second * second))
}

/// The statistic of one centred column; 0 if it has too few rows.
#[inline(always)]
fn doornik_hansen<V: Lanes>(column: &[V]) -> V {
    if column.len() < FEWEST_ROWS {
        return V::zero();
    }
    let ((skewness, kurtosis), n) = (shape(column), column.len() as f64);
    V::from_fn(|lane| {
        let (skewness, kurtosis) = (skewness.get(lane), kurtosis.get(lane));
        skewness_score(skewness, n).powi(2) + kurtosis_score(skewness, kurtosis, n).powi(2)
    })
}

/// D'Agostino's transformation to a standard normal, in the notation of Doornik and Hansen's appendix.
fn skewness_score(skewness: f64, n: f64) -> f64 {
    let beta = 3.0 * (n * n + 27.0 * n - 70.0) * (n + 1.0) * (n + 3.0)
        / ((n - 2.0) * (n + 5.0) * (n + 7.0) * (n + 9.0));
    let omega_squared = (2.0 * (beta - 1.0)).sqrt() - 1.0;
    let scale = (omega_squared - 1.0) * (n + 1.0) * (n + 3.0) / (12.0 * (n - 2.0));
    (skewness * scale.sqrt()).asinh() / (0.5 * omega_squared.ln()).sqrt()
}

/// The kurtosis as a gamma variable given the skewness, made normal by a cube root.
fn kurtosis_score(skewness: f64, kurtosis: f64, n: f64) -> f64 {
    let delta = (n - 3.0) * (n + 1.0) * (n * n + 15.0 * n - 4.0);
    let shared = (n + 5.0) * (n + 7.0) / (6.0 * delta);
    let a = shared * (n - 2.0) * (n * n + 27.0 * n - 70.0);
    let c = shared * (n - 7.0) * (n * n + 2.0 * n - 5.0);
    let k = shared * (n.powi(3) + 37.0 * n * n + 11.0 * n - 313.0) / 2.0;
    let alpha = a + skewness * skewness * c;
    let chi = 2.0 * k * (kurtosis - 1.0 - skewness * skewness);
    ((chi / (2.0 * alpha)).cbrt() - 1.0 + 1.0 / (9.0 * alpha)) * (9.0 * alpha).sqrt()
}
