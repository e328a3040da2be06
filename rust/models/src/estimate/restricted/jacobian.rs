//! How many parameters `alpha beta'` has: the rank of its Jacobian at a point in general position.

use rand::{RngExt, SeedableRng};
use resample::{Error, Result, Rng};

use crate::model::{Block, Subspace};

/// A member of each subspace, in general position, and their span.
fn general_point(spaces: &[&Subspace], rng: &mut Rng) -> (Vec<Vec<f64>>, Subspace) {
    let columns: Vec<Vec<f64>> =
        spaces.iter().map(|space| space.member(|_| rng.random_range(1.0..2.0))).collect();
    (columns.clone(), Subspace::span(spaces[0].size, columns))
}

fn check_beta(span: &Subspace, rank: usize) -> Result<()> {
    if span.dimension() < rank {
        return Err(Error::input(format!(
            "the restrictions leave room for only {} independent relations, which contradicts rank {rank}; drop one or lower the rank",
            span.dimension()
        )));
    }
    Ok(())
}

fn check_alpha(span: &Subspace, rank: usize) -> Result<()> {
    if span.dimension() < rank {
        return Err(Error::input(format!(
            "the restrictions leave alpha room for {} relations, which contradicts rank {rank}; drop one or lower the rank",
            span.dimension()
        )));
    }
    Ok(())
}

/// Where all columns of alpha lie in one subspace. Alpha adds its own parameters, and each vector
/// the directions of its subspace outside the span of beta.
pub(super) fn with_common_alpha(alpha: &Subspace, blocks: &[Block]) -> Result<usize> {
    let spaces: Vec<&Subspace> =
        blocks.iter().flat_map(|block| block.columns.iter().map(|_| &block.space)).collect();
    let (rank, (_, span)) = (spaces.len(), general_point(&spaces, &mut Rng::seed_from_u64(0)));
    check_alpha(alpha, rank)?;
    check_beta(&span, rank)?;
    let outside = |block: &Block| block.columns.len() * (span.sum(&block.space).dimension() - rank);
    Ok(rank * alpha.dimension() + blocks.iter().map(outside).sum::<usize>())
}

/// A basis of the weights with which a sum of the independent `columns` lies in `space`.
fn combinations(columns: &[Vec<f64>], space: &Subspace) -> Vec<Vec<f64>> {
    // Each column carries its weights along. Where elimination leaves nothing else, they serve.
    let (size, rank) = (space.size, columns.len());
    let tagged = |vector: &Vec<f64>, tag: Option<usize>| {
        vector.iter().copied().chain((0..rank).map(|k| f64::from(Some(k) == tag))).collect()
    };
    let own = columns.iter().enumerate().map(|(j, column)| tagged(column, Some(j)));
    let rows = space.basis.iter().map(|direction| tagged(direction, None)).chain(own);
    let reduced = Subspace::span(size + rank, rows.collect());
    let weights = reduced.basis.iter().zip(&reduced.pivots).filter(|(_, pivot)| **pivot >= size);
    weights.map(|(row, _)| row[size..].to_vec()).collect()
}

/// Where each column of alpha and of beta has its own subspace. The product stays the same just
/// where beta moves by `beta M` and alpha by `-alpha M'`, so the parameters are the subspaces'
/// dimensions less that of the matrices `M` which both sets of restrictions allow.
pub(super) fn by_column(alpha: &[&Subspace], beta: &[&Subspace]) -> Result<usize> {
    let (rank, mut rng) = (alpha.len(), Rng::seed_from_u64(0));
    let (loadings, alpha_span) = general_point(alpha, &mut rng);
    let (vectors, beta_span) = general_point(beta, &mut rng);
    check_alpha(&alpha_span, rank)?;
    check_beta(&beta_span, rank)?;
    let mut allowed = Vec::new();
    for j in 0..rank {
        // Alpha's restrictions bind row j of `M`, and beta's its column j.
        let row = (combinations(&loadings, alpha[j]), j * rank, 1);
        let column = (combinations(&vectors, beta[j]), j, rank);
        for (basis, first, step) in [row, column] {
            for weights in basis {
                let mut matrix = vec![0.0; rank * rank];
                for (k, weight) in weights.into_iter().enumerate() {
                    matrix[first + k * step] = weight;
                }
                allowed.push(matrix);
            }
        }
    }
    let by_both = allowed.len() - Subspace::span(rank * rank, allowed).dimension();
    Ok(alpha.iter().chain(beta).map(|space| space.dimension()).sum::<usize>() - by_both)
}
