//! The predictive distribution, and EN 1990's Annex D.

use super::{draw, families, port_pirie};
use crate::Outcome;
use relia::prelude::*;

const CORES: [f64; 6] = [31.2, 36.5, 29.8, 34.1, 38.0, 33.3];

fn mean_and_sd(values: &[f64]) -> (f64, f64) {
    let n = values.len() as f64;
    let mean = values.iter().sum::<f64>() / n;
    (mean, (values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (n - 1.0)).sqrt())
}

#[test]
fn annex_d_has_its_tabulated_factors() -> Outcome {
    for (n, unknown, known) in [(3, 3.37, 1.89), (5, 2.33, 1.80), (10, 1.92, 1.72), (30, 1.73, 1.67)] {
        let values = draw(&Normal::new(30.0, 3.0)?, n, 1);
        let (mean, sd) = mean_and_sd(&values);
        assert!(
            ((mean - Fit::new("Normal").run(&values)?.characteristic_value()) / sd - unknown).abs() < 0.006
        );
        let with_cov = Fit::new("Normal").fix("cov", 0.1).run(&values)?.characteristic_value();
        assert!(((1.0 - with_cov / mean) / 0.1 - known).abs() < 0.01, "{n}");
        let (mu, sigma) = mean_and_sd(&values.iter().map(|x| x.ln()).collect::<Vec<_>>());
        assert!(
            ((mu - Fit::new("LogNormal").run(&values)?.characteristic_value().ln()) / sigma - unknown).abs()
                < 0.006
        );
    }
    let (mean, sd) = mean_and_sd(&CORES[..4]);
    // The table rounds 11.42 to three digits.
    assert!(((mean - Fit::new("Normal").run(&CORES[..4])?.design_value()) / sd - 11.40).abs() < 0.05);
    // One test will do if the scatter is known.
    close!(
        Fit::new("Normal").fix("sd", 1.0).run([30.0])?.characteristic_value(),
        30.0 - 1.644853627 * 2.0_f64.sqrt(),
        1e-9
    );
    Ok(())
}

#[test]
fn earlier_tests_count_as_if_they_were_in_the_sample() -> Outcome {
    let (mu, sigma) = mean_and_sd(&CORES[..4].iter().map(|x| x.ln()).collect::<Vec<_>>());
    let pooled = Fit::new("LogNormal").run(CORES)?;
    let updated = Fit::new("LogNormal").earlier_tests(mu, 4.0, sigma, 3.0).run(&CORES[4..])?;
    close!(updated.design_value(), pooled.design_value(), 1e-12);
    close!(updated.parameter("sigma").unwrap(), pooled.parameter("sigma").unwrap(), 1e-12);
    close!(updated.fractile_interval(0.05, 0.9)?.0, pooled.fractile_interval(0.05, 0.9)?.0, 1e-4);
    Ok(())
}

/// Asserts that two distributions have the same scores, out to a probability of 3e-7.
fn same_scores(numerical: &Distribution, exact: &Distribution, tolerance: f64) {
    for u in [-5.0, -3.0, -1.0, 0.0, 2.0, 4.0, 5.0] {
        let found = numerical.to_standard(exact.from_standard(u));
        assert!((found - u).abs() < tolerance, "{numerical}: {found} is not {u}");
    }
}

#[test]
fn the_numerical_route_gives_the_closed_forms() -> Outcome {
    // A reading that is known to lie below 1e300 tells nothing, and only closes the exact route.
    for family in ["Normal", "LogNormal"] {
        let numerical = Fit::new(family).run(Sample::new(&CORES).and_below(&[1e300]))?.predictive();
        same_scores(&numerical, &Fit::new(family).run(CORES)?.predictive(), 0.02);
    }
    // An exponential sample with the total t predicts P(X > x) = (1 + x/t)⁻ⁿ.
    let total: f64 = CORES.iter().sum();
    same_scores(
        &Fit::new("Exponential").run(CORES)?.predictive(),
        &GeneralizedPareto::new(0.0, total / 6.0, 1.0 / 6.0)?,
        0.005,
    );
    // A normal prior for the mean, with a known sd.
    let fit = Fit::new("Normal").fix("sd", 3.0).prior("mean", Normal::new(30.0, 1.5)?).run(CORES)?;
    let mean = (4.0 * 30.0 + total) / 10.0;
    close!(fit.parameter("mean").unwrap(), mean, 1e-7);
    same_scores(&fit.predictive(), &Normal::new(mean, 3.0 * 1.1_f64.sqrt())?, 0.005);
    // The next of n uniform values lies beyond them all twice in n + 1.
    close!(Fit::new("Uniform").run(CORES)?.predictive().sf(38.0), 1.0 / 7.0, 0.02);
    Ok(())
}

#[test]
fn all_periods_share_the_unknown_arguments() -> Outcome {
    let total: f64 = CORES.iter().sum();
    let beyond = |x: f64| (1.0 + x / total).powi(-6);
    let of_two = Fit::new("Exponential").run(CORES)?.predictive_max(2)?;
    for x in [20.0, 100.0, 900.0] {
        close!(of_two.sf(x), 2.0 * beyond(x) - beyond(2.0 * x), 3e-3);
    }
    // Six peaks in three years: none comes in the next with the probability (1 + 1/3)⁻⁶.
    let yearly = Fit::new("Exponential").peaks_over(25.0, 3.0).run(CORES)?.predictive_max(1)?;
    close!(yearly.cdf(25.0), 0.75_f64.powi(6), 3e-3);
    // The first two terms of 1 − exp(−λ·sf), with E[λ] = 2 and E[λ²] = 42/9.
    let beyond = |excess: f64| (1.0 + excess / (total - 150.0)).powi(-6);
    close!(yearly.sf(300.0), 2.0 * beyond(275.0) - 21.0 / 9.0 * beyond(550.0), 0.01);
    Ok(())
}

#[test]
fn every_family_has_one_that_is_wider_and_that_methods_take() -> Outcome {
    for (name, fit, truth) in families::all() {
        let fit = fit.run(draw(&truth, 40, 11))?;
        let (best, predictive) = (fit.distribution(), fit.predictive());
        assert!(
            predictive.quantile(1e-4) < best.quantile(1e-4) || best.quantile(1e-4) < 0.02 * best.mean(),
            "{name}"
        );
        assert!(predictive.quantile(0.9999) > best.quantile(0.9999), "{name}");
        let (low, high) = fit.fractile_interval(0.5, 0.8)?;
        assert!((low..high).contains(&predictive.quantile(0.5)), "{name}");
        let limit = predictive.from_standard(3.5);
        let problem = problem! { S ~ { predictive }; limit g = limit - S; }?;
        near!(Form::new().run(&problem)?.beta(), 3.5, 1e-7, "{name}");
    }
    Ok(())
}

#[test]
fn a_small_sample_lowers_beta_by_what_quadrature_says() -> Outcome {
    let strength = Fit::new("LogNormal").run(CORES)?.predictive();
    let exact = relia::classical::exact_pf(&strength, &Gumbel::from_mean_cov(12.0, 0.15)?)?;
    let problem = problem! { fc ~ { strength }; S ~ Gumbel(mean = 12.0, cov = 0.15); limit g = fc - S; }?;
    close!(Assessment::new().run(&problem)?.pf(), exact, 0.07);
    let level = Fit::new("Gev").run(port_pirie())?.predictive();
    // With an uncertain shape, the level of the best fit's 1,000 years comes over twice as often.
    assert!(level.sf(Fit::new("Gev").run(port_pirie())?.return_level(1000.0)?) > 2e-3);
    Ok(())
}
