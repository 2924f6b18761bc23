//! Plain sampling, on random, Latin hypercube or Sobol points.

use super::engine::{Plan, Run, Sampler};
use super::estimate::Terms;
use super::worker::{Halt, Tally, Worker, blocks_of};
use super::{Options, SamplingResult, setters};
use crate::error::Error;
use crate::numeric::random::Stream;
use crate::numeric::simd::BLOCK;
use crate::numeric::{normal, sobol};
use crate::problem::Problem;
use rand::{Rng, RngExt};

/// Where plain sampling puts its points.
///
/// The two designs are drawn several times over, at least 16 where the count allows, and the interval comes from
/// the scatter between them. They gain most where pf is large and few variables matter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Points {
    /// Independent random points.
    #[default]
    Random,
    /// Latin hypercubes of up to 4,096 points.
    LatinHypercube,
    /// Owen-scrambled Sobol sets of up to 65,536 points.
    Sobol,
}

/// Plain Monte Carlo. It assumes nothing about g, and needs about 1/(pf·cov²) samples.
///
/// Samples go through the limit state in blocks, with the vector instructions of the CPU in use, and memory does
/// not grow with their number.
///
/// ```
/// use relia::prelude::*;
///
/// let problem = problem! { x ~ Exponential(rate = 1.0); limit g = 5.0 - x; }?;
/// let (low, high) = MonteCarlo::new().samples(1_000_000).seed(1).run(&problem)?.confidence_interval(0.999);
/// assert!((low..high).contains(&(-5.0_f64).exp()));
/// # Ok::<(), relia::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct MonteCarlo {
    options: Options,
    points: Points,
}

impl MonteCarlo {
    /// Samples to a coefficient of variation of 0.02.
    pub fn new() -> Self {
        Self::default()
    }

    setters!(with_samples);

    /// Chooses the points.
    pub fn points(mut self, points: Points) -> Self {
        self.points = points;
        self
    }

    /// Samples.
    pub fn run(&self, problem: &Problem) -> Result<SamplingResult, Error> {
        Run::new(problem, &self.options, "MonteCarlo")?
            .sample(&Plain { points: self.points, keep: false }, drop)?
            .settle(self.options.undefined)
    }
}

pub(crate) struct Plain {
    pub(crate) points: Points,
    /// Hand back the values of g that are not NaN.
    pub(crate) keep: bool,
}

impl Sampler for Plain {
    type Extra = Vec<f64>;

    fn plan(&self, run: &Run) -> Plan {
        let size = |largest: u64| {
            let total = run
                .options
                .samples
                .or(run.options.max_evaluations)
                .filter(|_| run.options.target_cov.is_none());
            1 << total.map_or(run.pick(4096, 64), |total| total / 16).clamp(1, largest).ilog2()
        };
        let (method, terms, unit) = match self.points {
            Points::Random => ("Monte Carlo", Terms::Indicators, run.point_unit()),
            Points::LatinHypercube => ("Latin hypercube sampling", Terms::Designs, size(4096)),
            Points::Sobol => ("Sobol sampling", Terms::Designs, size(sobol::MAX_POINTS.into())),
        };
        let (least, overhead) = if self.points == Points::Random {
            (run.pick(unit, 64), 0.0)
        } else {
            (16 * unit, 400.0 * run.blocks.dimension() as f64)
        };
        Plan { method, terms, unit, least, evaluations: 1.0, overhead }
    }

    fn unit(
        &self,
        worker: &mut Worker,
        stream: &mut Stream,
        count: u64,
        tally: &mut Tally,
    ) -> Result<Vec<f64>, Halt> {
        let (mut kept, seed, mut cells) = (Vec::new(), stream.scalar.next_u32(), vec![0.0; worker.u.len()]);
        let shuffled = |_| {
            let mut strata: Vec<u16> = (0..count as u16).collect();
            (1..strata.len()).for_each(|i| strata.swap(i, stream.scalar.random_range(0..=i)));
            strata
        };
        let strata: Vec<_> =
            (0..worker.u.len()).filter(|_| self.points == Points::LatinHypercube).map(shuffled).collect();
        for (block, size) in blocks_of(count).enumerate() {
            if self.points == Points::Random {
                stream.normals(&mut worker.u);
            } else {
                let width = if strata.is_empty() { sobol::CELL } else { 1.0 / count as f64 };
                for (lane, point) in (block * BLOCK..).take(size).enumerate() {
                    if strata.is_empty() {
                        sobol::fill(&mut cells, point as u32, seed);
                    }
                    cells
                        .iter_mut()
                        .zip(&strata)
                        .for_each(|(cell, strata)| *cell = (f64::from(strata[point]) + 0.5) * width);
                    // A random place within the cell lets the points reach into the far tails.
                    let score = |&centre: &f64| {
                        let tail =
                            (centre.min(1.0 - centre) - 0.5 * width).max(0.0) + width * stream.uniform();
                        normal::quantile(tail) * if centre < 0.5 { 1.0 } else { -1.0 }
                    };
                    worker.set_point(lane, cells.iter().map(score));
                }
            }
            tally.hits += worker.evaluate(size)?;
            worker.tally_undefined(tally, |_| {
                if self.points == Points::Random { 1.0 } else { 1.0 / count as f64 }
            });
            if self.keep {
                kept.extend(
                    (0..size)
                        .filter(|lane| worker.undefined.binary_search(lane).is_err())
                        .map(|lane| worker.g[lane]),
                );
            }
        }
        if self.points == Points::Random {
            tally.terms = count as f64;
        } else {
            tally.terms = 1.0;
            tally.add(&[tally.hits as f64 / count as f64]);
        }
        Ok(kept)
    }
}
