//! Subset simulation with adaptive conditional sampling.

use super::engine::{Plan, Run, Sampler};
use super::estimate::Terms;
use super::mixture::Failure;
use super::worker::{Halt, Tally, Worker};
use super::{Options, SamplingResult, setters};
use crate::error::{About, Error};
use crate::numeric::random::Stream;
use crate::numeric::simd::{self, BLOCK, Column};
use crate::problem::{Problem, Surface};
use rand::RngExt;

const METHOD: &str = "Subset simulation";
/// The states in a chain; one over the probability of a level.
const STEPS: usize = 10;
const MAX_LEVELS: usize = 100;
/// The acceptance rate that the proposal is steered to.
const ACCEPTANCE: f64 = 0.44;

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
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SubsetSimulation {
    options: Options,
}

impl SubsetSimulation {
    /// Repeats runs until the coefficient of variation is 0.02.
    pub fn new() -> Self {
        Self::default()
    }

    setters!(with_samples);

    /// Samples. It is an error if no run reaches failure.
    pub fn run(&self, problem: &Problem) -> Result<SamplingResult, Error> {
        let mut run = Run::new(problem, &self.options, "SubsetSimulation")?;
        let count = self.options.samples.map_or(20.0, |count| count as f64);
        relia_rules::Range::Between(20.0, 1e13).check("samples", count).about("SubsetSimulation")?;
        simulate(&mut run, None)?.settle(self.options.undefined)
    }
}

/// Runs subset simulation, and adds the failed samples of its first runs to `failures`.
pub(crate) fn simulate(
    run: &mut Run,
    mut failures: Option<&mut Vec<Failure>>,
) -> Result<SamplingResult, Error> {
    run.balance()?;
    let (mut stuck, mut runs) = ((f64::INFINITY, 1.0), 0.0);
    let result = run.sample(&Subset { keep: failures.is_some() }, |end| {
        stuck = if end.level.0 < stuck.0 { end.level } else { stuck };
        if let Some(failures) = failures.as_mut().filter(|failures| failures.len() < 4000) {
            failures.extend(end.failures);
            runs += 1.0;
        }
    })?;
    failures.into_iter().flatten().for_each(|failure| failure.weight /= runs);
    if result.pf() == 0.0 && result.gaps.is_none() {
        return Err(Error::NoProgress { method: METHOD, threshold: stuck.0, probability: stuck.1 });
    }
    Ok(result)
}

impl Run<'_> {
    /// Scales a system's limits to be distances in standard space, to first order at the origin.
    pub(super) fn balance(&mut self) -> Result<(), Error> {
        let problem = self.problem();
        let (origin, mut gradient) = (vec![0.0; self.blocks.dimension()], vec![0.0; self.blocks.dimension()]);
        for k in problem.tree.members().into_iter().filter(|_| problem.is_system()) {
            let mut surface = Surface::new(problem.model(), &problem.limits[k]);
            let g = surface.at(&origin).abs();
            surface.gradient(&mut gradient);
            surface.finish()?;
            self.spent += if surface.is_exact() { 0 } else { surface.counts.values };
            // A limit that is flat at the origin is put at a distance of 6.
            self.blocks.scales[k] = Some(crate::numeric::dense::norm(&gradient).max(g / 6.0).recip())
                .filter(|scale| scale.is_normal())
                .unwrap_or(1.0);
        }
        Ok(())
    }
}

/// The level that about `wanted` of the values are at or below, and some are above. `None` if all are equal.
pub(super) fn next_level(values: &mut [f64], wanted: usize) -> Option<f64> {
    let (below, &mut pivot, above) = values.select_nth_unstable_by(wanted, f64::total_cmp);
    // Just under the next value, which makes the product of the levels' shares unbiased.
    if below.iter().any(|&value| value < pivot) {
        Some(pivot.next_down())
    } else {
        above.iter().any(|&value| value > pivot).then_some(pivot)
    }
}

struct Subset {
    keep: bool,
}

