//! The statistics of no cointegration, or of a rank, on one sample of a panel.

use lanes::Lanes;
use lanes::long_run::newey_west_bandwidth;
use models::kernels::ReducedRank;
use models::model::Sample;
use models::statistics::{Directions, DirectionsRoom};
use resample::{Outcome, Tail, evaluate};

use super::design::Room;
use super::members::{Member, Members};
use super::samples::Units;
use crate::{Error, Result};

/// A statistic of the null that no unit is cointegrated.
#[derive(Debug, Clone, Copy, PartialEq, Eq, resample::Export)]
#[non_exhaustive]
pub enum PanelStatistic {
    /// Westerlund's mean t-value of the adjustment.
    Gt,
    /// His mean of the scaled adjustments.
    Ga,
    /// His t-value of a common adjustment.
    Pt,
    /// His scaled common adjustment.
    Pa,
    /// Pedroni's variance ratio.
    PanelV,
    /// His pooled autoregressive coefficient.
    PanelRho,
    /// His pooled Phillips-Perron t-value.
    PanelPp,
    /// His pooled ADF t-value.
    PanelAdf,
    /// His mean of the autoregressive coefficients.
    GroupRho,
    /// His mean of the Phillips-Perron t-values.
    GroupPp,
    /// His mean of the ADF t-values.
    GroupAdf,
    /// Kao's autoregressive coefficient.
    KaoRho,
    /// Its t-value.
    KaoT,
    /// That coefficient, for endogenous regressors.
    KaoRhoStar,
    /// That t-value, for endogenous regressors.
    KaoTStar,
    /// Kao's ADF t-value.
    KaoAdf,
    /// The mean of the units' trace statistics (Larsson, Lyhagen and Löthgren 2001).
    Trace,
}

/// The places among the variants of the first of Pedroni's, the first of Kao's, and the trace.
const PEDRONI: usize = PanelStatistic::PanelV as usize;
const KAO: usize = PanelStatistic::KaoRho as usize;
const TRACE: usize = PanelStatistic::Trace as usize;

/// The columns are the `tests`, the units' mean gain, and each unit's trace, gain and
/// Westerlund's t-value.
///
/// The gain tells a relation from a stationary series. It is 0 above rank 0.
pub(super) struct Statistics<'a> {
    pub members: &'a Members,
    pub tests: &'a [PanelStatistic],
    pub leads: usize,
    pub bandwidth: Option<usize>,
    /// Whether Westerlund's equations are solved.
    pub with_equations: bool,
    rank: usize,
    directions: Vec<Directions>,
}

impl<'a> Statistics<'a> {
    pub fn new(members: &'a Members, tests: &'a [PanelStatistic], rank: usize) -> Self {
        let with_gain = members.all.iter().filter(|_| rank == 0);
        let directions = with_gain.map(|each| Directions::of(&each.model, &each.system)).collect();
        Self { members, tests, leads: 0, bandwidth: None, with_equations: false, rank, directions }
    }

    pub fn bandwidth_of(&self, member: &Member) -> usize {
        self.bandwidth.unwrap_or_else(|| newey_west_bandwidth(member.rows()))
    }

    pub fn of_data(&self) -> Result<Vec<f64>> {
        let values = evaluate(self, &self.members.data());
        if values.iter().all(|value| value.is_finite()) {
            return Ok(values);
        }
        Err(Error::input(
            "a regression is collinear in some unit, or the units' scales lie too far apart; take logs, or use fewer leads and lags",
        ))
    }

    /// The column of the mean gain.
    pub fn gain(&self) -> usize {
        self.tests.len()
    }

    /// The column of a unit's trace. Those of its gain and its t-value follow.
    pub fn unit(&self, at: usize) -> usize {
        self.tests.len() + 1 + 3 * at
    }
}

/// The p-value of a column whose large values reject.
pub(super) fn pvalue_of(outcome: &Outcome, observed: &[f64], column: usize) -> f64 {
    outcome.draws.pvalue(column, Tail::Upper, observed[column])
}

impl resample::Statistic for Statistics<'_> {
    type Kind = Units;
    type Scratch<V: Lanes> = (Room<V>, ReducedRank<V>, Option<DirectionsRoom<V>>);

    const AGGREGATED: bool = true;

    fn width(&self) -> usize {
        self.unit(self.members.all.len())
    }

    fn tail(&self, column: usize) -> Tail {
        match self.tests.get(column) {
            None | Some(PanelStatistic::Trace | PanelStatistic::PanelV) => Tail::Upper,
            _ => Tail::Lower,
        }
    }

    fn cost(&self) -> f64 {
        2.0 * self.members.cost()
    }

    fn scratch<V: Lanes>(&self) -> Self::Scratch<V> {
        let solution = ReducedRank::of(&self.members.all[0].system);
        (Room::new(), solution, self.directions.first().map(Directions::room))
    }

    #[inline(always)]
    fn compute<V: Lanes>(
        &self,
        samples: &Vec<Sample<V>>,
        scratch: &mut Self::Scratch<V>,
        out: &mut [V],
    ) {
        let ((room, solution, gains), mut all) = (scratch, [V::zero(); TRACE + 1]);
        let share = V::splat((samples.len() as f64).recip());
        out.fill(V::zero());
        for (at, sample) in samples.iter().enumerate() {
            solution.solve_values(sample);
            let trace =
                solution.likelihood_ratio(self.rank..sample.layout.series, sample.layout.nobs);
            out[self.unit(at)] = trace;
            all[TRACE] += share * trace;
            if let Some(gains) = gains {
                let gain = self.directions[at].gain(sample, gains);
                out[self.unit(at) + 1] = gain;
                out[self.gain()] += share * gain;
            }
        }
        let wants = |places: std::ops::Range<usize>| {
            self.tests.iter().any(|&test| places.contains(&(test as usize)))
        };
        if self.with_equations {
            all[..PEDRONI].copy_from_slice(&self.westerlund(samples, room, out));
        }
        if wants(PEDRONI..KAO) {
            all[PEDRONI..KAO].copy_from_slice(&self.pedroni(samples, room));
        }
        if wants(KAO..TRACE) {
            all[KAO..TRACE].copy_from_slice(&self.kao(samples, room));
        }
        out.iter_mut().zip(self.tests).for_each(|(value, &test)| *value = all[test as usize]);
    }
}
