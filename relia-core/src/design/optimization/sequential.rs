//! The optimiser for a β that is slow to find, or has noise. It steps to the best design of a quadratic model within a box, and
//! lets the box grow or shrink by how well the model has done.

use super::design::Outcome;
use super::requirement::{Reading, Requirement};
use super::space::Space;
use super::subproblem::{Costs, Quadratic, Subproblem};
use crate::error::Error;
use crate::numeric::dense::{dot, norm};
use crate::problem::Problem;
use crate::warning::Warning;

/// The most designs that are tried from one start. A study takes some five to twenty.
const MAX_DESIGNS: usize = 80;
/// A parameter's unit is the change that moves some β by this much, and at most the next share of its bounds.
const UNIT_CHANGE: f64 = 0.5;
const LONGEST_UNIT: f64 = 0.25;
/// The box reaches one unit to each side at first, and from the first to the second of these later.
const BOX_SIZES: (f64, f64) = (1e-7, 4.0);
/// It grows by this factor after a step to its edge, and is cut to the next share of a step that went wrong.
const GROWTH: f64 = 2.0;
const CUT: f64 = 0.3;
/// A step is at the edge of the box beyond this share of its reach.
const EDGE: f64 = 0.99;
/// A step went wrong if β fell short of its model by this share of its first-order change, beyond the next amount and the noise.
const MISS_SHARE: f64 = 0.3;
const HARMLESS_MISS: f64 = 0.01;
const MISS_IN_ERRORS: f64 = 3.0;
/// A β that is this far above its target does not matter, unless its pf is in the cost.
const SPARE_MARGIN: f64 = 1.0;
/// A step that gains less than the cost of this many standard errors of β is the last.
const LAST_GAIN_IN_ERRORS: f64 = 0.5;
/// The most times that the assessment of a design may send the optimiser on.
const MAX_RECHECKS: usize = 3;

pub(super) struct Sequence<'a> {
    pub(super) space: &'a Space<'a>,
    pub(super) costs: &'a Costs,
    /// The whole system's is the last, if it has one.
    pub(super) requirements: &'a mut [Requirement],
}

/// The present design.
struct State {
    y: Vec<f64>,
    readings: Vec<Reading>,
    models: Vec<Quadratic>,
}

