//! The residuals of a regression with a break, as the break moves back a row at a time.
//!
//! The residuals are never formed. They are a weighted sum of a few columns, so each of their
//! autocovariances is a quadratic form in the weights, and moving the break changes that form by
//! one row. The cost of a date does not grow with the length of the sample.

use lanes::Lanes;
use lanes::columns::{gram_schmidt, long_dot};
use lanes::linalg::{View, cholesky, dot, solve_lower, solve_lower_transposed, subtract_multiple};
use models::kernels::dickey_fuller::Lag;

/// Moments that cancel to less than this share of their size have too few digits left.
const SMALLEST_SHARE: f64 = 1e-10;

/// The products of the columns at one lag, as the packed lower triangle of a quadratic form.
struct Form<V> {
    entries: Vec<V>,
    /// The first row of the new regime that the entries stand for.
    start: usize,
}

pub(super) struct Residuals<V> {
    pub rows: usize,
    /// The number of columns, and of the leading ones whose coefficients shift.
    width: usize,
    shifting: usize,
    /// The regressors and last the dependent series, one after another. The caller fills them.
    pub columns: Vec<V>,
    /// The same, orthonormal and by row, and then a row of zeros that stands for all outside.
    by_row: Vec<V>,
    lower: Vec<V>,
    /// By lag. Each is brought up to date only when it is read, always by the same steps.
    forms: Vec<Form<V>>,
    forms_begun: usize,
    start: usize,
    /// Of the columns, and then of the shifting ones in the new regime.
    weights: Vec<V>,
    weight_products: Vec<V>,
    /// As many as have been reached at this date.
    pub lags: Vec<Lag<V>>,
}

/// Where row `i` of a packed lower triangle begins.
fn packed(i: usize) -> usize {
    i * (i + 1) / 2
}

impl<V: Lanes> Residuals<V> {
    pub fn new(rows: usize, width: usize, shifting: usize) -> Self {
        let zeros = |length| vec![V::zero(); length];
        Self {
            rows,
            width,
            shifting,
            columns: zeros(rows * width),
            by_row: zeros((rows + 1) * width),
            lower: zeros(width * width),
            forms: Vec::new(),
            forms_begun: 0,
            start: rows,
            weights: zeros(width + shifting),
            weight_products: zeros(packed(width + shifting)),
            lags: Vec::new(),
        }
    }

    /// Starts on the sample that is in `columns`.
    #[inline(always)]
    pub fn begin(&mut self) {
        gram_schmidt(&mut self.columns, self.rows, &mut self.lower);
        for (i, column) in self.columns.chunks_exact(self.rows).enumerate() {
            for (row, &value) in self.by_row.chunks_exact_mut(self.width).zip(column) {
                row[i] = value;
            }
        }
        self.forms_begun = 0;
    }

    /// Fits the regression whose new regime begins in row `start`, which must fall from call to
    /// call. A lane in which it is singular or exact gets NaN.
    #[inline(always)]
    pub fn fit(&mut self, start: usize) {
        self.start = start;
        self.update(0);
        let (width, count, half) = (self.width, self.shifting, V::splat(0.5));
        // An entry off the diagonal is twice the columns' inner product.
        let form = &self.forms[0].entries;
        let (weights, shifts) = self.weights.split_at_mut(width);
        for i in 0..count {
            let row = &form[packed(width + i)..];
            for j in 0..=i {
                let own = if j == i { row[width + j] } else { half * row[width + j] };
                let explained = dot(&row[..width - 1], &form[packed(width + j)..]);
                self.lower[i * count + j] = (half * half).neg_mul_add(explained, own);
            }
            shifts[i] = -half * row[width - 1];
        }
        let mut share = cholesky(&mut self.lower, count);
        let lower = View::new(&self.lower, count, count);
        solve_lower(lower, shifts, 1);
        let unexplained = V::splat(1.0) - dot(shifts, shifts);
        share = V::select_lt(share, unexplained, share, unexplained);
        solve_lower_transposed(lower, shifts);
        weights.fill(V::zero());
        for (i, &shift) in shifts.iter().enumerate() {
            subtract_multiple(weights, half * shift, &form[packed(width + i)..]);
        }
        weights[width - 1] =
            V::select_lt(V::splat(SMALLEST_SHARE), share, V::splat(1.0), V::splat(f64::NAN));
        for (i, &weight) in self.weights.iter().enumerate() {
            for (to, &other) in
                self.weight_products[packed(i)..][..=i].iter_mut().zip(&self.weights)
            {
                *to = weight * other;
            }
        }
        self.lags.clear();
    }

    /// Extends `lags` up to `lag`, which is below the number of rows.
    #[inline(always)]
    pub fn reach(&mut self, lag: usize) {
        while self.lags.len() <= lag {
            let next = self.lags.len();
            self.update(next);
            let products = long_dot(&self.weight_products, &self.forms[next].entries);
            self.lags.push(Lag {
                products,
                head: self.at(next),
                tail: self.at(self.rows - 1 - next),
            });
        }
    }

    #[inline(always)]
    fn at(&self, t: usize) -> V {
        let row = &self.by_row[t * self.width..][..self.width];
        let common = dot(row, &self.weights);
        if t < self.start { common } else { common + dot(row, &self.weights[self.width..]) }
    }

    /// Sets the form at the next lag to that of a new regime with no rows.
    fn begin_form(&mut self) {
        V::enter(
            #[inline(always)]
            || {
                let (rows, lag) = (self.rows, self.forms_begun);
                if lag == self.forms.len() {
                    self.forms.push(Form { entries: self.weight_products.clone(), start: rows });
                }
                let form = &mut self.forms[lag];
                form.entries.fill(V::zero());
                form.start = rows;
                for (i, a) in self.columns.chunks_exact(rows).enumerate() {
                    for (j, b) in self.columns.chunks_exact(rows).enumerate() {
                        form.entries[packed(i.max(j)) + i.min(j)] += long_dot(a, &b[lag..]);
                    }
                }
                self.forms_begun += 1;
            },
        )
    }

    /// Moves into the new regime the rows that the form at `lag` still lacks.
    #[inline(always)]
    fn update(&mut self, lag: usize) {
        if lag == self.forms_begun {
            self.begin_form();
        }
        let (rows, width, form) = (self.rows, self.width, &mut self.forms[lag]);
        while form.start > self.start {
            form.start -= 1;
            let t = form.start;
            let now = &self.by_row[t * width..][..width];
            let before = &self.by_row[t.checked_sub(lag).unwrap_or(rows) * width..][..width];
            let after = &self.by_row[(t + lag).min(rows) * width..][..width];
            for i in 0..self.shifting {
                let entries = &mut form.entries[packed(width + i)..][..=width + i];
                for j in 0..width {
                    entries[j] = now[i].mul_add(before[j] + after[j], entries[j]);
                }
                for j in 0..i {
                    entries[width + j] += now[i].mul_add(after[j], after[i] * now[j]);
                }
                entries[width + i] = now[i].mul_add(after[i], entries[width + i]);
            }
        }
    }
}
