//! A simply supported beam with a load at midspan.

use relia::prelude::*;

fn main() -> Result<(), relia::Error> {
    let beam = problem! {
        /// Load at midspan [kN]
        P ~ Normal(mean = 10.0, sd = 2.0);
        /// Span [m]
        L ~ Normal(mean = 8.0, sd = 0.1);
        /// Plastic modulus [m³]
        W ~ Normal(mean = 100e-6, sd = 2e-5);
        /// Yield stress [kN/m²]
        T ~ Normal(mean = 600e3, sd = 1e5);
        /// Bending resistance less the moment [kNm]
        limit bending = W*T - P*L/4.0;
    }?;
    let sorm = Sorm::new().run(&beam)?;
    println!("{sorm}\n");
    let sampled = MonteCarlo::new().samples(10_000_000).run(&beam)?;
    println!("{sampled}");

    // The references are from tests/data/problems.json.
    assert!((sorm.form().beta() - 2.944_184).abs() < 1e-6);
    assert!((sampled.pf() / 2.165e-3 - 1.0).abs() < 0.03);
    Ok(())
}

#[test]
fn it_agrees_with_its_reference() -> Result<(), relia::Error> {
    main()
}
