//! Importance sampling: about the design points, or from a density that the cross-entropy method learns.

mod cross_entropy;
mod mixture;
mod mixture_fit;
mod scenario_sites;
mod sites;

pub use cross_entropy::CrossEntropy;
pub(super) use cross_entropy::learn_density;
pub(crate) use mixture::{Component, Mixture};
pub(crate) use mixture_fit::fit_components;
pub(crate) use sites::Sites;

use super::conditional;
use super::engine::Run;
use super::method::Method;
use super::options::{Options, setters};
use super::result::SamplingResult;
use crate::error::Error;
use crate::form::Form;
use crate::problem::Problem;
use crate::updating::Effort;
use crate::warning::merge;

/// Importance sampling from a mixture of normal densities, with parts at every design point found.
///
/// At each, one part is shaped by the curvatures and one is plain; 5 % is the original density, which bounds the
/// weights. If most of the probability fails, it is the safe side that is sampled. The cost hardly depends on
/// pf, but a mode that the search missed is missed here too: [`Assessment`](crate::Assessment) checks for that.
///
/// ```
/// use relia::prelude::*;
///
/// let problem = problem! { x ~ Exponential(rate = 1.0); limit g = 75.0 - x; }?;
/// let pf = ImportanceSampling::new().run(&problem)?.pf();
/// assert!((pf / (-75.0_f64).exp() - 1.0).abs() < 0.08);
/// # Ok::<(), relia::Error>(())
/// ```
///
/// # Source
///
/// Sampling about the design point, and about each of several, is as Melchers describes it. The share of the original
/// density is Hesterberg's defensive mixture. The part that is shaped by the curvatures, a wider part in up to twelve
/// variables, and the turn to the safe side are relia's own. They change the estimate's scatter, and not its mean.
///
/// # References
///
/// - Melchers, R. E. (1989). Importance sampling in structural systems. *Structural Safety* 6(1), 3–10.
/// - Hesterberg, T. (1995). Weighted average importance sampling and defensive mixture distributions.
///   *Technometrics* 37(2), 185–194.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ImportanceSampling {
    options: Options,
    form: Form,
}

impl ImportanceSampling {
    pub(crate) const METHOD: Method = Method::of::<Self>("Importance sampling");

    /// Samples to a coefficient of variation of 0.02.
    pub fn new() -> Self {
        Self::default()
    }

    setters!(with_samples);

    /// Chooses how the design points are found.
    pub fn form(mut self, form: Form) -> Self {
        self.form = form;
        self
    }

    /// Finds the design points, then samples. A system with none to offer gets the cross-entropy method's density.
    ///
    /// # Errors
    ///
    /// Those of [`MonteCarlo::run`](crate::MonteCarlo::run) and of [`Form::run`]. A system that gets the
    /// cross-entropy method's density may give [`Error::NoProgress`].
    pub fn run(&self, problem: &Problem) -> Result<SamplingResult, Error> {
        self.options.accounted_with_evidence("ImportanceSampling", problem, |problem| {
            let mut run = Run::new(problem, &self.options, "ImportanceSampling")?;
            if problem.has_evidence() {
                let effort = if problem.facts().is_cheap() { Effort::Full } else { Effort::Local };
                return conditional::run(run, Self::METHOD, effort);
            }
            let sites = Sites::find(&mut run, &self.form)?;
            let mixture = match sites.mixture(&mut run, Self::METHOD)? {
                Some(mixture) => mixture,
                None => learn_density(&mut run, Self::METHOD)?,
            };
            let mut result = mixture.sample(&run)?;
            merge(&mut result.warnings, sites.warnings);
            result.conclude(&run, &[])
        })
    }
}
