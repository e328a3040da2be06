//! One sample of the system in each lane, with the triangular factor of its design.

use lanes::Lanes;
use lanes::linalg::View;
use resample::{Control, Result};

use super::qr::factor_by_blocks;

/// A QR pivot with less of its column's length than this is rounding noise.
pub const SMALLEST_QR_RATIO: f64 = 1e-12;

/// The sizes of a design. Its columns are `Z2` (fixed terms, then the differences at lags 1 to
/// `lags - 1`), `Z1` (levels, then restricted fixed terms) and `Z0`.
#[derive(Debug, Clone, Copy)]
pub struct Layout {
    pub series: usize,
    pub lags: usize,
    /// Rows of the design: those of the data less `lags`.
    pub nobs: usize,
    /// Fixed terms in `Z2`.
    pub fixed2: usize,
    /// Fixed terms in `Z1`.
    pub fixed1: usize,
}

impl Layout {
    /// Rows of the data.
    #[inline]
    pub fn rows(self) -> usize {
        self.nobs + self.lags
    }

    /// Fails unless there is memory for so many more copies of the series and the fixed terms.
    pub fn check_memory(self, copies: usize) -> Result<()> {
        resample::limits::check_memory(copies * self.rows() * (self.series + self.fixed()))
    }

    /// Roughly the multiply-adds of a rank statistic, from the factor on.
    pub fn rank_cost(self) -> f64 {
        20.0 * (self.series as f64).powi(3) + 2000.0
    }

    #[inline]
    pub fn fixed(self) -> usize {
        self.fixed2 + self.fixed1
    }

    /// Columns of all Gammas.
    #[inline]
    pub fn lagged_changes(self) -> usize {
        self.series * (self.lags - 1)
    }

    /// Columns of `Z2`.
    #[inline]
    pub fn n2(self) -> usize {
        self.fixed2 + self.lagged_changes()
    }

    /// Columns of `Z1`, and rows of beta.
    #[inline]
    pub fn n1(self) -> usize {
        self.series + self.fixed1
    }

    #[inline]
    pub fn regressors(self) -> usize {
        self.n2() + self.n1()
    }

    #[inline]
    pub fn columns(self) -> usize {
        self.regressors() + self.series
    }

    /// The first column of the differences at `lag`; lag 0 is `Z0`.
    #[inline]
    pub fn difference_column(self, lag: usize) -> usize {
        if lag == 0 { self.regressors() } else { self.fixed2 + (lag - 1) * self.series }
    }

    /// The column of fixed term `j`, counting the unrestricted ones first.
    #[inline]
    pub fn fixed_column(self, j: usize) -> usize {
        if j < self.fixed2 { j } else { self.n2() + self.series + j - self.fixed2 }
    }
}

/// Paths of the series and the factor of their design. All matrices are row-major.
#[derive(Clone)]
pub struct Sample<V> {
    pub layout: Layout,
    /// A row for each row of the data, unless only the moments are wanted and the path is streamed.
    pub levels: Vec<V>,
    /// Row t is row t of `levels` less row t - 1; row 0 is zero.
    pub differences: Vec<V>,
    /// The lower-triangular `L` for which `L L'` is the design's `Z'Z`.
    pub factor: Vec<V>,
    /// Room for a block of weighted rows; empty until one is needed.
    pub block: Vec<V>,
}

impl<V: Lanes> Sample<V> {
    pub fn new(layout: Layout) -> Self {
        Self::holding(layout, layout.rows())
    }

    /// A sample with room for at most `rows` rows of the path.
    pub fn holding(layout: Layout, rows: usize) -> Self {
        let path = vec![V::zero(); rows.min(layout.rows()) * layout.series];
        let factor = vec![V::zero(); layout.columns().pow(2)];
        Self { layout, levels: path.clone(), differences: path, factor, block: Vec::new() }
    }

    pub fn is_whole(&self) -> bool {
        self.levels.len() == self.layout.rows() * self.layout.series
    }

    /// Writes row `t` of the design. `fixed` holds the fixed terms of all rows.
    #[inline(always)]
    pub fn design_row(&self, fixed: &[f64], t: usize, row: &mut [V]) {
        self.design_block::<1>(fixed, t, row.as_chunks_mut().0);
    }

