//! One design situation of a calibration.

use crate::model::Formula;
use crate::problem::Problem;

/// One case that a code must serve, for a [`Calibration`](crate::Calibration): a problem, the rule that sizes it, and a weight.
#[derive(Clone, Debug)]
#[must_use]
pub struct Situation {
    pub(super) problem: Problem,
    pub(super) name: Option<String>,
    pub(super) weight: f64,
    /// Each with the parameter that it sets.
    pub(super) rules: Vec<(String, Formula)>,
}

impl Situation {
    /// With a weight of 1. It needs a [`rule`](Self::rule), unless the problem has the factors as its own parameters.
    pub fn new(problem: Problem) -> Self {
        Self { problem, name: None, weight: 1.0, rules: Vec::new() }
    }

    /// Sets a parameter of the problem, such as a member's size, by a `limit_state!` formula of the factors and of the problem's
    /// other parameters. It may take the `max` of several load combinations.
    pub fn rule(mut self, param: impl Into<String>, formula: impl Into<Formula>) -> Self {
        self.rules.push((param.into(), formula.into()));
        self
    }

    /// How often the situation is met, or how much it matters, in any unit. With a weight of zero it is only reported.
    pub fn weight(mut self, weight: f64) -> Self {
        self.weight = weight;
        self
    }

    /// Its name in tables and messages. By default that is its place in the list, from 0.
    pub fn name(mut self, name: impl Into<String>) -> Self {
        self.name = Some(name.into());
        self
    }
}
