//! Whether the surface keeps to its paraboloid over the region that holds the probability.

use super::point::DesignPoint;
use crate::numeric::dense::{Tangents, dot, normalize};
use crate::problem::Surface;
use crate::trace::WIDTH;

/// [`fits_along`] up to eight tangents of an exact surface.
pub(crate) fn fits(surface: &mut Surface, point: &DesignPoint, allowed: f64) -> bool {
    let (n, mut normal) = (point.u.len(), point.u.clone());
    surface.at(&point.u);
    surface.gradient(&mut normal);
    let length = normalize(&mut normal);
    let (tangents, stride) = (Tangents::new(&normal), (n - 1).div_ceil(WIDTH).max(1));
    let mut axes = vec![0.0; (n - 1).div_ceil(stride) * n];
    axes.chunks_exact_mut(n).enumerate().for_each(|(k, axis)| tangents.axis(k * stride, axis));
    let mut products = axes.clone();
    surface.hessian_times(&axes, &mut products);
    let bends = axes.chunks_exact(n).zip(products.chunks_exact(n));
    fits_along(
        surface,
        point,
        &normal,
        bends.map(|(axis, product)| (dot(axis, product) / length, axis)),
        allowed,
    )
}

/// Steps aside from the design point along each tangent, and asks whether the surface is still near where the
/// curvature given puts it. It may stray by as much as would change the probability there by a factor of
/// exp(`allowed`). Only signs of h are used, so the answer does not depend on how g is written.
pub(crate) fn fits_along<'a>(
    surface: &mut Surface,
    point: &DesignPoint,
    normal: &[f64],
    mut tangents: impl Iterator<Item = (f64, &'a [f64])>,
    allowed: f64,
) -> bool {
    let beta = point.beta.abs();
    let (slack, mut u) = (allowed / (beta + 0.8), point.u.clone());
    tangents.all(|(curvature, axis)| {
        let aside = 1.2 / (1.0 + beta * curvature).max(1.0).sqrt();
        [(aside, 1.0), (aside, -1.0), (-aside, 1.0), (-aside, -1.0)].into_iter().all(|(aside, side)| {
            let along = side * slack - 0.5 * curvature * aside * aside;
            u.iter_mut().enumerate().for_each(|(i, u)| *u = point.u[i] + aside * axis[i] + along * normal[i]);
            side * surface.value(&u) >= 0.0
        })
    })
}
