//! Systems, and the multinormal integral.

use crate::catalogue::{cantilever, density, equicorrelated, phi, reference, simpson};
use crate::{Outcome, seeded, standard};
use rand::RngExt;
use relia::Multinormal;
use relia::prelude::*;

fn sampling_agrees(problem: &Problem, pf: f64) -> Outcome {
    for result in [MonteCarlo::new().target_cov(0.03).run(problem)?, ImportanceSampling::new().run(problem)?]
    {
        let (low, high) = result.confidence_interval(0.9999);
        assert!((low..high).contains(&pf), "{pf} is outside\n{result}");
    }
    Ok(())
}

#[test]
fn the_cantilever_matches_both_rows() -> Outcome {
    for (load, betas, rhos, series, parallel) in [
        (
            Normal::new(5.0, 0.75)?,
            [2.082317, 2.300902, 2.293224],
            [0.943600, 0.990992, 0.890762],
            [0.0206046; 2],
            [0.00569653; 2],
        ),
        (
            Gumbel::from_mean_sd(5.0, 0.75)?,
            [1.915638, 2.257823, 1.996247],
            [0.943701, 0.993069, 0.898283],
            [0.0299002, 0.0321861],
            [0.00887091, 0.0103707],
        ),
    ] {
        let (any, all) = (cantilever(load.clone(), System::series), cantilever(load, System::parallel));
        let result = SystemForm::new().run(&any)?;
        result.components().iter().zip(betas).for_each(|(form, beta)| near!(form.beta(), beta, 3e-7));
        [(0, 1), (0, 2), (1, 2)]
            .into_iter()
            .zip(rhos)
            .for_each(|(pair, rho)| near!(result.correlation()[pair], rho, 6e-7));
        close!(result.pf(), series[0], 3e-6);
        close!(SystemForm::new().own_design_points().run(&all)?.pf(), parallel[0], 3e-6);
        close!(SystemForm::new().second_order().run(&any)?.pf(), series[1], 0.03);
        let joint = SystemForm::new().run(&all)?;
        // The joint point does no worse than the limits' own, and is exact for planes.
        assert!((joint.pf() - parallel[1]).abs() <= parallel[1] - parallel[0] + 1e-8, "{joint}");
        assert!(
            joint.modes()[0].inactive().contains(&"bending".into())
                && !joint.modes()[0].inactive().contains(&"shear".into())
        );
        near!(Form::new().run(&any.limit("shear")?)?.beta(), betas[1], 3e-7);
        sampling_agrees(&any, series[1])?;
        sampling_agrees(&all, parallel[1])?;
    }
    Ok(())
}

#[test]
fn the_integral_keeps_its_accuracy_in_the_far_tail() -> Outcome {
    for (m, beta, rho, series, parallel) in [
        (2, 3.0, 0.5, 2.6179064e-3, 8.1889662e-5),
        (5, 3.0, 0.5, 6.0605846e-3, 1.8991682e-6),
        (10, 4.5, 0.3, 3.3884009e-5, 3.3644259e-18),
        (10, 6.0, 0.9, 6.5428073e-9, 8.637205e-12),
        (50, 4.0, 0.7, 8.4632187e-4, 7.5333838e-10),
        (3, 8.0, 0.2, 1.8662882e-15, 5.5233261e-34),
    ] {
        let rows: Vec<Vec<f64>> =
            (0..m).map(|i| (0..m).map(|j| if i == j { 1.0 } else { rho }).collect()).collect();
        let law = Multinormal::new(&rows)?;
        for (integral, expected) in
            [(law.complement(&vec![beta; m])?, series), (law.cdf(&vec![-beta; m])?, parallel)]
        {
            close!(integral.value(), expected, 1e-3, "{m} {beta} {rho}");
            assert!(
                (integral.value() - expected).abs() < 2.0 * integral.error() + 1e-7 * expected,
                "{integral:?} for {expected}"
            );
        }
    }
    Ok(())
}

