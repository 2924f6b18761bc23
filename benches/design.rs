//! How near a size on a sampled pf comes to its target, what it costs, and how long a large calibration takes.
//! `cargo bench --bench design -- SEEDS WORDS` takes fewer seeds, or only the problems with those words in their names.

#[path = "../tests/suite/sizing/cases.rs"]
mod cases;

use relia::prelude::*;
use std::time::Instant;

fn main() -> Result<(), relia::Error> {
    let mut arguments = std::env::args().skip(1).filter(|own| !own.starts_with("--"));
    let seeds: u32 = arguments.next().and_then(|own| own.parse().ok()).unwrap_or(40);
    let words = arguments.next().unwrap_or_default();
    println!(
        "| problem | worst error of β | held | doubts | rightly refused | in single runs, median | ms, median |"
    );
    let kinds = [cases::AT_AN_INSTANT, cases::WITH_EVIDENCE, cases::OVER_A_LIFETIME];
    for kind in kinds.into_iter().flatten().filter(|kind| kind.name.contains(&words)) {
        size(kind, seeds)?;
    }
    if "calibration".contains(&words) { calibrate() } else { Ok(()) }
}

fn size(kind: &cases::Kind, seeds: u32) -> Result<(), relia::Error> {
    let (mut worst, mut held, mut doubts, mut refused) = (0.0_f64, 0, 0, 0);
    let (mut costs, mut times) = (Vec::new(), Vec::new());
    for seed in (0..seeds).map(u64::from) {
        let case = kind.case(seed)?;
        let start = Instant::now();
        let sized = Inverse::new("z")
            .target_beta(case.target)
            .assessment(Assessment::new().seed(seed))
            .run(&case.problem);
        // A few of these problems have no size that reaches the target, and a refusal is then the right answer.
        let is_reachable = || (0..10_000).any(|k| case.beta(f64::from(k) * 1e-3) >= case.target);
        if matches!(sized, Err(relia::Error::OutOfReach { .. })) && !is_reachable() {
            refused += 1;
            continue;
        }
        let sized = sized?;
        times.push(1e3 * start.elapsed().as_secs_f64());
        let misfit = |z: f64| case.beta(z) - case.target;
        worst = worst.max(misfit(sized.value()).abs());
        held += u32::from(
            sized.value_interval(0.95).is_some_and(|(low, high)| misfit(low) * misfit(high) <= 0.0),
        );
        doubts += u32::from(sized.has_doubts());
        let one_run =
            sized.assessment().map(|own| own.evaluations()).or(sized.lifetime().map(|own| own.evaluations()));
        costs.extend(one_run.map(|own| sized.evaluations() as f64 / own as f64));
    }
    println!(
        "| {} | {worst:.3} | {held} | {doubts} | {refused} | {:.1} | {:.0} |",
        kind.name,
        median(costs),
        median(times)
    );
    Ok(())
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// 1,000 situations in five variables, with five factors, two of which combine loads.
fn calibrate() -> Result<(), relia::Error> {
    let member = problem! {
        param z = 1.0;
        param live = 0.5;
        param of_snow = 0.5;
        param cov = 0.1;
        R ~ LogNormal(fractile = (0.05, 1.0), cov = cov);
        model ~ LogNormal(mean = 1.0, cov = 0.05);
        G ~ Normal(mean = 1.0, cov = 0.1);
        snow ~ Gumbel(fractile = (0.98, 1.0), cov = 0.4);
        wind ~ Gumbel(fractile = (0.98, 1.0), cov = 0.3);
        limit g = z*model*R - (1.0 - live)*G - live*(of_snow*snow + (1.0 - of_snow)*wind);
    }?;
    let rule = limit_state!({
        let (snow, wind) = (gamma_snow * of_snow, gamma_wind * (1.0 - of_snow));
        gamma_dead * (1.0 - live) + live * max(snow + psi_wind * wind, psi_snow * snow + wind)
    });
    let mut situations = Vec::new();
    for k in 0..1000 {
        let [live, of_snow, cov] = [k / 100, k / 10 % 10, k % 10].map(|step| (f64::from(step) + 0.5) / 10.0);
        let problem = member
            .with_param("live", live)?
            .with_param("of_snow", of_snow)?
            .with_param("cov", 0.05 + 0.15 * cov)?;
        situations.push(Situation::new(problem).rule("z", rule));
    }
    let mut study = Calibration::new().target_beta(4.7).step(0.05);
    for (name, present) in [("gamma_dead", 1.35), ("gamma_snow", 1.5), ("gamma_wind", 1.5)] {
        study = study.factor(name, present, 1.0..=3.0);
    }
    let start = Instant::now();
    let code =
        study.factor("psi_snow", 0.5, 0.0..=1.0).factor("psi_wind", 0.6, 0.0..=1.0).run(&situations)?;
    println!("\n{code}\n\n{:.2} s", start.elapsed().as_secs_f64());
    Ok(())
}
