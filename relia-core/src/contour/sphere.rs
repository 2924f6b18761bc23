//! A sphere on some axes of standard space, and the greatest value of a function on it.

use crate::error::Error;
use crate::numeric::dense::{Tangents, add_scaled, distance, normalize, scaled};
use crate::numeric::{normal, sobol};
use crate::problem::{ByCost, Cost};
use std::f64::consts::TAU;

/// The directions of the first scan of a circle. An expensive model gets one for each 15°.
const SCAN: ByCost<usize> = ByCost { cheap: 1440, expensive: 24 };
/// With more variables there are this many times as many, for each further one.
const SCAN_GROWTH: usize = 2;
/// The peaks of that scan that are climbed. They lie at least the next number of the scan's spacings apart.
const CLIMBS: ByCost<usize> = ByCost { cheap: 6, expensive: 2 };
const APART: f64 = 2.5;
/// A climb's steps are shorter than this angle, in radians, however sparse the scan.
const LONGEST_STEP: f64 = 0.5;
/// A climb ends at a step of this angle. The value is then good to about its square.
const LEAST_STEP: ByCost<f64> = ByCost { cheap: 1e-9, expensive: 5e-3 };
/// After a fine scan it goes on to this share of the spacing, since the peak may be as narrow as that.
const LEAST_SHARE: f64 = 0.02;
const MAX_STEPS: ByCost<usize> = ByCost { cheap: 1000, expensive: 60 };
/// The rises that show the way along a ridge.
const RIDGE_STEPS: usize = 2;
/// The spheres inside that are looked at, as shares of the radius. An expensive model is run only on the way to its worst point.
const INNER_SPHERES: [f64; 5] = [0.9, 0.75, 0.5, 0.25, 0.0];
/// A value inside counts as greater if it is so by this share of the range of the values, which is above a solver's noise.
const CLEARLY_GREATER: f64 = 1e-3;

pub(super) struct Sphere {
    pub(super) axes: Vec<usize>,
    /// That of the whole standard space.
    pub(super) dimension: usize,
    pub(super) radius: f64,
}

pub(super) struct Peak {
    /// A unit vector on the sphere's axes.
    direction: Vec<f64>,
    pub(super) u: Vec<f64>,
    pub(super) value: f64,
}

impl Sphere {
    /// Evenly spread points. On a circle they are in order, from the first axis towards the second.
    pub(super) fn points(&self, count: usize) -> Vec<Vec<f64>> {
        self.directions(count).iter().map(|direction| self.point(direction, 1.0)).collect()
    }

    fn directions(&self, count: usize) -> Vec<Vec<f64>> {
        let direction = |index: usize| {
            if self.axes.len() == 2 {
                let angle = TAU * index as f64 / count as f64;
                return vec![angle.cos(), angle.sin()];
            }
            let (mut own, index) = (vec![0.0; self.axes.len()], index as u32);
            sobol::fill(&mut own, index % sobol::MAX_POINTS, index / sobol::MAX_POINTS);
            own.iter_mut().for_each(|share| *share = normal::quantile(*share));
            normalize(&mut own);
            own
        };
        (0..count).map(direction).collect()
    }

    /// The point of standard space in a direction, at this share of the radius.
    fn point(&self, direction: &[f64], share: f64) -> Vec<f64> {
        let mut u = vec![0.0; self.dimension];
        self.axes.iter().zip(direction).for_each(|(&axis, own)| u[axis] = share * self.radius * own);
        u
    }

    /// The usual number of directions in a scan.
    pub(super) fn scan_size(&self, cost: Cost) -> usize {
        SCAN.of(cost) * (1 + SCAN_GROWTH * (self.axes.len() - 2))
    }

    /// About the angle between two neighbours among so many directions.
    pub(super) fn spacing(&self, count: usize) -> f64 {
        let tangents = (self.axes.len() - 1) as f64;
        TAU * (count as f64).powf(-tangents.recip()) / tangents
    }

    /// These directions with their values, the greatest first.
    fn ranked(
        &self,
        directions: Vec<Vec<f64>>,
        share: f64,
        values: &mut impl FnMut(&[Vec<f64>]) -> Result<Vec<f64>, Error>,
    ) -> Result<Vec<Peak>, Error> {
        let points: Vec<Vec<f64>> = directions.iter().map(|direction| self.point(direction, share)).collect();
        let each = values(&points)?.into_iter().zip(directions.into_iter().zip(points));
        let mut peaks: Vec<Peak> = each.map(|(value, (direction, u))| Peak { direction, u, value }).collect();
        peaks.sort_by(|a, b| b.value.total_cmp(&a.value));
        Ok(peaks)
    }

