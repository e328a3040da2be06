//! Longer lags on the same rows.
//!
//! A test that searches over lag orders must fit them all to one sample. Starting it after the longest
//! lag would cost rows, and so power. Instead the changes before the data begin are set to what the
//! deterministic terms predict, which keeps every invariance that those terms give.

use nalgebra::DMatrix;
use resample::{Control, Result};

use super::{Layout, LeastSquares, Model, Sample, System, Term};

impl System {
    /// This system with more lags, in the same coordinates. Its data start so many rows earlier.
    pub fn padded(&self, model: &Model, lags: usize, control: &Control) -> Result<Self> {
        let impulses = model.further_impulses(self.layout.lags, lags);
        let fixed2 = self.layout.fixed2 + impulses.len();
        let (layout, p) = (Layout { lags, fixed2, ..self.layout }, self.layout.series);
        layout.check_memory(3)?;
        let added = lags - self.layout.lags;
        let mut data = Sample::new(layout);
        data.levels[added * p..].copy_from_slice(&self.data.levels);
        data.differences[added * p..].copy_from_slice(&self.data.differences);
        let (terms, slopes) = self.deterministic_changes(model, control)?;
        for row in (1..=added).rev() {
            let time = row as isize - added as isize;
            for i in 0..p {
                let part = |j: usize| slopes[(j, i)] * model.term_at(terms[j], time);
                let change = (0..terms.len()).map(part).sum();
                data.differences[row * p + i] = change;
                data.levels[(row - 1) * p + i] = data.levels[row * p + i] - change;
            }
        }
        let fixed = self.fixed_with_impulses(&impulses);
        data.factor_by_qr(&fixed, self.scales.as_deref(), control)?;
        Ok(Self {
            layout,
            data,
            fixed,
            whiten: self.whiten.clone(),
            origin: self.origin.clone(),
            fixed_map: self.fixed_map.clone(),
            weakly_exogenous: self.weakly_exogenous.clone(),
            volatility: None,
            scales: self.scales.clone(),
            notes: Vec::new(),
        })
    }

    /// The fixed terms, with a dummy for each of these rows of the data after the unrestricted ones.
    pub fn fixed_with_impulses(&self, rows: &[usize]) -> Vec<f64> {
        let (layout, count) = (self.layout, self.layout.fixed());
        let mut fixed = Vec::with_capacity(layout.nobs * (count + rows.len()));
        for t in 0..layout.nobs {
            let (outside, inside) = self.fixed[t * count..][..count].split_at(layout.fixed2);
            let impulses = rows.iter().map(|&row| f64::from(row == t + layout.lags));
            fixed.extend(outside.iter().copied().chain(impulses).chain(inside.iter().copied()));
        }
        fixed
    }

    /// The unrestricted deterministic terms, and the regression of the changes on them.
    fn deterministic_changes(
        &self,
        model: &Model,
        control: &Control,
    ) -> Result<(Vec<Term>, DMatrix<f64>)> {
        let mut terms = model.terms(self.layout.lags).0;
        terms.retain(|term| {
            matches!(term, Term::Constant | Term::Trend | Term::Season(_) | Term::Shift(_))
        });
        // A break's jump says nothing of the changes before the sample.
        terms.extend(model.breaks.iter().map(|event| Term::Impulse(event.0)));
        let (p, count) = (self.layout.series, terms.len());
        let fit = LeastSquares::new(self.layout.rows() - 1, count, p, control, &mut |t, row| {
            for (value, &term) in row.iter_mut().zip(&terms) {
                *value = model.term_value(term, t + 1);
            }
            row[count..].copy_from_slice(&self.data.differences[(t + 1) * p..][..p]);
        })?;
        Ok((terms, fit.coefficients))
    }
}
