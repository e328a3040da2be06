//! The calls of the first release.

use cointboot::*;

use super::Numbers;

pub fn add(out: &mut Numbers, control: &Control) -> Result<()> {
    let families = [fits, ranks, restrictions, combined, fractional, simulated];
    families.into_iter().try_for_each(|family| family(out, control))
}

pub fn danish(columns: &[usize]) -> DMatrix<f64> {
    let rows = include_str!("../../../examples/danish.csv").lines().skip(1);
    let rows: Vec<Vec<f64>> =
        rows.map(|row| row.split(',').skip(1).map(|x| x.parse().unwrap()).collect()).collect();
    DMatrix::from_fn(rows.len(), columns.len(), |t, j| rows[t][columns[j]])
}

pub fn model() -> Model {
    let model = Model::new(danish(&[0, 1, 3])).names(["lrm", "lry", "ibo"]);
    model.lags(2).deterministic(Deterministic::Constant)
}

pub fn with_all_terms() -> Model {
    let model = model().deterministic(Deterministic::RestrictedTrend).seasons(4);
    model.exog(danish(&[4]), ["ide"]).restricted_exog(danish(&[2]), ["lpy"])
}

pub fn draws(scheme: Scheme) -> Bootstrap {
    Bootstrap::new(1).scheme(scheme).leverage(false).refinement(None).replications(19).level(0.1)
}

pub fn system(scheme: Scheme) -> Bootstrap {
    let options = draws(scheme).bias_correction(Some(BiasCorrection::Full)).bias_replications(19);
    options.correct_alpha(false).short_run(ShortRun::Restricted).start(Start::Data)
}

pub fn wild() -> Bootstrap {
    system(Scheme::Wild).leverage(true)
}

pub fn or_nan(value: Option<f64>) -> f64 {
    value.unwrap_or(f64::NAN)
}

fn record(out: &mut Numbers, name: &str, tests: &[TestOutcome], both: Option<RefinedAggregates>) {
    let summary =
        |x: &TestOutcome| [x.statistic, x.pvalue, x.plain_pvalue, or_nan(x.critical_value)];
    let aggregates = both.into_iter().flat_map(|both| [both.fisher, both.hartung]);
    out.insert(name.into(), tests.iter().flat_map(summary).chain(aggregates).collect());
    let draws = tests.iter().flat_map(|test| test.null_distribution.clone());
    out.insert(format!("{name} draws"), draws.collect());
}

fn record_fit(out: &mut Numbers, name: &str, fit: &Vecm) {
    let mut numbers = vec![fit.loglik, fit.parameters as f64, fit.criterion(Criterion::Hq)];
    for part in [&fit.alpha, &fit.beta, &fit.gamma[0], &fit.phi] {
        numbers.extend(part.values.iter().chain(&part.standard_errors));
    }
    numbers.extend(&fit.sigma);
    numbers.extend(fit.residuals.row(7).iter().chain(&fit.relations.row(7)));
    numbers.extend(fit.roots.iter().map(|root| root.re.hypot(root.im)));
    out.insert(name.into(), numbers);
}

fn fits(out: &mut Numbers, control: &Control) -> Result<()> {
    let search = model().max_lags(4).select_lags(control)?;
    let orders = [search.order(Criterion::Aic), search.lengthened_order(Criterion::Bic)];
    let orders = orders.map(|order| order as f64).to_vec();
    out.insert("select_lags".into(), [search.aic, search.bic, search.hq, orders].concat());

    record_fit(out, "vecm terms", &with_all_terms().vecm(2, Some(&[1, 2]), control)?);
    let fit = model().vecm(1, Some(&[0]), control)?;
    record_fit(out, "vecm", &fit);
    let tests = diagnostics(&fit.residuals, 2, 1, 8, control)?.into_iter().flatten();
    let numbers = tests.flat_map(|test| [test.statistic, test.df as f64, test.pvalue]);
    out.insert("diagnostics".into(), numbers.collect());
    Ok(())
}

