//! The estimate from the data, in the members' scaled units.

use nalgebra::DMatrix;
use resample::note::Note;

use super::PanelMethod;
use super::slopes::{Pooled, Slopes};
use crate::{Error, Result};

/// The most units whose own slopes start a search for the pooled mean group's maximum.
const STARTS: usize = 60;
/// Another maximum is a rival if its log likelihood is lower by less than this.
const RIVAL: f64 = 3.0;

pub(super) struct Estimate {
    pub pooled: Pooled,
    /// The units' own slopes, a column each.
    pub own: DMatrix<f64>,
    /// Empty but in an ARDL.
    pub adjustments: Vec<f64>,
    pub group_t: Option<Vec<f64>>,
    /// The pooled mean group's log likelihood, and its ratio against slopes that differ.
    pub loglik: Option<f64>,
    pub common_slopes: Option<f64>,
}

impl Estimate {
    pub fn new(slopes: &Slopes, notes: &mut Vec<Note>) -> Result<Self> {
        let (members, mut room) = (slopes.members, slopes.room());
        slopes.estimate(&members.data(), &mut room);
        let (records, m) = (&room.records, members.regressors());
        let (own, adjustments): (Vec<Vec<f64>>, Vec<Option<f64>>) =
            slopes.each(records).map(|x| slopes.of_unit(x)).unzip();
        if let Some(at) = own.iter().position(|own| !own.iter().all(|slope| slope.is_finite())) {
            let hint = match slopes.method.has_common_factors() {
                true => "a series that is the same in all units cannot enter a CCE regression",
                false => "use fewer leads, lags or terms",
            };
            let name = &members.all[at].name;
            return Err(Error::input(format!(
                "the regression is collinear in unit {name}; {hint}"
            )));
        }
        let degenerate = || {
            Error::input(
                "the units' slopes are all the same, or not identified; check for repeated units",
            )
        };
        let own = DMatrix::from_vec(m, members.all.len(), own.concat());
        let (mut adjustments, mut loglik) =
            (Vec::from_iter(adjustments.into_iter().flatten()), None);
        let mut common_slopes = None;
        let pooled = if slopes.method == PanelMethod::Pmg {
            let likelihood = slopes.likelihood(records).ok_or_else(degenerate)?;
            let starts = own.as_slice().chunks_exact(m).step_by(own.ncols().div_ceil(STARTS));
            let maxima = likelihood.maxima(starts);
            let best = maxima.first().ok_or_else(degenerate)?;
            if let Some(rival) = maxima.get(1).filter(|rival| best.loglik - rival.loglik < RIVAL) {
                let user = |(j, slope): (usize, f64)| {
                    format!("{:.3}", slope * members.scales[m] / members.scales[j])
                };
                let values =
                    Vec::from_iter(likelihood.slopes(rival).into_iter().enumerate().map(user));
                notes.push(Note::new("rival_maximum", format!(
                    "The likelihood has another maximum that is nearly as high, at the slopes {}. The data do not choose between the two.",
                    values.join(", ")
                )));
            }
            loglik = Some(best.loglik - members.sample.nobs as f64 * members.scales[m].ln());
            common_slopes = Some(likelihood.against_own_slopes(best));
            let pooled;
            (pooled, adjustments) = likelihood.at(best).ok_or_else(degenerate)?;
            pooled
        } else {
            slopes.pool(records, own.clone()).ok_or_else(degenerate)?
        };
        if !pooled.covariance.diagonal().iter().all(|variance| (1e-24..1e24).contains(variance)) {
            return Err(degenerate());
        }
        let idle = adjustments.iter().filter(|&&adjustment| adjustment >= 0.0).count();
        if 4 * idle > adjustments.len() {
            notes.push(Note::new("no_reversion", format!(
                "In {idle} of {} units the dependent series does not adjust to the relation, or moves away from it. The slopes are then no long run of that series.",
                adjustments.len()
            )));
        }
        Ok(Self {
            pooled,
            own,
            adjustments,
            group_t: slopes.group_t(records),
            loglik,
            common_slopes,
        })
    }
}
