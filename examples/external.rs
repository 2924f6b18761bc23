//! A routine that relia cannot see into, as a black box with two outputs: a cantilever 3 m long.
//!
//! `calculix.rs` does the same with a finite-element program.

use relia::prelude::*;

/// The stand-in for a library's routine. It takes plain numbers, may fail, and keeps six digits.
fn solve(load: f64, modulus: f64, inertia: f64) -> Result<[f64; 2], std::num::ParseFloatError> {
    let six_digits = |value: f64| format!("{value:.5e}").parse();
    Ok([six_digits(load * 27.0 / (3.0 * modulus * inertia))?, six_digits(load * 3.0 * 0.1 / inertia)?])
}

fn main() -> Result<(), relia::Error> {
    let cantilever =
        BlackBox::with_outputs(["P", "E", "I"], ["tip", "stress"], |x| solve(x[0], x[1], x[2])).workers(4);
    let problem = problem! {
        /// Load at the tip [N]
        P ~ Gumbel(mean = 5e3, cov = 0.25);
        /// Young's modulus [Pa]
        E ~ LogNormal(mean = 2.1e11, cov = 0.05);
        /// Second moment of area [m⁴]
        I ~ LogNormal(mean = 2.5e-5, cov = 0.05);
        /// Yield stress [Pa]
        fy ~ LogNormal(mean = 1.6e8, cov = 0.07);
        external tip, stress = cantilever(P, E, I);
        limit deflection = 0.02 - tip;
        limit yielding = fy - stress;
        system = series(deflection, yielding);
    }?;
    let assessment = Assessment::new().target_cov(0.05).max_evaluations(20_000).run(&problem)?;
    println!("{assessment}");

    // The reference is from tests/data/examples.py.
    assert!((assessment.pf() / 8.572e-4 - 1.0).abs() < 0.15);
    Ok(())
}

#[test]
fn it_agrees_with_its_reference() -> Result<(), relia::Error> {
    main()
}
