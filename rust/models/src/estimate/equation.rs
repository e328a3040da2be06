//! One series of a model as a regression on the others, and the samples that resemble the data.

use lanes::Lanes;
use nalgebra::DMatrix;
use resample::{Control, Error, Result};

use super::restricted::{Estimator, Hypothesis, Restriction, Restrictions};
use crate::kernels::cointegrating::{
    CointegratingRegression, Estimate, LongRunMethod, RegressionRoom, Specification,
};
use crate::model::{Criterion, Deterministic, Model, System, Term};

/// What the user asks of a cointegrating regression. Whatever is None is chosen.
#[derive(Debug, Clone, Copy, Default)]
pub struct Choices {
    pub dependent: usize,
    pub method: LongRunMethod,
    pub leads: Option<usize>,
    pub lags: Option<usize>,
    pub bandwidth: Option<usize>,
    /// See [`Specification::plain_changes`].
    pub plain_changes: bool,
}

/// A regression that reads paths in the working coordinates of its `system`.
pub struct LevelEquation {
    /// The VECM that resembles the data, and its system.
    pub model: Model,
    pub system: System,
    pub regression: CointegratingRegression,
    /// The regressors' columns, and last the dependent one.
    pub columns: Vec<usize>,
    pub terms: Vec<Term>,
    /// For each of those columns, the weights on the working series that make it at a size of 1.
    weights: DMatrix<f64>,
    /// The user's coefficients are these weights on the regression's, plus the `offsets`. The
    /// regressors come first.
    pub to_user: DMatrix<f64>,
    offsets: Vec<f64>,
    /// The rows by which the trend is late.
    trend_delay: f64,
}

pub struct EquationRoom<V> {
    series: Vec<V>,
    regression: RegressionRoom<V>,
}

/// The terms of the regression whose coefficients are reported, and the others.
fn terms_of(model: &Model) -> (Vec<Term>, Vec<Term>) {
    let powers = model.deterministic.powers();
    let mut terms = [Term::Constant, Term::Trend][..powers].to_vec();
    terms.extend(model.breaks.iter().map(|event| Term::Shift(event.0)));
    terms.extend(model.breaks.iter().filter(|_| powers > 1).map(|event| Term::Slope(event.0)));
    terms.extend((0..model.restricted_exog.names.len()).map(Term::RestrictedExog));
    let mut nuisance = Vec::from_iter((0..model.seasons.unwrap_or(1) - 1).map(Term::Season));
    nuisance.extend(model.outliers.iter().map(|event| Term::Impulse(event.0)));
    nuisance.extend((0..model.exog.names.len()).map(Term::Exog));
    (terms, nuisance)
}

/// The VECM whose relation has the regression's terms, at Hannan and Quinn's order or a longer one.
fn resembling(model: &Model, control: &Control) -> Result<(Model, System)> {
    let mut vecm = Model { lags: None, max_lags: None, ..model.clone() };
    if vecm.deterministic == Deterministic::Trend {
        vecm.deterministic = Deterministic::RestrictedTrend;
    }
    // Regressors that are collinear as they stand would no longer be once some are lagged.
    System::scaled(&vecm, 1, control)?;
    // A VECM pairs a row's regressors with the levels of the row before.
    for mut column in vecm.restricted_exog.values.column_iter_mut() {
        let rows = column.len();
        column.as_mut_slice().copy_within(..rows.saturating_sub(1), 1);
    }
    let vecm = vecm.at_order(vecm.select_lags(control)?.lengthened_order(Criterion::Hq));
    let system = System::new(&vecm, control)?;
    Ok((vecm, system))
}

impl Choices {
    fn check(&self, model: &Model) -> Result<()> {
        let (rows, series) = model.data.values.shape();
        if series < 2 || self.dependent >= series {
            return Err(Error::input(format!(
                "the dependent column is {} of {series}; give at least two series, and count from 0",
                self.dependent
            )));
        }
        let has_orders = self.leads.is_some() || self.lags.is_some() || model.max_lags.is_some();
        if has_orders && self.method != LongRunMethod::Dols {
            return Err(Error::input(
                "only DOLS has leads and lags; drop leads, lags and max_lags, or choose that method",
            ));
        }
        if self.leads.is_some() && self.lags.is_some() && model.max_lags.is_some() {
            return Err(Error::input(
                "max_lags bounds the search for leads and lags, but both are given; drop max_lags",
            ));
        }
        match self.bandwidth.filter(|&bandwidth| bandwidth >= rows) {
            Some(bandwidth) => Err(Error::input(format!(
                "bandwidth is {bandwidth}, but the data have {rows} rows; use far fewer autocovariances"
            ))),
            None => Ok(()),
        }
    }

