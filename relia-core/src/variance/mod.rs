//! Sobol's indices: how the variance of g, or of failure, is shared among the variables.
//!
//! Each file uses only those above it.
//!
//! | file | job |
//! | --- | --- |
//! | `inputs` | the variables and groups that have indices |
//! | `estimator` | the rounds of samples, and from their sums to indices with errors |
//! | `tails`, `others` | a look at g's far tails, and a density for all the inputs but one |
//! | `of_g`, `of_failure` | the two estimators |
//! | `result`, `display`, `plots` | the result |

mod display;
mod estimator;
mod inputs;
mod of_failure;
mod of_g;
mod others;
#[cfg(feature = "plot")]
mod plots;
mod result;
mod tails;

pub use result::GlobalSensitivityResult;

use crate::error::{About, Error};
use crate::learning::{ActiveLearning, GlobalSurrogate};
use crate::problem::Problem;
use crate::sampling::{Options, Undefined};
use crate::warning::{Warning, merge};
use estimator::{Goal, Indices};
use inputs::{Group, Inputs};
use relia_rules::{Fault, Range};

/// The default reach of the 95 % intervals. Indices are read to two decimals.
const DEFAULT_TOLERANCE: f64 = 0.005;
/// The indices are in doubt if an interval reaches further than this many times the tolerance,
const ROUGH: f64 = 2.0;
/// or on a surrogate, whose own error is bounded generously, than this as well.
const ROUGH_ON_SURROGATE: f64 = 0.06;
/// A surrogate is sampled only to this share of its own error.
const SURROGATE_SHARE: f64 = 0.25;

/// Sobol's first-order and total indices, of g or of the indicator of failure.
///
/// A variable's first-order index is the share of the variance that would go, on average, if its value were known. Its total index is
/// the share that would be left if all the others were known, so a variable whose total index is near zero can be fixed.
///
/// ```
/// use relia::prelude::*;
///
/// let problem = problem! {
///     R ~ Normal(mean = 10.0, sd = 0.6);
///     S ~ Normal(mean = 7.0, sd = 0.8);
///     limit g = R - S;
/// }?;
/// let of_g = GlobalSensitivity::new().run(&problem)?;
/// assert!((of_g.first_order("S").unwrap() - 0.64).abs() < 0.01);
///
/// // A rare failure needs both variables far out at once, so nearly all its variance is interaction.
/// let of_failure = GlobalSensitivity::new().of_failure().run(&problem)?;
/// assert!(of_failure.first_order("S").unwrap() < 0.2 && of_failure.total("S").unwrap() > 0.9);
/// # Ok::<(), relia::Error>(())
/// ```
///
/// Variance can be shared only among independent inputs. So variables that depend on each other have indices only together, as
/// a field's points do. An external model is replaced by a surrogate, whose error is in the intervals.
///
/// # Source
///
/// The indices are Sobol's. Those of g use the estimators that Saltelli and others recommend, on scrambled Sobol points.
/// Those of failure are relia's own estimate: it draws failures from the density of an [`Assessment`](crate::Assessment), and counts
/// how many still fail with one input drawn afresh, or with all the others. So their cost hardly depends on pf.
///
/// # References
///
/// - Sobol', I. M. (2001). Global sensitivity indices for nonlinear mathematical models and their Monte Carlo estimates.
///   *Mathematics and Computers in Simulation* 55, 271–280.
/// - Saltelli, A., Annoni, P., Azzini, I., Campolongo, F., Ratto, M. and Tarantola, S. (2010). Variance based sensitivity analysis
///   of model output. *Computer Physics Communications* 181(2), 259–270.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct GlobalSensitivity {
    is_of_failure: bool,
    groups: Vec<Group>,
    tolerance: Option<f64>,
    options: Options,
}

impl GlobalSensitivity {
    /// The indices of g, each to within 0.005.
    pub fn new() -> Self {
        Self::default()
    }

    /// Gives the indices of the indicator of failure instead. A system has only these.
    pub fn of_failure(mut self) -> Self {
        self.is_of_failure = true;
        self
    }

    /// Adds the indices of several variables together, under this name. The name of an array stands for its elements. Each
    /// keeps its own indices too, unless there would then be over 200 rows.
    pub fn group(
        mut self,
        name: impl Into<String>,
        variables: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        let variables = variables.into_iter().take(relia_rules::MAX_POINTS + 1).map(Into::into).collect();
        self.groups.push(Group { name: name.into(), variables });
        self
    }

