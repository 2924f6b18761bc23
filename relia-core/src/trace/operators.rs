//! The operators of `f64` on [`Real`], with a plain number or a reference on either side.

use super::real::guard;
use super::tape::{EQUAL, GREATER, LESS, ordering};
use super::{Op, Operand, Real};
use std::cmp::Ordering;
use std::iter::{Product, Sum};
use std::ops::{Add, AddAssign, Div, DivAssign, Mul, MulAssign, Neg, Rem, RemAssign, Sub, SubAssign};

macro_rules! arithmetic {
    ($($name:ident $method:ident $assign:ident $assign_method:ident),*) => {$(
        arithmetic!(@pairs $name $method:
            Real, Real; Real, &Real; &Real, Real; &Real, &Real;
            Real, f64; Real, &f64; &Real, f64; &Real, &f64;
            f64, Real; f64, &Real; &f64, Real; &f64, &Real);

        impl<T: Operand> $assign<T> for Real {
            #[inline]
            fn $assign_method(&mut self, other: T) {
                *self = self.binary(Op::$name, other.real());
            }
        }
    )*};
    (@pairs $name:ident $method:ident: $($left:ty, $right:ty);*) => {$(
        impl $name<$right> for $left {
            type Output = Real;
            #[inline]
            fn $method(self, other: $right) -> Real {
                self.real().binary(Op::$name, other.real())
            }
        }
    )*};
}
arithmetic!(
    Add add AddAssign add_assign,
    Sub sub SubAssign sub_assign,
    Mul mul MulAssign mul_assign,
    Div div DivAssign div_assign,
    Rem rem RemAssign rem_assign
);

impl Neg for Real {
    type Output = Real;
    #[inline]
    fn neg(self) -> Real {
        self.derived(Op::MulC, -1.0, -self.value())
    }
}

impl Neg for &Real {
    type Output = Real;
    #[inline]
    fn neg(self) -> Real {
        -*self
    }
}

macro_rules! comparisons {
    ($($left:ty, $right:ty);*) => {$(
        impl PartialEq<$right> for $left {
            #[inline]
            fn eq(&self, other: &$right) -> bool {
                self.real().test(other.real(), EQUAL)
            }
        }

        impl PartialOrd<$right> for $left {
            #[inline]
            fn partial_cmp(&self, other: &$right) -> Option<Ordering> {
                let (a, b) = (self.real(), other.real());
                if !(a.is_constant() && b.is_constant()) {
                    guard(a, b, ordering(a.value(), b.value()));
                }
                a.value().partial_cmp(&b.value())
            }
            #[inline]
            fn lt(&self, other: &$right) -> bool {
                self.real().test(other.real(), LESS)
            }
            #[inline]
            fn le(&self, other: &$right) -> bool {
                self.real().test(other.real(), LESS | EQUAL)
            }
            #[inline]
            fn gt(&self, other: &$right) -> bool {
                self.real().test(other.real(), GREATER)
            }
            #[inline]
            fn ge(&self, other: &$right) -> bool {
                self.real().test(other.real(), GREATER | EQUAL)
            }
        }
    )*};
}
comparisons!(Real, Real; Real, f64; f64, Real);

impl<T: Operand> Sum<T> for Real {
    #[inline]
    fn sum<I: Iterator<Item = T>>(items: I) -> Self {
        items.fold(Self::constant(-0.0), |sum, item| sum + item.real())
    }
}

impl<T: Operand> Product<T> for Real {
    #[inline]
    fn product<I: Iterator<Item = T>>(items: I) -> Self {
        items.fold(Self::constant(1.0), |product, item| product * item.real())
    }
}
