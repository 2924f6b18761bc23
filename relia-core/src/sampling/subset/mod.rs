//! Subset simulation with adaptive conditional sampling.

mod chains;

pub(super) use chains::propose;

use super::engine::{Halt, Plan, Run, Sampler, Tally, Terms, Worker};
use super::failure::{Failure, Pool};
use super::method::Method;
use super::options::{MAX_SAMPLES, Options, setters};
use super::result::SamplingResult;
use super::strata::{by_scenarios, partial_sum};
use crate::error::{About, Error};
use crate::model::ScenarioTree;
use crate::numeric::random::Stream;
use crate::numeric::simd::BLOCK;
use crate::problem::Scenario;
use crate::problem::{ByCost, Problem};
use chains::{Chains, Place, STATES};
use relia_rules::Range;

/// The most levels, which reach pf = 1e-100.
const MAX_LEVELS: usize = 100;
/// The fewest chains in a run, since their scatter is needed.
const LEAST_CHAINS: usize = 2;
/// The most samples in a level of one run: a chain in every lane of a block, or the usual 1,000 for an expensive g.
const LEVEL_SIZE: ByCost<u64> = ByCost { cheap: (STATES * BLOCK) as u64, expensive: 1000 };
/// By default, a level is small enough for the budget to hold this many.
const LEVELS_IN_BUDGET: u64 = 20;
/// It still has at least this many samples, so that ten seed the next.
const LEAST_LEVEL_SIZE: u64 = 100;
/// The fewest runs from which the error is judged. An expensive g makes do with one run's own estimate of it.
const LEAST_RUNS: ByCost<u64> = ByCost { cheap: 8, expensive: 1 };
/// The levels that a run is expected to take before one has been made, which suits pf = 1e-6.
const EXPECTED_LEVELS: f64 = 6.0;
/// The sampler's own work on an evaluation: so much for sorting and bookkeeping, and so much for each variable.
const FIXED_OVERHEAD: f64 = 400.0;
const OVERHEAD_PER_VARIABLE: f64 = 40.0;
/// The most failures that one run hands back, so that those of many runs are pooled.
const KEPT_PER_RUN: usize = 200;

/// Subset simulation: pf as a product of conditional probabilities of about 0.1, each from Markov chains. It
/// needs no design point, and its cost does not grow with the dimension.
///
/// `samples` is the number in each level, at least 20, split among independent runs of up to 2,560. The error
/// estimate is the largest of three: from the correlation within chains, from the samples' common ancestors, and
/// from the scatter between runs. The method follows the values of g, so a mode that is far from the lowest until
/// it fails can be lost; the limits of a system are scaled alike for that reason.
///
/// ```
/// use relia::prelude::*;
///
/// let problem = problem! {
///     x: [f64; 100] ~ Normal(mean = 0.0, sd = 1.0);
///     limit g = 50.0 - x.iter().sum::<f64>();
/// }?;
/// let result = SubsetSimulation::new().target_cov(0.1).run(&problem)?;
/// assert!((result.pf() / 2.8665e-7 - 1.0).abs() < 0.4);
/// # Ok::<(), relia::Error>(())
/// ```
///
/// # Source
///
/// The method is Au and Beck's, and the chains use the adaptive conditional sampling of Papaioannou and others, with
/// its published constants. relia departs from them as follows.
///
/// - It averages independent runs, and stops at a target, where the published method makes one run.
/// - A threshold lies just under the next sample's g, and a level's probability is the share that was really inside it.
///   That takes ties, and removes the bias of a fixed share.
/// - The proposal's scale is adapted after every step of all the chains, and is the same on every axis but one on which
///   the seeds are clearly narrow.
/// - The published error estimate, from the correlation within chains, is only one of the three above.
///
/// # References
///
/// - Au, S.-K. and Beck, J. L. (2001). Estimation of small failure probabilities in high dimensions by subset
///   simulation. *Probabilistic Engineering Mechanics* 16(4), 263–277.
/// - Papaioannou, I., Betz, W., Zwirglmaier, K. and Straub, D. (2015). MCMC algorithms for subset simulation.
///   *Probabilistic Engineering Mechanics* 41, 89–103.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SubsetSimulation {
    options: Options,
}

impl SubsetSimulation {
    pub(crate) const METHOD: Method = Method::of::<Self>("Subset simulation");

    /// Repeats runs until the coefficient of variation is 0.02.
    pub fn new() -> Self {
        Self::default()
    }

    setters!(with_samples);

    /// Samples.
    ///
    /// # Errors
    ///
    /// Those of [`MonteCarlo::run`](crate::MonteCarlo::run), and [`Error::NoProgress`] if no run reaches
    /// failure.
    pub fn run(&self, problem: &Problem) -> Result<SamplingResult, Error> {
        if let Some(samples) = self.options.samples {
            let allowed = Range::Between((LEAST_CHAINS * STATES) as f64, MAX_SAMPLES);
            allowed.check("samples", samples as f64).about("SubsetSimulation")?;
        }
        by_scenarios(Self::METHOD, "SubsetSimulation", problem, &self.options, &|mut run| {
            Self::sample(&mut run, None)?.conclude(&run, &[])
        })
    }

    pub(crate) const BY_SCENARIO: Method = Method::of::<(Self, Scenario)>("Subset, by scenario");

    /// Estimates pf within as many scenarios as the budget allows, and sums that.
    pub(crate) fn sample_scenarios(run: &Run, tree: ScenarioTree) -> Result<SamplingResult, Error> {
        partial_sum(Self::BY_SCENARIO, run, tree, &|mut own| Self::sample(&mut own, None))
    }

