//! The statistic of Kwiatkowski, Phillips, Schmidt and Shin (1992), with Bartlett weights.

use lanes::Lanes;
use lanes::columns::project_out;
use lanes::long_run::long_run_squares;

use super::OneSeries;

/// Of a series' residuals on the orthonormal columns of `basis`.
pub struct Kpss<'a> {
    pub rows: usize,
    pub basis: &'a [f64],
    pub bandwidth: usize,
}

impl resample::Statistic for Kpss<'_> {
    type Kind = OneSeries;
    type Scratch<V: Lanes> = Vec<V>;

    fn width(&self) -> usize {
        1
    }

    fn cost(&self) -> f64 {
        (2 * self.basis.len() + self.rows * (self.bandwidth + 4)) as f64
    }

    fn footprint(&self) -> usize {
        self.rows
    }

    fn scratch<V: Lanes>(&self) -> Vec<V> {
        vec![V::zero(); self.rows]
    }

    #[inline(always)]
    fn compute<V: Lanes>(&self, series: &Vec<V>, residuals: &mut Vec<V>, out: &mut [V]) {
        residuals.copy_from_slice(series);
        project_out(self.basis, residuals, |_, _| {});
        let per_row = V::splat(1.0 / self.rows as f64);
        let (mut total, mut partial, mut squares) = (V::zero(), V::zero(), V::zero());
        for &residual in &*residuals {
            total += residual;
        }
        for &residual in &*residuals {
            partial += total.neg_mul_add(per_row, residual);
            squares = partial.mul_add(partial, squares);
        }
        out[0] = squares * per_row / long_run_squares(residuals, self.bandwidth);
    }
}
