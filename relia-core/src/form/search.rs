//! What a set of searches has found, and how each start is turned into a design point.

use super::descent::{Basin, Descent, Outcome, Settings};
use super::newton::Bowl;
use super::pieces;
use super::point::DesignPoint;
use crate::error::Breakdown;
use crate::named::Coordinates;
use crate::numeric::dense::{add_scaled, distance, norm, scaled};
use crate::problem::Surface;

/// Beyond this distance probabilities underflow, and a change of sign may come from that alone.
pub(super) const HORIZON: f64 = 37.0;
/// The most design points kept. Only a ring or a sphere of them has more.
pub(super) const MAX_POINTS: usize = 256;

pub(super) struct Search<'s, 'a> {
    pub(super) surface: &'s mut Surface<'a>,
    pub(super) descent: &'s mut Descent,
    pub(super) settings: Settings,
    /// Nearest first.
    pub(super) points: Vec<DesignPoint>,
    basins: Vec<Basin>,
    /// The nearest point seen at which h ≤ 0.
    pub(super) witness: Option<Vec<f64>>,
    /// The last witness that was searched from.
    pub(super) chased: Option<Vec<f64>>,
    /// The nearest point seen at which h is NaN.
    pub(super) undefined: Option<Vec<f64>>,
    /// Some branches were not tried.
    pub(super) exhausted: bool,
}

fn keep_nearest(kept: &mut Option<Vec<f64>>, point: &[f64]) {
    if norm(point) <= HORIZON && kept.as_ref().is_none_or(|kept| norm(point) < norm(kept)) {
        *kept = Some(point.to_vec());
    }
}

impl<'s, 'a> Search<'s, 'a> {
    pub(super) fn new(surface: &'s mut Surface<'a>, descent: &'s mut Descent, settings: Settings) -> Self {
        Self {
            surface,
            descent,
            settings,
            points: Vec::new(),
            basins: Vec::new(),
            witness: None,
            chased: None,
            undefined: None,
            exhausted: false,
        }
    }

    /// The distance to the nearest design point so far.
    pub(super) fn best(&self) -> f64 {
        self.points.first().map_or(f64::INFINITY, |point| point.beta.abs())
    }

    /// Searches from `start`, giving up if it heads for a known point and `merge` allows that.
    pub(super) fn from(&mut self, start: &[f64], merge: bool) -> Result<(), Breakdown> {
        self.descent.start(self.surface, start);
        self.proceed(merge)
    }

    /// The same, once the descent has been started.
    pub(super) fn proceed(&mut self, merge: bool) -> Result<(), Breakdown> {
        for _ in 0..3 {
            let reason =
                match self.descent.run(self.surface, self.settings, if merge { &self.basins } else { &[] }) {
                    Outcome::Merged => return Ok(()),
                    // The far side of a band of failure: its near side lies on the way here.
                    Outcome::Converged(_) if self.descent.along - self.descent.distance > 1e-6 => {
                        let beyond = scaled(&self.descent.u, 1.0 - 1e-6);
                        let Some(start) = self.first_crossing(&beyond) else { break };
                        self.descent.start(self.surface, &start);
                        continue;
                    }
                    Outcome::Converged(bowl) => {
                        let point = self.converged(bowl);
                        let on_border =
                            self.surface.has_branched() && pieces::is_on_border(self.surface, &point.u);
                        if on_border && self.walk(&point.u) {
                            return Ok(());
                        } else if self.changes_sign(&point) {
                            self.add(point);
                            return Ok(());
                        }
                        Breakdown::Stall
                    }
                    Outcome::Failed(reason) => reason,
                };
            let last = self.descent.u.clone();
            if self.descent.h <= 0.0 {
                keep_nearest(&mut self.witness, &last);
            }
            // Zigzagging along a kink uses up iterations, but a limit set low by the user must stand.
            let gave_up = reason == Breakdown::IterationLimit
                && self.settings.max_iterations < super::SECONDARY_ITERATIONS;
            return if !gave_up && self.surface.has_branched() && self.walk(&last) {
                Ok(())
            } else {
                Err(reason)
            };
        }
        Err(Breakdown::Stall)
    }

    /// The design point at which the descent stands.
    pub(super) fn converged(&mut self, bowl: Bowl) -> DesignPoint {
        let (x, mut gap) = (self.surface.variables(&self.descent.u), self.descent.distance);
        let moved = |by: f64| {
            let mut u = Coordinates::from_slice(&self.descent.u);
            add_scaled(&mut u, -by, &self.descent.normal);
            u
        };
        // Where g is not smooth across the surface, as a cube root is not, h/|∇h| misjudges the distance.
        if gap.abs() > 2e-8 * self.descent.along.abs().max(1.0) && self.surface.is_exact() {
            gap = crate::numeric::root::between(|by| self.surface.value(&moved(by)), 0.0, 5.0 * gap, 1e-13)
                .unwrap_or(gap);
        }
        DesignPoint::new(self.surface, x, moved(gap), &self.descent.normal, bowl)
    }

