//! Tests of no cointegration against a relation that shifts once, at an unknown date (Gregory and
//! Hansen 1996). Every bootstrap sample is searched as the data are.

mod phillips;
mod residuals;
mod statistic;

use std::ops::RangeInclusive;

use models::estimate::{LongRun, Prepared};
use models::evidence::{Evidence, SeriesFinding, Shown};
use models::generate::vecm::Null;
use models::takes::Takes;
use resample::note::{Note, texts};
use resample::{BootstrapOption, Statistic, TestOutcome};

use statistic::Search;

use crate::{Bootstrap, Control, Deterministic, Error, Model, Result};

const TAKES: Takes = Takes {
    method: "the break test",
    model: &[],
    bootstrap: &[
        BootstrapOption::Leverage,
        BootstrapOption::BiasCorrection,
        BootstrapOption::ShortRun,
        BootstrapOption::Start,
        BootstrapOption::OnExplosive,
        BootstrapOption::Refinement,
        BootstrapOption::AutomaticReplications,
    ],
};

/// By how many rows the search may miss the date of a shift.
const MISSED_ROWS: usize = 2;

/// What changes in the relation at the break.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, resample::Export)]
#[non_exhaustive]
pub enum Shift {
    /// The constant: the paper's model C.
    #[default]
    Level,
    /// The constant, in a relation that has a linear trend too: model C/T.
    Trend,
    /// The constant and all slopes: model C/S.
    Slope,
}

impl Shift {
    /// How many coefficients change.
    fn coefficients(self, series: usize) -> usize {
        if self == Self::Slope { series } else { 1 }
    }
}

/// Gregory and Hansen's tests. The model gives the data and the lags, and keeps its default terms.
#[derive(Debug, Clone)]
pub struct BreakTest<'a> {
    model: &'a Model,
    shift: Shift,
    dependent: usize,
    trim: f64,
}

/// One statistic's search over the dates.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct BreakSearch {
    /// The smallest value. Small ones reject.
    pub statistic: f64,
    /// The first row of the new regime at that value, counted from 0.
    pub row: usize,
    /// The value at each date, from [`BreakResult::first_row`] on.
    pub path: Vec<f64>,
    /// Present if a bootstrap was run.
    #[export(flatten)]
    pub bootstrap: Option<TestOutcome>,
}

