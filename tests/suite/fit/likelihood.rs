//! The maximum of the likelihood.

use super::{draw, families, port_pirie};
use crate::Outcome;
use relia::prelude::*;

#[test]
fn port_pirie_gives_the_published_fits() -> Outcome {
    let fit = Fit::new("Gev").run(port_pirie())?;
    for (name, value, error) in
        [("location", 3.874750, 0.02793), ("scale", 0.198044, 0.02025), ("shape", -0.050110, 0.09826)]
    {
        near!(fit.parameter(name).unwrap(), value, 2e-6, "{name}");
        close!(fit.standard_error(name).unwrap(), error, 3e-4, "{name}");
    }
    near!(fit.log_likelihood(), 4.339058, 1e-6);
    near!(fit.return_level(100.0)?, 4.6884, 2e-5);
    assert!(fit.warnings().is_empty() && fit.to_string().contains("4.6884"), "{fit}");
    for gumbel in [Fit::new("Gumbel"), Fit::new("Gev").fix("shape", 0.0)] {
        let fit = gumbel.run(port_pirie())?;
        near!(fit.parameter("location").unwrap(), 3.869444, 1e-6);
        near!(fit.parameter("scale").unwrap(), 0.194889, 1e-6);
    }
    Ok(())
}

#[test]
fn every_family_is_as_likely_as_scipys_fit() -> Outcome {
    let cases: Vec<serde_json::Value> = serde_json::from_str(include_str!("../../data/fits.json")).unwrap();
    assert_eq!(cases.len(), 26);
    for case in cases {
        let list = |key: &str| serde_json::from_value::<Vec<f64>>(case[key].clone()).unwrap();
        let (name, fit, _) = families::all().into_iter().find(|own| case["name"] == own.0).unwrap();
        let fit = fit.run(Sample::new(&list("exact")).and_below(&list("below")).and_above(&list("above")))?;
        let gain = fit.log_likelihood() - case["log_likelihood"].as_f64().unwrap();
        assert!(gain > -1e-8, "{name}: {gain}");
        // These two have kinks, at which SciPy stops short.
        if !matches!(name, "Triangular" | "GeneralizedPareto") {
            assert!(gain < 1e-6, "{name}: {gain}");
            close!(fit.distribution().quantile(0.05), list("fractiles")[0], 1e-4, "{name}");
            close!(fit.distribution().quantile(0.95), list("fractiles")[1], 1e-4, "{name}");
        }
    }
    Ok(())
}

#[test]
fn the_fit_follows_the_units() -> Outcome {
    for (name, fit, truth) in
        families::all().into_iter().filter(|own| !matches!(own.0, "Beta" | "ChiSquared"))
    {
        let values = draw(&truth, 60, 3);
        let plain = fit.run(&values)?.distribution().quantile(0.99);
        for unit in [1e-150, 1e-6, 1e9, 1e150] {
            let scaled = fit.run(values.iter().map(|x| x * unit).collect::<Vec<_>>())?;
            close!(scaled.distribution().quantile(0.99) / unit, plain, 1e-5, "{name} in {unit}");
        }
    }
    let levels: Vec<f64> = port_pirie().iter().map(|x| x + 1e7).collect();
    let fit = Fit::new("Gev").run(&levels)?;
    near!(fit.parameter("shape").unwrap(), -0.050110, 1e-5);
    close!(fit.standard_error("shape").unwrap(), 0.09826, 1e-2);
    Ok(())
}

#[test]
fn a_large_sample_gives_the_fit_of_all_its_values() -> Outcome {
    let values = draw(&Weibull::from_shape_scale(1.7, 3.0)?, 200_000, 1);
    let fit = Fit::new("Weibull").run(&values)?;
    let shape = fit.parameter("shape").unwrap();
    let mean = |term: &dyn Fn(f64) -> f64| values.iter().map(|&x| term(x)).sum::<f64>() / values.len() as f64;
    // The equation that the best shape solves.
    let residual =
        mean(&|x| x.powf(shape) * x.ln()) / mean(&|x| x.powf(shape)) - mean(&f64::ln) - shape.recip();
    assert!(residual.abs() < 0.01 * fit.standard_error("shape").unwrap(), "{residual}");
    Ok(())
}

#[test]
fn edges_and_fixed_arguments_have_their_closed_forms() -> Outcome {
    let values = [3.0, 7.5, 4.0, 12.0, 5.5];
    assert_eq!(Fit::new("Uniform").run(values)?.distribution().support(), (3.0, 12.0));
    let excess = Fit::new("Exponential").free("shift").run(values)?;
    assert_eq!(excess.parameter("shift"), Some(3.0));
    close!(excess.parameter("rate").unwrap(), 1.0 / 3.4, 1e-6);
    let known = Fit::new("Weibull").fix("shape", 2.0).run(&values[..])?;
    close!(known.parameter("scale").unwrap(), (255.5_f64 / 5.0).sqrt(), 1e-6);
    assert_eq!(
        (known.parameter("shape"), known.standard_error("shape"), known.parameter("rate")),
        (Some(2.0), None, None)
    );
    close!(Fit::new("Weibull").fix("cov", 0.3).run(values)?.parameter("cov").unwrap(), 0.3, 1e-10);
    let normal = Fit::new("Normal").run(values)?;
    close!(normal.parameter("sd").unwrap(), 10.14_f64.sqrt(), 1e-14);
    close!(normal.standard_error("mean").unwrap(), (10.14_f64 / 5.0).sqrt(), 1e-4);
    Ok(())
}

