//! The model of some series and some rows of a larger one.

use nalgebra::DMatrix;

use super::Model;
use super::events::Event;
use super::spec::Columns;

impl Columns {
    fn part(&self, columns: &[usize], rows: &[usize]) -> Self {
        let mut values = Vec::with_capacity(rows.len() * columns.len());
        for &j in columns {
            let column = self.values.column(j);
            values.extend(rows.iter().map(|&row| column[row]));
        }
        Self {
            values: DMatrix::from_vec(rows.len(), columns.len(), values),
            names: columns.iter().map(|&j| self.names[j].clone()).collect(),
        }
    }

    fn rows(&self, rows: &[usize]) -> Self {
        self.part(&Vec::from_iter(0..self.names.len()), rows)
    }
}

impl Model {
    /// The same options for these columns and these rising rows. It takes the events and the weakly
    /// exogenous series that lie in it. A break in a row that is left out moves to the next.
    pub(crate) fn part(&self, columns: &[usize], rows: &[usize]) -> Self {
        let regime = |(row, name): &Event| {
            let place = rows.partition_point(|kept| kept < row);
            // A part that starts with a new regime holds no break.
            (0 < place && place < rows.len()).then(|| (place, name.clone()))
        };
        let outlier = |(row, name): &Event| Some((rows.binary_search(row).ok()?, name.clone()));
        let conditioned = |place: &usize| self.weakly_exogenous.contains(&columns[*place]);
        Self {
            data: self.data.part(columns, rows),
            breaks: self.breaks.iter().filter_map(regime).collect(),
            outliers: self.outliers.iter().filter_map(outlier).collect(),
            weakly_exogenous: (0..columns.len()).filter(conditioned).collect(),
            exog: self.exog.rows(rows),
            restricted_exog: self.restricted_exog.rows(rows),
            ..*self
        }
    }
}
