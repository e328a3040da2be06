//! Impulse responses, and the decomposition of the forecast error's variance.

use lanes::Lanes;
use lanes::linalg::dot;
use models::estimate::var::Var;
use models::model::Fit;
use resample::note::{Note, texts};

use super::draws::{Point, Quantity};
use super::shocks::{Shocks, impact};
use super::structure::Identification;
use super::{Band, Dynamics, check_size};
use crate::{Control, Error, Result};

/// A squared pivot below this, among series of unit variance, leaves the shocks unidentified.
const SMALLEST_PIVOT: f64 = 1e-12;

/// Responses or variance shares. Entry `(step * p + i) * p + j` is that of series i to shock j.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct Responses {
    /// Those of the maximum-likelihood estimates.
    pub values: Vec<f64>,
    /// Present if bands were asked for.
    pub band: Option<Band>,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

/// The effects on impact of some kind of shocks.
pub(super) struct Impacts {
    shocks: Shocks,
    order: Vec<usize>,
    identification: Option<Identification>,
    /// What turns each entry of a matrix of responses into the user's units, with its shock's sign.
    factors: Vec<f64>,
    /// The data's, in the user's units and by rows.
    pub of_data: Vec<f64>,
}

struct Paths {
    impacts: Impacts,
    steps: usize,
    /// Whether the responses become shares of the variance, or else running sums.
    shares: bool,
    cumulative: bool,
}

impl Quantity for Paths {
    type Scratch<V: Lanes> = Vec<V>;

    fn width(&self) -> usize {
        self.steps * self.impacts.factors.len()
    }

    fn scratch<V: Lanes>(&self) -> Vec<V> {
        vec![V::zero(); self.impacts.factors.len()]
    }

    #[inline(always)]
    fn evaluate<V: Lanes>(&self, _: &Fit<V>, var: &mut Var<V>, sums: &mut Vec<V>, out: &mut [V]) {
        let p = var.series;
        match &self.impacts.identification {
            Some(identification) => identification.write(var, &mut out[..p * p]),
            None => _ = impact(self.impacts.shocks, &self.impacts.order, var, out),
        }
        var.propagate(out);
        if self.cumulative {
            (p * p..out.len()).for_each(|at| out[at] += out[at - p * p]);
        }
        sums.fill(V::zero());
        for matrix in out.chunks_exact_mut(p * p) {
            if !self.shares {
                matrix
                    .iter_mut()
                    .zip(&self.impacts.factors)
                    .for_each(|(x, &factor)| *x *= V::splat(factor));
                continue;
            }
            for (row, sums) in matrix.chunks_exact_mut(p).zip(sums.chunks_exact_mut(p)) {
                let mut total = V::zero();
                for (sum, &response) in sums.iter_mut().zip(&*row) {
                    *sum = response.mul_add(response, *sum);
                    total += *sum;
                }
                for (share, &sum) in row.iter_mut().zip(&*sums) {
                    *share = sum / total;
                }
            }
        }
    }
}

