//! Descriptions and units, from doc comments and at run time.

use super::HOSTILE;
use crate::Outcome;
use relia::Error;
use relia::prelude::*;

fn tie() -> Result<Problem, Error> {
    problem! {
        /// Area [mm²]
        param area = 1000.0;
        /// Yield stress [MPa]
        /// From the mill's certificates.
        fy ~ LogNormal(mean = 400.0, cov = 0.07);
        /// Each hanger's force [N]
        N: [f64; 2] ~ Gumbel(mean = 1e5, cov = 0.2);
        model ~ Normal(mean = 1.0, sd = 0.03);
        /// Yielding of the tie [kN]
        limit yielding = (model*area*fy - N[0] - N[1])/1000.0;
    }
}

/// Whether some line has these words, in this order.
#[track_caller]
fn has_row(text: impl ToString, words: &[&str]) {
    let text = text.to_string();
    let has = |line: &str| words.iter().try_fold(line, |rest, word| Some(rest.split_once(word)?.1)).is_some();
    assert!(text.lines().any(has), "no line has {words:?} in\n{text}");
}

#[test]
fn tables_have_them() -> Outcome {
    let tie = tie()?;
    has_row(&tie, &["fy", "MPa", "LogNormal", "Yield stress. From the mill's certificates."]);
    has_row(&tie, &["area", "mm²", "1000", "Area"]);
    has_row(&tie, &["yielding", "kN", "model*area", "Yielding of the tie"]);
    has_row(Form::new().run(&tie)?, &["N[1]", " N ", "%", "Each hanger's force"]);
    has_row(Assessment::new().run(&tie)?.sorm().unwrap(), &["fy", "MPa", "Yield stress"]);
    has_row(SystemForm::new().run(&tie)?, &["yielding", "1.0000", "Yielding of the tie"]);
    has_row(&SystemForm::new().run(&tie)?.components()[0], &["fy", "MPa"]);
    has_row(Sensitivity::new().run(&tie)?, &["fy.sd", "MPa", "Yield stress"]);
    has_row(Inverse::new("area").target_beta(3.8).run(&tie)?, &["area", "mm²"]);
    has_row(Sweep::new("area", [900.0]).run(&tie)?, &["area [mm²]", "beta"]);
    has_row(PartialFactors::new().run(&tie)?, &["fy", "MPa", "resistance"]);
    has_row(
        Optimization::new(limit_state!(1.0 * area)).vary("area", 500.0, 2e3).target_beta(3.8).run(&tie)?,
        &["area", "mm²"],
    );
    has_row(GlobalSensitivity::new().run(&tie)?, &["fy", "Yield stress"]);
    has_row(Contour::new(["N[0]", "N[1]"]).exceedance(1e-3).run(&tie)?, &["N[0]", " N ", "force"]);
    has_row(
        Posterior::new().run(&tie.with_evidence([relia::Evidence::given(limit_state!(fy - 380.0))])?)?,
        &["fy", "MPa"],
    );
    Ok(())
}

#[test]
fn scenarios_and_instants_keep_them() -> Outcome {
    let roof = problem! {
        /// Age [a]
        time t = 0.0..=50.0;
        /// Snow [kPa]
        Q ~ Gumbel(mean = 1.0, sd = 0.3).present(0.7).renewed_every(1.0);
        limit g = 4.0 - 0.01*t - Q;
    }?;
    has_row(Form::new().run(&roof.at(10.0)?)?, &["Q", "kPa", "Snow"]);
    has_row(Lifetime::new().run(&roof)?, &["until [a]"]);
    Ok(())
}

#[test]
fn a_model_built_at_run_time_has_the_same() -> Outcome {
    let builder = Model::builder().variable("R", Normal::new(5.0, 1.0)?);
    let model = builder.clone().describe("R", "Resistance [kN]").build()?;
    let built = Problem::new(model, Limit::new("g", limit_state!(R - 2.0)).describe("Margin [kN]"))?;
    has_row(&built, &["R", "kN", "Resistance"]);
    has_row(&built, &["g", "kN", "Margin"]);
    refused!(builder.describe("r", "Resistance").build(), "describe", "`r`");
    Ok(())
}

#[test]
fn they_stay_text() -> Outcome {
    let text = format!("{HOSTILE} [{HOSTILE}]");
    let model =
        Model::builder().time("t", 0.0..=2.0).describe("t", &text).param("p", 3.0).describe("p", &text);
    let model = model.array("x", 2, Normal::new(0.0, 1.0)?).describe("x", &text).build()?;
    let g = Limit::new("g", limit_state!(|p, t, x: [f64; 2]| p - t - x[0] - x[1])).describe(&text);
    let problem = Problem::new(model, g)?;
    let (life, instant) = (Lifetime::new().run(&problem)?, problem.at(1.0)?);
    let (form, sweep) = (Form::new().run(&instant)?, Sweep::new("p", [3.0, 4.0]).run(&instant)?);
    let report = Report::new(&problem).target_en1990(ConsequenceClass::CC1, 2.0).result(&life).result(&form);
    let html = report.result(&sweep).result(&Response::new().run(&instant)?).to_html()?;
    assert!(!html.contains("<script") && !html.contains('\u{7}') && html.contains("&lt;script"));
    assert!(!format!("{problem}{life}{form}{sweep}").contains('\u{7}'));
    assert!(form.to_csv().contains("\nx[0],\"'=<script>a&\"\"b"), "{}", form.to_csv());
    Ok(())
}

#[cfg(feature = "plot")]
#[test]
fn axes_have_them() -> Outcome {
    let tie = tie()?;
    let surface = SurfacePlot::new().physical().axes("fy", "N[0]").draw(&tie)?;
    assert!(surface.svg().contains("fy [MPa]") && surface.svg().contains("force, N[0] [N]"));
    assert!(Plot::sweep(&Sweep::new("area", [900.0, 1000.0]).run(&tie)?)?.svg().contains("Area, area [mm²]"));
    assert!(Plot::histogram(&Response::new().run(&tie)?)?.svg().contains("Yielding of the tie, g [kN]"));
    Ok(())
}
