//! Whether the data bear a single regression: it needs one relation, and no more.

use models::estimate::{LevelEquation, Prepared};
use models::evidence::side_test::rank_pvalue;
use models::evidence::{Evidence, Shown};
use resample::note::Note;

use crate::{Control, Error, Model, Result, Statistic};

/// A p-value up to this is a sign of a relation.
const SIGN: f64 = 0.1;
/// The level at which single series and a second relation are tested.
const LEVEL: f64 = 0.05;

/// The notes on the data, and whether the regression may be spurious.
pub(super) fn on_data(
    given: &Model,
    equation: &LevelEquation,
    control: &Control,
) -> Result<(Vec<Note>, bool)> {
    let (model, layout) = (&equation.model, equation.system.layout);
    let (prepared, mut notes) = (Prepared::new(model, control)?, equation.system.notes.clone());
    let rejects = |null, level| match rank_pvalue(model, &prepared, null, &[level], control) {
        Err(Error::Input(_)) => Ok(false),
        pvalue => pvalue.map(|pvalue| pvalue <= level),
    };
    let evidence = Evidence { model, lags: layout.lags, level: LEVEL, control };
    let has_sign = rejects((Statistic::Symmetric, 0), SIGN)?;
    let has_several = has_sign && layout.series > 2 && rejects((Statistic::Trace, 1), LEVEL)?;
    let shown = if has_several { Shown::Rank(2) } else { Shown::if_rejected(has_sign) };
    let finding = evidence.examine(shown, &mut notes)?;
    let dependent = &given.data.names[equation.columns[layout.series - 1]];
    if !has_sign {
        notes.push(Note::new("may_be_spurious", "The regression may be spurious: the rank test finds no sign of cointegration, even at 10%. Without a relation the coefficients estimate nothing, however narrow their intervals."));
    } else if !finding.cointegrated() {
        notes.push(Note::new("may_be_spurious", format!(
            "The regression may be spurious: a single series can account for all signs of a relation, so {dependent} is not shown to be cointegrated with the others."
        )));
    } else if !has_several && layout.series > 2 && regressors_are_related(equation, control)? {
        notes.push(Note::new("may_be_spurious", format!(
            "The regression may be spurious: the regressors are cointegrated among themselves, and no further relation is found for {dependent}. Leave a regressor out, or use vecm."
        )));
        return Ok((notes, true));
    } else if finding.relations > 1 {
        notes.push(Note::new("several_relations", "The trace test finds more than one relation. A single regression then estimates some mixture of them; use vecm, or leave a regressor out."));
    }
    Ok((notes, !finding.cointegrated()))
}

/// Whether the regressors have a relation without the dependent series.
fn regressors_are_related(equation: &LevelEquation, control: &Control) -> Result<bool> {
    let rows = Vec::from_iter(0..equation.system.layout.rows());
    let model = equation.model.part(&equation.columns[..equation.columns.len() - 1], &rows);
    let test =
        |prepared| rank_pvalue(&model, &prepared, (Statistic::Symmetric, 0), &[LEVEL], control);
    match Prepared::new(&model, control).and_then(test) {
        Err(Error::Input(_)) => Ok(false),
        pvalue => Ok(pvalue? <= LEVEL),
    }
}
