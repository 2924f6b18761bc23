//! Importance sampling from a density that is learnt level by level.

use super::engine::Run;
use super::mixture::{Bell, Failure, Mixture};
use super::worker::{Halt, blocks_of};
use super::{Options, SamplingResult, clusters, setters};
use crate::error::Error;
use crate::problem::Problem;

const MAX_LEVELS: usize = 60;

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
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct CrossEntropy {
    options: Options,
}

impl CrossEntropy {
    /// Samples to a coefficient of variation of 0.02.
    pub fn new() -> Self {
        Self::default()
    }

    setters!(with_samples);

    /// Learns the density, then samples. `samples` counts only the second part.
    pub fn run(&self, problem: &Problem) -> Result<SamplingResult, Error> {
        let mut run = Run::new(problem, &self.options, "CrossEntropy")?;
        let mixture = adapt(&mut run, "Cross-entropy sampling")?;
        run.sample(&mixture, drop)?.settle(self.options.undefined)
    }
}

pub(super) fn adapt(run: &mut Run, method: &'static str) -> Result<Mixture, Error> {
    run.balance()?;
    let n = run.blocks.dimension();
    let size =
        run.pick(4000 + 100 * n.min(160) as u64, 500 + 20 * n as u64).min(run.budget(0.0) / 10).max(100);
    run.prepare(method, |worker, stream| {
        let mut mixture = Mixture::new(method, Vec::new(), n);
        let (mut lowest, mut probability, mut stalls) = (f64::INFINITY, 1.0, 0);
        for _ in 0..MAX_LEVELS {
            let mut samples: Vec<(f64, Failure)> = Vec::new();
            for count in blocks_of(size) {
                mixture.draw(&mut worker.u, count, stream);
                worker.evaluate(count)?;
                let ln_weights = mixture.ln_weights(&worker.u);
                samples.extend((0..count).map(|lane| {
                    (worker.g[lane], Failure { u: worker.point(lane), weight: ln_weights[lane].exp() })
                }));
            }
            let level = super::subset::next_level(
                &mut samples.iter().map(|sample| sample.0).collect::<Vec<_>>(),
                size as usize / 10,
            );
            let Some(level) = level.or((samples[0].0 <= 0.0).then_some(0.0)).map(|level| level.max(0.0))
            else {
                lowest = lowest.min(samples[0].0);
                break;
            };
            let any_failed = samples.iter().any(|sample| sample.0 <= 0.0);
            let elite: Vec<_> =
                samples.into_iter().filter(|sample| sample.0 <= level).map(|sample| sample.1).collect();
            let mut bells = clusters::fit(&elite, 1.0);
            if n <= 12 {
                let wider = |bell: &Bell| {
                    Bell::round(0.15 * bell.share, bell.centre.clone(), bell.sd + 1.0 / (n as f64).sqrt())
                };
                bells.extend(bells.iter().map(wider).collect::<Vec<_>>());
            }
            mixture = Mixture::new(method, bells, n);
            // A band too thin to take a tenth of any such density is still well covered by the last one.
            let before = std::mem::replace(
                &mut probability,
                elite.iter().map(|sample| sample.weight).sum::<f64>() / size as f64,
            );
            stalls = if probability < 0.6 * before { 0 } else { stalls + 1 };
            if level == 0.0 || stalls >= 2 && any_failed {
                return Ok(mixture);
            }
            lowest = lowest.min(level);
            if stalls >= 8 {
                break;
            }
        }
        Err(Halt::Failed(Error::NoProgress { method, threshold: lowest, probability }))
    })
}
