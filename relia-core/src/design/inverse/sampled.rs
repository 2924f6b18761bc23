//! Sizing on a sampled pf: a first size by FORM, a search on common samples, and an assessment of the size found.

use super::Inverse;
use super::search::{Best, Search};
use crate::design::differences::{Centre, Slope};
use crate::design::guide;
use crate::design::solution::Solution;
use crate::design::solver::Solver;
use crate::error::Error;
use crate::warning::Warning;

/// The most searches. Another follows if the assessment of a size finds failure that the common samples did not know of.
const MAX_ROUNDS: usize = 4;
/// The slope of β comes from an earlier trial if that lies so many standard errors away, which gives it to a seventh,
const CLEAR_OF_ERROR: f64 = 10.0;
/// and within this in β, so that the curve is about straight.
const NEAR: f64 = 0.5;

impl Search<'_> {
    /// The value at which FORM meets the target, which saves assessing designs that are far from it.
    pub(super) fn first_order_start(&mut self) -> Result<Option<f64>, Error> {
        // Without the evidence, FORM may size another structure altogether.
        if self.problem.has_evidence() || self.solver.method.learns(self.problem) {
            return Ok(None);
        }
        let inverse = Inverse { method: None, ..self.inverse.clone() };
        let Some(problem) = guide::optional(guide::simplified(self.problem))? else { return Ok(None) };
        let Some(solver) = guide::optional(Solver::new(None, &problem, "Inverse"))? else { return Ok(None) };
        if !problem.uses_param(self.place) {
            return Ok(None);
        }
        let mut search = Search::new(&inverse, &problem, (self.place, self.target), solver);
        let outcome = search.run(None);
        self.solver.evaluations += search.solver.evaluations;
        Ok(guide::optional(outcome)?.map(|best| best.value))
    }

    /// Searches until a run of the method itself confirms the size. Returns the size with that run.
    pub(super) fn run_confirmed(&mut self, mut start: Option<f64>) -> Result<(Best, Solution), Error> {
        let mut round = 1;
        loop {
            let mut best = self.run(start)?;
            if let Some(solution) = best.found.solution.take() {
                return Ok((best, solution));
            }
            let problem = self.at(best.value)?;
            let mut solution = self.solver.solve(&problem)?;
            if solution.estimate().agrees_with(&best.found.estimate) {
                return Ok((best, solution));
            }
            if round == MAX_ROUNDS {
                best.found.estimate = solution.estimate();
                solution.warnings_mut().push(Warning::Unconfirmed);
                return Ok((best, solution));
            }
            self.solver.samples = None;
            (start, round) = (Some(best.value), round + 1);
        }
    }

    /// The slope of β at the size found.
    pub(super) fn slope_at(&mut self, best: &Best, solution: &Solution) -> Result<Option<Slope>, Error> {
        let estimate = best.found.estimate;
        let misfit = estimate.beta - self.target;
        let suits = |gap: f64| (CLEAR_OF_ERROR * estimate.error()..NEAR).contains(&gap);
        let usable = self.trials.iter().filter(|trial| suits((trial.misfit - misfit).abs()));
        if let Some(trial) =
            usable.min_by(|a, b| (a.value - best.value).abs().total_cmp(&(b.value - best.value).abs()))
        {
            return Ok(Some(Slope::exact((trial.misfit - misfit) / (trial.value - best.value))));
        }
        let problem = self.at(best.value)?;
        self.solver.slope_in_param(Centre { problem: &problem, estimate, solution }, self.place)
    }
}
