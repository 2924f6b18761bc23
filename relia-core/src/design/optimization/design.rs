//! One design that an optimisation has tried, and whether it is a minimum.

use super::requirement::Reading;
use super::space::Linearised;
use crate::design::solution::Solution;
use crate::numeric::dense::{dot, normalize, scaled};
use crate::numeric::least_distance::{HalfSpace, nearest};

/// How far below its target a β may end.
const SLACK: f64 = 1e-6;
/// A limit holds the design back if its β is within this of its target.
const ACTIVE_MARGIN: f64 = 1e-3;
/// A bound holds it back if the parameter is within this share of the bounds' width from it.
const ACTIVE_BOUND: f64 = 1e-5;
/// Two design points tie if their β differ by less than this.
const TIE: f64 = 1e-3;
/// The cost is flat if it would change by less than this share of itself across the bounds.
const FLAT_COST: f64 = 1e-4;
/// A cost near zero is judged as if it were this share of its typical change.
const LEAST_COST: f64 = 1e-2;
/// The design is stationary if no allowed direction lowers the cost at over a hundredth of the steepest rate. This is
/// the squared length that a step of unit gain then has.
const STATIONARY: f64 = 1e4;

/// Where an optimiser ended.
pub(super) struct Outcome {
    pub(super) y: Vec<f64>,
    /// One for each requirement.
    pub(super) readings: Vec<Reading>,
    pub(super) is_optimal: bool,
}

#[derive(Clone)]
pub(super) struct Design {
    /// The varied parameters, each scaled to run from 0 to 1 between its bounds.
    pub(super) y: Vec<f64>,
    pub(super) cost: Linearised,
    /// A typical change of the cost across the bounds.
    pub(super) cost_scale: f64,
    /// β less its target, for each limit.
    pub(super) margins: Vec<Linearised>,
    pub(super) readings: Vec<Reading>,
}

impl Design {
    /// The limit that is furthest below its target, if any is.
    fn worst_limit(&self) -> Option<usize> {
        let short = (0..self.margins.len()).filter(|&k| self.margins[k].value < -SLACK);
        short.min_by(|&a, &b| self.margins[a].value.total_cmp(&self.margins[b].value))
    }

    /// Feasible designs come first, by cost; and then the others, by their shortfall.
    pub(super) fn is_better_than(&self, other: &Self) -> bool {
        let shortfall = |design: &Self| design.worst_limit().map_or(0.0, |k| -design.margins[k].value);
        (shortfall(self), self.cost.value) < (shortfall(other), other.cost.value)
    }

    /// Whether it is feasible, and no small step lowers the cost and keeps it so.
    pub(super) fn is_optimal(&self) -> bool {
        self.worst_limit().is_none() && (self.cost_is_flat() || self.has_tied_modes() || self.is_stationary())
    }

    fn cost_is_flat(&self) -> bool {
        let size = self.cost.value.abs().max(LEAST_COST * self.cost_scale);
        dot(&self.cost.gradient, &self.cost.gradient).sqrt() <= FLAT_COST * size
    }

    /// Where design points tie, β has a kink, and one side's gradient cannot show the minimum.
    fn has_tied_modes(&self) -> bool {
        self.readings.iter().flat_map(|own| &own.solution).any(|Solution { form, .. }| {
            form.design_points().get(1).is_some_and(|second| second.beta() - form.beta() < TIE)
        })
    }

    /// The Karush–Kuhn–Tucker conditions: the shortest step that keeps the active constraints, and lowers the cost by
    /// one unit, is very long or does not exist.
    fn is_stationary(&self) -> bool {
        let side = |mut normal: Vec<f64>, offset: f64| {
            (normalize(&mut normal) > 0.0).then_some(HalfSpace { normal, offset })
        };
        let active = self.margins.iter().filter(|margin| margin.value < ACTIVE_MARGIN);
        let mut sides: Vec<_> = active.filter_map(|margin| side(margin.gradient.clone(), 0.0)).collect();
        for (k, &y) in self.y.iter().enumerate() {
            if (y - 0.5).abs() > 0.5 - ACTIVE_BOUND {
                let mut inwards = vec![0.0; self.y.len()];
                inwards[k] = 0.5 - y;
                sides.extend(side(inwards, 0.0));
            }
        }
        sides.extend(side(scaled(&self.cost.gradient, -1.0), 1.0));
        nearest(&sides, self.y.len()).is_none_or(|step| dot(&step.point, &step.point) > STATIONARY)
    }
}
