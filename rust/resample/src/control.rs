//! Threads, progress and cancellation.

use std::cell::Cell;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError, mpsc};
use std::time::{Duration, Instant};

use lanes::InstructionSet;
use rayon::{ThreadPool, ThreadPoolBuilder};

use crate::{Error, Result};

const POLL_INTERVAL: Duration = Duration::from_millis(25);
/// Multiply-adds below which starting threads costs more than it saves.
const PARALLEL_COST: f64 = 4e6;
const MAX_THREADS: usize = 256;

type Progress = dyn Fn(u64, u64) -> bool + Send + Sync;

/// How a computation runs. Nothing here changes a result.
///
/// The default uses every core. Its threads belong to this value and end with it; rayon's global
/// pool, which hangs after `fork`, is never used.
pub struct Control {
    threads: Option<usize>,
    pool: OnceLock<Option<Arc<ThreadPool>>>,
    progress: Option<Box<Progress>>,
    cancelled: AtomicBool,
    done: AtomicU64,
    total: AtomicU64,
    polled: Mutex<Instant>,
    #[doc(hidden)]
    pub instruction_set: InstructionSet,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Idle,
    Caller,
    Worker,
}

thread_local!(static ROLE: Cell<Role> = const { Cell::new(Role::Idle) });

/// Gives the thread a role until dropped, also by a panic.
struct RoleGuard(Role);

impl RoleGuard {
    fn new(role: Role) -> Self {
        Self(ROLE.replace(role))
    }
}

impl Drop for RoleGuard {
    fn drop(&mut self) {
        ROLE.set(self.0);
    }
}

impl Default for Control {
    fn default() -> Self {
        Self {
            threads: None,
            pool: OnceLock::new(),
            progress: None,
            cancelled: AtomicBool::new(false),
            done: AtomicU64::new(0),
            total: AtomicU64::new(0),
            polled: Mutex::new(Instant::now()),
            instruction_set: InstructionSet::best(),
        }
    }
}

impl Control {
    /// All cores, and no progress reports.
    pub fn new() -> Self {
        Self::default()
    }

