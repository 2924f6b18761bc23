//! Profile likelihood intervals.
//!
//! The interval of a quantity is its range over all the arguments whose likelihood is within a cut-off of the maximum.
//! Its ends are sought on the border of that region, along rays from a point inside. So no family needs to be written
//! again in terms of the quantity.

use super::frame::Frame;
use super::likelihood::{FURTHEST, Likelihood};
use super::maximum::Maximum;
use super::posterior;
use crate::distribution::{ChiSquared, StudentT};
use crate::error::Error;
use crate::numeric::dense::{norm, scaled};
use crate::numeric::simplex::{between, minimize};
use crate::numeric::{normal, root};

/// The accuracy of a ray's length, in standard errors.
const RAY_TOLERANCE: f64 = 1e-7;
/// That of an end, as a share of its distance from the estimate.
const END_TOLERANCE: f64 = 1e-5;
/// The first turn of a ray, in radians.
const TURN: f64 = 0.3;
/// A curved region hides part of its border from one origin. So the origin moves this share of the way to the best point
/// found, up to the next number of times.
const ADVANCE: f64 = 0.7;
const MAX_ADVANCES: usize = 8;
/// A ray starts with each edge at least this far below its likeliest gap, in the logarithm. On a value it could not move.
const INSIDE_EDGE: f64 = 3.0;
/// The logarithm of the narrowest gap of a lognormal or Fréchet edge, in sds of the sample. No value has so many digits
/// that a narrower one would mean anything.
const NARROWEST_GAP: f64 = -7.0;

/// How far the log-likelihood may fall within an interval of this confidence `level`.
fn cut_off(likelihood: &Likelihood, level: f64) -> Result<f64, Error> {
    let coordinates = &likelihood.coordinates;
    let n = likelihood.size();
    let score = normal::index(0.5 * (1.0 - level));
    // Where an edge is fitted, the deviance has two degrees of freedom, and not one.
    let square =
        if coordinates.free_edges() > 0 { ChiSquared::new(2.0)?.quantile(level) } else { score * score };
    if coordinates.family.is_gaussian() && coordinates.fixed.last().is_some_and(Option::is_some) {
        return Ok(0.5 * square);
    }
    // For the mean of a normal sample, the deviance is n·ln(1 + t²/ν).
    let dof = (n - coordinates.free_in_family() as f64 + 1.0).max(1.0);
    let t = StudentT::new(dof, 0.0, 1.0)?.from_standard(square.sqrt());
    Ok(0.5 * n * (t * t / dof).ln_1p())
}

/// The interval of a `quantity` of the arguments. `frame` is that of the posterior's mode.
pub(super) fn interval(
    likelihood: &Likelihood,
    maximum: &Maximum,
    frame: &Frame,
    quantity: &dyn Fn(&[f64]) -> f64,
    level: f64,
) -> Result<(f64, f64), Error> {
    let region = Region { likelihood, maximum, frame, floor: maximum.value - cut_off(likelihood, level)? };
    let mut origin = maximum.y.clone();
    for (edge, centre) in origin.iter_mut().zip(&frame.centre).take(likelihood.coordinates.free_edges()) {
        *edge = edge.max(centre - INSIDE_EDGE);
    }
    // The posterior's mode is well inside, and so is a good origin where the maximum lies on a border of the search.
    let margin = 0.5 * (maximum.value - region.floor);
    let candidates = [frame.centre.clone(), origin];
    let origin =
        candidates.into_iter().find(|y| region.height(y) > margin).unwrap_or_else(|| maximum.y.clone());
    let estimate = quantity(&maximum.arguments);
    // A triangle's likelihood has a hill at each value that could be its mode, so its region may lie in pieces.
    let mut origins = vec![origin];
    if likelihood.coordinates.family.name == "Triangular" {
        origins.extend(
            posterior::scouts(likelihood, maximum, frame).into_iter().filter(|y| region.height(y) > 0.0),
        );
    }
    let end = |side: f64| {
        let gain = |y: &[f64]| side * quantity(&likelihood.coordinates.decode(y).arguments);
        let best = origins.iter().max_by(|a, b| gain(a).total_cmp(&gain(b))).unwrap_or(&maximum.y);
        side * region.greatest(&gain, best.clone()).max(side * estimate)
    };
    Ok((end(-1.0), end(1.0)))
}

