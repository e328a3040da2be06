//! The panel unit-root tests of Im, Pesaran and Shin (2003) and of Pesaran (2007).

use lanes::Lanes;
use models::model::Sample;
use resample::note::{Note, merge, texts};
use resample::{Replications, Tail, TestOutcome, evaluate};

use super::design::{Room, Series};
use super::members::{Members, PanelSample};
use super::samples::{Null, Samples, Units};
use super::{Panel, UNRESTRICTED};
use crate::{Bootstrap, Control, Result};

/// Tests, for each series, the null that it has a unit root in every unit.
#[derive(Debug, Clone)]
pub struct PanelUnitRootTest<'a> {
    panel: &'a Panel,
}

/// The tests of one series.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct PanelSeries {
    /// The order, the rows and the units that were left out.
    #[export(flatten)]
    pub sample: PanelSample,
    /// IPS, the mean ADF t-value, and CIPS, the mean given the series' mean across units. CIPS is
    /// missing if the units are too few or too alike.
    pub statistics: Vec<f64>,
    /// Their tests. Empty without a bootstrap.
    pub tests: Vec<TestOutcome>,
}

/// The outcome of [`PanelUnitRootTest::run`].
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct PanelUnitRootResult {
    /// An entry for each series.
    pub series: Vec<PanelSeries>,
    /// The series that trend in most units, if the tests have no trend.
    pub trending: Vec<String>,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

/// IPS, and perhaps CIPS.
struct MeanT<'a> {
    members: &'a Members,
    width: usize,
}

impl resample::Statistic for MeanT<'_> {
    type Kind = Units;
    type Scratch<V: Lanes> = (Room<V>, Series<V>);

    fn width(&self) -> usize {
        self.width
    }

    fn tail(&self, _: usize) -> Tail {
        Tail::Lower
    }

    fn cost(&self) -> f64 {
        (self.width * self.width) as f64 * self.members.cost()
    }

    fn scratch<V: Lanes>(&self) -> Self::Scratch<V> {
        (Room::new(), Series::new())
    }

    #[inline(always)]
    fn compute<V: Lanes>(
        &self,
        samples: &Vec<Sample<V>>,
        scratch: &mut Self::Scratch<V>,
        out: &mut [V],
    ) {
        let ((Room { series, design, .. }, means), lags) = (scratch, self.members.sample.lags);
        let share = V::splat((samples.len() as f64).recip());
        out.fill(V::zero());
        for sample in samples {
            let freedom = (sample.layout.nobs - sample.layout.regressors()) as f64;
            out[0] +=
                share * V::splat(freedom.sqrt()) * sample.l01().at(0, 0) / sample.l00().at(0, 0);
        }
        let Some(cips) = out.get_mut(1) else { return };
        means.set_means(self.members, samples, series);
        for (member, sample) in self.members.all.iter().zip(samples) {
            series.load(self.members, member, sample);
            design.start(&member.terms, lags, series.rows - lags);
            design.push(means.level(0, member.first + lags - 1));
            (1..=lags).for_each(|first| design.push(means.change(0, member.first + first)));
            (1..lags).for_each(|first| design.push(series.change(0, first)));
            design.push(series.level(0, lags - 1));
            design.push(series.change(0, lags));
            design.factor();
            *cips += share * design.t_value();
        }
    }
}

/// The tests of a panel of one series, with CIPS if that is `wanted`.
pub(super) fn test_alone(
    panel: &Panel,
    wants_cips: bool,
    options: Option<&Bootstrap>,
    control: &Control,
) -> Result<(PanelSeries, Vec<Note>)> {
    let members =
        Members::fit(panel, 0, &|lags| usize::from(wants_cips) * (3 * lags + 1), control)?;
    let mut statistic = MeanT { members: &members, width: 1 + usize::from(wants_cips) };
    let (mut statistics, mut notes) =
        (evaluate(&statistic, &members.data()), members.notes.clone());
    if wants_cips && (members.all.len() < 3 || !statistics[1].is_finite()) {
        (statistic.width, _) = (1, statistics.pop());
        notes.push(Note::new(
            "no_cips",
            "CIPS is left out. It needs three units or more, whose mean differs from each.",
        ));
    }
    let mut tests = Vec::new();
    if let Some(options) = options {
        let samples = Samples::new(&members, Null::UnitRoot, options, control)?;
        control.expect(options.steps());
        let outcome =
            Replications::new(&samples, &statistic).test(&statistics, options, control)?;
        notes.extend(outcome.notes().into_iter().chain(members.size_note()));
        tests = outcome.tests;
    }
    Ok((PanelSeries { sample: members.sample.clone(), statistics, tests }, notes))
}

impl<'a> PanelUnitRootTest<'a> {
    /// Each series has an order of its own, unless the panel gives one.
    pub fn new(panel: &'a Panel) -> Self {
        Self { panel }
    }

    /// The statistics, and their tests if there are `options`.
    pub fn run(
        &self,
        options: Option<&Bootstrap>,
        control: &Control,
    ) -> Result<PanelUnitRootResult> {
        self.panel.check(&UNRESTRICTED, 1, options)?;
        let columns = 0..self.panel.series().len();
        let each = columns.map(|j| test_alone(&self.panel.alone(j), true, options, control));
        let (series, own): (Vec<_>, Vec<Vec<Note>>) =
            each.collect::<Result<Vec<_>>>()?.into_iter().unzip();
        let mut notes = Vec::new();
        for (name, of_series) in self.panel.series().iter().zip(&own) {
            let worded = |note: &Note| match own.iter().all(|others| others.contains(note)) {
                true => note.clone(),
                false => note.about(name),
            };
            merge(&mut notes, of_series.iter().map(worded));
        }
        let lacks_trend =
            |&j: &usize| self.panel.model.deterministic.powers() < 2 && self.panel.trends(j);
        let trending = Vec::from_iter(
            (0..series.len()).filter(lacks_trend).map(|j| self.panel.series()[j].clone()),
        );
        if !trending.is_empty() {
            notes.push(Note::new("trend_needed", format!(
                "Trending in most units: {}. Without a trend in the test, growth that slows passes for a return to a mean; use deterministic=\"trend\".",
                trending.join(", ")
            )));
        }
        Ok(PanelUnitRootResult { series, trending, notes: texts(&notes), remarks: notes })
    }
}
