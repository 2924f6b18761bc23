//! The samplers and their shared engine.

use crate::catalogue::samplers::{SAMPLERS, holds, run, suits};
use crate::catalogue::{cantilever, hard, phi, problem, references};
use crate::{Outcome, sample, standard};
use relia::Error;
use relia::prelude::*;
use std::ops::ControlFlow;

fn line(beta: f64) -> Problem {
    Problem::new(standard(2), limit_state!(|u: [f64; 2]| beta - u[0] + 0.05 * u[1] * u[1])).unwrap()
}

/// A small cut of the table in docs/validation.md.
#[test]
fn intervals_hold_the_truth() -> Outcome {
    let references = references();
    for sampler in SAMPLERS {
        let (mut held, mut runs) = (0, 0);
        for reference in references
            .iter()
            .filter(|reference| suits(sampler, reference) && reference.problem.model().dimension() <= 20)
        {
            for seed in 0..4 {
                let result = run(sampler, &reference.problem, seed)?;
                close!(
                    result.pf(),
                    reference.pf,
                    5.0 * result.cov() + 0.005,
                    "{sampler} on {}",
                    reference.name
                );
                (held, runs) = (held + i32::from(holds(&result, reference)), runs + 1);
            }
        }
        assert!(held * 10 >= runs * 9, "{sampler}: {held} of {runs}");
    }
    Ok(())
}

#[test]
fn one_seed_gives_one_answer_on_any_number_of_threads() -> Outcome {
    let system = cantilever(Gumbel::from_mean_sd(5.0, 0.75)?, System::series);
    for sampler in SAMPLERS {
        let on = |threads, seed| {
            sample!(sampler, &system, threads(threads), seed(seed), target_cov(0.01))
                .map(|r| (r.pf(), r.cov(), r.evaluations()))
        };
        let single = on(1, 3)?;
        assert_eq!((single, single), (on(2, 3)?, on(7, 3)?), "{sampler}");
        assert_ne!(single, on(1, 4)?, "{sampler}");
        close!(single.0, 0.0321861, 0.045, "{sampler}");
    }
    Ok(())
}

