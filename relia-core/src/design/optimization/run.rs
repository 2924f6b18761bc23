//! One optimisation, from its settings to its result.

use super::Optimization;
use super::design::Outcome;
use super::requirement::{Reading, Requirement};
use super::result::{OptimizationResult, Reached};
use super::sequential::Sequence;
use super::space::Space;
use super::study::Study;
use super::subproblem::Costs;
use crate::design::guide;
use crate::design::method::Method;
use crate::design::solution::better_method;
use crate::design::solver::Solver;
use crate::design::target::Target;
use crate::error::{About, Error};
use crate::form::{FormResult, probability_bound};
use crate::named::position;
use crate::numeric::normal;
use crate::problem::Problem;
use crate::system::SystemForm;
use crate::warning::{Warning, merge};
use relia_rules::{Fault, Range};

/// A parameter lies on a bound if it is within this share of the bounds' width from it.
const AT_BOUND: f64 = 1e-7;
/// With a cost of failure and no target, the first design has this β on each limit. From a design that is sure to fail, pf would
/// not change, and building less would always seem cheaper.
const FIRST_BETA: f64 = 3.5;
/// A design meets a target if it falls short by no more than its slack, or so many standard errors. The optimiser aims within
/// the slack, and may be stopped by a small jump of β.
const ACCEPTED_ERRORS: f64 = 2.0;

impl Optimization {
    pub(super) fn analyse(&self, problem: &Problem) -> Result<OptimizationResult, Error> {
        let space = Space::new(&self.varied, problem).about("Optimization")?;
        let mut requirements = self.requirements(problem)?;
        let costs = self.costs(&space).about("Optimization")?;
        let mut outcome = optimise(problem, &space, &costs, &mut requirements)?;
        // The whole of one limit has all its modes. The nearest alone would also give β a kink wherever two of them tie.
        if let Some(whole) =
            requirements.last_mut().filter(|own| own.limit.is_none() && self.method.is_none())
            && outcome.readings.last().is_some_and(has_rivals)
        {
            whole.solver.method =
                Method::for_problem(Some(&Method::System(SystemForm::new())), problem, "Optimization")?;
            outcome = optimise(problem, &space, &costs, &mut requirements)?;
        }

        let params = space.params_at(&outcome.y);
        if let Some((own, reading)) = furthest_short(&requirements, &outcome) {
            let limit = own.limit.clone().unwrap_or_else(|| problem.describe_system());
            let (target, best) = (own.target.unwrap_or_default(), reading.estimate.beta);
            return Err(Error::OutOfReach { limit, target, best, at: Box::new(params), jump: None });
        }
        if !outcome.is_optimal {
            return Err(Error::NotOptimal { at: Box::new(params) });
        }
        let reached: Vec<Reached> =
            requirements.iter().zip(&outcome.readings).map(|(own, reading)| reached(own, reading)).collect();
        let system = reached.last().filter(|own| own.limit.is_none());
        let loss = costs.of_failure.as_ref().map(|formula| space.cost_at(formula, &outcome.y)).transpose()?;
        let expected_failure_cost =
            loss.zip(system).map(|(loss, system)| loss.value * normal::cdf(-system.beta));
        Ok(OptimizationResult {
            origin: Default::default(),
            cost: space.cost_at(&costs.direct, &outcome.y)?.value + expected_failure_cost.unwrap_or(0.0),
            expected_failure_cost,
            params,
            ignores_system: problem.is_system() && system.is_none(),
            reached,
            warnings: self.warnings(problem, &requirements, &outcome),
            forms: components(&outcome.readings),
            evaluations: requirements.iter().map(|own| own.solver.evaluations).sum(),
        })
    }

    fn costs(&self, space: &Space) -> Result<Costs, Fault> {
        let of_failure = self.failure_cost.as_ref().map(|formula| space.bound(formula)).transpose()?;
        if let Some(formula) = &of_failure {
            Range::NotNegative
                .check("failure_cost", formula.with_gradient(&space.params_at(&space.present())).0)?;
        }
        Ok(Costs { direct: space.bound(&self.cost)?, of_failure })
    }

