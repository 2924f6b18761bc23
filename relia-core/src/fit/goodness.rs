//! How well a fitted distribution agrees with its sample.

use super::coordinates::Coordinates;
use super::family::Kind;
use super::points::{Points, total};
use crate::distribution::Distribution;
use crate::numeric::normal;

/// About the values of A² that a sample of the family exceeds once in a thousand: with a location and a scale fitted, with
/// the scale of a family that starts at a known value, and with nothing fitted. Fitting lowers A², so the last is safe.
const CRITICAL_WITH_TWO: f64 = 1.6;
const CRITICAL_WITH_SCALE: f64 = 3.0;
const CRITICAL_WITH_NONE: f64 = 6.0;

/// Anderson and Darling's A². `None` with censored values. A value on a fitted edge is left out, as it has no tail.
pub(super) fn anderson_darling(distribution: &Distribution, points: &Points) -> Option<f64> {
    let (lower, upper) = distribution.support();
    let inside: Vec<_> =
        points.exact.iter().copied().filter(|point| point.0 != lower && point.0 != upper).collect();
    let n = total(&inside);
    let (mut before, mut sum) = (0.0, 0.0);
    for (x, count) in inside {
        // The sum of 2i − 1 over the ranks of these equal values.
        let weight = count * (2.0 * before + count);
        let u = distribution.to_standard(x);
        sum += weight * normal::ln_cdf(u) + (2.0 * n * count - weight) * normal::ln_cdf(-u);
        before += count;
    }
    (points.censored() == 0.0 && n > 0.0).then(|| -n - sum / n)
}

/// The value of A² above which the family is rejected. `is_likeliest` is whether the fit is by maximum likelihood alone.
pub(super) fn critical_value(coordinates: &Coordinates, is_likeliest: bool) -> f64 {
    let is_free = |k: usize| coordinates.fixed.get(k).is_some_and(Option::is_none);
    match coordinates.family.kind {
        _ if !is_likeliest => CRITICAL_WITH_NONE,
        Kind::Located if is_free(0) && is_free(1) => CRITICAL_WITH_TWO,
        Kind::Positive if is_free(1) && is_free(2) => CRITICAL_WITH_TWO,
        Kind::Bounded if is_free(2) && is_free(3) => CRITICAL_WITH_TWO,
        Kind::Excess | Kind::Positive if is_free(1) => CRITICAL_WITH_SCALE,
        Kind::Single => CRITICAL_WITH_SCALE,
        _ => CRITICAL_WITH_NONE,
    }
}
