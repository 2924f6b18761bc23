//! How wide must a dike's berm be? It holds back three modes of failure, which one flood drives.

use relia::prelude::*;

fn main() -> Result<(), relia::Error> {
    let dike = problem! {
        /// Width of the berm [m]
        param berm = 10.0;
        /// The year's highest water, above the polder [m]
        head ~ Gumbel(mean = 3.0, sd = 0.35);
        /// Seepage path under the dike itself [m]
        base ~ Normal(mean = 50.0, sd = 3.0);
        /// Bligh's factor of the sand
        creep ~ LogNormal(mean = 12.0, cov = 0.12);
        /// The clay's weight, as a head of water [m]
        cover ~ LogNormal(mean = 4.2, cov = 0.12);
        /// Length over which the head under the clay decays [m]
        leakage ~ LogNormal(mean = 60.0, cov = 0.3);
        /// tan φ in the inner slope
        friction ~ LogNormal(mean = 0.58, cov = 0.1);
        limit piping = base + berm - creep*head;
        limit uplift = cover - head*exp(-berm/leakage);
        limit sliding = friction*(8.0 + 0.15*berm) - 1.2*head;
        system = series(piping, uplift, sliding);
    }?;

    let sizing = Inverse::new("berm").target_beta(3.8).bounds(0.0, 60.0);
    for mode in dike.limit_names() {
        println!("Against {mode} alone: {:.1}", sizing.run(&dike.limit(mode)?)?.value());
    }
    println!("\n{}\n", sizing.run(&dike)?);
    let sized = sizing.assessment(Assessment::new()).run(&dike)?;
    println!("{sized}\n");

    let dike = dike.with_param("berm", sized.value())?;
    println!("{}\n", Sensitivity::new().assessment(Assessment::new()).run(&dike)?);
    println!("{}\n", GlobalSensitivity::new().of_failure().run(&dike)?);

    // In millions for a km of dike: each m of berm costs 0.05, and the floods of all the years to come would cost 4,000.
    let economic = Optimization::new(limit_state!(0.05 * berm)).vary("berm", 0.0, 60.0).failure_cost(4000.0);
    println!("{}", economic.assessment(Assessment::new()).run(&dike)?);

    // The reference is from tests/data/examples.py.
    assert!((sized.value() - 32.6).abs() < 0.5);
    Ok(())
}

#[test]
fn it_agrees_with_its_reference() -> Result<(), relia::Error> {
    main()
}
