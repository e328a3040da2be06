//! One group of a screen: its rows, its statistic and relation, and its draws.

use models::estimate::{Designs, LongRun, Prepared, Relation};
use models::generate::vecm::{Null, SampleStatistic};
use models::model::{Criterion, Model, System};
use models::statistics::RankStatistic;
use nalgebra::DMatrix;
use resample::note::{self, Note};
use resample::{Replications, Tail};

use super::Screen;
use super::schedule::{Lead, Rule, Tally};
use crate::{Bootstrap, Control, Error, Result, Statistic};

/// A series whose unit root has at most this p-value is stationary.
const STATIONARY: f64 = 0.001;
/// In shorter samples, many stationary series do not reach that level.
const SHORT: usize = 250;
/// The levels with which a series' own test is compared.
pub(super) const UNIT_ROOT_LEVELS: [f64; 3] = [STATIONARY, 0.01, 0.05];
/// The 0.1% point of chi-squared with one degree of freedom.
const NEEDS_THE_OTHERS: f64 = 10.83;

/// The p-values of a series' unit root, under the model's terms and around a trend.
pub type UnitRoots = (f64, f64);

/// Why a group is not cointegrated, however small its p-value.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Obstacle {
    /// These series are stationary by themselves.
    Stationary(Vec<String>),
    /// These are stationary around a trend, which the model lacks.
    TrendStationary(Vec<String>),
    /// A deviation takes more than a quarter of the sample to halve, or never does.
    NoReversion,
}

/// Which rows of the data a group uses.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Span {
    /// The first row in which no member is blank.
    pub first: usize,
    /// One past the last.
    pub end: usize,
    /// The rows between them that were dropped for a blank, and the first of those.
    pub dropped: Option<(usize, usize)>,
}

/// What is known of a group before any draw.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Examined {
    /// The trace statistic of rank 0.
    pub statistic: f64,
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
    pub lead: Lead,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

/// The outcome of a round for one group.
#[derive(Debug, Clone)]
pub struct Drawn {
    /// All of its draws so far.
    pub tally: Tally,
    /// Those that go to the pool.
    pub pooled: Vec<f64>,
    /// On the model that generated them.
    pub remarks: Vec<Note>,
}

/// 0.75 rows^(1/3), as far as that leaves three rows for each regressor.
///
/// A series that cointegrates with one outside its group has a moving-average part, of which a
/// criterion takes too little: the smallest p-values are then ten times too frequent. An order that
/// grows as the cube root absorbs it (Said and Dickey 1984).
fn long_order(rows: usize, series: usize) -> usize {
    let order = (0.75 * (rows as f64).cbrt()).round_ties_even() as usize;
    order.min(rows / (3 * series + 1)).max(1)
}

fn trace<'a>(designs: &'a Designs) -> RankStatistic<'a> {
    RankStatistic::forwards(designs, Statistic::Trace, 0)
}

/// Tells a group's random streams from those of the others.
fn key(members: &[usize]) -> u64 {
    members.iter().fold(0, |key: u64, &j| key.wrapping_mul(0x100_0000_01b3) ^ (j as u64 + 1))
}

