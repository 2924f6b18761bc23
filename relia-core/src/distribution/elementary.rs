//! The families whose x(u) is a short formula.

use super::law::Law;
use crate::numeric::{Jet, logistic, normal, root, softplus};

pub(super) struct StandardNormal;

impl Law for StandardNormal {
    fn jet(&self, u: f64) -> Jet {
        [u, 1.0, 0.0]
    }

    fn u(&self, x: f64) -> f64 {
        x
    }

    fn moments(&self) -> (f64, f64) {
        (0.0, 1.0)
    }
}

/// exp(μ + σu).
pub(super) struct ExpNormal {
    pub(super) mu: f64,
    pub(super) sigma: f64,
}

impl Law for ExpNormal {
    fn jet(&self, u: f64) -> Jet {
        let x = (self.mu + self.sigma * u).exp();
        [x, self.sigma * x, self.sigma * self.sigma * x]
    }

    fn u(&self, x: f64) -> f64 {
        (x.ln() - self.mu) / self.sigma
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        if x > 0.0 { normal::ln_pdf(self.u(x)) - x.ln() - self.sigma.ln() } else { f64::NEG_INFINITY }
    }

    fn support(&self) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }

    fn moments(&self) -> (f64, f64) {
        let variance = self.sigma * self.sigma;
        let mean = (self.mu + 0.5 * variance).exp();
        (mean, mean * if self.sigma < 1e-8 { self.sigma } else { variance.exp_m1().sqrt() })
    }
}

pub(super) struct Flat {
    pub(super) lower: f64,
    pub(super) upper: f64,
}

impl Law for Flat {
    fn jet(&self, u: f64) -> Jet {
        let slope = (self.upper - self.lower) * normal::pdf(u);
        [self.x(u), slope, -u * slope]
    }

    fn x(&self, u: f64) -> f64 {
        let part = (self.upper - self.lower) * normal::cdf(-u.abs());
        if u < 0.0 { self.lower + part } else { self.upper - part }
    }

    fn u(&self, x: f64) -> f64 {
        let (below, above) = (x - self.lower, self.upper - x);
        normal::quantile(below.min(above) / (self.upper - self.lower)).copysign(below - above)
    }

    fn ln_pdf(&self, _: f64) -> f64 {
        -(self.upper - self.lower).ln()
    }

    fn support(&self) -> (f64, f64) {
        (self.lower, self.upper)
    }

    fn moments(&self) -> (f64, f64) {
        (self.lower.midpoint(self.upper), (self.upper - self.lower) / 12.0_f64.sqrt())
    }
}

pub(super) struct Triangle {
    pub(super) lower: f64,
    pub(super) mode: f64,
    pub(super) upper: f64,
}

impl Triangle {
    /// The width, and the probabilities below and above the mode.
    fn shares(&self) -> (f64, f64, f64) {
        let width = self.upper - self.lower;
        (width, (self.mode - self.lower) / width, (self.upper - self.mode) / width)
    }
}

impl Law for Triangle {
    fn jet(&self, u: f64) -> Jet {
        let (width, left, right) = self.shares();
        let rising = if u < 0.0 {
            normal::cdf(u) < left || right == 0.0
        } else {
            normal::cdf(-u) > right || right == 0.0
        };
        // On either flank, x = end ± width·√(share·Φ(v)), measured from that flank's end.
        let (v, side, end, share, rest) =
            if rising { (u, 1.0, self.lower, left, right) } else { (-u, -1.0, self.upper, right, left) };
        let [ln_p, first, second] = normal::ln_cdf_jet(v);
        let reach = width * share.sqrt() * (0.5 * ln_p).exp();
        let x = if v > 0.0 && rest < 0.25 {
            end + side * width + side * width * (0.5 * ((-rest).ln_1p() + ln_p)).exp_m1()
        } else {
            end + side * reach
        };
        [
            x.clamp(self.lower, self.upper),
            0.5 * reach * first,
            side * reach * (0.25 * first * first + 0.5 * second),
        ]
    }

    fn u(&self, x: f64) -> f64 {
        let (width, left, right) = self.shares();
        let (below, above) = ((x - self.lower) / width, (self.upper - x) / width);
        let (near, far, share, rest, side) = if x < self.mode || right == 0.0 {
            (below, above, left, right, 1.0)
        } else {
            (above, below, right, left, -1.0)
        };
        let complement = (far * (2.0 - far) - rest) / share;
        side * normal::from_ln_tails(2.0 * near.ln() - share.ln(), complement.max(0.0).ln())
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        let rise = if x < self.mode { (x - self.lower) / (self.mode - self.lower) } else { 1.0 };
        let fall = if x > self.mode { (self.upper - x) / (self.upper - self.mode) } else { 1.0 };
        (2.0 * rise * fall / (self.upper - self.lower)).ln()
    }

    fn support(&self) -> (f64, f64) {
        (self.lower, self.upper)
    }

    fn moments(&self) -> (f64, f64) {
        let (width, left, right) = self.shares();
        (self.lower + width * (1.0 + left) / 3.0, width * ((1.0 - left * right) / 18.0).sqrt())
    }
}

pub(super) struct StandardLogistic;

impl Law for StandardLogistic {
    fn jet(&self, u: f64) -> Jet {
        let (below, above) = (normal::ln_cdf_jet(u), normal::ln_cdf_jet(-u));
        [below[0] - above[0], below[1] + above[1], below[2] - above[2]]
    }

    fn u(&self, x: f64) -> f64 {
        normal::from_ln_tails(-softplus(-x), -softplus(x))
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        logistic(x.abs()).ln() - softplus(x.abs())
    }

    fn moments(&self) -> (f64, f64) {
        (0.0, std::f64::consts::PI / 3.0_f64.sqrt())
    }
}

/// A Cornish–Fisher polynomial in u, for a family that is so nearly normal that the series is exact in `f64`.
/// It continues as a straight line beyond |u| = 50.
pub(super) struct NearlyNormal(pub(super) [f64; 8]);

impl Law for NearlyNormal {
    fn jet(&self, u: f64) -> Jet {
        let inner = u.clamp(-50.0, 50.0);
        let [y, first, second] = self
            .0
            .iter()
            .rev()
            .fold([0.0; 3], |[y, d, dd], c| [y * inner + c, d * inner + y, dd * inner + 2.0 * d]);
        [y + first * (u - inner), first, if u == inner { second } else { 0.0 }]
    }

    fn u(&self, x: f64) -> f64 {
        let residual = |u| {
            let [y, first, second] = self.jet(u);
            [y - x, first, second]
        };
        let start = (x - self.0[0]) / self.0[1];
        if start.abs() > 1e100 { start } else { root::halley(residual, start, 1.0) }
    }
}