fn record_ranks(out: &mut Numbers, name: &str, result: RankResult) {
    let mut numbers = vec![or_nan(result.rank.map(|rank| rank as f64)), result.lags as f64];
    numbers.extend(result.eigenvalues);
    let mut draws = Vec::new();
    for null in result.hypotheses {
        numbers.extend([null.statistic, null.pvalue, null.plain_pvalue, null.failed as f64]);
        numbers.extend([null.asymptotic_pvalue, null.critical_value].map(or_nan));
        draws.extend(null.null_distribution);
    }
    out.insert(format!("rank {name}"), numbers);
    out.insert(format!("rank {name} draws"), draws);
}

fn ranks(out: &mut Numbers, control: &Control) -> Result<()> {
    let unrestricted = system(Scheme::Iid).short_run(ShortRun::Unrestricted).start(Start::Zero);
    let shrink = system(Scheme::WildMammen).bias_correction(Some(BiasCorrection::Shrink));
    let switching = system(Scheme::WildNormal).bias_correction(Some(BiasCorrection::Switching));
    let chosen = model().lags(Criterion::Aic).max_lags(4);
    for (name, model, options) in [
        ("wild", model(), wild()),
        ("terms", with_all_terms(), wild().correct_alpha(true)),
        ("chosen", chosen, system(Scheme::Gaussian).bias_correction(None)),
        ("unrestricted", model().deterministic(Deterministic::Trend), unrestricted),
        ("shrink", model().lags(5).deterministic(Deterministic::None), shrink),
        ("switching", model().deterministic(Deterministic::RestrictedConstant), switching),
        ("fast double", model(), wild().refinement(Some(Refinement::FastDouble))),
        ("fast double 2", model(), wild().refinement(Some(Refinement::FastDouble2))),
        ("double", model(), wild().refinement(Some(Refinement::Double))),
    ] {
        let test = RankTest::new(&model).statistic(Statistic::Trace).ranks([0, 1]);
        record_ranks(out, name, test.run(&options, control)?);
    }

    let model = model();
    let test = RankTest::new(&model).statistic(Statistic::MaxEigenvalue);
    record_ranks(out, "max eigenvalue", test.run(&wild(), control)?);
    record_ranks(out, "asymptotic", test.asymptotic(0.1, control)?);
    for (name, exceedances) in [("sequential settled", 2), ("sequential", 150)] {
        let test = RankTest::new(&model).statistic(Statistic::Trace);
        let found = test.sequential(exceedances, &wild().replications(199), control)?;
        let (drawn, settled) = (found.replications as f64, f64::from(found.settled));
        out.insert(name.into(), vec![found.statistic, found.pvalue, drawn, settled]);
    }
    let limit = LimitDistribution::new(Statistic::Trace, Deterministic::RestrictedTrend, 3)?;
    out.insert("limit".into(), vec![limit.pvalue(40.0), limit.critical_value(0.05)?]);
    Ok(())
}

fn restrictions(out: &mut Numbers, control: &Control) -> Result<()> {
    let model = model().deterministic(Deterministic::RestrictedConstant);
    let at = |rank| RestrictionTest::new(&model, rank);
    let known = DMatrix::from_column_slice(4, 1, &[1.0, -1.0, 5.0, -6.0]);
    for (name, test) in [
        ("beta and alpha", at(1).beta("lrm + lry = 0").alpha("ibo = 0")),
        ("known vector", at(2).vector(known)),
        ("switching", at(2).vector("lrm + lry = 0; const = 0").vector("lrm = 0; lry = 0")),
        ("exclusion", RestrictionTest::exclusion(&model, 1, 2)),
        ("stationarity", RestrictionTest::stationarity(&model, 1, 2)),
        ("weak exogeneity", RestrictionTest::weak_exogeneity(&model, 1, 1)),
    ] {
        let (name, found) = (format!("restriction {name}"), test.run(&wild(), control)?);
        record(out, &name, found.bootstrap.as_slice(), None);
        let pvalues = [test.asymptotic(control)?.asymptotic_pvalue, or_nan(found.bartlett_pvalue)];
        let others = [found.df as f64, found.unconverged as f64, found.restricted.loglik];
        out.insert(format!("{name} summary"), [&pvalues[..], &others].concat());
    }
    Ok(())
}

