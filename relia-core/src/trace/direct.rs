//! The derivatives of a body that stands outside any model.

use super::forward::{Notes, watch};
use super::passes::{SHORT_TAPE, longest_tape, series};
use super::tape::Escape;
use super::witness::{Mismatch, values_agree};
use super::{Body, Forward, Real, Request, Sweep, Tape, replay};
use crate::numeric::Coordinates;
use crate::numeric::generic_direction;
use nalgebra::{DMatrix, DVector};
use num_dual::{DualNum, HyperDual64};
use smallvec::SmallVec;

/// Forward mode is quicker than a recording for a gradient in up to so many inputs, and for a Hessian in up to so many.
/// `benches/routes.rs` measures both.
const FORWARD_GRADIENT: usize = 16;
const FORWARD_HESSIAN: usize = 6;
/// The steps of a difference, as shares of its input. The differences are of fourth order, so the first balances
/// truncation against rounding. The others are for a point that has a kink within that step.
const STEPS: [f64; 3] = [1e-3, 1e-4, 1e-5];
/// A kink shows in that the first two estimates differ this many times more than the last two.
const KINK: f64 = 10.0;

/// A loop of bisections, which loses its slope, makes at least this many comparisons. A body that does has its slopes
/// checked.
const BISECTIONS: usize = 16;
/// A slope that seems wrong is checked again this far away, as a share of each input, in case the point is on a kink.
const BESIDE: f64 = 1e-3;

/// g with its gradient, and with its Hessian unless that is empty.
pub(crate) struct Derivatives {
    value: f64,
    pub(crate) gradient: DVector<f64>,
    pub(crate) hessian: DMatrix<f64>,
}

impl Derivatives {
    fn zeros(n: usize, second: bool) -> Self {
        let rows = if second { n } else { 0 };
        Self { value: f64::NAN, gradient: DVector::zeros(n), hessian: DMatrix::zeros(rows, rows) }
    }

    /// From a complete tape.
    fn of_tape(tape: &Tape, second: bool) -> Self {
        let (n, mut sweep) = (tape.inputs, Sweep::default());
        let mut all = Self::zeros(n, second);
        sweep.inputs(tape).copy_from_slice(&tape.values[..n]);
        sweep.forward(tape, &());
        all.value = tape.values[tape.outputs[0] as usize];
        all.gradient.copy_from_slice(sweep.reverse(tape, &[(tape.outputs[0], 1.0)]));
        sweep.hessian(tape, all.hessian.nrows(), all.hessian.as_mut_slice());
        all.hessian.fill_upper_triangle_with_lower_triangle();
        all
    }

    fn has_nan(&self) -> bool {
        self.gradient.iter().chain(&self.hessian).any(|entry| entry.is_nan())
    }
}

/// The tape of a function at `x`, exact to derivatives of this order.
fn record(function: &dyn Fn(&[Real]) -> Real, x: &[f64], order: usize, room: usize) -> Tape {
    let mut tape = Tape::default();
    tape.record(room, x.iter().copied(), order, &mut Vec::new(), |reals| *reals = vec![function(reals)]);
    tape
}

/// A body of any type. What works on this is compiled once, and not again for each of a user's limit states.
pub(crate) type AnyBody<'a> = Body<dyn Fn(&mut Request<'_>) + 'a>;

impl<F: Fn(&mut Request<'_>)> Body<F> {
    /// The gradient in forward mode, compiled together with the body. `None` if there is any sign that it needs the checks of
    /// [`AnyBody::derivatives`].
    #[inline]
    pub(crate) fn plain_gradient<const N: usize>(&self, x: &[f64; N]) -> Option<[f64; N]> {
        if N > FORWARD_GRADIENT || N == 0 {
            return None;
        }
        let (mut gradient, mut value) = ([0.0; N], f64::NAN);
        let ((), notes) = watch(
            #[inline(always)]
            || {
                for pair in 0..N.div_ceil(2) {
                    let [first, second] = [2 * pair, (2 * pair + 1).min(N - 1)];
                    let seeded = |i: usize| {
                        Real(Forward(HyperDual64::new(
                            x[i],
                            f64::from(i == first),
                            f64::from(i == second),
                            0.0,
                        )))
                    };
                    let result = self.forward(&std::array::from_fn::<_, N, _>(seeded)).0.0;
                    (value, gradient[first], gradient[second]) = (result.re, result.eps1, result.eps2);
                }
            },
        );
        let is_sound = !notes.may_lose_slopes(N.div_ceil(2)) && !gradient.iter().any(|slope| slope.is_nan());
        (is_sound && value == self.value(x)).then_some(gradient)
    }
}

impl Notes {
    /// Whether a body has done anything that could lose a slope, in so many runs.
    #[inline]
    fn may_lose_slopes(self, runs: usize) -> bool {
        self.was_read || self.escape.is_some() || self.comparisons as usize >= BISECTIONS * runs.max(1)
    }
}

