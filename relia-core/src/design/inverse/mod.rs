//! Inverse reliability: the parameter that gives a target β.

mod result;
mod sampled;
mod search;

pub use result::InverseResult;

use super::method::{Method, method_setters};
use super::solver::Solver;
use super::target::Target;
use crate::error::{About, Error};
use crate::problem::{Problem, budget_setter};
use result::Scatter;
use search::Search;

/// Finds the value of one parameter at which β reaches a target, searching from the value that it has.
///
/// β is FORM's for one limit, `SystemForm`'s for a system, and `Lifetime`'s for a problem with `time`, unless a setter chooses
/// another method. Every trial by FORM runs the full design-point search, so the answer is that of the mode that governs there.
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
/// On a sampled pf, the size comes with an interval.
///
/// ```
/// use relia::prelude::*;
///
/// // The worst of ten loads. FORM would count one of them, and give 3.8.
/// let problem = problem! {
///     param capacity = 3.0;
///     S: [f64; 10] ~ Normal(mean = 0.0, sd = 1.0);
///     limit g = capacity - S.into_iter().fold(f64::NEG_INFINITY, f64::max);
/// }?;
/// let sized = Inverse::new("capacity").target_beta(3.8).assessment(Assessment::new()).run(&problem)?;
/// let (low, high) = sized.value_interval(0.999).unwrap();
/// assert!(low < 4.3366 && 4.3366 < high && high - low < 0.03);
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
/// A sampled study starts from FORM's size, and assesses that. It finds the root on common random numbers from that assessment's
/// density, and then assesses the size found. If the two disagree, it goes on from there.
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
    method: Option<Method>,
    max_evaluations: Option<u64>,
}

impl Inverse {
    /// For the parameter of this name.
    pub fn new(param: impl Into<String>) -> Self {
        Self {
            param: param.into(),
            target: None,
            bounds: (f64::NEG_INFINITY, f64::INFINITY),
            method: None,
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
    /// - [`Error::Invalid`] if the method that was set cannot take the problem's time or its evidence.
    /// - Any error of that method, if it gives one at every value tried, or if a black box
    ///   gives one at any.
    pub fn run(&self, problem: &Problem) -> Result<InverseResult, Error> {
        problem.accounted_with_time("Inverse", self.max_evaluations, None, |problem| self.analyse(problem))
    }

    fn analyse(&self, problem: &Problem) -> Result<InverseResult, Error> {
        let solver = Solver::new(self.method.as_ref(), problem, "Inverse")?;
        let place = problem.design_param(&self.param).about("Inverse")?;
        let target = Target::beta(self.target).about("Inverse")?;
        let (lower, upper) = self.bounds;
        relia_rules::check_order(lower, upper).about("Inverse::bounds")?;

        let is_sampled = solver.method.is_sampled();
        let mut search = Search::new(self, problem, (place, target), solver);
        let start = if is_sampled { search.first_order_start()? } else { None };
        let (best, solution) = search.run_confirmed(start)?;
        let estimate = best.found.estimate;
        let slope = if is_sampled { search.slope_at(&best, &solution)? } else { None };
        Ok(InverseResult {
            param: self.param.clone(),
            value: best.value,
            beta: estimate.beta,
            scatter: is_sampled.then(|| Scatter::new(best.value, target, estimate, slope)),
            method: search.solver.method.name(),
            subject: problem.describe_system(),
            solution,
            evaluations: search.solver.evaluations,
        })
    }
}
