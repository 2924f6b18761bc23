//! Is a proof load worth its risk? A heavier one says more if the girder stands, and is likelier to break it.

use relia::prelude::*;

fn main() -> Result<(), relia::Error> {
    let girder = problem! {
        param proof = 120.0;
        R ~ LogNormal(mean = 150.0, cov = 0.15);
        S ~ Gumbel(mean = 75.0, sd = 15.0);
        given R > proof;
        limit service = R - S;
    }?;
    // The test itself is a problem with no evidence.
    let test = Problem::new(girder.model().clone(), limit_state!(R - proof))?;
    let assessment = Assessment::new().run(&girder)?;
    println!("{assessment}\n");

    println!("proof load  breaks in the test  fails in service if it stands");
    for load in [80.0, 100.0, 120.0, 140.0] {
        let breaks = Form::new().run(&test.with_param("proof", load)?)?.pf();
        let fails = Assessment::new().run(&girder.with_param("proof", load)?)?.pf();
        println!("{load:>10}  {breaks:>18.2e}  {fails:>29.2e}");
    }

    let needed = Inverse::new("proof").target_beta(3.1).sorm(Sorm::new()).run(&girder)?;
    let risk = Form::new().run(&test.with_param("proof", needed.value())?)?.pf();
    println!(
        "\nBeta = 3.1 takes a proof load of {:.0}, which breaks {:.0} girders in 100.",
        needed.value(),
        100.0 * risk
    );

    // The reference is from tests/data/examples.py.
    assert!((assessment.pf() / 1.958e-3 - 1.0).abs() < 0.06);
    Ok(())
}

#[test]
fn it_agrees_with_its_reference() -> Result<(), relia::Error> {
    main()
}