    /// Estimates pf, and leaves the failed samples of its first runs in `failures`, if that is given.
    pub(crate) fn sample(
        run: &mut Run,
        failures: Option<&mut Vec<Failure>>,
    ) -> Result<SamplingResult, Error> {
        run.scale_limits_alike()?;
        let mut deepest = Level::FIRST;
        let mut pool = Pool::default();
        let result = run.sample(&Subset { keep_failures: failures.is_some() }, |end| {
            if end.level.threshold < deepest.threshold {
                deepest = end.level;
            }
            pool.add_run(end.failures);
        })?;
        if let Some(failures) = failures {
            *failures = pool.finish();
        }
        if result.pf() == 0.0 && result.undefined.is_none() {
            let Level { threshold, probability } = deepest;
            return Err(Error::NoProgress { method: Self::METHOD.name(), threshold, probability });
        }
        Ok(result)
    }

    /// The sampler's own work on each evaluation, in the units of [`Budget`](crate::problem::Budget).
    pub(crate) fn overhead(dimension: usize) -> f64 {
        FIXED_OVERHEAD + OVERHEAD_PER_VARIABLE * dimension as f64
    }
}

/// The threshold that about `wanted` of the values are at or below, or zero if more than that fail. `None` if the
/// values are all equal and safe, when there is no way down.
pub(super) fn next_threshold(mut values: Vec<f64>, wanted: usize) -> Option<f64> {
    let (below, &mut pivot, above) = values.select_nth_unstable_by(wanted, f64::total_cmp);
    if pivot <= 0.0 {
        Some(0.0)
    } else if below.iter().any(|&value| value < pivot) {
        // Just under the next value, which makes the product of the levels' shares unbiased.
        Some(pivot.next_down())
    } else {
        above.iter().any(|&value| value > pivot).then_some(pivot)
    }
}

/// The event g ≤ `threshold`.
#[derive(Clone, Copy)]
struct Level {
    threshold: f64,
    probability: f64,
}

impl Level {
    const FIRST: Self = Self { threshold: f64::INFINITY, probability: 1.0 };
}

struct Subset {
    keep_failures: bool,
}

/// Where one run ended.
struct End {
    level: Level,
    failures: Vec<Failure>,
}

impl Sampler for Subset {
    type Extra = End;

    fn plan(&self, run: &Run) -> Plan {
        let largest = LEVEL_SIZE.of(run.cost());
        let unit = match run.options.samples {
            // The fewest runs that hold the samples, all of about one size.
            Some(total) => total.div_ceil(total.div_ceil(largest)),
            None => largest.min(run.max_evaluations(0.0) / LEVELS_IN_BUDGET).max(LEAST_LEVEL_SIZE),
        };
        Plan {
            method: SubsetSimulation::METHOD,
            terms: Terms::Runs,
            unit,
            least: LEAST_RUNS.of(run.cost()) * unit,
            evaluations: EXPECTED_LEVELS,
            overhead: SubsetSimulation::overhead(run.dimension()),
        }
    }

    fn unit(
        &self,
        worker: &mut Worker,
        stream: &mut Stream,
        count: u64,
        tally: &mut Tally,
    ) -> Result<End, Halt> {
        let mut chains =
            Chains::draw((count as usize).div_ceil(STATES).max(LEAST_CHAINS), worker, stream, tally)?;
        let mut level = Level::FIRST;
        // The sum of the levels' squared coefficients of variation.
        let mut variance = 0.0;
        tally.terms = 1.0;
        for depth in 0..MAX_LEVELS {
            let Some(threshold) = next_threshold(chains.values(), chains.count) else {
                level.threshold = chains.values()[0];
                break;
            };
            let inside = chains.inside(threshold);
            let share = inside.len() as f64 / chains.size() as f64;
            level = Level { threshold, probability: level.probability * share };
            variance += if depth == 0 {
                (1.0 - share) / inside.len() as f64
            } else {
                grouped_variance(inside.iter().map(|place| place.chain), chains.count)
            };
            if threshold == 0.0 {
                let ancestors = inside.iter().map(|&place| chains.ancestor(place).into());
                let by_ancestors = grouped_variance(ancestors, chains.size());
                tally.add(&[level.probability]);
                tally.failures = inside.len() as u64;
                tally.own_error = level.probability * variance.exp_m1().max(by_ancestors).sqrt();
                if tally.room_left() > 0 {
                    // One run's failures are relatives, so several runs share the room.
                    let most = tally.room_left().min(KEPT_PER_RUN);
                    tally.keep(thin(&chains, &inside, level.probability, most));
                }
                let failures = if self.keep_failures {
                    thin(&chains, &inside, level.probability, KEPT_PER_RUN)
                } else {
                    Vec::new()
                };
                return Ok(End { level, failures });
            }
            chains.reseed(&inside, stream);
            chains.grow(threshold, level.probability, worker, stream, tally)?;
        }
        Ok(End { level, failures: Vec::new() })
    }
}

/// Evenly spaced ones of the `failed` samples, with weights that sum to `pf`.
fn thin(chains: &Chains, failed: &[Place], pf: f64, most: usize) -> Vec<Failure> {
    let kept = failed.iter().step_by(failed.len().div_ceil(most));
    let weight = pf / kept.len() as f64;
    kept.map(|&place| Failure { u: chains.point(place), weight }).collect()
}

/// The squared coefficient of variation of a count whose members come in `groups` independent groups.
fn grouped_variance(members: impl Iterator<Item = usize>, groups: usize) -> f64 {
    let mut counts = vec![0.0; groups];
    for group in members {
        counts[group] += 1.0;
    }
    let total: f64 = counts.iter().sum();
    counts.iter().map(|count| (count / total).powi(2)).sum::<f64>() - 1.0 / groups as f64
}
