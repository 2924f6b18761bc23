//! Whether the surface keeps to its paraboloid over the region that holds the probability.

use super::point::DesignPoint;
use crate::named::Coordinates;
use crate::numeric::dense::{Tangents, add_scaled, dot, normalize};
use crate::problem::Surface;

/// The most tangent directions that are tried.
const DIRECTIONS: usize = 12;

/// Steps aside from the design point, and asks whether the surface is still near where its curvature puts it.
/// It may stray by as much as would change the probability there by a factor of exp(`allowed`).
/// Only signs of h are used, so the answer does not depend on how g is written. For an exact surface.
pub(crate) fn fits(surface: &mut Surface, point: &DesignPoint, allowed: f64) -> bool {
    let (n, beta) = (point.u.len(), point.beta.abs());
    let [mut normal, mut axis, mut product] = [(); 3].map(|()| point.u.clone());
    surface.at(&point.u);
    surface.gradient(&mut normal);
    let length = normalize(&mut normal);
    let tangents = Tangents::new(&normal);
    let mut bend = |k: usize, surface: &mut Surface| {
        tangents.axis(k, &mut axis);
        surface.hessian_times(&axis, &mut product);
        (k, dot(&axis, &product) / length)
    };
    let picks = (0..n - 1).step_by((n - 1).div_ceil(DIRECTIONS).max(1));
    let bends: smallvec::SmallVec<[_; DIRECTIONS]> = picks.map(|k| bend(k, surface)).collect();
    let slack = allowed / (beta + 0.8);
    bends.into_iter().all(|(k, curvature)| {
        tangents.axis(k, &mut axis);
        let aside = 1.2 / (1.0 + beta * curvature).max(1.0).sqrt();
        [(aside, 1.0), (aside, -1.0), (-aside, 1.0), (-aside, -1.0)].into_iter().all(|(aside, side)| {
            let mut u = Coordinates::from_slice(&point.u);
            add_scaled(&mut u, aside, &axis);
            add_scaled(&mut u, side * slack - 0.5 * curvature * aside * aside, &normal);
            side * surface.value(&u) >= 0.0
        })
    })
}
