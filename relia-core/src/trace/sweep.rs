//! Gradients and Hessians from a tape: one pass forwards for the local derivatives, then passes backwards.
//!
//! A gradient costs a few runs of the body whatever the number of inputs, and so does a Hessian-vector product.

use super::op::powi;
use super::tape::{Id, Node};
use super::{Curves, Op, Tape, dual};
use crate::numeric::simd::vectorized;
use crate::numeric::{logistic, normal};
use num_dual::Dual2_64;

/// Directions in one pass of the Hessian.
pub(crate) const WIDTH: usize = 8;

/// Each unit vector, and then zero.
static UNITS: [[f64; WIDTH]; WIDTH + 1] = {
    let (mut units, mut k) = ([[0.0; WIDTH]; WIDTH + 1], 0);
    while k < WIDTH {
        units[k][k] = 1.0;
        k += 1;
    }
    units
};

/// The derivatives along each direction of a node's value, and of its adjoint.
#[derive(Clone, Debug)]
#[repr(align(64))]
struct Lanes {
    forth: [f64; WIDTH],
    back: [f64; WIDTH],
}

/// A node's derivatives in its operands: a, b, aa, ab, bb.
type Partials = [f64; 5];

/// Reusable memory for replaying a tape.
#[derive(Debug, Default)]
pub(crate) struct Sweep {
    values: Vec<f64>,
    partials: Vec<Partials>,
    adjoints: Vec<f64>,
    lanes: Vec<Lanes>,
}

