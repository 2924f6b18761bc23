//! The summary of a report, and its targets.

use crate::Outcome;
use crate::catalogue::phi;
use relia::prelude::*;
use relia::{Error, classical};

/// Its β is `z`.
fn margin(z: f64) -> Result<Problem, Error> {
    problem! { param z = z; S ~ Normal(mean = 0.0, sd = 1.0); limit g = z - S; }
}

/// The text from the start to the problem.
fn summary(report: Report) -> Result<String, Error> {
    let html = report.to_html()?;
    Ok(html[html.find("<h2>Summary").unwrap()..html.find("<h2>Problem").unwrap()].into())
}

#[track_caller]
fn says(summary: &str, words: &[&str]) {
    words.iter().for_each(|own| assert!(summary.contains(own), "`{own}` is not in\n{summary}"));
}

#[test]
fn the_verdict_allows_for_the_interval() -> Outcome {
    let problem = margin(3.0)?;
    // 135 failures are expected, so the interval reaches about 17 % to each side.
    let sampled = MonteCarlo::new().samples(100_000).run(&problem)?;
    let (low, high) = sampled.confidence_interval(0.95);
    for (target, verdict) in [
        (1.01 * high, "The target is met."),
        (0.99 * high, "too close to call"),
        (1.01 * low, "too close to call"),
        (0.99 * low, "The target is not met."),
    ] {
        says(
            &summary(Report::new(&problem).result(&sampled).target_pf(target))?,
            &[verdict, "95 % interval"],
        );
    }
    Ok(())
}

#[test]
fn an_approximation_needs_a_margin() -> Outcome {
    let problem = margin(3.0)?;
    let report = Report::new(&problem).result(&Form::new().run(&problem)?);
    for (factor, verdict) in
        [(1.6, "is met."), (1.4, "Run an Assessment"), (0.7, "too close"), (0.6, "is not met.")]
    {
        says(&summary(report.clone().target_pf(factor * phi(-3.0)))?, &[verdict, "1.350e-3", "3.000"]);
    }
    let plain = summary(report)?;
    assert!(!plain.contains("target") && plain.contains("No result in this report has a doubt."));
    Ok(())
}

#[test]
fn a_doubted_figure_meets_no_target() -> Outcome {
    let both_ways = problem! { M ~ Normal(mean = 0.0, sd = 1.0); limit g = 4.0 - M.abs(); }?;
    let report = Report::new(&both_ways).target_beta(3.0).result(&Form::new().run(&both_ways)?);
    says(&summary(report.clone())?, &["not shown to be met", "2 design points"]);

    // An assessment then gives the figure, and FORM's doubt is still listed.
    let assessment = Assessment::new().run(&both_ways)?;
    close!(assessment.pf(), 2.0 * phi(-4.0), 0.06);
    let beta = format!("{:.3}</td></tr>\n<tr><th class=\"text\">from", assessment.beta());
    says(
        &summary(report.result(&assessment))?,
        &[&beta, "The target is met.", "other results", "2 design points"],
    );
    Ok(())
}

#[test]
fn a_result_of_something_else_gives_no_verdict() -> Outcome {
    let system = problem! {
        param z = 2.0;
        u: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0);
        given u[0] > -1.0;
        limit weak = z - u[0];
        limit strong = 6.0 - u[1];
        system = series(weak, strong);
    }?;
    let prior = system.prior();
    let of = |problem: &Problem| Assessment::new().run(problem);
    let by_form = SystemForm::new().run(&prior)?;
    let sized = Inverse::new("z").target_beta(5.0).assessment(Assessment::new()).run(&prior)?;
    let others = Report::new(&prior)
        .target_beta(3.8)
        .result(&of(&prior.limit("strong")?)?)
        .result(by_form.component("strong").unwrap())
        .result(&of(&prior.with_param("z", 5.0)?)?)
        .result(&of(&system)?)
        .result(&of(&margin(5.0)?)?)
        .result(&sized)
        .result(sized.assessment().unwrap());
    says(&summary(others.clone())?, &["No result here gives the pf of this problem"]);
    says(&summary(others.result(&by_form))?, &["The target is not met."]);
    says(&summary(Report::new(&system).result(of(&system)?.prior().unwrap()))?, &["No result here"]);
    says(&summary(Report::new(&system))?, &["the evidence that is listed", "probability of failure"]);

    // One design may be derived twice.
    let wide = || prior.with_param("z", 5.0);
    says(&summary(Report::new(&wide()?).target_beta(3.8).result(&of(&wide()?)?))?, &["is met."]);
    Ok(())
}

