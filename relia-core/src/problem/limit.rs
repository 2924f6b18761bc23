//! A named limit state, bound to the variables and parameters of a model.

use super::composed::{Argument, Call, Composed};
use super::evaluator::{Batch, Evaluator, Request};
use super::traced::{Differenced, Traced};
use super::{BlackBox, Facts, Learnt};
use crate::description::Description;
use crate::error::{About, Error};
use crate::external::{Account, Purpose, Runner, Stop};
use crate::model::{Formula, Model, Scope};
use crate::named::Named;
use crate::trace::{self, Body, Real};
use crate::warning::Warning;
use relia_rules::Fault;
use smallvec::SmallVec;
use std::sync::Arc;

/// A `limit_state!` or a [`BlackBox`] with a name: one member of a system. Converted without a name, it is `g`.
#[derive(Clone)]
pub struct Limit {
    pub(crate) name: String,
    /// g as the user typed it, or a description of it.
    pub(crate) source: String,
    pub(crate) description: Option<Description>,
    inputs: Vec<String>,
    /// Where each input stands among the model's variables and parameters, once bound.
    pub(super) slots: Vec<usize>,
    /// Inputs that are listed, but that g is known not to use.
    pub(super) ignored: Vec<String>,
    /// What the check of its formulas found, once bound.
    pub(super) doubts: Vec<Warning>,
    evaluator: Arc<dyn Evaluator>,
    /// Whether it calls an external model.
    pub(super) is_external: bool,
    /// The account of the analysis that it is in, if it does.
    account: Option<Arc<Account>>,
}

impl Limit {
    /// Names a limit state.
    pub fn new(name: impl Into<String>, g: impl Into<Limit>) -> Self {
        Self { name: name.into(), ..g.into() }
    }

    /// Says what the limit stands for, as a doc comment does in `problem!`. The unit of g goes last, in brackets.
    #[must_use]
    pub fn describe(self, text: &str) -> Self {
        Self { description: Some(Description::new(text)), ..self }
    }

    /// Lets the formula take the outputs of this model, by their names. It is the `external` statement, for a problem
    /// that is built at run time. One call of the model serves every limit that uses it, or a clone of it.
    ///
    /// ```
    /// use relia::prelude::*;
    ///
    /// let bar = BlackBox::with_outputs(["P"], ["stress", "stretch"], |x| Ok::<_, String>([2.0*x[0], 0.01*x[0]]));
    /// let model = Model::builder().variable("P", Normal::new(100.0, 15.0)?).variable("fy", Normal::new(350.0, 40.0)?);
    /// let yielding = Limit::new("yielding", limit_state!(fy - stress)).using(&bar);
    /// assert!((Form::new().run(&Problem::new(model.build()?, yielding)?)?.beta() - 3.0).abs() < 1e-6);
    /// # Ok::<(), relia::Error>(())
    /// ```
    #[must_use]
    pub fn using(self, model: &BlackBox) -> Self {
        self.calling(&Call::of(model))
    }

    /// The same, for a model whose inputs and outputs may go by other names.
    pub(crate) fn calling(self, call: &Call) -> Self {
        let (body, names, mut calls) = match (self.evaluator.composed(), self.evaluator.body()) {
            (Some(own), _) => (own.body.clone(), own.names.clone(), own.calls.clone()),
            (None, Some(body)) => (body.clone(), self.inputs.clone(), Vec::new()),
            (None, None) => return self,
        };
        if !call.outputs.iter().any(|output| names.contains(output)) {
            return self;
        }
        calls.push(call.clone());
        let (composed, inputs) = Composed::new(body, names, calls);
        let source =
            format!("{}\nwith {} from {:?}", self.source, crate::text::list(&call.outputs), call.model);
        let is_argument = |name: &String| call.arguments.iter().any(|own| own.names().contains(name));
        let ignored = self.ignored.iter().filter(|name| !is_argument(name)).cloned().collect();
        Self { name: self.name, description: self.description, ignored, ..Self::of(inputs, source, composed) }
    }

