//! Text, CSV, HTML, plots and serde.

mod descriptions;
mod exports;
mod summary;

use crate::Outcome;
use crate::catalogue::problem;
use relia::prelude::*;

const HOSTILE: &str = "=<script>a&\"b\",\u{7}</script>";

fn hostile() -> Result<Problem, relia::Error> {
    let model = Model::builder()
        .variable(HOSTILE, Normal::new(5.0, 1.0)?)
        .variable("荷重", Gumbel::from_mean_sd(1.0, 0.3)?)
        .param("+p", 1.0);
    let g = BlackBox::new([HOSTILE, "荷重", "+p"], |x| Ok::<_, String>(x[0] - x[1] * x[2]));
    Problem::new(model.build()?, Limit::new(HOSTILE, g))
}

#[test]
fn the_beam_reads_as_a_calculation_note() -> Outcome {
    let text = Sorm::new().run(&problem("beam"))?.to_string();
    for line in [
        "2.15856e-3 (Tvedt)",
        "2.944184 (FORM)",
        "-0.1552, 0.0000, 0.0247",
        "  W            5.1838e-5  -2.4081  -0.8179      66.9 %",
    ] {
        assert!(text.contains(line), "`{line}` is not in\n{text}");
    }
    let warned = Form::new().run(&problem("rp63"))?.to_string();
    assert!(warned.contains("1 - 3.398e-6") && warned.contains("warning: The median point already fails"));
    Ok(())
}

#[test]
fn formulas_are_kept_as_typed() -> Outcome {
    #[rustfmt::skip]
    let typed = problem! {
        R ~ LogNormal(fractile = (0.05, 355.0), cov = 0.07);
        S ~ Normal(mean = 0.1*R, sd = 3.0).truncated(0.0, f64::INFINITY);
        let twice = 2.0*S;
        limit g = if R < 9.0 && S>1.0 { 0.0 } else { R  -twice };
    }?;
    let text = typed.to_string();
    for part in [
        "LogNormal(fractile = (0.05, 355), cov = 0.07)",
        "Normal(mean = 0.1*R, sd = 3).truncated(0, inf)",
        "let twice = 2.0*S;",
        "if R < 9.0 && S>1.0 { 0.0 } else { R  -twice }",
    ] {
        assert!(text.contains(part), "`{part}` is not in\n{text}");
    }
    assert!(Report::new(&typed).to_html()?.contains("if R &lt; 9.0 &amp;&amp; S&gt;1.0"));
    Ok(())
}

#[test]
fn names_stay_text() -> Outcome {
    let problem = hostile()?;
    let (form, sweep) = (Form::new().run(&problem)?, Sweep::new("+p", [1.0, 2.0]).run(&problem)?);
    let html = Report::new(&problem).title(HOSTILE).result(&form).result(&sweep).to_html()?;
    assert!(
        !html.contains("<script")
            && !html.contains('\u{7}')
            && html.contains("=&lt;script&gt;a&amp;&quot;b&quot;")
    );
    assert!(html.contains(env!("CARGO_PKG_VERSION")) && !form.to_string().contains('\u{7}'));
    let csv = sweep.to_csv();
    assert!(csv.starts_with("\"'+p\",beta,pf,pf_slope,note\n1.0,") && csv.lines().count() == 3, "{csv}");
    assert_eq!(
        csv.lines().nth(1).unwrap().split(',').nth(1).unwrap().parse(),
        Ok(sweep.points()[0].beta().unwrap())
    );
    refused!(
        Report::new(&problem).result(&form).save("no/such/folder/report.html"),
        "cannot write no/such/folder"
    );
    Ok(())
}

#[test]
fn calibrations_indices_and_contours_keep_names_as_text() -> Outcome {
    let problem = hostile()?;
    let situations = [Situation::new(problem.clone()).name(HOSTILE)];
    let code = Calibration::new().factor("+p", 1.0, 0.5..=3.0).target_beta(3.0).run(&situations)?;
    let indices = GlobalSensitivity::new().group("</svg>", [HOSTILE]).run(&problem)?;
    let contour = Contour::new([HOSTILE, "荷重"]).exceedance(1e-3).run(&problem)?;
    let html = Report::new(&problem).result(&code).result(&indices).result(&contour).to_html()?;
    assert!(!html.contains("<script") && !html.contains('\u{7}') && !html.contains("NaN"));
    assert_eq!(html.matches("</svg>").count(), if cfg!(feature = "plot") { 3 } else { 0 });
    assert!(
        !format!("{code}{indices}{contour}").contains('\u{7}')
            && contour.to_csv().starts_with("\"'=<script>")
    );
    #[cfg(feature = "serde")]
    {
        let json = serde_json::to_value((&code, &indices, &contour)).unwrap();
        assert_eq!(json[0]["after"]["factors"]["+p"].as_f64(), code.factor("+p"));
        assert_eq!(json[1]["rows"][1]["total"]["value"].as_f64(), indices.total("荷重"));
        assert_eq!(json[2]["greatest"]["荷重"].as_f64(), contour.greatest("荷重"));
    }
    Ok(())
}

#[cfg(feature = "plot")]
#[test]
fn every_plot_draws_and_keeps_names_as_text() -> Outcome {
    let problem = hostile()?;
    let (sorm, response) = (Sorm::new().run(&problem)?, Response::new().run(&problem)?);
    let sweep = Sweep::new("+p", [1.0]).run(&problem)?;
    let named = [
        SurfacePlot::new().sorm(&sorm).draw(&problem)?,
        SurfacePlot::new().physical().draw(&problem)?,
        Plot::importance(sorm.form())?,
    ];
    assert!(named.iter().all(|plot| plot.svg().contains("&lt;script&gt;")));
    let others = [
        Plot::histogram(&response)?,
        Plot::cdf(&response)?,
        Plot::convergence(response.sampling())?,
        Plot::sweep(&sweep)?,
        Plot::fragility(&sweep)?,
    ];
    for svg in named.iter().chain(&others).map(Plot::svg) {
        assert!(
            svg.starts_with("<svg")
                && !svg.contains("<script")
                && !svg.contains("NaN")
                && !svg.contains('\u{7}')
        );
    }
    refused!(SurfacePlot::new().axes("荷重", "nothing").draw(&problem), "`nothing`");
    refused!(
        SurfacePlot::new().sorm(&sorm).draw(&crate::catalogue::problem("beam")),
        "a result of this problem"
    );
    Ok(())
}

#[cfg(feature = "serde")]
#[test]
fn results_serialise() -> Outcome {
    let beam = problem("beam");
    let json = serde_json::to_value(Assessment::new().seed(5).run(&beam)?).unwrap();
    near!(json["sorm"]["form"]["beta"].as_f64().unwrap(), 2.94418444654, 1e-10);
    near!(json["sorm"]["form"]["design_points"][0]["x"]["P"].as_f64().unwrap(), 12.0686790349, 1e-8);
    assert_eq!(json["sampling"]["seed"], 5);
    assert!(
        serde_json::to_string(&Form::new().run(&problem("rp28"))?).unwrap().contains("RivalDesignPoints")
    );
    Ok(())
}
