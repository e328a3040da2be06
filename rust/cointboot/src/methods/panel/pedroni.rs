//! Pedroni's (1999) seven statistics of the units' own residuals. None is standardised.

use lanes::Lanes;
use lanes::columns::long_dot;
use lanes::linalg::subtract_multiple;
use lanes::long_run::long_run_squares;
use models::model::Sample;

use super::design::Room;
use super::statistics::Statistics;

/// The sums over units behind one kind of test: Phillips and Perron's, or Dickey and Fuller's.
#[derive(Clone, Copy)]
struct Sums<V> {
    /// These three are weighted.
    squares: V,
    products: V,
    variance: V,
    t_values: V,
}

impl<V: Lanes> Sums<V> {
    #[inline(always)]
    fn add(&mut self, weight: V, squares: V, products: V, variance: V) {
        self.squares += weight * squares;
        self.products += weight * products;
        self.variance += weight * variance;
        self.t_values += products / (variance * squares).sqrt();
    }

    #[inline(always)]
    fn pooled_t(self, units: V) -> V {
        self.products / (self.variance / units * self.squares).sqrt()
    }
}

impl Statistics<'_> {
    /// The panel v, rho, PP and ADF statistics, and the group rho, PP and ADF statistics.
    pub(super) fn pedroni<V: Lanes>(&self, samples: &[Sample<V>], room: &mut Room<V>) -> [V; 7] {
        V::enter(
            #[inline(always)]
            || {
                let (zero, p, lags) =
                    (V::zero(), self.members.columns.len(), self.members.sample.lags);
                let empty = Sums { squares: zero, products: zero, variance: zero, t_values: zero };
                let (mut phillips, mut dickey, mut rho) = (empty, empty, zero);
                for (member, sample) in self.members.all.iter().zip(samples) {
                    let (rows, bandwidth) = (member.rows(), self.bandwidth_of(member));
                    let count = V::splat((rows - 1) as f64);
                    room.series.load(self.members, member, sample);
                    room.design.start(&[], 1, rows - 1);
                    (0..p).for_each(|j| room.design.push(room.series.change(j, 1)));
                    room.design.factor();
                    room.design.residuals(&mut room.work);
                    let weight = count / long_run_squares(&room.work, bandwidth);

                    room.regress_levels(&member.terms, p);
                    room.design.residuals(&mut room.residuals);
                    let (before, now) = (&room.residuals[..rows - 1], &room.residuals[1..]);
                    let (squares, cross) = (long_dot(before, before), long_dot(before, now));
                    room.work.copy_from_slice(now);
                    subtract_multiple(&mut room.work, cross / squares, before);
                    let long_run = long_run_squares(&room.work, bandwidth);
                    let excess = V::splat(0.5) * (long_run - long_dot(&room.work, &room.work));
                    let products = cross - squares - excess;
                    phillips.add(weight, squares, products, long_run / count);
                    rho += V::splat(rows as f64) * products / squares;

                    room.stack_dickey_fuller(lags);
                    room.design.factor();
                    let last = room.design.last(2);
                    let (level, left) = (last.at(0, 0), last.at(1, 1));
                    let variance = left * left / V::splat((rows - lags) as f64);
                    dickey.add(weight, level * level, level * last.at(1, 0), variance);
                }
                let (units, rows) =
                    (V::splat(samples.len() as f64), V::splat(self.members.mean_rows()));
                let root = units.sqrt();
                [
                    rows * rows * units * root / phillips.squares,
                    rows * root * phillips.products / phillips.squares,
                    phillips.pooled_t(units),
                    dickey.pooled_t(units),
                    rho / root,
                    phillips.t_values / root,
                    dickey.t_values / root,
                ]
            },
        )
    }
}
