//! Seeded data for the tests.

use cointboot::{Bootstrap, Control, Deterministic, Model};
use models::estimate::LongRun;
use models::generate::vecm::{Generator, Setting};
use models::model::System;
use nalgebra::DMatrix;
use rand::{RngExt, SeedableRng};
use rand_distr::StandardNormal;
use resample::Rng;

pub(crate) const CASES: [Deterministic; 5] = [
    Deterministic::None,
    Deterministic::RestrictedConstant,
    Deterministic::Constant,
    Deterministic::RestrictedTrend,
    Deterministic::Trend,
];

/// Independent first-order autoregressions with the given root.
pub(crate) fn walks(seed: u64, rows: usize, series: usize, root: f64) -> DMatrix<f64> {
    let mut rng = Rng::seed_from_u64(seed);
    let mut data = DMatrix::from_fn(rows, series, |_, _| rng.sample(StandardNormal));
    for i in 0..series {
        for t in 1..rows {
            data[(t, i)] += root * data[(t - 1, i)];
        }
    }
    data
}

pub(crate) fn model(data: DMatrix<f64>, lags: usize) -> Model {
    Model::new(data).lags(lags)
}

/// Adds seasonals, an impulse dummy, a step dummy and a restricted exogenous series.
pub(crate) fn with_regressors(model: Model) -> Model {
    let rows = model.data.values.nrows();
    let dummies =
        DMatrix::from_fn(rows, 2, |t, j| f64::from(if j == 0 { t == 20 } else { t > 30 }));
    model
        .seasons(4)
        .exog(dummies, ["impulse", "step"])
        .restricted_exog(walks(99, rows, 1, 1.0), ["x"])
}

pub(crate) fn generator<'a>(
    system: &'a System,
    rank: usize,
    options: &'a Bootstrap,
    control: &'a Control,
) -> Generator<'a> {
    Generator::new(Setting { system, long_run: LongRun::Rank(rank), options, control }, 0).unwrap()
}