    /// The limit `g` that an evaluator computes from these inputs.
    pub(crate) fn of(inputs: Vec<String>, source: String, evaluator: impl Evaluator + 'static) -> Self {
        Self {
            name: "g".into(),
            source,
            description: None,
            inputs,
            slots: Vec::new(),
            ignored: Vec::new(),
            doubts: Vec::new(),
            is_external: !evaluator.runners().is_empty(),
            evaluator: Arc::new(evaluator),
            account: None,
        }
    }

    pub(super) fn bind(&mut self, scope: &Scope) -> Result<(), Error> {
        let name = self.name.clone();
        self.bind_as(scope, format_args!("limit `{name}`"))
    }

    /// The same, with an error that names it as `subject`.
    pub(super) fn bind_as(&mut self, scope: &Scope, subject: std::fmt::Arguments) -> Result<(), Error> {
        if self.is_external {
            self.evaluator.check(&subject.to_string())?;
        }
        let mut outputs =
            self.composed().into_iter().flat_map(|own| &own.calls).flat_map(|call| &call.outputs);
        if let Some(name) = outputs.find(|name| scope.has(name)) {
            let fault = Fault::conflict(name, "the model's output of that name", "rename one of them");
            return Err(fault).about(subject);
        }
        self.slots = scope.slots(&self.inputs).about(subject)?;
        Ok(())
    }

    pub(crate) fn facts(&self) -> Facts {
        self.evaluator.facts()
    }

    pub(super) fn composed(&self) -> Option<&Composed> {
        self.evaluator.composed()
    }

    pub(super) fn learnt(&self) -> Option<&dyn Learnt> {
        self.evaluator.learnt()
    }

    /// The code of g, which is NaN everywhere if g is no formula.
    pub(super) fn code(&self) -> Arc<Body> {
        self.evaluator.body().cloned().unwrap_or_else(|| Arc::new(trace::linear(f64::NAN, Vec::new())))
    }

    /// The variables and parameters that go to an external model.
    pub(super) fn given_to_models(&self) -> impl Iterator<Item = usize> {
        let is_given =
            |place: usize| self.composed().map_or(self.is_external, |composed| composed.takes(place));
        self.slots.iter().enumerate().filter(move |&(place, _)| is_given(place)).map(|(_, &slot)| slot)
    }

    pub(super) fn runners(&self) -> Vec<&Arc<Runner>> {
        self.evaluator.runners()
    }

    /// For each call that a point takes, something that is equal where two limits share that call.
    pub(super) fn distinct_calls(&self) -> Vec<(*const Runner, Vec<String>)> {
        let Some(composed) = self.composed() else {
            return self
                .runners()
                .into_iter()
                .map(|runner| (Arc::as_ptr(runner), self.inputs.clone()))
                .collect();
        };
        let text = |argument: &Argument| match argument {
            Argument::Name(name) => name.clone(),
            Argument::Formula(formula) => formula.source.clone(),
        };
        let own = |call: &Call| (Arc::as_ptr(&call.model.runner), call.arguments.iter().map(text).collect());
        composed.calls.iter().map(own).collect()
    }

    /// Each model that it calls, with what that is given and the names of its outputs.
    pub(crate) fn models_called(&self) -> Vec<(&Runner, Vec<String>, &[String])> {
        let arguments = self.distinct_calls().into_iter().map(|own| own.1);
        match self.composed() {
            Some(own) => own
                .calls
                .iter()
                .zip(arguments)
                .map(|(call, given)| (&*call.model.runner, given, &call.outputs[..]))
                .collect(),
            None => {
                let outputs = std::slice::from_ref(&self.name);
                self.runners()
                    .into_iter()
                    .zip(arguments)
                    .take(1)
                    .map(|(runner, given)| (&**runner, given, outputs))
                    .collect()
            }
        }
    }

    pub(super) fn account(&self) -> Option<&Arc<Account>> {
        self.account.as_ref().filter(|account| account.is_open())
    }

    /// The limit for a part of the analysis under way that has a budget of its own, if it calls an external model.
    pub(crate) fn within(&self, budget: u64) -> Option<Self> {
        self.account().map(|account| self.charged_to(&account.part(budget)))
    }

    pub(super) fn charged_to(&self, account: &Arc<Account>) -> Self {
        Self { account: Some(account.clone()), ..self.clone() }
    }

