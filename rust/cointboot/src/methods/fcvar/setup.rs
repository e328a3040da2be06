//! Checked data and options, and the searches that fits and tests start from.

use std::ops::RangeInclusive;

use models::estimate::LongRun;
use models::estimate::restricted::{Estimator, Hypothesis};
use models::fcvar::filtered::{Frame, Series};
use models::fcvar::likelihood::{Likelihood, Point};
use models::fcvar::search::{BOUNDS, FOR_DATA, FOR_DRAWS, Orders, Search};
use models::model::{Criterion, Deterministic, Lags, Model, System};
use models::notes;
use nalgebra::{DMatrix, DVector};
use resample::note::Note;

use super::{Fcvar, TAKES};
use crate::{Control, Error, Result, limits};

/// The most entries of the Gammas and of `alpha beta'`. Their Hessian is found by differences.
const MOST_COEFFICIENTS: usize = 1000;
/// Fractional lags reach far, so few are needed.
const DEFAULT_MAX_LAGS: usize = 4;

pub(super) struct Setup {
    /// The user's, without deterministic terms.
    pub model: Model,
    /// Only its working coordinates are used.
    pub system: System,
    pub frame: Frame,
    pub orders: Orders,
    /// The lag orders in question, and the criterion that chooses.
    pub lags: RangeInclusive<usize>,
    pub criterion: Criterion,
}

/// A fit under restrictions.
pub(super) struct Restricted {
    pub estimator: Estimator,
    pub point: Point,
    /// The columns of beta, each in its own subspace.
    pub vectors: Vec<f64>,
    pub converged: bool,
}

pub(super) fn no_maximum(control: &Control) -> Error {
    control.check().err().unwrap_or_else(|| {
        Error::input(
            "the FCVAR's likelihood cannot be computed, since its regressors are collinear; use fewer lags, and keep the level parameter for series that lie far from zero",
        )
    })
}

impl Fcvar<'_> {
    fn orders(&self) -> Result<Orders> {
        for (name, value) in [("d", self.d), ("b", self.b)] {
            if let Some(value) = value.filter(|value| !(BOUNDS.0..=BOUNDS.1).contains(value)) {
                return Err(Error::input(format!(
                    "{name} is {value}; give an order from {} to {}, or leave it to be estimated",
                    BOUNDS.0, BOUNDS.1
                )));
            }
        }
        Ok(match (self.d, self.b, self.equal_orders) {
            (Some(d), Some(b), _) => Orders::Given(d, b),
            (Some(both), None, true) | (None, Some(both), true) => Orders::Given(both, both),
            (Some(d), None, false) => Orders::GivenD(d),
            (None, Some(b), false) => Orders::GivenB(b),
            (None, None, true) => Orders::Equal,
            (None, None, false) => Orders::Free,
        })
    }

    /// `default` chooses the lags if the model does not say how.
    pub(super) fn setup(&self, default: Lags, control: &Control) -> Result<Setup> {
        let model = self.model;
        model.check()?;
        TAKES.check(model, None)?;
        model.check_max_lags(model.lags.unwrap_or(default))?;
        let (rows, p) = model.data.values.shape();
        let nobs = rows.saturating_sub(self.initial);
        let longest = (nobs / (5 * p)).min(MOST_COEFFICIENTS / (p * p)).clamp(1, DEFAULT_MAX_LAGS);
        let searched = 1..=model.max_lags.unwrap_or(longest).max(1);
        let (lags, criterion) = match model.lags.unwrap_or(default) {
            Lags::Fixed(order) => (order..=order, Criterion::Aic),
            Lags::Select(criterion) => (searched, criterion),
            // AIC mostly takes the longest order, with d near 0, and leaves the tests little power.
            _ => (searched, Criterion::Bic),
        };
        let layout = model.layout(*lags.end())?;
        limits::check(p * p * layout.lags, MOST_COEFFICIENTS, "coefficients in an FCVAR")?;
        layout.check_memory(4 * layout.lags + 12)?;
        let needed = layout.columns() + 2;
        if nobs < needed {
            return Err(Error::input(format!(
                "setting {} of the {rows} rows aside leaves fewer than the {needed} that the model needs; set fewer aside",
                self.initial
            )));
        }
        Ok(Setup {
            system: System::new(&model.at_order(1), control)?,
            model: model.clone().deterministic(Deterministic::None),
            frame: Frame::new(rows, self.initial, self.mean),
            orders: self.orders()?,
            lags,
            criterion,
        })
    }
}

impl Setup {
    /// What working coordinates take off the user's series.
    pub fn origin(&self) -> DVector<f64> {
        DVector::from_column_slice(&self.system.origin) * f64::from(self.frame.mean)
    }

