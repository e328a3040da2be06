//! The test of no cointegration in any unit, by several statistics on shared draws.

use resample::note::{Note, texts};
use resample::{
    Combination, Outcome, Replications, Tail, TestOutcome, adjusted_pvalues, combine,
    combine_outcomes,
};

use super::dependence::{self, CrossDependence};
use super::design::Room;
use super::members::{Members, PanelSample};
use super::samples::{Null, Samples};
use super::stationarity::Stationarity;
use super::statistics::{PanelStatistic, Statistics, pvalue_of};
use super::{Panel, TAKES, westerlund};
use crate::{Bootstrap, Control, Error, Result};

/// A unit's relation must fit better than its best series alone by this likelihood ratio, which is
/// the 1% point of chi-squared with one degree of freedom.
const LEAST_GAIN: f64 = 6.63;

/// Tests the null that no unit of a panel is cointegrated.
#[derive(Debug, Clone)]
pub struct PanelTest<'a> {
    panel: &'a Panel,
    tests: Vec<PanelStatistic>,
    dependent: usize,
    leads: usize,
    bandwidth: Option<usize>,
}

/// What one unit shows.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct TestedUnit {
    /// Its name.
    pub name: String,
    /// Its rows, less those that start the lags.
    pub nobs: usize,
    /// The coefficient of the dependent series' own level, in its error-correction equation.
    pub adjustment: f64,
    /// The t-value of that coefficient.
    pub t: f64,
    /// The trace statistic of rank 0.
    pub trace: f64,
    /// Of Fisher's aggregate of the t-value and the trace. This and the next two are None without a bootstrap.
    pub pvalue: Option<f64>,
    /// Benjamini and Hochberg's (1995) adjustment of that p-value.
    pub adjusted_pvalue: Option<f64>,
    /// Whether the adjusted p-value is at most the level, and no single series accounts for that.
    pub cointegrated: Option<bool>,
}

