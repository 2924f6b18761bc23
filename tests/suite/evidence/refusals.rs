//! No method overlooks evidence, and bad evidence is named.

use super::cases::proof_load;
use crate::Outcome;
use relia::prelude::*;
use relia::{Error, Evidence, Severity};

#[test]
fn a_method_that_cannot_take_evidence_says_so() -> Outcome {
    let problem = proof_load(120.0)?;
    let outcomes = [
        Fosm::new().run(&problem).map(drop),
        Sosm::new().run(&problem).map(drop),
        SystemForm::new().run(&problem).map(drop),
        SubsetSimulation::new().run(&problem).map(drop),
        CrossEntropy::new().run(&problem).map(drop),
        LineSampling::new().run(&problem).map(drop),
        DirectionalSampling::new().run(&problem).map(drop),
        Response::new().run(&problem).map(drop),
        PartialFactors::new().run(&problem).map(drop),
        ActiveLearning::new().run(&problem).map(drop),
        MonteCarlo::new().points(Points::Sobol).run(&problem).map(drop),
        Sorm::new().point_fitting().run(&problem).map(drop),
        Form::new().algorithm(Algorithm::HlRf).run(&problem).map(drop),
    ];
    for (place, outcome) in outcomes.into_iter().enumerate() {
        assert!(matches!(outcome, Err(Error::HasEvidence { .. })), "{place}: {outcome:?}");
    }
    Ok(())
}

#[test]
fn impossible_evidence_is_named() -> Outcome {
    let bounded = problem! {
        R ~ Uniform(lower = 0.0, upper = 1.0);
        S ~ Normal(mean = 0.0, sd = 1.0);
        given S > 0.0;
        given R > 2.0;
        given S < 3.0;
        limit g = R - S;
    }?;
    refused!(Assessment::new().run(&bounded), "`given R > 2.0` seems impossible");
    refused!(Form::new().run(&bounded), "`given R > 2.0`");
    refused!(Posterior::new().run(&bounded), "`given R > 2.0`");
    refused!(MonteCarlo::new().samples(1000).run(&bounded), "`given R > 2.0`");

    let contradicting = problem! {
        R ~ Normal(mean = 0.0, sd = 1.0);
        for reading in [0.0, 0.5, 3.0, 0.2] {
            observe reading ~ Uniform(lower = R - 1.0, upper = R + 1.0);
        }
        limit g = R;
    }?;
    refused!(Posterior::new().run(&contradicting), "observe 3 ~ Uniform", "turn 3", "the evidence before it");
    let equal = problem! { R ~ Normal(mean = 0.0, sd = 1.0); given R == 0.3; limit g = R; }?;
    refused!(Assessment::new().run(&equal), "write `observe`");
    let negative = problem! { R ~ Normal(mean = 5.0, sd = 1.0); observe -1.0 ~ LogNormal(mu = R, sigma = 0.1); limit g = R; }?;
    refused!(Assessment::new().run(&negative), "observe -1 ~ LogNormal");
    Ok(())
}

#[test]
fn surprising_evidence_is_a_note_and_then_a_doubt() -> Outcome {
    let surprise = |readings: &[f64]| {
        let problem = problem! { R ~ Normal(mean = 0.0, sd = 1.0); observe readings ~ Normal(mean = R, sd = 1.0); limit g = 40.0 - R; }?;
        Ok::<_, Error>(Posterior::new().samples(500).run(&problem)?.warnings().first().cloned())
    };
    assert_eq!(surprise(&[3.0])?, None);
    let Some(note @ Warning::SurprisingEvidence { probability, .. }) = surprise(&[6.0])? else { panic!() };
    close!(probability, libm::erfc(3.0), 1e-6);
    assert_eq!(note.severity(), Severity::Note);
    // A slip of a unit, and readings that contradict each other.
    for readings in [&[30.0][..], &[-5.0, 5.0]] {
        assert_eq!(surprise(readings)?.unwrap().severity(), Severity::Doubt);
    }
    Ok(())
}

#[test]
fn evidence_that_is_nan_raises_a_doubt() -> Outcome {
    let problem = problem! { R ~ Normal(mean = 1.0, sd = 1.0); given R.sqrt() < 2.0; limit g = 3.5 - R; }?;
    assert!(warns!(Assessment::new().run(&problem)?, Warning::UndefinedEvidence { .. }));
    Ok(())
}

#[test]
fn a_bad_statement_is_refused_when_the_problem_is_made() -> Outcome {
    let prior = proof_load(120.0)?.prior();
    let gauge = |sd: f64| Family::new("Normal").with("mean", limit_state!(R)).with("sd", sd);
    let with = |evidence| prior.with_evidence([evidence]);
    refused!(with(Evidence::observed(f64::NAN, gauge(1.0))), "a reading", "finite");
    refused!(with(Evidence::observed(1.0, gauge(0.0))), "needs an error");
    refused!(with(Evidence::observed(1.0, gauge(-1.0))), "sd");
    refused!(with(Evidence::readings(Vec::new(), gauge(1.0))), "number of readings");
    refused!(with(Evidence::observed(limit_state!(S), gauge(1.0))), "on the left");
    refused!(with(Evidence::observed(0.5, Family::new("Bernoulli").with("p", 0.1))), "0 or 1");
    refused!(with(Evidence::given(limit_state!(T - 1.0))), "`given T - 1.0 > 0`", "unknown variable");
    refused!(
        problem! { R ~ Normal(mean = 0.0, sd = 1.0); for _ in 0.. { given R > 0.0; } limit g = R; },
        "10000"
    );
    Ok(())
}

#[test]
fn extreme_numbers_give_an_answer_or_an_error() -> Outcome {
    const EXTREMES: [f64; 6] = [0.0, 1e-300, -1e300, 1e300, f64::INFINITY, f64::NAN];
    for (a, b) in EXTREMES.into_iter().flat_map(|own| [(own, 1.0), (1.0, own)]) {
        let observed = problem! { R ~ Normal(mean = 0.0, sd = 1.0); observe a ~ Normal(mean = R, sd = b); limit g = 3.0 - R; };
        let given = problem! { R ~ Normal(mean = 0.0, sd = 1.0); given b*R > a; limit g = 3.0 - R; };
        for problem in [observed, given].into_iter().flatten() {
            let sampled = ImportanceSampling::new().max_evaluations(50_000).run(&problem).map(|own| own.pf());
            for pf in [sampled, Form::new().run(&problem).map(|own| own.pf())].into_iter().flatten() {
                assert!((0.0..=1.0).contains(&pf), "{a} {b}");
            }
        }
    }
    Ok(())
}

#[test]
fn a_reading_on_an_edge_that_moves_is_no_surprise_and_monte_carlo_sees_one_that_is() -> Outcome {
    for reading in [9.3, 9.7, 10.4] {
        let problem = problem! {
            R ~ LogNormal(mean = 10.0, cov = 0.15);
            observe reading ~ GeneralizedPareto(location = R, scale = 1.0, shape = 0.2);
            observe reading ~ Exponential(rate = 1.0, shift = R);
            limit g = R - 5.0;
        }?;
        assert_eq!(Posterior::new().samples(500).run(&problem)?.warnings(), []);
    }
    let apart = problem! { R ~ Normal(mean = 10.0, sd = 2.0); observe [6.0, 14.0] ~ Normal(mean = R, sd = 0.5); limit g = R - 9.5; }?;
    assert!(warns!(MonteCarlo::new().run(&apart)?, Warning::SurprisingEvidence { .. }));
    Ok(())
}
