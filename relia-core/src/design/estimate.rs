//! A value of β with its error, in a form that knows what two estimates have in common.

use crate::numeric::dense::{distance, norm};
use crate::numeric::normal;
use crate::sampling::BATCHES;

/// Two estimates disagree if they lie this many standard errors apart, which happens by chance once in 400.
const DISAGREEMENT: f64 = 3.3;

#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    pub(super) beta: f64,
    /// What each batch of common samples adds to the error. It largely cancels in a difference.
    pub(super) shared: [f64; BATCHES],
    /// The standard error that no other estimate shares.
    pub(super) own: f64,
}

impl Estimate {
    pub(super) fn independent(beta: f64, error: f64) -> Self {
        Self { beta, shared: [0.0; BATCHES], own: if error.is_finite() { error } else { 0.0 } }
    }

    /// From a 95 % interval of pf, which may hold more than the sampling error.
    pub(super) fn from_interval(beta: f64, (low, high): (f64, f64)) -> Self {
        let sides = [normal::index(low) - beta, beta - normal::index(high)];
        let longer = sides.into_iter().filter(|side| side.is_finite()).fold(0.0, f64::max);
        Self::independent(beta, longer / normal::quantile(0.975))
    }

    /// The standard error.
    pub(super) fn error(&self) -> f64 {
        norm(&self.shared).hypot(self.own)
    }

    /// The standard error of the difference from an estimate on the same common samples, or on none.
    pub(super) fn error_beside(&self, other: &Self) -> f64 {
        distance(&self.shared, &other.shared).hypot(self.own.hypot(other.own))
    }

    /// Whether an estimate from other samples could be of the same β.
    pub(super) fn agrees_with(&self, other: &Self) -> bool {
        self.beta == other.beta
            || (self.beta - other.beta).abs() <= DISAGREEMENT * self.error().hypot(other.error())
    }
}
