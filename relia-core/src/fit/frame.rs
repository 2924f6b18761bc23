//! Axes in which a hill of log-density is about round and of unit size.

use crate::numeric::dense::add_scaled;
use nalgebra::DMatrix;

/// The step of a second difference lowers the hill by about this much. That is far above rounding, and so near the top
/// that the curvature has five digits.
const DROP: f64 = 1e-5;
/// The same for a hill that may have kinks, which is measured at about an sd.
const COARSE_DROP: f64 = 0.5;
/// The halvings or doublings in the search for a step.
const MAX_RESCALINGS: usize = 60;

#[derive(Clone, Debug)]
pub(super) struct Frame {
    pub(super) centre: Vec<f64>,
    /// A square root of the covariance.
    axes: DMatrix<f64>,
}

/// The step along `axis`, to one `side`, at which `f` has fallen by about `drop`.
fn step(f: &impl Fn(&[f64]) -> f64, top: &[f64], axis: usize, side: f64, drop: f64) -> f64 {
    let height = f(top);
    let is_too_far = |step: f64| {
        let mut y = top.to_vec();
        y[axis] += side * step;
        height - f(&y) > drop
    };
    let mut step = drop.sqrt();
    let shrinks = is_too_far(step);
    for _ in 0..MAX_RESCALINGS {
        step *= if shrinks { 0.5 } else { 2.0 };
        if is_too_far(step) != shrinks {
            break;
        }
    }
    if shrinks { step } else { 0.5 * step }
}

/// The inverse of minus the Hessian of `f` at its maximum. `None` unless that is positive definite.
pub(super) fn covariance(f: &impl Fn(&[f64]) -> f64, top: &[f64]) -> Option<DMatrix<f64>> {
    let n = top.len();
    let steps: Vec<f64> =
        (0..n).map(|axis| step(f, top, axis, 1.0, DROP).min(step(f, top, axis, -1.0, DROP))).collect();
    let entry = |i: usize, j: usize| {
        let at = |first: f64, second: f64| {
            let mut y = top.to_vec();
            y[i] += first * steps[i];
            y[j] += second * steps[j];
            f(&y)
        };
        (at(1.0, -1.0) + at(-1.0, 1.0) - at(1.0, 1.0) - at(-1.0, -1.0)) / (4.0 * steps[i] * steps[j])
    };
    let information = DMatrix::from_fn(n, n, entry);
    information.iter().all(|entry| entry.is_finite()).then(|| Some(information.cholesky()?.inverse()))?
}

impl Frame {
    /// The frame at the `top` of `f`: from its curvature if it `is_smooth`, and otherwise from its width along each axis.
    pub(super) fn at(f: &impl Fn(&[f64]) -> f64, top: Vec<f64>, is_smooth: bool) -> Self {
        let curved =
            is_smooth.then(|| covariance(f, &top)).flatten().and_then(|own| Self::new(top.clone(), own));
        curved.unwrap_or_else(|| {
            let width = |axis: usize| {
                step(f, &top, axis, 1.0, COARSE_DROP).max(step(f, &top, axis, -1.0, COARSE_DROP))
            };
            let axes = DMatrix::from_fn(top.len(), top.len(), |i, j| if i == j { width(i) } else { 0.0 });
            Self { centre: top, axes }
        })
    }

    pub(super) fn new(centre: Vec<f64>, covariance: DMatrix<f64>) -> Option<Self> {
        Some(Self { centre, axes: covariance.cholesky()?.unpack() })
    }

    /// The point at `z` in these axes, from an `origin`.
    pub(super) fn point(&self, origin: &[f64], z: &[f64]) -> Vec<f64> {
        let mut y = origin.to_vec();
        for (axis, &z) in self.axes.as_slice().chunks_exact(y.len()).zip(z) {
            add_scaled(&mut y, z, axis);
        }
        y
    }
}
