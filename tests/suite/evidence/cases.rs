//! Problems with evidence whose conditional pf is known. `benches/evidence.rs` uses them too.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use relia::nalgebra::{DMatrix, DVector};
use relia::prelude::*;
use relia::{Error, Evidence};
use std::f64::consts::{PI, SQRT_2, TAU};

pub struct Case {
    pub name: &'static str,
    pub problem: Problem,
    pub pf: f64,
}

fn case(name: &'static str, problem: Result<Problem, Error>, pf: f64) -> Case {
    Case { name, problem: problem.unwrap(), pf }
}

/// Φ(−β).
pub fn tail(beta: f64) -> f64 {
    0.5 * libm::erfc(beta / SQRT_2)
}

/// E[f(U)] for a standard normal U, by the midpoint rule.
pub fn expectation(f: impl Fn(f64) -> f64) -> f64 {
    let density = |u: f64| (-0.5 * u * u).exp() / TAU.sqrt();
    (-12_000..12_000).map(|k| (f64::from(k) + 0.5) / 1000.0).map(|u| 0.001 * density(u) * f(u)).sum()
}

/// The mean of `pf`, with U weighted by a `likelihood`.
pub fn weighted(likelihood: impl Fn(f64) -> f64, pf: impl Fn(f64) -> f64) -> f64 {
    expectation(|u| likelihood(u) * pf(u)) / expectation(likelihood)
}

pub fn bell(score: f64) -> f64 {
    (-0.5 * score * score).exp()
}

pub fn proof_load(load: f64) -> Result<Problem, Error> {
    problem! {
        param proof = load;
        R ~ LogNormal(mean = 150.0, cov = 0.15);
        S ~ Gumbel(mean = 75.0, sd = 15.0);
        given R > proof;
        limit g = R - S;
    }
}

/// Two storeys, whose two frequencies are measured. It "fails" if the first stiffness is under its nominal value.
pub fn shear_frame() -> Result<Problem, Error> {
    problem! {
        X1 ~ LogNormal(mu = 0.510237, sigma = 0.497868);
        X2 ~ LogNormal(mu = 0.169578, sigma = 0.626675);
        let trace = 29.7e6*((X1 + X2)/16.5e3 + X2/16.1e3);
        let gap = sqrt(trace*trace - 4.0*29.7e6*29.7e6*X1*X2/(16.5e3*16.1e3));
        observe 1.0 ~ Normal(mean = (trace - gap)/2.0/(TAU*3.13).powi(2), sd = 1.0/16.0);
        observe 1.0 ~ Normal(mean = (trace + gap)/2.0/(TAU*9.83).powi(2), sd = 1.0/16.0);
        limit g = X1 - 1.0;
    }
}

#[differentiable]
fn crack(initial: f64, stress: f64, ln_c: f64, m: f64, cycles: f64) -> f64 {
    let exponent = 1.0 - m / 2.0;
    let bracket = initial.powf(exponent) + exponent * ln_c.exp() * (stress * PI.sqrt()).powf(m) * cycles;
    if bracket > 0.0 { bracket.powf(1.0 / exponent) } else { f64::INFINITY }
}

/// A crack that was measured as each size at its cycles, and was not detected at the other cycles.
fn weld(measured: &[(f64, f64)], undetected: &[f64]) -> Result<Problem, Error> {
    problem! {
        a0 ~ Exponential(mean = 1.0);
        S ~ Normal(mean = 60.0, sd = 10.0);
        ln_c ~ Normal(mean = -33.0, sd = 0.47);
        m ~ Normal(mean = 3.5, sd = 0.3);
        corr(ln_c, m) = -0.9;
        for (cycles, size) in measured {
            observe size ~ Normal(mean = crack(a0, S, ln_c, m, cycles), sd = 1.0);
        }
        for cycles in undetected {
            observe false ~ Bernoulli(p = 1.0 - exp(-crack(a0, S, ln_c, m, cycles)/10.0));
        }
        limit g = 50.0 - crack(a0, S, ln_c, m, 5e6);
    }
}

/// The references, from quadrature and from four million samples.
pub fn references() -> Vec<Case> {
    let measured = problem! {
        R ~ Weibull(shape = 3.0, scale = 10.0);
        observe 6.0 ~ Normal(mean = R, sd = 1.0);
        limit g = R - 2.0;
    };
    vec![
        case("proof load of 100", proof_load(100.0), 3.51768e-3),
        case("proof load of 120", proof_load(120.0), 1.95787e-3),
        case("proof load of 140", proof_load(140.0), 6.33468e-4),
        case("measured strength", measured, 3.53836e-6),
        case("shear frame", shear_frame(), 0.531),
        case("measured crack", weld(&[(3e5, 0.5), (2e6, 3.0)], &[]), 0.158),
        case("undetected crack", weld(&[], &[2e6]), 0.0514),
    ]
}

