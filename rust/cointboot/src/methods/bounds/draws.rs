//! The bootstraps of a posed test: its nulls, the intervals of its long run, and its multipliers.

use models::generate::vecm::{Generator, SampleStatistic};
use models::model::System;
use nalgebra::DMatrix;
use resample::TestOutcome;
use resample::note::{Note, merge, texts};

use super::BoundsResult;
use super::asymmetry::{self, BOUNDS_TESTS};
use super::effects::{self, Multipliers, Wanted};
use super::null::{Nulls, Without};
use super::parts::Part;
use super::paths::{Setting, sizes};
use super::pose::Posed;
use super::regression::Regression;
use super::statistic::{ORDER, Statistics};
use crate::{Bootstrap, Control, Error, Result, limits};

/// Above this p-value of the overall test, the model without any level serves all three tests.
///
/// It obeys their nulls too. A level that is kept in vain gets a spurious coefficient, which does
/// not fade as the sample grows, and gives the samples the wrong order of integration.
const LEVELS_MATTER: f64 = 0.05;

/// The most draws of the intervals that come with a test.
const INTERVAL_DRAWS: usize = 1999;

/// Gives the three tests on samples that obey one null.
type Under<'a> = &'a mut dyn FnMut(Without, &Bootstrap) -> Result<Vec<TestOutcome>>;

fn three_tests(under: Under, options: &Bootstrap, control: &Control) -> Result<Vec<TestOutcome>> {
    control.expect(options.steps());
    let mut first = options.clone();
    first.further_level = Some(LEVELS_MATTER);
    let mut tests = under(Without::AllLevels, &first)?;
    if tests[0].pvalue <= LEVELS_MATTER {
        control.expect(2 * options.steps());
        tests[1] = under(Without::DependentLevel, options)?.swap_remove(1);
        tests[2] = under(Without::RegressorLevels, options)?.swap_remove(2);
    }
    Ok(tests)
}

impl Posed {
    /// Sets the result's tests, and its p-values of symmetry.
    pub fn test(
        &self,
        result: &mut BoundsResult,
        options: &Bootstrap,
        control: &Control,
    ) -> Result<()> {
        let mut unsettled = false;
        result.tests = if self.is_split() {
            let orders = self.generating_orders.iter().zip(&self.orders).map(|(a, b)| *a.max(b));
            let setting = self.setting(&Vec::from_iter(orders), options, control)?;
            let mut statistics =
                asymmetry::Statistics::new(&setting.model, &self.parts, &self.candidates())?;
            let (notes, mut null) = (&mut result.remarks, BOUNDS_TESTS);
            for pvalue in result.symmetry.iter_mut().flat_map(|each| &mut each.pvalues) {
                if statistics.has(null) {
                    control.expect(options.steps());
                    let test = &statistics.test(&setting, null, null..null + 1, options, notes)?[0];
                    (*pvalue, unsettled) = (test.pvalue, unsettled || test.unsettled);
                }
                null += 1;
            }
            let mut under = |without: Without, options: &Bootstrap| {
                statistics.test(&setting, without as usize, 0..BOUNDS_TESTS, options, notes)
            };
            three_tests(&mut under, options, control)?
        } else {
            self.test_by_moments(&mut result.remarks, options, control)?
        };
        if !unsettled && !result.tests.iter().any(|test| test.unsettled) {
            result.remarks.retain(|note| note.kind() != "unsettled");
        }
        result
            .tests
            .iter_mut()
            .zip(result.statistics)
            .for_each(|(test, shown)| test.restate(shown));
        Ok(())
    }

    fn test_by_moments(
        &self,
        notes: &mut Vec<Note>,
        options: &Bootstrap,
        control: &Control,
    ) -> Result<Vec<TestOutcome>> {
        let (system, orders) = (&self.generator, &self.generating_orders);
        let statistics = match &self.search {
            Some(design) => Statistics::searching(design),
            None => Statistics::at_orders(system, orders),
        };
        let observed = statistics.of_data();
        let mut under = |without: Without, options: &Bootstrap| {
            let fit_null =
                |system: &System| Nulls::new(system, orders, self.model.deterministic).fit(without);
            let mut generator =
                Generator::of_own_null(system, &fit_null, without as u64, options, control)?;
            // Integrated regressors make that null I(2), so the root check does not apply to it.
            generator.explosive &= without != Without::DependentLevel;
            let outcome = generator.for_test(&self.model)?.test(&statistics, &observed[..ORDER])?;
            merge(notes, outcome.notes());
            Ok(outcome.tests)
        };
        three_tests(&mut under, options, control)
    }

