//! What the user asks for: the data and the terms of the model.

use nalgebra::DMatrix;
use resample::note::Note;
use resample::{Error, Result, limits};

use super::events::Event;
use super::{Layout, Subspace};

/// The deterministic terms: the five cases of Johansen (1995).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, resample::Export)]
#[non_exhaustive]
pub enum Deterministic {
    /// Case 1: no deterministic terms.
    None,
    /// Case 2: a constant inside the cointegrating relations.
    RestrictedConstant,
    /// Case 3: an unrestricted constant.
    #[default]
    Constant,
    /// Case 4: an unrestricted constant, and a trend inside the relations.
    RestrictedTrend,
    /// Case 5: an unrestricted constant and trend.
    Trend,
}

impl Deterministic {
    /// How many of the constant and the trend it has, inside or outside the relations.
    #[doc(hidden)]
    pub fn powers(self) -> usize {
        match self {
            Self::None => 0,
            Self::RestrictedConstant | Self::Constant => 1,
            Self::RestrictedTrend | Self::Trend => 2,
        }
    }
}

/// An information criterion.
#[derive(Debug, Clone, Copy, PartialEq, Eq, resample::Export)]
#[non_exhaustive]
pub enum Criterion {
    /// Akaike's.
    Aic,
    /// Schwarz's.
    Bic,
    /// Hannan and Quinn's.
    Hq,
}

impl Criterion {
    /// The price of one parameter.
    #[doc(hidden)]
    pub fn penalty(self, nobs: f64) -> f64 {
        match self {
            Self::Aic => 2.0,
            Self::Bic => nobs.ln(),
            Self::Hq => 2.0 * nobs.ln().ln(),
        }
    }
}

/// The VAR order in levels; order 1 has no lagged difference.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Lags {
    /// This order.
    Fixed(usize),
    /// The order that minimises the criterion. A test then treats it as known.
    Select(Criterion),
    /// AIC's order, with p-values that allow for its having been chosen.
    Auto,
}

impl From<usize> for Lags {
    fn from(order: usize) -> Self {
        Self::Fixed(order)
    }
}

impl From<Criterion> for Lags {
    fn from(criterion: Criterion) -> Self {
        Self::Select(criterion)
    }
}

/// How the rows are weighted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, resample::Export)]
#[non_exhaustive]
pub enum Weighting {
    /// By the inverse of their variance, estimated from the residuals of the rows around them.
    Adaptive,
    /// As `Adaptive`, and less again where a row's own residuals are large, if the tails are heavy.
    Robust,
}

/// Named columns whose rows are time.
#[derive(Debug, Clone)]
pub struct Columns {
    pub values: DMatrix<f64>,
    pub names: Vec<String>,
}

impl Columns {
    fn new(values: DMatrix<f64>, prefix: &str) -> Self {
        // More columns than this are refused before their names matter.
        let count = values.ncols().min(limits::REGRESSORS);
        Self { names: (1..=count).map(|i| format!("{prefix}{i}")).collect(), values }
    }

    fn check(&self, what: &str, rows: usize) -> Result<()> {
        let (given, count) = self.values.shape();
        if self.names.len() != count {
            let names = self.names.len();
            return Err(Error::input(format!(
                "{what} has {count} columns but {names} names; give one name for each"
            )));
        }
        if count > 0 && given != rows {
            return Err(Error::input(format!(
                "{what} has {given} rows but the data have {rows}; give it a row for each row of the data"
            )));
        }
        match self.values.iter().position(|value| !value.is_finite()) {
            None => Ok(()),
            Some(at) => Err(Error::input(format!(
                "column '{}' holds {} in row {} (counting from 0); fill the gap or shorten the sample",
                self.names[at / rows],
                self.values[at],
                at % rows
            ))),
        }
    }
}

/// A regressor that is the same in every bootstrap sample.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Term {
    Constant,
    /// 1 in the first row of the data.
    Trend,
    /// The centred dummy of a season; season 0 is that of the first row of the data.
    Season(usize),
    /// 1 from this row on.
    Shift(usize),
    /// The rows since this one.
    Slope(usize),
    /// 1 in this row alone.
    Impulse(usize),
    Exog(usize),
    RestrictedExog(usize),
}

