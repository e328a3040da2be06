//! The samples of a whole panel.

use lanes::Lanes;
use models::estimate::LongRun;
use models::estimate::restricted::Estimator;
use models::generate::vecm::{Unit, pool_drifts};
use models::kernels::{Moments, SMALLEST_PIVOT_RATIO};
use models::model::{SMALLEST_QR_RATIO, Sample};
use resample::note::Note;
use resample::shocks::{BLOCK, weights_by_date};
use resample::{Generator, Kind, Purpose, Scheme, Streams};

use super::members::{Members, by_unit};
use crate::{Bootstrap, Control, Error, Result, Weighting};

/// A sample of each member, in its own working coordinates.
pub(super) struct Units;

impl Kind for Units {
    type Sample<V: Lanes> = Vec<Sample<V>>;
}

/// The long run of the units that generate the samples.
#[derive(Clone, Copy)]
pub(super) enum Null<'a> {
    Rank(usize),
    /// Rank 0, without the drift that the highest of the terms would give, as in a single ADF test.
    UnitRoot,
    /// The estimator of each member's known relation. These samples have no factor.
    Relations(&'a [Estimator]),
}

pub(super) struct Samples<'a> {
    members: &'a Members,
    units: Vec<Unit>,
    /// Empty if only the paths are wanted.
    moments: Vec<Moments<'a>>,
    scheme: Scheme,
    streams: Streams,
    control: &'a Control,
}

impl Members {
    pub fn data(&self) -> Vec<Sample<f64>> {
        self.all.iter().map(|member| member.system.data.clone()).collect()
    }
}

impl<'a> Samples<'a> {
    pub fn new(
        members: &'a Members,
        null: Null,
        options: &Bootstrap,
        control: &'a Control,
    ) -> Result<Self> {
        let key = if let Null::Rank(rank) = null { rank as u64 } else { 0 };
        let weighting = (members.all.len() > 1 && !matches!(null, Null::Relations(_)))
            .then_some(Weighting::Adaptive);
        let fit = |at: usize| {
            let (member, lags) = (&members.all[at], members.sample.lags);
            let long_run = match null {
                Null::Rank(rank) => LongRun::Rank(rank),
                Null::UnitRoot => LongRun::Rank(0),
                Null::Relations(estimators) => LongRun::Restricted(&estimators[at]),
            };
            // Counted so, a panel of one unit has the draws of the single test.
            let dates = (0..member.rows()).map(|row| (member.first + row).saturating_sub(lags));
            // Unweighted, a fit takes too much of the volatile rows, in all units alike.
            let (model, mut system) =
                (member.model.clone().weighting(weighting), member.system.clone());
            system.adapt(&model, long_run, control)?;
            let (own, key) = ((&model, &system), key + ((at as u64) << 8));
            Unit::new(own, long_run, &Vec::from_iter(dates), key, options, control).map_err(
                |error| {
                    let Error::Input(text) = error else { return error };
                    Error::input(format!("in unit {}, {text}", member.name))
                },
            )
        };
        let mut units =
            control.map(members.all.len(), &fit)?.into_iter().collect::<Result<Vec<_>>>()?;
        match null {
            Null::UnitRoot => units.iter_mut().for_each(|unit| unit.shrink_drift(0.0)),
            _ if units.len() > 1 => pool_drifts(&mut units),
            _ => {}
        }
        for unit in &mut units {
            unit.notes.retain(|note| note.kind() != "partial_bias_correction");
        }
        let factored = members.all.iter().filter(|_| !matches!(null, Null::Relations(_)));
        Ok(Self {
            members,
            units,
            moments: factored.map(|member| Moments::new(&member.system)).collect(),
            scheme: options.scheme,
            streams: Streams::new(options.seed, Purpose::Test, key),
            control,
        })
    }

    fn paths<V: Lanes>(&self, first: u64, samples: &mut [Sample<V>], weights: &mut [V]) {
        weights_by_date(self.scheme, self.streams, first, weights);
        V::enter(
            #[inline(always)]
            || {
                for (unit, sample) in self.units.iter().zip(samples) {
                    unit.path(weights, sample, 0);
                }
            },
        )
    }
}

impl Generator for Samples<'_> {
    type Kind = Units;
    /// The weights by date.
    type Scratch<V: Lanes> = Vec<V>;

    fn cost(&self) -> f64 {
        self.members.cost() / 2.0
    }

    fn footprint(&self) -> usize {
        let layouts = self.units.iter().map(|unit| unit.layout);
        layouts.map(|layout| 2 * layout.rows() * layout.series + layout.columns().pow(2)).sum()
    }

    fn room<V: Lanes>(&self, _: bool) -> (Vec<Sample<V>>, Vec<V>) {
        let samples = self.units.iter().map(|unit| Sample::new(unit.layout));
        (samples.collect(), vec![V::zero(); self.members.dates])
    }

    #[inline(always)]
    fn generate<V: Lanes>(&self, first: u64, samples: &mut Vec<Sample<V>>, room: &mut Vec<V>) -> V {
        self.paths(first, samples, room);
        let mut doubt = V::zero();
        for (moments, sample) in self.moments.iter().zip(samples) {
            let layout = sample.layout;
            moments.start(sample);
            for row in (0..layout.nobs).step_by(BLOCK) {
                moments.add(sample, row..layout.nobs.min(row + BLOCK), row + layout.lags);
            }
            let ratio = moments.finish(sample, layout.rows());
            doubt = V::select_lt(V::splat(SMALLEST_PIVOT_RATIO), ratio, doubt, V::splat(f64::NAN));
        }
        doubt
    }

    fn generate_carefully(
        &self,
        replication: u64,
        samples: &mut Vec<Sample<f64>>,
        room: &mut Vec<f64>,
    ) -> bool {
        self.paths(replication, samples, room);
        self.moments.iter().zip(samples).all(|(moments, sample)| {
            let ratio = sample.factor_by_qr(&moments.design.fixed, None, self.control);
            ratio.is_ok_and(|ratio| ratio > SMALLEST_QR_RATIO)
        })
    }

    fn nested(&self, _: u64) -> Option<Self> {
        None
    }

    fn notes(&self) -> Vec<Note> {
        by_unit(self.members.all.iter().zip(self.units.iter().map(|unit| &unit.notes[..])))
    }
}
