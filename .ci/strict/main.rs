//! The macros under another name for relia, beside items that a careless expansion would trip over.

#![forbid(unsafe_code)]
#![allow(dead_code, non_upper_case_globals)]

use formulas::{Material, Section, moment};
use safety::{differentiable, limit_state, problem};

struct Result;
struct Option;
struct Vec;
struct D;
struct Real;
const x: f64 = 2.0;
mod relia {}
mod core {}

#[differentiable]
fn halved(value: f64) -> f64 {
    if value > 0.0 { value / x } else { 0.0 }
}

#[differentiable]
struct Elastic(f64);

#[differentiable]
impl Material for Elastic {
    fn stress(&self, strain: f64) -> f64 {
        self.0 * strain
    }
}

fn main() -> std::result::Result<(), safety::Error> {
    let span = 8.0;
    let bare = limit_state!(W * T - P * L / 4.0);
    let listed = limit_state!(|M, P: [f64; 2]| {
        let (total, peak) = formulas::total_and_peak(&P);
        M - moment(total, span) - x * halved(peak)
    });
    assert!((bare.value(&[1e-4, 6e5, 10.0, 8.0]) - 40.0).abs() < 1e-9);
    assert!((listed.gradient(&[9.0, 1.0, 2.0])[2] + 3.0).abs() < 1e-12);

    let material: Box<dyn Material> = Box::new(Elastic(2.0));
    let typed = limit_state!(|side, strain| Section::square(side).capacity(material.stress(strain)));
    assert!((typed.gradient(&[2.0, 3.0])[0] - 12.0).abs() < 1e-12);

    let beam = problem! {
        param L = span;
        P ~ Normal(mean = 10.0, sd = x).truncated(f64::NEG_INFINITY, f64::INFINITY);
        D ~ Normal(mean = 600_000.0 * 1e-4, cov = 0.05);
        Q: [f64; 2] ~ Gumbel(mean = 0.1*P, sd = 0.1).max_of(2);
        corr(P, D) = 0.1;
        let M = moment(P, L);
        limit bending = D - M;
        limit other = 9.0 - sqrt(Q[0].abs()) - halved(Q[1]);
        system = series(bending, other);
    }?;
    let beta = safety::Form::new().run(&beam.limit("bending")?)?.beta();
    assert!((beta - 40.0 / 22.6_f64.sqrt()).abs() < 1e-4);

    let (cores, stays) = (vec![11.0, 12.0, 13.0], [(1, true), (2, false)]);
    let tested = problem! {
        R ~ Normal(mean = 10.0, sd = x);
        observe cores ~ Normal(mean = R, sd = 2.0);
        given R >= 0.0 && (R < 50.0 || R > 60.0);
        for (k, _) in &stays {
            let least = f64::from(k);
            given R > least;
        }
        limit tension = R - 8.0;
    }?;
    assert!((safety::Form::new().run(&tested)?.beta() - 3.5).abs() < 1e-4);
    Ok(())
}
