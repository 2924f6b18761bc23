//! An estimate that uses only the sign of g, in any dimension: the check that subset simulation cannot be.
//!
//! Failure is common under a normal density that is several times too wide. Failed points from one are carried
//! back to the true density in small steps, by weighting, resampling and Markov moves that stay failed. The
//! product of the steps' mean weights is an estimate of pf. This is a sequential Monte Carlo sampler, on a sequence of
//! densities of relia's own choosing; [`Assessment`](crate::Assessment) has the reference.

use super::engine::{Halt, Plan, Run, Sampler, Tally, Terms, Worker};
use super::failure::{Failure, Pool};
use super::method::Method;
use super::result::SamplingResult;
use super::subset::propose;
use crate::error::Error;
use crate::numeric::dense::{dot, norm};
use crate::numeric::random::Stream;
use crate::numeric::simd::{BLOCK, Column};
use crate::problem::ByCost;

/// The standard deviations that are tried for the first density. The widest makes failure common up to β = 14.
const WIDTHS: [f64; 8] = [1.0, 1.3, 1.7, 2.2, 3.0, 4.0, 6.0, 9.0];
/// The one that is used if none of them meets a failure.
const DEFAULT_WIDTH: f64 = 2.0;
/// The blocks drawn at each of those widths.
const TRIAL_BLOCKS: ByCost<u64> = ByCost { cheap: 8, expensive: 1 };
/// A wider start must give this many times the failures, to be worth its longer way back.
const WIDER_GAIN: f64 = 1.5;
/// A start is wide enough once one sample in this many fails.
const COMMON_FAILURE: u64 = 16;
/// The most blocks that one run draws to find a block's worth of failures.
const MAX_START_BLOCKS: usize = 64;

/// The fewest runs from whose scatter the error is judged.
const LEAST_RUNS: u64 = 8;
/// About how many evaluations a chain takes: some ten steps, of a few moves each.
const EVALUATIONS_PER_CHAIN: f64 = 60.0;
/// The sampler's own work on an evaluation: so much for weighting, and so much for each variable.
const FIXED_OVERHEAD: f64 = 200.0;
const OVERHEAD_PER_VARIABLE: f64 = 30.0;

/// Each step aims at this sd of the log-weights, which leaves about 60 % of the chains effective.
const LOG_WEIGHT_SD: f64 = 0.7;
/// A step raises the precision by at least this share, which bounds the number of steps.
const LEAST_STEP: f64 = 0.01;
/// It raises it by at most this share, since chains with nearly equal radii would ask for a leap.
const GREATEST_STEP: f64 = 0.5;
/// The Markov moves after each step, in few variables.
const LEAST_MOVES: usize = 4;
/// The radius takes longer to forget where it was in more variables, so one move is added for every so many.
const VARIABLES_PER_MOVE: usize = 12;
/// The most moves that are added, which keeps the check affordable.
const MAX_ADDED_MOVES: usize = 10;
/// The size of the first move, as a share of the density's sd.
const FIRST_MOVE: f64 = 0.5;
/// The share of moves that stay failed, which their size is steered to. It is near the optimum of a random walk.
const ACCEPTANCE: f64 = 0.4;

/// The most failures that [`unexplained_failures`] returns. Each will start a search.
const MAX_UNEXPLAINED: usize = 16;
/// Its widths, as shares of β. They put the design point four, three and two sd out.
const LOOK_WIDTHS: [f64; 3] = [0.25, 0.33, 0.5];
/// A failure is put down to a known design point if it lies beyond this share of the way to that point's tangent
/// plane. The share is well below 1, since a wide density reaches far to the side, where the surface has curved.
const EXPLAINED: f64 = 0.7;

pub(crate) struct Annealing {
    /// The standard deviation to start from.
    width: f64,
}

impl Annealing {
    pub(crate) const METHOD: Method = Method::of::<Self>("Annealed sampling");

