//! How often the conditional pf's interval holds, and what each method gives: the table of docs/validation.md.
//! `cargo bench --bench evidence -- SEEDS` changes the number of seeds from 40.

#[allow(dead_code)]
#[path = "../tests/suite/evidence/cases.rs"]
mod cases;

use cases::{Case, hard, linear_gaussian, references, tail};
use relia::prelude::*;
use std::time::Instant;

/// The linear Gaussian problems, for each seed of the others.
const LINEAR_PER_SEED: u64 = 10;

/// Prints the cells for `Assessment`, on a problem and its pf for each seed.
fn assess(name: &str, runs: impl Iterator<Item = (Problem, f64)>) -> Result<(), relia::Error> {
    let (mut count, mut held, mut doubted, mut worst, mut seconds) = (0.0, 0.0, 0, 0.0_f64, 0.0);
    for (seed, (problem, pf)) in (0..).zip(runs) {
        let start = Instant::now();
        let result = Assessment::new().seed(seed).run(&problem)?;
        seconds += start.elapsed().as_secs_f64();
        let (low, high) = result.confidence_interval(0.95);
        count += 1.0;
        held += f64::from((low..=high).contains(&pf));
        doubted += u32::from(result.has_doubts());
        worst = worst.max((result.pf() / pf - 1.0).abs());
    }
    print!(
        "| {name} | {:.0} % | {:.1} % | {doubted} | {:.0} ",
        100.0 * held / count,
        100.0 * worst,
        1e3 * seconds / count
    );
    Ok(())
}

fn main() -> Result<(), relia::Error> {
    let seeds: u64 = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(40);
    println!("| problem | held | worst error | doubts | ms | FORM | SORM |\n|{}", " --- |".repeat(7));
    for Case { name, problem, pf } in references().into_iter().chain(hard()) {
        assess(name, (0..seeds).map(|_| (problem.clone(), pf)))?;
        let cell =
            |own: f64, has_doubts: bool| format!("{:.2}{}", own / pf, if has_doubts { "!" } else { "" });
        match Sorm::new().run(&problem) {
            Ok(sorm) => println!(
                "| {} | {} |",
                cell(sorm.form().pf(), sorm.form().has_doubts()),
                cell(sorm.pf(), sorm.has_doubts())
            ),
            Err(_) => println!("| - | - |"),
        }
    }
    let linear: Vec<_> = (0..LINEAR_PER_SEED * seeds).map(linear_gaussian).collect::<Result<_, _>>()?;
    assess("linear Gaussian", linear.into_iter().map(|(problem, beta)| (problem, tail(beta))))?;
    println!("| exact | exact |");
    Ok(())
}
