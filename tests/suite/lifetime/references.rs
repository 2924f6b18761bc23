//! The published problems, and those whose paths are simulated in the plain way.

use crate::{Outcome, seeded};
use rand::RngExt;
use relia::prelude::*;

fn corroding_beam() -> Result<Problem, relia::Error> {
    problem! {
        time t = 0.0..=20.0;
        f ~ LogNormal(mean = 240e6, cov = 0.1);
        b ~ LogNormal(mean = 0.2, cov = 0.05);
        h ~ LogNormal(mean = 0.04, cov = 0.1);
        F ~ Normal(mean = 3500.0, sd = 700.0).process(SquaredExponential(length = 1.0/12.0));
        let lost = 1e-4*t;
        limit bending = (b - lost)*(h - lost).powi(2)*f/4.0 - F*5.0/4.0 - 78.5e3*b*h*25.0/8.0;
    }
}

#[test]
fn a_falling_resistance_under_a_process() -> Outcome {
    let bar = problem! {
        time t = 0.0..=50.0;
        R ~ Normal(mean = 5.0, sd = 0.3);
        S ~ Normal(mean = 3.0, sd = 0.5).process(SquaredExponential(length = 10.0));
        limit g = R - 0.01*t - S;
    }?;
    let life = Lifetime::new().run(&bar)?;
    close!(life.pf(), 1.584e-2, 0.03);
    close!(life.pf_until(0.0), 3.018_22e-4, 0.06);
    close!(Form::new().run(&bar.at(0.0)?)?.pf(), 3.018_22e-4, 1e-5);
    close!(life.outcrossing_rate(0.0)?.rate(), 6.388_91e-5, 0.04);
    close!(life.outcrossing_rate(50.0)?.rate(), 8.377_15e-4, 0.04);
    Ok(())
}

/// tests/data/corroding_beam.py gives the two figures of sampled paths, each with a cov under 0.4 %.
#[test]
fn the_corroding_beam_lies_far_below_its_outcrossing_bound() -> Outcome {
    let beam = corroding_beam()?;
    let life = Lifetime::new().run(&beam)?;
    close!(life.pf(), 1.133e-3, 0.04);
    close!(life.pf_until(10.0), 3.431e-4, 0.05);
    assert!(life.warnings().is_empty(), "{life}");
    close!(Assessment::new().run(&beam.at(0.0)?)?.pf(), 2.5932e-6, 0.05);
    close!(Assessment::new().run(&beam.at(20.0)?)?.pf(), 4.2097e-5, 0.05);

    // Simpson's rule, which is right to 1 % on a rate that grows so evenly.
    let [first, middle, last] = [0.0, 10.0, 20.0].map(|t| life.outcrossing_rate(t).unwrap().rate());
    close!(2.5932e-6 + (first + 4.0 * middle + last) * 20.0 / 6.0, 4.096e-3, 0.04);
    Ok(())
}

/// The pulses are long, so that they often overlap each other and a change of tenant.
#[test]
fn sustained_and_transient_loads_match_plain_paths() -> Outcome {
    const PATHS: u32 = 200_000;
    let floor = problem! {
        time t = 0.0..=20.0;
        R ~ Uniform(lower = 9.0, upper = 14.0);
        sustained ~ Exponential(rate = 1.0).renewed_at_rate(0.3);
        transient ~ Exponential(rate = 1.0).pulses(rate = 0.8, duration = 0.7);
        limit g = R - 0.1*t - sustained - transient;
    }?;
    let mut random = seeded(1);
    let mut failures = 0;
    for _ in 0..PATHS {
        let resistance = 9.0 + 5.0 * random.random::<f64>();
        let mut unit = || -(1.0 - random.random::<f64>()).ln();
        // The path starts early, so that the pulses are in their steady state at time zero.
        let (mut now, mut sustained, mut transient, mut pulse_ends) = (-1.0_f64, unit(), 0.0, f64::INFINITY);
        while now < 20.0 {
            let event = now + unit() / 1.1;
            now = event.min(pulse_ends).min(20.0);
            // The resistance only falls, so the worst time of each piece is its end.
            if now >= 0.0 && resistance - 0.1 * now <= sustained + transient {
                failures += 1;
                break;
            }
            if now == pulse_ends {
                (transient, pulse_ends) = (0.0, f64::INFINITY);
            } else if (-unit()).exp() < 0.3 / 1.1 {
                sustained = unit();
            } else {
                (transient, pulse_ends) = (unit(), now + 0.7);
            }
        }
    }
    let plain = f64::from(failures) / f64::from(PATHS);
    let life = Lifetime::new().run(&floor)?;
    close!(life.pf(), plain, 4.0 * life.cov().hypot(f64::from(failures).sqrt().recip()));
    Ok(())
}

#[test]
fn a_field_and_a_yearly_load_act_together() -> Outcome {
    let points: Vec<f64> = (0..30).map(f64::from).collect();
    let wall = problem! {
        time t = 0.0..=50.0;
        c: [f64; 30] ~ Normal(mean = 7.0, sd = 1.0);
        corr(c) = SquaredExponential(length = 10.0, at = &points);
        Q ~ Normal(mean = 0.0, sd = 1.0).renewed_every(1.0);
        limit g = c.iter().sum::<f64>()/30.0 - Q;
    }?;
    let pairs = (0..900).map(|k| (-(f64::from(k / 30 - k % 30) / 10.0).powi(2)).exp());
    let sd = (pairs.sum::<f64>() / 900.0).sqrt();
    let exact = super::cases::mean_over(7.0, sd, |r| super::cases::any([super::cases::tail(r); 50]));
    close!(Lifetime::new().run(&wall)?.pf(), exact, 0.04);
    Ok(())
}

/// The jumps change nothing, but they are checked on every grid. Were they the denser, no grid would show that a third is missed.
#[test]
fn frequent_jumps_do_not_hide_the_error_of_a_rough_process() -> Outcome {
    let with_jumps = |interval: f64| {
        problem! {
            time t = 0.0..=50.0;
            F ~ Normal(mean = 0.0, sd = 1.0).process(Exponential(length = 4.0));
            jitter ~ Normal(mean = 0.0, sd = 1e-4).renewed_every(interval);
            limit g = 5.0 - F - jitter;
        }
    };
    let life = Lifetime::new().target_cov(0.035).run(&with_jumps(0.1)?)?;
    close!(life.pf(), super::cases::rough(5.0, 12.5), 4.0 * 0.035);
    let too_many = Lifetime::new().target_cov(0.3).run(&with_jumps(0.002)?)?;
    assert!(warns!(too_many, Warning::CoarseTimeGrid { .. }), "{too_many}");
    Ok(())
}
