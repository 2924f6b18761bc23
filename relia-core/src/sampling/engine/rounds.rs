//! The sampling loop: how large each round is, and when to stop.

use super::estimate::Estimate;
use super::plan::{Plan, Terms};
use super::run::Run;
use super::tally::Tally;
use super::worker::{Halt, Worker};
use super::workers::{Finished, MOST_WAITING_THREADS, Workers};
use crate::error::Error;
use crate::numeric::random::Stream;
use crate::problem::{Allowance, ByCost};
use crate::sampling::result::SamplingResult;

/// The longest round has at least this many units, so that there is work for several threads, or for a cluster.
const LEAST_ROUND_LIMIT: ByCost<u64> = ByCost { cheap: 16, expensive: MOST_WAITING_THREADS as u64 };
/// No round has more units than this, since their sums are all held until it ends.
const MOST_UNITS: u64 = 512;
/// Where a sample's evaluations vary, a round is planned to leave this factor to spare. A unit that runs out is lost.
const BUDGET_MARGIN: f64 = 1.3;
/// The same for the first round of lines, whose cost is a guess until some have been run.
const FIRST_LINES_MARGIN: f64 = 8.0;
/// A round aims this far past the samples that the target seems to need, so that it is likely to be the last.
const OVERSHOOT: f64 = 1.02;
/// A round adds at least one in this many to the samples. Looking more often would stop on every lucky dip of the cov.
const LEAST_GROWTH: u64 = 16;
/// The most progress that is reported before the end, since 1 tells a progress bar to close.
const NEARLY_DONE: f64 = 0.999;

/// One way of estimating pf.
pub(crate) trait Sampler: Sync {
    /// What a unit hands back beside its sums.
    type Extra: Send;

    fn plan(&self, run: &Run) -> Plan;

    /// Draws `count` samples from `stream`, and adds their terms to `tally`.
    fn unit(
        &self,
        worker: &mut Worker,
        stream: &mut Stream,
        count: u64,
        tally: &mut Tally,
    ) -> Result<Self::Extra, Halt>;
}

impl Run<'_> {
    /// Samples until a rule says to stop. Each unit's extra goes to `collect`, in order. NaN samples are left for
    /// [`SamplingResult::conclude`].
    pub(in crate::sampling) fn sample<S: Sampler>(
        &self,
        sampler: &S,
        mut collect: impl FnMut(S::Extra),
    ) -> Result<SamplingResult, Error> {
        let plan = sampler.plan(self);
        let mut schedule = Schedule::new(self, &plan);
        let mut workers = Workers::new(self);
        let mut estimate = Estimate::new(&plan, &self.options, self.spent);
        estimate.tally.room = self.options.room_for_failures(self.problem());
        // What one run costs is known only after the first.
        let mut desired = if plan.terms == Terms::Runs { plan.unit } else { plan.least };
        schedule.expect(self.options.samples.unwrap_or(desired) as f64);
        loop {
            let round = schedule.next_round(desired, estimate.tally.samples);
            let room = estimate.tally.room_left();
            let work = |worker: &mut Worker, unit| round.run_unit(sampler, worker, unit, room);
            let mut out_of_budget = round.samples == 0;
            for Finished { outcome, points, calls } in workers.round(round.units(), round.parallel, work)? {
                schedule.points += points;
                estimate.evaluations += calls;
                match outcome {
                    Ok((tally, extra)) => {
                        estimate.tally.merge(tally);
                        collect(extra);
                    }
                    Err(Halt::Budget) => out_of_budget = true,
                    Err(Halt::Failed(error)) => return Err(error),
                }
            }
            let samples = estimate.tally.samples;
            if samples == 0 {
                return Err(Halt::Budget.into_error(plan.method, schedule.max_points));
            }
            schedule.end_round(&round, samples);
            out_of_budget |= schedule.points >= schedule.max_points;

            let needed = estimate.samples_needed().min(schedule.max_samples as f64);
            let done = samples as f64 >= needed || out_of_budget || estimate.is_hopeless();
            let spent = schedule.points as f64 / schedule.max_points as f64;
            let fraction = if done { 1.0 } else { (samples as f64 / needed).max(spent).min(NEARLY_DONE) };
            schedule.expect(if done { 0.0 } else { needed - samples as f64 });
            let progress = estimate.record(fraction);
            let told_to_stop =
                self.options.progress.as_ref().is_some_and(|watch| watch.0(&progress).is_break());
            if done || told_to_stop {
                return Ok(estimate.finish(self.problem(), !done));
            }
            // A round at most doubles the samples, since an early estimate of what is needed is rough.
            let missing = ((OVERSHOOT * needed) as u64).saturating_sub(samples);
            desired = missing.clamp(samples / LEAST_GROWTH + 1, samples);
        }
    }
}

