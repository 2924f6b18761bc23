//! Every family as the error of a measurement, against quadrature of its own density.

use super::cases::{expectation, tail};
use crate::Outcome;
use relia::prelude::*;
use relia::{Evidence, Formula};

/// The family, with the argument that is named first following the variable.
fn family(name: &str, keys: &[&str], first: impl Into<Formula>, others: &[f64]) -> Family {
    keys[1..]
        .iter()
        .zip(others)
        .fold(Family::new(name).with(keys[0], first), |own, (key, &value)| own.with(*key, value))
}

/// Checks the evidence's density, and the Laplace approximation's mode, where R = exp(0.2·u).
fn check(
    name: &str,
    keys: &[&str],
    others: &[f64],
    readings: Sample,
    change: fn(Family) -> Family,
) -> Outcome {
    let likelihood = |u: f64| {
        let Ok(own) = change(family(name, keys, (0.2 * u).exp(), others)).build() else { return 0.0 };
        let of_one = |reading: &relia::Reading| match *reading {
            relia::Reading::Exact(x) if own.pdf(x).is_infinite() => own.cdf(x) - own.cdf(x - 1e-9),
            relia::Reading::Exact(x) => own.pdf(x),
            relia::Reading::Below(limit) => own.cdf(limit),
            relia::Reading::Above(limit) => own.sf(limit),
            _ => 1.0,
        };
        readings.readings().iter().map(of_one).product()
    };
    let model = Model::builder().variable("R", LogNormal::from_mu_sigma(0.0, 0.2)?).build()?;
    let evidence = Evidence::readings(&readings, change(family(name, keys, limit_state!(R), others)));
    let problem = Problem::new(model, limit_state!(R))?.with_evidence([evidence])?;
    let posterior = Posterior::new().samples(4000).run(&problem)?;
    close!(
        posterior.evidence(),
        expectation(likelihood),
        0.002 + 4.0 * posterior.evidence_cov(),
        "{name} {keys:?}"
    );
    assert_eq!(posterior.modes().len(), 1, "{name} {keys:?}");
    let mode = posterior.modes()[0]["R"].ln() / 0.2;
    let density = |u: f64| likelihood(u) * (-0.5 * u * u).exp();
    let best = density(mode - 1e-9).max(density(mode + 1e-9));
    assert!(best >= density(mode - 1e-3) && best >= density(mode + 1e-3), "{name} {keys:?}");
    assert!(!posterior.has_doubts(), "{name} {keys:?}: {posterior}");
    Ok(())
}

#[test]
fn each_spelling_has_the_density_of_its_distribution() -> Outcome {
    let spellings: [(&str, &[&str], &[f64]); 26] = [
        ("Normal", &["mean", "sd"], &[0.2]),
        ("Normal", &["mean", "cov"], &[0.2]),
        ("Normal", &["sd", "mean"], &[0.0]),
        ("LogNormal", &["mean", "sd"], &[0.2]),
        ("LogNormal", &["mean", "cov"], &[0.2]),
        ("LogNormal", &["sigma", "mu"], &[0.0]),
        ("LogNormal", &["mean", "sd", "shift"], &[0.2, -1.0]),
        ("Gumbel", &["mean", "sd"], &[0.2]),
        ("Gumbel", &["location", "scale"], &[0.2]),
        ("GumbelMin", &["mean", "cov"], &[0.2]),
        ("Logistic", &["location", "scale"], &[0.1]),
        ("StudentT", &["location", "scale", "dof"], &[0.2, 3.0]),
        ("StudentT", &["dof", "location", "scale"], &[1.0, 0.2]),
        ("Weibull", &["scale", "shape"], &[5.0]),
        ("Weibull", &["mean", "cov"], &[0.2]),
        ("Frechet", &["scale", "shape"], &[5.0]),
        ("Gamma", &["mean", "sd"], &[0.3]),
        ("Gamma", &["shape", "scale"], &[1.0]),
        ("Exponential", &["mean"], &[]),
        ("Exponential", &["rate"], &[]),
        ("Exponential", &["shift", "rate"], &[5.0]),
        ("Rayleigh", &["scale"], &[]),
        ("Uniform", &["upper", "lower"], &[0.0]),
        ("Beta", &["alpha", "beta", "upper"], &[2.0, 3.0]),
        ("Gev", &["location", "scale", "shape"], &[0.2, 0.1]),
        ("ChiSquared", &["dof"], &[]),
    ];
    for (name, keys, others) in spellings {
        check(name, keys, others, Sample::new(&[1.1, 1.25, 1.25]), |own| own)?;
    }
    check("Poisson", &["mean"], &[], Sample::new(&[0.0, 3.0]), |own| own)
}

#[test]
fn censored_readings_and_modifiers_count() -> Outcome {
    let censored = || Sample::new(&[1.1]).and_above(&[1.2, 1.2]).and_below(&[1.0]);
    for name in ["Normal", "LogNormal", "Gumbel"] {
        check(name, &["mean", "cov"], &[0.2], censored(), |own| own)?;
    }
    let readings = || Sample::new(&[1.1, 1.3]);
    check("Normal", &["mean", "sd"], &[0.3], readings(), |own| own.truncated(1.0, 2.0))?;
    check("Normal", &["mean", "sd"], &[0.3], readings(), |own| own.max_of(5.0))?;
    check("LogNormal", &["mean", "cov"], &[0.3], Sample::new(&[0.0, 1.3]), |own| own.present(0.4))
}

#[test]
fn a_probability_of_detection_is_an_event_with_a_variable_of_its_own() -> Outcome {
    let problem = problem! {
        a ~ Normal(mean = 0.0, sd = 1.0);
        observe true ~ Bernoulli(p = normal_cdf(a - 2.0));
        limit g = 4.0 - a;
    }?;
    close!(Posterior::new().run(&problem)?.evidence(), tail(2.0_f64.sqrt()), 0.015);
    Ok(())
}