    /// For samples whose conditional equation has these `orders`.
    fn setting<'a>(
        &'a self,
        orders: &[usize],
        options: &'a Bootstrap,
        control: &'a Control,
    ) -> Result<Setting<'a>> {
        let lags = orders.iter().copied().fold(self.generator.layout.lags, usize::max);
        Setting::new((&self.model, &self.parts), orders, lags, options, control)
    }

    /// The reported equation, on all its rows.
    fn equation(&self, setting: &Setting) -> Result<Regression> {
        let lags = self.orders.iter().copied().max().unwrap_or(1);
        Ok(Regression::new(
            &self.parts.model(&setting.model)?,
            &self.parts.orders(&self.orders),
            lags,
        ))
    }

    pub fn add_intervals(
        &self,
        result: &mut BoundsResult,
        coverage: f64,
        options: &Bootstrap,
        control: &Control,
    ) -> Result<()> {
        let setting = self.setting(&self.orders, options, control)?;
        let (size, mut notes) = ((options.replications.min(INTERVAL_DRAWS), coverage), Vec::new());
        match effects::reach(
            &setting,
            (&self.equation(&setting)?, &Wanted::LongRun),
            size,
            &mut notes,
        ) {
            Ok((reaches, _)) => {
                for (term, reach) in result.long_run.iter_mut().zip(reaches) {
                    let width = reach * term.standard_error;
                    term.bounds = Some((term.value - width, term.value + width));
                }
            }
            // The tests stand without the intervals.
            Err(Error::Input(cause)) => {
                notes.push(Note::new(
                    "no_intervals",
                    format!("The long run has no intervals: {cause}."),
                ));
            }
            Err(error) => return Err(error),
        }
        merge(&mut result.remarks, notes);
        Ok(())
    }

    pub fn multipliers(
        &self,
        horizon: usize,
        coverage: f64,
        options: Option<&Bootstrap>,
        control: &Control,
    ) -> Result<Multipliers> {
        let (unused, columns) = (Bootstrap::new(0), self.parts.model(&self.model)?.data.names);
        let setting = self.setting(&self.orders, options.unwrap_or(&unused), control)?;
        let (mut curves, mut names, last) = (Vec::new(), Vec::new(), columns.len() - 1);
        for (column, name) in columns[..last].iter().enumerate() {
            curves.push((column, None));
            names.push(name.clone());
            if self.parts.0[column].1 == Part::Falls {
                curves.push((column - 1, Some(column)));
                names.push(format!("{} less {name}", columns[column - 1]));
            }
        }
        let (equation, sizes) = (self.equation(&setting)?, sizes(&self.model));
        limits::check(horizon, limits::PATH_VALUES / (curves.len() * equation.size()), "steps")?;
        let (steps, wanted) = (horizon + 1, Wanted::Steps(horizon + 1, curves.clone()));
        let in_units = |values: &[f64]| {
            let unit = |j: usize| sizes[sizes.len() - 1] / sizes[self.parts.0[curves[j].0].0];
            DMatrix::from_fn(steps, curves.len(), |step, j| values[j * steps + step] * unit(j))
        };
        let found = effects::of_data(&setting, &equation, &wanted)?;
        if !found.iter().all(|value| value.is_finite()) {
            return Err(Error::input(
                "the multipliers overflow, since the equation explodes; shorten the horizon",
            ));
        }
        let (values, errors) = (in_units(&found), in_units(&found[found.len() / 2..]));
        let (mut bounds, mut failed, mut notes) = (None, 0, Vec::new());
        if let Some(options) = options {
            if options.automatic || options.refinement.is_some() {
                return Err(Error::input(
                    "a band needs a number of replications, and takes no refinement",
                ));
            }
            let (reaches, size);
            size = (options.replications, coverage);
            (reaches, failed) = effects::reach(&setting, (&equation, &wanted), size, &mut notes)?;
            let widths = errors.component_mul(&DMatrix::from_vec(steps, curves.len(), reaches));
            bounds = Some((&values - &widths, &values + &widths));
            notes.extend(self.model.held_fixed_note(false));
        }
        Ok(Multipliers { names, values, bounds, failed, notes: texts(&notes), remarks: notes })
    }
}