    /// Samples until every 95 % interval reaches no further than this from its index, from 1e-6 to 0.5.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = Some(tolerance);
        self
    }

    /// With external models, the most calls of them all, which are spent on the surrogate; 500 by default, or 12 for each input.
    /// Otherwise about the most values of g; by default, what some seconds of one core allow.
    pub fn max_evaluations(mut self, count: u64) -> Self {
        self.options.max_evaluations = Some(count);
        self
    }

    /// The seed; 0 by default. One seed gives one answer, on any number of threads.
    pub fn seed(mut self, seed: u64) -> Self {
        self.options.seed = seed;
        self
    }

    /// The most threads, from 1 to 256. By default all of rayon's.
    pub fn threads(mut self, count: usize) -> Self {
        self.options.threads = Some(count);
        self
    }

    /// Says what NaN from g means for failure, as it does for [`Assessment`](crate::Assessment). The indices of g allow no NaN.
    pub fn undefined_as(mut self, outcome: Undefined) -> Self {
        self.options.undefined = Some(outcome);
        self
    }

    /// Samples.
    ///
    /// # Errors
    ///
    /// - [`Error::Invalid`] if a setting is out of range, a group has an unknown name or parts dependent variables, all the
    ///   variables depend on each other, or there are over 200 inputs; if g, or failure, does not vary; or for the
    ///   indices of a system's g.
    /// - [`Error::HasEvidence`] and [`Error::HasTime`]. [`Error::Undefined`] if g is not finite at a sample.
    /// - Any error of `Assessment`, or of [`ActiveLearning`] on an external model.
    pub fn run(&self, problem: &Problem) -> Result<GlobalSensitivityResult, Error> {
        self.options.check("GlobalSensitivity")?;
        self.options.accounted("GlobalSensitivity", problem, |problem| self.analyse(problem))
    }

    fn analyse(&self, problem: &Problem) -> Result<GlobalSensitivityResult, Error> {
        let tolerance = self.tolerance.unwrap_or(DEFAULT_TOLERANCE);
        Range::Between(1e-6, 0.5).check("tolerance", tolerance).about("GlobalSensitivity")?;
        problem.check_random()?;
        if problem.is_system() && !self.is_of_failure {
            let advice = "a system has only the indices of failure. For those of one limit's g, pick it with `problem.limit(name)`";
            return Err(Fault::missing("`.of_failure()`", advice)).about("GlobalSensitivity");
        }
        let inputs = Inputs::new(problem, &self.groups).about("GlobalSensitivity")?;
        let (cheap, surrogate_error) = self.cheap_problem(problem)?;

        // A budget of calls has been spent on the surrogate.
        let max_evaluations = self.options.max_evaluations.filter(|_| problem.facts().is_cheap());
        let options = Options { max_evaluations, ..self.options.clone() };
        let goal = Goal {
            inputs: &inputs.rows,
            options: &options,
            tolerance: tolerance.max(SURROGATE_SHARE * surrogate_error),
        };
        let mut indices: Indices = if self.is_of_failure {
            of_failure::indices(&cheap, &goal)?
        } else {
            of_g::indices(&cheap, &goal)?
        };
        indices.allow_for(surrogate_error);

        let mut warnings = cheap.warnings.to_vec();
        merge(&mut warnings, std::mem::take(&mut indices.warnings));
        warnings.extend(inputs.dependent.into_iter().map(|names| Warning::DependentInputs { names }));
        let allowed = (ROUGH * tolerance).max(if surrogate_error > 0.0 { ROUGH_ON_SURROGATE } else { 0.0 });
        warnings
            .extend((indices.reach() > allowed).then_some(Warning::RoughIndices { reach: indices.reach() }));
        Ok(GlobalSensitivityResult::new(
            problem.describe_system(),
            self.is_of_failure,
            indices,
            self.options.seed,
            warnings,
        ))
    }

    /// The problem to sample, and the error of any surrogate in it: as a share of g's sd, or of pf.
    fn cheap_problem(&self, problem: &Problem) -> Result<(Problem, f64), Error> {
        if problem.facts().is_cheap() {
            let error = if self.is_of_failure { 0.0 } else { of_g::error_of_surrogate(problem) };
            return Ok((problem.clone(), error));
        }
        problem.check_continuous(
            "GlobalSensitivity",
            "on an external model, take one scenario at a time, with `problem.in_scenario(..)`",
        )?;
        if !self.is_of_failure {
            let learnt = GlobalSurrogate::learn(problem, &self.options)?;
            return Ok((learnt.problem, learnt.unexplained.sqrt()));
        }
        let learnt = ActiveLearning::with_audit(self.options.clone(), 0).run(problem)?;
        Ok((learnt.surrogate().clone(), learnt.cov().min(1.0)))
    }
}
