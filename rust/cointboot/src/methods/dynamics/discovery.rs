//! Price discovery: how much each of several prices with one common trend contributes to that trend.

use lanes::Lanes;
use models::estimate::var::Var;
use models::model::Fit;
use nalgebra::{DMatrix, DVector};
use resample::note::{Note, texts};

use super::draws::{Point, Quantity};
use super::{Dynamics, Interval};
use crate::{Control, Error, Result};

/// Up to so many prices, the bounds are over all orders. Past that, a price comes first or last.
const ALL_ORDERS: usize = 12;

/// The outcome of [`Dynamics::price_discovery`].
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct PriceDiscovery {
    /// A row for each price. The columns are Gonzalo and Granger's (1995) component share, with its
    /// sign, and the least and the most of Hasbrouck's (1995) information share over the orders.
    pub shares: Interval,
    /// Samples that could not be fitted, and were left out.
    pub failed: usize,
    /// The length of the blocks of residuals; 1 if they were drawn singly.
    pub block_length: usize,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

struct Shares {
    /// The standard deviations of the errors.
    sizes: Vec<f64>,
}

/// Widens each price's bounds by its share after these prices and any of those from `next` on.
///
/// `given` is the covariance of the errors and last of the trend's shock, net of the prices `before`.
fn widen(given: &DMatrix<f64>, before: u32, next: usize, shares: &mut DMatrix<f64>) {
    let p = shares.nrows();
    for i in (0..p).filter(|i| before & (1 << i) == 0) {
        let share = given[(i, p)].powi(2) / given[(i, i)];
        (shares[(i, 1)], shares[(i, 2)]) = (shares[(i, 1)].min(share), shares[(i, 2)].max(share));
        if i >= next {
            let net = given - given.column(i) * given.row(i) / given[(i, i)];
            widen(&net, before | 1 << i, i + 1, shares);
        }
    }
}

impl Shares {
    #[inline(never)]
    fn of(&self, long_run: DMatrix<f64>, sigma: DMatrix<f64>) -> Option<DMatrix<f64>> {
        let p = self.sizes.len();
        // All rows are multiples of the trend's weights.
        let row = long_run.row(long_run.abs().column_sum().imax()).transpose();
        let weights = &row / (&sigma * &row).dot(&row).sqrt();
        let (cross, own) =
            (&sigma * &weights, weights.component_div(&DVector::from_column_slice(&self.sizes)));
        let (precision, mut shares) = (sigma.clone().cholesky()?.inverse(), DMatrix::zeros(p, 3));
        for i in 0..p {
            let (first, last) =
                (cross[i].powi(2) / sigma[(i, i)], weights[i].powi(2) / precision[(i, i)]);
            shares.row_mut(i).copy_from_slice(&[
                own[i] / own.sum(),
                first.min(last),
                first.max(last),
            ]);
        }
        if (3..=ALL_ORDERS).contains(&p) {
            let mut all = sigma.resize(p + 1, p + 1, 1.0);
            (0..p).for_each(|i| (all[(i, p)], all[(p, i)]) = (cross[i], cross[i]));
            widen(&all, 0, 0, &mut shares);
        }
        Some(shares)
    }
}

impl Quantity for Shares {
    type Scratch<V: Lanes> = ();

    fn width(&self) -> usize {
        3 * self.sizes.len()
    }

    fn scratch<V: Lanes>(&self) {}

    #[inline(always)]
    fn evaluate<V: Lanes>(&self, _: &Fit<V>, var: &mut Var<V>, (): &mut (), out: &mut [V]) {
        let (long_run, p) = (var.long_run_impact().0, var.series);
        out.fill(V::splat(f64::NAN));
        for lane in 0..V::N {
            let matrix = |values: &[V]| DMatrix::from_fn(p, p, |i, j| values[i * p + j].get(lane));
            let shares = self.of(matrix(&long_run), matrix(&var.sigma));
            out.iter_mut()
                .zip(shares.iter().flatten())
                .for_each(|(to, &share)| to.set(lane, share));
        }
    }
}

/// What speaks against reading the `components` as those of one asset's prices.
fn doubts(point: &Point, components: &[f64], names: &[String]) -> Vec<Note> {
    let mut notes = Vec::new();
    let negative = names.iter().zip(components).filter(|pair| *pair.1 < -1e-9);
    let negative = Vec::from_iter(negative.map(|pair| pair.0.as_str()));
    if !negative.is_empty() {
        notes.push(Note::new("negative_share", format!(
            "A negative component share: {}. The prices do not all move towards each other, so the shares are no weights in the usual sense.",
            negative.join(", ")
        )));
    }
    if let Some(impact) = point.fitted.vecm.long_run_effects().impact {
        let effects = impact.column(impact.abs().row_sum_tr().imax());
        if (effects.max() - effects.min()) > 0.2 * effects.amax() {
            notes.push(Note::new("unequal_prices", "The series do not move one for one in the long run, as prices of one asset would. The component shares then depend on their units."));
        }
    }
    if names.len() > ALL_ORDERS {
        notes.push(Note::new("first_or_last", "With so many prices, an information share's bounds are those of coming first and last. Other orders can give more or less."));
    }
    notes
}

impl Dynamics<'_> {
    /// The shares of prices that have one common trend, with intervals if bands were asked for.
    pub fn price_discovery(&self, control: &Control) -> Result<PriceDiscovery> {
        let mut point = Point::new(self, control)?;
        let (p, rank) = (point.fitted.system.layout.series, point.fitted.fit.rank);
        if rank + 1 != p || rank == 0 {
            return Err(Error::input(format!(
                "price discovery needs one common trend, and {p} series at rank {rank} have {}; fit the rank {}",
                p - rank,
                p - 1
            )));
        }
        let shares = Shares { sizes: point.coordinates.deviations.clone() };
        let values = point.value(&shares).0;
        if !values.iter().all(|value| value.is_finite()) {
            return Err(Error::input(
                "the common trend is not defined, since no price adjusts; change the restrictions",
            ));
        }
        let band = point.band(&shares, control)?;
        let notes = doubts(&point, &values[..p], &self.fit.model.data.names);
        point.notes.extend(notes.into_iter().chain(point.wild_note()));
        let matrix = |values: &[f64]| DMatrix::from_column_slice(p, 3, values);
        let bounds = band.as_ref().map(|band| (matrix(&band.lower), matrix(&band.upper)));
        Ok(PriceDiscovery {
            shares: Interval { values: matrix(&values), bounds },
            failed: band.as_ref().map_or(0, |band| band.failed),
            block_length: band.as_ref().map_or(1, |band| band.block_length),
            notes: texts(&point.notes),
            remarks: point.notes,
        })
    }
}
