//! The module's contents. A function that is written here is registered by that alone. A family
//! with many functions has a file of its own, and a line among the exports.

#[pyo3::pymodule]
mod _core {
    use std::iter::zip;
    use std::mem::take;

    use cointboot::internal::{self, Record};
    use cointboot::{
        BreakTest, CombinedTest, Dependent, KnownRelation, LimitDistribution, RankTest,
        RelationTest, RestrictionTest, Sensitivity, Test, UnitRootTest, limits,
    };
    use numpy::{PyReadonlyArray1, PyReadonlyArray2};
    use pyo3::prelude::*;

    use crate::convert::{input_error, named, set_if_given};
    use crate::options::{BootstrapArgs, ModelArgs};
    use crate::output::{Output, rows};
    use crate::restrictions::RestrictionsArgs;
    use crate::run::RunArgs;

    #[pymodule_export]
    use crate::{
        equations::{bounds_multipliers, bounds_test, long_run},
        fcvar::{fcvar, fcvar_diagnostics, fcvar_forecast, fcvar_rank_test, fcvar_test},
        fit::{diagnostics, granger, residual_diagnostics, stability},
        fit::{event_terms, find_outliers, select_lags, vecm},
        fit::{forecast, identify, intervals, long_run_effects, price_discovery, responses},
        fractional::{estimate_memory, fractional_difference},
        fractional::{fractional_rank_test, fractional_test, shin_test},
        options::{bootstrap_settings, model_settings},
        panel::{panel_long_run, panel_rank_test, panel_test, panel_unit_root_test},
        screen::{screen, screen_draws, screen_spread},
        simulate::simulate,
    };

    #[pymodule_init]
    fn add_constants(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("__version__", env!("CARGO_PKG_VERSION"))?;
        module.add("MAX_SERIES", limits::SERIES)?;
        module.add("MAX_REGRESSORS", limits::REGRESSORS)?;
        module.add("MAX_REPLICATIONS", limits::REPLICATIONS)?;
        module.add("MAX_PATH_VALUES", limits::PATH_VALUES)?;
        module.add("MAX_ROWS", limits::ROWS)
    }

    /// `shift` is what changes at a break that is searched for.
    #[pyfunction]
    fn unit_root_test(
        model: ModelArgs,
        bootstrap: BootstrapArgs,
        run: RunArgs,
        modified: bool,
        bandwidth: Option<usize>,
        shift: Option<&str>,
    ) -> PyResult<Output> {
        let options = bootstrap.build()?;
        let test = UnitRootTest::of_model(model.build()?).modified(modified);
        let test = set_if_given(test, bandwidth, UnitRootTest::bandwidth);
        let test =
            set_if_given(test, shift.map(named).transpose()?, UnitRootTest::search_for_break);
        let labels: &[&str] = if shift.is_some() {
            &["adf", "changes"]
        } else {
            &["adf", "dfgls", "kpss", "changes"]
        };
        let mut result = run.run(|control| match &options {
            Some(options) => test.run(options, control),
            None => test.statistics(control),
        })?;
        let series = Vec::from_iter(result.series.drain(..).map(|mut found| {
            let rows = rows(&found.statistics, take(&mut found.tests));
            Record::of(found).with_tests(zip(labels.iter().copied(), rows))
        }));
        Ok(Output::of(Record::of(result).with("series", series)))
    }

    #[pyfunction]
    fn rank_test(
        model: ModelArgs,
        bootstrap: BootstrapArgs,
        run: RunArgs,
        statistic: &str,
        ranks: Option<Bound<'_, PyAny>>,
        reading: &str,
    ) -> PyResult<Output> {
        let (model, options, level) = (model.build()?, bootstrap.build()?, bootstrap.level()?);
        let test = RankTest::new(&model).statistic(named(statistic)?).reading(named(reading)?);
        let test = match ranks {
            Some(ranks) if ranks.eq("needed")? => test.needed_ranks(),
            Some(ranks) => test.ranks(ranks.extract::<Vec<usize>>()?),
            None => test,
        };
        let mut result = run.run(|control| match &options {
            Some(options) => test.run(options, control),
            None => test.asymptotic(level, control),
        })?;
        let tests = take(&mut result.hypotheses).into_iter().map(|null| (null.rank, null));
        Ok(Output::of(Record::of(result).with_tests(tests)))
    }

    /// `held` names the choices that are not varied.
    #[pyfunction]
    fn sensitivity(
        model: ModelArgs,
        bootstrap: BootstrapArgs,
        run: RunArgs,
        statistic: &str,
        held: Vec<String>,
    ) -> PyResult<Output> {
        let (model, options) = (model.build()?, bootstrap.required()?);
        let held = held.iter().map(|name| named(name)).collect::<PyResult<Vec<_>>>()?;
        let study = Sensitivity::new(&model).statistic(named(statistic)?);
        let study = held.into_iter().fold(study, Sensitivity::hold);
        run.output(|control| study.run(&options, control))
    }

