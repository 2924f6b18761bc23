//! The coverage of a fit's intervals and of its predictive distribution, and the time that fitting and reading take.
//!
//! `cargo bench --bench fits --features data -- [SAMPLES]` prints the tables of docs/validation.md.

#[path = "../tests/suite/fit/families.rs"]
mod families;

use relia::prelude::*;
use relia::rand::{SeedableRng, rngs::Xoshiro256PlusPlus};
use std::fmt::Write;
use std::time::Instant;

const VALUES: usize = 30;
const FRACTILES: [f64; 2] = [0.05, 0.99];
/// The predictive distribution takes longer, and its mean needs fewer samples than a share of hits does.
const PREDICTED_EVERY: u64 = 5;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let samples = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(200);
    println!(
        "| family | no fit | 5 % held | 99 % held | beyond the best fit's 99 % | beyond the predictive's | rejected | ms |"
    );
    println!("| --- | --- | --- | --- | --- | --- | --- | --- |");
    families::all().iter().try_for_each(|(name, fit, truth)| coverage(name, fit, truth, samples))?;
    reading()
}

fn coverage(name: &str, fit: &Fit, truth: &Distribution, samples: u64) -> Result<(), relia::Error> {
    let (mut fitted, mut held, mut rejected) = (0.0, [0.0; 2], 0.0);
    let (mut predicted, mut beyond, mut seconds) = (0.0, [0.0; 2], 0.0);
    for seed in 0..samples {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1000 + seed);
        let values: Vec<f64> = (0..VALUES).map(|_| truth.sample(&mut rng)).collect();
        let start = Instant::now();
        let result = fit.run(&values);
        seconds += start.elapsed().as_secs_f64();
        let Ok(result) = result else { continue };
        fitted += 1.0;
        rejected +=
            f64::from(result.warnings().iter().any(|own| matches!(own, Warning::FamilyRejected { .. })));
        for (held, probability) in held.iter_mut().zip(FRACTILES) {
            let (low, high) = result.fractile_interval(probability, 0.95)?;
            *held += f64::from((low..=high).contains(&truth.quantile(probability)));
        }
        if seed % PREDICTED_EVERY == 0 {
            predicted += 1.0;
            for (beyond, own) in beyond.iter_mut().zip([result.distribution(), result.predictive()]) {
                *beyond += truth.sf(own.quantile(FRACTILES[1]));
            }
        }
    }
    let share = |count: f64, of: f64| format!("{:.1} %", 100.0 * count / of);
    println!(
        "| {name} | {} | {} | {} | {} | {} | {} | {:.2} |",
        share(samples as f64 - fitted, samples as f64),
        share(held[0], fitted),
        share(held[1], fitted),
        share(beyond[0], predicted),
        share(beyond[1], predicted),
        share(rejected, fitted),
        1e3 * seconds / samples as f64
    );
    Ok(())
}

/// A million rows with decimal commas, against reading the same lines with no checks.
fn reading() -> Result<(), Box<dyn std::error::Error>> {
    let (loads, mut rng) = (Gumbel::from_mean_sd(300.0, 60.0)?, Xoshiro256PlusPlus::seed_from_u64(0));
    let mut text = String::from("id;site;load [kN];depth\r\n");
    for row in 0..1_000_000 {
        write!(text, "{row};north;{};1,5\r\n", format!("{:.4}", loads.sample(&mut rng)).replace('.', ","))?;
    }
    let file = tempfile::NamedTempFile::new()?;
    std::fs::write(&file, text)?;

    let start = Instant::now();
    let cell = |line: &str| line.split(';').nth(2)?.replace(',', ".").parse::<f64>().ok();
    let bare: Vec<f64> = std::fs::read_to_string(&file)?.lines().filter_map(cell).collect();
    let (bare_time, start) = (start.elapsed().as_secs_f64(), Instant::now());
    let sample = DataFile::new(&file).column("load")?;
    let (time, start) = (start.elapsed().as_secs_f64(), Instant::now());
    Fit::new("Gev").run(&sample)?;
    let fit_time = start.elapsed().as_secs_f64();
    assert_eq!(sample.values()?, bare);
    println!(
        "\nA million rows: read in {time:.2} s, {:.1} times a bare parse; a Gev fitted in {fit_time:.2} s.",
        time / bare_time
    );
    Ok(())
}
