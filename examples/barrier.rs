//! A storm barrier whose gate may stay open, with a dike behind it that ships sometimes strike.

use relia::prelude::*;

fn main() -> Result<(), relia::Error> {
    let rows = [(2.0, 1.0), (2.9, 1e-1), (3.6, 1e-2), (4.2, 1e-3), (4.7, 1e-4)];
    let barrier = problem! {
        /// The year's highest sea level [m]
        sea ~ { Distribution::from_exceedance(&rows, Tail::Exponential) };
        /// The gate stays open
        stuck ~ Bernoulli(p = 1e-3);
        /// Height lost to a ship [m]
        damage ~ LogNormal(mean = 0.6, cov = 0.4).present(0.002);
        /// Crest level [m]
        crest ~ Normal(mean = 3.9, sd = 0.15);
        let inside = if stuck == 1.0 { sea } else { 1.6 + 0.25*sea };
        limit overflow = crest - damage - inside;
    }?;
    println!("{}\n", Form::new().run(&barrier)?);
    let assessment = Assessment::new().run(&barrier)?;
    println!("{assessment}");

    // The reference is from tests/data/examples.py.
    assert!((assessment.pf() / 9.64e-6 - 1.0).abs() < 0.08);
    Ok(())
}

#[test]
fn it_agrees_with_its_reference() -> Result<(), relia::Error> {
    main()
}