struct End {
    /// The last level, and its probability.
    level: (f64, f64),
    failures: Vec<Failure>,
}

/// One level's samples: `STEPS` blocks, with a chain in each lane.
struct Population {
    u: Vec<Vec<Column>>,
    g: Vec<Column>,
    /// For each sample, the one of the first level that it descends from.
    ancestors: Vec<[u16; BLOCK]>,
}

impl Sampler for Subset {
    type Extra = End;

    fn plan(&self, run: &Run) -> Plan {
        let most = run.pick(STEPS * BLOCK, 1000) as u64;
        let unit = run
            .options
            .samples
            .map_or(most.min(run.budget(0.0) / 20).max(100), |total| total.div_ceil(total.div_ceil(most)));
        let overhead = 400.0 + 40.0 * run.blocks.dimension() as f64;
        Plan {
            method: METHOD,
            terms: Terms::Runs,
            unit,
            least: run.pick(8, 1) * unit,
            evaluations: 6.0,
            overhead,
        }
    }

    fn unit(
        &self,
        worker: &mut Worker,
        stream: &mut Stream,
        count: u64,
        tally: &mut Tally,
    ) -> Result<End, Halt> {
        let chains = (count as usize).div_ceil(STEPS).max(2);
        let size = (STEPS * chains) as f64;
        let mut now = Population { u: Vec::new(), g: Vec::new(), ancestors: Vec::new() };
        for step in 0..STEPS {
            stream.normals(&mut worker.u);
            worker.evaluate(chains)?;
            worker.tally_undefined(tally, |_| 1.0 / size);
            now.u.push(worker.u.clone());
            now.g.push(worker.g.clone());
            now.ancestors.push(std::array::from_fn(|lane| (step * chains + lane) as u16));
        }
        let (mut probability, mut variance, mut width, mut reached) = (1.0, 0.0, 0.6, f64::INFINITY);
        tally.terms = 1.0;
        for depth in 0..MAX_LEVELS {
            let mut values: Vec<f64> = now.g.iter().flat_map(|g| &g[..chains]).copied().collect();
            let level = next_level(&mut values, chains)
                .or((values[0] <= 0.0).then_some(0.0))
                .map(|level| level.max(0.0));
            let Some(level) = level else {
                reached = values[0];
                break;
            };
            let all = (0..chains).flat_map(|lane| (0..STEPS).map(move |step| (step, lane)));
            let inside: Vec<_> = all.filter(|&(step, lane)| now.g[step][lane] <= level).collect();
            let share = inside.len() as f64 / size;
            variance += if depth == 0 {
                (1.0 - share) / inside.len() as f64
            } else {
                clustering(inside.iter().map(|s| s.1), chains)
            };
            (probability, reached) = (probability * share, level);
            if level == 0.0 {
                let lineage = clustering(
                    inside.iter().map(|&(step, lane)| now.ancestors[step][lane].into()),
                    STEPS * chains,
                );
                tally.add(&[probability]);
                (tally.hits, tally.inner) =
                    (inside.len() as u64, probability * variance.exp_m1().max(lineage).sqrt());
                let stride = inside.len().div_ceil(200);
                let kept = inside.iter().step_by(stride).filter(|_| self.keep);
                let weight = probability / inside.len().div_ceil(stride) as f64;
                let failures = kept
                    .map(|&(step, lane)| Failure {
                        u: now.u[step].iter().map(|column| column[lane]).collect(),
                        weight,
                    })
                    .collect();
                return Ok(End { level: (0.0, probability), failures });
            }
            now.reseed(&inside, chains, stream);
            now.grow(worker, stream, chains, (level, probability), &mut width, tally)?;
        }
        Ok(End { level: (reached, probability), failures: Vec::new() })
    }
}

/// The squared coefficient of variation of a count whose members come in `groups` independent groups.
fn clustering(members: impl Iterator<Item = usize>, groups: usize) -> f64 {
    let mut counts = vec![0.0; groups];
    members.for_each(|group| counts[group] += 1.0);
    let total: f64 = counts.iter().sum();
    counts.iter().map(|count| (count / total).powi(2)).sum::<f64>() - 1.0 / groups as f64
}

