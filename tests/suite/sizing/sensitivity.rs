//! Sensitivities of any β, against differences of its closed form.

use super::cases::{any_of, tail};
use super::index;
use crate::{Outcome, slope};
use relia::SensitivityResult;
use relia::prelude::*;

/// `beta` takes the keys' values, in order. A sampled derivative must lie in its wide interval, and any within `tolerance`.
fn check<const N: usize>(
    result: &SensitivityResult,
    keys: [(&str, f64); N],
    beta: impl Fn([f64; N]) -> f64,
    tolerance: f64,
) {
    assert!(!result.has_doubts(), "{result}");
    for (k, (key, value)) in keys.into_iter().enumerate() {
        let exact = slope(|v| beta(std::array::from_fn(|i| if i == k { v } else { keys[i].1 })), value, 1e-3);
        near!(result.of_beta(key).expect(key), exact, tolerance, "{key}\n{result}");
        let interval = result.of_beta_interval(key, 0.9999);
        assert!(interval.is_none_or(|(low, high)| (low..=high).contains(&exact)), "{key}: {exact}\n{result}");
    }
}

#[test]
fn a_system_has_the_slopes_of_its_union() -> Outcome {
    let problem = problem! {
        param z = 4.0;
        param idle = 1.0;
        a ~ Normal(mean = 0.2, sd = 0.8);
        b ~ Normal(mean = 0.0, sd = 0.5);
        c ~ Gumbel(mean = 0.5, sd = 0.35);
        w ~ Exponential(mean = 0.5, shift = 0.1);
        corr(a, b) = 0.3;
        limit first = z - a - b;
        limit second = z - w;
        limit third = 1.2*z - c;
        system = series(first, second, third);
    }?;
    let keys = [
        ("z", 4.0),
        ("a.mean", 0.2),
        ("b.sd", 0.5),
        ("corr(a, b)", 0.3),
        ("w.mean", 0.5),
        ("w.sd", 0.4),
        ("c.sd", 0.35),
    ];
    let beta = |[z, a, b, rho, mean, sd, c]: [f64; 7]| {
        let first = tail((z - a) / (0.64 + b * b + 1.6 * rho * b).sqrt());
        let third = -(-(-(1.2 * z - 0.5) * std::f64::consts::PI / (c * 6.0_f64.sqrt()) - 0.577_215_664_9)
            .exp())
        .exp_m1();
        index(any_of([first, (-(z - mean + sd) / sd).exp(), third]))
    };
    let first_order = Sensitivity::new().run(&problem)?;
    check(&first_order, keys, beta, 3e-3);
    assert!(first_order.of_beta_interval("z", 0.95).is_none() && first_order.omission_factors().is_empty());
    let sampled = Sensitivity::new().assessment(Assessment::new()).run(&problem)?;
    check(&sampled, keys, beta, 0.06);
    assert_eq!(sampled.of_beta_interval("idle", 0.95), Some((0.0, 0.0)));
    Ok(())
}

#[test]
fn evidence_changes_the_slopes() -> Outcome {
    let problem = problem! {
        param reading = 9.5;
        R ~ Normal(mean = 10.0, sd = 1.0);
        S ~ Normal(mean = 6.0, sd = 1.0);
        observe reading ~ Normal(mean = R, sd = 0.5);
        limit g = R - S;
    }?;
    let keys = [("reading", 9.5), ("R.mean", 10.0), ("R.sd", 1.0), ("S.mean", 6.0), ("S.sd", 1.0)];
    let beta = |[reading, mean, sd, load, scatter]: [f64; 5]| {
        let gain = sd * sd / (sd * sd + 0.25);
        (mean + gain * (reading - mean) - load) / (0.25 * gain + scatter * scatter).sqrt()
    };
    check(&Sensitivity::new().run(&problem)?, keys, beta, 1e-4);
    check(&Sensitivity::new().assessment(Assessment::new()).run(&problem)?, keys, beta, 0.06);
    Ok(())
}

#[test]
fn scenarios_and_a_lifetime_have_slopes() -> Outcome {
    let gate = problem! {
        param p = 0.01;
        stuck ~ Bernoulli(p = p);
        level ~ Normal(mean = 0.0, sd = 1.0);
        limit g = 4.0 - level - 1.5*stuck;
    }?;
    let beta = |[p, mean]: [f64; 2]| index((1.0 - p) * tail(4.0 - mean) + p * tail(2.5 - mean));
    check(&Sensitivity::new().run(&gate)?, [("p", 0.01), ("level.mean", 0.0)], beta, 1e-3);

    let roof = problem! {
        time t = 0.0..=20.0;
        param z = 5.0;
        Q ~ Normal(mean = 1.0, sd = 1.0).renewed_every(1.0);
        limit g = z - Q;
    }?;
    let result = Sensitivity::new().run(&roof)?;
    check(
        &result,
        [("z", 5.0), ("Q.mean", 1.0), ("Q.sd", 1.0)],
        |[z, mean, sd]| index(any_of([tail((z - mean) / sd); 20])),
        0.06,
    );
    assert_eq!(result.of_beta("t"), None);
    Ok(())
}
