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
