//! An assessment of a problem that has evidence.

use super::{Assessment, AssessmentResult, Density, DrawnPoint, Step};
use crate::error::Error;
use crate::problem::Problem;
use crate::sampling::{DEFAULT_COV, ImportanceSampling, Options, Run, conditional};
use crate::sorm::SormResult;
use crate::updating::{Effort, Side, Update};
use crate::warning::Warning;
use crate::weighted::MAX_NUMBERS;

/// The figure is confirmed only if no sample has more of it than this, or than the target of the cov.
const HEAVIEST: f64 = 0.02;
/// The prior pf of an external model gets this share of a budget, and at most the next number of calls, which are enough for
/// a surrogate. With fewer than the last it is left out.
const PRIOR_SHARE: f64 = 0.2;
const MOST_PRIOR_CALLS: u64 = 200;
const LEAST_PRIOR_CALLS: u64 = 30;

pub(super) fn assess(
    problem: &Problem,
    options: &Options,
    wanted_density: Option<&mut Option<Density>>,
) -> Result<AssessmentResult, Error> {
    options.check("Assessment")?;
    let (prior, prior_step) = assess_prior(problem, options)?;
    let mut options = options.clone();
    // The account of an external model has those calls already.
    if problem.account().is_none() {
        options.max_evaluations =
            options.max_evaluations.map(|own| own.saturating_sub(prior_step.evaluations).max(1));
    }
    let mut run = Run::new(problem, &options, "Assessment")?;
    run.scale_limits_alike()?;
    let before = problem.calls_so_far();
    let mut update = Update::new(&run.blocks, conditional::plan(&run, Effort::Full))?;
    let surveyed = update.evaluations();
    update.tune()?;
    let (mut sampling, sums) = conditional::sample(&run, &mut update, ImportanceSampling::METHOD)?;
    let confirmed = sampling.pf() > 0.0
        && sampling.heaviest <= HEAVIEST.max(options.target_cov.unwrap_or(DEFAULT_COV))
        && update.is_covered(Side::Whole, &sums)
        && update.is_covered(Side::Failure, &sums);
    sampling.warnings.extend((!confirmed).then_some(Warning::Unconfirmed));

    let step =
        |method, pf, evaluations, note: &str| Step { method, pf, cov: None, evaluations, note: note.into() };
    let mut steps = vec![prior_step];
    let mut sorm = None;
    if !problem.is_system() && problem.scenario_tree()?.is_none() {
        match update.approximation(Some(&sums)) {
            Ok(approximation) => {
                let result = SormResult::conditional(problem, approximation, update.counts());
                steps.push(step(
                    "FORM",
                    Some(result.form().pf()),
                    0,
                    "from the modes and design points of the survey",
                ));
                steps.push(step("SORM", Some(result.pf()), 0, "with their curvatures"));
                sorm = Some(result);
            }
            Err(error) if error.is_external() => return Err(error),
            Err(_) => steps.push(step("FORM", None, 0, "no design point was found")),
        }
    }
    let note = "searches, and sequential samplers that look for what those miss; its own pf is rough";
    steps.insert(1, step("Survey", update.scouted_pf(), surveyed - before, note));
    let note = if confirmed { "it covers all that the survey found" } else { "it may leave something out" };
    let note = format!("{note}; this is the figure reported");
    let sampled =
        step(ImportanceSampling::METHOD.name(), Some(sampling.pf()), update.evaluations() - surveyed, &note);
    steps.push(Step { cov: Some(sampling.cov()), ..sampled });
    if let Some(wanted) = wanted_density {
        let count = (sampling.samples() as usize).min(MAX_NUMBERS / run.dimension());
        let points = update.points(count).into_iter().map(|(u, ln_weight)| DrawnPoint { u, ln_weight });
        *wanted = Some(Density::Points(points.collect()));
    }
    Ok(AssessmentResult {
        sampling: sampling.conclude(&run, &[])?,
        confirmed,
        evaluations: steps.iter().map(Step::evaluations).sum(),
        steps,
        sorm,
        system: None,
        learning: None,
        prior: prior.map(Box::new),
    })
}

/// The assessment without the evidence, if it can be had, and its step.
fn assess_prior(problem: &Problem, options: &Options) -> Result<(Option<AssessmentResult>, Step), Error> {
    let prior = problem.prior();
    let mut budget = options.max_evaluations.map(|own| (PRIOR_SHARE * own as f64) as u64);
    if !prior.facts().is_cheap() {
        budget = Some(budget.unwrap_or(u64::MAX).min(MOST_PRIOR_CALLS));
    } else if !problem.facts().is_cheap() {
        // The budget is of calls, and only the evidence makes any.
        budget = None;
    }
    let step = |pf, cov, evaluations, note: String| Step {
        method: "Without the evidence",
        pf,
        cov,
        evaluations,
        note,
    };
    if budget.is_some_and(|own| own < LEAST_PRIOR_CALLS) {
        return Ok((None, step(None, None, 0, "the budget has no room for it".into())));
    }
    let target_cov = options.target_cov.filter(|_| prior.facts().is_cheap());
    let options =
        Options { max_evaluations: budget, target_cov, progress: None, keep_failures: 0, ..options.clone() };
    match (Assessment { options }).run(&prior) {
        Ok(result) => {
            let note = if result.has_doubts() {
                "an assessment of its own, which is in doubt"
            } else {
                "an assessment of its own"
            };
            let own = step(Some(result.pf()), Some(result.cov()), result.evaluations(), note.into());
            Ok((Some(result), own))
        }
        Err(error)
            if error.is_external() && !matches!(error, Error::OverBudget { .. } | Error::BlackBox { .. }) =>
        {
            Err(error)
        }
        Err(error) => Ok((None, step(None, None, problem.calls_so_far(), error.to_string()))),
    }
}
