//! Bootstrap draws, and the one rule for p-values and critical values.

/// Which values of a statistic speak against the null.
#[derive(Debug, Clone, Copy, PartialEq, Eq, crate::Export)]
#[non_exhaustive]
pub enum Tail {
    /// Large ones.
    Upper,
    /// Small ones.
    Lower,
}

impl Tail {
    /// Turns a value so that larger is more extreme. A failed one is as extreme as can be.
    #[doc(hidden)]
    #[inline]
    pub fn orient(self, value: f64) -> f64 {
        match self {
            _ if value.is_nan() => f64::INFINITY,
            Self::Upper => value,
            Self::Lower => -value,
        }
    }
}

/// A row for each replication and a column for each statistic. NaN marks a failed draw.
#[derive(Debug, Clone)]
pub struct Draws {
    pub width: usize,
    /// Row-major.
    pub values: Vec<f64>,
}

/// `(1 + count) / (B + 1)`: the data count as one more draw.
pub fn share(count: usize, replications: usize) -> f64 {
    (1 + count) as f64 / (replications + 1) as f64
}

/// How many counts of extreme draws (0, 1, ...) give a p-value of at most `level`.
pub(crate) fn rejecting_counts(level: f64, replications: usize) -> usize {
    let guess = ((level * (replications + 1) as f64) as usize).saturating_sub(1);
    (guess..replications).find(|&count| share(count, replications) > level).unwrap_or(replications)
}

impl Draws {
    pub fn replications(&self) -> usize {
        self.values.len() / self.width
    }

    pub fn rows(&self) -> impl Iterator<Item = &[f64]> {
        self.values.chunks_exact(self.width)
    }

    pub fn column(&self, j: usize) -> impl Iterator<Item = f64> {
        self.rows().map(move |row| row[j])
    }

    /// A column for the user: a failed draw is infinite, on the side that rejects.
    pub fn distribution(&self, j: usize, tail: Tail) -> Vec<f64> {
        self.column(j).map(|value| tail.orient(tail.orient(value))).collect()
    }

    /// The replications with no failed value.
    pub fn fitted_rows(&self) -> impl Iterator<Item = &[f64]> {
        self.rows().filter(|row| !row.iter().any(|value| value.is_nan()))
    }

    /// Replications with a failed value.
    pub fn failed(&self) -> usize {
        self.replications() - self.fitted_rows().count()
    }

    /// Replications in which column `j`, which is 0 or 1, is 1.
    pub fn count(&self, j: usize) -> usize {
        self.column(j).filter(|&flag| flag == 1.0).count()
    }

    /// The mean of the draws that did not fail.
    pub fn mean(&self, j: usize) -> f64 {
        let fitted = || self.column(j).filter(|draw| !draw.is_nan());
        fitted().sum::<f64>() / fitted().count() as f64
    }

    /// Draws at least as extreme as `statistic`; ties and failures count.
    pub fn extreme(&self, j: usize, tail: Tail, statistic: f64) -> usize {
        self.column(j).filter(|&value| tail.orient(value) >= tail.orient(statistic)).count()
    }

    pub fn pvalue(&self, j: usize, tail: Tail, statistic: f64) -> f64 {
        share(self.extreme(j, tail, statistic), self.replications())
    }

    /// The value that a statistic must pass for at most `counts - 1` draws to be as extreme.
    pub(crate) fn threshold(&self, j: usize, tail: Tail, counts: usize) -> f64 {
        let mut values: Vec<f64> = self.column(j).map(|value| tail.orient(value)).collect();
        tail.orient(match counts {
            0 => f64::INFINITY,
            _ if counts > values.len() => f64::NEG_INFINITY,
            _ => *values.select_nth_unstable_by(counts - 1, |a, b| b.total_cmp(a)).1,
        })
    }

    /// A statistic lies strictly beyond this exactly when its p-value is at most `level`.
    pub fn critical_value(&self, j: usize, tail: Tail, level: f64) -> f64 {
        self.threshold(j, tail, rejecting_counts(level, self.replications()))
    }
}
