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
