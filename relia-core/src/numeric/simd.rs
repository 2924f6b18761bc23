//! Columns of samples, and branch-free elementary functions that the compiler vectorises.
//!
//! No kernel fuses a multiply with an add, so every instruction set gives the same bits.

use std::ops::{Deref, DerefMut};

/// Samples in a block.
pub(crate) const BLOCK: usize = 256;

/// One quantity for every sample of a block.
#[derive(Clone)]
#[repr(align(64))]
pub(crate) struct Column([f64; BLOCK]);

impl Column {
    pub(crate) const ZERO: Self = Self([0.0; BLOCK]);

    pub(crate) fn several(count: usize) -> Vec<Self> {
        vec![Self::ZERO; count]
    }
}

impl Deref for Column {
    type Target = [f64; BLOCK];
    #[inline(always)]
    fn deref(&self) -> &Self::Target {
        &self.0
    }
}

impl DerefMut for Column {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut Self::Target {
        &mut self.0
    }
}

/// Runs an expression compiled for the widest instruction set of this CPU, or for the level given.
/// Whatever it calls must be `#[inline(always)]` to share in that.
macro_rules! vectorized {
    ($level:expr => $body:expr) => {
        fearless_simd::dispatch!($level, _simd => $body)
    };
    ($body:expr) => {
        $crate::numeric::simd::vectorized!(fearless_simd::Level::new() => $body)
    };
}
pub(crate) use vectorized;

#[inline(always)]
pub(crate) fn map(out: &mut [f64], a: &[f64], f: impl Fn(f64) -> f64) {
    for (out, &a) in out.iter_mut().zip(a) {
        *out = f(a);
    }
}

#[inline(always)]
pub(crate) fn zip(out: &mut [f64], a: &[f64], b: &[f64], f: impl Fn(f64, f64) -> f64) {
    for ((out, &a), &b) in out.iter_mut().zip(a).zip(b) {
        *out = f(a, b);
    }
}

/// y += factor · x, on whole columns.
#[inline(always)]
pub(crate) fn accumulate(y: &mut Column, factor: f64, x: &Column) {
    for (y, x) in y.iter_mut().zip(x.iter()) {
        *y += factor * x;
    }
}

/// Σ a·b over the length of `a`, in several running sums, so that it is a vector loop.
#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    const SUMS: usize = 16;
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<SUMS>(), b[..a.len()].as_chunks::<SUMS>());
    let mut sums = [0.0; SUMS];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..SUMS {
            sums[lane] += a[lane] * b[lane];
        }
    }
    sums.iter().sum::<f64>() + super::dense::dot(a_rest, b_rest)
}

/// Σ c[k]·xᵏ, in two interleaved halves to shorten the chain of dependent operations.
#[inline(always)]
pub(crate) fn polynomial<const N: usize>(x: f64, c: &[f64; N]) -> f64 {
    let square = x * x;
    let (mut even, mut odd) = (c[N - 2], c[N - 1]);
    let mut k = N - 2;
    while k > 0 {
        k -= 2;
        even = even * square + c[k];
        odd = odd * square + c[k + 1];
    }
    even + odd * x
}

/// Taylor coefficients signᵏ/(first + step·k)!.
pub(crate) const fn inverse_factorials<const N: usize>(first: usize, step: usize, sign: f64) -> [f64; N] {
    let mut c = [0.0; N];
    let (mut k, mut n, mut term) = (0, 0, 1.0);
    while k < N {
        while n < first + step * k {
            n += 1;
            term /= n as f64;
        }
        c[k] = term;
        term *= sign;
        k += 1;
    }
    c
}

/// Adding this rounds to an integer, which then stands in the low bits.
pub(crate) const ROUND: f64 = 6_755_399_441_055_744.0;
const LN_2_HIGH: f64 = f64::from_bits(std::f64::consts::LN_2.to_bits() & !0xff_ffff);
const LN_2_LOW: f64 = (std::f64::consts::LN_2 - LN_2_HIGH) + 2.319_046_813_846_299_6e-17;

/// With x = k·ln 2 + r: k + [`ROUND`], and r.
#[inline(always)]
fn exp_parts(x: f64) -> (f64, f64) {
    let shifted = x * std::f64::consts::LOG2_E + ROUND;
    let k = shifted - ROUND;
    (shifted, x - k * LN_2_HIGH - k * LN_2_LOW)
}

#[inline(always)]
fn exp_near_zero(r: f64) -> f64 {
    const TAYLOR: [f64; 12] = inverse_factorials(1, 1, 1.0);
    1.0 + r * polynomial(r, &TAYLOR)
}

#[inline(always)]
pub(crate) fn exp(x: f64) -> f64 {
    let (shifted, r) = exp_parts(x.clamp(-746.0, 710.0));
    // 2ᵏ in two factors, so that overflow and subnormal results come out right.
    let biased = shifted.to_bits().wrapping_add(2046) & 0xfff;
    let half = biased >> 1;
    exp_near_zero(r) * f64::from_bits(half << 52) * f64::from_bits(biased.wrapping_sub(half) << 52)
}

