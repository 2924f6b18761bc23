//! The number that stands for `f64` inside a limit state.

use super::Op;
use super::tape::{Guard, Id, Node, ordering, recorder};
use std::fmt;
use std::marker::PhantomData;

const CONSTANT: Id = Id::MAX;

/// An `f64` that may depend on a random variable.
///
/// A constant costs one test more than the plain operation. Anything else is written to the thread's tape.
#[derive(Clone, Copy)]
pub struct Real {
    value: f64,
    id: Id,
    /// An id means nothing on another thread's tape.
    thread: PhantomData<*const ()>,
}

/// What may stand beside a [`Real`] in a method call.
#[diagnostic::on_unimplemented(
    message = "expected an `f64`, found `{Self}`",
    label = "write `as f64`, or a literal with `.0`"
)]
pub trait Operand: Copy {
    /// The same number as a [`Real`].
    fn real(self) -> Real;
}

impl Operand for Real {
    #[inline]
    fn real(self) -> Real {
        self
    }
}

impl Operand for f64 {
    #[inline]
    fn real(self) -> Real {
        Real::constant(self)
    }
}

impl<T: Operand> Operand for &T {
    #[inline]
    fn real(self) -> Real {
        (*self).real()
    }
}

impl Real {
    /// A number that depends on nothing.
    #[inline]
    pub const fn constant(value: f64) -> Self {
        Self::node(value, CONSTANT)
    }

    #[inline]
    pub(super) const fn node(value: f64, id: Id) -> Self {
        Self { value, id, thread: PhantomData }
    }

    /// The bare value. Whoever branches on it must guard the tape, or mark it local.
    #[inline]
    pub(crate) fn value(self) -> f64 {
        self.value
    }

    #[inline]
    pub(crate) fn id(self) -> Option<Id> {
        (self.id != CONSTANT).then_some(self.id)
    }

    #[inline]
    pub(crate) fn is_constant(self) -> bool {
        self.id == CONSTANT
    }

    /// The result `value` of a unary operation.
    #[inline]
    pub(crate) fn derived(self, op: Op, c: f64, value: f64) -> Self {
        if self.is_constant() { Self::constant(value) } else { record(op, self, self, c, value) }
    }

    #[inline(always)]
    pub(crate) fn unary(self, op: Op, c: f64) -> Self {
        self.derived(op, c, op.value(self.value, self.value, c))
    }

    #[inline(always)]
    pub(crate) fn binary(self, op: Op, other: Self) -> Self {
        let value = op.value(self.value, other.value, 0.0);
        if self.id & other.id == CONSTANT {
            Self::constant(value)
        } else {
            record_binary(op, self, other, value)
        }
    }

    /// The same value on a node of its own, so that it has a derivative of its own.
    pub(crate) fn separate(self) -> Self {
        record(Op::Copy, self, self, 0.0, self.value)
    }

    /// Whether the ordering of the two is among `wanted`. The tape keeps the answer as a guard.
    #[inline]
    pub(super) fn test(self, other: Self, wanted: u8) -> bool {
        let answer = ordering(self.value, other.value) & wanted != 0;
        if self.id & other.id != CONSTANT {
            guard(self, other, if answer { wanted } else { !wanted });
        }
        answer
    }
}

#[inline(never)]
fn record(op: Op, a: Real, b: Real, c: f64, value: f64) -> Real {
    recorder(|tape| {
        let first = tape.id_of(a);
        let second = if a.id == b.id { first } else { tape.id_of(b) };
        Real::node(value, tape.push(Node { op, a: first, b: second, c }, value))
    })
}

/// Folds a constant operand into the node where there is an operation for that.
#[inline(never)]
fn record_binary(op: Op, a: Real, b: Real, value: f64) -> Real {
    let (op, x, c) = match (op, a.is_constant(), b.is_constant()) {
        (Op::Add, _, true) => (Op::AddC, a, b.value),
        (Op::Add, true, _) => (Op::AddC, b, a.value),
        (Op::Sub, _, true) => (Op::AddC, a, -b.value),
        (Op::Sub, true, _) => (Op::CSub, b, a.value),
        (Op::Mul, _, true) => (Op::MulC, a, b.value),
        (Op::Mul, true, _) => (Op::MulC, b, a.value),
        (Op::Div, _, true) => (Op::DivC, a, b.value),
        (Op::Div, true, _) => (Op::CDiv, b, a.value),
        (Op::Pow, _, true) => (Op::PowC, a, b.value),
        _ => return record(op, a, b, 0.0, value),
    };
    record(op, x, x, c, value)
}

#[inline(never)]
pub(super) fn guard(a: Real, b: Real, allowed: u8) {
    recorder(|tape| {
        let (a, b) = (tape.id_of(a), tape.id_of(b));
        tape.guards.push(Guard { a, b, allowed });
    });
}

impl Default for Real {
    fn default() -> Self {
        Self::constant(0.0)
    }
}

macro_rules! format_as_f64 {
    ($($kind:ident)*) => {$(
        impl fmt::$kind for Real {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                // The text gives the value away, so the body must run afresh at every point.
                if !self.is_constant() {
                    recorder(|tape| tape.local = true);
                }
                fmt::$kind::fmt(&self.value, f)
            }
        }
    )*};
}
format_as_f64!(Debug Display LowerExp UpperExp);
