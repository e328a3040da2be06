//! Cointegration tests whose p-values hold in small samples.
//!
//! ```
//! use cointboot::{Bootstrap, Control, DMatrix, Model, RankTest};
//!
//! // Two series that share one random walk.
//! let noise = |i: usize| ((i * i) as f64 * 0.37).sin();
//! let walk = |t: usize| (0..=t).map(noise).sum::<f64>();
//! let data = DMatrix::from_fn(100, 2, |t, j| walk(t) + noise(1000 * (j + 1) + t));
//!
//! let model = Model::new(data).lags(2);
//! let result = RankTest::new(&model).run(&Bootstrap::new(1), &Control::new())?;
//! assert!(result.hypotheses[0].pvalue < 0.01);
//! # Ok::<(), cointboot::Error>(())
//! ```
//!
//! A [`Model`] holds the data and the specification, a [`Bootstrap`] the options of the resampling,
//! and a [`Control`] the threads, the progress callback and cancellation. For a given seed the draws
//! are bit-identical on any number of threads, and the same as the Python package's.

#![warn(missing_docs)]

#[doc(hidden)]
pub mod internal;
mod methods;
mod screen;
mod sensitivity;

pub use methods::bounds::{
    BoundsCoefficient, BoundsResult, BoundsTest, BoundsVerdict, Multipliers, Symmetry,
};
pub use methods::break_test::{BreakResult, BreakSearch, BreakTest, Shift};
pub use methods::combined::{CombinedResult, CombinedTest, Dependent, Test};
pub use methods::diagnostics::{Diagnostics, DiagnosticsResult, EquationTests, ResidualTest};
pub use methods::dynamics::{
    Band, Dynamics, Forecast, History, Interval, Intervals, PriceDiscovery, Responses, Shocks,
    Structure, Zeros,
};
pub use methods::fcvar::{
    Fcvar, FcvarDiagnostics, FcvarEstimates, FcvarFit, FcvarForecast, FcvarMaximum, FcvarTest,
    FcvarTests,
};
pub use methods::fractional::{FractionalRankResult, FractionalResult, FractionalTest, ShinMethod};
pub use methods::granger::{Granger, GrangerResult};
pub use methods::long_run::{LongRunEstimates, LongRunRegression, LongRunTest};
pub use methods::panel::{
    CrossDependence, EstimatedUnit, Panel, PanelEstimates, PanelLongRun, PanelLongRunTest,
    PanelMethod, PanelNull, PanelRankResult, PanelRankTest, PanelSample, PanelSeries,
    PanelStatistic, PanelTest, PanelTestResult, PanelUnitRootResult, PanelUnitRootTest, TestedUnit,
};
pub use methods::rank::{RankHypothesis, RankResult, RankTest, SequentialResult};
pub use methods::relations::{RelationResult, RelationTest, TestedRelation};
pub use methods::restrictions::{RestrictionResult, RestrictionTest};
pub use methods::stability::{RecursiveTest, Stability, StabilityResult};
pub use methods::unit_root::{UnitRoot, UnitRootResult, UnitRootTest};
pub use models::estimate::memory::{Arfima, Memory, estimate_memory};
pub use models::estimate::restricted::{KnownRelation, Restriction, Restrictions};
pub use models::estimate::{
    Diagnostic, Estimates, LagSelection, LongRunEffects, Relation, Vecm, VecmFit, diagnostics,
};
pub use models::evidence::{SeriesFinding, Standing};
pub use models::generate::process::{Innovations, Process};
pub use models::kernels::cointegrating::LongRunMethod;
pub use models::kernels::filter::fractional_difference;
pub use models::model::{Criterion, Deterministic, Lags, Model, Volatility, Weighting};
pub use models::series::SeriesShift;
pub use models::tables::{LimitDistribution, Statistic};
pub use nalgebra::{Complex, DMatrix};
pub use resample::{
    BiasCorrection, Bootstrap, Combination, Control, Error, OnExplosive, RefinedAggregates,
    Refinement, Result, Scheme, ShortRun, Start, Tail, TestOutcome, combine, limits,
};
pub use screen::{Examined, Holdout, Obstacle, Screen, ScreenedGroup, Span};
pub use sensitivity::{Choice, Sensitivity, SensitivityResult, Variant};
