//! What a field loses when it is cut, and who is told.

use super::cells;
use crate::Outcome;
use relia::nalgebra::{DMatrix, DVector};
use relia::prelude::*;

#[test]
fn truncation_that_hides_a_weak_spot_is_in_doubt() -> Outcome {
    let points = cells(200, 10.0);
    let problem = problem! {
        c: [f64; 200] ~ Normal(mean = 30.0, sd = 4.0);
        corr(c) = Exponential(length = 5.0, at = &points, share = 0.997);
        limit weakest = c.iter().copied().fold(f64::INFINITY, f64::min) - 15.0;
        limit mean = c.iter().sum::<f64>()/200.0 - 20.0;
        system = series(weakest, mean);
    }?;
    let [weakest, mean] =
        ["weakest", "mean"].map(|name| MonteCarlo::new().samples(100_000).run(&problem.limit(name)?));
    let (weakest, mean) = (weakest?, mean?);
    assert!(warns!(weakest, Warning::TruncatedField { .. }) && weakest.has_doubts(), "{weakest}");
    assert!(warns!(mean, Warning::TruncatedField { .. }) && !mean.has_doubts(), "{mean}");
    Ok(())
}

#[test]
fn a_cut_is_judged_again_at_each_design_and_early_in_a_period() -> Outcome {
    let points = cells(200, 10.0);
    // The limit passes from the weakest point to the mean.
    let ageing = problem! {
        time t = 0.0..=1.0;
        c: [f64; 200] ~ Normal(mean = 30.0, sd = 4.0);
        corr(c) = Exponential(length = 5.0, at = &points, share = 0.997);
        let weakest = c.iter().copied().fold(f64::INFINITY, f64::min);
        limit g = (1.0 - t)*weakest + t*c.iter().sum::<f64>()/200.0 - 18.0;
    }?;
    let is_doubted = |warnings: &[Warning]| {
        let is_doubt = |own: &Warning| own.severity() == relia::Severity::Doubt;
        warnings.iter().any(|own| matches!(own, Warning::TruncatedField { .. }) && is_doubt(own))
    };
    let (late, quick) = (ageing.at(1.0)?, Form::new().local());
    assert!(!is_doubted(quick.run(&late)?.warnings()));
    assert!(is_doubted(quick.run(&late.with_param("t", 0.0)?)?.warnings()));
    assert!(is_doubted(Lifetime::new().target_cov(0.2).run(&ageing)?.warnings()));
    Ok(())
}

/// The field is read closely on both sides of the point that matters.
#[test]
fn a_cut_is_judged_against_the_measurements_too() -> Outcome {
    let points = cells(60, 15.0);
    let problem = problem! {
        param share = 1.0;
        c: [f64; 60] ~ Normal(mean = 0.0, sd = 1.0);
        corr(c) = Exponential(length = 3.0, share = share, at = &points);
        observe 0.2 ~ Normal(mean = c[30], sd = 0.05);
        observe -0.2 ~ Normal(mean = c[32], sd = 0.05);
        limit g = c[31] + 0.9;
    }?;
    let rho = (-0.25_f64 / 3.0).exp();
    let whole = Form::new().run(&problem)?;
    close!(whole.beta(), 0.9 / (1.0 - 2.0 * rho * rho / (1.0025 + rho * rho)).sqrt(), 1e-6);
    assert!(whole.warnings().is_empty(), "{whole}");
    let cut = problem.with_param("share", 0.99)?;
    assert!(Form::new().run(&cut)?.has_doubts() && Posterior::new().run(&cut)?.has_doubts());
    Ok(())
}

#[test]
fn close_readings_of_a_smooth_field_match_kriging() -> Outcome {
    const ERROR: f64 = 0.003;
    let points = cells(60, 15.0);
    let rho = |i: usize, j: usize| (-((points[i] - points[j]) / 3.0).powi(2)).exp();
    let inverse = DMatrix::from_fn(15, 15, |a, b| rho(4 * a, 4 * b) + ERROR * ERROR * f64::from(a == b))
        .try_inverse()
        .unwrap();
    let towards = DVector::from_fn(15, |a, _| rho(4 * a, 59));
    let sd = (1.0 - towards.dot(&(inverse * &towards))).sqrt();
    let problem = problem! {
        c: [f64; 60] ~ Normal(mean = 0.0, sd = 1.0);
        corr(c) = SquaredExponential(length = 3.0, at = &points);
        for k in 0..15 { observe 0.0 ~ Normal(mean = c[4*k], sd = ERROR); }
        limit g = c[59] + 3.0*sd;
    }?;
    let form = Form::new().run(&problem)?;
    close!(form.beta(), 3.0, 1e-3);
    assert!(!warns!(form, Warning::TruncatedField { .. }), "{form}");
    Ok(())
}

#[test]
fn a_difference_of_near_points_is_right_or_in_doubt() -> Outcome {
    for (floor, is_right) in [(0.0, true), (0.9999, true), (1.0 - 1e-10, false)] {
        let (points, sd) =
            (cells(60, 15.0), (2.0_f64 * (1.0 - floor) * (1.0 - (-1.0_f64 / 144.0).exp())).sqrt());
        let problem = problem! {
            c: [f64; 60] ~ Normal(mean = 0.0, sd = 1.0);
            S ~ Normal(mean = 0.0, sd = 0.75*sd);
            corr(c) = SquaredExponential(length = 3.0, floor = floor, at = &points);
            limit g = 3.75*sd - (c[30] - c[29]) - S;
        }?;
        let form = Form::new().run(&problem)?;
        assert!(
            if is_right { (form.beta() - 3.0).abs() < 1e-3 && !form.has_doubts() } else { form.has_doubts() },
            "{form}"
        );
    }
    Ok(())
}