    /// Whether h really is ≤ 0 beyond the point: |h|/|∇h| also vanishes at a pole, and where h only touches zero.
    pub(super) fn changes_sign(&mut self, point: &DesignPoint) -> bool {
        !self.surface.is_exact()
            || [1e-7, 1e-5, 1e-3].iter().any(|step| {
                let mut beyond = point.u.clone();
                add_scaled(&mut beyond, -step * point.beta.abs().max(1.0), &self.descent.normal);
                let h = self.surface.value(&beyond);
                h <= 0.0 || h.is_nan()
            })
    }

    /// Looks for the nearest failure in the piece that holds `start`, and those around it. True if there is one.
    pub(super) fn walk(&mut self, start: &[f64]) -> bool {
        let Some(solution) = pieces::walk(self.surface, start) else { return false };
        let inside = solution.beside(None);
        if !(..=0.0).contains(&self.surface.value(&inside)) {
            return false;
        }
        let corner = solution.borders().next().is_some();
        let mut bowl = Bowl::UNKNOWN;
        if !corner {
            // A smooth point after all: the descent checks it to second order, and may find a nearer one.
            self.descent.start(self.surface, &inside);
            let settings = Settings { keep_history: false, ..self.settings };
            match self.descent.run(self.surface, settings, &[]) {
                Outcome::Converged(found) if distance(&self.descent.u, &solution.u) < 1e-5 => bowl = found,
                Outcome::Converged(found)
                    if norm(&self.descent.u) < norm(&solution.u) && self.descent.along < 0.0 =>
                {
                    let point = self.converged(found);
                    self.add(point);
                    return true;
                }
                _ => {}
            }
        }
        if self.settings.keep_history {
            self.descent.start(self.surface, &solution.u);
            self.descent.record(self.surface);
        }
        self.add_plain(&solution.u, corner.then_some(inside), bowl);
        true
    }

    /// Adds a point that is known by its place alone.
    pub(super) fn add_plain(&mut self, u: &[f64], corner: Option<Vec<f64>>, bowl: Bowl) {
        let point = DesignPoint::new(
            self.surface,
            self.surface.model.physical(u),
            u.into(),
            &vec![0.0; u.len()],
            bowl,
        );
        self.add(DesignPoint { corner, ..point });
    }

    pub(super) fn add(&mut self, point: DesignPoint) {
        let radius = point.beta.abs();
        // A flat bowl leaves the place less certain than the distance.
        let apart =
            self.surface.limit.step().map_or(1e-4, |_| 0.02) * radius.max(1.0) / point.bowl.least.max(0.01);
        if let Some(twin) = self.points.iter().position(|known| distance(&known.u, &point.u) < apart) {
            if self.points[twin].beta.abs() <= radius + 1e-9 {
                return;
            }
            self.points.remove(twin);
        }
        // Two design points lie close together only where the bowl is shallow.
        let reach = if self.surface.has_branched() { 0.02 } else { 0.35 };
        self.basins.push(Basin { centre: point.u.clone(), radius: reach * radius * point.bowl.least });
        let place = self.points.partition_point(|known| known.beta.abs() <= radius + 1e-12);
        self.points.insert(place, point);
        self.points.truncate(MAX_POINTS);
    }

    /// h at a point, noting what it shows.
    pub(super) fn look(&mut self, u: &[f64]) -> f64 {
        let h = self.surface.value(u);
        self.note(u, h);
        h
    }

    pub(super) fn note(&mut self, u: &[f64], h: f64) {
        if h.is_nan() {
            keep_nearest(&mut self.undefined, u);
        } else if h <= 0.0 && norm(u) < self.best() {
            keep_nearest(&mut self.witness, u);
        }
    }

    /// The first point with h ≤ 0 on the way from the origin to `end`.
    pub(super) fn first_crossing(&mut self, end: &[f64]) -> Option<Vec<f64>> {
        let first =
            (1..=8).map(|k| f64::from(k) / 8.0).find(|&share| self.look(&scaled(end, share)) <= 0.0)?;
        let (mut safe, mut failed) = (first - 0.125, first);
        for _ in 0..if self.surface.is_exact() { 36 } else { 8 } {
            let middle = 0.5 * (safe + failed);
            *(if self.surface.value(&scaled(end, middle)) <= 0.0 { &mut failed } else { &mut safe }) = middle;
        }
        let crossing = scaled(end, failed);
        keep_nearest(&mut self.witness, &crossing);
        Some(crossing)
    }

    /// Follows the other way down from each saddle and flat point.
    pub(super) fn follow_forks(&mut self) {
        for _ in 0..24 {
            let Some(fork) = self.descent.forks.pop() else { return };
            let _ = self.from(&fork, true);
        }
        self.descent.forks.clear();
    }
}
