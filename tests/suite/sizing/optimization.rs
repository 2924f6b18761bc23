//! Optimisation on the pf of the whole.

use super::cases::{self, any_of, tail};
use super::{beta_of_ten, index, ten_loads};
use crate::Outcome;
use relia::prelude::*;

/// Two members in series. The second costs four times as much for the same strength.
fn chain() -> Result<(Problem, Optimization), relia::Error> {
    let problem = problem! {
        param a = 5e3;
        param b = 5e-3;
        S: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0);
        limit first = 1e-3*a - S[0];
        limit second = 1e3*b - S[1];
        system = series(first, second);
    }?;
    Ok((
        problem,
        Optimization::new(limit_state!(1e-3 * a + 4e3 * b)).vary("a", 0.0, 1e5).vary("b", 0.0, 1e-2),
    ))
}

/// The least value on a fine grid.
fn least(f: impl Fn(f64) -> f64, low: f64, high: f64) -> (f64, f64) {
    let grid = (0..=100_000).map(|k| low + (high - low) * f64::from(k) / 1e5);
    grid.map(|x| (x, f(x))).filter(|own| own.1.is_finite()).min_by(|a, b| a.1.total_cmp(&b.1)).unwrap()
}

#[test]
fn the_system_meets_its_target_at_the_least_cost() -> Outcome {
    let (problem, study) = chain()?;
    let (_, cheapest) = least(|a| a + 4.0 * index(1.0 - (1.0 - tail(3.8)) / (1.0 - tail(a))), 3.81, 6.0);
    let study = study.system_target_beta(3.8);
    for (study, tolerance) in [(study.clone(), 2e-4), (study.assessment(Assessment::new()), 0.015)] {
        let best = study.run(&problem)?;
        let beta = index(any_of([tail(1e-3 * best.params()["a"]), tail(1e3 * best.params()["b"])]));
        // Raising β by 1 costs 5.
        assert!(
            (beta - 3.8).abs() < tolerance && (best.cost() - cheapest).abs() < 5.0 * tolerance,
            "{beta} {cheapest}\n{best}"
        );
        assert!((best.system_beta().unwrap() - 3.8).abs() < tolerance && !best.has_doubts(), "{best}");
    }
    Ok(())
}

#[test]
fn a_limit_may_have_a_target_beside_the_systems() -> Outcome {
    let (problem, study) = chain()?;
    let best = study.clone().system_target_beta(3.8).target_beta_of("first", 5.0).run(&problem)?;
    near!(best.beta_of("first").unwrap(), 5.0, 1e-6);
    close!(1e3 * best.params()["b"], index(1.0 - (1.0 - tail(3.8)) / (1.0 - tail(5.0))), 1e-4);
    assert!(study.clone().target_beta(3.8).run(&problem)?.to_string().contains("system_target_beta"));
    refused!(study.clone().system_target_beta(12.0).run(&problem), "out of reach", "series(");
    refused!(study.failure_cost(-1.0).run(&problem), "failure_cost");
    Ok(())
}

#[test]
fn the_cost_of_failure_sets_the_safety() -> Outcome {
    let bar = problem! { param z = 0.0; S ~ Normal(mean = 0.0, sd = 1.0); limit g = z - S; }?;
    let study = Optimization::new(limit_state!(z * 1.0)).vary("z", -5.0, 20.0);
    // The optimum has φ(z)·loss = 1.
    let best = study.clone().failure_cost(1e5).run(&bar)?;
    near!(best.params()["z"], (2.0 * (1e5 / std::f64::consts::TAU.sqrt()).ln()).sqrt(), 1e-4);
    close!(best.expected_failure_cost().unwrap(), 1e5 * tail(best.params()["z"]), 1e-8);
    near!(study.clone().failure_cost(1e5).target_beta(5.0).run(&bar)?.params()["z"], 5.0, 1e-6);

    // The structure itself is lost too.
    let (z, cheapest) = least(|z| z + (1e3 + 50.0 * z) * tail(beta_of_ten(z)), 2.0, 6.0);
    let study = study.failure_cost(limit_state!(1e3 + 50.0 * z));
    for (study, tolerance) in
        [(study.clone().system_form(SystemForm::new()), 3e-3), (study.assessment(Assessment::new()), 0.03)]
    {
        let best = study.run(&ten_loads()?)?;
        assert!(
            (best.params()["z"] - z).abs() < tolerance && (best.cost() - cheapest).abs() < tolerance,
            "{z} {cheapest}\n{best}"
        );
    }
    Ok(())
}

#[test]
fn the_cost_of_failure_may_dwarf_every_other() -> Outcome {
    let bar = problem! { param z = 1.0; S ~ Normal(mean = 0.0, sd = 1.0); limit g = z - S; }?;
    for loss in [1e10, 1e15, 1e40] {
        let best =
            Optimization::new(limit_state!(z * 1.0)).vary("z", 0.5, 20.0).failure_cost(loss).run(&bar)?;
        near!(best.params()["z"], (2.0 * (loss / std::f64::consts::TAU.sqrt()).ln()).sqrt(), 1e-4);
    }
    let (problem, study) = chain()?;
    let best = study.failure_cost(1e12).run(&problem)?;
    near!(1e3 * best.params()["b"], (2.0 * (0.25e12 / std::f64::consts::TAU.sqrt()).ln()).sqrt(), 1e-3);
    Ok(())
}

#[test]
fn the_whole_of_one_limit_has_all_its_modes() -> Outcome {
    let problem = problem! {
        param a = 5.0;
        param b = 5.0;
        S: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0);
        limit g = min(a - S[0], b - S[1]);
    }?;
    let study = Optimization::new(limit_state!(a + b)).vary("a", 0.0, 9.0).vary("b", 0.0, 9.0);
    let whole = study.clone().system_target_beta(3.8);
    near!(whole.run(&problem)?.cost(), 2.0 * index(1.0 - (1.0 - tail(3.8)).sqrt()), 1e-4);
    near!(whole.form(Form::new()).run(&problem)?.cost(), 7.6, 1e-3);
    near!(
        study.failure_cost(1e5).run(&problem)?.params()["a"],
        (2.0 * (1e5 / std::f64::consts::TAU.sqrt()).ln()).sqrt(),
        2e-3
    );
    Ok(())
}

#[test]
fn an_optimum_with_evidence_or_over_a_lifetime_meets_its_target() -> Outcome {
    for case in [cases::WITH_EVIDENCE[2].case(2)?, cases::OVER_A_LIFETIME[0].case(2)?] {
        let best = Optimization::new(limit_state!(z * z))
            .vary("z", 1.0, 20.0)
            .system_target_beta(case.target)
            .run(&case.problem)?;
        assert!((case.beta(best.params()["z"]) - case.target).abs() < 0.03, "{best}");
    }
    Ok(())
}