/// Returns a node's value, and writes its partials. Each arm stores its own: one tuple merged from all the arms
/// goes through the stack, and stalls the loads that follow.
#[inline(always)]
pub(super) fn linearize(node: &Node, a: f64, b: f64, curves: &impl Curves, out: &mut Partials) -> f64 {
    let mut set = |value: f64, da: f64, db: f64, daa: f64, dab: f64, dbb: f64| {
        (out[0], out[1], out[2], out[3], out[4]) = (da, db, daa, dab, dbb);
        value
    };
    let mut unary = |value: f64, first: f64, second: f64| set(value, first, 0.0, second, 0.0, 0.0);
    let c = node.c;
    match node.op {
        Op::Const => unary(c, 0.0, 0.0),
        Op::Copy => unary(a, 1.0, 0.0),
        Op::AddC => unary(a + c, 1.0, 0.0),
        Op::CSub => unary(c - a, -1.0, 0.0),
        Op::MulC => unary(a * c, c, 0.0),
        Op::DivC => unary(a / c, 1.0 / c, 0.0),
        Op::CDiv => {
            let (value, inverse) = (c / a, 1.0 / a);
            unary(value, -value * inverse, 2.0 * value * inverse * inverse)
        }
        Op::Curve => curves.jet(c as u32, a, unary),
        Op::Powi if c >= 2.0 => {
            let lowest = powi(a, c as i32 - 2);
            unary(powi(a, c as i32), c * lowest * a, c * (c - 1.0) * lowest)
        }
        Op::Sqrt => {
            let value = a.sqrt();
            unary(value, 0.5 / value, -0.25 / (value * a))
        }
        Op::Exp => {
            let value = a.exp();
            unary(value, value, value)
        }
        Op::Add => set(a + b, 1.0, 1.0, 0.0, 0.0, 0.0),
        Op::Sub => set(a - b, 1.0, -1.0, 0.0, 0.0, 0.0),
        Op::Mul => set(a * b, b, a, 0.0, 1.0, 0.0),
        Op::Div => {
            let (value, inverse) = (a / b, 1.0 / b);
            set(value, inverse, -value * inverse, 0.0, -inverse * inverse, 2.0 * value * inverse * inverse)
        }
        _ => {
            let value;
            (value, *out) = linearize_rare(*node, a, b);
            value
        }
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
        Op::PowC | Op::Powi if value.is_normal() && a.is_normal() => {
            (c * value / a, c * (c - 1.0) * value / a / a)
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
        let (nodes, partials) = (&tape.nodes[..], &mut self.partials[..tape.nodes.len()]);
        for id in tape.inputs..nodes.len() {
            let node = &nodes[id];
            values[id] =
                linearize(node, values[node.a as usize], values[node.b as usize], curves, &mut partials[id]);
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
        let (nodes, all) = (&tape.nodes[..adjoints.len()], &self.partials[..adjoints.len()]);
        for id in (tape.inputs..nodes.len()).rev() {
            let (node, partials) = (&nodes[id], &all[id]);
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
            self.second_order(
                tape,
                #[inline(always)]
                |i| UNITS[if i < n { i.wrapping_sub(chunk * WIDTH).min(WIDTH) } else { WIDTH }],
            );
            for (lane, row) in rows.chunks_exact_mut(n).enumerate() {
                row.iter_mut().zip(&self.lanes).for_each(|(entry, lanes)| *entry = lanes.back[lane % WIDTH]);
            }
        }
    }

    /// Replaces each of up to eight vectors of length `n` by that Hessian times it.
    pub(crate) fn hessian_times(&mut self, tape: &Tape, n: usize, vectors: &mut [f64]) {
        self.second_order(tape, |i| {
            std::array::from_fn(|lane| vectors.get(lane * n + i).copied().filter(|_| i < n).unwrap_or(0.0))
        });
        for (lane, v) in vectors.chunks_exact_mut(n).enumerate() {
            v.iter_mut().zip(&self.lanes).for_each(|(v, lanes)| *v = lanes.back[lane]);
        }
    }

    /// Carries directions forwards, and the adjoints' derivatives along them backwards.
    #[inline(always)]
    fn second_order(&mut self, tape: &Tape, direction: impl Fn(usize) -> [f64; WIDTH]) {
        self.lanes.resize(tape.nodes.len(), Lanes { forth: UNITS[WIDTH], back: UNITS[WIDTH] });
        if !vectorized!(self.there_and_back::<false>(tape, &direction)) {
            self.there_and_back::<true>(tape, &direction);
        }
    }

    /// Returns whether the result is free of NaN.
    #[inline(always)]
    fn there_and_back<const C: bool>(
        &mut self,
        tape: &Tape,
        direction: &impl Fn(usize) -> [f64; WIDTH],
    ) -> bool {
        let nodes = &tape.nodes[..];
        let (lanes, partials, adjoints) =
            (&mut self.lanes[..nodes.len()], &self.partials[..nodes.len()], &self.adjoints[..nodes.len()]);
        for (i, lanes) in lanes[..tape.inputs].iter_mut().enumerate() {
            *lanes = Lanes { forth: direction(i), back: [0.0; WIDTH] };
        }
        for id in tape.inputs..nodes.len() {
            let (node, [da, db, ..]) = (&nodes[id], partials[id]);
            let forth = if node.op == Op::Const {
                [0.0; WIDTH]
            } else {
                plus::<C>(
                    plus::<C>([0.0; WIDTH], da, lanes[node.a as usize].forth),
                    db,
                    lanes[node.b as usize].forth,
                )
            };
            lanes[id] = Lanes { forth, back: [0.0; WIDTH] };
        }
        for id in (tape.inputs..nodes.len()).rev() {
            let (a, b, [da, db, daa, dab, dbb]) = (nodes[id].a as usize, nodes[id].b as usize, partials[id]);
            let (along_a, along_b, own, adjoint) =
                (lanes[a].forth, lanes[b].forth, lanes[id].back, adjoints[id]);
            if a == b {
                lanes[a].back = plus::<C>(
                    plus::<C>(lanes[a].back, times::<C>(adjoint, daa + 2.0 * dab + dbb), along_a),
                    da + db,
                    own,
                );
                continue;
            }
            let (by_aa, by_ab, by_bb) =
                (times::<C>(adjoint, daa), times::<C>(adjoint, dab), times::<C>(adjoint, dbb));
            lanes[a].back =
                plus::<C>(plus::<C>(plus::<C>(lanes[a].back, by_aa, along_a), by_ab, along_b), da, own);
            lanes[b].back =
                plus::<C>(plus::<C>(plus::<C>(lanes[b].back, by_ab, along_a), by_bb, along_b), db, own);
        }
        let mut sum = [0.0; WIDTH];
        for lanes in &lanes[..tape.inputs] {
            sum = plus::<false>(sum, 1.0, lanes.back);
        }
        !sum.iter().any(|value| value.is_nan())
    }
}

/// sum + factor·v.
#[inline(always)]
fn plus<const CAREFUL: bool>(mut sum: [f64; WIDTH], factor: f64, v: [f64; WIDTH]) -> [f64; WIDTH] {
    for lane in 0..WIDTH {
        sum[lane] += times::<CAREFUL>(factor, v[lane]);
    }
    sum
}
