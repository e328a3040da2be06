//! Tests of the cointegration rank (Johansen 1995), bootstrapped as in Cavaliere, Rahbek and Taylor
//! (2014) and Cavaliere, Taylor and Trenkler (2015).

mod lag_order;
mod sequential;

use models::estimate::{LongRun, Prepared};
use models::evidence::{Evidence, SeriesFinding, Shown, Standing};
use models::generate::vecm::{Null, bias_steps};
use models::kernels::ReducedRank;
use models::model::{System, Volatility, Weighting};
use models::notes;
use models::statistics::RankStatistic;
use models::tables::{LimitDistribution, Statistic};
use resample::check_level;
use resample::note::{self, Note, texts};

pub use sequential::SequentialResult;

use crate::{Bootstrap, Control, Error, Model, Result, Start};

/// A p-value up to so many times the level is a near miss.
const NEAR_MISS: f64 = 3.0;

/// The rank test of a model.
#[derive(Debug, Clone)]
pub struct RankTest<'a> {
    model: &'a Model,
    statistic: Statistic,
    ranks: Option<Vec<usize>>,
    only_needed: bool,
    reading: Reading,
}

/// How much is said beyond the p-values. Callers that run very many tests leave some of it out.
#[doc(hidden)]
#[derive(Debug, Clone, Copy, PartialEq, resample::Export)]
pub enum Reading {
    None,
    /// The finding on single series.
    Series,
    /// That, and whether the rank hinges on the lag order.
    Whole,
}

/// The test of one null rank.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct RankHypothesis {
    /// The rank under the null.
    pub rank: usize,
    /// The data's statistic.
    pub statistic: f64,
    /// The p-value that decides: the bootstrap's, refined if that was asked for, or else the
    /// asymptotic one. NaN if there is neither.
    pub pvalue: f64,
    /// The p-value before any refinement.
    pub plain_pvalue: f64,
    /// None where exogenous regressors or weights change the limit distribution.
    pub asymptotic_pvalue: Option<f64>,
    /// The null is rejected exactly when the statistic is larger. None for a refinement that has no
    /// critical value.
    pub critical_value: Option<f64>,
    /// Whether the model that generated the samples failed the root check.
    pub explosive: bool,
    /// Samples that could not be fitted. They are infinite in `null_distribution`.
    pub failed: usize,
    /// The statistic of each bootstrap sample.
    pub null_distribution: Vec<f64>,
    /// Estimated under this null, if weighting was asked for.
    pub volatility: Option<Volatility>,
}

