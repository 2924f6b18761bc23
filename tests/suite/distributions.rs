//! The families, against reference tables and closed forms.

use crate::catalogue::{density, numbers, phi, simpson};
use crate::{Outcome, seeded, slope};
use relia::prelude::*;
use std::f64::consts::PI;

fn family(name: &str, arguments: &[(&str, f64)]) -> Distribution {
    arguments.iter().fold(Family::new(name), |family, &(key, value)| family.with(key, value)).build().unwrap()
}

/// One or more of every family and modifier.
pub fn zoo() -> Vec<Distribution> {
    let gumbel = Gumbel::from_mean_sd(10.0, 3.0).unwrap();
    let all = [
        Normal::new(-3.0, 2.0),
        LogNormal::from_mean_sd(10.0, 3.0),
        Ok(gumbel.clone()),
        GumbelMin::from_location_scale(1.0, 2.0),
        Weibull::from_shape_scale(1.7, 2.0),
        Frechet::from_mean_cov(5.0, 0.15),
        Gamma::from_shape_scale(0.8, 2.0),
        Gamma::from_mean_cov(7.0, 0.002),
        Exponential::from_mean(2.0),
        Uniform::new(-1.0, 0.0),
        Beta::from_alpha_beta(2.0, 0.9),
        Beta::from_mean_sd(0.3, 1e-4),
        Triangular::new(0.0, 0.3, 2.0),
        Triangular::new(-1.0, 0.0, 0.0),
        Gev::new(1.0, 2.0, 0.1),
        Gev::new(1.0, 2.0, -0.2),
        GeneralizedPareto::new(0.0, 1.0, 0.1),
        GeneralizedPareto::new(0.0, 1.0, -0.1),
        Rayleigh::new(2.0),
        Logistic::new(1.0, 0.5),
        StudentT::new(9.0, 1.0, 2.0),
        StudentT::new(3e6, 0.0, 1.0),
        ChiSquared::new(3.0),
        Normal::new(0.0, 1.0).and_then(|d| d.truncated(0.0, f64::INFINITY)),
        gumbel.max_of(50).and_then(|d| d.truncated(15.0, 40.0)),
        gumbel.truncated(5.0, f64::INFINITY).and_then(|d| d.min_of(2.5)).and_then(|d| d.max_of(3)),
        Ok(Statrs(relia::statrs::distribution::Gamma::new(3.0, 2.0).unwrap()).into()),
    ];
    all.into_iter().map(Result::unwrap).collect()
}

#[test]
fn tails_match_the_reference() {
    let all: Vec<serde_json::Value> = serde_json::from_str(include_str!("../data/tails.json")).unwrap();
    for entry in all {
        let arguments: Vec<_> = entry["parameters"]
            .as_object()
            .unwrap()
            .iter()
            .map(|(k, v)| (k.as_str(), v.as_f64().unwrap()))
            .collect();
        let d = family(entry["family"].as_str().unwrap(), &arguments);
        for (i, u) in numbers(&entry["u"]).into_iter().enumerate() {
            let [x, first, second] = d.from_standard_with_derivatives(u);
            close!(x, numbers(&entry["x"])[i], 1e-11, "{d} at {u}");
            close!(d.from_standard(u), x, 1e-13, "{d} at {u}");
            close!(first, numbers(&entry["dx_du"])[i], 1e-8, "{d} at {u}");
            close!(second, numbers(&entry["d2x_du2"])[i], 1e-8, "{d} at {u}");
        }
    }
}

