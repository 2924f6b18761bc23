//! What load factor does snow need? A code must serve heavy roofs and light ones, in steel and in timber, with one rule.

use relia::prelude::*;

/// The resistance and the loads are shares of their characteristic values. `snow_share` is snow's part of the whole load.
fn roof(snow_share: f64, resistance_cov: f64) -> Result<Problem, relia::Error> {
    problem! {
        param resistance = 1.0;
        param snow_share = snow_share;
        R ~ LogNormal(fractile = (0.05, 1.0), cov = resistance_cov);
        model ~ LogNormal(mean = 1.1, cov = 0.05);
        G ~ Normal(mean = 1.0, cov = 0.08);
        snow ~ Gumbel(fractile = (0.98, 1.0), cov = 0.4).max_of(50);
        limit strength = resistance*model*R - (1.0 - snow_share)*G - snow_share*snow;
    }
}

fn main() -> Result<(), relia::Error> {
    let mut situations = Vec::new();
    for (material, cov, gamma_m) in [("steel", 0.07, 1.0), ("timber", 0.15, 1.1)] {
        let rule = limit_state!(|gamma_g, gamma_snow, snow_share| gamma_m
            * (gamma_g * (1.0 - snow_share) + gamma_snow * snow_share));
        for (snow_share, weight) in [(0.2, 1.0), (0.4, 3.0), (0.6, 4.0), (0.8, 2.0)] {
            let situation = Situation::new(roof(snow_share, cov)?).rule("resistance", rule);
            situations.push(situation.weight(weight).name(format!("{material}, snow {snow_share}")));
        }
    }
    let code = Calibration::new()
        .factor("gamma_g", 1.35, 1.0..=1.5)
        .factor("gamma_snow", 1.5, 1.0..=3.0)
        .step(0.05)
        .target_beta(3.8)
        .run(&situations)?;
    println!("{code}");

    // The reference is from tests/data/examples.py.
    assert!(code.factors().iter().zip([1.05, 1.95]).all(|(own, best)| (own - best).abs() < 1e-9));
    Ok(())
}

#[test]
fn it_agrees_with_its_reference() -> Result<(), relia::Error> {
    main()
}
