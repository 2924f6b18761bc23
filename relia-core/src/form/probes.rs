//! Searches from many directions, for modes that the first search did not pass.

use super::newton::{Bowl, irregular};
use super::search::{HORIZON, MAX_POINTS, Search};
use crate::named::Coordinates;
use crate::numeric::dense::{Tangents, add_scaled, dot, norm, normalize, scaled};

/// Design points this far beyond the nearest are still sought.
pub(super) const MARGIN: f64 = 1.5;
/// The most directions that get a search of their own. The rest get a look at the sign of h.
pub(super) const SEARCHES: usize = 32;

/// Unit directions: both ways along each axis, and along some that lie between.
fn directions(n: usize) -> impl Iterator<Item = Coordinates> {
    let between = match n {
        1 => 0,
        2 => 6,
        3 => 7,
        _ => 4,
    };
    (0..n + between).flat_map(move |line| {
        let mut way = Coordinates::from_elem(0.0, n);
        match line.checked_sub(n) {
            None => way[line] = 1.0,
            Some(j) if n == 2 => {
                (way[1], way[0]) = ((j + 1 + j / 3) as f64 * std::f64::consts::FRAC_PI_8).sin_cos()
            }
            // The corners of a cube, by Walsh's signs, and a little off them.
            Some(j) => {
                let sign = |i: usize| if (i & j).count_ones().is_multiple_of(2) { 1.0 } else { -1.0 };
                way.iter_mut().zip(irregular(n, j)).enumerate().for_each(|(i, (w, v))| {
                    *w = if j < 4 { sign(i) * v.abs() } else { v * (i + j) as f64 % 3.0 }
                });
            }
        }
        normalize(&mut way);
        [1.0, -1.0].map(|side| along(&way, side))
    })
}

#[inline(always)]
fn along(way: &[f64], radius: f64) -> Coordinates {
    let mut point = Coordinates::from_elem(0.0, way.len());
    point.iter_mut().zip(way).for_each(|(u, way)| *u = radius * way);
    point
}

impl Search<'_, '_> {
    /// With nothing found yet: looks further and further out for a change of sign, or a slope that leads to one.
    pub(super) fn rescue(&mut self) {
        for radius in [1.0, 2.0, 3.0, 4.0, 5.5, 7.0, 9.0, 12.0, 17.0, 25.0, 36.0] {
            for (k, way) in directions(self.surface.dimension()).enumerate() {
                let point = along(&way, radius);
                if self.look(&point) <= 0.0 {
                    self.chase_witness();
                } else if radius == 2.0 && k < SEARCHES || radius == 5.5 && k < SEARCHES / 2 {
                    let _ = self.from(&point, true);
                }
                if !self.points.is_empty() {
                    return;
                }
            }
        }
    }

