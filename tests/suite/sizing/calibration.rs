//! Code calibration.

use super::cases::{any_of, tail};
use super::index;
use crate::Outcome;
use relia::Error;
use relia::prelude::*;

/// A normal resistance against two normal loads. `share` is that of the variable load.
fn member(share: f64) -> Result<Problem, Error> {
    problem! {
        param z = 1.0;
        param share = share;
        R ~ Normal(mean = z, cov = 0.08);
        G ~ Normal(mean = 1.0, sd = 0.1);
        Q ~ Normal(mean = 1.0, sd = 0.3);
        limit g = R - (1.0 - share)*G - share*Q;
    }
}

fn beta_of(share: f64, [dead, live]: [f64; 2]) -> f64 {
    let z = dead * (1.0 - share) + live * share;
    (z - 1.0) / (0.08 * z).hypot(0.1 * (1.0 - share)).hypot(0.3 * share)
}

/// Each with its weight.
const SHARES: [(f64, f64); 4] = [(0.1, 1.0), (0.3, 4.0), (0.6, 2.0), (0.9, 0.5)];

fn situations() -> Result<Vec<Situation>, Error> {
    let rule = limit_state!(dead * (1.0 - share) + live * share);
    SHARES
        .iter()
        .map(|&(share, weight)| Ok(Situation::new(member(share)?).rule("z", rule).weight(weight)))
        .collect()
}

fn mean_square(factors: [f64; 2]) -> f64 {
    SHARES.iter().map(|&(share, weight)| weight / 7.5 * (beta_of(share, factors) - 3.8).powi(2)).sum()
}

/// The best of all the multiples of a step, from 1 to the `greatest` values.
fn best_on_grid(step: f64, greatest: [f64; 2]) -> [f64; 2] {
    let axis = |k: usize| {
        (0..)
            .map(move |count| f64::from(count) * step)
            .skip_while(|own| *own < 1.0)
            .take_while(move |own| *own <= greatest[k] + 1e-9)
    };
    let grid = axis(0).flat_map(|dead| axis(1).map(move |live| [dead, live]));
    grid.min_by(|a, b| mean_square(*a).total_cmp(&mean_square(*b))).unwrap()
}

fn study(greatest: [f64; 2]) -> Calibration {
    Calibration::new()
        .factor("dead", 1.35, 1.0..=greatest[0])
        .factor("live", 1.5, 1.0..=greatest[1])
        .target_beta(3.8)
}

#[test]
fn the_factors_are_the_best_within_their_bounds_and_on_their_step() -> Outcome {
    for (greatest, step) in [([3.0, 3.0], 0.05), ([3.0, 3.0], 0.25), ([3.0, 2.0], 0.1)] {
        let code = study(greatest).step(step).run(&situations()?)?;
        let (fine, coarse) = (best_on_grid(0.002, greatest), best_on_grid(step, greatest));
        for k in 0..2 {
            assert!(
                (code.unrounded_factors()[k] - fine[k]).abs() < 0.003
                    && (code.factors()[k] - coarse[k]).abs() < 1e-9,
                "{coarse:?}\n{code}"
            );
        }
        close!(code.misfit(), mean_square(coarse).sqrt(), 1e-8);
        close!(code.misfit_before(), mean_square([1.35, 1.5]).sqrt(), 1e-8);
        close!(code.betas()[2], beta_of(0.6, coarse), 1e-8);
        close!(code.betas_before()[3], beta_of(0.9, [1.35, 1.5]), 1e-8);
        assert_eq!(warns!(code, Warning::FactorAtBound { .. }), greatest[1] == 2.0, "{code}");
        assert!(!code.has_doubts(), "{code}");
    }
    Ok(())
}

#[test]
fn bounds_that_keep_beta_from_its_target_are_a_doubt() -> Outcome {
    assert!(
        warns!(study([1.1, 1.2]).run(&situations()?)?, Warning::TargetMissed { mean, .. } if *mean < 2.0)
    );
    Ok(())
}

#[test]
fn factors_that_only_act_as_a_product_are_named() -> Outcome {
    let rule = limit_state!(material * (dead * (1.0 - share) + live * share));
    let situation =
        |&(share, weight): &(f64, f64)| Ok(Situation::new(member(share)?).rule("z", rule).weight(weight));
    let situations = SHARES.iter().map(situation).collect::<Result<Vec<_>, Error>>()?;
    let free = study([3.0, 3.0]).factor("material", 1.1, 1.0..=1.5).run(&situations)?;
    assert!(warns!(free, Warning::UndeterminedFactors { names, .. } if names.len() == 3), "{free}");
    let fixed = study([3.0, 3.0]).factor("material", 1.1, 1.1..=1.1).run(&situations)?;
    close!(fixed.misfit(), free.misfit(), 1e-6);
    close!(1.1 * fixed.factors()["live"], best_on_grid(0.002, [3.0, 3.0])[1], 2e-3);
    assert!(!fixed.has_doubts(), "{fixed}");
    Ok(())
}

