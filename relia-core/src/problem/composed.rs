//! A limit that is a formula of external models' outputs.

use super::BlackBox;
use super::evaluator::{Batch, Evaluator};
use super::facts::{Derivatives, Facts};
use crate::error::Error;
use crate::external::{Runner, Stop};
use crate::model::Formula;
use crate::trace::Body;
use relia_rules::Fault;
use std::collections::HashMap;
use std::sync::Arc;

/// One use of a model: where its inputs come from, and what its outputs are called.
#[derive(Clone)]
pub struct Call {
    pub(crate) model: BlackBox,
    pub(crate) arguments: Vec<Argument>,
    pub(crate) outputs: Vec<String>,
}

#[derive(Clone)]
pub(crate) enum Argument {
    /// A variable or a parameter.
    Name(String),
    Formula(Formula),
}

impl Argument {
    pub(super) fn names(&self) -> &[String] {
        match self {
            Self::Name(name) => std::slice::from_ref(name),
            Self::Formula(formula) => &formula.names,
        }
    }
}

impl Call {
    /// Whether the two give the same outputs of one model.
    pub(super) fn is_same(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.model.runner, &other.model.runner) && self.outputs == other.outputs
    }

    /// The model under its own names.
    pub(super) fn of(model: &BlackBox) -> Self {
        let arguments = model.runner.inputs.iter().cloned().map(Argument::Name).collect();
        Self { model: model.clone(), arguments, outputs: model.runner.outputs.clone() }
    }
}

/// Where the formula gets one of its values.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Source {
    /// This input of the limit.
    Input(usize),
    /// This one of the outputs that the formula uses.
    Output(usize),
}

pub(crate) struct Composed {
    pub(super) body: Arc<Body>,
    /// The names that the formula takes, and the source of each.
    pub(super) names: Vec<String>,
    pub(super) sources: Vec<Source>,
    pub(super) calls: Vec<Call>,
    /// For each call, the places of each argument's names among the limit's inputs.
    places: Vec<Vec<Vec<usize>>>,
    /// The outputs that the formula uses: each one's call, and its place among that call's outputs.
    pub(super) used: Vec<(usize, usize)>,
}

impl Composed {
    /// The formula `body` of `names`, some of which are outputs of the `calls`. Also gives the names of the limit's inputs.
    pub(super) fn new(body: Arc<Body>, names: Vec<String>, calls: Vec<Call>) -> (Self, Vec<String>) {
        let (mut inputs, mut known) = (Vec::new(), HashMap::new());
        let mut place = |name: &String| {
            *known.entry(name.clone()).or_insert_with(|| {
                inputs.push(name.clone());
                inputs.len() - 1
            })
        };
        let (mut sources, mut used) = (Vec::new(), Vec::new());
        for name in &names {
            let among =
                |(k, call): (usize, &Call)| Some((k, call.outputs.iter().position(|own| own == name)?));
            sources.push(match calls.iter().enumerate().find_map(among) {
                Some(output) => {
                    used.push(output);
                    Source::Output(used.len() - 1)
                }
                None => Source::Input(place(name)),
            });
        }
        let mut places_of = |call: &Call| -> Vec<Vec<usize>> {
            call.arguments.iter().map(|argument| argument.names().iter().map(&mut place).collect()).collect()
        };
        let places = calls.iter().map(&mut places_of).collect();
        (Self { body, names, sources, calls, places, used }, inputs)
    }

    /// Whether this input of the limit goes to a model.
    pub(super) fn takes(&self, input: usize) -> bool {
        self.places.iter().flatten().any(|places| places.contains(&input))
    }

    /// How many outputs the formula uses.
    pub(super) fn output_count(&self) -> usize {
        self.used.len()
    }

    /// Those outputs, at each point of the batch.
    pub(super) fn outputs(&self, batch: &Batch, calls: &mut u64) -> Result<Vec<Vec<f64>>, Stop> {
        let mut all = Vec::new();
        for (call, places) in self.calls.iter().zip(&self.places) {
            let arguments_at = |point: &[f64]| -> Vec<f64> {
                let value = |(argument, places): (&Argument, &Vec<usize>)| match argument {
                    Argument::Name(_) => point[places[0]],
                    Argument::Formula(formula) => {
                        formula.body.value(&places.iter().map(|&place| point[place]).collect::<Vec<_>>())
                    }
                };
                call.arguments.iter().zip(places).map(value).collect()
            };
            let points: Vec<Vec<f64>> = batch.points().map(arguments_at).collect();
            let points: Vec<&[f64]> = points.iter().map(Vec::as_slice).collect();
            all.push(batch.outputs_of(&call.model.runner, &points, calls)?);
        }
        let at = |point: usize| {
            let own =
                |&(call, place): &(usize, usize)| all[call][point * self.calls[call].outputs.len() + place];
            self.used.iter().map(own).collect()
        };
        Ok((0..batch.points().len()).map(at).collect())
    }

    /// The values that the formula takes, from the limit's `inputs` and the `outputs` there.
    pub(super) fn formula_inputs(&self, inputs: &[f64], outputs: &[f64]) -> Vec<f64> {
        let value = |source: &Source| match *source {
            Source::Input(place) => inputs[place],
            Source::Output(place) => outputs[place],
        };
        self.sources.iter().map(value).collect()
    }
}

impl Evaluator for Composed {
    fn facts(&self) -> Facts {
        let facts = self.calls.iter().map(|call| call.model.facts()).fold(Facts::FORMULA, Facts::worst);
        Facts { derivatives: Derivatives::None, ..facts }
    }

    fn values(&self, batch: &Batch, calls: &mut u64) -> Result<Vec<f64>, Stop> {
        let g = |(inputs, outputs): (&[f64], Vec<f64>)| {
            // `min` and `max` would pass over the NaN of a failed run.
            if outputs.iter().any(|output| output.is_nan()) {
                return f64::NAN;
            }
            self.body.value(&self.formula_inputs(inputs, &outputs))
        };
        Ok(batch.points().zip(self.outputs(batch, calls)?).map(g).collect())
    }

    fn composed(&self) -> Option<&Composed> {
        Some(self)
    }

    fn check(&self, subject: &str) -> Result<(), Error> {
        let givers = |name: &String| self.calls.iter().filter(|call| call.outputs.contains(name)).count();
        if let Some(name) = self.names.iter().find(|name| givers(name) > 1) {
            return Err(Error::invalid(subject, Fault::duplicate("output", name)));
        }
        self.calls.iter().try_for_each(|call| call.model.check_settings(subject))
    }

    fn runners(&self) -> Vec<&Arc<Runner>> {
        self.calls.iter().map(|call| &call.model.runner).collect()
    }
}
