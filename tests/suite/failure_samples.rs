//! Every sampler hands back its failures, with weights that describe them.

use crate::Outcome;
use relia::prelude::*;
use relia::{Error, SamplingResult};

fn all(problem: &Problem, kept: usize) -> Vec<Result<SamplingResult, Error>> {
    vec![
        MonteCarlo::new().keep_failures(kept).run(problem),
        MonteCarlo::new().points(Points::Sobol).keep_failures(kept).run(problem),
        ImportanceSampling::new().keep_failures(kept).run(problem),
        CrossEntropy::new().keep_failures(kept).run(problem),
        SubsetSimulation::new().keep_failures(kept).run(problem),
        LineSampling::new().keep_failures(kept).run(problem),
        DirectionalSampling::new().keep_failures(kept).run(problem),
        Assessment::new().keep_failures(kept).run(problem).map(|own| own.sampling().clone()),
    ]
}

/// The mean of a standard normal variable beyond `beta`.
fn mean_beyond(beta: f64) -> f64 {
    (-0.5 * beta * beta).exp()
        / std::f64::consts::TAU.sqrt()
        / (0.5 * libm::erfc(beta / std::f64::consts::SQRT_2))
}

#[test]
fn the_failures_have_the_distribution_of_the_failure_domain() -> Outcome {
    let problem =
        problem! { x: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0); limit g = 2.5 - 0.6*x[0] - 0.8*x[1]; }?;
    for (with, without) in all(&problem, 3000).into_iter().zip(all(&problem, 0)) {
        let (with, without) = (with?, without?);
        assert!(with.pf() == without.pf() && without.failure_samples().is_none(), "{with}");
        let failures = with.failure_samples().unwrap();
        close!(failures.weights().iter().sum(), with.pf(), 1e-9);
        assert!(
            failures.count() <= 3000 && failures.iter().all(|(x, _)| 0.6 * x[0] + 0.8 * x[1] >= 2.5 - 1e-5)
        );
        let along = 0.6 * failures.mean("x[0]").unwrap() + 0.8 * failures.mean("x[1]").unwrap();
        close!(along, mean_beyond(2.5), 0.015, "{with}");
        close!(failures.sd("x[0]").unwrap(), 0.82, 0.1, "{with}");
    }
    Ok(())
}

#[test]
fn each_scenario_has_its_share_of_the_failures() -> Outcome {
    let problem = problem! {
        open ~ Bernoulli(p = 0.01);
        x: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0);
        limit g = if open == 1.0 { -1.0 } else { 2.0 - x[0] + 0.0*x[1] };
    }?;
    for result in all(&problem, 2000) {
        let result = result?;
        near!(
            result.failure_samples().unwrap().mean("open").unwrap(),
            0.01 / (0.01 + 0.99 * 0.02275),
            0.05,
            "{result}"
        );
    }
    Ok(())
}

#[test]
fn the_failures_agree_with_the_evidence() -> Outcome {
    let problem = problem! { x ~ Normal(mean = 0.0, sd = 1.0); observe 2.0 ~ Normal(mean = x, sd = 1.0); limit g = 4.0 - x; }?;
    let result = Assessment::new().keep_failures(2000).run(&problem)?;
    let sd = 0.5_f64.sqrt();
    close!(result.failure_samples().unwrap().mean("x").unwrap(), 1.0 + sd * mean_beyond(3.0 / sd), 0.005);
    Ok(())
}
