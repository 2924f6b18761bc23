//! A checked interpolant of x(u), for sampling in bulk.

use super::law::Law;
use crate::numeric::simd::{BLOCK, ROUND, vectorized};

const REACH: f64 = 8.0;
const PER_UNIT: f64 = 16.0;
const PIECES: usize = 256;
/// The error allowed, as a shift of u.
const TOLERANCE: f64 = 1e-9;

/// Quintic Hermite pieces over |u| < 8. A piece that fails its check is NaN, and its samples take the exact path.
pub(super) struct Table([[f64; PIECES]; 6]);

impl Table {
    pub(super) fn new(law: &dyn Law) -> Box<Self> {
        let h = 1.0 / PER_UNIT;
        let mut table = Box::new(Self([[f64::NAN; PIECES]; 6]));
        let mut left = law.jet(-REACH);
        for i in 0..PIECES {
            let from = i as f64 * h - REACH;
            let right = law.jet(from + h);
            let (rise, d0, d1, s0, s1) =
                (right[0] - left[0], left[1] * h, right[1] * h, left[2] * h * h, right[2] * h * h);
            let c = [
                left[0],
                d0,
                0.5 * s0,
                10.0 * rise - 6.0 * d0 - 4.0 * d1 - 1.5 * s0 + 0.5 * s1,
                -15.0 * rise + 8.0 * d0 + 7.0 * d1 + 1.5 * s0 - s1,
                6.0 * rise - 3.0 * (d0 + d1) - 0.5 * (s0 - s1),
            ];
            let allowed = TOLERANCE * left[1].min(right[1]) + 4.0 * f64::EPSILON * left[0].abs();
            if [0.3, 0.6].iter().all(|&t| (quintic(c, t) - law.x(from + t * h)).abs() <= allowed) {
                table.0.iter_mut().zip(c).for_each(|(row, c)| row[i] = c);
            }
            left = right;
        }
        table
    }

    pub(super) fn fill(&self, law: &dyn Law, u: &[f64], out: &mut [f64]) {
        if !vectorized!(self.look_up(u, out)) {
            out.iter_mut().zip(u).filter(|(x, _)| x.is_nan()).for_each(|(x, &u)| *x = law.x(u));
        }
    }

    /// Whether every sample found a valid piece.
    #[inline(always)]
    fn look_up(&self, u: &[f64], out: &mut [f64]) -> bool {
        // A local buffer tells the compiler that the stores cannot touch the table.
        let mut values = [0.0; BLOCK];
        let mut complete = true;
        for (x, &u) in values.iter_mut().zip(u) {
            let position = (u + REACH) * PER_UNIT;
            let rounded = (position - 0.5) + ROUND;
            let i = rounded.to_bits() as usize % PIECES;
            let c = &self.0;
            let value =
                quintic([c[0][i], c[1][i], c[2][i], c[3][i], c[4][i], c[5][i]], position - (rounded - ROUND));
            *x = if u.abs() < REACH - 1e-9 { value } else { f64::NAN };
            complete &= !x.is_nan();
        }
        out.copy_from_slice(&values[..out.len()]);
        complete
    }
}

#[inline(always)]
fn quintic(c: [f64; 6], t: f64) -> f64 {
    c[0] + t * (c[1] + t * (c[2] + t * (c[3] + t * (c[4] + t * c[5]))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::distribution::{Beta, Gamma, Gumbel, Triangular, Uniform};
    use crate::numeric::simd::levels;

    #[test]
    fn every_level_matches_the_exact_transform() {
        let u: Vec<f64> = (0..BLOCK).map(|i| (i as f64 - 127.3) * 0.0671).collect();
        for distribution in [
            Gumbel::from_mean_sd(10.0, 3.0),
            Gamma::from_shape_scale(0.3, 1.0),
            Beta::from_alpha_beta(2.0, 5.0),
            Uniform::new(0.0, 1.0),
            Triangular::new(0.0, 0.3, 1.0),
        ] {
            let law = distribution.unwrap().0.law.clone();
            let table = Table::new(&*law);
            let mut filled = vec![0.0; BLOCK];
            table.fill(&*law, &u, &mut filled);
            for (&u, x) in u.iter().zip(&filled) {
                let [exact, slope, _] = law.jet(u);
                assert!((x - exact).abs() <= 3e-9 * slope + 2e-15 * exact.abs(), "{u}");
            }
            for level in levels() {
                let mut out = vec![0.0; BLOCK];
                vectorized!(level => table.look_up(&u, &mut out));
                assert!(out.iter().zip(&filled).all(|(a, b)| a.is_nan() || a == b));
                assert!(out.iter().filter(|x| !x.is_nan()).count() > 40);
            }
        }
    }
}
