//! The likelihood of a sample, with any priors, as a function of the search's coordinates.

use super::coordinates::{Coordinates, SHAPE_UNIT};
use super::points::{Point, Points};
use crate::distribution::Distribution;
use crate::numeric::normal;
use std::ops::RangeInclusive;
use std::sync::atomic::{AtomicU64, Ordering};

/// No coordinate goes further than this. A scale of e⁻⁴⁰ times the sample's is none.
pub(super) const FURTHEST: f64 = 40.0;
/// A gap stays under e to this power, or some 1,100 times the sample's sd. Beyond, a shifted family has become its limit.
pub(super) const WIDEST_GAP: f64 = 7.0;
/// Below −1 the likelihood of an extreme-value law is infinite, with its end on the greatest value. At a large shape it
/// is so again, with its start on the least.
pub(super) const SHAPES: RangeInclusive<f64> = -1.0..=5.0;
/// The coordinate of Student's degrees of freedom, which then run from 0.09 to 40,000.
pub(super) const DOF_COORDINATES: RangeInclusive<f64> = -4.0..=9.0;

/// The conjugate prior of a normal sample.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct EarlierTests {
    pub(super) mean: f64,
    pub(super) count: f64,
    pub(super) sd: f64,
    pub(super) dof: f64,
}

impl EarlierTests {
    /// The number of values that they count as, in the power of the sd.
    pub(super) fn size(&self) -> f64 {
        self.dof + f64::from(self.count > 0.0)
    }

    /// Twice the fall of the log-likelihood of their mean and their sd, from its greatest.
    pub(super) fn deviance(&self, mean: f64, sd: f64) -> f64 {
        let of_mean = self.count * ((mean - self.mean) / sd).powi(2);
        let ratio = (self.sd / sd).powi(2);
        of_mean + if self.dof > 0.0 { self.dof * (ratio - 1.0 - ratio.ln()) } else { 0.0 }
    }

    fn ln_likelihood(&self, mean: f64, sd: f64) -> f64 {
        let squares = self.dof * (self.sd / sd).powi(2) + self.count * ((mean - self.mean) / sd).powi(2);
        -self.size() * sd.ln() - 0.5 * squares
    }
}

#[derive(Debug)]
pub(super) struct Likelihood {
    pub(super) coordinates: Coordinates,
    /// The sample, condensed if it is large.
    pub(super) points: Points,
    /// Each with the place of its argument.
    pub(super) priors: Vec<(usize, Distribution)>,
    pub(super) earlier: Option<EarlierTests>,
    pub(super) evaluations: AtomicU64,
}

/// The log-likelihood of these points, with the density taken per `unit`.
pub(super) fn ln_likelihood(distribution: &Distribution, points: &Points, unit: f64) -> f64 {
    let sum = |own: &[Point], term: &dyn Fn(f64) -> f64| {
        own.iter().fold(0.0, |sum, &(x, count)| sum + count * term(x))
    };
    let ln_unit = unit.ln();
    sum(&points.exact, &|x| distribution.ln_pdf(x) + ln_unit)
        + sum(&points.below, &|limit| normal::ln_cdf(distribution.to_standard(limit)))
        + sum(&points.above, &|limit| normal::ln_cdf(-distribution.to_standard(limit)))
}

impl Likelihood {
    /// The logarithm of the likelihood times the stated priors, up to a constant. Minus infinity where it is not finite.
    pub(super) fn of_arguments(&self, arguments: &[f64]) -> f64 {
        self.evaluations.fetch_add(1, Ordering::Relaxed);
        let coordinates = &self.coordinates;
        let Some(distribution) = coordinates.distribution(arguments) else { return f64::NEG_INFINITY };
        let own = &arguments[..coordinates.fixed.len()];
        let mut total = ln_likelihood(&distribution, &self.points, coordinates.unit);
        total += self.priors.iter().map(|(k, prior)| prior.ln_pdf(arguments[*k])).sum::<f64>();
        if let (Some(earlier), [.., mean, sd]) = (self.earlier, own) {
            total += earlier.ln_likelihood(*mean, *sd);
        }
        // The number of peaks is a Poisson count.
        if let (Some(observed), Some(frequency)) = (coordinates.frequency, arguments.last()) {
            let ratio = frequency / observed;
            total += self.points.count() * (ratio.ln() + 1.0 - ratio);
        }
        if total.is_finite() { total } else { f64::NEG_INFINITY }
    }

    /// The same at some coordinates.
    pub(super) fn at(&self, y: &[f64]) -> f64 {
        if self.is_in_range(y) {
            self.of_arguments(&self.coordinates.decode(y).arguments)
        } else {
            f64::NEG_INFINITY
        }
    }

    /// The logarithm of the posterior's density in y. An argument with no stated prior has its reference prior, and the
    /// shape of an extreme-value law is then at most `heaviest`.
    pub(super) fn ln_posterior(&self, y: &[f64], heaviest: f64) -> f64 {
        if !self.is_in_range(y) {
            return f64::NEG_INFINITY;
        }
        let decoded = self.coordinates.decode(y);
        let is_stated = |k: usize| self.priors.iter().any(|prior| prior.0 == k);
        let is_shape_free = self.coordinates.family.has_tail_shape() && self.coordinates.fixed[2].is_none();
        if is_shape_free && !is_stated(2) && decoded.arguments[2] > heaviest {
            return f64::NEG_INFINITY;
        }
        let ln_weight = |k: usize| if is_stated(k) { decoded.ln_slopes[k] } else { decoded.ln_priors[k] };
        self.of_arguments(&decoded.arguments) + self.coordinates.free().map(ln_weight).sum::<f64>()
    }

    fn is_in_range(&self, y: &[f64]) -> bool {
        let family = self.coordinates.family;
        self.coordinates.free().zip(y).all(|(k, y)| match self.coordinates.name(k) {
            _ if y.is_nan() || y.abs() > FURTHEST => false,
            _ if k < family.edges() => *y <= WIDEST_GAP || family.may_touch_values(),
            "shape" if family.has_tail_shape() => SHAPES.contains(&(SHAPE_UNIT * y)),
            "dof" if family.name == "StudentT" => DOF_COORDINATES.contains(y),
            _ => true,
        })
    }

    /// The number of exact values, with those that earlier tests count as.
    pub(super) fn size(&self) -> f64 {
        super::points::total(&self.points.exact) + self.earlier.map_or(0.0, |own| own.size())
    }
}
