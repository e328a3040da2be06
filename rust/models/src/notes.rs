//! The notes that several models or methods give.

use resample::note::Note;

use crate::model::Model;

pub fn short_sample(nobs: usize, regressors: usize) -> Note {
    Note::new(
        "short_sample",
        format!(
            "The sample is very short: {nobs} observations for {regressors} regressors per equation. Expect little power."
        ),
    )
}

pub fn largest_order(order: usize) -> Note {
    Note::new(
        "largest_order",
        format!(
            "The chosen lag order, {order}, is the largest that was searched; a larger max_lags may choose another."
        ),
    )
}

/// Names the terms of the model that the tables do not allow for.
pub fn no_tables(model: &Model, with_outliers: bool) -> Note {
    let causes = [
        ("breaks", !model.breaks.is_empty()),
        ("impulse dummies", with_outliers && !model.outliers.is_empty()),
        (
            "exogenous regressors",
            !(model.exog.names.is_empty() && model.restricted_exog.names.is_empty()),
        ),
        ("weakly exogenous series", !model.weakly_exogenous.is_empty()),
    ];
    let causes: Vec<&str> = causes.iter().filter(|cause| cause.1).map(|cause| cause.0).collect();
    let text = format!(
        "Asymptotic p-values are withheld: the tables do not apply with {}.",
        causes.join(" or ")
    );
    Note::new("no_tables", text)
}

pub fn unconverged_fit() -> Note {
    Note::new(
        "unconverged_fit",
        "The switching algorithm had not converged on the data, as happens when two restricted vectors approach each other; the statistic may be a little too large.",
    )
}

pub fn redundant_restrictions(of: &str, count: usize) -> Note {
    Note::new(
        "redundant_restrictions",
        format!(
            "Of the equations or columns for {of}, {count} followed from the others, and did not count."
        ),
    )
}

/// If one of the `rejected` nulls lies above the chosen `rank`.
pub fn later_rejection(rank: usize, rejected: impl Iterator<Item = usize>) -> Option<Note> {
    let later = Vec::from_iter(rejected.filter(|&null| null > rank).map(|null| null.to_string()));
    (!later.is_empty()).then(|| Note::new("later_rejection", format!(
        "The sequence stops at rank {rank}, the first null that is not rejected, although a higher null ({}) is rejected.",
        later.join(", ")
    )))
}