    /// The variables and parameters that the limit really uses.
    pub(super) fn used(&self) -> impl Iterator<Item = usize> {
        let inputs = self.slots.iter().zip(&self.inputs);
        inputs.filter(|(_, name)| !self.ignored.contains(name)).map(|(&slot, _)| slot)
    }

    /// The code of g, if it is a formula.
    pub(super) fn body(&self) -> Option<BoundBody<'_>> {
        Some(BoundBody { code: self.evaluator.body()?, slots: &self.slots })
    }

    /// Stops trusting every copy of the formula but the plain one.
    pub(super) fn use_differences(&mut self) {
        if let Some(body) = self.evaluator.body() {
            self.evaluator = Arc::new(Differenced(body.clone()));
        }
    }

    /// g at each of the `points`, which hold the model's variables and then its parameters. `calls` grows by the
    /// evaluations that were not remembered.
    pub(crate) fn values(
        &self,
        model: &Model,
        points: &[Vec<f64>],
        request: Request,
        calls: &mut u64,
    ) -> Result<Vec<f64>, Error> {
        let values = self.ask(model, points, request, |own, batch| own.values(batch, calls))?;
        Ok(values.unwrap_or_else(|| vec![f64::NAN; points.len()]))
    }

    /// Puts a question about these `points` to the evaluator. `None` if this is a rehearsal, and some have not been run.
    pub(super) fn ask<T>(
        &self,
        model: &Model,
        points: &[Vec<f64>],
        request: Request,
        question: impl FnOnce(&dyn Evaluator, &Batch) -> Result<T, Stop>,
    ) -> Result<Option<T>, Error> {
        let mut batch = Batch::new(request, self.account().map(Arc::as_ref), self.slots.len());
        for point in points {
            batch.push(self.slots.iter().map(|&slot| point[slot]));
        }
        let error = match question(&*self.evaluator, &batch) {
            Ok(answer) => return Ok(Some(answer)),
            Err(Stop::NotRun) => return Ok(None),
            Err(Stop::Error(error)) => error,
            Err(Stop::Failed { index, cause }) => {
                let variables = &points[index][..model.names().len()];
                let point = Box::new(Named::new(model.variable_names(), variables.iter().copied()));
                Error::BlackBox {
                    limit: self.name.clone(),
                    point,
                    gives_outputs: self.composed().is_some(),
                    source: cause,
                }
            }
        };
        // A sampler gives up a unit that is over the budget, and goes on with the others.
        if request.purpose == Purpose::Sample && !matches!(error, Error::OverBudget { .. }) {
            self.account().inspect(|account| account.halt(&error));
        }
        Err(error)
    }

    /// A formula in the same inputs that has these slopes everywhere.
    pub(super) fn linear(&self, slopes: Vec<f64>) -> Self {
        let evaluator = Arc::new(Traced(Arc::new(trace::linear(0.0, slopes))));
        Self { evaluator, is_external: false, ..self.clone() }
    }
}

/// A limit's code, with the places of its inputs in the model.
#[derive(Clone, Copy)]
pub(super) struct BoundBody<'a> {
    pub(super) code: &'a Body,
    pub(super) slots: &'a [usize],
}

impl BoundBody<'_> {
    /// Its inputs, among the model's variables and then its parameters.
    #[inline]
    pub(super) fn inputs(self, values: &[Real]) -> SmallVec<[Real; 16]> {
        self.slots.iter().map(|&slot| values[slot]).collect()
    }

    /// g, given those variables and parameters.
    pub(super) fn recorded(self, values: &[Real]) -> Real {
        self.code.recorded(&self.inputs(values))
    }
}

impl From<Formula> for Limit {
    fn from(formula: Formula) -> Self {
        Self::of(formula.names, formula.source, Traced(formula.body))
    }
}

impl From<BlackBox> for Limit {
    fn from(black_box: BlackBox) -> Self {
        Self::of(black_box.runner.inputs.clone(), format!("{black_box:?}"), black_box)
    }
}

impl std::fmt::Debug for Limit {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "limit {} = {}", self.name, self.source)
    }
}
