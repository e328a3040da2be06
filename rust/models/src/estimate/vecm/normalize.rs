//! Picks one basis of the cointegrating space: the one that is easiest to read.

use nalgebra::DMatrix;
use resample::note::Note;
use resample::{Error, Result};

use super::Structure;
use crate::model::Subspace;
use crate::model::subspace::eliminate;

/// A term with less than this share of its relation's largest term is a poor one to divide by.
const NEAR_ZERO: f64 = 0.03;

pub struct Normalized {
    pub beta: DMatrix<f64>,
    /// The row on which each column is normalised.
    pub pivots: Vec<usize>,
    /// The directions in which each column is still free.
    pub free: Vec<Subspace>,
}

/// Each vector gets a 1 in one row, and a 0 in the rows of the vectors that could be added to it
/// without breaking its restrictions. With no restrictions that is Phillips's (1991) triangular form.
pub fn normalize(
    raw: &DMatrix<f64>,
    structure: &Structure,
    metric: &DMatrix<f64>,
    names: &[String],
    notes: &mut Vec<Note>,
) -> Result<Normalized> {
    let (n1, rank) = raw.shape();
    let spreads: Vec<f64> = metric.column_iter().map(|column| column.norm()).collect();
    let fixed = structure.alpha.size..n1;
    let mut normal = Normalized {
        beta: raw.clone(),
        pivots: vec![0; rank],
        free: vec![Subspace::span(n1, Vec::new()); rank],
    };
    let mut blocks: Vec<_> = structure.blocks.iter().collect();
    // A block comes after those whose vectors can be added to its own.
    blocks.sort_by_key(|block| {
        (
            block.space.dimension(),
            std::cmp::Reverse(structure.alpha_of(block.columns[0]).dimension()),
        )
    });
    for (at, block) in blocks.iter().enumerate() {
        let inner = blocks[..at].iter().filter(|other| structure.can_add(other, block));
        let columns: Vec<usize> =
            inner.flat_map(|other| &other.columns).chain(&block.columns).copied().collect();
        let (own, mut pivots) = (columns.len() - block.columns.len(), Vec::new());
        let mut vectors: Vec<Vec<f64>> =
            columns.iter().map(|&j| block.space.member(|i| normal.beta[(i, j)])).collect();
        for (k, &column) in columns.iter().enumerate() {
            let share = |vector: &[f64], i: usize| {
                let terms = (0..n1).filter(|j| *j == i || !fixed.contains(j));
                (vector[i] * spreads[i]).abs()
                    / terms
                        .map(|j| (vector[j] * spreads[j]).abs())
                        .fold(f64::MIN_POSITIVE, f64::max)
            };
            // The block's vectors are interchangeable, so the best of those left serves the row.
            let candidates = k..if k < own { k + 1 } else { columns.len() };
            let best = |i: usize| {
                candidates
                    .clone()
                    .map(|c| (share(&vectors[c], i), c, i))
                    .max_by(|a, b| a.0.total_cmp(&b.0))
            };
            let asked = structure.normalize[column].filter(|_| k >= own);
            let rows = asked.map_or(0..n1, |(row, _)| row..row + 1);
            let Some((size, chosen, row)) = rows.filter_map(best).find(|found| found.0 > 1e-9)
            else {
                let name = asked.map_or("any series", |(row, _)| &names[row]);
                return Err(Error::input(format!(
                    "relation {} cannot be normalised on {name}, whose coefficient is zero; choose another series or a lower rank",
                    column + 1
                )));
            };
            vectors.swap(k, chosen);
            eliminate(&mut vectors, k, row);
            pivots.push(row);
            if k >= own && size < NEAR_ZERO && block.space.dimension() > columns.len() {
                let (relation, on) = (column + 1, &names[row]);
                notes.push(Note::new("poor_normalization", format!("Relation {relation} is normalised on {on}, whose coefficient is near zero, so its other coefficients are inflated and unstable; normalise on another series.")));
            }
        }
        let unit = |row: &usize| (0..n1).map(|i| f64::from(i == *row)).collect();
        let free = block
            .space
            .intersection(&Subspace::span(n1, pivots.iter().map(unit).collect()).complement());
        for (k, &column) in columns.iter().enumerate().skip(own) {
            let value = structure.normalize[column].map_or(1.0, |(_, value)| value);
            (0..n1).for_each(|i| normal.beta[(i, column)] = value * vectors[k][i] + 0.0);
            (normal.pivots[column], normal.free[column]) = (pivots[k], free.clone());
        }
    }
    Ok(normal)
}