    /// Uses at most this many threads, the calling one included.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads.clamp(1, MAX_THREADS));
        self
    }

    /// Borrows threads from `pool` instead of starting any.
    pub fn pool(mut self, pool: Arc<ThreadPool>) -> Self {
        self.threads.get_or_insert(pool.current_num_threads());
        self.pool = OnceLock::from(Some(pool));
        self
    }

    /// Calls `report(done, total)` on the calling thread, about forty times a second, with the
    /// replications counted since this `Control` was made. Returning `false` cancels the run.
    pub fn progress(mut self, report: impl Fn(u64, u64) -> bool + Send + Sync + 'static) -> Self {
        self.progress = Some(Box::new(report));
        self
    }

    /// Makes running and later computations end with [`Error::Cancelled`]. Any thread may call it.
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Announces `steps` more units of work. Work nested in [`Self::spread`] is not counted.
    #[doc(hidden)]
    pub fn expect(&self, steps: usize) {
        if ROLE.get() == Role::Idle {
            self.total.fetch_add(steps as u64, Relaxed);
        }
    }

    /// Counts announced work that [`Self::spread`] did not see as done.
    pub(crate) fn credit(&self, steps: usize) {
        if ROLE.get() == Role::Idle {
            self.done.fetch_add(steps as u64, Relaxed);
        }
    }

    /// Reports progress if that is due, and fails if the run was cancelled.
    #[doc(hidden)]
    pub fn check(&self) -> Result<()> {
        if let Some(report) = &self.progress
            && ROLE.get() != Role::Worker
            && let Ok(mut polled) = self.polled.try_lock()
            && polled.elapsed() >= POLL_INTERVAL
        {
            let done = self.done.load(Relaxed);
            let _outside = RoleGuard::new(Role::Idle);
            if !report(done, self.total.load(Relaxed).max(done)) {
                self.cancel();
            }
            *polled = Instant::now();
        }
        if self.cancelled.load(Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Shares `tasks`, each paired with its units of progress, among at most `threads`. Each
    /// calls `worker` once, with an iterator over its share. `cost` is the multiply-adds of all
    /// tasks; small jobs, and calls nested in a worker, stay on the calling thread.
    #[doc(hidden)]
    pub fn spread<T: Send>(
        &self,
        tasks: impl Iterator<Item = (usize, T)> + Send,
        cost: f64,
        threads: usize,
        worker: impl Fn(&mut dyn Iterator<Item = T>) + Sync,
    ) -> Result<()> {
        let outermost = ROLE.get() == Role::Idle;
        let tasks = Mutex::new(tasks);
        let work = || {
            let mut finished = 0;
            worker(&mut std::iter::from_fn(|| {
                if outermost {
                    self.done.fetch_add(std::mem::take(&mut finished), Relaxed);
                }
                self.check().ok()?;
                let (steps, task) = tasks.lock().unwrap_or_else(PoisonError::into_inner).next()?;
                finished = steps as u64;
                Some(task)
            }));
        };
        let _role = outermost.then(|| RoleGuard::new(Role::Caller));
        match (outermost && threads > 1 && cost > PARALLEL_COST).then(|| self.workers()).flatten() {
            None => work(),
            Some((pool, count)) => self.alongside(pool, count.min(threads - 1), &work),
        }
        self.check()
    }

    /// `work` of each of so many tasks. Many tasks are shared among the threads. A few run in turn,
    /// so that each can use all the threads itself.
    #[doc(hidden)]
    pub fn map<T: Send>(&self, count: usize, work: &(dyn Fn(usize) -> T + Sync)) -> Result<Vec<T>> {
        const FEW: usize = 8;
        if count < FEW {
            return (0..count).map(|at| self.check().map(|()| work(at))).collect();
        }
        let mut results: Vec<Option<T>> = (0..count).map(|_| None).collect();
        self.expect(count);
        let tasks = results.iter_mut().enumerate().map(|task| (1, task));
        self.spread(tasks, f64::MAX, usize::MAX, |share| {
            share.for_each(|(at, result)| *result = Some(work(at)));
        })?;
        Ok(results.into_iter().flatten().collect())
    }

    /// The pool and how many of its threads to use; none if the calling thread works alone.
    fn workers(&self) -> Option<(&ThreadPool, usize)> {
        static CORES: OnceLock<usize> = OnceLock::new();
        let cores =
            || *CORES.get_or_init(|| std::thread::available_parallelism().map_or(1, usize::from));
        let count = self.threads.unwrap_or_else(cores) - 1;
        if count == 0 {
            return None;
        }
        let start = || ThreadPoolBuilder::new().num_threads(count).build().ok().map(Arc::new);
        Some((self.pool.get_or_init(start).as_deref()?, count))
    }

    /// Runs `work` here and on `count` threads of the pool, polling until all have finished.
    fn alongside(&self, pool: &ThreadPool, count: usize, work: &(dyn Fn() + Sync)) {
        // A worker holds a sender while it works. One that starts late finds none and leaves, so a
        // busy pool is never waited for here.
        let (sender, busy) = mpsc::channel::<()>();
        let sender = Mutex::new(Some(sender));
        let lock = || sender.lock().unwrap_or_else(PoisonError::into_inner);
        pool.in_place_scope(|scope| {
            for _ in 0..count {
                scope.spawn(|_| {
                    let held = lock().clone();
                    if held.is_some() {
                        let _role = RoleGuard::new(Role::Worker);
                        work();
                    }
                });
            }
            work();
            lock().take();
            while busy.recv_timeout(POLL_INTERVAL) == Err(mpsc::RecvTimeoutError::Timeout) {
                // A cancellation is seen by the workers, and by `spread` once they have stopped.
                let _ = self.check();
            }
        });
    }
}
