//! Sizing.

use super::cases::{self, Kind, any_of, tail};
use super::{beta_of_ten, index, ten_loads};
use crate::Outcome;
use relia::Error;
use relia::prelude::*;

/// Each size has a true β within 0.03 of its target, and its wide interval holds the true size.
fn check(kinds: &[Kind], seeds: std::ops::Range<u64>) -> Outcome {
    for (kind, seed) in kinds.iter().flat_map(|kind| seeds.clone().map(move |seed| (kind, seed))) {
        let case = kind.case(seed)?;
        let sized = Inverse::new("z")
            .target_beta(case.target)
            .assessment(Assessment::new().seed(seed))
            .run(&case.problem)?;
        let context = format!("in {} {seed}\n{sized}", kind.name);
        assert!((case.beta(sized.value()) - case.target).abs() < 0.03 && !sized.has_doubts(), "{context}");
        let (low, high) = sized.value_interval(0.9999).unwrap();
        assert!((case.beta(low) - case.target) * (case.beta(high) - case.target) < 0.0, "{context}");
    }
    Ok(())
}

#[test]
fn a_size_on_an_assessed_pf_meets_its_target() -> Outcome {
    check(cases::AT_AN_INSTANT, 0..2)
}

#[test]
fn a_size_with_evidence_meets_its_target() -> Outcome {
    check(cases::WITH_EVIDENCE, 0..1)
}

#[test]
fn a_size_over_a_lifetime_meets_its_target() -> Outcome {
    check(cases::OVER_A_LIFETIME, 0..1)
}

#[test]
fn form_names_the_setter_that_counts_rival_design_points() -> Outcome {
    let (problem, inverse) = (ten_loads()?, Inverse::new("z").target_beta(3.8));
    let nearest = inverse.run(&problem)?;
    near!(nearest.value(), 3.8, 1e-8);
    assert!(
        warns!(nearest, Warning::BetterMethod { setter: ".system_form(SystemForm::new())", .. }),
        "{nearest}"
    );
    assert!(
        nearest.to_string().contains(".assessment(Assessment::new())")
            && nearest.value_interval(0.95).is_none()
    );

    let union = inverse.system_form(SystemForm::new()).run(&problem)?;
    near!(beta_of_ten(union.value()), 3.8, 1e-4);
    assert!(!union.has_doubts() && union.system().is_some(), "{union}");

    let curved = problem! { param z = 3.0; x: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0); limit g = z - x[0] + 2.0*x[1]*x[1]; }?;
    let sized = Inverse::new("z").target_beta(3.0).run(&curved)?;
    assert!(warns!(sized, Warning::BetterMethod { setter: ".assessment(Assessment::new())", .. }), "{sized}");
    Ok(())
}

#[test]
fn a_system_is_sized_as_a_whole_even_if_a_limit_cannot_fail() -> Outcome {
    let problem = problem! {
        param z = 0.5;
        u: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0);
        w ~ Uniform(lower = 0.0, upper = 1.0);
        limit first = z - u[0];
        limit second = z - u[1];
        limit bounded = z - w;
        system = series(first, second, bounded);
    }?;
    let sized = Inverse::new("z").target_beta(3.8).run(&problem)?;
    near!(index(any_of([tail(sized.value()); 2])), 3.8, 1e-4);
    near!(sized.form().beta(), sized.value(), 1e-8);
    refused!(Inverse::new("z").target_beta(3.8).bounds(0.0, 3.0).run(&problem), "out of reach", "series(");
    Ok(())
}

#[test]
fn every_study_takes_a_system_with_a_discrete_variable() -> Outcome {
    let problem = problem! {
        param z = 3.0;
        stuck ~ Bernoulli(p = 0.01);
        u: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0);
        limit first = z - u[0] - 1.5*stuck;
        limit second = z - u[1];
        system = series(first, second);
    }?;
    let beta = |z: f64| index(any_of([0.99 * tail(z) + 0.01 * tail(z - 1.5), tail(z)]));
    let inverse = Inverse::new("z").target_beta(3.8);
    near!(beta(inverse.run(&problem)?.value()), 3.8, 1e-4);
    near!(beta(inverse.assessment(Assessment::new()).run(&problem)?.value()), 3.8, 0.005);
    near!(Sensitivity::new().run(&problem)?.of_beta("z").unwrap(), crate::slope(beta, 3.0, 1e-3), 1e-3);
    near!(Sweep::new("z", [4.0]).run(&problem)?.points()[0].beta().unwrap(), beta(4.0), 1e-4);
    let cheapest = Optimization::new(limit_state!(z * 1.0)).vary("z", 1.0, 9.0).system_target_beta(3.8);
    near!(beta(cheapest.run(&problem)?.params()["z"]), 3.8, 1e-4);
    Ok(())
}

