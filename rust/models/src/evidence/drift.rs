//! A drift that the model lacks.
//!
//! Without an unrestricted constant, only the relations can explain a steady drift. So the drift
//! passes for one of them, and the model with a constant has to decide.

use nalgebra::DMatrix;
use resample::{Control, Error, Result};

use super::{Evidence, SeriesFinding, Shown};
use crate::estimate::{LongRun, Prepared};
use crate::model::{Deterministic, Model};

/// A mean change so many standard errors from zero is a drift beyond doubt.
const CLEAR: f64 = 3.0;

impl Model {
    /// The largest t-value of a constant in the model of the changes alone, at an order.
    #[doc(hidden)]
    pub fn drift_score(&self, lags: usize, control: &Control) -> Result<f64> {
        let model = self.at_order(lags).deterministic(Deterministic::Constant).weighting(None);
        let system = match Prepared::new(&model, control) {
            Err(Error::Input(_)) => return Ok(0.0),
            prepared => prepared?.system,
        };
        let (fit, unwhiten) = (LongRun::Rank(0).fit(&system), system.unwhiten());
        let (p, nobs) = (system.layout.series, system.layout.nobs);
        // The other fixed terms are orthogonal to the constant, whose mean square is 1.
        let constants = &unwhiten * DMatrix::from_fn(p, 1, |i, _| fit.equation(i)[0]);
        let residuals =
            unwhiten * DMatrix::from_vec(p, nobs, fit.residuals(&system.data, &system.fixed));
        let score = |i: usize| {
            let size = residuals.row(i).amax();
            (constants[i] / size).abs() * nobs as f64 / (residuals.row(i) / size).norm()
        };
        Ok((0..p).map(score).fold(0.0, f64::max))
    }
}

impl Evidence<'_> {
    /// The model with an unrestricted constant, if this one has none and the series clearly drift.
    pub fn with_omitted_drift(&self) -> Result<Option<Model>> {
        use Deterministic::{Constant, None, RestrictedConstant};
        let is_omitted = matches!(self.model.deterministic, None | RestrictedConstant)
            && self.model.drift_score(self.lags, self.control)? > CLEAR;
        Ok(is_omitted.then(|| self.model.clone().deterministic(Constant)))
    }

    /// [`Self::find`], in the model with a constant where a drift could be why a test rejects.
    pub(super) fn find_allowing_for_drift(&self, shown: Shown) -> Result<SeriesFinding> {
        let rejected = shown.least_rank() > 0;
        let Some(model) = rejected.then(|| self.with_omitted_drift()).transpose()?.flatten() else {
            return self.find(shown);
        };
        let evidence = Evidence { model: &model, ..*self };
        let inquiry = evidence.inquire(Shown::SomeRelation)?;
        let most = if let Shown::Rank(rank) = shown { rank } else { usize::MAX };
        let rank = inquiry.raised_rank(0, most)?;
        let finding = match rank {
            // At rank 0 the series' own tests are read at other levels.
            0 => evidence.find(Shown::Rank(0))?,
            _ => evidence.find_in(&inquiry, Shown::Rank(rank))?,
        };
        Ok(SeriesFinding { omitted_drift: true, ..finding })
    }
}
