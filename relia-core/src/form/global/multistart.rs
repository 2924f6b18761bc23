//! Searches from fixed directions, for modes that the first search did not pass.

use super::directions::{DIAGONALS, Directions};
use super::screening::{EXPLAINED, Looks, Quiet};
use super::{GlobalSearch, HORIZON, LATER_ITERATIONS, MARGIN, MAX_POINTS};
use crate::form::local::LocalSearch;
use crate::form::local::abreast::Points;
use crate::numeric::Coordinates;
use crate::numeric::dense::{Tangents, dot, norm};
use crate::trace::{Lane, WIDTH};

/// The most directions that get a search of their own, which keeps the cost from growing with the dimension. The rest
/// get a look at the sign of h.
pub(in crate::form) const MAX_STARTS: usize = 32;
/// The starts that are not on an axis: both ways along each diagonal, and the one opposite the design point.
const OFF_AXIS_STARTS: usize = 2 * DIAGONALS + 1;
/// The most dips of h that get a search. A wavy h has one in every direction.
const MAX_DIPS: usize = MAX_STARTS / 4;

/// The distances at which a first failure is sought. The steps are a unit where β usually lies, and then grow.
const RADII: [f64; 11] = [1.0, 2.0, 3.0, 4.0, 5.5, 7.0, 9.0, 12.0, 17.0, 25.0, 36.0];
/// The radii from which safe points are also searched, for a slope that leads to failure, each with its most starts.
const START_RADII: [(f64, usize); 2] = [(2.0, MAX_STARTS), (5.5, MAX_STARTS / 2)];

/// In up to this many variables the directions cover space well, and it pays to look along each at several places.
const FEW_VARIABLES: usize = 3;
/// Those places, as shares of |β|.
const INNER_LOOKS: [f64; 3] = [0.25, 0.5, 0.75];
/// The one place that is looked at in more variables.
const INNER_LOOK: [f64; 1] = [0.55];
/// The starts lie inside |β| by this share, so that one that fails is a nearer failure, and none lies on the surface.
const JUST_INSIDE: f64 = 1e-6;
/// The far looks are made to find every half-space within this many times |β|.
const FAR_COVER: f64 = 1.3;
/// They lie at least this many times further out again, which in few variables also finds curved modes.
const LEAST_FAR_FACTOR: f64 = 2.0;
/// The bisections that bring a far failure near enough to the surface for a search to start.
const START_BISECTIONS: usize = 5;
/// The batches of each search that an external model gets side by side: three points and their stencils. Most searches
/// have merged by then. More would be wasted on those that head for a new design point, which only one need reach.
const BATCHES_AHEAD: usize = 6;

/// A multiple of a vector, kept off the heap in a small problem.
#[inline(always)]
fn scaled(vector: &[f64], factor: f64) -> Coordinates {
    let mut point = Coordinates::from_elem(0.0, vector.len());
    for (u, v) in point.iter_mut().zip(vector) {
        *u = factor * v;
    }
    point
}

/// The directions about a design point: the one opposite it, and then the fixed ones.
struct Fan {
    opposite: Coordinates,
    directions: Directions,
    inner_looks: &'static [f64],
    /// h at the origin.
    at_origin: f64,
}

impl Fan {
    fn len(&self) -> usize {
        1 + self.directions.len()
    }

    fn get(&self, k: usize) -> Coordinates {
        k.checked_sub(1).map_or_else(|| self.opposite.clone(), |place| self.directions.get(place))
    }

    /// As [`Directions::write`].
    fn write(&self, k: usize, mut set: impl FnMut(usize, f64)) {
        match k.checked_sub(1) {
            Some(place) => self.directions.write(place, set),
            None => self.opposite.iter().enumerate().for_each(|(axis, &own)| set(axis, own)),
        }
    }

    /// Whether direction number `k` is one of too many axes for each to get a search.
    fn waits(&self, k: usize) -> bool {
        let axes = 2 * self.opposite.len();
        axes + OFF_AXIS_STARTS > MAX_STARTS && (1..=axes).contains(&k)
    }
}

/// The searches so far that count towards a limit.
#[derive(Default)]
struct Spent {
    far_searches: usize,
    dips: usize,
}

