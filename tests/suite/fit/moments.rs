//! Estimates by moments and by L-moments.

use super::{draw, families, port_pirie};
use crate::Outcome;
use relia::prelude::*;

#[test]
fn every_family_gets_the_mean_and_the_sd_of_its_sample() -> Outcome {
    for (name, fit, truth) in families::all().into_iter().filter(|own| own.0 != "StudentT") {
        let values = draw(&truth, 300, 5);
        let mean = values.iter().sum::<f64>() / 300.0;
        let sd = (values.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / 299.0).sqrt();
        let fit =
            fit.estimator(Estimator::Moments).run(&values).unwrap_or_else(|error| panic!("{name}: {error}"));
        close!(fit.distribution().mean(), mean, 1e-8, "{name}");
        if fit.parameters().len() > 1 {
            close!(fit.distribution().sd(), sd, 1e-8, "{name}");
        }
    }
    Ok(())
}

#[test]
fn every_family_is_found_again_by_l_moments() -> Outcome {
    for (name, fit, truth) in families::all() {
        let values: Vec<f64> = (0..2000).map(|k| truth.quantile((f64::from(k) + 0.5) / 2000.0)).collect();
        let fit =
            fit.estimator(Estimator::LMoments).run(&values).unwrap_or_else(|error| panic!("{name}: {error}"));
        near!(truth.to_standard(fit.distribution().quantile(0.99)), 2.32635, 0.01, "{name}");
    }
    Ok(())
}

#[test]
fn port_pirie_has_the_l_moment_estimates_of_lmoments3() -> Outcome {
    let fit = Fit::new("Gev").estimator(Estimator::LMoments).run(port_pirie())?;
    for (name, value) in [("location", 3.8731476), ("scale", 0.2032223), ("shape", -0.0512118)] {
        near!(fit.parameter(name).unwrap(), value, 2e-6, "{name}");
    }
    // Hosking, Wallis and Wood's asymptotic variance of the shape is 0.5633/n at zero, and a little less below.
    close!(fit.standard_error("shape").unwrap(), (0.5633_f64 / 65.0).sqrt(), 0.15);
    Ok(())
}

#[test]
fn the_standard_error_of_a_mean_is_simulated_rightly() -> Outcome {
    let fit = Fit::new("Normal").estimator(Estimator::Moments).run(draw(&Normal::new(5.0, 2.0)?, 1000, 1))?;
    close!(fit.standard_error("mean").unwrap(), 2.0 / 1000.0_f64.sqrt(), 0.12);
    close!(fit.standard_error("sd").unwrap(), 2.0 / 2000.0_f64.sqrt(), 0.12);
    Ok(())
}

#[test]
fn a_fit_that_calls_a_value_impossible_is_in_doubt() -> Outcome {
    let fit =
        Fit::new("Uniform").estimator(Estimator::Moments).run([0.0, 0.1, 0.2, 0.1, 0.2, 0.0, 0.1, 3.0])?;
    assert!(warns!(fit, Warning::ValuesOutsideFit { count: 1, .. }));
    assert!(fit.predictive().sf(3.0) > 0.01);
    Ok(())
}
