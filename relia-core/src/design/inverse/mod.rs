//! Inverse reliability: the parameter that gives a target β.

mod result;
mod search;

pub use result::InverseResult;

use super::solver::{Method, method_setters};
use super::target::Target;
use crate::error::{About, Error};
use crate::named::position;
use crate::problem::{Problem, budget_setter};
use search::Search;

/// Finds the value of one parameter at which β reaches a target, searching from the value that it has.
///
/// Every trial runs the full design-point search, so the answer is that of the mode that governs there.
///
/// ```
/// use relia::prelude::*;
///
/// let problem = problem! {
///     param capacity = 10.0;
///     S ~ Normal(mean = 7.0, sd = 2.0);
///     limit g = capacity - S;
/// }?;
/// let sized = Inverse::new("capacity").target_beta(3.8).run(&problem)?;
/// assert!((sized.value() - 14.6).abs() < 1e-8);
/// # Ok::<(), relia::Error>(())
/// ```
///
/// # Source
///
/// The method is relia's own: a bracketing root search on β(θ), with a full solve by [`Form`](crate::Form) or
/// [`Sorm`](crate::Sorm) at each trial. Published inverse FORM moves the design point and the parameter together,
/// in one iteration. That takes fewer evaluations, but follows one mode only. Where there is one mode, both give
/// the same value. β is Hasofer and Lind's.
///
/// # References
///
/// - Hasofer, A. M. and Lind, N. C. (1974). Exact and invariant second-moment code format. *Journal of the
///   Engineering Mechanics Division* 100(1), 111–121.
#[derive(Clone, Debug)]
#[must_use]
pub struct Inverse {
    param: String,
    target: Option<Target>,
    bounds: (f64, f64),
    method: Method,
    max_evaluations: Option<u64>,
}

impl Inverse {
    /// For the parameter of this name.
    pub fn new(param: impl Into<String>) -> Self {
        Self {
            param: param.into(),
            target: None,
            bounds: (f64::NEG_INFINITY, f64::INFINITY),
            method: Method::default(),
            max_evaluations: None,
        }
    }

    /// The β to reach, from −37 to 37.
    pub fn target_beta(mut self, beta: f64) -> Self {
        self.target = Some(Target::Beta(beta));
        self
    }

    /// The probability of failure to reach.
    pub fn target_pf(mut self, pf: f64) -> Self {
        self.target = Some(Target::Pf(pf));
        self
    }

    /// Keeps the parameter between two values. Either may be infinite, as both are by default.
    pub fn bounds(mut self, lower: f64, upper: f64) -> Self {
        self.bounds = (lower, upper);
        self
    }

    method_setters!();

    budget_setter!();

    /// Searches.
    ///
    /// # Errors
    ///
    /// - [`Error::OutOfReach`], with the closest β found, if no value reaches the target.
    /// - [`Error::Invalid`] if the parameter is unknown, no target is set, or the target or the bounds are out of
    ///   range.
    /// - Any error of [`Form::run`](crate::Form::run), if it gives one at every value tried, or if a black box
    ///   gives one at any.
    pub fn run(&self, problem: &Problem) -> Result<InverseResult, Error> {
        problem
            .accounted_with_evidence("Inverse", self.max_evaluations, None, |problem| self.analyse(problem))
    }

    fn analyse(&self, problem: &Problem) -> Result<InverseResult, Error> {
        let limit = problem.component("Inverse")?;
        let params = problem.model().params();
        let k = position("parameter", &self.param, params.names()).about("Inverse")?;
        let target = Target::beta(self.target).about("Inverse")?;
        let (lower, upper) = self.bounds;
        relia_rules::check_order(lower, upper).about("Inverse::bounds")?;

        let mut search = Search::new(self, problem, target);
        let start = search.run(k)?;
        let has_reached = search.has_reached();
        // An error at some values of the parameter matters only if there was no solution at any.
        if let Some(error) = search.error
            && (search.best.is_none() || error.is_external())
        {
            return Err(error);
        }
        let (value, best) = match search.best {
            Some((value, solution)) if has_reached => {
                let evaluations = search.solver.evaluations;
                return Ok(InverseResult {
                    param: self.param.clone(),
                    value,
                    beta: solution.beta(),
                    solution,
                    evaluations,
                });
            }
            Some((value, solution)) => (value, solution.beta()),
            None => (start.value, target + start.misfit),
        };
        Err(Error::OutOfReach {
            limit: limit.name.clone(),
            target,
            best,
            at: Box::new(params.with(k, value)),
        })
    }
}
