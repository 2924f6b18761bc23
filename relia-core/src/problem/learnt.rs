//! A problem whose models have been replaced by a surrogate, and what that surrogate cannot know.

use super::evaluator::{Batch, Evaluator};
use super::facts::{Facts, Noise};
use super::traced::Traced;
use super::{Limit, Problem, Surface};
use crate::error::{About, Error};
use crate::external::Stop;
use crate::numeric::dense::norm;
use crate::numeric::normal;
use crate::trace::Body;
use crate::warning::{Warning, merge};
use relia_rules::Fault;
use std::sync::Arc;

/// A surrogate's value is a sum of large terms that nearly cancel, so it is smooth only over about this distance.
const SMOOTH_STEP: f64 = 1e-3;
/// A surrogate holds at a design point if its error there could move pf by less than this share.
const ALLOWED_ERROR: f64 = 0.2;

/// What a limit that rests on a surrogate knows about it. A `row` is the model's variables and then its parameters.
pub(crate) trait Learnt: Send + Sync {
    /// An input of a model that had one value in all the runs, and has another at this row: its name, and that value.
    fn unexplored_input(&self, row: &[f64]) -> Option<(&str, f64)>;

    /// Whether some run lies as far out in the direction of this row as the row itself.
    fn is_within_runs(&self, row: &[f64]) -> bool;

    /// How far g may be from its prediction, at 95 % confidence.
    fn error(&self, row: &[f64]) -> f64;
}

/// One limit of such a problem.
pub(crate) struct LearntLimit {
    /// The places of the body's inputs in a row.
    pub(crate) slots: Vec<usize>,
    pub(crate) body: Arc<Body>,
    pub(crate) learnt: Arc<dyn Learnt>,
}

struct Prediction(LearntLimit);

impl Evaluator for Prediction {
    fn facts(&self) -> Facts {
        Facts { noise: Noise::Below { step: SMOOTH_STEP }, ..Facts::FORMULA }
    }

    fn values(&self, batch: &Batch, calls: &mut u64) -> Result<Vec<f64>, Stop> {
        Traced(self.0.body.clone()).values(batch, calls)
    }

    fn body(&self) -> Option<&Arc<Body>> {
        Some(&self.0.body)
    }

    fn learnt(&self) -> Option<&dyn Learnt> {
        Some(&*self.0.learnt)
    }
}

impl Problem {
    /// The problem with a replacement for each limit that its system uses, in order. With `None`, that limit stays. Limits
    /// that the system leaves out are dropped. Every result on the new problem carries the `warnings`.
    pub(crate) fn with_learnt(&self, replacements: Vec<Option<LearntLimit>>, warnings: &[Warning]) -> Self {
        let names: Vec<&String> = self.model.row_names().collect();
        let replace = |(limit, replacement): (&Limit, Option<LearntLimit>)| {
            let Some(own) = replacement else { return limit.clone() };
            let inputs = own.slots.iter().map(|&slot| names[slot].clone()).collect();
            let (slots, source) = (own.slots.clone(), format!("a surrogate of {}", limit.source));
            let mut learnt = Limit::new(&limit.name, Limit::of(inputs, source, Prediction(own)));
            learnt.slots = slots;
            learnt.doubts = [&limit.doubts, warnings].concat();
            learnt
        };
        Self {
            wording: self.wording.clone(),
            model: self.model.clone(),
            limits: self.members().zip(replacements).map(replace).collect(),
            evidence: self.evidence.clone(),
            tree: Arc::new(self.tree.among(&self.tree.members())),
            warnings: [&self.warnings, warnings].concat().into(),
        }
    }

    /// This problem as a variant of another. A surrogate was not learnt for it, and is in doubt until FORM has checked it.
    pub(super) fn into_variant(self) -> Result<Self, Error> {
        if self.limits.iter().all(|limit| limit.learnt().is_none()) {
            return Ok(self);
        }
        let row = self.model.row(&vec![0.0; self.model.dimension()]);
        if let Some((name, value)) = self.members().find_map(|limit| limit.learnt()?.unexplored_input(&row)) {
            let learnt =
                format!("the surrogate, whose runs all had the value {}", crate::text::number(value));
            let advice = "run `ActiveLearning` on the real problem at each value that you need";
            return Err(Fault::conflict(name, learnt, advice)).about("an input of the model");
        }
        let mut limits = self.limits.to_vec();
        let mut warnings = self.warnings.to_vec();
        for limit in limits.iter_mut().filter(|limit| limit.learnt().is_some()) {
            merge(&mut limit.doubts, [Warning::BeyondSurrogate]);
            merge(&mut warnings, [Warning::BeyondSurrogate]);
        }
        Ok(Self { limits: limits.into(), warnings: warnings.into(), ..self })
    }

    /// At each row, g and how far it may be from that, at 95 % confidence. There are none unless the first limit rests on a surrogate.
    pub(crate) fn predictions(&self, rows: impl Iterator<Item = Vec<f64>>) -> Vec<(f64, f64)> {
        let Some((body, learnt)) = self.members().next().and_then(|limit| limit.body().zip(limit.learnt()))
        else {
            return Vec::new();
        };
        let inputs = |row: &[f64]| body.slots.iter().map(|&slot| row[slot]).collect::<Vec<_>>();
        rows.map(|row| (body.code.value(&inputs(&row)), learnt.error(&row))).collect()
    }

    /// Whether the limits know what a change of this variable or parameter does. Only a surrogate may not.
    pub(crate) fn knows_effect_of(&self, slot: usize) -> bool {
        let mut learnt = self.limits.iter().filter_map(Limit::learnt).peekable();
        if learnt.peek().is_none() {
            return true;
        }
        let mut row = self.model.row(&vec![0.0; self.model.dimension()]);
        let moved = row[slot] + nudge(row[slot]);
        // A parameter may also reach a model through a constant variable.
        let name = slot.checked_sub(self.model.names().len()).map(|k| &self.model.params().names()[k]);
        match name.and_then(|name| self.model.with_param(name, moved).ok()) {
            Some(model) => row = model.row(&vec![0.0; model.dimension()]),
            None => row[slot] = moved,
        }
        learnt.all(|own| own.unexplored_input(&row).is_none())
    }
}

/// A change that is small beside a value, and not lost in it.
fn nudge(value: f64) -> f64 {
    const SHARE: f64 = 1e-3;
    if value.is_normal() { SHARE * value } else { SHARE }
}

impl Surface<'_> {
    /// Whether the limit's surrogate is sure enough of g at this design point for a probability to be taken from it.
    pub(crate) fn surrogate_holds_at(&mut self, u: &[f64]) -> bool {
        let Some(learnt) = self.limit.learnt() else { return true };
        let mut gradient = u.to_vec();
        self.at(u);
        self.gradient(&mut gradient);
        let row = self.model.row(u);
        let distance = learnt.error(&row) / norm(&gradient);
        // Beyond its runs a surrogate may be sure and still wrong, as when nothing in them has yielded.
        learnt.is_within_runs(&row) && distance * normal::hazard(norm(u)).0 < ALLOWED_ERROR
    }
}
