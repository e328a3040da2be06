//! Screening many groups of series for cointegration, at a controlled false discovery rate.
//!
//! Each series is tested for a unit root once. Each group is then examined, which needs no draws.
//! Last, a [`Schedule`] hands out rounds of draws. The stages are public to the bindings, which can
//! share them among processes.

mod group;
mod schedule;

use models::evidence::unit_root_pvalue;
use models::generate::vecm::check_weighting;
use models::series::{Terms, default_longest};
use models::takes::Takes;
use resample::BootstrapOption;
use resample::note::{merge, texts};

use group::UNIT_ROOT_LEVELS;
pub use group::{Drawn, Examined, Obstacle, Span, UnitRoots};
pub use schedule::{Lead, Round, Rule, Schedule, Tally, Verdict, most_replications};

use crate::{Bootstrap, Control, Error, Model, Result};

const TAKES: Takes = Takes {
    method: "a screen",
    bootstrap: &[
        BootstrapOption::Leverage,
        BootstrapOption::BiasCorrection,
        BootstrapOption::ShortRun,
        BootstrapOption::Start,
        BootstrapOption::OnExplosive,
        BootstrapOption::CorrectAlpha,
        BootstrapOption::AutomaticReplications,
    ],
    ..Takes::ALL
};

/// With fewer groups than this in a round, the threads share each group's draws.
const FEW: usize = 8;

/// The trace test of rank 0 on many groups of a model's series.
///
/// The model may have any number of series, and NaN for a blank. Each group uses the rows that its
/// members share. Unless the model sets them, the lags are 0.75 rows^(1/3).
#[derive(Debug, Clone)]
pub struct Screen<'a> {
    model: &'a Model,
    longest_gap: usize,
    find_outliers: bool,
}

/// The outcome for one group of a [`Screen`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ScreenedGroup {
    /// Its statistic and its relation.
    pub examined: Examined,
    /// From its own draws. A group that is far from a discovery may have none, and is compared with
    /// the draws of others.
    pub pvalue: f64,
    /// Benjamini and Hochberg's (1995). An obstacle keeps it above the level.
    pub adjusted_pvalue: f64,
    /// Whether that is at most the level.
    pub cointegrated: bool,
    /// Its own draws.
    pub replications: usize,
    /// What the reader should know.
    pub notes: Vec<String>,
}

impl<'a> Screen<'a> {
    /// A screen that refuses groups with blanks inside their sample.
    pub fn new(model: &'a Model) -> Self {
        Self { model, longest_gap: 0, find_outliers: false }
    }

    /// Drops runs of at most so many rows with blanks, such as holidays.
    pub fn longest_gap(mut self, rows: usize) -> Self {
        self.longest_gap = rows;
        self
    }

    /// Gives each group a dummy for the outliers that [`Model::find_outliers`] finds in it.
    pub fn find_outliers(mut self, find: bool) -> Self {
        self.find_outliers = find;
        self
    }

    /// The options that suit so many groups at this level: the most replications that a lone
    /// discovery would need, and a brief bias correction.
    pub fn bootstrap(groups: usize, level: f64, seed: u64) -> Bootstrap {
        let most = most_replications(groups, level);
        Bootstrap::new(seed).level(level).replications(most).bias_replications(49)
    }

    /// Tests the groups, each a list of columns. `replications` is the most that one may get. A
    /// group that cannot be tested has its own error.
    pub fn run(
        &self,
        groups: &[Vec<usize>],
        options: &Bootstrap,
        control: &Control,
    ) -> Result<Vec<Result<ScreenedGroup>>> {
        let mut examined = self.examine(groups, &self.unit_roots(groups, control)?, control)?;
        let leads = examined.iter().map(|group| group.as_ref().ok().map(|group| group.lead));
        let mut schedule = Schedule::new(leads.collect(), options.level, options.replications);
        while let Some(Round { rule, tasks }) = schedule.next_round() {
            let work: Vec<_> =
                tasks.iter().map(|&(at, tally)| (groups[at].clone(), tally)).collect();
            for (&(at, _), drawn) in tasks.iter().zip(self.draw(&work, &rule, options, control)?) {
                match (drawn, &mut examined[at]) {
                    (Ok(drawn), Ok(group)) => {
                        schedule.record(at, drawn.tally, &drawn.pooled);
                        merge(&mut group.remarks, drawn.remarks);
                    }
                    (drawn, group) => {
                        schedule.fail(at);
                        *group = drawn.and(group.clone());
                    }
                }
            }
        }
        let outcome = |(examined, verdict): (Result<Examined>, Option<Verdict>)| {
            let (examined, verdict) = (examined?, verdict.ok_or(Error::Cancelled)?);
            Ok(ScreenedGroup {
                notes: texts(&examined.remarks),
                examined,
                pvalue: verdict.pvalue,
                adjusted_pvalue: verdict.adjusted,
                cointegrated: verdict.adjusted <= options.level,
                replications: verdict.replications,
            })
        };
        Ok(examined.into_iter().zip(schedule.verdicts()).map(outcome).collect())
    }

