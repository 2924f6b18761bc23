//! β and pf over a parameter's values.

mod display;
#[cfg(feature = "plot")]
mod plots;
mod result;

pub use result::{SweepPoint, SweepResult};

use super::solver::{Method, Solver, method_setters};
use crate::error::{About, Error};
use crate::named::position;
use crate::numeric::normal;
use crate::problem::{Problem, budget_setter};
use crate::warning::{Warning, merge};
use relia_rules::Range;

/// Every point keeps its whole result, so this bounds the memory. It also ends an endless iterator.
const MAX_VALUES: usize = 100_000;

/// Solves a problem at each of a parameter's values.
///
/// Each solve starts from the last one's design points as well as from its own starts, so it stays right when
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
/// Rackwitz's derivative of β. Starting from the last design points as well is relia's own.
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
    method: Method,
    max_evaluations: Option<u64>,
}

impl Sweep {
    /// For the parameter of this name, at 1 to 100,000 values.
    pub fn new(param: impl Into<String>, values: impl IntoIterator<Item = f64>) -> Self {
        Self {
            param: param.into(),
            values: values.into_iter().take(MAX_VALUES + 1).collect(),
            method: Method::default(),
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
    /// - [`Error::NotAComponent`] if the problem is a system, and [`Error::NothingRandom`] if no variable is
    ///   random.
    /// - Any error of an external model that is not of one run, such as [`Error::Journal`].
    pub fn run(&self, problem: &Problem) -> Result<SweepResult, Error> {
        problem.accounted_with_evidence("Sweep", self.max_evaluations, None, |problem| self.analyse(problem))
    }

    fn analyse(&self, problem: &Problem) -> Result<SweepResult, Error> {
        problem.component("Sweep")?;
        let k = position("parameter", &self.param, problem.model().params().names()).about("Sweep")?;
        Range::Between(1.0, MAX_VALUES as f64)
            .check("the number of values", self.values.len() as f64)
            .about("Sweep")?;
        self.values
            .iter()
            .try_for_each(|&value| Range::Finite.check(&self.param, value).map(drop))
            .about("Sweep")?;
        let (mut solver, mut warnings) = (Solver::new(&self.method), Vec::new());
        let mut solve = |value: f64| -> Result<_, Error> {
            let problem = problem.with_param(&self.param, value)?;
            let solution = solver.solve(&problem)?;
            let slope =
                if solution.sorm.is_none() { solver.slopes(&problem, &solution, &[k])? } else { None };
            Ok((slope.map(|slope| -normal::pdf(solution.beta()) * slope[0]), solution))
        };
        let point = |&value: &f64| match solve(value) {
            Ok((pf_slope, solution)) => Ok(SweepPoint {
                value,
                beta: Some(solution.beta()),
                pf_slope,
                solution: Some(solution),
                error: None,
            }),
            // A failed run may concern this value alone, and a spent budget leaves the points before it good.
            Err(error)
                if error.is_external()
                    && !matches!(error, Error::BlackBox { .. } | Error::OverBudget { .. }) =>
            {
                Err(error)
            }
            Err(error) => {
                Ok(SweepPoint { value, beta: None, pf_slope: None, solution: None, error: Some(error) })
            }
        };
        let points = self.values.iter().map(point).collect::<Result<Vec<_>, _>>()?;
        for warning in points.iter().flat_map(SweepPoint::warnings) {
            if !warnings.iter().any(|known| std::mem::discriminant(known) == std::mem::discriminant(warning))
            {
                warnings.push(warning.clone());
            }
        }
        let values: Vec<_> =
            points.iter().filter(|point| point.error.is_some()).map(|point| point.value).collect();
        merge(&mut warnings, (!values.is_empty()).then_some(Warning::FailedPoints { values }));
        Ok(SweepResult { param: self.param.clone(), points, evaluations: solver.evaluations, warnings })
    }
}
