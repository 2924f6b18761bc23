//! The search for the parameter's value: step out until the target is bracketed, and then close in.

use super::Inverse;
use crate::design::differences::Centre;
use crate::design::guide;
use crate::design::solution::Solution;
use crate::design::solver::{Found, Solver, unbounded_beta};
use crate::design::tolerance::Tolerance;
use crate::error::Error;
use crate::numeric::quadrature::even_knots;
use crate::numeric::root;
use crate::problem::{ByCost, Cost, Problem};
use crate::warning::{Severity, Warning};

/// A root search narrows its bracket to this share of its width at most, which is about the rounding of the parameter.
const ROOT_TOLERANCE: f64 = 1e-14;
/// The same for a β that has noise. A narrower bracket holds a jump.
const NOISY_ROOT_TOLERANCE: f64 = 1e-5;
/// β has a jump if it passes the target within this share of a bracket, and no value there meets that.
const JUMP_WIDTH: f64 = 1e-3;
/// A β with noise is slow to find and nearly straight, so the search begins with this many secant steps.
const SECANT_STEPS: usize = 3;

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
/// A misfit is a dip if it is below both its neighbours by this, which is more than the rounding of β,
const DIP: f64 = 1e-9;
/// and by so many of its standard errors.
const DIP_IN_ERRORS: f64 = 3.0;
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

/// The value whose β came closest.
pub(super) struct Best {
    pub(super) value: f64,
    pub(super) found: Found,
    tolerance: Tolerance,
}

pub(super) struct Search<'a> {
    pub(super) inverse: &'a Inverse,
    pub(super) problem: &'a Problem,
    /// The place of the parameter among the model's.
    pub(super) place: usize,
    pub(super) target: f64,
    pub(super) solver: Solver,
    /// Those of the last search.
    pub(super) trials: Vec<Trial>,
    best: Option<Best>,
    /// The safe side of the first jump of β past the target.
    jump: Option<Trial>,
    /// A black box's error, which ends the search; or else the first of any other kind.
    error: Option<Error>,
}

impl<'a> Search<'a> {
    pub(super) fn new(
        inverse: &'a Inverse,
        problem: &'a Problem,
        (place, target): (usize, f64),
        solver: Solver,
    ) -> Self {
        Self {
            inverse,
            problem,
            place,
            target,
            solver,
            trials: Vec::new(),
            best: None,
            jump: None,
            error: None,
        }
    }

    pub(super) fn at(&self, value: f64) -> Result<Problem, Error> {
        self.problem.with_param(&self.inverse.param, value)
    }

    /// Searches from `start`, or else from the parameter's present value.
    pub(super) fn run(&mut self, start: Option<f64>) -> Result<Best, Error> {
        let (lower, upper) = self.inverse.bounds;
        let params = self.problem.model().params();
        self.trials.clear();
        self.jump = None;
        let start = self.try_value(start.unwrap_or(params[self.place]).clamp(lower, upper));
        if !self.has_reached() {
            let step = self.first_step(start)?;
            if !self.step_out(start, step) && !self.step_out(start, -step) {
                self.scan();
            }
        }
        // An error at some values of the parameter matters only if there was no solution at any.
        if let Some(error) = self.error.take().filter(|error| self.best.is_none() || error.is_external()) {
            return Err(error);
        }
        let is_acceptable = self.is_within(|own| own.accepted);
        let (value, best) = match self.best.take() {
            Some(best) if is_acceptable => return Ok(best),
            Some(best) => (best.value, best.found.estimate.beta),
            None => (start.value, self.target + start.misfit),
        };
        let at = Box::new(params.with(self.place, value));
        let jump = self.jump.map(|safe| (safe.value, self.target + safe.misfit));
        Err(Error::OutOfReach { limit: self.problem.describe_system(), target: self.target, best, at, jump })
    }

    fn first_step(&mut self, start: Trial) -> Result<f64, Error> {
        let (lower, upper) = self.inverse.bounds;
        let scales = [start.value.abs(), SCALE_FROM_BOUNDS * (upper - lower)];
        let scale = scales.into_iter().find(|scale| scale.is_normal()).unwrap_or(1.0);
        let newton = self
            .rough_slope()?
            .map(|slope| -NEWTON_FACTOR * start.misfit / slope)
            .filter(|step| step.is_normal());
        Ok(newton.map_or(BLIND_STEP * scale, |step| {
            step.clamp(-LONGEST_FIRST_STEP * scale, LONGEST_FIRST_STEP * scale)
        }))
    }

    /// The slope of β at the first trial. FORM's will do where a difference would be slow.
    fn rough_slope(&mut self) -> Result<Option<f64>, Error> {
        let Some(Best { value, found: Found { estimate, solution: Some(solution) }, .. }) = &self.best else {
            return Ok(None);
        };
        let problem = self.at(*value)?;
        let centre = Centre { problem: &problem, estimate: *estimate, solution };
        let is_slow = solution.is_sampled() && !(self.solver.samples.is_some() && problem.facts().is_cheap());
        if is_slow && !self.solver.method.learns(&problem) {
            let governing = std::slice::from_ref(&solution.form);
            let slopes = guide::slopes(&problem, governing, self.place, &mut self.solver.evaluations)?;
            if let Some(&slope) = slopes.first().filter(|slope| slope.is_normal()) {
                return Ok(Some(slope));
            }
        }
        let slopes = if solution.is_of_form() && !solution.form.is_sum() {
            self.solver.exact_slopes(centre, &[self.place])?
        } else {
            self.solver.slopes(centre, &[self.place])?
        };
        Ok(slopes.map(|slopes| slopes[0]))
    }

