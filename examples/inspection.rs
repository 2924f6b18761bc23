//! A fatigue crack grows by Paris's law. An inspection finds nothing, but it may miss a small crack.

use relia::prelude::*;
use std::f64::consts::PI;

/// The crack's size in mm after so many cycles. It is infinite once the crack has run away.
#[differentiable]
fn crack(initial: f64, stress: f64, ln_c: f64, m: f64, cycles: f64) -> f64 {
    let exponent = 1.0 - m / 2.0;
    let bracket = initial.powf(exponent) + exponent * ln_c.exp() * (stress * PI.sqrt()).powf(m) * cycles;
    if bracket > 0.0 { bracket.powf(1.0 / exponent) } else { f64::INFINITY }
}

fn main() -> Result<(), relia::Error> {
    let weld = problem! {
        param inspected_at = 2e6;
        /// Initial crack [mm]
        a0 ~ Exponential(mean = 1.0);
        /// Stress range [MPa]
        stress ~ Normal(mean = 60.0, sd = 10.0);
        ln_c ~ Normal(mean = -33.0, sd = 0.47);
        m ~ Normal(mean = 3.5, sd = 0.3);
        corr(ln_c, m) = -0.9;

        let detection = 1.0 - exp(-crack(a0, stress, ln_c, m, inspected_at)/10.0);
        observe false ~ Bernoulli(p = detection);
        limit fracture = 50.0 - crack(a0, stress, ln_c, m, 5e6);
    }?;
    let assessment = Assessment::new().run(&weld)?;
    println!("{assessment}\n");
    println!("{}\n", Posterior::new().run(&weld)?);

    println!("inspected at  finds nothing  pf by 5e6 cycles, if so");
    for cycles in [1e6, 2e6, 3e6, 4e6] {
        let weld = weld.with_param("inspected_at", cycles)?;
        let (finds_nothing, pf) =
            (Posterior::new().run(&weld)?.evidence(), Assessment::new().run(&weld)?.pf());
        println!("{cycles:>12.0e}  {finds_nothing:>13.3}  {pf:>23.4}");
    }

    // The reference is from tests/data/examples.py.
    assert!((assessment.pf() / 0.0513 - 1.0).abs() < 0.06);
    Ok(())
}

#[test]
fn it_agrees_with_its_reference() -> Result<(), relia::Error> {
    main()
}
