//! Eight searches at once, by HL-RF's steps with a line search. Most starts of a global search soon head for a known design point,
//! and need no more. A start that meets anything else is left to [`LocalSearch`](super::LocalSearch), which begins it afresh.

use super::Basin;
use super::iteration::NEAR_SADDLE;
use super::line_search::{LONGEST_FIRST_STEP, PENALTY_FACTOR, STEP_GROWTH};
use crate::problem::{Counts, Surface};
use crate::trace::{Lane, WIDTH, each};
use smallvec::SmallVec;

/// The most points of a search. One that needs more is slow because the surface is curved, and Newton's steps suit it better.
const MAX_POINTS: usize = 12;
/// A step that must be cut below this share is left too.
const LEAST_SHARE: f64 = 0.02;

/// Eight points, by axis.
pub(in crate::form) type Points = SmallVec<[Lane; 12]>;

#[inline(always)]
pub(in crate::form) fn dot(a: &[Lane], b: &[Lane]) -> Lane {
    let mut sum = Lane::default();
    for (a, b) in a.iter().zip(b) {
        sum = each(|k| sum[k] + a[k] * b[k]);
    }
    sum
}

/// h at the `starts`; and for each of the `wanted` ones that heads for a `known` point, what that took.
#[inline(always)]
pub(in crate::form) fn merging(
    surface: &mut Surface,
    starts: &[Lane],
    known: &[Basin],
    wanted: [bool; WIDTH],
) -> (Lane, [Option<Counts>; WIDTH]) {
    let mut searches = Searches::new(starts, wanted);
    let (mut trial, mut gradient) = (Points::from_slice(starts), Points::from_slice(starts));
    let (trial, gradient) = (&mut trial[..], &mut gradient[..]);
    let at_starts = surface.gradients_abreast(trial, gradient);
    searches.take(trial, &at_starts, gradient, known);
    for _ in 1..MAX_POINTS {
        if searches.is_open == [false; WIDTH] {
            break;
        }
        searches.place(trial);
        let h = surface.gradients_abreast(trial, gradient);
        searches.take(trial, &h, gradient, known);
    }
    (at_starts, searches.merged)
}

struct Searches {
    /// The iterates, the full steps from them, and the shares of those that are tried next.
    u: Points,
    step: Points,
    share: Lane,
    /// The merit at each iterate, and the factor of |h| in it.
    merit: Lane,
    penalty: Lane,
    is_open: [bool; WIDTH],
    counts: [Counts; WIDTH],
    merged: [Option<Counts>; WIDTH],
}

impl Searches {
    #[inline(always)]
    fn new(starts: &[Lane], is_open: [bool; WIDTH]) -> Self {
        Self {
            u: Points::from_slice(starts),
            step: Points::from_slice(starts),
            share: [0.0; WIDTH],
            merit: [f64::INFINITY; WIDTH],
            penalty: [0.0; WIDTH],
            is_open,
            counts: [Counts::default(); WIDTH],
            merged: [None; WIDTH],
        }
    }

    /// Writes the next trial points. A search that has ended waits at the origin.
    #[inline(always)]
    fn place(&self, trial: &mut [Lane]) {
        for ((trial, u), step) in trial.iter_mut().zip(&self.u[..]).zip(&self.step[..]) {
            *trial = each(|k| if self.is_open[k] { u[k] + self.share[k] * step[k] } else { 0.0 });
        }
    }

    /// Moves each search to its `trial` point if the merit falls there, and otherwise halves its step.
    #[inline(always)]
    fn take(&mut self, trial: &[Lane], h: &Lane, gradient: &mut [Lane], known: &[Basin]) {
        let (squared_slope, squared_radius) = (dot(gradient, gradient), dot(trial, trial));
        let gain = each(|k| self.merit[k] - 0.5 * squared_radius[k] - self.penalty[k] * h[k].abs());
        let if_moved = |new: Lane, old: Lane| each(|k| if gain[k] > 0.0 { new[k] } else { old[k] });

        let inverse = each(|k| 1.0 / squared_slope[k].sqrt());
        for own in gradient.iter_mut() {
            *own = each(|k| own[k] * inverse[k]);
        }
        let normal = &*gradient;
        let (along, distance) = (dot(trial, normal), each(|k| h[k] * inverse[k]));
        let beta = each(|k| distance[k] - along[k]);
        let clearance = clearance(trial, normal, &beta, known);
        // HL-RF steps to −β times the normal.
        for (((u, step), trial), normal) in self.u.iter_mut().zip(&mut self.step).zip(trial).zip(normal) {
            *u = if_moved(*trial, *u);
            *step = if_moved(each(|k| -beta[k] * normal[k] - trial[k]), *step);
        }
        let squared_length = dot(&self.step, &self.step);
        let length = each(|k| squared_length[k].sqrt());
        let cut = each(|k| ((LONGEST_FIRST_STEP + STEP_GROWTH * along[k].abs()) / length[k]).min(1.0));
        let factor = each(|k| PENALTY_FACTOR * squared_radius[k].sqrt().max(beta[k].abs()));
        self.share = if_moved(cut, each(|k| 0.5 * self.share[k]));
        self.penalty = if_moved(each(|k| factor[k] * inverse[k]), self.penalty);
        self.merit = if_moved(each(|k| 0.5 * squared_radius[k] + factor[k] * distance[k].abs()), self.merit);

        for k in 0..WIDTH {
            let has_moved = gain[k] > 0.0;
            self.counts[k].values += 1;
            self.counts[k].gradients += u64::from(has_moved);
            let has_slope = squared_slope[k].is_normal() && distance[k].is_finite();
            if self.is_open[k] && has_moved && has_slope && clearance[k] < 0.0 {
                (self.is_open[k], self.merged[k]) = (false, Some(self.counts[k]));
            }
            // A point that is nearly stationary may be a new design point, or a saddle.
            let goes_on = has_slope && length[k] > NEAR_SADDLE * along[k].abs().max(1.0);
            self.is_open[k] &= self.share[k] > LEAST_SHARE && (goes_on || !has_moved);
        }
    }
}

/// Negative where u, or the point that HL-RF would step to, lies in one of the basins.
#[inline(always)]
fn clearance(u: &[Lane], normal: &[Lane], beta: &Lane, known: &[Basin]) -> Lane {
    let mut least = [f64::INFINITY; WIDTH];
    for basin in known {
        let (mut from_here, mut from_next) = (Lane::default(), Lane::default());
        for ((u, normal), centre) in u.iter().zip(normal).zip(&basin.centre) {
            from_here = each(|k| from_here[k] + (u[k] - centre) * (u[k] - centre));
            from_next =
                each(|k| from_next[k] + (beta[k] * normal[k] + centre) * (beta[k] * normal[k] + centre));
        }
        least = each(|k| least[k].min(from_here[k].min(from_next[k]) - basin.radius * basin.radius));
    }
    least
}
