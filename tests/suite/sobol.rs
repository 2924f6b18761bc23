//! Sobol's indices, against closed forms.

use crate::Outcome;
use crate::catalogue::{density, phi, simpson};
use relia::GlobalSensitivityResult;
use relia::prelude::*;
use std::f64::consts::PI;

/// Each input with its first-order and its total index. Those must lie in their wide intervals, and within `tolerance`.
fn check(result: &GlobalSensitivityResult, exact: &[(&str, f64, f64)], tolerance: f64) {
    assert!(!result.has_doubts(), "{result}");
    for &(name, first_order, total) in exact {
        let found = [
            (first_order, result.first_order(name), result.first_order_interval(name, 0.9999)),
            (total, result.total(name), result.total_interval(name, 0.9999)),
        ];
        for (exact, value, interval) in found {
            let (low, high) = interval.expect(name);
            assert!(
                (value.unwrap() - exact).abs() <= tolerance && (low..=high).contains(&exact),
                "{name}: {exact}\n{result}"
            );
        }
    }
}

const ISHIGAMI: [(&str, f64, f64); 3] =
    [("x[0]", 0.313905, 0.557589), ("x[1]", 0.442411, 0.442411), ("x[2]", 0.0, 0.243684)];

fn ishigami(g: impl Into<Limit>) -> Result<Problem, relia::Error> {
    Problem::new(Model::builder().array("x", 3, Uniform::new(-PI, PI)?).build()?, g)
}

#[test]
fn ishigamis_function_in_any_units_and_in_groups() -> Outcome {
    for (offset, scale) in [(0.0, 1.0), (1e9, 1.0), (0.0, -1e-200)] {
        let problem =
            ishigami(limit_state!(|x: [f64; 3]| offset
                + scale * (sin(x[0]) * (1.0 + 0.1 * x[2].powi(4)) + 7.0 * sin(x[1]).powi(2))))?;
        let study = GlobalSensitivity::new().group("pair", ["x[0]", "x[2]"]).group("all", ["x"]);
        let result = study.run(&problem)?;
        check(&result, &[&ISHIGAMI[..], &[("pair", 0.557589, 0.557589), ("all", 1.0, 1.0)]].concat(), 0.007);
        assert_eq!(study.threads(1).run(&problem)?.total("x[0]"), result.total("x[0]"));
        close!(result.variance(), 13.8446 * scale * scale, 0.01);
    }
    Ok(())
}

/// The indices of α·u > β, for the input with this α.
fn of_plane(beta: f64, alpha: f64) -> (f64, f64) {
    let p = phi(-beta);
    let closed = |share: f64| {
        (simpson(
            |u| density(u) * phi((share * u - beta) / (1.0 - share * share).sqrt()).powi(2),
            -10.0,
            12.0,
        ) - p * p)
            / (p * (1.0 - p))
    };
    (closed(alpha), 1.0 - closed((1.0 - alpha * alpha).sqrt()))
}

#[test]
fn failure_has_its_indices_however_rare_or_common() -> Outcome {
    let published = [(0.125542, 0.974989), (0.011048, 0.784176), (0.002633, 0.571477)];
    for beta in [3.0, 4.753, 9.0, 0.5, -4.0] {
        let problem = problem! {
            a ~ Normal(mean = 0.0, sd = 1.0);
            b ~ Normal(mean = 0.0, sd = 1.0);
            c ~ Normal(mean = 0.0, sd = 1.0);
            _idle ~ Normal(mean = 0.0, sd = 1.0);
            limit g = beta - 0.8*a - 0.5*b - 0.11_f64.sqrt()*c;
        }?;
        let [a, b, c] = if beta == 3.0 {
            published
        } else {
            [0.8, 0.5, 0.11_f64.sqrt()].map(|alpha| of_plane(f64::abs(beta), alpha))
        };
        let result = GlobalSensitivity::new().of_failure().run(&problem)?;
        check(&result, &[("a", a.0, a.1), ("b", b.0, b.1), ("c", c.0, c.1), ("_idle", 0.0, 0.0)], 0.01);
        close!(result.variance(), phi(beta) * phi(-beta), 0.03);
        if beta == 4.753 {
            // That index is 1.4e-4, far below the tolerance.
            close!(result.first_order("b").unwrap(), b.0, 0.25);
        }
    }
    Ok(())
}

#[test]
fn a_system_has_indices_of_failure_only() -> Outcome {
    let problem = problem! {
        stuck ~ Bernoulli(p = 1e-5);
        x ~ Normal(mean = 0.0, sd = 1.0);
        limit gate = 0.5 - stuck;
        limit load = 4.0 - x;
        system = series(gate, load);
    }?;
    let share = 1e-5 / (1e-5 + phi(-4.0));
    check(
        &GlobalSensitivity::new().of_failure().run(&problem)?,
        &[("stuck", share, share), ("x", 1.0 - share, 1.0 - share)],
        0.01,
    );
    refused!(GlobalSensitivity::new().run(&problem), "of_failure", "problem.limit(name)");
    Ok(())
}