#[test]
fn a_start_that_is_nearly_sure_to_fail_is_not_taken_for_the_size() -> Outcome {
    let inverse = Inverse::new("z").target_beta(3.8).system_form(SystemForm::new());
    for start in [-1.0, -3.0] {
        near!(beta_of_ten(inverse.run(&ten_loads()?.with_param("z", start)?)?.value()), 3.8, 1e-4);
    }
    Ok(())
}

#[test]
fn a_whole_number_of_parts_jumps_past_the_target() -> Outcome {
    let bolts = problem! { param n = 5.5; S ~ Normal(mean = 0.0, sd = 1.0); limit g = 0.35*n.floor() - S; }?;
    let inverse = Inverse::new("n").target_beta(3.7);
    for inverse in [inverse.clone(), inverse.assessment(Assessment::new())] {
        let Err(Error::OutOfReach { jump: Some((n, beta)), .. }) = inverse.run(&bolts) else {
            panic!("no jump")
        };
        assert!((11.0..11.01).contains(&n) && (beta - 3.85).abs() < 0.02, "{n} {beta}");
    }
    refused!(Inverse::new("S.mean").target_beta(3.7).run(&bolts), "`param`", "distribution of `S`");
    Ok(())
}

#[test]
fn sizing_costs_a_few_assessments_and_repeats_on_any_threads() -> Outcome {
    let (problem, inverse) = (ten_loads()?, Inverse::new("z").target_beta(3.8));
    let sized = inverse.clone().assessment(Assessment::new()).run(&problem)?;
    let alone = Assessment::new().run(&problem.with_param("z", sized.value())?)?;
    assert_eq!(sized.assessment().unwrap().pf(), alone.pf());
    assert!(
        sized.evaluations() < 5 * alone.evaluations(),
        "{} and {}",
        sized.evaluations(),
        alone.evaluations()
    );
    assert_eq!(inverse.assessment(Assessment::new().threads(1)).run(&problem)?.value(), sized.value());
    Ok(())
}

#[test]
fn an_external_model_is_sized_by_sampling_or_by_its_surrogate() -> Outcome {
    let response = |x: &[f64]| Ok::<_, String>([(x[0] + x[1]) / x[2]]);
    for assessment in [Assessment::new(), Assessment::new().max_evaluations(200)] {
        let model = BlackBox::with_outputs(["a", "b", "z"], ["stress"], response);
        let problem = problem! {
            param z = 3.0;
            a ~ Normal(mean = 1.0, sd = 0.6);
            b ~ Normal(mean = 1.0, sd = 0.8);
            external stress = model(a, b, z);
            limit g = 1.0 - stress;
        }?;
        let sized = Inverse::new("z").target_beta(3.5).assessment(assessment.clone()).run(&problem)?;
        assert!((sized.value() - 5.5).abs() < 0.03 && !sized.has_doubts(), "{sized}");
        let alone = assessment.seed(1).run(&problem.with_param("z", 5.4)?)?;
        assert!(sized.evaluations() < 8 * alone.evaluations(), "{sized}\n{alone}");
        let short = Inverse::new("z")
            .target_beta(3.0)
            .assessment(Assessment::new())
            .max_evaluations(50)
            .run(&problem);
        assert!(matches!(short, Err(Error::OverBudget { .. })), "{short:?}");
    }
    Ok(())
}

#[test]
fn a_method_that_would_leave_part_of_the_problem_out_is_refused() -> Outcome {
    let inverse = Inverse::new("z").target_beta(3.0);
    let measured_system = cases::WITH_EVIDENCE[2].case(0)?.problem;
    refused!(
        inverse.clone().system_form(SystemForm::new()).run(&measured_system),
        "evidence",
        ".assessment("
    );
    let timed = cases::OVER_A_LIFETIME[0].case(0)?.problem;
    refused!(inverse.clone().form(Form::new()).run(&timed), "`time`", ".lifetime(");
    refused!(Inverse::new("t").target_beta(3.0).run(&timed), "service_life");
    refused!(inverse.clone().lifetime(Lifetime::new()).run(&ten_loads()?), "missing `time`");
    refused!(inverse.clone().assessment(Assessment::new().target_cov(-1.0)).run(&ten_loads()?), "target_cov");
    refused!(
        inverse.bounds(0.0, 2.0).assessment(Assessment::new()).run(&ten_loads()?),
        "out of reach",
        "z = 2"
    );
    Ok(())
}
