//! Every released item with its type. Nothing here runs: the file stops compiling if an item goes
//! missing or changes. Add to it at a release, and never take from it.

#![allow(dead_code, clippy::type_complexity)]

use std::fmt::{Debug, Display};
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::sync::Arc;

use cointboot::*;

type Matrix = nalgebra::DMatrix<f64>;

/// Each type has all the traits of its line, and can be sent to and shared by threads.
macro_rules! implement {
    ($([$($bounds:tt)+]: $types:tt;)*) => {$({
        fn check<T: $($bounds)+ + Send + Sync + Unpin>() {}
        implement!(check $types);
    })*};
    ($check:ident [$($type:ty),+]) => {$($check::<$type>();)+};
}

macro_rules! fields {
    ($($type:ty { $($field:ident: $kind:ty),+ $(,)? })*) => {$(
        let _ = |value: $type| { $(let _: *const $kind = &raw const value.$field;)+ };
    )*};
}

macro_rules! variants {
    ($($type:ident: $($variant:ident),+;)*) => {$($(
        let _ = matches!($type::$variant, $type::$variant);
    )+)*};
}

macro_rules! functions {
    ($($function:expr => $type:ty;)*) => {$(let _: $type = $function;)*};
}

/// Methods that take the value and one argument, and return the value.
macro_rules! setters {
    ($($type:ty { $($method:ident: $argument:ty),+ $(,)? })*) => {$($(
        let _: fn($type, $argument) -> $type = <$type>::$method;
    )+)*};
}

fn traits() {
    implement! {
        [Debug + Copy + Eq + Default + UnwindSafe + RefUnwindSafe]:
            [Scheme, ShortRun, Start, OnExplosive, Deterministic, Statistic, Arfima];
        [Debug + Copy + Eq + UnwindSafe + RefUnwindSafe]:
            [BiasCorrection, Refinement, Criterion, Lags, Test, Dependent];
        [Debug + Copy + PartialEq + UnwindSafe + RefUnwindSafe]: [ShinMethod, Innovations];
        [Debug + Copy + UnwindSafe + RefUnwindSafe]: [Diagnostic, RefinedAggregates];
        [Debug + Clone + UnwindSafe + RefUnwindSafe]: [
            Bootstrap, TestOutcome, Model, LagSelection, Estimates, Vecm, RankTest, RankResult,
            RankHypothesis, SequentialResult, LimitDistribution, Restriction, RestrictionTest,
            RestrictionResult, CombinedTest, CombinedResult, FractionalTest, FractionalResult,
            Memory, Process
        ];
        [Default]: [Control, Innovations];
        [std::error::Error + Display + Clone + Eq + UnwindSafe + RefUnwindSafe]: [Error];
        [From<usize> + From<Criterion>]: [Lags];
        [for<'a> From<&'a str> + From<Matrix>]: [Restriction];
    }
}

fn aliases_and_constants() {
    let _: fn(Result<u8>) -> std::result::Result<u8, Error> = |same| same;
    let _: fn(DMatrix<f64>) -> Matrix = |same| same;
    let _: fn(Complex<f64>) -> nalgebra::Complex<f64> = |same| same;
    const _: [usize; 4] = [limits::SERIES, limits::REGRESSORS, limits::ROWS, limits::REPLICATIONS];
}

