//! The historical decomposition: what each shock has added to each series.

use lanes::linalg::dot;
use nalgebra::DMatrix;
use resample::note::{Note, texts};

use super::draws::Point;
use super::responses::finite;
use super::{Dynamics, Shocks};
use crate::{Control, Error, Result, limits};

/// The outcome of [`Dynamics::history`], in the rows that the model explains.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct History {
    /// Entry `(row * p + i) * p + j` is what shock j has added to series i, up to that row.
    pub contributions: Vec<f64>,
    /// Entry `row * p + i` is the path of series i had there been no shocks.
    pub baseline: Vec<f64>,
    /// The shocks themselves, a column each.
    pub shocks: DMatrix<f64>,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

/// The model's path from the data's first rows, with its fixed terms and without errors.
fn baseline(point: &Point) -> Vec<f64> {
    let (system, fit) = (&point.fitted.system, &point.fitted.fit);
    let (layout, p, mut path) = (system.layout, system.layout.series, system.data.clone());
    let mut row = vec![0.0; layout.columns()];
    for t in 0..layout.nobs {
        path.design_row(&system.fixed, t, &mut row);
        for (i, at) in ((t + layout.lags) * p..).take(p).enumerate() {
            path.differences[at] = dot(fit.equation(i), &row);
            path.levels[at] = path.levels[at - p] + path.differences[at];
        }
    }
    let levels = system.unwhiten()
        * DMatrix::from_column_slice(p, layout.nobs, &path.levels[layout.lags * p..]);
    levels.iter().zip(system.origin.iter().cycle()).map(|(level, origin)| level + origin).collect()
}

impl Dynamics<'_> {
    /// Splits the data into a baseline and the effects of each shock. The arguments are those of
    /// [`Self::irf`]. There are no bands.
    pub fn history(
        &self,
        shocks: Shocks,
        order: Option<&[usize]>,
        control: &Control,
    ) -> Result<History> {
        if shocks == Shocks::Generalized {
            return Err(Error::input(
                "generalised shocks overlap, so their effects do not add up to the data; use another kind",
            ));
        }
        let mut point = Point::new(self, control)?;
        let (p, nobs) = (point.fitted.system.layout.series, point.fitted.system.layout.nobs);
        limits::check_memory(2 * nobs * p * p)?;
        let impact = DMatrix::from_row_slice(
            p,
            p,
            &self.impacts(&mut point, shocks, order, control)?.of_data,
        );
        let (sizes, residuals) = (&point.coordinates.deviations, &point.fitted.vecm.residuals);
        let standard = |matrix: &DMatrix<f64>| matrix.map_with_location(|i, _, x| x / sizes[i]);
        let (impact, errors) = (standard(&impact), standard(&residuals.transpose()));
        let series = impact.clone().lu().solve(&errors).ok_or_else(|| {
            Error::input("these shocks do not make up the errors; use another kind or order")
        })?;
        let entry = |at: usize| impact[(at / p % p, at % p)] * series[(at % p, at / (p * p))];
        let mut contributions = Vec::from_iter((0..nobs * p * p).map(entry));
        point.data_var().carry_forward(&mut contributions);
        contributions.iter_mut().enumerate().for_each(|(at, x)| *x *= sizes[at / p % p]);
        Ok(History {
            contributions: finite(contributions)?,
            baseline: finite(baseline(&point))?,
            shocks: series.transpose(),
            notes: texts(&point.notes),
            remarks: point.notes,
        })
    }
}
