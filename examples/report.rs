//! Writes a calculation report and its main picture to the folder given, or to the temporary folder.
//!
//! `cargo run --release --features plot --example report -- FOLDER`

use relia::prelude::*;
use std::path::Path;

fn main() -> Result<(), relia::Error> {
    write(&std::env::args_os().nth(1).map_or_else(std::env::temp_dir, Into::into))
}

fn write(folder: &Path) -> Result<(), relia::Error> {
    let beam = problem! {
        /// Span [m]
        param L = 8.0;
        /// Load at midspan [kN]
        P ~ Normal(mean = 10.0, sd = 2.0);
        /// Plastic modulus [m³]
        W ~ Normal(mean = 100e-6, sd = 2e-5);
        /// Yield stress [kN/m²]
        T ~ Normal(mean = 600e3, sd = 1e5);
        /// Bending resistance less the moment [kNm]
        limit bending = W*T - P*L/4.0;
    }?;
    let sorm = Sorm::new().run(&beam)?;
    SurfacePlot::new().sorm(&sorm).draw(&beam)?.save(folder.join("beam.svg"))?;
    Report::new(&beam)
        .title("Beam in bending")
        .target_beta(2.5)
        .result(&sorm)
        .plot(&SurfacePlot::new().sorm(&sorm).physical().draw(&beam)?)
        .result(&Assessment::new().run(&beam)?)
        .result(&Response::new().run(&beam)?)
        .result(&Sweep::new("L", (4..=12).map(f64::from)).run(&beam)?)
        .save(folder.join("beam.html"))?;
    println!("Wrote beam.html and beam.svg to {}", folder.display());

    // The reference is from tests/data/examples.py.
    assert!((sorm.form().beta() - 2.945_217).abs() < 1e-6);
    Ok(())
}

#[test]
fn it_agrees_with_its_reference() -> Result<(), relia::Error> {
    write(tempfile::tempdir().unwrap().path())
}