    /// One for each limit that has a target, and then any for the system.
    fn requirements(&self, problem: &Problem) -> Result<Vec<Requirement>, Error> {
        let limits = problem.limit_names();
        let mut targets = vec![self.target; limits.len()];
        for (name, beta) in &self.own_targets {
            targets[position("limit", name, &limits).about("Optimization")?] = Some(Target::Beta(*beta));
        }
        let requirement = |problem: Problem, limit: Option<&str>, target: Option<Target>| {
            let is_needed = target.is_some() || limit.is_some();
            let beta = is_needed.then(|| Target::beta(target)).transpose().about("Optimization")?;
            let solver = Solver::new(self.method.as_ref(), &problem, "Optimization")?;
            Ok(Requirement::new(problem, limit.map(String::from), beta, solver))
        };
        if let Some(target) = self.system_target {
            target.checked("system_target_beta", "system_target_pf").about("Optimization")?;
        }
        let watches_system = self.system_target.is_some() || self.failure_cost.is_some();
        if !watches_system && targets.iter().all(Option::is_none) {
            let advice = "call `target_beta` or `target_pf` for each limit, `system_target_beta` for the whole, or `failure_cost`";
            return Err(Fault::missing("a target", advice)).about("Optimization");
        }
        let held = targets.into_iter().enumerate().filter(|(_, target)| target.is_some() || !watches_system);
        let of_limits = held.map(|(k, target)| requirement(problem.only(k), Some(limits[k]), target));
        of_limits
            .chain(watches_system.then(|| requirement(problem.clone(), None, self.system_target)))
            .collect()
    }

    fn warnings(&self, problem: &Problem, requirements: &[Requirement], outcome: &Outcome) -> Vec<Warning> {
        let at_bound = self.varied.iter().zip(&outcome.y).filter(|(_, y)| (*y - 0.5).abs() > 0.5 - AT_BOUND);
        let mut warnings: Vec<_> =
            at_bound.map(|(varied, _)| Warning::AtBound { name: varied.name.clone() }).collect();
        let mut of_design_points = Vec::new();
        for (own, reading) in requirements.iter().zip(&outcome.readings) {
            let Some(solution) = &reading.solution else { continue };
            // The shape of a limit cannot matter if no shape at its distance could miss the target.
            let most_pf = probability_bound(solution.form.beta(), problem.model().dimension());
            let is_slack =
                own.limit.is_some() && own.target.is_some_and(|target| most_pf < normal::cdf(-target));
            let matters = |warning: &&Warning| {
                !(matches!(warning, Warning::BetterMethod { .. })
                    || is_slack && warning.innermost().is_about_shape())
            };
            for warning in solution.warnings().iter().filter(matters) {
                let is_shared =
                    matches!(warning, Warning::UnusedVariables { .. }) && problem.limits.len() > 1;
                let limit =
                    own.limit.as_ref().filter(|_| !is_shared && !matches!(warning, Warning::InLimit { .. }));
                merge(
                    &mut warnings,
                    [limit.map_or_else(|| warning.clone(), |limit| warning.in_limit(limit))],
                );
                of_design_points.extend((!solution.is_sampled()).then(|| warning.clone()));
            }
        }
        warnings.extend(better_method(&of_design_points, matches!(self.method, Some(Method::Sorm(_)))));
        warnings
    }
}

fn optimise(
    problem: &Problem,
    space: &Space,
    costs: &Costs,
    requirements: &mut [Requirement],
) -> Result<Outcome, Error> {
    if costs.of_failure.is_none()
        && requirements.iter().all(|own| matches!(own.solver.method, Method::Form(_)))
    {
        Study::run(space, &costs.direct, requirements)
    } else {
        run_sequences(problem, space, costs, requirements)
    }
}

/// Whether FORM's β leaves out other design points that matter.
fn has_rivals(reading: &Reading) -> bool {
    let warnings = reading.solution.iter().filter(|own| own.is_of_form()).flat_map(|own| own.warnings());
    warnings.map(Warning::innermost).any(|warning| matches!(warning, Warning::RivalDesignPoints { .. }))
}

