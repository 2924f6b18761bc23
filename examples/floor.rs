//! An office floor carries its own weight, the furniture of each tenant, and a crowd now and then. Units are kN/m² and years.

use relia::prelude::*;

fn main() -> Result<(), relia::Error> {
    let floor = problem! {
        time t = 0.0..=50.0;
        R ~ LogNormal(mean = 12.0, cov = 0.12);
        dead ~ Normal(mean = 4.0, cov = 0.08);
        // A new tenant comes every five years on average, and a crowd stays for a day, three times a year.
        sustained ~ Gamma(mean = 0.5, sd = 0.4).renewed_at_rate(0.2);
        transient ~ Exponential(mean = 0.35).pulses(rate = 3.0, duration = 1.0/365.0);
        limit bending = R - dead - sustained - transient;
    }?;
    let life = Lifetime::new().run(&floor)?;
    println!("{life}\n");

    // The usual short cut lets the greatest of each load act together: here of 11 tenants, and of 150 crowds.
    let both_at_once = problem! {
        R ~ LogNormal(mean = 12.0, cov = 0.12);
        dead ~ Normal(mean = 4.0, cov = 0.08);
        sustained ~ Gamma(mean = 0.5, sd = 0.4).max_of(11);
        transient ~ Exponential(mean = 0.35).max_of(150);
        limit bending = R - dead - sustained - transient;
    }?;
    println!("beta over 50 years            {:.2}", life.beta());
    println!("with both maxima at once      {:.2}", Assessment::new().run(&both_at_once)?.beta());
    println!("at an arbitrary instant       {:.2}", Assessment::new().run(&floor.at(25.0)?)?.beta());

    // The reference is from tests/data/examples.py.
    assert!((life.pf() / 1.496e-4 - 1.0).abs() < 0.06);
    Ok(())
}

#[test]
fn it_agrees_with_its_reference() -> Result<(), relia::Error> {
    main()
}