/// Data and the specification of their vector error-correction model.
#[derive(Debug, Clone)]
pub struct Model {
    #[doc(hidden)]
    pub data: Columns,
    /// None leaves the default to the method.
    #[doc(hidden)]
    pub lags: Option<Lags>,
    #[doc(hidden)]
    pub max_lags: Option<usize>,
    #[doc(hidden)]
    pub deterministic: Deterministic,
    #[doc(hidden)]
    pub seasons: Option<usize>,
    #[doc(hidden)]
    pub season_of_rows: Vec<usize>,
    #[doc(hidden)]
    pub weighting: Option<Weighting>,
    #[doc(hidden)]
    pub breaks: Vec<Event>,
    #[doc(hidden)]
    pub outliers: Vec<Event>,
    #[doc(hidden)]
    pub weakly_exogenous: Vec<usize>,
    #[doc(hidden)]
    pub exog: Columns,
    #[doc(hidden)]
    pub restricted_exog: Columns,
}

/// The plain options of a [`Model`], with every default resolved as for a test.
#[derive(Debug, Clone)]
pub struct ModelSettings {
    pub lags: Lags,
    pub max_lags: Option<usize>,
    pub deterministic: Deterministic,
    pub seasons: Option<usize>,
    pub season_of_rows: Vec<usize>,
    pub weighting: Option<Weighting>,
    pub breaks: Vec<Event>,
    pub outliers: Vec<Event>,
    pub weakly_exogenous: Vec<usize>,
}

fn strings(names: impl IntoIterator<Item = impl Into<String>>) -> Vec<String> {
    names.into_iter().map(Into::into).collect()
}

impl Model {
    /// A model of `data`, whose rows are time, oldest first. By default it has an unrestricted
    /// constant, and its order is [`Lags::Auto`] in a test and chosen by BIC in a fit.
    pub fn new(data: DMatrix<f64>) -> Self {
        let none = Columns::new(DMatrix::zeros(0, 0), "");
        Self {
            data: Columns::new(data, "y"),
            lags: None,
            max_lags: None,
            deterministic: Deterministic::default(),
            seasons: None,
            season_of_rows: Vec::new(),
            weighting: None,
            breaks: Vec::new(),
            outliers: Vec::new(),
            weakly_exogenous: Vec::new(),
            exog: none.clone(),
            restricted_exog: none,
        }
    }

    /// Names the series, for messages and hypotheses. The default is `y1`, `y2`, ...
    pub fn names(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.data.names = strings(names);
        self
    }

    /// The VAR order in levels, a [`Criterion`] that chooses it, or [`Lags::Auto`].
    pub fn lags(mut self, lags: impl Into<Lags>) -> Self {
        self.lags = Some(lags.into());
        self
    }

    /// The same model at a given order, with no search left.
    #[doc(hidden)]
    pub fn at_order(&self, lags: usize) -> Self {
        Self { max_lags: None, ..self.clone().lags(lags) }
    }

    /// The largest order that a criterion may choose.
    pub fn max_lags(mut self, max_lags: usize) -> Self {
        self.max_lags = Some(max_lags);
        self
    }

    /// The deterministic terms.
    pub fn deterministic(mut self, deterministic: Deterministic) -> Self {
        self.deterministic = deterministic;
        self
    }

    /// Adds centred seasonal dummies of this period, counted from the first row.
    /// [`Self::season_of_rows`] keeps them in step with a calendar.
    pub fn seasons(mut self, period: usize) -> Self {
        self.seasons = Some(period);
        self
    }

    /// Weights the rows, which wins back power when the volatility changes. Fits and the tests of
    /// rank and restrictions take it; a test then needs a wild bootstrap.
    pub fn weighting(mut self, weighting: impl Into<Option<Weighting>>) -> Self {
        self.weighting = weighting.into();
        self
    }

    /// The columns that are conditioned on: they are in the relations, but do not adjust to them.
    /// They may still react to past changes, so bootstrap samples draw them too.
    pub fn weakly_exogenous(mut self, columns: impl IntoIterator<Item = usize>) -> Self {
        self.weakly_exogenous = columns.into_iter().collect();
        self.weakly_exogenous.sort_unstable();
        self.weakly_exogenous.dedup();
        self
    }

    /// Regressors outside the cointegrating relations, a row for each row of the data.
    pub fn exog(
        mut self,
        values: DMatrix<f64>,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.exog = Columns { values, names: strings(names) };
        self
    }

    /// Regressors inside the cointegrating relations. Row t enters the equation of `dX_t`.
    pub fn restricted_exog(
        mut self,
        values: DMatrix<f64>,
        names: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.restricted_exog = Columns { values, names: strings(names) };
        self
    }