/// A problem in an array of standard normal variables.
macro_rules! standard {
    ($x:ident[$n:literal]; $($statements:tt)*) => {
        problem! { $x: [f64; $n] ~ Normal(mean = 0.0, sd = 1.0); $($statements)* }
    };
}

/// Each of so many variables is read as ±1.
pub fn unsigned(count: usize) -> Result<Problem, Error> {
    problem! {
        r: [f64; count] ~ Normal(mean = 0.3, sd = 1.0);
        S ~ Normal(mean = 0.0, sd = 1.0);
        for i in 0..count {
            observe 1.0 ~ Normal(mean = r[i]*r[i], sd = 0.01);
        }
        limit g = count as f64 + r.iter().sum::<f64>() - S;
    }
}

fn unsigned_pf(count: u32) -> f64 {
    let plus = 1.0 / (1.0 + (-0.6_f64).exp());
    let of_signs = |signs: u32| {
        let (ups, all) = (f64::from(signs.count_ones()), f64::from(count));
        plus.powf(ups) * (1.0 - plus).powf(all - ups) * tail(2.0 * ups)
    };
    (0..1 << count).map(of_signs).sum()
}

/// Problems with closed forms, or integrals in one variable.
pub fn hard() -> Vec<Case> {
    let inside = |low: f64, high: f64| move |u: f64| f64::from((low..high).contains(&u));
    let of_sum = |u: f64| {
        let other = 2.5 - (0.3 * u).exp();
        if other > 0.0 { bell(other.ln() / 0.3) / other } else { 0.0 }
    };
    let lognormal_sum = problem! {
        x: [f64; 2] ~ LogNormal(mu = 0.0, sigma = 0.3);
        S ~ Normal(mean = 0.2, sd = 0.1);
        observe 2.5 ~ Normal(mean = x[0] + x[1], sd = 3e-4);
        limit g = x[0] - S;
    };
    let rare_defect = problem! {
        defect ~ Bernoulli(p = 1e-6);
        R ~ Normal(mean = 7.0 - 5.0*defect, sd = 1.0);
        observe 6.0 ~ Normal(mean = R, sd = 3.0);
        limit g = R;
    };
    let system = standard!(x[3];
        observe 1.0 ~ Normal(mean = x[0], sd = 1.0);
        limit a = 4.0 - x[0];
        limit b = 5.0 - x[1];
        limit c = 1.0 - x[2];
        limit d = 5.0 + x[1];
        system = series(a, parallel(b, c), d);
    );
    vec![
        case(
            "pf of 1e-10",
            standard!(x[2]; observe 1.0 ~ Normal(mean = x[0], sd = 1.0); limit g = 8.3 - x[0] - x[1];),
            tail(7.8 / 1.5_f64.sqrt()),
        ),
        case(
            "evidence of 1e-6",
            standard!(x[2]; given x[0] > 4.75; limit g = 9.0 - x[0] - x[1];),
            weighted(inside(4.75, 12.0), |u| tail(9.0 - u)),
        ),
        case(
            "sharp reading of a parabola",
            standard!(x[3]; observe 1.0 ~ Normal(mean = x[0] + 0.5*x[1]*x[1], sd = 1e-3); limit g = 6.0 - x[1] - x[2];),
            weighted(|u| bell(1.0 - 0.5 * u * u), |u| tail(6.0 - u)),
        ),
        case(
            "sharp reading of a sum",
            lognormal_sum,
            weighted(of_sum, |u| tail(((0.3 * u).exp() - 0.2) / 0.1)),
        ),
        case(
            "sharp reading of a radius",
            standard!(x[3]; observe 2.0 ~ Normal(mean = x[0].hypot(x[1]), sd = 1e-3); limit g = 5.5 - x[1] - x[2];),
            (0..1000).map(|k| tail(5.5 - 2.0 * (f64::from(k) * TAU / 1000.0).sin()) / 1000.0).sum(),
        ),
        case(
            "failure in a mode of 1e-5",
            standard!(x[2]; observe 9.0 ~ Normal(mean = (x[0] - 2.0).powi(2), sd = 0.05); limit g = 6.0 - x[0] - x[1];),
            weighted(|u| bell(((u - 2.0).powi(2) - 9.0) / 0.05), |u| tail(6.0 - u)),
        ),
        case(
            "a narrow window",
            standard!(x[2]; given (x[0] - 2.0).abs() < 1e-3; limit g = 6.0 - x[0] - x[1];),
            tail(4.0),
        ),
        case(
            "either of two events",
            standard!(x[2]; given x[0] > 3.0 || x[0] < -2.0; limit g = 7.0 - x[0] - x[1];),
            weighted(|u| 1.0 - inside(-2.0, 3.0)(u), |u| tail(7.0 - u)),
        ),
        case(
            "a condition with no slope",
            standard!(x[2]; given (3.0..4.0).contains(&x[0]); limit g = 7.0 - x[0] - x[1];),
            weighted(inside(3.0, 4.0), |u| tail(7.0 - u)),
        ),
        case(
            "40 conditions",
            standard!(x[41]; for i in 0..40 { given x[i] > 0.3; } limit g = 3.0 + x[0] - x[40];),
            weighted(inside(0.3, 12.0), |u| tail(3.0 + u)),
        ),
        case(
            "100 variables, 50 readings",
            standard!(x[100]; for i in 0..50 { observe 0.2 ~ Normal(mean = x[i], sd = 1.0); } limit g = 45.0 - x.iter().sum::<f64>();),
            tail(40.0 / 75.0_f64.sqrt()),
        ),
        case(
            "100 variables, two sharp modes",
            standard!(x[100];
                observe 100.0 ~ Normal(mean = x[..25].iter().sum::<f64>().powi(2), sd = 0.1);
                limit g = 45.0 - x.iter().sum::<f64>();
            ),
            0.5 * (tail(35.0 / 75.0_f64.sqrt()) + tail(55.0 / 75.0_f64.sqrt())),
        ),
        case(
            "a rare defect",
            rare_defect,
            1e-6 * (-0.75_f64).exp() * tail(2.4 / 0.9_f64.sqrt()) + tail(6.9 / 0.9_f64.sqrt()),
        ),
        case("64 sharp modes", unsigned(6), unsigned_pf(6)),
        case(
            "the weakest of 20 members",
            standard!(x[21]; observe -3.0 ~ Normal(mean = x[..20].iter().copied().fold(f64::INFINITY, f64::min), sd = 1e-3); limit g = 6.0 + x[0] - x[20];),
            (tail(3.0) + 19.0 * weighted(inside(-3.0, 12.0), |u| tail(6.0 + u))) / 20.0,
        ),
        case("a system", system, tail(3.5 * SQRT_2) + tail(5.0) * (1.0 + tail(1.0))),
    ]
}