#[test]
fn dependent_variables_have_indices_only_together() -> Outcome {
    let problem = problem! {
        a ~ Normal(mean = 0.0, sd = 1.0);
        b ~ Normal(mean = 0.0, sd = 1.0);
        c ~ Normal(mean = 0.0, sd = 1.0);
        d ~ Normal(mean = c, sd = 1.0);
        f: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0);
        e ~ Normal(mean = 0.0, sd = 2.0);
        corr(a, b) = 0.5;
        corr(f) = Exponential(length = 1.0, at = &[0.0, 1.0]);
        limit g = a + b + d + e + f[1];
    }?;
    let result = GlobalSensitivity::new().group("loads", ["c", "d"]).run(&problem)?;
    check(&result, &[("a, b", 0.3, 0.3), ("loads", 0.2, 0.2), ("f", 0.1, 0.1), ("e", 0.4, 0.4)], 0.007);
    assert!(
        result.first_order("a").is_none()
            && warns!(result, Warning::DependentInputs { names, .. } if names == &["a", "b"])
    );
    refused!(
        GlobalSensitivity::new().group("loads", ["a", "e"]).run(&problem),
        "missing `b` in the group `loads`"
    );
    refused!(GlobalSensitivity::new().group("e", ["f"]).run(&problem), "`e`");

    let all =
        problem! { a ~ Normal(mean = 0.0, sd = 1.0); b ~ Normal(mean = a, sd = 1.0); limit g = a + b; }?;
    refused!(GlobalSensitivity::new().run(&all), "independent", "importance()");
    Ok(())
}

#[test]
fn a_variance_that_is_infinite_zero_or_undefined_gives_no_sure_index() -> Outcome {
    let pair = |x: Distribution, g: Limit| {
        Problem::new(Model::builder().variable("x", x).variable("y", Normal::new(0.0, 1.0)?).build()?, g)
    };
    let quick = GlobalSensitivity::new().max_evaluations(1_000_000);
    assert!(warns!(
        quick.run(&pair(StudentT::new(1.0, 0.0, 1.0)?, limit_state!(x + y).into())?)?,
        Warning::HeavyTail { .. }
    ));
    refused!(
        quick.run(&pair(Normal::new(0.0, 1.0)?, limit_state!(1.0 + 0.0 * x * y).into())?),
        "variance of g"
    );
    refused!(quick.run(&pair(Normal::new(0.0, 1.0)?, limit_state!(ln(x) + y).into())?), "undefined");
    assert!(warns!(
        quick.tolerance(1e-6).run(&pair(Normal::new(0.0, 1.0)?, limit_state!(x * y).into())?)?,
        Warning::RoughIndices { .. }
    ));
    Ok(())
}

/// The total index of `y` is near `exact`, or the result is in doubt.
fn check_or_doubted(result: &GlobalSensitivityResult, exact: f64) {
    let (low, high) = result.total_interval("y", 0.999).unwrap();
    assert!(result.has_doubts() || (low..=high).contains(&exact), "{exact}\n{result}");
}

#[test]
fn variance_that_lies_in_a_rare_event_is_not_overlooked() -> Outcome {
    for p in [1e-4, 1e-5, 1e-9] {
        let problem = problem! {
            x ~ Normal(mean = 0.0, sd = 1.0);
            y ~ Bernoulli(p = p);
            limit g = 5.0 - x - y/f64::sqrt(p);
        }?;
        check_or_doubted(&GlobalSensitivity::new().run(&problem)?, 0.5);
    }
    let step = |x: f64, y: f64| x + if y > 2.5 { 12.0 } else { 0.0 };
    let problem = problem! {
        x ~ Normal(mean = 0.0, sd = 1.0);
        y ~ Normal(mean = 0.0, sd = 1.0);
        external response = step(x, y);
        limit g = 20.0 - response;
    }?;
    let variance = 144.0 * phi(-2.5) * phi(2.5);
    check_or_doubted(
        &GlobalSensitivity::new().max_evaluations(120).run(&problem)?,
        variance / (1.0 + variance),
    );
    Ok(())
}

#[test]
fn an_expensive_model_is_replaced_by_a_surrogate() -> Outcome {
    let model = BlackBox::new(["x[0]", "x[1]", "x[2]"], |x| {
        Ok::<_, String>(x[0].sin() * (1.0 + 0.1 * x[2].powi(4)) + 7.0 * x[1].sin().powi(2))
    });
    let result = GlobalSensitivity::new().run(&ishigami(model.clone())?)?;
    check(&result, &ISHIGAMI, 0.02);
    assert!(result.evaluations() <= 500 && warns!(result, Warning::OnSurrogate { .. }), "{result}");
    assert!(GlobalSensitivity::new().max_evaluations(30).run(&ishigami(model)?)?.has_doubts());

    let plane = BlackBox::new(["u[0]", "u[1]"], |u| Ok::<_, String>(4.753 - 0.8 * u[0] - 0.6 * u[1]));
    let result = GlobalSensitivity::new().of_failure().run(&Problem::new(crate::standard(2), plane)?)?;
    let [a, b] = [0.8, 0.6].map(|alpha| of_plane(4.753, alpha));
    check(&result, &[("u[0]", a.0, a.1), ("u[1]", b.0, b.1)], 0.02);
    assert!(result.evaluations() < 100, "{result}");
    Ok(())
}
