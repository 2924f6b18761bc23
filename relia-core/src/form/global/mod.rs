//! The global search: local searches from many starts, and the design points that they find.
//!
//! This file keeps what has been found, and turns one start into a design point. A single search uses that much too.
//! The starts come from the other files. As everywhere in FORM, "failure" here means h ≤ 0 (see [`Surface`]).
//!
//! | file | starts |
//! | --- | --- |
//! | `branches` | each branch of `min`, `max`, `abs` and `if` |
//! | `in_front` | any band between the origin and the design point |
//! | `multistart` | fixed `directions` from the origin, after a `screening` of eight at once |
//! | `notches` | the middle of each resonance, bell or steep step in the formula |
//! | `nearer_failure` | any failure that was seen nearer than every design point |

mod branches;
mod directions;
mod in_front;
mod multistart;
mod nearer_failure;
mod notches;
mod screening;

pub(super) use multistart::MAX_STARTS;

use super::corner;
use super::design_point::DesignPoint;
use super::local::{Basin, Curvature, LocalSearch, Outcome, Settings};
use crate::error::Breakdown;
use crate::numeric::Coordinates;
use crate::numeric::dense::{add_scaled, distance, norm, scaled};
use crate::numeric::root;
use crate::problem::Surface;

/// Beyond this distance probabilities are about to underflow, and a change of sign may come from that alone.
pub(super) const HORIZON: f64 = 37.0;
/// Design points this far beyond the nearest are still sought. At β = 3 such a point adds a quarter of a per cent.
const MARGIN: f64 = 1.5;
/// The most design points kept. Only a ring or a sphere of them has more.
const MAX_POINTS: usize = 256;
/// The most iterations in each search after the first. One that needs more is zigzagging along a kink.
pub(super) const LATER_ITERATIONS: usize = 60;
/// The most forks followed at a time. On a sphere, each search leaves another.
const MAX_FORKS: usize = 24;

/// A stationary point is the far side of a band of failure if its tangent plane puts the origin this far into failure.
pub(super) const FAR_SIDE: f64 = 1e-6;
/// The most searches from one start, each from the near side of the band that the last one crossed.
const MAX_BANDS: usize = 3;
/// A search that ends further from the surface than this, relative to |β| or 1, is finished by a root search. The
/// tolerance of the default algorithm is well below it.
const OFF_SURFACE: f64 = 2e-8;
/// That root is sought within this many times h/‖∇h‖. A root of order k lies k times that far away.
const ROOT_REACH: f64 = 5.0;
/// It is found to about the rounding of u.
const ROOT_TOLERANCE: f64 = 1e-13;
/// The distances beyond a point, relative to |β| or 1, at one of which h must have changed sign. The first suits a thin
/// band, and the last a root of high order.
const SIGN_STEPS: [f64; 3] = [1e-7, 1e-5, 1e-3];
/// Two solutions of one smooth piece are the same point within this distance.
const SAME_SOLUTION: f64 = 1e-5;

/// Two design points are one within this distance, relative to |β| or 1. It is ten times the loosest residual.
const SAME_POINT: f64 = 1e-4;
/// The same where g is noisy.
const SAME_NOISY_POINT: f64 = 0.02;
/// Those distances are divided by the least 1 + βκ, but by no less than this.
const LEAST_CURVATURE: f64 = 0.01;
/// The second of two such points replaces the first if it is nearer by this much, the default tolerance.
const CLEARLY_NEARER: f64 = 1e-9;
/// Design points whose distances differ by less than this tie, and stay in the order found.
const TIE: f64 = 1e-12;
/// A search is given up within this share of |β|·(1 + βκ) from a known point. On a smooth surface, a second design
/// point can lie that close only where 1 + βκ is small.
const BASIN: f64 = 0.35;
/// The same if g branches, when a second design point may lie just across a kink.
const BRANCHED_BASIN: f64 = 0.02;

pub(super) struct GlobalSearch<'s, 'a> {
    pub(super) surface: &'s mut Surface<'a>,
    pub(super) local: &'s mut LocalSearch,
    pub(super) settings: Settings,
    /// Nearest first.
    pub(super) points: Vec<DesignPoint>,
    basins: Vec<Basin>,
    /// The nearest point seen at which h ≤ 0.
    pub(super) nearest_failure: Option<Vec<f64>>,
    /// The last such point that was searched from.
    searched_failure: Option<Vec<f64>>,
    /// The nearest point seen at which h is NaN.
    pub(super) nearest_undefined: Option<Vec<f64>>,
    /// Whether some branches were not tried.
    pub(super) branches_left: bool,
    /// Whether branches are followed up far beyond the nearest design point.
    pub(super) wants_far_branches: bool,
}

