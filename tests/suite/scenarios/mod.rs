//! Variables that are discrete, sometimes absent or mixtures, and every method on them.

mod cases;
mod design;
mod distributions;
mod first_order;
mod sampling;
mod student;
mod tables;

/// Φ(−β).
fn tail(beta: f64) -> f64 {
    0.5 * libm::erfc(beta / std::f64::consts::SQRT_2)
}

fn poisson(mean: f64, k: u32) -> f64 {
    let k = f64::from(k);
    (k * mean.ln() - mean - libm::lgamma(k + 1.0)).exp()
}

fn binomial(n: u32, p: f64, k: u32) -> f64 {
    let (n, k) = (f64::from(n), f64::from(k));
    let ways = libm::lgamma(n + 1.0) - libm::lgamma(k + 1.0) - libm::lgamma(n - k + 1.0);
    (ways + k * p.ln() + (n - k) * (-p).ln_1p()).exp()
}

/// E[f(U)] for a standard normal U, by the trapezoidal rule.
fn expectation(f: impl Fn(f64) -> f64) -> f64 {
    let density = |u: f64| (-0.5 * u * u).exp() / std::f64::consts::TAU.sqrt();
    (-1000..=1000).map(|k| f64::from(k) / 100.0).map(|u| 0.01 * density(u) * f(u)).sum()
}
