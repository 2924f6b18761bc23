//! Seeded sizing problems whose true pf at any size `z` is a closed form, or an integral in one variable. FORM is wrong on most.

use rand::{RngExt, SeedableRng, rngs::Xoshiro256PlusPlus};
use relia::Error;
use relia::prelude::*;

pub struct Case {
    pub problem: Problem,
    pub target: f64,
    pf: Box<dyn Fn(f64) -> f64>,
}

impl Case {
    /// The true β at a size.
    pub fn beta(&self, z: f64) -> f64 {
        -Normal::new(0.0, 1.0).unwrap().quantile((self.pf)(z))
    }
}

pub struct Kind {
    pub name: &'static str,
    make: fn(&mut Draw) -> Result<Case, Error>,
}

impl Kind {
    pub fn case(&self, seed: u64) -> Result<Case, Error> {
        (self.make)(&mut Draw(Xoshiro256PlusPlus::seed_from_u64(seed)))
    }
}

macro_rules! kinds {
    ($($name:ident),*) => { &[$(Kind { name: stringify!($name), make: $name }),*] };
}

pub const AT_AN_INSTANT: &[Kind] = kinds![
    worst_period,
    series,
    late_mode,
    parallel,
    ball,
    window,
    steps,
    mean_is_sized,
    rare_gate,
    common_failure
];
pub const WITH_EVIDENCE: &[Kind] = kinds![measured, proof_loaded, measured_system];
pub const OVER_A_LIFETIME: &[Kind] = kinds![yearly_load, wasting];

struct Draw(Xoshiro256PlusPlus);

impl Draw {
    fn between(&mut self, low: f64, high: f64) -> f64 {
        self.0.random_range(low..high)
    }

    fn case(&mut self, problem: Problem, pf: impl Fn(f64) -> f64 + 'static) -> Result<Case, Error> {
        Ok(Case { problem, target: self.between(2.5, 5.0), pf: Box::new(pf) })
    }
}

/// Φ(−u), from libm.
pub fn tail(u: f64) -> f64 {
    0.5 * libm::erfc(u / std::f64::consts::SQRT_2)
}

/// The probability that any of these independent events occurs.
pub fn any_of(probabilities: impl IntoIterator<Item = f64>) -> f64 {
    -probabilities.into_iter().map(|p| (-p).ln_1p()).sum::<f64>().exp_m1()
}

/// The integral of φ·f above `from`, by the midpoint rule.
fn above(from: f64, f: impl Fn(f64) -> f64) -> f64 {
    let step = (10.0 - from) / 8000.0;
    let nodes = (0..8000).map(|k| from + step * (f64::from(k) + 0.5));
    nodes.map(|u| (-0.5 * u * u).exp() * f(u)).sum::<f64>() * step / std::f64::consts::TAU.sqrt()
}

fn worst_period(draw: &mut Draw) -> Result<Case, Error> {
    let (sigma, scale) = (draw.between(0.05, 0.2), draw.between(0.1, 0.4));
    let problem = problem! {
        param z = 3.0;
        R ~ LogNormal(mu = 0.0, sigma = sigma);
        Q: [f64; 10] ~ Gumbel(location = 1.0, scale = scale);
        limit g = z*R - Q.into_iter().fold(f64::NEG_INFINITY, f64::max);
    }?;
    draw.case(problem, move |z| {
        above(-10.0, |u| -(-10.0 * (-(z * (sigma * u).exp() - 1.0) / scale).exp()).exp_m1())
    })
}

/// Three limits in units that differ widely.
fn series(draw: &mut Draw) -> Result<Case, Error> {
    let [a, b, c] = [(); 3].map(|()| draw.between(0.8, 1.2));
    let problem = problem! {
        param z = 1e-3;
        u: [f64; 3] ~ Normal(mean = 0.0, sd = 1.0);
        limit first = 1e6*(1e3*a*z - u[0]);
        limit second = 1e-6*(1e3*b*z - u[1]);
        limit third = 1e3*c*z - u[2];
        system = series(first, second, third);
    }?;
    draw.case(problem, move |z| any_of([a, b, c].map(|own| tail(1e3 * own * z))))
}