impl GlobalSearch<'_, '_> {
    /// With no design point yet, looks further and further out for a change of sign, or a slope that leads to one.
    pub(in crate::form) fn search_outwards(&mut self) {
        let directions = Directions::new(self.surface.dimension());
        for radius in RADII {
            let starts = START_RADII.iter().find(|&&(own, _)| own == radius).map_or(0, |&(_, starts)| starts);
            let looks = directions.iter();
            self.surface
                .run_ahead(looks, 1, |surface, direction| _ = surface.value(&scaled(direction, radius)));
            for (k, direction) in directions.iter().enumerate() {
                let point = scaled(&direction, radius);
                if self.look(&point) <= 0.0 {
                    self.search_from_nearer_failure();
                } else if k < starts {
                    self.try_start(&point);
                }
                if !self.points.is_empty() {
                    return;
                }
            }
        }
    }

    /// The nearest design point, unless it is the origin, when nothing can be nearer.
    fn point_to_beat(&self) -> Option<&crate::form::DesignPoint> {
        self.points.first().filter(|point| point.beta != 0.0)
    }

    /// Looks along every direction, inside the nearest design point's distance and just beyond it, and searches
    /// from that distance. In many variables, only the axes on which h is lowest get a search.
    pub(in crate::form) fn search_directions(&mut self) {
        let Some(first) = self.point_to_beat().map(|point| point.u.clone()) else { return };
        let n = first.len();
        let at_origin = self.surface.value(&scaled(&first, 0.0));
        self.look_in_front(&first, at_origin);
        let fan = Fan {
            opposite: scaled(&first, -1.0 / norm(&first)),
            directions: Directions::new(n),
            inner_looks: if n <= FEW_VARIABLES { &INNER_LOOKS } else { &INNER_LOOK },
            at_origin,
        };
        if !self.surface.facts.is_cheap() {
            self.run_directions_ahead(&fan);
        }

        // Each axis that waits for a search: h on it, and its place among the directions.
        let mut waiting: Vec<(f64, usize)> = Vec::new();
        let mut spent = Spent::default();
        let (mut screened, mut basins) = ([None; WIDTH], 0);
        for k in 0..fan.len() {
            if k % WIDTH == 0 {
                (screened, basins) = (self.screen_from(&fan, k), self.basins.len());
            }
            // A new design point moves the starts.
            let at_start = match screened[k % WIDTH].filter(|_| self.basins.len() == basins) {
                Some(quiet) => {
                    self.surface.counts.values += quiet.values;
                    self.surface.counts.gradients += quiet.gradients;
                    quiet.at_start
                }
                None => self.search_direction(&fan, k, &mut spent),
            };
            if fan.waits(k) {
                waiting.push((at_start, k - 1));
            }
            self.search_from_nearer_failure();
        }

        waiting.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        waiting.truncate(MAX_STARTS - OFF_AXIS_STARTS);
        let on_axis = |place: usize, radius: f64| {
            let mut start = Coordinates::from_elem(0.0, n);
            start[place / 2] = if place.is_multiple_of(2) { radius } else { -radius };
            start
        };
        let radius = self.least_distance();
        self.run_starts_ahead(waiting.iter().map(|&(_, place)| on_axis(place, radius)));
        for (_, place) in waiting {
            self.try_start(&on_axis(place, self.least_distance()));
        }
    }

    /// The distance of the starts.
    fn start_radius(&self) -> f64 {
        self.least_distance().min(HORIZON) * (1.0 - JUST_INSIDE)
    }

    /// Screens the fan's directions from number `first` on, if the limit allows that.
    fn screen_from(&mut self, fan: &Fan, first: usize) -> [Option<Quiet>; WIDTH] {
        let count = WIDTH.min(fan.len() - first);
        if !self.surface.runs_abreast() || self.settings.max_iterations < LATER_ITERATIONS {
            return [None; WIDTH];
        }
        let mut directions = Points::from_elem(Lane::default(), fan.opposite.len());
        for lane in 0..count {
            fan.write(first + lane, |axis, own| directions[axis][lane] = own);
        }
        let looks = Looks { at_origin: fan.at_origin, radius: self.start_radius(), inner: fan.inner_looks };
        self.screen(&directions, looks, std::array::from_fn(|lane| lane < count && !fan.waits(first + lane)))
    }

    /// Looks along direction number `k`, and searches from its start unless that must wait. Returns h at the start.
    fn search_direction(&mut self, fan: &Fan, k: usize, spent: &mut Spent) -> f64 {
        let (direction, radius) = (fan.get(k), self.start_radius());
        // h from the origin out to the start.
        let mut profile = Coordinates::from_elem(fan.at_origin, 1);
        profile.extend(fan.inner_looks.iter().map(|share| self.look(&scaled(&direction, share * radius))));
        self.search_if_unexplained(&scaled(&direction, radius + MARGIN), &mut spent.far_searches);

        let start = scaled(&direction, radius);
        if fan.waits(k) {
            profile.push(self.look(&start));
        } else {
            self.local.start(self.surface, &start);
            self.note(&start, self.local.h);
            profile.push(self.local.h);
            self.try_from_here();
        }

        // A dip along the way may be the flank of a notch, such as a resonance makes.
        for (h, share) in profile.windows(3).zip(fan.inner_looks) {
            if h[1] < h[0].min(h[2]) && spent.dips < MAX_DIPS {
                spent.dips += 1;
                self.try_start(&scaled(&direction, share * radius));
            }
        }
        profile[profile.len() - 1]
    }

