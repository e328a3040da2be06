//! One group at a time: the way for groups with rows, lags or weights of their own.

use models::estimate::{LongRun, Prepared, Relation};
use models::generate::vecm::{Null, SampleStatistic};
use models::kernels::Moments;
use models::statistics::{Directions, GainOverSeries, RankStatistic};
use resample::note::{self, Note};
use resample::{Draws, Replications};

use super::market::GroupSamples;
use super::rows::Placed;
use super::{Deliver, Job, Obstacle, Span};
use crate::{Error, Result, Statistic};

/// What the data show of a group.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Examined {
    /// The trace statistic of rank 0.
    pub statistic: f64,
    /// The likelihood ratio of the group's best relation against the best of its series alone.
    pub gain: f64,
    /// The VAR order in levels.
    pub lags: usize,
    /// The group's rows less the lags.
    pub nobs: usize,
    /// Where those rows lie.
    pub span: Span,
    /// The rows of the data in which outliers were found, if they were sought.
    pub outliers: Vec<usize>,
    /// The fit at rank 1.
    pub relation: Relation,
    /// What rules out cointegration, if anything.
    pub obstacle: Option<Obstacle>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

/// Tells a group's random streams from those of the others.
pub(super) fn key(members: &[usize]) -> u64 {
    members.iter().fold(0, |key: u64, &j| key.wrapping_mul(0x100_0000_01b3) ^ (j as u64 + 1))
}

impl Job<'_> {
    pub(super) fn test_one_by_one(&self, groups: &[usize], deliver: Deliver) -> Result<()> {
        for &at in groups {
            match self.test_group(&self.groups[at]) {
                Ok((examined, draws)) => deliver(at, Ok(examined), Some((&draws, 0))),
                Err(error @ Error::Input(_)) => deliver(at, Err(error), None),
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }

    fn test_group(&self, members: &[usize]) -> Result<(Examined, Draws)> {
        let (control, null) = (self.control, LongRun::Rank(0));
        let Placed { model, rows, span, outliers } = self.screen.place(members, control)?;
        let series = self.market.select(members, &vec![1.0; members.len()], &rows);
        let unweighted = match series {
            Some(_) => Prepared::without_draws(&model, control)?,
            None => Prepared::new(&model, control)?,
        };
        let prepared = unweighted.under(&model, null, control)?;
        let (system, null) =
            (&prepared.system, Null::new(&model, &prepared, null, key(members), control)?);
        let (directions, designs) = (Directions::of(&model, system), &null.designs);
        let statistic = GainOverSeries {
            design: designs.statistic(),
            directions: &directions,
            likely_order: designs.likely_order,
        };
        let mut room = directions.room();
        let gain = designs
            .observed(&[directions.gain(&system.data, &mut room)], || statistic.of_data())?;
        let losses: Vec<f64> =
            room.ratios.iter().map(|&x| directions.likelihood_ratio(x)).collect();
        let relation = unweighted.system.relation(&model, control)?;
        let mut remarks = system.notes.clone();
        note::merge(&mut remarks, model.held_fixed_note(false));
        control.expect(self.draws);
        let draws = match series {
            Some(series) => {
                note::merge(&mut remarks, self.market.notes(members));
                let samples =
                    GroupSamples { series, moments: Moments::new(statistic.design), control };
                Replications::new(&samples, &statistic).draw(0..self.draws, control)?
            }
            // The group then draws from a model of its own.
            None => {
                let generator = null.generator(self.options, control)?;
                let notes = generator.notes.iter().filter(|note| note.kind() != "held_fixed");
                note::merge(&mut remarks, notes.cloned());
                Replications::new(&generator.samples(&statistic), &statistic)
                    .draw(0..self.draws, control)?
            }
        };
        let examined = Examined {
            statistic: RankStatistic::at_order(system, Statistic::Trace, 0).of_data()[0],
            gain: gain[0],
            lags: system.layout.lags,
            nobs: system.layout.nobs,
            span,
            outliers,
            obstacle: self.obstacle(members, &losses, system.layout.nobs, &relation),
            relation,
            remarks,
        };
        Ok((examined, draws))
    }
}