    /// The most leads and lags to try, beside so many `fixed` terms.
    fn longest(&self, model: &Model, fixed: usize) -> Result<usize> {
        let (rows, regressors) = (model.data.values.nrows(), model.data.values.ncols() - 1);
        let shifts = |count: usize| match self.method {
            LongRunMethod::Dols => {
                self.leads.unwrap_or(count).min(rows) + self.lags.unwrap_or(count).min(rows)
            }
            _ => 0,
        };
        let needed = |count, each: usize| {
            shifts(count) + 2 + each * (fixed + regressors * (shifts(count) + 2))
        };
        let roomy = (1..=(4.0 * (rows as f64 / 100.0).powf(0.25)) as usize)
            .rev()
            .find(|&count| needed(count, 2) <= rows);
        let longest = model.max_lags.or(roomy).unwrap_or(0).min(rows);
        if needed(longest, 1) > rows {
            return Err(Error::input(format!(
                "this regression needs at least {} rows, and the data have {rows}; use fewer series, leads or lags, or a longer sample",
                needed(longest, 1)
            )));
        }
        Ok(longest)
    }

    /// As in arch, CCR counts its trend from the second row, which is the first that it uses.
    fn trend_delay(&self) -> f64 {
        f64::from(self.method == LongRunMethod::Ccr)
    }

    /// The regression of a model's series, with what each reported term was divided by.
    pub fn specification(&self, model: &Model) -> Result<(Specification, Vec<f64>)> {
        self.check(model)?;
        let ((rows, p), (terms, nuisance)) = (model.data.values.shape(), terms_of(model));
        let scaled = |&term: &Term| {
            let delay = if term == Term::Trend { self.trend_delay() } else { 0.0 };
            let values = Vec::from_iter((0..rows).map(|row| model.term_value(term, row) - delay));
            let size = values.iter().fold(f64::MIN_POSITIVE, |most, value| value.abs().max(most));
            (Vec::from_iter(values.iter().map(|value| value / size)), size)
        };
        let (values, sizes) = terms.iter().map(scaled).unzip();
        let specification = Specification {
            method: self.method,
            rows,
            terms: values,
            nuisance: nuisance.iter().map(|term| scaled(term).0).collect(),
            origins: vec![0.0; p - 1],
            leads: self.leads,
            lags: self.lags,
            longest: self.longest(model, terms.len() + nuisance.len())?,
            bandwidth: self.bandwidth,
            plain_changes: self.plain_changes,
        };
        Ok((specification, sizes))
    }
}

impl LevelEquation {
    pub fn new(given: &Model, choices: Choices, control: &Control) -> Result<Self> {
        given.check()?;
        choices.check(given)?;
        let (model, system) = resembling(given, control)?;
        let ((mut specification, term_sizes), p) =
            (choices.specification(given)?, system.layout.series);
        let (terms, trend_delay) = (terms_of(given).0, choices.trend_delay());
        let others = (0..p).filter(|&j| j != choices.dependent);
        let columns: Vec<usize> = others.chain([choices.dependent]).collect();
        let mut weights = system.unwhiten().select_rows(&columns).transpose();
        let sizes = Vec::from_iter(weights.column_iter().map(|column| column.amax()));
        weights.column_iter_mut().zip(&sizes).for_each(|(mut column, size)| column /= *size);
        let (m, count, origin) = (p - 1, terms.len(), |at: usize| system.origin[columns[at]]);
        let (mut to_user, mut offsets) =
            (DMatrix::zeros(m + count, m + count), vec![0.0; m + count]);
        (0..count).for_each(|j| to_user[(m + j, j)] = sizes[m] / term_sizes[j]);
        for j in 0..m {
            to_user[(j, count + j)] = sizes[m] / sizes[j];
            if given.deterministic != Deterministic::None {
                (to_user[(m, count + j)], offsets[m]) =
                    (-origin(j) * sizes[m] / sizes[j], origin(m));
            }
        }
        specification.origins = (0..m).map(|j| origin(j) / sizes[j]).collect();
        let regression = CointegratingRegression::new(specification);
        Ok(Self {
            model,
            system,
            regression,
            columns,
            terms,
            weights,
            to_user,
            offsets,
            trend_delay,
        })
    }

