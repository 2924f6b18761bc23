//! A checked interpolant of x(u), for sampling in bulk.

use super::law::Law;
use super::middle::{self, Middle};
use crate::numeric::simd::{BLOCK, ROUND, vectorized};
use crate::numeric::{Jet, normal};
use std::sync::OnceLock;

/// The table covers |u| below this, which leaves out one sample in 1e15.
const REACH: f64 = 8.0;
/// The pieces in a unit of u.
const PER_UNIT: f64 = 16.0;
const PIECES: usize = 256;
/// A piece that fails its check is split into this many parts, so that a kink or a jump spoils only one of them.
const PARTS: usize = 64;
/// The shares of a piece's width at which it is checked.
const CHECKED_AT: [f64; 2] = [0.3, 0.6];
/// The share of the samples that take the exact path is judged within this score, which holds all but 6e-5 of them.
const JUDGED_REACH: f64 = 4.0;

/// The error allowed in one of relia's families, as a shift of u.
pub(super) const FAMILY_TOLERANCE: f64 = 1e-9;
/// The same in a user's family, whose functions may have only seven digits. It moves pf in its fifth digit at most.
pub(super) const CUSTOM_TOLERANCE: f64 = 1e-6;

/// The error allowed beside those, as a share of x.
const ROUNDING: f64 = 4.0 * f64::EPSILON;
/// With more samples than this beyond the middle, a block is looked up as a whole.
const FEW_OUTSIDE: usize = 24;

/// A quintic's coefficients, lowest first. They are NaN if it failed its check.
type Quintic = [f64; 6];

/// Quintic Hermite pieces over |u| < 8. Samples that no checked piece or part covers take the exact path.
pub(super) struct Table {
    /// Each coefficient of every piece.
    coefficients: [[f64; PIECES]; 6],
    /// The parts of a piece that failed, once a sample has needed them.
    parts: [OnceLock<Vec<Quintic>>; PIECES],
    /// A quicker way for most samples, if it agrees with every piece that it covers.
    middle: Option<Middle>,
    tolerance: f64,
}

/// The quintics on `count` intervals of this width, from `start` on.
fn fit(law: &dyn Law, start: f64, width: f64, count: usize, tolerance: f64) -> Vec<Quintic> {
    let jets: Vec<Jet> = (0..=count).map(|i| law.jet(start + i as f64 * width)).collect();
    let checked = |(i, ends): (usize, &[Jet])| {
        let c = hermite(ends[0], ends[1], width);
        let allowed = tolerance * ends[0][1].min(ends[1][1]) + ROUNDING * ends[0][0].abs();
        let fits = |&t: &f64| (quintic(c, t) - law.x(start + (i as f64 + t) * width)).abs() <= allowed;
        if CHECKED_AT.iter().all(fits) { c } else { [f64::NAN; 6] }
    };
    jets.windows(2).enumerate().map(checked).collect()
}

/// The quintic in t, from 0 to 1, that has these jets at the ends of an interval of width `h`.
fn hermite(left: Jet, right: Jet, h: f64) -> Quintic {
    let rise = right[0] - left[0];
    let (d0, d1) = (left[1] * h, right[1] * h);
    let (s0, s1) = (left[2] * h * h, right[2] * h * h);
    [
        left[0],
        d0,
        0.5 * s0,
        10.0 * rise - 6.0 * d0 - 4.0 * d1 - 1.5 * s0 + 0.5 * s1,
        -15.0 * rise + 8.0 * d0 + 7.0 * d1 + 1.5 * s0 - s1,
        6.0 * rise - 3.0 * (d0 + d1) - 0.5 * (s0 - s1),
    ]
}

/// The score at which a piece starts.
fn start_of(piece: usize) -> f64 {
    piece as f64 / PER_UNIT - REACH
}

impl Table {
    pub(super) fn new(law: &dyn Law, tolerance: f64) -> Box<Self> {
        let pieces = fit(law, -REACH, 1.0 / PER_UNIT, PIECES, tolerance);
        let middle = Middle::new(law);
        let agrees = |(piece, c): (usize, &Quintic)| {
            let allowed = tolerance * c[1] * PER_UNIT + ROUNDING * c[0].abs();
            let is_near =
                |&t: &f64| (middle.x(start_of(piece) + t / PER_UNIT) - quintic(*c, t)).abs() <= allowed;
            !(-middle::REACH..middle::REACH).contains(&start_of(piece)) || [0.0, 0.5, 1.0].iter().all(is_near)
        };
        Box::new(Self {
            middle: pieces.iter().enumerate().all(agrees).then_some(middle),
            coefficients: std::array::from_fn(|power| std::array::from_fn(|piece| pieces[piece][power])),
            parts: std::array::from_fn(|_| OnceLock::new()),
            tolerance,
        })
    }

    fn parts(&self, law: &dyn Law, piece: usize) -> &[Quintic] {
        let width = 1.0 / (PER_UNIT * PARTS as f64);
        self.parts[piece].get_or_init(|| fit(law, start_of(piece), width, PARTS, self.tolerance))
    }

