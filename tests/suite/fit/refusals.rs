//! Samples and settings that have no fit.

use super::families;
use crate::Outcome;
use relia::prelude::*;
use relia::{Error, FitFault};

const VALUES: [f64; 6] = [3.0, 7.5, 4.0, 12.0, 5.5, 6.1];

fn fault(fit: Fit, sample: impl Into<Sample>) -> FitFault {
    match fit.run(sample) {
        Err(Error::NoFit { fault, .. }) => fault,
        other => panic!("{other:?}"),
    }
}

#[test]
fn a_sample_with_no_best_fit_says_why() {
    assert!(matches!(fault(Fit::new("Normal"), [1.0]), FitFault::TooFewValues { count: 1, needed: 2, .. }));
    assert!(matches!(fault(Fit::new("Gev"), [1.0, 2.0, 4.0]), FitFault::TooFewValues { needed: 4, .. }));
    assert!(matches!(
        fault(Fit::new("Gumbel"), Sample::new(&[]).and_above(&VALUES)),
        FitFault::TooFewValues { .. }
    ));
    assert!(matches!(fault(Fit::new("Weibull"), [2.5; 20]), FitFault::AllEqual { .. }));
    refused!(Fit::new("LogNormal").run([1.0, 0.0, 2.0]), "value 0", "present");
    refused!(Fit::new("Beta").run(VALUES), "value 12", "`upper`");
    // These crowd against an upper end, as under a shape of −2.
    let crowded: Vec<f64> = (1..=30).map(|k| -(f64::from(k) / 31.0).ln().powi(2)).collect();
    refused!(Fit::new("Gev").run(&crowded), "no maximum", "`shape`", "below -1");
    let mirrored: Vec<f64> = crowded.iter().map(|x| -x).collect();
    refused!(Fit::new("Weibull").free("shift").run(&mirrored), "`shift`", "nearest value");
    refused!(Fit::new("LogNormal").free("shift").run(&crowded), "`shift`", "moves away");
    refused!(Fit::new("StudentT").run([1.0, 2.0, 3.0, 4.0, 5.0, 6.0]), "`dof`", "Normal");
    refused!(Fit::new("Normal").fix("mean", 2.0).run([2.0, 2.0]), "no maximum", "`sd`");
    assert_eq!(fault(Fit::new("Triangular").estimator(Estimator::Moments), &mirrored), FitFault::NoMatch);
}

#[test]
fn l_moments_work_where_the_likelihood_has_no_maximum() -> Outcome {
    let crowded: Vec<f64> = (1..=30).map(|k| -(f64::from(k) / 31.0).ln().powi(2)).collect();
    let fit = Fit::new("Gev").estimator(Estimator::LMoments).run(&crowded)?;
    assert!(fit.parameter("shape").unwrap() < -1.0 && warns!(fit, Warning::IrregularShape { .. }));
    assert!(fit.predictive().quantile(0.9999) > crowded[29], "{fit}");
    Ok(())
}

#[test]
fn bad_settings_are_refused_by_name() -> Outcome {
    refused!(Fit::new("GEV").run(VALUES), "did you mean `Gev`");
    refused!(Fit::new("Poisson").run(VALUES), "continuous family");
    refused!(Fit::new("Normal").run([1.0, f64::NAN, 2.0]), "value[1]", "finite");
    refused!(Fit::new("Normal").fix("sigma", 1.0).run(VALUES), "did you mean `sd`");
    refused!(Fit::new("Normal").fix("sd", 0.0).run(VALUES), "sd = 0", "positive");
    refused!(Fit::new("Weibull").fix("shape", f64::NAN).run(VALUES), "shape = NaN");
    refused!(Fit::new("Normal").fix("sd", 1.0).fix("cov", 0.1).run(VALUES), "twice");
    refused!(Fit::new("Rayleigh").fix("scale", 1.0).run(VALUES), "every one is fixed");
    refused!(Fit::new("Gumbel").free("shift").run(VALUES), "unknown argument `shift`");
    refused!(Fit::new("Gumbel").earlier_tests(1.0, 1.0, 1.0, 1.0).run(VALUES), "use `prior`");
    refused!(Fit::new("Gumbel").prior("shape", Normal::new(0.0, 1.0)?).run(VALUES), "free argument");
    refused!(Fit::new("Gumbel").prior("scale", Uniform::new(-2.0, -1.0)?).run(VALUES), "any prior");
    refused!(Fit::new("Gumbel").peaks_over(4.0, 1.0).run(VALUES), "GeneralizedPareto");
    refused!(Fit::new("Exponential").peaks_over(4.0, 0.0).run(VALUES), "years");
    refused!(Fit::new("Exponential").separated_by(2).run(VALUES), "peaks_over");
    refused!(
        Fit::new("Normal").estimator(Estimator::Moments).run(Sample::new(&VALUES).and_above(&[9.0])),
        "censored"
    );
    refused!(Ranking::new().families([""; 0]).run(VALUES), "families");
    let fit = Fit::new("Normal").run(VALUES)?;
    refused!(fit.fractile_interval(5.0, 0.95), "probability");
    refused!(fit.fractile_interval(0.05, 95.0), "level");
    refused!(fit.parameter_interval("shape", 0.95), "unknown parameter");
    refused!(fit.predictive_max(0), "periods");
    Ok(())
}

#[test]
fn no_sample_gives_a_panic_or_a_silent_nan() {
    let awkward: [&[f64]; 5] = [
        &[1e-300, 2e-300, 5e-300, 7e-300, 9e-300],
        &[1e-200, 1e-5, 0.5, 1e100, 1e308],
        &[0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.5, 0.6],
        &[0.5, 0.5000000000000001, 0.5, 0.5000000000000002, 0.5],
        &[-1.7e308, 1.7e308, 0.0, 1.0, 2.0],
    ];
    for (name, fit, _) in families::all() {
        for values in awkward {
            let Ok(fit) = fit.run(values) else { continue };
            assert!(
                fit.parameters().iter().all(|own| own.is_finite()) && !fit.log_likelihood().is_nan(),
                "{name} {values:?}"
            );
            let (low, high) = fit.fractile_interval(0.05, 0.95).unwrap();
            assert!(low <= high, "{name} {values:?}");
        }
    }
}
