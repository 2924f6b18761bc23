//! The default design-point search.

use crate::catalogue::{self, hard, numbers, phi, problem, references};
use crate::{Outcome, standard};
use relia::prelude::*;
use relia::{Breakdown, Error};

#[test]
fn every_reference_problem_matches() -> Outcome {
    for reference in references() {
        let (form, name) = (Form::new().run(&reference.problem)?, &reference.name);
        // The corner's reference value has seven decimals; its closed form is tested below.
        near!(form.beta(), reference.beta, if name == "rp25" { 1e-7 } else { 1e-10 }, "{name}");
        let at = |u: &[f64]| u.iter().zip(numbers(&reference.values["u"])).all(|(a, b)| (a - b).abs() < 1e-6);
        let point =
            form.design_points().iter().find(|point| at(point.u())).unwrap_or_else(|| panic!("{name}"));
        point
            .x()
            .iter()
            .zip(numbers(&reference.values["x"]))
            .for_each(|(&x, expected)| near!(x, expected, 1e-6, "{name}"));
        let found: Vec<f64> = form
            .design_points()
            .iter()
            .map(|point| point.beta().abs())
            .filter(|b| *b < form.beta().abs() + 1.5)
            .collect();
        let expected = numbers(&reference.values["local_betas"]);
        assert!(
            found.len() == expected.len() && found.iter().zip(&expected).all(|(a, b)| (a - b).abs() < 1e-4),
            "{name}: {found:?}"
        );
        close!(form.pf(), phi(-form.beta()), 1e-12);
        close!(form.importance().iter().sum(), 1.0, 1e-12);
        form.alpha()
            .iter()
            .zip(form.design_point_u())
            .for_each(|(alpha, &u)| near!(alpha * form.beta(), u, 1e-12));
        // No more than a factor of two off in silence.
        assert!((0.5..2.0).contains(&(form.pf() / reference.pf)) || !form.warnings().is_empty(), "{name}");
    }
    Ok(())
}

#[test]
fn problems_made_to_mislead_do_not() -> Outcome {
    for case in hard::all().into_iter().filter(|case| !case.beta.is_nan()) {
        let form = Form::new().run(&case.problem)?;
        near!(form.beta(), case.beta, 1e-8, "{}", case.name);
        assert!((0.5..2.0).contains(&(form.pf() / case.pf)) || !form.warnings().is_empty(), "{}", case.name);
    }
    Ok(())
}

#[test]
fn the_beam_takes_few_steps_and_has_no_warning() -> Outcome {
    let form = Form::new().local().run(&problem("beam"))?;
    assert!(
        form.history().len() <= 8 && form.evaluations() <= 12 && form.hessian_evaluations() <= 7,
        "{form:#}"
    );
    assert_eq!((form.history()[0].beta(), form.history()[0].g()), (0.0, 40.0));
    assert!(form.alpha()["P"] > 0.0 && form.alpha()["W"] < 0.0);
    assert!(Form::new().run(&problem("beam"))?.warnings().is_empty());
    near!(Form::new().local().run(&problem("rp28"))?.beta(), 5.3332, 3e-5);
    Ok(())
}

#[test]
fn warnings_say_what_is_wrong() -> Outcome {
    let run = |name| Form::new().run(&problem(name));
    assert!(
        warns!(run("rp28")?, Warning::RivalDesignPoints { .. })
            && warns!(run("four_branch")?, Warning::RivalDesignPoints { .. })
    );
    assert!(warns!(run("origin_fails")?, Warning::OriginFails) && warns!(run("rp31")?, Warning::PoorFit));
    assert!(
        warns!(run("paraboloid")?, Warning::StrongCurvature { .. })
            && warns!(run("rp63")?, Warning::StrongCurvature { .. })
    );
    assert!(warns!(Form::new().local().run(&problem("rp110"))?, Warning::SingleSearch));
    let corner = run("rp25")?;
    let x = 64.0 - 3824.0_f64.sqrt();
    near!(corner.beta(), x.hypot(16.0 * x - 32.0), 1e-11);
    assert!(warns!(corner, Warning::Corner) && corner.design_points()[0].is_corner());
    let holed =
        Problem::new(standard(2), limit_state!(|u: [f64; 2]| 4.0 - u[0] + 0.0 * (u[1] + 2.0).sqrt()))?;
    assert!(warns!(Form::new().run(&holed)?, Warning::UndefinedNearby { .. }));
    let pole = Form::new().run(&Problem::new(
        standard(2),
        limit_state!(|u: [f64; 2]| 1.0 / (3.0 - 0.6 * u[0] - 0.8 * u[1])),
    )?)?;
    near!(pole.beta(), 3.0, 1e-6);
    assert!(warns!(pole, Warning::Unresolved));
    Ok(())
}