#[test]
fn a_factor_may_be_a_parameter_of_a_system_with_a_sampled_pf() -> Outcome {
    let pair = |scale: f64| {
        problem! {
            param gamma = 1.0;
            S: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0);
            limit first = scale*gamma - S[0];
            limit second = scale*gamma - S[1];
            system = series(first, second);
        }
    };
    let situations = [Situation::new(pair(2.0)?), Situation::new(pair(2.5)?).weight(0.0)];
    let study = Calibration::new().factor("gamma", 1.5, 1.0..=3.0).target_beta(3.8);
    for (study, tolerance) in [(study.clone(), 1e-3), (study.assessment(Assessment::new()), 0.02)] {
        let code = study.run(&situations)?;
        let [first, second] = [2.0, 2.5].map(|scale| index(any_of([tail(scale * code.factors()[0]); 2])));
        assert!((first - 3.8).abs() < tolerance && (code.betas()[1] - second).abs() < tolerance, "{code}");
    }
    Ok(())
}

#[test]
fn mistakes_are_named() -> Outcome {
    let (study, all) = (study([3.0, 3.0]), situations()?);
    refused!(study.run(&[]), "number of situations");
    refused!(Calibration::new().target_beta(3.8).run(&all), "`factor`");
    refused!(study.clone().factor("wind", 1.5, 1.0..=2.0).run(&all), "`wind`", "spelling");
    refused!(study.clone().factor("dead", 1.5, 1.0..=2.0).run(&all), "dead");
    refused!(study.clone().step(5.0).run(&all), "step", "`dead`");
    let one = || member(0.5).map(|problem| Situation::new(problem).name("roof"));
    refused!(study.run(&[one()?]), "situation `roof`", "`rule`");
    refused!(study.run(&[one()?.rule("z", limit_state!(dead + lyve))]), "`roof`", "did you mean `live`");
    refused!(study.run(&[one()?.rule("z", limit_state!(dead + live + z))]), "`z`", "set by a rule");
    refused!(study.run(&[one()?.rule("z", limit_state!(ln(dead - live)))]), "`roof`", "rule for `z`");
    refused!(study.run(&[one()?.rule("z", limit_state!(dead + live)).weight(-1.0)]), "`roof`", "weight");
    Ok(())
}

/// Sørensen's two load cases. The published factors are design values over nominal ones, with those of R and G from the first case.
#[test]
fn sorensens_load_combination_has_its_published_factors() -> Outcome {
    let case = |first: f64, second: f64| {
        problem! {
            param z = 3.0;
            R ~ LogNormal(mean = 1.0, sd = 0.15);
            G ~ Normal(mean = 1.0, sd = 0.1);
            Q1 ~ Gumbel(mean = first, sd = 0.2);
            Q2 ~ Gumbel(mean = second, sd = 0.4);
            limit g = z*R - (0.4*G + 0.6*Q1 + 0.3*Q2);
        }
    };
    let cases = [case(1.0, 0.77)?, case(0.89, 1.0)?];
    let strength = LogNormal::from_mean_cov(1.0, 0.15)?.quantile(0.05);
    let [first, second] = [0.2, 0.4].map(|sd| Gumbel::from_mean_sd(1.0, sd).unwrap().quantile(0.98));
    let mut ratios = Vec::new();
    for (case, size) in cases.iter().zip([3.04, 3.05]) {
        let sized = Inverse::new("z").target_beta(4.3).run(case)?;
        assert!((sized.value() - size).abs() < 0.005, "{sized}");
        let point = sized.form().design_point();
        ratios.push([point["R"] / strength, point["G"], point["Q1"] / first, point["Q2"] / second]);
    }
    let (a, b) = (ratios[0], ratios[1]);
    let found = [a[0], a[1], a[2], b[3], b[2] / a[2], a[3] / b[3]];
    for (found, published) in found.into_iter().zip([0.8469, 1.0371, 1.0692, 1.1026, 0.9318, 0.8982]) {
        near!(found, published, 2e-4);
    }

    // With the partial factors held, the combination factors that give each case its target are those again.
    let rules =
        [
            Situation::new(cases[0].clone()).rule(
                "z",
                limit_state!(|psi2| (0.4 * a[1] + 0.6 * 1.0692 * first + 0.3 * psi2 * 1.1026 * second)
                    / (a[0] * strength)),
            ),
            Situation::new(cases[1].clone()).rule(
                "z",
                limit_state!(|psi1| (0.4 * b[1] + 0.6 * psi1 * 1.0692 * first + 0.3 * 1.1026 * second)
                    / (b[0] * strength)),
            ),
        ];
    let code = Calibration::new()
        .factor("psi1", 0.7, 0.0..=1.0)
        .factor("psi2", 0.7, 0.0..=1.0)
        .target_beta(4.3)
        .run(&rules)?;
    near!(code.factors()["psi1"], 0.9318, 5e-4);
    near!(code.factors()["psi2"], 0.8982, 5e-4);
    Ok(())
}
