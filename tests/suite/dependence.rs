//! Nataf's model, copulas and conditional variables.

use crate::catalogue::{density, phi, simpson};
use crate::distributions::zoo;
use crate::{Outcome, seeded, slope};
use rand::RngExt;
use relia::nalgebra::DMatrix;
use relia::prelude::*;
use relia::{Error, ModelBuilder};

fn pair(a: &Distribution, b: &Distribution) -> ModelBuilder {
    Model::builder().variable("A", a.clone()).variable("B", b.clone())
}

/// E[f(x)] over a two-dimensional model, by the trapezoidal rule in standard space.
fn expect(model: &Model, f: impl Fn(&[f64]) -> f64) -> f64 {
    let grid = || (-56..=56).map(|i| f64::from(i) / 8.0);
    grid()
        .flat_map(|a| grid().map(move |b| [a, b]))
        .map(|u| density(u[0]) * density(u[1]) * f(&model.from_standard(&u).unwrap()) / 64.0)
        .sum()
}

fn pearson(model: &Model) -> f64 {
    let [a, b] = ["A", "B"].map(|name| model.distribution(name).unwrap());
    let (means, sds) = ([a.mean(), b.mean()], a.sd() * b.sd());
    expect(model, |x| (x[0] - means[0]) * (x[1] - means[1]) / sds)
}

#[test]
fn nataf_matches_the_reference_table() -> Outcome {
    let (normal, uniform, gumbel, exponential) = (
        Normal::new(1.0, 2.0)?,
        Uniform::new(0.0, 3.0)?,
        Gumbel::from_mean_sd(1.0, 2.0)?,
        Exponential::from_rate(2.0)?,
    );
    let lognormals = [LogNormal::from_mean_cov(3.0, 0.5)?, LogNormal::from_mean_cov(1.0, 1.0)?];
    for (a, b, rho, adjusted, range) in [
        (&uniform, &uniform, 0.5, 0.517638090, (-1.0, 1.0)),
        (&normal, &uniform, 0.5, 0.511663354, (-0.977205, 0.977205)),
        (&normal, &gumbel, 0.7, 0.722048225, (-0.969464, 0.969464)),
        (&gumbel, &gumbel, 0.5, 0.515427932, (-0.885932, 1.0)),
        (&gumbel, &gumbel, 0.999, 0.999059507, (-0.885932, 1.0)),
        (&lognormals[0], &lognormals[1], 0.6, 0.667113579, (-0.650324, 0.963675)),
        (&lognormals[0], &lognormals[1], -0.4, -0.567387077, (-0.650324, 0.963675)),
        (&exponential, &exponential, -0.5, -0.723767567, (-0.644934, 1.0)),
        (
            &Weibull::from_shape_scale(2.0, 1.0)?,
            &Gamma::from_shape_scale(3.0, 1.0)?,
            0.9,
            0.909701023,
            (-0.907489, 0.993062),
        ),
    ] {
        near!(
            pair(a, b).correlation("A", "B", rho).build()?.normal_correlation()[(0, 1)],
            adjusted,
            1e-8,
            "{a} {b}"
        );
        if let Err(Error::UnreachableCorrelation { lowest, highest, .. }) =
            pair(a, b).correlation("A", "B", -0.9999).build()
        {
            near!(lowest, range.0, 1e-6);
            near!(highest, range.1, 1e-6);
        } else {
            assert_eq!(range.0, -1.0);
        }
    }
    Ok(())
}

#[test]
fn every_family_gets_the_correlation_asked_for() -> Outcome {
    let all = zoo();
    for (i, a) in all.iter().enumerate() {
        near!(
            pearson(&pair(a, &all[(7 * i + 2) % 26]).correlation("A", "B", 0.55).build()?),
            0.55,
            1e-4,
            "{a}"
        );
        let tight = pair(a, a).correlation("A", "B", 0.9999).build()?.normal_correlation()[(0, 1)];
        assert!((0.99989..0.99996).contains(&tight), "{a}: {tight}");
    }
    Ok(())
}