/// Correlated normal variables, linear readings with errors from 1 to 1e-3 of their own scatter, and a linear limit. Also gives β.
pub fn linear_gaussian(seed: u64) -> Result<(Problem, f64), Error> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let n = rng.random_range(2..10);
    let (rho, beta) = (rng.random_range(-0.6..0.8_f64), rng.random_range(1.0..6.5));
    let mut covariance = DMatrix::from_fn(n, n, |i, j| rho.powi(i.abs_diff(j) as i32));
    let mut mean = DVector::zeros(n);
    let mut model = Model::builder().array("x", n, Normal::new(0.0, 1.0)?);
    for (i, j) in (0..n).flat_map(|i| (0..i).map(move |j| (i, j))) {
        model = model.correlation(&format!("x[{i}]"), &format!("x[{j}]"), covariance[(i, j)]);
    }
    let line = |constant: f64, slopes: &DVector<f64>| {
        let slopes = slopes.as_slice().to_vec();
        limit_state!(|x: [f64; n]| constant + x.iter().zip(&slopes).map(|(x, slope)| x * slope).sum::<f64>())
    };
    let mut evidence = Vec::new();
    for _ in 0..rng.random_range(1..n + 2) {
        let slopes = DVector::from_fn(n, |_, _| rng.random_range(-1.0..1.0));
        let sd = slopes.norm() * 10.0_f64.powf(rng.random_range(-3.0..0.0));
        // Kalman's update, with a reading that is no surprise.
        let gain = &covariance * &slopes;
        let variance = slopes.dot(&gain) + sd * sd;
        let innovation = rng.random_range(-1.5..1.5) * variance.sqrt();
        let family = Family::new("Normal").with("mean", line(0.0, &slopes)).with("sd", sd);
        evidence.push(Evidence::observed(slopes.dot(&mean) + innovation, family));
        mean += &gain * (innovation / variance);
        covariance -= &gain * gain.transpose() / variance;
    }
    let slopes = DVector::from_fn(n, |_, _| rng.random_range(-1.0..1.0));
    let constant = beta * slopes.dot(&(&covariance * &slopes)).sqrt() - slopes.dot(&mean);
    Ok((Problem::new(model.build()?, line(constant, &slopes))?.with_evidence(evidence)?, beta))
}