    fn check<'g>(&self, groups: impl IntoIterator<Item = &'g Vec<usize>>) -> Result<()> {
        let model = self.model;
        let (rows, series) = model.data.values.shape();
        for columns in [&model.data, &model.exog, &model.restricted_exog] {
            let (length, count) = columns.values.shape();
            if columns.names.len() != count || (count > 0 && length != rows) {
                return Err(Error::input(
                    "the series and the regressors need a name each, and the same rows; give them those",
                ));
            }
        }
        match groups.into_iter().flatten().find(|&&column| column >= series) {
            None => Ok(()),
            Some(column) => Err(Error::input(format!(
                "a group holds column {column}, past the last of the {series} series; count from 0"
            ))),
        }
    }

    /// The tests of each series that is in a group, on its own rows.
    #[doc(hidden)]
    pub fn unit_roots(&self, groups: &[Vec<usize>], control: &Control) -> Result<Vec<UnitRoots>> {
        self.check(groups)?;
        let values = &self.model.data.values;
        let mut used: Vec<_> = (0..values.ncols()).map(|j| (j, false)).collect();
        groups.iter().flatten().for_each(|&j| used[j].1 = true);
        let has_trend = self.model.deterministic.powers() == 2;
        let tests = each(&used, control, |&(j, used)| {
            let Some(alone) = used.then(|| self.alone(j)).flatten() else { return Ok((1.0, 1.0)) };
            let (series, terms) = (alone.data.values.as_slice(), Terms::of(&alone));
            let pvalue = |terms: &Terms| {
                unit_root_pvalue(
                    series,
                    terms,
                    default_longest(terms.rows) / 2,
                    &UNIT_ROOT_LEVELS,
                    control,
                )
            };
            Ok((pvalue(&terms)?, if has_trend { 1.0 } else { pvalue(&terms.with_powers(2))? }))
        });
        tests?.into_iter().collect()
    }

    /// All of each group that needs no draws.
    #[doc(hidden)]
    pub fn examine(
        &self,
        groups: &[Vec<usize>],
        unit_roots: &[UnitRoots],
        control: &Control,
    ) -> Result<Vec<Result<Examined>>> {
        self.check(groups)?;
        each(groups, control, |members| self.examine_one(members, unit_roots, control))
    }

    /// One round of draws.
    #[doc(hidden)]
    pub fn draw(
        &self,
        tasks: &[(Vec<usize>, Tally)],
        rule: &Rule,
        options: &Bootstrap,
        control: &Control,
    ) -> Result<Vec<Result<Drawn>>> {
        self.check(tasks.iter().map(|task| &task.0))?;
        TAKES.check(self.model, Some(options))?;
        check_weighting(self.model, options)?;
        let draw = |(members, tally): &(Vec<usize>, Tally)| {
            self.draw_one(members, *tally, rule, options, control)
        };
        if tasks.len() < FEW {
            own_errors(tasks.iter().map(draw).collect())
        } else {
            each(tasks, control, draw)
        }
    }
}

/// `work` of each task, on all threads. Only an error of input stays with its task.
fn each<T: Sync, R: Send>(
    tasks: &[T],
    control: &Control,
    work: impl Fn(&T) -> Result<R> + Sync,
) -> Result<Vec<Result<R>>> {
    let mut results: Vec<Result<R>> = tasks.iter().map(|_| Err(Error::Cancelled)).collect();
    control.expect(tasks.len());
    let cost = 1e6 * tasks.len() as f64;
    control.spread(
        tasks.iter().zip(&mut results).map(|task| (1, task)),
        cost,
        usize::MAX,
        |share| {
            for (task, result) in share {
                *result = work(task);
            }
        },
    )?;
    own_errors(results)
}

fn own_errors<R>(results: Vec<Result<R>>) -> Result<Vec<Result<R>>> {
    let errors = results.iter().filter_map(|result| result.as_ref().err());
    let fatal = errors.into_iter().find(|error| !matches!(error, Error::Input(_))).cloned();
    fatal.map_or(Ok(results), Err)
}
