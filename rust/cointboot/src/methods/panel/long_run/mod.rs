//! The long-run slopes of a panel, with intervals that allow for dependent units.

mod deviations;
mod draws;
mod estimate;
mod likelihood;
mod slopes;

use deviations::{Wanted, wald};
use draws::Resembling;
use estimate::Estimate;
use models::estimate::restricted::linear_equations;
use models::estimate::{Choices, Diagnostic};
use nalgebra::{DMatrix, DVector};
use resample::note::{Note, merge, texts};
use resample::{Bands, Replications, TestOutcome, check_coverage};
use slopes::Slopes;

use super::members::{Members, PanelSample};
use super::stationarity::side_options;
use super::{Panel, PanelTest, UNRESTRICTED, westerlund};
use crate::{Bootstrap, Control, Error, LongRunMethod, Result};

/// How a panel's slopes are estimated.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, resample::Export)]
#[non_exhaustive]
pub enum PanelMethod {
    /// The pooled mean group: ARDL equations with common slopes (Pesaran, Shin and Smith 1999).
    #[default]
    Pmg,
    /// The mean of the units' slopes (Pesaran and Smith 1995): of ARDL equations if the panel has an
    /// order, and otherwise of regressions in levels.
    Mg,
    /// The mean of the slopes given the series' means across units (Pesaran 2006).
    Ccemg,
    /// The pooled slopes given those means.
    Ccep,
    /// The mean of the units' FM-OLS slopes (Pedroni 2001).
    Fmols,
    /// The mean of their DOLS slopes.
    Dols,
}

impl PanelMethod {
    fn has_common_factors(self) -> bool {
        matches!(self, Self::Ccemg | Self::Ccep)
    }
}

/// The long run of one series of a panel, as a regression on the others.
#[derive(Debug, Clone)]
pub struct PanelLongRun<'a> {
    panel: &'a Panel,
    method: PanelMethod,
    choices: Choices,
    coverage: f64,
}

/// One unit's own estimates.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct EstimatedUnit {
    /// Its name.
    pub name: String,
    /// The slopes of its own regression.
    pub coefficients: Vec<f64>,
    /// In an ARDL, how it adjusts: to the common relation, or under [`PanelMethod::Mg`] to its own.
    pub adjustment: Option<f64>,
}

/// The outcome of [`PanelLongRun::run`]. The vectors have an entry for each of the `names`.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct PanelEstimates {
    /// The order, the rows and the units that were left out.
    #[export(flatten)]
    pub sample: PanelSample,
    /// The regressors.
    pub names: Vec<String>,
    /// The slopes.
    pub coefficients: Vec<f64>,
    /// The textbook's, which take the units as independent.
    pub standard_errors: Vec<f64>,
    /// The lower and the upper bootstrap bounds. None without a bootstrap.
    pub bounds: Option<(Vec<f64>, Vec<f64>)>,
    /// For FM-OLS and DOLS, the sum of the units' t-values over the root of their number.
    pub group_t: Option<Vec<f64>>,
    /// The pooled mean group's log likelihood.
    pub loglik: Option<f64>,
    /// The units that were used.
    pub units: Vec<EstimatedUnit>,
    /// Whether the panel shows no sign of cointegration.
    pub may_be_spurious: bool,
    /// Samples that could not be fitted, and were left out.
    pub failed: usize,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

