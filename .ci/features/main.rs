//! Uses each optional feature once, as a crate outside the checkout would.

use relia::prelude::*;
use std::error::Error;
use std::path::Path;

#[differentiable]
fn resistance(stress: f64) -> f64 {
    0.1 * stress
}

fn read_force(folder: &Path) -> Result<[f64; 1], Box<dyn Error + Send + Sync>> {
    Ok([std::fs::read_to_string(folder.join("force.txt"))?.trim().parse()?])
}

fn main() -> Result<(), Box<dyn Error>> {
    std::fs::write("tests.csv", "stress [MPa]\n46\n48\n50\n52\n54\n")?;
    let fit = Fit::new("Normal").run(&DataFile::new("tests.csv").column("stress")?)?;
    let mean = fit.distribution().mean();

    // This solver hands the load back as the force.
    let solver = Program::new("cp")
        .arg("load.txt")
        .arg("force.txt")
        .template("load.txt", "{{ S }}")
        .outputs(["force"], read_force)
        .journal("runs.txt");
    let tie = problem! {
        /// Yield stress [MPa]
        fy ~ Normal(mean = mean, sd = 6.0);
        S ~ Normal(mean = 2.0, sd = 0.8);
        external force = solver(S);
        limit yielding = resistance(fy) - force;
    }?;
    // The margin has a mean of 3, and a standard deviation of 1.
    let form = Form::new().run(&tie)?;
    assert!((form.beta() - 3.0).abs() < 1e-4);

    let html = Report::new(&tie).target_beta(2.0).result(&form).to_html()?;
    assert!(html.contains("<svg") && html.contains("Yield stress"));
    assert!(serde_json::to_string(&form.record())?.contains("has_doubts"));

    let bar = problem! { R ~ Normal(mean = 2.0, sd = 1.0); limit g = R; }?;
    let sampled = MonteCarlo::new().progress_bar().run(&bar)?;
    assert!((sampled.beta() - 2.0).abs() < 0.05);
    Ok(())
}
