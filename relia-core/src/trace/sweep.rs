//! Gradients and Hessians from a tape: one pass forwards for the local derivatives, then passes backwards.
//!
//! A gradient costs a few runs of the body whatever the number of inputs, and so does a Hessian-vector product.

use super::op::powi;
use super::tape::{Id, Node};
use super::{Curves, Op, Tape, dual};
use crate::numeric::{logistic, normal};
use num_dual::Dual2_64;

/// Directions in one pass of the Hessian.
const WIDTH: usize = 4;

/// A node's derivatives in its operands: a, b, aa, ab, bb.
type Partials = [f64; 5];

/// Reusable memory for replaying a tape.
#[derive(Debug, Default)]
pub(crate) struct Sweep {
    values: Vec<f64>,
    partials: Vec<Partials>,
    adjoints: Vec<f64>,
    wide: Vec<[[f64; WIDTH]; 2]>,
    narrow: Vec<[[f64; 1]; 2]>,
}

#[inline(always)]
pub(super) fn linearize(node: Node, a: f64, b: f64, curves: &impl Curves) -> (f64, Partials) {
    let unary = |[value, first, second]: [f64; 3]| (value, [first, 0.0, second, 0.0, 0.0]);
    let c = node.c;
    match node.op {
        Op::Const => (c, [0.0; 5]),
        Op::Add => (a + b, [1.0, 1.0, 0.0, 0.0, 0.0]),
        Op::Sub => (a - b, [1.0, -1.0, 0.0, 0.0, 0.0]),
        Op::Mul => (a * b, [b, a, 0.0, 1.0, 0.0]),
        Op::Div => {
            let (value, inverse) = (a / b, 1.0 / b);
            (value, [inverse, -value * inverse, 0.0, -inverse * inverse, 2.0 * value * inverse * inverse])
        }
        Op::Copy => unary([a, 1.0, 0.0]),
        Op::AddC => unary([a + c, 1.0, 0.0]),
        Op::CSub => unary([c - a, -1.0, 0.0]),
        Op::MulC => unary([a * c, c, 0.0]),
        Op::DivC => unary([a / c, 1.0 / c, 0.0]),
        Op::Curve => unary(curves.jet(c as u32, a)),
        Op::Powi if c >= 2.0 => {
            let lowest = powi(a, c as i32 - 2);
            unary([powi(a, c as i32), c * lowest * a, c * (c - 1.0) * lowest])
        }
        Op::Sqrt => {
            let value = a.sqrt();
            unary([value, 0.5 / value, -0.25 / (value * a)])
        }
        Op::Exp => unary([a.exp(); 3]),
        _ => linearize_rare(node, a, b),
    }
}

#[inline(never)]
fn linearize_rare(Node { op, c, .. }: Node, a: f64, b: f64) -> (f64, Partials) {
    let value = op.value(a, b, c);
    let along = |da: f64, db: f64| {
        let y = dual::apply(op, Dual2_64::new(a, da, 0.0), Dual2_64::new(b, db, 0.0), c);
        (y.v1, y.v2)
    };
    let (first, second) = match op {
        Op::Max | Op::Min => {
            let first = f64::from(op.takes_first(a, b));
            return (value, [first, 1.0 - first, 0.0, 0.0, 0.0]);
        }
        Op::Rem | Op::Pow | Op::Atan2 | Op::Hypot => {
            let ((da, daa), (db, dbb)) = (along(1.0, 0.0), along(0.0, 1.0));
            let seed = |value, first, second| num_dual::HyperDual64::new(value, first, second, 0.0);
            return (
                value,
                [da, db, daa, dual::apply(op, seed(a, 1.0, 0.0), seed(b, 0.0, 1.0), c).eps1eps2, dbb],
            );
        }
        Op::CDiv | Op::PowC | Op::Powi if value.is_normal() && a.is_normal() => {
            let n = if op == Op::CDiv { -1.0 } else { c };
            (n * value / a, n * (n - 1.0) * value / a / a)
        }
        Op::LnCdf => {
            let [_, first, second] = normal::ln_cdf_jet(a);
            (first, second)
        }
        Op::LnCdfInverse => {
            let (h, excess) = normal::hazard(-value);
            (1.0 / h, excess / h / h)
        }
        Op::Softplus => (logistic(a), logistic(a) * logistic(-a)),
        Op::NotNegative => (1.0, 0.0),
        _ => along(1.0, 0.0),
    };
    // `dual` stands the largest number in for an infinite derivative.
    let restore = |d: f64| if d.abs() == f64::MAX { d * 2.0 } else { d };
    (value, [restore(first), 0.0, restore(second), 0.0, 0.0])
}

