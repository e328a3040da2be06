//! The calls that the second release added.

use cointboot::*;

use super::Numbers;
use super::format_1::{danish, draws, model, or_nan, system, wild, with_all_terms};

pub fn add(out: &mut Numbers, control: &Control) -> Result<()> {
    let families =
        [systems, fits, residuals, dynamics, single_equations, fractional, fcvars, screens];
    families.into_iter().try_for_each(|family| family(out, control))
}

/// A result's numbers, and apart from them its draws.
#[derive(Default)]
struct Record {
    numbers: Vec<f64>,
    draws: Vec<f64>,
}

trait Pinned {
    fn pin(&self, to: &mut Record);
}

/// Pins these fields of each type, in this order.
macro_rules! pinned {
    ($($type:ty: $($field:ident),+;)*) => {$(
        impl Pinned for $type {
            fn pin(&self, to: &mut Record) {
                $(self.$field.pin(to);)+
            }
        }
    )*};
}

/// Pins the expression, for a value of each type.
macro_rules! pinned_as {
    ($($type:ty: |$value:ident| $parts:expr;)*) => {$(
        impl Pinned for $type {
            fn pin(&self, to: &mut Record) {
                let $value = self;
                $parts.pin(to);
            }
        }
    )*};
}

pinned! {
    Volatility: relative, bandwidth, weighted;
    Estimates: values, standard_errors;
    Vecm: lags, alpha, beta, normalized_on, gamma, phi, sigma, loglik, parameters, residuals,
        relations, volatility;
    LagSelection: nobs, aic, bic, hq;
    RankResult: rank, lags, nobs, eigenvalues, hypotheses;
    SequentialResult: statistic, pvalue, replications, settled, lags;
    RestrictionResult: statistic, df, asymptotic_pvalue, bootstrap, bartlett_pvalue, unconverged;
    RefinedAggregates: fisher, hartung;
    CombinedResult: lags, nobs, dependent, bandwidth, tests, asymptotic_pvalues, refined;
    Combination: pvalues, fisher_statistic, fisher_pvalue, hartung_statistic, hartung_pvalue,
        correlation;
    LongRunEffects: impact, half_lives;
    Diagnostic: statistic, df, pvalue;
    ResidualTest: statistic, df, asymptotic_pvalue, bootstrap;
    EquationTests: autocorrelation_lm, arch, doornik_hansen;
    DiagnosticsResult: lags, lm_lags, portmanteau, autocorrelation_lm, arch, jarque_bera,
        doornik_hansen, equations;
    GrangerResult: cause, effect, lags, nobs, statistic, df, asymptotic_pvalue, bootstrap;
    RecursiveTest: path, statistic, row, bootstrap;
    StabilityResult: lags, nobs, first_row, joint, beta, eigenvalues, recursive_eigenvalues;
    Responses: values, band;
    Forecast: mean, standard_errors, band;
    Interval: values, bounds;
    Intervals: beta, alpha, half_life, failed, block_length;
    UnitRoot: lags, statistics, tests, order;
    UnitRootResult: series, max_lags, bandwidth;
    BoundsCoefficient: value, standard_error;
    BoundsResult: orders, nobs, statistics, tests, verdict, adjustment, long_run;
    BreakSearch: statistic, row, path, bootstrap;
    BreakResult: lags, nobs, trim, first_row, adf, zt, za, pvalue, explosive;
    FractionalResult: tests, refined, d, arfima_orders, residual_d, bandwidth, adjustment,
        max_adjustment;
    FractionalRankResult: steps, step_pvalues, pvalues, rank;
    FcvarEstimates: lags, d, b, alpha, beta, normalized_on, gamma, mu, sigma, loglik, parameters,
        residuals, relations;
    FcvarMaximum: d, b, loglik;
    FcvarTest: null, alternative, statistic, asymptotic, bootstrap;
    FcvarTests: lags, nobs, tests;
    FcvarForecast: mean, standard_errors, band, failed;
    FcvarDiagnostics: tests;
    // A screen chooses its own draws and obstacles, so those are not pinned.
    ScreenedGroup: examined;
    Examined: statistic, lags, nobs, span, outliers, relation;
    Span: first, end, dropped;
    Relation: beta;
}

