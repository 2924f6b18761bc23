//! A mode of the posterior, or a design point, with the integral about it.
//!
//! Laplace's method replaces the density by the normal one that has its value, slope and Hessian at the point, and each
//! constraint by a plane. The integral is then a multinormal probability. The second order corrects for the curvature of
//! the constraints that hold the point, by SORM's formulas. With no evidence, the two are FORM and SORM.

use super::gaussian::Gaussian;
use super::landscape::{Accuracy, Landscape, Tangent};
use super::search::{LEAST_CURVATURE, Metric, Solution, active_normals};
use super::walls::Walls;
use crate::multinormal::Union;
use crate::numeric::dense::{dot, eigen};
use crate::numeric::least_distance::{Basis, HalfSpace, nearest};
use crate::numeric::{normal, paraboloid};
use crate::problem::ByCost;
use nalgebra::{DMatrix, DVector};

/// A plane this many standard deviations away cuts off under 1e-9, and is left out.
const OUT_OF_REACH: f64 = 6.0;
/// The most steps to the nearest point of a constraint that does not hold the site, and their tolerance.
const MAX_PROJECTIONS: ByCost<usize> = ByCost { cheap: 30, expensive: 3 };
const PROJECTION_TOLERANCE: ByCost<f64> = ByCost { cheap: 1e-7, expensive: 0.05 };
/// The relative accuracy of a multinormal probability, and that for more planes than the last number, where it is dear.
const ACCURACY: f64 = 1e-4;
const ROUGH_ACCURACY: f64 = 1e-2;
const MANY_PLANES: usize = 6;
/// The curvature of a surface makes the sampling density at most twice as wide along it.
const WIDEST: f64 = 0.25;
/// Two points are one site if they lie within this many of its standard deviations.
const SAME_SITE: f64 = 0.5;

pub(super) struct Site {
    pub(super) u: Vec<f64>,
    /// The logarithm of the integral, to first order.
    pub(super) ln_integral: f64,
    /// The distance of the centre of the normal density, in its own standard deviations.
    distance: f64,
    /// The principal curvatures of the constraints that hold the point, in that measure.
    pub(super) curvatures: Vec<f64>,
    /// The number of the conditions that do.
    pub(super) active_conditions: usize,
    /// Whether the density hardly falls in some direction, as along a ring. Laplace's method then means little.
    pub(super) is_flat: bool,
    /// A density for sampling about it, and the planes within that.
    pub(super) gaussian: Gaussian,
    pub(super) walls: Walls,
    /// For a design point of one limit.
    pub(super) boundary: Option<Boundary>,
}

/// The nearest point of the failure surface.
pub(super) struct Boundary {
    pub(super) u: Vec<f64>,
    /// −∂g/∂u there, with each axis in the posterior's own standard deviation.
    pub(super) slopes: Vec<f64>,
    /// If the site lies inside the failure domain: the logarithm of the integral over the safe side.
    pub(super) ln_safe: Option<f64>,
}

