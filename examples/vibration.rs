//! A machine on springs must keep its natural frequency clear of the forcing. With bounded variables, plain
//! HL-RF never converges; the default search does.

use relia::prelude::*;

fn main() -> Result<(), relia::Error> {
    let machine = problem! {
        /// Stiffness of each of four springs [kN/m]
        k ~ Uniform(lower = 180.0, upper = 220.0);
        /// Mass [t]
        m ~ Uniform(lower = 30.0, upper = 70.0);
        /// Natural frequency less the forcing [rad/s]
        limit resonance = 2.0*sqrt(k/m) - 3.3;
    }?;
    if let Err(error) = Form::new().algorithm(Algorithm::HlRf).run(&machine) {
        println!("Plain HL-RF: {error}\n");
    }
    println!("{:#}\n", Form::new().run(&machine)?);
    let assessment = Assessment::new().run(&machine)?;
    println!("{assessment}");

    // The reference is from tests/data/examples.py.
    assert!((assessment.pf() / 1.2836e-2 - 1.0).abs() < 0.06);
    Ok(())
}

#[test]
fn it_agrees_with_its_reference() -> Result<(), relia::Error> {
    main()
}
