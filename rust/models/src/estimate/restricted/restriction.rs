//! Restrictions as the user writes them, and the subspace that each one allows.

use nalgebra::DMatrix;
use resample::note::Note;
use resample::{Error, Result};

use super::parser::{Form, parse};
use crate::model::{Model, Subspace, Term};
use crate::notes;

/// A linear restriction on a column of beta or of alpha.
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub enum Restriction {
    /// The column lies in the span of these columns. A single one is a known vector.
    Span(DMatrix<f64>),
    /// Equations in the rows' names, such as `"lrm + lry = 0; 2*ibo = 'deposit rate'"`. A column
    /// of beta has no scale, so `"lrm = 1"` only normalises, and `"lrm = 1; lry = -1"` is one restriction.
    /// For alpha, `"ibo[2] = 0"` restricts the second column alone.
    Equations(String),
    /// No restriction.
    #[default]
    Free,
}

impl From<&str> for Restriction {
    fn from(text: &str) -> Self {
        Self::Equations(text.into())
    }
}

impl From<DMatrix<f64>> for Restriction {
    fn from(matrix: DMatrix<f64>) -> Self {
        Self::Span(matrix)
    }
}

/// The restrictions on a long run, of three kinds that can be combined. By default there are none.
#[derive(Debug, Clone, Default)]
pub struct Restrictions {
    pub(crate) beta: Restriction,
    pub(crate) vectors: Vec<Restriction>,
    pub(crate) alpha: Restriction,
}

impl Restrictions {
    /// Restricts every cointegrating vector.
    pub fn beta(self, restriction: impl Into<Restriction>) -> Self {
        Self { beta: restriction.into(), ..self }
    }

    /// Restricts the next cointegrating vector. Those left over are free.
    pub fn vector(mut self, restriction: impl Into<Restriction>) -> Self {
        self.vectors.push(restriction.into());
        self
    }

    /// Restricts every column of alpha, or with equations such as `"ibo[2] = 0"` single ones.
    pub fn alpha(self, restriction: impl Into<Restriction>) -> Self {
        Self { alpha: restriction.into(), ..self }
    }

    #[doc(hidden)]
    pub fn are_free(&self) -> bool {
        let mut all = [&self.beta, &self.alpha].into_iter().chain(&self.vectors);
        all.all(|each| matches!(each, Restriction::Free))
    }
}

impl Model {
    /// The vectors that hold one series, the restricted terms that are `free`, and nothing else.
    #[doc(hidden)]
    pub fn alone_in_relation(&self, series: usize, free: impl Fn(Term) -> bool) -> Restriction {
        let (p, terms) = (self.data.names.len(), self.checked_restricted_terms());
        Restriction::units(p + terms.len(), |row| {
            row.checked_sub(p).map_or(row == series, |j| free(terms[j]))
        })
    }

    /// The fixed rows of beta. None if the model is not valid, which a later check reports.
    #[doc(hidden)]
    pub fn checked_restricted_terms(&self) -> Vec<Term> {
        if self.check().is_ok() { self.restricted_terms() } else { Vec::new() }
    }
}

/// The setters of a builder that has a field `restrictions`.
#[macro_export]
macro_rules! restriction_setters {
    () => {
        /// Replaces all the restrictions.
        pub fn restrictions(self, restrictions: Restrictions) -> Self {
            Self { restrictions, ..self }
        }

        $crate::restriction_setters!(beta, vector, alpha);
    };
    ($($kind:ident),+) => {$(
        #[doc = concat!("As [`Restrictions::", stringify!($kind), "`].")]
        pub fn $kind(self, restriction: impl Into<Restriction>) -> Self {
            Self { restrictions: self.restrictions.$kind(restriction), ..self }
        }
    )+};
}

/// A row and the value that it is normalised to.
pub(super) type Normalization = Option<(usize, f64)>;

