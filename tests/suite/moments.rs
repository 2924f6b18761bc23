//! Moment methods and closed forms.

use crate::Outcome;
use crate::catalogue::{phi, problem, reference};
use relia::classical::{
    beta_for_period, beta_from_pf, exact_pf, pf_from_beta, safety_factor_index, safety_margin_index,
};
use relia::prelude::*;

#[test]
fn fosm_and_sosm_match_the_reference_table() -> Outcome {
    for (name, beta, mean, sd) in [
        ("beam", 2.480397, 40.0, 16.2501),
        ("beam_stress_form", 3.480729, 392000.0, 115753.0),
        ("cubic", 0.934324, 3482.0, 2598.08),
        ("steel_section", 3.975232, 912.0, 229.65),
        ("buckling_linear", 1.112485, 50.0, 44.9444),
        ("rotation", 3.0, 0.0160741, 0.00563596),
        ("rotation_linear", 2.236068, 5.0, 2.23607),
        ("rotation_log", 2.432791, 0.401576, 0.16729),
        ("rotation_four", 2.458026, 0.0157407, 0.0068852),
        ("buckling_product", 1.911759, 61.2, 31.4713),
    ] {
        let (first, second) = (Fosm::new().run(&problem(name))?, Sosm::new().run(&problem(name))?);
        near!(first.beta(), beta, 6e-7, "{name}");
        close!(second.mean(), mean, 4e-6, "{name}");
        close!(second.sd(), sd, 3e-5, "{name}");
        assert!(warns!(first, Warning::NotInvariant) && warns!(second, Warning::NotInvariant));
    }
    refused!(Fosm::new().run(&problem("rp75")), "flat at the mean");
    Ok(())
}

#[test]
fn moments_are_those_of_the_variables_whatever_the_model() -> Outcome {
    near!(Fosm::new().run(&problem("lognormal_margin"))?.beta(), 100.0 / 1075.0_f64.sqrt(), 1e-12);
    let conditional = problem! { X ~ Gumbel(mean = 1.0, sd = 0.3); Y ~ Normal(mean = 2.0 * X, sd = 0.4); limit g = 3.0 + X - Y; }?;
    let fosm = Fosm::new().run(&conditional)?;
    near!(fosm.beta(), 4.0, 1e-3);
    assert!(warns!(fosm, Warning::ApproximateMoments));
    Ok(())
}

#[test]
fn closed_forms_are_exact_where_they_should_be() -> Outcome {
    near!(
        safety_margin_index(&Normal::new(150.0, 20.0)?, &Normal::new(100.0, 30.0)?, -0.6)?,
        reference("buckling_linear").beta,
        1e-11
    );
    let (r, s) = (LogNormal::from_mean_sd(200.0, 30.0)?, LogNormal::from_mean_sd(100.0, 25.0)?);
    near!(safety_factor_index(&r, &s, 0.3)?, reference("lognormal_margin").beta, 1e-10);
    near!(
        beta_from_pf(pf_from_beta(beta_for_period(beta_for_period(20.0, 1.0, 50.0)?, 50.0, 1.0)?)?)?,
        20.0,
        1e-13
    );
    close!(phi(beta_for_period(2.0, 2.0, 10.0)?), phi(2.0).powi(5), 1e-14);
    Ok(())
}

#[test]
fn the_exact_integral_keeps_twelve_digits() -> Outcome {
    for (mean, sd) in [(3.0, 1.0), (10.0, 1.0), (25.0, 1e-3), (7000.0, 1e3), (-2.0, 0.5), (30.0, 0.0)] {
        close!(
            exact_pf(&Normal::new(mean, sd)?, &Normal::new(0.0, 1.0)?)?,
            phi(-mean / sd.hypot(1.0)),
            1e-12,
            "{mean} {sd}"
        );
    }
    let smallest = |location| GumbelMin::from_location_scale(location, 30.0);
    close!(exact_pf(&smallest(1000.0)?, &smallest(100.0)?)?, 1.0 / (1.0 + 30.0_f64.exp()), 1e-12);
    close!(exact_pf(&Uniform::new(0.999, 3.0)?, &Uniform::new(0.0, 1.0)?)?, 0.5e-6 / 2.001, 1e-11);
    close!(
        exact_pf(&Exponential::from_rate(1e-6)?, &Gamma::from_shape_scale(3.0, 2.0)?)?,
        -(-3.0 * 2e-6_f64.ln_1p()).exp_m1(),
        1e-12
    );
    close!(
        exact_pf(&LogNormal::from_mean_sd(1500.0, 90.0)?, &Gumbel::from_mean_sd(100.0, 20.0)?)?,
        reference("far_tail").pf,
        1e-5
    );
    assert_eq!(exact_pf(&Uniform::new(2.0, 3.0)?, &Uniform::new(0.0, 1.0)?)?, 0.0);
    Ok(())
}