#[test]
fn the_integral_takes_degenerate_cases() -> Outcome {
    let (same, opposite) =
        (Multinormal::new(&[[1.0, 1.0], [1.0, 1.0]])?, Multinormal::new(&[[1.0, -1.0], [-1.0, 1.0]])?);
    close!(same.cdf(&[-9.0, 2.0])?.value(), phi(-9.0), 1e-12);
    close!(opposite.cdf(&[-1.0, 2.0])?.value(), phi(-1.0) - phi(-2.0), 1e-12);
    close!(opposite.complement(&[7.0, 8.0])?.value(), phi(-7.0) + phi(-8.0), 1e-12);
    assert_eq!((opposite.cdf(&[-1.0, 0.5])?.value(), same.cdf(&[f64::INFINITY; 2])?.value()), (0.0, 1.0));
    let three = Multinormal::new(&[[1.0, 0.3, -0.4], [0.3, 1.0, 0.6], [-0.4, 0.6, 1.0]])?;
    close!(
        three.cdf(&[0.0; 3])?.value(),
        0.125 + [0.3_f64, -0.4, 0.6].map(f64::asin).iter().sum::<f64>() / (4.0 * std::f64::consts::PI),
        1e-3
    );
    // Z₃ = (Z₁ + Z₂)/√2 cuts the corner off the quadrant.
    let r = std::f64::consts::FRAC_1_SQRT_2;
    let singular = Multinormal::new(&[[1.0, 0.0, r], [0.0, 1.0, r], [r, r, 1.0]])?;
    let expected = simpson(|x| density(x) * phi(x - 11.0), 5.0, 6.0) + phi(-6.0) * phi(-5.0);
    close!(singular.cdf(&[-5.0, -5.0, -11.0 * r])?.value(), expected, 1e-8);
    refused!(Multinormal::new(&[[1.0, 0.9, 0.9], [0.9, 1.0, -0.9], [0.9, -0.9, 1.0]]), "eigenvalue");
    Ok(())
}

#[test]
fn reference_problems_as_systems() -> Outcome {
    let four = problem! {
        x: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0);
        let (sum, difference) = ((x[0] + x[1]) / sqrt(2.0), x[0] - x[1]);
        limit a = 3.0 + 0.1 * difference.powi(2) - sum;
        limit b = 3.0 + 0.1 * difference.powi(2) + sum;
        limit c = difference + 7.0 / sqrt(2.0);
        limit d = 7.0 / sqrt(2.0) - difference;
        system = series(a, b, c, d);
    }?;
    let result = SystemForm::new().run(&four)?;
    close!(result.pf(), 1.0 - (1.0 - 2.0 * phi(-3.0)) * (1.0 - 2.0 * phi(-3.5)), 1e-8);
    near!(result.modes()[2].share(), phi(-3.5) / result.pf(), 0.01);
    close!(SystemForm::new().second_order().run(&four)?.pf(), reference("four_branch").pf, 0.01);
    sampling_agrees(&four, reference("four_branch").pf)?;
    refused!(Sorm::new().run(&four), "Sorm", "`SystemForm`", "problem.limit(name)");

    let both = problem! {
        x: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0);
        limit a = x[0].powi(2) - 8.0 * x[1] + 16.0;
        limit b = -16.0 * x[0] + x[1] + 32.0;
        system = parallel(a, b);
    }?;
    let result = SystemForm::new().run(&both)?;
    near!(result.modes()[0].joint_beta().unwrap(), 3.368857, 2e-7);
    close!(result.pf(), reference("rp25").pf, 0.1);
    sampling_agrees(&both, reference("rp25").pf)
}