#[test]
fn correlation_has_other_spellings() -> Outcome {
    let (a, b) = (Gumbel::from_mean_sd(1.0, 2.0)?, LogNormal::from_mean_sd(3.0, 1.5)?);
    let expected = pair(&a, &b).correlation("A", "B", 0.4).build()?.normal_correlation();
    let matrix = pair(&a, &b).correlation_matrix(&["B", "A"], &[[1.0, 0.4], [0.4, 1.0]]).build()?;
    let covariance = pair(&a, &b).covariance_matrix(&["A", "B"], &[[4.0, 1.2], [1.2, 2.25]]).build()?;
    assert!(
        (matrix.normal_correlation() - &expected).norm()
            + (covariance.normal_correlation() - &expected).norm()
            < 1e-12
    );
    assert_eq!(pair(&a, &b).normal_correlation("A", "B", 0.4).build()?.normal_correlation()[(1, 0)], 0.4);
    let ranked = pair(&a, &b).rank_correlation("A", "B", 0.4).build()?;
    near!(expect(&ranked, |x| 12.0 * (a.cdf(x[0]) - 0.5) * (b.cdf(x[1]) - 0.5)), 0.4, 1e-8);
    refused!(
        pair(&a, &b).covariance_matrix(&["A", "B"], &[[9.0, 1.2], [1.2, 2.25]]).build(),
        "variance of `A`",
        "4.0"
    );
    refused!(pair(&a, &b).correlation_matrix(&["A", "B"], &[[1.0, 0.4], [0.5, 1.0]]).build(), "symmetric");
    Ok(())
}

#[test]
fn impossible_dependence_is_explained() -> Outcome {
    let (normal, skewed) = (Normal::new(0.0, 1.0)?, Exponential::from_rate(1.0)?);
    let four = |d: &Distribution| Model::builder().array("x", 4, d.clone());
    let triangle = |d, rho: f64| {
        four(d)
            .correlation("x[0]", "x[1]", 0.1)
            .correlation("x[1]", "x[2]", rho)
            .correlation("x[2]", "x[3]", rho)
            .correlation("x[1]", "x[3]", rho)
    };
    refused!(triangle(&normal, -0.6).build(), "of `x[1]`, `x[2]`, `x[3]` is not positive definite;");
    refused!(triangle(&skewed, -0.45).build(), "of `x[1]`, `x[2]`, `x[3]` is not positive definite after");
    refused!(pair(&normal, &normal).correlation("A", "B", 1.2).build(), "corr(A, B)", "1.2");
    refused!(pair(&normal, &normal).correlation("A", "B", -1.0).build(), "one variable", "`let`");
    refused!(pair(&normal, &normal).correlation("A", "B", 0.1).correlation("B", "A", 0.1).build(), "twice");
    refused!(
        pair(&normal, &StudentT::new(2.0, 0.0, 1.0)?).correlation("A", "B", 0.1).build(),
        "`B` has infinite variance"
    );
    refused!(pair(&normal, &normal).copula("A", "B", Copula::morgenstern_from_rho(0.33)).build(), "0.318310");
    let chain = four(&normal).copula("x[0]", "x[1]", Copula::morgenstern(0.7));
    refused!(chain.clone().copula("x[1]", "x[2]", Copula::morgenstern(0.7)).build(), "density", "x[2]");
    refused!(chain.clone().correlation("x[1]", "x[2]", 0.2).build(), "`x[1]` conflicts");
    chain.copula("x[2]", "x[3]", Copula::morgenstern(0.7)).build()?;
    Ok(())
}

#[test]
fn morgenstern_has_its_textbook_correlation_and_density() -> Outcome {
    let (normal, uniform) = (Normal::new(0.0, 1.0)?, Uniform::new(0.0, 1.0)?);
    let with = |d, copula| pair(d, d).copula("A", "B", copula).build();
    near!(pearson(&with(&uniform, Copula::morgenstern(0.9))?), 0.3, 1e-8);
    near!(pearson(&with(&normal, Copula::morgenstern(-0.9))?), -0.9 / std::f64::consts::PI, 1e-8);
    near!(pearson(&with(&Gumbel::from_mean_sd(0.0, 1.0)?, Copula::morgenstern_from_rho(0.2))?), 0.2, 1e-7);
    let three = problem! {
        v: [f64; 3] ~ Uniform(lower = 0.0, upper = 1.0);
        copula(v[0], v[1]) = Morgenstern(alpha = 0.5);
        copula(v[2], v[0]) = Morgenstern(alpha = 0.4);
        copula(v[1], v[2]) = Morgenstern(alpha = 0.6);
        limit g = v[0];
    }?;
    close!(
        three.model().pdf(&[0.1, 0.3, 0.8])?,
        1.0 + 0.5 * 0.8 * 0.4 - 0.4 * 0.8 * 0.6 - 0.6 * 0.4 * 0.6,
        1e-12
    );
    Ok(())
}

