//! A smooth body of very few variables, which is quicker run in forward mode than replayed from its tape.
//!
//! Each variable must be a function of one normal score, so that the chain rule has one term.

use super::limit::BoundBody;
use crate::model::Model;
use crate::numeric::Jet;
use crate::trace::{Node, Op, Tape};
use num_dual::HyperDual64;

/// The most inputs. A Hessian takes n(n + 1)/2 runs, and beyond this a tape is quicker.
const MAX_INPUTS: usize = 3;
/// The shortest tape, for one, two and three variables, on which compiled code makes up for the set-up of those runs.
/// `benches/routes.rs` times bodies on both sides of these lengths.
const LEAST_NODES: [usize; MAX_INPUTS] = [0, 12, 48];
/// Each run calls `exp` and its kin again, and a tape calls them once. So in several variables they must be rarer than
/// one operation in this many.
const NODES_PER_FUNCTION: usize = 8;
/// The runs that a Hessian of that size takes.
const MAX_RUNS: usize = MAX_INPUTS * (MAX_INPUTS + 1) / 2;

/// A random input of the body.
#[derive(Clone, Copy, Default)]
struct Variable {
    /// Its place among the body's inputs, and among the model's variables.
    place: usize,
    slot: usize,
    /// The place of its normal score z.
    axis: usize,
}

pub(super) struct Small<'a> {
    body: BoundBody<'a>,
    model: &'a Model,
    /// The body's inputs at the last point.
    x: [f64; MAX_INPUTS],
    /// The first `count` are its random inputs.
    variables: [Variable; MAX_INPUTS],
    count: usize,
    /// For each pair i ≥ j of them, g with its derivatives by zᵢ, by zⱼ and by both.
    runs: [HyperDual64; MAX_RUNS],
}

impl<'a> Small<'a> {
    /// `None` unless the body and its `tape`, which holds the model's transform too, are of this kind.
    pub(super) fn new(body: BoundBody<'a>, model: &'a Model, tape: &Tape) -> Option<Self> {
        if body.slots.len() > MAX_INPUTS || model.has_fields() || tape.local || !tape.is_smooth() {
            return None;
        }
        let runs = [HyperDual64::from_re(0.0); MAX_RUNS];
        let mut small =
            Self { body, model, x: [0.0; MAX_INPUTS], variables: Default::default(), count: 0, runs };
        for (place, &slot) in body.slots.iter().enumerate() {
            let Some(&id) = tape.outputs[1..].get(slot) else {
                small.x[place] = model.params()[slot - model.names().len()];
                continue;
            };
            let node = tape.nodes[id as usize];
            small.x[place] = tape.values[id as usize];
            if node.op == Op::Const {
                continue;
            }
            let axis = node.a as usize;
            let is_marginal = model.marginal(slot).is_some() && matches!(node.op, Op::Input | Op::Curve);
            if !is_marginal || axis >= tape.inputs {
                return None;
            }
            small.variables[small.count] = Variable { place, slot, axis };
            small.count += 1;
        }
        let is_function = |node: &&Node| !node.op.is_arithmetic() && node.op != Op::Curve;
        let functions = tape.nodes.iter().filter(is_function).count();
        let has_few_functions = small.count == 1 || NODES_PER_FUNCTION * functions < tape.nodes.len();
        let is_quicker =
            small.count > 0 && tape.nodes.len() >= LEAST_NODES[small.count - 1] && has_few_functions;
        is_quicker.then_some(small)
    }

    /// g at the scores `z`.
    #[inline]
    pub(super) fn value(&mut self, z: &[f64]) -> f64 {
        for own in &self.variables[..self.count] {
            self.x[own.place] = self.model.curves()[own.slot].in_search(z[own.axis]);
        }
        self.body.code.value(&self.x[..self.body.slots.len()])
    }

    /// The same, with its derivatives. `None` if one of those is NaN.
    #[inline]
    pub(super) fn differentiate(&mut self, z: &[f64]) -> Option<f64> {
        let mut jets = [Jet::default(); MAX_INPUTS];
        for (own, jet) in self.variables[..self.count].iter().zip(&mut jets) {
            self.x[own.place] = self.model.curves()[own.slot].with_jet(z[own.axis], |x, first, second| {
                *jet = [x, first, second];
                x
            });
        }
        let mut is_defined = true;
        for (run, (i, j)) in self.runs.iter_mut().zip(pairs(self.count)) {
            let mut duals = self.x.map(HyperDual64::from_re);
            let (first, second) = (self.variables[i].place, self.variables[j].place);
            duals[first].eps1 = jets[i][1];
            duals[second].eps2 = jets[j][1];
            duals[first].eps1eps2 = if i == j { jets[i][2] } else { 0.0 };
            *run = self.body.code.on_hyper_duals(duals, self.body.slots.len());
            is_defined &= !(run.eps1 + run.eps1eps2).is_nan();
        }
        is_defined.then_some(self.runs[0].re)
    }

    /// `sign` times the gradient in z, after [`Self::differentiate`].
    #[inline]
    pub(super) fn gradient(&self, sign: f64, out: &mut [f64]) {
        out.fill(0.0);
        for (run, (i, _)) in self.runs.iter().zip(pairs(self.count)) {
            out[self.variables[i].axis] = sign * run.eps1;
        }
    }

    /// The same for the Hessian in the `n` scores, by rows.
    #[inline]
    pub(super) fn hessian(&self, sign: f64, n: usize, out: &mut [f64]) {
        out[..n * n].fill(0.0);
        for (run, (i, j)) in self.runs.iter().zip(pairs(self.count)) {
            let (row, column) = (self.variables[i].axis, self.variables[j].axis);
            out[row * n + column] = sign * run.eps1eps2;
            out[column * n + row] = sign * run.eps1eps2;
        }
    }
}

/// Each pair i ≥ j below `count`.
#[inline(always)]
fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    const PAIRS: [(usize, usize); 6] = [(0, 0), (1, 0), (1, 1), (2, 0), (2, 1), (2, 2)];
    PAIRS.into_iter().take(count * (count + 1) / 2)
}