    /// Scans `count` directions, and climbs from the best of their peaks. `values` gives the function at a batch of points.
    pub(super) fn greatest(
        &self,
        cost: Cost,
        count: usize,
        mut values: impl FnMut(&[Vec<f64>]) -> Result<Vec<f64>, Error>,
    ) -> Result<Peak, Error> {
        let spacing = self.spacing(count).min(LONGEST_STEP);
        let scan = self.ranked(self.directions(count), 1.0, &mut values)?;
        let is_peak = |&k: &usize| {
            scan[..k].iter().all(|higher| distance(&higher.direction, &scan[k].direction) > APART * spacing)
        };
        let mut best = self.climb(&scan[0], spacing, cost, &mut values)?;
        for k in (1..scan.len()).filter(is_peak).take(CLIMBS.of(cost) - 1) {
            let top = self.climb(&scan[k], spacing, cost, &mut values)?;
            if top.value > best.value {
                best = top;
            }
        }
        Ok(best)
    }

    /// A compass search, which needs no slopes, and gives a model's workers a batch at each step.
    fn climb(
        &self,
        start: &Peak,
        spacing: f64,
        cost: Cost,
        values: &mut impl FnMut(&[Vec<f64>]) -> Result<Vec<f64>, Error>,
    ) -> Result<Peak, Error> {
        let mut top = Peak { direction: start.direction.clone(), u: start.u.clone(), value: start.value };
        let mut step = 0.5 * spacing;
        // The directions after the last rises, the latest last.
        let mut path = vec![start.direction.clone()];
        for _ in 0..MAX_STEPS.of(cost) {
            let tangents = Tangents::new(&top.direction);
            let neighbour = |(k, side): (usize, f64)| {
                let mut own = vec![0.0; self.axes.len()];
                tangents.axis(k, &mut own);
                own = scaled(&own, side * step);
                add_scaled(&mut own, 1.0, &top.direction);
                normalize(&mut own);
                own
            };
            let mut neighbours: Vec<Vec<f64>> =
                (0..self.axes.len() - 1).flat_map(|k| [(k, 1.0), (k, -1.0)]).map(neighbour).collect();
            // Going on as over the last few rises follows a ridge that lies across the tangents.
            if self.axes.len() > 2 && path.len() > 1 {
                let mut onwards = scaled(&top.direction, 2.0);
                add_scaled(&mut onwards, -1.0, &path[path.len().saturating_sub(RIDGE_STEPS + 1)]);
                normalize(&mut onwards);
                neighbours.push(onwards);
            }
            let best = self.ranked(neighbours, 1.0, values)?.swap_remove(0);
            let has_risen = best.value > top.value;
            if has_risen {
                path.push(best.direction.clone());
                top = best;
            }
            // On a circle, the peak lies within half a step of the best of three points.
            if !has_risen || self.axes.len() == 2 {
                step *= 0.5;
            }
            if step < LEAST_STEP.of(cost).min(LEAST_SHARE * spacing) {
                break;
            }
        }
        Ok(top)
    }

    /// The greatest point that is found inside the sphere, if it is clearly above the `peak` on it.
    pub(super) fn greater_inside(
        &self,
        peak: &Peak,
        cost: Cost,
        mut values: impl FnMut(&[Vec<f64>]) -> Result<Vec<f64>, Error>,
    ) -> Result<Option<Peak>, Error> {
        let mut directions = vec![peak.direction.clone()];
        if cost == Cost::Cheap {
            directions.extend(self.directions(self.scan_size(cost)));
        }
        let mut inside = Vec::new();
        for share in INNER_SPHERES {
            inside.push(self.ranked(directions.clone(), share, &mut values)?.swap_remove(0));
        }
        let range = peak.value - inside.iter().map(|own| own.value).fold(peak.value, f64::min);
        let greatest = inside.into_iter().max_by(|a, b| a.value.total_cmp(&b.value));
        Ok(greatest.filter(|own| own.value > peak.value + CLEARLY_GREATER * range))
    }
}