/// out = `shift` + exp(`exponent` of a). It has the bits of [`exp`]. Two short loops keep more vectors under way than one long one.
#[inline(always)]
pub(crate) fn map_exp(out: &mut [f64], a: &[f64], exponent: impl Fn(f64) -> f64, shift: f64) {
    /// Within this, 2ᵏ is a normal number.
    const PLAIN: f64 = 700.0;
    let (mut powers, mut is_plain) = (Column::ZERO, a.len() <= BLOCK);
    for ((out, power), &a) in out.iter_mut().zip(powers.iter_mut()).zip(a) {
        let (shifted, rest) = exp_parts(exponent(a));
        is_plain &= exponent(a).abs() < PLAIN;
        (*out, *power) = (rest, f64::from_bits(shifted.to_bits().wrapping_add(1023) << 52));
    }
    if !is_plain {
        return map(
            out,
            a,
            #[inline(always)]
            |a| shift + exp(exponent(a)),
        );
    }
    for (out, power) in out.iter_mut().zip(powers.iter()) {
        *out = shift + exp_near_zero(*out) * power;
    }
}

/// ln x for a positive normal number.
#[inline(always)]
pub(crate) fn ln_normal(x: f64) -> f64 {
    let (whole, s) = ln_parts(x);
    ln_from_parts(whole, s)
}

/// With x = 2ᵏm and m near 1: k·ln 2, and s = (m − 1)/(m + 1).
#[inline(always)]
pub(super) fn ln_parts(x: f64) -> (f64, f64) {
    const LOW: u64 = std::f64::consts::FRAC_1_SQRT_2.to_bits();
    let bits = x.to_bits().wrapping_add(1.0_f64.to_bits() - LOW);
    let k = f64::from_bits(ROUND.to_bits() | (bits >> 52)) - (ROUND + 1023.0);
    let m = f64::from_bits((bits & ((1 << 52) - 1)).wrapping_add(LOW));
    (k * std::f64::consts::LN_2, (m - 1.0) / (m + 1.0))
}

/// ln m is 2·atanh s.
#[inline(always)]
pub(super) fn ln_from_parts(whole: f64, s: f64) -> f64 {
    const ATANH: [f64; 10] = {
        let mut c = [0.0; 10];
        let mut k = 0;
        while k < 10 {
            c[k] = 2.0 / (2 * k + 1) as f64;
            k += 1;
        }
        c
    };
    whole + s * polynomial(s * s, &ATANH)
}

/// Applies `fast`, which holds for positive normal numbers, and mends the other lanes with `exact`.
#[inline(always)]
pub(crate) fn map_positive(
    out: &mut [f64],
    a: &[f64],
    fast: impl Fn(f64) -> f64,
    exact: impl Fn(f64) -> f64,
) {
    let usual = |v: f64| (f64::MIN_POSITIVE..=f64::MAX).contains(&v);
    map(out, a, fast);
    let mut all = true;
    for &v in a {
        all &= usual(v);
    }
    if !all {
        out.iter_mut().zip(a).filter(|(_, v)| !usual(**v)).for_each(|(out, &v)| *out = exact(v));
    }
}

/// Every instruction set that this CPU has.
#[cfg(test)]
pub(crate) fn levels() -> Vec<fearless_simd::Level> {
    use fearless_simd::Level;
    let best = Level::new();
    let mut all = vec![best, Level::baseline()];
    #[cfg(target_arch = "x86_64")]
    all.extend(best.as_sse4_2().map(Level::Sse4_2).into_iter().chain(best.as_avx2().map(Level::Avx2)));
    all.reverse();
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_level_matches_the_standard_library() {
        let mut x: Vec<f64> = (-7500..7500).map(|i| f64::from(i) * 0.099_7).collect();
        x.extend([f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 0.0, 1e-310, 1.0 + 1e-12, 1e300]);
        let close =
            |a: f64, b: f64| a == b || (a - b).abs() <= 7e-16 * b.abs() + 1e-323 || a.is_nan() && b.is_nan();
        for level in levels() {
            let (mut e, mut l) = (x.clone(), x.clone());
            vectorized!(level => map(&mut e, &x, exp));
            vectorized!(level => map_positive(&mut l, &x, ln_normal, f64::ln));
            let mut in_blocks = x.clone();
            for (out, x) in in_blocks.chunks_mut(BLOCK).zip(x.chunks(BLOCK)) {
                vectorized!(level => map_exp(out, x, |x| x, 0.0));
            }
            for i in 0..x.len() {
                assert!(close(e[i], x[i].exp()), "exp {} at {level:?}", x[i]);
                assert!(close(l[i], x[i].ln()), "ln {} at {level:?}", x[i]);
                assert!(e[i].is_nan() || e[i] == exp(x[i]));
                assert!(e[i].is_nan() || e[i] == in_blocks[i]);
            }
        }
    }
}
