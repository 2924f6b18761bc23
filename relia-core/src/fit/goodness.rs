//! How well a fitted distribution agrees with its sample.

use super::coordinates::Coordinates;
use super::family::Kind;
use super::likelihood::Likelihood;
use super::maximum;
use super::points::{Point, Points, total};
use crate::distribution::Distribution;
use crate::numeric::normal;

/// About the values of A² that a sample of the family exceeds once in a thousand: with a location and a scale fitted, with
/// the scale of a family that starts at a known value, and with nothing fitted. Fitting lowers A², so the last is safe.
const CRITICAL_WITH_TWO: f64 = 1.6;
const CRITICAL_WITH_SCALE: f64 = 3.0;
const CRITICAL_WITH_NONE: f64 = 6.0;

/// Censored values are spread over their tails in steps of this share, which fills a range evenly at any count.
const GOLDEN_STEP: f64 = 0.618_033_988_749_895;
/// The priors and the values conflict if their deviance is above this, which is four standard deviations in one argument.
const CONFLICT: f64 = 16.0;
/// Each further prior adds this to the bound, about as it does to the χ² quantile of that probability.
const CONFLICT_PER_PRIOR: f64 = 3.0;

/// Anderson and Darling's A². A value on a fitted edge is left out, as it has no tail. Censored values stand where the
/// distribution would put them, so they can only lower it.
pub(super) fn anderson_darling(distribution: &Distribution, points: &Points) -> Option<f64> {
    let (lower, upper) = distribution.support();
    let inside = points.exact.iter().filter(|point| point.0 != lower && point.0 != upper);
    let mut scores: Vec<Point> = inside.map(|&(x, count)| (distribution.to_standard(x), count)).collect();
    let mut share: f64 = 0.5;
    for (limits, side) in [(&points.below, 1.0), (&points.above, -1.0)] {
        for &(limit, count) in limits {
            let ln_tail = normal::ln_cdf(side * distribution.to_standard(limit));
            for _ in 0..count as usize {
                scores.push((side * normal::quantile_ln(ln_tail + share.ln()), 1.0));
                share = (share + GOLDEN_STEP).fract();
            }
        }
    }
    scores.sort_by(|a, b| a.0.total_cmp(&b.0));
    let n = total(&scores);
    let (mut before, mut sum) = (0.0, 0.0);
    for (u, count) in scores {
        // The sum of 2i − 1 over the ranks of these equal values.
        let weight = count * (2.0 * before + count);
        sum += weight * normal::ln_cdf(u) + (2.0 * n * count - weight) * normal::ln_cdf(-u);
        before += count;
    }
    (n > 0.0).then(|| -n - sum / n)
}

/// Whether the best fit lies far from what the priors say, or from what the values alone do.
pub(super) fn priors_conflict(likelihood: &Likelihood, arguments: &[f64]) -> bool {
    let count = likelihood.priors.len() + 2 * usize::from(likelihood.earlier.is_some());
    if count == 0 {
        return false;
    }
    let coordinates = likelihood.coordinates.clone();
    let mut deviance: f64 =
        likelihood.priors.iter().map(|(k, prior)| prior_deviance(prior, arguments[*k])).sum();
    if let (Some(earlier), [.., mean, sd]) = (likelihood.earlier, &arguments[..coordinates.fixed.len()]) {
        deviance += earlier.deviance(*mean, *sd);
    }
    let points = likelihood.points.clone();
    let alone = Likelihood { coordinates, points, priors: Vec::new(), earlier: None, evaluations: 0.into() };
    if let Some(own) = maximum::find(&alone).ok().filter(|own| own.fault.is_none()) {
        // A few values often lie close together by chance, and Bartlett's factor allows for that.
        let factor = (1.0 - alone.size().recip()).max(0.0);
        deviance += 2.0 * factor * (own.value - alone.of_arguments(arguments));
    }
    deviance > CONFLICT + CONFLICT_PER_PRIOR * (count - 1) as f64
}

/// The square of an argument's normal score. A bounded prior may hold it on a bound, which is no conflict by itself.
fn prior_deviance(prior: &Distribution, argument: f64) -> f64 {
    let fall = 2.0 * (prior.ln_pdf(prior.quantile(0.5)) - prior.ln_pdf(argument));
    prior.to_standard(argument).powi(2).min(fall.max(0.0))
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
