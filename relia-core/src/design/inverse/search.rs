//! The search for the parameter's value: step out until the target is bracketed, and then close in.

use super::Inverse;
use crate::design::solver::{Solution, Solver, unbounded_beta};
use crate::error::Error;
use crate::numeric::quadrature::even_knots;
use crate::numeric::root;
use crate::problem::{ByCost, Problem};
use crate::warning::{Severity, Warning};

/// The target is reached if β is within this of it.
const REACHED: f64 = 1e-6;
/// The same if g is noisy, when β itself is good to about a black box's default step.
const NOISY_REACHED: f64 = 1e-3;
/// The root search stops at a misfit below this, which is the rounding of β.
const EXACT: f64 = 1e-11;
/// The same if g is noisy.
const NOISY_EXACT: f64 = 1e-5;
/// Otherwise it narrows the bracket to this share of its width, about the rounding of the parameter.
const ROOT_TOLERANCE: f64 = 1e-14;

/// A parameter that is zero takes this share of the width of its bounds as its scale.
const SCALE_FROM_BOUNDS: f64 = 0.1;
/// The first step is this many times Newton's, so that it is likely to bracket the answer.
const NEWTON_FACTOR: f64 = 1.2;
/// It is at most this share of the parameter's scale, so that a size stays positive.
const LONGEST_FIRST_STEP: f64 = 0.9;
/// With no slope to go by, it is this share.
const BLIND_STEP: f64 = 0.25;
/// Each step is this many times the last.
const GROWTH: f64 = 2.5;
/// The most steps one way. They cover 23 decades, or four if each is a costly solve.
const MAX_STEPS: ByCost<usize> = ByCost { cheap: 60, expensive: 12 };
/// A misfit is a dip if it is below both its neighbours by this, which is more than the error of β.
const DIP: f64 = 1e-9;
/// The golden-section steps into a dip, which narrow it to 1e-5 of its width.
const DIP_STEPS: usize = 25;
const GOLDEN_SECTION: f64 = 0.382;
/// The even steps between finite bounds, as a last resort.
const SCAN_STEPS: usize = 24;

/// A value of the parameter, and β less the target there. The misfit is NaN where the model or the search fails.
#[derive(Clone, Copy)]
pub(super) struct Trial {
    pub(super) value: f64,
    pub(super) misfit: f64,
}

pub(super) struct Search<'a> {
    inverse: &'a Inverse,
    problem: &'a Problem,
    target: f64,
    pub(super) solver: Solver<'a>,
    /// The value whose β came closest, with its solution.
    pub(super) best: Option<(f64, Solution)>,
    /// A black box's error, which ends the search; or else the first of any other kind.
    pub(super) error: Option<Error>,
}

impl<'a> Search<'a> {
    pub(super) fn new(inverse: &'a Inverse, problem: &'a Problem, target: f64) -> Self {
        Self { inverse, problem, target, solver: Solver::new(&inverse.method), best: None, error: None }
    }

    /// Searches from the present value of parameter `k`, and returns the first trial.
    pub(super) fn run(&mut self, k: usize) -> Result<Trial, Error> {
        let (lower, upper) = self.inverse.bounds;
        let start = self.try_value(self.problem.model().params()[k].clamp(lower, upper));
        let step = self.first_step(start, k)?;
        if !self.has_reached() && !self.step_out(start, step) && !self.step_out(start, -step) {
            self.scan();
        }
        Ok(start)
    }

    fn first_step(&mut self, start: Trial, k: usize) -> Result<f64, Error> {
        let (lower, upper) = self.inverse.bounds;
        let scales = [start.value.abs(), SCALE_FROM_BOUNDS * (upper - lower)];
        let scale = scales.into_iter().find(|scale| scale.is_normal()).unwrap_or(1.0);
        if let Some((_, solution)) = &self.best {
            let problem = self.problem.with_param(&self.inverse.param, start.value)?;
            if let Some(slopes) = self.solver.slopes(&problem, solution, &[k])? {
                let step = -NEWTON_FACTOR * start.misfit / slopes[0];
                if step.is_normal() {
                    return Ok(step.clamp(-LONGEST_FIRST_STEP * scale, LONGEST_FIRST_STEP * scale));
                }
            }
        }
        Ok(BLIND_STEP * scale)
    }