fn enums() {
    variants! {
        Scheme: Wild, WildNormal, WildMammen, Iid, Gaussian;
        BiasCorrection: Full, Switching, Shrink;
        ShortRun: Restricted, Unrestricted;
        Start: Data, Zero;
        OnExplosive: Note, Raise;
        Refinement: FastDouble, FastDouble2, Double;
        Deterministic: None, RestrictedConstant, Constant, RestrictedTrend, Trend;
        Criterion: Aic, Bic, Hq;
        Statistic: Trace, MaxEigenvalue;
        Test: EngleGranger, PhillipsOuliaris, Trace, MaxEigenvalue, Banerjee, Boswijk;
        Dependent: BestFit;
        Restriction: Free;
        Arfima: Bic;
        ShinMethod: Regression;
        Innovations: Gaussian, Bilinear;
        Error: Cancelled;
    }
    functions! {
        Lags::Fixed => fn(usize) -> Lags;
        Lags::Select => fn(Criterion) -> Lags;
        Dependent::Column => fn(usize) -> Dependent;
        Restriction::Span => fn(Matrix) -> Restriction;
        Restriction::Equations => fn(String) -> Restriction;
        Arfima::Orders => fn(usize, usize) -> Arfima;
        |max_adjustment| ShinMethod::Ecm { max_adjustment } => fn(f64) -> ShinMethod;
        Innovations::StudentT => fn(f64) -> Innovations;
        Innovations::Garch => fn(f64, f64) -> Innovations;
        Innovations::StochasticVolatility => fn(f64, f64) -> Innovations;
        Innovations::VarianceBreak => fn(f64, f64) -> Innovations;
        Error::Input => fn(String) -> Error;
    }
}

fn results() {
    fields! {
        TestOutcome {
            statistic: f64, pvalue: f64, plain_pvalue: f64, critical_value: Option<f64>,
            null_distribution: Vec<f64>,
        }
        RefinedAggregates { fisher: f64, hartung: f64 }
        LagSelection { nobs: usize, aic: Vec<f64>, bic: Vec<f64>, hq: Vec<f64>, notes: Vec<String> }
        Estimates { values: Matrix, standard_errors: Matrix }
        Vecm {
            lags: usize, alpha: Estimates, beta: Estimates, beta_names: Vec<String>,
            normalized_on: Vec<usize>, gamma: Vec<Estimates>, phi: Estimates,
            phi_names: Vec<String>, sigma: Matrix, residuals: Matrix, relations: Matrix,
            loglik: f64, parameters: usize, roots: Vec<Complex<f64>>, notes: Vec<String>,
        }
        Diagnostic { statistic: f64, df: usize, pvalue: f64 }
        RankHypothesis {
            rank: usize, statistic: f64, pvalue: f64, plain_pvalue: f64,
            asymptotic_pvalue: Option<f64>, critical_value: Option<f64>, explosive: bool,
            failed: usize, null_distribution: Vec<f64>,
        }
        RankResult {
            rank: Option<usize>, lags: usize, nobs: usize, eigenvalues: Vec<f64>,
            hypotheses: Vec<RankHypothesis>, notes: Vec<String>,
        }
        SequentialResult {
            statistic: f64, pvalue: f64, replications: usize, settled: bool, lags: usize,
            notes: Vec<String>,
        }
        RestrictionResult {
            statistic: f64, df: usize, asymptotic_pvalue: f64, bootstrap: Option<TestOutcome>,
            bartlett_pvalue: Option<f64>, unconverged: usize, explosive: bool,
            hypothesis: Vec<(String, String)>, restricted: Vecm, notes: Vec<String>,
        }
        CombinedResult {
            lags: usize, nobs: usize, dependent: Option<usize>, bandwidth: Option<usize>,
            tests: Vec<TestOutcome>, refined: Option<RefinedAggregates>, explosive: bool,
            notes: Vec<String>,
        }
        FractionalResult {
            tests: Vec<TestOutcome>, refined: Option<RefinedAggregates>, d: Vec<f64>,
            residual_d: f64, bandwidth: Option<usize>, notes: Vec<String>,
        }
        Memory {
            d: f64, ar: Vec<f64>, ma: Vec<f64>, standard_errors: Vec<f64>, criterion: f64,
            portmanteau: f64, portmanteau_pvalue: f64, differenced: bool, nobs: usize,
            notes: Vec<String>,
        }
    }
}

