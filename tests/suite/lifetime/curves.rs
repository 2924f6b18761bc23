//! What a result says of the times within the period.

use super::cases::{any, ends_of_years, mean_over, tail};
use crate::Outcome;
use relia::prelude::*;

fn yearly() -> Result<Problem, relia::Error> {
    problem! {
        time t = 0.0..=50.0;
        R ~ Normal(mean = 5.0, sd = 1.0);
        Q ~ Normal(mean = 0.0, sd = 0.6).renewed_every(1.0);
        limit g = R - 0.02*t - Q;
    }
}

/// Its pf up to `t`, if the resistance has this mean and sd.
fn until(t: f64, mean: f64, sd: f64) -> f64 {
    mean_over(mean, sd, |r| any(ends_of_years(t).map(|end| tail((r - 0.02 * end) / 0.6))))
}

fn between(from: f64, to: f64, mean: f64, sd: f64) -> f64 {
    (until(to, mean, sd) - until(from, mean, sd)) / (1.0 - until(from, mean, sd))
}

#[test]
fn the_annual_pf_and_the_service_life_follow_from_the_curve() -> Outcome {
    let life = Lifetime::new().run(&yearly()?)?;
    close!(life.annual_pf(0.0).unwrap(), until(1.0, 5.0, 1.0), 0.05);
    for year in [1.0, 10.0, 30.0, 49.0] {
        let (exact, (low, high)) =
            (between(year, year + 1.0, 5.0, 1.0), life.interval_between(year, year + 1.0, 0.999).unwrap());
        assert!(low < exact && exact < high && high < 1.7 * low, "{year}: {low} {exact} {high}");
        assert_eq!(life.annual_pf(year), life.pf_between(year, year + 1.0));
    }
    let beta = -relia::math::normal_quantile(until(30.5, 5.0, 1.0));
    close!(life.service_life(beta).unwrap(), 30.5, 0.03);
    assert_eq!((life.service_life(1.0), life.service_life(8.0)), (None, Some(0.0)));
    assert!((0..500).map(|k| life.pf_until(0.1 * f64::from(k))).is_sorted());
    assert_eq!([life.pf_until(-1.0), life.pf_until(50.0), life.pf_until(51.0)], [0.0, life.pf(), 1.0]);
    assert_eq!([life.annual_pf(49.5), life.annual_pf(-1.0), life.pf_between(40.0, 30.0)], [None; 3]);
    Ok(())
}

#[test]
fn a_year_ends_before_the_next_load_arrives() -> Outcome {
    let problem = problem! {
        time t = 0.0..=3.0;
        Q ~ Normal(mean = 0.0, sd = 1.0).renewed_every(1.0);
        limit g = 4.0 - Q;
    }?;
    let life = Lifetime::new().run(&problem)?;
    for (t, loads) in [(0.0, 1.0), (1.0, 1.0), (1.01, 2.0), (2.0, 2.0), (3.0, 3.0)] {
        close!(life.pf_until(t), loads * tail(4.0), 0.05, "at {t}");
    }
    Ok(())
}

/// Twelve months are not exactly a year in `f64`. Between their jumps, a new month's load would meet the old year's.
#[test]
fn jumps_that_are_meant_to_coincide_do() -> Outcome {
    let problem = problem! {
        time t = 0.0..=30.0;
        A ~ Normal(mean = 0.0, sd = 1.0).renewed_every(0.3);
        B ~ Normal(mean = 0.0, sd = 1.0).renewed_every(0.1*3.0);
        limit g = 7.0 - A - B;
    }?;
    close!(Lifetime::new().run(&problem)?.pf(), 100.0 * tail(7.0 / 2.0_f64.sqrt()), 0.03);
    Ok(())
}

