//! Confidence intervals.

use crate::distribution::{Beta, StudentT};

/// What is known of an estimate's scatter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spread {
    pub(super) law: Law,
    /// The estimate is of the safe probability.
    pub(super) complement: bool,
    /// The probability of samples that were NaN and whose meaning nobody has stated.
    pub(crate) open: f64,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Law {
    /// Clopper and Pearson's exact interval, times `weight`.
    Binomial { hits: u64, samples: u64, weight: f64 },
    /// Student's interval on the logarithm, which allows for the skew of a mean of weights.
    Logarithmic { mean: f64, cov: f64, dof: f64 },
}

impl Spread {
    pub(crate) fn interval(&self, level: f64) -> (f64, f64) {
        if level >= 1.0 || level.is_nan() {
            return (0.0, 1.0);
        }
        let tail = 0.5 * (1.0 - level.max(0.0));
        let u = crate::numeric::normal::index(tail);
        let (low, high) = match self.law {
            Law::Binomial { hits, samples, weight } => {
                let end = |a: u64, b: u64, u: f64, edge: f64| {
                    Beta::from_alpha_beta(a as f64, b as f64).map_or(edge, |beta| beta.from_standard(u))
                };
                (
                    weight * end(hits, samples - hits + 1, -u, 0.0),
                    weight * end(hits + 1, samples - hits, u, 1.0),
                )
            }
            Law::Logarithmic { mean, cov, dof } => {
                let t = StudentT::new(dof, 0.0, 1.0).map_or(f64::INFINITY, |t| t.from_standard(u));
                let reach = (t * (cov * cov).ln_1p().sqrt()).exp();
                if reach.is_finite() { (mean / reach, mean * reach) } else { (0.0, 1.0) }
            }
        };
        let (low, high) = if self.complement { (1.0 - high, 1.0 - low) } else { (low, high) };
        (low.clamp(0.0, 1.0), (high + self.open).clamp(0.0, 1.0))
    }
}
