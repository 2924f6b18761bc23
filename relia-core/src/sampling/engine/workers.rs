//! The threads of a run.

use super::run::Run;
use super::tally::Tally;
use super::worker::{Halt, Worker};
use crate::error::Error;
use crate::problem::{Concurrency, Cost};
use rayon::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuildError, ThreadPoolBuilder};
use std::error::Error as _;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};

/// The most units whose runs are ordered at once. With 16 samples in each, they fill a job array of Slurm's default size.
pub(super) const MOST_WAITING_THREADS: usize = 64;

/// What one unit of work gave, and what it took.
pub(super) struct Finished<T> {
    /// Its sums, and what it hands back beside them.
    pub(super) outcome: Result<(Tally, T), Halt>,
    /// The points that it asked for, which count against the budget.
    pub(super) points: u64,
    /// The evaluations that those really took. A black box remembers some.
    pub(super) calls: u64,
}

pub(super) struct Workers<'a> {
    run: &'a Run<'a>,
    workers: Vec<Worker<'a>>,
    /// For more threads than rayon's shared pool has. An expensive g may spend its time waiting.
    own_pool: Option<ThreadPool>,
}

impl<'a> Workers<'a> {
    pub(super) fn new(run: &'a Run<'a>) -> Self {
        Self { run, workers: Vec::new(), own_pool: None }
    }

    /// The number of threads to use, which are started if they have not been.
    fn start_threads(&mut self) -> Result<usize, Error> {
        let wanted = match (self.run.options.threads, self.run.blocks.facts.concurrency) {
            (Some(count), _) => count,
            // The models keep to their own workers, and these threads only wait for them.
            (None, Concurrency::AtMost(count)) if count > 1 && self.run.problem().account().is_some() => {
                count.saturating_mul(2).min(MOST_WAITING_THREADS)
            }
            (None, Concurrency::AtMost(count)) => count,
            (None, Concurrency::Unlimited) => return shared_threads(),
        };
        if wanted == 1 || self.own_pool.is_some() {
            return Ok(wanted);
        }
        if wanted > shared_threads()? && self.run.cost() == Cost::Expensive {
            let pool = ThreadPoolBuilder::new().num_threads(wanted).build();
            self.own_pool = Some(pool.map_err(|error| Error::Threads { source: Arc::new(error) })?);
        }
        Ok(wanted)
    }

    /// Runs `work` on units 0 to `units` − 1, and returns them in order. No unit is begun after one has failed.
    pub(super) fn round<T: Send>(
        &mut self,
        units: u64,
        parallel: bool,
        work: impl Fn(&mut Worker<'a>, u64) -> Finished<T> + Sync,
    ) -> Result<Vec<Finished<T>>, Error> {
        let threads = if parallel && units > 1 { self.start_threads()?.min(units as usize) } else { 1 };
        while self.workers.len() < threads {
            self.workers.push(Worker::new(&self.run.blocks, self.run.options.undefined));
        }
        let next_unit = AtomicU64::new(0);
        let take_units = |worker: &mut Worker<'a>| {
            let mut done = Vec::new();
            loop {
                let unit = next_unit.fetch_add(1, Ordering::Relaxed);
                if unit >= units {
                    return done;
                }
                let finished = work(worker, unit);
                if matches!(finished.outcome, Err(Halt::Failed(_))) {
                    next_unit.store(units, Ordering::Relaxed);
                }
                done.push((unit, finished));
            }
        };
        let mut done = match &mut self.workers[..threads] {
            [only] => take_units(only),
            workers => {
                let mut all = || workers.par_iter_mut().with_max_len(1).flat_map_iter(&take_units).collect();
                match &self.own_pool {
                    Some(pool) => pool.install(all),
                    None => all(),
                }
            }
        };
        done.sort_by_key(|&(unit, _)| unit);
        Ok(done.into_iter().map(|(_, finished)| finished).collect())
    }
}

/// Does jobs 0 to `count` − 1, and returns their outcomes in order. They share out `threads`, unless g is expensive: its batches
/// then go to the model's own workers, in an order that the threads must not change.
pub(crate) fn in_order<T: Send>(
    count: usize,
    cost: Cost,
    threads: Option<usize>,
    job: impl Fn(usize) -> Result<T, Error> + Sync,
) -> Result<Vec<T>, Error> {
    if cost == Cost::Expensive || threads == Some(1) || shared_threads()? == 1 {
        return (0..count).map(job).collect();
    }
    let least_share = threads.map_or(1, |threads| count.div_ceil(threads));
    let outcomes: Vec<_> = (0..count).into_par_iter().with_min_len(least_share).map(&job).collect();
    outcomes.into_iter().collect()
}

/// The size of rayon's shared pool. Left to itself, rayon starts that pool on first use and panics if it cannot.
pub(crate) fn shared_threads() -> Result<usize, Error> {
    static FAILURE: OnceLock<Option<Arc<ThreadPoolBuildError>>> = OnceLock::new();
    // A caller that is inside a pool uses that one, and on WebAssembly rayon does without threads by itself.
    if rayon::current_thread_index().is_none() && !cfg!(target_family = "wasm") {
        // An error with no cause says only that the pool was started before.
        let start = || ThreadPoolBuilder::new().build_global().err().filter(|error| error.source().is_some());
        if let Some(error) = FAILURE.get_or_init(|| start().map(Arc::new)) {
            return Err(Error::Threads { source: error.clone() });
        }
    }
    Ok(rayon::current_num_threads())
}
