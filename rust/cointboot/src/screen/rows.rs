//! The rows that a group's members share, and the group's model on them.

use models::model::{Criterion, Model};

use super::Screen;
use crate::{Control, Error, Result};

/// Which rows of the data a group uses.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Span {
    /// The first row in which no member is blank.
    pub first: usize,
    /// One past the last.
    pub end: usize,
    /// The rows between them that were dropped for a blank, and the first of those.
    pub dropped: Option<(usize, usize)>,
}

/// A group's own model, and where it lies in the data.
pub(super) struct Placed {
    pub model: Model,
    pub rows: Vec<usize>,
    pub span: Span,
    /// The rows of the data in which outliers were found.
    pub outliers: Vec<usize>,
}

/// 0.75 rows^(1/3), as far as that leaves three rows for each regressor.
///
/// A series that cointegrates with one outside its group has a moving-average part, of which a
/// criterion takes too little: the smallest p-values are then ten times too frequent. An order that
/// grows as the cube root absorbs it (Said and Dickey 1984).
pub(super) fn long_order(rows: usize, series: usize) -> usize {
    let order = (0.75 * (rows as f64).cbrt()).round_ties_even() as usize;
    order.min(rows / (3 * series + 1)).max(1)
}

impl Screen<'_> {
    /// The rows before those that are kept back.
    pub(super) fn screened_rows(&self) -> usize {
        self.model.data.values.nrows() - self.holdout
    }

    /// The rows before `end` in which no member and no regressor is blank.
    pub(super) fn complete_rows(&self, members: &[usize], end: usize) -> Vec<usize> {
        let model = self.model;
        let mut complete = vec![true; end];
        let regressors = [&model.exog.values, &model.restricted_exog.values];
        let own = members.iter().map(|&j| model.data.values.column(j));
        for column in own.chain(regressors.into_iter().flat_map(|values| values.column_iter())) {
            for (complete, value) in complete.iter_mut().zip(column.as_slice()) {
                *complete &= !value.is_nan();
            }
        }
        (0..end).filter(|&row| complete[row]).collect()
    }

    /// The screened rows that are complete for at least one of the `groups`.
    pub(super) fn used_rows(&self, groups: &[Vec<usize>]) -> Vec<usize> {
        let (values, mut rows) =
            (&self.model.data.values, self.complete_rows(&[], self.screened_rows()));
        rows.retain(|&row| {
            let has = |&j: &usize| !values[(row, j)].is_nan();
            // Counting the series first spares a pass over all the groups on an empty row.
            (0..values.ncols()).filter(has).nth(1).is_some()
                && groups.iter().any(|members| members.iter().all(has))
        });
        rows
    }

    /// The unweighted model of one series on some rows. None if it is not valid.
    pub(super) fn single(&self, series: usize, rows: &[usize]) -> Option<Model> {
        let model = self.model.part(&[series], rows).weakly_exogenous([]).weighting(None);
        (model.check().is_ok() && rows.len() > 1).then_some(model)
    }

    /// That model on the series' own rows, and those rows.
    pub(super) fn alone(&self, series: usize) -> Option<(Model, Vec<usize>)> {
        let rows = self.complete_rows(&[series], self.screened_rows());
        Some((self.single(series, &rows)?, rows))
    }

    /// The members' complete rows, unless a run of blanks between them is too long.
    fn shared_rows(&self, members: &[usize]) -> Result<(Vec<usize>, Span)> {
        let rows = self.complete_rows(members, self.screened_rows());
        let (Some(&first), Some(&last)) = (rows.first(), rows.last()) else {
            return Err(Error::input("the series share no complete row; drop the emptiest"));
        };
        let mut gaps = rows.windows(2).map(|pair| (pair[0] + 1, pair[1] - pair[0] - 1));
        let first_gap = gaps.clone().find(|gap| gap.1 > 0);
        if let Some((row, length)) = gaps.find(|gap| gap.1 > self.longest_gap) {
            return Err(Error::input(format!(
                "{length} rows from row {row} (counting from 0) have blanks, inside the sample; fill them in, or allow a longer gap"
            )));
        }
        let dropped = first_gap.map(|gap| (last + 1 - first - rows.len(), gap.0));
        Ok((rows, Span { first, end: last + 1, dropped }))
    }

    pub(super) fn place(&self, members: &[usize], control: &Control) -> Result<Placed> {
        if members.len() < 2 {
            return Err(Error::input("the group has one series; give it at least two"));
        }
        if let Some(series) = repeated(members) {
            let name = &self.model.data.names[series];
            return Err(Error::input(format!("the group names '{name}' twice; name it once")));
        }
        let (rows, span) = self.shared_rows(members)?;
        let mut model = self.model.part(members, &rows);
        model.lags.get_or_insert(match model.max_lags {
            None => long_order(rows.len(), members.len()).into(),
            Some(_) => Criterion::Bic.into(),
        });
        let mut found = Vec::new();
        if self.find_outliers {
            found = model.find_outliers(control)?;
            let given = std::mem::take(&mut model.outliers);
            let named = found.iter().map(|&at| (at, rows[at].to_string()));
            model = model.outliers(given.into_iter().chain(named));
        }
        Ok(Placed { model, span, outliers: found.into_iter().map(|at| rows[at]).collect(), rows })
    }
}

pub(super) fn repeated(members: &[usize]) -> Option<usize> {
    (1..members.len()).find(|&at| members[..at].contains(&members[at])).map(|at| members[at])
}
