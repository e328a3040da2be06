//! The panel that generates the samples of an estimate: each unit has one known relation.

use models::estimate::restricted::{Estimator, Hypothesis};
use nalgebra::{DMatrix, DVector};
use resample::note::Note;
use resample::{Draws, Purpose, Replications, Streams, Tail};

use super::super::design::{Room, Series};
use super::super::members::Members;
use super::super::samples::{Null, Samples};
use super::super::{Panel, UnitData};
use super::deviations::{Deviations, Wanted};
use super::estimate::Estimate;
use super::slopes::Slopes;
use super::{PanelLongRun, PanelMethod};
use crate::{Bootstrap, Control, Error, Restriction, Restrictions, Result};

/// The samples that measure how much of the slopes' spread is noise, or test for common slopes.
const PILOT: usize = 99;
/// Samples from the units' own slopes understate the noise, so it is counted this many times.
const NOISE_FACTOR: f64 = 2.0;

impl PanelLongRun<'_> {
    /// The members less their regressions on the means across units. A CCE estimator is blind to
    /// that part, so it serves where no relation holds in the data as they are.
    pub(super) fn without_common_factors(
        &self,
        members: &Members,
        control: &Control,
    ) -> Result<Members> {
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
}

/// A panel that resembles the data, and whose slopes can be moved.
pub(super) struct Resembling<'a> {
    statistic: Deviations<'a>,
    /// For each slope, the share of the estimate's error that comes from the units' own errors.
    noise: DVector<f64>,
    options: &'a Bootstrap,
    control: &'a Control,
    pub notes: Vec<Note>,
}

impl<'a> Resembling<'a> {
    pub fn new(
        slopes: &'a Slopes,
        estimate: &Estimate,
        options: &'a Bootstrap,
        control: &'a Control,
    ) -> Result<Self> {
        let (m, units) = estimate.own.shape();
        let statistic = Deviations {
            slopes,
            truth: DMatrix::from_fn(m, units, |j, _| estimate.pooled.slopes[j]),
            spread: DMatrix::zeros(m, units),
            signs: Streams::new(options.seed, Purpose::Test, u64::MAX),
            wanted: Wanted::Variances,
        };
        let (noise, notes) = (DVector::repeat(m, 1.0), Vec::from_iter(slopes.members.size_note()));
        let mut panel = Self { statistic, noise, options, control, notes };
        match estimate.common_slopes {
            None => panel.let_slopes_differ(estimate)?,
            Some(ratio)
                if units > 1
                    && panel.pilot(Wanted::CommonSlopes)?.pvalue(0, Tail::Upper, ratio) <= 0.05 =>
            {
                panel.notes.push(Note::new("slopes_differ", "A bootstrap test rejects that all units have the same slopes, which the pooled mean group assumes. Its bounds and tests then do not hold for the mean slope; use group-mean DOLS or FM-OLS."));
            }
            Some(_) => {}
        }
        Ok(panel)
    }

    fn pilot(&mut self, wanted: Wanted) -> Result<Draws> {
        let (control, unmoved) = (self.control, DVector::zeros(self.noise.len()));
        control.expect(PILOT);
        self.draw(&unmoved, wanted, &|job| job.draw(0..PILOT, control))
    }

    /// Gives the units as much of the spread of their own slopes as noise does not explain.
    fn let_slopes_differ(&mut self, estimate: &Estimate) -> Result<()> {
        // The bias of a regression in levels shows only in samples whose relation is free of it.
        let ardl = Slopes::new(self.statistic.slopes.members, PanelMethod::Mg, true, None)?;
        let unbiased =
            Estimate::new(&ardl, &mut Vec::new()).map_or(estimate.own.clone(), |x| x.own);
        let shifts =
            Vec::from_iter((unbiased - &estimate.own).row_iter().map(|row| median(row.iter())));
        self.statistic.truth = estimate.own.map_with_location(|j, _, slope| slope + shifts[j]);
        let pilot = self.pilot(Wanted::Variances)?;
        for (j, own) in estimate.own.row_iter().enumerate() {
            let noise =
                (NOISE_FACTOR * pilot.mean(j) / estimate.pooled.covariance[(j, j)]).min(1.0);
            let (share, centre) = ((1.0 - noise).sqrt(), median(own.iter()));
            self.statistic
                .truth
                .set_row(j, &own.map(|slope| centre + shifts[j] + share * (slope - centre)));
            self.statistic.spread.set_row(j, &(own.add_scalar(-own.mean()) * share));
            self.noise[j] = noise;
        }
        Ok(())
    }

    /// `summarise` of the draws of what is `wanted`, where the true slopes lie a `step` further.
    ///
    /// A wrong relation reverts more slowly, and its slopes are harder to estimate. So a test or a
    /// bound takes its critical value from samples that obey its own slopes.
    pub fn draw<T>(
        &mut self,
        step: &DVector<f64>,
        wanted: Wanted,
        summarise: &dyn Fn(Replications) -> Result<T>,
    ) -> Result<T> {
        let moved = |j: usize, _, slope: f64| slope + self.noise[j] * step[j];
        let (truth, spread) =
            (self.statistic.truth.map_with_location(moved), self.statistic.spread.clone());
        let statistic = Deviations { truth, spread, wanted, ..self.statistic };
        let samples = samples_of(statistic.slopes, &statistic.truth, self.options, self.control)?;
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