impl Site {
    pub(super) fn new(landscape: &mut Landscape, Solution { u, multipliers }: Solution) -> Option<Self> {
        let local = landscape.local(&u, 1.0, Accuracy::Full)?;
        let normals = active_normals(&local.tangents, &multipliers);
        let metric = Metric::new(&local.hessian, &normals, LEAST_CURVATURE)?;
        let conditions = landscape.conditions();
        let is_component = local.tangents.len() == conditions + 1;

        // Each plane touches its own constraint, where that is nearest.
        let mut tangents = local.tangents;
        let mut on_surface = u.clone();
        for (place, tangent) in tangents.iter_mut().enumerate().filter(|own| multipliers[own.0] == 0.0) {
            if let Some((point, own)) = project(landscape, place, &metric, &u, tangent) {
                *tangent = own;
                if place == conditions {
                    on_surface = point;
                }
            }
        }
        let slope = metric.whiten(&local.gradient);
        let ln_scale = 0.5 * slope.norm_squared() - local.cost - metric.factor.diagonal().map(f64::ln).sum();
        let plane = |(place, tangent): (usize, &Tangent)| {
            let (mut side, _) = metric
                .half_space(tangent)
                .filter(|own| own.0.offset > -OUT_OF_REACH || place >= conditions)?;
            side.offset += dot(&side.normal, slope.as_slice());
            Some(side)
        };
        let mut planes: Vec<_> = tangents.iter().enumerate().filter_map(plane).collect();
        let ln_integral = ln_scale + ln_probability(&planes)?;
        let boundary =
            tangents.last().filter(|own| is_component && metric.half_space(own).is_some()).map(|tangent| {
                let inverse = metric.factor.clone().try_inverse().unwrap_or_else(|| metric.factor.clone());
                let slopes = inverse
                    .column_iter()
                    .zip(&tangent.gradient)
                    .map(|(column, slope)| column.norm() * slope)
                    .collect();
                let ln_safe = (multipliers[conditions] == 0.0).then(|| {
                    let failure = planes.pop();
                    planes.extend(failure.map(|own| own.complement()));
                    ln_probability(&planes).map_or(f64::NEG_INFINITY, |own| ln_scale + own)
                });
                Boundary { u: on_surface.data.into(), slopes, ln_safe }
            });

        let bending = bending(&metric, landscape.curvature(&u, &multipliers, Accuracy::Full), &normals);
        let curvatures = curvatures(&bending, normals.len(), slope.norm())?;
        let is_flat =
            metric.is_flat || curvatures.iter().any(|own| 1.0 + slope.norm() * own < LEAST_CURVATURE);
        let widened = Metric::new(&(DMatrix::identity(u.len(), u.len()) + bending), &[], WIDEST)?;
        let mut sampling = metric;
        sampling.factor *= widened.factor;
        let wall = |(tangent, multiplier): (&Tangent, &f64)| {
            let (side, length) = sampling.half_space(tangent).filter(|own| own.0.offset > -OUT_OF_REACH)?;
            Some((side, multiplier * length))
        };
        Some(Self {
            walls: Walls::new(tangents.iter().zip(&multipliers).filter_map(wall).collect()),
            gaussian: Gaussian::new(u.as_slice().to_vec(), &sampling.factor),
            u: u.data.into(),
            ln_integral,
            distance: slope.norm(),
            curvatures,
            is_flat,
            active_conditions: multipliers[..conditions].iter().filter(|&&own| own > 0.0).count(),
            boundary,
        })
    }

    pub(super) fn holds(&self, u: &[f64]) -> bool {
        self.gaussian.squared_distance(u) < SAME_SITE * SAME_SITE
    }

    /// A mode's density, moved to the nearest point of the last constraint, and the logarithm of its integral beyond that.
    pub(super) fn moved_to_failure(&self, landscape: &mut Landscape) -> Option<(Gaussian, f64)> {
        let (metric, u) = (Metric::of_factor(self.gaussian.factor()), DVector::from_column_slice(&self.u));
        let place = landscape.conditions();
        let first = Some(landscape.tangent(place, &u)).filter(|own| own.value < 0.0)?;
        let (point, tangent) = project(landscape, place, &metric, &u, &first)?;
        let ln_share = normal::ln_cdf(-metric.half_space(&tangent)?.0.offset);
        Some((Gaussian::new(point.data.into(), &metric.factor), self.ln_integral + ln_share))
    }

    /// The factor on the integral by one of [`paraboloid::ASYMPTOTIC`], where it applies.
    pub(super) fn factor(&self, formula: usize) -> Option<f64> {
        (paraboloid::ASYMPTOTIC[formula].factor)(self.distance, &self.curvatures)
            .filter(|own| own.is_normal() && *own > 0.0)
    }

    /// The same by the exact probability of the paraboloid.
    pub(super) fn exact_factor(&self) -> Option<f64> {
        if self.curvatures.iter().all(|&own| own == 0.0) {
            return Some(1.0);
        }
        let index = paraboloid::exact_index(self.distance, &self.curvatures);
        Some((normal::ln_cdf(-index) - normal::ln_cdf(-self.distance)).exp()).filter(|own| own.is_normal())
    }

    /// Tvedt's factor, or the best that there is.
    pub(super) fn best_factor(&self) -> f64 {
        self.factor(paraboloid::ASYMPTOTIC.len() - 1).or_else(|| self.exact_factor()).unwrap_or(1.0)
    }
}

