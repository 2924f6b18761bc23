//! The loop that every sampler shares: units of work in rounds, on any number of threads.
//!
//! A unit's random numbers come from the seed and its index. Units are summed in order, and each round's size
//! depends only on what came before, so the threads change nothing but the time taken.

use super::estimate::{Estimate, Terms};
use super::worker::{Halt, Tally, Worker};
use super::{Options, SamplingResult};
use crate::error::Error;
use crate::numeric::random::Stream;
use crate::problem::{Blocks, Problem};
use rayon::prelude::*;
use std::sync::atomic::{AtomicU64, Ordering};

/// The default budget, in the units of [`Blocks::cost`]: a few seconds of one core.
const DEFAULT_WORK: f64 = 6e10;
const BLACK_BOX_BUDGET: u64 = 100_000;
/// The most work in one round, and the least for which threads are worth waking.
const ROUND_WORK: (f64, f64) = (3e8, 1e6);

pub(crate) struct Plan {
    pub(crate) method: &'static str,
    pub(crate) terms: Terms,
    /// Samples in a unit of work.
    pub(crate) unit: u64,
    /// The fewest samples from which the error may be judged.
    pub(crate) least: u64,
    /// About how many evaluations one sample takes.
    pub(crate) evaluations: f64,
    /// The sampler's own work on each of them, in the units of [`Blocks::cost`].
    pub(crate) overhead: f64,
}

pub(crate) trait Sampler: Sync {
    /// What a unit hands back beside its sums.
    type Extra: Send;
    fn plan(&self, run: &Run) -> Plan;
    fn unit(
        &self,
        worker: &mut Worker,
        stream: &mut Stream,
        count: u64,
        tally: &mut Tally,
    ) -> Result<Self::Extra, Halt>;
}

/// A problem with a run's settings.
pub(crate) struct Run<'a> {
    pub(crate) blocks: Blocks<'a>,
    pub(crate) options: Options,
    /// Evaluations made before sampling.
    pub(crate) spent: u64,
}

impl<'a> Run<'a> {
    pub(crate) fn new(problem: &'a Problem, options: &Options, method: &str) -> Result<Self, Error> {
        options.check(method)?;
        Ok(Self { blocks: Blocks::new(problem)?, options: options.clone(), spent: 0 })
    }

    pub(crate) fn problem(&self) -> &'a Problem {
        self.blocks.problem
    }

    /// `exact` for a traced problem, and `black_box` for one whose every evaluation is dear.
    pub(crate) fn pick<T>(&self, exact: T, black_box: T) -> T {
        if self.problem().has_black_box() { black_box } else { exact }
    }

    /// A unit of single samples that is long enough to hide its own set-up.
    pub(super) fn point_unit(&self) -> u64 {
        self.pick(((2e6 / self.blocks.cost()) as u64).clamp(256, 8192) / 256 * 256, 16)
    }

    pub(crate) fn budget(&self, overhead: f64) -> u64 {
        let default =
            self.pick((DEFAULT_WORK / (self.blocks.cost() + overhead)).max(1e5) as u64, BLACK_BOX_BUDGET);
        self.options.max_evaluations.unwrap_or(if self.options.samples.is_some() {
            u64::MAX
        } else {
            default
        })
    }

    /// Runs preparatory work on this thread, with its own random numbers, and counts its evaluations.
    pub(super) fn prepare<T>(
        &mut self,
        method: &str,
        work: impl FnOnce(&mut Worker, &mut Stream) -> Result<T, Halt>,
    ) -> Result<T, Error> {
        let budget = self.budget(0.0);
        let mut worker = Worker::new(&self.blocks, self.options.undefined, budget.saturating_sub(self.spent));
        let outcome = work(&mut worker, &mut Stream::new(self.options.seed, u64::MAX - self.spent));
        let calls = worker.evaluator.calls;
        drop(worker);
        self.spent += calls;
        outcome.map_err(|halt| halt.into_error(method, budget))
    }

    /// Samples until a rule says to stop. NaN samples are left for [`SamplingResult::settle`].
    pub(crate) fn sample<S: Sampler>(
        &self,
        sampler: &S,
        mut absorb: impl FnMut(S::Extra),
    ) -> Result<SamplingResult, Error> {
        let (plan, options) = (sampler.plan(self), &self.options);
        let (budget, wanted, cost) = (
            self.budget(plan.overhead),
            options.samples.unwrap_or(u64::MAX),
            self.blocks.cost() + plan.overhead,
        );
        let mut crew = Crew::new(self);
        let mut estimate = Estimate::new(self, &plan);
        let (mut used, mut per_sample, mut units, mut halted) = (self.spent, plan.evaluations, 0, false);
        // What one run costs is known only after the first.
        let mut next = if plan.terms == Terms::Runs { plan.unit } else { plan.least };
        let cancelled = loop {
            let left = budget.saturating_sub(used);
            let margin = match plan.terms {
                _ if plan.evaluations == 1.0 => 1.0,
                // What a line costs is a guess until some have been run.
                Terms::Weights { .. } if units == 0 => 8.0,
                _ => 1.3,
            };
            let most = self
                .pick((ROUND_WORK.0 / (cost * per_sample)) as u64, 0)
                .clamp(16 * plan.unit, 512 * plan.unit);
            let affordable =
                ((left as f64 / (margin * per_sample)) as u64).max(u64::from(units == 0 && left > 0));
            let mut count = next
                .min(most)
                .next_multiple_of(plan.unit)
                .min(wanted - estimate.tally.samples)
                .min(affordable);
            if plan.terms.are_replicates() && count == affordable && (units > 0 || count >= plan.unit) {
                count -= count % plan.unit;
            }
            let pieces = count.div_ceil(plan.unit);
            let parallel = self.pick(count as f64 * per_sample * cost > ROUND_WORK.1, true);
            for (outcome, points, calls) in crew.round(pieces, parallel, |worker, piece| {
                let (own, mut tally) = (plan.unit.min(count - piece * plan.unit), Tally::default());
                let (allowance, before) =
                    ((u128::from(left) * u128::from(own) / u128::from(count)) as u64, worker.evaluator.calls);
                worker.allowance = allowance;
                let extra =
                    sampler.unit(worker, &mut Stream::new(options.seed, units + piece), own, &mut tally);
                tally.samples = own;
                (
                    extra.map(|extra| (tally, extra)),
                    allowance - worker.allowance,
                    worker.evaluator.calls - before,
                )
            }) {
                (used, estimate.evaluations) = (used + points, estimate.evaluations + calls);
                match outcome {
                    Ok((tally, extra)) => {
                        estimate.tally.merge(tally);
                        absorb(extra);
                    }
                    Err(Halt::Budget) => halted = true,
                    Err(Halt::Failed(error)) => return Err(error),
                }
            }
            let samples = estimate.tally.samples;
            if samples == 0 {
                return Err(Halt::Budget.into_error(plan.method, budget));
            }
            (units, per_sample) = (units + pieces, (used - self.spent) as f64 / samples as f64);
            let needed = estimate.samples_needed().min(wanted as f64);
            let done =
                halted || count == 0 || samples as f64 >= needed || used >= budget || estimate.is_hopeless();
            let fraction = (samples as f64 / needed).max(used as f64 / budget as f64).min(0.999);
            let progress = estimate.record(if done { 1.0 } else { fraction });
            let cancelled =
                options.progress.as_ref().is_some_and(|callback| callback.0(&progress).is_break());
            if done || cancelled {
                break !done;
            }
            next = ((1.02 * needed) as u64).saturating_sub(samples).clamp(samples / 16 + 1, samples);
        };
        Ok(estimate.finish(cancelled))
    }
}

