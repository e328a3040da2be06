//! The panel that generates the samples of an estimate: each unit has one known relation.

use models::estimate::restricted::{Estimator, Hypothesis};
use nalgebra::DMatrix;
use resample::note::{Note, merge};
use resample::{Generator, Purpose, Replications, Streams};

use super::super::design::{Room, Series};
use super::super::members::Members;
use super::super::samples::{Null, Samples};
use super::super::{Panel, UnitData};
use super::deviations::{Deviations, Wanted};
use super::estimate::Estimate;
use super::slopes::Slopes;
use super::{PanelLongRun, PanelMethod};
use crate::{Bootstrap, Control, Error, Restriction, Restrictions, Result};

/// The samples that measure how much of the slopes' spread is noise.
const PILOT: usize = 99;
/// Samples from the units' own slopes understate the noise, so it is counted this many times.
const NOISE_FACTOR: f64 = 2.0;

impl PanelLongRun<'_> {
    /// The members less their regressions on the means across units. A CCE estimator is blind to
    /// that part, so it serves where no relation holds in the data as they are.
    fn without_common_factors(&self, members: &Members, control: &Control) -> Result<Members> {
        let (mut room, mut means, p) = (Room::new(), Series::new(), members.columns.len());
        means.set_means(members, &members.data(), &mut room.series);
        let mut panel = Panel {
            model: self.panel.model.clone(),
            lags: Some(members.sample.lags),
            units: Vec::new(),
        };
        for member in &members.all {
            room.series.load(members, member, &member.system.data);
            let mut values = DMatrix::zeros(member.rows(), p);
            for (j, &column) in members.columns.iter().enumerate() {
                room.design.start(&member.terms, 0, member.rows());
                room.design.push_levels(&means, p, member.first);
                room.design.push(room.series.level(j, 0));
                room.design.factor();
                room.design.residuals(&mut room.residuals);
                values.column_mut(column).copy_from_slice(&room.residuals);
                values.column_mut(column).scale_mut(members.scales[j]);
            }
            panel.units.push(UnitData { name: member.name.clone(), first: member.first, values });
        }
        let own = Members::fit(&panel, self.choices.dependent, &|_| 0, control)?;
        match own.sample.left_out.first() {
            None => Ok(Members { scales: members.scales.clone(), ..own }),
            Some(name) => Err(Error::input(format!(
                "unit {name} is collinear with the means across units; leave it out, or use another method"
            ))),
        }
    }

    /// `summarise` of the draws of what is `wanted`.
    pub(super) fn draw<T>(
        &self,
        (members, estimate, is_spurious): (&Members, &Estimate, bool),
        wanted: Wanted,
        (options, control): (&Bootstrap, &Control),
        notes: &mut Vec<Note>,
        summarise: &dyn Fn(Replications) -> Result<T>,
    ) -> Result<T> {
        let own = (self.method.has_common_factors() && is_spurious)
            .then(|| self.without_common_factors(members, control));
        let own = own.transpose()?;
        let slopes = self.slopes(own.as_ref().unwrap_or(members))?;
        let (m, units) = estimate.own.shape();
        let mut statistic = Deviations {
            slopes: &slopes,
            truth: DMatrix::from_fn(m, units, |j, _| estimate.pooled.slopes[j]),
            spread: DMatrix::zeros(m, units),
            signs: Streams::new(options.seed, Purpose::Test, u64::MAX),
            wanted: Wanted::Variances,
        };
        if self.method != PanelMethod::Pmg {
            // The bias of a regression in levels shows only in samples whose relation is free of it.
            let ardl = Slopes::new(slopes.members, PanelMethod::Mg, true, None)?;
            let unbiased =
                Estimate::new(&ardl, &mut Vec::new()).map_or(estimate.own.clone(), |x| x.own);
            let shifts =
                Vec::from_iter((unbiased - &estimate.own).row_iter().map(|row| median(row.iter())));
            statistic.truth = estimate.own.map_with_location(|j, _, slope| slope + shifts[j]);
            let samples = samples_of(&slopes, &statistic.truth, options, control)?;
            control.expect(PILOT);
            let pilot = Replications::new(&samples, &statistic).draw(0..PILOT, control)?;
            for (j, own) in estimate.own.row_iter().enumerate() {
                let noise = NOISE_FACTOR * pilot.mean(j) / estimate.pooled.covariance[(j, j)];
                let (share, centre) = ((1.0 - noise).max(0.0).sqrt(), median(own.iter()));
                statistic
                    .truth
                    .set_row(j, &own.map(|slope| centre + shifts[j] + share * (slope - centre)));
                statistic.spread.set_row(j, &(own.add_scalar(-own.mean()) * share));
            }
        }
        statistic.wanted = wanted;
        let samples = samples_of(&slopes, &statistic.truth, options, control)?;
        merge(notes, samples.notes().into_iter().chain(members.size_note()));
        summarise(Replications::new(&samples, &statistic))
    }
}

/// The samples whose units have these slopes, a column each.
fn samples_of<'a>(
    Slopes { members, .. }: &'a Slopes,
    truth: &DMatrix<f64>,
    options: &Bootstrap,
    control: &'a Control,
) -> Result<Samples<'a>> {
    let estimators = members.all.iter().enumerate().map(|(at, member)| {
        let mut beta = DMatrix::zeros(members.columns.len(), 1);
        for (j, (&column, scale)) in members.columns.iter().zip(&members.scales).enumerate() {
            beta[column] = truth.get((j, at)).map_or(1.0, |slope| -slope) / scale;
        }
        let restrictions = Restrictions::default().vector(Restriction::Span(beta));
        let hypothesis = Hypothesis::new(&member.model, 1, &restrictions)?;
        Ok(Estimator::new(&member.model, &member.system, &hypothesis, control)?.0)
    });
    Samples::new(
        members,
        Null::Relations(&estimators.collect::<Result<Vec<_>>>()?),
        options,
        control,
    )
}

fn median<'a>(values: impl Iterator<Item = &'a f64>) -> f64 {
    let mut values = Vec::from_iter(values.copied());
    let middle = values.len() / 2;
    *values.select_nth_unstable_by(middle, f64::total_cmp).1
}
