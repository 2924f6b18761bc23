//! Time in a problem, and a problem at one instant.

use super::cases::tail;
use crate::Outcome;
use relia::Kernel;
use relia::prelude::*;

fn floor() -> Result<Problem, relia::Error> {
    problem! {
        param life = 50.0;
        param often = 2.0;
        time t = 0.0..=life;
        Q ~ Normal(mean = 3.0, sd = 1.0).pulses(duration = 0.01, rate = often);
        limit g = 7.0 - 0.02*t - Q;
    }
}

#[test]
fn other_methods_refuse_time_and_name_the_way() -> Outcome {
    let problem = floor()?;
    refused!(Form::new().run(&problem), "Form cannot take", "`Lifetime`", "problem.at(t)");
    refused!(Sorm::new().run(&problem), "`Lifetime`");
    refused!(SystemForm::new().run(&problem), "`Lifetime`");
    refused!(Assessment::new().run(&problem), "`Lifetime`");
    refused!(MonteCarlo::new().run(&problem), "`Lifetime`");
    refused!(ImportanceSampling::new().run(&problem), "`Lifetime`");
    refused!(SubsetSimulation::new().run(&problem), "`Lifetime`");
    refused!(LineSampling::new().run(&problem), "`Lifetime`");
    refused!(DirectionalSampling::new().run(&problem), "`Lifetime`");
    refused!(CrossEntropy::new().run(&problem), "`Lifetime`");
    refused!(ActiveLearning::new().run(&problem), "`Lifetime`");
    refused!(Response::new().run(&problem), "`Lifetime`");
    refused!(Fosm::new().run(&problem), "`Lifetime`");
    refused!(Sensitivity::new().form(Form::new()).run(&problem), "`time`", ".lifetime(");
    refused!(PartialFactors::new().run(&problem), "`Lifetime`");
    refused!(Inverse::new("often").target_beta(3.0).sorm(Sorm::new()).run(&problem), "`time`", ".lifetime(");
    refused!(Lifetime::new().run(&problem.at(1.0)?), "missing `time`", "`Assessment`");
    refused!(problem.at(51.0), "t = 51", "from 0 to 50");
    Ok(())
}

#[test]
fn an_instant_has_a_pulse_as_often_as_it_acts() -> Outcome {
    let problem = floor()?;
    for often in [2.0, 30.0_f64] {
        let exact = -(-0.01 * often).exp_m1() * tail(3.5);
        close!(Form::new().run(&problem.at(25.0)?.with_param("often", often)?)?.pf(), exact, 1e-6);
        close!(Form::new().run(&problem.with_param("often", often)?.at(25.0)?)?.pf(), exact, 1e-6);
    }
    assert!(problem.with_param("life", 100.0)?.at(100.0).is_ok());
    Ok(())
}

#[test]
fn time_is_a_parameter_of_an_instant() -> Outcome {
    let problem = problem! {
        time age = 0..=50;
        R ~ Normal(mean = 5.0 - 0.04*age, sd = 1.0);
        limit g = R;
    }?;
    close!(Inverse::new("age").target_beta(4.0).run(&problem.at(10.0)?)?.value(), 25.0, 1e-6);
    close!(Lifetime::new().run(&problem)?.pf(), tail(3.0), 0.03);
    Ok(())
}

#[test]
fn time_is_still_a_name_for_a_variable() -> Outcome {
    let problem = problem! { time ~ Normal(mean = 3.0, sd = 1.0); limit g = time; }?;
    close!(Form::new().run(&problem)?.beta(), 3.0, 1e-9);
    Ok(())
}

#[test]
fn a_model_built_at_run_time_has_the_same_statements() -> Outcome {
    let model =
        Model::builder().time("t", 0.0..=10.0).array("q", 2, Normal::new(0.0, 1.0)?).renewed_every("q", 1.0);
    let problem = Problem::new(model.build()?, limit_state!(|q: [f64; 2]| 6.0 - q[0] - q[1]))?;
    close!(Lifetime::new().run(&problem)?.pf(), 10.0 * tail(6.0 / 2.0_f64.sqrt()), 0.03);
    Ok(())
}

#[test]
fn each_mistake_is_named() -> Outcome {
    let timeless =
        Model::builder().variable("A", Normal::new(0.0, 1.0)?).variable("B", Normal::new(0.0, 1.0)?);
    let timed = || timeless.clone().time("t", 0.0..=50.0);
    refused!(timeless.clone().renewed_every("A", 1.0).build(), "missing `time`", "`A`");
    refused!(timed().time("s", 0.0..=1.0).build(), "`time` is given twice");
    refused!(timed().renewed_every("C", 1.0).build(), "unknown variable `C`");
    refused!(timed().renewed_every("A", 1.0).renewed_at_rate("A", 1.0).build(), "`A` is given twice");
    refused!(timed().renewed_every("A", 1.0).correlation("A", "B", 0.5).build(), "change together");
    refused!(timed().renewed_at_rate("A", limit_state!(1.0 + t)).build(), "are constant");
    refused!(
        timed().process("A", Kernel::matern(1.0, 1.5)).build(),
        "`SquaredExponential` for a smooth load"
    );
    refused!(timed().process("A", Kernel::exponential(1.0).floor(0.3)).build(), "a variable of its own");
    for bad in [f64::NAN, f64::INFINITY, -1.0] {
        refused!(timeless.clone().time("t", 0.0..=bad).build(), "the end of the period");
        refused!(timed().renewed_every("A", bad).build(), "interval =");
        refused!(timed().renewed_at_rate("A", bad).build(), "rate =");
        refused!(timed().pulses("A", 1.0, bad).build(), "duration =");
        refused!(timed().process("A", Kernel::exponential(bad)).build(), "length =");
    }
    refused!(timed().renewed_every("A", 1e-300).build(), "interval =");

    let problem = Problem::new(timed().renewed_every("A", 1.0).build()?, limit_state!(5.0 - A - B))?;
    for margin in [limit_state!(3.0 - A).into(), Limit::from(limit_state!(t - B))] {
        refused!(
            problem.with_evidence([relia::Evidence::given(margin)]),
            "changes in time",
            "survived_until"
        );
    }
    Ok(())
}

#[test]
fn times_that_lie_too_far_apart_are_refused() -> Outcome {
    let problem = problem! {
        time t = 0.0..=50.0;
        waves ~ Normal(mean = 0.0, sd = 1.0).process(SquaredExponential(length = 1e-8));
        sea ~ Normal(mean = 0.0, sd = 1.0).renewed_every(3e-4);
        limit g = 9.0 - waves - sea;
    }?;
    refused!(Lifetime::new().run(&problem), "times to check", "max_of");
    Ok(())
}
