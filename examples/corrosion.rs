//! A steel beam corrodes for 20 years, under a load that changes from month to month.
//!
//! The problem is that of Andrieu-Renaud, Sudret and Lemaire (2004), who bound its pf by the outcrossing rate.

use relia::prelude::*;

fn main() -> Result<(), relia::Error> {
    let (span, unit_weight, corrosion) = (5.0, 78.5e3, 5e-5);
    let beam = problem! {
        /// Age [years]
        time t = 0.0..=20.0;
        /// Yield stress [Pa]
        fy ~ LogNormal(mean = 240e6, cov = 0.1);
        /// Width when new [m]
        b ~ LogNormal(mean = 0.2, cov = 0.05);
        /// Depth when new [m]
        h ~ LogNormal(mean = 0.04, cov = 0.1);
        /// Load at midspan [N]
        F ~ Normal(mean = 3500.0, sd = 700.0).process(SquaredExponential(length = 1.0/12.0));

        let lost = 2.0*corrosion*t;
        let resistance = (b - lost)*(h - lost).powi(2)*fy/4.0;
        limit bending = resistance - F*span/4.0 - unit_weight*b*h*span*span/8.0;
    }?;
    let life = Lifetime::new().run(&beam)?;
    println!("{life}\n");
    if let Some(years) = life.service_life(3.3) {
        println!("beta falls below 3.3 after {years:.1} years");
    }
    println!("pf at the last instant alone   {:.2e}", Sorm::new().run(&beam.at(20.0)?)?.pf());

    // Simpson's rule. A weak beam would fail again and again, and the rate counts every time.
    let mut bound = life.pf_until(0.0);
    for (t, years) in [(0.0, 20.0 / 6.0), (10.0, 80.0 / 6.0), (20.0, 20.0 / 6.0)] {
        bound += years * life.outcrossing_rate(t)?.rate();
    }
    println!("bound by the outcrossing rate  {bound:.2e}, or {:.1} times pf", bound / life.pf());

    // The reference is from the sampled paths of tests/data/corroding_beam.py.
    assert!((life.pf() / 1.133e-3 - 1.0).abs() < 0.06);
    Ok(())
}

#[test]
fn it_agrees_with_its_reference() -> Result<(), relia::Error> {
    main()
}