impl Screen<'_> {
    /// The rows in which no member and no regressor is blank.
    fn complete_rows(&self, members: &[usize]) -> Vec<usize> {
        let model = self.model;
        let mut complete = vec![true; model.data.values.nrows()];
        let regressors = [&model.exog.values, &model.restricted_exog.values];
        let own = members.iter().map(|&j| model.data.values.column(j));
        for column in own.chain(regressors.into_iter().flat_map(|values| values.column_iter())) {
            for (complete, value) in complete.iter_mut().zip(column.as_slice()) {
                *complete &= !value.is_nan();
            }
        }
        (0..complete.len()).filter(|&row| complete[row]).collect()
    }

    /// The model of one series on its own rows. None if it is not valid, which its groups report.
    pub(super) fn alone(&self, series: usize) -> Option<Model> {
        let model = self.model.part(&[series], &self.complete_rows(&[series])).weakly_exogenous([]);
        (model.check().is_ok() && model.data.values.nrows() > 1).then_some(model)
    }

    /// Those rows, unless a run of blanks between them is too long.
    fn shared_rows(&self, members: &[usize]) -> Result<(Vec<usize>, Span)> {
        let rows = self.complete_rows(members);
        let (Some(&first), Some(&last)) = (rows.first(), rows.last()) else {
            return Err(Error::input("the series share no complete row; drop the emptiest"));
        };
        let mut gaps = rows.windows(2).map(|pair| (pair[0] + 1, pair[1] - pair[0] - 1));
        let first_gap = gaps.clone().find(|gap| gap.1 > 0);
        if let Some((row, length)) = gaps.find(|gap| gap.1 > self.longest_gap) {
            return Err(Error::input(format!(
                "{length} rows from row {row} (counting from 0) have blanks, inside the sample; fill them in, or allow a longer gap"
            )));
        }
        let dropped = first_gap.map(|gap| (last + 1 - first - rows.len(), gap.0));
        Ok((rows, Span { first, end: last + 1, dropped }))
    }

    /// The group's own model, where its rows lie, and the outliers that were found.
    fn model_of(&self, members: &[usize], control: &Control) -> Result<(Model, Span, Vec<usize>)> {
        if members.len() < 2 {
            return Err(Error::input("the group has one series; give it at least two"));
        }
        let (rows, span) = self.shared_rows(members)?;
        let mut model = self.model.part(members, &rows);
        model.lags.get_or_insert(match model.max_lags {
            None => long_order(rows.len(), members.len()).into(),
            Some(_) => Criterion::Bic.into(),
        });
        let mut found = Vec::new();
        if self.find_outliers {
            found = model.find_outliers(control)?;
            let given = std::mem::take(&mut model.outliers);
            let named = found.iter().map(|&at| (at, rows[at].to_string()));
            model = model.outliers(given.into_iter().chain(named));
        }
        Ok((model, span, found.into_iter().map(|at| rows[at]).collect()))
    }

    pub(super) fn examine_one(
        &self,
        members: &[usize],
        unit_roots: &[UnitRoots],
        control: &Control,
    ) -> Result<Examined> {
        let (model, span, outliers) = self.model_of(members, control)?;
        let unweighted = Prepared::without_draws(&model, control)?;
        let prepared = unweighted.under(&model, LongRun::Rank(0), control)?;
        let (system, designs) =
            (&prepared.system, prepared.designs(&model, LongRun::Rank(0), control)?);
        let statistic = RankStatistic::at_order(system, Statistic::Trace, 0).of_data();
        let searched = || trace(&designs).of_data();
        let observed = designs.observed(&statistic, searched)?[0];
        let relation = unweighted.system.relation(&model, control)?;
        let own: Vec<UnitRoots> = members.iter().map(|&j| unit_roots[j]).collect();
        let obstacle = obstacle(&model, &unweighted.system, &own, &relation);
        let layout = system.layout;
        let kind = (layout.series * 1000 + system.highest_rank()) * 1000 + layout.fixed1;
        let mut remarks = system.notes.clone();
        note::merge(&mut remarks, model.held_fixed_note(false));
        Ok(Examined {
            statistic: statistic[0],
            lags: layout.lags,
            nobs: layout.nobs,
            span,
            outliers,
            relation,
            lead: Lead { kind, observed, barred: obstacle.is_some() },
            obstacle,
            remarks,
        })
    }

    /// Draws on until the rule stops.
    pub(super) fn draw_one(
        &self,
        members: &[usize],
        mut tally: Tally,
        rule: &Rule,
        options: &Bootstrap,
        control: &Control,
    ) -> Result<Drawn> {
        let model = self.model_of(members, control)?.0;
        let unweighted = Prepared::new(&model, control)?;
        let prepared = unweighted.under(&model, LongRun::Rank(0), control)?;
        let null = Null::new(&model, &prepared, LongRun::Rank(0), key(members), control)?;
        control.expect(null.steps(options) - options.steps());
        let generator = null.generator(options, control)?;
        let statistic = trace(&null.designs);
        let samples = generator.samples(&statistic);
        let (job, observed) = (Replications::new(&samples, &statistic), statistic.of_data()[0]);
        let mut pooled = Vec::new();
        while rule.wants_more(tally) {
            let next = tally.drawn..rule.next_look(tally.drawn);
            control.expect(next.len());
            let draws = job.draw(next.clone(), control)?;
            let wanted = rule.pooled.saturating_sub(next.start);
            pooled.extend(draws.column(0).take(wanted).map(|draw| Tail::Upper.orient(draw)));
            let reached = tally.reached + draws.extreme(0, Tail::Upper, observed);
            tally = Tally { drawn: next.end, reached };
        }
        let mut remarks = generator.notes.clone();
        remarks.retain(|note| note.kind() != "held_fixed");
        Ok(Drawn { tally, pooled, remarks })
    }
}

fn obstacle(
    model: &Model,
    system: &System,
    unit_roots: &[UnitRoots],
    relation: &Relation,
) -> Option<Obstacle> {
    let those = |holds: &dyn Fn(usize) -> bool| {
        let places = (0..unit_roots.len()).filter(|&j| holds(j));
        let names: Vec<String> = places.map(|j| model.data.names[j].clone()).collect();
        (!names.is_empty()).then_some(names)
    };
    // One in twenty random walks looks stationary at 5%. That counts only if it is the relation.
    let is_relation = |j: usize| loss_by_itself(model, system, j) < NEEDS_THE_OTHERS;
    let stationary =
        |j: usize| unit_roots[j].0 <= STATIONARY || (unit_roots[j].0 <= 0.05 && is_relation(j));
    if let Some(names) = those(&stationary) {
        return Some(Obstacle::Stationary(names));
    }
    // A trend that the model lacks passes for a relation only if two series share it.
    let trending = |j: usize| unit_roots[j].1 <= 0.01;
    let clear = system.layout.nobs < SHORT || unit_roots.iter().any(|tests| tests.1 <= STATIONARY);
    let shared = clear && (0..unit_roots.len()).filter(|&j| trending(j)).count() > 1;
    if let Some(names) = those(&|j| trending(j) && (shared || is_relation(j))) {
        return Some(Obstacle::TrendStationary(names));
    }
    (relation.half_life > system.layout.nobs as f64 / 4.0).then_some(Obstacle::NoReversion)
}

/// The likelihood ratio, at rank 1, of a relation that holds no series but `series`.
fn loss_by_itself(model: &Model, system: &System, series: usize) -> f64 {
    let (layout, data) = (system.layout, &system.data);
    let (l01, l00) = (data.l01().to_matrix(), data.l00().to_matrix());
    let total = &l01 * l01.transpose() + &l00 * l00.transpose();
    let Some(loadings) = total.cholesky().and_then(|total| total.l().solve_lower_triangular(&l01))
    else {
        return f64::INFINITY;
    };
    let rows: Vec<usize> = std::iter::once(series).chain(layout.series..layout.n1()).collect();
    let own = data.l11().to_matrix().tr_mul(&system.beta_maps(model).1.select_columns(&rows));
    let unexplained =
        |loadings: &DMatrix<f64>| 1.0 - loadings.tr_mul(loadings).symmetric_eigenvalues().max();
    layout.nobs as f64 * (unexplained(&(&loadings * own.qr().q())) / unexplained(&loadings)).ln()
}
