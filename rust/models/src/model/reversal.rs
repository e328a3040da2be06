//! A system backwards in time.
//!
//! A row of the reversed design explains the change of one date by the level of that date and the
//! changes after it. The row has that date's weight, season, dummies and regressors.

use resample::{Control, Result};

use super::{Layout, Model, Sample, System, Term, extend_basis};

impl System {
    /// This system on its rows in reverse, in the same coordinates, with at least its own `lags`.
    /// Further lags are padded as in [`Self::padded`].
    pub fn reversed(&self, model: &Model, lags: usize, control: &Control) -> Result<Self> {
        let (own, p) = (self.layout, self.layout.series);
        own.check_memory(3)?;
        let (outside, inside) = reversed_terms(model, own, lags);
        let mut basis = Vec::new();
        let [fixed2, fixed1] = [outside, inside].map(|terms| {
            let dates = || (1..=own.nobs).rev();
            let column = |&term: &Term| dates().map(|date| model.term_value(term, date)).collect();
            terms.iter().filter(|term| extend_basis(&mut basis, column(term))).count()
        });
        let (layout, root) = (Layout { lags, fixed2, fixed1, ..own }, (own.nobs as f64).sqrt());
        let row = |t: usize| basis.iter().skip(t).step_by(own.nobs).map(|value| value * root);
        let fixed: Vec<f64> = (0..own.nobs).flat_map(row).collect();

        let (mut data, added) = (Sample::new(layout), lags - own.lags);
        let dates = (own.rows()..own.rows() + added).rev().map(|date| date as isize);
        let coming = self.deterministic_changes(model, dates, control)?;
        for (to, change) in data.differences[p..].iter_mut().zip(coming) {
            *to = -change;
        }
        data.reverse(&self.data, added);
        // The first dates have no residual going forwards, and take the weight of the next that has.
        let scales = self.scales.as_ref().map(|scales| {
            (1..=own.nobs)
                .rev()
                .map(|date| scales[date.saturating_sub(own.lags)])
                .collect::<Vec<_>>()
        });
        data.factor_by_qr(&fixed, scales.as_deref(), control)?;
        Ok(Self { scales, ..self.with_design(data, fixed) })
    }
}

impl<V: lanes::Lanes> Sample<V> {
    /// Takes the last rows of a whole `path`, in reverse, after `added` rows whose changes it keeps.
    #[inline(always)]
    pub fn reverse(&mut self, path: &Self, added: usize) {
        let p = self.layout.series;
        let rows = path.levels.chunks_exact(p).rev();
        for (to, from) in self.levels[added * p..].chunks_exact_mut(p).zip(rows) {
            to.copy_from_slice(from);
        }
        let rows = path.differences.chunks_exact(p).rev();
        for (to, from) in self.differences[(added + 1) * p..].chunks_exact_mut(p).zip(rows) {
            for i in 0..p {
                to[i] = -from[i];
            }
        }
        for at in (0..added * p).rev() {
            self.levels[at] = self.levels[at + p] - self.differences[at + p];
        }
    }
}

/// The terms outside the relations and inside. The rows that echo a break now come before it, and so
/// do those of an outlier whose echoes have dummies.
fn reversed_terms(model: &Model, own: Layout, lags: usize) -> (Vec<Term>, Vec<Term>) {
    let (mut outside, inside) = model.terms(own.lags);
    outside.retain(|term| !matches!(term, Term::Impulse(_)));
    let echoes = model.breaks.iter().flat_map(|event| (event.0 + 1).saturating_sub(lags)..=event.0);
    let outliers = Vec::from_iter(model.outliers.iter().map(|event| event.0));
    let has_echoes = |&&row: &&usize| (row..row + own.lags).all(|row| outliers.contains(&row));
    let mirrored =
        outliers.iter().filter(has_echoes).flat_map(|&row| (row + 1).saturating_sub(own.lags)..row);
    outside.extend(echoes.chain(outliers.iter().copied()).chain(mirrored).map(Term::Impulse));
    (outside, inside)
}
