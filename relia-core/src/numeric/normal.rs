//! The standard normal distribution, with full relative accuracy in both tails.

use super::{Jet, ln_add, ln_complement};
use std::f64::consts::{FRAC_1_SQRT_2, LN_2, SQRT_2};

pub(crate) const LN_SQRT_2PI: f64 = 0.918_938_533_204_672_8;

pub(crate) fn ln_pdf(u: f64) -> f64 {
    -0.5 * u * u - LN_SQRT_2PI
}

pub(crate) fn pdf(u: f64) -> f64 {
    ln_pdf(u).exp()
}

pub(crate) fn cdf(u: f64) -> f64 {
    0.5 * libm::erfc(-u * FRAC_1_SQRT_2)
}

pub(crate) fn ln_cdf(u: f64) -> f64 {
    if u > 0.0 {
        (-cdf(-u)).ln_1p()
    } else if u > -30.0 {
        cdf(u).ln()
    } else {
        ln_pdf(u) - hazard(-u).0.ln()
    }
}

/// The hazard h = φ(u)/Φ(−u), and h − u. The derivative of h is their product.
pub(crate) fn hazard(u: f64) -> (f64, f64) {
    if u < 12.0 {
        let h = pdf(u) / cdf(-u);
        return (h, h - u);
    }
    // Laplace's continued fraction: h − u = 1/(u + 2/(u + 3/(u + …))).
    // Term k changes it by about k/u² of what the one before did, so 16 terms reach rounding at 12, and half as many at 30.
    let terms = if u < 30.0 { 16 } else { 8 };
    let excess = (1..=terms).rev().fold(0.0, |tail, k| f64::from(k) / (u + tail));
    (u + excess, excess)
}

/// An upper bound on the hazard at `beta` ≥ 0. Moving a surface there by d changes ln pf by at most about d times this.
pub(crate) fn hazard_bound(beta: f64) -> f64 {
    /// φ(0)/Φ(0), rounded up. The hazard rises from there with a slope below 1.
    const HAZARD_AT_ZERO: f64 = 0.8;
    beta + HAZARD_AT_ZERO
}

pub(crate) fn ln_cdf_jet(u: f64) -> Jet {
    let (h, excess) = hazard(-u);
    [ln_cdf(u), h, -h * excess]
}

/// Φ⁻¹(p); NaN outside [0, 1].
pub(crate) fn quantile(p: f64) -> f64 {
    if !(0.0..=1.0).contains(&p) {
        return f64::NAN;
    }
    0.0 - SQRT_2 * statrs::function::erf::erfc_inv(2.0 * p)
}

/// The inverse of the error function; NaN outside [−1, 1].
pub(crate) fn erf_inverse(y: f64) -> f64 {
    if y.abs() <= 1.0 { statrs::function::erf::erf_inv(y) } else { f64::NAN }
}

/// Φ⁻¹(p) from ln p, which keeps its digits at both ends.
pub(crate) fn quantile_ln(ln_p: f64) -> f64 {
    if ln_p > -LN_2 {
        return -quantile(-ln_p.exp_m1());
    }
    if ln_p > -700.0 || !ln_p.is_finite() {
        return quantile(ln_p.exp());
    }
    (0..5).fold(-SQRT_2 * (-ln_p).sqrt(), |u, _| {
        let step = (ln_cdf(u) - ln_p) / hazard(-u).0;
        if step.is_finite() { u - step } else { u }
    })
}

/// Φ⁻¹ from the logarithms of a probability and of its complement, using the smaller.
pub(crate) fn from_ln_tails(below: f64, above: f64) -> f64 {
    if below < above { quantile_ln(below) } else { -quantile_ln(above) }
}

/// The reliability index of a probability: −Φ⁻¹(p).
pub(crate) fn index(p: f64) -> f64 {
    0.0 - quantile(p)
}

/// ln(Φ(b) − Φ(a)).
pub(crate) fn ln_between(a: f64, b: f64) -> f64 {
    if a >= b {
        return f64::NEG_INFINITY;
    }
    let (width, middle) = (b - a, 0.5 * (a + b));
    if width * (1.0 + middle.abs()) < 1e-3 {
        return ln_pdf(middle) + width.ln() + width * width * (middle * middle - 1.0) / 24.0;
    }
    let (a, b) = if middle > 0.0 { (-b, -a) } else { (a, b) };
    let high = ln_cdf(b);
    if high == f64::NEG_INFINITY { high } else { high + ln_complement(ln_cdf(a) - high) }
}

/// The mean and the sd of a standard normal variable, given that it lies between a and b.
pub(crate) fn moments_between(a: f64, b: f64) -> (f64, f64) {
    /// Over less than this the density is nearly flat, and the variance's formula would cancel.
    const NARROW: f64 = 1e-2;
    if b - a < NARROW {
        return (a.midpoint(b), (b - a) / 12.0_f64.sqrt());
    }
    let ln_mass = ln_between(a, b);
    let density = |end: f64| (ln_pdf(end) - ln_mass).exp();
    let moment = |end: f64| if end.is_finite() { end * density(end) } else { 0.0 };
    let mean = density(a) - density(b);
    (mean, (1.0 + moment(a) - moment(b) - mean * mean).max(0.0).sqrt())
}

/// The point of [a, b] with the shares exp(`below`) under it and exp(`above`) over it.
pub(crate) fn quantile_between(a: f64, b: f64, ln_mass: f64, below: f64, above: f64) -> f64 {
    let tails = (ln_add(ln_cdf(a), ln_mass + below), ln_add(ln_cdf(-b), ln_mass + above));
    let v = from_ln_tails(tails.0, tails.1);
    if v < a {
        a
    } else if v > b {
        b
    } else {
        v
    }
}

/// w(u) = ln(−ln Φ(−u)): the logarithm of the unit exponential variable at u.
pub(crate) fn ln_exponential(u: f64) -> f64 {
    if u < -30.0 { ln_cdf(u) } else { (-ln_cdf(-u)).ln() }
}

pub(crate) fn ln_exponential_jet(u: f64) -> Jet {
    if u < -30.0 {
        return ln_cdf_jet(u);
    }
    let tail = cdf(-u.abs());
    let (e, (h, excess)) = match u {
        ..0.0 => {
            let h = pdf(u) / (1.0 - tail);
            (-(-tail).ln_1p(), (h, h - u))
        }
        ..12.0 => {
            let h = pdf(u) / tail;
            (-tail.ln(), (h, h - u))
        }
        _ => (-ln_cdf(-u), hazard(u)),
    };
    let slope = h / e;
    [e.ln(), slope, slope * (excess - slope)]
}

/// The inverse of [`ln_exponential`].
pub(crate) fn from_ln_exponential(w: f64) -> f64 {
    if w < -400.0 { quantile_ln(w) } else { -quantile_ln(-w.exp()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn matches_tabulated_values() {
        assert!((cdf(-1.0) - 0.158_655_253_931_457_05).abs() < 1e-16);
        assert!((ln_cdf(-40.0) + 804.608_442_013_753_8).abs() < 1e-11);
    }

    #[test]
    fn inverses_return_in_both_tails() {
        for i in -600..=600 {
            let u = f64::from(i) / 10.0 + 0.013;
            let tolerance = 4e-15 * u.abs().max(1.0);
            assert!((from_ln_exponential(ln_exponential(u)) - u).abs() < tolerance, "{u}");
            assert!((quantile_ln(ln_cdf(-u.abs())) + u.abs()).abs() < tolerance, "{u}");
        }
    }
}
