//! The parts of the FCVAR that no result shows by itself.

use models::fcvar::filtered::{Frame, Series};
use models::fcvar::likelihood::Point;
use models::fcvar::recursion::Ladder;
use models::fcvar::samples::{OfEachSample, Residuals, Samples};
use models::model::{Fit, Layout};
use nalgebra::{DMatrix, DVector};
use resample::{Control, Purpose, Replications, Scheme, Streams};

use super::data::walks;

/// One series that adjusts to its own level, with d = b.
fn adjusting(alpha: f64, b: f64) -> Point {
    let mut fit = Fit::new(Layout { series: 1, lags: 1, nobs: 30, fixed2: 0, fixed1: 0 }, 1);
    (fit.alpha, fit.beta) = (vec![alpha], vec![1.0]);
    fit.impose_long_run();
    Point { orders: (b, b), mu: DVector::zeros(1), fit, loss: 0.0 }
}

#[test]
fn shortened_moments_are_those_of_the_shorter_model() {
    let frame = Frame::new(30, 2, true);
    let series = Series::new(&frame, walks(1, 30, 2, 1.0));
    let moments = |lags| series.moments((0.9, 0.6), lags);
    for lags in 1..=4 {
        assert!((moments(4).shortened(lags).matrix - moments(lags).matrix).amax() < 1e-9);
    }
}

#[test]
fn the_explosive_region_shrinks_with_b() {
    // The root is 1 / (1 + alpha), and on the real line the region runs from 1 - 2^b to 1.
    let explosive = |b| [0.5, -0.5, -3.0, -4.0].map(|alpha| adjusting(alpha, b).is_explosive());
    assert_eq!(explosive(1.0), [true, false, true, true]);
    assert_eq!(explosive(0.5), [true, false, false, true]);
}

#[test]
fn residuals_are_centred_before_they_are_drawn() {
    let rng = Streams::new(1, Purpose::Test, 0).rng(0);
    let drawn = Residuals::new(DMatrix::from_vec(2, 1, vec![4.0, 6.0]), Scheme::Iid).draw(9, rng);
    assert_eq!(drawn.abs(), DMatrix::from_element(9, 1, 1.0));
}

#[test]
fn the_second_level_comes_from_the_model_of_each_sample() {
    let (frame, ladder) = (Frame::new(30, 0, true), Ladder::new(30));
    let (data, truth) = (Series::new(&frame, walks(1, 30, 1, 1.0)), adjusting(-0.5, 0.8));
    let refit = |sample: &Series, truth: &Point| {
        Some(Point { mu: DVector::from_element(1, sample.values.mean()), ..truth.clone() })
    };
    let streams = Streams::new(1, Purpose::Test, 0);
    let samples = Samples::new(&data, &truth, &ladder, Scheme::Wild, streams, &refit);
    let values = |sample: &Series, truth: &Point, _| Some(vec![sample.values.mean(), truth.mu[0]]);
    let statistic = OfEachSample { frame: &frame, width: 2, values: &values };
    let job = Replications::new(&samples, &statistic);
    let [first, second] = job.draw_pairs(0..5, &Control::new()).unwrap();
    assert!(first.column(1).all(|mu| mu == 0.0));
    assert!(second.column(1).eq(first.column(0)));
}