pinned_as! {
    usize: |count| (*count as f64);
    bool: |flag| f64::from(*flag);
    DMatrix<f64>: |matrix| outline(matrix.as_slice()).as_slice();
    BoundsVerdict: |verdict| <&str>::from(verdict).bytes().map(usize::from).sum::<usize>();
}

impl Pinned for f64 {
    fn pin(&self, to: &mut Record) {
        to.numbers.push(*self);
    }
}

impl<T: Pinned> Pinned for Option<T> {
    fn pin(&self, to: &mut Record) {
        match self {
            Some(value) => value.pin(to),
            None => f64::NAN.pin(to),
        }
    }
}

impl<T: Pinned> Pinned for [T] {
    fn pin(&self, to: &mut Record) {
        self.iter().for_each(|value| value.pin(to));
    }
}

impl<T: Pinned> Pinned for Vec<T> {
    fn pin(&self, to: &mut Record) {
        self.as_slice().pin(to);
    }
}

impl<T: Pinned, const N: usize> Pinned for [T; N] {
    fn pin(&self, to: &mut Record) {
        self.as_slice().pin(to);
    }
}

impl<A: Pinned, B: Pinned> Pinned for (A, B) {
    fn pin(&self, to: &mut Record) {
        self.0.pin(to);
        self.1.pin(to);
    }
}

impl Pinned for TestOutcome {
    fn pin(&self, to: &mut Record) {
        [self.statistic, self.pvalue, self.plain_pvalue, or_nan(self.critical_value)].pin(to);
        [self.tail == Tail::Upper, self.unsettled].pin(to);
        to.draws.extend(&self.null_distribution);
    }
}

impl Pinned for RankHypothesis {
    fn pin(&self, to: &mut Record) {
        ([self.rank, self.failed], [self.statistic, self.pvalue, self.plain_pvalue]).pin(to);
        ([self.asymptotic_pvalue, self.critical_value], self.explosive).pin(to);
        self.volatility.pin(to);
        to.draws.extend(&self.null_distribution);
    }
}

impl Pinned for Band {
    fn pin(&self, to: &mut Record) {
        [self.failed, self.block_length].pin(to);
        to.draws.extend(self.lower.iter().chain(&self.upper));
    }
}

/// A short list as it is. Of a long one: its length, a few of its numbers, and a sum that depends
/// on the place and the sign of each.
fn outline(numbers: &[f64]) -> Vec<f64> {
    let count = numbers.len();
    if count <= 24 {
        return numbers.to_vec();
    }
    let terms = numbers.iter().enumerate().filter(|(_, x)| x.is_finite());
    let sum = terms.map(|(at, x)| (count + at) as f64 * (x.abs() + x / 2.0)).sum();
    let some = (0..6).map(|at| numbers[at * (count - 1) / 5]);
    [count as f64, sum].into_iter().chain(some).collect()
}

/// A whole number that changes with any one bit, by the FNV-1a hash.
fn digest(numbers: &[f64]) -> f64 {
    let bytes = numbers.iter().filter(|x| !x.is_nan()).flat_map(|x| x.to_le_bytes());
    let step = |hash: u64, byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    (bytes.fold(0xcbf2_9ce4_8422_2325, step) >> 16) as f64
}

fn pin(out: &mut Numbers, family: &str, case: &str, result: &impl Pinned) {
    let (name, mut record) = (format!("{family}, {case}"), Record::default());
    result.pin(&mut record);
    if !record.draws.is_empty() {
        out.insert(format!("{name} draws"), outline(&record.draws));
        out.insert(format!("{name} draws, bits"), vec![digest(&record.draws)]);
    }
    assert!(out.insert(name, record.numbers).is_none(), "{family}, {case} is there twice");
}

