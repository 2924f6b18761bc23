//! A steel cantilever with three ways to fail, in kips and inches. The point load is taken as normal, then as Gumbel.

use relia::prelude::*;

fn cantilever(point_load: Distribution, failures_needed: usize) -> Result<Problem, relia::Error> {
    let (span, stiffness) = (72.0_f64, 29_000.0 * 91.0); // in; EI in kip·in²
    problem! {
        /// Load at the tip [kip]
        P ~ { point_load };
        /// Load along the span [kip/in]
        W ~ Normal(mean = 1.0/12.0, cov = 0.2);
        limit bending = 720.0 - P*span - W*span*span/2.0;
        limit shear = 14.256 - P - W*span;
        limit deflection = span/165.0 - W*span.powi(4)/(8.0*stiffness) - P*span.powi(3)/(3.0*stiffness);
        system = k_of_n(failures_needed, bending, shear, deflection);
    }
}

fn main() -> Result<(), relia::Error> {
    let sampler = MonteCarlo::new().samples(20_000_000);
    // Each load has the true pf of any limit and of all three, from tests/data/examples.py. With a normal load the limits are
    // planes, so `SystemForm` is exact. With the other they are curved, and it may be off by a fifth before it raises a doubt.
    for (load, references, tolerance) in [
        (Normal::new(5.0, 0.75)?, [0.020_604_6, 0.005_696_53], 1e-4),
        (Gumbel::from_mean_sd(5.0, 0.75)?, [0.032_186_1, 0.010_370_7], 0.2),
    ] {
        let (any, all) = (cantilever(load.clone(), 1)?, cantilever(load.clone(), 3)?);
        println!("P ~ {load}\n\n{}\n", SystemForm::new().run(&any)?);
        println!("Any fails, sampled:                   {:.5}", sampler.run(&any)?.pf());
        println!(
            "All fail, at their own design points: {:.8}",
            SystemForm::new().own_design_points().run(&all)?.pf()
        );
        println!("All fail, at the joint design point:  {:.8}", SystemForm::new().run(&all)?.pf());
        println!("All fail, sampled:                    {:.5}\n", sampler.run(&all)?.pf());
        for (system, reference) in [any, all].iter().zip(references) {
            assert!((SystemForm::new().run(system)?.pf() / reference - 1.0).abs() < tolerance);
            assert!((sampler.run(system)?.pf() / reference - 1.0).abs() < 0.015);
        }
    }
    Ok(())
}

#[test]
fn it_agrees_with_its_reference() -> Result<(), relia::Error> {
    main()
}
