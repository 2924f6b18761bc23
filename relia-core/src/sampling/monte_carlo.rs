//! Plain sampling, on random, Latin hypercube or Sobol points.

use super::conditional;
use super::engine::{Halt, Plan, Run, Sampler, Tally, Terms, Worker, blocks_of};
use super::method::Method;
use super::options::{Options, setters};
use super::result::SamplingResult;
use crate::error::Error;
use crate::numeric::random::Stream;
use crate::numeric::simd::BLOCK;
use crate::numeric::{normal, sobol};
use crate::problem::{Allowance, ByCost, Cost, Problem};
use crate::updating::Effort;
use rand::Rng;
use rand::seq::SliceRandom;

/// The most blocks in a unit of random points. A longer unit gains nothing, and would overshoot a loose target.
const MAX_BLOCKS: u64 = 32;
/// The fewest random points of an expensive g from which the error is judged. A cheap one draws a whole unit.
const LEAST_EXPENSIVE_SAMPLES: u64 = 64;
/// The designs that are drawn where the count allows, which gives their scatter 15 degrees of freedom.
const DESIGNS: u64 = 16;
/// The points in a design if the total is not known beforehand.
const DEFAULT_DESIGN_SIZE: ByCost<u64> = ByCost { cheap: 4096, expensive: 64 };
/// The most points in a Latin hypercube, whose strata are all held in memory. A larger one gains little.
const MAX_HYPERCUBE: u64 = 4096;
/// The work of one coordinate of a design, most of which is the normal quantile.
const OVERHEAD_PER_VARIABLE: f64 = 400.0;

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
/// not grow with their number. With evidence, each sample is weighted by its likelihood, on one thread.
///
/// ```
/// use relia::prelude::*;
///
/// let problem = problem! { x ~ Exponential(rate = 1.0); limit g = 5.0 - x; }?;
/// let (low, high) = MonteCarlo::new().samples(1_000_000).seed(1).run(&problem)?.confidence_interval(0.999);
/// assert!((low..high).contains(&(-5.0_f64).exp()));
/// # Ok::<(), relia::Error>(())
/// ```
///
/// # Source
///
/// The estimate is the share of the samples that fail, as in Metropolis and Ulam, and its interval is Clopper and
/// Pearson's. The Latin hypercube is that of McKay, Beckman and Conover. Sobol's points get Burley's form of Owen's
/// scrambling, from the sobol_burley crate. relia departs from them as follows.
///
/// - It draws several independent designs in place of one, so that their scatter gives an interval.
/// - Stopping at a target of the cov makes the number of samples random. Where about a hundred failures end the run,
///   that costs the interval a point or two of its confidence; with `samples(n)` it is exact.
///
/// # References
///
/// - Metropolis, N. and Ulam, S. (1949). The Monte Carlo method. *Journal of the American Statistical Association*
///   44(247), 335–341.
/// - Clopper, C. J. and Pearson, E. S. (1934). The use of confidence or fiducial limits illustrated in the case of
///   the binomial. *Biometrika* 26(4), 404–413.
/// - McKay, M. D., Beckman, R. J. and Conover, W. J. (1979). A comparison of three methods for selecting values of
///   input variables in the analysis of output from a computer code. *Technometrics* 21(2), 239–245.
/// - Sobol’, I. M. (1967). On the distribution of points in a cube and the approximate evaluation of integrals.
///   *USSR Computational Mathematics and Mathematical Physics* 7(4), 86–112.
/// - Burley, B. (2020). Practical hash-based Owen scrambling. *Journal of Computer Graphics Techniques* 9(4), 1–20.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct MonteCarlo {
    options: Options,
    points: Points,
}

impl MonteCarlo {
    pub(crate) const METHOD: Method = Method::of::<Self>("Monte Carlo");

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
    ///
    /// # Errors
    ///
    /// - [`Error::Invalid`] if a setting is out of range, or the budget ends before there is any estimate.
    /// - [`Error::NothingRandom`] if no variable is random.
    /// - [`Error::UndefinedSamples`] if g is NaN on enough samples to matter, and `undefined_as` is not set.
    /// - [`Error::BlackBox`] if a black box returns an error, and [`Error::Threads`] if the threads cannot start.
    pub fn run(&self, problem: &Problem) -> Result<SamplingResult, Error> {
        self.options.accounted_with_evidence("MonteCarlo", problem, |problem| {
            let run = Run::new(problem, &self.options, "MonteCarlo")?;
            if self.points != Points::Random {
                problem.check_no_evidence("MonteCarlo with a design of `points`")?;
            }
            if problem.has_evidence() {
                return conditional::run(run, Self::METHOD, Effort::Prior);
            }
            Self::sample(&run, self.points)?.conclude(&run, &[])
        })
    }

    pub(crate) fn sample(run: &Run, points: Points) -> Result<SamplingResult, Error> {
        run.sample(&Plain { points, keep_values: false }, drop)
    }
}

/// Sampling from the variables' own distribution.
pub(super) struct Plain {
    pub(super) points: Points,
    /// Whether to hand back the values of g that are not NaN.
    pub(super) keep_values: bool,
}

impl Sampler for Plain {
    type Extra = Vec<f64>;

