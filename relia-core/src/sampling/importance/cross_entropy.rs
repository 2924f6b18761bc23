//! Importance sampling from a density that is learnt level by level.

use super::mixture::{MAX_WIDENED, Mixture};
use super::mixture_fit::fit_components;
use crate::error::Error;
use crate::numeric::random::Stream;
use crate::problem::{ByCost, Problem};
use crate::sampling::engine::{Halt, Run, Worker, blocks_of};
use crate::sampling::failure::Failure;
use crate::sampling::method::Method;
use crate::sampling::options::{Options, setters};
use crate::sampling::result::SamplingResult;
use crate::sampling::strata::by_scenarios;
use crate::sampling::subset::next_threshold;

/// The most levels. Most gain a factor of ten or more, so this reaches far past any pf that matters.
const MAX_LEVELS: usize = 60;
/// One sample in this many, those with the lowest g, is fitted at each level. That is the usual choice.
const ELITE: usize = 10;
/// The samples in a level: so many to place a few clusters, and so many more for each coordinate of their centres.
const FIXED_SAMPLES: ByCost<u64> = ByCost { cheap: 4000, expensive: 500 };
const SAMPLES_PER_VARIABLE: ByCost<u64> = ByCost { cheap: 100, expensive: 20 };
/// The most variables that add to that. A level's points are all held in memory, which an expensive g never fills.
const COUNTED_VARIABLES: ByCost<u64> = ByCost { cheap: 160, expensive: u64::MAX };
/// A level is small enough for the budget to hold this many.
const LEVELS_IN_BUDGET: u64 = 10;
/// It still has at least this many samples, so that ten are fitted.
const LEAST_SAMPLES: u64 = 100;
/// Each fitted component gets a wider one beside it, with this share of its own. It keeps the density from shrinking
/// on to one part of the failure domain.
const WIDE_SHARE: f64 = 0.15;
/// A level has stalled if its probability is above this share of the last one's.
const STALLED: f64 = 0.6;
/// After this many stalls in a row, a density that meets failures is accepted. A band too thin to take a tenth of any
/// such density is still well covered by it.
const STALLS_TO_ACCEPT: u32 = 2;
/// After this many with no failure, the method gives up.
const MAX_STALLS: u32 = 8;

/// Cross-entropy importance sampling. It needs no design point and no derivative.
///
/// At each level, a mixture of up to twelve normal densities is fitted to the tenth of the samples with the
/// lowest g, until that tenth fails; the last mixture is then sampled. Like subset simulation it follows the
/// values of g, so a mode that is far from the lowest until it fails can be lost.
///
/// ```
/// use relia::prelude::*;
///
/// let problem = problem! { x ~ Normal(mean = 0.0, sd = 1.0); limit g = 5.0 - x.abs(); }?;
/// assert!((CrossEntropy::new().run(&problem)?.pf() / 5.733e-7 - 1.0).abs() < 0.08);
/// # Ok::<(), relia::Error>(())
/// ```
///
/// # Source
///
/// The method is Rubinstein and Kroese's, with the mixture of normal densities of Kurtz and Song, fitted by the EM
/// algorithm as in Geyer, Papaioannou and Straub. relia departs from them as follows.
///
/// - A component has one standard deviation across its direction from the origin, and no full covariance matrix, so
///   that the fit holds in many variables.
/// - The number of components grows for as long as the likelihood gains enough, and the largest weights are truncated
///   for the fit.
/// - 5 % of the samples come from the original density, and in up to twelve variables some from wider components.
///
/// # References
///
/// - Rubinstein, R. Y. and Kroese, D. P. (2004). *The Cross-Entropy Method*. Springer.
/// - Kurtz, N. and Song, J. (2013). Cross-entropy-based adaptive importance sampling using Gaussian mixture.
///   *Structural Safety* 42, 35–44.
/// - Geyer, S., Papaioannou, I. and Straub, D. (2019). Cross entropy-based importance sampling using Gaussian
///   densities revisited. *Structural Safety* 76, 15–27.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct CrossEntropy {
    options: Options,
}