    pub fn room<V: Lanes>(&self) -> EquationRoom<V> {
        let series = vec![V::zero(); self.columns.len() * self.system.layout.rows()];
        EquationRoom { series, regression: self.regression.room() }
    }

    /// The estimate from the `levels` of a whole path, a row after another.
    pub fn estimate<'r, V: Lanes>(
        &self,
        levels: &[V],
        room: &'r mut EquationRoom<V>,
    ) -> &'r Estimate<V> {
        V::enter(
            #[inline(always)]
            || {
                let (p, rows) = (self.columns.len(), self.system.layout.rows());
                let weights = self.weights.as_slice().chunks_exact(p);
                for (series, weights) in room.series.chunks_exact_mut(rows).zip(weights) {
                    for (value, row) in series.iter_mut().zip(levels.chunks_exact(p)) {
                        *value = lanes::columns::long_dot(weights, row);
                    }
                }
                self.regression.estimate(&room.series, &mut room.regression);
            },
        );
        &room.regression.estimate
    }

    /// The estimate from the data.
    pub fn of_data(&self) -> Result<Estimate<f64>> {
        let estimate = self.estimate(&self.system.data.levels, &mut self.room()).clone();
        let mut variances = estimate.covariance.iter().step_by(self.regression.size() + 1);
        let is_sound = variances.all(|variance| (0.0..1e16).contains(variance))
            && self.coefficients(&estimate.coefficients).iter().all(|value| value.is_finite());
        if is_sound {
            return Ok(estimate);
        }
        Err(Error::input(
            "the regression's terms are collinear in the rows that it uses, as when a break lies among the leads or lags at an end; use fewer leads, lags or terms",
        ))
    }

    /// The regression's `own` coefficients in the user's units, the regressors' first.
    pub fn coefficients(&self, own: &[f64]) -> Vec<f64> {
        let values = &self.to_user * nalgebra::DVector::from_column_slice(own);
        values.iter().zip(&self.offsets).map(|(value, offset)| value + offset).collect()
    }

    /// Their textbook standard errors.
    pub fn standard_errors(&self, estimate: &Estimate<f64>) -> Vec<f64> {
        let error = |row: Vec<f64>| {
            let size = row.iter().fold(0.0, |most: f64, weight| most.max(weight.abs()));
            let row = Vec::from_iter(row.iter().map(|weight| weight / size));
            size * estimate.covariance_of(&row, &row).sqrt()
        };
        self.to_user.row_iter().map(|row| error(row.iter().copied().collect())).collect()
    }

    pub fn names(&self) -> Vec<String> {
        let regressors = self.columns[..self.columns.len() - 1].iter();
        let terms = self.terms.iter().map(|&term| self.model.term_name(term));
        regressors.map(|&j| self.model.data.names[j].clone()).chain(terms).collect()
    }

    /// The dependent series less the relation and the nuisance terms, in each row of the `given` model.
    pub fn spread(&self, given: &Model, coefficients: &[f64]) -> Vec<f64> {
        let (values, m) = (&given.data.values, self.columns.len() - 1);
        let regressor = |row: usize, j: usize| match j.checked_sub(m).map(|at| self.terms[at]) {
            None => values[(row, self.columns[j])],
            Some(Term::Trend) => given.term_value(Term::Trend, row) - self.trend_delay,
            Some(term) => given.term_value(term, row),
        };
        let fitted =
            |row| (0..coefficients.len()).map(|j| coefficients[j] * regressor(row, j)).sum::<f64>();
        let gap = |row| values[(row, self.columns[m])] - fitted(row);
        let mut spread = Vec::from_iter((0..values.nrows()).map(gap));
        self.regression.remove_nuisance(&mut spread);
        spread
    }

    /// Estimates the VECM of rank 1 whose relation has these `coefficients`.
    pub fn estimator(&self, coefficients: &[f64], control: &Control) -> Result<Estimator> {
        let (p, inside) = (self.columns.len(), self.model.restricted_terms());
        let mut beta = DMatrix::from_element(p + inside.len(), 1, 1.0);
        (0..p - 1).for_each(|j| beta[self.columns[j]] = -coefficients[j]);
        for (at, term) in self.terms.iter().enumerate() {
            if let Some(row) = inside.iter().position(|inside| inside == term) {
                beta[p + row] = -coefficients[p - 1 + at];
            }
        }
        let restrictions = Restrictions::default().vector(Restriction::Span(beta));
        let hypothesis = Hypothesis::new(&self.model, 1, &restrictions)?;
        Ok(Estimator::new(&self.model, &self.system, &hypothesis, control)?.0)
    }
}
