//! The parameters that an optimisation varies. Each is scaled to run from 0 to 1 between its bounds, and y holds them all.

use crate::error::{About, Error};
use crate::model::{Formula, Scope};
use crate::named::{Named, position};
use crate::problem::Problem;
use relia_rules::{Fault, Range};

/// A parameter that may vary.
#[derive(Clone, Debug)]
pub(super) struct Varied {
    pub(super) name: String,
    pub(super) lower: f64,
    pub(super) upper: f64,
}

impl Varied {
    fn width(&self) -> f64 {
        self.upper - self.lower
    }

    fn value(&self, y: f64) -> f64 {
        (self.lower + y * self.width()).clamp(self.lower, self.upper)
    }
}

/// A value, with its gradient in y.
#[derive(Clone)]
pub(super) struct Linearised {
    pub(super) value: f64,
    pub(super) gradient: Vec<f64>,
}

pub(super) struct Space<'a> {
    pub(super) varied: &'a [Varied],
    /// Where each stands among the model's parameters.
    pub(super) places: Vec<usize>,
    /// The model's parameters as they were given.
    params: &'a Named,
}

impl<'a> Space<'a> {
    pub(super) fn new(varied: &'a [Varied], problem: &'a Problem) -> Result<Self, Fault> {
        Scope::new(varied.iter().map(|varied| &varied.name))?;
        let mut places = Vec::new();
        for Varied { name, lower, upper } in varied {
            relia_rules::check_order(*lower, *upper)?;
            Range::Finite.check("the width of the bounds", upper - lower)?;
            places.push(problem.design_param(name)?);
        }
        if places.is_empty() {
            return Err(Fault::missing("a parameter to vary", "call `vary`"));
        }
        Ok(Self { varied, places, params: problem.model().params() })
    }

    /// A formula of the parameters, with the places of its inputs.
    pub(super) fn bound(&self, formula: &Formula) -> Result<Formula, Fault> {
        let place = |name: &String| position("parameter", name, self.params.names());
        Ok(Formula { slots: formula.names.iter().map(place).collect::<Result<_, _>>()?, ..formula.clone() })
    }

    /// The parameters' own values, within the bounds.
    pub(super) fn present(&self) -> Vec<f64> {
        let own = |(varied, &k): (&Varied, &usize)| {
            ((self.params[k] - varied.lower) / varied.width()).clamp(0.0, 1.0)
        };
        self.varied.iter().zip(&self.places).map(own).collect()
    }

    pub(super) fn params_at(&self, y: &[f64]) -> Named {
        let values = self.varied.iter().zip(y).map(|(varied, &y)| varied.value(y));
        self.places.iter().zip(values).fold(self.params.clone(), |params, (&k, value)| params.with(k, value))
    }

    pub(super) fn problem_at(&self, problem: &Problem, y: &[f64]) -> Result<Problem, Error> {
        let set = |problem: Problem, (varied, &y): (&Varied, &f64)| {
            problem.with_param(&varied.name, varied.value(y))
        };
        self.varied.iter().zip(y).try_fold(problem.clone(), set)
    }

    /// From the `slopes` in the varied parameters themselves.
    pub(super) fn linearised(&self, value: f64, slopes: &[f64]) -> Linearised {
        Linearised {
            value,
            gradient: slopes.iter().zip(self.varied).map(|(slope, varied)| slope * varied.width()).collect(),
        }
    }

    /// A cost at y, which must be finite. Its formula has been [`bound`](Self::bound).
    pub(super) fn cost_at(&self, formula: &Formula, y: &[f64]) -> Result<Linearised, Error> {
        let (value, gradient) = formula.with_gradient(&self.params_at(y));
        let cost = self.linearised(value, &self.places.iter().map(|&k| gradient[k]).collect::<Vec<_>>());
        for &number in cost.gradient.iter().chain([&cost.value]) {
            Range::Finite.check("the cost, or its slope", number).about("Optimization")?;
        }
        Ok(cost)
    }
}