fn keep_nearest(kept: &mut Option<Vec<f64>>, point: &[f64]) {
    if norm(point) <= HORIZON && kept.as_ref().is_none_or(|kept| norm(point) < norm(kept)) {
        *kept = Some(point.to_vec());
    }
}

impl<'s, 'a> GlobalSearch<'s, 'a> {
    pub(super) fn new(surface: &'s mut Surface<'a>, local: &'s mut LocalSearch, settings: Settings) -> Self {
        Self {
            surface,
            local,
            settings,
            points: Vec::new(),
            basins: Vec::new(),
            nearest_failure: None,
            searched_failure: None,
            nearest_undefined: None,
            branches_left: false,
            wants_far_branches: false,
        }
    }

    /// The distance to the nearest design point so far.
    fn least_distance(&self) -> f64 {
        self.points.first().map_or(f64::INFINITY, |point| point.beta.abs())
    }

    /// Searches from `start`, unless it heads for a known point. A start that leads nowhere is no error.
    pub(super) fn try_start(&mut self, start: &[f64]) {
        self.local.start(self.surface, start);
        self.try_from_here();
    }

    /// The same, from where the local search stands.
    fn try_from_here(&mut self) {
        let _ = self.converge(Known::GiveUp);
    }

    /// Searches to the end from where the local search stands, and adds the design point that it finds.
    pub(super) fn search_from_here(&mut self) -> Result<(), Breakdown> {
        self.converge(Known::Ignore)
    }

    fn converge(&mut self, known: Known) -> Result<(), Breakdown> {
        for _ in 0..MAX_BANDS {
            let basins = if known == Known::GiveUp { &self.basins[..] } else { &[] };
            let curvature = match self.local.run(self.surface, self.settings, basins) {
                Outcome::Merged => return Ok(()),
                Outcome::Failed(reason) => return self.recover(reason),
                Outcome::Converged(curvature) => curvature,
            };
            let reached = Coordinates::from_slice(&self.local.u);
            if self.local.linear_beta() >= -FAR_SIDE {
                let point = self.point_reached(curvature);
                let on_border = self.surface.has_branched() && corner::is_on_border(self.surface, &point.u);
                if on_border && self.search_pieces(&point.u) {
                    return Ok(());
                }
                if !self.changes_sign(&point) {
                    return self.recover(Breakdown::Stall);
                }
                if self.borders_on_safety(&point.u) {
                    self.add(point);
                    return Ok(());
                }
            }
            // This is the far side of a band, or lies inside one. Its near side is on the way here from the origin.
            let Some(near_side) = self.first_crossing(&scaled(&reached, 1.0 - FAR_SIDE)) else { break };
            self.local.start(self.surface, &near_side);
        }
        Err(Breakdown::Stall)
    }

    /// After a local search has broken down. If g branches, it may have been caught on a kink.
    fn recover(&mut self, reason: Breakdown) -> Result<(), Breakdown> {
        let last = self.local.u.clone();
        if self.local.h <= 0.0 {
            keep_nearest(&mut self.nearest_failure, &last);
        }
        // Zigzagging along a kink uses up iterations too, but a limit that the user set low must stand.
        let stopped_by_user =
            reason == Breakdown::IterationLimit && self.settings.max_iterations < LATER_ITERATIONS;
        if !stopped_by_user && self.surface.has_branched() && self.search_pieces(&last) {
            return Ok(());
        }
        Err(reason)
    }

    /// The design point at which the local search stands.
    pub(super) fn point_reached(&mut self, curvature: Curvature) -> DesignPoint {
        let x = self.surface.variables(&self.local.u);
        let moved = |by: f64| {
            let mut u = Coordinates::from_slice(&self.local.u);
            add_scaled(&mut u, -by, &self.local.normal);
            u
        };
        let mut gap = self.local.distance;
        // Where g is not smooth across the surface, as a cube root is not, h/‖∇h‖ misjudges the distance.
        if gap.abs() > OFF_SURFACE * self.local.along.abs().max(1.0) && !self.surface.facts.is_noisy() {
            let h = |by: f64| self.surface.value(&moved(by));
            gap = root::between(h, 0.0, ROOT_REACH * gap, ROOT_TOLERANCE).unwrap_or(gap);
        }
        DesignPoint::new(self.surface, x, moved(gap), &self.local.normal, curvature)
    }

