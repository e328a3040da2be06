//! What is held fixed in a fractional test: the regressors, and the statistics' regression on them.

use lanes::columns::{gram_schmidt, project_out};
use lanes::linalg::subtract_multiple;
use nalgebra::DMatrix;
use resample::{Control, Result, limits};

use crate::kernels::filter::difference;
use crate::model::{Deterministic, LeastSquares, are_independent};

/// A series from its first row on, less its mean drift under a trend, and of size about 1.
///
/// The filter takes the values before the sample as zero, so a level or a trend left in the series
/// would act as a huge first shock.
pub fn anchored(series: &[f64], deterministic: Deterministic) -> Vec<f64> {
    let (first, last) = (series[0], series[series.len() - 1]);
    let level = if deterministic == Deterministic::None { 0.0 } else { first };
    let drift = if deterministic == Deterministic::Trend {
        (last - first) / (series.len() - 1) as f64
    } else {
        0.0
    };
    let net = || series.iter().enumerate().map(|(t, value)| value - level - drift * t as f64);
    let scale = net().fold(f64::MIN_POSITIVE, |largest, value| value.abs().max(largest));
    net().map(|value| value / scale).collect()
}

/// How far a regression reaches either way.
#[derive(Debug, Clone, Copy)]
pub struct Reach {
    pub leads: usize,
    pub lags: usize,
}

/// A series between zeros, so that its leads and lags are slices and need no copies.
pub struct Shifts {
    padded: Vec<f64>,
    rows: usize,
}

impl Shifts {
    pub fn new(series: &[f64], reach: Reach) -> Self {
        let (before, after) = (vec![0.0; reach.lags], vec![0.0; reach.leads]);
        Self { padded: [&before, series, &after].concat(), rows: series.len() }
    }

    /// From the furthest lead, through the series itself, to the furthest lag.
    pub fn all(&self) -> impl Iterator<Item = &[f64]> {
        self.padded.windows(self.rows).rev()
    }
}

/// The coefficients and residuals of `target` on `columns`, from row `first` on. None if the
/// columns are collinear, or the run is cancelled.
pub fn least_squares(
    target: &[f64],
    columns: &[&[f64]],
    first: usize,
    control: &Control,
) -> Option<(Vec<f64>, Vec<f64>)> {
    let fit = LeastSquares::new(target.len() - first, columns.len(), 1, control, &mut |t, row| {
        row.iter_mut()
            .zip(columns.iter().chain([&target]))
            .for_each(|(to, from)| *to = from[first + t]);
    });
    let coefficients = fit.ok().filter(LeastSquares::is_regular)?.coefficients;
    let mut residuals = target[first..].to_vec();
    for (&coefficient, column) in coefficients.iter().zip(columns) {
        subtract_multiple(&mut residuals, coefficient, &column[first..]);
    }
    Some((coefficients.data.into(), residuals))
}

pub fn slices(columns: &[Vec<f64>]) -> impl Iterator<Item = &[f64]> {
    columns.iter().map(Vec::as_slice)
}

pub struct Conditioning {
    deterministic: Deterministic,
    pub reach: Reach,
    /// The order of the relation under the null, d - b, by which all levels are differenced.
    relation_order: f64,
    /// The deterministic terms, then the anchored regressors.
    pub levels: Vec<Vec<f64>>,
    /// Each regressor, filtered with its own d.
    changes: Vec<Shifts>,
    /// How many of `levels` are deterministic.
    pub terms: usize,
    /// An orthonormal basis of `levels` and then, for Shin's statistic, of `changes`.
    pub basis: Vec<f64>,
}

impl Conditioning {
    /// Fails unless there is memory for a test of so many rows and series, with its transforms.
    pub fn check_memory(rows: usize, series: usize, reach: Reach, shin: bool) -> Result<()> {
        let shifts = if shin { (series - 1) * (reach.leads + reach.lags + 1) } else { 0 };
        limits::check_memory(rows * (shifts + 6 * series + 30))
    }

    /// `regressors` are anchored series with their orders. None if the terms are collinear.
    pub fn new(
        regressors: Vec<(Vec<f64>, f64)>,
        deterministic: Deterministic,
        reach: Reach,
        relation_order: f64,
        shin: bool,
    ) -> Option<Self> {
        let rows = regressors[0].0.len();
        let terms = deterministic.powers();
        let mut levels: Vec<Vec<f64>> = (0..terms as i32)
            .map(|power| (0..rows).map(|t| (t as f64 / rows as f64).powi(power)).collect())
            .collect();
        let mut changes = Vec::new();
        for (series, d) in regressors {
            changes.push(Shifts::new(&difference(&series, d), reach));
            levels.push(series);
        }
        // The terms too: a level or a trend in the relation is filtered along with it.
        levels.iter_mut().for_each(|level| *level = difference(level, relation_order));
        let columns: Vec<&[f64]> =
            slices(&levels).chain(changes.iter().flat_map(Shifts::all).filter(|_| shin)).collect();
        // Orthonormalising a second time mends what near collinearity spoils in the first.
        let (mut basis, mut upper) =
            (columns.concat(), DMatrix::zeros(columns.len(), columns.len()));
        for _ in 0..2 {
            gram_schmidt(&mut basis, rows, upper.as_mut_slice());
            if !are_independent(&upper, columns.len()) {
                return None;
            }
        }
        Some(Self { deterministic, reach, relation_order, levels, changes, terms, basis })
    }

    /// A bootstrap sample, anchored as the data were before they were differenced.
    pub fn anchor(&self, series: &[f64]) -> Vec<f64> {
        let levels = difference(series, -self.relation_order);
        difference(&anchored(&levels, self.deterministic), self.relation_order)
    }

    /// The leads and lags of all the filtered regressors.
    pub fn changes(&self) -> impl Iterator<Item = &[f64]> {
        self.changes.iter().flat_map(Shifts::all)
    }

    pub fn rows(&self) -> usize {
        self.levels[0].len()
    }

    /// The first row that has an error. An anchored series starts at zero, in every sample.
    pub fn first(&self) -> usize {
        usize::from(self.terms > 0)
    }

    /// The residuals of the regression in levels.
    pub fn residuals(&self, series: &[f64]) -> Vec<f64> {
        let mut residuals = series.to_vec();
        project_out(&self.basis[..self.levels.len() * series.len()], &mut residuals, |_, _| {});
        residuals
    }
}
