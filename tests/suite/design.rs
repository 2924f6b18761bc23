//! Sensitivities, inverse problems, sweeps, partial factors and optimisation.

use crate::catalogue::{density, phi, problem};
use crate::{Outcome, slope};
use relia::Error;
use relia::prelude::*;

/// Checks each key against differences of full solves. `build` takes the keys' values, in order.
fn matches_differences<const N: usize>(
    keys: [(&str, f64); N],
    build: impl Fn([f64; N]) -> Result<Problem, Error>,
) -> Outcome {
    let values = keys.map(|key| key.1);
    let sensitivity = Sensitivity::new().run(&build(values)?)?;
    for (k, (key, value)) in keys.into_iter().enumerate() {
        let beta = |v: f64| {
            Form::new()
                .run(&build(std::array::from_fn(|i| if i == k { v } else { values[i] })).unwrap())
                .unwrap()
                .beta()
        };
        let expected = slope(beta, value, 1e-3 * value.abs());
        near!(sensitivity.of_beta(key).expect(key) * value, expected * value, 1e-7, "{key}");
        close!(
            sensitivity.of_pf(key).unwrap(),
            -density(sensitivity.form().beta()) * expected,
            1e-5,
            "{key}"
        );
        near!(sensitivity.elasticity(key).unwrap(), expected * value / sensitivity.form().beta(), 1e-7);
    }
    Ok(())
}

#[test]
fn sensitivities_of_a_correlated_model() -> Outcome {
    let keys = [
        ("R.mean", 400.0),
        ("R.sd", 40.0),
        ("A.mean", 2.0),
        ("A.sd", 0.14),
        ("G.mean", 200.0),
        ("G.sd", 30.0),
        ("Q.mean", 150.0),
        ("Q.sd", 45.0),
        ("corr(Q,G)", 0.45),
        ("rank_corr(R, A)", -0.25),
        ("k", 1.1),
        ("c.mean", 5.0),
    ];
    matches_differences(keys, |v| {
        problem! {
            param k = v[10];
            R ~ Weibull(mean = v[0], sd = v[1], shift = 100.0);
            A ~ LogNormal(mean = v[2], cov = v[3] / v[2]);
            G ~ Gamma(shape = (v[4] / v[5]).powi(2), scale = v[5] * v[5] / v[4]);
            Q ~ Gumbel(mean = v[6], sd = v[7]).max_of(2);
            c ~ Constant(value = v[11]);
            corr(G, Q) = v[8];
            rank_corr(R, A) = v[9];
            corr(A, G) = 0.2;
            limit g = R * A - G - k * Q - c;
        }
    })
}

#[test]
fn sensitivities_of_other_families_and_copulas() -> Outcome {
    matches_differences(
        [
            ("B.mean", 0.4),
            ("B.sd", 0.1),
            ("E.mean", 1.0),
            ("E.sd", 0.3),
            ("U.sd", 0.2),
            ("F.mean", 1.0),
            ("F.sd", 0.2),
        ],
        |v| {
            problem! {
                B ~ Beta(mean = v[0], sd = v[1]);
                E ~ Exponential(mean = v[2], shift = v[2] - v[3]);
                U ~ Uniform(mean = 5.0, sd = v[4]);
                F ~ Frechet(mean = v[5], sd = v[6]);
                copula(B, F) = Morgenstern(rho = 0.2);
                copula(E, U) = Clayton(theta = 1.5);
                limit g = U - 2.0 * B - 0.4 * E - F;
            }
        },
    )
}

