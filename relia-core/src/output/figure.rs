//! The pf that a result gives for its problem.

use crate::problem::Origin;

#[derive(Clone, Debug)]
pub(crate) struct Figure {
    pub(crate) pf: f64,
    pub(crate) beta: f64,
    /// The 95 % interval of pf. An approximation has none.
    pub(crate) interval: Option<(f64, f64)>,
    /// The times between which failure counts, if the problem has a period.
    pub(crate) period: Option<(f64, f64)>,
    pub(crate) origin: Origin,
}

impl Figure {
    pub(crate) fn approximate(pf: f64, beta: f64, origin: &Origin) -> Self {
        Self { pf, beta, interval: None, period: None, origin: origin.clone() }
    }
}
