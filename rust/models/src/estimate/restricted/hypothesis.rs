//! From what the user wrote to subspaces for alpha and for each cointegrating vector.

use resample::note::Note;
use resample::{Error, Result, limits};

use super::adjustment::Adjustment;
use super::jacobian;
use super::parser::print;
use super::restriction::{Normalization, Restriction, Restrictions};
use crate::estimate::Structure;
use crate::model::{Block, Model, Subspace};

/// With alpha restricted by column, each sweep solves a system in all of beta's coefficients.
const MOST_BY_COLUMN: usize = 200;

fn by_column(blocks: &[Block]) -> Vec<&Subspace> {
    let mut spaces: Vec<(usize, &Subspace)> =
        blocks.iter().flat_map(|block| block.columns.iter().map(|&j| (j, &block.space))).collect();
    spaces.sort_by_key(|(column, _)| *column);
    spaces.into_iter().map(|(_, space)| space).collect()
}

/// A checked hypothesis, in the user's coordinates.
pub struct Hypothesis {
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
    pub fn new(model: &Model, rank: usize, restrictions: &Restrictions) -> Result<Self> {
        let Restrictions { beta, vectors, alpha } = restrictions;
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