#[test]
fn sensitivities_through_conditionals_and_parameters() -> Outcome {
    matches_differences(
        [
            ("H.mean", 2.5),
            ("H.sd", 1.2),
            ("a", 0.3),
            ("s", 2.0),
            ("n", 4.0),
            ("rho", 0.3),
            ("d", 40.0),
            ("w", 0.1),
        ],
        |v| {
            problem! {
                param a = v[2];
                param s = v[3];
                param n = v[4];
                param rho = v[5];
                param d = v[6];
                param w = v[7];
                H ~ Weibull(mean = v[0], sd = v[1]);
                R ~ LogNormal(mean = d, cov = 0.1 * a / 0.3);
                M ~ { Normal::new(1.0, w) };
                T ~ LogNormal(mu = 0.7 + a * H.sqrt(), sigma = 0.2);
                V ~ Gamma(shape = s, scale = 0.1 * T * a).max_of(n);
                corr(H, R) = rho;
                limit g = R * M - H * T - V + 0.1 * d;
            }
        },
    )
}

#[test]
fn sensitivities_at_a_corner_and_with_a_failing_origin() -> Outcome {
    for sign in [1.0, -1.0] {
        matches_differences([("x.mean", 0.2), ("y.sd", 1.1), ("d", 16.0)], |v| {
            problem! {
                param d = v[2];
                x ~ Normal(mean = v[0], sd = 1.0);
                y ~ Normal(mean = 0.0, sd = v[1]);
                limit g = sign * max(x * x - 8.0 * y + d, 32.0 - 16.0 * x + y);
            }
        })?;
    }
    Ok(())
}

#[test]
fn omission_factors_are_exact_for_a_plane() -> Outcome {
    let result = Sensitivity::new().run(&problem("buckling_linear"))?;
    near!(result.omission_factors()["k"] * result.form().beta(), 50.0 / 30.0, 1e-12);
    near!(result.omission_factors()["Q"] * result.form().beta(), 50.0 / 20.0, 1e-12);
    assert_eq!(result.of_beta("k.variance"), None);
    Ok(())
}

fn rotation() -> Result<Problem, Error> {
    problem! {
        param theta = 0.05;
        P ~ Normal(mean = 10.0, sd = 1.0);
        k ~ Normal(mean = 150.0, sd = 20.0);
        limit g = theta - P / (2.0 * k);
    }
}

fn rotation_beta(theta: f64) -> f64 {
    (300.0 * theta - 10.0) / (40.0 * theta).hypot(1.0)
}

#[test]
fn a_threshold_sweep_gives_the_distribution_of_the_response() -> Outcome {
    let sweep = Sweep::new("theta", (4..=14).map(|i| 0.005 * f64::from(i))).run(&rotation()?)?;
    for point in sweep.points() {
        close!(1.0 - point.pf().unwrap(), phi(rotation_beta(point.value())), 1e-9);
        close!(
            -point.pf_slope().unwrap(),
            slope(|theta| phi(rotation_beta(theta)), point.value(), 1e-5),
            1e-7
        );
    }
    near!(sweep.points()[6].pf().unwrap(), 0.012674, 5e-7);
    Ok(())
}

#[test]
fn a_sweep_survives_a_bad_point_and_a_change_of_mode() -> Outcome {
    let buckling = problem! {
        param rho = 0.0;
        k ~ Normal(mean = 150.0, sd = 20.0);
        Q ~ Normal(mean = 100.0, sd = 30.0);
        corr(k, Q) = rho;
        limit g = k - Q;
    }?;
    let sweep =
        Sweep::new("rho", [1.5].into_iter().chain((-9..=9).map(|i| 0.1 * f64::from(i)))).run(&buckling)?;
    assert!(sweep.points()[0].error().is_some() && warns!(sweep, Warning::FailedPoints { .. }));
    sweep.points()[1..].iter().for_each(|point| {
        near!(point.beta().unwrap(), 50.0 / (1300.0 - 1200.0 * point.value()).sqrt(), 1e-11)
    });

    let two = problem! { param d = 1.0; u: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0); limit g = min(0.01 * (d - u[0]), 7.0 - d + u[1]); }?;
    let sweep = Sweep::new("d", (1..=6).map(f64::from)).run(&two)?;
    sweep
        .points()
        .iter()
        .for_each(|point| near!(point.beta().unwrap(), point.value().min(7.0 - point.value()), 1e-10));
    near!(Inverse::new("d").target_beta(3.4).run(&two)?.beta(), 3.4, 1e-8);
    let Err(Error::OutOfReach { best, .. }) = Inverse::new("d").target_beta(3.8).run(&two) else { panic!() };
    near!(best, 3.5, 1e-3);
    Ok(())
}