impl CrossEntropy {
    const METHOD: Method = Method::of::<Self>("Cross-entropy sampling");

    /// Samples to a coefficient of variation of 0.02.
    pub fn new() -> Self {
        Self::default()
    }

    setters!(with_samples);

    /// Learns the density, then samples. `samples` counts only the second part.
    ///
    /// # Errors
    ///
    /// Those of [`MonteCarlo::run`](crate::MonteCarlo::run), and [`Error::NoProgress`] if the levels stop
    /// short of failure.
    pub fn run(&self, problem: &Problem) -> Result<SamplingResult, Error> {
        by_scenarios(Self::METHOD, "CrossEntropy", problem, &self.options, &|mut run| {
            learn_density(&mut run, Self::METHOD)?.sample(&run)?.conclude(&run, &[])
        })
    }
}

/// The density that the cross-entropy method ends on, for `method` to sample.
pub(in crate::sampling) fn learn_density(run: &mut Run, method: Method) -> Result<Mixture, Error> {
    run.scale_limits_alike()?;
    let n = run.dimension();
    let size = level_size(run);
    run.prepare(method, |worker, stream| {
        let mut mixture = Mixture::new(method, Vec::new(), n);
        let mut lowest = f64::INFINITY;
        let mut probability = 1.0;
        let mut stalls = 0;
        for _ in 0..MAX_LEVELS {
            let (values, samples) = draw_level(&mixture, size, worker, stream)?;
            let Some(threshold) = next_threshold(values.clone(), size as usize / ELITE) else {
                lowest = lowest.min(values[0]);
                break;
            };
            let elite: Vec<Failure> = samples
                .into_iter()
                .zip(&values)
                .filter(|&(_, &g)| g <= threshold)
                .map(|(sample, _)| sample)
                .collect();
            mixture = fit_density(method, &elite, n);

            let before = probability;
            probability = elite.iter().map(|sample| sample.weight).sum::<f64>() / size as f64;
            stalls = if probability < STALLED * before { 0 } else { stalls + 1 };
            let meets_failure = values.iter().any(|&g| g <= 0.0);
            if threshold == 0.0 || stalls >= STALLS_TO_ACCEPT && meets_failure {
                return Ok(mixture);
            }
            lowest = lowest.min(threshold);
            if stalls >= MAX_STALLS {
                break;
            }
        }
        Err(Halt::Failed(Error::NoProgress { method: method.name(), threshold: lowest, probability }))
    })
}

fn level_size(run: &Run) -> u64 {
    let cost = run.cost();
    let variables = (run.dimension() as u64).min(COUNTED_VARIABLES.of(cost));
    let wanted = FIXED_SAMPLES.of(cost) + SAMPLES_PER_VARIABLE.of(cost) * variables;
    wanted.min(run.max_evaluations(0.0) / LEVELS_IN_BUDGET).max(LEAST_SAMPLES)
}

/// g at `size` samples of the mixture, and those samples with their weights.
fn draw_level(
    mixture: &Mixture,
    size: u64,
    worker: &mut Worker,
    stream: &mut Stream,
) -> Result<(Vec<f64>, Vec<Failure>), Halt> {
    let mut values = Vec::new();
    let mut samples = Vec::new();
    for count in blocks_of(size) {
        mixture.draw(&mut worker.u, count, stream);
        worker.evaluate(count)?;
        let ln_weights = mixture.ln_weights(&worker.u);
        values.extend(&worker.g[..count]);
        samples
            .extend((0..count).map(|lane| Failure { u: worker.point(lane), weight: ln_weights[lane].exp() }));
    }
    Ok((values, samples))
}

fn fit_density(method: Method, elite: &[Failure], n: usize) -> Mixture {
    let mut components = fit_components(elite, 1.0);
    if n <= MAX_WIDENED {
        let wide: Vec<_> = components.iter().map(|own| own.widened(WIDE_SHARE * own.share)).collect();
        components.extend(wide);
    }
    Mixture::new(method, components, n)
}
