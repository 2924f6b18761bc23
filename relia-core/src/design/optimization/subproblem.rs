//! One step of the sequential optimiser: the cheapest design within a box, with each β replaced by a quadratic.

use super::space::{Linearised, Space};
use super::study::hand_over;
use crate::error::Error;
use crate::model::Formula;
use crate::numeric::dense::{add_scaled, dot, scaled};
use crate::numeric::normal;

/// The most values in one run of SLSQP, and the step at which it ends, as a share of the box.
const MAX_VALUES: usize = 200;
const STEP_TOLERANCE: f64 = 1e-12;
/// How far SLSQP may end from a constraint, in β. It is a tenth of the least slack of any method.
const VIOLATION: f64 = 1e-7;

/// What is minimised: the cost, and any cost of failure times the system's pf.
pub(super) struct Costs {
    pub(super) direct: Formula,
    pub(super) of_failure: Option<Formula>,
}

impl Costs {
    /// The whole at y, given the system's β there.
    pub(super) fn total(&self, space: &Space, y: &[f64], beta: &Linearised) -> Result<Linearised, Error> {
        let mut total = space.cost_at(&self.direct, y)?;
        if let Some(formula) = &self.of_failure {
            let (loss, pf) = (space.cost_at(formula, y)?, normal::cdf(-beta.value));
            total.value += pf * loss.value;
            add_scaled(&mut total.gradient, pf, &loss.gradient);
            add_scaled(&mut total.gradient, -normal::pdf(beta.value) * loss.value, &beta.gradient);
        }
        Ok(total)
    }
}

/// One β near the present design.
pub(super) struct Quadratic {
    pub(super) beta: Linearised,
    /// By rows. It is learnt from the gradients of the designs so far.
    pub(super) hessian: Vec<Vec<f64>>,
}

impl Quadratic {
    pub(super) fn flat(beta: Linearised) -> Self {
        Self { hessian: vec![vec![0.0; beta.gradient.len()]; beta.gradient.len()], beta }
    }

    pub(super) fn at(&self, step: &[f64]) -> Linearised {
        let mut gradient: Vec<f64> = self.hessian.iter().map(|row| dot(row, step)).collect();
        let value = self.beta.value + dot(&self.beta.gradient, step) + 0.5 * dot(&gradient, step);
        add_scaled(&mut gradient, 1.0, &self.beta.gradient);
        Linearised { value, gradient }
    }

    /// Powell's symmetric Broyden update: the least change, with each axis measured in its `units`, that gives the `gradient` found
    /// after this step. It needs no curvature of one sign, and β has none.
    pub(super) fn learn(&mut self, step: &[f64], gradient: &[f64], units: &[f64]) {
        let mut surprise = gradient.to_vec();
        add_scaled(&mut surprise, -1.0, &self.at(step).gradient);
        let weighted: Vec<f64> = step.iter().zip(units).map(|(step, unit)| step / (unit * unit)).collect();
        let along = scaled(&weighted, dot(&weighted, step).recip());
        let overlap = dot(&surprise, step);
        for (i, row) in self.hessian.iter_mut().enumerate() {
            add_scaled(row, surprise[i] - overlap * along[i], &along);
            add_scaled(row, along[i], &surprise);
        }
    }
}

pub(super) struct Subproblem<'a> {
    pub(super) space: &'a Space<'a>,
    pub(super) costs: &'a Costs,
    /// The present design, and how far each coordinate may move from it.
    pub(super) y: &'a [f64],
    pub(super) reach: Vec<f64>,
    /// Each with its target. The system's is the last.
    pub(super) betas: Vec<(&'a Quadratic, Option<f64>)>,
    /// A typical change of the cost within the box.
    pub(super) cost_scale: f64,
}