#[test]
fn inverse_reaches_its_target_or_says_how_near() -> Outcome {
    for start in [1e-4, 0.05, 3.0] {
        for beta in [-2.0, 0.0, 3.8, 7.0] {
            near!(
                rotation_beta(
                    Inverse::new("theta")
                        .target_beta(beta)
                        .run(&rotation()?.with_param("theta", start)?)?
                        .value()
                ),
                beta,
                1e-8
            );
        }
    }
    let Err(Error::OutOfReach { best, .. }) =
        Inverse::new("theta").target_pf(1e-9).bounds(0.01, 0.06).run(&rotation()?)
    else {
        panic!()
    };
    near!(best, rotation_beta(0.06), 1e-9);
    refused!(Inverse::new("theta").target_beta(8.0).run(&rotation()?), "out of reach", "7.5");
    refused!(Inverse::new("thet").target_beta(3.0).run(&rotation()?), "did you mean `theta`");
    refused!(Inverse::new("theta").run(&rotation()?), "target_beta");

    let curved = problem! { param w = 1.0; W ~ LogNormal(mean = w, cov = 0.2); S ~ Gumbel(mean = 1e3, sd = 200.0); limit g = W - S; }?;
    let sized = Inverse::new("w").target_pf(1e-5).sorm(Sorm::new()).run(&curved)?;
    close!(
        relia::classical::exact_pf(
            &LogNormal::from_mean_cov(sized.value(), 0.2)?,
            &Gumbel::from_mean_sd(1e3, 200.0)?
        )?,
        1e-5,
        0.01
    );
    Ok(())
}

#[test]
fn partial_factors_and_load_combinations() -> Outcome {
    let member = problem! { R ~ LogNormal(mu = 1.5, sigma = 0.3); S ~ LogNormal(mu = 0.0, sigma = 0.4); limit g = R - S; }?;
    let factors = PartialFactors::new().fractile("R", phi(-1.0)).characteristic("S", 2.0).run(&member)?;
    close!(factors.factor("R").unwrap(), (0.3_f64 * (0.6 * 3.0 - 1.0)).exp(), 1e-9);
    close!(factors.factor("S").unwrap(), (0.4_f64 * 0.8 * 3.0).exp() / 2.0, 1e-9);

    let loads = problem! { a ~ Gumbel(location = 1.0, scale = 0.5); b ~ Gumbel(location = 2.0, scale = 0.25); limit g = 9.0 - a - b; }?;
    let second = problem! { a ~ Gumbel(location = 1.0, scale = 0.5); b ~ Gumbel(location = 2.0 + 0.25 * ln(50.0), scale = 0.25); limit g = 9.0 - a - b; }?;
    near!(
        Form::new().run(&loads.turkstra(&[("a", 10.0), ("b", 50.0)])?[1])?.beta(),
        Form::new().run(&second)?.beta(),
        1e-10
    );
    Ok(())
}

#[test]
fn the_short_column_has_its_published_optimum() -> Outcome {
    for (b, h) in [(10.0, 20.0), (5.0, 15.0), (15.0, 25.0)] {
        let column = problem! {
            param b = b;
            param h = h;
            P ~ Normal(mean = 500.0, sd = 100.0);
            M ~ Normal(mean = 2000.0, sd = 400.0);
            Y ~ LogNormal(mean = 5.0, sd = 0.5);
            corr(P, M) = 0.5;
            limit strength = 1.0 - 4.0 * M / (b * h * h * Y) - (P / (b * h * Y)).powi(2);
        }?;
        let study = Optimization::new(limit_state!(b * h)).vary("b", 5.0, 15.0).vary("h", 15.0, 25.0);
        let best = study.clone().target_beta(2.5).run(&column)?;
        close!(best.cost(), 216.7, 2e-4);
        near!(best.components()[0].beta(), 2.5, 1e-6);
        assert!(warns!(best, Warning::AtBound { .. }));
        refused!(study.target_beta(9.0).run(&column), "out of reach", "b = 15");
    }
    Ok(())
}