    /// Looks along every direction inside and just beyond the nearest design point, and searches from each.
    pub(super) fn probe(&mut self) {
        let n = self.surface.dimension();
        let Some(first) = self.points.first().filter(|point| point.beta != 0.0).map(|point| point.u.clone())
        else {
            return;
        };
        for share in [0.25, 0.5, 0.75, 0.9] {
            self.look(&along(&first, share));
        }
        let crowded = 2 * n + 9 > SEARCHES;
        let (mut ranked, mut beyond, mut dips) = (Vec::new(), 0, 0);
        let at_origin = self.surface.value(&along(&first, 0.0));
        for (k, way) in [along(&first, -1.0 / norm(&first))].into_iter().chain(directions(n)).enumerate() {
            let radius = self.best().min(HORIZON) * (1.0 - 1e-6);
            let inner: &[f64] = if n <= 3 { &[0.25, 0.5, 0.75] } else { &[0.55] };
            let mut profile = Coordinates::from_elem(at_origin, 1);
            profile.extend(inner.iter().map(|share| self.look(&along(&way, share * radius))));
            let (point, outer) = (along(&way, radius), along(&way, radius + MARGIN));
            self.follow_up(&outer, &mut beyond);
            if crowded && k > 0 && k <= 2 * n {
                profile.push(self.look(&point));
                ranked.push((profile[inner.len() + 1], k));
            } else {
                self.descent.start(self.surface, &point);
                self.note(&point, self.descent.h);
                profile.push(self.descent.h);
                let _ = self.proceed(true);
            }
            // A dip along the way may be the flank of a notch, such as a resonance makes.
            for (h, share) in profile.windows(3).zip(inner) {
                if h[1] < h[0].min(h[2]) && dips < SEARCHES / 4 {
                    dips += 1;
                    let _ = self.from(&along(&way, share * radius), true);
                }
            }
            self.chase_witness();
        }
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, k) in ranked.into_iter().take(SEARCHES - 9) {
            let mut start = vec![0.0; n];
            start[(k - 1) / 2] = if k % 2 == 1 { self.best() } else { -self.best() };
            let _ = self.from(&start, true);
        }
    }

    /// Any half-space within β of the origin holds one of the points ±β√n along a set of orthogonal axes. Taking
    /// the axes at right angles to the design point keeps those points out of its own half-space.
    pub(super) fn probe_far(&mut self) {
        let Some(first) = self.points.first().filter(|point| point.beta != 0.0 && self.surface.is_exact())
        else {
            return;
        };
        let (n, tangents, mut way) =
            (first.u.len(), Tangents::new(&first.alpha), along(&first.u, -1.0 / norm(&first.u)));
        let (radius, mut followed) = ((1.3 * (n as f64).sqrt().max(2.0) * self.best()).min(HORIZON), 0);
        self.follow_up(&along(&way, radius), &mut followed);
        for k in 0..2 * (n - 1) {
            tangents.axis(k / 2, &mut way);
            self.follow_up(&along(&way, if k % 2 == 0 { radius } else { -radius }), &mut followed);
        }
    }

    /// If h ≤ 0 at a point beyond the design point, and no known tangent plane accounts for that, searches from
    /// where the way there first fails. Only searches that find nothing new count towards their limit.
    fn follow_up(&mut self, point: &[f64], followed: &mut usize) {
        let expected = self.points.iter().any(|known| dot(&known.u, point) > 0.8 * dot(&known.u, &known.u));
        if expected
            || *followed >= SEARCHES
            || self.points.len() >= MAX_POINTS
            || !(..=0.0).contains(&self.surface.value(point))
        {
            return;
        }
        let (known, mut safe, mut failed) = (self.points.len(), 0.0, 1.0);
        for _ in 0..5 {
            let middle = 0.5 * (safe + failed);
            *(if self.look(&along(point, middle)) <= 0.0 { &mut failed } else { &mut safe }) = middle;
        }
        let _ = self.from(&along(point, failed), true);
        self.chase_witness();
        *followed += usize::from(self.points.len() <= known || !self.surface.is_exact());
    }

    /// A witness nearer than every design point, if there is one.
    fn contradiction(&self) -> Option<Vec<f64>> {
        let slack = self.surface.limit.step().unwrap_or(1e-6) * self.best().clamp(1.0, 1e15);
        self.witness.clone().filter(|witness| norm(witness) < self.best() - slack)
    }

    /// Searches from a failure that lies nearer than every design point, once for each such failure.
    pub(super) fn chase_witness(&mut self) {
        let Some(witness) = self.contradiction().filter(|witness| Some(witness) != self.chased.as_ref())
        else {
            return;
        };
        let crossing = self.first_crossing(&witness).unwrap_or(witness);
        let _ = self.from(&crossing, false);
        if self.contradiction().is_some() && self.surface.is_exact() {
            self.walk(&crossing);
        }
        self.chased = self.witness.clone();
    }

    /// Moves a failing point inwards along the surface, by a pattern search that uses only the sign of h.
    fn press_inwards(&mut self, mut point: Vec<f64>, finest: f64) -> Vec<f64> {
        let (n, mut angle) = (point.len(), 0.3);
        let (mut axis, mut budget) =
            (point.clone(), if self.surface.is_exact() { 20_000_usize } else { 200 });
        while angle > finest && budget > 0 {
            let (mut way, radius) = (point.clone(), norm(&point));
            normalize(&mut way);
            let tangents = Tangents::new(&way);
            let mut trials = (0..2 * (n - 1)).map(|k| {
                tangents.axis(k / 2, &mut axis);
                let mut turned = way.clone();
                add_scaled(&mut turned, if k % 2 == 0 { angle } else { -angle }, &axis);
                scaled(&turned, radius * (1.0 - 0.01 * angle * angle) / norm(&turned))
            });
            let better = trials
                .find(|trial| self.surface.value(trial) <= 0.0)
                .and_then(|trial| self.first_crossing(&trial));
            budget = budget.saturating_sub(2 * n + 10);
            (point, angle) = better.map_or((point, 0.5 * angle), |better| (better, angle));
        }
        point
    }

    /// If a failure still lies nearer than every design point, moves it inwards and takes it as the design point.
    /// Returns whether that happened.
    pub(super) fn settle_for_witness(&mut self) -> bool {
        self.chase_witness();
        // A corner may be one step of a very fine staircase, such as a loop of bisections makes.
        if let Some(corner) = self.points.first().filter(|point| point.is_corner() && point.beta != 0.0) {
            self.press_inwards(corner.u.to_vec(), 1e-3);
        }
        let Some(witness) = self.contradiction() else { return false };
        let point = self.press_inwards(witness, 1e-5);
        if !self.surface.has_branched() {
            self.chase_witness();
        }
        let unresolved = self.contradiction().is_some();
        if unresolved {
            self.add_plain(&point, Some(point.clone()), Bowl::UNKNOWN);
        }
        unresolved
    }
}
