//! Maximises `ln det(I + Q C' C Q')` over vectors in given subspaces, where the rows of `Q` are an
//! orthonormal basis of the vectors' span. The likelihood has that form where all columns of alpha
//! have the same restrictions.
//!
//! Given the other vectors, the best for one block solve an eigenvalue problem. Cycling through the
//! blocks is the switching algorithm (Johansen 1995, section 7.2), which never lowers the likelihood.

use std::ops::Range;

use lanes::Lanes;
use lanes::eigen::jacobi_svd;
use lanes::linalg::{View, cholesky, dot, orthonormalize_rows, solve_lower, subtract_multiple};

use super::climb::Sweeps;

/// A direction with a smaller squared length outside the other vectors' span adds nothing to it.
const INSIDE: f64 = 1e-18;

/// A block's rows among the bases of the subspaces, and among the vectors.
#[derive(Clone)]
pub(super) struct Slot {
    pub basis: Range<usize>,
    pub vectors: Range<usize>,
    /// Whether its subspace holds all the other vectors. Its own are then kept orthogonal to them:
    /// any multiple of those could be added, and switching crawls when vectors are nearly parallel.
    pub encloses: bool,
}

/// The problem in each lane. Its matrices are row-major, and `size` wide unless said.
pub(super) struct Problem<V> {
    size: usize,
    equations: usize,
    pub c: Vec<V>,
    /// An orthonormal basis of each block's subspace.
    pub bases: Vec<V>,
    pub vectors: Vec<V>,
    /// Orthonormal rows: the vectors held fixed, then the new directions of one block.
    frame: Vec<V>,
    /// For each new direction, the vector of the block's subspace that it is the residual of.
    sources: Vec<V>,
    /// `C` times the rows of `frame`, each `equations` wide.
    images: Vec<V>,
    square: Vec<V>,
    rotated: Vec<V>,
    values: Vec<V>,
    /// Three earlier states of `vectors`.
    history: [Vec<V>; 3],
}

impl<V: Lanes> Problem<V> {
    pub fn new(size: usize, equations: usize, directions: usize, rank: usize) -> Self {
        let zeros = |rows: usize| vec![V::zero(); rows * size];
        Self {
            size,
            equations,
            c: zeros(equations),
            bases: zeros(directions),
            vectors: zeros(rank),
            frame: zeros(rank + size),
            sources: zeros(size),
            images: zeros(rank + size),
            square: zeros(size),
            rotated: zeros(size),
            values: zeros(1),
            history: [zeros(rank), zeros(rank), zeros(rank)],
        }
    }

    /// Finds the best vectors of `slot`, given those in the ranges `held`. Returns the determinant.
    pub fn solve_block(&mut self, slot: &Slot, held: [Range<usize>; 2]) -> V {
        V::enter(
            #[inline(always)]
            || {
                let (n, m, s, one) = (self.size, self.equations, slot.basis.len(), V::splat(1.0));
                let mut fixed = 0;
                for j in held.into_iter().flatten() {
                    self.frame[fixed * n..][..n].copy_from_slice(&self.vectors[j * n..][..n]);
                    fixed += 1;
                }
                orthonormalize_rows(&mut self.frame, fixed, n);
                for j in 0..s {
                    let (done, rest) = self.frame.split_at_mut((fixed + j) * n);
                    let (earlier, source) = self.sources.split_at_mut(j * n);
                    let (row, source) = (&mut rest[..n], &mut source[..n]);
                    source.copy_from_slice(&self.bases[(slot.basis.start + j) * n..][..n]);
                    row.copy_from_slice(source);
                    for i in 0..fixed + j {
                        let weight = dot(row, &done[i * n..]);
                        subtract_multiple(row, weight, &done[i * n..]);
                        if i >= fixed {
                            subtract_multiple(source, weight, &earlier[(i - fixed) * n..]);
                        }
                    }
                    let square = dot(row, row);
                    let scale = V::select_lt(
                        square,
                        V::splat(INSIDE),
                        V::zero(),
                        square.sqrt() * (one / square),
                    );
                    for (value, source) in row.iter_mut().zip(source) {
                        (*value, *source) = (*value * scale, *source * scale);
                    }
                }
                for j in 0..fixed + s {
                    for i in 0..m {
                        self.images[j * m + i] = dot(&self.c[i * n..][..n], &self.frame[j * n..]);
                    }
                }

                // Partial out the vectors held: with `Y` their images, divide by the root of `I + Y' Y`.
                let (images, new) = self.images.split_at_mut(fixed * m);
                let mut determinant = one;
                if fixed > 0 {
                    for i in 0..m {
                        for j in 0..=i {
                            let mut sum = V::splat(f64::from(i == j));
                            for k in 0..fixed {
                                sum = images[k * m + i].mul_add(images[k * m + j], sum);
                            }
                            self.square[i * m + j] = sum;
                        }
                    }
                    cholesky(&mut self.square, m);
                    for i in 0..m {
                        determinant *= self.square[i * m + i] * self.square[i * m + i];
                    }
                    for j in 0..s {
                        solve_lower(View::new(&self.square, m, m), &mut new[j * m..][..m], 1);
                    }
                }
                // The rotations work on the shorter side.
                let by_direction = s <= m;
                for j in 0..s {
                    for i in 0..m {
                        self.rotated[if by_direction { j * m + i } else { i * s + j }] =
                            new[j * m + i];
                    }
                }
                jacobi_svd(&mut self.rotated, s.max(m), &mut self.values[..s.min(m)]);
                for (k, at) in slot.vectors.clone().enumerate() {
                    determinant *= one + self.values[k];
                    let (vector, found) = (&mut self.vectors[at * n..][..n], &mut self.square[..n]);
                    found.fill(V::zero());
                    for j in 0..s {
                        let weight = if by_direction {
                            dot(&new[j * m..][..m], &self.rotated[k * m..])
                        } else {
                            self.rotated[k * s + j]
                        };
                        let direction = if slot.encloses {
                            &self.frame[(fixed + j) * n..]
                        } else {
                            &self.sources[j * n..]
                        };
                        subtract_multiple(found, weight, direction);
                    }
                    // Of unit length, and on the side of the vector that it replaces.
                    let scale = (one / dot(found, found).sqrt()).copysign(dot(found, vector));
                    for (to, &from) in vector.iter_mut().zip(&*found) {
                        *to = from * scale;
                    }
                }
                determinant
            },
        )
    }
}

impl<V: Lanes> Sweeps<V> for Problem<V> {
    type Plan = [Slot];

    #[inline(always)]
    fn sweep(&mut self, slots: &[Slot]) -> V {
        let (rank, mut determinant) = (self.vectors.len() / self.size, V::zero());
        for slot in slots {
            determinant = self.solve_block(slot, [0..slot.vectors.start, slot.vectors.end..rank]);
        }
        determinant
    }

    #[inline(always)]
    fn states(&mut self) -> (&mut [V], &mut [Vec<V>; 3]) {
        (&mut self.vectors, &mut self.history)
    }

    /// The first block is found afresh in each sweep, so only the later ones have a path.
    #[inline(always)]
    fn moving(&self, slots: &[Slot]) -> Range<usize> {
        slots[0].vectors.end * self.size..self.vectors.len()
    }
}
