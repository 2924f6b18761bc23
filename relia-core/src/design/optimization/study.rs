//! The optimiser for FORM's β on each limit, which is quick and exact: where SLSQP starts, and what it is told of each design.

use super::design::{Design, Outcome};
use super::requirement::Requirement;
use super::space::{Linearised, Space};
use crate::error::Error;
use crate::model::Formula;
use crate::numeric::dense::{distance, norm};
use std::cell::RefCell;

/// The starts near the upper and the lower bounds, as shares of the way between them. They are tried only if the
/// parameters' own values and the middle have led to no minimum.
const SPARE_STARTS: [f64; 2] = [0.95, 0.05];
/// The most runs of the optimiser from the best design so far.
const MAX_RESTARTS: usize = 30;
/// If such a run moves the design by less than this share of its reach, the reach is cut to that share.
const SHRINK: f64 = 0.1;
/// The restarts end once the reach is below this share of the bounds, which is after four cuts.
const LEAST_REACH: f64 = 5e-4;
/// The most designs in one run. A smooth problem takes some tens.
const MAX_DESIGNS: usize = 300;
/// A run ends at a step below this share of the bounds, which is about the accuracy of β.
const STEP_TOLERANCE: f64 = 1e-10;

/// The cost and the violations of a design that cannot be analysed, which make the line search back off.
const VERY_BAD: f64 = 1e6;
/// The cost's scale is at least this share of the cost, in case the first design is at a flat spot.
const LEAST_SCALE_SHARE: f64 = 1e-3;
/// It is also at least this, so that it can be divided by.
const LEAST_SCALE: f64 = 1e-300;

pub(super) struct Study<'a> {
    space: &'a Space<'a>,
    cost: &'a Formula,
    requirements: &'a mut [Requirement],
    last: Option<Design>,
    best: Option<Design>,
    /// The error of the last design that could not be analysed.
    error: Option<Error>,
}

impl<'a> Study<'a> {
    /// The best design found. Each of the `requirements` must have a target.
    pub(super) fn run(
        space: &'a Space,
        cost: &'a Formula,
        requirements: &'a mut [Requirement],
    ) -> Result<Outcome, Error> {
        let mut study = Self { space, cost, requirements, last: None, best: None, error: None };
        study.optimise();
        // An error at some designs matters only if none could be analysed.
        if let Some(error) = study.error.filter(|error| study.best.is_none() || error.is_external()) {
            return Err(error);
        }
        let best = study
            .best
            .ok_or_else(|| Error::NotOptimal { at: Box::new(space.params_at(&space.present())) })?;
        Ok(Outcome { is_optimal: best.is_optimal(), y: best.y, readings: best.readings })
    }

    /// Runs SLSQP from several starts. What it finds is in `best`.
    fn optimise(&mut self) {
        let n = self.space.places.len();
        self.run_slsqp(&self.space.present(), 1.0);
        self.run_slsqp(&vec![0.5; n], 1.0);
        for share in SPARE_STARTS {
            if !self.has_optimum() {
                self.run_slsqp(&vec![share; n], 1.0);
            }
        }
        // Where a limit is wavy, a long step lands in another trough, so short ones follow.
        let mut reach = 1.0;
        for _ in 0..MAX_RESTARTS {
            let Some(from) = self.best.as_ref().map(|best| best.y.clone()) else { break };
            self.run_slsqp(&from, reach);
            if self.best.as_ref().is_some_and(|best| distance(&from, &best.y) < SHRINK * reach) {
                reach *= SHRINK;
            }
            if reach < LEAST_REACH || self.has_optimum() {
                break;
            }
        }
    }

    fn has_optimum(&self) -> bool {
        self.best.as_ref().is_some_and(Design::is_optimal)
    }

    /// One run, which moves no scaled parameter further than `reach`.
    fn run_slsqp(&mut self, start: &[f64], reach: f64) {
        let limits = self.requirements.len();
        let study = &RefCell::new(self);
        let objective = |y: &[f64], gradient: Option<&mut [f64]>, (): &mut ()| {
            let mut study = study.borrow_mut();
            hand_over(study.at(y).map(|design| (1.0 / design.cost_scale, &design.cost)), gradient)
        };
        // The crate keeps its constraints at or below zero.
        let constraint = |k: usize| {
            move |y: &[f64], gradient: Option<&mut [f64]>, (): &mut ()| {
                let mut study = study.borrow_mut();
                hand_over(study.at(y).map(|design| (-1.0, &design.margins[k])), gradient)
            }
        };
        let constraints: Vec<_> = (0..limits).map(constraint).collect();
        let bounds: Vec<_> = start.iter().map(|y| ((y - reach).max(0.0), (y + reach).min(1.0))).collect();
        let tolerances =
            slsqp::StopTols { xtol_abs: vec![STEP_TOLERANCE; start.len()], ..Default::default() };
        // However it ends, the best design has been kept, and is judged on its own.
        let _ = slsqp::minimize(objective, start, &bounds, &constraints, (), MAX_DESIGNS, Some(tolerances));
    }

    /// The design at y, computed once for the cost and all the constraints. `None` if it cannot be analysed.
    fn at(&mut self, y: &[f64]) -> Option<&Design> {
        let is_known = self.last.as_ref().is_some_and(|last| last.y == y);
        if is_known || self.error.as_ref().is_some_and(Error::is_external) {
            return self.last.as_ref();
        }
        self.last = None;
        match self.analyse(y) {
            Ok(design) => {
                if self.best.as_ref().is_none_or(|best| design.is_better_than(best)) {
                    self.best = Some(design.clone());
                }
                self.last = Some(design);
            }
            Err(error) => self.error = Some(error),
        }
        self.last.as_ref()
    }

    fn analyse(&mut self, y: &[f64]) -> Result<Design, Error> {
        let cost = self.space.cost_at(self.cost, y)?;
        let cost_scale = match &self.best {
            Some(best) => best.cost_scale,
            None => norm(&cost.gradient).max(LEAST_SCALE_SHARE * cost.value.abs()).max(LEAST_SCALE),
        };

        let mut margins = Vec::new();
        let mut readings = Vec::new();
        for requirement in self.requirements.iter_mut() {
            let design = self.space.problem_at(&requirement.problem, y)?;
            let reading = requirement.read(&design)?;
            let beta = requirement.linearise(&design, &reading, self.space)?;
            margins.push(Linearised { value: -requirement.shortfall(beta.value), ..beta });
            readings.push(reading);
        }
        Ok(Design { y: y.to_vec(), cost, cost_scale, margins, readings })
    }
}

/// Gives SLSQP a multiple of a function's value, and of its gradient if that is asked for.
pub(super) fn hand_over(function: Option<(f64, &Linearised)>, gradient: Option<&mut [f64]>) -> f64 {
    let gradient = gradient.unwrap_or_default();
    let Some((factor, function)) = function else {
        gradient.fill(0.0);
        return VERY_BAD;
    };
    for (out, slope) in gradient.iter_mut().zip(&function.gradient) {
        *out = factor * slope;
    }
    factor * function.value
}
