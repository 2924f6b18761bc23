//! What every family provides.

use crate::numeric::{Jet, normal, quadrature};
use std::sync::Arc;

/// A continuous distribution, seen as a map from a standard normal u to x.
pub(crate) trait Law: Send + Sync {
    /// x(u) = F⁻¹(Φ(u)), computed from whichever tail is small, with its first two derivatives.
    fn jet(&self, u: f64) -> Jet;

    fn x(&self, u: f64) -> f64 {
        self.jet(u)[0]
    }

    /// The inverse of [`Law::x`], for x inside the support.
    fn u(&self, x: f64) -> f64;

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
        integrate_moments(|u| self.x(u))
    }
}

/// How far out x(u) is integrated; Φ(−37) is near the smallest `f64`.
pub(super) const REACH: f64 = 37.0;

fn integrate_moments(x: impl Fn(f64) -> f64) -> (f64, f64) {
    let (median, spread) = (x(0.0), x(1.0) - x(-1.0));
    if spread == 0.0 {
        return (median, 0.0);
    }
    // A user's family may run out of digits before REACH.
    let edge = |side: f64| (6..=REACH as i32).rev().map(|u| side * f64::from(u)).find(|&u| x(u).is_finite());
    let (low, high) = (edge(-1.0).unwrap_or(-6.0), edge(1.0).unwrap_or(6.0));
    let knots = [low, -6.0, -3.0, 0.0, 3.0, 6.0, high];
    let moment = |power: i32, centre: f64| {
        let f =
            |u: f64| (((x(u) - centre) / spread) * (normal::ln_pdf(u) / f64::from(power)).exp()).powi(power);
        let total = quadrature::integrate(f, &knots, 1e-12).0;
        let open = [low, high].into_iter().map(f).filter(|tail| tail.abs() >= 1e-7 * (1.0 + total.abs()));
        open.map(|tail| tail * f64::INFINITY).reduce(|a, b| a + b).unwrap_or(total)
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
}

/// n·ln x, taking 0·ln 0 as 0: a density's power term at the edge of its support.
pub(super) fn ln_power(x: f64, n: f64) -> f64 {
    if n == 0.0 { 0.0 } else { n * x.ln() }
}
