//! Tables as CSV, and errors and warnings as data.

use crate::Outcome;
use crate::catalogue::phi;
use relia::Error;
use relia::prelude::*;

/// β is z/5, with α = (−0.6, 0.8).
fn margin() -> Result<Problem, Error> {
    problem! {
        param z = 15.0;
        /// Resistance [kN]
        R ~ Normal(mean = z + 10.0, sd = 3.0);
        S ~ Normal(mean = 10.0, sd = 4.0);
        limit g = R - S;
    }
}

/// The number in this column of the row that starts with `key`.
#[track_caller]
fn cell(csv: &str, key: &str, column: &str) -> f64 {
    let place = csv.lines().next().unwrap().split(',').position(|own| own == column).expect(csv);
    let row = csv.lines().find(|line| line.starts_with(&format!("{key},"))).expect(csv);
    row.split(',').nth(place).unwrap().parse().expect(csv)
}

#[test]
fn tables_keep_every_digit() -> Outcome {
    let problem = margin()?;
    let form = Form::new().run(&problem)?.to_csv();
    assert!(
        form.starts_with("variable,unit,design_point,u,alpha,importance,description,note\nR,kN,"),
        "{form}"
    );
    near!(cell(&form, "R", "design_point"), 19.6, 1e-12);
    near!(cell(&Sorm::new().run(&problem)?.to_csv(), "S", "importance"), 0.64, 1e-12);
    close!(cell(&SystemForm::new().run(&problem)?.to_csv(), "g", "pf"), phi(-3.0), 1e-10);
    close!(cell(&Assessment::new().run(&problem)?.to_csv(), "FORM", "pf"), phi(-3.0), 1e-10);
    near!(cell(&Sensitivity::new().run(&problem)?.to_csv(), "S.mean", "d_beta"), -0.2, 1e-9);
    near!(
        cell(&PartialFactors::new().characteristic("S", 14.0).run(&problem)?.to_csv(), "S", "factor"),
        1.4,
        1e-10
    );
    near!(cell(&GlobalSensitivity::new().run(&problem)?.to_csv(), "R", "total"), 0.36, 0.01);
    let cheapest = Optimization::new(limit_state!(1.0 * z)).vary("z", 5.0, 30.0).target_beta(4.0);
    close!(cell(&cheapest.run(&problem)?.to_csv(), "z", "value"), 20.0, 1e-6);
    let situation = Situation::new(problem.clone()).rule("z", limit_state!(10.0 * gamma)).name("tie");
    let code = Calibration::new().factor("gamma", 1.5, 1.0..=3.0).target_beta(4.0).run(&[situation])?;
    near!(cell(&code.to_csv(), "tie", "beta_before"), 3.0, 1e-9);
    let ranking = Ranking::new().families(["Normal"]).tail(phi(-1.0)).run([1.0, 1.0, 3.0, 3.0, 1.0, 3.0])?;
    near!(cell(&ranking.to_csv(), "Normal", "upper_fractile"), 3.0, 1e-6);

    let measured = problem! { R ~ Normal(mean = 0.0, sd = 1.0); observe 2.0 ~ Normal(mean = R, sd = 1.0); limit g = R; }?;
    near!(cell(&Posterior::new().run(&measured)?.to_csv(), "R", "mean"), 1.0, 0.03);
    let yearly = problem! { time t = 0.0..=50.0; Q ~ Normal(mean = 0.0, sd = 1.0).renewed_every(1.0); limit g = 3.0 - Q; }?;
    close!(cell(&Lifetime::new().run(&yearly)?.to_csv(), "50.0", "pf"), 1.0 - phi(3.0).powi(50), 0.06);
    Ok(())
}

#[test]
fn a_table_carries_its_doubts() -> Outcome {
    let both_ways = problem! { M ~ Normal(mean = 0.0, sd = 1.0); limit g = 4.0 - M.abs(); }?;
    assert!(Form::new().run(&both_ways)?.to_csv().contains(",\"!! There are 2 design points"));
    Ok(())
}

#[cfg(feature = "serde")]
#[test]
fn warnings_serialise_as_before_and_as_records() -> Outcome {
    use serde_json::{json, to_value};
    let form = Form::new().run(&problem! { M ~ Normal(mean = 0.0, sd = 1.0); limit g = 4.0 - M.abs(); }?)?;
    let (warning, data) = (&form.warnings()[0], json!({ "RivalDesignPoints": { "betas": [4.0, 4.0] } }));
    assert_eq!(to_value(warning).unwrap(), data);
    let record = json!({ "kind": "RivalDesignPoints", "severity": "Doubt", "message": warning.to_string(), "data": data });
    assert_eq!(to_value(warning.record()).unwrap(), record);
    let whole = json!({ "has_doubts": true, "warnings": [record], "result": to_value(&form).unwrap() });
    assert_eq!(to_value(form.record()).unwrap(), whole);
    Ok(())
}

#[cfg(feature = "serde")]
#[test]
fn errors_serialise_as_before_and_as_records() -> Outcome {
    use serde_json::{json, to_value};
    let error = Normal::new(1.0, -2.0).unwrap_err();
    assert_eq!(to_value(&error).unwrap(), json!(error.to_string()));
    let record = to_value(error.record()).unwrap();
    assert_eq!((&record["kind"], &record["message"]), (&json!("Invalid"), &json!(error.to_string())));
    let fault = &record["fault"]["OutOfRange"];
    assert_eq!((&fault["argument"], &fault["value"]), (&json!("sd"), &json!(-2.0)));

    let broken = BlackBox::new(["R"], |_| Err::<f64, _>(std::io::Error::other("no licence")));
    let error = Form::new().run(&Problem::new(margin()?.model().clone(), broken)?).unwrap_err();
    let record = to_value(error.record()).unwrap();
    assert_eq!((&record["point"]["R"], &record["source"]), (&json!(25.0), &json!("no licence")));
    Ok(())
}
