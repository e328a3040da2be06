//! A statistic on a generator's samples, and the one sequence of a test: draw, stop, refine, summarise.

use std::ops::Range;

use crate::aggregates::{self, Scores};
use crate::driver::{Depth, draw};
use crate::erased::{AnyGenerator, AnyStatistic};
use crate::outcome::Outcome;
use crate::refinement::{double, summarise};
use crate::stopping::{Levels, draw_until};
use crate::{Bootstrap, Control, Draws, Generator, Refinement, Result, Statistic, Tail};

/// The values that [`Replications::in_rounds`] holds at once.
const ROUND: usize = 1 << 20;

/// The draws of a statistic. Each is the same whatever the threads, and whichever others are taken.
#[derive(Clone, Copy)]
pub struct Replications<'a> {
    pub(crate) generator: &'a dyn AnyGenerator,
    pub(crate) statistic: &'a dyn AnyStatistic,
}

impl<'a> Replications<'a> {
    pub fn new<G: Generator, S: Statistic<Kind = G::Kind>>(
        generator: &'a G,
        statistic: &'a S,
    ) -> Self {
        Self { generator, statistic }
    }

    pub fn width(&self) -> usize {
        self.statistic.width()
    }

    pub(crate) fn cost(&self) -> f64 {
        self.generator.cost() + self.statistic.cost()
    }

    pub(crate) fn footprint(&self) -> usize {
        self.generator.footprint() + self.statistic.footprint()
    }

    pub fn draw(&self, replications: Range<usize>, control: &Control) -> Result<Draws> {
        draw(*self, Depth::First, replications, control)
    }

    /// The first-level draws, and second-level draw 0 of each.
    pub fn draw_pairs(&self, replications: Range<usize>, control: &Control) -> Result<[Draws; 2]> {
        let (both, width) =
            (draw(*self, Depth::Both, replications.clone(), control)?, self.width());
        control.credit(replications.len());
        let half = |first: usize| {
            both.rows().flat_map(|row| &row[first..first + width]).copied().collect()
        };
        Ok([0, width].map(|first| Draws { width, values: half(first) }))
    }

    /// Draws replications `0..count` a few at a time, for a summary that need not hold them all.
    pub fn in_rounds(
        &self,
        count: usize,
        control: &Control,
        summarise: &mut dyn FnMut(&Draws),
    ) -> Result<()> {
        let per_round = (ROUND / self.width()).max(64);
        for first in (0..count).step_by(per_round) {
            summarise(&self.draw(first..count.min(first + per_round), control)?);
        }
        Ok(())
    }

    /// Tests the `observed` values of the statistic's leading columns. The caller announces the work
    /// with `control.expect(options.steps())`.
    pub fn test(
        &self,
        observed: &[f64],
        options: &Bootstrap,
        control: &Control,
    ) -> Result<Outcome> {
        let tails: Vec<Tail> = (0..observed.len()).map(|j| self.statistic.tail(j)).collect();
        let is_aggregated = self.statistic.is_aggregated();
        let draw = |range| {
            if let Some(Refinement::FastDouble | Refinement::FastDouble2) = options.refinement {
                let [first, second] = self.draw_pairs(range, control)?;
                return Ok(Levels { first, second: Some(second) });
            }
            Ok(Levels { first: self.draw(range, control)?, second: None })
        };
        let settled = |levels: &Levels| {
            options.settles_all(levels, observed, &tails)
                && (!is_aggregated || aggregates::are_settled(levels, observed, &tails, options))
        };
        let levels = if options.automatic {
            draw_until(&draw, &settled, control)?
        } else {
            draw(0..options.replications)?
        };
        let ran_out = options.automatic && levels.first.replications() == options.replications;
        let unsettled = ran_out && !settled(&levels);

        let refines_scores = is_aggregated && options.refinement.is_some();
        let scores = refines_scores.then(|| Scores::new(&levels.first, observed, &tails));
        let (levels, (observed, tails)) = match &scores {
            Some(scores) => (scores.append_to_levels(&levels), scores.with_data(observed)),
            None => (levels, (observed.to_vec(), tails.clone())),
        };
        let doubled = (options.refinement == Some(Refinement::Double))
            .then(|| double(*self, scores.as_ref(), &levels.first, &observed, &tails, control))
            .transpose()?;
        let mut tests = summarise(&levels, &observed, &tails, options, doubled);
        Ok(Outcome {
            refined: refines_scores.then(|| aggregates::split_off(&mut tests)),
            tests,
            failed_at_second_level: levels.second.as_ref().map_or(0, Draws::failed),
            draws: levels.first,
            generator_notes: self.generator.notes(),
            unsettled,
            level: options.level,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Kind;
    use lanes::Lanes;

    /// A sample is its own number. No odd one can be fitted again.
    struct Counting;

    impl Kind for Counting {
        type Sample<V: Lanes> = V;
    }

    impl Generator for Counting {
        type Kind = Self;
        type Scratch<V: Lanes> = ();

        fn cost(&self) -> f64 {
            1.0
        }

        fn footprint(&self) -> usize {
            1
        }

        fn room<V: Lanes>(&self, _: bool) -> (V, ()) {
            (V::zero(), ())
        }

        fn generate<V: Lanes>(&self, first: u64, sample: &mut V, (): &mut ()) -> V {
            (0..V::N).for_each(|lane| sample.set(lane, first as f64 + lane as f64));
            V::zero()
        }

        fn nested(&self, replication: u64) -> Option<Self> {
            replication.is_multiple_of(2).then_some(Self)
        }
    }

    /// The sample, in so many columns.
    struct Copies(usize);

    impl Statistic for Copies {
        type Kind = Counting;
        type Scratch<V: Lanes> = ();

        fn width(&self) -> usize {
            self.0
        }

        fn cost(&self) -> f64 {
            1.0
        }

        fn scratch<V: Lanes>(&self) {}

        fn compute<V: Lanes>(&self, sample: &V, (): &mut (), out: &mut [V]) {
            out.fill(*sample);
        }
    }

    #[test]
    fn rounds_take_each_replication_once() {
        let (wide, mut rounds) = (Copies(ROUND / 64), Vec::new());
        let mut keep = |draws: &Draws| rounds.push(Vec::from_iter(draws.column(0)));
        Replications::new(&Counting, &wide).in_rounds(70, &Control::new(), &mut keep).unwrap();
        assert_eq!(rounds.len(), 2);
        assert_eq!(rounds.concat(), Vec::from_iter((0..70).map(f64::from)));
    }

    #[test]
    fn failures_at_the_second_level_are_counted() {
        let options = Bootstrap::new(1).replications(39).refinement(Some(Refinement::FastDouble));
        let job = Replications::new(&Counting, &Copies(1));
        let outcome = job.test(&[9.5], &options, &Control::new()).unwrap();
        assert_eq!((outcome.draws.failed(), outcome.failed_at_second_level), (0, 19));
    }

    #[test]
    fn a_verdict_that_the_last_draws_settle_gets_no_note() {
        let job = Replications::new(&Counting, &Copies(1));
        // No draw reaches the statistic, and at this level it takes all of them to be sure.
        let options = Bootstrap::new(1).auto_replications().level(0.00025);
        let outcome = job.test(&[1e9], &options, &Control::new()).unwrap();
        assert_eq!(outcome.draws.replications(), 49_999);
        assert!(outcome.notes().is_empty());
    }
}