fn named(data: DMatrix<f64>) -> Model {
    Model::new(data).names(["lrm", "lry", "ibo"]).lags(2).deterministic(Deterministic::Constant)
}

/// Changes that are four times as large in the later rows, so that weights take effect.
fn weighted() -> Model {
    let data = danish(&[0, 1, 3]);
    let later = |t: usize, j| if t > 29 { 3.0 * (data[(t, j)] - data[(29, j)]) } else { 0.0 };
    named(DMatrix::from_fn(55, 3, |t, j| data[(t, j)] + later(t, j))).weighting(Weighting::Adaptive)
}

fn with_a_value(value: f64) -> DMatrix<f64> {
    let mut data = danish(&[0, 1, 3]);
    data[(25, 1)] += value;
    data
}

fn automatic() -> Model {
    model().lags(Lags::Auto).max_lags(4)
}

/// A model with each new option.
fn models() -> [(&'static str, Model); 5] {
    [
        ("auto lags", automatic()),
        ("break", model().deterministic(Deterministic::Trend).breaks([(36, "1983Q1")])),
        ("outliers", model().outliers([(25, "1980Q2"), (43, "1984Q4")])),
        ("partial", model().weakly_exogenous([2])),
        ("weighted", weighted()),
    ]
}

/// These options as they are, with another scheme, with each refinement, and stopping early.
fn variants(options: Bootstrap) -> [(&'static str, Bootstrap); 6] {
    let refined = |refinement| options.clone().refinement(Some(refinement));
    [
        ("plain", options.clone()),
        ("iid", options.clone().scheme(Scheme::Iid).leverage(false)),
        // A level far from most p-values keeps the draws few.
        ("early stop", options.clone().auto_replications().level(0.01)),
        ("fast double", refined(Refinement::FastDouble)),
        ("fast double 2", refined(Refinement::FastDouble2)),
        ("double", refined(Refinement::Double)),
    ]
}

fn systems(out: &mut Numbers, control: &Control) -> Result<()> {
    use Test::*;
    let rank = |model| RankTest::new(model).statistic(Statistic::Trace);
    let restriction = |model| RestrictionTest::new(model, 1).beta("lrm + lry = 0");
    let combined = |model| {
        let tests = [EngleGranger, PhillipsOuliaris, Trace, MaxEigenvalue, Banerjee, Boswijk];
        CombinedTest::new(model).tests(tests).dependent(Dependent::Column(0)).bandwidth(3)
    };
    let (models, automatic) = (models(), automatic());
    for (name, model) in &models {
        pin(out, "rank", name, &rank(model).ranks([0, 1]).run(&wild(), control)?);
        pin(out, "sequential", name, &rank(model).sequential(5, &wild(), control)?);
        pin(out, "restriction", name, &restriction(model).run(&wild(), control)?);
        if *name != "weighted" {
            pin(out, "asymptotic rank", name, &rank(model).asymptotic(0.1, control)?);
            pin(out, "combined", name, &combined(model).run(&wild(), control)?);
            pin(
                out,
                "lags",
                name,
                &model.clone().lags(Criterion::Bic).max_lags(4).select_lags(control)?,
            );
        }
    }
    for (name, options) in &variants(wild())[1..] {
        pin(out, "needed ranks", name, &rank(&automatic).needed_ranks().run(options, control)?);
        pin(out, "restriction", name, &restriction(&automatic).run(options, control)?);
        let found = combined(&automatic).run(options, control)?;
        pin(out, "combination", name, &found.combination()?);
        pin(out, "combined", name, &found);
    }

    let model = model();
    let test = RestrictionTest::new(&model, 2).vector("lrm + lry = 0; ibo = 0").vector("lrm = 0");
    pin(out, "restriction", "by column", &test.alpha("ibo[1] = 0").run(&wild(), control)?);
    pin(out, "outliers", "spike", &named(with_a_value(0.5)).find_outliers(control)?);
    let column = |j: usize| (0..19).map(|i| ((3 * i + j).pow(2) % 31) as f64 / 8.0).collect();
    let columns: [Vec<f64>; 2] = [column(0), column(1)];
    let found = combine(&[0.3, 3.1], &[&columns[0], &columns[1]], &[Tail::Lower, Tail::Upper])?;
    pin(out, "combination", "own", &found);
    Ok(())
}

/// Calls `each` with a fit of every kind, the plain one first.
fn for_each_fit(mut each: impl FnMut(&str, &VecmFit) -> Result<()>) -> Result<()> {
    let plain = model();
    each("plain", &VecmFit::new(&plain, 1).normalize([0]))?;
    for (name, model) in &models() {
        each(name, &VecmFit::new(model, 1).normalize([0]))?;
    }
    let restricted = VecmFit::new(&plain, 1).normalize([1]).beta("lrm + lry = 0");
    each("restricted", &restricted.alpha("ibo = 0"))?;
    let identified = VecmFit::new(&plain, 2).vector("lrm + lry = 0; ibo = 0").vector("lrm = 0");
    each("by column", &identified.alpha("ibo[1] = 0"))
}

fn fits(out: &mut Numbers, control: &Control) -> Result<()> {
    for_each_fit(|name, fit| {
        let found = fit.run(control)?;
        pin(out, "long run", name, &found.long_run_effects());
        pin(out, "fit", name, &found);
        Ok(())
    })
}

fn residuals(out: &mut Numbers, control: &Control) -> Result<()> {
    for_each_fit(|kind, fit| {
        let diagnostics = Diagnostics::new(fit).lags(8).lm_lags(2);
        let (granger, stability) =
            (Granger::new(fit, [2]).effect([0]), Stability::new(fit).trim(0.7));
        let cases = variants(wild());
        for (at, (name, options)) in cases[..if kind == "plain" { 6 } else { 1 }].iter().enumerate()
        {
            let name = if at == 0 { kind } else { name };
            let uncorrected = options.clone().bias_correction(None).level(0.4);
            pin(out, "diagnostics", name, &diagnostics.run(&uncorrected, control)?);
            pin(out, "stability", name, &stability.run(options, control)?);
            if at < 3 {
                pin(out, "granger", name, &granger.run(&options.clone().level(0.4), control)?);
            }
        }
        if kind == "plain" {
            pin(out, "diagnostics", "asymptotic", &diagnostics.asymptotic(control)?);
            pin(out, "stability", "statistics", &stability.statistics(control)?);
            pin(out, "granger", "asymptotic", &granger.asymptotic(control)?);
        }
        Ok(())
    })
}

fn dynamics(out: &mut Numbers, control: &Control) -> Result<()> {
    let bands =
        |scheme| system(scheme).bias_correction(Some(BiasCorrection::Shrink)).correct_alpha(true);
    let mut pin_all = |name: &str, dynamics: Dynamics| {
        pin(out, "irf", name, &dynamics.irf(2, Shocks::Cholesky, None, control)?);
        pin(out, "fevd", name, &dynamics.fevd(2, Shocks::Cholesky, None, control)?);
        pin(out, "forecast", name, &dynamics.forecast(3, None, None, control)?);
        pin(out, "intervals", name, &dynamics.intervals(control)?);
        Ok(())
    };
    for_each_fit(|name, fit| {
        let points = Dynamics::new(fit).coverage(0.8);
        if name == "plain" {
            pin_all("points", points.clone())?;
            pin_all("wild", points.clone().bands(bands(Scheme::Wild)))?;
            pin_all("blocks", points.clone().bands(bands(Scheme::Iid)).block_length(4))?;
        }
        pin_all(name, points.bands(bands(Scheme::Iid)))
    })?;

    let model = with_all_terms();
    let fit = VecmFit::new(&model, 1).normalize([0]);
    let dynamics = Dynamics::new(&fit).coverage(0.8).bands(bands(Scheme::Gaussian));
    for (name, shocks, order) in [
        ("ordered", Shocks::Cholesky, Some(&[2, 0, 1][..])),
        ("generalized", Shocks::Generalized, None),
        ("permanent", Shocks::Permanent, Some(&[1, 2, 0][..])),
    ] {
        pin(out, "irf", name, &dynamics.irf(2, shocks, order, control)?);
        pin(out, "fevd", name, &dynamics.fevd(2, shocks, order, control)?);
    }
    pin(out, "irf", "unit", &dynamics.irf(2, Shocks::Unit, None, control)?);
    let coming = [0.08, 0.5].map(|value| DMatrix::from_element(3, 1, value));
    pin(
        out,
        "forecast",
        "terms",
        &dynamics.forecast(3, Some(&coming[0]), Some(&coming[1]), control)?,
    );
    Ok(())
}

fn single_equations(out: &mut Numbers, control: &Control) -> Result<()> {
    let unit_root = UnitRootTest::new(danish(&[0, 3])).names(["lrm", "ibo"]).bandwidth(3);
    let unit_root = unit_root.deterministic(Deterministic::Constant).lags(2).modified(false);
    let (model, automatic) = (model(), automatic());
    let unordered = Model::new(danish(&[0, 1, 3])).deterministic(Deterministic::Constant);
    let bounds = BoundsTest::new(&unordered).dependent(0).orders([3, 1, 2]);
    let shift = |model, shift| BreakTest::new(model).shift(shift).dependent(0).trim(0.4);

    let plain = draws(Scheme::Wild).bias_correction(None);
    for (at, (name, options)) in variants(plain.clone()).iter().enumerate() {
        pin(out, "unit root", name, &unit_root.run(options, control)?);
        if at < 3 {
            pin(out, "bounds", name, &bounds.run(options, control)?);
        }
    }
    for (name, options) in variants(wild()) {
        pin(out, "break", name, &shift(&model, Shift::Level).run(&options, control)?);
    }

    pin(out, "unit root", "statistics", &unit_root.statistics(control)?);
    let chosen = unit_root.deterministic(Deterministic::Trend).max_lags(4);
    pin(out, "unit root", "auto lags", &chosen.clone().lags(Lags::Auto).run(&plain, control)?);
    let modified = chosen.lags(Criterion::Aic).modified(true);
    pin(out, "unit root", "modified", &modified.run(&plain, control)?);

    pin(out, "bounds", "estimate", &bounds.estimate(control)?);
    let terms = automatic.clone().deterministic(Deterministic::RestrictedTrend).seasons(4);
    pin(out, "bounds", "auto lags", &BoundsTest::new(&terms).dependent(1).run(&plain, control)?);

    pin(out, "break", "statistics", &shift(&model, Shift::Trend).statistics(control)?);
    pin(out, "break", "trend", &shift(&model, Shift::Trend).run(&wild(), control)?);
    pin(out, "break", "auto lags", &shift(&automatic, Shift::Slope).run(&wild(), control)?);
    Ok(())
}

fn fractional(out: &mut Numbers, control: &Control) -> Result<()> {
    let test = FractionalTest::new(danish(&[0, 1, 3])).deterministic(Deterministic::Trend);
    let test = test.arfima(Arfima::Orders(0, 0)).leads_and_lags(1, 2);
    let (first, plain) = (test.clone().dependent(0), draws(Scheme::Wild));
    let restricted = ShinMethod::RestrictedEcm { max_adjustment: Some(-0.9) };
    for (name, options) in variants(plain.clone()) {
        if name != "early stop" {
            pin(out, "fractional rank", name, &test.rank(&options, control)?);
        }
        pin(out, "restricted shin", name, &first.shin(restricted, Some(3), &options, control)?);
    }

    let models = [Some(Arfima::Orders(2, 0)), None, Some(Arfima::Bic)];
    let found = first.clone().arfima_by_series(models).run(&plain, control)?;
    pin(out, "combination", "fractional", &found.combination()?);
    pin(out, "fractional", "by series", &found);
    pin(
        out,
        "fractional",
        "early stop",
        &first.run(&plain.clone().auto_replications().level(0.5), control)?,
    );
    pin(out, "shin", "auto cap", &first.shin(ShinMethod::AutoEcm, Some(3), &plain, control)?);
    let (given, ecm) = (first.d([Some(1.0); 3]).b(0.6), ShinMethod::Ecm { max_adjustment: -0.5 });
    pin(out, "shin", "given b", &given.shin(ecm, Some(3), &plain, control)?);
    Ok(())
}

fn fcvars(out: &mut Numbers, control: &Control) -> Result<()> {
    let short = Model::new(danish(&[3, 4])).names(["ibo", "ide"]).lags(1);
    let (long, chosen) = (short.clone().lags(2), short.clone().lags(Criterion::Bic).max_lags(2));
    let of = |model| Fcvar::new(model).equal_orders(true).mean(true).initial(0).d(None).b(None);
    // Each draw is a whole search.
    let few = draws(Scheme::Wild).replications(9);
    for (name, fcvar) in [
        ("order 2", of(&long)),
        ("bic", of(&chosen)),
        ("unequal", of(&short).equal_orders(false)),
        ("no mean", of(&short).mean(false).initial(2)),
        ("given orders", of(&long).d(0.9).b(0.6)),
    ] {
        let fit = fcvar.fit(1).normalize([0]);
        let found = fit.run(control)?;
        pin(out, "fcvar", name, &(found.criterion(Criterion::Hq), found));
        pin(out, "fcvar rank", name, &fcvar.rank_tests(&[0, 1], false, Some(&few), control)?);
        pin(out, "fcvar forecast", name, &fit.forecast(3, 0.8, Some(&few), control)?);
    }

    let fcvar = of(&short);
    let (fit, restricted) = (fcvar.fit(1), fcvar.fit(1).beta("ibo + ide = 0").alpha("ibo = 0"));
    let cases = variants(few).map(|(name, options)| (name, options.level(0.1)));
    let cases = cases.iter().map(|(name, options)| (*name, Some(options)));
    for (name, options) in cases.chain([("no bootstrap", None)]) {
        pin(out, "fcvar rank", name, &fcvar.rank_tests(&[0, 1], true, options, control)?);
        pin(out, "fcvar vecm", name, &fit.test_vecm(options, control)?);
        pin(out, "fcvar restriction", name, &restricted.test_restrictions(options, control)?);
        pin(out, "fcvar diagnostics", name, &fit.diagnostics(6, options, control)?);
    }
    pin(out, "fcvar forecast", "no bootstrap", &fit.forecast(3, 0.8, None, control)?);
    pin(out, "fcvar", "restricted", &restricted.normalize([1]).run(control)?);
    pin(out, "fcvar", "vector", &fit.normalize([0]).vector("ibo + 2*ide = 0").run(control)?);
    Ok(())
}

fn screens(out: &mut Numbers, control: &Control) -> Result<()> {
    let groups = [vec![0, 1], vec![1, 2], vec![0, 1, 2]];
    for (name, model, longest_gap, find_outliers) in [
        ("plain", model(), 0, false),
        ("weighted", weighted(), 0, false),
        ("gap", named(with_a_value(f64::NAN)), 1, false),
        ("spike", named(with_a_value(0.5)), 0, true),
    ] {
        let screen = Screen::new(&model).longest_gap(longest_gap).find_outliers(find_outliers);
        let found = screen.run(&groups, &wild(), control)?.into_iter();
        pin(out, "screen", name, &found.collect::<Result<Vec<_>>>()?);
    }
    Ok(())
}