impl Dynamics<'_> {
    /// The responses of the levels from impact to `horizon`. `order` lists the series for the
    /// recursive kinds of shock; by default they are taken as they stand.
    pub fn irf(
        &self,
        horizon: usize,
        shocks: Shocks,
        order: Option<&[usize]>,
        control: &Control,
    ) -> Result<Responses> {
        self.paths(horizon.saturating_add(1), shocks, order, false, control)
    }

    /// Each shock's share in the variance of the errors of forecasts 1 to `horizon` steps ahead.
    /// Generalised shocks overlap, and their shares are scaled to sum to 1.
    pub fn fevd(
        &self,
        horizon: usize,
        shocks: Shocks,
        order: Option<&[usize]>,
        control: &Control,
    ) -> Result<Responses> {
        if self.cumulative {
            return Err(Error::input("variance shares cannot be cumulative; drop that option"));
        }
        if shocks == Shocks::Unit {
            return Err(Error::input(
                "unit shocks are correlated, and do not decompose a variance; use Cholesky, generalized or permanent ones",
            ));
        }
        self.paths(horizon, shocks, order, true, control)
    }

    fn paths(
        &self,
        steps: usize,
        shocks: Shocks,
        order: Option<&[usize]>,
        shares: bool,
        control: &Control,
    ) -> Result<Responses> {
        let mut point = Point::new(self, control)?;
        let p = point.fitted.system.layout.series;
        check_size(steps, p * p)?;
        let impacts = self.impacts(&mut point, shocks, order, control)?;
        let paths = Paths { impacts, steps, shares, cumulative: self.cumulative };
        let values = finite(point.value(&paths).0)?;
        let band = point.band(&paths, control)?;
        point.notes.extend(point.wild_note().filter(|_| shocks != Shocks::Unit));
        Ok(Responses { values, band, notes: texts(&point.notes), remarks: point.notes })
    }

    pub(super) fn impacts(
        &self,
        point: &mut Point,
        shocks: Shocks,
        order: Option<&[usize]>,
        control: &Control,
    ) -> Result<Impacts> {
        let (var, p) = (point.data_var(), point.fitted.system.layout.series);
        let (order, mut first) = (checked_order(order, shocks, p)?, vec![0.0; p * p]);
        if impact(shocks, &order, &var, &mut first) < SMALLEST_PIVOT {
            return Err(Error::input(
                "the shocks are not identified in this order: the first series must each have a permanent part of its own, and must each adjust to the relations; give another order",
            ));
        }
        let identification = match (shocks, &self.zeros) {
            (Shocks::Structural, _) => Some(self.identification(point, control)?),
            (_, None) => None,
            _ => {
                return Err(Error::input(
                    "zeros are given, but the shocks are not structural; drop one of them",
                ));
            }
        };
        identification.iter().for_each(|identification| identification.write(&var, &mut first));
        let (size, mut factors) = (&point.coordinates.deviations, Vec::new());
        for i in 0..p {
            factors.extend((0..p).map(|j| match shocks {
                Shocks::Unit => size[i] / size[j],
                // Draws keep the sign of the recursion's pivots, which is steadier than this one.
                Shocks::Permanent => size[i].copysign(first[order[j] * p + j]),
                _ => size[i],
            }));
        }
        let of_data = first.iter().zip(&factors).map(|(value, factor)| value * factor).collect();
        Ok(Impacts { shocks, order, identification, factors, of_data })
    }
}

fn checked_order(order: Option<&[usize]>, shocks: Shocks, series: usize) -> Result<Vec<usize>> {
    let Some(order) = order else { return Ok((0..series).collect()) };
    if matches!(shocks, Shocks::Unit | Shocks::Generalized | Shocks::Structural) {
        return Err(Error::input("order is given, but these shocks do not depend on one; drop it"));
    }
    if order.len() != series || !(0..series).all(|j| order.contains(&j)) {
        return Err(Error::input(format!("order must name each of the {series} series once")));
    }
    Ok(order.to_vec())
}

pub(super) fn finite(values: Vec<f64>) -> Result<Vec<f64>> {
    if values.iter().all(|value| value.is_finite()) {
        return Ok(values);
    }
    Err(Error::input("the path overflows, since the fitted model explodes; shorten the horizon"))
}

/// The standard deviation of each series' forecast error at each step, with known coefficients.
pub(super) fn forecast_deviations(point: &Point, steps: usize) -> Vec<f64> {
    let (var, size) = (point.data_var(), &point.coordinates.deviations);
    let (p, order) = (var.series, (0..var.series).collect::<Vec<_>>());
    let (mut responses, mut variances) = (vec![0.0; steps * p * p], vec![0.0; p]);
    impact(Shocks::Cholesky, &order, &var, &mut responses);
    var.propagate(&mut responses);
    let deviation = |(row, i): (&[f64], usize)| {
        variances[i] += dot(row, row);
        variances[i].sqrt() * size[i]
    };
    responses.chunks_exact(p).zip((0..p).cycle()).map(deviation).collect()
}
