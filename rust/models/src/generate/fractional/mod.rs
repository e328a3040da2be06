//! The null models of Davidson (2001), section 3.
//!
//! With the regressors held fixed each is `psi(L) y = forcing + error` for some power series `psi`,
//! so one filter, its reciprocal, does the recursion and the integration together.

mod conditioning;

use lanes::Lanes;
use lanes::fourier::Buffers;
use lanes::linalg::{dot, subtract_multiple};
use resample::note::Note;
use resample::shocks::ResidualPool;
use resample::{Control, Scheme, Streams};

pub use conditioning::{Conditioning, Reach, anchored};
use conditioning::{Shifts, least_squares, slices};

use crate::estimate::memory::{Arfima, centred, memory};
use crate::kernels::filter::{Filter, difference, reciprocal, weights};
use crate::series::OneSeries;

#[derive(Clone, Copy)]
pub enum Null {
    NoCointegration,
    /// With `refit`, a cap that binds is imposed on the estimates of the other coefficients too.
    Ecm {
        max_adjustment: f64,
        refit: bool,
    },
    Regression,
}

/// What is the same at every level of a bootstrap.
pub struct Setting<'a> {
    pub conditioning: Conditioning,
    pub null: Null,
    pub scheme: Scheme,
    /// The order with which the data's dependent series is filtered.
    pub d: f64,
    /// The model that estimates that order afresh on a bootstrap sample, if it was estimated.
    pub estimator: Option<Arfima>,
    pub control: &'a Control,
}

pub struct Generator<'a> {
    pub setting: &'a Setting<'a>,
    streams: Streams,
    errors: ResidualPool<f64>,
    filter: Filter,
    /// Whether the response to a shock grows faster than integration can make it.
    explosive: bool,
    /// The error-correction equation's adjustment as estimated, before the cap.
    pub adjustment: Option<f64>,
}

/// Adds to `sum` each of the columns times its coefficient.
fn add_terms<'a>(sum: &mut [f64], coefficients: &[f64], columns: impl Iterator<Item = &'a [f64]>) {
    for (&coefficient, column) in coefficients.iter().zip(columns) {
        subtract_multiple(sum, -coefficient, column);
    }
}

