//! One limit on a rotation, written three ways. The mean-value index changes with the writing; FORM's does not.

use relia::prelude::*;

fn main() -> Result<(), relia::Error> {
    let joint = problem! {
        /// Moment [kNm]
        P ~ Normal(mean = 10.0, sd = 1.0);
        /// Stiffness of each of two springs [kNm/rad]
        k ~ Normal(mean = 150.0, sd = 20.0);
        limit rotation = 0.05 - P/(2.0*k);
        limit moment = 2.0*k*0.05 - P;
        limit logarithm = ln(2.0*k*0.05/P);
        system = series(rotation, moment, logarithm);
    }?;
    println!("{:<10} {:>7} {:>7}", "limit", "FOSM", "FORM");
    for name in joint.limit_names() {
        let one = joint.limit(name)?;
        let beta = Form::new().run(&one)?.beta();
        println!("{name:<10} {:>7.4} {beta:>7.4}", Fosm::new().run(&one)?.beta());
        // The second form is linear in normal variables, so β is its mean of 5 over its sd of √5.
        assert!((beta - 5.0_f64.sqrt()).abs() < 1e-9);
    }
    Ok(())
}

#[test]
fn it_agrees_with_its_reference() -> Result<(), relia::Error> {
    main()
}
