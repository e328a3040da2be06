//! Which season a row is in.

use resample::{Error, Result};

use super::Model;

impl Model {
    /// The season of each row by the calendar, from 0 to the period less 1, for data that skip
    /// some rows, as business days do. Entries past the data serve forecasts.
    ///
    /// The first row's season is still called the first. Past either end the seasons follow in turn.
    pub fn season_of_rows(mut self, seasons: impl IntoIterator<Item = usize>) -> Self {
        self.season_of_rows = seasons.into_iter().collect();
        self
    }

    pub(super) fn check_seasons(&self) -> Result<()> {
        let (given, rows) = (&self.season_of_rows, self.data.values.nrows());
        match self.seasons {
            Some(period @ 0..2) => Err(Error::input(format!(
                "seasons is {period}, but a period is at least 2 (4 for quarterly data); leave it out for no seasonal dummies"
            ))),
            _ if given.is_empty() => Ok(()),
            Some(period) if given.len() >= rows && given.iter().all(|&season| season < period) => {
                Ok(())
            }
            _ => Err(Error::input(format!(
                "season_of_rows does not fit the model; set seasons, and give each of the {rows} rows a season from 0 to the period less 1"
            ))),
        }
    }

    /// Counted from the season of the first row.
    pub(super) fn season_at(&self, row: isize) -> usize {
        let (period, given) = (self.seasons.unwrap_or(1).max(1), &self.season_of_rows);
        let turn =
            |steps: isize| steps.rem_euclid(period.min(isize::MAX as usize) as isize) as usize;
        let Some(&first) = given.first() else { return turn(row) };
        let nearest = row.clamp(0, given.len() as isize - 1);
        turn((given[nearest as usize].wrapping_sub(first) as isize).wrapping_add(row - nearest))
    }
}