    /// Each relation is a text or a vector.
    #[pyfunction]
    fn relation_test(
        model: ModelArgs,
        bootstrap: BootstrapArgs,
        run: RunArgs,
        relations: Vec<Bound<'_, PyAny>>,
    ) -> PyResult<Output> {
        let (model, options) = (model.build()?, bootstrap.build()?);
        let known = |relation: &Bound<'_, PyAny>| {
            let text = relation.extract().map(KnownRelation::Sum);
            text.or_else(|_| relation.extract().map(KnownRelation::Vector))
        };
        let test =
            RelationTest::new(&model, relations.iter().map(known).collect::<PyResult<Vec<_>>>()?);
        let mut result = run.run(|control| match &options {
            Some(options) => test.run(options, control),
            None => test.statistics(control),
        })?;
        let tests = take(&mut result.relations).into_iter().map(|each| (each.name.clone(), each));
        Ok(Output::of(Record::of(result).with_tests(tests)))
    }

    /// The coefficients of the relation at rank 1, and its half-life.
    #[pyfunction]
    fn strongest_relation(model: ModelArgs, run: RunArgs) -> PyResult<(Vec<f64>, f64)> {
        let model = model.build()?;
        let relation = run.run(|control| internal::relation_summary(&model, control))?;
        Ok((relation.beta, relation.half_life))
    }

    #[pyfunction]
    fn asymptotic_pvalues(
        statistic: &str,
        deterministic: &str,
        trends: usize,
        values: PyReadonlyArray1<f64>,
    ) -> PyResult<Vec<f64>> {
        let limit = LimitDistribution::new(named(statistic)?, named(deterministic)?, trends);
        let limit = limit.map_err(input_error)?;
        Ok(values.as_array().iter().map(|&value| limit.pvalue(value)).collect())
    }

    #[pyfunction]
    fn restriction_test(
        model: ModelArgs,
        bootstrap: BootstrapArgs,
        run: RunArgs,
        rank: usize,
        own: RestrictionsArgs,
    ) -> PyResult<Output> {
        let (model, options) = (model.build()?, bootstrap.build()?);
        let test = RestrictionTest::new(&model, rank).restrictions(own.build());
        run.output(|control| match &options {
            Some(options) => test.run(options, control),
            None => test.asymptotic(control),
        })
    }

    /// A table whose labels are a series and a test. Weak exogeneity is tested only where `adjusts`.
    #[pyfunction]
    fn variable_tests(
        model: ModelArgs,
        bootstrap: BootstrapArgs,
        run: RunArgs,
        rank: usize,
        adjusts: Vec<bool>,
    ) -> PyResult<Output> {
        let (model, options) = (model.build()?, bootstrap.build()?);
        run.output(|control| {
            let outcome = |test: RestrictionTest| match &options {
                Some(options) => test.run(options, control),
                None => test.asymptotic(control),
            };
            let mut table = Vec::new();
            for (series, adjusts) in adjusts.into_iter().enumerate() {
                let exogeneity = RestrictionTest::weak_exogeneity(&model, rank, series);
                for (name, test) in [
                    ("exclusion", Some(RestrictionTest::exclusion(&model, rank, series))),
                    ("stationarity", Some(RestrictionTest::stationarity(&model, rank, series))),
                    ("weak_exogeneity", adjusts.then_some(exogeneity)),
                ] {
                    table.push(((series, name), test.map(outcome).transpose()?));
                }
            }
            Ok(Record::default().with_tests(table))
        })
    }

    #[pyfunction]
    fn combined_test(
        model: ModelArgs,
        bootstrap: BootstrapArgs,
        run: RunArgs,
        tests: Vec<String>,
        best_fit: bool,
        dependent: Option<usize>,
        bandwidth: Option<usize>,
    ) -> PyResult<Output> {
        let (model, options) = (model.build()?, bootstrap.required()?);
        let kinds = tests.iter().map(|name| named(name)).collect::<PyResult<Vec<Test>>>()?;
        let dependent = dependent.map(Dependent::Column).or(best_fit.then_some(Dependent::BestFit));
        let test = CombinedTest::new(&model).tests(kinds);
        let test = set_if_given(test, dependent, CombinedTest::dependent);
        let test = set_if_given(test, bandwidth, CombinedTest::bandwidth);
        run.output(|control| {
            let mut result = test.run(&options, control)?;
            let combination = result.combination()?;
            let rows = zip(take(&mut result.tests), take(&mut result.asymptotic_pvalues))
                .map(|(test, pvalue)| Record::of(test).with("asymptotic_pvalue", pvalue));
            Ok(Record::of(result).with("combination", combination).with_tests(zip(tests, rows)))
        })
    }

    /// `draws` has a column for each test.
    #[pyfunction]
    fn combine(
        statistics: PyReadonlyArray1<f64>,
        draws: PyReadonlyArray2<f64>,
        tails: Vec<String>,
    ) -> PyResult<Output> {
        let (py, statistics) = (statistics.py(), statistics.as_array().to_vec());
        let tails = tails.iter().map(|name| named(name)).collect::<PyResult<Vec<_>>>()?;
        let columns: Vec<Vec<f64>> =
            draws.as_array().columns().into_iter().map(|column| column.to_vec()).collect();
        let draws: Vec<&[f64]> = columns.iter().map(Vec::as_slice).collect();
        let combined = py.detach(|| cointboot::combine(&statistics, &draws, &tails));
        combined.map(Output::of).map_err(input_error)
    }

    #[pyfunction]
    fn break_test(
        model: ModelArgs,
        bootstrap: BootstrapArgs,
        run: RunArgs,
        shift: &str,
        dependent: usize,
        trim: Option<f64>,
    ) -> PyResult<Output> {
        let (model, options) = (model.build()?, bootstrap.build()?);
        let test = BreakTest::new(&model).shift(named(shift)?).dependent(dependent);
        let test = set_if_given(test, trim, BreakTest::trim);
        run.output(|control| match &options {
            Some(options) => test.run(options, control),
            None => test.statistics(control),
        })
    }
}
