//! From what the user wrote to subspaces for alpha and for each cointegrating vector.

use nalgebra::DMatrix;

use super::adjustment::Adjustment;
use super::jacobian;
use super::parser::{Form, parse, print};
use crate::estimate::Structure;
use crate::model::{Block, Subspace};
use crate::note::Note;
use crate::{Error, Model, Result, limits};

/// With alpha restricted by column, each sweep solves a system in all of beta's coefficients.
const MOST_BY_COLUMN: usize = 200;

/// A linear restriction on a column of beta or of alpha.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Restriction {
    /// The column lies in the span of these columns. A single one is a known vector.
    Span(DMatrix<f64>),
    /// Equations in the rows' names, such as `"lrm + lry = 0; 2*ibo = 'deposit rate'"`. A column
    /// of beta has no scale, so `"lrm = 1"` only normalises, and `"lrm = 1; lry = -1"` is one restriction.
    /// For alpha, `"ibo[2] = 0"` restricts the second column alone.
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
        notes.push(Note::RedundantRestrictions { of: what.into(), count: redundant });
    }
    Ok(space)
}

fn by_column(blocks: &[Block]) -> Vec<&Subspace> {
    let mut spaces: Vec<(usize, &Subspace)> =
        blocks.iter().flat_map(|block| block.columns.iter().map(|&j| (j, &block.space))).collect();
    spaces.sort_by_key(|(column, _)| *column);
    spaces.into_iter().map(|(_, space)| space).collect()
}

/// A checked hypothesis, in the user's coordinates.
pub(crate) struct Hypothesis {
    pub rank: usize,
    /// Relations with the same restrictions, on beta and on alpha, form one block.
    pub blocks: Vec<Block>,
    /// The subspace that holds every column of alpha.
    pub alpha: Subspace,
    /// Each column's own. Empty if they are all the same.
    pub alpha_columns: Vec<Subspace>,
    normalize: Vec<Normalization>,
    /// 0 if the hypothesis at most identifies the relations.
    pub df: usize,
    /// The parameters that it and any weak exogeneity remove.
    removed: usize,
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
        model.check_rank(rank)?;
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
        let mut own = Vec::new();
        for j in 0..rank {
            let restriction = vectors.get(j).unwrap_or(&Restriction::Free);
            own.push(resolve(restriction, &format!("vector {}", j + 1), &names)?);
        }
        let mut alpha = Adjustment::new(alpha, series, rank, &mut notes)?;
        text.extend(alpha.text(series).map(|equations| ("alpha".to_string(), equations)));
        // Weak exogeneity is part of the model, not of the hypothesis.
        let adjusting = model.adjusting();
        if !model.weakly_exogenous.is_empty() {
            for space in alpha.columns.iter_mut().chain([&mut alpha.all]) {
                *space = space.intersection(&adjusting);
            }
        }

        let (mut blocks, mut normalize) = (Vec::<Block>::new(), Vec::new());
        for (j, (space, normalization)) in own.iter().enumerate() {
            let space = space.intersection(&common);
            let block = blocks
                .iter_mut()
                .find(|block| block.space.equals(&space) && alpha.are_alike(block.columns[0], j));
            // Within a block beta is triangular, so only its first vector can take the normalisation.
            normalize.push(normalization.or(first).filter(|_| block.is_none()));
            match block {
                Some(block) => block.columns.push(j),
                None => blocks.push(Block { space, columns: vec![j] }),
            }
        }
        let Adjustment { all: alpha, columns: alpha_columns } = alpha;
        let parameters = if alpha_columns.is_empty() {
            jacobian::with_common_alpha(&alpha, &blocks)?
        } else {
            limits::check(
                rank * n1,
                MOST_BY_COLUMN,
                "coefficients in beta, with alpha restricted by relation,",
            )?;
            jacobian::by_column(&alpha_columns.iter().collect::<Vec<_>>(), &by_column(&blocks))?
        };
        let df = rank * (adjusting.dimension() + n1 - rank) - parameters;
        if df == 0 {
            // What only normalises is the point of such a hypothesis, so each vector has its way.
            for (kept, (_, asked)) in normalize.iter_mut().zip(own) {
                *kept = asked.or(*kept);
            }
        }
        Ok(Self {
            rank,
            blocks,
            alpha,
            alpha_columns,
            normalize,
            df,
            removed: df + rank * model.weakly_exogenous.len(),
            text,
            notes,
        })
    }

    /// The subspace of each column of beta.
    pub fn beta_columns(&self) -> Vec<&Subspace> {
        by_column(&self.blocks)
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
            alpha_columns: &self.alpha_columns,
            normalize: self.normalize.clone(),
            restrictions: self.removed,
        }
    }
}