#[test]
fn the_other_families_match_closed_forms() {
    // Each: x from the probabilities below and above, the density, and the slope of its logarithm.
    type Closed = (Distribution, fn(f64, f64) -> f64, fn(f64, f64, f64) -> (f64, f64));
    fn minus_ln(p: f64, q: f64) -> f64 {
        if p < 0.5 { -p.ln() } else { -(-q).ln_1p() }
    }
    let cases: [Closed; 9] = [
        (Rayleigh::new(1.0).unwrap(), |p, q| (2.0 * minus_ln(q, p)).sqrt(), |x, _, q| (x * q, 1.0 / x - x)),
        (Logistic::new(0.0, 1.0).unwrap(), |p, q| (p / q).ln(), |_, p, q| (p * q, q - p)),
        (ChiSquared::new(2.0).unwrap(), |p, q| 2.0 * minus_ln(q, p), |_, _, q| (0.5 * q, -0.5)),
        (
            GeneralizedPareto::new(0.0, 1.0, 0.25).unwrap(),
            |p, q| 4.0 * (0.25 * minus_ln(q, p)).exp_m1(),
            |x, _, q| (q.powf(1.25), -1.25 / (1.0 + 0.25 * x)),
        ),
        (
            Gev::new(0.0, 1.0, 0.25).unwrap(),
            |p, q| 4.0 * (minus_ln(p, q).powf(-0.25) - 1.0),
            |_, p, q| {
                let t = minus_ln(p, q);
                (t.powf(1.25) * p, t.powf(0.25) * (t - 1.25))
            },
        ),
        (
            StudentT::new(1.0, 0.0, 1.0).unwrap(),
            |p, q| if p < q { -1.0 / (PI * p).tan() } else { 1.0 / (PI * q).tan() },
            |x, _, _| (1.0 / (PI * (1.0 + x * x)), -2.0 * x / (1.0 + x * x)),
        ),
        (
            StudentT::new(2.0, 0.0, 1.0).unwrap(),
            |p, q| (p - q) / (2.0 * p * q).sqrt(),
            |x, _, _| ((2.0 + x * x).powf(-1.5), -3.0 * x / (2.0 + x * x)),
        ),
        (
            Triangular::new(0.0, 0.0, 1.0).unwrap(),
            |p, q| p / (1.0 + q.sqrt()),
            |_, _, q| (2.0 * q.sqrt(), -1.0 / q.sqrt()),
        ),
        (
            Triangular::new(0.0, 1.0, 2.0).unwrap(),
            |p, q| if p < q { (2.0 * p).sqrt() } else { 2.0 - (2.0 * q).sqrt() },
            |_, p, q| ((2.0 * p.min(q)).sqrt(), (q - p).signum() / (2.0 * p.min(q)).sqrt()),
        ),
    ];
    for (d, quantile, shape) in cases {
        for u in [-20.0, -8.0, -5.0, -1.0, 0.3, 5.0, 8.0, 20.0] {
            let (p, q) = (phi(u), phi(-u));
            let ([x, first, second], (pdf, ln_slope)) =
                (d.from_standard_with_derivatives(u), shape(quantile(p, q), p, q));
            let expected = density(u) / pdf;
            close!(x, quantile(p, q), 1e-11, "{d} at {u}");
            close!(first, expected, 1e-8, "{d} at {u}");
            close!(second, -expected * (u + expected * ln_slope), 1e-8, "{d} at {u}");
        }
    }
}

#[test]
fn every_family_is_consistent_with_itself() {
    for d in zoo() {
        for u in [-6.0, -2.1, -0.2, 0.0, 0.7, 3.3, 6.0] {
            let [x, first, second] = d.from_standard_with_derivatives(u);
            near!(d.to_standard(x), u, 1e-10 + 4e-16 * x.abs() / first, "{d}");
            close!(d.cdf(x) + d.sf(x), 1.0, 1e-15);
            if u.abs() < 4.0 {
                close!(d.quantile(phi(u)), x, 1e-9, "{d}");
                close!(slope(|u| d.from_standard(u), u, 1e-3), first, 1e-7, "{d} at {u}");
                near!(
                    slope(|u| d.from_standard_with_derivatives(u)[1], u, 1e-3) / first,
                    second / first,
                    1e-6,
                    "{d} at {u}"
                );
                close!(d.pdf(x), density(u) / first, 1e-9, "{d} at {u}");
                let (mean, sd) = d.equivalent_normal(x).unwrap();
                near!((x - mean) / sd, u, 1e-9);
            }
        }
        let moment = |f: &dyn Fn(f64) -> f64| simpson(|u| density(u) * f(d.from_standard(u)), -12.0, 12.0);
        near!((moment(&|x| x) - d.mean()) / d.sd(), 0.0, 1e-8, "{d}");
        close!(moment(&|x| (x - d.mean()).powi(2)).sqrt(), d.sd(), 1e-8, "{d}");
        let (lower, upper) = d.support();
        assert_eq!(
            (d.quantile(0.0), d.quantile(1.0), d.pdf(lower - 1.0), d.sf(upper)),
            (lower, upper, 0.0, 0.0)
        );
        assert!(d.pdf(lower) >= 0.0 && d.pdf(upper) >= 0.0, "{d}");
    }
}