#[test]
fn copulas_have_their_distribution_functions() -> Outcome {
    type Joint = fn(f64, f64, f64) -> f64;
    let clayton: Joint = |a, b, t| (a.powf(-t) + b.powf(-t) - 1.0).powf(-1.0 / t);
    let frank: Joint = |a, b, t| -((-t * a).exp_m1() * (-t * b).exp_m1() / (-t).exp_m1()).ln_1p() / t;
    let gumbel: Joint = |a, b, t| (-((-a.ln()).powf(t) + (-b.ln()).powf(t)).powf(1.0 / t)).exp();
    let uniform = Uniform::new(0.0, 1.0)?;
    for (copula, joint, theta) in [
        (Copula::clayton(2.5), clayton, 2.5),
        (Copula::frank(6.0), frank, 6.0),
        (Copula::frank(-3.0), frank, -3.0),
        (Copula::gumbel(1.0), gumbel, 1.0),
        (Copula::gumbel(3.0), gumbel, 3.0),
        (Copula::gumbel(40.0), gumbel, 40.0),
    ] {
        let model = pair(&uniform, &uniform).copula("B", "A", copula).build()?;
        for u in [[0.3, -1.2], [-2.0, 1.5], [1.7, 2.0]] {
            let x = model.from_standard(&u)?;
            near!(slope(|a| joint(a, x[1], theta), x[0], 1e-6), phi(u[1]), 1e-7, "theta {theta}");
        }
        // The far tails keep their digits too.
        let normal = Normal::new(0.0, 1.0)?;
        let scores = pair(&normal, &normal)
            .copula("A", "B", if theta > 5.0 { Copula::gumbel(theta) } else { Copula::frank(theta) })
            .build()?;
        for u in [[9.0, 9.0], [-9.0, 9.0], [9.0, -9.0], [-9.0, -9.0]] {
            near!(scores.to_standard(&scores.from_standard(&u)?)?[1], u[1], 1e-9, "theta {theta} at {u:?}");
        }
    }
    Ok(())
}

/// Every conditional family, with X in each argument that may be random.
fn conditionals() -> Vec<Family> {
    let (rising, small) = (limit_state!(5.0 + X), limit_state!(0.4 + 0.1 * X));
    let moments = |name: &str| Family::new(name).with("mean", rising).with("sd", small);
    let placed = |name: &str| Family::new(name).with("location", rising).with("scale", small);
    let shaped =
        |name: &str| Family::new(name).with("shape", rising).with("scale", small).with("shift", small);
    let scaled = |name: &str| Family::new(name).with("mean", rising).with("cov", 0.2);
    let mut all: Vec<_> = ["Normal", "LogNormal", "Gumbel", "GumbelMin", "Uniform"].map(moments).into();
    all.extend(["Gumbel", "GumbelMin", "Logistic"].map(placed));
    all.extend(["Weibull", "Frechet"].map(shaped));
    all.extend(["Normal", "LogNormal", "Weibull", "Frechet", "Gamma"].map(scaled));
    all.extend([
        placed("Gev").with("shape", limit_state!(0.1 * X - 0.05)),
        placed("GeneralizedPareto").with("shape", 0.1),
        placed("StudentT").with("dof", 5.0),
        moments("LogNormal").with("shift", small),
        Family::new("LogNormal").with("mu", small).with("sigma", small),
        Family::new("Gamma").with("shape", 2.5).with("scale", small),
        Family::new("Exponential").with("rate", small),
        Family::new("Exponential").with("mean", rising).with("shift", 1.0),
        Family::new("Uniform").with("lower", small).with("upper", rising),
        Family::new("Beta").with("alpha", 2.0).with("beta", 3.0).with("upper", rising),
        Family::new("Triangular").with("lower", 0.0).with("mode", small).with("upper", rising),
        Family::new("Rayleigh").with("scale", small),
        moments("Gumbel").max_of(10.0),
        moments("Normal").truncated(5.2, f64::INFINITY),
        Family::new("Exponential").with("rate", 1.0).truncated(small, rising).min_of(2.0),
    ]);
    all
}

fn models() -> Result<Vec<Model>, Error> {
    let (a, b) = (Weibull::from_shape_scale(2.0, 1.0)?, LogNormal::from_mean_sd(3.0, 1.0)?);
    let base = || Model::builder().variable("X", a.clone()).variable("c", Constant::new(2.0).unwrap());
    let copulas = [Copula::morgenstern(0.8), Copula::clayton(2.0), Copula::frank(-5.0), Copula::gumbel(2.0)];
    let coupled = copulas.into_iter().map(|copula| base().variable("Y", b.clone()).copula("X", "Y", copula));
    let correlated = zoo().into_iter().map(|d| base().variable("Y", d).correlation("X", "Y", 0.4));
    conditionals()
        .into_iter()
        .map(|family| base().variable("Y", family))
        .chain(coupled)
        .chain(correlated)
        .map(ModelBuilder::build)
        .collect()
}

