//! Each constructor and setter, with extreme numbers in one argument at a time: whatever it refuses, it refuses by name.

use crate::Outcome;
use crate::extremes::NUMBERS;
use relia::prelude::*;
use relia::{Error, Evidence, Field, Kernel, classical};

/// NaN must be refused. So must each of the other numbers that is refused as out of range, and always with this `name`.
#[track_caller]
fn names<T>(name: &str, call: impl Fn(f64) -> Result<T, Error>) {
    for x in NUMBERS {
        match call(x) {
            Ok(_) => assert!(!x.is_nan(), "`{name}` takes NaN"),
            Err(error) if !x.is_finite() && x != f64::INFINITY || is_about(&error, x) => {
                assert!(error.to_string().contains(name), "with {x:e}, `{name}` is not in: {error}");
            }
            Err(_) => {}
        }
    }
}

/// Whether it refuses this very number, and not something that follows from it.
fn is_about(error: &Error, x: f64) -> bool {
    matches!(error, Error::Invalid { fault: relia::Fault::OutOfRange { value, .. }, .. } if *value == x)
}

/// The same for a count, of which these are out of range.
#[track_caller]
fn names_count<T>(name: &str, refused: &[u64], call: impl Fn(u64) -> Result<T, Error>) {
    for &count in refused {
        refused!(call(count), name);
    }
}

fn margin() -> Result<Problem, Error> {
    problem! {
        param z = 3.0;
        x ~ Normal(mean = 0.0, sd = 1.0);
        y ~ Normal(mean = 0.0, sd = 1.0);
        limit g = z - x - 0.1*y;
    }
}

#[test]
fn distributions() -> Outcome {
    let normal = Normal::new(1.0, 1.0)?;
    names("mean", |x| Normal::new(x, 1.0));
    names("sd", |x| Normal::new(1.0, x));
    names("p", Bernoulli::new);
    names("mean", Poisson::new);
    names("values", |x| Discrete::new(&[x, 2.0], &[0.5, 0.5]));
    names("weights", |x| Discrete::new(&[1.0, 2.0], &[x, 0.5]));
    names("present", |x| normal.clone().present(x));
    names("weight", |x| Distribution::mixture([(x, normal.clone()), (0.5, normal.clone())]));
    names("value", |x| Distribution::from_exceedance(&[(x, 0.5), (1e10, 0.1)], Tail::Exponential));
    names("probabilit", |x| Distribution::from_exceedance(&[(1.0, 0.5), (2.0, x)], Tail::Exponential));
    let data = |x: f64| Vec::from_iter((0..30).map(f64::from).chain([x]));
    names("value", |x| Distribution::from_data(&data(x), Tail::Bounded));
    Ok(())
}

#[test]
fn dependence_fields_and_time() -> Outcome {
    let normal = Normal::new(0.0, 1.0)?;
    let pair = || Model::builder().array("c", 2, normal.clone());
    names("rho", |x| pair().copula("c[0]", "c[1]", Copula::student(x, 4.0)).build());
    names("dof", |x| pair().copula("c[0]", "c[1]", Copula::student(0.5, x)).build());
    let field = |kernel: Kernel| Field::new(kernel, &[0.0, 1.0]);
    let with = |field: Field| pair().field("c", field).build();
    names("length", |x| with(field(Kernel::exponential(x))));
    names("length", |x| with(field(Kernel::squared_exponential(x))));
    names("smoothness", |x| with(field(Kernel::matern(1.0, x))));
    names("floor", |x| with(field(Kernel::exponential(1.0).floor(x))));
    names("share", |x| with(field(Kernel::exponential(1.0)).share(x)));
    names("length", |x| with(Field::new(Kernel::exponential(1.0).and_length(x), &[[0.0, 0.0], [1.0, 1.0]])));
    names("position", |x| with(Field::new(Kernel::exponential(1.0), &[0.5, x])));

    let load = |end: f64| Model::builder().time("t", 0.0..=end).variable("Q", normal.clone());
    names("period", |x| load(x).build());
    names("interval", |x| load(50.0).renewed_every("Q", x).build());
    names("rate", |x| load(50.0).renewed_at_rate("Q", x).build());
    names("rate", |x| load(50.0).pulses("Q", x, 0.01).build());
    names("duration", |x| load(50.0).pulses("Q", 1.0, x).build());
    names("length", |x| load(50.0).process("Q", Kernel::exponential(x)).build());
    let yearly = Problem::new(load(5.0).renewed_every("Q", 1.0).build()?, limit_state!(3.0 - Q))?;
    names("t", |x| yearly.at(x));
    let short = Lifetime::new().max_evaluations(100_000);
    names("survived_until", |x| short.clone().survived_until(x).run(&yearly));
    names("target_cov", |x| short.clone().target_cov(x).run(&yearly));
    names_count("threads", &[u64::MAX], |n| short.clone().threads(n as usize).run(&yearly));
    names_count("max_evaluations", &[0], |n| Lifetime::new().max_evaluations(n).run(&yearly));
    Ok(())
}

