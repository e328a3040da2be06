//! F, equation (3.13) of Davidson (2001), and Durbin-Watson.

use lanes::Lanes;
use lanes::columns::{long_dot, project_out};
use models::generate::fractional::Conditioning;
use models::series::OneSeries;

/// Of the dependent series, given the regressors that are held fixed.
pub(super) struct FAndDurbinWatson<'a>(pub &'a Conditioning);

impl resample::Statistic for FAndDurbinWatson<'_> {
    type Kind = OneSeries;
    type Scratch<V: Lanes> = Vec<V>;

    const AGGREGATED: bool = true;

    fn width(&self) -> usize {
        2
    }

    fn cost(&self) -> f64 {
        2.0 * self.0.basis.len() as f64
    }

    fn footprint(&self) -> usize {
        self.0.rows()
    }

    fn scratch<V: Lanes>(&self) -> Vec<V> {
        vec![V::zero(); self.0.rows()]
    }

    #[inline(always)]
    fn compute<V: Lanes>(&self, series: &Vec<V>, residuals: &mut Vec<V>, out: &mut [V]) {
        let (held, mut explained, rows) = (self.0, V::zero(), series.len());
        residuals.copy_from_slice(series);
        project_out(
            &held.basis,
            residuals,
            #[inline(always)]
            |j, score| {
                if j >= held.terms {
                    explained = score.mul_add(score, explained);
                }
            },
        );
        let squares = long_dot(residuals, residuals);
        for t in 0..rows - 1 {
            residuals[t] = residuals[t + 1] - residuals[t];
        }
        out[0] = explained / squares * V::splat(rows as f64);
        out[1] = long_dot(&residuals[..rows - 1], residuals) / squares;
    }
}