/// A product in which zero beats infinity and NaN, if `CAREFUL`: a branch not taken adds nothing.
#[inline(always)]
fn times<const CAREFUL: bool>(a: f64, b: f64) -> f64 {
    if CAREFUL && (a == 0.0 || b == 0.0) { 0.0 } else { a * b }
}

impl Sweep {
    /// The inputs, to be set before a forward pass.
    #[inline]
    pub(crate) fn inputs(&mut self, tape: &Tape) -> &mut [f64] {
        self.values.resize(tape.nodes.len(), 0.0);
        &mut self.values[..tape.inputs]
    }

    #[inline]
    pub(crate) fn value(&self, id: Id) -> f64 {
        self.values[id as usize]
    }

    /// The derivative in node `id` of what [`Self::reverse`] was seeded with.
    #[inline]
    pub(crate) fn adjoint(&self, id: Id) -> f64 {
        self.adjoints[id as usize]
    }

    /// Values alone.
    pub(crate) fn evaluate(&mut self, tape: &Tape, curves: &impl Curves) {
        let values = &mut self.values[..tape.nodes.len()];
        for (id, node) in tape.nodes.iter().enumerate().skip(tape.inputs) {
            let (a, b) = (values[node.a as usize], values[node.b as usize]);
            values[id] = if node.op == Op::Curve {
                curves.value(node.c as u32, a)
            } else {
                node.op.value(a, b, node.c)
            };
        }
    }

    /// Values and local derivatives.
    pub(crate) fn forward(&mut self, tape: &Tape, curves: &impl Curves) {
        self.partials.resize(tape.nodes.len(), [0.0; 5]);
        let values = &mut self.values[..tape.nodes.len()];
        for (id, (&node, partials)) in tape.nodes.iter().zip(&mut self.partials).enumerate().skip(tape.inputs)
        {
            (values[id], *partials) =
                linearize(node, values[node.a as usize], values[node.b as usize], curves);
        }
    }

    /// The gradient in the inputs of Σ weight·node, after [`Self::forward`].
    pub(crate) fn reverse(&mut self, tape: &Tape, seeds: &[(Id, f64)]) -> &[f64] {
        self.pull::<false>(tape, seeds);
        if self.adjoints[..tape.inputs].iter().any(|a| a.is_nan()) {
            self.pull::<true>(tape, seeds);
        }
        &self.adjoints[..tape.inputs]
    }

    fn pull<const CAREFUL: bool>(&mut self, tape: &Tape, seeds: &[(Id, f64)]) {
        self.adjoints.clear();
        self.adjoints.resize(tape.nodes.len(), 0.0);
        let adjoints = &mut self.adjoints[..];
        seeds.iter().for_each(|&(id, weight)| adjoints[id as usize] += weight);
        for (id, (node, partials)) in
            tape.nodes.iter().zip(&self.partials).enumerate().skip(tape.inputs).rev()
        {
            let adjoint = adjoints[id];
            if node.a == node.b {
                adjoints[node.a as usize] += times::<CAREFUL>(adjoint, partials[0] + partials[1]);
            } else {
                adjoints[node.a as usize] += times::<CAREFUL>(adjoint, partials[0]);
                adjoints[node.b as usize] += times::<CAREFUL>(adjoint, partials[1]);
            }
        }
    }