    #[doc(hidden)]
    pub fn settings(&self) -> ModelSettings {
        ModelSettings {
            lags: self.lags.unwrap_or(Lags::Auto),
            max_lags: self.max_lags,
            deterministic: self.deterministic,
            seasons: self.seasons,
            season_of_rows: self.season_of_rows.clone(),
            weighting: self.weighting,
            breaks: self.breaks.clone(),
            outliers: self.outliers.clone(),
            weakly_exogenous: self.weakly_exogenous.clone(),
        }
    }

    /// Checks all that does not depend on the lag order.
    #[doc(hidden)]
    pub fn check(&self) -> Result<()> {
        let (rows, series) = self.data.values.shape();
        limits::check(series, limits::SERIES, "series")?;
        limits::check(rows, limits::ROWS, "rows")?;
        if series == 0 {
            return Err(Error::input("the data have no columns; give a column for each series"));
        }
        self.check_seasons()?;
        if let Some(column) = self.weakly_exogenous.iter().find(|&&column| column >= series) {
            return Err(Error::input(format!(
                "the weakly exogenous column {column} is past the last of the {series} series; count from 0"
            )));
        }
        if self.weakly_exogenous.len() == series {
            return Err(Error::input(
                "weakly_exogenous names every series, so that none is left to adjust; leave at least one out",
            ));
        }
        self.check_events()?;
        let fixed = [
            self.breaks.len() + self.outliers.len(),
            self.seasons.unwrap_or(1) - 1,
            self.exog.values.ncols(),
            self.restricted_exog.values.ncols(),
        ];
        limits::check(
            fixed.into_iter().fold(series, usize::saturating_add),
            limits::REGRESSORS,
            "regressors per equation",
        )?;
        // What any method may copy before a later stage asks for its own.
        limits::check_memory(6 * self.data.values.len())?;
        self.data.check("the data", rows)?;
        self.exog.check("exog", rows)?;
        self.restricted_exog.check("restricted_exog", rows)
    }

    /// Refuses a bound on the search where `lags` gives the order.
    #[doc(hidden)]
    pub fn check_max_lags(&self, lags: Lags) -> Result<()> {
        if matches!(lags, Lags::Fixed(_)) && self.max_lags.is_some() {
            return Err(Error::input(
                "max_lags bounds the search for a lag order, but the order is given; drop max_lags or choose lags by a criterion",
            ));
        }
        Ok(())
    }

    /// The fixed terms outside the relations and those inside, each in the order of the design.
    #[doc(hidden)]
    pub fn terms(&self, lags: usize) -> (Vec<Term>, Vec<Term>) {
        let (mut outside, mut inside) = match self.deterministic {
            Deterministic::None => (vec![], vec![]),
            Deterministic::RestrictedConstant => (vec![], vec![Term::Constant]),
            Deterministic::Constant => (vec![Term::Constant], vec![]),
            Deterministic::RestrictedTrend => (vec![Term::Constant], vec![Term::Trend]),
            Deterministic::Trend => (vec![Term::Constant, Term::Trend], vec![]),
        };
        outside.extend((0..self.seasons.unwrap_or(1) - 1).map(Term::Season));
        let (shifted_outside, shifted_inside) = self.break_terms();
        outside.extend(shifted_outside.into_iter().chain(self.impulses(lags)));
        inside.extend(shifted_inside);
        outside.extend((0..self.exog.names.len()).map(Term::Exog));
        inside.extend((0..self.restricted_exog.names.len()).map(Term::RestrictedExog));
        (outside, inside)
    }

    /// The fixed terms inside the relations, which are the same at every order.
    #[doc(hidden)]
    pub fn restricted_terms(&self) -> Vec<Term> {
        self.terms(1).1
    }

    /// Where the columns of alpha lie: every series may adjust but the weakly exogenous ones.
    #[doc(hidden)]
    pub fn adjusting(&self) -> Subspace {
        let series = self.data.values.ncols();
        let unit = |&j: &usize| (0..series).map(|i| f64::from(i == j)).collect();
        Subspace::span(series, self.weakly_exogenous.iter().map(unit).collect()).complement()
    }

