//! `Assessment`.

use crate::catalogue::{bundle_of_ten, equicorrelated, hard, phi, problem, references};
use crate::{Outcome, standard};
use relia::prelude::*;

#[test]
fn every_reference_problem_is_within_eight_per_cent() -> Outcome {
    for reference in references() {
        for seed in 1..3 {
            let assessment = Assessment::new().seed(seed).run(&reference.problem)?;
            close!(assessment.pf(), reference.pf, 0.08, "{}", reference.name);
            assert!(
                assessment.cov() <= 0.02 && assessment.warnings().is_empty(),
                "{}\n{assessment}",
                reference.name
            );
        }
    }
    Ok(())
}

#[test]
fn problems_made_to_mislead_do_not() -> Outcome {
    for case in hard::all() {
        let assessment = Assessment::new().seed(1).run(&case.problem)?;
        close!(assessment.pf(), case.pf, 0.08, "{}\n{assessment}", case.name);
        assert!(!warns!(assessment, Warning::Unconfirmed), "{}\n{assessment}", case.name);
    }
    Ok(())
}

/// The bundle fails if, for each k, at least k fibres are weaker than the load on each of the 11 − k that are left.
fn pf_of_bundle(load: f64) -> f64 {
    let sd = 1.04_f64.ln().sqrt();
    let factorial = |k: usize| (1..=k).product::<usize>() as f64;
    // For each number of fibres below the level, the sum of the multinomial terms, without their factor of 10!.
    let (mut terms, mut below) = (vec![1.0], 0.0);
    for k in 1..=10 {
        let step = phi((load / (11 - k) as f64).ln() / sd + sd / 2.0) - below;
        let reach = |count: usize| -> f64 {
            let earlier = terms.iter().enumerate().take(count + 1);
            earlier.map(|(had, term)| term * step.powi((count - had) as i32) / factorial(count - had)).sum()
        };
        terms = (0..=10).map(|count| if count >= k { reach(count) } else { 0.0 }).collect();
        below += step;
    }
    factorial(10) * terms[10]
}

#[test]
fn countless_design_points_are_searched_for_once() -> Outcome {
    let assessment = Assessment::new().run(&bundle_of_ten(5.0))?;
    close!(assessment.pf(), pf_of_bundle(5.0), 0.06, "{assessment}");
    assert!(!assessment.has_doubts(), "{assessment}");
    let of_form = assessment.steps().iter().filter(|step| step.method() == "FORM");
    let evaluations: Vec<u64> = of_form.map(|step| step.evaluations()).collect();
    assert!(evaluations[1] < evaluations[0] / 10, "{assessment}");
    Ok(())
}

#[test]
fn its_form_step_costs_what_form_does() -> Outcome {
    let (alone, assessment) =
        (Form::new().run(&problem("rp107"))?, Assessment::new().run(&problem("rp107"))?);
    assert!(assessment.steps()[0].evaluations() <= 2 * alone.evaluations(), "{assessment}");
    Ok(())
}

#[test]
fn it_says_whether_form_and_sorm_will_do() -> Outcome {
    for (name, form, sorm, why) in [
        ("rotation", true, true, "is adequate"),
        ("beam", false, true, "not flat"),
        ("rp28", false, false, "several design points"),
        ("rp63", false, true, "origin fails"),
    ] {
        let assessment = Assessment::new().run(&problem(name))?;
        assert_eq!(
            (assessment.form_is_adequate(), assessment.sorm_is_adequate()),
            (Some(form), Some(sorm)),
            "{name}"
        );
        assert!(assessment.verdict().contains(why) && assessment.steps().len() >= 3, "{assessment}");
    }
    Ok(())
}

#[test]
fn it_answers_for_systems_and_when_form_fails() -> Outcome {
    close!(Assessment::new().run(&equicorrelated::<11>(6.0, 0.9, System::series))?.pf(), 6.5428073e-9, 0.08);
    close!(Assessment::new().run(&equicorrelated::<6>(3.0, 0.5, System::parallel))?.pf(), 1.8991682e-6, 0.08);
    let undefined_at_origin =
        Problem::new(standard(2), limit_state!(|u: [f64; 2]| 4.5 - u[0] * u[1] / u[1]))?;
    close!(Assessment::new().run(&undefined_at_origin)?.pf(), phi(-4.5), 0.08);
    Ok(())
}

#[test]
fn it_says_when_it_has_no_trustworthy_figure() -> Outcome {
    let starved = Assessment::new().max_evaluations(1500).run(&problem("rp107"))?;
    assert!(
        warns!(starved, Warning::Unconfirmed)
            && starved.evaluations() <= 1500
            && starved.form_is_adequate().is_none(),
        "{starved}"
    );
    let never = Assessment::new()
        .max_evaluations(3_000_000)
        .run(&Problem::new(standard(2), limit_state!(|u: [f64; 2]| 2.0 + u[0].sin()))?)?;
    assert!(
        never.pf() == 0.0 && warns!(never, Warning::NoFailures) && warns!(never, Warning::Unconfirmed),
        "{never}"
    );
    Ok(())
}

#[test]
fn a_thin_band_in_many_dimensions_is_counted() -> Outcome {
    let problem = problem! {
        u: [f64; 100] ~ Normal(mean = 0.0, sd = 1.0);
        let s = u[1..].iter().sum::<f64>() / 99.0_f64.sqrt();
        limit g = (6.0 - u[0])*tanh((s - 5.5).powi(2)/0.0025 - 1.0);
    }?;
    close!(Assessment::new().run(&problem)?.pf(), phi(-6.0) + phi(-5.45) - phi(-5.55), 0.08);
    Ok(())
}
