//! The one parallel driver: batches of replications over lanes and threads.

use std::ops::Range;

use super::Draws;
use crate::lanes::{InstructionSet, Kernel, Lanes, MAX_LANES};
use crate::{Control, Result};

/// Multiply-adds in one task: enough to hide the hand-over, few enough to answer Ctrl-C at once.
const TASK_COST: f64 = 1e6;
/// The numbers that all threads' scratch may hold: 64 MB, or one replication's if that is more.
const MEMORY: usize = 8 << 20;
/// The values that [`in_rounds`] holds at once.
const ROUND: usize = 1 << 20;

/// A way to turn a replication's number into `width` values.
pub(crate) trait Job: Sync {
    /// Working memory, made once for each thread.
    type Scratch<V: Lanes>;

    fn width(&self) -> usize;

    /// Roughly the multiply-adds of one replication. It decides how work is shared, never a result.
    fn cost(&self) -> f64;

    /// Roughly the numbers that the scratch holds in one lane.
    fn footprint(&self) -> usize;

    fn scratch<V: Lanes>(&self) -> Self::Scratch<V>;

    /// Computes replications `first..first + V::N`, one in each lane. A lane with a value that is
    /// not finite is computed again by [`Self::careful`].
    fn batch<V: Lanes>(&self, scratch: &mut Self::Scratch<V>, first: u64, out: &mut [V]);

    /// Computes one replication as accurately as possible. A value that is still not finite counts
    /// as failed.
    fn careful(&self, scratch: &mut Self::Scratch<f64>, replication: u64, out: &mut [f64]) {
        self.batch(scratch, replication, out);
    }
}

/// The most threads that may each hold so many numbers.
pub(super) fn threads_for(footprint: usize) -> usize {
    (MEMORY / footprint.max(1)).max(1)
}

/// Computes a range of replications. Each is the same whatever the range and the threads.
pub(crate) fn draw<J: Job>(
    job: &J,
    replications: Range<usize>,
    control: &Control,
) -> Result<Draws> {
    let width = job.width();
    // The draws and their copies, and one lane and its careful twin, whatever the budget.
    crate::limits::check_memory(4 * replications.len() * width + 2 * job.footprint())?;
    let mut values = vec![0.0; replications.len() * width];
    let per_task = ((TASK_COST / job.cost()) as usize).clamp(1, 1024).next_multiple_of(MAX_LANES);
    let tasks = values.chunks_mut(per_task * width).zip(replications.clone().step_by(per_task));
    let tasks = tasks.map(|(rows, first)| (rows.len() / width, (first, rows)));
    // The lanes, which affect rounding, depend on the job and the processor and not on the threads.
    let (widest, footprint) = (control.instruction_set, job.footprint());
    let instruction_set =
        if 2 * widest.lanes() * footprint <= MEMORY { widest } else { InstructionSet::Portable };
    let threads = threads_for(instruction_set.lanes() * footprint);
    control.spread(tasks, job.cost() * replications.len() as f64, threads, |tasks| {
        instruction_set.dispatch(Worker { job, tasks, control });
    })?;
    Ok(Draws { width, values })
}

/// Draws replications `0..count` a few at a time, for a summary that need not hold them all.
pub(crate) fn in_rounds<J: Job>(
    job: &J,
    count: usize,
    control: &Control,
    mut summarise: impl FnMut(&Draws),
) -> Result<()> {
    let per_round = (ROUND / job.width()).max(64);
    for first in (0..count).step_by(per_round) {
        summarise(&draw(job, first..count.min(first + per_round), control)?);
    }
    Ok(())
}

struct Worker<'a, 'rows, J> {
    job: &'a J,
    tasks: &'a mut dyn Iterator<Item = (usize, &'rows mut [f64])>,
    control: &'a Control,
}

impl<J: Job> Kernel for Worker<'_, '_, J> {
    type Output = ();

    fn run<V: Lanes>(self) {
        let Self { job, tasks, control } = self;
        let width = job.width();
        let (mut scratch, mut careful) = (None, None);
        let mut out = vec![V::zero(); width];
        for (start, rows) in tasks {
            let scratch = scratch.get_or_insert_with(|| job.scratch::<V>());
            for (batch, first) in rows.chunks_mut(V::N * width).zip((start as u64..).step_by(V::N))
            {
                if job.cost() > TASK_COST && control.check().is_err() {
                    return;
                }
                V::enter(
                    #[inline(always)]
                    || job.batch(scratch, first, &mut out),
                );
                for (lane, row) in batch.chunks_exact_mut(width).enumerate() {
                    for (to, from) in row.iter_mut().zip(&out) {
                        *to = from.get(lane);
                    }
                    if row.iter().all(|value| value.is_finite()) {
                        continue;
                    }
                    if control.check().is_err() {
                        return;
                    }
                    job.careful(
                        careful.get_or_insert_with(|| job.scratch()),
                        first + lane as u64,
                        row,
                    );
                    for value in row.iter_mut().filter(|value| !value.is_finite()) {
                        *value = f64::NAN;
                    }
                }
            }
        }
    }
}
