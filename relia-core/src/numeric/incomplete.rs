//! Incomplete gamma and beta functions, as logarithms of both tails.
//!
//! statrs's versions underflow below 1e-308, panic at the ends of their domain, and cut the beta fraction
//! off after 140 terms; the far tails and narrow distributions need all three.

use super::normal::LN_SQRT_2PI;
use super::{ln_complement, softplus};

const MAX_TERMS: u32 = 50_000;

/// ln Γ(a) less Stirling's approximation.
fn stirling_error(a: f64) -> f64 {
    if a < 15.0 {
        return libm::lgamma(a) - ((a - 0.5) * a.ln() - a + LN_SQRT_2PI);
    }
    let s = 1.0 / (a * a);
    (1.0 / 12.0 - s * (1.0 / 360.0 - s * (1.0 / 1260.0 - s * (1.0 / 1680.0 - s / 1188.0)))) / a
}

/// eᵈ − 1 − d.
fn excess(d: f64) -> f64 {
    if d.abs() > 0.1 {
        return d.exp_m1() - d;
    }
    0.5 * d * d * (3..=12).rev().fold(1.0, |sum, k| 1.0 + sum * d / f64::from(k))
}

/// 1/(b₀ + a₁/(b₁ + a₂/(b₂ + …))) by Lentz's method; NaN if it does not settle.
fn fraction(b0: f64, term: impl Fn(u32) -> (f64, f64)) -> f64 {
    let nonzero = |v: f64| if v == 0.0 { 1e-300 } else { v };
    let (mut value, mut c, mut d) = (nonzero(b0), nonzero(b0), 0.0);
    let mut settled = 0;
    for k in 1..MAX_TERMS {
        let (a, b) = term(k);
        d = 1.0 / nonzero(b + a * d);
        c = nonzero(b + a / c);
        value *= c * d;
        settled = if (c * d - 1.0).abs() > 4e-16 { 0 } else { settled + 1 };
        if settled == 2 {
            return 1.0 / value;
        }
    }
    f64::NAN
}

/// The density of ln X at y, for X ~ Gamma(a, 1): ln(xᵃe⁻ˣ/Γ(a)).
pub(crate) fn gamma_ln_density(a: f64, y: f64) -> f64 {
    let ln_a = a.ln();
    0.5 * ln_a - LN_SQRT_2PI - stirling_error(a) - a * excess(y - ln_a)
}

/// ln P(a, x) and ln Q(a, x) at x = eʸ.
pub(crate) fn gamma_ln_tails(a: f64, y: f64) -> (f64, f64) {
    let x = y.exp();
    if x == f64::INFINITY {
        return (0.0, f64::NEG_INFINITY);
    }
    let front = gamma_ln_density(a, y);
    if x >= a + 1.0 {
        let b = x + 1.0 - a;
        let above = front + fraction(b, |k| (f64::from(k) * (a - f64::from(k)), b + 2.0 * f64::from(k))).ln();
        return (ln_complement(above), above);
    }
    let (mut sum, mut term) = (1.0, 1.0);
    for k in 1..MAX_TERMS {
        term *= x / (a + f64::from(k));
        sum += term;
        if term < 1e-17 * sum {
            break;
        }
    }
    let below = (front + (sum / a).ln()).min(0.0);
    (below, ln_complement(below))
}

/// The density of logit X at y, for X ~ Beta(a, b): ln(xᵃ(1 − x)ᵇ/B(a, b)).
pub(crate) fn beta_ln_density(a: f64, b: f64, y: f64) -> f64 {
    let (ln_p, ln_q) = (-(b / a).ln_1p(), -(a / b).ln_1p());
    let front =
        0.5 * (a.ln() + ln_q) - LN_SQRT_2PI + stirling_error(a + b) - stirling_error(a) - stirling_error(b);
    front - a * excess(-softplus(-y) - ln_p) - b * excess(-softplus(y) - ln_q)
}

/// ln Iₓ(a, b) and ln(1 − Iₓ(a, b)) at logit x = y.
pub(crate) fn beta_ln_tails(a: f64, b: f64, y: f64) -> (f64, f64) {
    let lower = |a: f64, b: f64, y: f64| {
        // The contracted fraction is written in λ = a − (a + b)x, which is formed from the smaller of x and
        // 1 − x, so that a huge parameter beside a small one loses nothing.
        let (x, rest) = (super::logistic(y), super::logistic(-y));
        let lambda = if a > b { (a + b) * rest - b } else { a - (a + b) * x };
        let value = fraction(a / (a + 1.0) * (lambda + 1.0), |k| {
            let m = f64::from(k);
            let span = a + (2.0 * m - 1.0);
            let top = (a + (m - 1.0)) / span * ((a + b + (m - 1.0)) / span) * m * (b - m) * x * x;
            (top, m + m * (b - m) * x / span + (a + m) / (span + 2.0) * (lambda + 1.0 + m * (1.0 + rest)))
        });
        let ln = beta_ln_density(a, b, y) + value.ln();
        if ln > 0.0 { 0.0 } else { ln }
    };
    if y < ((a + 1.0) / (b + 1.0)).ln() {
        let below = lower(a, b, y);
        (below, ln_complement(below))
    } else {
        let above = lower(b, a, -y);
        (ln_complement(above), above)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use statrs::function::{beta::beta_reg, gamma::gamma_lr};

    #[test]
    fn agree_with_statrs_where_it_is_accurate() {
        for a in [0.3, 1.0, 4.5, 40.0] {
            for x in [0.01_f64, 0.3, 0.5, 0.9] {
                let p = gamma_ln_tails(a, (3.0 * a * x).ln()).0.exp();
                assert!((p / gamma_lr(a, 3.0 * a * x) - 1.0).abs() < 1e-12);
                for b in [0.5, 2.0, 30.0] {
                    let p = beta_ln_tails(a, b, (x / (1.0 - x)).ln()).0.exp();
                    assert!((p / beta_reg(a, b, x) - 1.0).abs() < 1e-12, "{a} {b} {x}");
                }
            }
        }
    }
}
