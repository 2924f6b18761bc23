//! Evidence on the outputs of an external model.

use super::cases::tail;
use crate::Outcome;
use relia::prelude::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// A beam whose sag under a known load was measured, with the number of its model's calls, and its β.
fn beam() -> Result<(Problem, Arc<AtomicU64>, f64), relia::Error> {
    let calls = Arc::new(AtomicU64::new(0));
    let counted = calls.clone();
    let model = move |stiffness: f64, load: f64| {
        counted.fetch_add(1, Ordering::Relaxed);
        (load / stiffness, 1.0 / stiffness)
    };
    let problem = problem! {
        E ~ LogNormal(mu = 0.0, sigma = 0.2);
        P ~ LogNormal(mu = 0.0, sigma = 0.2);
        external sag, test_sag = model(E, P);
        observe 0.1_f64.exp() ~ LogNormal(mu = test_sag.ln(), sigma = 0.1);
        given test_sag < 3.0;
        limit g = 2.5 - sag;
    }?;
    Ok((problem, calls, (2.5_f64.ln() - 0.08) / 0.048_f64.sqrt()))
}

#[test]
fn form_takes_few_runs() -> Outcome {
    let (problem, calls, beta) = beam()?;
    let form = Form::new().run(&problem)?;
    near!(form.beta(), beta, 1e-3);
    assert!(form.evaluations() == calls.load(Ordering::Relaxed) && form.evaluations() < 300, "{form}");
    assert!(warns!(form, Warning::SingleSearch));
    refused!(Form::new().max_evaluations(10).run(&beam()?.0), "max_evaluations");
    Ok(())
}

#[test]
fn an_assessment_is_confirmed_or_keeps_to_its_budget() -> Outcome {
    let (problem, calls, beta) = beam()?;
    let result = Assessment::new().run(&problem)?;
    close!(result.pf(), tail(beta), 0.08);
    assert!(!result.has_doubts() && result.evaluations() == calls.load(Ordering::Relaxed), "{result}");

    let (problem, calls, _) = beam()?;
    let result = Assessment::new().max_evaluations(1000).run(&problem)?;
    close!(result.pf(), tail(beta), 4.0 * result.cov());
    assert!(
        calls.load(Ordering::Relaxed) <= 1000 && warns!(result, Warning::Unconfirmed) && result.cov() < 0.1
    );
    Ok(())
}

#[test]
fn a_posterior_does_not_run_a_model_that_only_a_limit_uses() -> Outcome {
    let model = |_: f64| Err::<f64, _>("it must not be run");
    let problem = problem! {
        E ~ Normal(mean = 0.0, sd = 1.0);
        external sag = model(E);
        observe 2.0 ~ Normal(mean = E, sd = 1.0);
        limit g = 1.0 - sag;
    }?;
    near!(Posterior::new().run(&problem)?.mean("E").unwrap(), 1.0, 0.03);
    Ok(())
}

#[test]
fn a_failed_run_is_not_taken_to_contradict_the_evidence() -> Outcome {
    let diverging = |x: &[f64]| if x[1] > 2.5 { Err("it diverged") } else { Ok([x[0], x[0] + x[1]]) };
    let model = BlackBox::with_outputs(["a", "b"], ["test", "sag"], diverging).continue_after_failures();
    let problem = problem! {
        a ~ Normal(mean = 0.0, sd = 1.0);
        b ~ Normal(mean = 0.0, sd = 1.0);
        external test, sag = model(a, b);
        observe 0.0 ~ Normal(mean = test, sd = 1.0);
        limit g = 3.5 - sag;
    }?;
    let sampler = MonteCarlo::new().samples(50_000);
    let unstated = sampler.clone().run(&problem)?;
    assert!(unstated.confidence_interval(0.95).1 > tail(2.5) && unstated.has_doubts());
    let stated = sampler.undefined_as(Undefined::Failure).run(&problem)?;
    assert!(stated.pf() > tail(2.5) && warns!(stated, Warning::FailedRuns { negligible: false, .. }));
    Ok(())
}

#[test]
fn evidence_on_a_surrogate_is_in_doubt() -> Outcome {
    let learnt = ActiveLearning::new().run(&beam()?.0.prior())?;
    let updated = learnt.surrogate().with_evidence([relia::Evidence::given(limit_state!(E - 1.2))])?;
    assert!(warns!(Form::new().run(&updated)?, Warning::BeyondSurrogate));
    Ok(())
}