fn combined(out: &mut Numbers, control: &Control) -> Result<()> {
    use Test::*;
    let model = model().seasons(4);
    let tests = [EngleGranger, PhillipsOuliaris, Trace, MaxEigenvalue, Banerjee, Boswijk];
    for (name, dependent, refinement) in [
        ("combined", Dependent::Column(1), None),
        ("combined refined", Dependent::BestFit, Some(Refinement::FastDouble)),
    ] {
        let test = CombinedTest::new(&model).tests(tests).dependent(dependent).bandwidth(3);
        let found = test.run(&wild().refinement(refinement), control)?;
        record(out, name, &found.tests, refinement.and(found.refined));
    }
    Ok(())
}

fn fractional(out: &mut Numbers, control: &Control) -> Result<()> {
    let test = FractionalTest::new(danish(&[0, 1, 3])).deterministic(Deterministic::Trend);
    let test = test.dependent(0).d([None, Some(0.9), None]).arfima(Arfima::Orders(0, 0));
    let (test, plain) = (test.leads_lags(1), draws(Scheme::Iid));
    let refined = draws(Scheme::Wild).refinement(Some(Refinement::FastDouble));
    let ecm = ShinMethod::Ecm { max_adjustment: -0.5 };
    for (name, found) in [
        ("fractional", test.run(&plain, control)?),
        ("fractional refined", test.run(&refined, control)?),
        ("shin ecm", test.shin(ecm, Some(3), &refined, control)?),
        ("shin regression", test.shin(ShinMethod::Regression, Some(3), &plain, control)?),
    ] {
        record(out, name, &found.tests, found.refined.filter(|_| name.ends_with("refined")));
        out.insert(format!("{name} d"), [found.d, vec![found.residual_d]].concat());
    }

    let money = danish(&[0]);
    for (name, arfima) in [("memory", Arfima::Orders(1, 0)), ("memory bic", Arfima::Bic)] {
        let fit = estimate_memory(money.as_slice(), arfima, control)?;
        let numbers = vec![fit.d, fit.criterion, fit.portmanteau, fit.portmanteau_pvalue];
        out.insert(name.into(), [numbers, fit.ar, fit.ma, fit.standard_errors].concat());
    }
    out.insert("difference".into(), fractional_difference(&money.as_slice()[..10], 0.4)?);
    Ok(())
}

fn simulated(out: &mut Numbers, control: &Control) -> Result<()> {
    let matrix = |values: &[f64]| DMatrix::from_column_slice(2, values.len() / 2, values);
    let process = Process::new(matrix(&[-0.3, 0.1]), matrix(&[1.0, -1.0]));
    let process = process.gamma(vec![matrix(&[0.4, 0.1, 0.0, 0.3])]);
    let with = |innovations| process.clone().innovations(innovations);
    let terms = with(Innovations::Gaussian).sigma(matrix(&[2.0, 1.0, 1.0, 1.0]));
    let drift = DMatrix::from_fn(12, 2, |t, j| (t + j) as f64);
    for (name, process) in [
        ("terms", terms.initial(matrix(&[1.0, 2.0, 3.0, 4.0])).drift(drift)),
        ("fractional", with(Innovations::Gaussian).fractional(0.8, 0.5)),
        ("student", with(Innovations::StudentT(5.0))),
        ("garch", with(Innovations::Garch(0.1, 0.8))),
        ("bilinear", with(Innovations::Bilinear)),
        ("volatility", with(Innovations::StochasticVolatility(0.9, 0.3))),
        ("break", with(Innovations::VarianceBreak(0.5, 3.0))),
    ] {
        let sample = process.simulate(8, 4, 1, control)?;
        out.insert(format!("simulate {name} draws"), sample.as_slice().to_vec());
    }
    Ok(())
}