/// The workers of one run.
struct Crew<'a> {
    run: &'a Run<'a>,
    workers: Vec<Worker<'a>>,
    threads: usize,
    /// For more threads than rayon has: a black box may spend its time waiting.
    pool: Option<rayon::ThreadPool>,
}

impl<'a> Crew<'a> {
    fn new(run: &'a Run<'a>) -> Self {
        let threads =
            run.options.threads.or(run.pick(None, Some(1))).unwrap_or_else(rayon::current_num_threads);
        let own = threads > 1 && run.problem().has_black_box() && threads > rayon::current_num_threads();
        Self {
            run,
            workers: Vec::new(),
            threads,
            pool: own.then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build().ok()).flatten(),
        }
    }

    /// Runs `work` on each piece, and returns the outcomes in order. No piece is begun after one has failed.
    fn round<T: Send>(
        &mut self,
        pieces: u64,
        parallel: bool,
        work: impl Fn(&mut Worker<'a>, u64) -> (Result<T, Halt>, u64, u64) + Sync,
    ) -> impl Iterator<Item = (Result<T, Halt>, u64, u64)> {
        let hands = if parallel { self.threads.min(pieces as usize).max(1) } else { 1 };
        while self.workers.len() < hands {
            self.workers.push(Worker::new(&self.run.blocks, self.run.options.undefined, 0));
        }
        let queue = AtomicU64::new(0);
        let drain = |worker: &mut Worker<'a>| {
            let mine = std::iter::from_fn(|| {
                Some(queue.fetch_add(1, Ordering::Relaxed)).filter(|&piece| piece < pieces)
            });
            let outcomes = mine.map(|piece| (piece, work(worker, piece)));
            let stop = |(_, outcome): &(u64, (Result<T, Halt>, u64, u64))| {
                if matches!(outcome.0, Err(Halt::Failed(_))) {
                    queue.store(pieces, Ordering::Relaxed);
                }
            };
            outcomes.inspect(stop).collect::<Vec<_>>()
        };
        let workers = &mut self.workers[..hands];
        let mut all = || workers.par_iter_mut().with_max_len(1).flat_map_iter(&drain).collect::<Vec<_>>();
        let mut outcomes = match &self.pool {
            _ if hands == 1 => drain(&mut self.workers[0]),
            Some(pool) => pool.install(all),
            None => all(),
        };
        outcomes.sort_by_key(|outcome| outcome.0);
        outcomes.into_iter().map(|outcome| outcome.1)
    }
}