#[test]
fn samples_have_the_stated_moments() {
    let mut rng = seeded(4);
    for d in zoo() {
        let draws: Vec<f64> = (0..4000).map(|_| (d.sample(&mut rng) - d.mean()) / d.sd()).collect();
        near!(draws.iter().sum::<f64>() / 4000.0, 0.0, 0.065, "{d}");
        near!(draws.iter().map(|x| x * x).sum::<f64>() / 4000.0, 1.0, 0.25, "{d}");
    }
}

#[test]
fn every_parameterisation_gives_what_it_states() {
    for name in
        ["Normal", "LogNormal", "Gumbel", "GumbelMin", "Weibull", "Frechet", "Gamma", "Uniform", "Beta"]
    {
        let extras: &[&[(&str, f64)]] = match name {
            "Beta" => &[&[("lower", 100.0), ("upper", 2000.0)]],
            "LogNormal" | "Weibull" | "Frechet" | "Gamma" => &[&[], &[("shift", 150.0)], &[("shift", -50.0)]],
            _ => &[&[]],
        };
        for (extra, cov) in extras.iter().flat_map(|extra| [1e-7, 0.004, 0.08, 0.25].map(|cov| (extra, cov)))
        {
            for spread in [("sd", 400.0 * cov), ("cov", cov)] {
                let d = family(name, &[&[("mean", 400.0), spread], *extra].concat());
                close!(d.mean(), 400.0, 1e-12, "{d}");
                close!(d.sd(), 400.0 * cov, 1e-8, "{d}");
            }
            for p in [0.05, 0.98] {
                let d = extra
                    .iter()
                    .fold(Family::new(name).fractile(p, 355.0).with("cov", cov), |f, &(k, v)| f.with(k, v))
                    .build()
                    .unwrap();
                close!(d.quantile(p), 355.0, 1e-10, "{d}");
                close!(d.sd() / d.mean(), cov, 1e-8, "{d}");
            }
        }
    }
    let negative = Gumbel::from_mean_cov(-10.0, 0.2).unwrap();
    close!(negative.sd(), 2.0, 1e-14);
    close!(Normal::from_fractile(0.05, -355.0, 0.1).unwrap().mean(), -355.0 / 1.164_485_362_695_147_3, 1e-12);
    close!(family("Exponential", &[("mean", 5.0), ("shift", 2.0)]).sf(5.0), (-1.0_f64).exp(), 1e-14);
    close!(
        family("LogNormal", &[("mu", 1.0), ("sigma", 0.5), ("shift", 2.0)]).quantile(0.5),
        2.0 + 1.0_f64.exp(),
        1e-15
    );
}

#[test]
fn modifiers_keep_their_digits() -> Outcome {
    let unit = Normal::new(0.0, 1.0)?;
    close!(unit.truncated(10.0, 39.0)?.pdf(10.1), 3.696_352_850_042_74, 1e-12);
    close!(Uniform::new(0.0, 1e9)?.truncated(1.0, 3.0)?.quantile(0.5), 2.0, 1e-12);
    close!(unit.truncated(0.0, f64::INFINITY)?.from_standard(-20.0), phi(-20.0) * (PI / 2.0).sqrt(), 1e-11);
    close!(Exponential::from_rate(1.0)?.truncated(900.0, f64::INFINITY)?.mean(), 901.0, 1e-11);
    for u in [-20.0, -3.0, 0.5, 20.0] {
        close!(
            Gumbel::from_location_scale(5.0, 2.0)?.max_of(1e6)?.from_standard(u),
            Gumbel::from_location_scale(5.0 + 2.0 * 1e6_f64.ln(), 2.0)?.from_standard(u),
            1e-12
        );
        close!(
            Exponential::from_rate(2.0)?.min_of(7)?.from_standard(u),
            Exponential::from_rate(14.0)?.from_standard(u),
            1e-11
        );
    }
    refused!(Uniform::new(0.0, 1.0)?.truncated(2.0, 3.0), "lower = 2", "some of the probability");
    refused!(unit.max_of(0), "max_of = 0");
    Ok(())
}