/// Writes √(1 − s²)·state + s·noise, for a step s of at most 1 on each axis. That keeps the normal density with
/// this `sd`, so only g can reject the move.
pub(super) fn propose(
    out: &mut [Column],
    state: &[Column],
    stream: &mut Stream,
    step: impl Fn(usize) -> f64,
    sd: f64,
) {
    stream.normals(out);
    for (axis, (proposal, state)) in out.iter_mut().zip(state).enumerate() {
        let step = step(axis).min(1.0);
        proposal.iter_mut().for_each(|u| *u *= step * sd);
        simd::accumulate(proposal, (1.0 - step * step).sqrt(), state);
    }
}

impl Population {
    /// Starts every chain from a sample inside the level, each such sample as often as any other.
    fn reseed(&mut self, inside: &[(usize, usize)], chains: usize, stream: &mut Stream) {
        let offset = stream.scalar.random_range(0..inside.len());
        let seeds: Vec<_> = (0..chains).map(|lane| inside[(offset + lane * inside.len()) / chains]).collect();
        let gather = |value: &dyn Fn(usize, usize) -> f64| {
            let mut column = Column::ZERO;
            column.iter_mut().zip(&seeds).for_each(|(out, &(step, lane))| *out = value(step, lane));
            column
        };
        self.u[0] = (0..self.u[0].len()).map(|axis| gather(&|step, lane| self.u[step][axis][lane])).collect();
        self.g[0] = gather(&|step, lane| self.g[step][lane]);
        let ancestors =
            std::array::from_fn(|lane| seeds.get(lane).map_or(0, |&(step, lane)| self.ancestors[step][lane]));
        self.ancestors.fill(ancestors);
    }

    /// Runs the chains on.
    fn grow(
        &mut self,
        worker: &mut Worker,
        stream: &mut Stream,
        chains: usize,
        (level, probability): (f64, f64),
        width: &mut f64,
        tally: &mut Tally,
    ) -> Result<(), Halt> {
        let spread = |column: &Column| {
            let mean = column[..chains].iter().sum::<f64>() / chains as f64;
            (column[..chains].iter().map(|u| (u - mean) * (u - mean)).sum::<f64>() / (chains - 1) as f64)
                .sqrt()
        };
        // Steps that followed the seeds' own noise would bias the chains, so only a clearly narrow axis gets its own.
        let spreads: Vec<f64> = self.u[0].iter().map(spread).collect();
        let widest = spreads.iter().fold(0.0, |widest, &sd| f64::max(widest, sd)).min(1.0);
        let relative = |axis: usize| {
            Some(spreads[axis] / widest)
                .filter(|&ratio| ratio < 0.3 && chains >= 50)
                .map_or(1.0, |ratio| ratio.max(1e-4))
        };
        for step in 1..STEPS {
            let (before, after) = self.u.split_at_mut(step);
            propose(&mut worker.u, &before[step - 1], stream, |axis| *width * relative(axis), 1.0);
            worker.evaluate(chains)?;
            worker.tally_undefined(tally, |_| probability / (STEPS * chains) as f64);
            let choose = |out: &mut Column, new: &Column, old: &Column| {
                (0..BLOCK)
                    .for_each(|lane| out[lane] = if worker.g[lane] <= level { new[lane] } else { old[lane] })
            };
            after[0]
                .iter_mut()
                .zip(&worker.u)
                .zip(&before[step - 1])
                .for_each(|((out, new), old)| choose(out, new, old));
            let old = self.g[step - 1].clone();
            choose(&mut self.g[step], &worker.g, &old);
            let rate = worker.g[..chains].iter().filter(|&&g| g <= level).count() as f64 / chains as f64;
            *width = (*width * ((rate - ACCEPTANCE) / (step as f64).sqrt()).exp()).min(10.0);
        }
        Ok(())
    }
}