/// The type parameters stand for whatever a caller may pass as an `impl Trait` argument.
fn builders<'a, Names, Order, Restricted, Ranks, Tests, Orders, Progress>(_: &'a Model)
where
    Names: IntoIterator<Item: Into<String>>,
    Order: Into<Lags>,
    Restricted: Into<Restriction>,
    Ranks: IntoIterator<Item = usize>,
    Tests: IntoIterator<Item = Test>,
    Orders: IntoIterator<Item = Option<f64>>,
    Progress: Fn(u64, u64) -> bool + Send + Sync + 'static,
{
    setters! {
        Control { threads: usize, pool: Arc<rayon::ThreadPool>, progress: Progress }
        Bootstrap {
            scheme: Scheme, leverage: bool, bias_correction: Option<BiasCorrection>,
            bias_replications: usize, correct_alpha: bool, short_run: ShortRun, start: Start,
            on_explosive: OnExplosive, refinement: Option<Refinement>, replications: usize,
            level: f64,
        }
        Model {
            names: Names, lags: Order, max_lags: usize, deterministic: Deterministic,
            seasons: usize,
        }
        RankTest<'a> { statistic: Statistic, ranks: Ranks }
        RestrictionTest<'a> { beta: Restricted, vector: Restricted, alpha: Restricted }
        CombinedTest<'a> { tests: Tests, dependent: Dependent, bandwidth: usize }
        FractionalTest {
            names: Names, deterministic: Deterministic, dependent: usize, d: Orders,
            arfima: Arfima, leads_lags: usize,
        }
        Process {
            gamma: Vec<Matrix>, sigma: Matrix, innovations: Innovations, initial: Matrix,
            drift: Matrix,
        }
    }
    functions! {
        Control::new => fn() -> Control;
        Bootstrap::new => fn(u64) -> Bootstrap;
        Model::new => fn(Matrix) -> Model;
        Model::exog => fn(Model, Matrix, Names) -> Model;
        Model::restricted_exog => fn(Model, Matrix, Names) -> Model;
        RankTest::new => fn(&'a Model) -> RankTest<'a>;
        RestrictionTest::new => fn(&'a Model, usize) -> RestrictionTest<'a>;
        RestrictionTest::exclusion => fn(&'a Model, usize, usize) -> RestrictionTest<'a>;
        RestrictionTest::stationarity => fn(&'a Model, usize, usize) -> RestrictionTest<'a>;
        RestrictionTest::weak_exogeneity => fn(&'a Model, usize, usize) -> RestrictionTest<'a>;
        CombinedTest::new => fn(&'a Model) -> CombinedTest<'a>;
        FractionalTest::new => fn(Matrix) -> FractionalTest;
        Process::new => fn(Matrix, Matrix) -> Process;
        Process::fractional => fn(Process, f64, f64) -> Process;
    }
}

fn computations<'a>(_: &'a Model) {
    functions! {
        Control::cancel => fn(&Control);
        Model::select_lags => fn(&Model, &Control) -> Result<LagSelection>;
        LagSelection::order => fn(&LagSelection, Criterion) -> usize;
        LagSelection::lengthened_order => fn(&LagSelection, Criterion) -> usize;
        Model::vecm => fn(&Model, usize, Option<&[usize]>, &Control) -> Result<Vecm>;
        Vecm::criterion => fn(&Vecm, Criterion) -> f64;
        diagnostics => fn(&Matrix, usize, usize, usize, &Control)
            -> Result<[Option<Diagnostic>; 3]>;
        RankTest::run => fn(&RankTest<'a>, &Bootstrap, &Control) -> Result<RankResult>;
        RankTest::asymptotic => fn(&RankTest<'a>, f64, &Control) -> Result<RankResult>;
        RankTest::sequential => fn(&RankTest<'a>, usize, &Bootstrap, &Control)
            -> Result<SequentialResult>;
        LimitDistribution::new => fn(Statistic, Deterministic, usize) -> Result<LimitDistribution>;
        LimitDistribution::pvalue => fn(&LimitDistribution, f64) -> f64;
        LimitDistribution::critical_value => fn(&LimitDistribution, f64) -> Result<f64>;
        RestrictionTest::run => fn(&RestrictionTest<'a>, &Bootstrap, &Control)
            -> Result<RestrictionResult>;
        RestrictionTest::asymptotic => fn(&RestrictionTest<'a>, &Control)
            -> Result<RestrictionResult>;
        CombinedTest::run => fn(&CombinedTest<'a>, &Bootstrap, &Control) -> Result<CombinedResult>;
        FractionalTest::run => fn(&FractionalTest, &Bootstrap, &Control)
            -> Result<FractionalResult>;
        FractionalTest::shin => fn(&FractionalTest, ShinMethod, Option<usize>, &Bootstrap, &Control)
            -> Result<FractionalResult>;
        estimate_memory => fn(&[f64], Arfima, &Control) -> Result<Memory>;
        fractional_difference => fn(&[f64], f64) -> Result<Vec<f64>>;
        Process::simulate => fn(&Process, usize, usize, u64, &Control) -> Result<Matrix>;
    }
}

// What the second release added.

fn traits_2() {
    implement! {
        [Debug + Copy + Eq + Default + UnwindSafe + RefUnwindSafe]: [Shift, Shocks];
        [Debug + Copy + Eq + UnwindSafe + RefUnwindSafe]: [Tail, Weighting, BoundsVerdict];
        [Debug + Copy + PartialEq + UnwindSafe + RefUnwindSafe]: [Span];
        [Debug + Clone + PartialEq + UnwindSafe + RefUnwindSafe]: [Obstacle];
        [Debug + Copy + UnwindSafe + RefUnwindSafe]: [FcvarMaximum];
        [Debug + Clone + UnwindSafe + RefUnwindSafe]: [
            Combination, Relation, VecmFit, Volatility, BoundsCoefficient, BoundsResult, BoundsTest,
            BreakResult, BreakSearch, BreakTest, Diagnostics, DiagnosticsResult, EquationTests,
            ResidualTest, Band, Dynamics, Forecast, Interval, Intervals, LongRunEffects, Responses,
            Fcvar, FcvarDiagnostics, FcvarEstimates, FcvarFit, FcvarForecast, FcvarTest, FcvarTests,
            FractionalRankResult, Granger, GrangerResult, RecursiveTest, Stability, StabilityResult,
            UnitRoot, UnitRootResult, UnitRootTest, Examined, Screen, ScreenedGroup
        ];
        [Default]: [ShinMethod];
        [Into<&'static str>]: [BoundsVerdict, &'static BoundsVerdict];
    }
    const _: usize = limits::PATH_VALUES;
}

fn enums_2() {
    variants! {
        Tail: Upper, Lower;
        Lags: Auto;
        Weighting: Adaptive;
        BoundsVerdict:
            NoRelation, Relation, DegenerateDependent, DegenerateRegressors, Inconclusive;
        Shift: Level, Trend, Slope;
        Shocks: Cholesky, Unit, Generalized, Permanent;
        ShinMethod: AutoEcm;
        Obstacle: NoReversion;
    }
    functions! {
        |megabytes| Error::OutOfMemory { megabytes } => fn(usize) -> Error;
        |max_adjustment| ShinMethod::RestrictedEcm { max_adjustment }
            => fn(Option<f64>) -> ShinMethod;
        Obstacle::Stationary => fn(Vec<String>) -> Obstacle;
        Obstacle::TrendStationary => fn(Vec<String>) -> Obstacle;
    }
}

fn results_2() {
    fields! {
        TestOutcome { tail: Tail, unsettled: bool }
        Vecm { volatility: Option<Volatility> }
        RankHypothesis { volatility: Option<Volatility> }
        CombinedResult { asymptotic_pvalues: Vec<Option<f64>> }
        FractionalResult {
            arfima: Arfima, arfima_orders: Vec<Option<(usize, usize)>>, adjustment: Option<f64>,
            max_adjustment: Option<f64>,
        }
        Combination {
            pvalues: Vec<f64>, fisher_statistic: f64, fisher_pvalue: f64, hartung_statistic: f64,
            hartung_pvalue: f64, correlation: Matrix,
        }
        Relation {
            beta: Vec<f64>, terms: Vec<String>, half_life: f64, spread_std: f64, zscore: f64,
        }
        BoundsCoefficient { name: String, value: f64, standard_error: f64 }
        BoundsResult {
            orders: Vec<usize>, nobs: usize, statistics: [f64; 3], tests: Vec<TestOutcome>,
            verdict: Option<BoundsVerdict>, adjustment: BoundsCoefficient,
            long_run: Vec<BoundsCoefficient>, notes: Vec<String>,
        }
        BreakSearch { statistic: f64, row: usize, path: Vec<f64>, bootstrap: Option<TestOutcome> }
        BreakResult {
            lags: usize, nobs: usize, trim: f64, first_row: usize, adf: BreakSearch,
            zt: BreakSearch, za: BreakSearch, pvalue: Option<f64>, explosive: bool,
            notes: Vec<String>,
        }
        ResidualTest {
            statistic: f64, df: usize, asymptotic_pvalue: f64, bootstrap: Option<TestOutcome>,
        }
        EquationTests {
            autocorrelation_lm: Option<ResidualTest>, arch: Option<ResidualTest>,
            doornik_hansen: Option<ResidualTest>,
        }
        DiagnosticsResult {
            lags: usize, lm_lags: Option<usize>, portmanteau: Option<ResidualTest>,
            autocorrelation_lm: Option<ResidualTest>, arch: Option<ResidualTest>,
            jarque_bera: Option<ResidualTest>, doornik_hansen: Option<ResidualTest>,
            equations: Vec<EquationTests>, notes: Vec<String>,
        }
        Forecast {
            mean: Vec<f64>, standard_errors: Vec<f64>, band: Option<Band>, notes: Vec<String>,
        }
        Interval { values: Matrix, bounds: Option<(Matrix, Matrix)> }
        Intervals {
            beta: Interval, alpha: Interval, half_life: Interval, failed: usize,
            block_length: usize, notes: Vec<String>,
        }
        Band { lower: Vec<f64>, upper: Vec<f64>, failed: usize, block_length: usize }
        LongRunEffects { impact: Option<Matrix>, half_lives: Vec<f64> }
        Responses { values: Vec<f64>, band: Option<Band>, notes: Vec<String> }
        FcvarForecast {
            mean: Matrix, standard_errors: Matrix, band: Option<[Matrix; 2]>, failed: usize,
            notes: Vec<String>,
        }
        FcvarDiagnostics {
            tests: [Option<(Diagnostic, Option<TestOutcome>)>; 3], notes: Vec<String>,
        }
        FcvarEstimates {
            lags: usize, d: (f64, f64), b: (f64, f64), alpha: Estimates, beta: Estimates,
            normalized_on: Vec<usize>, gamma: Vec<Estimates>, mu: Estimates, sigma: Matrix,
            residuals: Matrix, relations: Matrix, loglik: f64, parameters: usize,
            notes: Vec<String>,
        }
        FcvarMaximum { d: f64, b: f64, loglik: f64 }
        FcvarTest {
            null: FcvarMaximum, alternative: FcvarMaximum, statistic: f64,
            asymptotic: Option<Diagnostic>, bootstrap: Option<TestOutcome>,
        }
        FcvarTests { lags: usize, nobs: usize, tests: Vec<FcvarTest>, notes: Vec<String> }
        FractionalRankResult {
            steps: Vec<FractionalResult>, step_pvalues: Vec<f64>, pvalues: Vec<f64>, rank: usize,
            notes: Vec<String>,
        }
        GrangerResult {
            cause: Vec<usize>, effect: Vec<usize>, lags: usize, nobs: usize, statistic: f64,
            df: usize, asymptotic_pvalue: f64, bootstrap: Option<TestOutcome>, notes: Vec<String>,
        }
        RecursiveTest { path: Vec<f64>, statistic: f64, row: usize, bootstrap: Option<TestOutcome> }
        StabilityResult {
            lags: usize, nobs: usize, first_row: usize, joint: RecursiveTest,
            beta: Option<RecursiveTest>, eigenvalues: RecursiveTest, recursive_eigenvalues: Matrix,
            notes: Vec<String>,
        }
        UnitRootResult {
            series: Vec<UnitRoot>, max_lags: Option<usize>, bandwidth: usize, notes: Vec<String>,
        }
        UnitRoot {
            lags: usize, statistics: Vec<f64>, tests: Vec<TestOutcome>, order: Option<usize>,
        }
        Volatility { relative: Vec<f64>, bandwidth: Option<f64>, weighted: bool }
        Span { first: usize, end: usize, dropped: Option<(usize, usize)> }
        Examined {
            statistic: f64, lags: usize, nobs: usize, span: Span, outliers: Vec<usize>,
            relation: Relation, obstacle: Option<Obstacle>,
        }
        ScreenedGroup {
            examined: Examined, pvalue: f64, adjusted_pvalue: f64, cointegrated: bool,
            replications: usize, notes: Vec<String>,
        }
    }
}

fn builders_2<'a, Name, Names, Order, Restricted, Places, Events, Weights, Given, Models>(
    _: &'a Model,
) where
    Name: Into<String>,
    Names: IntoIterator<Item: Into<String>>,
    Order: Into<Lags>,
    Restricted: Into<Restriction>,
    Places: IntoIterator<Item = usize>,
    Events: IntoIterator<Item = (usize, Name)>,
    Weights: Into<Option<Weighting>>,
    Given: Into<Option<f64>>,
    Models: IntoIterator<Item = Option<Arfima>>,
{
    setters! {
        Model { breaks: Events, outliers: Events, weakly_exogenous: Places, weighting: Weights }
        VecmFit<'a> { normalize: Places, beta: Restricted, vector: Restricted, alpha: Restricted }
        Diagnostics<'a> { lags: usize, lm_lags: usize }
        Dynamics<'a> { bands: Bootstrap, coverage: f64, block_length: usize }
        Granger<'a> { effect: Places }
        Stability<'a> { trim: f64 }
        UnitRootTest {
            names: Names, deterministic: Deterministic, lags: Order, max_lags: usize,
            modified: bool, bandwidth: usize,
        }
        BoundsTest<'a> { dependent: usize, orders: Places }
        BreakTest<'a> { shift: Shift, dependent: usize, trim: f64 }
        FractionalTest { arfima_by_series: Models, b: f64 }
        Fcvar<'a> { equal_orders: bool, mean: bool, initial: usize, d: Given, b: Given }
        FcvarFit<'a> { normalize: Places, beta: Restricted, vector: Restricted, alpha: Restricted }
        Screen<'a> { longest_gap: usize, find_outliers: bool }
    }
    functions! {
        Bootstrap::auto_replications => fn(Bootstrap) -> Bootstrap;
        RankTest::needed_ranks => fn(RankTest<'a>) -> RankTest<'a>;
        FractionalTest::leads_and_lags => fn(FractionalTest, usize, usize) -> FractionalTest;
        VecmFit::new => fn(&'a Model, usize) -> VecmFit<'a>;
        Diagnostics::new => fn(&'a VecmFit<'a>) -> Diagnostics<'a>;
        Diagnostics::bootstrap => fn(u64) -> Bootstrap;
        Dynamics::new => fn(&'a VecmFit<'a>) -> Dynamics<'a>;
        Dynamics::bootstrap => fn(u64) -> Bootstrap;
        Granger::new => fn(&'a VecmFit<'a>, Places) -> Granger<'a>;
        Stability::new => fn(&'a VecmFit<'a>) -> Stability<'a>;
        Stability::bootstrap => fn(u64) -> Bootstrap;
        UnitRootTest::new => fn(Matrix) -> UnitRootTest;
        BoundsTest::new => fn(&'a Model) -> BoundsTest<'a>;
        BreakTest::new => fn(&'a Model) -> BreakTest<'a>;
        Fcvar::new => fn(&'a Model) -> Fcvar<'a>;
        Fcvar::bootstrap => fn(u64) -> Bootstrap;
        Fcvar::fit => fn(&Fcvar<'a>, usize) -> FcvarFit<'a>;
        Screen::new => fn(&'a Model) -> Screen<'a>;
        Screen::bootstrap => fn(usize, f64, u64) -> Bootstrap;
    }
}

fn computations_2<'a>(_: &'a Model) {
    functions! {
        combine => fn(&[f64], &[&[f64]], &[Tail]) -> Result<Combination>;
        CombinedResult::combination => fn(&CombinedResult) -> Result<Combination>;
        FractionalResult::combination => fn(&FractionalResult) -> Result<Combination>;
        Model::find_outliers => fn(&Model, &Control) -> Result<Vec<usize>>;
        VecmFit::run => fn(&VecmFit<'a>, &Control) -> Result<Vecm>;
        Vecm::long_run_effects => fn(&Vecm) -> LongRunEffects;
        Diagnostics::run => fn(&Diagnostics<'a>, &Bootstrap, &Control) -> Result<DiagnosticsResult>;
        Diagnostics::asymptotic => fn(&Diagnostics<'a>, &Control) -> Result<DiagnosticsResult>;
        Dynamics::irf => fn(&Dynamics<'a>, usize, Shocks, Option<&[usize]>, &Control)
            -> Result<Responses>;
        Dynamics::fevd => fn(&Dynamics<'a>, usize, Shocks, Option<&[usize]>, &Control)
            -> Result<Responses>;
        Dynamics::forecast => fn(&Dynamics<'a>, usize, Option<&Matrix>, Option<&Matrix>, &Control)
            -> Result<Forecast>;
        Dynamics::intervals => fn(&Dynamics<'a>, &Control) -> Result<Intervals>;
        Granger::run => fn(&Granger<'a>, &Bootstrap, &Control) -> Result<GrangerResult>;
        Granger::asymptotic => fn(&Granger<'a>, &Control) -> Result<GrangerResult>;
        Stability::run => fn(&Stability<'a>, &Bootstrap, &Control) -> Result<StabilityResult>;
        Stability::statistics => fn(&Stability<'a>, &Control) -> Result<StabilityResult>;
        UnitRootTest::run => fn(&UnitRootTest, &Bootstrap, &Control) -> Result<UnitRootResult>;
        UnitRootTest::statistics => fn(&UnitRootTest, &Control) -> Result<UnitRootResult>;
        BoundsTest::run => fn(&BoundsTest<'a>, &Bootstrap, &Control) -> Result<BoundsResult>;
        BoundsTest::estimate => fn(&BoundsTest<'a>, &Control) -> Result<BoundsResult>;
        BreakTest::run => fn(&BreakTest<'a>, &Bootstrap, &Control) -> Result<BreakResult>;
        BreakTest::statistics => fn(&BreakTest<'a>, &Control) -> Result<BreakResult>;
        FractionalTest::rank => fn(&FractionalTest, &Bootstrap, &Control)
            -> Result<FractionalRankResult>;
        Fcvar::rank_tests => fn(&Fcvar<'a>, &[usize], bool, Option<&Bootstrap>, &Control)
            -> Result<FcvarTests>;
        FcvarFit::run => fn(&FcvarFit<'a>, &Control) -> Result<FcvarEstimates>;
        FcvarFit::test_vecm => fn(&FcvarFit<'a>, Option<&Bootstrap>, &Control)
            -> Result<FcvarTests>;
        FcvarFit::test_restrictions => fn(&FcvarFit<'a>, Option<&Bootstrap>, &Control)
            -> Result<FcvarTests>;
        FcvarFit::forecast => fn(&FcvarFit<'a>, usize, f64, Option<&Bootstrap>, &Control)
            -> Result<FcvarForecast>;
        FcvarFit::diagnostics => fn(&FcvarFit<'a>, usize, Option<&Bootstrap>, &Control)
            -> Result<FcvarDiagnostics>;
        FcvarEstimates::criterion => fn(&FcvarEstimates, Criterion) -> f64;
        Screen::run => fn(&Screen<'a>, &[Vec<usize>], &Bootstrap, &Control)
            -> Result<Vec<Result<ScreenedGroup>>>;
    }
}