/// The outcome of [`PanelLongRun::test`].
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct PanelLongRunTest {
    /// The Wald statistic, with the textbook's chi-squared p-value.
    #[export(flatten)]
    pub wald: Diagnostic,
    /// None without a bootstrap.
    #[export(flatten)]
    pub bootstrap: Option<TestOutcome>,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

impl<'a> PanelLongRun<'a> {
    /// The pooled mean group of the first series on the others, with 90% intervals.
    pub fn new(panel: &'a Panel) -> Self {
        let choices = Choices { plain_changes: true, ..Choices::default() };
        Self { panel, method: PanelMethod::default(), choices, coverage: 0.9 }
    }

    /// [`Panel::bootstrap`], with the adjustment corrected for bias too.
    pub fn bootstrap(seed: u64) -> Bootstrap {
        Panel::bootstrap(seed).correct_alpha(true)
    }

    /// The estimator.
    pub fn method(mut self, method: PanelMethod) -> Self {
        self.method = method;
        self
    }

    /// The column of the dependent series.
    pub fn dependent(mut self, column: usize) -> Self {
        self.choices.dependent = column;
        self
    }

    /// The leads of the regressors' changes in DOLS. By default BIC chooses in each unit.
    pub fn leads(mut self, leads: usize) -> Self {
        self.choices.leads = Some(leads);
        self
    }

    /// The lags of those changes. The order of an ARDL is the panel's.
    pub fn lags(mut self, lags: usize) -> Self {
        self.choices.lags = Some(lags);
        self
    }

    /// The autocovariances in FM-OLS and DOLS. By default as in Andrews (1991), in each unit.
    pub fn bandwidth(mut self, bandwidth: usize) -> Self {
        self.choices.bandwidth = Some(bandwidth);
        self
    }

    /// The share of samples that an interval should cover.
    pub fn coverage(mut self, coverage: f64) -> Self {
        self.coverage = coverage;
        self
    }

    fn slopes<'m>(&self, members: &'m Members) -> Result<Slopes<'m>> {
        let method = match self.method {
            PanelMethod::Fmols => Some(LongRunMethod::Fmols),
            PanelMethod::Dols => Some(LongRunMethod::Dols),
            _ => None,
        };
        let is_ardl = self.method == PanelMethod::Pmg
            || (self.method == PanelMethod::Mg && self.panel.lags.is_some());
        Slopes::new(
            members,
            self.method,
            is_ardl,
            method.map(|method| Choices { method, ..self.choices }),
        )
    }

    fn members(&self, options: Option<&Bootstrap>, control: &Control) -> Result<Members> {
        self.panel.check(&UNRESTRICTED, 2, options)?;
        check_coverage(self.coverage)?;
        let Choices { dependent, leads, lags, bandwidth, .. } = self.choices;
        let (is_dols, series) = (self.method == PanelMethod::Dols, self.panel.series().len());
        if !is_dols
            && (leads.or(lags).is_some()
                || (bandwidth.is_some() && self.method != PanelMethod::Fmols))
        {
            return Err(Error::input(
                "this method has no such option: DOLS takes leads and lags, an ARDL takes lags, and DOLS and FM-OLS take a bandwidth; drop the option, or choose another method",
            ));
        }
        let shifts = leads.unwrap_or(0).saturating_add(lags.unwrap_or(0));
        let taken =
            |order| westerlund::taken(order, 0, series).max(westerlund::taken(1, shifts, series));
        let members = Members::fit(self.panel, dependent, &taken, control)?;
        let least = if self.method == PanelMethod::Pmg { 1 } else { 3 };
        if members.all.len() < least {
            return Err(Error::input(format!(
                "this method needs {least} units that can be used, and the panel has {}; estimate each by long_run",
                members.all.len()
            )));
        }
        Ok(members)
    }

    /// Whether a quick test finds no sign of cointegration, with a note if so.
    fn may_be_spurious(&self, notes: &mut Vec<Note>, control: &Control) -> Result<bool> {
        let test = PanelTest::new(self.panel).dependent(self.choices.dependent);
        let is_shown = match test.run(Some(&side_options().level(0.1)), control) {
            Err(Error::Input(_)) => false,
            result => result?.cointegrated == Some(true),
        };
        let excuse = match self.method.has_common_factors() {
            true => {
                " A CCE regression may still hold, if a trend that all units share is what hides the relation."
            }
            false => "",
        };
        notes.extend((!is_shown).then(|| Note::new("may_be_spurious", format!(
            "The regression may be spurious: the panel test shows no cointegration, even at 10%.{excuse}"
        ))));
        Ok(!is_shown)
    }

    /// The estimates, with intervals if there are `options`.
    pub fn run(&self, options: Option<&Bootstrap>, control: &Control) -> Result<PanelEstimates> {
        let members = self.members(options, control)?;
        let mut notes = members.notes.clone();
        let estimate = Estimate::new(&self.slopes(&members)?, &mut notes)?;
        let (m, may_be_spurious) =
            (members.regressors(), self.may_be_spurious(&mut notes, control)?);
        let to_user = |values: &[f64]| {
            Vec::from_iter((0..m).map(|j| values[j] * members.scales[m] / members.scales[j]))
        };
        let coefficients = to_user(estimate.pooled.slopes.as_slice());
        let errors = to_user(estimate.pooled.covariance.diagonal().map(f64::sqrt).as_slice());
        let (mut bounds, mut failed) = (None, 0);
        if let Some(options) = options {
            let own = self.generating(&members, may_be_spurious, control)?;
            let slopes = self.slopes(own.as_ref().unwrap_or(&members))?;
            let panel = Resembling::new(&slopes, &estimate, options, control)?;
            let bands = self.reach(panel, &estimate, options.replications, control)?;
            let bound =
                |reach: &[f64]| (0..m).map(|j| coefficients[j] + reach[j] * errors[j]).collect();
            (bounds, failed) = (Some((bound(&bands.lower), bound(&bands.upper))), bands.failed);
            merge(&mut notes, bands.notes);
        }
        let units = members.all.iter().enumerate().map(|(at, member)| EstimatedUnit {
            name: member.name.clone(),
            coefficients: to_user(estimate.own.column(at).as_slice()),
            adjustment: estimate.adjustments.get(at).copied(),
        });
        Ok(PanelEstimates {
            sample: members.sample.clone(),
            names: self.names(&members),
            units: units.collect(),
            coefficients,
            standard_errors: errors,
            bounds,
            group_t: estimate.group_t,
            loglik: estimate.loglik,
            may_be_spurious,
            failed,
            notes: texts(&notes),
            remarks: notes,
        })
    }

    /// The members that generate the samples, if they are not the data's own.
    fn generating(
        &self,
        members: &Members,
        may_be_spurious: bool,
        control: &Control,
    ) -> Result<Option<Members>> {
        let hides_relation = self.method.has_common_factors() && may_be_spurious;
        hides_relation.then(|| self.without_common_factors(members, control)).transpose()
    }

    /// How many standard errors each bound lies from its estimate. A first bound comes from the
    /// estimate's own samples, and the final one from samples at that bound.
    fn reach(
        &self,
        mut panel: Resembling,
        estimate: &Estimate,
        count: usize,
        control: &Control,
    ) -> Result<Bands> {
        let covariance = &estimate.pooled.covariance;
        let critical = |job: Replications| job.symmetric_bands(count, self.coverage, control);
        let mut bands =
            panel.draw(&DVector::zeros(covariance.nrows()), Wanted::TValues, &critical)?;
        for (j, column) in covariance.column_iter().enumerate() {
            let step = column * (bands.upper[j] / column[j].sqrt());
            bands.lower[j] = panel.draw(&-&step, Wanted::TValues, &critical)?.lower[j];
            bands.upper[j] = panel.draw(&step, Wanted::TValues, &critical)?.upper[j];
        }
        bands.notes.extend(panel.notes);
        Ok(bands)
    }

    fn names(&self, members: &Members) -> Vec<String> {
        members.columns[..members.regressors()]
            .iter()
            .map(|&j| self.panel.series()[j].clone())
            .collect()
    }

    /// Tests linear equations in the slopes, such as `"k + l = 1"`.
    pub fn test(
        &self,
        hypothesis: &str,
        options: Option<&Bootstrap>,
        control: &Control,
    ) -> Result<PanelLongRunTest> {
        let members = self.members(options, control)?;
        let (mut notes, m) = (members.notes.clone(), members.regressors());
        let forms = linear_equations(hypothesis, &self.names(&members), &mut notes)?;
        let estimate = Estimate::new(&self.slopes(&members)?, &mut notes)?;
        let may_be_spurious = self.may_be_spurious(&mut notes, control)?;
        let weights = DMatrix::from_fn(forms.len(), m, |i, j| {
            forms[i][j] * members.scales[m] / members.scales[j]
        });
        let misses =
            &weights * &estimate.pooled.slopes + DVector::from_fn(forms.len(), |i, _| forms[i][m]);
        let has_units = self.method == PanelMethod::Pmg || members.all.len() > forms.len();
        let observed = wald(&weights, &misses, &estimate.pooled.covariance)
            .filter(|x| has_units && x.is_finite());
        let wald = observed.and_then(|x| Diagnostic::chi_squared(x, forms.len())).ok_or_else(|| {
            Error::input("the Wald statistic cannot be computed; use fewer equations than units, and less extreme numbers")
        })?;
        let mut bootstrap = None;
        if let Some(options) = options {
            control.expect(options.steps());
            let test = |job: Replications| job.test(&[wald.statistic], options, control);
            let own = self.generating(&members, may_be_spurious, control)?;
            let slopes = self.slopes(own.as_ref().unwrap_or(&members))?;
            let mut panel = Resembling::new(&slopes, &estimate, options, control)?;
            // The likeliest step from the estimate to slopes that obey the equations.
            let directions = &estimate.pooled.covariance * weights.transpose();
            let step =
                -&directions * (&weights * &directions).lu().solve(&misses).unwrap_or(misses);
            let mut outcome = panel.draw(&step, Wanted::Wald(weights), &test)?;
            merge(&mut notes, outcome.notes().into_iter().chain(panel.notes));
            bootstrap = outcome.tests.pop();
        }
        Ok(PanelLongRunTest { wald, bootstrap, notes: texts(&notes), remarks: notes })
    }
}