/// Runs the sequential optimiser from FORM's optimum; and, if that leads to no minimum, from the parameters' own values.
fn run_sequences(
    problem: &Problem,
    space: &Space,
    costs: &Costs,
    requirements: &mut [Requirement],
) -> Result<Outcome, Error> {
    let first_order = first_order_start(problem, space, costs, requirements)?;
    let mut first = None;
    for start in first_order.into_iter().chain([space.present()]) {
        match (Sequence { space, costs, requirements }).run(&start) {
            Ok(outcome) if outcome.is_optimal && furthest_short(requirements, &outcome).is_none() => {
                return Ok(outcome);
            }
            Err(error) if error.is_external() => return Err(error),
            other => _ = first.get_or_insert(other),
        }
    }
    first.unwrap_or_else(|| Err(Error::NotOptimal { at: Box::new(space.params_at(&space.present())) }))
}

/// The cheapest design in which FORM gives each limit its own target, and that of the system.
fn first_order_start(
    problem: &Problem,
    space: &Space,
    costs: &Costs,
    requirements: &mut [Requirement],
) -> Result<Option<Vec<f64>>, Error> {
    if requirements.iter().any(|own| own.solver.method.learns(&own.problem)) {
        return Ok(None);
    }
    let Some(simplified) = guide::optional(guide::simplified(problem))? else { return Ok(None) };
    let members = problem.tree.members();
    let mut guides = Vec::new();
    for (k, limit) in problem.limits.iter().enumerate() {
        let applies =
            |own: &&Requirement| own.limit.as_ref().map_or(members.contains(&k), |name| *name == limit.name);
        let target =
            requirements.iter().filter(applies).map(|own| own.target.unwrap_or(FIRST_BETA)).reduce(f64::max);
        let alone = simplified.only(k);
        if let Some(solver) =
            guide::optional(Solver::new(None, &alone, "Optimization"))?.filter(|_| target.is_some())
        {
            guides.push(Requirement::new(alone, Some(limit.name.clone()), target, solver));
        }
    }
    let outcome = guide::optional(Study::run(space, &costs.direct, &mut guides))?;
    requirements[0].solver.evaluations += guides.iter().map(|own| own.solver.evaluations).sum::<u64>();
    Ok(outcome.map(|own| own.y))
}

/// The requirement that is furthest below its target, if any is.
fn furthest_short<'a>(
    requirements: &'a [Requirement],
    outcome: &'a Outcome,
) -> Option<(&'a Requirement, &'a Reading)> {
    let shortfall = |(own, reading): &(&Requirement, &Reading)| own.shortfall(reading.estimate.beta);
    let is_short = |pair: &(&Requirement, &Reading)| {
        shortfall(pair) > pair.1.slack.max(ACCEPTED_ERRORS * pair.1.estimate.excused_error())
    };
    requirements
        .iter()
        .zip(&outcome.readings)
        .filter(is_short)
        .max_by(|a, b| shortfall(a).total_cmp(&shortfall(b)))
}

fn reached(requirement: &Requirement, reading: &Reading) -> Reached {
    let (method, estimate) = (&requirement.solver.method, reading.estimate);
    Reached {
        limit: requirement.limit.clone(),
        method: method.name(),
        beta: if reading.is_unbounded { f64::INFINITY.copysign(estimate.beta) } else { estimate.beta },
        standard_error: method.is_sampled().then(|| estimate.error()),
        target: requirement.target,
    }
}

/// FORM's result for each limit that has one, each once.
fn components(readings: &[Reading]) -> Vec<FormResult> {
    let mut forms: Vec<FormResult> = Vec::new();
    for form in readings.iter().flat_map(|own| &own.solution).flat_map(|solution| solution.forms()) {
        if forms.iter().all(|known| known.limit() != form.limit()) {
            forms.push(form.clone());
        }
    }
    forms
}