#[test]
fn fits_and_evidence() -> Outcome {
    let values = [31.2, 36.5, 29.8, 34.1, 38.0, 33.3];
    let fit = || Fit::new("Normal");
    names("value", |x| fit().run([31.2, 36.5, 29.8, x]));
    names("value", |x| fit().run(Sample::new(&values).and_above(&[x])));
    names("value", |x| fit().run(Sample::new(&values).and_below(&[x])));
    names("sd", |x| fit().fix("sd", x).run(values));
    names("mean", |x| fit().earlier_tests(x, 3.0, 2.0, 3.0).run(values));
    names("count", |x| fit().earlier_tests(30.0, x, 2.0, 3.0).run(values));
    names("sd", |x| fit().earlier_tests(30.0, 3.0, x, 3.0).run(values));
    names("dof", |x| fit().earlier_tests(30.0, 3.0, 2.0, x).run(values));
    names("threshold", |x| Fit::new("Exponential").peaks_over(x, 3.0).run(values));
    names("years", |x| Fit::new("Exponential").peaks_over(29.0, x).run(values));
    names("tail", |x| Ranking::new().families(["Normal"]).tail(x).run(values));
    let fitted = fit().run(values)?;
    names("period", |x| fitted.return_level(x));
    names("periods", |x| fitted.predictive_max(x));
    names("level", |x| fitted.parameter_interval("mean", x));
    names("probability", |x| fitted.fractile_interval(x, 0.9));

    let reading = || Family::new("Normal").with("mean", limit_state!(1.0 * x)).with("sd", 0.5);
    names("reading", |x| margin()?.with_evidence([Evidence::observed(x, reading())]));
    names("reading", |x| margin()?.with_evidence([Evidence::readings([1.0, x], reading())]));
    let measured = margin()?.with_evidence([Evidence::observed(1.0, reading())])?;
    names_count("samples", &[0, u64::MAX], |n| Posterior::new().samples(n).run(&measured));
    names_count("max_evaluations", &[0], |n| Posterior::new().max_evaluations(n).run(&measured));
    Ok(())
}

#[test]
fn external_models() -> Outcome {
    let model = || BlackBox::new(["x"], |x| Ok::<_, String>(3.0 - x[0]));
    let problem = |model: BlackBox| Problem::new(margin()?.model().clone(), model);
    names("step", |x| problem(model().step(x)));
    names_count("workers", &[0, u64::MAX], |n| problem(model().workers(n as usize)));
    names_count("retries", &[u64::MAX], |n| problem(model().retries(n as u32)));
    let (problem, learning) = (problem(model())?, ActiveLearning::new().max_evaluations(24));
    names("target_cov", |x| learning.clone().target_cov(x).run(&problem));
    names_count("batch", &[0, u64::MAX], |n| learning.clone().batch(n as usize).run(&problem));
    names_count("max_evaluations", &[0], |n| Form::new().max_evaluations(n).run(&problem));
    Ok(())
}

#[cfg(feature = "program")]
#[test]
fn programs() -> Outcome {
    use std::time::Duration;
    let problem = |program: Program| {
        let program = program.template("in", "{{ x }}").outputs(["g"], |_| Ok::<_, String>([1.0]));
        Problem::new(margin()?.model().clone(), program.with_inputs(["x"]))
    };
    let on = |slurm: Slurm| problem(Program::new("true").slurm(slurm));
    names_count("timeout", &[0], |n| problem(Program::new("true").timeout(Duration::from_secs(n))));
    names_count("time", &[0], |n| on(Slurm::new().time(Duration::from_secs(n))));
    names_count("memory_mb", &[0], |n| on(Slurm::new().memory_mb(n)));
    names_count("cpus", &[0], |n| on(Slurm::new().cpus(n as u32)));
    names_count("throttle", &[0], |n| on(Slurm::new().throttle(n as usize)));
    Ok(())
}

#[test]
fn design_studies_and_reports() -> Outcome {
    let problem = margin()?;
    let cheapest = || Optimization::new(limit_state!(1.0 * z)).vary("z", 1.0, 6.0);
    names("system_target_beta", |x| cheapest().system_target_beta(x).run(&problem));
    names("system_target_pf", |x| cheapest().system_target_pf(x).run(&problem));
    names("failure_cost", |x| cheapest().failure_cost(x).run(&problem));

    let situation = || Situation::new(problem.clone()).rule("z", limit_state!(2.0 * gamma));
    let code = || Calibration::new().factor("gamma", 1.5, 1.0..=3.0).target_beta(3.8);
    names("weight", |x| code().run(&[situation().weight(x), situation()]));
    names("step", |x| code().step(x).run(&[situation()]));
    names("target_beta", |x| code().target_beta(x).run(&[situation()]));
    names("target_pf", |x| code().target_pf(x).run(&[situation()]));
    names("gamma", |x| Calibration::new().factor("gamma", x, 1.0..=3.0).target_beta(3.8).run(&[situation()]));
    names("gamma", |x| Calibration::new().factor("gamma", 1.5, 1.0..=x).target_beta(3.8).run(&[situation()]));

    names("tolerance", |x| GlobalSensitivity::new().tolerance(x).max_evaluations(20_000).run(&problem));
    let contour = || Contour::new(["x", "y"]);
    names("period", |x| contour().return_period(x, 1e-3).run(&problem));
    names("duration", |x| contour().return_period(100.0, x).run(&problem));
    names("exceedance", |x| contour().exceedance(x).run(&problem));
    names_count("points", &[0, u64::MAX], |n| contour().exceedance(1e-3).points(n as usize).run(&problem));

    let report = Report::new(&problem).result(&Fosm::new().run(&problem)?);
    names("target_beta", |x| report.clone().target_beta(x).to_html());
    names("target_pf", |x| report.clone().target_pf(x).to_html());
    names("years", |x| report.clone().target_en1990(ConsequenceClass::CC2, x).to_html());
    names("years", |x| classical::en1990_beta(ConsequenceClass::CC1, x));
    Ok(())
}
