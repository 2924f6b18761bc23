//! Environmental contours.

use crate::catalogue::phi;
use crate::{Outcome, standard};
use relia::prelude::*;

#[test]
fn the_sea_states_have_their_reference_contours() -> Outcome {
    let sea = problem! {
        Hs ~ Weibull(shape = 1.471, scale = 2.776, shift = 0.8888);
        Tz ~ LogNormal(mu = 0.1 + 1.489*Hs.powf(0.1901), sigma = 0.04 + 0.1748*exp(-0.2243*Hs));
        limit air_gap = 16.0 - Hs + 0.0*Tz;
    }?;
    let iform = Contour::new(["Hs", "Tz"]).return_period(25.0, 3.0 / (365.25 * 24.0));
    for (contour, height, period) in [(iform.clone(), 15.232, 13.960), (iform.isorm(), 17.350, 14.899)] {
        let result = contour.run(&sea)?;
        assert!(
            (result.greatest("Hs").unwrap() - height).abs() < 1e-3
                && (result.greatest("Tz").unwrap() - period).abs() < 1e-3,
            "{result}"
        );
        assert!((result.worst() - (16.0 - height)).abs() < 1e-3 && !result.has_doubts(), "{result}");
        for point in result.points() {
            let u = sea.model().to_standard(point)?;
            close!(u[0].hypot(u[1]), result.radius(), 1e-6);
        }
        assert!(result.to_csv().starts_with("Hs,Tz\n") && result.to_csv().lines().count() == 361);
    }
    Ok(())
}

#[test]
fn the_worst_response_is_found_on_a_circle_and_on_a_sphere() -> Outcome {
    let contour = |n: usize| Contour::new((0..n).map(|i| format!("u[{i}]"))).exceedance(phi(-4.0));
    let plane = limit_state!(|u: [f64; 4]| u[0] - 2.0 * u[1] + 2.0 * u[2] + 4.0 * u[3]);
    let problem = Problem::new(standard(4), plane)?;
    let sphere = contour(4).response(plane).run(&problem)?;
    close!(sphere.worst(), 20.0, 1e-10);
    close!(sphere.worst_point()["u[3]"], 3.2, 1e-5);
    close!(sphere.least("u[2]").unwrap(), -4.0, 1e-10);
    // Beyond the radius r, four variables have the probability (1 + r²/2)·exp(−r²/2).
    let square = 0.5 * contour(4).isorm().run(&problem)?.radius().powi(2);
    close!((1.0 + square) * (-square).exp(), phi(-4.0), 1e-9);

    let circle = contour(2).run(&problem)?;
    close!(circle.worst(), -4.0 * 5.0_f64.sqrt(), 1e-10);
    assert!(warns!(circle, Warning::HeldAtMedian { names, .. } if names == &["u[2]", "u[3]"]));

    // Two peaks of nearly one height, on a model that can only be run.
    let model = BlackBox::new(["u[0]", "u[1]"], |u| {
        Ok::<_, String>((0.6 * u[0] + 0.8 * u[1]).max(-1.01 * (0.8 * u[0] + 0.6 * u[1])))
    });
    let external = contour(2).response(model).run(&problem)?;
    close!(external.worst(), 4.04, 1e-4);
    assert!(external.evaluations() < 70 && external.has_doubts(), "{external}");
    Ok(())
}

#[test]
fn a_narrow_peak_of_an_external_model_is_in_doubt_or_found() -> Outcome {
    // The peak is 2 high, and lies between two of the usual 24 points.
    let peak = |u: &[f64]| {
        Ok::<_, String>(
            0.25 * u[0] + 0.5 * u[0].hypot(u[1]) / (1.0 + (200.0 * (u[1].atan2(u[0]) - 2.22)).powi(2)),
        )
    };
    let problem = Problem::new(standard(2), limit_state!(|u: [f64; 2]| u[0] + u[1]))?;
    let contour =
        Contour::new(["u[0]", "u[1]"]).exceedance(phi(-4.0)).response(BlackBox::new(["u[0]", "u[1]"], peak));
    assert!(warns!(contour.run(&problem)?, Warning::SparseContour { is_chosen: false, .. }));
    let fine = contour.points(720).run(&problem)?;
    assert!((fine.worst() - (2.0 + 2.22_f64.cos())).abs() < 0.02 && !fine.has_doubts(), "{fine}");
    Ok(())
}

#[test]
fn a_resonance_inside_the_contour_is_a_doubt() -> Outcome {
    let problem =
        Problem::new(standard(2), limit_state!(|u: [f64; 2]| (u[0] - 1.5).hypot(u[1] - 1.0) - 0.5))?;
    let result = Contour::new(["u[0]", "u[1]"]).exceedance(1e-5).run(&problem)?;
    assert!(warns!(result, Warning::WorseInside { value, .. } if *value < 0.0), "{result}");
    Ok(())
}

#[test]
fn a_contour_that_would_mislead_is_refused() -> Outcome {
    let problem = problem! {
        wind ~ Weibull(shape = 2.0, scale = 10.0);
        Hs ~ LogNormal(mean = 0.2*wind + 0.5, cov = 0.2);
        tide ~ Normal(mean = 0.0, sd = 1.0);
        ice ~ Bernoulli(p = 0.1);
        limit g = 20.0 - Hs - tide - ice;
    }?;
    let run = |names: &[&str]| Contour::new(names.iter().copied()).exceedance(1e-4).run(&problem);
    refused!(run(&["Hs", "tide"]), "`wind`", "list that too");
    refused!(run(&["wind", "ice"]), "`ice`", "in_scenario");
    refused!(run(&["wind"]), "number of variables");
    refused!(run(&["wind", "hs"]), "did you mean `Hs`");
    refused!(Contour::new(["wind", "Hs"]).run(&problem), "return_period");
    refused!(Contour::new(["wind", "Hs"]).return_period(3.0, 25.0).run(&problem), "period = 3", "duration");
    Ok(())
}
