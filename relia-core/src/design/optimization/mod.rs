//! Reliability-based design optimisation.
//!
//! Each file uses only those above it.
//!
//! | file | job |
//! | --- | --- |
//! | `space`, `requirement` | the parameters that vary, and each β that is watched |
//! | `design`, `study` | SLSQP on FORM's β of each limit |
//! | `subproblem`, `sequential` | the optimiser for any other β, and for a cost of failure |
//! | `result`, `run` | the choice between those, and the whole |

mod design;
mod requirement;
mod result;
mod run;
mod sequential;
mod space;
mod study;
mod subproblem;

pub use result::OptimizationResult;

use super::method::{Method, method_setters};
use super::target::Target;
use crate::error::Error;
use crate::model::Formula;
use crate::problem::{Problem, budget_setter};
use space::Varied;

/// Minimises a cost over bounded parameters, subject to targets of β on each limit, on the whole system, or on both. The cost may
/// include that of failure.
///
/// β is found as for [`Inverse`](crate::Inverse), by the same setters. The result is a local minimum.
///
/// ```
/// use relia::prelude::*;
///
/// let problem = problem! {
///     param b = 3.0;
///     param h = 3.0;
///     S ~ Normal(mean = 10.0, sd = 2.0);
///     limit g = b*h - S;
/// }?;
/// let best = Optimization::new(limit_state!(b + h)).vary("b", 1.0, 9.0).vary("h", 1.0, 9.0).target_beta(3.0).run(&problem)?;
/// assert!((best.cost() - 8.0).abs() < 1e-6 && (best.params()["b"] - 4.0).abs() < 1e-3);
/// # Ok::<(), relia::Error>(())
/// ```
///
/// Two members in series that each meet a target do not meet it together. This holds the system to it.
///
/// ```
/// use relia::prelude::*;
///
/// let chain = problem! {
///     param a = 5.0;
///     param b = 5.0;
///     S: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0);
///     limit first = a - S[0];
///     limit second = b - S[1];
///     system = series(first, second);
/// }?;
/// let study = Optimization::new(limit_state!(a + b)).vary("a", 0.0, 9.0).vary("b", 0.0, 9.0);
/// let best = study.system_target_beta(3.8).run(&chain)?;
/// assert!((best.params()["a"] - 3.968).abs() < 0.01 && (best.system_beta().unwrap() - 3.8).abs() < 1e-4);
/// # Ok::<(), relia::Error>(())
/// ```
///
/// # Source
///
/// This is the nested form that Tu, Choi and Park call the reliability index approach: each design gets a full FORM
/// solve for each limit. The optimiser is Kraft's, from the slsqp crate. The further starts, the restarts with
/// shorter steps, and the last check of the Karush–Kuhn–Tucker conditions are relia's own.
///
/// Any other study starts from that optimum. It then steps within a trust region, on a quadratic model of each β whose Hessian
/// has Powell's symmetric Broyden update. A sampled β is found on common random numbers, and the last design is assessed itself.
///
/// # References
///
/// - Tu, J., Choi, K. K. and Park, Y. H. (1999). A new study on reliability-based design optimization. *J. Mech.
///   Design* 121, 557–564.
/// - Kraft, D. (1988). *A software package for sequential quadratic programming*. Report DFVLR-FB 88-28.
#[derive(Clone, Debug)]
#[must_use]
pub struct Optimization {
    cost: Formula,
    varied: Vec<Varied>,
    target: Option<Target>,
    own_targets: Vec<(String, f64)>,
    system_target: Option<Target>,
    failure_cost: Option<Formula>,
    method: Option<Method>,
    max_evaluations: Option<u64>,
}

impl Optimization {
    /// `cost` is a `limit_state!` formula of the problem's parameters.
    pub fn new(cost: impl Into<Formula>) -> Self {
        Self {
            cost: cost.into(),
            varied: Vec::new(),
            target: None,
            own_targets: Vec::new(),
            system_target: None,
            failure_cost: None,
            method: None,
            max_evaluations: None,
        }
    }

    /// Lets a parameter vary between two finite bounds.
    pub fn vary(mut self, param: impl Into<String>, lower: f64, upper: f64) -> Self {
        self.varied.push(Varied { name: param.into(), lower, upper });
        self
    }

    /// The least β allowed on every limit, each on its own.
    pub fn target_beta(mut self, beta: f64) -> Self {
        self.target = Some(Target::Beta(beta));
        self
    }

    /// The greatest pf allowed on every limit, each on its own.
    pub fn target_pf(mut self, pf: f64) -> Self {
        self.target = Some(Target::Pf(pf));
        self
    }

    /// Gives one limit a least β of its own.
    pub fn target_beta_of(mut self, limit: impl Into<String>, beta: f64) -> Self {
        self.own_targets.push((limit.into(), beta));
        self
    }

    /// The least β allowed on the whole system. The limits then need no targets of their own.
    pub fn system_target_beta(mut self, beta: f64) -> Self {
        self.system_target = Some(Target::Beta(beta));
        self
    }

    /// The greatest pf allowed on the whole system.
    pub fn system_target_pf(mut self, pf: f64) -> Self {
        self.system_target = Some(Target::Pf(pf));
        self
    }

    /// Adds the system's pf times this to the cost. It is a number or a formula of the parameters, and must not be negative. No
    /// target is then needed, and any that is set still holds. Nothing is discounted, so give the cost as a present value.
    pub fn failure_cost(mut self, cost: impl Into<Formula>) -> Self {
        self.failure_cost = Some(cost.into());
        self
    }

    method_setters!();

    budget_setter!();

    /// Optimises.
    ///
    /// # Errors
    ///
    /// - [`Error::OutOfReach`] if no design within the bounds is found to meet the targets.
    /// - [`Error::NotOptimal`] if the optimiser stops at a design that is no minimum.
    /// - [`Error::Invalid`] if a name is unknown, a target is missing, nothing is varied, a number is out of range, or the
    ///   method that was set cannot take the problem's time or its evidence.
    /// - Any error of the method, if it gives one at every design tried, or if a black box gives one at any.
    pub fn run(&self, problem: &Problem) -> Result<OptimizationResult, Error> {
        problem
            .accounted_with_time("Optimization", self.max_evaluations, None, |problem| self.analyse(problem))
    }
}