impl AnyBody<'_> {
    /// The gradient, and the Hessian if `second`. They are differences of the plain copy if the others do not agree
    /// with it.
    pub(crate) fn derivatives(&self, x: &[f64], second: bool) -> Derivatives {
        let is_small = x.len() <= if second { FORWARD_HESSIAN } else { FORWARD_GRADIENT };
        let forward = is_small.then(|| self.by_forward_mode(x, second));
        // Going backwards, a factor of zero also cancels an infinite slope that came before it.
        let (all, is_suspect) = match forward {
            Some((all, is_suspect)) if !all.has_nan() => (all, is_suspect),
            _ => self.by_tape(x, second).or(forward).unwrap_or_else(|| self.by_forward_mode(x, second)),
        };
        if self.is_faithful(x, &all, is_suspect) { all } else { self.by_differences(x, second) }
    }

    /// The derivatives, and whether the body has done anything that could lose a slope.
    #[inline]
    fn by_forward_mode(&self, x: &[f64], second: bool) -> (Derivatives, bool) {
        let mut all = Derivatives::zeros(x.len(), second);
        let (wanted, gradient): (SmallVec<[usize; 16]>, _) =
            ((0..x.len()).collect(), all.gradient.as_mut_slice());
        let (value, notes) = watch(|| {
            if second {
                self.hessian(x, &wanted, gradient, all.hessian.as_mut_slice())
            } else {
                self.gradient(x, &wanted, gradient)
            }
        });
        let runs = if second { x.len() * (x.len() + 1) / 2 } else { x.len().div_ceil(2) };
        (Derivatives { value, ..all }, notes.may_lose_slopes(runs))
    }

    fn by_tape(&self, x: &[f64], second: bool) -> Option<(Derivatives, bool)> {
        let tape = self.whole_tape(x, 2, longest_tape(x.len()))?;
        Some((Derivatives::of_tape(&tape, second), is_suspect(&tape)))
    }

    /// The tape at `x`, if it is no longer than `longest` and saw every operation.
    fn whole_tape(&self, x: &[f64], order: usize, longest: usize) -> Option<Tape> {
        let body = |reals: &[Real]| self.recorded(reals);
        let mut tape = record(&body, x, order, SHORT_TAPE);
        if !tape.is_complete() && tape.length() <= longest {
            tape = record(&body, x, order, usize::MAX);
        }
        (tape.is_complete() && tape.escape != Some(Escape::Thread)).then_some(tape)
    }

    #[inline]
    fn is_faithful(&self, x: &[f64], all: &Derivatives, is_suspect: bool) -> bool {
        let value = self.value(x);
        if value == all.value && !is_suspect {
            return true;
        }
        let terms = all.gradient.iter().zip(x).map(|(slope, x)| (slope * x).abs());
        let scale: f64 = terms.filter(|term| term.is_finite()).sum();
        if !is_suspect {
            return values_agree(value, all.value, scale);
        }
        let direction: Coordinates =
            x.iter().zip(generic_direction(x.len(), 0)).map(|(&x, d)| size(x) * d).collect();
        let beside: Coordinates = x.iter().zip(&direction).map(|(x, step)| x + BESIDE * step).collect();
        match self.check_at(x, &direction, value, scale) {
            Some(Mismatch::Slope) => self.check_at(&beside, &direction, self.value(&beside), scale).is_none(),
            found => found.is_none(),
        }
    }

    #[cold]
    fn by_differences(&self, x: &[f64], second: bool) -> Derivatives {
        let mut all = Derivatives { value: self.value(x), ..Derivatives::zeros(x.len(), second) };
        for i in 0..x.len() {
            all.gradient[i] = steadiest(|step| difference(&|x| self.value(x), x, i, step));
            for j in (0..=i).filter(|_| second) {
                all.hessian[(i, j)] =
                    steadiest(|step| difference(&|x| difference(&|x| self.value(x), x, i, step), x, j, step));
                all.hessian[(j, i)] = all.hessian[(i, j)];
            }
        }
        all
    }

    /// The body on any num-dual number.
    pub(crate) fn on_duals<D: DualNum<Primitive = f64> + Copy>(&self, duals: &[D]) -> D {
        let x: Vec<f64> = duals.iter().map(D::re).collect();
        // Only a tape gives a third derivative.
        let longest = longest_tape(if D::NDERIV > 2 { usize::MAX } else { x.len() });
        let is_faithful = |tape: &Tape| {
            let is_suspect = is_suspect(tape);
            let is_same = tape.values[tape.outputs[0] as usize] == self.value(&x) && !is_suspect;
            is_same || self.is_faithful(&x, &Derivatives::of_tape(tape, false), is_suspect)
        };
        let tape = self.whole_tape(&x, D::NDERIV, longest).filter(is_faithful).unwrap_or_else(|| {
            let all = self.derivatives(&x, D::NDERIV > 1);
            let near =
                |inputs: &[Real]| series(all.value, inputs, all.gradient.as_slice(), all.hessian.as_slice());
            record(&near, &x, D::NDERIV, usize::MAX)
        });
        replay(&tape, duals)
    }
}

/// Whether the body has done anything that could lose a slope.
fn is_suspect(tape: &Tape) -> bool {
    tape.was_read || tape.escape.is_some() || tape.guards.len() >= BISECTIONS
}

/// The scale of an input, where nothing is known of it but its value.
fn size(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { x.abs() }
}

/// ∂f/∂xᵢ, by Richardson's extrapolation of two central differences.
fn difference(f: &dyn Fn(&[f64]) -> f64, x: &[f64], i: usize, share: f64) -> f64 {
    let central = |step: f64| {
        let at = |by: f64| f(&[&x[..i], &[x[i] + by], &x[i + 1..]].concat());
        (at(step) - at(-step)) / (2.0 * step)
    };
    let step = share * size(x[i]);
    (4.0 * central(step) - central(2.0 * step)) / 3.0
}

/// The estimate at the longest step that no kink spoils.
fn steadiest(estimate: impl Fn(f64) -> f64) -> f64 {
    let [long, middle, short] = STEPS.map(estimate);
    if (long - middle).abs() > KINK * (middle - short).abs() || long.is_nan() { middle } else { long }
}
