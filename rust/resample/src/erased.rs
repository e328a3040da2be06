//! Generators and statistics behind pointers, so that the driver is compiled once, and each of them
//! once for a kind of lanes. A batch costs over a microsecond, beside which a call by pointer is free.

use std::any::Any;

use lanes::{InstructionSet, Kernel, Lanes, MAX_LANES};

use crate::note::Note;
use crate::{Generator, SampleOf, Statistic, Tail};

/// By lane: NaN where the sample cannot be trusted, and else 0.
pub(crate) type Doubts = [f64; MAX_LANES];

/// How a [`Sampler`] works.
#[derive(Clone, Copy)]
pub(crate) enum Manner {
    InLanes { lanes: InstructionSet, descend: bool },
    Carefully,
}

pub(crate) trait AnyGenerator: Sync {
    fn cost(&self) -> f64;
    fn footprint(&self) -> usize;
    fn descent_footprint(&self) -> Option<usize>;
    fn notes(&self) -> Vec<Note>;
    fn sampler(&self, manner: Manner) -> Box<dyn Sampler + '_>;
    fn nested(&self, replication: u64) -> Option<Box<dyn AnyGenerator + '_>>;
}

/// A generator with one thread's working memory.
pub(crate) trait Sampler {
    fn generate(&mut self, first: u64) -> (&dyn Any, Doubts);
    fn descend(&mut self, first: u64) -> (&dyn Any, Doubts);
}

pub(crate) trait AnyStatistic: Sync {
    fn width(&self) -> usize;
    fn tail(&self, column: usize) -> Tail;
    fn is_aggregated(&self) -> bool;
    fn cost(&self) -> f64;
    fn footprint(&self) -> usize;
    fn evaluator(&self, lanes: InstructionSet) -> Box<dyn Evaluator + '_>;
}

/// A statistic with one thread's working memory.
pub(crate) trait Evaluator {
    fn begin(&mut self, first: u64);
    /// Writes each lane's values into its row of `rows`, from column `place` on.
    fn evaluate(&mut self, sample: &dyn Any, rows: &mut [f64], stride: usize, place: usize);
}

impl<G: Generator> AnyGenerator for G {
    fn cost(&self) -> f64 {
        Generator::cost(self)
    }

    fn footprint(&self) -> usize {
        Generator::footprint(self)
    }

    fn descent_footprint(&self) -> Option<usize> {
        Generator::descent_footprint(self)
    }

    fn notes(&self) -> Vec<Note> {
        Generator::notes(self)
    }

    fn sampler(&self, manner: Manner) -> Box<dyn Sampler + '_> {
        struct Make<'a, G>(&'a G, bool);
        impl<'a, G: Generator> Kernel for Make<'a, G> {
            type Output = Box<dyn Sampler + 'a>;
            fn run<V: Lanes>(self) -> Self::Output {
                Box::new(Sampling::<G, V>::new(self.0, self.1))
            }
        }
        match manner {
            Manner::InLanes { lanes, descend } => lanes.dispatch(Make(self, descend)),
            Manner::Carefully => Box::new(Careful(Sampling::new(self, false))),
        }
    }

    fn nested(&self, replication: u64) -> Option<Box<dyn AnyGenerator + '_>> {
        Some(Box::new(Generator::nested(self, replication)?))
    }
}

struct Sampling<'a, G: Generator, V: Lanes> {
    generator: &'a G,
    sample: SampleOf<G::Kind, V>,
    scratch: G::Scratch<V>,
}

impl<'a, G: Generator, V: Lanes> Sampling<'a, G, V> {
    #[inline(never)]
    fn new(generator: &'a G, descend: bool) -> Self {
        let (sample, scratch) = generator.room(descend);
        Self { generator, sample, scratch }
    }
}

#[inline(always)]
fn by_lane<V: Lanes>(doubt: V) -> Doubts {
    std::array::from_fn(|lane| doubt.get(lane % V::N))
}

impl<G: Generator, V: Lanes> Sampler for Sampling<'_, G, V> {
    fn generate(&mut self, first: u64) -> (&dyn Any, Doubts) {
        let doubts = V::enter(
            #[inline(always)]
            || by_lane(self.generator.generate(first, &mut self.sample, &mut self.scratch)),
        );
        (&self.sample, doubts)
    }

    fn descend(&mut self, first: u64) -> (&dyn Any, Doubts) {
        let doubts = V::enter(
            #[inline(always)]
            || by_lane(self.generator.descend(first, &mut self.sample, &mut self.scratch)),
        );
        (&self.sample, doubts)
    }
}

struct Careful<'a, G: Generator>(Sampling<'a, G, f64>);

impl<G: Generator> Sampler for Careful<'_, G> {
    fn generate(&mut self, replication: u64) -> (&dyn Any, Doubts) {
        let Sampling { generator, sample, scratch } = &mut self.0;
        let trusted = generator.generate_carefully(replication, sample, scratch);
        (sample, [if trusted { 0.0 } else { f64::NAN }; MAX_LANES])
    }

    fn descend(&mut self, _: u64) -> (&dyn Any, Doubts) {
        unreachable!("a careful second level comes from the nested generator")
    }
}

impl<S: Statistic> AnyStatistic for S {
    fn width(&self) -> usize {
        Statistic::width(self)
    }

    fn tail(&self, column: usize) -> Tail {
        Statistic::tail(self, column)
    }

    fn is_aggregated(&self) -> bool {
        S::AGGREGATED
    }

    fn cost(&self) -> f64 {
        Statistic::cost(self)
    }

    fn footprint(&self) -> usize {
        Statistic::footprint(self)
    }

    fn evaluator(&self, lanes: InstructionSet) -> Box<dyn Evaluator + '_> {
        struct Make<'a, S>(&'a S);
        impl<'a, S: Statistic> Kernel for Make<'a, S> {
            type Output = Box<dyn Evaluator + 'a>;
            fn run<V: Lanes>(self) -> Self::Output {
                let (statistic, values) = (self.0, vec![V::zero(); Statistic::width(self.0)]);
                Box::new(Evaluating { statistic, scratch: statistic.scratch(), values })
            }
        }
        lanes.dispatch(Make(self))
    }
}

struct Evaluating<'a, S: Statistic, V: Lanes> {
    statistic: &'a S,
    scratch: S::Scratch<V>,
    values: Vec<V>,
}

impl<S: Statistic, V: Lanes> Evaluator for Evaluating<'_, S, V> {
    fn begin(&mut self, first: u64) {
        V::enter(
            #[inline(always)]
            || self.statistic.begin(&mut self.scratch, first),
        )
    }

    fn evaluate(&mut self, sample: &dyn Any, rows: &mut [f64], stride: usize, place: usize) {
        let sample = sample.downcast_ref().expect("the generator has the same kind and lanes");
        V::enter(
            #[inline(always)]
            || self.statistic.compute(sample, &mut self.scratch, &mut self.values),
        );
        for (lane, row) in rows.chunks_exact_mut(stride).enumerate() {
            row[place..].iter_mut().zip(&self.values).for_each(|(to, from)| *to = from.get(lane));
        }
    }
}

/// A statistic's values in one sample, such as the data.
pub fn evaluate<S: Statistic>(statistic: &S, sample: &SampleOf<S::Kind, f64>) -> Vec<f64> {
    let width = Statistic::width(statistic);
    let mut values = vec![0.0; width];
    statistic.evaluator(InstructionSet::Portable).evaluate(sample, &mut values, width, 0);
    values
}