impl Sequence<'_> {
    /// Goes from `start` to a local minimum, and runs each method on that design itself.
    pub(super) fn run(&mut self, start: &[f64]) -> Result<Outcome, Error> {
        let mut y = start.to_vec();
        let mut rechecks = 0;
        loop {
            let mut state = self.begin(&y)?;
            let is_optimal = self.descend(&mut state)?;
            let is_confirmed = self.confirm(&mut state, rechecks == MAX_RECHECKS)?;
            if is_confirmed || rechecks == MAX_RECHECKS {
                return Ok(Outcome { y: state.y, readings: state.readings, is_optimal });
            }
            (y, rechecks) = (state.y, rechecks + 1);
        }
    }

    fn designs(&self, y: &[f64]) -> Result<Vec<Problem>, Error> {
        self.requirements.iter().map(|own| self.space.problem_at(&own.problem, y)).collect()
    }

    fn read(&mut self, y: &[f64]) -> Result<Vec<Reading>, Error> {
        let designs = self.designs(y)?;
        self.requirements.iter_mut().zip(&designs).map(|(own, design)| own.read(design)).collect()
    }

    fn linearise(&mut self, y: &[f64], readings: &[Reading]) -> Result<Vec<Quadratic>, Error> {
        let designs = self.designs(y)?;
        let each = self.requirements.iter_mut().zip(&designs).zip(readings);
        each.map(|((own, design), reading)| own.linearise(design, reading, self.space).map(Quadratic::flat))
            .collect()
    }

    fn begin(&mut self, y: &[f64]) -> Result<State, Error> {
        let readings = self.read(y)?;
        Ok(State { y: y.to_vec(), models: self.linearise(y, &readings)?, readings })
    }

    /// Returns whether it ended at a minimum, which may be one of the shortfall.
    fn descend(&mut self, state: &mut State) -> Result<bool, Error> {
        let mut size: f64 = 1.0;
        let mut last_step = vec![0.0; state.y.len()];
        for _ in 0..MAX_DESIGNS {
            let units = self.units(state);
            let Proposal { y, step, length, gain } = self.propose(state, &units, size)?;
            if length * size < BOX_SIZES.0 {
                return Ok(true);
            }
            let readings = match self.read(&y) {
                Err(error) if error.is_external() => return Err(error),
                Ok(readings) if !self.went_wrong(state, &step, &readings) => readings,
                _ => {
                    size *= CUT * length;
                    continue;
                }
            };
            let in_units: Vec<f64> = step.iter().zip(&units).map(|(step, unit)| step / unit).collect();
            let has_turned = dot(&in_units, &last_step) < 0.0;
            let is_last = gain.abs() <= self.least_gain(&readings) && (has_turned || length < EDGE);
            (state.y, state.readings) = (y, readings);
            if is_last && self.is_feasible(state) {
                return Ok(true);
            }
            self.learn(state, &step, &units, norm(&in_units))?;
            if has_turned {
                size *= length / GROWTH;
            } else if length >= EDGE {
                size = (GROWTH * size).min(BOX_SIZES.1);
            }
            last_step = in_units;
        }
        Ok(false)
    }

    /// The β above which a requirement has no bearing on the design.
    fn ceiling(&self, k: usize) -> f64 {
        let own = &self.requirements[k];
        let is_in_cost = own.limit.is_none() && self.costs.of_failure.is_some();
        own.target.filter(|_| !is_in_cost).map_or(f64::INFINITY, |target| target + SPARE_MARGIN)
    }

    fn units(&self, state: &State) -> Vec<f64> {
        let matters = |&(k, model): &(usize, &Quadratic)| model.beta.value < self.ceiling(k);
        let steepest = |i: usize| {
            state
                .models
                .iter()
                .enumerate()
                .filter(matters)
                .map(|(_, model)| model.beta.gradient[i].abs())
                .fold(0.0, f64::max)
        };
        (0..state.y.len()).map(|i| LONGEST_UNIT.min(UNIT_CHANGE / steepest(i))).collect()
    }

    /// What it costs to raise β by 1, or what that saves of the cost of failure if that is more.
    fn price(&self, state: &State, units: &[f64]) -> Result<f64, Error> {
        let direct = self.space.cost_at(&self.costs.direct, &state.y)?;
        let total = self.costs.total(self.space, &state.y, &state.models[state.models.len() - 1].beta)?;
        let change = |gradient: &[f64]| {
            norm(
                &gradient
                    .iter()
                    .zip(units)
                    .map(|(slope, unit)| slope * unit / UNIT_CHANGE)
                    .collect::<Vec<_>>(),
            )
        };
        let prices = [change(&direct.gradient).max(change(&total.gradient)), direct.value.abs()];
        Ok(prices.into_iter().find(|own| own.is_normal()).unwrap_or(1.0))
    }

    fn propose(&self, state: &State, units: &[f64], size: f64) -> Result<Proposal, Error> {
        let price = self.price(state, units)?;
        let subproblem = Subproblem {
            space: self.space,
            costs: self.costs,
            y: &state.y,
            reach: units.iter().map(|unit| size * unit).collect(),
            betas: state.models.iter().zip(self.requirements.iter().map(|own| own.target)).collect(),
            cost_scale: price * size,
        };
        let shares = subproblem.solve();
        let cost = |shares: &[f64]| subproblem.cost(shares).map_or(f64::NAN, |own| own.value * size);
        Ok(Proposal {
            y: subproblem.design(&shares),
            step: subproblem.step(&shares),
            length: shares.iter().fold(0.0, |most, share| share.abs().max(most)),
            gain: cost(&vec![0.0; shares.len()]) - cost(&shares),
        })
    }

    fn went_wrong(&self, state: &State, step: &[f64], readings: &[Reading]) -> bool {
        state.models.iter().zip(readings).enumerate().any(|(k, (model, reading))| {
            let miss = model.at(step).value.min(self.ceiling(k)) - reading.estimate.beta;
            let change: f64 =
                model.beta.gradient.iter().zip(step).map(|(slope, step)| (slope * step).abs()).sum();
            miss > MISS_SHARE * change + HARMLESS_MISS + MISS_IN_ERRORS * reading.estimate.error()
        })
    }

    /// The gain, in β, below which a step is lost in the noise.
    fn least_gain(&self, readings: &[Reading]) -> f64 {
        let active = readings.iter().enumerate().filter(|(k, own)| own.estimate.beta < self.ceiling(*k));
        active.map(|(_, own)| own.slack.max(LAST_GAIN_IN_ERRORS * own.estimate.error())).fold(0.0, f64::max)
    }

    fn is_feasible(&self, state: &State) -> bool {
        self.requirements
            .iter()
            .zip(&state.readings)
            .all(|(own, reading)| own.shortfall(reading.estimate.beta) <= reading.slack)
    }

    /// Takes the gradients at the new design, which a `step` of this `length` in units has reached.
    fn learn(&mut self, state: &mut State, step: &[f64], units: &[f64], length: f64) -> Result<(), Error> {
        let fresh = self.linearise(&state.y, &state.readings)?;
        for (k, (model, new)) in state.models.iter_mut().zip(fresh).enumerate() {
            let own = &self.requirements[k];
            // Over less than the step of their differences, two gradients differ mostly by noise.
            let is_clear = !own.solver.method.has_noise()
                || length * UNIT_CHANGE >= own.solver.wanted_change(&own.problem);
            let has_slopes = norm(&model.beta.gradient) > 0.0 && norm(&new.beta.gradient) > 0.0;
            if !has_slopes {
                *model = new;
                continue;
            }
            if is_clear {
                model.learn(step, &new.beta.gradient, units);
            }
            model.beta = new.beta;
        }
        Ok(())
    }

    /// Runs the method on the design, wherever common samples have stood in for it. Returns whether it agrees with them.
    fn confirm(&mut self, state: &mut State, is_last: bool) -> Result<bool, Error> {
        let mut is_confirmed = true;
        for (k, design) in self.designs(&state.y)?.iter().enumerate() {
            let (ceiling, reading) = (self.ceiling(k), &mut state.readings[k]);
            if reading.solution.is_some() || reading.is_unbounded {
                continue;
            }
            let solver = &mut self.requirements[k].solver;
            let solution = reading.solution.insert(solver.solve(design)?);
            if !solution.estimate().agrees_with(&reading.estimate) {
                reading.estimate = solution.estimate();
                solver.samples = None;
                is_confirmed &= solution.beta() >= ceiling;
                solution.warnings_mut().extend(is_last.then_some(Warning::Unconfirmed));
            }
        }
        Ok(is_confirmed)
    }
}

/// The best design of the model.
struct Proposal {
    y: Vec<f64>,
    step: Vec<f64>,
    /// The greatest share of the box's reach that the step takes.
    length: f64,
    /// What it is expected to save, over the cost of raising β by 1.
    gain: f64,
}
