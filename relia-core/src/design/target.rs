//! The reliability that a design must reach.

use crate::numeric::normal;
use relia_rules::{Fault, Range};

/// Beyond this β, pf underflows, and FORM does not look.
const MAX_BETA: f64 = 37.0;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Target {
    Beta(f64),
    Pf(f64),
}

impl Target {
    /// The β of a target, which must be set and in range.
    pub(super) fn beta(target: Option<Self>) -> Result<f64, Fault> {
        let target = target.ok_or_else(|| Fault::missing("a target", "call `target_beta` or `target_pf`"))?;
        target.checked("target_beta", "target_pf")
    }

    /// Its β, if that is in range. The names are those of the two setters that could have given it.
    pub(crate) fn checked(self, of_beta: &'static str, of_pf: &'static str) -> Result<f64, Fault> {
        match self {
            Self::Beta(beta) => Range::Between(-MAX_BETA, MAX_BETA).check(of_beta, beta),
            Self::Pf(pf) => Range::Probability.check(of_pf, pf).map(normal::index),
        }
    }
}
