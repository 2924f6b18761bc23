//! A smooth tape replayed at eight points at once, one in each vector lane.

use super::sweep::{WIDTH, linearize};
use super::{Curves, Op, Tape};
use crate::numeric::simd::{self, vectorized};

/// One number for each of the points.
pub(crate) type Lane = [f64; WIDTH];

/// f in each lane.
#[inline(always)]
pub(crate) fn each(mut f: impl FnMut(usize) -> f64) -> Lane {
    let mut out = [0.0; WIDTH];
    for (lane, out) in out.iter_mut().enumerate() {
        *out = f(lane);
    }
    out
}

#[derive(Clone, Default)]
#[repr(align(64))]
struct Slot {
    value: Lane,
    /// The node's slopes in its two operands.
    partials: [Lane; 2],
    adjoint: Lane,
}

/// Reusable memory for such replays.
#[derive(Default)]
pub(crate) struct Abreast(Vec<Slot>);

impl Abreast {
    /// The first output at these `inputs`. The tape must have no comparison.
    pub(crate) fn values(&mut self, tape: &Tape, curves: &impl Curves, inputs: &[Lane]) -> Lane {
        vectorized!(self.forward::<false>(tape, curves, inputs))
    }

    /// The same, and writes its `gradient`. That may be NaN where [`Sweep`](super::Sweep) would find a number.
    pub(crate) fn gradients(
        &mut self,
        tape: &Tape,
        curves: &impl Curves,
        inputs: &[Lane],
        gradient: &mut [Lane],
    ) -> Lane {
        vectorized!({
            let values = self.forward::<true>(tape, curves, inputs);
            self.reverse(tape, gradient);
            values
        })
    }

    #[inline(always)]
    fn forward<const SLOPES: bool>(&mut self, tape: &Tape, curves: &impl Curves, inputs: &[Lane]) -> Lane {
        const ZERO: Lane = [0.0; WIDTH];
        const ONE: Lane = [1.0; WIDTH];
        self.0.resize_with(tape.nodes.len(), Slot::default);
        let slots = &mut self.0[..];
        for (slot, input) in slots.iter_mut().zip(inputs) {
            (slot.value, slot.adjoint) = (*input, ZERO);
        }
        for (id, node) in tape.nodes.iter().enumerate().skip(tape.inputs) {
            let (a, b, c) = (slots[node.a as usize].value, slots[node.b as usize].value, node.c);
            let slot = &mut slots[id];
            let mut set = |value: Lane, by_a: Lane, by_b: Lane| {
                slot.value = value;
                if SLOPES {
                    (slot.partials, slot.adjoint) = ([by_a, by_b], ZERO);
                }
            };
            match node.op {
                Op::Const => set([c; WIDTH], ZERO, ZERO),
                Op::Add => set(each(|k| a[k] + b[k]), ONE, ONE),
                Op::Sub => set(each(|k| a[k] - b[k]), ONE, [-1.0; WIDTH]),
                Op::Mul => set(each(|k| a[k] * b[k]), b, a),
                Op::AddC => set(each(|k| a[k] + c), ONE, ZERO),
                Op::CSub => set(each(|k| c - a[k]), [-1.0; WIDTH], ZERO),
                Op::MulC => set(each(|k| a[k] * c), [c; WIDTH], ZERO),
                Op::DivC => set(each(|k| a[k] / c), [1.0 / c; WIDTH], ZERO),
                Op::Div => {
                    let (value, inverse) = (each(|k| a[k] / b[k]), each(|k| 1.0 / b[k]));
                    set(value, inverse, each(|k| -value[k] * inverse[k]));
                }
                Op::CDiv => {
                    let value = each(|k| c / a[k]);
                    set(value, each(|k| -value[k] / a[k]), ZERO);
                }
                Op::Powi if c == 2.0 => set(each(|k| a[k] * a[k]), each(|k| 2.0 * a[k]), ZERO),
                Op::Powi if c == 3.0 => {
                    set(each(|k| a[k] * (a[k] * a[k])), each(|k| 3.0 * a[k] * a[k]), ZERO)
                }
                Op::Sqrt => {
                    let value = each(|k| a[k].sqrt());
                    set(value, each(|k| 0.5 / value[k]), ZERO);
                }
                Op::Exp => {
                    let value = each(
                        #[inline(always)]
                        |k| simd::exp(a[k]),
                    );
                    set(value, value, ZERO);
                }
                Op::Curve => {
                    let [value, slope] = curves.abreast(c as u32, &a, SLOPES);
                    set(value, slope, ZERO);
                }
                _ => {
                    let [value, by_a, by_b] = lane_by_lane(node, &a, &b, SLOPES);
                    set(value, by_a, by_b);
                }
            }
        }
        slots[tape.outputs[0] as usize].value
    }

