//! Likelihood-ratio tests: of the rank, of d = b = 1, and of restrictions. Samples come from the
//! estimates under the null, and each gets the whole search again.

use std::ops::RangeInclusive;

use models::estimate::{Diagnostic, LongRun};
use models::evidence::{Evidence, SeriesFinding};
use models::fcvar::filtered::Series;
use models::fcvar::likelihood::Point;
use models::fcvar::recursion::Ladder;
use models::fcvar::samples::{OfEachSample, Samples};
use models::fcvar::search::{Effort, FOR_DATA, FOR_DRAWS, Orders, Search};
use models::notes::later_rejection;
use resample::note::{Note, merge, texts};
use resample::{Purpose, Replications, Streams};

use super::setup::{Setup, no_maximum};
use super::{Fcvar, FcvarFit, TAKES};
use crate::{Bootstrap, Control, Error, Lags, Result, TestOutcome};

/// The maximum of the likelihood under one hypothesis.
#[derive(Debug, Clone, Copy, resample::Export)]
#[non_exhaustive]
pub struct FcvarMaximum {
    /// The order of the series.
    pub d: f64,
    /// By how much the relations' order is lower.
    pub b: f64,
    /// The Gaussian log likelihood.
    pub loglik: f64,
}

/// The outcome of one likelihood-ratio test in an FCVAR.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct FcvarTest {
    /// The estimates under the null.
    pub null: FcvarMaximum,
    /// Those under the alternative.
    pub alternative: FcvarMaximum,
    /// Twice the difference of their log likelihoods.
    pub statistic: f64,
    /// The chi-squared test. None for the rank, whose limit distribution depends on b.
    #[export(flatten)]
    pub asymptotic: Option<Diagnostic>,
    /// None without a bootstrap.
    #[export(flatten)]
    pub bootstrap: Option<TestOutcome>,
}

/// One or more tests in an FCVAR.
#[derive(Debug, Clone, resample::Export)]
#[non_exhaustive]
pub struct FcvarTests {
    /// One more than the number of Gammas.
    pub lags: usize,
    /// The rows after the initial ones.
    pub nobs: usize,
    /// One test, or one for each of the null ranks.
    pub tests: Vec<FcvarTest>,
    /// Which series account for the rank by themselves. Present if bootstrap tests chose one.
    pub finding: Option<SeriesFinding>,
    /// What the reader should know.
    pub notes: Vec<String>,
    #[doc(hidden)]
    pub remarks: Vec<Note>,
}

/// The price of a parameter when a rank test chooses the lags again. A Gamma that is left out looks
/// much like a relation. At BIC's price the test then rejects far too often, and at AIC's it
/// mistakes most relations for a Gamma.
const RANK_PRICE: f64 = 3.5;

/// A series whose order is clearly below this is taken for stationary, with a short memory.
const LEAST_ORDER: f64 = 0.4;

struct Ratio<'a> {
    setup: &'a Setup,
    /// The null, then the alternative.
    hypotheses: [LongRun<'a>; 2],
    null_orders: Orders,
    /// With several, each hypothesis takes the one that the criterion prefers.
    lags: RangeInclusive<usize>,
    /// The price of a parameter in that choice, if it is not the criterion's.
    price: Option<f64>,
    control: &'a Control,
}