/// A second mode that grows quickly with the size, and matters only near the answer.
fn late_mode(draw: &mut Draw) -> Result<Case, Error> {
    let (target, gap) = (draw.between(3.0, 4.5), draw.between(0.4, 0.8));
    let problem = problem! {
        param z = 1.0;
        u: [f64; 5] ~ Normal(mean = 0.0, sd = 1.0);
        limit g = (z - u[0].abs()).min(z - u[1].abs()).min(z - u[2].abs()).min(target + gap - 2.0*(z - target - 0.45) - u[3]) + 0.0*u[4];
    }?;
    let both_sides = |z: f64| 2.0 * tail(z.max(0.0));
    let pf = move |z: f64| {
        any_of([both_sides(z), both_sides(z), both_sides(z), tail(target + gap - 2.0 * (z - target - 0.45))])
    };
    Ok(Case { problem, target, pf: Box::new(pf) })
}

fn parallel(draw: &mut Draw) -> Result<Case, Error> {
    let share = draw.between(0.2, 0.8);
    let own = (1.0 - share * share).sqrt();
    let problem = problem! {
        param z = 1.0;
        u: [f64; 3] ~ Normal(mean = 0.0, sd = 1.0);
        limit first = z - share*u[0] - own*u[1];
        limit second = z - share*u[0] - own*u[2];
        system = parallel(first, second);
    }?;
    draw.case(problem, move |z| above(-10.0, |u| tail((z - share * u) / own).powi(2)))
}

fn ball(draw: &mut Draw) -> Result<Case, Error> {
    let problem = problem! {
        param z = 10.0;
        u: [f64; 4] ~ Normal(mean = 0.0, sd = 1.0);
        limit g = z - u.iter().map(|u| u*u).sum::<f64>();
    }?;
    draw.case(problem, |z| (1.0 + 0.5 * z) * (-0.5 * z).exp())
}

/// Failure in a band, as at a resonance.
fn window(draw: &mut Draw) -> Result<Case, Error> {
    let half = draw.between(0.05, 0.2);
    let problem = problem! {
        param z = 3.0;
        u: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0);
        limit g = (0.6*u[0] + 0.8*u[1] - z).abs() - half;
    }?;
    draw.case(problem, move |z| tail(z - half) - tail(z + half))
}

/// g says only whether the structure fails, so there is no design point.
fn steps(draw: &mut Draw) -> Result<Case, Error> {
    let problem = problem! {
        param z = 3.0;
        u: [f64; 3] ~ Normal(mean = 0.0, sd = 1.0);
        limit g = if u[0] + u[1] + u[2] > z { -1.0 } else { 1.0 };
    }?;
    draw.case(problem, |z| tail(z / 3.0_f64.sqrt()))
}

/// The size is in a distribution, and in no limit.
fn mean_is_sized(draw: &mut Draw) -> Result<Case, Error> {
    let (sigma, rho) = (draw.between(0.1, 0.4), draw.between(-0.5, 0.5));
    let problem = problem! {
        param z = 2e8;
        R ~ LogNormal(mu = ln(z), sigma = sigma);
        S ~ LogNormal(mu = ln(1e8), sigma = 0.3);
        normal_corr(R, S) = rho;
        limit g = R - S;
    }?;
    draw.case(problem, move |z| tail((z / 1e8).ln() / (sigma * sigma + 0.09 - 0.6 * rho * sigma).sqrt()))
}

fn rare_gate(draw: &mut Draw) -> Result<Case, Error> {
    let (p, rise) = (10.0_f64.powf(draw.between(-4.0, -1.0)), draw.between(1.0, 3.0));
    let problem = problem! {
        param z = 2.0;
        stuck ~ Bernoulli(p = p);
        level ~ Normal(mean = rise*stuck, sd = 1.0);
        limit g = z - level;
    }?;
    draw.case(problem, move |z| (1.0 - p) * tail(z) + p * tail(z - rise))
}

