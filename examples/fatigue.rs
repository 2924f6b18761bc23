//! A welded detail offshore, by Miner's sum with Weibull stress ranges: reliability over its years in service.

use relia::prelude::*;

fn main() -> Result<(), relia::Error> {
    let cycles_a_year = 5e6;
    // With an S–N slope of 3 and a Weibull shape of 1, the mean cube of the stress range is 3!·scale³.
    let weld = problem! {
        param years = 20.0;
        /// S–N intercept, for stress in MPa
        log_k ~ Normal(mean = 12.56, sd = 0.2);
        /// Scale of the stress ranges [MPa]
        scale ~ LogNormal(mean = 7.0, cov = 0.2);
        /// Miner's sum at failure
        capacity ~ LogNormal(mean = 1.0, cov = 0.3);
        limit cracking = capacity - years*cycles_a_year*6.0*scale.powi(3)/powf(10.0, log_k);
    }?;
    println!("{}\n", Sweep::new("years", [1.0, 5.0, 10.0, 20.0, 30.0, 50.0]).run(&weld)?);
    let years = Inverse::new("years").target_pf(1e-3).run(&weld)?.value();
    println!("First inspection after {years:.1} years");

    // The reference is from tests/data/examples.py.
    assert!((years - 29.605_86).abs() < 1e-4);
    Ok(())
}

#[test]
fn it_agrees_with_its_reference() -> Result<(), relia::Error> {
    main()
}
