//! Directional sampling: random rays from the origin.

use super::scan::{Scan, pilot};
use crate::error::Error;
use crate::numeric::incomplete::gamma_ln_tails;
use crate::numeric::random::Stream;
use crate::numeric::simd::{BLOCK, Column};
use crate::problem::{ByCost, Problem};
use crate::sampling::engine::{Halt, Plan, Run, Sampler, Tally, Worker};
use crate::sampling::method::Method;
use crate::sampling::options::{Options, setters};
use crate::sampling::result::SamplingResult;
use crate::sampling::strata::by_scenarios;

/// A ray ends where exp(−depth) of the probability is left. At this depth, that is near the least `f64`.
const FULL_DEPTH: f64 = 700.0;
/// Given a rough pf, the rays go this much deeper than it, which leaves out six millionths of it.
const DEPTH_BEYOND_PF: f64 = 12.0;
/// Without one, they go this deep, to 1e-13.
const DEFAULT_DEPTH: f64 = 30.0;
/// The fewest rays from which the error is judged. Their probabilities are skewed, so that takes many.
const LEAST_RAYS: ByCost<u64> = ByCost { cheap: 2048, expensive: 32 };

/// Directional sampling: random rays from the origin of standard space. Every root on a ray counts.
///
/// It uses only where g changes sign, so neither the number of modes nor their scales mislead it. Its cost
/// grows quickly with the dimension: it suits up to about ten variables.
///
/// ```
/// use relia::prelude::*;
///
/// let problem = problem! { x: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0); limit g = 6.0 - x[0].hypot(x[1]); }?;
/// assert!((DirectionalSampling::new().run(&problem)?.pf() / (-18.0_f64).exp() - 1.0).abs() < 1e-6);
/// # Ok::<(), relia::Error>(())
/// ```
///
/// # Source
///
/// The method is Bjerager's, with directions that are uniform on the sphere. relia scans each ray on a grid and
/// follows each dip of |g|, so that it finds bands as well as single crossings. It chooses the rays' length from a
/// first estimate of pf, by Laurent and Massart's bound on the χ² tail.
///
/// # References
///
/// - Bjerager, P. (1988). Probability integration by directional simulation. *Journal of Engineering Mechanics*
///   114(8), 1285–1302.
/// - Laurent, B. and Massart, P. (2000). Adaptive estimation of a quadratic functional by model selection. *The
///   Annals of Statistics* 28(5), 1302–1338.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct DirectionalSampling {
    options: Options,
}

impl DirectionalSampling {
    pub(crate) const METHOD: Method = Method::of::<Self>("Directional sampling");

    /// Samples rays to a coefficient of variation of 0.02.
    pub fn new() -> Self {
        Self::default()
    }

    setters!(with_samples);

    /// Samples. For a black box the rays end where 1e-13 of the probability is left.
    ///
    /// # Errors
    ///
    /// Those of [`MonteCarlo::run`](crate::MonteCarlo::run).
    pub fn run(&self, problem: &Problem) -> Result<SamplingResult, Error> {
        by_scenarios(Self::METHOD, "DirectionalSampling", problem, &self.options, &|mut run| {
            Self::sample(&mut run)?.conclude(&run, &[])
        })
    }

    pub(crate) fn sample(run: &mut Run) -> Result<SamplingResult, Error> {
        let rough = pilot(run, &Rays::new(run, FULL_DEPTH))?;
        let depth = rough.map_or(DEFAULT_DEPTH, |pf| (DEPTH_BEYOND_PF - pf.ln()).min(FULL_DEPTH));
        run.sample(&Rays::new(run, depth), drop)
    }
}

struct Rays {
    scan: Scan,
}

impl Rays {
    /// Rays to the radius beyond which less than exp(−`depth`) of the probability lies.
    fn new(run: &Run, depth: f64) -> Self {
        let n = run.dimension() as f64;
        let radius = (n + 2.0 * (n * depth).sqrt() + 2.0 * depth).sqrt();
        Self { scan: Scan::new(run, 0.0, radius) }
    }
}

impl Sampler for Rays {
    type Extra = ();

    fn plan(&self, run: &Run) -> Plan {
        self.scan.plan(run, DirectionalSampling::METHOD, LEAST_RAYS)
    }

    fn unit(
        &self,
        worker: &mut Worker,
        stream: &mut Stream,
        count: u64,
        tally: &mut Tally,
    ) -> Result<(), Halt> {
        let n = worker.u.len();
        let origin = Column::several(n);
        let mut directions = Column::several(n);
        stream.normals(&mut directions);
        scale_to_unit_length(&mut directions);
        let mass = |from, to| probability_of_shell(n, from, to);
        let terms = self.scan.of(&origin, &directions, count).probabilities(
            worker,
            stream,
            tally,
            &[1.0; BLOCK],
            mass,
        )?;
        tally.add(&terms);
        tally.terms += count as f64;
        Ok(())
    }
}

fn scale_to_unit_length(points: &mut [Column]) {
    let mut squares = Column::ZERO;
    for column in points.iter() {
        for (square, u) in squares.iter_mut().zip(column.iter()) {
            *square += u * u;
        }
    }
    for column in points {
        for (u, square) in column.iter_mut().zip(squares.iter()) {
            *u /= square.sqrt().max(f64::MIN_POSITIVE);
        }
    }
}

/// P(`from` < ‖u‖ < `to`) in `n` variables. Half the squared radius has the gamma distribution with shape n/2.
fn probability_of_shell(n: usize, from: f64, to: f64) -> f64 {
    let ln_tails = |radius: f64| {
        if radius <= 0.0 {
            return (f64::NEG_INFINITY, 0.0);
        }
        gamma_ln_tails(0.5 * n as f64, (0.5 * radius * radius).ln())
    };
    let (inside_from, outside_from) = ln_tails(from);
    let (inside_to, outside_to) = ln_tails(to);
    // The difference is taken in the smaller tail, which keeps its digits.
    if inside_to < outside_to {
        inside_to.exp() - inside_from.exp()
    } else {
        outside_from.exp() - outside_to.exp()
    }
}
