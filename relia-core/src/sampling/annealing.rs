//! An estimate that uses only the sign of g, in any dimension: the check that subset simulation cannot be.
//!
//! Failure is common under a normal density that is several times too wide. Failed points from one are carried
//! back to the true density in small steps, by weighting, resampling and Markov moves that stay failed. The
//! product of the steps' mean weights is an estimate of pf (sequential Monte Carlo).

use super::SamplingResult;
use super::engine::{Plan, Run, Sampler};
use super::estimate::Terms;
use super::mixture::Failure;
use super::subset::propose;
use super::worker::{Halt, Tally, Worker};
use crate::error::Error;
use crate::numeric::dense::{dot, norm};
use crate::numeric::random::Stream;
use crate::numeric::simd::{BLOCK, Column};

pub(crate) const ANNEALING: &str = "Annealed sampling";

/// The most failures that `scout` returns.
const SCOUTS: usize = 16;

struct Annealing {
    /// The standard deviation to start from.
    width: f64,
}

/// Runs the check, and adds the failed samples of its first runs to `failures`.
pub(crate) fn anneal(run: &mut Run, failures: &mut Vec<Failure>) -> Result<SamplingResult, Error> {
    let blocks = run.pick(8, 1);
    let width = run.prepare(ANNEALING, |worker, stream| {
        let mut best = (0, 2.0);
        for width in [1.0, 1.3, 1.7, 2.2, 3.0, 4.0, 6.0, 9.0] {
            let hits = (0..blocks).map(|_| widened(worker, stream, width)).sum::<Result<u64, _>>()?;
            // A wider start must be worth its longer way back.
            if 2 * hits > 3 * best.0 {
                best = (hits, width);
            }
            if 16 * hits > blocks * BLOCK as u64 {
                break;
            }
        }
        Ok(best.1)
    })?;
    let mut runs = 0.0;
    let result = run.sample(&Annealing { width }, |found| {
        if failures.len() < 4000 {
            failures.extend(found);
            runs += 1.0;
        }
    });
    failures.iter_mut().for_each(|failure| failure.weight /= runs);
    // The NaNs of a widened density say nothing of their true probability.
    result.map(|result| SamplingResult { gaps: None, ..result })
}

/// Failures that lie behind no known design point's tangent plane, from `blocks` at each of a few widths. A thin
/// band shows here though chains that start in it die out.
pub(crate) fn scout(run: &mut Run, known: &[&[f64]], blocks: usize) -> Result<Vec<Vec<f64>>, Error> {
    let beta = known.iter().map(|point| norm(point)).fold(f64::INFINITY, f64::min);
    run.prepare(ANNEALING, |worker, stream| {
        let mut found = Vec::new();
        for share in [0.25, 0.33, 0.5] {
            for _ in 0..blocks {
                widened(worker, stream, (share * beta).max(1.0))?;
                let failed = (0..BLOCK).filter(|&lane| worker.g[lane] <= 0.0).map(|lane| worker.point(lane));
                found.extend(
                    failed.filter(|u| known.iter().all(|point| dot(point, u) < 0.7 * dot(point, point))),
                );
                if found.len() >= SCOUTS {
                    found.truncate(SCOUTS);
                    return Ok(found);
                }
            }
        }
        Ok(found)
    })
}

/// Evaluates a block from the widened density, and returns how many fail.
fn widened(worker: &mut Worker, stream: &mut Stream, width: f64) -> Result<u64, Halt> {
    stream.normals(&mut worker.u);
    worker.u.iter_mut().for_each(|column| column.iter_mut().for_each(|u| *u *= width));
    worker.evaluate(BLOCK)
}

impl Sampler for Annealing {
    type Extra = Vec<Failure>;

    fn plan(&self, run: &Run) -> Plan {
        let (unit, overhead) = (BLOCK as u64, 200.0 + 30.0 * run.blocks.dimension() as f64);
        Plan { method: ANNEALING, terms: Terms::Runs, unit, least: 8 * unit, evaluations: 60.0, overhead }
    }

    fn unit(
        &self,
        worker: &mut Worker,
        stream: &mut Stream,
        _: u64,
        tally: &mut Tally,
    ) -> Result<Vec<Failure>, Halt> {
        let (n, mut found, mut drawn) = (worker.u.len() as f64, Vec::new(), 0);
        while found.len() < BLOCK && drawn < 64 * BLOCK {
            widened(worker, stream, self.width)?;
            found.extend((0..BLOCK).filter(|&lane| worker.g[lane] <= 0.0).map(|lane| worker.point(lane)));
            drawn += BLOCK;
        }
        tally.terms = 1.0;
        if found.is_empty() {
            return Ok(Vec::new());
        }
        let (mut ln_p, mut variance) =
            ((found.len() as f64 / drawn as f64).ln(), 1.0 / found.len() as f64 - 1.0 / drawn as f64);
        let (mut precision, mut step, mut state) =
            (self.width.powi(-2), 0.5, Column::several(worker.u.len()));
        let mut squares: Vec<f64> = found.iter().map(|u| dot(u, u)).collect();
        while precision < 1.0 {
            // The step keeps the scatter of the log-weights near 0.7.
            let mean = squares.iter().sum::<f64>() / squares.len() as f64;
            let spread = (squares.iter().map(|square| (square - mean).powi(2)).sum::<f64>()
                / squares.len() as f64)
                .sqrt();
            let next = (precision + (1.4 / spread).clamp(0.01 * precision, 0.5 * precision)).min(1.0);
            let weights: Vec<f64> =
                squares.iter().map(|square| (-0.5 * (next - precision) * (square - mean)).exp()).collect();
            let total: f64 = weights.iter().sum();
            ln_p += (total / weights.len() as f64).ln()
                + 0.5 * (n * (next / precision).ln() - (next - precision) * mean);
            variance += dot(&weights, &weights) / (total * total) - 1.0 / weights.len() as f64;
            precision = next;
            let (mut pick, mut reached, offset) = (0, weights[0], stream.uniform());
            for lane in 0..BLOCK {
                while reached < (lane as f64 + offset) / BLOCK as f64 * total && pick + 1 < weights.len() {
                    pick += 1;
                    reached += weights[pick];
                }
                state.iter_mut().zip(&found[pick]).for_each(|(column, &u)| column[lane] = u);
            }
            // The more dimensions, the longer the radius takes to forget where it was.
            for _ in 0..4 + worker.u.len().min(120) / 12 {
                propose(&mut worker.u, &state, stream, |_| step, precision.sqrt().recip());
                let rate = worker.evaluate(BLOCK)? as f64 / BLOCK as f64;
                for (state, proposal) in state.iter_mut().zip(&worker.u) {
                    (0..BLOCK).for_each(|lane| {
                        state[lane] = if worker.g[lane] <= 0.0 { proposal[lane] } else { state[lane] }
                    });
                }
                step = f64::min(step * (rate - 0.4).exp(), 1.0);
            }
            found = (0..BLOCK).map(|lane| state.iter().map(|column| column[lane]).collect()).collect();
            squares = found.iter().map(|u| dot(u, u)).collect();
        }
        tally.add(&[ln_p.exp()]);
        (tally.hits, tally.inner) = (found.len().min(BLOCK) as u64, ln_p.exp() * variance.max(0.0).sqrt());
        let weight = ln_p.exp() / found.len() as f64;
        Ok(found.into_iter().map(|u| Failure { u, weight }).collect())
    }
}
