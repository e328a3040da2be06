//! A quasi-Newton search for a minimum inside a box.

use nalgebra::{DMatrix, DVector};

const MOST_STEPS: usize = 100;
const MOST_HALVINGS: usize = 12;

/// A value and its gradient, with whatever else was found on the way.
pub struct Slope<T> {
    pub value: f64,
    pub gradient: DVector<f64>,
    pub found: T,
}

/// Where a search may go, and when it ends.
pub struct Descent {
    /// The least and the greatest value of every coordinate.
    pub bounds: (f64, f64),
    /// The most that a coordinate moves in one step.
    pub stride: f64,
    /// It ends when a step promises less than this.
    pub tolerance: f64,
}

impl Descent {
    /// BFGS from `x`, where the function is `here` and has about the given `curvature`. The function
    /// gives None where it cannot be evaluated.
    pub fn run<T>(
        &self,
        mut x: DVector<f64>,
        mut here: Slope<T>,
        mut curvature: DMatrix<f64>,
        mut function: impl FnMut(&DVector<f64>) -> Option<Slope<T>>,
    ) -> Slope<T> {
        for _ in 0..MOST_STEPS {
            let Some(mut step) = self.newton_step(&x, &here.gradient, &curvature) else { break };
            if -step.dot(&here.gradient) <= 2.0 * self.tolerance {
                break;
            }
            step *= (self.stride / step.amax()).min(1.0);
            let accepted = (0..MOST_HALVINGS).find_map(|_| {
                let next = (&x + &step).map(|value| value.clamp(self.bounds.0, self.bounds.1));
                step *= 0.3;
                Some((function(&next).filter(|there| there.value < here.value)?, next))
            });
            let Some((there, next)) = accepted else { break };
            let (moved, turned) = (&next - &x, &there.gradient - &here.gradient);
            let (expected, bend) = (&curvature * &moved, moved.dot(&turned));
            if bend > 1e-6 * moved.dot(&expected) {
                curvature.ger(-1.0 / moved.dot(&expected), &expected, &expected, 1.0);
                curvature.ger(1.0 / bend, &turned, &turned, 1.0);
            } else {
                // The function is not convex here, so longer steps are in order.
                curvature *= 0.25;
            }
            (x, here) = (next, there);
        }
        here
    }

    /// Coordinates that press against a bound stay on it.
    fn newton_step(
        &self,
        x: &DVector<f64>,
        gradient: &DVector<f64>,
        curvature: &DMatrix<f64>,
    ) -> Option<DVector<f64>> {
        let (mut gradient, mut curvature) = (gradient.clone(), curvature.clone());
        for i in 0..x.len() {
            if (x[i] <= self.bounds.0 && gradient[i] > 0.0)
                || (x[i] >= self.bounds.1 && gradient[i] < 0.0)
            {
                curvature.row_mut(i).fill(0.0);
                curvature.column_mut(i).fill(0.0);
                (gradient[i], curvature[(i, i)]) = (0.0, 1.0);
            }
        }
        Some(-curvature.cholesky()?.solve(&gradient))
            .filter(|step| step.iter().all(|x| x.is_finite()))
    }
}
