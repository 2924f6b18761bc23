//! One polynomial for x(u) over the middle of standard space, where nearly all plain samples lie. A table's pieces must be fetched
//! lane by lane, which takes several times as long.

use super::law::Law;
use std::f64::consts::PI;

/// It covers |u| up to this, which leaves out one sample in 2,000.
pub(super) const REACH: f64 = 3.5;
/// Its coefficients. The usual families need about 30 for nine digits.
const TERMS: usize = 32;
/// They are summed in this many chains, which run side by side.
const CHAINS: usize = 4;

/// The coefficients in u/[`REACH`], lowest first.
pub(super) struct Middle([f64; TERMS]);

impl Middle {
    /// The polynomial through Chebyshev's points. The caller must check it.
    pub(super) fn new(law: &dyn Law) -> Self {
        let angles: [f64; TERMS] = std::array::from_fn(|k| PI * (k as f64 + 0.5) / TERMS as f64);
        let median = law.x(0.0);
        let values = angles.map(|angle| law.x(REACH * angle.cos()) - median);
        let mut coefficients = [0.0; TERMS];
        coefficients[0] = median;
        // Two successive polynomials of Chebyshev's, starting from those of the degrees −1 and 0.
        let (mut before, mut own) = ([0.0; TERMS], [0.0; TERMS]);
        (before[1], own[0]) = (1.0, 1.0);
        for degree in 0..TERMS {
            let sum: f64 =
                values.iter().zip(angles).map(|(x, angle)| x * (degree as f64 * angle).cos()).sum();
            let weight = sum * if degree == 0 { 1.0 } else { 2.0 } / TERMS as f64;
            crate::numeric::dense::add_scaled(&mut coefficients, weight, &own);
            let next = std::array::from_fn(|k| if k > 0 { 2.0 * own[k - 1] } else { 0.0 } - before[k]);
            (before, own) = (own, next);
        }
        Self(coefficients)
    }

    #[inline(always)]
    pub(super) fn x(&self, u: f64) -> f64 {
        let t = u * (1.0 / REACH);
        let (square, c) = (t * t, &self.0);
        let mut sums = [c[TERMS - 4], c[TERMS - 3], c[TERMS - 2], c[TERMS - 1]];
        let mut from = TERMS - CHAINS;
        while from > 0 {
            from -= CHAINS;
            for chain in 0..CHAINS {
                sums[chain] = sums[chain] * (square * square) + c[from + chain];
            }
        }
        sums[0] + (t * sums[1] + square * (sums[2] + t * sums[3]))
    }
}