#[test]
fn k_out_of_n_and_shared_limits() -> Outcome {
    let at_least = |k: i32, n: i32| {
        let choose = |j: i32| (0..j).map(|i| f64::from(n - i) / f64::from(i + 1)).product::<f64>();
        let given = |p: f64| (k..=n).map(|j| choose(j) * p.powi(j) * (1.0 - p).powi(n - j)).sum::<f64>();
        simpson(|z| density(z) * given(phi((0.4_f64.sqrt() * z - 2.5) / 0.6_f64.sqrt())), -9.0, 9.0)
    };
    let five = equicorrelated::<6>(2.5, 0.4, |names| System::k_of_n(3, names));
    close!(SystemForm::new().run(&five)?.pf(), at_least(3, 5), 1e-3);
    sampling_agrees(&five, at_least(3, 5))?;
    close!(
        SystemForm::new().run(&equicorrelated::<11>(2.5, 0.4, |names| System::k_of_n(4, names)))?.pf(),
        at_least(4, 10),
        5e-3
    );

    let p = phi(-2.0);
    let bridge = equicorrelated::<6>(2.0, 0.0, |_| {
        System::cut_sets([vec!["m0", "m1"], vec!["m3", "m4"], vec!["m0", "m2", "m4"], vec!["m1", "m2", "m3"]])
    });
    close!(
        SystemForm::new().run(&bridge)?.pf(),
        2.0 * p.powi(2) + 2.0 * p.powi(3) - 5.0 * p.powi(4) + 2.0 * p.powi(5),
        1e-3
    );

    let vast = equicorrelated::<41>(1.0, 0.4, |names| System::k_of_n(20, names));
    refused!(SystemForm::new().run(&vast), "1000 cut sets", "sampler");
    close!(ImportanceSampling::new().run(&vast)?.pf(), MonteCarlo::new().run(&vast)?.pf(), 0.1);
    Ok(())
}

#[test]
fn equivalent_alpha_is_the_direction_of_fastest_change() -> Outcome {
    let shifted = |dx: f64, dy: f64| {
        let problem = problem! {
            x ~ Normal(mean = dx, sd = 1.0);
            y ~ Normal(mean = dy, sd = 1.0);
            limit a = 2.0 - x;
            limit b = 2.2 - 0.6 * x - 0.8 * y;
            limit c = 0.5 + y;
            system = series(b, parallel(a, c));
        };
        SystemForm::new().run(&problem.unwrap()).unwrap()
    };
    let slopes = [
        crate::slope(|d| shifted(d, 0.0).pf(), 0.0, 1e-3),
        crate::slope(|d| shifted(0.0, d).pf(), 0.0, 1e-3),
    ];
    (0..2).for_each(|i| near!(shifted(0.0, 0.0).alpha()[i], slopes[i] / slopes[0].hypot(slopes[1]), 0.01));
    Ok(())
}

#[test]
fn bounds_enclose_and_order_and_repeats_do_not_matter() -> Outcome {
    for seed in 0..40 {
        let mut rng = seeded(seed);
        let count = rng.random_range(2..6);
        let mut plane = |i: usize| {
            let (a, beta): ([f64; 3], f64) = (
                std::array::from_fn(|k| rng.random_range(if k == 0 { 0.2 } else { -1.0 }..1.0)),
                rng.random_range(-0.5..3.0),
            );
            let beta = if i == 0 && seed % 5 == 0 { 0.0 } else { beta };
            limit_state!(|u: [f64; 3]| beta - a[0] * u[0] - a[1] * u[1] - a[2] * u[2])
        };
        let planes: Vec<_> = (0..count).map(&mut plane).collect();
        let names: Vec<_> = (0..count).map(|i| format!("m{i}")).collect();
        let limits = || names.iter().zip(&planes).map(|(name, g)| Limit::new(name, *g));
        for k in [1, 2, count] {
            let problem = Problem::system(standard(3), limits(), System::k_of_n(k, &names))?;
            let result = SystemForm::new().run(&problem)?;
            let slack = result.integration_error() + 1e-9 * result.pf();
            for (low, high) in [result.simple_bounds(), result.ditlevsen_bounds()] {
                assert!(low - slack <= result.pf() && result.pf() <= high + slack, "seed {seed}\n{result}");
            }
            let (low, high) = MonteCarlo::new().samples(200_000).run(&problem)?.confidence_interval(0.99999);
            assert!((low..=high).contains(&result.pf()), "seed {seed}\n{result}");
            let reversed =
                Problem::system(standard(3), limits().rev(), System::k_of_n(k, names.iter().rev()))?;
            close!(SystemForm::new().run(&reversed)?.pf(), result.pf(), 1e-8, "seed {seed}, k {k}");
            if k == 1 || k == count {
                let twice = System::k_of_n(
                    if k == 1 { 1 } else { count + 2 },
                    names.iter().map(String::as_str).chain(["twin", "m1"]),
                );
                let repeated =
                    Problem::system(standard(3), limits().chain([Limit::new("twin", planes[0])]), twice)?;
                close!(SystemForm::new().run(&repeated)?.pf(), result.pf(), 1e-8, "seed {seed}, k {k}");
            }
        }
    }
    Ok(())
}