impl<'a> Generator<'a> {
    /// Fits the null model to the anchored series `y`. None if that fails.
    pub fn new(setting: &'a Setting<'a>, y: &[f64], d: f64, streams: Streams) -> Option<Self> {
        let (held, rows, filtered) = (&setting.conditioning, y.len(), difference(y, d));
        let (levels, lags, first) = (&held.levels, held.reach.lags, held.first());
        let own = Shifts::new(&filtered, Reach { leads: 0, lags });
        let short_run = || own.all().skip(1).chain(held.changes());
        let mut forcing = vec![0.0; rows];
        let mut estimated_adjustment = None;
        // `psi = constant + (leading - a_1 L - a_2 L² - ...) (1 - L)^d`.
        let ((coefficients, residuals), constant, leading) = match setting.null {
            // Equation (3.10).
            Null::NoCointegration => (
                least_squares(&filtered, &short_run().collect::<Vec<_>>(), first, setting.control)?,
                0.0,
                1.0,
            ),
            // Equations (3.16) and (3.17), with the adjustment capped.
            Null::Ecm { max_adjustment, refit } => {
                let past = |series: &[f64]| {
                    series
                        .iter()
                        .zip(difference(series, d))
                        .map(|(level, change)| level - change)
                        .collect()
                };
                let lagged: Vec<Vec<f64>> = slices(levels).chain([y]).map(past).collect();
                let columns: Vec<&[f64]> = short_run().chain(slices(&lagged)).collect();
                let mut fit = least_squares(&filtered, &columns, first, setting.control)?;
                let estimate = fit.0.pop()?;
                estimated_adjustment = Some(estimate);
                let adjustment = estimate.min(max_adjustment);
                // The adjustment by which the fit's coefficients multiply the relation.
                let mut fitted = estimate;
                if refit && adjustment < estimate {
                    let (own_past, others) = columns.split_last()?;
                    let mut target = filtered.clone();
                    subtract_multiple(&mut target, adjustment, own_past);
                    fit = least_squares(&target, others, first, setting.control)?;
                    fitted = adjustment;
                }
                let relation = fit.0[short_run().count()..].iter();
                add_terms(
                    &mut forcing,
                    &relation.map(|c| c * adjustment / fitted).collect::<Vec<_>>(),
                    slices(&lagged),
                );
                (fit, -adjustment, 1.0 + adjustment)
            }
            // Equations (3.18) and (3.19), around Saikkonen's estimate of the relation.
            Null::Regression => {
                let relation = least_squares(
                    y,
                    &slices(levels).chain(held.changes()).collect::<Vec<_>>(),
                    0,
                    setting.control,
                )?
                .0;
                add_terms(&mut forcing, &relation, slices(levels));
                let gap: Vec<f64> = y.iter().zip(&forcing).map(|(y, fitted)| y - fitted).collect();
                (
                    least_squares(&gap, &short_run().collect::<Vec<_>>(), first, setting.control)?,
                    1.0,
                    0.0,
                )
            }
        };
        add_terms(&mut forcing, &coefficients[lags..], held.changes());
        let differencing = weights(d, rows - first);
        let mut psi: Vec<f64> = differencing.iter().map(|weight| leading * weight).collect();
        psi[0] += constant;
        for (lag, &coefficient) in (1..).zip(&coefficients[..lags]) {
            subtract_multiple(&mut psi[lag..], coefficient, &differencing);
        }
        // The transforms that follow are the peak of a long sample's memory.
        drop((filtered, own, differencing));
        let response = reciprocal(&psi);
        let growth = match setting.null {
            Null::NoCointegration => (rows as f64).powf((d - 1.0).max(0.0)),
            Null::Ecm { .. } | Null::Regression => 1.0,
        };
        let residuals = centred(&residuals);
        let spread = (dot(&residuals, &residuals) / residuals.len() as f64).sqrt();
        (spread > 0.0 && dot(&response, &response).is_finite()).then(|| Self {
            setting,
            streams,
            errors: ResidualPool {
                drift: forcing.split_off(first),
                ..ResidualPool::new(setting.scheme, 1, residuals, vec![spread])
            },
            filter: Filter::new(&response),
            explosive: response.iter().any(|weight| weight.abs() > 100.0 * growth),
            adjustment: estimated_adjustment,
        })
    }
}

/// A sample is the dependent series.
impl resample::Generator for Generator<'_> {
    type Kind = OneSeries;
    type Scratch<V: Lanes> = Buffers;

    fn cost(&self) -> f64 {
        let rows = self.setting.conditioning.rows();
        (rows * rows.min(400)) as f64
    }

    fn footprint(&self) -> usize {
        // The series, and the buffers of its transforms.
        3 * self.setting.conditioning.rows()
    }

    fn room<V: Lanes>(&self, _: bool) -> (Vec<V>, Buffers) {
        (vec![V::zero(); self.setting.conditioning.rows()], Buffers::default())
    }

    #[inline(always)]
    fn generate<V: Lanes>(&self, first: u64, series: &mut Vec<V>, buffers: &mut Buffers) -> V {
        let (start, rest) = series.split_at_mut(self.setting.conditioning.first());
        start.fill(V::zero());
        self.errors.fill_rows(|lane| self.streams.rng(first + lane), rest);
        self.filter.apply(rest, buffers);
        V::zero()
    }

    fn notes(&self) -> Vec<Note> {
        Vec::from_iter(self.explosive.then(|| Note::new("explosive_fractional_null", "The model that generated the samples is explosive, so the p-value cannot be trusted; try other leads_lags, or another method.")))
    }

    fn nested(&self, replication: u64) -> Option<Self> {
        let (setting, (mut series, mut buffers)) = (self.setting, self.room(false));
        self.generate(replication, &mut series, &mut buffers);
        let y = setting.conditioning.anchor(&series);
        let d = match setting.estimator {
            Some(arfima) => memory(&y, arfima, false, setting.control).ok()?.d,
            None => setting.d,
        };
        Self::new(setting, &y, d, self.streams.nested(replication))
    }
}
