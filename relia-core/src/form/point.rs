//! One design point.

use super::newton::Bowl;
use crate::named::{Coordinates, Named};
use crate::numeric::dense::norm;
use crate::numeric::least_distance::HalfSpace;
use crate::problem::Surface;

/// A point of the failure surface that is nearer the origin of standard space than those around it.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct DesignPoint {
    pub(crate) beta: f64,
    pub(crate) x: Named,
    pub(crate) u: Coordinates,
    pub(crate) alpha: Named,
    /// At a corner: a failing point just inside the smooth piece that it belongs to.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) corner: Option<Vec<f64>>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) bowl: Bowl,
}

impl DesignPoint {
    /// `normal` is h's unit gradient, which gives α only where u is too short to.
    pub(super) fn new(surface: &Surface, x: Named, u: Coordinates, normal: &[f64], bowl: Bowl) -> Self {
        let beta = surface.sign * norm(&u);
        let alpha = u
            .iter()
            .zip(normal)
            .map(|(u, normal)| if beta.abs() > 1e-6 { u / beta } else { -surface.sign * normal } + 0.0);
        Self { alpha: Named::new(surface.model.axis_names(), alpha), beta, x, u, corner: None, bowl }
    }

    /// The distance from the origin, negative if the origin fails.
    pub fn beta(&self) -> f64 {
        self.beta
    }

    /// The variables' values.
    pub fn x(&self) -> &Named {
        &self.x
    }

    /// The point in standard space.
    pub fn u(&self) -> &[f64] {
        &self.u
    }

    /// The unit vector α, with u = βα.
    pub fn alpha(&self) -> &Named {
        &self.alpha
    }

    /// Whether the point lies on a corner or a jump of g.
    pub fn is_corner(&self) -> bool {
        self.corner.is_some()
    }

    /// The half-space α·u ≥ `beta`: FORM's picture of failure.
    pub(crate) fn half_space(&self, beta: f64) -> HalfSpace {
        HalfSpace { normal: self.alpha.to_vec(), offset: beta }
    }
}
