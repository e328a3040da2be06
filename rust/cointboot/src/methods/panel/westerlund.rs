//! Westerlund's (2007) tests of error correction, as Persyn and Westerlund's (2008) xtwest has them.

use lanes::Lanes;
use lanes::linalg::subtract_multiple;
use lanes::long_run::long_run_squares;
use models::model::Sample;

use super::design::Room;
use super::members::Member;
use super::statistics::Statistics;

/// The rows that the regression loses, plus its regressors other than the terms.
pub(super) fn taken(lags: usize, leads: usize, series: usize) -> usize {
    leads.saturating_add(lags).saturating_mul(series).saturating_add(lags + series)
}

impl Statistics<'_> {
    /// Solves the loaded unit's error-correction equation. Its own level is the last regressor.
    pub(super) fn error_correction<V: Lanes>(&self, member: &Member, room: &mut Room<V>) {
        let (lags, m) = (self.members.sample.lags, self.members.regressors());
        let Room { series, design, .. } = room;
        design.start(&member.terms, lags, series.rows - lags - self.leads);
        design.push_levels(series, m, lags - 1);
        (1..lags).for_each(|lag| design.push(series.change(m, lags - lag)));
        for first in 1..=lags + self.leads {
            (0..m).for_each(|j| design.push(series.change(j, first)));
        }
        design.push(series.level(m, lags - 1));
        design.push(series.change(m, lags));
        design.factor();
    }

    /// The root of the long-run variance that the unit's own past leaves, over that of its changes.
    #[inline(always)]
    fn ratio<V: Lanes>(&self, member: &Member, room: &mut Room<V>) -> V {
        let (lags, m, terms) = (self.members.sample.lags, self.members.regressors(), &member.terms);
        let Room { series, design, residuals, work } = room;
        design.coefficients(work);
        residuals.clear();
        residuals.extend_from_slice(series.change(m, lags));
        for (term, &weight) in terms.iter().zip(&*work) {
            for (residual, &value) in residuals.iter_mut().zip(&term[lags..]) {
                *residual -= weight * V::splat(value);
            }
        }
        for j in 0..m {
            subtract_multiple(residuals, work[terms.len() + j], series.level(j, lags - 1));
        }
        for lag in 1..lags {
            subtract_multiple(
                residuals,
                work[terms.len() + m + lag - 1],
                series.change(m, lags - lag),
            );
        }
        subtract_multiple(residuals, work[work.len() - 1], series.level(m, lags - 1));

        let (bandwidth, count) = (self.bandwidth_of(member), (series.rows - 1) as f64);
        work.clear();
        work.extend_from_slice(series.change(m, 1));
        if member.model.deterministic.powers() == 2 {
            let mean =
                (series.level(m, series.rows - 1)[0] - series.level(m, 0)[0]) / V::splat(count);
            work.iter_mut().for_each(|change| *change -= mean);
        }
        let ratio = long_run_squares(residuals, bandwidth) / long_run_squares(work, bandwidth);
        (ratio * V::splat(count / residuals.len() as f64)).sqrt()
    }

    /// Gt, Ga, Pt and Pa. Each unit's t-value goes into its column of `out`.
    pub(super) fn westerlund<V: Lanes>(
        &self,
        samples: &[Sample<V>],
        room: &mut Room<V>,
        out: &mut [V],
    ) -> [V; 4] {
        V::enter(
            #[inline(always)]
            || {
                let [mut gt, mut ga, mut products, mut squares, mut variance] = [V::zero(); 5];
                let (units, mut mean_freedom) = (V::splat(samples.len() as f64), V::zero());
                for (at, (member, sample)) in self.members.all.iter().zip(samples).enumerate() {
                    room.series.load(self.members, member, sample);
                    self.error_correction(member, room);
                    let ratio = self.ratio(member, room);
                    let (last, freedom) = (room.design.last(2), V::splat(room.design.freedom()));
                    let (level, product, left) =
                        (last.at(0, 0), last.at(1, 0), last.at(1, 1) / ratio);
                    out[self.unit(at) + 2] = room.design.t_value();
                    gt += out[self.unit(at) + 2];
                    ga += freedom * product / (level * ratio);
                    products += level * product / ratio;
                    squares += level * level;
                    variance += left * left / (freedom * units);
                    mean_freedom += freedom / units;
                }
                let pooled = products / squares;
                [
                    gt / units,
                    ga / units,
                    pooled * (squares / variance).sqrt(),
                    mean_freedom * pooled,
                ]
            },
        )
    }
}
