//! Screening many groups of series for cointegration, at a controlled false discovery rate.
//!
//! A group is judged by its gain: how much better its best relation fits than any one of its series
//! does alone. The whole market is drawn at once, and the draws of all groups show how many would
//! pass any threshold by chance.

mod bunches;
mod group;
mod holdout;
mod market;
mod obstacles;
mod plan;
mod pvalues;
mod rows;
mod tile;

use std::sync::{Mutex, PoisonError};

use models::generate::vecm::check_weighting;
use models::takes::Takes;
use resample::note::texts;
use resample::{BootstrapOption, Draws, limits};

pub use group::Examined;
pub use holdout::Holdout;
use market::Market;
pub use obstacles::Obstacle;
use obstacles::UnitRoots;
use plan::Task;
pub use rows::Span;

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

/// Tests of no cointegration in many groups of a model's series.
///
/// The model may have any number of series, and NaN for a blank. Each group uses the rows that its
/// members share. Unless the model sets them, the lags are 0.75 rows^(1/3).
#[derive(Debug, Clone)]
pub struct Screen<'a> {
    model: &'a Model,
    longest_gap: usize,
    find_outliers: bool,
    holdout: usize,
}

/// The outcome for one group of a [`Screen`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ScreenedGroup {
    /// Its statistics and its relation.
    pub examined: Examined,
    /// Of its gain, under no cointegration.
    pub pvalue: f64,
    /// Whether that p-value rests on the draws of all groups of its size, and not on its own alone.
    pub pooled: bool,
    /// Benjamini and Hochberg's (1995). An obstacle keeps it above the level.
    pub adjusted_pvalue: f64,
    /// Whether that is at most the level.
    pub cointegrated: bool,
    /// The draws behind a p-value of its own. 0 if the p-value is pooled.
    pub replications: usize,
    /// How the relation did in the rows that were kept back, if any were.
    pub holdout: Option<Box<Holdout>>,
    /// What the reader should know.
    pub notes: Vec<String>,
}

/// The draws of some groups: their places in the list, and then one group's draws after another.
#[doc(hidden)]
pub type Part = (Vec<usize>, Vec<f32>);

/// What the tasks of one screen share.
struct Job<'a> {
    screen: &'a Screen<'a>,
    groups: &'a [Vec<usize>],
    market: Market,
    /// An entry for each series.
    unit_roots: Vec<UnitRoots>,
    options: &'a Bootstrap,
    /// The draws that the tasks take. 0 if other processes have taken them.
    draws: usize,
    control: &'a Control,
}

/// Takes a group's place in the list, what was found, and its column among some draws.
type Deliver<'a> = &'a (dyn Fn(usize, Result<Examined>, Option<(&Draws, usize)>) + Sync);

