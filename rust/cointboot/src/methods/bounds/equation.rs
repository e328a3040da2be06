//! The conditional error-correction equation, in terms of the design of a system whose last series
//! is the dependent one.

use std::ops::Range;

use models::model::System;
use nalgebra::{DMatrix, DVector};

/// Its variables, apart from the unrestricted fixed terms.
pub(super) struct Equation {
    /// A column for each variable, with its weights on the columns of the design. In order: the
    /// changes by lag, the restricted terms, the dependent level, the regressors' levels, and the
    /// dependent change.
    pub weights: DMatrix<f64>,
    /// Entry i counts the changes at lags 0 to i, which are those of order i + 1.
    pub changes_by_order: Vec<usize>,
    /// The restricted terms and all the levels.
    pub long_run: Range<usize>,
    pub dependent_level: usize,
}

impl Equation {
    /// `orders` are in the order of the system's series, and none is above its own.
    pub fn new(system: &System, orders: &[usize]) -> Self {
        let (layout, dependent) = (system.layout, system.layout.series - 1);
        let loadings = system.unwhiten();
        let series_at = |series: usize, first: usize| {
            let (mut weights, row) = (DVector::zeros(layout.columns()), loadings.row(series));
            weights.rows_mut(first, layout.series).tr_copy_from(&(row / row.amax()));
            weights
        };
        let change = |series, lag| series_at(series, layout.difference_column(lag));

        let (mut variables, mut changes_by_order) = (Vec::new(), Vec::new());
        for lag in 0..layout.lags {
            for (series, &order) in orders.iter().enumerate() {
                if lag < order && (series, lag) != (dependent, 0) {
                    variables.push(change(series, lag));
                }
            }
            changes_by_order.push(variables.len());
        }
        let changes = variables.len();
        for column in layout.n2() + layout.series..layout.regressors() {
            variables.push(DVector::from_fn(layout.columns(), |i, _| f64::from(i == column)));
        }
        let dependent_level = variables.len();
        variables.push(series_at(dependent, layout.n2()));
        for (series, &order) in orders[..dependent].iter().enumerate() {
            let mut level = series_at(series, layout.n2());
            // A regressor without lags enters by its current level alone.
            if order == 0 {
                level += change(series, 0);
            }
            variables.push(level);
        }
        let long_run = changes..variables.len();
        variables.push(change(dependent, 0));
        let weights = DMatrix::from_columns(&variables);
        Self { weights, changes_by_order, long_run, dependent_level }
    }
}
