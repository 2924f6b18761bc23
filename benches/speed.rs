//! relia beside OpenTURNS and NumPy. `benches/run` installs the peers and runs this.

#[path = "../tests/suite/catalogue/mod.rs"]
mod catalogue;
#[path = "common/timing.rs"]
mod timing;

use relia::prelude::*;
use std::process::Command;
use timing::{seconds, show};

const PROBLEMS: [&str; 7] = ["beam", "cubic_shifted", "rp8", "rp14", "rp38", "mixed_nataf", "oscillator"];
const SAMPLES: u64 = 10_000_000;

fn per_sample(problem: &Problem, threads: usize) -> f64 {
    seconds(|| MonteCarlo::new().samples(SAMPLES).threads(threads).run(problem).unwrap()) / SAMPLES as f64
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    if std::env::args().any(|argument| argument == "--alone") {
        println!("{}", per_sample(&catalogue::problem("beam"), 1));
        return Ok(());
    }
    let python = std::env::var("RELIA_PYTHON")
        .map_err(|_| "run this through benches/run, which installs the peers")?;
    println!(
        "| problem | local FORM | default FORM | OpenTURNS FORM | SORM | OpenTURNS SORM | a sample | NumPy | OpenTURNS | two threads |"
    );
    println!("|{}", " --- |".repeat(10));
    let (mut ratios, mut versions) = ([const { Vec::new() }; 5], String::new());
    for name in PROBLEMS {
        let problem = catalogue::problem(name);
        let beta = Form::new().run(&problem)?.beta();
        let output = Command::new(&python)
            .args([concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers.py"), name, &beta.to_string()])
            .output()?;
        let peers: serde_json::Value = serde_json::from_slice(&output.stdout)
            .map_err(|_| String::from_utf8_lossy(&output.stderr).into_owned())?;
        let peer = |key: &str| peers[key].as_f64().unwrap();
        let pf = MonteCarlo::new().samples(SAMPLES).run(&problem)?.pf();
        assert!((peer("numpy_pf") - pf).abs() < 5.0 * (pf / 4e5).sqrt(), "NumPy is sampling another problem");
        assert!((Form::new().local().run(&problem)?.beta() - beta).abs() < 1e-8);

        let [local, global] =
            [Form::new().local(), Form::new()].map(|form| seconds(|| form.run(&problem).unwrap()));
        let (sorm, one, two) = (
            seconds(|| Sorm::new().run(&problem).unwrap()),
            per_sample(&problem, 1),
            per_sample(&problem, 2),
        );
        let own = [
            peer("form") / local,
            peer("form") / global,
            peer("sorm") / sorm,
            peer("numpy_sample").min(peer("openturns_sample")) / one,
            one / two,
        ];
        ratios.iter_mut().zip(own).for_each(|(all, ratio)| all.push(ratio));
        let times = [
            local,
            global,
            peer("form"),
            sorm,
            peer("sorm"),
            one,
            peer("numpy_sample"),
            peer("openturns_sample"),
            two,
        ];
        let mut cells = times.map(show);
        cells[2] += &format!(" ({})", peers["solver"].as_str().unwrap());
        println!("| `{name}` | {} |", cells.join(" | "));
        versions = peers["versions"].as_str().unwrap().into();
    }

    println!("\n| job | against | geometric mean | least |\n| --- | --- | --- | --- |");
    let jobs = [
        "`Form::new().local()` | OpenTURNS FORM",
        "`Form::new()` | OpenTURNS FORM",
        "`Sorm::new()` | OpenTURNS SORM",
        "`MonteCarlo`, a sample | the faster of NumPy and OpenTURNS",
        "`MonteCarlo` on two threads | one thread",
    ];
    for (job, ratios) in jobs.iter().zip(&ratios) {
        let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
        let decimals = if mean < 30.0 { 2 } else { 0 };
        println!(
            "| {job} | {mean:.decimals$}× | {:.decimals$}× |",
            ratios.iter().copied().fold(f64::MAX, f64::min)
        );
    }

    let alone = per_sample(&catalogue::problem("beam"), 1);
    let spawn =
        || Command::new(std::env::current_exe()?).arg("--alone").stdout(std::process::Stdio::piped()).spawn();
    let mut together = 0.0;
    for child in [spawn()?, spawn()?] {
        together += alone / String::from_utf8(child.wait_with_output()?.stdout)?.trim().parse::<f64>()?;
    }
    let normals =
        seconds(|| relia::__private::draw_normals(4, 1000)) / relia::__private::draw_normals(4, 1000) as f64;
    println!("\nTwo independent processes reach {together:.2}× one.");
    println!(
        "A sample of `beam` takes {:.2}× the {} of drawing its four normals alone.",
        alone / normals,
        show(normals)
    );
    println!("Peers: {versions}.");
    Ok(())
}