    fn plan(&self, run: &Run) -> Plan {
        match self.points {
            Points::Random => random_plan(run),
            Points::LatinHypercube => design_plan(run, "Latin hypercube sampling", MAX_HYPERCUBE),
            Points::Sobol => design_plan(run, "Sobol sampling", sobol::MAX_POINTS.into()),
        }
    }

    fn unit(
        &self,
        worker: &mut Worker,
        stream: &mut Stream,
        count: u64,
        tally: &mut Tally,
    ) -> Result<Vec<f64>, Halt> {
        let design = Design::new(self.points, worker.u.len(), count, stream);
        // A design is one term, so each of its points is a share of a term.
        let weight = if design.is_some() { 1.0 / count as f64 } else { 1.0 };
        let mut values = Vec::new();
        for (block, size) in blocks_of(count).enumerate() {
            match &design {
                Some(design) => design.place_block(block * BLOCK, size, worker, stream),
                None => stream.normals(&mut worker.u),
            }
            tally.failures += worker.evaluate(size)?;
            worker.tally_undefined(tally, |_| weight);
            worker.keep_failures(size, tally, |_| 1.0);
            if self.keep_values {
                let defined = (0..size).filter(|lane| worker.undefined.binary_search(lane).is_err());
                values.extend(defined.map(|lane| worker.g[lane]));
            }
        }
        if design.is_some() {
            tally.terms = 1.0;
            tally.add(&[tally.failures as f64 / count as f64]);
        } else {
            tally.terms = count as f64;
        }
        Ok(values)
    }
}

fn random_plan(run: &Run) -> Plan {
    let affordable = run.affords(Allowance::UNIT, 0.0) as u64;
    let whole_blocks = (affordable / BLOCK as u64).clamp(1, MAX_BLOCKS) * BLOCK as u64;
    let (unit, least) = match run.cost() {
        Cost::Cheap => (whole_blocks, whole_blocks),
        Cost::Expensive => (affordable, LEAST_EXPENSIVE_SAMPLES),
    };
    Plan {
        method: MonteCarlo::METHOD,
        terms: Terms::Indicators,
        unit,
        least,
        evaluations: 1.0,
        overhead: 0.0,
    }
}

/// Each unit is one design of at most `largest` points. Its size is a power of two, at which Sobol points are balanced.
fn design_plan(run: &Run, name: &'static str, largest: u64) -> Plan {
    let options = &run.options;
    let size = match options.samples.or(options.max_evaluations) {
        Some(total) if options.target_cov.is_none() => total / DESIGNS,
        _ => DEFAULT_DESIGN_SIZE.of(run.cost()),
    };
    let unit = 1 << size.clamp(1, largest).ilog2();
    Plan {
        method: Method::of::<MonteCarlo>(name),
        terms: Terms::Designs,
        unit,
        least: DESIGNS * unit,
        evaluations: 1.0,
        overhead: OVERHEAD_PER_VARIABLE * run.dimension() as f64,
    }
}

/// Points that are spread evenly over the unit cube, each in a cell of its own.
enum Design {
    /// For each axis, the stratum of each point.
    LatinHypercube {
        strata: Vec<Vec<u16>>,
    },
    Sobol {
        scrambling: u32,
    },
}

impl Design {
    /// A fresh design of `count` points, or `None` for random points.
    fn new(points: Points, dimension: usize, count: u64, stream: &mut Stream) -> Option<Self> {
        // It is drawn for every kind of points, so that it has one place in the stream.
        let scrambling = stream.scalar.next_u32();
        let shuffled = |_| {
            let mut strata: Vec<u16> = (0..count as u16).collect();
            strata.shuffle(&mut stream.scalar);
            strata
        };
        match points {
            Points::Random => None,
            Points::LatinHypercube => {
                Some(Self::LatinHypercube { strata: (0..dimension).map(shuffled).collect() })
            }
            Points::Sobol => Some(Self::Sobol { scrambling }),
        }
    }

    /// Writes the centre of a point's cell, and returns the cell's width.
    fn cell(&self, point: usize, centre: &mut [f64]) -> f64 {
        match self {
            Self::LatinHypercube { strata } => {
                let width = 1.0 / strata[0].len() as f64;
                for (centre, strata) in centre.iter_mut().zip(strata) {
                    *centre = (f64::from(strata[point]) + 0.5) * width;
                }
                width
            }
            Self::Sobol { scrambling } => {
                sobol::fill(centre, point as u32, *scrambling);
                sobol::CELL
            }
        }
    }

    /// Gives the worker `size` points from number `first` on, in standard space.
    fn place_block(&self, first: usize, size: usize, worker: &mut Worker, stream: &mut Stream) {
        let mut centres = vec![0.0; worker.u.len()];
        for lane in 0..size {
            let width = self.cell(first + lane, &mut centres);
            // A random place within the cell lets the points reach into the far tails. It is measured from the nearer
            // end of the axis, which keeps its digits.
            let score = |&centre: &f64| {
                let tail = (centre.min(1.0 - centre) - 0.5 * width).max(0.0) + width * stream.uniform();
                if centre < 0.5 { normal::quantile(tail) } else { -normal::quantile(tail) }
            };
            worker.set_point(lane, centres.iter().map(score));
        }
    }
}
