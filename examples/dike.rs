//! The length effect: a dike fails where it is weakest, so a long one fails more often than one cross-section. Lengths are in m.

use relia::prelude::*;

/// A tenth of the shorter correlation length, so that no weak spot lies between two sections.
const SPACING: f64 = 10.0;

fn dike(length: f64) -> Result<Problem, relia::Error> {
    let count = (length / SPACING) as usize + 1;
    let sections: Vec<f64> = (0..count).map(|i| SPACING * i as f64).collect();
    problem! {
        // Two properties of the subsoil, each with a part that is common to the whole dike.
        a: [f64; count] ~ Normal(mean = 0.0, sd = 1.0);
        b: [f64; count] ~ Normal(mean = -1.0, sd = 1.0);
        corr(a) = SquaredExponential(length = 100.0, floor = 0.45, at = &sections);
        corr(b) = SquaredExponential(length = 200.0, floor = 0.55, at = &sections);
        limit piping = (0..count).map(|i| 1.9 - a[i] - b[i]).fold(f64::INFINITY, f64::min);
    }
}

fn main() -> Result<(), relia::Error> {
    println!("{}\n", dike(1000.0)?);
    let section = Form::new().run(&dike(0.0)?)?.pf();
    println!("length      pf  over that of one section");
    for length in [0.0, 100.0, 300.0, 1000.0, 3000.0] {
        let pf = Assessment::new().run(&dike(length)?)?.pf();
        println!("{length:>6}  {pf:.4}  {:.1}", pf / section);
    }

    // One section has β = 2.9/√2. The pf of 1,000 m is from plain sampling with the whole covariance matrix.
    assert!((section / 0.020_15 - 1.0).abs() < 1e-3);
    assert!((Assessment::new().run(&dike(1000.0)?)?.pf() / 0.131 - 1.0).abs() < 0.06);
    Ok(())
}

#[test]
fn it_agrees_with_its_reference() -> Result<(), relia::Error> {
    main()
}
