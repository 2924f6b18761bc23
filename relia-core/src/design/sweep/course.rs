//! One run of a sweep, point by point.

use super::SweepPoint;
use crate::design::differences::Centre;
use crate::design::solver::Solver;
use crate::error::Error;
use crate::problem::Problem;

pub(super) struct Course<'a> {
    pub(super) problem: &'a Problem,
    /// The place of the parameter among the model's.
    pub(super) place: usize,
    pub(super) solver: Solver,
}

impl Course<'_> {
    pub(super) fn at(&self, value: f64) -> Result<Problem, Error> {
        self.problem.with_param(&self.problem.model().params().names()[self.place], value)
    }

    /// The point at a value, by a run of the method on it.
    pub(super) fn solved_point(&mut self, value: f64) -> Result<SweepPoint, Error> {
        self.point(value, |course, problem| {
            let solution = course.solver.solve(problem)?;
            let centre = Centre { problem, estimate: solution.estimate(), solution: &solution };
            let has_slope = solution.sorm.is_none() && !solution.is_sampled();
            let slopes = if has_slope { course.solver.slopes(centre, &[course.place])? } else { None };
            Ok(SweepPoint::solved(value, centre.estimate, slopes.map(|slopes| slopes[0]), solution))
        })
    }

    /// What `solve` makes of the problem at a value, or else a point that holds its error.
    pub(super) fn point(
        &mut self,
        value: f64,
        solve: impl FnOnce(&mut Self, &Problem) -> Result<SweepPoint, Error>,
    ) -> Result<SweepPoint, Error> {
        match self.at(value).and_then(|problem| solve(self, &problem)) {
            // A failed run may concern this value alone, and a spent budget leaves the points before it good.
            Err(error)
                if error.is_external()
                    && !matches!(error, Error::BlackBox { .. } | Error::OverBudget { .. }) =>
            {
                Err(error)
            }
            Err(error) => Ok(SweepPoint::failed(value, error)),
            point => point,
        }
    }
}