/// The target is a pf of 2 % to 98 %.
fn common_failure(draw: &mut Draw) -> Result<Case, Error> {
    let problem = problem! {
        param z = 1.0;
        e: [f64; 2] ~ Exponential(rate = 1.0);
        limit g = z - e[0] - e[1];
    }?;
    Ok(Case { problem, target: draw.between(-2.0, 2.0), pf: Box::new(|z| (1.0 + z) * (-z).exp()) })
}

/// The mean and the sd of a standard normal variable that is read as `reading`, with this `error`.
fn given_reading(reading: f64, error: f64) -> (f64, f64) {
    (reading / (1.0 + error * error), error / error.hypot(1.0))
}

fn measured(draw: &mut Draw) -> Result<Case, Error> {
    let (reading, error) = (draw.between(-2.0, 2.0), 10.0_f64.powf(draw.between(-2.0, 0.0)));
    let problem = problem! {
        param z = 2.0;
        R ~ Normal(mean = 0.0, sd = 1.0);
        S ~ Normal(mean = 0.0, sd = 0.7);
        observe reading ~ Normal(mean = R, sd = error);
        limit g = z + R - S;
    }?;
    let (mean, sd) = given_reading(reading, error);
    draw.case(problem, move |z| tail((z + mean) / sd.hypot(0.7)))
}

/// The size is that of the proof load.
fn proof_loaded(draw: &mut Draw) -> Result<Case, Error> {
    let sd = draw.between(0.4, 0.7);
    let problem = problem! {
        param z = -2.0;
        R ~ Normal(mean = 0.0, sd = 1.0);
        S ~ Normal(mean = -2.0, sd = sd);
        given R > z;
        limit g = R - S;
    }?;
    draw.case(problem, move |z| above(z, |r| tail((r + 2.0) / sd)) / tail(z))
}

fn measured_system(draw: &mut Draw) -> Result<Case, Error> {
    let (reading, error) = (draw.between(-1.5, 1.5), draw.between(0.2, 1.0));
    let problem = problem! {
        param z = 2.0;
        R ~ Normal(mean = 0.0, sd = 1.0);
        S: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0);
        observe reading ~ Normal(mean = R, sd = error);
        limit first = z + R - S[0];
        limit second = z + R - S[1];
        system = series(first, second);
    }?;
    let (mean, sd) = given_reading(reading, error);
    draw.case(problem, move |z| above(-10.0, |u| any_of([tail(z + mean + sd * u); 2])))
}

fn yearly_load(draw: &mut Draw) -> Result<Case, Error> {
    let (sigma, scale) = (draw.between(0.05, 0.2), draw.between(0.1, 0.4));
    let problem = problem! {
        time t = 0.0..=50.0;
        param z = 3.0;
        R ~ LogNormal(mu = 0.0, sigma = sigma);
        Q ~ Gumbel(location = 1.0, scale = scale).renewed_every(1.0);
        limit g = z*R - Q;
    }?;
    draw.case(problem, move |z| {
        above(-10.0, |u| -(-50.0 * (-(z * (sigma * u).exp() - 1.0) / scale).exp()).exp_m1())
    })
}

/// Each year's load is worst at that year's end.
fn wasting(draw: &mut Draw) -> Result<Case, Error> {
    let rate = draw.between(0.005, 0.05);
    let problem = problem! {
        time t = 0.0..=30.0;
        param z = 4.0;
        Q ~ Normal(mean = 0.0, sd = 1.0).renewed_every(1.0);
        limit g = z - rate*t - Q;
    }?;
    draw.case(problem, move |z| any_of((1..=30).map(|year| tail(z - rate * f64::from(year)))))
}