    /// Writes `N` rows of the design from row `first`, a column at a time. Past the end, the last
    /// row repeats.
    #[inline(always)]
    pub fn design_block<const N: usize>(
        &self,
        fixed: &[f64],
        first: usize,
        columns: &mut [[V; N]],
    ) {
        let (layout, p) = (self.layout, self.layout.series);
        for at in 0..N {
            let t = (first + at).min(layout.nobs - 1);
            for j in 0..layout.fixed() {
                columns[layout.fixed_column(j)][at] = V::splat(fixed[t * layout.fixed() + j]);
            }
            let now = t + layout.lags;
            for (column, &level) in
                columns[layout.n2()..].iter_mut().zip(&self.levels[(now - 1) * p..][..p])
            {
                column[at] = level;
            }
            for lag in 0..layout.lags {
                let differences = &self.differences[(now - lag) * p..][..p];
                for (column, &difference) in
                    columns[layout.difference_column(lag)..].iter_mut().zip(differences)
                {
                    column[at] = difference;
                }
            }
        }
    }

    /// The whole factor. Its block `lij` loads `Zi` on the orthonormalised `Zj`.
    #[inline(always)]
    pub fn l(&self) -> View<'_, V> {
        let columns = self.layout.columns();
        View::new(&self.factor, columns, columns)
    }

    #[inline(always)]
    pub fn l22(&self) -> View<'_, V> {
        self.l().block(0, 0, self.layout.n2(), self.layout.n2())
    }

    #[inline(always)]
    pub fn l12(&self) -> View<'_, V> {
        self.l().block(self.layout.n2(), 0, self.layout.n1(), self.layout.n2())
    }

    /// `T S11 = L11 L11'`.
    #[inline(always)]
    pub fn l11(&self) -> View<'_, V> {
        let (n2, n1) = (self.layout.n2(), self.layout.n1());
        self.l().block(n2, n2, n1, n1)
    }

    #[inline(always)]
    pub fn l02(&self) -> View<'_, V> {
        self.l().block(self.layout.regressors(), 0, self.layout.series, self.layout.n2())
    }

    /// `T S01 = L01 L11'`.
    #[inline(always)]
    pub fn l01(&self) -> View<'_, V> {
        let layout = self.layout;
        self.l().block(layout.regressors(), layout.n2(), layout.series, layout.n1())
    }

    /// `L00 L00'` is T times the residual covariance of the unrestricted model.
    #[inline(always)]
    pub fn l00(&self) -> View<'_, V> {
        let (first, p) = (self.layout.regressors(), self.layout.series);
        self.l().block(first, first, p, p)
    }
}

impl Sample<f64> {
    /// Fills the factor by QR, with each row times its scale if there are any. Returns the smallest ratio of a pivot to its column's length, or 0
    /// if the sample overflows.
    pub fn factor_by_qr(
        &mut self,
        fixed: &[f64],
        scales: Option<&[f64]>,
        control: &Control,
    ) -> Result<f64> {
        let (nobs, columns) = (self.layout.nobs, self.layout.columns());
        let (layout, p) = (self.layout, self.layout.series);
        // Each column's first value, and the distance to the next.
        let mut sources = vec![(fixed, layout.fixed()); columns];
        for j in 0..layout.fixed() {
            sources[layout.fixed_column(j)].0 = &fixed[j..];
        }
        for i in 0..p {
            sources[layout.n2() + i] = (&self.levels[(layout.lags - 1) * p + i..], p);
            for lag in 0..layout.lags {
                let first = (layout.lags - lag) * p + i;
                sources[layout.difference_column(lag) + i] = (&self.differences[first..], p);
            }
        }
        let upper = factor_by_blocks(nobs, columns, control, &mut |rows, block| {
            let height = block.len() / columns;
            for (column, &(source, stride)) in block.chunks_exact_mut(height).zip(&sources) {
                for (to, t) in column.iter_mut().zip(rows.clone()) {
                    *to = source[t * stride];
                }
                if let Some(scales) = scales {
                    column.iter_mut().zip(&scales[rows.clone()]).for_each(|(to, by)| *to *= by);
                }
            }
        })?;
        // Column-major R is row-major L.
        self.factor.copy_from_slice(upper.as_slice());
        let ratios = (0..columns).map(|j| upper[(j, j)] / upper.column(j).norm());
        Ok(ratios.map(|ratio| if ratio.is_finite() { ratio } else { 0.0 }).fold(1.0, f64::min))
    }
}