#[test]
fn faults_name_the_limit() -> Outcome {
    let with = |system| {
        let limits = [
            Limit::new("high", limit_state!(|u: [f64; 1]| 2.0 - u[0])),
            Limit::new("low", limit_state!(|u: [f64; 1]| 2.0 + u[0])),
            Limit::new("never", limit_state!(|u: [f64; 1]| 2.0 + u[0].sin())),
        ];
        Problem::system(standard(1), limits, system)
    };
    refused!(SystemForm::new().run(&with(System::series(["high", "never"]))?), "`never`");
    close!(ImportanceSampling::new().run(&with(System::series(["high", "never"]))?)?.pf(), phi(-2.0), 0.08);
    refused!(SystemForm::new().run(&with(System::parallel(["high", "low"]))?), "high, low all fail");
    assert!(warns!(
        SystemForm::new().run(&with(System::series(["high", "low"]))?)?,
        Warning::UnusedLimits { .. }
    ));
    refused!(with(System::series(["hihg"])), "did you mean `high`");
    refused!(with(System::k_of_n(3, ["high", "low"])), "k = 3");
    refused!(with((0..100_000).fold(System::from("low"), |inner, _| System::series([inner]))), "at most 100");
    Ok(())
}

#[test]
fn nearly_singular_matrices_own_their_error() -> Outcome {
    for rho in [0.999, 0.99999, 0.999_999, 0.999_999_9, 1.0 - 1e-11] {
        let found = Multinormal::new(&[[1.0, rho, rho], [rho, 1.0, rho], [rho, rho, 1.0]])?.cdf(&[0.0; 3])?;
        let exact = 0.125 + 0.75 * f64::asin(rho) / std::f64::consts::PI;
        assert!(
            (found.value() - exact).abs() <= 2.0 * found.error() && found.error() < 1e-3,
            "{found:?} at {rho}"
        );
    }
    Ok(())
}

#[test]
fn limits_that_meet_off_their_axis_of_symmetry() -> Outcome {
    let problem = problem! {
        x ~ Normal(mean = 0.0, sd = 1.0);
        y ~ Normal(mean = 0.0, sd = 1.0);
        limit a = 3.0 - x - 0.02*y*y;
        limit b = x - 2.9 - 0.05*y*y;
        system = parallel(a, b);
    }?;
    // The parabolas cross where 0.07·y² = 0.1.
    let (result, square) = (SystemForm::new().run(&problem)?, 0.1 / 0.07_f64);
    near!(result.modes()[0].joint_beta().unwrap(), (3.0 - 0.02 * square).hypot(square.sqrt()), 1e-7);
    assert!(!result.warnings().is_empty(), "the mirror image is a rival");
    Ok(())
}
