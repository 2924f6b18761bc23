//! The samplers give the conditional pf, with an interval that holds.

use super::cases::{Case, hard, linear_gaussian, proof_load, references, tail, unsigned};
use crate::Outcome;
use relia::prelude::*;
use std::ops::ControlFlow;

#[test]
fn the_references_come_out_within_five_per_cent() -> Outcome {
    for Case { name, problem, pf } in references() {
        let result = Assessment::new().run(&problem)?;
        close!(result.pf(), pf, 0.05, "{name}");
        assert!(result.warnings().is_empty(), "{name}: {result}");
    }
    Ok(())
}

#[test]
fn hard_posteriors_are_right_and_confirmed() -> Outcome {
    for Case { name, problem, pf } in hard() {
        let result = Assessment::new().run(&problem)?;
        close!(result.pf(), pf, 4.0 * result.cov(), "{name}");
        assert!(!result.has_doubts() && result.cov() <= 0.02, "{name}: {result}");
    }
    Ok(())
}

#[test]
fn the_intervals_of_linear_gaussian_problems_hold() -> Outcome {
    const PROBLEMS: u64 = 60;
    let mut held = 0;
    for seed in 0..PROBLEMS {
        let (problem, beta) = linear_gaussian(seed)?;
        let result = ImportanceSampling::new().seed(seed).run(&problem)?;
        let (low, high) = result.confidence_interval(0.95);
        held += u64::from((low..=high).contains(&tail(beta)));
        assert!(!result.has_doubts(), "{seed}: {result}");
    }
    assert!(10 * held >= 9 * PROBLEMS, "{held}");
    Ok(())
}

#[test]
fn many_sharp_modes_leave_no_bias() -> Outcome {
    for Case { name, problem, pf } in
        hard().into_iter().filter(|case| case.name.contains("64") || case.name.contains("weakest"))
    {
        let mean = (1..6).map(|seed| Ok(ImportanceSampling::new().seed(seed).run(&problem)?.pf() / 5.0));
        close!(mean.sum::<Result<f64, relia::Error>>()?, pf, 0.025, "{name}");
    }
    Ok(())
}

#[test]
fn the_prior_pf_stands_beside_it() -> Outcome {
    let problem = proof_load(120.0)?;
    let result = Assessment::new().run(&problem)?;
    close!(result.prior().unwrap().pf(), 3.90304e-3, 0.06);
    assert!(result.to_string().contains("pf without the evidence"));
    assert_eq!((result.form_is_adequate(), result.sorm_is_adequate()), (Some(true), Some(true)));
    assert!(Assessment::new().run(&problem.prior())?.prior().is_none());
    assert!(Report::new(&problem).to_html()?.contains("given R &gt; proof"));
    Ok(())
}

#[test]
fn monte_carlo_weights_its_samples() -> Outcome {
    for Case { name, problem, pf } in references().into_iter().filter(|case| case.pf > 0.05) {
        let result = MonteCarlo::new().run(&problem)?;
        close!(result.pf(), pf, 4.0 * result.cov(), "{name}");
    }
    let rare = problem! { x ~ Normal(mean = 0.0, sd = 1.0); given x > 6.0; limit g = 7.0 - x; }?;
    refused!(MonteCarlo::new().samples(1000).run(&rare), "none agreed with the evidence", "`Assessment`");
    Ok(())
}

#[test]
fn a_run_repeats_and_can_be_limited_or_cancelled() -> Outcome {
    let problem = proof_load(120.0)?;
    let pf = |seed, threads| {
        ImportanceSampling::new().seed(seed).threads(threads).run(&problem).map(|own| own.pf())
    };
    assert!(pf(1, 1)? == pf(1, 2)? && pf(1, 1)? != pf(2, 1)?);
    let short = Assessment::new().max_evaluations(1000).run(&problem)?;
    assert!(short.evaluations() <= 1100 && short.has_doubts(), "{short}");
    let cancelled = Assessment::new().on_progress(|_| ControlFlow::Break(())).run(&problem)?;
    assert!(warns!(cancelled, Warning::StoppedShort { cancelled: true, .. }));
    Ok(())
}

#[test]
fn evidence_may_rule_failure_out_or_make_it_certain() -> Outcome {
    let proved = problem! { R ~ Normal(mean = 5.0, sd = 1.0); given R > 4.0; limit g = R - 3.0; }?;
    let result = Assessment::new().run(&proved)?;
    assert!(result.pf() == 0.0 && warns!(result, Warning::NoFailures));
    refused!(Form::new().run(&proved), "never fails");
    let broken = problem! { R ~ Normal(mean = 5.0, sd = 1.0); given R < 2.0; limit g = R - 3.0; }?;
    assert_eq!(Assessment::new().run(&broken)?.pf(), 1.0);
    refused!(Form::new().run(&broken), "never safe");
    Ok(())
}

#[test]
fn more_modes_than_can_be_followed_raise_a_doubt() -> Outcome {
    let problem = unsigned(10)?;
    assert!(warns!(Assessment::new().target_cov(0.2).run(&problem)?, Warning::ModesLeft { .. }));
    assert!(warns!(Form::new().run(&problem)?, Warning::ModesLeft { .. }));
    assert!(warns!(Posterior::new().samples(100).run(&problem)?, Warning::ModesLeft { .. }));
    Ok(())
}
