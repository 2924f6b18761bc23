//! Problems with scenarios, each with its pf from a closed form or a quadrature.

use super::{binomial, expectation, poisson, tail};
use relia::prelude::*;

pub struct Case {
    pub name: &'static str,
    pub problem: Problem,
    pub pf: f64,
}

fn case(name: &'static str, problem: Result<Problem, relia::Error>, pf: f64) -> Case {
    Case { name, problem: problem.unwrap_or_else(|error| panic!("{name}: {error}")), pf }
}

/// Within each scenario g is linear in standard space, so FORM is exact.
pub fn linear() -> Vec<Case> {
    let hypot = f64::hypot;
    vec![
        case(
            "a count of loads",
            problem! {
                N ~ Poisson(mean = 3.0);
                R ~ Normal(mean = 120.0, sd = 12.0);
                D ~ Normal(mean = 30.0, sd = 5.0);
                S ~ Normal(mean = 10.0*N, sd = 3.0*N.sqrt());
                limit g = R - D - S;
            },
            7.837367e-3,
        ),
        case(
            "three qualities",
            problem! {
                m ~ Discrete(values = [130.0, 100.0, 70.0], weights = [0.99, 0.009, 0.001]);
                R ~ Normal(mean = m, cov = 0.1);
                S ~ Normal(mean = 60.0, sd = 10.0);
                limit g = R - S;
            },
            2.371410e-4,
        ),
        case(
            "a rare gate",
            problem! {
                F ~ Bernoulli(p = 1e-6);
                R ~ Normal(mean = 10.0, sd = 1.0);
                S ~ Normal(mean = 2.0, sd = 1.0);
                limit g = R - S - 7.0*F;
            },
            (1.0 - 1e-6) * tail(8.0 / hypot(1.0, 1.0)) + 1e-6 * tail(1.0 / hypot(1.0, 1.0)),
        ),
        case(
            "no failure while the gate is shut",
            problem! {
                F ~ Bernoulli(p = 1e-6);
                R ~ LogNormal(mu = 1.0, sigma = 0.1);
                S ~ LogNormal(mu = 0.5, sigma = 0.2);
                limit g = if F == 1.0 { R - S } else { R };
            },
            1e-6 * tail(0.5 / hypot(0.1, 0.2)),
        ),
        case(
            "a rare value between two common ones",
            problem! {
                k ~ Discrete(values = [1.0, 2.0, 3.0], weights = [0.6, 1e-6, 0.399999]);
                x: [f64; 20] ~ Normal(mean = 0.0, sd = 1.0);
                limit g = (if k == 2.0 { 1.0 } else { 6.0 }) - x.iter().sum::<f64>()/20.0_f64.sqrt();
            },
            1e-6 * tail(1.0) + (1.0 - 1e-6) * tail(6.0),
        ),
        case(
            "a rare impact",
            problem! {
                R ~ Normal(mean = 10.0, sd = 1.0);
                D ~ Normal(mean = 2.0, sd = 1.0);
                A ~ Normal(mean = 6.0, sd = 2.0).present(1e-6);
                limit g = R - D - A;
            },
            (1.0 - 1e-6) * tail(8.0 / hypot(1.0, 1.0)) + 1e-6 * tail(2.0 / 6.0_f64.sqrt()),
        ),
        case(
            "a ratio with no load",
            problem! {
                R ~ LogNormal(mu = 1.0, sigma = 0.1);
                S ~ LogNormal(mu = 0.2, sigma = 0.2).present(0.1);
                limit g = R/S - 1.0;
            },
            0.1 * tail(0.8 / hypot(0.1, 0.2)),
        ),
        case(
            "a faulty batch",
            problem! {
                R ~ { Distribution::mixture([(1.0 - 1e-6, Normal::new(40.0, 2.0).unwrap()), (1e-6, Normal::new(20.0, 3.0).unwrap())]) };
                S ~ Normal(mean = 18.0, sd = 3.0);
                limit g = R - S;
            },
            (1.0 - 1e-6) * tail(22.0 / hypot(2.0, 3.0)) + 1e-6 * tail(2.0 / hypot(3.0, 3.0)),
        ),
        case(
            "ten bolts",
            problem! {
                lost: [f64; 10] ~ Bernoulli(p = 0.01);
                S ~ Normal(mean = 4.0, sd = 0.9);
                limit g = 10.0 - lost.iter().sum::<f64>() - S;
            },
            (0..=10).map(|k| binomial(10, 0.01, k) * tail((6.0 - f64::from(k)) / 0.9)).sum(),
        ),
        case(
            "a common cause",
            problem! {
                first ~ Bernoulli(p = 1e-3);
                second ~ Bernoulli(p = if first == 1.0 { 0.1 } else { 1e-3 });
                S ~ Normal(mean = 0.0, sd = 1.0);
                limit g = 7.0 - 3.0*(first + second) - S;
            },
            1e-4 * tail(1.0) + (9e-4 + 0.999e-3) * tail(4.0) + 0.999 * 0.999 * tail(7.0),
        ),
        case(
            "a conditional load that is sometimes absent",
            problem! {
                W ~ Normal(mean = 2.0, sd = 0.6);
                Q ~ Normal(mean = 2.0*W, sd = 1.6).present(0.01);
                R ~ Normal(mean = 10.0, sd = 1.0);
                limit g = R - Q;
            },
            0.01 * tail(6.0 / 5.0_f64.sqrt()) + 0.99 * tail(10.0),
        ),
        case(
            "correlated variables on both sides of a gate",
            problem! {
                R ~ Normal(mean = 10.0, sd = 1.0);
                F ~ Bernoulli(p = 1e-4);
                S ~ Normal(mean = 4.0, sd = 1.0);
                corr(R, S) = 0.5;
                limit g = R - S - 4.0*F;
            },
            (1.0 - 1e-4) * tail(6.0) + 1e-4 * tail(2.0),
        ),
        case(
            "nothing continuous",
            problem! { N ~ Poisson(mean = 0.5); limit g = 7.0 - N; },
            (7..40).map(|k| poisson(0.5, k)).sum(),
        ),
        case(
            "snow in some of fifty years",
            problem! { S ~ Exponential(rate = 1.0).present(0.02).max_of(50); limit g = 12.0 - S; },
            -(50.0 * (-0.02 * (-12.0_f64).exp()).ln_1p()).exp_m1(),
        ),
    ]
}

