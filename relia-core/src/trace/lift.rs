//! Conversions that the macros insert where a plain value meets a random one.

use super::{Operand, Real};

/// Turns every `f64` inside a value into a [`Real`], and leaves the rest as it is.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot share a variable or a branch with a random value",
    label = "use numbers, tuples, arrays, `Vec` or `Option` here"
)]
pub trait Lift {
    /// The type with [`Real`] for `f64`.
    type Out;
    /// Converts.
    fn lift(self) -> Self::Out;
}

/// A value that a helper accepts for a parameter of type `T`.
#[diagnostic::on_unimplemented(
    message = "this argument, of type `{Self}`, does not fit the function's parameter"
)]
pub trait Argument<T> {
    /// Converts.
    fn convert(self) -> T;
}

/// The operand of `as f64`.
pub trait AsReal {
    /// Converts.
    fn into_real(self) -> Real;
}

/// The operand of a cast to any type but `f64`.
#[diagnostic::on_unimplemented(
    message = "a random value cannot be cast: its derivatives would be lost",
    label = "keep it an `f64`: use `floor()` or `round()` for a step, or `interpolate` to look up a table"
)]
pub trait NotRandom {
    /// The same type.
    type Out;
    /// The same value.
    fn plain(self) -> Self::Out;
}

macro_rules! numbers {
    ($($ty:ty)*) => {$(
        impl Lift for $ty {
            type Out = Real;
            #[inline]
            fn lift(self) -> Real { self.real() }
        }
        impl Argument<Real> for $ty {
            #[inline]
            fn convert(self) -> Real { self.real() }
        }
        impl AsReal for $ty {
            #[inline]
            fn into_real(self) -> Real { self.real() }
        }
    )*};
}
numbers!(f64 Real);

macro_rules! unchanged {
    ($($ty:ty),*) => {$(
        impl Lift for $ty {
            type Out = Self;
            #[inline]
            fn lift(self) -> Self { self }
        }
        impl Argument<$ty> for $ty {
            #[inline]
            fn convert(self) -> Self { self }
        }
        impl NotRandom for $ty {
            type Out = Self;
            #[inline]
            fn plain(self) -> Self { self }
        }
    )*};
}
unchanged!(
    i8,
    i16,
    i32,
    i64,
    i128,
    isize,
    u8,
    u16,
    u32,
    u64,
    u128,
    usize,
    bool,
    char,
    (),
    String,
    &'static str
);

macro_rules! integers {
    ($($ty:ty)*) => {$(
        impl AsReal for $ty {
            #[inline]
            fn into_real(self) -> Real { Real::constant(self as f64) }
        }
    )*};
}
integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

macro_rules! containers {
    ($([$($generics:tt)*] $from:ty => $to:ty, $out:ty, |$value:ident, $f:ident| $body:expr;)*) => {$(
        impl<T: Lift, $($generics)*> Lift for $from {
            type Out = $out;
            #[inline]
            fn lift(self) -> $out { let ($value, $f) = (self, T::lift); $body }
        }
        impl<T: Argument<U>, U, $($generics)*> Argument<$to> for $from {
            #[inline]
            fn convert(self) -> $to { let ($value, $f) = (self, T::convert); $body }
        }
    )*};
}
containers! {
    [const N: usize] [T; N] => [U; N], [T::Out; N], |v, f| v.map(f);
    [] Vec<T> => Vec<U>, Vec<T::Out>, |v, f| v.into_iter().map(f).collect();
    [] Option<T> => Option<U>, Option<T::Out>, |v, f| v.map(f);
}

impl<T: Lift + Clone> Lift for &T {
    type Out = T::Out;
    #[inline]
    fn lift(self) -> T::Out {
        self.clone().lift()
    }
}

impl<T: Lift + Clone> Lift for &[T] {
    type Out = Vec<T::Out>;
    #[inline]
    fn lift(self) -> Self::Out {
        self.to_vec().lift()
    }
}

impl<T: Argument<U> + Clone, U> Argument<U> for &T {
    #[inline]
    fn convert(self) -> U {
        self.clone().convert()
    }
}

impl<T: Argument<U> + Clone, U> Argument<Vec<U>> for &[T] {
    #[inline]
    fn convert(self) -> Vec<U> {
        self.to_vec().convert()
    }
}

impl<T: Argument<U> + Clone, U> Argument<Vec<U>> for &mut [T] {
    #[inline]
    fn convert(self) -> Vec<U> {
        self.to_vec().convert()
    }
}

/// An array where a slice is expected.
impl<T: Argument<U>, U, const N: usize> Argument<Vec<U>> for [T; N] {
    #[inline]
    fn convert(self) -> Vec<U> {
        self.into_iter().map(T::convert).collect()
    }
}

macro_rules! tuples {
    ($(($($t:ident $u:ident $i:tt),*))*) => {$(
        impl<$($t: Lift),*> Lift for ($($t,)*) {
            type Out = ($($t::Out,)*);
            #[inline]
            fn lift(self) -> Self::Out { ($(self.$i.lift(),)*) }
        }
        impl<$($t: Argument<$u>, $u),*> Argument<($($u,)*)> for ($($t,)*) {
            #[inline]
            fn convert(self) -> ($($u,)*) { ($(self.$i.convert(),)*) }
        }
    )*};
}
tuples! {
    (A A2 0)
    (A A2 0, B B2 1)
    (A A2 0, B B2 1, C C2 2)
    (A A2 0, B B2 1, C C2 2, D D2 3)
    (A A2 0, B B2 1, C C2 2, D D2 3, E E2 4)
    (A A2 0, B B2 1, C C2 2, D D2 3, E E2 4, F F2 5)
    (A A2 0, B B2 1, C C2 2, D D2 3, E E2 4, F F2 5, G G2 6)
    (A A2 0, B B2 1, C C2 2, D D2 3, E E2 4, F F2 5, G G2 6, H H2 7)
}
