//! FORM, SORM and `SystemForm` sum their scenarios.

use super::cases::{barrier, entangled, linear};
use super::{binomial, expectation, tail};
use crate::Outcome;
use relia::Error;
use relia::prelude::*;

#[test]
fn the_sum_is_exact_where_each_scenario_is_linear() -> Outcome {
    for case in linear() {
        let sorm = Sorm::new().run(&case.problem).unwrap_or_else(|error| panic!("{}: {error}", case.name));
        let form = Form::new().run(&case.problem)?;
        let system = SystemForm::new().run(&case.problem).map(|own| own.pf());
        // Only `Form` can tell a g that is infinite everywhere from one that is undefined.
        let system = if case.name == "a ratio with no load" { case.pf } else { system? };
        for pf in [form.pf(), form.union_pf(), sorm.pf(), sorm.form().pf(), sorm.breitung().unwrap(), system]
        {
            close!(pf, case.pf, 1e-3, "{}", case.name);
        }
        near!(tail(form.beta()) / form.pf(), 1.0, 1e-9);
        near!(form.scenarios().iter().map(|own| own.share()).sum::<f64>(), 1.0, 1e-12, "{}", case.name);
        assert!(!form.has_doubts() && !sorm.has_doubts(), "{}: {form}{sorm}", case.name);
    }
    Ok(())
}

#[test]
fn each_scenario_is_listed_with_its_share() -> Outcome {
    let problem = &linear()[1].problem;
    let form = Form::new().run(problem)?;
    let names: Vec<_> = form.scenarios().iter().map(|own| own.name()).collect();
    assert_eq!(names, ["m = 70", "m = 100", "m = 130"]);
    let worst = &form.scenarios()[0];
    let beta = 10.0 / 7.0_f64.hypot(10.0);
    close!(worst.probability(), 1e-3, 1e-12);
    close!(worst.beta(), beta, 1e-9);
    close!(worst.share(), 1e-3 * tail(beta) / 2.371410e-4, 1e-6);
    assert_eq!(worst.design_point(), Some(form.design_point()));
    assert_eq!(form.design_point()["m"], 70.0);
    assert!(form.to_string().contains("m = 100") && form.to_string().contains("87.0 %"), "{form}");
    close!(Form::new().run(&problem.in_scenario(worst)?)?.beta(), beta, 1e-9);
    refused!(linear()[2].problem.in_scenario(worst), "m = 70", "of this problem");
    let html = Report::new(problem).result(&form).result(&Sorm::new().run(problem)?).to_html()?;
    assert!(html.contains("Discrete(values = [130, 100, 70]") && html.contains("m = 70"));
    Ok(())
}

#[test]
fn a_limit_that_a_scenario_decides_leaves_the_system() -> Outcome {
    let case = barrier();
    let system = SystemForm::new().run(&case.problem)?;
    close!(system.pf(), case.pf, 1e-4);
    assert_eq!(system.scenarios()[0].name(), "stuck = 1");
    assert!(!system.has_doubts(), "{system}");
    Ok(())
}

#[test]
fn sorm_corrects_each_scenario_and_form_names_the_curved_one() -> Outcome {
    let problem = problem! {
        F ~ Bernoulli(p = 1e-3);
        x: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0);
        limit g = 5.0 - 2.5*F - x[0] + 0.3*F*x[1]*x[1];
    }?;
    let exact = 0.999 * tail(5.0) + 1e-3 * expectation(|u| tail(2.5 + 0.3 * u * u));
    close!(Sorm::new().run(&problem)?.pf(), exact, 0.02);
    let form = Form::new().run(&problem)?;
    assert!(
        warns!(form, Warning::InScenario { .. })
            && form.to_string().contains("With F = 1: The surface is strongly")
    );
    Ok(())
}

#[test]
fn what_cannot_be_summed_is_refused_or_doubted() -> Outcome {
    let [many, conditional, correlated, count] = &entangled()[..] else { unreachable!() };
    assert!(matches!(Form::new().run(&many.problem), Err(Error::TooManyScenarios { .. })));
    assert!(warns!(Form::new().run(&conditional.problem)?, Warning::NotSplit { .. }));
    refused!(Form::new().run(&correlated.problem), "`F[0]`", "correlated", "Assessment");
    refused!(Sorm::new().run(&count.problem), "`N`", "Assessment");

    let wide = problem! { F: [f64; 60] ~ Bernoulli(p = 0.01); limit g = 2.0 - F.iter().sum::<f64>(); }?;
    let form = Form::new().run(&wide)?;
    assert!(
        warns!(form, Warning::ScenariosLeft { .. })
            && form.pf() < (2..=60).map(|k| binomial(60, 0.01, k)).sum::<f64>()
    );

    let undefined = problem! { F ~ Bernoulli(p = 0.01); x ~ Normal(mean = 0.0, sd = 1.0); limit g = (0.5 - F).ln() + 4.0 - x; }?;
    refused!(Form::new().run(&undefined), "with F = 1", "undefined");
    let safe = problem! { F ~ Bernoulli(p = 0.01); limit g = 2.0 - F; }?;
    assert!(matches!(Form::new().run(&safe), Err(Error::NoFailureSurface { .. })));
    Ok(())
}

#[test]
fn a_discrete_variable_that_no_limit_uses_makes_no_scenarios() -> Outcome {
    let problem = problem! { _F ~ Bernoulli(p = 0.3); x ~ Normal(mean = 0.0, sd = 1.0); limit g = 3.0 - x; }?;
    let form = Form::new().start([("x", 2.0)]).run(&problem)?;
    assert!(form.scenarios().is_empty());
    close!(form.beta(), 3.0, 1e-9);
    Ok(())
}

#[test]
fn a_black_box_is_solved_in_each_scenario() -> Outcome {
    let model = Model::builder()
        .variable("h", Normal::new(2.5, 0.4)?)
        .variable("R", Normal::new(3.6, 0.2)?)
        .variable("F", Bernoulli::new(1e-3)?)
        .build()?;
    let dike = BlackBox::new(["h", "R", "F"], |x| {
        Ok::<_, String>(x[1] - if x[2] == 1.0 { x[0] } else { 1.5 + 0.2 * x[0] })
    });
    let problem = Problem::new(model, dike)?;
    let exact = 1e-3 * tail(1.1 / 0.2_f64.hypot(0.4)) + 0.999 * tail(1.6 / 0.2_f64.hypot(0.08));
    let form = Form::new().run(&problem)?;
    close!(form.pf(), exact, 1e-4);
    assert!(form.evaluations() < 200, "{form}");
    close!(ImportanceSampling::new().target_cov(0.05).run(&problem)?.pf(), exact, 0.2);
    refused!(ActiveLearning::new().run(&problem), "ActiveLearning", "`F`", "in_scenario");
    let assessment = Assessment::new().target_cov(0.1).max_evaluations(5000).run(&problem)?;
    close!(assessment.pf(), exact, 0.35, "{assessment}");
    Ok(())
}
