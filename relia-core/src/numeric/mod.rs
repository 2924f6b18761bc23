//! Special functions and general numerical tools. Nothing here knows about reliability problems.

pub(crate) mod dense;
pub(crate) mod hadamard;
pub(crate) mod incomplete;
pub(crate) mod least_distance;
pub(crate) mod low_rank;
pub(crate) mod normal;
pub(crate) mod paraboloid;
pub(crate) mod polygamma;
pub(crate) mod quadrature;
pub(crate) mod random;
pub(crate) mod root;
pub(crate) mod simd;
pub(crate) mod simplex;
pub(crate) mod sobol;
pub(crate) mod weights;

/// Coordinates that stay off the heap in a small problem.
pub(crate) type Coordinates = smallvec::SmallVec<[f64; 12]>;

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

/// A fixed vector with no symmetry, so that it lies in no special plane. Each `variant` is another.
///
/// The sizes of its `n` coordinates run from 0.7 to 1.3, so that none is nearly zero. Sizes and signs come from a hash
/// of the coordinate's place.
pub(crate) fn generic_direction(n: usize, variant: usize) -> impl Iterator<Item = f64> {
    (0..n).map(move |i| {
        let key = (i as u64 + 1) << 20 | variant as u64;
        let mixed = key.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mixed = (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let size = 0.7 + 0.6 * ((mixed >> 40) & 0xffff) as f64 / 65536.0;
        if mixed >> 63 == 0 { size } else { -size }
    })
}

/// The cubic through the four nearest of some `values` at 0, 1, 2 and so on. There must be four or more.
#[inline(always)]
pub(crate) fn cubic(values: &[f64], place: f64) -> f64 {
    // A signed integer converts in one instruction.
    let first = (place as i32).clamp(1, values.len() as i32 - 3) - 1;
    let (own, x) = (&values[first as usize..][..4], place - f64::from(first) - 1.0);
    let (outer, inner) = (x * (x - 1.0) * (1.0 / 6.0), (x + 1.0) * (x - 2.0) * 0.5);
    outer * (own[3] * (x + 1.0) - own[0] * (x - 2.0)) + inner * (own[1] * (x - 1.0) - own[2] * x)
}