    fn least_misfit(&self) -> f64 {
        self.best.as_ref().map_or(f64::INFINITY, |best| (best.found.estimate.beta - self.target).abs())
    }

    fn is_within(&self, tolerance: fn(Tolerance) -> f64) -> bool {
        self.best.as_ref().is_some_and(|best| self.least_misfit() < tolerance(best.tolerance))
    }

    fn has_reached(&self) -> bool {
        self.is_within(|own| own.reached)
    }

    /// Whether β has an error of its own, from samples or from an integral.
    fn has_noise(&self) -> bool {
        self.solver.method.has_noise()
    }

    fn try_value(&mut self, value: f64) -> Trial {
        let trial = Trial { value, misfit: self.misfit(value) };
        self.trials.push(trial);
        trial
    }

    fn misfit(&mut self, value: f64) -> f64 {
        if self.error.as_ref().is_some_and(Error::is_external) {
            return f64::NAN;
        }
        let found = match self.at(value).and_then(|problem| self.solver.estimate(&problem)) {
            Ok(found) => found,
            Err(error) => return self.misfit_of(error),
        };
        // The steps go no further than evidence can be believed.
        if is_incredible(&found) && self.best.as_ref().is_some_and(|best| !is_incredible(&best.found)) {
            self.solver.samples = None;
            return f64::NAN;
        }
        let misfit = found.estimate.beta - self.target;
        let tolerance = self.solver.tolerance(self.problem, &found.estimate);
        if misfit.abs() < self.least_misfit() {
            self.best = Some(Best { value, found, tolerance });
        }
        if misfit.abs() < tolerance.exact { 0.0 } else { misfit }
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

    /// Finds the root between two trials, if they differ in sign. Returns whether the search may end.
    fn close_in(&mut self, mut a: Trial, mut b: Trial) -> bool {
        let has_root = a.misfit * b.misfit <= 0.0;
        if !has_root {
            return self.has_reached();
        }
        let tolerance =
            if self.has_noise() { NOISY_ROOT_TOLERANCE } else { ROOT_TOLERANCE } * (a.value - b.value).abs();
        for _ in 0..if self.has_noise() { SECANT_STEPS } else { 0 } {
            let share = a.misfit / (a.misfit - b.misfit);
            if !(share > 0.0 && share < 1.0) {
                break;
            }
            let new = self.try_value(a.value + share * (b.value - a.value));
            if new.misfit * a.misfit > 0.0 {
                a = new;
            } else if !new.misfit.is_nan() {
                b = new;
            }
        }
        root::bracketed(
            |value| self.try_value(value).misfit,
            (a.value, a.misfit),
            (b.value, b.misfit),
            tolerance,
        );
        if self.is_within(|own| own.accepted) {
            return true;
        }
        self.jump = self.jump.or(self.safe_side(JUMP_WIDTH * (a.value - b.value).abs()));
        // Another root is unlikely, and not worth many assessments.
        self.jump.is_some() && self.solver.method.is_sampled()
    }

    /// The last trial that is on the safe side of the target, with one on the other side within this `width`. One with
    /// no failure at all does not count, since the region of failure may only have become too thin to find.
    fn safe_side(&self, width: f64) -> Option<Trial> {
        let is_beside =
            |safe: &Trial, other: &Trial| other.misfit < 0.0 && (other.value - safe.value).abs() <= width;
        let is_at_jump = |safe: &Trial| {
            safe.misfit > 0.0
                && safe.misfit.is_finite()
                && self.trials.iter().any(|other| is_beside(safe, other))
        };
        self.trials.iter().copied().rfind(is_at_jump)
    }

    /// Steps one way, further each time, until the misfit changes sign. It backs off from values that are invalid.
    /// Returns whether the search may end.
    fn step_out(&mut self, start: Trial, mut step: f64) -> bool {
        let (lower, upper) = self.inverse.bounds;
        let mut earlier: Option<Trial> = None;
        let mut last = start;
        // Once an invalid value has been met after a valid one, the steps stop growing.
        let mut blocked = false;
        let cost = if self.solver.method.is_sampled() { Cost::Expensive } else { self.problem.facts().cost };
        for _ in 0..MAX_STEPS.of(cost) {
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
            let error = self.best.as_ref().map_or(0.0, |best| best.found.estimate.error());
            if let Some(earlier) = earlier
                && last.misfit.abs()
                    < earlier.misfit.abs().min(next.misfit.abs()) - DIP.max(DIP_IN_ERRORS * error)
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

fn is_incredible(found: &Found) -> bool {
    let is_doubt = |own: &Warning| {
        matches!(own, Warning::SurprisingEvidence { .. }) && own.severity() == Severity::Doubt
    };
    found.solution.iter().flat_map(Solution::warnings).any(is_doubt)
}
