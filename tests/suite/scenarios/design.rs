//! The design studies on a problem with scenarios.

use super::tail;
use crate::{Outcome, slope};
use relia::prelude::*;

fn gate() -> Result<Problem, relia::Error> {
    problem! {
        param crest = 5.0;
        param p = 1e-3;
        param surge = 3.0;
        A ~ Normal(mean = surge, sd = 1.0).present(p);
        h ~ Normal(mean = 0.0, sd = 1.0);
        limit g = crest - h - A;
    }
}

fn exact(crest: f64, p: f64, surge: f64) -> f64 {
    (1.0 - p) * tail(crest) + p * tail((crest - surge) / 2.0_f64.sqrt())
}

#[test]
fn sizing_and_sweeps_work_on_the_sum() -> Outcome {
    let sized = Inverse::new("crest").target_pf(1e-6).run(&gate()?)?;
    close!(exact(sized.value(), 1e-3, 3.0), 1e-6, 1e-6);
    let allowed = Inverse::new("p").target_pf(1e-5).bounds(0.0, 1.0).sorm(Sorm::new()).run(&gate()?)?;
    close!(exact(5.0, allowed.value(), 3.0), 1e-5, 1e-6);
    let sweep = Sweep::new("p", [1e-4, 1e-2]).run(&gate()?)?;
    for point in sweep.points() {
        close!(point.pf().unwrap(), exact(5.0, point.value(), 3.0), 1e-7);
        close!(point.pf_slope().unwrap(), slope(|p| exact(5.0, p, 3.0), point.value(), 1e-5), 1e-4);
    }
    let cheapest =
        Optimization::new(limit_state!(crest)).vary("crest", 3.0, 12.0).target_pf(1e-6).run(&gate()?)?;
    close!(exact(cheapest.params()["crest"], 1e-3, 3.0), 1e-6, 1e-3);
    Ok(())
}

#[test]
fn what_needs_one_design_point_works_within_a_scenario() -> Outcome {
    let problem = gate()?;
    refused!(PartialFactors::new().run(&problem), "PartialFactors", "in_scenario");
    let form = Form::new().run(&problem)?;
    assert_eq!(form.scenarios()[0].name(), "A present");
    let within = problem.in_scenario(&form.scenarios()[0])?;
    let sensitivity = Sensitivity::new().run(&within)?;
    close!(sensitivity.of_beta("surge").unwrap(), -0.5_f64.sqrt(), 1e-7);
    close!(sensitivity.of_beta("A.mean").unwrap(), -0.5_f64.sqrt(), 1e-7);
    close!(Form::new().run(&within.with_param("surge", 1.0)?)?.beta(), 4.0 / 2.0_f64.sqrt(), 1e-9);
    Ok(())
}

#[test]
fn the_slope_in_a_probability_near_one_is_right() -> Outcome {
    let problem = problem! {
        param p = 0.99;
        R ~ Normal(mean = 10.0, sd = 1.0);
        works ~ Bernoulli(p = p);
        limit g = R - 5.0 - 6.0*(1.0 - works);
    }?;
    for point in Sweep::new("p", [0.99, 0.999, 0.99999]).run(&problem)?.points() {
        close!(point.pf_slope().unwrap(), tail(5.0) - tail(-1.0), 1e-3);
    }
    Ok(())
}