impl Restriction {
    /// The span of the unit vectors of the rows that `keep` chooses.
    #[doc(hidden)]
    pub fn units(rows: usize, keep: impl Fn(usize) -> bool) -> Self {
        let kept: Vec<usize> = (0..rows).filter(|&row| keep(row)).collect();
        Self::Span(DMatrix::from_fn(rows, kept.len(), |i, j| f64::from(i == kept[j])))
    }

    pub(super) fn has_constants(&self, names: &[String]) -> bool {
        let any = |equations: Vec<Vec<f64>>| equations.iter().any(|form| form[names.len()] != 0.0);
        matches!(self, Self::Equations(text) if parse(text, names).is_ok_and(any))
    }

    pub(super) fn resolve(
        &self,
        what: &str,
        names: &[String],
        notes: &mut Vec<Note>,
    ) -> Result<(Subspace, Normalization)> {
        let size = names.len();
        match self {
            Self::Free => Ok((Subspace::whole(size), None)),
            Self::Span(matrix) => {
                if matrix.nrows() != size || !matrix.iter().all(|value| value.is_finite()) {
                    return Err(Error::input(format!(
                        "the matrix for {what} has {} rows; give it {size} rows of finite numbers, for {}",
                        matrix.nrows(),
                        names.join(", ")
                    )));
                }
                let space = Subspace::span(
                    size,
                    matrix.as_slice().chunks(size).map(<[f64]>::to_vec).collect(),
                );
                let redundant = matrix.ncols() - space.dimension();
                Ok((checked(space, redundant, what, notes)?, None))
            }
            Self::Equations(text) => solve(parse(text, names)?, size, what, notes),
        }
    }
}

/// The columns of length `size` that obey the equations at some scale.
pub(super) fn solve(
    equations: Vec<Form>,
    size: usize,
    what: &str,
    notes: &mut Vec<Note>,
) -> Result<(Subspace, Normalization)> {
    let (count, system) = (equations.len(), Subspace::span(size + 1, equations));
    if system.pivots.contains(&size) {
        return Err(Error::input(format!(
            "the equations for {what} contradict each other; drop or correct one"
        )));
    }
    if what == "alpha" && system.basis.iter().any(|row| row[size] != 0.0) {
        return Err(Error::input(
            "the scale of alpha is not identified, so its equations take no constants; write them as, say, ibo = 0",
        ));
    }
    // The multiples of all solutions: the constant is free to scale with the vector.
    let solutions =
        system.complement().basis.iter().map(|vector| vector[..size].to_vec()).collect();
    let fixes = |(row, &pivot): (&Vec<f64>, &usize)| {
        (row[size] != 0.0 && row[pivot + 1..size].iter().all(|&c| c == 0.0))
            .then(|| (pivot, -row[size]))
    };
    let space = checked(Subspace::span(size, solutions), count - system.dimension(), what, notes)?;
    Ok((space, system.basis.iter().zip(&system.pivots).find_map(fixes)))
}

/// The independent equations in a text. Each has a coefficient for each name and then a constant,
/// whose sum is zero.
pub fn linear_equations(text: &str, names: &[String], notes: &mut Vec<Note>) -> Result<Vec<Form>> {
    let (equations, what) = (parse(text, names)?, "the coefficients");
    let (count, system) = (equations.len(), Subspace::span(names.len() + 1, equations));
    if system.pivots.contains(&names.len()) || system.dimension() == 0 {
        return Err(Error::input(
            "the equations contradict each other, or restrict nothing; drop or correct one",
        ));
    }
    let redundant = count - system.dimension();
    Ok(checked(system, redundant, what, notes)?.basis)
}

fn checked(
    space: Subspace,
    redundant: usize,
    what: &str,
    notes: &mut Vec<Note>,
) -> Result<Subspace> {
    if !space.basis.iter().flatten().all(|value| value.is_finite()) {
        return Err(Error::input(format!(
            "the coefficients for {what} overflow; use less extreme ones"
        )));
    }
    if redundant > 0 {
        notes.push(notes::redundant_restrictions(what, redundant));
    }
    Ok(space)
}
