//! A strip footing on a c–φ soil: the width for β = 3.8, and the partial factors that go with it.

use relia::prelude::*;
use std::f64::consts::{FRAC_PI_4, PI};

/// The bearing pressure, kPa, of a footing of this width at 1 m depth.
#[differentiable]
fn bearing(cohesion: f64, friction_degrees: f64, weight: f64, width: f64) -> f64 {
    let friction = friction_degrees.to_radians();
    let n_q = (PI * friction.tan()).exp() * (FRAC_PI_4 + friction / 2.0).tan().powi(2);
    let (n_c, n_weight) = ((n_q - 1.0) / friction.tan(), 2.0 * (n_q - 1.0) * friction.tan());
    cohesion * n_c + weight * n_q + 0.5 * weight * width * n_weight
}

fn main() -> Result<(), relia::Error> {
    let footing = problem! {
        /// Width [m]
        param width = 1.5;
        /// Cohesion [kPa]
        c ~ LogNormal(mean = 12.0, cov = 0.25);
        /// Friction angle [°]
        phi ~ Beta(mean = 30.0, sd = 2.5, lower = 15.0, upper = 45.0);
        /// Unit weight [kN/m³]
        gamma ~ Normal(mean = 18.0, cov = 0.05);
        /// Permanent load [kN/m]
        G ~ Normal(mean = 400.0, cov = 0.1);
        /// Variable load over 50 years [kN/m]
        Q ~ Gumbel(fractile = (0.98, 200.0), cov = 0.3).max_of(50);
        corr(c, phi) = -0.4;
        limit bearing = width*bearing(c, phi, gamma, width) - G - Q;
    }?;
    let sized = Inverse::new("width").target_beta(3.8).bounds(0.5, 6.0).run(&footing)?;
    println!("{sized}\n");
    let factors = PartialFactors::new().fractile("c", 0.05).fractile("phi", 0.05).characteristic("Q", 200.0);
    println!("{}", factors.run(&footing.with_param("width", sized.value())?)?);

    // The reference is from tests/data/examples.py.
    assert!((sized.value() - 1.613_44).abs() < 1e-4);
    Ok(())
}

#[test]
fn it_agrees_with_its_reference() -> Result<(), relia::Error> {
    main()
}
