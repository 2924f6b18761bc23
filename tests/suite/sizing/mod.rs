//! Design studies on the pf of a system, a sampled pf, evidence and a lifetime.

mod calibration;
mod cases;
mod inverse;
mod optimization;
mod sensitivity;
mod sweep;

use relia::prelude::*;

/// −Φ⁻¹(pf).
fn index(pf: f64) -> f64 {
    -Normal::new(0.0, 1.0).unwrap().quantile(pf)
}

/// A capacity `z` against the worst of ten standard normal loads.
fn ten_loads() -> Result<Problem, relia::Error> {
    problem! {
        param z = 3.0;
        S: [f64; 10] ~ Normal(mean = 0.0, sd = 1.0);
        limit g = z - S.into_iter().fold(f64::NEG_INFINITY, f64::max);
    }
}

fn beta_of_ten(z: f64) -> f64 {
    index(cases::any_of([cases::tail(z); 10]))
}