#[test]
fn each_limit_has_its_own_target() -> Outcome {
    let frame = problem! {
        param a = 5e-3;
        param b = 5e3;
        u: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0);
        limit first = 1e3 * a + 2e-3 * b - u[0];
        limit second = 2e3 * a + 1e-3 * b - u[1];
        system = series(first, second);
    }?;
    let cost = limit_state!(1e9 * a + 1e3 * b);
    let best = Optimization::new(cost)
        .vary("a", 0.0, 1e-2)
        .vary("b", 0.0, 1e4)
        .target_beta(4.0)
        .target_beta_of("second", 5.0)
        .run(&frame)?;
    close!(best.params()["a"], 2e-3, 1e-5);
    close!(best.params()["b"], 1e3, 1e-5);
    Ok(())
}

#[test]
fn a_parameter_near_zero_or_near_a_branch_has_its_slope() -> Outcome {
    let offset = problem! { param t = 0.0; x ~ Normal(mean = 5.0 + t, sd = 1.0); limit g = 8.0 - x; }?;
    let tiny = problem! { param t = 1e-9; x ~ Normal(mean = 0.0, sd = t); limit g = 3e-9 - x; }?;
    let jump = problem! { param t = 0.0; x ~ Normal(mean = if t < 1.0 { 1.0 } else { 1.5 }, sd = 1.0); limit g = 4.0*t - x; }?;
    let kink = problem! { param t = 0.0; x ~ Normal(mean = t.max(1.0), sd = 1.0); limit g = 4.0 - x; }?;
    let pascals = problem! { param t = 0.0; x ~ Normal(mean = 2e11 + t, sd = 1e10); limit g = x - 1.7e11; }?;
    for t in [0.0, 1e-3, 5.0] {
        close!(
            Sensitivity::new().run(&pascals.with_param("t", t)?)?.of_beta("t").unwrap(),
            1e-10,
            1e-7,
            "at {t}"
        );
    }
    for (problem, t, slope) in [
        (&offset, 0.1 + 0.2 - 0.3, -1.0),
        (&offset, 1e-11, -1.0),
        (&offset, -1e-300, -1.0),
        (&tiny, 1e-9, -3e9),
        (&jump, 0.9999, 4.0),
        (&jump, 1.000_001, 4.0),
        (&kink, 1.0001, -1.0),
        (&kink, 0.9999, 0.0),
    ] {
        let found = Sensitivity::new().run(&problem.with_param("t", t)?)?;
        near!(found.of_beta("t").unwrap(), slope, 1e-7, "at {t}");
    }
    Ok(())
}

#[test]
fn a_wavy_limit_is_followed_from_afar() -> Outcome {
    let problem = problem! {
        param a = 2.5;
        param b = 2.5;
        x ~ Normal(mean = a, sd = 0.1);
        y ~ Normal(mean = b, sd = 0.1);
        limit wave = -x*sin(4.0*x) - 1.1*y*sin(2.0*y);
        limit sum = x + y - 3.0;
        system = series(wave, sum);
    }?;
    let study = Optimization::new(limit_state!((a - 3.7).powi(2) + (b - 4.0).powi(2)));
    // Lee and Jung's problem (2008); the optimum is from SciPy's SLSQP.
    let best = study.vary("a", 0.0, 3.7).vary("b", 0.0, 4.0).target_beta(2.0).run(&problem)?;
    near!(best.cost(), 1.30383, 1e-4);
    Ok(())
}
