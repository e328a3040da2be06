//! The series that an FCVAR makes of its errors.
//!
//! Every row depends on all before it. Short stretches are summed directly, and each finished
//! stretch is passed on to the next one of its length by a convolution, so that the cost is
//! n log² n and not n².

use lanes::fourier::{Fourier, Spectrum};
use nalgebra::{DMatrix, DVector, DVectorView};

use super::filtered::block_weights;
use super::likelihood::Point;

const STRETCH: usize = 128;

/// The transforms for paths of at most `rows` rows. Entry j serves stretches of `STRETCH << j`.
pub struct Ladder {
    rows: usize,
    steps: Vec<Fourier>,
}

impl Ladder {
    pub fn new(rows: usize) -> Self {
        let lengths = (0..).map(|j| STRETCH << j).take_while(|&length| length < rows);
        Self { rows, steps: lengths.map(|length| Fourier::new(2 * length)).collect() }
    }
}

/// `sum A_s (X_{t-s} - mu) = e_t`, with `A_0 = I`.
pub struct Recursion<'a> {
    ladder: &'a Ladder,
    mu: DVector<f64>,
    /// For entry (i, l) of `A`, at `i p + l`: its lags below `STRETCH`, the longest first.
    recent: Vec<Vec<f64>>,
    /// The same entries' spectra, for each step of the ladder.
    spectra: Vec<Vec<Spectrum>>,
}

impl<'a> Recursion<'a> {
    pub fn new(point: &Point, ladder: &'a Ladder) -> Self {
        let (map, p) = (point.residual_map(), point.mu.len());
        let blocks = block_weights(point.orders, point.lags(), ladder.rows.max(STRETCH));
        let entry = |at: usize| {
            let mut sum = vec![0.0; blocks[0].len()];
            for (block, weights) in blocks.iter().enumerate() {
                let coefficient = map[(at / p, block * p + at % p)];
                sum.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += coefficient * weight);
            }
            sum
        };
        let entries: Vec<Vec<f64>> = (0..p * p).map(entry).collect();
        let spectra = |step: &Fourier| entries.iter().map(|entry| step.spectrum(entry)).collect();
        Self {
            ladder,
            mu: point.mu.clone(),
            recent: entries
                .iter()
                .map(|entry| entry[1..STRETCH].iter().rev().copied().collect())
                .collect(),
            spectra: ladder.steps.iter().map(spectra).collect(),
        }
    }

    /// The rows that follow the first `known` of `start`, with those in front.
    pub fn path(&self, start: &DMatrix<f64>, known: usize, errors: &DMatrix<f64>) -> DMatrix<f64> {
        let (p, rows) = (self.mu.len(), known + errors.nrows());
        let mut path = DMatrix::from_fn(rows, p, |t, i| match t.checked_sub(known) {
            None => start[(t, i)] - self.mu[i],
            Some(t) => errors[(t, i)],
        });
        for first in (0..rows).step_by(STRETCH) {
            let end = rows.min(first + STRETCH);
            for t in first.max(known)..end {
                for (at, recent) in self.recent.iter().enumerate() {
                    let weights =
                        DVectorView::from_slice(&recent[STRETCH - 1 - (t - first)..], t - first);
                    path[(t, at / p)] -= weights.dot(&path.column(at % p).rows(first, t - first));
                }
            }
            if end == rows {
                break;
            }
            let step = (end / STRETCH).trailing_zeros() as usize;
            let (length, fourier) = (STRETCH << step, &self.ladder.steps[step]);
            let spectrum =
                |i: usize| fourier.spectrum(&path.as_slice()[i * rows..][end - length..end]);
            let finished: Vec<Spectrum> = (0..p).map(spectrum).collect();
            for (i, equation) in self.spectra[step].chunks_exact(p).enumerate() {
                let sums = fourier.convolve(equation.iter().zip(&finished));
                for t in end.max(known)..rows.min(end + length) {
                    path[(t, i)] -= sums[length + t - end];
                }
            }
        }
        for (mut series, &mu) in path.column_iter_mut().zip(&self.mu) {
            series.add_scalar_mut(mu);
        }
        path
    }
}