    pub(super) fn fill(&self, law: &dyn Law, u: &[f64], out: &mut [f64]) {
        if let Some(middle) = &self.middle
            && let Some(outside) = vectorized!(fill_middle(middle, u, out))
        {
            let lanes = out.iter_mut().zip(u).filter(|(_, u)| !is_in_middle(**u)).take(outside);
            return lanes.for_each(|(x, &u)| *x = self.look_up_one(law, u));
        }
        if !vectorized!(self.look_up(u, out)) {
            for (x, &u) in out.iter_mut().zip(u).filter(|(x, _)| x.is_nan()) {
                *x = self.look_up_part(law, u).unwrap_or_else(|| law.x(u));
            }
        }
    }

    fn look_up_one(&self, law: &dyn Law, u: f64) -> f64 {
        Some(self.in_piece(u))
            .filter(|x| !x.is_nan())
            .or_else(|| self.look_up_part(law, u))
            .unwrap_or_else(|| law.x(u))
    }

    fn look_up_part(&self, law: &dyn Law, u: f64) -> Option<f64> {
        let position = (u + REACH) * PER_UNIT;
        if !(0.0..PIECES as f64).contains(&position) {
            return None;
        }
        let within = position.fract() * PARTS as f64;
        let part = self.parts(law, position as usize)[within as usize];
        Some(quintic(part, within.fract())).filter(|x| !x.is_nan())
    }

    /// The share of standard normal samples that take the exact path.
    pub(super) fn exact_share(&self, law: &dyn Law) -> f64 {
        let judged = (0..PIECES).filter(|&piece| start_of(piece).abs() < JUDGED_REACH);
        let share = |piece: usize| {
            let failed = self.parts(law, piece).iter().filter(|part| part[0].is_nan()).count();
            normal::pdf(start_of(piece)) / PER_UNIT * failed as f64 / PARTS as f64
        };
        judged.filter(|&piece| self.coefficients[0][piece].is_nan()).map(share).sum()
    }

    /// NaN if no valid piece holds u.
    #[inline(always)]
    fn in_piece(&self, u: f64) -> f64 {
        let position = (u + REACH) * PER_UNIT;
        let rounded = (position - 0.5) + ROUND;
        let (i, c) = (rounded.to_bits() as usize % PIECES, &self.coefficients);
        let value =
            quintic([c[0][i], c[1][i], c[2][i], c[3][i], c[4][i], c[5][i]], position - (rounded - ROUND));
        if u.abs() < REACH - 1e-9 { value } else { f64::NAN }
    }

    /// Whether every sample found a valid piece.
    #[inline(always)]
    fn look_up(&self, u: &[f64], out: &mut [f64]) -> bool {
        // A local buffer tells the compiler that the stores cannot touch the table.
        let mut values = [0.0; BLOCK];
        let mut complete = true;
        for (x, &u) in values.iter_mut().zip(u) {
            *x = self.in_piece(u);
            complete &= !x.is_nan();
        }
        out.copy_from_slice(&values[..out.len()]);
        complete
    }
}

#[inline(always)]
fn is_in_middle(u: f64) -> bool {
    u.abs() <= middle::REACH
}

/// Gives every sample the middle's value, and returns how many lie beyond it. If those are many, it does nothing.
#[inline(always)]
fn fill_middle(middle: &Middle, u: &[f64], out: &mut [f64]) -> Option<usize> {
    let mut outside = 0;
    for &u in u {
        outside += usize::from(!is_in_middle(u));
    }
    if outside > FEW_OUTSIDE {
        return None;
    }
    crate::numeric::simd::map(
        out,
        u,
        #[inline(always)]
        |u| middle.x(u),
    );
    Some(outside)
}

#[inline(always)]
fn quintic(c: Quintic, t: f64) -> f64 {
    c[0] + t * (c[1] + t * (c[2] + t * (c[3] + t * (c[4] + t * c[5]))))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::distribution::{Beta, Gamma, Gumbel, Triangular, Uniform};
    use crate::numeric::simd::levels;

    #[test]
    fn the_usual_loads_have_a_middle_that_matches_the_exact_transform() {
        let u: Vec<f64> = (0..BLOCK).map(|i| (i as f64 - 127.3) * 0.0293).collect();
        for distribution in
            [Gumbel::from_mean_sd(10.0, 3.0), Gamma::from_shape_scale(9.0, 1.0), Uniform::new(70.0, 80.0)]
        {
            let law = distribution.unwrap().0.law.clone();
            let (table, mut filled) = (Table::new(&*law, FAMILY_TOLERANCE), u.clone());
            assert!(table.middle.is_some());
            table.fill(&*law, &u, &mut filled);
            for (&u, x) in u.iter().zip(&filled) {
                let [exact, slope, _] = law.jet(u);
                assert!((x - exact).abs() <= 3e-9 * slope, "{u}");
            }
        }
    }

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
            let table = Table::new(&*law, FAMILY_TOLERANCE);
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