struct Region<'a> {
    likelihood: &'a Likelihood,
    maximum: &'a Maximum,
    frame: &'a Frame,
    /// The log-likelihood on its border.
    floor: f64,
}

impl Region<'_> {
    fn height(&self, y: &[f64]) -> f64 {
        if self.is_on_ridge(y) { f64::NEG_INFINITY } else { self.likelihood.at(y) - self.floor }
    }

    /// Whether the likelihood rises for ever from here, as a free edge closes in on a value. That is an artefact of a
    /// density that may be infinite, and the region would follow it until rounding stopped it.
    fn is_on_ridge(&self, y: &[f64]) -> bool {
        let coordinates = &self.likelihood.coordinates;
        let family = coordinates.family;
        let is_singular = |(edge, place): (usize, usize)| match family.name {
            "Weibull" | "Gamma" | "Beta" => {
                coordinates.decode(y).arguments[2 + edge] < self.maximum.arguments[2 + edge].min(1.0)
            }
            _ => y[place] < (self.maximum.y[place] - INSIDE_EDGE).min(NARROWEST_GAP),
        };
        !family.may_touch_values() && coordinates.free().zip(0..coordinates.free_edges()).any(is_singular)
    }

    /// The last point inside the region, on the ray from `origin` in this direction of the frame.
    fn border(&self, origin: &[f64], direction: &[f64]) -> Vec<f64> {
        let at = |length: f64| self.frame.point(origin, &scaled(direction, length / norm(direction)));
        let mut furthest = 0.0_f64;
        let depth = |length: f64| {
            let height = if length > 0.0 {
                self.height(&at(length)).max(-FURTHEST)
            } else {
                self.height(origin).max(f64::MIN_POSITIVE)
            };
            if height >= 0.0 {
                furthest = furthest.max(length);
            }
            -height
        };
        root::increasing(depth, 0.0, 2.0, RAY_TOLERANCE);
        at(furthest)
    }

    /// The greatest `gain` in the region.
    fn greatest(&self, gain: &dyn Fn(&[f64]) -> f64, mut origin: Vec<f64>) -> f64 {
        let n = origin.len();
        let start = gain(&origin);
        // For a linear gain in a round region, the best ray runs along the gradient.
        let slope = |axis: usize| {
            let along =
                |step: f64| {
                    gain(&self.frame.point(
                        &origin,
                        &(0..n).map(|k| if k == axis { step } else { 0.0 }).collect::<Vec<_>>(),
                    ))
                };
            Some(along(0.01) - along(-0.01)).filter(|rise| rise.is_finite()).unwrap_or(0.0)
        };
        let mut direction: Vec<f64> = (0..n).map(slope).collect();
        if !norm(&direction).is_normal() {
            return start;
        }
        let mut best = gain(&self.border(&origin, &direction)).max(start);
        for _ in 0..if n > 1 { MAX_ADVANCES } else { 0 } {
            let tolerance = END_TOLERANCE * (best - start);
            let tangents =
                crate::numeric::dense::Tangents::new(&scaled(&direction, norm(&direction).recip()));
            let turned = |turn: &[f64]| {
                let mut own = tangents.vector(turn.iter().copied());
                crate::numeric::dense::add_scaled(&mut own, norm(&direction).recip(), &direction);
                own
            };
            let found = minimize(
                |turn| -gain(&self.border(&origin, &turned(turn))),
                &vec![0.0; n - 1],
                TURN,
                tolerance,
            );
            let has_gained = -found.value > best + 10.0 * tolerance;
            best = best.max(-found.value);
            if !has_gained || !best.is_finite() {
                break;
            }
            direction = turned(&found.point);
            origin = between(&origin, &self.border(&origin, &direction), ADVANCE);
            if self.height(&origin) < 0.0 {
                break;
            }
        }
        best
    }
}
