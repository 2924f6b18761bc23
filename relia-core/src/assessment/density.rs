//! What an assessment has learnt of where to sample, for a method that goes on from there.

use crate::sampling::Mixture;

pub(crate) enum Density {
    /// An importance density, and the number of its samples that the assessment needed.
    Mixture { mixture: Mixture, samples: u64 },
    /// With evidence, drawing is slow, so these are the points themselves.
    Points(Vec<DrawnPoint>),
}

/// A point of standard space.
pub(crate) struct DrawnPoint {
    pub(crate) u: Vec<f64>,
    /// The logarithm of the prior's density there, over that from which it was drawn.
    pub(crate) ln_weight: f64,
}
