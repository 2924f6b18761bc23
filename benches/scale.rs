//! Large problems, systems, `Assessment`, memory and rebuild times.

#[path = "../tests/suite/catalogue/mod.rs"]
mod catalogue;
#[path = "common/timing.rs"]
mod timing;

use relia::Kernel;
use relia::prelude::*;
use std::error::Error;
use std::process::Command;
use std::time::Instant;
use timing::{seconds, show};

/// A sum of lognormal loads with a coupling between neighbours, so that the Hessian is not diagonal.
fn chain<const N: usize>() -> Problem {
    let variable = |model: relia::ModelBuilder, i: usize| {
        model
            .variable(format!("x[{i}]"), LogNormal::from_mean_cov(1.0, 0.1 + 0.01 * (i % 11) as f64).unwrap())
    };
    let capacity = 1.1 * N as f64 + 0.6 * (N as f64).sqrt();
    let g = limit_state!(
        |x: [f64; N]| capacity - (0..N).map(|i| x[i] + 0.1 * x[i] * x[(i + 1) % N]).sum::<f64>()
    );
    Problem::new((0..N).fold(Model::builder(), variable).build().unwrap(), g).unwrap()
}

fn correlated_model() -> Model {
    let families = [
        Gumbel::from_mean_cov,
        Weibull::from_mean_cov,
        Gamma::from_mean_cov,
        LogNormal::from_mean_cov,
        Frechet::from_mean_cov,
    ];
    let names: Vec<String> = (0..100).map(|i| format!("x{i}")).collect();
    let rows: Vec<Vec<f64>> =
        (0..100).map(|i| (0..100).map(|j| if i == j { 1.0 } else { 0.4 }).collect()).collect();
    let variable = |model: relia::ModelBuilder, i: usize| {
        model.variable(&names[i], families[i % 5](10.0, 0.1 + 0.002 * i as f64).unwrap())
    };
    (0..100).fold(Model::builder(), variable).correlation_matrix(&names, &rows).build().unwrap()
}

/// A lognormal field on a grid of unit steps, with limits on its mean and on its least value.
fn field(columns: u32, rows: u32, kernel: Kernel) -> Result<Problem, relia::Error> {
    let points: Vec<[f64; 2]> =
        (0..columns * rows).map(|k| [k % columns, k / columns].map(f64::from)).collect();
    let n = points.len();
    let model = Model::builder()
        .array("c", n, LogNormal::from_mean_cov(30.0, 0.2)?)
        .variable("S", Normal::new(20.0, 2.0)?)
        .field("c", relia::Field::new(kernel, &points));
    let limits = [
        Limit::new("mean", limit_state!(|c: [f64; n], S| c.iter().sum::<f64>() / n as f64 - S)),
        Limit::new(
            "least",
            limit_state!(|c: [f64; n], S| c.iter().copied().fold(f64::INFINITY, f64::min) - 0.6 * S),
        ),
    ];
    Problem::system(model.build()?, limits, System::series(["mean", "least"]))
}

