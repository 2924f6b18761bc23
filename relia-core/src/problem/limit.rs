//! A named limit state of either kind.

use super::BlackBox;
use crate::error::Error;
use crate::model::{Formula, Model, Scope};
use crate::named::Named;
use crate::trace::Real;
use relia_rules::{Fault, Range};
use std::sync::Arc;

/// A `limit_state!` or a [`BlackBox`] with a name: one member of a system. Converted without a name, it is `g`.
#[derive(Clone)]
pub struct Limit {
    pub(crate) name: String,
    /// For a black box, only the names and slots of its inputs.
    pub(crate) formula: Formula,
    pub(crate) black_box: Option<BlackBox>,
    pub(super) ignored: Vec<String>,
}

impl Limit {
    /// Names a limit state.
    pub fn new(name: impl Into<String>, g: impl Into<Limit>) -> Self {
        Self { name: name.into(), ..g.into() }
    }

    pub(super) fn bind(&mut self, scope: &Scope) -> Result<(), Fault> {
        if let Some(black_box) = &self.black_box {
            Range::Between(1e-8, 0.5).check("step", black_box.step)?;
            Scope::new(&black_box.names)?;
        }
        self.formula.bind(scope)
    }

    /// The variables and parameters that the limit really uses.
    pub(super) fn used(&self) -> impl Iterator<Item = usize> {
        let inputs = self.formula.slots.iter().zip(&self.formula.names);
        inputs.filter(|(_, name)| !self.ignored.contains(name)).map(|(&slot, _)| slot)
    }

    /// A black box's value, or its gradient in its own inputs, at the variables `x` and the parameters after them.
    /// `calls` counts the calls that were really made.
    pub(crate) fn ask(
        &self,
        model: &Model,
        values: &[f64],
        question: Question,
        calls: &mut u64,
    ) -> Result<Vec<f64>, Error> {
        let function = self
            .black_box
            .as_ref()
            .and_then(|b| if question == Question::Gradient { b.gradient.as_ref() } else { Some(&b.value) });
        let inputs: Vec<f64> = self.formula.slots.iter().map(|&slot| values[slot]).collect();
        let Some(function) = function else { return Ok(vec![f64::NAN; inputs.len().max(1)]) };
        let (answer, called) = function.call(&inputs, question == Question::Sample);
        *calls += u64::from(called);
        answer.map_err(|source| {
            let point = Named::new(model.variable_names(), values[..model.names().len()].iter().copied());
            Error::BlackBox { limit: self.name.clone(), point: Box::new(point), source }
        })
    }

    /// The step of a black box's differences.
    pub(crate) fn step(&self) -> Option<f64> {
        self.black_box.as_ref().map(|black_box| black_box.step)
    }

    pub(crate) fn has_own_gradient(&self) -> bool {
        self.black_box.as_ref().is_some_and(|black_box| black_box.gradient.is_some())
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Question {
    Value,
    /// A value at a random point, which is unlikely to be wanted again.
    Sample,
    Gradient,
}

impl From<Formula> for Limit {
    fn from(formula: Formula) -> Self {
        Self { name: "g".into(), formula, black_box: None, ignored: Vec::new() }
    }
}

impl From<BlackBox> for Limit {
    fn from(black_box: BlackBox) -> Self {
        let formula = Formula::new(
            black_box.names.clone(),
            &format!("{black_box:?}"),
            Arc::new(|_| Real::constant(f64::NAN)),
        );
        Self { black_box: Some(black_box), ..formula.into() }
    }
}

impl std::fmt::Debug for Limit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "limit {} = {}", self.name, self.formula.source)
    }
}