#[test]
fn peaks_over_a_threshold_give_return_levels_in_years() -> Outcome {
    let series = [1.0, 6.0, 8.0, 2.0, 7.0, 1.0, 1.0, 9.0, 0.0, 0.0, 6.0, 3.0];
    let all = Fit::new("Exponential").peaks_over(5.0, 2.0).run(series)?;
    assert_eq!(all.count(), 5);
    let storms = Fit::new("Exponential").peaks_over(5.0, 2.0).separated_by(2).run(series)?;
    // The peaks are 8, 9 and 6.
    close!(storms.parameter("frequency").unwrap(), 1.5, 1e-6);
    close!(storms.standard_error("frequency").unwrap(), 3.0_f64.sqrt() / 2.0, 1e-3);
    close!(storms.return_level(50.0)?, 5.0 + 8.0 / 3.0 * 75.0_f64.ln(), 1e-6);
    refused!(storms.return_level(0.5), "period", "0.666");
    Ok(())
}

#[test]
fn the_ranking_finds_the_family_and_shows_the_tails() -> Outcome {
    let values = draw(&Gumbel::from_mean_sd(10.0, 8.0)?, 600, 2);
    let ranking = Ranking::new().run(&values)?;
    assert!(matches!(ranking.best().family(), "Gumbel" | "Gev") && !ranking.has_doubts());
    assert!(warns!(ranking.fit("Normal").unwrap(), Warning::FamilyRejected { .. }));
    assert_eq!(ranking.refusals().len(), 4, "negative values leave out the positive families");
    assert!(
        ranking.to_string().contains("fractile 0.999") && ranking.to_string().contains("Left out"),
        "{ranking}"
    );

    let fit = Fit::new("Normal").run(port_pirie())?;
    near!(fit.aicc(), 4.0 - 2.0 * fit.log_likelihood() + 12.0 / 62.0, 1e-12);
    // From scipy.stats.goodness_of_fit, with the same mean and sd.
    close!(fit.anderson_darling().unwrap(), 0.642466915, 1e-7);
    Ok(())
}

#[cfg(all(feature = "plot", feature = "serde"))]
#[test]
fn a_report_has_the_plots_and_keeps_a_name_as_text() -> Outcome {
    let sample = Sample::new(&port_pirie()).and_above(&[4.5]).and_below(&[3.7]).named("<b>level");
    let fit = Fit::new("Gev").run(sample)?;
    let problem = problem! { h ~ { fit.predictive() }; limit g = 5.5 - h; }?;
    let html = Report::new(&problem).result(&fit).to_html()?;
    assert!(
        ["Probability plot", "QQ plot", "Return levels", "&lt;b&gt;level"]
            .iter()
            .all(|own| html.contains(own))
    );
    assert!(!html.contains("<b>level"));
    assert_eq!(serde_json::to_value(&fit).unwrap()["count"], 67);
    Ok(())
}

#[test]
fn a_prior_that_the_values_contradict_raises_a_doubt() -> Outcome {
    let cores = [31.2, 36.5, 29.8, 34.1, 38.0, 33.3];
    let conflicts =
        |fit: Fit| Ok::<_, relia::Error>(fit.run(cores)?.warnings().contains(&relia::Warning::PriorConflict));
    assert!(conflicts(Fit::new("Normal").prior("mean", Normal::new(4900.0, 300.0)?))?);
    assert!(conflicts(Fit::new("LogNormal").earlier_tests(30.0, 5.0, 4.0, 4.0))?);
    assert!(!conflicts(Fit::new("Normal").prior("mean", Normal::new(30.0, 3.0)?))?);
    assert!(!conflicts(Fit::new("Normal").prior("mean", Uniform::new(25.0, 33.0)?))?);
    assert!(!conflicts(Fit::new("LogNormal").earlier_tests(3.4, 5.0, 0.12, 4.0))?);
    Ok(())
}

#[test]
fn a_censored_value_does_not_hide_a_wrong_family() -> Outcome {
    let sample = Sample::new(&[22.0, 36.5, 29.8, 44.1, 38.0, 33.3]).and_above(&[30.0]);
    assert!(Fit::new("LogNormal").fix("cov", 0.05).run(&sample)?.has_doubts());
    Ok(())
}