#[test]
fn runs_stop_at_a_count_a_target_a_budget_or_a_callback() -> Outcome {
    let problem = line(2.0);
    for sampler in SAMPLERS {
        let counted = sample!(sampler, &problem, samples(10_001))?;
        assert!(counted.samples() == 10_001 && counted.warnings().is_empty(), "{counted}");
        let aimed = sample!(sampler, &problem, target_cov(0.01))?;
        assert!(aimed.cov() <= 0.01 && aimed.warnings().is_empty(), "{aimed}");
        assert!(
            aimed.trace().is_sorted_by_key(|row| row.samples())
                && aimed.trace().last().unwrap().pf() == aimed.pf()
        );
        let poor = sample!(sampler, &problem, target_cov(1e-5), max_evaluations(50_000))?;
        assert!(
            (25_000..=50_000).contains(&poor.evaluations())
                && warns!(poor, Warning::StoppedShort { cancelled: false, .. }),
            "{poor}"
        );
        let stop = |progress: &relia::Progress| {
            if progress.samples() > 5000 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let cancelled = sample!(sampler, &problem, samples(1_000_000_000), on_progress(stop))?;
        assert!(
            cancelled.samples() < 2_000_000
                && warns!(cancelled, Warning::StoppedShort { cancelled: true, .. }),
            "{cancelled}"
        );
        close!(cancelled.pf(), aimed.pf(), 0.35);
    }
    Ok(())
}

#[test]
fn the_interval_is_valid_with_no_failure_and_with_all() -> Outcome {
    let none = MonteCarlo::new().samples(1000).run(&line(9.0))?;
    let bound = 1.0 - 0.025_f64.powf(1e-3);
    assert!(
        warns!(none, Warning::NoFailures)
            && none.pf() == 0.0
            && none.cov() == f64::INFINITY
            && none.confidence_interval(0.95).0 == 0.0
    );
    close!(none.confidence_interval(0.95).1, bound, 1e-10);
    let all = MonteCarlo::new().samples(1000).run(&line(-9.0))?;
    assert!(warns!(all, Warning::AllFailures) && all.confidence_interval(0.95).1 == 1.0);
    close!(all.confidence_interval(0.95).0, 1.0 - bound, 1e-12);
    for sampler in SAMPLERS {
        near!(sample!(sampler, &line(-9.0), samples(500))?.pf(), 1.0, 0.06, "{sampler}");
    }
    Ok(())
}

#[test]
fn nan_is_never_counted_in_silence() -> Outcome {
    let holed = |edge: f64| {
        Problem::new(standard(2), limit_state!(|u: [f64; 2]| 1.0 - u[0] + 0.0 * (u[1] + edge).sqrt()))
    };
    for sampler in SAMPLERS {
        let Err(Error::UndefinedSamples { point, .. }) = sample!(sampler, &holed(1.0)?) else {
            panic!("{sampler}")
        };
        assert!(point["u[1]"] < -1.0);
        for (meaning, pf) in
            [(Undefined::Safe, phi(-1.0) * phi(1.0)), (Undefined::Failure, 1.0 - phi(1.0).powi(2))]
        {
            let result = sample!(sampler, &holed(1.0)?, undefined_as(meaning))?;
            close!(result.pf(), pf, 0.08, "{sampler}");
            assert!(warns!(result, Warning::UndefinedSamples { .. }));
        }
    }
    assert!(warns!(
        MonteCarlo::new().samples(100_000).run(&holed(3.5)?)?,
        Warning::UndefinedSamples { counted_as_failures: false, .. }
    ));
    Ok(())
}

#[test]
fn importance_sampling_reaches_far_and_turns_round() -> Outcome {
    close!(
        ImportanceSampling::new()
            .run(&Problem::new(standard(1), limit_state!(|u: [f64; 1]| 30.0 - u[0]))?)?
            .pf(),
        phi(-30.0),
        0.08
    );
    near!(
        ImportanceSampling::new()
            .run(&Problem::new(standard(1), limit_state!(|u: [f64; 1]| u[0] - 12.0))?)?
            .beta(),
        -12.0,
        1e-3
    );
    close!(ImportanceSampling::new().run(&problem("rp63"))?.pf(), 3.76944e-4, 0.08);
    Ok(())
}

#[test]
fn rays_find_every_root_and_thin_bands() -> Outcome {
    for case in hard::all()
        .iter()
        .filter(|case| ["thin_band", "band_before_mode", "island", "jump", "waves"].contains(&case.name))
    {
        close!(DirectionalSampling::new().run(&case.problem)?.pf(), case.pf, 0.08, "{}", case.name);
    }
    let bands = Problem::new(
        standard(1),
        limit_state!(|u: [f64; 1]| (u[0] - 3.0) * (u[0] - 3.01) * (4.0 - u[0]) * (u[0] + 3.5)),
    )?;
    close!(LineSampling::new().run(&bands)?.pf(), phi(-3.0) - phi(-3.01) + phi(-4.0) + phi(-3.5), 1e-6);
    assert!(warns!(LineSampling::new().run(&problem("four_branch"))?, Warning::RivalDesignPoints { .. }));
    Ok(())
}

#[test]
fn subset_simulation_takes_ties_and_tiny_samples() -> Outcome {
    let stairs = Problem::new(standard(2), limit_state!(|u: [f64; 2]| 4.0 - u[0].floor()))?;
    close!(SubsetSimulation::new().target_cov(0.03).run(&stairs)?.pf(), phi(-4.0), 0.12);
    refused!(
        SubsetSimulation::new().run(&Problem::new(standard(2), limit_state!(|u: [f64; 2]| u[0].max(1.0)))?),
        "g = 1.0",
        "flat"
    );
    refused!(SubsetSimulation::new().samples(5).run(&stairs), "samples = 5", "20");
    let (low, high) = SubsetSimulation::new().samples(20).run(&line(1.5))?.confidence_interval(0.99);
    assert!(low < 0.06 && 0.06 < high);
    Ok(())
}

#[test]
fn subset_simulation_is_not_biased_by_a_narrow_domain() -> Outcome {
    for case in hard::all().iter().filter(|case| ["small_blob", "corner_5"].contains(&case.name)) {
        close!(SubsetSimulation::new().run(&case.problem)?.pf(), case.pf, 0.08, "{}", case.name);
    }
    Ok(())
}

#[test]
fn designs_beat_random_points_on_a_smooth_problem() -> Outcome {
    let cov =
        |points| MonteCarlo::new().points(points).samples(1 << 16).run(&line(1.0)).map(|result| result.cov());
    assert!(
        cov(Points::LatinHypercube)? < 0.5 * cov(Points::Random)?
            && cov(Points::Sobol)? < 0.3 * cov(Points::Random)?
    );
    Ok(())
}

#[test]
fn the_distribution_of_g() -> Outcome {
    let g = Response::new().run(&problem("buckling_product"))?;
    for (got, expected, tolerance) in [
        (g.mean(), 61.2, 0.002),
        (g.sd(), 31.47, 0.003),
        (g.skewness(), 0.30, 0.015),
        (g.excess_kurtosis(), 0.12, 0.03),
    ] {
        near!(got, expected, tolerance);
    }
    near!(g.cdf(0.0), 0.0166644, 5e-4);
    near!(g.histogram(40)?.iter().map(|bar| bar.2).sum(), 0.9998, 1e-6);
    let offset = Response::new().run(&Problem::new(standard(1), limit_state!(|u: [f64; 1]| 1e9 + u[0]))?)?;
    near!(offset.quantile(phi(2.0)) - 1e9, 2.0, 0.005);
    near!(offset.sd(), 1.0, 0.003);
    let atoms =
        Response::new().run(&Problem::new(standard(1), limit_state!(|u: [f64; 1]| u[0].max(0.0)))?)?;
    assert_eq!((atoms.cdf(-1e-9), atoms.quantile(0.3)), (0.0, 0.0));
    near!(atoms.cdf(0.0), 0.5, 0.002);
    Ok(())
}

#[test]
fn lines_that_cost_more_than_planned_still_give_an_estimate() -> Outcome {
    let problem =
        problem! { x: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0); limit g = (4.0 - x[0] - 0.5*x[1]).powi(3); }?;
    close!(
        LineSampling::new().max_evaluations(500_000).run(&problem)?.pf(),
        phi(-4.0 / 1.25_f64.sqrt()),
        1e-4
    );
    Ok(())
}
