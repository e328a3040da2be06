//! Breaks and outliers at known dates, and the terms that they add to a model.

use resample::{Error, Result};

use super::{Deterministic, Model, Term};

/// A row of the data, counted from 0, and what to call it in the names of terms and in messages.
pub type Event = (usize, String);

fn events(given: impl IntoIterator<Item = (usize, impl Into<String>)>) -> Vec<Event> {
    let mut events: Vec<Event> = given.into_iter().map(|(row, name)| (row, name.into())).collect();
    events.sort();
    events.dedup_by_key(|event| event.0);
    events
}

impl Model {
    /// The first row of each new regime, counted from 0, with a name such as its date.
    ///
    /// The levels shift there, and so do the slopes if the model has a trend. A regime's first rows
    /// get impulse dummies (Johansen, Mosconi and Nielsen 2000).
    pub fn breaks(mut self, breaks: impl IntoIterator<Item = (usize, impl Into<String>)>) -> Self {
        self.breaks = events(breaks);
        self
    }

    /// The rows that get an impulse dummy, each with a name. [`Model::find_outliers`] proposes them.
    pub fn outliers(
        mut self,
        outliers: impl IntoIterator<Item = (usize, impl Into<String>)>,
    ) -> Self {
        self.outliers = events(outliers);
        self
    }

    pub(super) fn check_events(&self) -> Result<()> {
        let rows = self.data.values.nrows();
        if let Some((_, name)) =
            self.breaks.iter().chain(&self.outliers).find(|event| event.0 >= rows)
        {
            return Err(Error::input(format!(
                "{name} lies past the {rows} rows of the data; give a row of the sample"
            )));
        }
        if !self.breaks.is_empty() && self.deterministic == Deterministic::None {
            return Err(Error::input(
                "breaks shift the deterministic terms, and the model has none; give it a constant",
            ));
        }
        Ok(())
    }

    /// Each regime must outlast its impulse dummies by enough rows to tell its own terms.
    #[doc(hidden)]
    pub fn check_regimes(&self, lags: usize) -> Result<()> {
        let (needed, mut start) = (lags + 1 + self.deterministic.powers().max(1), 0);
        for (at, (row, name)) in self.breaks.iter().enumerate() {
            let place = if row - start < needed {
                if at == 0 { "the start of the sample" } else { "the break before it" }
            } else if self.data.values.nrows() - row < needed {
                "the end of the sample"
            } else {
                start = *row;
                continue;
            };
            return Err(Error::input(format!(
                "the break at {name} is too near {place}: with {lags} lags each regime needs {needed} rows; drop it, or make it an outlier"
            )));
        }
        Ok(())
    }

    /// The terms that the breaks add outside the relations, and inside.
    pub(super) fn break_terms(&self) -> (Vec<Term>, Vec<Term>) {
        let each = |term: fn(usize) -> Term| self.breaks.iter().map(move |event| term(event.0));
        let (shifts, slopes) = (each(Term::Shift), each(Term::Slope));
        match self.deterministic {
            Deterministic::None => (vec![], vec![]),
            Deterministic::RestrictedConstant | Deterministic::Constant => {
                (vec![], shifts.collect())
            }
            Deterministic::RestrictedTrend | Deterministic::Trend => {
                (shifts.collect(), slopes.collect())
            }
        }
    }

    pub(super) fn impulses(&self, lags: usize) -> Vec<Term> {
        self.impulse_rows(lags).into_iter().map(Term::Impulse).collect()
    }

    /// The rows that have an impulse dummy at an order. A row that only starts the lags needs none.
    pub(crate) fn impulse_rows(&self, lags: usize) -> Vec<usize> {
        let after_breaks = self.breaks.iter().flat_map(|event| event.0..event.0 + lags);
        let mut rows: Vec<usize> =
            after_breaks.chain(self.outliers.iter().map(|event| event.0)).collect();
        rows.sort_unstable();
        rows.dedup();
        rows.into_iter().filter(|&row| row >= lags).collect()
    }

    /// The rows that need an impulse dummy at the `longer` order, and have none at order `lags`.
    /// Without one, a lagged change that holds a break's shift would enter the regression.
    #[doc(hidden)]
    pub fn further_impulses(&self, lags: usize, longer: usize) -> Vec<usize> {
        let (present, rows) = (self.impulses(lags), self.data.values.nrows());
        let echoes =
            self.breaks.iter().flat_map(|event| event.0 + lags..rows.min(event.0 + longer));
        let mut further: Vec<usize> =
            echoes.filter(|&row| !present.contains(&Term::Impulse(row))).collect();
        further.sort_unstable();
        further.dedup();
        further
    }

    /// The name of an event's row, or that of the last break and the rows since.
    pub(super) fn row_name(&self, row: usize) -> String {
        let mut named = self.breaks.iter().chain(&self.outliers);
        match (named.find(|event| event.0 == row), self.breaks.iter().rfind(|event| event.0 < row))
        {
            (Some((_, name)), _) => name.clone(),
            (None, Some((first, name))) => format!("{name}+{}", row - first),
            (None, None) => row.to_string(),
        }
    }

    /// The values, in every row, of the terms that breaks and outliers add at an order: those outside
    /// the relations and those inside.
    #[doc(hidden)]
    pub fn event_terms(&self, lags: usize) -> [nalgebra::DMatrix<f64>; 2] {
        let (outside, inside) = self.break_terms();
        [[outside, self.impulses(lags)].concat(), inside].map(|terms| {
            let value = |row: usize, j: usize| self.term_value(terms[j], row);
            nalgebra::DMatrix::from_fn(self.data.values.nrows(), terms.len(), value)
        })
    }
}