#[test]
fn heavy_tails_have_no_variance() -> Outcome {
    let frechet = Frechet::from_shape_scale(1.5, 1.0)?;
    for d in [
        frechet.clone(),
        frechet.max_of(3)?,
        StudentT::new(2.0, 0.0, 1.0)?,
        Gev::new(0.0, 1.0, 0.5)?,
        GeneralizedPareto::new(0.0, 1.0, 1.2)?,
    ] {
        assert_eq!(d.sd(), f64::INFINITY, "{d}");
    }
    assert!(frechet.truncated(0.0, 100.0)?.sd().is_finite() && frechet.min_of(3)?.sd().is_finite());
    Ok(())
}

#[test]
fn beta_tends_to_the_constant_case() -> Outcome {
    for name in ["Normal", "LogNormal", "Gumbel", "Weibull", "Frechet", "Gamma", "Uniform", "Beta"] {
        for sd in [1e-4, 1e-6, 1e-9, 1e-13, 1e-20, 1e-300, 0.0] {
            let model = Model::builder()
                .variable("R", family(name, &[("mean", 0.8), ("sd", sd)]))
                .variable("S", Normal::new(0.5, 0.1)?);
            let problem = Problem::new(model.correlation("R", "S", 0.2).build()?, limit_state!(R - S))?;
            near!(Form::new().run(&problem)?.beta(), 3.0, 3.0 * sd + 1e-12, "{name} {sd}");
            assert_eq!(problem.model().dimension(), if sd < 1e-18 { 1 } else { 2 });
        }
    }
    refused!(
        Form::new().run(&problem! { c ~ Constant(value = 1.0); limit g = c; }?),
        "every variable is constant"
    );
    Ok(())
}

#[test]
fn a_bad_argument_is_named_with_its_value() {
    let (negative, nan) = (-2.0, f64::NAN);
    refused!(problem! { P ~ Normal(mean = 1.0, sd = negative); limit g = P; }, "`P`", "sd = -2");
    refused!(problem! { P ~ Gumbel(mean = nan, sd = 1.0); limit g = P; }, "`P`", "mean = NaN");
    refused!(
        problem! { P ~ LogNormal(mean = negative, cov = 0.1); limit g = P; },
        "`P`",
        "mean = -2",
        "above 0"
    );
    refused!(
        problem! { P ~ { Uniform::new(1.0, negative) }; limit g = P; },
        "`P`",
        "lower = 1",
        "upper = -2"
    );
    refused!(Beta::from_mean_sd(0.5, 0.5), "sd = 0.5", "below 0.5");
    refused!(Family::new("Lognormal").build(), "did you mean `LogNormal`");
    refused!(Model::builder().array("q", usize::MAX, Normal::new(0.0, 1.0).unwrap()).build(), "at most 5000");
}

#[test]
fn a_users_family_gives_the_built_in_answer() -> Outcome {
    struct Own;
    impl Marginal for Own {
        fn pdf(&self, x: f64) -> f64 {
            2.0 * x * (-x * x).exp()
        }
        fn cdf(&self, x: f64) -> f64 {
            -(-x * x).exp_m1()
        }
        fn sf(&self, x: f64) -> f64 {
            (-x * x).exp()
        }
        fn support(&self) -> (f64, f64) {
            (0.0, f64::INFINITY)
        }
    }
    let own = problem! { X ~ { Own }.max_of(3); Y ~ Normal(mean = 5.0, sd = 0.5); corr(X, Y) = 0.3; limit g = Y - X; }?;
    let known = problem! { X ~ Weibull(shape = 2.0, scale = 1.0).max_of(3); Y ~ Normal(mean = 5.0, sd = 0.5); corr(X, Y) = 0.3; limit g = Y - X; }?;
    let (a, b) = (Sorm::new().run(&own)?, Sorm::new().run(&known)?);
    close!(a.form().beta(), b.form().beta(), 1e-9);
    near!(a.curvatures()[0], b.curvatures()[0], 1e-8);
    Ok(())
}