/// The outcome of a [`RankTest`].
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct RankResult {
    /// The first null that is not rejected, or the number of series that adjust if all are. None if
    /// that needs a null that was not tested, or that has no p-value.
    pub rank: Option<usize>,
    /// The VAR order in levels.
    pub lags: usize,
    /// Rows of the data less the lags.
    pub nobs: usize,
    /// The squared canonical correlations, largest first. Under weighting each null has its own
    /// set, and entry r is from that of null r.
    pub eigenvalues: Vec<f64>,
    /// The nulls, by rising rank.
    pub hypotheses: Vec<RankHypothesis>,
    /// Which series account for the rank by themselves. None if no rank was chosen.
    pub finding: Option<SeriesFinding>,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

impl<'a> RankTest<'a> {
    /// The trace test of every null rank.
    pub fn new(model: &'a Model) -> Self {
        Self {
            model,
            statistic: Statistic::default(),
            ranks: None,
            only_needed: false,
            reading: Reading::Whole,
        }
    }

    /// The statistic.
    pub fn statistic(mut self, statistic: Statistic) -> Self {
        self.statistic = statistic;
        self
    }

    /// Tests only these nulls. Each has the draws that it has in the whole sequence.
    pub fn ranks(mut self, ranks: impl IntoIterator<Item = usize>) -> Self {
        (self.ranks, self.only_needed) = (Some(ranks.into_iter().collect()), false);
        self
    }

    /// Tests the nulls from 0 up, and stops after the first that is not rejected.
    pub fn needed_ranks(mut self) -> Self {
        (self.ranks, self.only_needed) = (None, true);
        self
    }

    #[doc(hidden)]
    pub fn reading(self, reading: Reading) -> Self {
        Self { reading, ..self }
    }

    /// Runs the bootstrap test.
    pub fn run(&self, options: &Bootstrap, control: &Control) -> Result<RankResult> {
        options.check()?;
        let prepared = Prepared::new(self.model, control)?;
        let mut result = self.on_data(&prepared)?;
        let layout = prepared.system.layout;
        resample::limits::check_memory(2 * result.hypotheses.len() * options.replications)?;
        let planned = |rank| options.steps() + bias_steps(options, layout, rank);
        let planned = |rank| if self.only_needed { 0 } else { planned(rank) };
        control.expect(result.hypotheses.iter().map(|null| planned(null.rank)).sum());
        result.remarks.extend(prepared.system.volatility_note(self.model, control)?);
        result.remarks.extend(self.model.held_fixed_note(options.start == Start::Zero));
        for hypothesis in &mut result.hypotheses {
            let prepared = prepared.under(self.model, LongRun::Rank(hypothesis.rank), control)?;
            if let Some(eigenvalue) = self.restate(hypothesis, &prepared.system, control)? {
                result.eigenvalues[hypothesis.rank] = eigenvalue;
                let withheld = Note::new(
                    "no_weighted_tables",
                    "Asymptotic p-values are withheld where the statistic is weighted, since the tables do not apply to it.",
                );
                note::merge(&mut result.remarks, (!self.is_symmetric()).then_some(withheld));
            }
            note::update(&mut result.remarks, prepared.system.notes.iter().cloned());
            let null =
                Null::of_rank(self.model, &prepared, (self.statistic, hypothesis.rank), control)?;
            control.expect(null.steps(options) - planned(hypothesis.rank));
            let statistic = RankStatistic::new(
                &null.designs,
                self.statistic,
                hypothesis.rank,
                options.start,
                control,
            );
            let mut tested = null.test(&statistic, &[hypothesis.statistic], options, control)?;
            hypothesis.explosive = tested.explosive;
            hypothesis.failed = tested.outcome.draws.failed();
            // One note below names all the explosive nulls.
            let mut notes = tested.outcome.notes_at(Some(hypothesis.rank));
            notes.retain(|note| note.kind() != "explosive_null");
            note::merge(&mut result.remarks, notes);
            let test = tested.outcome.tests.swap_remove(0);
            (hypothesis.pvalue, hypothesis.plain_pvalue) = (test.pvalue, test.plain_pvalue);
            hypothesis.critical_value = test.critical_value;
            hypothesis.null_distribution = test.null_distribution;
            if self.only_needed && hypothesis.pvalue > options.level {
                break;
            }
        }
        self.drop_unneeded(&mut result, options.level);
        let explosive = result.hypotheses.iter().filter(|null| null.explosive);
        let ranks: Vec<String> = explosive.map(|null| null.rank.to_string()).collect();
        if !ranks.is_empty() {
            result.remarks.push(Note::new("explosive_nulls", format!("The model that generated the samples has an explosive root at null rank {}. That is common in short or near-I(2) samples, and the test holds its size best when it goes on regardless; if the data themselves explode, the I(1) model does not describe them.", ranks.join(", "))));
        }
        result.choose_rank(options.level);
        if self.reading == Reading::Whole {
            result.remarks.extend(self.lag_order_note(
                &prepared,
                &result,
                options.level,
                control,
            )?);
        }
        self.read_rank(&mut result, options.level, Some(options), control)?;
        if self.reading == Reading::Whole {
            result.remarks.extend(self.near_miss_note(&result, options));
            result.notes = texts(&result.remarks);
        }
        Ok(result)
    }

    /// Runs the textbook test, whose p-values come from the limit distribution. Where the tables
    /// do not apply, it gives the statistics alone.
    pub fn asymptotic(&self, level: f64, control: &Control) -> Result<RankResult> {
        check_level(level)?;
        if self.model.weighting.is_some() {
            return Err(Error::input(
                "the asymptotic tables do not apply to a weighted statistic; use a wild bootstrap, or drop weighting",
            ));
        }
        LimitDistribution::new(self.statistic, self.model.deterministic, 1)?;
        let prepared = Prepared::new(self.model, control)?;
        let mut result = self.on_data(&prepared)?;
        for hypothesis in &mut result.hypotheses {
            let Some(pvalue) = hypothesis.asymptotic_pvalue else { continue };
            hypothesis.pvalue = pvalue;
            hypothesis.plain_pvalue = hypothesis.pvalue;
            hypothesis.critical_value =
                Some(self.limit(&prepared.system, hypothesis.rank)?.critical_value(level)?);
        }
        self.drop_unneeded(&mut result, level);
        result.choose_rank(level);
        self.read_rank(&mut result, level, None, control)?;
        Ok(result)
    }

    /// Names the stronger options that are not in use, if the sequence stops at a null that is
    /// nearly rejected.
    fn near_miss_note(&self, result: &RankResult, options: &Bootstrap) -> Option<Note> {
        let null = result.hypotheses.iter().find(|null| Some(null.rank) == result.rank)?;
        // With one common trend left, a rejection would show no further relation.
        let standings = &result.finding.as_ref()?.standings;
        let walks = standings
            .iter()
            .filter(|&&each| matches!(each, Standing::NotStationary | Standing::Undecided));
        if walks.count() < 2 || null.rank + 1 == standings.len() {
            return None;
        }
        let robust = self.model.weighting != Some(Weighting::Robust) && options.scheme.is_wild();
        let unused = [
            (!self.is_symmetric()).then_some("statistic=\"symmetric\""),
            robust.then_some("weighting=\"robust\""),
        ];
        let unused = unused.into_iter().flatten().collect::<Vec<_>>().join(" and ");
        (null.pvalue <= NEAR_MISS * options.level && !unused.is_empty()).then(|| Note::new("near_miss", format!(
            "Rank {} is only narrowly not rejected. The test has more power with {unused}, and relation_test has far more where theory gives the vector. Report every test that you try.",
            null.rank
        )))
    }

    /// Adds what the chosen rank does and does not mean.
    fn read_rank(
        &self,
        result: &mut RankResult,
        level: f64,
        options: Option<&Bootstrap>,
        control: &Control,
    ) -> Result<()> {
        if let Some(rank) = result.rank.filter(|_| self.reading != Reading::None) {
            let rejected = result.hypotheses.iter().filter(|null| null.pvalue <= level);
            let notes = &mut result.remarks;
            notes.extend(notes::later_rejection(rank, rejected.map(|null| null.rank)));
            let evidence = Evidence { model: self.model, lags: result.lags, level, control };
            let with_drift = (rank > 0).then(|| evidence.with_omitted_drift()).transpose()?;
            result.finding = Some(match (with_drift.flatten(), options) {
                // The finding must be the one that the user gets by adding the constant.
                (Some(model), Some(options)) => {
                    let test = RankTest::new(&model).statistic(self.statistic).needed_ranks();
                    let found = test.reading(Reading::None).run(options, control)?;
                    let shown = Shown::Rank(found.rank.unwrap_or(0).min(rank));
                    let evidence = Evidence { model: &model, lags: found.lags, ..evidence };
                    evidence.examine(shown, notes)?.lacking_drift(notes)
                }
                _ => evidence.examine(Shown::Rank(rank), notes)?,
            });
        }
        result.notes = texts(&result.remarks);
        Ok(())
    }

    fn drop_unneeded(&self, result: &mut RankResult, level: f64) {
        let last = result.hypotheses.iter().position(|null| null.pvalue > level);
        if let Some(last) = last.filter(|_| self.only_needed) {
            result.hypotheses.truncate(last + 1);
        }
    }

    /// The statistic of a null at the system's own order, forwards in time.
    fn value(&self, design: &System, rank: usize, solution: &ReducedRank<f64>) -> f64 {
        RankStatistic::at_order(design, self.statistic, rank).value(solution)
    }

    /// Takes in the weights of the null's system, and the other direction of time if the statistic
    /// has two. Returns the null's eigenvalue if that is weighted.
    fn restate(
        &self,
        hypothesis: &mut RankHypothesis,
        system: &System,
        control: &Control,
    ) -> Result<Option<f64>> {
        let solved = |design: &System| {
            let mut solution = ReducedRank::of(design);
            solution.solve(&design.data);
            (self.value(design, hypothesis.rank, &solution), solution.mu[hypothesis.rank])
        };
        let mut eigenvalue = None;
        if system.scales.is_some() {
            let (statistic, mu) = solved(system);
            (hypothesis.statistic, hypothesis.asymptotic_pvalue) = (statistic, None);
            eigenvalue = Some(mu / (1.0 + mu));
        }
        if self.is_symmetric() {
            let backward = solved(&system.reversed(self.model, system.layout.lags, control)?).0;
            if !backward.is_finite() {
                return Err(Error::input(
                    "backwards in time the regressors are collinear in these data; use the trace statistic, or fewer lags",
                ));
            }
            hypothesis.statistic = 0.5 * (hypothesis.statistic + backward);
        }
        hypothesis.volatility = system.volatility.clone();
        Ok(eigenvalue)
    }

    fn is_symmetric(&self) -> bool {
        self.statistic == Statistic::Symmetric
    }

    /// The limit of the statistic forwards in time.
    fn limit(&self, system: &System, rank: usize) -> Result<LimitDistribution> {
        let statistic = if self.is_symmetric() { Statistic::Trace } else { self.statistic };
        LimitDistribution::new(statistic, self.model.deterministic, system.layout.series - rank)
    }

    /// Impulse dummies, and blips of two rows, vanish in the limit; other regressors do not.
    fn tables_apply(&self) -> bool {
        let mut columns = self.model.exog.values.column_iter();
        self.model.restricted_exog.names.is_empty()
            && self.model.breaks.is_empty()
            && self.model.weakly_exogenous.is_empty()
            && columns.all(|column| column.iter().filter(|&&value| value != 0.0).count() <= 2)
    }

    fn null_ranks(&self, series: usize) -> Result<Vec<usize>> {
        let mut ranks = self.ranks.clone().unwrap_or_else(|| (0..series).collect());
        ranks.sort_unstable();
        ranks.dedup();
        match ranks.last() {
            Some(&last) if last < series => Ok(ranks),
            last => Err(Error::input(format!(
                "ranks {}; with {series} series that adjust the null ranks are 0 to {}",
                last.map_or("is empty".into(), |last| format!("includes {last}")),
                series - 1
            ))),
        }
    }

    /// The statistics and their asymptotic p-values; the deciding p-values are still to come.
    fn on_data(&self, prepared: &Prepared) -> Result<RankResult> {
        let system = &prepared.system;
        let mut solution = ReducedRank::of(system);
        solution.solve(&system.data);
        let tables_apply = self.tables_apply() && !self.is_symmetric();
        let mut notes = system.notes.clone();
        if !self.tables_apply() && !self.is_symmetric() {
            notes.push(notes::no_tables(self.model, false));
        }
        let hypothesis = |rank| {
            let statistic = self.value(system, rank, &solution);
            Ok(RankHypothesis {
                rank,
                statistic,
                pvalue: f64::NAN,
                plain_pvalue: f64::NAN,
                asymptotic_pvalue: tables_apply
                    .then_some(self.limit(system, rank)?.pvalue(statistic)),
                critical_value: None,
                explosive: false,
                failed: 0,
                null_distribution: Vec::new(),
                volatility: None,
            })
        };
        Ok(RankResult {
            rank: None,
            finding: None,
            lags: system.layout.lags,
            nobs: system.layout.nobs,
            eigenvalues: solution.mu[..system.highest_rank()]
                .iter()
                .map(|mu| mu / (1.0 + mu))
                .collect(),
            hypotheses: self
                .null_ranks(system.highest_rank())?
                .into_iter()
                .map(hypothesis)
                .collect::<Result<_>>()?,
            notes: texts(&notes),
            remarks: notes,
        })
    }
}

impl RankResult {
    /// Whether a relation is shown that is not just a stationary series. None if no rank was chosen.
    pub fn cointegrated(&self) -> Option<bool> {
        self.finding.as_ref().map(SeriesFinding::cointegrated)
    }

    fn choose_rank(&mut self, level: f64) {
        let nulls = &self.hypotheses;
        let rejected = nulls
            .iter()
            .zip(0..)
            .take_while(|(null, rank)| null.rank == *rank && null.pvalue <= level)
            .count();
        let settled = rejected == self.eigenvalues.len()
            || nulls
                .get(rejected)
                .is_some_and(|null| null.rank == rejected && !null.pvalue.is_nan());
        self.rank = settled.then_some(rejected);
    }
}
