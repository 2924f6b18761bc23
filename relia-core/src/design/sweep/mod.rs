//! β and pf over a parameter's values.

mod course;
mod display;
#[cfg(feature = "plot")]
mod plots;
mod result;
mod sampled;

pub use result::{SweepPoint, SweepResult};

use super::method::{Method, method_setters};
use super::solver::Solver;
use crate::error::{About, Error};
use crate::problem::{Problem, budget_setter};
use crate::warning::{Warning, is_same_kind, merge};
use course::Course;
use relia_rules::Range;

/// Every point keeps its whole result, so this bounds the memory. It also ends an endless iterator.
const MAX_VALUES: usize = 100_000;

/// Solves a problem at each of a parameter's values.
///
/// β is found as for [`Inverse`](crate::Inverse), by the same setters. Each solve by FORM starts from the last one's design points as well as from its own starts, so it stays right when
/// another mode takes over. If the parameter is a threshold, as in `threshold - response`, then 1 − pf is the
/// response's distribution function and −`pf_slope` its density. If it is a load, pf is a fragility curve.
///
/// ```
/// use relia::prelude::*;
///
/// let problem = problem! {
///     param load = 1.0;
///     R ~ LogNormal(mu = 0.0, sigma = 0.5);
///     limit g = R - load;
/// }?;
/// let fragility = Sweep::new("load", [0.5, 1.0, 2.0]).run(&problem)?;
/// assert_eq!(fragility.points()[1].pf(), Some(0.5));
/// assert!(fragility.to_csv().starts_with("load,beta,pf,"));
/// # Ok::<(), relia::Error>(())
/// ```
///
/// # Source
///
/// Each point is a plain run of [`Form`](crate::Form) or [`Sorm`](crate::Sorm), and its slope is Hohenbichler and
/// Rackwitz's derivative of β. Starting from the last design points as well is relia's own. So is the sampled
/// sweep, which assesses some values, and blends the common random numbers of the two nearest for those between.
///
/// # References
///
/// - Hohenbichler, M. and Rackwitz, R. (1986). Sensitivity and importance measures in structural reliability.
///   *Civil Eng. Syst.* 3, 203–209.
#[derive(Clone, Debug)]
#[must_use]
pub struct Sweep {
    param: String,
    values: Vec<f64>,
    method: Option<Method>,
    max_evaluations: Option<u64>,
}

impl Sweep {
    /// For the parameter of this name, at 1 to 100,000 values.
    pub fn new(param: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        Self {
            param: param.into(),
            values: values.into_iter().take(MAX_VALUES + 1).collect(),
            method: None,
            max_evaluations: None,
        }
    }

    method_setters!();

    budget_setter!();

    /// Solves at every value. A point that fails keeps its error, and the others go on.
    ///
    /// # Errors
    ///
    /// - [`Error::Invalid`] if the parameter is unknown, a value is not finite, or there are no values or too many.
    /// - [`Error::Invalid`] if the method that was set cannot take the problem's time or its evidence, and
    ///   [`Error::NothingRandom`] if no variable is random.
    /// - Any error of an external model that is not of one run, such as [`Error::Journal`].
    pub fn run(&self, problem: &Problem) -> Result<SweepResult, Error> {
        problem.accounted_with_time("Sweep", self.max_evaluations, None, |problem| self.analyse(problem))
    }

    fn analyse(&self, problem: &Problem) -> Result<SweepResult, Error> {
        let solver = Solver::new(self.method.as_ref(), problem, "Sweep")?;
        let place = problem.design_param(&self.param).about("Sweep")?;
        Range::Between(1.0, MAX_VALUES as f64)
            .check("the number of values", self.values.len() as f64)
            .about("Sweep")?;
        self.values
            .iter()
            .try_for_each(|&value| Range::Finite.check(&self.param, value).map(drop))
            .about("Sweep")?;
        let mut course = Course { problem, place, solver };
        let points = match course.solver.method {
            Method::Assessment(_) => course.sampled_points(&self.values)?,
            _ => self.values.iter().map(|&value| course.solved_point(value)).collect::<Result<_, _>>()?,
        };
        let mut warnings = Vec::new();
        for warning in points.iter().flat_map(SweepPoint::warnings) {
            if !warnings.iter().any(|known| is_same_kind(known, warning)) {
                warnings.push(warning.clone());
            }
        }
        let values: Vec<_> =
            points.iter().filter(|point| point.error.is_some()).map(|point| point.value).collect();
        merge(&mut warnings, (!values.is_empty()).then_some(Warning::FailedPoints { values }));
        Ok(SweepResult {
            origin: Default::default(),
            param: self.param.clone(),
            method: course.solver.method.name(),
            points,
            evaluations: course.solver.evaluations,
            warnings,
        })
    }
}
