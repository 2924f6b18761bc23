//! Reliability-based design optimisation.

mod design;
mod result;
mod study;

pub use result::OptimizationResult;

use super::solver::{Method, Solver};
use super::target::Target;
use crate::error::{About, Error};
use crate::form::{Form, FormResult, probability_bound};
use crate::model::{Formula, Scope};
use crate::named::position;
use crate::numeric::normal;
use crate::problem::{Problem, budget_setter};
use crate::warning::{Warning, merge};
use relia_rules::{Fault, Range};
use study::{Study, Varied};

/// A parameter lies on a bound if it is within this share of the bounds' width from it.
const AT_BOUND: f64 = 1e-7;

/// Minimises a cost over bounded parameters, subject to FORM's β ≥ a target on each limit of the problem.
///
/// The optimiser is SLSQP, with exact gradients of the cost, and those of [`Sensitivity`](crate::Sensitivity) for
/// β. It starts from the parameters' values and from the middle of the bounds, and the result is checked to be a
/// local minimum. Each limit is held on its own; `system` plays no part.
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
/// # Source
///
/// This is the nested form that Tu, Choi and Park call the reliability index approach: each design gets a full FORM
/// solve for each limit. The optimiser is Kraft's, from the slsqp crate. The further starts, the restarts with
/// shorter steps, and the last check of the Karush–Kuhn–Tucker conditions are relia's own.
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
    method: Method,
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
            method: Method::default(),
            max_evaluations: None,
        }
    }

    /// Lets a parameter vary between two finite bounds.
    pub fn vary(mut self, param: impl Into<String>, lower: f64, upper: f64) -> Self {
        self.varied.push(Varied { name: param.into(), lower, upper });
        self
    }

    /// The least β allowed on every limit.
    pub fn target_beta(mut self, beta: f64) -> Self {
        self.target = Some(Target::Beta(beta));
        self
    }

    /// The greatest pf allowed on every limit.
    pub fn target_pf(mut self, pf: f64) -> Self {
        self.target = Some(Target::Pf(pf));
        self
    }

    /// Gives one limit a least β of its own.
    pub fn target_beta_of(mut self, limit: impl Into<String>, beta: f64) -> Self {
        self.own_targets.push((limit.into(), beta));
        self
    }

    /// Chooses how the design points are found.
    pub fn form(mut self, form: Form) -> Self {
        self.method.form = form;
        self
    }

    /// Checks the settings against the problem.
    fn study<'a>(&'a self, problem: &'a Problem) -> Result<Study<'a>, Fault> {
        let params = problem.model().params().names();
        let limits = problem.limit_names();
        Scope::new(self.varied.iter().map(|varied| &varied.name))?;
        let mut places = Vec::new();
        for Varied { name, lower, upper } in &self.varied {
            relia_rules::check_order(*lower, *upper)?;
            Range::Finite.check("the width of the bounds", upper - lower)?;
            places.push(position("parameter", name, params)?);
        }
        if places.is_empty() {
            return Err(Fault::missing("a parameter to vary", "call `vary`"));
        }
        let mut targets = vec![self.target; limits.len()];
        for (name, beta) in &self.own_targets {
            targets[position("limit", name, &limits)?] = Some(Target::Beta(*beta));
        }
        let mut cost = self.cost.clone();
        cost.slots =
            cost.names.iter().map(|name| position("parameter", name, params)).collect::<Result<_, _>>()?;
        Ok(Study {
            problem,
            varied: &self.varied,
            places,
            cost,
            targets: targets.into_iter().map(Target::beta).collect::<Result<_, _>>()?,
            solvers: limits.iter().map(|_| Solver::new(&self.method)).collect(),
            last: None,
            best: None,
            error: None,
        })
    }

    budget_setter!();

    /// Optimises.
    ///
    /// # Errors
    ///
    /// - [`Error::OutOfReach`] if no design within the bounds is found to meet the targets.
    /// - [`Error::NotOptimal`] if the optimiser stops at a design that is no minimum.
    /// - [`Error::Invalid`] if a name is unknown, a limit has no target, nothing is varied, or bounds are out of
    ///   range.
    /// - Any error of [`Form::run`](crate::Form::run), if it gives one at every design tried, or if a black box
    ///   gives one at any.
    pub fn run(&self, problem: &Problem) -> Result<OptimizationResult, Error> {
        problem.accounted_with_evidence("Optimization", self.max_evaluations, None, |problem| {
            self.analyse(problem)
        })
    }

    fn analyse(&self, problem: &Problem) -> Result<OptimizationResult, Error> {
        problem.check_random()?;
        let mut study = self.study(problem).about("Optimization")?;
        study.optimise();
        // An error at some designs matters only if none could be analysed.
        if let Some(error) = study.error
            && (study.best.is_none() || error.is_external())
        {
            return Err(error);
        }
        let Some(best) = study.best else {
            return Err(Error::NotOptimal { at: Box::new(problem.model().params().clone()) });
        };
        if let Some(k) = best.worst_limit() {
            let target = study.targets[k];
            let limit = problem.limits[k].name.clone();
            return Err(Error::OutOfReach {
                limit,
                target,
                best: target + best.margins[k].value,
                at: Box::new(best.params),
            });
        }
        if !best.is_optimal() {
            return Err(Error::NotOptimal { at: Box::new(best.params) });
        }
        let forms: Vec<_> = best.solutions.into_iter().flatten().map(|solution| solution.form).collect();
        Ok(OptimizationResult {
            cost: best.cost.value,
            params: best.params,
            warnings: self.warnings(problem, &best.y, &forms, &study.targets),
            forms,
            evaluations: study.solvers.iter().map(|solver| solver.evaluations).sum(),
        })
    }

    /// `y` holds the varied parameters, each as a share of the way between its bounds.
    fn warnings(&self, problem: &Problem, y: &[f64], forms: &[FormResult], targets: &[f64]) -> Vec<Warning> {
        let mut warnings = Vec::new();
        for (varied, y) in self.varied.iter().zip(y) {
            if (y - 0.5).abs() > 0.5 - AT_BOUND {
                warnings.push(Warning::AtBound { name: varied.name.clone() });
            }
        }
        for form in forms {
            // The shape of a limit cannot matter if no shape at its distance could miss the target.
            let target =
                targets[problem.limits.iter().position(|limit| limit.name == form.limit()).unwrap_or(0)];
            let is_slack = probability_bound(form.beta(), problem.model().dimension()) < normal::cdf(-target);
            for warning in form.warnings() {
                if matches!(warning, Warning::UnusedVariables { .. }) && problem.limits.len() > 1 {
                    merge(&mut warnings, [warning.clone()]);
                } else if !(is_slack && warning.is_about_shape()) {
                    warnings.push(warning.in_limit(form.limit()));
                }
            }
        }
        warnings
    }
}
