//! Wave period given wave height: does a sea state set a floating platform heaving?

use relia::prelude::*;

fn main() -> Result<(), relia::Error> {
    let platform = problem! {
        /// Significant wave height [m]
        H ~ Weibull(shape = 1.5, scale = 2.8, shift = 0.9);
        /// Wave period [s]
        T ~ LogNormal(mu = 0.1 + 1.49*H.powf(0.19), sigma = 0.04 + 0.175*exp(-0.224*H));
        let ratio = 20.0/T; // the natural period is 20 s
        let heave = H/hypot(1.0 - ratio*ratio, 0.4*ratio);
        /// Air gap that is left [m]
        limit air_gap = 12.0 - heave;
    }?;
    let assessment = Assessment::new().run(&platform)?;
    println!("{platform}\n\n{assessment}");

    // The sea states that come once in 100 years, if each lasts 3 hours, and the least air gap among them.
    println!("\n{}", Contour::new(["H", "T"]).return_period(100.0, 3.0 / (365.25 * 24.0)).run(&platform)?);

    // The reference is from tests/data/examples.py.
    assert!((assessment.pf() / 1.069e-5 - 1.0).abs() < 0.06);
    Ok(())
}

#[test]
fn it_agrees_with_its_reference() -> Result<(), relia::Error> {
    main()
}