#[test]
fn a_loop_of_bisections_is_not_taken_for_a_corner() -> Outcome {
    let problem = problem! {
        R ~ Normal(mean = 10.0, sd = 1.0);
        S ~ Normal(mean = 4.0, sd = 1.0);
        limit g = {
            let (mut low, mut high) = (0.0, 100.0);
            for _ in 0..50 {
                let middle = 0.5 * (low + high);
                if middle * middle > R { high = middle } else { low = middle }
            }
            low * low - S
        };
    }?;
    let form = Form::new().run(&problem)?;
    near!(form.beta(), 18.0_f64.sqrt(), 1e-7);
    assert!(warns!(form, Warning::Mismatch { .. }) && !warns!(form, Warning::Corner));
    Ok(())
}

#[test]
fn the_union_counts_every_design_point() -> Outcome {
    let form = Form::new().run(&problem("four_branch"))?;
    close!(form.union_pf(), 1.0 - (1.0 - 2.0 * phi(-3.0)) * (1.0 - 2.0 * phi(-3.5)), 1e-8);
    let band = Form::new()
        .run(&Problem::new(standard(1), limit_state!(|u: [f64; 1]| (u[0] - 1.0) * (u[0] + 2.0)))?)?;
    close!(band.union_pf(), phi(1.0) - phi(-2.0), 1e-10);
    Ok(())
}

#[test]
fn beta_ignores_scale_units_order_and_form() -> Outcome {
    let expected = catalogue::reference("beam").beta;
    for (scale, unit) in [(1e-12, 1.0), (1e15, 1e-9), (1e-150, 1e12), (1e150, 1.0)] {
        let beam = problem! {
            T ~ Normal(mean = 600e3 * unit, sd = 1e5 * unit);
            W ~ Normal(mean = 100e-6, sd = 2e-5);
            L ~ Normal(mean = 8.0, sd = 0.1);
            P ~ Normal(mean = 10.0 * unit, sd = 2.0 * unit);
            let (r, s) = (W * T / unit, P * L / 4.0 / unit);
            limit plain = scale * (r - s);
            limit ratio = scale * (1.0 - s / r);
            limit logarithm = scale * ln(r / s);
            limit steep = scale * (r - s).exp_m1();
            limit flat = scale * (r - s).tanh();
            limit cubed = scale * (r - s).powi(3);
            limit rooted = scale * (r - s).cbrt();
            limit clipped = scale * (r - s).clamp(-1.0, 1.0);
            limit floored = scale * (r - s).max(0.0);
            limit sign = scale * (r - s).signum();
            system = plain;
        }?;
        for name in beam.limit_names() {
            near!(Form::new().run(&beam.limit(name)?)?.beta(), expected, 1e-7, "{name} at {scale:e}");
        }
    }
    Ok(())
}

#[test]
fn importance_does_not_depend_on_the_order() -> Outcome {
    // For linear g, γ is the gradient times the standard deviations.
    let form = Form::new().run(&problem("buckling_linear"))?;
    close!(form.importance()["k"], 400.0 / 1300.0, 1e-12);
    Ok(())
}

#[test]
fn a_start_is_given_by_name_or_in_standard_space() -> Outcome {
    let two = problem("rp110");
    near!(Form::new().local().start([("x2", 4.0)]).run(&two)?.beta(), 5.0, 1e-9);
    near!(Form::new().local().start([3.9, 0.0]).run(&two)?.beta(), 4.0, 1e-9);
    near!(Form::new().start([0.0, 4.0]).run(&two)?.beta(), 4.0, 1e-9);
    refused!(Form::new().start([("x3", 4.0)]).run(&two), "`x3`", "`x1`, `x2`");
    refused!(Form::new().start([1.0]).run(&two), "length", "2");
    refused!(Form::new().start([("k", 250.0)]).run(&problem("vibration")), "k = 250", "support");
    Ok(())
}