    /// Whether h really is ≤ 0 beyond the point. h/‖∇h‖ also vanishes at a pole, and where h only touches zero.
    /// Noise would decide the sign over steps this short, so a noisy g is taken at its word.
    pub(super) fn changes_sign(&mut self, point: &DesignPoint) -> bool {
        if self.surface.facts.is_noisy() {
            return true;
        }
        SIGN_STEPS.iter().any(|step| {
            let mut beyond = point.u.clone();
            add_scaled(&mut beyond, -step * point.beta.abs().max(1.0), &self.local.normal);
            let h = self.surface.value(&beyond);
            h <= 0.0 || h.is_nan()
        })
    }

    /// Whether h is positive just before a point, on the way from the origin. A loop that stops on failure makes h touch
    /// zero from below at each of its later steps, and those zeros are no design points.
    fn borders_on_safety(&mut self, u: &[f64]) -> bool {
        let radius = norm(u);
        if self.surface.facts.is_noisy() || radius == 0.0 {
            return true;
        }
        SIGN_STEPS.iter().any(|step| {
            let share = (1.0 - step * radius.max(1.0) / radius).max(0.0);
            let before: Coordinates = u.iter().map(|u| share * u).collect();
            let h = self.surface.value(&before);
            h > 0.0 || h.is_nan()
        })
    }

    /// Looks for the nearest failure in the smooth piece that holds `start`, and in those around it. Returns
    /// whether there is one. It needs a tape.
    fn search_pieces(&mut self, start: &[f64]) -> bool {
        let Some(solution) = corner::nearest_failure(self.surface, start) else { return false };
        let inside = solution.inside();
        let fails = self.surface.value(&inside) <= 0.0;
        if !fails {
            return false;
        }
        if !self.borders_on_safety(&solution.u) {
            self.note(&inside, 0.0);
            return false;
        }
        let is_corner = solution.active_borders().next().is_some();
        let mut curvature = Curvature::UNKNOWN;
        if !is_corner {
            // The point is smooth after all, so a local search can check it to second order, and may find a nearer one.
            self.local.start(self.surface, &inside);
            let settings = Settings { keep_history: false, ..self.settings };
            if let Outcome::Converged(found) = self.local.run(self.surface, settings, &[]) {
                if distance(&self.local.u, &solution.u) < SAME_SOLUTION {
                    curvature = found;
                } else if norm(&self.local.u) < norm(&solution.u) && self.local.along < 0.0 {
                    let point = self.point_reached(found);
                    self.add(point);
                    return true;
                }
            }
        }
        if self.settings.keep_history {
            self.local.start(self.surface, &solution.u);
            self.local.record(self.surface);
        }
        self.add_place(&solution.u, is_corner.then_some(inside), curvature);
        true
    }

    /// Adds a design point that is known by its place alone, with no gradient.
    fn add_place(&mut self, u: &[f64], corner: Option<Vec<f64>>, curvature: Curvature) {
        let x = self.surface.model.physical(u);
        let point = DesignPoint::new(self.surface, x, u.into(), &vec![0.0; u.len()], curvature);
        self.add(DesignPoint { corner, ..point });
    }

    /// Adds a design point in its place by distance, unless it is known already.
    pub(super) fn add(&mut self, point: DesignPoint) {
        let radius = point.beta.abs();
        // Where 1 + βκ is small, the point's place is less certain than its distance.
        let resolution = if self.surface.facts.is_noisy() { SAME_NOISY_POINT } else { SAME_POINT };
        let same = resolution * radius.max(1.0) / point.curvature.least.max(LEAST_CURVATURE);
        if let Some(twin) = self.points.iter().position(|known| distance(&known.u, &point.u) < same) {
            if self.points[twin].beta.abs() <= radius + CLEARLY_NEARER {
                return;
            }
            self.points.remove(twin);
        }
        let basin = if self.surface.has_branched() { BRANCHED_BASIN } else { BASIN };
        self.basins.push(Basin { centre: point.u.clone(), radius: basin * radius * point.curvature.least });
        let place = self.points.partition_point(|known| known.beta.abs() <= radius + TIE);
        self.points.insert(place, point);
        self.points.truncate(MAX_POINTS);
    }

    /// Follows the other way down from each saddle and flat point.
    pub(super) fn follow_forks(&mut self) {
        for _ in 0..MAX_FORKS {
            let Some(fork) = self.local.forks.pop() else { return };
            self.try_start(&fork);
        }
        self.local.forks.clear();
    }
}

/// What a local search does on heading for a design point that is already known.
#[derive(Clone, Copy, PartialEq)]
enum Known {
    GiveUp,
    Ignore,
}
