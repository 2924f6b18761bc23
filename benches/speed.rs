//! relia beside OpenTURNS, Numba and NumPy. `benches/run` installs the peers and runs this.

#[path = "../tests/suite/catalogue/mod.rs"]
mod catalogue;
#[path = "common/timing.rs"]
mod timing;

use relia::prelude::*;
use serde_json::Value;
use std::process::Command;
use timing::{seconds, show};

type Outcome<T> = Result<T, Box<dyn std::error::Error>>;

const PROBLEMS: [&str; 7] = ["beam", "cubic_shifted", "rp8", "rp14", "rp38", "mixed_nataf", "oscillator"];
const SAMPLES: u64 = 10_000_000;
/// A reference problem is rare if its pf is below this.
const RARE: f64 = 1e-4;

/// For each job and what it is held against, how many times faster relia is on each problem.
#[derive(Default)]
struct Ratios(Vec<(&'static str, Vec<f64>)>);

impl Ratios {
    fn add(&mut self, job: &'static str, ratio: Option<f64>) {
        match self.0.iter_mut().find(|own| own.0 == job) {
            Some(own) => own.1.extend(ratio),
            None => self.0.push((job, Vec::from_iter(ratio))),
        }
    }

    fn print(&self) {
        println!("\n| job | against | geometric mean | least |\n| --- | --- | --- | --- |");
        for (job, ratios) in &self.0 {
            let mean = (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp();
            let (least, decimals) =
                (ratios.iter().copied().fold(f64::MAX, f64::min), if mean < 30.0 { 2 } else { 0 });
            println!("| {job} | {mean:.decimals$}× | {least:.decimals$}× |");
        }
    }
}

fn per_sample(problem: &Problem, threads: usize) -> f64 {
    seconds(|| MonteCarlo::new().samples(SAMPLES).threads(threads).run(problem).unwrap()) / SAMPLES as f64
}

/// The median time of the first solve on a new problem, whose distributions have no interpolants yet.
fn first_solve(name: &str, form: &Form) -> f64 {
    let time = |_| {
        let (problem, start) = (catalogue::problem(name), std::time::Instant::now());
        std::hint::black_box(form.run(&problem).unwrap());
        start.elapsed().as_secs_f64()
    };
    let mut times = [(); 201].map(time);
    times.sort_by(f64::total_cmp);
    times[times.len() / 2]
}

fn peers(arguments: &[&str]) -> Outcome<Value> {
    let python = std::env::var("RELIA_PYTHON")
        .map_err(|_| "run this through benches/run, which installs the peers")?;
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/peers/main.py");
    let output = Command::new(python).args(["-B", script]).args(arguments).output()?;
    Ok(serde_json::from_slice(&output.stdout)
        .map_err(|_| String::from_utf8_lossy(&output.stderr).into_owned())?)
}

/// Prints one problem's row, and returns the peers' versions.
fn compare(name: &str, ratios: &mut Ratios) -> Outcome<String> {
    let problem = catalogue::problem(name);
    let beta = Form::new().run(&problem)?.beta();
    let peers = peers(&[name, &beta.to_string()])?;
    let peer = |key: &str| peers[key].as_f64();
    let pf = MonteCarlo::new().samples(SAMPLES).run(&problem)?.pf();
    for other in ["numpy_pf", "numba_pf"].into_iter().filter_map(peer) {
        assert!((other - pf).abs() < 5.0 * (pf / 4e5).sqrt(), "a peer is sampling another problem");
    }
    assert!((Form::new().local().run(&problem)?.beta() - beta).abs() < 1e-8);

    let [local, global] =
        [Form::new().local(), Form::new()].map(|form| seconds(|| form.run(&problem).unwrap()));
    let sorm = seconds(|| Sorm::new().run(&problem).unwrap());
    let [one, two] = [1, 2].map(|threads| per_sample(&problem, threads));
    for (job, key, own) in [
        ("`Form::new().local()` | OpenTURNS FORM", "form", local),
        ("`Form::new()` | OpenTURNS FORM", "form", global),
        ("`Sorm::new()` | OpenTURNS SORM", "sorm", sorm),
        (
            "the first local solve of a problem | OpenTURNS FORM",
            "form",
            first_solve(name, &Form::new().local()),
        ),
        ("the first default solve of a problem | OpenTURNS FORM", "form", first_solve(name, &Form::new())),
        ("`MonteCarlo`, a sample | a Numba loop", "numba_sample", one),
        ("`MonteCarlo`, a sample | NumPy", "numpy_sample", one),
        ("`MonteCarlo`, a sample | OpenTURNS", "openturns_sample", one),
    ] {
        ratios.add(job, peer(key).map(|other| other / own));
    }
    ratios.add("`MonteCarlo` on two threads | one thread", Some(one / two));

    let of_peer = |key: &str| peer(key).map_or("-".into(), show);
    let form = format!("{} ({})", of_peer("form"), peers["solver"].as_str().unwrap_or_default());
    let searches = [show(local), show(global), form, show(sorm), of_peer("sorm")].join(" | ");
    let samples = ["numba_sample", "numpy_sample", "openturns_sample"].map(of_peer).join(" | ");
    println!("| `{name}` | {searches} | {} | {samples} |", show(one));
    Ok(peers["versions"].as_str().unwrap_or_default().into())
}

/// Prints the row of a rare problem.
fn compare_rare(reference: &catalogue::Reference, ratios: &mut Ratios) -> Outcome<()> {
    let (peers, problem) = (peers(&[&reference.name])?, &reference.problem);
    let times =
        peers.as_object().into_iter().flatten().filter_map(|(name, time)| Some((name, time.as_f64()?)));
    let fastest = times.min_by(|a, b| a.1.total_cmp(&b.1));
    let assessment = seconds(|| Assessment::new().threads(1).run(problem).unwrap());
    let importance = seconds(|| ImportanceSampling::new().threads(1).run(problem).unwrap());
    assert!((ImportanceSampling::new().run(problem)?.pf() / reference.pf - 1.0).abs() < 0.08);
    ratios.add("`Assessment` | OpenTURNS's fastest right sampler", fastest.map(|other| other.1 / assessment));
    ratios.add("`ImportanceSampling` | the same", fastest.map(|other| other.1 / importance));
    let other = fastest.map_or("none is right".into(), |(name, time)| format!("{} ({name})", show(time)));
    println!(
        "| `{}` | {:.1e} | {} | {} | {other} |",
        reference.name,
        reference.pf,
        show(assessment),
        show(importance)
    );
    Ok(())
}

/// How near sampling comes to what the machine allows.
fn limits() -> Outcome<()> {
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
    Ok(())
}

fn main() -> Outcome<()> {
    if std::env::args().any(|argument| argument == "--alone") {
        println!("{}", per_sample(&catalogue::problem("beam"), 1));
        return Ok(());
    }
    let (mut ratios, mut versions) = (Ratios::default(), String::new());
    println!(
        "| problem | local FORM | default FORM | OpenTURNS FORM | SORM | OpenTURNS SORM | a sample | Numba | NumPy | OpenTURNS |"
    );
    println!("|{}", " --- |".repeat(10));
    for name in PROBLEMS {
        versions = compare(name, &mut ratios)?;
    }
    println!("\n| problem | pf | `Assessment` | `ImportanceSampling` | OpenTURNS |\n|{}", " --- |".repeat(5));
    for reference in catalogue::references().iter().filter(|own| own.pf < RARE) {
        compare_rare(reference, &mut ratios)?;
    }
    ratios.print();
    limits()?;
    println!("Peers: {versions}.");
    Ok(())
}