/// A gate and an overflow that must happen together, beside a failure of the structure.
pub fn barrier() -> Case {
    case(
        "a barrier",
        problem! {
            stuck ~ Bernoulli(p = 1e-5);
            h ~ Normal(mean = 0.0, sd = 1.0);
            R ~ Normal(mean = 0.0, sd = 1.0);
            limit gate = 1.0 - stuck;
            limit overflow = 1.5 - h;
            limit collapse = 5.2 + R;
            system = series(parallel(gate, overflow), collapse);
        },
        1.0 - (1.0 - 1e-5 * tail(1.5)) * (1.0 - tail(5.2)),
    )
}

/// Their scenarios are too many to take one by one, or cannot be taken apart.
pub fn entangled() -> Vec<Case> {
    vec![
        case(
            "fifty loads that come and go",
            problem! {
                Q: [f64; 50] ~ Normal(mean = 1.0, sd = 0.3).present(0.4);
                R ~ Normal(mean = 40.0, sd = 2.0);
                limit g = R - Q.iter().sum::<f64>();
            },
            (0..=50)
                .map(|k| {
                    binomial(50, 0.4, k) * tail((40.0 - f64::from(k)) / (4.0 + 0.09 * f64::from(k)).sqrt())
                })
                .sum(),
        ),
        case(
            "a gate that sticks in high water",
            problem! {
                h ~ Normal(mean = 0.0, sd = 1.0);
                F ~ Bernoulli(p = normal_cdf(h - 6.0));
                S ~ Normal(mean = 0.0, sd = 1.0);
                limit g = 6.0 - 5.0*F - S;
            },
            tail(6.0 / 2.0_f64.sqrt()) * tail(1.0) + tail(6.0),
        ),
        case(
            "correlated gates",
            problem! {
                F: [f64; 2] ~ Bernoulli(p = tail(3.0));
                S ~ Normal(mean = 0.0, sd = 1.0);
                normal_corr(F[0], F[1]) = 0.36;
                limit g = 7.0 - 6.0*F[0]*F[1] - S;
            },
            expectation(|u| tail((3.0 - 0.6 * u) / 0.8).powi(2)) * tail(1.0) + tail(7.0),
        ),
        case(
            "a count with an uncertain rate",
            problem! {
                rate ~ Exponential(mean = 1.0);
                N ~ Poisson(mean = rate);
                limit g = 8.0 - N;
            },
            0.5_f64.powi(8),
        ),
    ]
}
