//! Problems with known answers, for every method's tests and for the benchmarks.

#![allow(dead_code)]

pub mod expensive;
pub mod hard;
mod problems;
pub mod samplers;
pub mod seeded;

use relia::Problem;
use serde_json::Value;

pub struct Reference {
    pub name: String,
    pub problem: Problem,
    pub beta: f64,
    pub pf: f64,
    pub values: Value,
}

pub fn problem(name: &str) -> Problem {
    problems::build(name).unwrap()
}

pub fn references() -> Vec<Reference> {
    let all: Vec<Value> = serde_json::from_str(include_str!("../../data/problems.json")).unwrap();
    let reference = |values: Value| {
        let name = values["name"].as_str().unwrap().to_owned();
        Reference {
            problem: problem(&name),
            name,
            beta: values["beta"].as_f64().unwrap(),
            pf: values["pf"].as_f64().unwrap(),
            values,
        }
    };
    all.into_iter().map(reference).collect()
}

pub fn reference(name: &str) -> Reference {
    references().into_iter().find(|reference| reference.name == name).unwrap()
}

pub fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().map_or(Vec::new(), |list| list.iter().map(|value| value.as_f64().unwrap()).collect())
}

/// Φ, from libm.
pub fn phi(u: f64) -> f64 {
    0.5 * libm::erfc(-u / std::f64::consts::SQRT_2)
}

pub fn density(u: f64) -> f64 {
    (-0.5 * u * u).exp() / std::f64::consts::TAU.sqrt()
}

/// Simpson's rule on 20,000 panels.
pub fn simpson(f: impl Fn(f64) -> f64, a: f64, b: f64) -> f64 {
    let h = (b - a) / 20_000.0;
    let weight = |i: i32| if i == 0 || i == 20_000 { 1.0 } else { f64::from(2 + 2 * (i % 2)) };
    (0..=20_000).map(|i| weight(i) * f(a + h * f64::from(i))).sum::<f64>() * h / 3.0
}

/// A cantilever under a point load and a uniform load, in kips and inches.
pub fn cantilever(
    point_load: relia::Distribution,
    system: fn([&'static str; 3]) -> relia::System,
) -> Problem {
    use relia::prelude::*;
    let model = Model::builder()
        .variable("P", point_load)
        .variable("W", Normal::from_mean_cov(1.0 / 12.0, 0.2).unwrap());
    let (span, stiffness) = (72.0_f64, 29000.0 * 91.0);
    let limits = [
        Limit::new("bending", limit_state!(720.0 - 72.0 * P - 2592.0 * W)),
        Limit::new("shear", limit_state!(14.256 - P - 72.0 * W)),
        Limit::new(
            "deflection",
            limit_state!(|P, W| span / 165.0
                - span.powi(4) * W / (8.0 * stiffness)
                - span.powi(3) * P / (3.0 * stiffness)),
        ),
    ];
    Problem::system(model.build().unwrap(), limits, system(["bending", "shear", "deflection"])).unwrap()
}

/// `N` − 1 linear limits `m0`, `m1`, … with equal β and equal correlation.
pub fn equicorrelated<const N: usize>(
    beta: f64,
    rho: f64,
    system: impl FnOnce(Vec<String>) -> relia::System,
) -> Problem {
    use relia::prelude::*;
    let model = Model::builder().array("u", N, Normal::new(0.0, 1.0).unwrap()).build().unwrap();
    let limit = |i: usize| {
        Limit::new(
            format!("m{i}"),
            limit_state!(|u: [f64; N]| beta - rho.sqrt() * u[N - 1] - (1.0 - rho).sqrt() * u[i]),
        )
    };
    Problem::system(model, (0..N - 1).map(limit), system((0..N - 1).map(|i| format!("m{i}")).collect()))
        .unwrap()
}

/// Daniels's bundle of ten brittle fibres that share a `load`. Each order of their strengths has a design point of its own.
pub fn bundle_of_ten(load: f64) -> Problem {
    relia::problem! {
        x: [f64; 10] ~ LogNormal(mean = 1.0, cov = 0.2);
        limit g = {
            let mut strengths = x;
            strengths.sort_by(f64::total_cmp);
            strengths.iter().enumerate().map(|(broken, s)| (10 - broken) as f64 * s).fold(0.0, f64::max) - load
        };
    }
    .unwrap()
}
