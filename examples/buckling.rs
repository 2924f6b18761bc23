//! A rigid bar held upright by a spring buckles when its load reaches k·L. How much does correlation matter?

use relia::prelude::*;

fn main() -> Result<(), relia::Error> {
    let bar = problem! {
        param rho = 0.6;
        /// Spring stiffness [kN/m]
        k ~ Normal(mean = 150.0, sd = 20.0);
        /// Length [m]
        L ~ Normal(mean = 1.0, sd = 0.1);
        corr(k, L) = rho;
        /// Buckling load less the 90 kN that act [kN]
        limit buckling = k*L - 90.0;
    }?;
    let sensitivity = Sensitivity::new().run(&bar)?;
    println!("{sensitivity}\n");
    let response = Response::new().run(&bar)?;
    println!("{response}\n");
    print!("{}", Sweep::new("rho", [-0.9, -0.5, 0.0, 0.5, 0.9]).run(&bar)?.to_csv());

    // The references are from tests/data/problems.json.
    assert!((sensitivity.beta() - 2.144_078).abs() < 1e-6);
    assert!((response.cdf(0.0) / 1.666e-2 - 1.0).abs() < 0.08);
    Ok(())
}

#[test]
fn it_agrees_with_its_reference() -> Result<(), relia::Error> {
    main()
}
