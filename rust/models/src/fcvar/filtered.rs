//! The FCVAR's regressors at given orders d and b, and their moments.
//!
//! With `D = 1 - L` and `Lb = 1 - D^b`, the blocks of columns are those of a VECM's design:
//! `D^d Lb^i X` for each Gamma, then `D^(d-b) Lb X`, then `D^d X`. The same filters of a constant
//! follow, a column each, so that the level parameter can be changed in the moments alone.

use lanes::fourier::{Fourier, Spectrum, padded_size};
use nalgebra::{DMatrix, DVector};

use crate::kernels::filter::weights;

/// What all samples of one model share.
pub struct Frame {
    fourier: Fourier,
    /// The first rows, which only feed the filters.
    pub initial: usize,
    /// Whether there is a level parameter.
    pub mean: bool,
}

impl Frame {
    pub fn new(rows: usize, initial: usize, mean: bool) -> Self {
        Self { fourier: Fourier::new(padded_size(rows)), initial, mean }
    }
}

/// One sample, in working coordinates.
pub struct Series<'a> {
    pub frame: &'a Frame,
    pub values: DMatrix<f64>,
    /// Taken off before filtering: the first row, or zero without a level parameter.
    pub origin: DVector<f64>,
    /// The widest range of a series.
    pub range: f64,
    spectra: Vec<Spectrum>,
}

/// The weights of each block's filter.
pub fn block_weights((d, b): (f64, f64), lags: usize, length: usize) -> Vec<Vec<f64>> {
    let less = |x: &[f64], y: &[f64]| x.iter().zip(y).map(|(x, y)| x - y).collect::<Vec<f64>>();
    let mut powers: Vec<_> = (0..lags).map(|j| weights(d + j as f64 * b, length)).collect();
    let (change, mut blocks) = (powers[0].clone(), Vec::new());
    while powers.len() > 1 {
        powers = powers.windows(2).map(|pair| less(&pair[0], &pair[1])).collect();
        blocks.push(powers[0].clone());
    }
    blocks.extend([less(&weights(d - b, length), &change), change]);
    blocks
}

impl<'a> Series<'a> {
    pub fn new(frame: &'a Frame, values: DMatrix<f64>) -> Self {
        let origin = values.row(0).transpose() * f64::from(frame.mean);
        let spectrum =
            |i: usize| frame.fourier.spectrum(values.column(i).add_scalar(-origin[i]).as_slice());
        let range =
            values.column_iter().map(|series| series.max() - series.min()).fold(1.0, f64::max);
        Self { frame, spectra: (0..values.ncols()).map(spectrum).collect(), values, origin, range }
    }

    pub fn count(&self) -> usize {
        self.values.ncols()
    }

    pub fn nobs(&self) -> usize {
        self.values.nrows() - self.frame.initial
    }

    /// The columns, without the initial rows.
    pub fn columns(&self, orders: (f64, f64), lags: usize) -> DMatrix<f64> {
        let (rows, first, fourier) = (self.values.nrows(), self.frame.initial, &self.frame.fourier);
        let blocks = block_weights(orders, lags, rows);
        let width = blocks.len() * (self.count() + 1);
        let mut values = Vec::with_capacity(self.nobs() * width);
        for weights in &blocks {
            let filter = fourier.spectrum(weights);
            for series in &self.spectra {
                values.extend(&fourier.convolve([(&filter, series)])[first..rows]);
            }
        }
        for mut weights in blocks {
            for t in 1..rows {
                weights[t] += weights[t - 1];
            }
            values.extend(&weights[first..]);
        }
        DMatrix::from_vec(self.nobs(), width, values)
    }

    pub fn moments(&self, orders: (f64, f64), lags: usize) -> Moments {
        let columns = self.columns(orders, lags);
        let mut matrix = DMatrix::zeros(columns.ncols(), columns.ncols());
        for i in 0..columns.ncols() {
            for j in 0..=i {
                matrix[(i, j)] = columns.column(i).dot(&columns.column(j));
                matrix[(j, i)] = matrix[(i, j)];
            }
        }
        Moments { orders, lags, matrix }
    }
}

/// The products of [`Series::columns`].
pub struct Moments {
    pub orders: (f64, f64),
    pub lags: usize,
    pub matrix: DMatrix<f64>,
}

impl Moments {
    /// Those of a model with no more lags.
    pub fn shortened(&self, lags: usize) -> Self {
        let blocks = self.lags + 1;
        let series = self.matrix.nrows() / blocks - 1;
        let kept = || (0..lags - 1).chain([blocks - 2, blocks - 1]);
        let own = kept().flat_map(|block| block * series..(block + 1) * series);
        let places: Vec<usize> = own.chain(kept().map(|block| blocks * series + block)).collect();
        let entry = |i: usize, j: usize| self.matrix[(places[i], places[j])];
        Self {
            orders: self.orders,
            lags,
            matrix: DMatrix::from_fn(places.len(), places.len(), entry),
        }
    }
}
