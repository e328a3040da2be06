//! The choice of lag order by information criteria.

use nalgebra::DMatrix;
use resample::note::{Note, texts};
use resample::{Control, Error, Result};

use super::{Diagnostic, LongRun};
use crate::model::{Criterion, Layout, Model, System};
use crate::notes;

/// Information criteria of the unrestricted VAR; entry i is for order i + 1.
///
/// Each is the log determinant of the residual covariance plus a penalty on all coefficients
/// (Lütkepohl 2005, section 4.3). Every order is fitted to the same `nobs` rows.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
#[export(lengthened = self.lengthened_order(Criterion::Bic))]
pub struct LagSelection {
    /// Rows of the common sample.
    pub nobs: usize,
    /// Akaike's criterion.
    pub aic: Vec<f64>,
    /// Schwarz's criterion.
    pub bic: Vec<f64>,
    /// Hannan and Quinn's criterion.
    pub hq: Vec<f64>,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
    layout: Layout,
}

impl LagSelection {
    /// The order that minimises `criterion`.
    pub fn order(&self, criterion: Criterion) -> usize {
        let values = match criterion {
            Criterion::Aic => &self.aic,
            Criterion::Bic => &self.bic,
            Criterion::Hq => &self.hq,
        };
        (0..values.len()).min_by(|&i, &j| values[i].total_cmp(&values[j])).unwrap_or(0) + 1
    }

    /// The criterion's order, raised for as long as the likelihood-ratio test of one more lag
    /// rejects at 5%. In short samples a criterion, BIC above all, leaves out lags that matter.
    pub fn lengthened_order(&self, criterion: Criterion) -> usize {
        let (p, nobs) = (self.layout.series, self.nobs as f64);
        let too_short = |&lags: &usize| {
            let ratio = self.aic[lags - 1] - self.aic[lags] + 2.0 * (p * p) as f64 / nobs;
            // Bartlett's factor in place of T, with the levels counted twice for the bias that unit
            // roots bring. That keeps the size at 1% to 5% for up to 20 random walks.
            let factor = nobs - (self.layout.fixed() + p * (lags + 2)) as f64 - 0.5;
            Diagnostic::chi_squared(factor * ratio, p * p).is_some_and(|test| test.pvalue < 0.05)
        };
        let order = self.order(criterion);
        order + (order..self.aic.len()).take_while(too_short).count()
    }

    /// The order, with a note if there is reason to doubt it.
    pub(super) fn choice(&self, criterion: Criterion) -> (usize, Vec<Note>) {
        let (order, longer) = (self.order(criterion), self.lengthened_order(criterion));
        let note = if longer > order {
            Note::new(
                "too_few_lags",
                format!(
                    "The chosen lag order, {order}, looks too short: a further lag is significant at 5%. Too few lags can make a test reject far too often; repeat with {longer} lags."
                ),
            )
        } else if order == self.bic.len() {
            notes::largest_order(order)
        } else {
            return (order, Vec::new());
        };
        (order, vec![note])
    }
}

impl Model {
    /// Compares the lag orders from 1 to `max_lags`.
    ///
    /// Without `max_lags` the search goes up to 12 (rows / 100)^(1/4) (Schwert 1989) or 24, and no
    /// further than leaves three observations for each regressor.
    pub fn select_lags(&self, control: &Control) -> Result<LagSelection> {
        self.select_weighted_lags(None, control)
    }

    /// [`Self::select_lags`] on rows that are weighted, if the model asks for that. Left unweighted,
    /// a few volatile rows would lead AIC to far too many lags.
    #[doc(hidden)]
    pub fn select_lags_with_weights(&self, control: &Control) -> Result<LagSelection> {
        let selection = self.select_lags(control)?;
        if self.weighting.is_none() {
            return Ok(selection);
        }
        let mut system = System::scaled(self, selection.order(Criterion::Aic), control)?;
        system.whiten(control)?;
        system.adapt(self, LongRun::Rank(system.highest_rank()), control)?;
        self.select_weighted_lags(system.scales.as_deref(), control)
    }

    /// `scales` are the roots of the weights of the last rows, and cover those of the search.
    fn select_weighted_lags(
        &self,
        scales: Option<&[f64]>,
        control: &Control,
    ) -> Result<LagSelection> {
        self.check()?;
        let mut system = match self.max_lags {
            Some(0) => return Err(Error::input("max_lags is 0; the smallest lag order is 1")),
            Some(order) => System::scaled(self, order, control)?,
            None => self.largest_default_system(control)?,
        };
        if let Some(scales) = scales {
            system.scales = Some(scales[scales.len() - system.layout.nobs..].to_vec());
            system.refactor(control)?;
        }
        let (layout, l) = (system.layout, system.data.l());
        let (p, columns, nobs) = (layout.series, layout.columns(), layout.nobs as f64);
        // With the lagged differences last, the regressors of every order are leading columns.
        let order: Vec<usize> = (0..layout.fixed2)
            .chain(layout.n2()..layout.regressors())
            .chain(layout.fixed2..layout.n2())
            .chain(layout.regressors()..columns)
            .collect();
        let upper = DMatrix::from_fn(columns, columns, |i, j| l.at(order[j], i)).qr().unpack_r();
        let log_det = |factor: &DMatrix<f64>| {
            2.0 * factor.diagonal().iter().map(|x| x.abs().ln()).sum::<f64>()
        };
        let offset = log_det(&system.whiten) + p as f64 * nobs.ln();
        let fits: Vec<(f64, f64)> = (1..=layout.lags)
            .map(|lags| {
                let used = layout.fixed() + p * lags;
                let residuals = upper.view((used, columns - p), (columns - used, p)).into_owned();
                (log_det(&residuals.qr().unpack_r()) - offset, (p * used) as f64 / nobs)
            })
            .collect();
        let criterion = |kind: Criterion| {
            fits.iter().map(|(fit, size)| fit + kind.penalty(nobs) * size).collect()
        };
        if layout.nobs < 30 {
            system.notes.push(Note::new(
                "short_lag_search",
                format!("The sample is very short: the criteria rest on {nobs} observations."),
            ));
        }
        Ok(LagSelection {
            nobs: layout.nobs,
            aic: criterion(Criterion::Aic),
            bic: criterion(Criterion::Bic),
            hq: criterion(Criterion::Hq),
            notes: texts(&system.notes),
            remarks: system.notes,
            layout,
        })
    }

    fn largest_default_system(&self, control: &Control) -> Result<System> {
        const CAP: usize = 24;
        let schwert = (12.0 * (self.data.values.nrows() as f64 / 100.0).powf(0.25)) as usize;
        let roomy = |&lags: &usize| {
            self.layout(lags).is_ok_and(|layout| 3 * layout.regressors() <= layout.nobs)
        };
        // A high order can fail where a lower one does not: a dummy may lie in the rows it drops.
        for lags in (2..=schwert.min(CAP)).rev().filter(roomy) {
            match System::scaled(self, lags, control) {
                Err(Error::Input(_)) => {}
                other => return other,
            }
        }
        System::scaled(self, 1, control)
    }
}
