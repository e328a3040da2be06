//! The finding on single series, in words.

use resample::note::Note;

use super::{SeriesFinding, Standing};
use crate::model::Model;

/// The terms, beyond a mean, that a series of this model is stationary around.
fn around(model: &Model) -> &'static str {
    match (model.deterministic.powers(), model.breaks.len()) {
        (2, 0) => ", around the trend",
        (2, _) => ", around the broken trend",
        (_, 0) => "",
        (_, 1) => ", around the break",
        _ => ", around the breaks",
    }
}

fn drift_note() -> Note {
    Note::new(
        "omitted_drift",
        "The series drift, and the model has no drift, which then passes for a relation. Use an unrestricted constant. The verdict rests on that model.",
    )
}

impl SeriesFinding {
    /// This finding of the model with a constant, as that of a model which lacks the drift.
    #[doc(hidden)]
    pub fn lacking_drift(self, notes: &mut Vec<Note>) -> Self {
        notes.push(drift_note());
        Self { omitted_drift: true, ..self }
    }

    pub(super) fn notes(&self, model: &Model) -> Vec<Note> {
        let names = &model.data.names;
        let those = |standing: Standing| {
            let found = names.iter().zip(&self.standings).filter(|pair| *pair.1 == standing);
            Some(found.map(|pair| pair.0.as_str()).collect::<Vec<_>>().join(", "))
                .filter(|names| !names.is_empty())
        };
        let stationary = those(Standing::Stationary).map(|names| {
            let consequence = match self.rank {
                0 => "Such a series is cointegrated with nothing.",
                _ => "A stationary series adds one to the rank, and makes a test of no cointegration reject, without being cointegrated with anything.",
            };
            Note::new("stationary_series", format!("Stationary by itself{}: {names}. {consequence}", around(model)))
        });
        let trending = those(Standing::TrendStationary).map(|names| Note::new("stationary_series", format!(
            "Stationary around a trend: {names}. The model has no trend and needs one: without it, a linear trend passes for a unit root, and a shared one for cointegration."
        )));
        let undecided = those(Standing::Undecided).map(|those| {
            if self.rank >= names.len() {
                return Note::new("full_rank", format!(
                    "Full rank would make every series stationary, but a unit root is not rejected in {those}. The model is then likely to be wrong: growth may slow, or a break or a trend may be missing."
                ));
            }
            Note::new("undecided_series", format!(
                "The data cannot tell whether these series are stationary: {those}. The model does not rule out that such a series is a relation by itself, and the series' own test does not show it to be stationary."
            ))
        });
        let drift = self.omitted_drift.then(drift_note);
        [drift, stationary, trending, undecided].into_iter().flatten().collect()
    }
}
