//! Each unit's regression in the lanes, and the pooling of one sample's regressions.

use lanes::Lanes;
use lanes::linalg::{View, solve_lower_transposed};
use models::estimate::Choices;
use models::kernels::cointegrating::{CointegratingRegression, RegressionRoom};
use models::model::Sample;
use nalgebra::{DMatrix, DVector};

use super::super::design::{Room, Series};
use super::super::members::Members;
use super::PanelMethod;
use super::likelihood::Likelihood;
use crate::{Error, Result};

/// The panel's slopes, and their textbook covariance.
pub(super) struct Pooled {
    pub slopes: DVector<f64>,
    pub covariance: DMatrix<f64>,
}

/// Turns a sample into a record for each unit.
///
/// For FM-OLS and DOLS a record has the slopes, and then their variances. Otherwise it is the
/// factor of the regressors' and the dependent series' levels, and in an ARDL also of the change.
pub(super) struct Slopes<'a> {
    pub members: &'a Members,
    pub method: PanelMethod,
    pub is_ardl: bool,
    /// One for each length that a unit has.
    regressions: Vec<CointegratingRegression>,
}

pub(super) struct SlopesRoom<V> {
    room: Room<V>,
    means: Series<V>,
    regressions: Vec<RegressionRoom<V>>,
    pub records: Vec<V>,
}

impl<'a> Slopes<'a> {
    /// `choices` are those of FM-OLS or DOLS.
    pub fn new(
        members: &'a Members,
        method: PanelMethod,
        is_ardl: bool,
        choices: Option<Choices>,
    ) -> Result<Self> {
        let mut slopes = Self { members, method, is_ardl, regressions: Vec::new() };
        for member in &members.all {
            if let (Some(choices), None) = (choices, slopes.regression_of(member.rows())) {
                let (specification, _) = choices
                    .specification(&member.model)
                    .map_err(|error| Error::input(format!("in unit {}, {error}", member.name)))?;
                slopes.regressions.push(CointegratingRegression::new(specification));
            }
        }
        Ok(slopes)
    }

    fn regression_of(&self, rows: usize) -> Option<usize> {
        self.regressions.iter().position(|regression| regression.specification.rows == rows)
    }

    /// The rows of a record's factor.
    fn size(&self) -> usize {
        self.members.columns.len() + usize::from(self.is_ardl)
    }

    /// One sample's records, a unit after another.
    pub fn each<'r>(&self, records: &'r [f64]) -> std::slice::ChunksExact<'r, f64> {
        records.chunks_exact(records.len() / self.members.all.len())
    }

    pub fn footprint(&self) -> usize {
        self.regressions.iter().map(CointegratingRegression::footprint).sum()
    }

    pub fn room<V: Lanes>(&self) -> SlopesRoom<V> {
        let regressions = self.regressions.iter().map(CointegratingRegression::room).collect();
        SlopesRoom { room: Room::new(), means: Series::new(), regressions, records: Vec::new() }
    }

    /// Sets the room's records.
    pub fn estimate<V: Lanes>(&self, samples: &[Sample<V>], all: &mut SlopesRoom<V>) {
        let SlopesRoom { room: Room { series, design, .. }, means, regressions, records } = all;
        let (members, lags, m) =
            (self.members, self.members.sample.lags, self.members.regressors());
        records.clear();
        if self.method.has_common_factors() {
            means.set_means(members, samples, series);
        }
        for (member, sample) in members.all.iter().zip(samples) {
            series.load(members, member, sample);
            if let Some(at) = self.regression_of(series.rows) {
                self.regressions[at].estimate(&series.levels, &mut regressions[at]);
                let (estimate, size) = (&regressions[at].estimate, self.regressions[at].size());
                records.extend_from_slice(&estimate.coefficients[size - m..]);
                records.extend((size - m..size).map(|j| estimate.covariance[j * (size + 1)]));
                continue;
            }
            if self.is_ardl {
                design.start(&member.terms, lags, series.rows - lags);
                for first in 1..=lags {
                    (0..m + usize::from(first < lags))
                        .for_each(|j| design.push(series.change(j, first)));
                }
                design.push_levels(series, m + 1, lags - 1);
                design.push(series.change(m, lags));
            } else {
                design.start(&member.terms, 0, series.rows);
                if self.method.has_common_factors() {
                    design.push_levels(means, m + 1, member.first);
                }
                design.push_levels(series, m + 1, 0);
            }
            design.factor();
            (0..self.size())
                .for_each(|i| records.extend_from_slice(design.last(self.size()).row(i)));
        }
    }

    /// A unit's own slopes, and in an ARDL its adjustment.
    pub fn of_unit(&self, record: &[f64]) -> (Vec<f64>, Option<f64>) {
        if !self.regressions.is_empty() {
            return (record[..self.members.regressors()].to_vec(), None);
        }
        let (size, last) = (self.size(), self.size() - 1);
        let mut slopes = record[last * size..][..last].to_vec();
        solve_lower_transposed(View::new(record, size, size).block(0, 0, last, last), &mut slopes);
        let adjustment = slopes.pop_if(|_| self.is_ardl);
        slopes.iter_mut().for_each(|slope| *slope /= -adjustment.unwrap_or(-1.0));
        (slopes, adjustment)
    }

    /// The sum of the units' t-values over the root of their number, for FM-OLS and DOLS.
    pub fn group_t(&self, records: &[f64]) -> Option<Vec<f64>> {
        let (m, root) = (self.members.regressors(), (self.members.all.len() as f64).sqrt());
        let sum =
            |j: usize| self.each(records).map(|own| own[j] / own[m + j].sqrt()).sum::<f64>() / root;
        (!self.regressions.is_empty()).then(|| (0..m).map(sum).collect())
    }

    fn factor(&self, record: &[f64]) -> DMatrix<f64> {
        DMatrix::from_row_slice(self.size(), self.size(), record)
    }

    pub fn likelihood(&self, records: &[f64]) -> Option<Likelihood> {
        let rows = self.members.all.iter().map(|member| member.system.layout.nobs);
        Likelihood::new(rows.zip(self.each(records).map(|record| self.factor(record))))
    }

    /// The mean of the units' `own` slopes, a column each, with the covariance that their spread
    /// gives. The pooled CCE weights them by their regressors' moments (Pesaran 2006).
    pub fn pool(&self, records: &[f64], mut own: DMatrix<f64>) -> Option<Pooled> {
        let ((m, units), mean) = (own.shape(), own.column_mean());
        let mut slopes = mean.clone();
        own.column_iter_mut().for_each(|mut column| column -= &mean);
        if self.method == PanelMethod::Ccep {
            let mut total = DMatrix::zeros(m, m);
            for (record, mut column) in self.each(records).zip(own.column_iter_mut()) {
                let lower = self.factor(record).view((0, 0), (m, m)).into_owned();
                let moments = &lower * lower.transpose();
                column.copy_from(&(&moments * &column));
                total += moments / units as f64;
            }
            own = total.cholesky()?.solve(&own);
            slopes += own.column_mean();
        }
        Some(Pooled { slopes, covariance: &own * own.transpose() / (units * (units - 1)) as f64 })
    }
}