/// The nearest point of a constraint in the metric, by Rackwitz and Fiessler's iteration, and its tangent there as seen from `u`.
fn project(
    landscape: &mut Landscape,
    place: usize,
    metric: &Metric,
    u: &DVector<f64>,
    first: &Tangent,
) -> Option<(DVector<f64>, Tangent)> {
    let cost = landscape.facts.cost;
    let (mut tangent, mut last) = (first.clone(), DVector::zeros(u.len()));
    for _ in 0..MAX_PROJECTIONS.of(cost) {
        let (side, _) = metric.half_space(&tangent)?;
        // A step far beyond the reach could leave the range in which an external model runs.
        let wanted = DVector::from_vec(side.normal) * side.offset;
        let change = (&wanted - &last).norm();
        last = wanted.lerp(&last, (1.0 - OUT_OF_REACH / change).max(0.0));
        let point = u + metric.step(last.clone());
        let is_remote = -side.offset > 2.0 * OUT_OF_REACH
            && (place < landscape.conditions() || !landscape.facts.is_cheap());
        if change < PROJECTION_TOLERANCE.of(cost) || is_remote {
            return Some((point, tangent));
        }
        let there = landscape.tangent(place, &point);
        tangent =
            Tangent { value: there.value + there.gradient.dot(&(u - &point)), gradient: there.gradient };
    }
    None
}

/// The logarithm of the standard normal probability of a polyhedron. `None` if it is empty.
fn ln_probability(planes: &[HalfSpace]) -> Option<f64> {
    match planes {
        [] => return Some(0.0),
        [only] => return Some(normal::ln_cdf(-only.offset)),
        _ => {}
    }
    let accuracy = if planes.len() > MANY_PLANES { ROUGH_ACCURACY } else { ACCURACY };
    let probability = Union::new(&[planes.to_vec()]).intersection(&[0], accuracy, 0.0).value;
    if probability.is_normal() {
        return Some(probability.ln());
    }
    // So far out, the density falls exponentially from each plane that holds the nearest point.
    let found = nearest(planes, planes[0].normal.len())?;
    let mut basis = Basis::default();
    let mut ln_probability = -0.5 * dot(&found.point, &found.point);
    for (place, multiplier) in found.active {
        let (_, rest) = basis.split(&planes[place].normal);
        basis.push(&planes[place].normal);
        ln_probability -= multiplier.max(1.0).ln() + 0.5 * dot(&rest, &rest).ln() + normal::LN_SQRT_2PI;
    }
    (ln_probability < f64::MIN_POSITIVE.ln() / 2.0).then_some(ln_probability)
}

/// The constraints' `curvature` in the metric's coordinates, within the plane that touches them all.
fn bending(metric: &Metric, mut curvature: DMatrix<f64>, normals: &[DVector<f64>]) -> DMatrix<f64> {
    if curvature.iter().all(|&own| own == 0.0) {
        return curvature;
    }
    let mut basis = Basis::default();
    normals.iter().for_each(|normal| basis.push(metric.whiten(normal).as_slice()));
    for _ in 0..2 {
        metric.factor.solve_lower_triangular_unchecked_mut(&mut curvature);
        curvature.transpose_mut();
    }
    for _ in 0..2 {
        for axis in basis.q.iter().map(|axis| DVector::from_column_slice(axis)) {
            let along = curvature.tr_mul(&axis);
            curvature.ger(-1.0, &axis, &along, 1.0);
        }
        curvature.transpose_mut();
    }
    curvature
}

/// The principal curvatures in ascending order, without the zeros across the `active` constraints.
fn curvatures(bending: &DMatrix<f64>, active: usize, distance: f64) -> Option<Vec<f64>> {
    if bending.iter().all(|&own| own == 0.0) {
        return Some(vec![0.0; bending.nrows().saturating_sub(active.max(1))]);
    }
    let mut values: Vec<f64> =
        eigen(bending.clone(), false)?.into_iter().map(|pair| pair.0 / distance).collect();
    values.sort_by(|a, b| b.abs().total_cmp(&a.abs()));
    values.truncate(values.len().saturating_sub(active));
    values.sort_by(f64::total_cmp);
    Some(values)
}
