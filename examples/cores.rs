//! From a laboratory's file of core strengths to β: a pier of an existing bridge, in compression.

use relia::prelude::*;

fn pier(strength: Distribution) -> Result<Problem, relia::Error> {
    problem! {
        /// Strength of the concrete [MPa]
        fc ~ { strength };
        model ~ LogNormal(mean = 1.0, cov = 0.08);
        /// Dead load [MN]
        dead ~ Normal(mean = 5.2, cov = 0.06);
        /// Traffic load [MN]
        traffic ~ Gumbel(mean = 2.4, cov = 0.15);
        /// Resistance of 0.55 m² less the loads [MN]
        limit crushing = model*0.85*fc*0.55 - dead - traffic;
    }
}

fn main() -> Result<(), relia::Error> {
    let cores =
        DataFile::new(concat!(env!("CARGO_MANIFEST_DIR"), "/examples/cores.csv")).column("strength")?;
    let fit = Fit::new("LogNormal").run(&cores)?;
    println!("{fit}\n");
    println!(
        "By Annex D: characteristic {:.1} MPa, design {:.1} MPa\n",
        fit.characteristic_value(),
        fit.design_value()
    );

    // Other piers of this bridge scattered by 10 %, on 20 degrees of freedom. They say nothing of this one's mean.
    let informed = Fit::new("LogNormal").earlier_tests(0.0, 0.0, 0.1, 20.0).run(&cores)?;
    for (basis, strength) in [
        ("the best fit, as if it were the truth", fit.distribution()),
        ("six cores", fit.predictive()),
        ("six cores and the other piers", informed.predictive()),
    ] {
        let assessment = Assessment::new().run(&pier(strength)?)?;
        println!("beta = {:.2} from {basis}", assessment.beta());
        assessment.warnings().iter().for_each(|warning| println!("  {warning}"));
    }

    // The reference is from tests/data/examples.py.
    assert!((Assessment::new().run(&pier(fit.predictive())?)?.beta() - 3.297).abs() < 0.02);
    Ok(())
}

#[test]
fn it_agrees_with_its_reference() -> Result<(), relia::Error> {
    main()
}
