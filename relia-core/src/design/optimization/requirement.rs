//! A β that an optimisation watches: that of one limit, or of the whole system.

use super::space::{Linearised, Space};
use crate::design::differences::Centre;
use crate::design::estimate::Estimate;
use crate::design::solution::Solution;
use crate::design::solver::{Solver, unbounded_beta};
use crate::error::Error;
use crate::problem::Problem;

/// The β that stands for a limit that never fails. It is beyond any target.
const UNBOUNDED_BETA: f64 = 40.0;

#[derive(Clone)]
pub(super) struct Requirement {
    /// The problem of that limit alone, or the whole.
    pub(super) problem: Problem,
    /// The limit's name; `None` for the whole system.
    pub(super) limit: Option<String>,
    /// The least β. Only the system may have none, if its pf is in the cost.
    pub(super) target: Option<f64>,
    pub(super) solver: Solver,
    /// That of the last design on which the method was run.
    last_solution: Option<Solution>,
}

/// A requirement at one design.
#[derive(Clone)]
pub(super) struct Reading {
    /// Its β is finite, even if the limit never fails or is never safe.
    pub(super) estimate: Estimate,
    /// How far below its target that β may end.
    pub(super) slack: f64,
    /// `None` if common samples gave the estimate, or the limit has no surface.
    pub(super) solution: Option<Solution>,
    pub(super) is_unbounded: bool,
}

impl Requirement {
    pub(super) fn new(problem: Problem, limit: Option<String>, target: Option<f64>, solver: Solver) -> Self {
        Self { problem, limit, target, solver, last_solution: None }
    }

    /// `design` is this requirement's problem at some values of the parameters.
    pub(super) fn read(&mut self, design: &Problem) -> Result<Reading, Error> {
        let (mut estimate, solution) = match self.solver.estimate(design) {
            Ok(found) => (found.estimate, found.solution),
            Err(error) => (Estimate::independent(unbounded_beta(&error).ok_or(error)?, 0.0), None),
        };
        // Only a noisy method takes a design's slopes with the help of another's solution.
        if solution.is_some() && self.solver.method.has_noise() {
            self.last_solution.clone_from(&solution);
        }
        let is_unbounded = estimate.beta.is_infinite();
        if is_unbounded {
            estimate.beta = UNBOUNDED_BETA.copysign(estimate.beta);
        }
        Ok(Reading {
            estimate,
            slack: self.solver.tolerance(design, &estimate).reached,
            solution,
            is_unbounded,
        })
    }

    /// That β with its gradient, which is zero where it has none.
    pub(super) fn linearise(
        &mut self,
        design: &Problem,
        reading: &Reading,
        space: &Space,
    ) -> Result<Linearised, Error> {
        let mut slopes = None;
        if let Some(solution) =
            reading.solution.as_ref().or(self.last_solution.as_ref()).filter(|_| !reading.is_unbounded)
        {
            slopes = self
                .solver
                .slopes(Centre { problem: design, estimate: reading.estimate, solution }, &space.places)?;
        }
        Ok(space.linearised(reading.estimate.beta, &slopes.unwrap_or_else(|| vec![0.0; space.places.len()])))
    }

    /// By how much a β falls short of the target. It is negative if there is room to spare.
    pub(super) fn shortfall(&self, beta: f64) -> f64 {
        self.target.map_or(f64::NEG_INFINITY, |target| target - beta)
    }
}
