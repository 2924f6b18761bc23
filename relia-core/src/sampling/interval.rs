//! Confidence intervals.

use crate::distribution::{Beta, StudentT};

/// The normal score of a 95 % interval's end.
pub(super) const SCORE_AT_95: f64 = 1.959_963_984_540_054;

/// With fewer effective failures than this, an error estimate is itself a guess.
pub(crate) const FEW_FAILURES: f64 = 20.0;

/// A figure that is no plain mean has its samples in this many batches, whose scatter gives its error to an eighth.
pub(crate) const BATCHES: usize = 32;

/// Student's interval about a value that has this standard error by those batches. A `level` of 1 or more, or NaN, gives the whole
/// line.
pub(crate) fn batch_interval(value: f64, error: f64, level: f64) -> (f64, f64) {
    let student =
        StudentT::new(BATCHES as f64 - 1.0, 0.0, 1.0).ok().filter(|_| level < 1.0 && error.is_finite());
    let reach = student.map_or(f64::INFINITY, |law| {
        error * law.from_standard(crate::numeric::normal::index(0.5 * (1.0 - level.max(0.0))))
    });
    (value - reach, value + reach)
}

/// What is known of an estimate's scatter.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Spread {
    pub(super) law: Law,
    /// The estimate is of the safe probability.
    pub(super) complement: bool,
    /// The probability of samples that were NaN and whose meaning nobody has stated.
    pub(super) undefined: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Law {
    /// Clopper and Pearson's exact interval, times `weight`.
    Binomial { failures: u64, samples: u64, weight: f64 },
    /// Student's interval on the logarithm, which allows for the skew of a mean of weights.
    Logarithmic { mean: f64, cov: f64, dof: f64 },
    /// A 95 % interval that is known by its ends, and is scaled on the logarithm to other levels.
    Ends { mean: f64, low: f64, high: f64 },
}

impl Spread {
    pub(crate) fn of(law: Law) -> Self {
        Self { law, complement: false, undefined: 0.0 }
    }

    pub(crate) fn interval(&self, level: f64) -> (f64, f64) {
        if level >= 1.0 || level.is_nan() {
            return (0.0, 1.0);
        }
        let tail = 0.5 * (1.0 - level.max(0.0));
        let u = crate::numeric::normal::index(tail);
        let (low, high) = match self.law {
            Law::Binomial { failures, samples, weight } => {
                // Each end is a quantile of a beta distribution. With no failure, or no safe sample, there is none.
                let quantile = |a: u64, b: u64, u: f64| {
                    Some(Beta::from_alpha_beta(a as f64, b as f64).ok()?.from_standard(u))
                };
                let safe = samples - failures;
                let low = quantile(failures, safe + 1, -u).unwrap_or(0.0);
                let high = quantile(failures + 1, safe, u).unwrap_or(1.0);
                (weight * low, weight * high)
            }
            Law::Logarithmic { mean, cov, dof } => {
                let t = StudentT::new(dof, 0.0, 1.0).map_or(f64::INFINITY, |t| t.from_standard(u));
                let reach = (t * (cov * cov).ln_1p().sqrt()).exp();
                if reach.is_finite() { (mean / reach, mean * reach) } else { (0.0, 1.0) }
            }
            Law::Ends { mean, low, high } if mean > 0.0 => {
                let end = |own: f64| mean * (own / mean).powf(u / SCORE_AT_95);
                (end(low), end(high))
            }
            Law::Ends { low, high, .. } => (low, high),
        };
        let (low, high) = if self.complement { (1.0 - high, 1.0 - low) } else { (low, high) };
        (low.clamp(0.0, 1.0), (high + self.undefined).clamp(0.0, 1.0))
    }
}
