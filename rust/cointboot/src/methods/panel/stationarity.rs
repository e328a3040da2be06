//! Whether a rejection shows a relation, or only series that are stationary by themselves.

use resample::note::Note;

use super::Panel;
use super::unit_root::test_alone;
use crate::{Bootstrap, Control, Deterministic, Result};

/// A series is stationary in some units at the first of these levels, and clearly so at the second.
const LEVELS: [f64; 2] = [0.05, 0.01];

/// The options of a test that only informs a note or a verdict. The seed is fixed, so that its
/// finding is the same for every caller.
pub(super) fn side_options() -> Bootstrap {
    Panel::bootstrap(0).replications(199).bias_replications(49)
}

/// What the single series show.
#[derive(Default)]
pub(super) struct Stationarity {
    /// The series that are stationary in some units, perhaps around a trend that the model lacks.
    pub names: Vec<String>,
    is_clear_of_all: bool,
}

impl Stationarity {
    /// Where a test has a `dependent` series, that is the one whose stationarity misleads it most.
    /// The others then count only if theirs is clear.
    pub fn of(panel: &Panel, dependent: Option<usize>, control: &Control) -> Result<Self> {
        let (mut found, has_trend) = (Self::default(), panel.model.deterministic.powers() == 2);
        found.is_clear_of_all = true;
        for (j, name) in panel.series().iter().enumerate() {
            let pvalue = |terms| {
                let alone = Panel { lags: None, ..panel.alone(j).deterministic(terms) };
                let tested = test_alone(&alone, false, Some(&side_options()), control)?;
                Ok(tested.0.tests[0].pvalue)
            };
            let around_trend = pvalue(Deterministic::Trend)?;
            // Growth that slows would pass for a return to a mean.
            let own = match (has_trend, panel.trends(j)) {
                (true, _) => around_trend,
                (_, true) => 1.0,
                _ => pvalue(Deterministic::Constant)?,
            };
            let level = LEVELS[usize::from(dependent.is_some_and(|column| column != j))];
            if own <= level || around_trend <= LEVELS[1] {
                found.names.push(name.clone());
            }
            found.is_clear_of_all &= own.min(around_trend) <= LEVELS[1];
        }
        Ok(found)
    }

    /// Whether so many rejections show a relation. `gains` is whether the units' best relations fit
    /// significantly better than their best series alone.
    pub fn shows_relation(&self, rejections: usize, gains: bool, notes: &mut Vec<Note>) -> bool {
        let shows = !self.is_clear_of_all && (rejections > self.names.len() || gains);
        if !self.names.is_empty() {
            let reading = match shows {
                true => "That does not account for the whole rejection.",
                false => "That alone makes the tests reject, so no cointegration is shown.",
            };
            notes.push(Note::new(
                "stationary_series",
                format!(
                    "Stationary by itself in some units, perhaps around a trend: {}. {reading}",
                    self.names.join(", ")
                ),
            ));
        }
        shows
    }
}
