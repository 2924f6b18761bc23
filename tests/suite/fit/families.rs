//! A member of every continuous family, with the fit that should find it again.

use relia::prelude::*;

pub fn all() -> Vec<(&'static str, Fit, Distribution)> {
    let plain =
        |name: &'static str, own: Result<Distribution, relia::Error>| (name, Fit::new(name), own.unwrap());
    let shifted = |name: &'static str, family: &str, own: Family| {
        (name, Fit::new(family).free("shift"), own.with("shift", 5.0).build().unwrap())
    };
    vec![
        plain("Normal", Normal::new(30.0, 4.0)),
        plain("LogNormal", LogNormal::from_mean_cov(30.0, 0.4)),
        plain("Gumbel", Gumbel::from_mean_sd(30.0, 6.0)),
        plain("GumbelMin", GumbelMin::from_mean_sd(30.0, 3.0)),
        plain("Weibull", Weibull::from_shape_scale(2.5, 30.0)),
        plain("Frechet", Frechet::from_shape_scale(5.0, 30.0)),
        plain("Gamma", Gamma::from_shape_scale(3.0, 10.0)),
        plain("Exponential", Exponential::from_mean(30.0)),
        plain("Uniform", Uniform::new(20.0, 40.0)),
        plain("Beta", Beta::from_alpha_beta(2.0, 5.0)),
        plain("Triangular", Triangular::new(20.0, 26.0, 40.0)),
        plain("Gev", Gev::new(30.0, 5.0, 0.1)),
        plain("GeneralizedPareto", GeneralizedPareto::new(30.0, 5.0, 0.1)),
        plain("Rayleigh", Rayleigh::new(30.0)),
        plain("Logistic", Logistic::new(30.0, 2.0)),
        plain("StudentT", StudentT::new(3.0, 30.0, 2.0)),
        plain("ChiSquared", ChiSquared::new(6.0)),
        shifted(
            "shifted LogNormal",
            "LogNormal",
            Family::new("LogNormal").with("mu", 1.0).with("sigma", 0.5),
        ),
        shifted("shifted Weibull", "Weibull", Family::new("Weibull").with("shape", 2.0).with("scale", 3.0)),
        shifted("shifted Gamma", "Gamma", Family::new("Gamma").with("shape", 4.0).with("scale", 1.0)),
        shifted("shifted Exponential", "Exponential", Family::new("Exponential").with("rate", 0.5)),
    ]
}
