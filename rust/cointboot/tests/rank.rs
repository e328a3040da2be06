//! The rank test through the public API, as a program that embeds the crate sees it.

use std::sync::Arc;

use cointboot::{
    Bootstrap, Control, DMatrix, Deterministic, Error, LimitDistribution, Model, RankTest, Scheme,
    Statistic,
};

fn danish() -> DMatrix<f64> {
    let rows = include_str!("../examples/danish.csv").lines().skip(1);
    let rows: Vec<Vec<f64>> =
        rows.map(|row| row.split(',').skip(1).map(|x| x.parse().unwrap()).collect()).collect();
    DMatrix::from_fn(rows.len(), 4, |t, j| rows[t][[0, 1, 3, 4][j]])
}

fn draws(data: DMatrix<f64>, case: Deterministic, options: &Bootstrap) -> Vec<f64> {
    let model = Model::new(data).lags(2).deterministic(case);
    let result = RankTest::new(&model).run(options, &Control::new()).unwrap();
    result
        .hypotheses
        .into_iter()
        .flat_map(|null| [vec![null.statistic], null.null_distribution].concat())
        .collect()
}

#[test]
fn danish_trace_matches_urca() {
    let model =
        Model::new(danish()).lags(2).deterministic(Deterministic::RestrictedConstant).seasons(4);
    let result = RankTest::new(&model).asymptotic(0.05, &Control::new()).unwrap();
    // urca 1.3-3, ca.jo
    let expected = [49.1443651828, 19.0569137461, 8.6949637361, 2.3522332868];
    for (null, expected) in result.hypotheses.iter().zip(expected) {
        assert!((null.statistic / expected - 1.0).abs() < 1e-7);
    }
}

/// A new version of a random-number crate must not change users' seeded results unnoticed.
#[test]
fn first_draws_are_pinned() {
    let pinned = [
        (Scheme::Wild, 78.700533374),
        (Scheme::WildNormal, 42.997394263),
        (Scheme::WildMammen, 29.822141821),
        (Scheme::Iid, 39.383958352),
        (Scheme::Gaussian, 41.508893225),
    ];
    for (scheme, expected) in pinned {
        let first = draws(
            danish(),
            Deterministic::Constant,
            &Bootstrap::new(1).scheme(scheme).replications(1),
        )[1];
        assert!((first / expected - 1.0).abs() < 1e-9, "{scheme:?}: {first}");
    }
}

#[test]
fn a_callback_sees_progress_and_cancels() {
    let model = Model::new(danish()).lags(2);
    let pool = Arc::new(rayon::ThreadPoolBuilder::new().num_threads(2).build().unwrap());
    let control = Control::new().pool(pool).progress(|done, total| {
        assert!(done <= total);
        done == 0
    });
    let result = RankTest::new(&model).run(&Bootstrap::new(1).replications(10_000_000), &control);
    assert_eq!(result.unwrap_err(), Error::Cancelled);
}

#[test]
fn limit_distributions_match_mackinnon_haug_michelis_1999() {
    use Deterministic::*;
    // 5% critical values of the trace and of the maximum eigenvalue.
    let published = [
        (None, 1, 4.130, 4.130),
        (None, 4, 40.175, 24.159),
        (RestrictedConstant, 2, 20.262, 15.892),
        (Constant, 1, 3.841, 3.841),
        (Constant, 4, 47.856, 27.584),
        (Constant, 9, 197.371, 58.434),
        (Constant, 12, 334.984, 76.578),
        (RestrictedTrend, 3, 42.915, 25.823),
        (Trend, 5, 79.341, 37.164),
    ];
    for (case, trends, trace, max) in published {
        for (statistic, value) in [(Statistic::Trace, trace), (Statistic::MaxEigenvalue, max)] {
            let limit = LimitDistribution::new(statistic, case, trends).unwrap();
            assert!(
                (limit.pvalue(value) - 0.05).abs() < 0.005,
                "{case:?} {trends} {statistic:?}: {}",
                limit.pvalue(value)
            );
            for level in [1e-6, 0.01, 0.05, 0.5, 0.95] {
                assert!(
                    (limit.pvalue(limit.critical_value(level).unwrap()) / level - 1.0).abs() < 1e-6
                );
            }
        }
    }
    let critical =
        |trends| LimitDistribution::new(Statistic::Trace, Constant, trends)?.critical_value(0.05);
    assert!((1..100).all(|trends| critical(trends).unwrap() < critical(trends + 1).unwrap()));
    assert!(critical(0).is_err() && critical(101).is_err());
}

#[test]
fn a_stationary_series_is_no_relation() {
    let noise = |i: usize| ((i * i) as f64 * 0.37).sin();
    let walk = |t: usize| (0..=t).map(noise).sum::<f64>();
    let finding = |shared: f64| {
        let series = |t, j| if j == 0 { shared * walk(t) + noise(1000 + t) } else { walk(t) };
        let model = Model::new(DMatrix::from_fn(200, 2, series)).lags(1);
        let options = Bootstrap::new(1).replications(199);
        let result = RankTest::new(&model).run(&options, &Control::new()).unwrap();
        (result.rank, result.cointegrated(), result.finding.unwrap().standings[0])
    };
    assert_eq!(finding(0.0), (Some(1), Some(false), cointboot::Standing::Stationary));
    assert_eq!(finding(1.0), (Some(1), Some(true), cointboot::Standing::NotStationary));
}
