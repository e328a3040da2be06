//! What a rejection shows of the given relations.
//!
//! A spread helps to predict the changes in three other cases too: one of its series is stationary,
//! the true vector is near the given one, or a combination with another spread is stationary.

use models::estimate::Prepared;
use models::evidence::{Evidence, Shown};
use resample::note::Note;

use super::comparison::Comparison;
use super::{RelationResult, TestedRelation};
use crate::{Control, Model, Result, TestOutcome};

/// Sets the finding and which relations hold, and adds their notes.
pub(super) fn read(
    model: &Model,
    result: &mut RelationResult,
    level: f64,
    control: &Control,
) -> Result<()> {
    let RelationResult { lags, bootstrap, relations, finding, remarks, .. } = result;
    let evidence = Evidence { model, lags: *lags, level, control };
    let rejects =
        |test: &Option<TestOutcome>| test.as_ref().is_some_and(|test| test.pvalue <= level);
    if !rejects(bootstrap) {
        *finding = Some(evidence.examine(Shown::Rank(0), remarks)?);
        return Ok(());
    }
    let with_drift = evidence.with_omitted_drift()?;
    let omitted_drift = with_drift.is_some();
    let model = &with_drift.as_ref().unwrap_or(model).at_order(*lags);
    let (evidence, prepared) = (Evidence { model, ..evidence }, Prepared::new(model, control)?);
    if omitted_drift {
        let all = Vec::from_iter(relations.iter().map(|each| &each.coefficients[..]));
        let joint = Comparison::new(model, &prepared, (&[], 0), (&all, all.len()), control)?;
        if !joint.rejects(level)? {
            *finding = Some(evidence.examine(Shown::Rank(0), remarks)?.lacking_drift(remarks));
            return Ok(());
        }
    }
    let strength = |vectors: &[&[f64]]| {
        Ok(Comparison::new(model, &prepared, (&[], 0), (vectors, 1), control)?.statistic)
    };
    // If no relation stands out, any of them may be why the joint test rejects.
    let is_singled_out = relations.iter().any(|relation| rejects(&relation.bootstrap));
    let is_candidate =
        |relation: &&mut TestedRelation| !is_singled_out || rejects(&relation.bootstrap);
    let mut candidates: Vec<_> = relations.iter_mut().filter(is_candidate).collect();
    let vectors: Vec<Vec<f64>> = candidates.iter().map(|each| each.coefficients.clone()).collect();
    let vectors: Vec<&[f64]> = vectors.iter().map(Vec::as_slice).collect();
    let known = evidence.examine_known(&vectors, &strength, remarks)?;
    let (mut found, count) = (known.finding, vectors.len());
    let all_needed = is_singled_out
        && (count == 1
            || Comparison::new(
                model,
                &prepared,
                (&vectors, count - 1),
                (&vectors, count),
                control,
            )?
            .rejects(level)?);
    if !all_needed {
        found.relations = found.relations.min(1);
    }
    if is_singled_out && !all_needed && found.cointegrated() {
        let names: Vec<&str> = candidates.iter().map(|each| each.name.as_str()).collect();
        remarks.push(Note::new("only_a_combination", format!(
            "The data cannot rule out that only a combination of these relations holds: {}. That would make each test reject, given the others.",
            names.join(", ")
        )));
    }
    for (at, relation) in candidates.iter_mut().enumerate() {
        relation.holds = all_needed && known.shown[at] && !known.misfit[at];
        if all_needed && known.misfit[at] {
            remarks.push(Note::new("vector_rejected", format!(
                "The spread {} helps to predict the changes, but the data reject its coefficients in favour of others. Estimate the relation with vecm.",
                relation.name
            )));
        }
    }
    *finding = Some(if omitted_drift { found.lacking_drift(remarks) } else { found });
    Ok(())
}
