//! How far a sample's estimates lie from the truth, in the sample's own standard errors.

use lanes::Lanes;
use lanes::columns::long_dot;
use lanes::linalg::{View, cholesky, dot, solve_lower};
use models::estimate::{EquationRoom, LevelEquation};
use models::generate::vecm::{Paths, SampleStatistic};
use models::kernels::cointegrating::Estimate;
use models::model::{Sample, System};
use nalgebra::DMatrix;

pub(super) struct Deviations<'a> {
    pub equation: &'a LevelEquation,
    estimate: &'a Estimate<f64>,
    /// The coefficients that the samples obey. They start as the data's.
    pub truth: Vec<f64>,
    /// Weighted sums of the regression's coefficients, each with the size that it was divided by.
    sums: Vec<(Vec<f64>, f64)>,
    /// Whether there is one Wald statistic of all the sums, or a t-value of each.
    is_joint: bool,
}

impl<'a> Deviations<'a> {
    /// The t-value of each of the user's coefficients.
    pub fn each(equation: &'a LevelEquation, estimate: &'a Estimate<f64>) -> Self {
        let size = equation.regression.size();
        Self {
            is_joint: false,
            ..Self::jointly(equation, estimate, &DMatrix::identity(size, size))
        }
    }

    /// The Wald statistic of the sums that have these rows of `weights` on the user's coefficients.
    pub fn jointly(
        equation: &'a LevelEquation,
        estimate: &'a Estimate<f64>,
        weights: &DMatrix<f64>,
    ) -> Self {
        let weights = weights * &equation.to_user;
        let sums = weights
            .row_iter()
            .map(|row| (row.iter().map(|x| x / row.amax()).collect(), row.amax()));
        Self {
            equation,
            estimate,
            truth: estimate.coefficients.clone(),
            sums: sums.collect(),
            is_joint: true,
        }
    }

    /// Moves the truth to the nearest coefficients whose sums are `misses` below the data's, in the
    /// user's units. Returns the data's Wald statistic against that truth.
    pub fn impose(&mut self, misses: &[f64]) -> f64 {
        let size = self.truth.len();
        let misses = Vec::from_iter(misses.iter().zip(&self.sums).map(|(miss, sum)| miss / sum.1));
        let sums = DMatrix::from_fn(size, misses.len(), |i, j| self.sums[j].0[i]);
        let directions = DMatrix::from_column_slice(size, size, &self.estimate.covariance) * &sums;
        let Some(factor) = sums.tr_mul(&directions).cholesky() else { return f64::NAN };
        let step = directions * factor.solve(&DMatrix::from_column_slice(misses.len(), 1, &misses));
        self.truth = self
            .estimate
            .coefficients
            .iter()
            .zip(&step)
            .map(|(value, step)| value - step)
            .collect();
        self.wald(self.estimate, &mut misses.clone())
    }

    #[inline(always)]
    fn wald<V: Lanes>(&self, estimate: &Estimate<V>, misses: &mut [V]) -> V {
        let count = misses.len();
        let mut covariance = vec![V::zero(); count * count];
        for (i, first) in self.sums.iter().enumerate() {
            for (j, second) in self.sums[..=i].iter().enumerate() {
                covariance[i * count + j] = estimate.covariance_of(&first.0, &second.0);
            }
        }
        cholesky(&mut covariance, count);
        solve_lower(View::new(&covariance, count, count), misses, 1);
        dot(misses, misses)
    }
}

impl SampleStatistic for Deviations<'_> {
    fn design(&self) -> &System {
        &self.equation.system
    }
}

impl resample::Statistic for Deviations<'_> {
    type Kind = Paths;
    type Scratch<V: Lanes> = (EquationRoom<V>, Vec<V>);

    fn width(&self) -> usize {
        if self.is_joint { 1 } else { self.sums.len() }
    }

    fn cost(&self) -> f64 {
        self.equation.regression.cost()
    }

    fn footprint(&self) -> usize {
        self.equation.regression.footprint()
    }

    fn scratch<V: Lanes>(&self) -> Self::Scratch<V> {
        (self.equation.room(), vec![V::zero(); self.sums.len()])
    }

    #[inline(always)]
    fn compute<V: Lanes>(&self, sample: &Sample<V>, scratch: &mut Self::Scratch<V>, out: &mut [V]) {
        let (room, misses) = scratch;
        let estimate = self.equation.estimate(&sample.levels, room);
        for (miss, (sum, _)) in misses.iter_mut().zip(&self.sums) {
            let truth = V::splat(dot(sum, &self.truth));
            *miss = long_dot(sum, &estimate.coefficients) - truth;
        }
        if self.is_joint {
            return out[0] = self.wald(estimate, misses);
        }
        for ((t, &miss), (sum, _)) in out.iter_mut().zip(&*misses).zip(&self.sums) {
            *t = miss / estimate.covariance_of(sum, sum).sqrt();
        }
    }
}
