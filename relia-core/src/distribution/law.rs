//! What every family provides.

use super::inspection::Findings;
use crate::numeric::{Jet, normal, quadrature};
use std::sync::Arc;

/// A distribution, seen as a map from a standard normal u to x.
pub(crate) trait Law: Send + Sync {
    /// x(u) = F⁻¹(Φ(u)), computed from whichever tail is small, with its first two derivatives.
    fn jet(&self, u: f64) -> Jet;

    fn x(&self, u: f64) -> f64 {
        self.jet(u)[0]
    }

    /// The inverse of [`Law::x`], for x inside the support.
    fn u(&self, x: f64) -> f64;

    /// The same for any x: infinite on the edges of the support and beyond them.
    fn score(&self, x: f64) -> f64 {
        let (lower, upper) = self.support();
        match x {
            _ if x >= upper => f64::INFINITY,
            _ if x <= lower => f64::NEG_INFINITY,
            _ => self.u(x),
        }
    }

    /// x(u) for a block of samples, if the law has a quicker way than a table. Returns whether it has.
    fn fill(&self, _u: &[f64], _out: &mut [f64]) -> bool {
        false
    }

    /// The log of the density, for x inside the support or on its edge.
    fn ln_pdf(&self, x: f64) -> f64 {
        // On an edge u is infinite; the limit is taken from just inside.
        let u = self.u(x);
        let u = if u.is_infinite() { 30.0_f64.copysign(u) } else { u };
        normal::ln_pdf(u) - self.jet(u)[1].ln()
    }

    fn support(&self) -> (f64, f64) {
        (f64::NEG_INFINITY, f64::INFINITY)
    }

    /// Mean and standard deviation; infinite where they do not exist.
    fn moments(&self) -> (f64, f64) {
        integrate_moments(|u| self.x(u), |u| self.x(u).is_finite())
    }

    /// What is odd about it. Only a user's own family has anything to find.
    fn inspect(&self) -> Findings {
        Findings::default()
    }
}

/// How far out x(u) is integrated; Φ(−37) is near the smallest `f64`.
pub(super) const REACH: f64 = 37.0;

/// The knots of that integral, between its ends. Every family is taken to be known as far as the outer ones.
const KNOTS: [f64; 5] = [-6.0, -3.0, 0.0, 3.0, 6.0];
/// Its relative accuracy.
const ACCURACY: f64 = 1e-12;
/// An integrand has died out if it is below this at its end, in units of the spread.
const DIED_OUT: f64 = 1e-7;
/// Otherwise the moment is taken as infinite, unless the integrand falls so fast that under this share is left out.
const LEFT_OUT: f64 = 1e-3;

/// x(1) − x(−1), which is two sd for a normal variable. If one value holds all that range, a wider range is taken.
pub(super) fn spread_of(x: impl Fn(f64) -> f64) -> f64 {
    (1..=8).map(f64::from).map(|u| x(u) - x(-u)).find(|&spread| spread != 0.0).unwrap_or(0.0)
}

/// The mean and sd from x(u), which is integrated as far out as it `is_known`.
pub(super) fn integrate_moments(x: impl Fn(f64) -> f64, is_known: impl Fn(f64) -> bool) -> (f64, f64) {
    let median = x(0.0);
    let spread = spread_of(&x);
    if spread == 0.0 {
        return (median, 0.0);
    }
    let [.., last_knot] = KNOTS;
    let ends = [-1.0, 1.0].map(|side: f64| {
        let mut inwards = (last_knot as i32..=REACH as i32).rev().map(|u| side * f64::from(u));
        inwards.find(|&u| is_known(u)).unwrap_or(side * last_knot)
    });
    let knots = [&ends[..1], &KNOTS, &ends[1..]].concat();
    let moment = |power: i32, centre: f64| {
        let f =
            |u: f64| (((x(u) - centre) / spread) * (normal::ln_pdf(u) / f64::from(power)).exp()).powi(power);
        let total = quadrature::integrate(f, &knots, ACCURACY).0;
        let is_open = |&end: &f64| {
            let size = 1.0 + total.abs();
            let decay = (f(end - end.signum()) / f(end)).ln();
            let is_closed = f(end).abs() < DIED_OUT * size || f(end).abs() < LEFT_OUT * size * decay;
            !is_closed && !f(end).is_nan()
        };
        let infinities = ends.into_iter().filter(is_open).map(|end| f(end) * f64::INFINITY);
        infinities.reduce(|a, b| a + b).unwrap_or(total)
    };
    let mean = median + spread * moment(1, median);
    (mean, if mean.is_finite() { spread * moment(2, mean).sqrt() } else { f64::INFINITY })
}

/// location + scale·Y. A negative scale mirrors Y.
pub(super) struct Affine<L> {
    pub(super) location: f64,
    pub(super) scale: f64,
    pub(super) standard: L,
}

impl<L: Law> Law for Affine<L> {
    fn jet(&self, u: f64) -> Jet {
        let [y, first, second] = self.standard.jet(u * self.scale.signum());
        [self.location + self.scale * y, self.scale.abs() * first, self.scale * second]
    }

    fn x(&self, u: f64) -> f64 {
        self.location + self.scale * self.standard.x(u * self.scale.signum())
    }

    fn u(&self, x: f64) -> f64 {
        let y = self.standardize(x);
        self.scale.signum() * if y.is_finite() { self.standard.u(y) } else { y }
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        let y = self.standardize(x);
        if y.is_finite() { self.standard.ln_pdf(y) - self.scale.abs().ln() } else { f64::NEG_INFINITY }
    }

    fn support(&self) -> (f64, f64) {
        let (a, b) = self.standard.support();
        let (a, b) = (self.location + self.scale * a, self.location + self.scale * b);
        (a.min(b), a.max(b))
    }

    fn moments(&self) -> (f64, f64) {
        let (mean, sd) = self.standard.moments();
        (self.location + self.scale * mean, self.scale.abs() * sd)
    }
}

impl<L: Law> Affine<L> {
    fn standardize(&self, x: f64) -> f64 {
        let (low, high) = self.standard.support();
        ((x - self.location) / self.scale).clamp(low, high)
    }
}

impl Law for Arc<dyn Law> {
    fn jet(&self, u: f64) -> Jet {
        (**self).jet(u)
    }

    fn x(&self, u: f64) -> f64 {
        (**self).x(u)
    }

    fn u(&self, x: f64) -> f64 {
        (**self).u(x)
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        (**self).ln_pdf(x)
    }

    fn support(&self) -> (f64, f64) {
        (**self).support()
    }

    fn moments(&self) -> (f64, f64) {
        (**self).moments()
    }

    fn inspect(&self) -> Findings {
        (**self).inspect()
    }
}

/// n·ln x, taking 0·ln 0 as 0: a density's power term at the edge of its support.
pub(super) fn ln_power(x: f64, n: f64) -> f64 {
    if n == 0.0 { 0.0 } else { n * x.ln() }
}