#[test]
fn designs_that_differ_only_by_a_captured_value_are_told_apart() -> Outcome {
    let by_formula = |k: f64| problem! { S ~ Normal(mean = 0.0, sd = 1.0); limit g = k - S; };
    let by_closure = |k: f64| {
        let solver = move |load: f64| k - load;
        problem! { S ~ Normal(mean = 0.0, sd = 1.0); external left = solver(S); limit g = left; }
    };
    let base =
        problem! { R ~ Normal(mean = 3.0, sd = 1.0); S ~ Normal(mean = 0.0, sd = 0.2); limit g = R - S; }?;
    let by_evidence = |k: f64| {
        let reading = Family::new("Normal").with("mean", limit_state!(|R| R + 5.0 - k)).with("sd", 1.0);
        base.with_evidence([relia::Evidence::observed(3.0, reading)])
    };
    for [weak, strong] in
        [[2.0, 5.0].map(by_formula), [2.0, 5.0].map(by_closure), [2.0, 5.0].map(by_evidence)]
    {
        let report = Report::new(&weak?).target_beta(3.8).result(&Form::new().run(&strong?)?);
        says(&summary(report)?, &["No result here", "of another problem"]);
    }
    Ok(())
}

#[test]
fn results_that_disagree_meet_no_target() -> Outcome {
    // The surface is flat at its design point, so a local search finds nothing amiss. It gives Φ(−2), which is over four times pf.
    let problem = problem! {
        u: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0);
        limit g = 2.0 - u[0] + 40.0*u[1].powi(4);
    }?;
    let (form, sampled) = (Form::new().local().run(&problem)?, MonteCarlo::new().run(&problem)?);
    assert!(!form.has_doubts() && sampled.confidence_interval(0.95).1 < 0.01);
    let report = Report::new(&problem).target_pf(0.01).result(&sampled);
    says(&summary(report.clone())?, &["The target is met."]);
    says(&summary(report.result(&form))?, &["not shown to be met", "disagree"]);
    Ok(())
}

#[test]
fn a_probability_is_not_taken_for_a_target_beta() -> Outcome {
    refused!(Report::new(&margin(4.0)?).target_beta(7.2e-5).to_html(), "target_pf");
    Ok(())
}

#[test]
fn the_targets_of_en_1990() -> Outcome {
    use ConsequenceClass::{CC1, CC2, CC3};
    for (class, one_year, fifty_years) in [(CC1, 4.2, 3.3), (CC2, 4.7, 3.8), (CC3, 5.2, 4.3)] {
        assert_eq!(
            [1.0, 50.0].map(|years| classical::en1990_beta(class, years).unwrap()),
            [one_year, fifty_years]
        );
        close!(phi(-classical::en1990_beta(class, 100.0)?), 1.0 - phi(one_year).powi(100), 1e-7);
    }
    let report = Report::new(&margin(4.0)?);
    says(
        &summary(report.clone().target_en1990(CC2, 50.0))?,
        &["is met.", "class CC2, over 50 years", "greatest value"],
    );
    says(&summary(report.target_en1990(CC2, 1.0))?, &["is not met.", "beta = 4.70"]);
    Ok(())
}

#[test]
fn a_target_for_another_period_does_not_apply() -> Outcome {
    let roof = |time: &str| {
        let model = Model::builder().time("t", 0.0..=50.0).describe("t", time);
        let model = model.variable("Q", Normal::new(0.0, 1.0)?).renewed_every("Q", 1.0).build()?;
        Problem::new(model, limit_state!(5.0 - Q))
    };
    let held = |report: Report, years: f64| summary(report.target_en1990(ConsequenceClass::CC2, years));
    let (in_years, in_days) = (roof("Age [years]")?, roof("Age [d]")?);
    says(&held(Report::new(&in_years), 50.0)?, &["is met.", "0 to 50 years"]);
    says(&held(Report::new(&in_years), 1.0)?, &["does not apply"]);
    says(&held(Report::new(&in_days), 50.0)?, &["does not apply"]);
    let rest = Lifetime::new().survived_until(20.0).run(&in_years)?;
    says(&held(Report::new(&in_years).result(&rest), 50.0)?, &["does not apply", "20 to 50 years"]);
    let instant = Form::new().run(&in_years.at(50.0)?)?;
    says(&held(Report::new(&in_years).result(&instant), 50.0)?, &["No result here"]);
    says(&held(Report::new(&in_years.at(0.0)?), 50.0)?, &["does not apply", "only the instant t = 0"]);
    Ok(())
}

#[test]
fn it_shows_the_whole_problem_and_each_method_s_source() -> Outcome {
    let solver =
        BlackBox::with_outputs(["P"], ["stress"], |x| Ok::<_, String>([2.0 * x[0]])).version("mesh 7");
    let problem = problem! {
        P ~ Normal(mean = 100.0, sd = 15.0);
        fy ~ Normal(mean = 350.0, sd = 40.0);
        corr(P, fy) = 0.25;
        external stress = solver(P);
        given fy > 250.0;
        limit yielding = fy - stress;
    }?;
    let html = Report::new(&problem).result(&Form::new().run(&problem)?).to_html()?;
    says(
        &html,
        &["corr(P, fy)", "fy &gt; 250.0", "external model", "mesh 7", "Hasofer", "Rosenblatt", "Tierney"],
    );
    assert!(!html.contains("Breitung"));
    says(&Report::new(&margin(4.0)?).to_html()?, &["Breitung", "Melchers", "subset simulation", "Del Moral"]);
    Ok(())
}