    /// Gives an external model the looks and the starts of [`Self::search_directions`] in batches.
    fn run_directions_ahead(&mut self, fan: &Fan) {
        let radius = self.start_radius();
        let all = || (0..fan.len()).map(|k| fan.get(k));
        let mut looks: Vec<Coordinates> = all().map(|own| scaled(&own, radius + MARGIN)).collect();
        looks.retain(|point| !self.is_explained(point));
        for &share in fan.inner_looks.iter().chain(&[1.0]) {
            looks.extend(all().map(|own| scaled(&own, share * radius)));
        }
        self.surface.run_ahead(looks, 1, |surface, point| _ = surface.value(point));
        let starts = all().enumerate().filter(|&(k, _)| !fan.waits(k));
        self.run_starts_ahead(starts.map(|(_, own)| scaled(&own, radius)));
    }

    /// Gives an external model the first steps of the searches from these starts in batches.
    fn run_starts_ahead(&mut self, starts: impl Iterator<Item = Coordinates>) {
        let (settings, basins) = (self.settings, &self.basins);
        self.surface.run_ahead(starts, BATCHES_AHEAD, |surface, start| {
            let mut local = LocalSearch::default();
            local.start(surface, start);
            local.run(surface, settings, basins);
        });
    }

    /// Whether the tangent plane of a known design point accounts for failure at this point.
    fn is_explained(&self, point: &[f64]) -> bool {
        /// Beyond this many variables it pays to take a point on an axis by its one coordinate, and others in vector loops.
        const MANY: usize = 32;
        if point.len() <= MANY {
            return self
                .points
                .iter()
                .any(|known| dot(&known.u, point) > EXPLAINED * dot(&known.u, &known.u));
        }
        let from = point.iter().position(|&own| own != 0.0).unwrap_or(0);
        let to = point.iter().rposition(|&own| own != 0.0).unwrap_or(0);
        let along = |u: &[f64]| crate::numeric::simd::dot(&point[from..=to], &u[from..]);
        self.points.iter().any(|known| along(&known.u) > EXPLAINED * known.beta * known.beta)
    }

    /// Looks far out along the design point's tangent axes, and opposite to it.
    ///
    /// Any half-space within β of the origin holds one of the points ±β√n along a set of orthogonal axes. Taking the
    /// axes at right angles to the design point keeps those points out of its own half-space.
    pub(in crate::form) fn search_far_out(&mut self) {
        let Some(first) = self.point_to_beat() else { return };
        let n = first.u.len();
        let tangents = Tangents::new(&first.alpha);
        let mut direction = scaled(&first.u, -1.0 / norm(&first.u));
        let radius =
            (FAR_COVER * (n as f64).sqrt().max(LEAST_FAR_FACTOR) * self.least_distance()).min(HORIZON);
        let mut searches = 0;
        self.search_if_unexplained(&scaled(&direction, radius), &mut searches);
        for k in 0..n - 1 {
            tangents.axis(k, &mut direction);
            for side in [radius, -radius] {
                self.search_if_unexplained(&scaled(&direction, side), &mut searches);
            }
        }
    }

    /// If h ≤ 0 at a point beyond the design point, and no known tangent plane accounts for that, searches from
    /// where the ray to it fails. `searches` counts towards a limit; a cheap one that finds a new point is free.
    fn search_if_unexplained(&mut self, point: &[f64], searches: &mut usize) {
        if self.is_explained(point) || *searches >= MAX_STARTS || self.points.len() >= MAX_POINTS {
            return;
        }
        let fails = self.surface.value(point) <= 0.0;
        if !fails {
            return;
        }
        let mut safe = 0.0;
        let mut failed = 1.0;
        for _ in 0..START_BISECTIONS {
            let middle = 0.5 * (safe + failed);
            if self.look(&scaled(point, middle)) <= 0.0 {
                failed = middle;
            } else {
                safe = middle;
            }
        }
        let known = self.points.len();
        self.try_start(&scaled(point, failed));
        self.search_from_nearer_failure();
        let is_free = self.points.len() > known && self.surface.facts.is_cheap();
        if !is_free {
            *searches += 1;
        }
    }
}
