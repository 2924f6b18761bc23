//! One budget, counted in real calls, on every method.

use super::{Calls, in_two, plane};
use crate::catalogue::samplers::SAMPLERS;
use crate::{Outcome, sample};
use relia::Error;
use relia::prelude::*;

fn model() -> Model {
    Model::builder().array("u", 3, Normal::new(0.0, 1.0).unwrap()).param("d", 2.5).build().unwrap()
}

/// Three black boxes in series, which count their calls together.
fn three(calls: &Calls) -> Problem {
    let limits = [0, 1, 2].map(|k| {
        let calls = calls.clone();
        let own = BlackBox::new(["u[0]", "u[1]", "u[2]", "d"], move |x| {
            calls.add();
            Ok::<_, String>(x[3] - x[k] + 0.1 * x[(k + 1) % 3].powi(2))
        });
        Limit::new(format!("g{k}"), own.workers(2))
    });
    Problem::system(model(), limits, System::series(["g0", "g1", "g2"])).unwrap()
}

#[test]
fn no_sampler_exceeds_it() {
    let calls = Calls::default();
    for budget in [1, 7, 60, 300, 2000] {
        for problem in [|calls: &Calls| three(calls), |calls: &Calls| three(calls).limit("g0").unwrap()] {
            let check = |name: &str, evaluations: Result<u64, Error>| {
                let made = calls.take();
                assert!(made <= budget, "{name} made {made} calls of {budget}");
                match evaluations {
                    Ok(evaluations) => assert_eq!(evaluations, made, "{name}, {budget}"),
                    Err(error) => {
                        assert!(
                            budget < 2000 && error.to_string().contains("max_evaluations"),
                            "{name}, {budget}: {error}"
                        );
                    }
                }
            };
            for name in SAMPLERS {
                check(
                    name,
                    sample!(name, &problem(&calls), max_evaluations(budget)).map(|own| own.evaluations()),
                );
            }
            let assessment = Assessment::new().max_evaluations(budget).run(&problem(&calls));
            assert!(budget < 7 || assessment.is_ok());
            check("Assessment", assessment.map(|own| own.evaluations()));
        }
    }
}

#[test]
fn every_other_method_stops_at_it_and_needs_no_more_than_it_reports() {
    let calls = Calls::default();
    macro_rules! check {
        ($($method:expr, $problem:expr;)*) => {$(
            let needed = $method.run(&$problem).unwrap().evaluations();
            assert_eq!(calls.take(), needed, stringify!($method));
            assert_eq!($method.max_evaluations(needed).run(&$problem).unwrap().evaluations(), calls.take());
            let outcome = $method.max_evaluations(needed - 1).run(&$problem).map(drop);
            assert!(matches!(outcome, Err(Error::OverBudget { .. })) && calls.take() < needed, stringify!($method));
        )*};
    }
    let one = || three(&calls).limit("g0").unwrap();
    check! {
        Form::new(), one();
        Form::new().global(), one();
        Sorm::new(), one();
        Fosm::new(), one();
        Sosm::new(), one();
        SystemForm::new(), three(&calls);
        Sensitivity::new(), one();
        PartialFactors::new(), one();
        Inverse::new("d").target_beta(3.0), one();
        Optimization::new(limit_state!(d)).vary("d", 1.0, 5.0).target_beta(3.0), one();
        Inverse::new("d").target_beta(3.0), three(&calls);
        Contour::new(["u[0]", "u[1]"]).exceedance(1e-3), one();
        Calibration::new().factor("d", 2.5, 1.0..=5.0).target_beta(3.0), [one(), one()].map(Situation::new);
    }
    let indices = GlobalSensitivity::new().max_evaluations(40).run(&one()).unwrap();
    assert!(indices.evaluations() == calls.take() && indices.evaluations() <= 40);
    let sweep = Sweep::new("d", [2.0, 3.0, 4.0]).max_evaluations(60).run(&one()).unwrap();
    assert!(
        sweep.evaluations() == calls.take()
            && sweep.evaluations() <= 60
            && warns!(sweep, Warning::FailedPoints { .. })
    );
}

#[test]
fn a_search_that_ran_out_goes_on_from_memory() -> Outcome {
    let calls = Calls::default();
    let problem = in_two(plane(&calls));
    let needed = Form::new().run(&in_two(plane(&Calls::default())))?.evaluations();
    refused!(Form::new().max_evaluations(15).run(&problem), "budget of 15 calls", "Raise `max_evaluations`");
    refused!(Sorm::new().form(Form::new().max_evaluations(1)).run(&problem), "budget of 1 calls");
    near!(Form::new().run(&problem)?.beta(), 3.0, 1e-9);
    assert_eq!(calls.take(), needed);
    refused!(Form::new().max_evaluations(0).run(&problem), "max_evaluations = 0");
    Ok(())
}
