//! Forecasts. A draw takes a sample's estimates and new shocks, but starts from the data's last
//! rows (Pascual, Romo and Ruiz 2004).

use lanes::Lanes;
use lanes::linalg::dot;
use models::estimate::var::Var;
use models::generate::vecm::residual_pool;
use models::model::{Fit, Layout, Model, Sample, System};
use nalgebra::DMatrix;
use resample::note::{Note, texts};
use resample::shocks::ResidualPool;
use resample::{Bootstrap, Purpose, Scheme, Streams};

use super::draws::{Point, Quantity};
use super::responses::{finite, forecast_deviations};
use super::scenario::{self, Scenario};
use super::{Band, Dynamics, check_size};
use crate::{Control, Result};

/// The future has the median volatility of so many last rows.
const LAST_ROWS: usize = 5;

/// Forecasts of the levels. Entry `step * p + i` is series i, `step + 1` rows past the last.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct Forecast {
    /// From the maximum-likelihood estimates.
    pub mean: Vec<f64>,
    /// Analytic, and so without the uncertainty of the estimates.
    pub standard_errors: Vec<f64>,
    /// Present if bands were asked for. It has both kinds of uncertainty.
    pub band: Option<Band>,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

struct Future {
    /// The design of the rows to come.
    layout: Layout,
    /// Their fixed terms, and the data's last rows, in working coordinates.
    fixed: Vec<f64>,
    last_levels: Vec<f64>,
    last_differences: Vec<f64>,
    /// Row-major.
    unwhiten: Vec<f64>,
    origin: Vec<f64>,
    shocks: Option<(ResidualPool<f64>, Streams)>,
    scenario: Option<Scenario>,
}

struct Scratch<V> {
    path: Sample<V>,
    row: Vec<V>,
    shocks: Vec<V>,
    scenario: Option<scenario::Room<V>>,
}

impl Quantity for Future {
    type Scratch<V: Lanes> = Scratch<V>;

    fn width(&self) -> usize {
        self.layout.nobs * self.layout.series
    }

    fn scratch<V: Lanes>(&self) -> Scratch<V> {
        let mut path = Sample::new(self.layout);
        for i in 0..self.last_levels.len() {
            path.levels[i] = V::splat(self.last_levels[i]);
            path.differences[i] = V::splat(self.last_differences[i]);
        }
        let zeros = |length| vec![V::zero(); length];
        Scratch {
            path,
            row: zeros(self.layout.columns()),
            shocks: zeros(self.width()),
            scenario: self.scenario.as_ref().map(Scenario::room),
        }
    }

    fn begin<V: Lanes>(&self, scratch: &mut Scratch<V>, first: u64) {
        let Some((pool, streams)) = &self.shocks else { return };
        pool.fill_rows(|lane| streams.rng(first + lane), &mut scratch.shocks);
    }

    #[inline(always)]
    fn evaluate<V: Lanes>(
        &self,
        fit: &Fit<V>,
        var: &mut Var<V>,
        scratch: &mut Scratch<V>,
        out: &mut [V],
    ) {
        let (p, Scratch { path, row, shocks, scenario }) = (self.layout.series, scratch);
        for step in 0..self.layout.nobs {
            path.design_row(&self.fixed, step, row);
            let now = (step + self.layout.lags) * p;
            for i in 0..p {
                let change = dot(fit.equation(i), row) + shocks[step * p + i];
                path.differences[now + i] = change;
                path.levels[now + i] = path.levels[now - p + i] + change;
            }
            for i in 0..p {
                let mut level = V::zero();
                for (&weight, &x) in self.unwhiten[i * p..].iter().zip(&path.levels[now..][..=i]) {
                    level = V::splat(weight).mul_add(x, level);
                }
                out[step * p + i] = level + V::splat(self.origin[i]);
            }
        }
        if let (Some(scenario), Some(room)) = (&self.scenario, scenario) {
            scenario.impose(var, room, out);
        }
    }
}

impl Dynamics<'_> {
    /// Forecasts `steps` rows past the last. The seasons and the trend go on. A model with exogenous
    /// regressors needs their coming values, a row a step.
    pub fn forecast(
        &self,
        steps: usize,
        exog: Option<&DMatrix<f64>>,
        restricted_exog: Option<&DMatrix<f64>>,
        control: &Control,
    ) -> Result<Forecast> {
        let mut point = Point::new(self, control)?;
        let system = &point.fitted.system;
        let (p, k) = (system.layout.series, system.layout.lags);
        check_size(steps, p * p)?;
        let model = self.fit.model.extended(steps, exog, restricted_exog)?;
        let last = |values: &[f64]| values[values.len() - k * p..].to_vec();
        let scenario = self
            .given
            .as_ref()
            .map(|paths| Scenario::new(paths, steps, &point.coordinates.deviations));
        let mut future = Future {
            layout: Layout { nobs: steps, ..system.layout },
            fixed: future_terms(&model, system, steps),
            last_levels: last(&system.data.levels),
            last_differences: last(&system.data.differences),
            unwhiten: system.unwhiten().transpose().as_slice().to_vec(),
            origin: system.origin.clone(),
            shocks: None,
            scenario: scenario.transpose()?.flatten(),
        };
        let (mean, scratch) = point.value(&future);
        let mean = finite(mean)?;
        let volatility = latest_volatility(system);
        let mut deviations = finite(forecast_deviations(&point, steps))?;
        if let (Some(scenario), Some(room)) = (&future.scenario, &scratch.scenario) {
            scenario.narrow(room, &mut deviations);
            point.notes.extend(scenario.note(room, volatility));
        }
        if let Some(options) = &point.options {
            // The future has no residuals of its own to flip, so the wild schemes resample too.
            let scheme = if options.scheme.is_wild() { Scheme::Iid } else { options.scheme };
            let options = Bootstrap { scheme, leverage: None, inflate: true, ..options.clone() };
            let mut pool = residual_pool(&point.fitted.fit, system, &options);
            (pool.drift, pool.volatility) = (vec![0.0; steps * p], Some(vec![volatility; steps]));
            future.shocks = Some((pool, Streams::new(options.seed, Purpose::Future, 0)));
        }
        let band = point.band(&future, control)?;
        Ok(Forecast {
            mean,
            standard_errors: deviations.iter().map(|size| size * volatility).collect(),
            band,
            notes: texts(&point.notes),
            remarks: point.notes,
        })
    }
}

/// The fixed terms of the last `steps` rows of the extended `model`, in working coordinates.
fn future_terms(model: &Model, system: &System, steps: usize) -> Vec<f64> {
    let ((outside, inside), first) = (model.terms(system.layout.lags), system.layout.rows());
    let terms = [outside, inside].concat();
    let values = DMatrix::from_fn(steps, terms.len(), |t, j| model.term_value(terms[j], first + t));
    (values * &system.fixed_map).transpose().as_slice().to_vec()
}

fn latest_volatility(system: &System) -> f64 {
    let Some(volatility) = &system.volatility else { return 1.0 };
    let mut last: Vec<f64> = volatility.relative.iter().rev().take(LAST_ROWS).copied().collect();
    last.sort_by(f64::total_cmp);
    last[last.len() / 2]
}
