//! The same model on other rows and series: a part of the data, or the data and their future.

use nalgebra::DMatrix;
use resample::{Error, Result};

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
    #[doc(hidden)]
    pub fn part(&self, columns: &[usize], rows: &[usize]) -> Self {
        let regime = |(row, name): &Event| {
            let place = rows.partition_point(|kept| kept < row);
            // A part that starts with a new regime holds no break.
            (0 < place && place < rows.len()).then(|| (place, name.clone()))
        };
        let outlier = |(row, name): &Event| Some((rows.binary_search(row).ok()?, name.clone()));
        let conditioned = |place: &usize| self.weakly_exogenous.contains(&columns[*place]);
        Self {
            data: self.data.part(columns, rows),
            season_of_rows: self.seasons.map_or(Vec::new(), |_| {
                rows.iter().map(|&row| self.season_at(row as isize)).collect()
            }),
            breaks: self.breaks.iter().filter_map(regime).collect(),
            outliers: self.outliers.iter().filter_map(outlier).collect(),
            weakly_exogenous: (0..columns.len()).filter(conditioned).collect(),
            exog: self.exog.rows(rows),
            restricted_exog: self.restricted_exog.rows(rows),
            ..*self
        }
    }
}

impl Model {
    /// The model with the regressors of `steps` more rows.
    #[doc(hidden)]
    pub fn extended(
        &self,
        steps: usize,
        exog: Option<&DMatrix<f64>>,
        restricted: Option<&DMatrix<f64>>,
    ) -> Result<Self> {
        let (mut model, rows) = (self.clone(), self.data.values.nrows());
        let pairs = [
            ("exog", &mut model.exog, exog),
            ("restricted_exog", &mut model.restricted_exog, restricted),
        ];
        for (what, columns, coming) in pairs {
            let count = columns.names.len();
            match coming {
                None if count == 0 => {}
                Some(_) if count == 0 => {
                    return Err(Error::input(format!(
                        "{what} is given, but the model has none; drop it"
                    )));
                }
                Some(coming)
                    if coming.shape() == (steps, count) && coming.iter().all(|x| x.is_finite()) =>
                {
                    columns.values.resize_vertically_mut(rows + steps, 0.0);
                    columns.values.rows_mut(rows, steps).copy_from(coming);
                }
                _ => {
                    return Err(Error::input(format!(
                        "the forecast needs the coming values of {}; give {what} with a row of finite numbers for each of the {steps} steps",
                        columns.names.join(", ")
                    )));
                }
            }
        }
        Ok(model)
    }
}