#[test]
fn no_answer_is_an_error() -> Outcome {
    let run = |g: Limit| Form::new().run(&Problem::new(standard(2), g).unwrap());
    refused!(run(limit_state!(|u: [f64; 2]| (u[0] - 1.0).ln()).into()), "undefined", "u[0] = 0", "NaN");
    refused!(run(limit_state!(|u: [f64; 2]| 1.0 + u[0] * u[0] + u[1].powi(4)).into()), "never fails");
    refused!(run(limit_state!(|u: [f64; 2]| u[0].exp()).into()), "never fails");
    refused!(run(limit_state!(|u: [f64; 2]| u[0].sin() - 2.0).into()), "never safe");
    refused!(run(limit_state!(|u: [f64; 2]| 1.0 + (u[0] - 1.0).abs()).into()), "never fails");
    let bounded = problem! { R ~ Uniform(lower = 2.0, upper = 3.0); S ~ Uniform(lower = 0.0, upper = 1.0); limit g = R - S; }?;
    refused!(Form::new().run(&bounded), "never fails", "R = 2");
    let Err(Error::NotConverged { reason, history, point, .. }) =
        Form::new().max_iterations(2).run(&problem("beam"))
    else {
        panic!()
    };
    assert!(reason == Breakdown::IterationLimit && history.len() == 3 && point["P"] > 10.0);
    near!(run(limit_state!(|u: [f64; 2]| u[0] - u[1]).into())?.pf(), 0.5, 0.0);
    near!(run(limit_state!(|u: [f64; 2]| 1e6 - u[0]).into())?.beta(), 1e6, 1e-12);
    Ok(())
}

#[test]
fn a_notch_is_found_from_its_flank() -> Outcome {
    let notch = |x: f64| 5.0 - 6.0 * (-((x - 3.0) / 0.3).powi(2)).exp();
    let scanned = (0..40_000).map(|k| 1e-4 * f64::from(k)).map(|x| x.hypot(notch(x))).fold(5.0, f64::min);
    let problem = problem! {
        x ~ Normal(mean = 0.0, sd = 1.0);
        y ~ Normal(mean = 0.0, sd = 1.0);
        limit g = 5.0 - y - 6.0*exp(-((x - 3.0)/0.3).powi(2));
    }?;
    near!(Form::new().run(&problem)?.beta(), scanned, 1e-6);
    Ok(())
}

#[test]
fn a_crowd_of_design_points_is_counted_or_said_to_be_incomplete() -> Outcome {
    let problem = problem! { u: [f64; 100] ~ LogNormal(mu = 0.0, sigma = 2.0); limit g = 1e5 - u.iter().sum::<f64>(); }?;
    let result = Form::new().run(&problem)?;
    assert_eq!(result.design_points().len(), 100);
    assert!(warns!(result, Warning::BranchesLeft));
    Ok(())
}

/// With a limit on iterations below its own, the global search takes each start by itself.
#[test]
fn starts_side_by_side_lose_no_design_point() -> Outcome {
    let smooth = ["product_of_planes", "cubic_or_quartic", "paraboloid", "ball", "resonance", "notch"];
    for (name, seed) in smooth.into_iter().flat_map(|name| (0..24).map(move |seed| (name, seed))) {
        let problem = crate::catalogue::seeded::kind(name).case(seed).problem;
        let Ok(singly) = Form::new().max_iterations(59).run(&problem) else { continue };
        let abreast = Form::new().run(&problem)?;
        for point in singly.design_points().iter().filter(|own| own.beta() < singly.beta() + 1.0) {
            let is_found = abreast.design_points().iter().any(|own| (own.beta() - point.beta()).abs() < 1e-6);
            assert!(is_found, "{name}, seed {seed}:\n{singly}\n{abreast}");
        }
    }
    Ok(())
}
