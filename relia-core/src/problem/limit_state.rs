//! What `limit_state!` makes.

use crate::model::{Formula, Inputs, flatten};
use crate::trace::{AnyBody, Body, Request};
use nalgebra::{DMatrix, DVector, Dyn, U1, VecStorage};
use num_dual::DualNum;
use std::fmt;
use std::sync::Arc;

/// A function of `N` named numbers with exact derivatives, made by `limit_state!`.
///
/// Its methods take the inputs in the order of [`LimitState::names`]. It is `Clone` or `Copy` if all that it
/// captures is.
///
/// The derivatives are checked against the body as it was written. If a value has lost its derivatives on the way, as one
/// does that goes through text or into a plain function, they are finite differences of that body. An analysis of a
/// [`Problem`](crate::Problem) then raises [`Warning::Mismatch`](crate::Warning::Mismatch).
#[derive(Clone, Copy)]
pub struct LimitState<const N: usize, F> {
    inputs: Inputs<'static>,
    /// Inputs that are listed, but that the body never mentions.
    ignored: Inputs<'static>,
    source: &'static str,
    body: Body<F>,
}

impl<const N: usize, F: Fn(&mut Request<'_>)> LimitState<N, F> {
    #[doc(hidden)]
    pub fn __new(inputs: Inputs<'static>, ignored: Inputs<'static>, source: &'static str, body: F) -> Self {
        Self { inputs, ignored, source, body: Body(body) }
    }

    fn any(&self) -> &AnyBody<'_> {
        &self.body
    }

    /// The inputs' names, with arrays spelt out as `q[0]`, `q[1]` and so on.
    pub fn names(&self) -> Vec<String> {
        flatten(self.inputs)
    }

    /// The value.
    pub fn value(&self, x: &[f64; N]) -> f64 {
        self.body.value(x)
    }

    /// The gradient. At a kink, it is that of the branch taken.
    #[inline]
    pub fn gradient(&self, x: &[f64; N]) -> DVector<f64> {
        match self.body.plain_gradient(x) {
            Some(gradient) => DVector::from_data(VecStorage::new(Dyn(N), U1, gradient.to_vec())),
            None => self.any().derivatives(x, false).gradient,
        }
    }

    /// The Hessian.
    pub fn hessian(&self, x: &[f64; N]) -> DMatrix<f64> {
        self.any().derivatives(x, true).hessian
    }

    /// The function in any num-dual number, to any order of derivatives. Beyond the second order, the result is NaN if
    /// the body takes eigenvalues, calls a distribution's functions, or is differenced.
    ///
    /// ```
    /// use relia::num_dual::Dual3_64;
    ///
    /// let y = relia::limit_state!(x.powi(4)).eval(&[Dual3_64::from_re(2.0).derivative()]);
    /// assert_eq!((y.re, y.v1, y.v2, y.v3), (16.0, 32.0, 48.0, 48.0));
    /// ```
    pub fn eval<D: DualNum<Primitive = f64> + Copy>(&self, x: &[D; N]) -> D {
        self.any().on_duals(x)
    }
}

impl<const N: usize, F: Fn(&mut Request<'_>) + Send + Sync + 'static> From<LimitState<N, F>> for Formula {
    fn from(g: LimitState<N, F>) -> Self {
        Formula::new(g.names(), g.source, Arc::new(g.body))
    }
}

impl<const N: usize, F: Fn(&mut Request<'_>) + Send + Sync + 'static> From<LimitState<N, F>>
    for super::Limit
{
    fn from(g: LimitState<N, F>) -> Self {
        let ignored = flatten(g.ignored);
        let mut limit = Self::from(Formula::from(g));
        limit.ignored = ignored;
        limit
    }
}

/// The body as it was typed.
impl<const N: usize, F> fmt::Display for LimitState<N, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.source)
    }
}

impl<const N: usize, F> fmt::Debug for LimitState<N, F> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "limit_state!({self})")
    }
}
