//! Helpers in a crate of their own.

#![deny(missing_docs, missing_debug_implementations, unreachable_pub, unused_qualifications)]

/// The moment under a load at midspan.
#[relia::differentiable]
#[must_use]
pub fn moment(load: f64, span: f64) -> f64 {
    load * span / 4.0
}

/// The sum and the greatest of some loads.
#[relia::differentiable]
#[must_use]
pub fn total_and_peak(loads: &[f64]) -> (f64, f64) {
    (loads.iter().sum(), loads.iter().copied().fold(0.0, f64::max))
}
