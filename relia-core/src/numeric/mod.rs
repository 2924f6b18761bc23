//! Special functions and general numerical tools. Nothing here knows about reliability problems.

pub(crate) mod dense;
pub(crate) mod incomplete;
pub(crate) mod least_distance;
pub(crate) mod normal;
pub(crate) mod quadrature;
pub(crate) mod random;
pub(crate) mod root;
pub(crate) mod simd;
pub(crate) mod sobol;

/// A function's value with its first and second derivatives.
pub(crate) type Jet = [f64; 3];

/// The jet of `outer ∘ inner`, with `outer` taken at the value of `inner`.
pub(crate) fn compose(outer: Jet, inner: Jet) -> Jet {
    [outer[0], outer[1] * inner[1], outer[2] * inner[1] * inner[1] + outer[1] * inner[2]]
}

/// ln(1 + eˣ).
pub(crate) fn softplus(x: f64) -> f64 {
    if x > 0.0 { x + (-x).exp().ln_1p() } else { x.exp().ln_1p() }
}

/// 1/(1 + e⁻ˣ).
pub(crate) fn logistic(x: f64) -> f64 {
    if x > 0.0 { 1.0 / (1.0 + (-x).exp()) } else { x.exp() / (1.0 + x.exp()) }
}

/// ln(eᵃ + eᵇ).
pub(crate) fn ln_add(a: f64, b: f64) -> f64 {
    let (high, low) = if a > b { (a, b) } else { (b, a) };
    if low == f64::NEG_INFINITY { high } else { high + (low - high).exp().ln_1p() }
}

/// ln(1 − eˣ) for x ≤ 0.
pub(crate) fn ln_complement(x: f64) -> f64 {
    if x > -std::f64::consts::LN_2 { (-x.min(0.0).exp_m1()).ln() } else { (-x.exp()).ln_1p() }
}
