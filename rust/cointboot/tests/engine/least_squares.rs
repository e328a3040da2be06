//! The regressions that several methods share, against nalgebra's.

use cointboot::{Control, DMatrix};
use lanes::Lanes;
use models::kernels::dickey_fuller::DickeyFuller;
use models::model::{LeastSquares, triangular_factor};
use models::series::Terms;

use super::data::walks;
use super::eight::Eight;

fn copy_row(matrix: &DMatrix<f64>, t: usize, row: &mut [f64]) {
    row.copy_from_slice(matrix.row(t).transpose().as_slice());
}

#[test]
fn the_factor_is_that_of_nalgebra() {
    for (rows, columns) in [(3, 3), (17, 1), (256, 9), (700, 20)] {
        let matrix = walks(1, rows, columns, 1.0);
        let fill = |t: usize, row: &mut [f64]| copy_row(&matrix, t, row);
        let found = triangular_factor(rows, columns, &Control::new(), fill).unwrap();
        assert!((found - matrix.clone().qr().unpack_r()).amax() < 1e-13 * matrix.norm());
    }
}

/// The t of the lagged level, in a regression that is written out.
fn plain_adf(series: &[f64], lags: usize, terms: usize) -> f64 {
    let change = |t: usize| series[t] - series[t - 1];
    let mut fill = |i: usize, row: &mut [f64]| {
        let t = i + lags;
        let fixed = (0..terms).map(|power| (t as f64).powi(power as i32));
        let values =
            fixed.chain((1..lags).map(|lag| change(t - lag))).chain([series[t - 1], change(t)]);
        row.iter_mut().zip(values).for_each(|(to, from)| *to = from);
    };
    let (rows, level) = (series.len() - lags, terms + lags - 1);
    let fit = LeastSquares::new(rows, level + 1, 1, &Control::new(), &mut fill).unwrap();
    fit.coefficients[level] / fit.standard_error(&[(level, 1.0)])
}

#[test]
fn the_adf_of_a_long_series_is_that_of_its_columns() {
    for (rows, lags, terms) in [(100, 3, 1), (3000, 1, 0), (3000, 2, 2), (5000, 9, 1)] {
        let (series, basis) = (walks(2, rows, 1, 0.99), Terms::plain(rows, terms).basis(lags));
        let expected = plain_adf(series.as_slice(), lags, terms);
        let mut regression = DickeyFuller::new(rows, lags);
        assert!((regression.t(series.as_slice(), &basis) / expected - 1.0).abs() < 1e-10);
        let order = regression.best_order(series.as_slice(), &basis, 0.0, false);
        assert_eq!(order, lags as f64, "without a penalty the longest order fits best");
    }
}

#[test]
fn a_long_series_with_collinear_lags_is_left_to_the_careful_path() {
    let noise = walks(3, 3000, 1, 0.0);
    let smooth: Vec<f64> = (0..3000).map(|t| (t as f64 / 50.0).sin() + 1e-7 * noise[t]).collect();
    let wide: Vec<Eight> = smooth.iter().map(|&value| Eight::splat(value)).collect();
    assert!(DickeyFuller::new(3000, 4).t(&wide, &[]).get(0).is_nan());
    let careful = DickeyFuller::new(3000, 4).t(&smooth, &[]);
    assert!((careful / plain_adf(&smooth, 4, 0) - 1.0).abs() < 1e-6);
}