    /// Estimates pf, and leaves the failed samples of its first runs in `failures`.
    pub(crate) fn sample(run: &mut Run, failures: &mut Vec<Failure>) -> Result<SamplingResult, Error> {
        let blocks = TRIAL_BLOCKS.of(run.cost());
        let width = run.prepare(Self::METHOD, |worker, stream| first_width(worker, stream, blocks))?;
        let mut pool = Pool::default();
        let result = run.sample(&Self { width }, |found| pool.add_run(found));
        *failures = pool.finish();
        // The NaNs of a widened density say nothing of their true probability.
        result.map(|result| SamplingResult { undefined: None, ..result })
    }
}

/// The narrowest density under which failure is common, or nearly as common as under any.
fn first_width(worker: &mut Worker, stream: &mut Stream, blocks: u64) -> Result<f64, Halt> {
    let mut best_width = DEFAULT_WIDTH;
    let mut best_failures = 0;
    for width in WIDTHS {
        let mut failures = 0;
        for _ in 0..blocks {
            failures += draw_widened(worker, stream, width)?;
        }
        if failures as f64 > WIDER_GAIN * best_failures as f64 {
            best_width = width;
            best_failures = failures;
        }
        if COMMON_FAILURE * failures > blocks * BLOCK as u64 {
            break;
        }
    }
    Ok(best_width)
}

/// Failures that lie behind no `known` design point's tangent plane, from `blocks` at each of a few widths. A thin
/// band shows here, though chains that start in it die out.
pub(crate) fn unexplained_failures(
    run: &mut Run,
    known: &[&[f64]],
    blocks: usize,
) -> Result<Vec<Vec<f64>>, Error> {
    let beta = known.iter().map(|point| norm(point)).fold(f64::INFINITY, f64::min);
    let is_unexplained =
        |u: &Vec<f64>| known.iter().all(|point| dot(point, u) < EXPLAINED * dot(point, point));
    run.prepare(Annealing::METHOD, |worker, stream| {
        let mut found = Vec::new();
        for share in LOOK_WIDTHS {
            for _ in 0..blocks {
                draw_widened(worker, stream, (share * beta).max(1.0))?;
                found.extend(failed_points(worker).filter(is_unexplained));
                if found.len() >= MAX_UNEXPLAINED {
                    found.truncate(MAX_UNEXPLAINED);
                    return Ok(found);
                }
            }
        }
        Ok(found)
    })
}

/// Evaluates a block from the normal density with this sd, and returns how many fail.
fn draw_widened(worker: &mut Worker, stream: &mut Stream, width: f64) -> Result<u64, Halt> {
    stream.normals(&mut worker.u);
    for u in worker.u.iter_mut().flat_map(|column| column.iter_mut()) {
        *u *= width;
    }
    worker.evaluate(BLOCK)
}

fn failed_points(worker: &Worker) -> impl Iterator<Item = Vec<f64>> {
    (0..BLOCK).filter(|&lane| worker.g[lane] <= 0.0).map(|lane| worker.point(lane))
}

impl Sampler for Annealing {
    type Extra = Vec<Failure>;

    fn plan(&self, run: &Run) -> Plan {
        Plan {
            method: Self::METHOD,
            terms: Terms::Runs,
            unit: BLOCK as u64,
            least: LEAST_RUNS * BLOCK as u64,
            evaluations: EVALUATIONS_PER_CHAIN,
            overhead: FIXED_OVERHEAD + OVERHEAD_PER_VARIABLE * run.dimension() as f64,
        }
    }

    fn unit(
        &self,
        worker: &mut Worker,
        stream: &mut Stream,
        _: u64,
        tally: &mut Tally,
    ) -> Result<Vec<Failure>, Halt> {
        let mut points = Vec::new();
        let mut drawn = 0;
        while points.len() < BLOCK && drawn < MAX_START_BLOCKS * BLOCK {
            draw_widened(worker, stream, self.width)?;
            points.extend(failed_points(worker));
            drawn += BLOCK;
        }
        tally.terms = 1.0;
        if points.is_empty() {
            return Ok(Vec::new());
        }
        let mut particles = Particles {
            ln_probability: (points.len() as f64 / drawn as f64).ln(),
            variance: 1.0 / points.len() as f64 - 1.0 / drawn as f64,
            points,
            precision: self.width.powi(-2),
            move_size: FIRST_MOVE,
        };
        while particles.precision < 1.0 {
            let weights = particles.narrow();
            let chains = particles.resample(&weights, stream);
            particles.scatter(chains, worker, stream)?;
        }
        let pf = particles.ln_probability.exp();
        tally.add(&[pf]);
        tally.failures = particles.points.len().min(BLOCK) as u64;
        tally.own_error = pf * particles.variance.max(0.0).sqrt();
        let weight = pf / particles.points.len() as f64;
        let failures: Vec<_> = particles.points.into_iter().map(|u| Failure { u, weight }).collect();
        tally.keep(failures.iter().cloned());
        Ok(failures)
    }
}