    /// Refuses a rank above the number of series that adjust.
    #[doc(hidden)]
    pub fn check_rank(&self, rank: usize) -> Result<()> {
        let (series, given) = (self.data.values.ncols(), self.weakly_exogenous.len());
        match series - given {
            highest if rank <= highest => Ok(()),
            _ if given == 0 => {
                Err(Error::input(format!("rank is {rank}; with {series} series use 0 to {series}")))
            }
            highest => Err(Error::input(format!(
                "rank is {rank}, but only {highest} of the series are not weakly exogenous; use 0 to {highest}"
            ))),
        }
    }

    /// Whether a term is known in advance: all but the regressors that take more than two values.
    #[doc(hidden)]
    pub fn is_deterministic(&self, term: Term) -> bool {
        let is_dummy = |values: &[f64]| {
            let other = values.iter().find(|&&value| value != values[0]);
            values.iter().all(|value| *value == values[0] || Some(value) == other)
        };
        match term {
            Term::Exog(j) => is_dummy(self.exog.values.column(j).as_slice()),
            Term::RestrictedExog(j) => is_dummy(self.restricted_exog.values.column(j).as_slice()),
            _ => true,
        }
    }

    #[doc(hidden)]
    pub fn term_value(&self, term: Term, row: usize) -> f64 {
        self.term_at(term, row as isize)
    }

    /// The deterministic terms have values outside the rows of the data too.
    #[doc(hidden)]
    pub fn term_at(&self, term: Term, row: isize) -> f64 {
        match term {
            Term::Constant => 1.0,
            Term::Trend => (row + 1) as f64,
            Term::Season(season) => {
                let period = self.seasons.unwrap_or(1);
                f64::from(self.season_at(row) == season) - 1.0 / period as f64
            }
            Term::Shift(first) => f64::from(row >= first as isize),
            Term::Slope(first) => (row - first as isize).max(0) as f64,
            Term::Impulse(only) => f64::from(row == only as isize),
            Term::Exog(j) => self.exog.values[(row as usize, j)],
            Term::RestrictedExog(j) => self.restricted_exog.values[(row as usize, j)],
        }
    }

    #[doc(hidden)]
    pub fn term_name(&self, term: Term) -> String {
        match term {
            Term::Constant => "const".into(),
            Term::Trend => "trend".into(),
            Term::Season(season) => format!("season_{}", season + 1),
            Term::Shift(row) => format!("shift_{}", self.row_name(row)),
            Term::Slope(row) => format!("trend_{}", self.row_name(row)),
            Term::Impulse(row) => format!("impulse_{}", self.row_name(row)),
            Term::Exog(j) => self.exog.names[j].clone(),
            Term::RestrictedExog(j) => self.restricted_exog.names[j].clone(),
        }
    }

    /// The note on exogenous regressors that every bootstrap of this model carries.
    #[doc(hidden)]
    pub fn held_fixed_note(&self, dropped_from_recursion: bool) -> Option<Note> {
        let regressors = [&self.exog.names[..], &self.restricted_exog.names].concat();
        let role = if dropped_from_recursion {
            "left out of the recursion, which starts from zero, but kept in every refit"
        } else {
            "kept in the recursion and in every refit"
        };
        let names = regressors.join(", ");
        let text = format!("The exogenous regressors ({names}) are held fixed: they are {role}.");
        (!regressors.is_empty()).then(|| Note::new("held_fixed", text))
    }

    /// The sizes of the design at order `lags`, if the data can bear it.
    #[doc(hidden)]
    pub fn layout(&self, lags: usize) -> Result<Layout> {
        if lags == 0 {
            return Err(Error::input(
                "the lag order is 0, but it counts lags of the levels; use 1 for a model with no lagged difference",
            ));
        }
        let (rows, series) = self.data.values.shape();
        limits::check(series.saturating_mul(lags), limits::REGRESSORS, "regressors per equation")?;
        self.check_regimes(lags)?;
        let (outside, inside) = self.terms(lags);
        let regressors = series.saturating_mul(lags).saturating_add(outside.len() + inside.len());
        limits::check(regressors, limits::REGRESSORS, "regressors per equation")?;
        // With fewer, the residual covariance of the unrestricted model is singular or all but so.
        let needed = lags + regressors + series + 1;
        if rows < needed {
            return Err(Error::input(format!(
                "{series} series with {lags} lag{} need at least {needed} rows, and the data have {rows}; use fewer series, lags or other regressors, or a longer sample",
                if lags == 1 { "" } else { "s" }
            )));
        }
        Ok(Layout { series, lags, nobs: rows - lags, fixed2: outside.len(), fixed1: inside.len() })
    }
}