/// The outcome of [`PanelTest::run`].
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct PanelTestResult {
    /// The order, the rows and the units that were left out.
    #[export(flatten)]
    pub sample: PanelSample,
    /// The statistics, in the order in which they were asked for.
    pub statistics: Vec<f64>,
    /// Their tests. Empty without a bootstrap.
    pub tests: Vec<TestOutcome>,
    /// Their aggregates. This and the next two are None without a bootstrap.
    pub combination: Option<Combination>,
    /// The p-value of Fisher's aggregate.
    pub pvalue: Option<f64>,
    /// Whether it rejects, and stationary series do not account for that. Some units are then
    /// cointegrated, not necessarily all.
    pub cointegrated: Option<bool>,
    /// After a rejection, the series that are stationary in some units.
    pub stationary: Vec<String>,
    /// The units that were used.
    pub units: Vec<TestedUnit>,
    /// Of the residuals in levels, and of the dependent series' changes. None for a single unit.
    pub cross_dependence: Option<[CrossDependence; 2]>,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

impl<'a> PanelTest<'a> {
    /// Westerlund's four statistics with the first series on the left, and the mean trace.
    pub fn new(panel: &'a Panel) -> Self {
        use PanelStatistic::{Ga, Gt, Pa, Pt, Trace};
        Self { panel, tests: vec![Gt, Ga, Pt, Pa, Trace], dependent: 0, leads: 0, bandwidth: None }
    }

    /// The statistics to combine.
    pub fn tests(mut self, tests: impl IntoIterator<Item = PanelStatistic>) -> Self {
        self.tests = tests.into_iter().collect();
        self
    }

    /// The column of the dependent series.
    pub fn dependent(mut self, column: usize) -> Self {
        self.dependent = column;
        self
    }

    /// The leads of the regressors' changes in Westerlund's equations.
    pub fn leads(mut self, leads: usize) -> Self {
        self.leads = leads;
        self
    }

    /// The autocovariances in the long-run variances. By default 4 (rows / 100)^(2/9) in each unit.
    pub fn bandwidth(mut self, bandwidth: usize) -> Self {
        self.bandwidth = Some(bandwidth);
        self
    }

    fn members(&self, options: Option<&Bootstrap>, control: &Control) -> Result<Members> {
        self.panel.check(&TAKES, 2, options)?;
        let tests = &self.tests;
        if tests.is_empty() || (1..tests.len()).any(|at| tests[..at].contains(&tests[at])) {
            return Err(Error::input("tests is empty or repeats a test; name each once"));
        }
        if self.bandwidth.is_some() && tests[..] == [PanelStatistic::Trace] {
            return Err(Error::input(
                "bandwidth is given, but the trace has no use for it; drop it",
            ));
        }
        let taken = |lags| westerlund::taken(lags, self.leads, self.panel.series().len());
        let members = Members::fit(self.panel, self.dependent, &taken, control)?;
        match self.bandwidth.filter(|&bandwidth| bandwidth as f64 >= members.mean_rows()) {
            Some(bandwidth) => Err(Error::input(format!(
                "bandwidth is {bandwidth}, which is more than a unit's rows; use far fewer autocovariances"
            ))),
            None => Ok(members),
        }
    }

    /// The statistics, and their tests if there are `options`.
    pub fn run(&self, options: Option<&Bootstrap>, control: &Control) -> Result<PanelTestResult> {
        let members = self.members(options, control)?;
        let mut statistic = Statistics::new(&members, &self.tests, 0);
        (statistic.leads, statistic.bandwidth) = (self.leads, self.bandwidth);
        statistic.with_equations = true;
        let observed = statistic.of_data()?;
        let mut result = PanelTestResult {
            sample: members.sample.clone(),
            statistics: observed[..self.tests.len()].to_vec(),
            tests: Vec::new(),
            combination: None,
            pvalue: None,
            cointegrated: None,
            stationary: Vec::new(),
            units: units_of(&statistic, &observed),
            cross_dependence: dependence::of(&members),
            notes: Vec::new(),
            remarks: members.notes.clone(),
        };
        if let Some(options) = options {
            let samples = Samples::new(&members, Null::Rank(0), options, control)?;
            control.expect(options.steps());
            let job = Replications::new(&samples, &statistic);
            let outcome = job.test(&result.statistics, options, control)?;
            result.remarks.extend(outcome.notes().into_iter().chain(members.size_note()));
            let combination = combine_outcomes(&outcome.tests)?;
            let (pvalue, mut shown) = (combination.fisher_pvalue, false);
            if pvalue <= options.level {
                let single = Stationarity::of(self.panel, Some(self.dependent), control)?;
                let gains = pvalue_of(&outcome, &observed, statistic.gain()) <= options.level;
                shown = single.shows_relation(1, gains, &mut result.remarks);
                result.stationary = single.names;
            }
            judge_units(
                &mut result.units,
                &statistic,
                (&outcome, &observed),
                options.level,
                shown,
            )?;
            let needed = (result.units.len() as f64 / options.level).ceil();
            if shown && ((outcome.draws.replications() + 1) as f64) < needed {
                result.remarks.push(Note::new("too_few_for_units", format!(
                    "With so few replications, a single cointegrated unit cannot be named, however strong its relation; use at least {needed}."
                )));
            }
            (result.pvalue, result.cointegrated) = (Some(pvalue), Some(shown));
            (result.tests, result.combination) = (outcome.tests, Some(combination));
        }
        result.notes = texts(&result.remarks);
        Ok(result)
    }
}

fn units_of(statistic: &Statistics, observed: &[f64]) -> Vec<TestedUnit> {
    let mut room = Room::new();
    let units = statistic.members.all.iter().enumerate().map(|(at, member)| {
        room.series.load(statistic.members, member, &member.system.data);
        statistic.error_correction(member, &mut room);
        TestedUnit {
            name: member.name.clone(),
            nobs: member.system.layout.nobs,
            adjustment: room.design.last(2).at(1, 0) / room.design.last(2).at(0, 0),
            t: room.design.t_value(),
            trace: observed[statistic.unit(at)],
            pvalue: None,
            adjusted_pvalue: None,
            cointegrated: None,
        }
    });
    units.collect()
}

/// No unit is called cointegrated unless the panel is `shown` to have such units.
fn judge_units(
    units: &mut [TestedUnit],
    statistic: &Statistics,
    (outcome, observed): (&Outcome, &[f64]),
    level: f64,
    shown: bool,
) -> Result<()> {
    let pvalue = |at| {
        let (columns, tails) = ([0, 2].map(|j| statistic.unit(at) + j), [Tail::Upper, Tail::Lower]);
        let [traces, t_values] = [0, 1].map(|j| outcome.draws.distribution(columns[j], tails[j]));
        Ok(combine(&columns.map(|j| observed[j]), &[&traces, &t_values], &tails)?.fisher_pvalue)
    };
    let pvalues = (0..units.len()).map(pvalue).collect::<Result<Vec<_>>>()?;
    for (at, (unit, adjusted)) in units.iter_mut().zip(adjusted_pvalues(&pvalues)).enumerate() {
        let is_relation = observed[statistic.unit(at) + 1] > LEAST_GAIN;
        (unit.pvalue, unit.adjusted_pvalue) = (Some(pvalues[at]), Some(adjusted));
        unit.cointegrated = Some(shown && adjusted <= level && is_relation);
    }
    Ok(())
}
