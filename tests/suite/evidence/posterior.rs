//! The variables given the evidence.

use super::cases::{proof_load, shear_frame, tail};
use crate::Outcome;
use relia::prelude::*;
use std::f64::consts::TAU;

#[test]
fn the_shear_frame_has_two_modes() -> Outcome {
    let posterior = Posterior::new().run(&shear_frame()?)?;
    close!(posterior.mean("X1").unwrap(), 1.1170, 0.02);
    close!(posterior.sd("X1").unwrap(), 0.6624, 0.02);
    close!(posterior.samples().share(|x| x["X1"] < 1.0), 0.531, 0.03);
    // The reference's likelihood leaves out the factor of each normal density.
    close!(posterior.evidence(), 1.5095e-3 * 256.0 / TAU, 0.02);
    assert!(
        matches!(posterior.warnings(), [Warning::SeveralModes { count: 2, .. }]) && !posterior.has_doubts()
    );
    Ok(())
}

#[test]
fn a_normal_posterior_has_its_closed_form() -> Outcome {
    let problem = problem! {
        x: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0);
        observe 3.0 ~ Normal(mean = x[0] + x[1], sd = 1.0);
        limit g = 9.0 - x[0];
    }?;
    let posterior = Posterior::new().run(&problem)?;
    let sd = (2.0_f64 / 3.0).sqrt();
    near!(posterior.mean("x[0]").unwrap(), 1.0, 0.025);
    near!(posterior.sd("x[0]").unwrap(), sd, 0.02);
    near!(posterior.quantile("x[1]", tail(1.0)).unwrap(), 1.0 - sd, 0.04);
    near!(posterior.correlation("x[0]", "x[1]").unwrap(), -0.5, 0.025);
    close!(posterior.evidence(), (-1.5_f64).exp() / (3.0 * TAU).sqrt(), 4.0 * posterior.evidence_cov());
    near!(posterior.modes()[0]["x[1]"], 1.0, 1e-6);
    near!(posterior.samples().resample(1).take(5000).map(|x| x["x[0]"]).sum::<f64>() / 5000.0, 1.0, 0.05);
    assert_eq!((posterior.mean("y"), posterior.quantile("x[0]", 1.5)), (None, None));
    Ok(())
}

#[test]
fn the_evidence_of_an_event_is_its_probability() -> Outcome {
    let sigma = 1.0225_f64.ln().sqrt();
    let exact = tail((120.0_f64 / 150.0).ln() / sigma + 0.5 * sigma);
    close!(Posterior::new().run(&proof_load(120.0)?)?.evidence(), exact, 0.015);
    let prior = Posterior::new().run(&proof_load(120.0)?.prior())?;
    close!(prior.evidence(), 1.0, 0.01);
    close!(prior.mean("R").unwrap(), 150.0, 0.005);
    Ok(())
}

#[test]
fn a_small_budget_raises_a_doubt() -> Outcome {
    let posterior = Posterior::new().max_evaluations(200).run(&shear_frame()?)?;
    assert!(warns!(posterior, Warning::RoughPosterior { .. }) && posterior.has_doubts());
    refused!(Posterior::new().samples(0).run(&shear_frame()?), "samples");
    refused!(Posterior::new().max_evaluations(0).run(&shear_frame()?), "max_evaluations");
    Ok(())
}

#[cfg(feature = "plot")]
#[test]
fn the_prior_is_drawn_beside_the_posterior() -> Outcome {
    let problem = shear_frame()?;
    let posterior = Posterior::new().run(&problem)?;
    let plot = Plot::posterior(&posterior, "X1")?;
    assert!(plot.svg().contains("prior") && !plot.svg().contains("NaN"));
    assert_eq!(Report::new(&problem).result(&posterior).to_html()?.matches("<figure>").count(), 2);
    refused!(Plot::posterior(&posterior, "X3"), "X3");
    Ok(())
}

#[test]
fn a_small_sharp_mode_is_kept() -> Outcome {
    let problem = problem! { x ~ Normal(mean = 1.0, sd = 1.0); observe 9.0 ~ Normal(mean = x*x, sd = 0.01); limit g = x; }?;
    for seed in 0..5 {
        let share = Posterior::new().seed(seed).run(&problem)?.samples().share(|point| point["x"] < 0.0);
        close!(share, 1.0 / (1.0 + 6.0_f64.exp()), 0.1);
    }
    Ok(())
}