    pub fn data(&self) -> Series<'_> {
        let (values, origin) = (&self.model.data.values, self.origin());
        let centred = values.map_with_location(|_, i, value| value - origin[i]);
        Series::new(&self.frame, centred * self.system.whiten.transpose())
    }

    /// Rows in working coordinates, in the user's.
    pub fn to_user(&self, rows: &DMatrix<f64>) -> DMatrix<f64> {
        let origin = self.origin();
        (rows * self.system.unwhiten().transpose())
            .map_with_location(|_, i, value| value + origin[i])
    }

    pub fn loglik(&self, point: &Point) -> f64 {
        let (nobs, p) = (point.fit.layout.nobs as f64, point.fit.layout.series as f64);
        let jacobian: f64 =
            self.system.whiten.diagonal().iter().map(|scale| scale.abs().ln()).sum();
        nobs * (jacobian - 0.5 * p * (1.0 + std::f64::consts::TAU.ln())) - point.loss
    }

    /// The thorough search among some lag orders.
    pub fn search<'a>(
        &self,
        series: &'a Series<'a>,
        lags: RangeInclusive<usize>,
        control: &'a Control,
    ) -> Search<'a> {
        let penalty =
            0.5 * self.criterion.penalty(series.nobs() as f64) * series.count().pow(2) as f64;
        Search { series, orders: self.orders, lags, penalty, effort: FOR_DATA, control }
    }

    /// The model fitted again to a sample, by a climb from the `truth` that generated it.
    pub fn refit(
        &self,
        sample: &Series,
        truth: &Point,
        long_run: LongRun,
        control: &Control,
    ) -> Option<Point> {
        let search = self.search(sample, truth.lags()..=truth.lags(), control);
        Search { effort: FOR_DRAWS, ..search }.climb(long_run, truth)
    }

    /// The lag order, which a criterion chooses at full rank, and notes on the sample.
    pub fn order(&self, data: &Series, control: &Control) -> Result<(usize, Vec<Note>)> {
        let (mut order, mut notes) = (*self.lags.end(), self.system.notes.clone());
        notes.retain(|note| note.kind() != "short_sample");
        if self.lags.start() < self.lags.end() {
            let found = self
                .search(data, self.lags.clone(), control)
                .run(&[LongRun::Rank(data.count())], None);
            order = found.ok_or_else(|| no_maximum(control))?[0].lags();
            notes.extend((order == *self.lags.end()).then_some(notes::largest_order(order)));
        }
        let (nobs, regressors) = (data.nobs(), order * data.count() + 1);
        if nobs < 30.max(2 * regressors) {
            notes.push(notes::short_sample(nobs, regressors));
        }
        Ok((order, notes))
    }

    /// The maxima at ranks 0 to `highest`.
    pub fn by_rank(&self, search: &Search, highest: usize) -> Result<Vec<Point>> {
        self.model.check_rank(highest)?;
        let ranks: Vec<LongRun> = (0..=highest).map(LongRun::Rank).collect();
        search.run(&ranks, None).ok_or_else(|| no_maximum(search.control))
    }

    /// The system whose factor is that of the FCVAR's regressors at a point.
    pub fn system_at(&self, data: &Series, point: &Point, control: &Control) -> Result<System> {
        let moments = data.moments(point.orders, point.lags());
        let mut likelihood = Likelihood::new(data, &moments, LongRun::Rank(0));
        likelihood.at(&(&point.mu - &data.origin)).ok_or_else(|| no_maximum(control))?;
        Ok(System { layout: point.fit.layout, data: likelihood.sample, ..self.system.clone() })
    }

    /// The maximum under a hypothesis, given the one without it.
    pub fn restricted(
        &self,
        search: &Search,
        hypothesis: &Hypothesis,
        free: &Point,
    ) -> Result<Restricted> {
        let (data, control) = (search.series, search.control);
        // An estimator tries many starts at one point, and keeps the best as its anchor.
        let anchored = |point: &Point| {
            Estimator::new(&self.model, &self.system_at(data, point, control)?, hypothesis, control)
        };
        let found = search.run(&[LongRun::Restricted(&anchored(free)?.0)], Some(free));
        let rough = found.ok_or_else(|| no_maximum(control))?.swap_remove(0);
        let point = search.climb(LongRun::Restricted(&anchored(&rough)?.0), &rough);
        let mut point = point.ok_or_else(|| no_maximum(control))?;
        let (estimator, found) = anchored(&point)?;
        point.fit = found.fit;
        point.fit.impose_long_run();
        point.fit.estimate_short_run(&self.system_at(data, &point, control)?.data);
        Ok(Restricted { estimator, point, vectors: found.vectors, converged: found.converged })
    }

    /// What should be said of estimates of the orders that lie on a bound.
    pub fn bound_notes(&self, point: &Point) -> Vec<Note> {
        let ((d, b), rank) = (point.orders, point.fit.rank);
        let estimated = match self.orders.identified(point.lags(), rank) {
            Orders::Equal => vec![("d = b", d)],
            Orders::Free => vec![("d", d), ("b", b)],
            Orders::GivenD(_) => vec![("b", b)],
            Orders::GivenB(_) => vec![("d", d)],
            Orders::Given(..) => vec![],
        };
        let on_bound =
            estimated.into_iter().filter(|order| order.1 <= BOUNDS.0 || order.1 >= BOUNDS.1);
        on_bound.map(|(order, value)| Note::new("fcvar_on_bound", format!("At rank {rank} the estimate of {order} lies on the bound {value}, so it has no standard error and should not be read as an order of integration. The lags can stand in for it: try fewer, or equal orders."))).collect()
    }
}