    #[inline(always)]
    fn reverse(&mut self, tape: &Tape, gradient: &mut [Lane]) {
        let slots = &mut self.0[..];
        slots[tape.outputs[0] as usize].adjoint = [1.0; WIDTH];
        for (id, node) in tape.nodes.iter().enumerate().skip(tape.inputs).rev() {
            let (adjoint, [by_a, by_b]) = (slots[id].adjoint, slots[id].partials);
            let first = &mut slots[node.a as usize].adjoint;
            if node.a == node.b {
                *first = each(|k| first[k] + adjoint[k] * (by_a[k] + by_b[k]));
                continue;
            }
            *first = each(|k| first[k] + adjoint[k] * by_a[k]);
            let second = &mut slots[node.b as usize].adjoint;
            *second = each(|k| second[k] + adjoint[k] * by_b[k]);
        }
        gradient.iter_mut().zip(slots).for_each(|(out, slot)| *out = slot.adjoint);
    }
}

/// The values of an operation that has no vector form here, and its two slopes if they are wanted.
#[inline(never)]
fn lane_by_lane(node: &super::Node, a: &Lane, b: &Lane, wants_slopes: bool) -> [Lane; 3] {
    let mut all = [[0.0; WIDTH]; 3];
    for k in 0..WIDTH {
        let mut partials = [0.0; 5];
        all[0][k] = if wants_slopes {
            linearize(node, a[k], b[k], &(), &mut partials)
        } else {
            node.op.value(a[k], b[k], node.c)
        };
        (all[1][k], all[2][k]) = (partials[0], partials[1]);
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::trace::{Real, Sweep};

    #[test]
    fn each_lane_matches_the_sweep() {
        let mut tape = Tape::default();
        tape.record(usize::MAX, [1.0, 2.0].into_iter(), 2, &mut Vec::new(), |x: &mut Vec<Real>| {
            let (a, b) = (x[0], x[1]);
            let rational = (a * b - 2.0 / b + a * a) / (3.0 - a / 7.0) + b.powi(2) * a.powi(3) * 0.1;
            *x = vec![rational + (b + 1.0).sqrt() * (0.3 * a).exp() + a.hypot(b).sin() - b.powf(1.7)];
        });
        let inputs = [each(|k| 0.4 * k as f64 - 1.0), each(|k| 0.5 + 0.3 * k as f64)];
        let (mut abreast, mut sweep, mut gradient) = (Abreast::default(), Sweep::default(), inputs);
        let values = abreast.gradients(&tape, &(), &inputs, &mut gradient);
        assert_eq!(abreast.values(&tape, &(), &inputs), values);
        for k in 0..WIDTH {
            sweep.inputs(&tape).copy_from_slice(&[inputs[0][k], inputs[1][k]]);
            sweep.forward(&tape, &());
            assert!((sweep.value(tape.outputs[0]) - values[k]).abs() < 1e-13);
            let exact = sweep.reverse(&tape, &[(tape.outputs[0], 1.0)]);
            assert!((0..2).all(|i| (exact[i] - gradient[i][k]).abs() < 1e-13));
        }
    }
}