/// Failed points from a normal density about the origin.
struct Particles {
    points: Vec<Vec<f64>>,
    /// One over that density's variance. It rises to 1.
    precision: f64,
    /// The logarithm of the probability of failure under that density.
    ln_probability: f64,
    /// That probability's squared coefficient of variation.
    variance: f64,
    move_size: f64,
}

impl Particles {
    /// Goes on to a narrower density, and returns each point's weight under it, up to a common factor.
    fn narrow(&mut self) -> Vec<f64> {
        let squares: Vec<f64> = self.points.iter().map(|u| dot(u, u)).collect();
        let count = squares.len() as f64;
        let mean = squares.iter().sum::<f64>() / count;
        let sd = (squares.iter().map(|square| (square - mean).powi(2)).sum::<f64>() / count).sqrt();
        // A point's log-weight is −½·rise·‖u‖², and a constant.
        let wanted =
            (2.0 * LOG_WEIGHT_SD / sd).clamp(LEAST_STEP * self.precision, GREATEST_STEP * self.precision);
        let next = (self.precision + wanted).min(1.0);
        let rise = next - self.precision;
        let weights: Vec<f64> = squares.iter().map(|square| (-0.5 * rise * (square - mean)).exp()).collect();
        let total: f64 = weights.iter().sum();
        let n = self.points[0].len() as f64;
        self.ln_probability += (total / count).ln() + 0.5 * (n * (next / self.precision).ln() - rise * mean);
        self.variance += dot(&weights, &weights) / (total * total) - 1.0 / count;
        self.precision = next;
        weights
    }

    /// A block of points, drawn from these in proportion to their weights by systematic resampling.
    fn resample(&self, weights: &[f64], stream: &mut Stream) -> Vec<Column> {
        let mut chains = Column::several(self.points[0].len());
        let total: f64 = weights.iter().sum();
        let offset = stream.uniform();
        let mut chosen = 0;
        let mut cumulative = weights[0];
        for lane in 0..BLOCK {
            while cumulative < (lane as f64 + offset) / BLOCK as f64 * total && chosen + 1 < weights.len() {
                chosen += 1;
                cumulative += weights[chosen];
            }
            for (column, &u) in chains.iter_mut().zip(&self.points[chosen]) {
                column[lane] = u;
            }
        }
        chains
    }

    /// Parts the copies in `chains` by Markov moves that stay failed, and makes them the points.
    fn scatter(
        &mut self,
        mut chains: Vec<Column>,
        worker: &mut Worker,
        stream: &mut Stream,
    ) -> Result<(), Halt> {
        let moves = LEAST_MOVES + (chains.len() / VARIABLES_PER_MOVE).min(MAX_ADDED_MOVES);
        for _ in 0..moves {
            propose(&mut worker.u, &chains, stream, |_| self.move_size, self.precision.sqrt().recip());
            let accepted = worker.evaluate(BLOCK)? as f64 / BLOCK as f64;
            for (state, proposal) in chains.iter_mut().zip(&worker.u) {
                for lane in 0..BLOCK {
                    state[lane] = if worker.g[lane] <= 0.0 { proposal[lane] } else { state[lane] };
                }
            }
            self.move_size = (self.move_size * (accepted - ACCEPTANCE).exp()).min(1.0);
        }
        self.points = (0..BLOCK).map(|lane| chains.iter().map(|column| column[lane]).collect()).collect();
        Ok(())
    }
}
