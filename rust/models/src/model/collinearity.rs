//! Finds, and names, columns that carry no information of their own.

use resample::note::Note;
use resample::{Error, Result};

use super::{Layout, Model, Sample, Term};

/// A column with less of its length than this outside the span of the others is collinear.
const COLLINEAR: f64 = 1e-8;
const NEARLY_COLLINEAR: f64 = 1e-5;
/// The largest share of a column's own variation that may be the rounding of its stored values.
const ROUNDING_SHARE: f64 = 1e-4;

/// Refuses series that are constant or an exact trend, and regressors that are zero throughout.
pub fn check_columns(model: &Model, lags: usize) -> Result<()> {
    for (series, name) in model.data.values.column_iter().zip(&model.data.names) {
        let rounding = 4.0 * f64::EPSILON * series.amax();
        let steps = || (1..series.len()).map(|t| series[t] - series[t - 1]);
        if steps().any(|step| !step.is_finite()) {
            return Err(Error::input(format!(
                "the changes of column '{name}' overflow; rescale it"
            )));
        }
        if steps().all(|step| step.abs() <= rounding) {
            return Err(Error::input(format!(
                "column '{name}' is constant; drop it (the deterministic option adds a constant)"
            )));
        }
        if steps().all(|step| (step - (series[1] - series[0])).abs() <= 2.0 * rounding) {
            return Err(Error::input(format!(
                "column '{name}' is an exact linear trend, such as a date or a row number; drop it (the deterministic option adds a trend)"
            )));
        }
    }
    for columns in [&model.exog, &model.restricted_exog] {
        for (column, name) in columns.values.column_iter().zip(&columns.names) {
            if column.iter().skip(lags).all(|&value| value == 0.0) {
                return Err(Error::input(format!(
                    "regressor '{name}' is zero in every row that is used (the first {lags} only start the lags); drop it"
                )));
            }
        }
    }
    Ok(())
}

/// Refuses a collinear design, and returns a note on one that is nearly so. `magnitudes` gives the
/// largest absolute value of each series, before centring, in the sample's units.
pub(super) fn check_design(
    model: &Model,
    sample: &Sample<f64>,
    magnitudes: &[f64],
) -> Result<Option<Note>> {
    let (layout, l) = (sample.layout, sample.l());
    let length = |j: usize| l.row(j).iter().map(|x| x * x).sum::<f64>().sqrt();
    let lengths: Vec<f64> = (0..layout.columns()).map(length).collect();
    let mut note = None;
    for j in 0..layout.columns() {
        let magnitude = series_of(layout, j).map_or(0.0, |series| magnitudes[series]);
        let rounding = f64::EPSILON * magnitude * (layout.nobs as f64).sqrt();
        let pivot = l.at(j, j);
        let own = pivot > COLLINEAR * lengths[j] && ROUNDING_SHARE * pivot > rounding;
        if !own {
            return Err(Error::input(match &involved(model, sample, &lengths, j)[..] {
                [name] => format!(
                    "column {name} does not vary, or follows its own past exactly, in the rows that are used; drop it"
                ),
                names => format!(
                    "columns {} are collinear: in levels or in differences, one is a linear combination of the others, exactly or to rounding; drop one of them",
                    names.join(", ")
                ),
            }));
        }
        if note.is_none() && pivot < NEARLY_COLLINEAR * lengths[j] {
            let terms = involved(model, sample, &lengths, j);
            let share = pivot / lengths[j];
            note = Some(Note::new(
                "nearly_collinear",
                format!(
                    "The terms in {} are nearly collinear (to {share:.0e}), as happens with near-duplicate or explosive series. The result rests on the last digits of the data.",
                    terms.join(", ")
                ),
            ));
        }
    }
    Ok(note)
}

/// The series that design column `j` is made from, if it is no fixed term.
fn series_of(layout: Layout, j: usize) -> Option<usize> {
    if j >= layout.regressors() {
        Some(j - layout.regressors())
    } else {
        (layout.fixed2..layout.n2() + layout.series)
            .contains(&j)
            .then(|| (j - layout.fixed2) % layout.series)
    }
}

/// The names behind column `j` and the earlier columns that explain it.
fn involved(model: &Model, sample: &Sample<f64>, lengths: &[f64], j: usize) -> Vec<String> {
    let (layout, l) = (sample.layout, sample.l());
    let mut weights = l.row(j)[..j].to_vec();
    lanes::linalg::solve_lower_transposed(l.block(0, 0, j, j), &mut weights);
    let (outside, inside) = model.terms(layout.lags);
    let name = |i: usize| match series_of(layout, i) {
        Some(series) => format!("'{}'", model.data.names[series]),
        None => match if i < layout.fixed2 {
            outside[i]
        } else {
            inside[i - layout.n2() - layout.series]
        } {
            Term::Constant => "the constant".into(),
            Term::Trend => "the trend".into(),
            Term::Season(_) => "the seasonal dummies".into(),
            term => format!("'{}'", model.term_name(term)),
        },
    };
    let mut names = Vec::new();
    for i in (0..j).filter(|&i| weights[i].abs() * lengths[i] > 1e-4 * lengths[j]).chain([j]) {
        if !names.contains(&name(i)) {
            names.push(name(i));
        }
    }
    names
}

impl Model {
    /// The series that stand still for more than so many rows, and the longest such stretch.
    pub(crate) fn stale_series(&self, rows: usize) -> Option<(String, usize)> {
        let (mut names, mut most) = (Vec::new(), 0);
        for (column, name) in self.data.values.column_iter().zip(&self.data.names) {
            let longest = column.as_slice().chunk_by(|a, b| a == b).map(<[f64]>::len).max()?;
            if longest > rows {
                names.push(name.as_str());
                most = most.max(longest);
            }
        }
        (most > 0).then(|| (names.join(", "), most))
    }
}

/// A note on the series that stop moving for a large part of the sample.
pub(super) fn stale_note(model: &Model) -> Option<Note> {
    let (names, rows) = model.stale_series((model.data.values.nrows() / 5).max(8))?;
    Some(Note::new(
        "stale_series",
        format!(
            "Stops moving for up to {rows} rows on end: {names}. Such a series looks stationary, and can pass for a relation. If its values were carried forward, leave those rows out."
        ),
    ))
}
