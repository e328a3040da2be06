//! Kao's (1999) five statistics of the residuals of one regression with common slopes.

use lanes::Lanes;
use lanes::linalg::{View, cholesky, solve_lower_transposed, subtract_multiple};
use lanes::long_run::LongRunCovariance;
use models::model::Sample;

use super::design::{Room, add_moments};
use super::statistics::Statistics;

/// The last regressor's coefficient, and its t-value at so many degrees of freedom.
#[inline(always)]
fn solved<V: Lanes>(moments: &mut [V], size: usize, freedom: usize) -> (V, V) {
    cholesky(moments, size);
    let last = View::new(moments, size, size).block(size - 2, size - 2, 2, 2);
    (
        last.at(1, 0) / last.at(0, 0),
        last.at(1, 0) / last.at(1, 1) * V::splat((freedom as f64).sqrt()),
    )
}

impl Statistics<'_> {
    /// The common slopes, and the variance of the dependent change given the others, over its
    /// long-run counterpart.
    #[inline(always)]
    fn common_slopes<V: Lanes>(&self, samples: &[Sample<V>], room: &mut Room<V>) -> (Vec<V>, V) {
        let (p, m) = (self.members.columns.len(), self.members.regressors());
        let [mut levels, mut at_once, mut long_run] = [(); 3].map(|()| vec![V::zero(); p * p]);
        let mut covariance = LongRunCovariance::new(p);
        for (member, sample) in self.members.all.iter().zip(samples) {
            room.series.load(self.members, member, sample);
            room.regress_levels(&member.terms, p);
            add_moments(&mut levels, room.design.last(p));
            room.work.clear();
            (0..p).for_each(|j| room.work.extend_from_slice(room.series.change(j, 1)));
            covariance.estimate_by_lane(&room.work, V::splat(self.bandwidth_of(member) as f64));
            let count = V::splat((member.rows() - 1) as f64);
            for at in 0..p * p {
                at_once[at] += covariance.at_once(at / p, at % p) / count;
                long_run[at] += covariance.two_sided(at / p, at % p) / count;
            }
        }
        for moments in [&mut levels, &mut at_once, &mut long_run] {
            cholesky(moments, p);
        }
        let mut slopes = levels[m * p..][..m].to_vec();
        solve_lower_transposed(View::new(&levels, p, p).block(0, 0, m, m), &mut slopes);
        let ratio = at_once[p * p - 1] / long_run[p * p - 1];
        (slopes, ratio * ratio)
    }

    /// The Dickey-Fuller statistics rho and t, the same two for endogenous regressors, and the ADF.
    pub(super) fn kao<V: Lanes>(&self, samples: &[Sample<V>], room: &mut Room<V>) -> [V; 5] {
        V::enter(
            #[inline(always)]
            || {
                let (slopes, ratio) = self.common_slopes(samples, room);
                let (lags, nobs) = (self.members.sample.lags, self.members.sample.nobs);
                let (mut plain, mut augmented) =
                    ([V::zero(); 4], vec![V::zero(); (lags + 1).pow(2)]);
                for (member, sample) in self.members.all.iter().zip(samples) {
                    room.series.load(self.members, member, sample);
                    room.work.clear();
                    room.work.extend_from_slice(room.series.level(slopes.len(), 0));
                    for (j, &slope) in slopes.iter().enumerate() {
                        subtract_multiple(&mut room.work, slope, room.series.level(j, 0));
                    }
                    room.design.start(&member.terms, 0, member.rows());
                    room.design.push(&room.work);
                    room.design.factor();
                    room.design.residuals(&mut room.residuals);
                    for (order, sums) in [(1, &mut plain[..]), (lags, &mut augmented[..])] {
                        room.stack_dickey_fuller(order);
                        room.design.factor();
                        add_moments(sums, room.design.last(order + 1));
                    }
                }
                let (root, t) = solved(&mut plain, 2, nobs + samples.len() * (lags - 1));
                let adf = solved(&mut augmented, lags + 1, nobs - lags).1;
                let (units, of) = (samples.len() as f64, V::splat);
                let scaled = of(self.members.mean_rows()) * root;
                let shift = (of(1.5 * units) * ratio).sqrt();
                let spread = (of(0.5) / ratio + of(0.3) * ratio).sqrt();
                [
                    of((units / 10.2).sqrt()) * (scaled + of(3.0)),
                    of(1.25f64.sqrt()) * t + of((1.875 * units).sqrt()),
                    (scaled + of(3.0) * ratio)
                        * (of(units) / (of(3.0) + of(7.2) * ratio * ratio)).sqrt(),
                    (t + shift) / spread,
                    (adf + shift) / spread,
                ]
            },
        )
    }
}