    /// The Hessian of what [`Self::reverse`] was seeded with, in the first `n` inputs, by rows.
    pub(crate) fn hessian(&mut self, tape: &Tape, n: usize, out: &mut [f64]) {
        for (chunk, rows) in out[..n * n].chunks_mut((WIDTH * n).max(1)).enumerate() {
            let direction =
                |i: usize| std::array::from_fn(|lane| f64::from(i == chunk * WIDTH + lane && i < n));
            second_order(tape, &self.partials, &self.adjoints, &mut self.wide, direction);
            for (lane, row) in rows.chunks_exact_mut(n).enumerate() {
                row.iter_mut().zip(&self.wide).for_each(|(entry, lanes)| *entry = lanes[1][lane]);
            }
        }
    }

    /// Replaces `v` by that Hessian times `v`.
    pub(crate) fn hessian_times(&mut self, tape: &Tape, v: &mut [f64]) {
        second_order(tape, &self.partials, &self.adjoints, &mut self.narrow, |i| {
            [v.get(i).copied().unwrap_or(0.0)]
        });
        v.iter_mut().zip(&self.narrow).for_each(|(v, lanes)| *v = lanes[1][0]);
    }
}

/// Carries `L` directions forwards, and the adjoints' derivatives along them backwards.
#[inline(always)]
fn second_order<const L: usize>(
    tape: &Tape,
    partials: &[Partials],
    adjoints: &[f64],
    lanes: &mut Vec<[[f64; L]; 2]>,
    direction: impl Fn(usize) -> [f64; L],
) {
    lanes.resize(tape.nodes.len(), [[0.0; L]; 2]);
    for careful in [false, true] {
        lanes[..tape.inputs].iter_mut().enumerate().for_each(|(i, lane)| *lane = [direction(i), [0.0; L]]);
        if careful {
            there_and_back::<L, true>(tape, partials, adjoints, lanes);
        } else {
            there_and_back::<L, false>(tape, partials, adjoints, lanes);
        }
        if !lanes[..tape.inputs].iter().any(|lane| lane[1].iter().sum::<f64>().is_nan()) {
            break;
        }
    }
}

fn there_and_back<const L: usize, const C: bool>(
    tape: &Tape,
    partials: &[Partials],
    adjoints: &[f64],
    lanes: &mut [[[f64; L]; 2]],
) {
    use std::array::from_fn;
    let nodes = || tape.nodes.iter().zip(partials).enumerate().skip(tape.inputs);
    for (id, (node, &[da, db, ..])) in nodes() {
        let (a, b) = (lanes[node.a as usize][0], lanes[node.b as usize][0]);
        let tangent = if node.op == Op::Const {
            [0.0; L]
        } else {
            from_fn(|l| times::<C>(da, a[l]) + times::<C>(db, b[l]))
        };
        lanes[id] = [tangent, [0.0; L]];
    }
    for (id, (node, &[da, db, daa, dab, dbb])) in nodes().rev() {
        let (a, b, own) = (lanes[node.a as usize][0], lanes[node.b as usize][0], lanes[id][1]);
        let weigh = |second: f64| times::<C>(adjoints[id], second);
        let mut push = |to: Id, first: f64, by_a: f64, by_b: f64| {
            let target = &mut lanes[to as usize][1];
            *target = from_fn(|l| {
                target[l] + times::<C>(first, own[l]) + (times::<C>(by_a, a[l]) + times::<C>(by_b, b[l]))
            });
        };
        if node.a == node.b {
            push(node.a, da + db, weigh(daa + 2.0 * dab + dbb), 0.0);
        } else {
            push(node.a, da, weigh(daa), weigh(dab));
            push(node.b, db, weigh(dab), weigh(dbb));
        }
    }
}