/// The outcome of a [`BreakTest`].
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct BreakResult {
    /// The VAR order in levels.
    pub lags: usize,
    /// Rows of the data less the lags.
    pub nobs: usize,
    /// The share of the rows at each end in which no break was sought.
    pub trim: f64,
    /// The earliest row that was tried as the first of the new regime.
    pub first_row: usize,
    /// The augmented Dickey-Fuller t of the residuals.
    #[export(test)]
    pub adf: BreakSearch,
    /// Phillips's Zt.
    #[export(test)]
    pub zt: BreakSearch,
    /// Phillips's Za.
    #[export(test)]
    pub za: BreakSearch,
    /// Of the three as one test, by Fisher's combination. Present if a bootstrap was run.
    pub pvalue: Option<f64>,
    /// Whether the model that generated the samples failed the root check.
    pub explosive: bool,
    /// Which series account for a rejection, given a break at the date of Zt, by themselves. Present if a bootstrap was run.
    pub finding: Option<SeriesFinding>,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

impl<'a> BreakTest<'a> {
    /// A shift in the level of the first series' relation, in the middle 70% of the rows.
    pub fn new(model: &'a Model) -> Self {
        Self { model, shift: Shift::Level, dependent: 0, trim: 0.15 }
    }

    /// What changes at the break.
    pub fn shift(mut self, shift: Shift) -> Self {
        self.shift = shift;
        self
    }

    /// The column of the dependent series.
    pub fn dependent(mut self, column: usize) -> Self {
        self.dependent = column;
        self
    }

    /// The share of the rows at each end in which no break is sought.
    pub fn trim(mut self, trim: f64) -> Self {
        self.trim = trim;
        self
    }

    /// The statistics and their dates, without p-values.
    pub fn statistics(&self, control: &Control) -> Result<BreakResult> {
        TAKES.check(self.model, None)?;
        Ok(self.observe(&self.prepare(control)?)?.1)
    }

    /// Runs the tests.
    pub fn run(&self, options: &Bootstrap, control: &Control) -> Result<BreakResult> {
        TAKES.check(self.model, Some(options))?;
        let prepared = self.prepare(control)?;
        let (mut search, mut result) = self.observe(&prepared)?;
        let null = Null::new(self.model, &prepared, LongRun::Rank(0), 0, control)?;
        control.expect(null.steps(options));
        if null.designs.likely_order.is_some() {
            search = search.choosing_order(null.designs.statistic());
        }
        let shown = [result.adf.statistic, result.zt.statistic, result.za.statistic];
        let tested = null.test(&search, &shown, options, control)?;
        let outcome = tested.outcome;
        result.remarks.extend(outcome.notes());
        let pvalue = outcome.fisher_pvalue()?;
        result.pvalue = Some(pvalue);
        for (found, test) in
            [&mut result.adf, &mut result.zt, &mut result.za].into_iter().zip(outcome.tests)
        {
            found.bootstrap = Some(test);
        }
        result.explosive = tested.explosive;
        let shown = match Shown::if_rejected(pvalue <= options.level) {
            Shown::SomeRelation if self.shift == Shift::Slope => Shown::OtherRelation,
            shown => shown,
        };
        // Without a rejection the date means nothing, and would make a walk look stationary.
        let model = if shown == Shown::Rank(0) {
            self.without_break()
        } else {
            self.with_break(result.zt.row, result.lags)
        };
        let evidence = Evidence { model: &model, lags: result.lags, level: options.level, control };
        result.finding = Some(evidence.examine(shown, &mut result.remarks)?);
        result.notes = texts(&result.remarks);
        Ok(result)
    }

    fn without_break(&self) -> Model {
        let terms = if self.shift == Shift::Trend {
            Deterministic::RestrictedTrend
        } else {
            Deterministic::Constant
        };
        self.model.clone().deterministic(terms)
    }

    /// The model with a break at the date that was found. The search may miss a shift by a row or two,
    /// so those rows get dummies. The date moves inwards if a regime would be too short for its lags.
    fn with_break(&self, row: usize, lags: usize) -> Model {
        let (rows, shortest) = (self.model.data.values.nrows(), lags + 3);
        let row = row.min(rows.saturating_sub(shortest)).max(shortest);
        let near = (row - MISSED_ROWS..row).chain(row + lags..row + lags + MISSED_ROWS);
        let inside = |&row: &usize| row > lags + 2 && row + 3 < rows;
        let broken = self.without_break().breaks([(row, "the break")]);
        let guarded =
            broken.clone().outliers(near.filter(inside).map(|row| (row, row.to_string())));
        let is_valid = |model: &Model| model.check().is_ok() && model.layout(lags).is_ok();
        [guarded, broken].into_iter().find(is_valid).unwrap_or_else(|| self.without_break())
    }

    fn prepare(&self, control: &Control) -> Result<Prepared> {
        let series = self.model.data.values.ncols();
        if series < 2 {
            return Err(Error::input("cointegration needs at least two series"));
        }
        if self.dependent >= series {
            return Err(Error::input(format!(
                "the dependent column is past the last of the {series} series; count from 0"
            )));
        }
        if !(self.trim > 0.0 && self.trim < 0.5) {
            return Err(Error::input(format!(
                "trim is {}; give a share between 0 and 0.5, such as 0.15",
                self.trim
            )));
        }
        Prepared::new(self.model, control)
    }

    /// The rows in which the new regime may begin.
    fn starts(&self) -> Result<RangeInclusive<usize>> {
        let (rows, series) = self.model.data.values.shape();
        // Halves go up, also where the product falls just short of one.
        let nearest = |share: f64| (share * rows as f64 + 0.5 + 1e-9) as usize;
        let (first, last) = (nearest(self.trim), nearest(1.0 - self.trim));
        let (shortest, needed) = (first.min(rows - last), self.shift.coefficients(series) + 1);
        if shortest < needed {
            return Err(Error::input(format!(
                "with trim {} the shortest regime has {shortest} of the {rows} rows, and this shift needs {needed}; raise trim, or use fewer series or a longer sample",
                self.trim
            )));
        }
        Ok(first..=last)
    }

    /// The search at the reported order, and what it finds in the data.
    fn observe<'p>(&self, prepared: &'p Prepared) -> Result<(Search<'p>, BreakResult)> {
        let (system, starts) = (&prepared.system, self.starts()?);
        let first_row = *starts.start();
        let search = Search::new(system, self.shift, self.dependent, starts);
        let (mut scratch, mut least) = (search.scratch(), [0.0; 3]);
        search.compute(&system.data, &mut scratch, &mut least);
        let failed = |values: &[f64; 3]| !values.iter().all(|value| value.is_finite());
        if let Some(at) = scratch.path.iter().position(failed) {
            return Err(Error::input(format!(
                "the statistics cannot be computed for a break after {} rows: a series is constant within a regime, the relation fits exactly, or its residuals alternate in sign; raise trim, or drop a series",
                first_row + at
            )));
        }
        let found = |test: usize| {
            let path: Vec<f64> = scratch.path.iter().map(|values| values[test]).collect();
            let at = path.iter().position(|&value| value == least[test]).unwrap_or(0);
            BreakSearch { statistic: least[test], row: first_row + at, path, bootstrap: None }
        };
        let result = BreakResult {
            lags: system.layout.lags,
            nobs: system.layout.nobs,
            trim: self.trim,
            first_row,
            adf: found(0),
            zt: found(1),
            za: found(2),
            pvalue: None,
            finding: None,
            explosive: false,
            notes: texts(&system.notes),
            remarks: system.notes.clone(),
        };
        Ok((search, result))
    }
}
