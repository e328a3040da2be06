//! The notes that several models or methods give.

use resample::note::Note;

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

pub fn no_tables() -> Note {
    Note::new(
        "no_tables",
        "Asymptotic p-values are withheld: the tables do not apply with breaks, step dummies or exogenous series.",
    )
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