impl<'a> Screen<'a> {
    /// A screen that refuses groups with blanks inside their sample.
    pub fn new(model: &'a Model) -> Self {
        Self { model, longest_gap: 0, find_outliers: false, holdout: 0 }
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

    /// Keeps so many last rows out of the screen, and reports how each relation did in them.
    pub fn holdout(mut self, rows: usize) -> Self {
        self.holdout = rows;
        self
    }

    /// The options that suit so many groups at this level.
    pub fn bootstrap(groups: usize, level: f64, seed: u64) -> Bootstrap {
        let draws = pvalues::draws_needed(groups, level);
        Bootstrap::new(seed).level(level).replications(draws).bias_replications(49)
    }

    /// Tests the groups, each a list of columns. `replications` is the most that are drawn. A group
    /// that cannot be tested has its own error.
    pub fn run(
        &self,
        groups: &[Vec<usize>],
        options: &Bootstrap,
        control: &Control,
    ) -> Result<Vec<Result<ScreenedGroup>>> {
        self.run_with(groups, None, options, control)
    }

    /// [`Self::run`], with the draws from all the calls of [`Self::draw_part`] if they are given.
    #[doc(hidden)]
    pub fn run_with(
        &self,
        groups: &[Vec<usize>],
        parts: Option<Vec<Part>>,
        options: &Bootstrap,
        control: &Control,
    ) -> Result<Vec<Result<ScreenedGroup>>> {
        let mut job = self.job(groups, options, control)?;
        let count = job.draws;
        limits::check_memory(groups.len() * (count + 64))?;
        let mut draws = vec![f32::NAN; groups.len() * count];
        for (places, values) in parts.into_iter().inspect(|_| job.draws = 0).flatten() {
            for (at, values) in places.into_iter().zip(values.chunks_exact(count)) {
                draws[at * count..][..count].copy_from_slice(values);
            }
        }
        job.unit_roots = self.unit_roots(groups, control)?;
        let found = Mutex::new((vec![Err(Error::Cancelled); groups.len()], draws));
        job.run(&self.plan(groups), &|at, examined, drawn| {
            let (found, draws) = &mut *found.lock().unwrap_or_else(PoisonError::into_inner);
            found[at] = examined.map(ScreenedGroup::untested);
            draws[at * count..].iter_mut().zip(column(drawn)).for_each(|(to, draw)| *to = draw);
        })?;
        let (mut found, draws) = found.into_inner().unwrap_or_else(PoisonError::into_inner);
        pvalues::conclude(&mut found, groups, draws, options.level);
        if bunches::bar_unrelated_partners(&mut found, groups, self.model) {
            pvalues::adjust(&mut found, options.level);
        }
        obstacles::explain(&mut found, groups, self.model, options.level);
        bunches::note_dominant_series(&mut found, groups, self.model);
        if self.holdout > 0 {
            job.follow(&mut found)?;
        }
        found.iter_mut().flatten().for_each(|group| group.notes = texts(&group.examined.remarks));
        Ok(found)
    }

    /// The draws of one of so many `parts` of the work, for callers that share it among processes.
    #[doc(hidden)]
    pub fn draw_part(
        &self,
        groups: &[Vec<usize>],
        (part, parts): (usize, usize),
        options: &Bootstrap,
        control: &Control,
    ) -> Result<Part> {
        let job = self.job(groups, options, control)?;
        let tasks: Vec<Task> = self.plan(groups).into_iter().skip(part).step_by(parts).collect();
        let drawn = Mutex::new(Part::default());
        job.run(&tasks, &|at, _, draws| {
            let (places, values) = &mut *drawn.lock().unwrap_or_else(PoisonError::into_inner);
            places.extend(draws.map(|_| at));
            values.extend(column(draws));
        })?;
        Ok(drawn.into_inner().unwrap_or_else(PoisonError::into_inner))
    }

    fn job<'j>(
        &'j self,
        groups: &'j [Vec<usize>],
        options: &'j Bootstrap,
        control: &'j Control,
    ) -> Result<Job<'j>> {
        self.check(groups)?;
        TAKES.check(self.model, Some(options))?;
        check_weighting(self.model, options)?;
        Ok(Job {
            screen: self,
            groups,
            market: Market::new(self, groups, options, control)?,
            unit_roots: vec![(1.0, 1.0); self.model.data.values.ncols()],
            options,
            draws: pvalues::draws_needed(groups.len(), options.level).min(options.replications),
            control,
        })
    }

    fn check(&self, groups: &[Vec<usize>]) -> Result<()> {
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
        if let Some(column) = groups.iter().flatten().find(|&&column| column >= series) {
            return Err(Error::input(format!(
                "a group holds column {column}, past the last of the {series} series; count from 0"
            )));
        }
        self.check_holdout()
    }

    /// For each series, `work` of its model on its own rows. None for a series that is in no group,
    /// or whose model is not valid, which its groups report.
    fn each_series<T: Send>(
        &self,
        groups: &[Vec<usize>],
        control: &Control,
        work: &(dyn Fn(usize, Model, Vec<usize>) -> Result<T> + Sync),
    ) -> Result<Vec<Option<T>>> {
        let mut used = vec![false; self.model.data.values.ncols()];
        groups.iter().flatten().for_each(|&j| used[j] = true);
        let found = control.map(used.len(), &|j| {
            let alone = used[j].then(|| self.alone(j)).flatten();
            alone.map(|(model, rows)| work(j, model, rows)).transpose()
        })?;
        found.into_iter().collect()
    }
}

fn column(drawn: Option<(&Draws, usize)>) -> impl Iterator<Item = f32> {
    drawn.into_iter().flat_map(|(draws, j)| draws.column(j)).map(|draw| draw as f32)
}

impl Job<'_> {
    fn run(&self, tasks: &[Task], deliver: Deliver) -> Result<()> {
        let run = |at: usize| match &tasks[at] {
            Task::Tile(tile) => self.test_tile(tile, deliver),
            Task::OneByOne(groups) => self.test_one_by_one(groups, deliver),
        };
        self.control.map(tasks.len(), &run)?.into_iter().collect()
    }
}

impl ScreenedGroup {
    fn untested(examined: Examined) -> Self {
        Self {
            examined,
            pvalue: 1.0,
            pooled: false,
            adjusted_pvalue: 1.0,
            cointegrated: false,
            replications: 0,
            holdout: None,
            notes: Vec::new(),
        }
    }
}