impl Ratio<'_> {
    fn value(&self, series: &Series, effort: Effort) -> Option<f64> {
        let search =
            Search { effort, ..self.setup.search(series, self.lags.clone(), self.control) };
        let own = self.price.map(|price| 0.5 * price * series.count().pow(2) as f64);
        let search = Search { penalty: own.unwrap_or(search.penalty), ..search };
        let found = if self.null_orders == search.orders {
            search.run(&self.hypotheses, None)?
        } else {
            let mut null = Search { orders: self.null_orders, ..search.clone() }
                .run(&self.hypotheses[..1], None)?;
            null.extend(search.run(&self.hypotheses[1..], null.first())?);
            null
        };
        Some((2.0 * (search.score(&found[0]) - search.score(&found[1]))).max(0.0))
    }

    /// `points` are the data's estimates under the two hypotheses, at the reported order.
    fn test(
        &self,
        data: &Series,
        [null, alternative]: [&Point; 2],
        df: Option<usize>,
        options: Option<&Bootstrap>,
        notes: &mut Vec<Note>,
    ) -> Result<FcvarTest> {
        let maximum = |point: &Point| FcvarMaximum {
            d: point.orders.0,
            b: point.orders.1,
            loglik: self.setup.loglik(point),
        };
        let statistic = (2.0 * (null.loss - alternative.loss)).max(0.0);
        let asymptotic = df.and_then(|df| Diagnostic::chi_squared(statistic, df));
        let mut test = FcvarTest {
            null: maximum(null),
            alternative: maximum(alternative),
            statistic,
            asymptotic,
            bootstrap: None,
        };
        let Some(options) = options else { return Ok(test) };
        let tested = match self.lags.clone().count() {
            1 => statistic,
            _ => self.value(data, FOR_DATA).ok_or_else(|| no_maximum(self.control))?,
        };
        let (ladder, rank) = (Ladder::new(data.values.nrows()), null.fit.rank);
        let streams = Streams::new(options.seed, Purpose::Test, rank as u64);
        let refit = |sample: &Series, truth: &Point| self.refit(sample, truth);
        let samples = Samples::new(data, null, &ladder, options.scheme, streams, &refit);
        let values = |sample: &Series, _: &Point, _| Some(vec![self.value(sample, FOR_DRAWS)?]);
        let ratio = OfEachSample { frame: data.frame, width: 1, values: &values };
        self.control.expect(options.steps());
        let mut outcome =
            Replications::new(&samples, &ratio).test(&[tested], options, self.control)?;
        merge(notes, outcome.notes_at(df.is_none().then_some(rank)));
        merge(notes, null.is_explosive().then(|| Note::new("explosive_fcvar_null", format!(
            "The model under the null (rank {rank}), which generates the samples, has an explosive root. Its p-value may be unreliable."
        ))));
        let mut found = outcome.tests.swap_remove(0);
        if tested != statistic {
            found.restate(statistic);
        }
        test.bootstrap = Some(found);
        Ok(test)
    }

    /// For a null `rank` that stands, although the alternative's `gain` at the reported `order` is
    /// beyond the critical value.
    fn lag_order_note(
        &self,
        data: &Series,
        test: &FcvarTest,
        (rank, order): (usize, usize),
        gain: f64,
    ) -> Option<Note> {
        let shown = test.bootstrap.as_ref().filter(|_| self.lags.clone().count() > 1)?;
        // The reported critical value was moved by as much as the statistic.
        let critical = shown.critical_value? - shown.statistic + self.value(data, FOR_DATA)?;
        (gain > critical).then(|| Note::new("hinges_on_lags", format!(
            "The finding hinges on the lag order. Rank {rank} stands only because another order fits about as well as a further relation does, which raises the critical value. Compare lags={order} and lags={}.",
            order + 1
        )))
    }

    /// The null, estimated afresh for a double bootstrap.
    fn refit(&self, sample: &Series, truth: &Point) -> Option<Point> {
        let search = self.setup.search(sample, truth.lags()..=truth.lags(), self.control);
        Search { orders: self.null_orders, effort: FOR_DRAWS, ..search }
            .run(&self.hypotheses[..1], None)?
            .pop()
    }
}

fn outcome(data: &Series, lags: usize, tests: Vec<FcvarTest>, remarks: Vec<Note>) -> FcvarTests {
    FcvarTests { lags, nobs: data.nobs(), tests, finding: None, notes: texts(&remarks), remarks }
}

impl Setup {
    /// The lag orders that a test searches: all up to one past the reported one under [`Lags::Auto`].
    fn tested_lags(&self, default: Lags, order: usize) -> RangeInclusive<usize> {
        match self.model.lags.unwrap_or(default) {
            Lags::Auto => 1..=(order + 1).min(*self.lags.end()),
            _ => order..=order,
        }
    }
}

impl Fcvar<'_> {
    /// Tests each of the null `ranks` against full rank. With `until_accepted` it stops after the
    /// first that is not rejected. The default lags are [`Lags::Auto`].
    pub fn rank_tests(
        &self,
        ranks: &[usize],
        until_accepted: bool,
        options: Option<&Bootstrap>,
        control: &Control,
    ) -> Result<FcvarTests> {
        TAKES.check(self.model, options)?;
        let setup = self.setup(Lags::Auto, control)?;
        let data = setup.data();
        let p = data.count();
        if ranks.iter().max().is_none_or(|&rank| rank >= p) {
            let given =
                ranks.iter().max().map_or("is empty".into(), |rank| format!("includes {rank}"));
            return Err(Error::input(format!(
                "ranks {given}; with {p} series the null ranks are 0 to {}",
                p - 1
            )));
        }
        let (order, mut notes) = setup.order(&data, control)?;
        let points = setup.by_rank(&setup.search(&data, order..=order, control), p)?;
        let (mut tests, mut all_rejected) = (Vec::new(), true);
        for &rank in ranks {
            let lags = setup.tested_lags(Lags::Auto, order);
            // At full rank the relations could stand in for all of a Gamma that is left out.
            let alternative = if lags.clone().count() > 1 { rank + 1 } else { p };
            let hypotheses = [LongRun::Rank(rank), LongRun::Rank(alternative)];
            let ratio = Ratio {
                setup: &setup,
                price: Some(RANK_PRICE),
                hypotheses,
                null_orders: setup.orders,
                lags,
                control,
            };
            notes.extend(setup.bound_notes(&points[rank]));
            let test = ratio.test(&data, [&points[rank], &points[p]], None, options, &mut notes)?;
            let accepted = test
                .bootstrap
                .as_ref()
                .zip(options)
                .is_some_and(|(test, options)| test.pvalue > options.level);
            if accepted && std::mem::take(&mut all_rejected) {
                let gain = 2.0 * (points[rank].loss - points[alternative].loss);
                notes.extend(ratio.lag_order_note(&data, &test, (rank, order), gain));
            }
            tests.push(test);
            if until_accepted && accepted {
                break;
            }
        }
        notes.extend(setup.bound_notes(&points[p]));
        let level = options.map(|options| options.level);
        let rejects = |test: &FcvarTest| {
            test.bootstrap.as_ref().zip(level).is_some_and(|(test, level)| test.pvalue <= level)
        };
        let rank = (0..)
            .zip(ranks)
            .zip(&tests)
            .take_while(|((at, rank), test)| at == *rank && rejects(test))
            .count();
        let finding =
            level.filter(|_| rank == p || ranks.get(rank) == Some(&rank)).map(|level| {
                let rejected = ranks.iter().zip(&tests).filter(|pair| rejects(pair.1));
                notes.extend(later_rejection(rank, rejected.map(|pair| *pair.0)));
                Evidence { model: self.model, lags: order, level, control }
                    .examine_with_long_memory(rank, LEAST_ORDER, &mut notes)
            });
        Ok(FcvarTests { finding: finding.transpose()?, ..outcome(&data, order, tests, notes) })
    }
}