#[test]
fn figures_run_from_an_inspection_on() -> Outcome {
    let reading = Family::new("Normal").with("mean", limit_state!(R)).with("sd", 1.0);
    let inspected = yearly()?.with_evidence([relia::Evidence::observed(2.0, reading)])?;
    let life = Lifetime::new().survived_until(20.0).run(&inspected)?;
    let (mean, sd) = (3.5, 0.5_f64.sqrt());
    close!(life.pf(), between(20.0, 50.0, mean, sd), 0.04);
    close!(life.pf_until(25.0), between(20.0, 25.0, mean, sd), 0.07);
    assert!(life.pf_until(20.0) == 0.0 && life.to_string().contains("the evidence and survival until 20"));
    close!(Posterior::new().run(&inspected)?.mean("R").unwrap(), mean, 0.01);
    Ok(())
}

#[test]
fn survival_of_a_likely_failure_keeps_its_digits() -> Outcome {
    let problem = problem! {
        time t = 0.0..=50.0;
        R ~ Normal(mean = 0.0, sd = 1.0);
        limit g = R - 2.0 - 0.02*t;
    }?;
    let life = Lifetime::new().survived_until(25.0).run(&problem)?;
    close!(life.pf(), 1.0 - tail(3.0) / tail(2.5), 0.03);
    Ok(())
}

#[test]
fn a_proof_load_cuts_off_the_weak_structures() -> Outcome {
    let problem = problem! {
        time t = 0.0..=50.0;
        R ~ Normal(mean = 5.0, sd = 1.0);
        given R > 3.0;
        limit g = R - 0.07*t;
    }?;
    let life = Lifetime::new().run(&problem)?;
    close!(life.pf(), (tail(1.5) - tail(2.0)) / (1.0 - tail(2.0)), 0.03);
    assert_eq!(life.pf_until(42.0), 0.0);
    Ok(())
}

#[test]
fn the_outcrossing_rate_counts_every_kind_of_change() -> Outcome {
    let rate = |problem: Problem| {
        Ok::<_, relia::Error>(Lifetime::new().target_cov(0.1).run(&problem)?.outcrossing_rate(20.0)?.rate())
    };
    let drift = problem! { time t = 0.0..=50.0; R ~ Normal(mean = 5.0, sd = 1.0); limit g = R - 0.1*t; }?;
    close!(rate(drift)?, 0.1 * Normal::new(0.0, 1.0)?.pdf(3.0), 0.04);
    let renewed = problem! { time t = 0.0..=50.0; Q ~ Exponential(rate = 1.0).renewed_at_rate(2.0); limit g = 1.0 - Q; }?;
    let p = (-1.0_f64).exp();
    close!(rate(renewed)?, 2.0 * p * (1.0 - p), 0.04);
    let pulses =
        problem! { time t = 0.0..=50.0; Q ~ Exponential(rate = 1.0).pulses(3.0, 1e-5); limit g = 12.0 - Q; }?;
    close!(rate(pulses)?, 3.0 * (-12.0_f64).exp(), 0.04);
    let rough = problem! {
        time t = 0.0..=50.0;
        Q ~ Normal(mean = 0.0, sd = 1.0).process(Exponential(length = 20.0));
        limit g = 4.0 - Q;
    }?;
    assert_eq!(rate(rough)?, f64::INFINITY);
    Ok(())
}

#[cfg(feature = "plot")]
#[test]
fn a_report_has_both_plots() -> Outcome {
    let html = Report::new(&yearly()?).to_html()?;
    assert!(["Reliability over time", "Hazard", "renewed_every(1)"].iter().all(|words| html.contains(words)));
    Ok(())
}

#[cfg(feature = "serde")]
#[test]
fn the_curve_is_serialised() -> Outcome {
    let life = Lifetime::new().target_cov(0.05).run(&yearly()?)?;
    let json = serde_json::to_value(&life).unwrap();
    assert!(
        json["pf"] == life.pf()
            && json["until"][50]["time"] == 25.0
            && json["until"][50]["pf"] == life.pf_until(25.0)
    );
    Ok(())
}
