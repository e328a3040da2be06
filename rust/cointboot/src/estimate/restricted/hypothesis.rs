//! From what the user wrote to subspaces for alpha and for each cointegrating vector.

use nalgebra::DMatrix;
use rand::{RngExt, SeedableRng};

use super::parser::{parse, print};
use crate::estimate::Structure;
use crate::kernels::Rng;
use crate::model::{Block, Subspace};
use crate::note::Note;
use crate::{Error, Model, Result};

/// A linear restriction on a column of beta or of alpha.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Restriction {
    /// The column lies in the span of these columns. A single one is a known vector.
    Span(DMatrix<f64>),
    /// Equations in the rows' names, such as `"lrm + lry = 0; 2*ibo = 'deposit rate'"`. A column
    /// of beta has no scale, so `"lrm = 1"` only normalises, and `"lrm = 1; lry = -1"` is one restriction.
    Equations(String),
    /// No restriction.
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

/// A row and the value that it is normalised to.
type Normalization = Option<(usize, f64)>;

impl Restriction {
    fn has_constants(&self, names: &[String]) -> bool {
        let any = |equations: Vec<Vec<f64>>| equations.iter().any(|form| form[names.len()] != 0.0);
        matches!(self, Self::Equations(text) if parse(text, names).is_ok_and(any))
    }

    fn resolve(
        &self,
        what: &str,
        names: &[String],
        notes: &mut Vec<Note>,
    ) -> Result<(Subspace, Normalization)> {
        let size = names.len();
        let (space, normalization, redundant) = match self {
            Self::Free => (Subspace::whole(size), None, 0),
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
                (space, None, redundant)
            }
            Self::Equations(text) => {
                let equations = parse(text, names)?;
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
                let solutions = system
                    .complement()
                    .basis
                    .iter()
                    .map(|vector| vector[..size].to_vec())
                    .collect();
                let fixes = |(row, &pivot): (&Vec<f64>, &usize)| {
                    (row[size] != 0.0 && row[pivot + 1..size].iter().all(|&c| c == 0.0))
                        .then(|| (pivot, -row[size]))
                };
                (
                    Subspace::span(size, solutions),
                    system.basis.iter().zip(&system.pivots).find_map(fixes),
                    count - system.dimension(),
                )
            }
        };
        if !space.basis.iter().flatten().all(|value| value.is_finite()) {
            return Err(Error::input(format!(
                "the coefficients for {what} overflow; use less extreme ones"
            )));
        }
        if redundant > 0 {
            notes.push(Note::RedundantRestrictions { of: what.into(), count: redundant });
        }
        Ok((space, normalization))
    }
}

/// A checked hypothesis, in the user's coordinates.
pub(crate) struct Hypothesis {
    pub rank: usize,
    /// Vectors with the same restrictions form one block.
    pub blocks: Vec<Block>,
    pub alpha: Subspace,
    normalize: Vec<Normalization>,
    /// 0 if the hypothesis at most identifies the relations.
    pub df: usize,
    /// What each restriction applies to, and its equations.
    pub text: Vec<(String, String)>,
    pub notes: Vec<Note>,
}

impl Hypothesis {
    pub fn new(
        model: &Model,
        rank: usize,
        beta: &Restriction,
        vectors: &[Restriction],
        alpha: &Restriction,
    ) -> Result<Self> {
        let (names, series) = (model.beta_names(), &model.data.names);
        let (p, n1) = (series.len(), names.len());
        if rank == 0 || rank > p {
            return Err(Error::input(format!(
                "rank is {rank}, but restrictions need a rank from 1 to {p}; choose it with the rank test"
            )));
        }
        if vectors.len() > rank {
            return Err(Error::input(format!(
                "vectors has {} entries, but the rank is {rank}; give at most one for each relation",
                vectors.len()
            )));
        }
        if beta.has_constants(&names) && vectors.iter().any(|vector| vector.has_constants(&names)) {
            return Err(Error::input(
                "both beta and vectors set a coefficient to a constant, and each would fix the scale by itself; put all such equations in vectors",
            ));
        }
        let (mut notes, mut text) = (Vec::new(), Vec::new());
        let mut resolve = |restriction: &Restriction, what: &str, names: &[String]| {
            let (space, normalization) = restriction.resolve(what, names, &mut notes)?;
            if space.dimension() < space.size {
                text.push((what.to_string(), print(&space.complement().basis, names)));
            }
            Ok((space, normalization))
        };
        let (common, first) = resolve(beta, "beta", &names)?;
        let (mut blocks, mut normalize) = (Vec::<Block>::new(), Vec::new());
        for j in 0..rank {
            let (own, normalization) = resolve(
                vectors.get(j).unwrap_or(&Restriction::Free),
                &format!("vector {}", j + 1),
                &names,
            )?;
            let space = own.intersection(&common);
            let same = |block: &&mut Block| {
                block.space.dimension() == space.dimension() && block.space.contains(&space)
            };
            let block = blocks.iter_mut().find(same);
            // Within a block beta is triangular, so only its first vector can take the normalisation.
            normalize.push(normalization.or(first).filter(|_| block.is_none()));
            match block {
                Some(block) => block.columns.push(j),
                None => blocks.push(Block { space, columns: vec![j] }),
            }
        }
        let (alpha, _) = resolve(alpha, "alpha", series)?;
        if alpha.dimension() < rank {
            return Err(Error::input(format!(
                "the restrictions leave alpha room for {} relations, which contradicts rank {rank}; drop one or lower the rank",
                alpha.dimension()
            )));
        }

        // The rank of the Jacobian of `alpha beta'` at a point in general position. Alpha adds its
        // own parameters, and each vector the directions of its subspace outside the span of beta.
        let mut rng = Rng::seed_from_u64(0);
        let members = blocks.iter().flat_map(|block| block.columns.iter().map(|_| &block.space));
        let general = Subspace::span(
            n1,
            members.map(|space| space.member(|_| rng.random_range(1.0..2.0))).collect(),
        );
        if general.dimension() < rank {
            return Err(Error::input(format!(
                "the restrictions leave room for only {} independent relations, which contradicts rank {rank}; drop one or lower the rank",
                general.dimension()
            )));
        }
        let free: usize = blocks
            .iter()
            .map(|block| block.columns.len() * (general.sum(&block.space).dimension() - rank))
            .sum();
        let df = rank * (p + n1 - rank) - rank * alpha.dimension() - free;
        Ok(Self { rank, blocks, alpha, normalize, df, text, notes })
    }

    /// Whether some restriction involves a deterministic or exogenous row of beta.
    pub fn involves_fixed_terms(&self) -> bool {
        let involves = |equation: &Vec<f64>| equation[self.alpha.size..].iter().any(|&c| c != 0.0);
        self.blocks.iter().any(|block| block.space.complement().basis.iter().any(involves))
    }

    pub fn structure(&self) -> Structure<'_> {
        Structure {
            blocks: &self.blocks,
            alpha: &self.alpha,
            normalize: self.normalize.clone(),
            restrictions: self.df,
        }
    }
}