#[test]
fn the_transform_returns_and_its_jacobians_are_inverses() -> Outcome {
    let mut rng = seeded(8);
    for model in models()? {
        for _ in 0..5 {
            let u = [rng.random_range(-3.0..3.0), rng.random_range(-3.0..3.0)];
            let x = model.from_standard(&u)?;
            model.to_standard(&x)?.iter().zip(u).for_each(|(&back, u)| near!(back, u, 1e-8, "{model}"));
            let jacobian = model.jacobian(&u)?;
            assert!(
                (model.inverse_jacobian(&x)? * &jacobian - DMatrix::identity(2, 2)).norm() < 1e-6,
                "{model}"
            );
            let moved = |axis: usize, v: f64| {
                model.from_standard(&if axis == 0 { [v, u[1]] } else { [u[0], v] }).unwrap()["Y"]
            };
            (0..2).for_each(|axis| {
                near!(slope(|v| moved(axis, v), u[axis], 1e-4), jacobian[(2, axis)], 1e-7, "{model}")
            });
        }
    }
    Ok(())
}

#[test]
fn curvatures_agree_with_differences_of_the_surface() -> Outcome {
    for model in models()? {
        let (at, spread) = (model.from_standard(&[1.0, 1.2])?, model.jacobian(&[0.0, 0.0])?[(2, 1)]);
        let (x, y) = (at["X"], at["Y"]);
        let sorm = Sorm::new()
            .form(Form::new().local())
            .run(&Problem::new(model.clone(), limit_state!(|X, Y| x - X + (y - Y) / spread))?)?;
        let (u, alpha) = (sorm.form().design_point_u(), sorm.form().alpha());
        let g = |along: f64, aside: f64| {
            let p = model
                .from_standard(&[
                    u[0] + along * alpha[0] - aside * alpha[1],
                    u[1] + along * alpha[1] + aside * alpha[0],
                ])
                .unwrap();
            x - p["X"] + (y - p["Y"]) / spread
        };
        let bend = slope(|t| slope(|t| g(0.0, t), t, 2e-3), 0.0, 2e-3) / -slope(|t| g(t, 0.0), 0.0, 1e-3);
        near!(sorm.curvatures()[0], bend, 2e-6, "{model}");
    }
    Ok(())
}

#[test]
fn samples_of_every_model_follow_its_transform() -> Outcome {
    for model in models()? {
        let level = model.from_standard(&[0.0, 0.5])?["Y"];
        // Y rises with its own score, so its probability given X is Φ of the score at the level.
        let given = |u: f64| {
            let (mut low, mut high) = (-8.0, 8.0);
            for _ in 0..24 {
                let middle = 0.5 * (low + high);
                *(if model.from_standard(&[u, middle]).unwrap()["Y"] < level {
                    &mut low
                } else {
                    &mut high
                }) = middle;
            }
            phi(-low)
        };
        let expected: f64 = (-40..=40).map(|i| f64::from(i) / 8.0).map(|u| density(u) * given(u) / 8.0).sum();
        let sampled = MonteCarlo::new()
            .samples(6000)
            .run(&Problem::new(model.clone(), limit_state!(|Y| level - Y))?)?;
        near!(sampled.pf(), expected, 0.027, "{model}");
    }
    Ok(())
}

#[test]
fn wave_period_given_wave_height() -> Outcome {
    let sea = problem! {
        H ~ Weibull(shape = 1.5, scale = 2.8);
        T ~ LogNormal(mu = 0.7 + 0.3 * H.powf(0.8), sigma = 0.07 + 0.13 * exp(-0.2 * H));
        limit long = 14.0 - T;
    }?;
    let height = Weibull::from_shape_scale(1.5, 2.8)?;
    let given =
        |h: f64| LogNormal::from_mu_sigma(0.7 + 0.3 * h.powf(0.8), 0.07 + 0.13 * (-0.2 * h).exp()).unwrap();
    close!(sea.model().pdf(&[3.0, 4.5])?, height.pdf(3.0) * given(3.0).pdf(4.5), 1e-12);
    close!(Sorm::new().run(&sea)?.pf(), simpson(|h| height.pdf(h) * given(h).sf(14.0), 0.0, 40.0), 0.005);
    let shape = Family::new("Gamma").with("shape", limit_state!(H)).with("scale", 1.0);
    refused!(
        Model::builder().variable("H", height).variable("T", shape).build(),
        "`T`",
        "`shape`",
        "cannot be differentiated"
    );
    Ok(())
}
