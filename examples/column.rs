//! The least section b × h of a short column under axial load and bending, for β ≥ 2.5.

use relia::prelude::*;

fn main() -> Result<(), relia::Error> {
    let column = problem! {
        /// Width [cm]
        param b = 10.0;
        /// Depth [cm]
        param h = 20.0;
        /// Axial load [kN]
        P ~ Normal(mean = 500.0, sd = 100.0);
        /// Moment [kN·cm]
        M ~ Normal(mean = 2000.0, sd = 400.0);
        /// Yield stress [kN/cm²]
        Y ~ LogNormal(mean = 5.0, sd = 0.5);
        corr(P, M) = 0.5;
        limit yielding = 1.0 - 4.0*M/(b*h*h*Y) - (P/(b*h*Y)).powi(2);
    }?;
    let study = Optimization::new(limit_state!(b * h)).vary("b", 5.0, 15.0).vary("h", 15.0, 25.0);
    let least = study.target_beta(2.5).run(&column)?;
    println!("{least}");

    // The reference is from tests/data/examples.py.
    assert!((least.cost() - 216.712).abs() < 1e-3);
    Ok(())
}

#[test]
fn it_agrees_with_its_reference() -> Result<(), relia::Error> {
    main()
}
