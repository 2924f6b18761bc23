//! The probability beyond a paraboloid at distance β with curvatures κ.
//!
//! The asymptotic formulas return their factor on Φ(−β), for β ≥ 0, so that nothing underflows.

use crate::numeric::{normal, quadrature, root};
use nalgebra::Complex;

/// Π(1 + sκ)^(−½), if every term is positive.
fn product(s: f64, curvatures: &[f64]) -> Option<f64> {
    let regular = curvatures.iter().all(|kappa| 1.0 + s * kappa > 1e-7);
    regular.then(|| (-0.5 * curvatures.iter().map(|kappa| (s * kappa).ln_1p()).sum::<f64>()).exp())
}

pub(super) fn breitung(beta: f64, curvatures: &[f64]) -> Option<f64> {
    product(beta, curvatures)
}

pub(super) fn hohenbichler(beta: f64, curvatures: &[f64]) -> Option<f64> {
    product(normal::hazard(beta).0, curvatures)
}

pub(super) fn tvedt(beta: f64, curvatures: &[f64]) -> Option<f64> {
    let (first, further) = (product(beta, curvatures)?, product(beta + 1.0, curvatures)?);
    let complex = (-0.5 * ln_terms(Complex::new(beta, 1.0), curvatures)).exp().re;
    Some(first - normal::hazard(beta).1 * ((first - further) + (beta + 1.0) * (first - complex)))
}

/// Σ ln(1 + sκ).
fn ln_terms(s: Complex<f64>, curvatures: &[f64]) -> Complex<f64> {
    curvatures.iter().map(|kappa| (s * kappa + 1.0).ln()).sum()
}

/// The s at which `pull(s)` + Σ κ/(2(1 + sκ)) = s, searched between the poles and above `floor`.
fn saddle(curvatures: &[f64], floor: f64, pull: impl Fn(f64) -> f64) -> f64 {
    let misfit = |s: f64| match curvatures.iter().find(|&kappa| 1.0 + s * kappa <= 0.0) {
        Some(kappa) => -kappa * f64::INFINITY,
        None if s <= floor => f64::NEG_INFINITY,
        None => s - pull(s) - 0.5 * curvatures.iter().map(|kappa| kappa / (1.0 + s * kappa)).sum::<f64>(),
    };
    root::increasing(misfit, 0.0, 1.0, 1e-12)
}

/// The exponential tilt s that puts the mean of Z − ½ΣκY² on β. Under it, Z has mean s, and each Y has variance
/// 1/(1 + sκ). It is positive if failure is the rarer side.
pub(crate) fn tilt(beta: f64, curvatures: &[f64]) -> f64 {
    saddle(curvatures, f64::NEG_INFINITY, |_| beta)
}

/// The generalised index of the exact probability P(Z − ½ΣκY² ≥ β), for any β and any curvatures.
///
/// The moment-generating function is inverted along the vertical line through its saddle point.
pub(super) fn paraboloid(beta: f64, curvatures: &[f64]) -> f64 {
    if beta + 0.5 * curvatures.iter().sum::<f64>() < 0.0 {
        return -paraboloid(-beta, &curvatures.iter().map(|kappa| -kappa).collect::<Vec<_>>());
    }
    let s = saddle(curvatures, 0.0, |s| beta + 1.0 / s);
    let exponent = |t: f64| {
        let z = Complex::new(s, t);
        z * (z * 0.5 - beta) - ln_terms(z, curvatures) * 0.5 - z.ln()
    };
    let peak = exponent(0.0).re;
    // The integrand changes on the scale of the distance to the nearest singularity.
    let nearest = curvatures.iter().map(|kappa| (s + 1.0 / kappa).abs()).fold(s.min(1.0), f64::min);
    let knots: Vec<f64> = [0.0]
        .into_iter()
        .chain((0..60).map(|k| nearest * 3.0_f64.powi(k)).take_while(|&t| t < 9.0))
        .chain([9.0])
        .collect();
    let integral = quadrature::integrate(|t| (exponent(t) - peak).exp().re, &knots, 1e-11).0;
    -normal::quantile_ln(peak + (integral / std::f64::consts::PI).ln())
}
