//! The extreme-value families. Each is a function of one unit exponential variable E, handled as w = ln E.

use super::law::{Law, ln_power};
use crate::numeric::normal::{from_ln_exponential, ln_exponential, ln_exponential_jet};
use crate::numeric::{Jet, compose, normal, root};

pub(crate) const EULER: f64 = 0.577_215_664_901_532_9;
/// The standard deviation of the standard Gumbel distribution, π/√6.
pub(crate) const GUMBEL_SD: f64 = 1.282_549_830_161_864;

/// ζ(2) to ζ(9).
const ZETA: [f64; 8] = [
    1.644_934_066_848_226_4,
    1.202_056_903_159_594_2,
    1.082_323_233_711_138_2,
    1.036_927_755_143_37,
    1.017_343_061_984_449,
    1.008_349_277_381_923,
    1.004_077_356_197_944,
    1.002_008_392_826_082,
];

/// ln E[Eᵗ] = ln Γ(1 + t), and the coefficient of variation of Eᵗ. Series keep the digits for a small t.
fn power_moments(t: f64) -> (f64, f64) {
    if t.abs() < 0.01 {
        let series = |weight: fn(i32) -> f64| {
            ZETA.iter()
                .zip(2..)
                .map(|(zeta, n)| zeta * weight(n) * (-t).powi(n - 2) / f64::from(n))
                .sum::<f64>()
        };
        let spread = series(|n| 2.0_f64.powi(n) - 2.0);
        let cov = if t.abs() < 1e-9 { t.abs() * spread.sqrt() } else { (t * t * spread).exp_m1().sqrt() };
        return (t * (t * series(|_| 1.0) - EULER), cov);
    }
    let ln_gamma = |x: f64| if x > 0.0 { libm::lgamma(x) } else { f64::INFINITY };
    let ln_mean = ln_gamma(1.0 + t);
    (
        ln_mean,
        if t > -0.5 { (ln_gamma(1.0 + 2.0 * t) - 2.0 * ln_mean).exp_m1().sqrt() } else { f64::INFINITY },
    )
}

/// Eᵗ: Weibull's distribution with shape 1/t for t > 0, and Fréchet's with shape −1/t for t < 0.
pub(super) struct Power(pub(super) f64);

impl Power {
    /// The exponent, with the sign of `side`, that gives this coefficient of variation.
    pub(super) fn with_cov(cov: f64, side: f64) -> Self {
        let misfit = |ln_t: f64| (power_moments(side * ln_t.exp()).1 / cov).ln();
        Self(side * root::increasing(misfit, (cov / GUMBEL_SD).min(0.4).ln(), 0.1, 1e-16).exp())
    }
}

/// The shape that gives Weibull's distribution this coefficient of variation, or else Fréchet's.
pub(crate) fn power_shape(cov: f64, is_weibull: bool) -> f64 {
    Power::with_cov(cov, if is_weibull { 1.0 } else { -1.0 }).0.abs().recip()
}

impl Law for Power {
    fn jet(&self, u: f64) -> Jet {
        let (t, side) = (self.0, self.0.signum());
        let [w, first, second] = ln_exponential_jet(side * u);
        let x = (t * w).exp();
        compose([x, t * x, t * t * x], [w, side * first, second])
    }

    fn x(&self, u: f64) -> f64 {
        (self.0 * ln_exponential(self.0.signum() * u)).exp()
    }

    fn u(&self, x: f64) -> f64 {
        self.0.signum() * from_ln_exponential(x.ln() / self.0)
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        let e = x.powf(1.0 / self.0);
        if e == f64::INFINITY { -e } else { ln_power(x, 1.0 / self.0 - 1.0) - e - self.0.abs().ln() }
    }

    fn support(&self) -> (f64, f64) {
        (0.0, f64::INFINITY)
    }

    fn moments(&self) -> (f64, f64) {
        let (ln_mean, cov) = power_moments(self.0);
        (ln_mean.exp(), ln_mean.exp() * cov)
    }
}

/// (exp(ξy) − 1)/ξ, which tends to y as ξ tends to 0.
fn bend(shape: f64, y: Jet) -> Jet {
    if shape == 0.0 {
        return y;
    }
    let slope = (shape * y[0]).exp();
    compose([(shape * y[0]).exp_m1() / shape, slope, shape * slope], y)
}

fn unbend(shape: f64, x: f64) -> f64 {
    if shape == 0.0 { x } else { (shape * x).max(-1.0).ln_1p() / shape }
}

/// −(1 + ξ)y, the term that both densities share.
fn ln_decay(shape: f64, y: f64) -> f64 {
    if shape == -1.0 { 0.0 } else { -(1.0 + shape) * y }
}

/// The generalised extreme-value distribution with this shape; Gumbel's at 0.
pub(super) struct Largest(pub(super) f64);

impl Law for Largest {
    fn jet(&self, u: f64) -> Jet {
        let [w, first, second] = ln_exponential_jet(-u);
        bend(self.0, [-w, first, -second])
    }

    fn x(&self, u: f64) -> f64 {
        bend(self.0, [-ln_exponential(-u), 0.0, 0.0])[0]
    }

    fn u(&self, x: f64) -> f64 {
        -from_ln_exponential(-unbend(self.0, x))
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        let y = unbend(self.0, x);
        if y == f64::NEG_INFINITY { y } else { ln_decay(self.0, y) - (-y).exp() }
    }

    fn support(&self) -> (f64, f64) {
        let end = |beyond: bool, infinity: f64| if beyond { -1.0 / self.0 } else { infinity };
        (end(self.0 > 0.0, f64::NEG_INFINITY), end(self.0 < 0.0, f64::INFINITY))
    }

    fn moments(&self) -> (f64, f64) {
        if self.0 == 0.0 {
            return (EULER, GUMBEL_SD);
        }
        let (ln_mean, cov) = power_moments(-self.0);
        (ln_mean.exp_m1() / self.0, ln_mean.exp() * cov / self.0.abs())
    }
}

/// The generalised Pareto distribution with this shape; the exponential at 0.
pub(super) struct Excess(pub(super) f64);

impl Law for Excess {
    fn jet(&self, u: f64) -> Jet {
        let [ln_above, first, second] = normal::ln_cdf_jet(-u);
        bend(self.0, [-ln_above, first, -second])
    }

    fn x(&self, u: f64) -> f64 {
        bend(self.0, [-normal::ln_cdf(-u), 0.0, 0.0])[0]
    }

    fn u(&self, x: f64) -> f64 {
        -normal::quantile_ln(-unbend(self.0, x))
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        ln_decay(self.0, unbend(self.0, x))
    }

    fn support(&self) -> (f64, f64) {
        (0.0, if self.0 < 0.0 { -1.0 / self.0 } else { f64::INFINITY })
    }

    fn moments(&self) -> (f64, f64) {
        let mean = 1.0 / (1.0 - self.0).max(0.0);
        (mean, mean / (1.0 - 2.0 * self.0).max(0.0).sqrt())
    }
}
