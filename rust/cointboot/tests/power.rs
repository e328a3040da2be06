//! The stronger tests, through the crate's own API.

use cointboot::{
    Bootstrap, Choice, Control, DMatrix, Model, RankTest, RelationTest, Sensitivity, Statistic,
    Weighting,
};

const ROWS: usize = 150;

/// The first two series share a random walk, and the third has its own.
fn data() -> DMatrix<f64> {
    let noise = |i: usize| ((i * i) as f64 * 0.37).sin();
    let walk = |t: usize, j: usize| (0..=t).map(|s| noise(s + 500 * j)).sum::<f64>();
    DMatrix::from_fn(ROWS, 3, |t, j| walk(t, j / 2) + f64::from(j == 0) * noise(2000 + t))
}

fn options() -> Bootstrap {
    Bootstrap::new(1).replications(199).bias_replications(19)
}

#[test]
fn the_symmetric_statistic_is_the_mean_of_both_directions() {
    let statistics = |data: DMatrix<f64>, statistic| {
        let model = Model::new(data).lags(2);
        let test = RankTest::new(&model).statistic(statistic);
        test.run(&options(), &Control::new()).unwrap().hypotheses[1].statistic
    };
    let forward = data();
    let reversed = DMatrix::from_fn(ROWS, 3, |t, j| forward[(ROWS - 1 - t, j)]);
    let both = statistics(data(), Statistic::Trace) + statistics(reversed, Statistic::Trace);
    assert!((statistics(data(), Statistic::Symmetric) - both / 2.0).abs() < 1e-8);
}

#[test]
fn each_given_relation_is_tested() {
    let model = Model::new(data()).weighting(Weighting::Robust);
    let test = RelationTest::new(&model, ["y1 - y2", "y2 - y3"]);
    let result = test.run(&options(), &Control::new()).unwrap();
    assert_eq!(result.cointegrated(), Some(true));
    assert_eq!(Vec::from_iter(result.relations.iter().map(|each| each.holds)), [true, false]);
    let as_vector = RelationTest::new(&model, [vec![2.0, -2.0, 0.0], vec![0.0, 1.0, -1.0]]);
    let statistic = as_vector.statistics(&Control::new()).unwrap().statistic;
    assert!((statistic - result.statistic).abs() < 1e-8);
}

#[test]
fn a_choice_that_is_held_is_not_varied() {
    let model = Model::new(data()).lags(1);
    let study = Sensitivity::new(&model).hold(Choice::Deterministic).hold(Choice::Start);
    let result = study.run(&options(), &Control::new()).unwrap();
    let varied = Vec::from_iter(result.variants.iter().filter_map(|variant| variant.varied));
    assert_eq!(varied, [Choice::Weighting, Choice::Weighting, Choice::End, Choice::End]);
}
