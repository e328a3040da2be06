//! The one parallel driver: batches of replications over lanes and threads.

use std::ops::Range;

use lanes::{InstructionSet, MAX_LANES};

use crate::erased::{AnyGenerator, Doubts, Evaluator, Manner, Sampler};
use crate::{Control, Draws, Replications, Result};

/// Multiply-adds in one task: enough to hide the hand-over, few enough to answer Ctrl-C at once.
const TASK_COST: f64 = 1e6;
/// The numbers that all threads' scratch may hold: 128 MB, or one replication's if that is more.
const MEMORY: usize = 16 << 20;

/// What a row of draws holds.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Depth {
    First,
    /// The first-level draw, and then the second-level draw that descends from it.
    Both,
}

/// The most threads that may each hold so many numbers.
pub(crate) fn threads_for(footprint: usize) -> usize {
    (MEMORY / footprint.max(1)).max(1)
}

/// The widest lanes that leave room for two threads, or else the widest that leave room for one.
///
/// One lane rounds otherwise than several, so the choice must not depend on the threads.
fn lanes_for(footprint: usize, widest: InstructionSet) -> InstructionSet {
    let fitting = |threads: usize| {
        InstructionSet::available().find(|set| {
            (2..=widest.lanes()).contains(&set.lanes())
                && set.lanes() * threads * footprint <= MEMORY
        })
    };
    fitting(2).or_else(|| fitting(1)).unwrap_or(InstructionSet::Portable)
}

pub(crate) fn draw(
    job: Replications,
    depth: Depth,
    replications: Range<usize>,
    control: &Control,
) -> Result<Draws> {
    let descent = job.generator.descent_footprint().filter(|_| depth == Depth::Both);
    let (width, cost) = match (depth, descent) {
        (Depth::First, _) => (job.width(), job.cost()),
        (Depth::Both, Some(_)) => (2 * job.width(), 3.0 * job.cost()),
        (Depth::Both, None) => (2 * job.width(), 20.0 * job.cost()),
    };
    let footprint = job.footprint() + descent.unwrap_or(0);
    // The draws and their copies, and one lane and its careful twin, whatever the budget.
    crate::limits::check_memory(4 * replications.len() * width + 2 * footprint)?;
    let mut values = vec![0.0; replications.len() * width];
    let per_task = ((TASK_COST / cost) as usize).clamp(1, 1024).next_multiple_of(MAX_LANES);
    let tasks = values.chunks_mut(per_task * width).zip(replications.clone().step_by(per_task));
    let tasks = tasks.map(|(rows, first)| (rows.len() / width, (first as u64, rows)));
    let lanes = lanes_for(footprint, control.instruction_set);
    let (count, manner) = (lanes.lanes(), Manner::InLanes { lanes, descend: descent.is_some() });
    control.spread(
        tasks,
        cost * replications.len() as f64,
        threads_for(count * footprint),
        |tasks| {
            let (mut in_lanes, mut careful) =
                (None, Careful { job, sampler: None, evaluator: None });
            for (start, rows) in tasks {
                let (sampler, evaluator) = in_lanes.get_or_insert_with(|| {
                    (job.generator.sampler(manner), job.statistic.evaluator(lanes))
                });
                for (batch, first) in rows.chunks_mut(count * width).zip((start..).step_by(count)) {
                    if cost > TASK_COST && control.check().is_err() {
                        return;
                    }
                    let (sample, doubts) = sampler.generate(first);
                    evaluator.begin(first);
                    evaluator.evaluate(sample, batch, width, 0);
                    distrust(batch, width, 0..job.width(), doubts);
                    if descent.is_some() {
                        let (sample, doubts) = sampler.descend(first);
                        evaluator.evaluate(sample, batch, width, job.width());
                        distrust(batch, width, job.width()..width, doubts);
                    } else if depth == Depth::Both {
                        distrust(batch, width, job.width()..width, [f64::NAN; MAX_LANES]);
                    }
                    for (row, replication) in batch.chunks_exact_mut(width).zip(first..) {
                        if !is_finite(row) {
                            if control.check().is_err() {
                                return;
                            }
                            careful.mend(replication, row);
                        }
                    }
                }
            }
        },
    )?;
    Ok(Draws { width, values })
}

fn is_finite(values: &[f64]) -> bool {
    values.iter().all(|value| value.is_finite())
}

/// Marks these `columns` as failed in the rows whose sample is in doubt.
fn distrust(batch: &mut [f64], width: usize, columns: Range<usize>, doubts: Doubts) {
    for (row, doubt) in batch.chunks_exact_mut(width).zip(doubts) {
        if doubt.is_nan() {
            row[columns.clone()].fill(f64::NAN);
        }
    }
}

/// The accurate path, one replication at a time. Its memory is taken only once it is needed.
struct Careful<'a> {
    job: Replications<'a>,
    sampler: Option<Box<dyn Sampler + 'a>>,
    evaluator: Option<Box<dyn Evaluator + 'a>>,
}

impl Careful<'_> {
    /// Computes again a row that has a value that is not finite. What still fails becomes NaN.
    fn mend(&mut self, replication: u64, row: &mut [f64]) {
        let Replications { generator, statistic } = self.job;
        let evaluator =
            self.evaluator.get_or_insert_with(|| statistic.evaluator(InstructionSet::Portable));
        let mut compute = |sampler: &mut dyn Sampler, replication: u64, out: &mut [f64]| {
            out.fill(f64::NAN);
            let (sample, doubts) = sampler.generate(replication);
            if !doubts[0].is_nan() {
                evaluator.begin(replication);
                evaluator.evaluate(sample, out, out.len(), 0);
            }
        };
        let (first, second) = row.split_at_mut(statistic.width());
        // A first-level draw that the lanes got right stays, so that it equals the plain test's.
        if !is_finite(first) {
            let sampler = self.sampler.get_or_insert_with(|| generator.sampler(Manner::Carefully));
            compute(&mut **sampler, replication, first);
        }
        if !second.is_empty() {
            match AnyGenerator::nested(generator, replication) {
                Some(nested) => compute(&mut *nested.sampler(Manner::Carefully), 0, second),
                None => second.fill(f64::NAN),
            }
        }
        row.iter_mut().filter(|value| !value.is_finite()).for_each(|value| *value = f64::NAN);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long_samples_keep_their_lanes_for_as_long_as_one_thread_has_room() {
        let widest = InstructionSet::best();
        let narrowest = InstructionSet::available().map(|set| set.lanes()).filter(|&n| n > 1).min();
        let narrowest = narrowest.unwrap_or(1);
        assert_eq!(lanes_for(MEMORY / 16, widest).lanes(), widest.lanes());
        assert_eq!(lanes_for(MEMORY / 2 / narrowest, widest).lanes(), narrowest);
        assert_eq!(lanes_for(MEMORY / narrowest, widest).lanes(), narrowest);
        assert_eq!(lanes_for(MEMORY / narrowest + 1, widest).lanes(), 1);
        assert_eq!(lanes_for(1, InstructionSet::Portable).lanes(), 1);
    }
}