impl FcvarFit<'_> {
    /// Tests d = b = 1, the ordinary VECM, at this rank and under this fit's restrictions. The
    /// default lags are [`Lags::Auto`].
    pub fn test_vecm(&self, options: Option<&Bootstrap>, control: &Control) -> Result<FcvarTests> {
        TAKES.check(self.model.model, options)?;
        let setup = self.model.setup(Lags::Auto, control)?;
        let (data, null_orders) = (setup.data(), Orders::Given(1.0, 1.0));
        let nested = setup.orders.at(&[1.0, 1.0]) == (1.0, 1.0) && setup.orders != null_orders;
        if !nested {
            return Err(Error::input(
                "the test of d = b = 1 needs a model that estimates them, and allows that; leave out d and b",
            ));
        }
        let maximum = self.maximize(&setup, &data, control)?;
        let (order, long_run, mut notes) =
            (maximum.point().lags(), maximum.long_run(), maximum.notes.clone());
        let search = setup.search(&data, order..=order, control);
        let null = Search { orders: null_orders, ..search.clone() }
            .run(&[long_run], Some(maximum.point()));
        let null = null.ok_or_else(|| no_maximum(control))?.swap_remove(0);
        let other = search.climb(long_run, &null).filter(|other| other.loss < maximum.point().loss);
        let df = setup.orders.identified(order, self.rank).count();
        let lags = setup.tested_lags(Lags::Auto, order);
        let ratio = Ratio {
            setup: &setup,
            price: None,
            hypotheses: [long_run; 2],
            null_orders,
            lags,
            control,
        };
        let points = [&null, other.as_ref().unwrap_or(maximum.point())];
        let test = ratio.test(&data, points, Some(df), options, &mut notes)?;
        Ok(outcome(&data, order, vec![test], notes))
    }

    /// Tests this fit's restrictions on beta and alpha. The default lags are [`Lags::Auto`].
    pub fn test_restrictions(
        &self,
        options: Option<&Bootstrap>,
        control: &Control,
    ) -> Result<FcvarTests> {
        TAKES.check(self.model.model, options)?;
        let setup = self.model.setup(Lags::Auto, control)?;
        let data = setup.data();
        let maximum = self.maximize(&setup, &data, control)?;
        let Some(df @ 1..) = maximum.restricted.as_ref().map(|(hypothesis, _)| hypothesis.df)
        else {
            return Err(Error::input(
                "there is nothing to test: the restrictions at most identify the relations; give beta, vectors or alpha that restrict them",
            ));
        };
        let (null, order, mut notes) =
            (maximum.point(), maximum.free.lags(), maximum.notes.clone());
        let hypotheses = [maximum.long_run(), LongRun::Rank(self.rank)];
        let other = setup.search(&data, order..=order, control).climb(hypotheses[1], null);
        let other = other.filter(|other| other.loss < maximum.free.loss);
        let lags = setup.tested_lags(Lags::Auto, order);
        let ratio = Ratio {
            setup: &setup,
            price: None,
            hypotheses,
            null_orders: setup.orders,
            lags,
            control,
        };
        let test = ratio.test(
            &data,
            [null, other.as_ref().unwrap_or(&maximum.free)],
            Some(df),
            options,
            &mut notes,
        )?;
        Ok(outcome(&data, order, vec![test], notes))
    }
}
