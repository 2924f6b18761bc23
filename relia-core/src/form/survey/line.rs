//! One line of a survey, and where it enters failure.

use crate::form::local::abreast::Points;
use crate::numeric::Coordinates;
use crate::numeric::{normal, root};
use crate::problem::Surface;
use crate::trace::{Lane, WIDTH, each};

/// The crossing is first sought this far to each side of the model's, as a change in ln pf. That is short enough for
/// a straight line between the two values of g to place it, unless g branches.
const BRACKET: f64 = 0.25;
/// A line that still fails this far before the origin's plane fails throughout, to four digits.
const ALWAYS_FAILS: f64 = -4.0;

/// The points `side`·`offset` + tα, where `side` is any multiple.
pub(super) struct Line<'s, 'a> {
    surface: &'s mut Surface<'a>,
    alpha: &'s [f64],
    offset: &'s [f64],
    side: f64,
    u: Coordinates,
}

impl<'s, 'a> Line<'s, 'a> {
    pub(super) fn new(surface: &'s mut Surface<'a>, alpha: &'s [f64], offset: &'s [f64], side: f64) -> Self {
        Self { surface, alpha, offset, side, u: Coordinates::from_slice(alpha) }
    }

    /// g at t. NaN counts as safe, as it does in the search.
    fn g(&mut self, t: f64) -> f64 {
        for ((u, alpha), offset) in self.u.iter_mut().zip(self.alpha).zip(self.offset) {
            *u = self.side * offset + t * alpha;
        }
        let g = self.surface.value(&self.u);
        if g.is_nan() { f64::INFINITY } else { g }
    }

    /// An estimate of the probability that fails along the line. It is that beyond the crossing, or zero if the line is
    /// safe again where the share `depth` of that is left. Averaged over depths, this allows for gaps.
    pub(super) fn probability(&mut self, expected: f64, negligible: f64, depth: f64) -> f64 {
        let Some(crossing) = self.crossing(expected, negligible) else { return 0.0 };
        let beyond = normal::cdf(-crossing);
        let deep = place_at(depth, beyond);
        if deep.is_finite() && self.g(deep) > 0.0 { 0.0 } else { beyond }
    }

    /// Where the line enters failure, near `expected`. `None` if it has not by where the probability is `negligible`.
    pub(super) fn crossing(&mut self, expected: f64, negligible: f64) -> Option<f64> {
        let bracket = bracket(expected);
        let mut near = (expected - bracket, self.g(expected - bracket));
        let mut far = (expected + bracket, self.g(expected + bracket));
        if near.1 > 0.0 && far.1 <= 0.0 && !self.surface.has_branched() {
            return Some(interpolated(near, far));
        }
        let mut step = 2.0 * bracket;
        while near.1 <= 0.0 {
            if near.0 < ALWAYS_FAILS {
                return Some(near.0);
            }
            far = near;
            near = (near.0 - step, self.g(near.0 - step));
            step *= 2.0;
        }
        while far.1 > 0.0 {
            if normal::cdf(-far.0) < negligible {
                return None;
            }
            near = far;
            far = (far.0 + step, self.g(far.0 + step));
            step *= 2.0;
        }
        Some(root::bracketed(|t| self.g(t), near, far, BRACKET * bracket))
    }
}

/// [`Line::probability`] of eight lines at once, whose `offsets` lie end to end. It is `None` for each whose crossing is not where
/// it was `expected`, and for all if the limit does not allow it.
pub(super) fn probabilities(
    surface: &mut Surface,
    alpha: &[f64],
    (offsets, side): (&[f64], f64),
    expected: &Lane,
    depths: &Lane,
) -> [Option<f64>; WIDTH] {
    if !surface.runs_abreast() {
        return [None; WIDTH];
    }
    let aside: Points =
        (0..alpha.len()).map(|axis| each(|k| side * offsets[k * alpha.len() + axis])).collect();
    let mut u = aside.clone();
    let mut g = |t: &Lane| {
        for ((u, aside), alpha) in u.iter_mut().zip(&aside).zip(alpha) {
            *u = each(|k| aside[k] + t[k] * alpha);
        }
        surface.values_abreast(&u)
    };
    let [near, far] = [-1.0, 1.0].map(|sign| each(|k| expected[k] + sign * bracket(expected[k])));
    let (at_near, at_far) = (g(&near), g(&far));
    let beyond = each(|k| normal::cdf(-interpolated((near[k], at_near[k]), (far[k], at_far[k]))));
    let deep = each(|k| place_at(depths[k], beyond[k]));
    let at_depth = g(&deep);
    std::array::from_fn(|k| {
        let is_usual = at_near[k] > 0.0 && at_far[k] <= 0.0 && deep[k].is_finite() && at_depth[k] <= 0.0;
        surface.counts.values += if is_usual { [near, far, deep].len() as u64 } else { 0 };
        is_usual.then_some(beyond[k])
    })
}

/// How far to each side of the `expected` crossing it is first sought.
fn bracket(expected: f64) -> f64 {
    BRACKET / normal::hazard_bound(expected.abs())
}

/// The zero of the straight line through two values of g, each with its place.
fn interpolated(near: (f64, f64), far: (f64, f64)) -> f64 {
    let share = near.1 / (near.1 - far.1);
    near.0 + if share.is_nan() { 0.5 } else { share } * (far.0 - near.0)
}

/// The place beyond which the share `depth` of a probability lies.
fn place_at(depth: f64, probability: f64) -> f64 {
    -normal::quantile(depth * probability)
}
