//! β as a function of the design, by any method. Each solve keeps what the next designs can use: its design points as starts, or
//! its samples.

use super::common::CommonSamples;
use super::estimate::Estimate;
use super::guide;
use super::method::Method;
use super::solution::Solution;
use crate::assessment::{Assessment, Density};
use crate::error::Error;
use crate::form::{Form, FormResult};
use crate::problem::Problem;
use crate::sorm::{Sorm, SormResult};
use std::sync::Arc;

/// The design points of one solution that start the next. Further ones are too far out to take over in one step.
const MAX_WARM_STARTS: usize = 8;

#[derive(Clone)]
pub(super) struct Solver {
    pub(super) method: Method,
    /// The design points of the last solution.
    warm: Vec<Vec<f64>>,
    /// Those of the last design that was [anchored](Self::anchor), if its method has any to share.
    pub(super) samples: Option<Arc<CommonSamples>>,
    pub(super) evaluations: u64,
}

/// What is known of a design.
#[derive(Clone)]
pub(super) struct Found {
    pub(super) estimate: Estimate,
    /// `None` if common samples gave the estimate, and no method was run on the design itself.
    pub(super) solution: Option<Solution>,
}

impl Solver {
    /// For a `study` of this problem, by the method that the user has `chosen`.
    pub(super) fn new(chosen: Option<&Method>, problem: &Problem, study: &str) -> Result<Self, Error> {
        let method = Method::for_problem(chosen, problem, study)?;
        Ok(Self { method, warm: Vec::new(), samples: None, evaluations: 0 })
    }

    /// Runs the method on a design.
    pub(super) fn solve(&mut self, problem: &Problem) -> Result<Solution, Error> {
        self.run(problem, false).map(|(solution, _)| solution)
    }

    /// The same, and draws common samples for the designs near it. The estimate is theirs, so that it joins on to those designs'.
    pub(super) fn anchor(&mut self, problem: &Problem) -> Result<(Solution, Estimate), Error> {
        let (solution, density) = self.run(problem, true)?;
        self.samples = None;
        if let (Some(density), Method::Assessment(assessment)) = (density, &self.method) {
            let assessed = (density, solution.estimate());
            self.samples = CommonSamples::new(problem, assessed, &assessment.options, &mut self.evaluations)?
                .map(Arc::new);
        }
        let estimate = self.samples.as_ref().map_or_else(|| solution.estimate(), |samples| samples.centre);
        Ok((solution, estimate))
    }

    /// β of a design, from the common samples if they hold for it. Otherwise it becomes the anchor.
    pub(super) fn estimate(&mut self, problem: &Problem) -> Result<Found, Error> {
        if let Some(samples) = &self.samples
            && let Some(estimate) = samples.estimate(problem, &mut self.evaluations)?
        {
            return Ok(Found { estimate, solution: None });
        }
        let (solution, estimate) = self.anchor(problem)?;
        Ok(Found { estimate, solution: Some(solution) })
    }

    fn run(&mut self, problem: &Problem, wants_density: bool) -> Result<(Solution, Option<Density>), Error> {
        let mut density = None;
        let mut solution = match self.method.clone() {
            Method::Form(form) => self.at_design_points(problem, &form, None)?,
            Method::Sorm(sorm) => self.at_design_points(problem, &sorm.form, Some(&sorm))?,
            Method::System(system_form) => {
                let system = system_form.run_on_open_limits(problem)?;
                self.evaluations += system.evaluations();
                let solution = of_components(problem, system.components().to_vec(), system.beta());
                Solution { system: Some(Box::new(system)), ..solution }
            }
            Method::Assessment(assessment) => {
                let solution;
                (solution, density) = self.assess(problem, &assessment, wants_density)?;
                solution
            }
            Method::Lifetime(lifetime) => {
                let life = lifetime.run(&problem.as_part())?;
                self.evaluations += life.evaluations();
                let solution =
                    of_components(problem, guide::forms(problem, &mut self.evaluations)?, life.beta());
                Solution { lifetime: Some(Box::new(life)), ..solution }
            }
        };
        solution.advise();
        Ok((solution, density))
    }

    /// The last design points are starts beside the search's own, so a mode that takes over is still found.
    fn at_design_points(
        &mut self,
        problem: &Problem,
        form: &Form,
        sorm: Option<&Sorm>,
    ) -> Result<Solution, Error> {
        let limit = problem.component("A design study")?;
        let (form, sorm) = if problem.has_evidence() || problem.scenario_tree()?.is_some() {
            match sorm.map(|sorm| sorm.solve_whole(problem, limit)).transpose()? {
                Some(sorm) => (sorm.form().clone(), Some(sorm)),
                None => (form.solve_whole(problem, limit)?, None),
            }
        } else {
            let mut form = form.clone();
            form.hints =
                self.warm.iter().filter(|u| u.len() == problem.model().dimension()).cloned().collect();
            let form = form.solve(problem, limit)?;
            self.warm =
                form.design_points().iter().take(MAX_WARM_STARTS).map(|point| point.u.to_vec()).collect();
            let sorm = sorm.map(|sorm| sorm.correct(problem, limit, form.clone())).transpose()?;
            (form, sorm)
        };
        self.evaluations += sorm.as_ref().map_or(form.evaluations(), SormResult::evaluations);
        Ok(Solution::of(form, sorm))
    }

    fn assess(
        &mut self,
        problem: &Problem,
        assessment: &Assessment,
        wants_density: bool,
    ) -> Result<(Solution, Option<Density>), Error> {
        let (result, density) = assessment.run_as_part(problem, wants_density)?;
        self.evaluations += result.evaluations();
        let of_system = result.system().into_iter().flat_map(|system| system.components());
        let components = result.form().into_iter().chain(of_system).cloned().collect();
        let solution = of_components(problem, components, result.beta());
        Ok((Solution { assessment: Some(Box::new(result)), ..solution }, density))
    }
}

/// The first-order part of a solution whose own index is `beta`.
fn of_components(problem: &Problem, components: Vec<FormResult>, beta: f64) -> Solution {
    let governing = components.iter().min_by(|a, b| a.beta().total_cmp(&b.beta())).cloned();
    let form = governing.unwrap_or_else(|| FormResult::stand_in(problem, beta));
    Solution { components, ..Solution::of(form, None) }
}

/// The β that a failed solve stands for, if the limit never fails or is never safe.
pub(super) fn unbounded_beta(error: &Error) -> Option<f64> {
    if let Error::NoFailureSurface { value, .. } = error {
        Some(f64::INFINITY.copysign(*value))
    } else {
        None
    }
}