/// Problems with very many design points.
fn hard_to_assess() -> Result<[(&'static str, Problem); 3], relia::Error> {
    let cauchy = problem! {
        x: [f64; 100] ~ StudentT(dof = 1.0, location = 0.0, scale = 1.0);
        limit g = 1e6 - x.iter().sum::<f64>();
    }?;
    let greatest = problem! {
        x: [f64; 100] ~ Normal(mean = 0.0, sd = 1.0);
        limit g = 5.5 - x.into_iter().fold(f64::NEG_INFINITY, f64::max);
    }?;
    Ok([
        ("a sum of 100 Cauchy variables", cauchy),
        ("the greatest of 100 variables", greatest),
        ("a bundle of ten fibres, which needs a sort", catalogue::bundle_of_ten(5.0)),
    ])
}

/// Runs one job, and prints its time and the process's peak memory, which only Linux reports.
fn alone(job: &str) -> Result<(), Box<dyn Error>> {
    let start = Instant::now();
    match job {
        "--line" => drop(field(10_000, 1, Kernel::squared_exponential(500.0))?),
        "--plane" => drop(field(100, 100, Kernel::squared_exponential(10.0))?),
        "--sorm" => drop(Sorm::new().run(&chain::<1000>())?),
        _ => drop(MonteCarlo::new().samples(1_000_000_000).run(&catalogue::problem("beam"))?),
    }
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let peak = status
        .lines()
        .find_map(|line| line.strip_prefix("VmHWM:")?.trim().strip_suffix(" kB")?.parse::<f64>().ok());
    print!(
        "{}, {}",
        show(start.elapsed().as_secs_f64()),
        peak.map_or("memory unknown".into(), |kb| format!("{:.0} MB", kb / 1e3))
    );
    Ok(())
}

/// The time to rebuild a crate that depends on relia, after this `edit` of its `source`.
fn rebuild(profile: &str, source: &str, edit: [&str; 2]) -> Result<f64, Box<dyn Error>> {
    let (root, folder) = (env!("CARGO_MANIFEST_DIR"), concat!(env!("CARGO_TARGET_TMPDIR"), "/user"));
    std::fs::create_dir_all(format!("{folder}/src"))?;
    let manifest = format!(
        "[package]\nname = \"user\"\nedition = \"2024\"\n[dependencies]\nrelia = {{ path = {root:?} }}\n[workspace]\n"
    );
    std::fs::write(format!("{folder}/Cargo.toml"), manifest)?;
    let mut time = 0.0;
    for text in edit {
        std::fs::write(format!("{folder}/src/main.rs"), source.replace(edit[0], text))?;
        let start = Instant::now();
        assert!(
            Command::new(env!("CARGO"))
                .args(["build", "--quiet", "--profile", profile])
                .current_dir(folder)
                .status()?
                .success()
        );
        time = start.elapsed().as_secs_f64();
    }
    Ok(time)
}

fn main() -> Result<(), Box<dyn Error>> {
    if let Some(job) = std::env::args()
        .find(|argument| ["--sorm", "--billion", "--line", "--plane"].contains(&&argument[..]))
    {
        return alone(&job);
    }
    println!("\n| variables | local FORM | default FORM | SORM |\n| --- | --- | --- | --- |");
    for problem in [chain::<10>(), chain::<100>(), chain::<1000>()] {
        let [local, global] =
            [Form::new().local(), Form::new()].map(|form| show(seconds(|| form.run(&problem).unwrap())));
        println!(
            "| {} | {local} | {global} | {} |",
            problem.model().dimension(),
            show(seconds(|| Sorm::new().run(&problem).unwrap()))
        );
    }

    println!("\n| job | takes |\n| --- | --- |");
    for (job, flag) in [
        ("SORM in 1,000 variables, in a new process", "--sorm"),
        ("1e9 samples of `beam`, in a new process", "--billion"),
        ("a smooth field of 10,000 points and 20 lengths along a line, in a new process", "--line"),
        ("one of 100 by 100 points and 10 by 10 lengths, in a new process", "--plane"),
    ] {
        println!(
            "| {job} | {} |",
            String::from_utf8(Command::new(std::env::current_exe()?).arg(flag).output()?.stdout)?
        );
    }
    println!(
        "| a model of 100 fully correlated non-normal variables | {} |",
        show(seconds(correlated_model))
    );
    let rough = || field(1000, 1, Kernel::exponential(50.0)).unwrap();
    println!("| a rough field of 1,000 points | {} |", show(seconds(rough)));
    let rough = rough();
    for name in ["mean", "least"] {
        let problem = rough.limit(name)?;
        println!("| `Form` on its {name} value | {} |", show(seconds(|| Form::new().run(&problem).unwrap())));
    }
    let cantilever = catalogue::cantilever(Gumbel::from_mean_sd(5.0, 0.75)?, System::series);
    for (job, problem) in [
        ("the cantilever", cantilever),
        ("a series of 50", catalogue::equicorrelated::<51>(4.0, 0.7, System::series)),
    ] {
        println!(
            "| `SystemForm` on {job} | {} |",
            show(seconds(|| SystemForm::new().run(&problem).unwrap()))
        );
    }
    let assess = |reference: catalogue::Reference| {
        (seconds(|| Assessment::new().run(&reference.problem).unwrap()), reference.name)
    };
    let mut times: Vec<_> = catalogue::references().into_iter().map(assess).collect();
    times.sort_by(|a, b| a.0.total_cmp(&b.0));
    let (median, slowest) = (&times[times.len() / 2], &times[times.len() - 1]);
    println!("| `Assessment` on the median reference problem | {} |", show(median.0));
    println!("| `Assessment` on the slowest, `{}` | {} |", slowest.1, show(slowest.0));
    for (job, problem) in hard_to_assess()? {
        println!(
            "| `Assessment` on {job} | {} |",
            show(seconds(|| Assessment::new().run(&problem).unwrap()))
        );
    }
    let programs = [
        ("beam", include_str!("../examples/beam.rs"), ["/4.0", "/4.5"]),
        ("frame", include_str!("../examples/frame.rs"), ["(mass) - 1.8", "(mass) - 1.7"]),
    ];
    for (name, source, edit) in programs {
        let (debug, release) = (show(rebuild("dev", source, edit)?), show(rebuild("release", source, edit)?));
        println!(
            "| rebuilding `examples/{name}.rs` after an edit, in debug and in release | {debug}, {release} |"
        );
    }
    Ok(())
}