impl Subproblem<'_> {
    /// The step, as shares of the reach. If the targets cannot be met within the box, it comes as near to them as it can.
    pub(super) fn solve(&self) -> Vec<f64> {
        let nearest =
            self.minimise(vec![0.0; self.y.len()], |shares| Some(self.squared_shortfall(shares)), &[]);
        let within_reach = |(k, own): (usize, &(&Quadratic, Option<f64>))| {
            Some((k, own.1?.min(self.beta(k, &nearest).value)))
        };
        let floors: Vec<(usize, f64)> = self.betas.iter().enumerate().filter_map(within_reach).collect();
        self.minimise(nearest, |shares| self.cost(shares), &floors)
    }

    pub(super) fn step(&self, shares: &[f64]) -> Vec<f64> {
        shares.iter().zip(&self.reach).map(|(share, reach)| share * reach).collect()
    }

    pub(super) fn design(&self, shares: &[f64]) -> Vec<f64> {
        self.step(shares).iter().zip(self.y).map(|(step, y)| (y + step).clamp(0.0, 1.0)).collect()
    }

    /// The total cost over its scale; `None` where it has no value.
    pub(super) fn cost(&self, shares: &[f64]) -> Option<Linearised> {
        let beta = self.betas.last()?.0.at(&self.step(shares));
        let total = self.costs.total(self.space, &self.design(shares), &beta).ok()?;
        Some(Linearised {
            value: total.value / self.cost_scale,
            gradient: scaled(&self.step(&total.gradient), self.cost_scale.recip()),
        })
    }

    fn beta(&self, k: usize, shares: &[f64]) -> Linearised {
        let own = self.betas[k].0.at(&self.step(shares));
        Linearised { value: own.value, gradient: self.step(&own.gradient) }
    }

    fn squared_shortfall(&self, shares: &[f64]) -> Linearised {
        let mut sum = Linearised { value: 0.0, gradient: vec![0.0; shares.len()] };
        for (k, target) in self.betas.iter().enumerate().filter_map(|(k, own)| Some((k, own.1?))) {
            let beta = self.beta(k, shares);
            let shortfall = (target - beta.value).max(0.0);
            sum.value += shortfall * shortfall;
            add_scaled(&mut sum.gradient, -2.0 * shortfall, &beta.gradient);
        }
        sum
    }

    /// The best point that SLSQP tries, of those that keep each of these β above its floor. `start` is one.
    fn minimise(
        &self,
        start: Vec<f64>,
        objective: impl Fn(&[f64]) -> Option<Linearised>,
        floors: &[(usize, f64)],
    ) -> Vec<f64> {
        let best = std::cell::RefCell::new((f64::INFINITY, start.clone()));
        let watched = |shares: &[f64], gradient: Option<&mut [f64]>, (): &mut ()| {
            let own = objective(shares);
            let is_allowed = floors.iter().all(|&(k, floor)| self.beta(k, shares).value >= floor - VIOLATION);
            if let Some(own) = own.as_ref().filter(|own| is_allowed && own.value < best.borrow().0) {
                best.replace((own.value, shares.to_vec()));
            }
            hand_over(own.as_ref().map(|own| (1.0, own)), gradient)
        };
        let constraint = |&(k, floor): &(usize, f64)| {
            move |shares: &[f64], gradient: Option<&mut [f64]>, (): &mut ()| {
                floor + hand_over(Some((-1.0, &self.beta(k, shares))), gradient)
            }
        };
        let constraints: Vec<_> = floors.iter().map(constraint).collect();
        let within_bounds = |(y, reach): (&f64, &f64)| ((-y / reach).max(-1.0), ((1.0 - y) / reach).min(1.0));
        let bounds: Vec<_> = self.y.iter().zip(&self.reach).map(within_bounds).collect();
        let tolerances =
            slsqp::StopTols { xtol_abs: vec![STEP_TOLERANCE; start.len()], ..Default::default() };
        // However it ends, the best point has been kept.
        let _ = slsqp::minimize(watched, &start, &bounds, &constraints, (), MAX_VALUES, Some(tolerances));
        best.into_inner().1
    }
}