    fn least_misfit(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |(_, solution)| (solution.beta() - self.target).abs())
    }

    pub(super) fn has_reached(&self) -> bool {
        self.least_misfit() < if self.problem.facts().is_noisy() { NOISY_REACHED } else { REACHED }
    }

    fn try_value(&mut self, value: f64) -> Trial {
        Trial { value, misfit: self.misfit(value) }
    }

    fn misfit(&mut self, value: f64) -> f64 {
        if self.error.as_ref().is_some_and(Error::is_external) {
            return f64::NAN;
        }
        let problem = self.problem.with_param(&self.inverse.param, value);
        let solution = match problem.and_then(|problem| self.solver.solve(&problem)) {
            Ok(solution) => solution,
            Err(error) => return self.misfit_of(error),
        };
        // The steps go no further than evidence can be believed.
        let is_incredible = |own: &Warning| {
            matches!(own, Warning::SurprisingEvidence { .. }) && own.severity() == Severity::Doubt
        };
        let was_credible =
            self.best.as_ref().is_some_and(|best| !best.1.warnings().iter().any(is_incredible));
        if was_credible && solution.warnings().iter().any(is_incredible) {
            return f64::NAN;
        }
        let misfit = solution.beta() - self.target;
        if misfit.abs() < self.least_misfit() {
            self.best = Some((value, solution));
        }
        let exact = if self.problem.facts().is_noisy() { NOISY_EXACT } else { EXACT };
        if misfit.abs() < exact { 0.0 } else { misfit }
    }

    /// The misfit that a failed solve stands for.
    fn misfit_of(&mut self, error: Error) -> f64 {
        if let Some(beta) = unbounded_beta(&error) {
            return beta;
        }
        if self.error.is_none() || error.is_external() {
            self.error = Some(error);
        }
        f64::NAN
    }

    /// Finds the root between two trials, if they differ in sign. Returns whether the target is reached.
    fn close_in(&mut self, a: Trial, b: Trial) -> bool {
        if a.misfit * b.misfit <= 0.0 {
            let tolerance = ROOT_TOLERANCE * (a.value - b.value).abs();
            root::bracketed(|value| self.misfit(value), (a.value, a.misfit), (b.value, b.misfit), tolerance);
        }
        self.has_reached()
    }

    /// Steps one way, further each time, until the misfit changes sign. It backs off from values that are invalid.
    /// Returns whether the target is reached.
    fn step_out(&mut self, start: Trial, mut step: f64) -> bool {
        let (lower, upper) = self.inverse.bounds;
        let mut earlier: Option<Trial> = None;
        let mut last = start;
        // Once an invalid value has been met after a valid one, the steps stop growing.
        let mut blocked = false;
        for _ in 0..MAX_STEPS.of(self.problem.facts().cost) {
            let value = (last.value + step).clamp(lower, upper);
            if value == last.value {
                break;
            }
            let next = self.try_value(value);
            blocked |= next.misfit.is_nan() && !last.misfit.is_nan();
            if blocked && next.misfit.is_nan() {
                step = 0.5 * (value - last.value);
                continue;
            }
            if self.close_in(last, next) {
                return true;
            }
            // If β came nearer and went away again, the steps may have passed over the target.
            if let Some(earlier) = earlier
                && last.misfit.abs() < earlier.misfit.abs().min(next.misfit.abs()) - DIP
                && self.search_dip(earlier, last, next)
            {
                return true;
            }
            earlier = Some(last);
            last = next;
            if !blocked {
                step *= GROWTH;
            }
        }
        false
    }

    /// A golden-section search for the least |misfit| between two trials, which stops if the misfit changes sign.
    fn search_dip(&mut self, mut near: Trial, mut middle: Trial, mut far: Trial) -> bool {
        for _ in 0..DIP_STEPS {
            if (near.value - middle.value).abs() > (far.value - middle.value).abs() {
                std::mem::swap(&mut near, &mut far);
            }
            let new = self.try_value(middle.value + GOLDEN_SECTION * (far.value - middle.value));
            if self.close_in(middle, new) {
                return true;
            }
            if new.misfit.abs() < middle.misfit.abs() {
                near = middle;
                middle = new;
            } else {
                far = new;
            }
        }
        false
    }

    /// Tries even steps between finite bounds.
    fn scan(&mut self) {
        let (lower, upper) = self.inverse.bounds;
        let mut last = Trial { value: lower, misfit: f64::NAN };
        for value in even_knots(lower, upper, SCAN_STEPS).into_iter().filter(|value| value.is_finite()) {
            let next = self.try_value(value);
            if self.close_in(last, next) {
                return;
            }
            last = next;
        }
    }
}
