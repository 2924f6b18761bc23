//! The samplers find a rare scenario that governs pf.

use super::cases::{Case, barrier, entangled, linear};
use super::tail;
use crate::Outcome;
use relia::prelude::*;
use relia::{Error, SamplingResult};
use std::ops::ControlFlow;

const COV: f64 = 0.05;

fn cases() -> impl Iterator<Item = Case> {
    linear().into_iter().chain([barrier()])
}

fn check(sampler: impl Fn(&Problem) -> Result<SamplingResult, Error>) {
    for case in cases() {
        let result = sampler(&case.problem).unwrap_or_else(|error| panic!("{}: {error}", case.name));
        close!(result.pf(), case.pf, 4.0 * COV, "{}: {result}", case.name);
        assert!(!result.has_doubts() && result.cov() <= COV, "{}: {result}", case.name);
    }
}

#[test]
fn assessment_confirms_every_case() -> Outcome {
    for case in cases().chain(entangled()) {
        let result = Assessment::new().run(&case.problem)?;
        close!(result.pf(), case.pf, 0.07, "{}: {result}", case.name);
        assert!(!result.has_doubts(), "{}: {result}", case.name);
    }
    Ok(())
}

#[test]
fn importance_sampling() {
    check(|problem| ImportanceSampling::new().target_cov(COV).run(problem));
}

#[test]
fn subset_simulation() {
    check(|problem| SubsetSimulation::new().target_cov(COV).run(problem));
}

#[test]
fn cross_entropy() {
    check(|problem| CrossEntropy::new().target_cov(COV).run(problem));
}

#[test]
fn line_sampling() {
    check(|problem| LineSampling::new().target_cov(COV).run(problem));
}

#[test]
fn directional_sampling() {
    check(|problem| DirectionalSampling::new().target_cov(COV).run(problem));
}

#[test]
fn monte_carlo() -> Outcome {
    for case in cases().chain(entangled()).filter(|case| case.pf > 1e-4) {
        let result = MonteCarlo::new().target_cov(COV).run(&case.problem)?;
        close!(result.pf(), case.pf, 4.0 * COV, "{}", case.name);
    }
    Ok(())
}

#[test]
fn a_sampler_that_cannot_take_the_scenarios_apart_says_so() -> Outcome {
    for case in entangled() {
        let result = SubsetSimulation::new().target_cov(0.2).max_evaluations(200_000).run(&case.problem)?;
        assert!(warns!(result, Warning::ScenariosLeft { .. } | Warning::NotSplit { .. }), "{}", case.name);
    }
    Ok(())
}

#[test]
fn the_settings_hold_for_the_sum() -> Outcome {
    let case = &linear()[0];
    let sampler = SubsetSimulation::new().target_cov(COV).seed(7);
    assert_eq!(
        sampler.clone().threads(1).run(&case.problem)?.pf(),
        sampler.clone().threads(2).run(&case.problem)?.pf()
    );
    let short = SubsetSimulation::new().target_cov(1e-3).max_evaluations(500_000).run(&case.problem)?;
    assert!(short.evaluations() <= 500_000 && warns!(short, Warning::StoppedShort { .. }), "{short}");
    let cancelled = sampler.on_progress(|_| ControlFlow::Break(())).run(&case.problem)?;
    assert!(warns!(cancelled, Warning::StoppedShort { cancelled: true, .. }));
    let counted = LineSampling::new().samples(20_000).run(&case.problem)?;
    close!(counted.pf(), case.pf, 0.01);
    Ok(())
}

#[test]
fn a_rare_middle_value_that_cannot_be_split_is_found_or_doubted() -> Outcome {
    let problem = problem! {
        f ~ Discrete(values = [1.0, 2.0, 3.0], weights = [0.7, 1e-7, 0.2999999]);
        R ~ Normal(mean = 6.0, sd = 1.0);
        normal_corr(R, f) = 0.2;
        limit g = if f == 2.0 { R - 12.0 } else { R };
    }?;
    let result = Assessment::new().run(&problem)?;
    assert!(warns!(result, Warning::NotSplit { .. }) || (result.pf() / 1.01e-7 - 1.0).abs() < 0.1);
    Ok(())
}

#[test]
fn the_greatest_of_rare_storms_may_have_none_at_the_median() -> Outcome {
    let problem = problem! {
        N ~ Poisson(mean = 0.1);
        S ~ Normal(mean = 0.0, sd = 1.0).max_of(N);
        limit g = 3.0 - S;
    }?;
    let exact = -(-0.1 * tail(3.0)).exp_m1();
    close!(Form::new().run(&problem)?.pf(), exact, 5e-3);
    close!(Assessment::new().run(&problem)?.pf(), exact, 0.08);
    Ok(())
}
