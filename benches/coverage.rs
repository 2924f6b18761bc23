//! How often each sampler's interval holds the truth, and how far `Assessment` strays: the tables of
//! docs/validation.md. `cargo bench --bench coverage -- SEEDS` changes the number of seeds from 200.

#[path = "../tests/suite/catalogue/mod.rs"]
mod catalogue;

use catalogue::samplers::{SAMPLERS, holds, run, suits};
use relia::prelude::*;

fn main() -> Result<(), relia::Error> {
    let seeds: u64 = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(200);
    let stray = |problem: &Problem, pf: f64, seeds: u64| {
        (0..seeds).try_fold((0.0, 0), |(worst, unconfirmed), seed| {
            let assessment = Assessment::new().seed(seed).run(problem)?;
            let doubted = assessment.warnings().contains(&Warning::Unconfirmed);
            Ok::<_, relia::Error>((
                f64::max(worst, 100.0 * (assessment.pf() / pf - 1.0).abs()),
                unconfirmed + u32::from(doubted),
            ))
        })
    };
    let show = |(worst, unconfirmed): (f64, u32)| {
        if unconfirmed == 0 {
            format!("{worst:.1}")
        } else {
            format!("{worst:.1} ({unconfirmed} unconfirmed)")
        }
    };

    println!(
        "| problem | {} | Assessment's worst error |\n|{}",
        SAMPLERS.join(" | "),
        " --- |".repeat(SAMPLERS.len() + 2)
    );
    for reference in catalogue::references() {
        let cover = |sampler: &str| {
            let held = || {
                (0..seeds)
                    .filter(|&seed| {
                        run(sampler, &reference.problem, seed).is_ok_and(|result| holds(&result, &reference))
                    })
                    .count()
            };
            if suits(sampler, &reference) {
                format!("{:.1}", 100.0 * held() as f64 / seeds as f64)
            } else {
                "-".into()
            }
        };
        println!(
            "| `{}` | {} | {} |",
            reference.name,
            SAMPLERS.map(cover).join(" | "),
            show(stray(&reference.problem, reference.pf, seeds)?)
        );
    }
    println!("\n| problem | variables | pf | Assessment's worst error |\n| --- | --- | --- | --- |");
    for case in catalogue::hard::all() {
        let worst = show(stray(&case.problem, case.pf, seeds.div_ceil(10))?);
        println!("| `{}` | {} | {:.1e} | {worst} |", case.name, case.problem.model().dimension(), case.pf);
    }
    Ok(())
}