/// What a run has used, and what it may still use.
struct Schedule<'a> {
    run: &'a Run<'a>,
    plan: &'a Plan,
    max_samples: u64,
    max_points: u64,
    /// The points asked for so far, those before sampling included. A point counts once for each external call.
    points: u64,
    /// The units begun so far.
    units: u64,
    points_per_sample: f64,
}

impl<'a> Schedule<'a> {
    fn new(run: &'a Run<'a>, plan: &'a Plan) -> Self {
        Self {
            run,
            plan,
            max_samples: run.options.samples.unwrap_or(u64::MAX),
            max_points: run.max_evaluations(plan.overhead),
            points: run.spent,
            units: 0,
            points_per_sample: plan.evaluations * run.blocks.calls_per_point as f64,
        }
    }

    /// The round that comes nearest to `desired` samples, when `drawn` have been drawn.
    fn next_round(&self, desired: u64, drawn: u64) -> Round {
        let unit = self.plan.unit;
        let samples_in = |allowance| self.run.affords(allowance, self.plan.overhead) / self.points_per_sample;
        let longest = (samples_in(Allowance::ROUND) as u64)
            .clamp(LEAST_ROUND_LIMIT.of(self.run.cost()) * unit, MOST_UNITS * unit);
        let points_left = self.max_points.saturating_sub(self.points);
        let affordable = self.affordable_samples(points_left);
        let mut samples =
            desired.min(longest).next_multiple_of(unit).min(self.max_samples - drawn).min(affordable);
        // The budget cuts a replicate short only if there would otherwise be no estimate at all.
        let has_whole_unit = self.units > 0 || samples >= unit;
        if self.plan.terms.are_replicates() && samples == affordable && has_whole_unit {
            samples -= samples % unit;
        }
        Round {
            seed: self.run.options.seed,
            first_unit: self.units,
            unit,
            samples,
            points: points_left,
            parallel: samples as f64 > samples_in(Allowance::PARALLEL),
        }
    }

    fn affordable_samples(&self, points_left: u64) -> u64 {
        let is_first = self.units == 0;
        let margin = if self.plan.evaluations == 1.0 {
            1.0
        } else if is_first && matches!(self.plan.terms, Terms::Weights { .. }) {
            FIRST_LINES_MARGIN
        } else {
            BUDGET_MARGIN
        };
        let affordable = (points_left as f64 / (margin * self.points_per_sample)) as u64;
        // With any budget at all, one sample is tried.
        if is_first && points_left > 0 { affordable.max(1) } else { affordable }
    }

    /// Tells the external models' progress that so many more samples seem to be needed.
    fn expect(&self, samples: f64) {
        if let Some(account) = self.run.problem().account() {
            account.expect(
                ((samples * self.points_per_sample) as u64).min(self.max_points.saturating_sub(self.points)),
            );
        }
    }

    /// `drawn` is the number of samples in all rounds so far.
    fn end_round(&mut self, round: &Round, drawn: u64) {
        self.units += round.units();
        self.points_per_sample = (self.points - self.run.spent) as f64 / drawn as f64;
    }
}

/// Units that may run at once.
struct Round {
    seed: u64,
    /// The index of its first unit in the whole run.
    first_unit: u64,
    /// The samples in each unit but the last.
    unit: u64,
    samples: u64,
    /// The most points that its units may ask for, which they share by their samples.
    points: u64,
    parallel: bool,
}

impl Round {
    fn units(&self) -> u64 {
        self.samples.div_ceil(self.unit)
    }

    /// `room` is the most failed samples that it keeps.
    fn run_unit<S: Sampler>(
        &self,
        sampler: &S,
        worker: &mut Worker,
        index: u64,
        room: usize,
    ) -> Finished<S::Extra> {
        let samples = self.unit.min(self.samples - index * self.unit);
        let allowance = (u128::from(self.points) * u128::from(samples) / u128::from(self.samples)) as u64;
        let calls_before = worker.calls();
        worker.allowance = allowance;
        let mut tally = Tally { samples, room, ..Tally::default() };
        let extra =
            sampler.unit(worker, &mut Stream::new(self.seed, self.first_unit + index), samples, &mut tally);
        Finished {
            outcome: extra.map(|extra| (tally, extra)),
            points: allowance - worker.allowance,
            calls: worker.calls() - calls_before,
        }
    }
}
