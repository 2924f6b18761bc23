//! FORM, SORM and the design studies, given evidence.

use super::cases::{Case, hard, linear_gaussian, proof_load, references, tail, weighted};
use crate::Outcome;
use relia::Error;
use relia::prelude::*;

#[test]
fn linear_gaussian_problems_are_exact() -> Outcome {
    for seed in 0..40 {
        let (problem, beta) = linear_gaussian(seed)?;
        let sorm = Sorm::new().run(&problem)?;
        near!(sorm.form().beta(), beta, 1e-6, "{seed}");
        near!(sorm.beta(), beta, 1e-6, "{seed}");
        near!(Form::new().local().run(&problem)?.beta(), beta, 1e-6, "{seed}");
        assert!(!sorm.has_doubts() && !sorm.form().has_doubts(), "{seed}: {sorm}");
    }
    Ok(())
}

fn measured(reading: f64) -> Result<Problem, Error> {
    problem! {
        param z = 1.0;
        param reading = reading;
        R ~ Normal(mean = 10.0, sd = 2.0);
        S ~ Normal(mean = 4.0, sd = 1.0);
        observe reading ~ Normal(mean = R, sd = 2.0);
        limit g = z*R - S;
    }
}

/// Given the reading, R has a variance of 2.
fn measured_beta(z: f64, reading: f64) -> f64 {
    (z * (5.0 + 0.5 * reading) - 4.0) / (2.0 * z * z + 1.0).sqrt()
}

#[test]
fn the_design_point_is_the_likeliest_failure_given_the_evidence() -> Outcome {
    let form = Form::new().run(&measured(12.0)?)?;
    near!(form.design_point()["R"], 11.0 - 7.0 * 2.0 / 3.0, 1e-6);
    near!(form.importance()["R"], 2.0 / 3.0, 1e-6);
    assert!(form.alpha()["R"] < 0.0 && form.alpha()["S"] > 0.0);
    assert!(form.to_string().contains("given the evidence"));

    let failing = Form::new().run(&measured(12.0)?.with_param("z", 0.2)?)?;
    near!(failing.beta(), measured_beta(0.2, 12.0), 1e-6);
    near!(0.2 * failing.design_point()["R"], failing.design_point()["S"], 1e-6);
    Ok(())
}

#[test]
fn linear_conditions_are_exact_too() -> Outcome {
    let problem = problem! {
        x: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0);
        given x[0] > -1.0 && x[0] < 1.5;
        limit g = 5.0 - x[0] - x[1];
    }?;
    let exact = weighted(|u| f64::from((-1.0..1.5).contains(&u)), |u| tail(5.0 - u));
    close!(Form::new().run(&problem)?.pf(), exact, 1e-3);
    Ok(())
}

#[test]
fn evidence_that_surely_holds_changes_nothing() -> Outcome {
    let problem = proof_load(1.0)?;
    let (given, prior) = (Sorm::new().run(&problem)?, Sorm::new().run(&problem.prior())?);
    close!(given.form().pf(), prior.form().pf(), 1e-6);
    close!(given.breitung().unwrap(), prior.breitung().unwrap(), 1e-6);
    close!(given.pf(), prior.pf(), 1e-6);
    assert!(given.warnings().is_empty() && Assessment::new().run(&problem)?.warnings().is_empty());
    Ok(())
}

#[test]
fn no_figure_is_far_off_without_a_doubt() -> Outcome {
    let mut clear = 0;
    for Case { name, problem, pf } in references().into_iter().chain(hard()) {
        match Sorm::new().run(&problem) {
            Ok(sorm) => {
                assert!(
                    sorm.form().has_doubts() || (sorm.form().pf() / pf).ln().abs() < 1.5_f64.ln(),
                    "{name}"
                );
                assert!(sorm.has_doubts() || (sorm.pf() / pf).ln().abs() < 1.3_f64.ln(), "{name}");
                clear += u32::from(!sorm.has_doubts());
            }
            Err(error) => assert!(error.to_string().contains("`Assessment`"), "{name}: {error}"),
        }
    }
    assert!(clear >= 10, "{clear}");
    Ok(())
}

#[test]
fn design_studies_work_on_the_updated_problem() -> Outcome {
    let problem = measured(12.0)?;
    let z = Inverse::new("z").target_beta(4.5).run(&problem)?.value();
    near!(measured_beta(z, 12.0), 4.5, 1e-5);
    let cheapest = Optimization::new(limit_state!(z)).vary("z", 0.5, 3.0).target_beta(4.5).run(&problem)?;
    near!(cheapest.cost(), z, 1e-4);
    for point in Sweep::new("reading", [6.0, 9.0, 14.0]).run(&problem)?.points() {
        near!(point.beta().unwrap(), measured_beta(1.0, point.value()), 1e-6);
        close!(
            point.pf_slope().unwrap(),
            crate::slope(|own| tail(measured_beta(1.0, own)), point.value(), 1e-3),
            1e-4
        );
    }
    near!(
        Inverse::new("proof").target_pf(1.95787e-3).sorm(Sorm::new()).run(&proof_load(100.0)?)?.value(),
        120.0,
        2e-3
    );
    Ok(())
}

#[test]
fn a_structure_that_needs_no_proof_load_is_out_of_reach() -> Outcome {
    assert!(matches!(
        Inverse::new("proof").target_beta(2.0).run(&proof_load(120.0)?),
        Err(Error::OutOfReach { .. })
    ));
    Ok(())
}

#[test]
fn a_limit_that_is_nan_where_the_evidence_leads_raises_a_doubt() -> Outcome {
    let problem = problem! {
        x: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0);
        observe -6.0 ~ Normal(mean = x[1], sd = 1.0);
        limit g = 3.0 - x[0] + 1e-3*(x[1] + 4.5).sqrt();
    }?;
    assert!(warns!(Form::new().run(&problem)?, Warning::UndefinedSamples { .. }));
    Ok(())
}
