//! The right probability with no tuning.

mod checks;
mod conditional;
mod confirmation;
mod density;
mod display;
mod learning;
mod ledger;
mod result;
mod strategy;
mod verdict;

pub(crate) use density::{Density, DrawnPoint};
pub use result::{AssessmentResult, Step};

use crate::error::Error;
use crate::problem::Problem;
use crate::sampling::{Options, setters};

/// Finds pf by whichever methods suit the problem, checks them against each other, and says what it did.
///
/// 1. FORM and SORM, or `SystemForm`, are run where they work.
/// 2. If plain Monte Carlo is cheap enough, it gives the answer, as it assumes nothing.
/// 3. Otherwise two checks look for failure without the design points: subset simulation, and annealed sampling,
///    which uses only the sign of g. Failures that the design points do not explain start new searches.
/// 4. Importance sampling about the design points gives the answer, if it is confirmed.
/// 5. Failing that, it tries plain sampling, a density fitted to all the failures found, directional sampling and
///    subset simulation, in that order, while the budget lasts.
///
/// With [scenarios](crate::Scenario), the search is made in each that could matter, the importance density covers them all,
/// and a third check runs subset simulation within each.
///
/// With evidence, the figure is the conditional pf, from importance sampling about the posterior's modes and the design points.
/// Sequential samplers look for what the searches miss, and the figure is confirmed if the samples cover all that they find.
/// [`AssessmentResult::prior`] has the assessment without the evidence.
///
/// With an external model and a `max_evaluations` under 20,000, that does not fit. It then turns to
/// [`ActiveLearning`](crate::ActiveLearning), with a target of 0.05 unless one is set, and runs FORM and SORM on
/// the surrogate. A budget over 200 also pays for random runs that the surrogate must agree with. If the model defeats the surrogate, and 1,000
/// calls are left, it goes on as above.
///
/// ```
/// use relia::prelude::*;
///
/// // The curvature at the design point is zero, yet the surface closes in at once.
/// let problem = problem! {
///     x: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0);
///     limit g = 2.0 - x[1] + 256.0*x[0].powi(4);
/// }?;
/// let assessment = Assessment::new().run(&problem)?;
/// assert!((assessment.pf() / 3.2266e-3 - 1.0).abs() < 0.08);
/// assert_eq!(assessment.form_is_adequate(), Some(false));
/// # Ok::<(), relia::Error>(())
/// ```
///
/// # What "confirmed" means
///
/// A figure is confirmed in one of four ways. If it is not, the result carries
/// [`Warning::Unconfirmed`](crate::Warning::Unconfirmed), and its figure is the estimate with the highest lower bound.
///
/// - **Plain Monte Carlo** needs no second method, and gets none.
/// - **Active learning** must reach the target, and pass its own check on real runs. If it does not, it carries
///   [`Warning::NotLearnt`](crate::Warning::NotLearnt) instead.
/// - **Importance sampling** must reach the target, with no weight above 2 % of the estimate. Under 1.5 % of pf, by
///   each check's failures, may lie where it hardly samples, and no check may be clearly higher. The two shares grow
///   with a looser target. The second is not asked when the safe side is sampled, and says less of a density that was
///   fitted to those same failures. Then one of these must hold:
///   - A check, or the first look by plain sampling, has a cov below 0.3, and its 99.9 % interval overlaps the figure's.
///   - Annealed sampling, which runs low in many variables, has a cov below 0.5, and finds at least a fifth of the figure.
///   - The figure is above 0.99, and plain sampling gives above 0.98.
/// - **Directional sampling or subset simulation** must agree with an earlier run of another method. Both need a cov below
///   0.3 and overlapping 99.9 % intervals, and no other run may be clearly higher. If it misses the target, the more
///   precise of the two is reported, unless that one was set aside.
///
/// The checks are rough, with a cov of about 0.12, or 0.25 for a black box. So "confirmed" says that methods with other
/// blind spots met no failure that the figure leaves out, and found a pf of the same size, within a factor of about 1.5
/// to 8. It does not say that a second method reproduced the digits: the interval rests on the one run that is
/// reported. A narrow mode that the search and both checks all miss stays missed. [`AssessmentResult::steps`] says
/// which rule applied.
///
/// # Source
///
/// The strategy and its thresholds are relia's own, and are not a published method. Each sampler gives its own source.
/// Annealed sampling is a sequential Monte Carlo sampler, in the sense of Del Moral, Doucet and Jasra: it finds failures
/// under a widened normal density, and carries them back to the true one.
///
/// # References
///
/// - Del Moral, P., Doucet, A. and Jasra, A. (2006). Sequential Monte Carlo samplers. *Journal of the Royal
///   Statistical Society, Series B* 68(3), 411–436.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Assessment {
    pub(crate) options: Options,
}

impl Assessment {
    /// Samples to a coefficient of variation of 0.02.
    pub fn new() -> Self {
        Self::default()
    }

    setters!();

    /// Assesses a component or a system.
    ///
    /// # Errors
    ///
    /// Those of [`MonteCarlo::run`](crate::MonteCarlo::run). A method that fails in any other way, such as a search
    /// that does not converge, is no error: its step says what happened, and the others go on. Evidence may give
    /// [`Error::ImpossibleEvidence`].
    pub fn run(&self, problem: &Problem) -> Result<AssessmentResult, Error> {
        self.options.accounted_with_evidence("Assessment", problem, |problem| self.assess(problem, None))
    }

    /// An assessment within a larger analysis, with its density if that is wanted and it has one.
    pub(crate) fn run_as_part(
        &self,
        problem: &Problem,
        wants_density: bool,
    ) -> Result<(AssessmentResult, Option<Density>), Error> {
        let mut density = None;
        let assess = |problem: &Problem| self.assess(problem, wants_density.then_some(&mut density));
        let result = self.options.accounted_with_evidence("Assessment", &problem.as_part(), assess)?;
        Ok((result, density))
    }

    fn assess(
        &self,
        problem: &Problem,
        density: Option<&mut Option<Density>>,
    ) -> Result<AssessmentResult, Error> {
        if problem.has_evidence() {
            return conditional::assess(problem, &self.options, density);
        }
        ledger::Ledger::new(problem, &self.options, density)?.assess()
    }
}
