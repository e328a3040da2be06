//! Longer lags on the same rows.
//!
//! A test that searches over lag orders must fit them all to one sample. Starting it after the longest
//! lag would cost rows, and so power. Instead the changes before the data begin are set to what the
//! deterministic terms predict, which keeps every invariance that those terms give.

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
        let earlier = self.deterministic_changes(model, 1 - added as isize..1, control)?;
        data.differences[p..][..added * p].copy_from_slice(&earlier);
        for at in (0..added * p).rev() {
            data.levels[at] = data.levels[at + p] - data.differences[at + p];
        }
        let fixed = self.fixed_with_impulses(&impulses);
        data.factor_by_qr(&fixed, self.scales.as_deref(), control)?;
        Ok(self.with_design(data, fixed))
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

    /// The changes at some dates, row-major, as the unrestricted deterministic terms predict them.
    pub(super) fn deterministic_changes(
        &self,
        model: &Model,
        dates: impl Iterator<Item = isize>,
        control: &Control,
    ) -> Result<Vec<f64>> {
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
        let change = |date: isize, i: usize| -> f64 {
            (0..count).map(|j| fit.coefficients[(j, i)] * model.term_at(terms[j], date)).sum()
        };
        Ok(dates.flat_map(|date| (0..p).map(move |i| change(date, i))).collect())
    }
}
