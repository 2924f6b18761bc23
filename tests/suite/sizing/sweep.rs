//! Sweeps.

use super::cases::{self, any_of, tail};
use super::{beta_of_ten, index, ten_loads};
use crate::{Outcome, slope};
use relia::prelude::*;

#[test]
fn a_sampled_curve_is_smooth_and_costs_few_assessments() -> Outcome {
    let problem = cases::AT_AN_INSTANT[1].case(0)?;
    let values: Vec<f64> = (0..=60).map(|k| 1e-3 * (3.6 + 0.01 * f64::from(k))).collect();
    let sweep = Sweep::new("z", values).assessment(Assessment::new()).run(&problem.problem)?;
    let errors: Vec<f64> =
        sweep.points().iter().map(|point| point.beta().unwrap() - problem.beta(point.value())).collect();
    // Assessments that shared nothing would differ by 0.005 from one point to the next.
    assert!(
        errors.iter().all(|error| error.abs() < 0.015)
            && errors.windows(2).all(|pair| (pair[0] - pair[1]).abs() < 0.002),
        "{errors:?}"
    );
    for point in sweep.points() {
        let pf = |z: f64| tail(problem.beta(z));
        let (low, high) = point.confidence_interval(0.9999).unwrap();
        assert!((low..high).contains(&pf(point.value())), "{sweep}");
        close!(point.pf_slope().unwrap(), slope(pf, point.value(), 1e-6), 0.1);
    }
    assert!(sweep.points().iter().filter(|point| point.form().is_some()).count() <= 3 && !sweep.has_doubts());
    assert!(sweep.to_csv().starts_with("z,beta,pf,pf_slope,note,pf_low,pf_high\n"));
    Ok(())
}

#[test]
fn a_sampled_sweep_keeps_its_order_and_sees_a_resonance_between_its_ends() -> Outcome {
    let problem = problem! {
        param z = 0.0;
        u: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0);
        limit steady = 5.0 - u[0];
        limit resonant = 4.5 + 10.0*(z - 0.3).abs() - u[1];
        system = series(steady, resonant);
    }?;
    let sweep =
        Sweep::new("z", [1.0, 0.3, -1.0, 0.6, 0.3, 0.0]).assessment(Assessment::new()).run(&problem)?;
    assert_eq!(
        sweep.points().iter().map(|point| point.value()).collect::<Vec<_>>(),
        [1.0, 0.3, -1.0, 0.6, 0.3, 0.0]
    );
    for point in sweep.points() {
        let exact = index(any_of([tail(5.0), tail(4.5 + 10.0 * (point.value() - 0.3).abs())]));
        assert!((point.beta().unwrap() - exact).abs() < 0.015, "{sweep}");
    }
    Ok(())
}

#[test]
fn a_sweep_takes_a_union_evidence_and_a_lifetime() -> Outcome {
    for point in Sweep::new("z", [3.0, 4.0]).system_form(SystemForm::new()).run(&ten_loads()?)?.points() {
        near!(point.beta().unwrap(), beta_of_ten(point.value()), 1e-4);
        close!(point.pf_slope().unwrap(), slope(|z| tail(beta_of_ten(z)), point.value(), 1e-4), 0.01);
        assert_eq!(point.confidence_interval(0.95), None);
    }
    for case in [cases::WITH_EVIDENCE[2].case(1)?, cases::OVER_A_LIFETIME[1].case(1)?] {
        for point in Sweep::new("z", [5.0, 5.2, 5.4]).run(&case.problem)?.points() {
            assert!((point.beta().unwrap() - case.beta(point.value())).abs() < 0.02, "{point:?}");
        }
    }
    Ok(())
}
