//! A traced function of named inputs, with its type erased.

use crate::named::position;
use crate::trace::{self, AnyBody, Body, Real};
use relia_rules::Fault;
use smallvec::SmallVec;
use std::sync::Arc;

/// The names in a macro's input list, each with its length if it is an array.
pub type Inputs<'a> = &'a [(&'a str, Option<usize>)];

/// The names with arrays spelt out: `q[0]`, `q[1]` and so on.
pub(crate) fn flatten(inputs: Inputs) -> Vec<String> {
    let spell = |&(name, length): &(&str, Option<usize>)| match length {
        None => vec![name.to_owned()],
        // A longer array is refused by the model; this only keeps the refusal quick.
        Some(length) => {
            (0..length.min(relia_rules::MAX_POINTS + 1)).map(|i| format!("{name}[{i}]")).collect()
        }
    };
    inputs.iter().flat_map(spell).collect()
}

/// A number, or a `limit_state!` formula of earlier variables and parameters.
///
/// Wherever one is wanted, pass either directly.
#[derive(Clone)]
pub struct Formula {
    pub(crate) names: Vec<String>,
    /// Where each input stands among the model's variables and parameters, once bound.
    pub(crate) slots: Vec<usize>,
    pub(crate) source: String,
    pub(crate) body: Arc<Body>,
}

impl Formula {
    pub(crate) fn new(names: Vec<String>, source: &str, body: Arc<Body>) -> Self {
        Self { names, slots: Vec::new(), source: source.into(), body }
    }

    /// The value of one name.
    pub(crate) fn of_name(name: &str) -> Self {
        Self::new(vec![name.into()], name, Arc::new(trace::linear(0.0, vec![1.0])))
    }

    /// The expression itself, without the `let`s before it.
    pub(crate) fn last_line(&self) -> String {
        self.source.rsplit_once(";\n").map_or(self.source.as_str(), |own| own.1).into()
    }

    pub(crate) fn bind(&mut self, scope: &Scope) -> Result<(), Fault> {
        self.slots = scope.slots(&self.names)?;
        Ok(())
    }

    /// The value and the gradient in all the `values`.
    pub(crate) fn with_gradient(&self, values: &[f64]) -> (f64, Vec<f64>) {
        let inputs: Vec<f64> = self.slots.iter().map(|&slot| values[slot]).collect();
        let (body, mut gradient): (&AnyBody, _) = (&*self.body, vec![0.0; values.len()]);
        for (&slot, &slope) in self.slots.iter().zip(&body.derivatives(&inputs, false).gradient) {
            gradient[slot] = slope;
        }
        (self.body.value(&inputs), gradient)
    }

    /// The value, given those of the model's variables and parameters.
    pub(crate) fn apply(&self, values: &[Real]) -> Real {
        let inputs: SmallVec<[Real; 16]> = self.slots.iter().map(|&slot| values[slot]).collect();
        if inputs.iter().all(|input| input.is_constant()) {
            return Real::constant(
                self.body.value(&inputs.iter().map(|x| x.value()).collect::<SmallVec<[f64; 16]>>()),
            );
        }
        self.body.recorded(&inputs)
    }
}

impl From<f64> for Formula {
    fn from(value: f64) -> Self {
        Self::new(Vec::new(), &crate::text::short(value), Arc::new(trace::linear(value, Vec::new())))
    }
}

impl std::fmt::Debug for Formula {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.source)
    }
}

/// The names that a formula may use: the variables, then the parameters.
pub(crate) struct Scope<'a> {
    names: Vec<&'a str>,
    index: std::collections::HashMap<&'a str, usize>,
}

impl<'a> Scope<'a> {
    pub(crate) fn new(names: impl IntoIterator<Item = &'a String>) -> Result<Self, Fault> {
        let mut scope =
            Self { names: names.into_iter().map(String::as_str).collect(), index: Default::default() };
        for (slot, &name) in scope.names.iter().enumerate() {
            if scope.index.insert(name, slot).is_some() {
                return Err(Fault::duplicate("name", name));
            }
        }
        Ok(scope)
    }

    pub(crate) fn has(&self, name: &str) -> bool {
        self.index.contains_key(name)
    }

    pub(crate) fn slot(&self, name: &str) -> Result<usize, Fault> {
        self.index.get(name).map_or_else(|| position("variable", name, &self.names), |&slot| Ok(slot))
    }

    pub(crate) fn slots(&self, names: &[String]) -> Result<Vec<usize>, Fault> {
        names.iter().map(|name| self.slot(name)).collect()
    }
}
