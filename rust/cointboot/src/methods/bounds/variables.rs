//! The variables of the conditional equation, in terms of the series themselves.

use std::ops::Range;

use models::model::Term;

use crate::Model;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Variable {
    Fixed(Term),
    Level { series: usize, lag: usize },
    Change { series: usize, lag: usize },
}

impl Variable {
    pub fn at(self, model: &Model, row: usize) -> f64 {
        let values = &model.data.values;
        match self {
            Self::Fixed(term) => model.term_value(term, row),
            Self::Level { series, lag } => values[(row - lag, series)],
            Self::Change { series, lag } => {
                values[(row - lag, series)] - values[(row - lag - 1, series)]
            }
        }
    }

    /// Such as `const`, `y(-1)`, `d(x)` or `d(x)(-2)`.
    pub fn name(self, model: &Model) -> String {
        let names = &model.data.names;
        let (name, lag) = match self {
            Self::Fixed(term) => (model.term_name(term), 0),
            Self::Level { series, lag } => (names[series].clone(), lag),
            Self::Change { series, lag } => (format!("d({})", names[series]), lag),
        };
        if lag == 0 { name } else { format!("{name}(-{lag})") }
    }
}

/// The regressors of the dependent series' change. The dependent series is the model's last.
#[derive(Clone)]
pub(super) struct Variables {
    /// The fixed terms, each regressor's level and changes, and the dependent series' changes and level.
    pub all: Vec<Variable>,
    /// The terms inside the relation.
    pub restricted: Range<usize>,
    /// Those that have a long-run coefficient: the constant, the trend and the regressors' levels.
    pub long_run: Vec<usize>,
    /// The longest order.
    pub lags: usize,
}

impl Variables {
    pub fn new(model: &Model, orders: &[usize]) -> Self {
        let (dependent, lags) = (orders.len() - 1, orders.iter().copied().max().unwrap_or(1));
        let (outside, inside) = model.terms(lags);
        let restricted = outside.len()..outside.len() + inside.len();
        let mut all = Vec::from_iter(outside.into_iter().chain(inside).map(Variable::Fixed));
        for (series, &order) in orders[..dependent].iter().enumerate() {
            all.push(Variable::Level { series, lag: order.min(1) });
            all.extend((0..order).map(|lag| Variable::Change { series, lag }));
        }
        let has_long_run = |at: &usize| {
            matches!(
                all[*at],
                Variable::Fixed(Term::Constant | Term::Trend) | Variable::Level { .. }
            )
        };
        let long_run = (0..all.len()).filter(has_long_run).collect();
        all.extend((1..orders[dependent]).map(|lag| Variable::Change { series: dependent, lag }));
        all.push(Variable::Level { series: dependent, lag: 1 });
        Self { all, restricted, long_run, lags }
    }

    /// The place of the dependent series' level.
    pub fn own(&self) -> usize {
        self.all.len() - 1
    }
}
