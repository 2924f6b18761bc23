//! An assessment whose budget is too small for sampling.

use super::Assessment;
use super::ledger::{Ledger, Standing};
use super::result::AssessmentResult;
use crate::error::Error;
use crate::form::Form;
use crate::learning::{ActiveLearning, LearningResult};
use crate::problem::Problem;
use crate::sampling::Options;
use crate::warning::{Obstacle, Warning};

/// With fewer calls of an expensive model than this, a sampled figure and its two checks do not fit.
const LEAST_FOR_SAMPLING: f64 = 20_000.0;
/// A surrogate that was not learnt is followed by sampling if this many calls are left, which give a rough figure.
const LEAST_FOR_ROUGH_SAMPLING: f64 = 1000.0;
/// Active learning takes at most this share of a budget that would leave that many.
const LEARNING_SHARE: f64 = 0.5;
/// Of what active learning is given beyond this many calls, this share goes to random runs. They meet a jump or a narrow mode
/// that some tens of runs would miss, and the user has allowed for them.
const KEPT_FROM_AUDIT: f64 = 200.0;
const AUDIT_SHARE: f64 = 0.5;

impl Assessment {
    /// Whether its budget calls for a surrogate of this problem.
    pub(crate) fn learns(&self, problem: &Problem) -> bool {
        needs_surrogate(problem, &self.options)
    }
}

fn needs_surrogate(problem: &Problem, options: &Options) -> bool {
    !problem.facts().is_cheap()
        && options.max_evaluations.is_some_and(|calls| (calls as f64) < LEAST_FOR_SAMPLING)
}

impl Ledger<'_> {
    /// Learns a surrogate, if the budget calls for that and the models allow it.
    pub(super) fn learn(&mut self) -> Result<Option<LearningResult>, Error> {
        if !needs_surrogate(self.run.problem(), &self.options) {
            return Ok(None);
        }
        let can_share = LEARNING_SHARE * self.budget >= LEAST_FOR_ROUGH_SAMPLING;
        let budget = if can_share { LEARNING_SHARE * self.budget } else { self.budget };
        let options = Options { max_evaluations: Some(budget as u64), ..self.options.clone() };
        let audit = AUDIT_SHARE * (budget - KEPT_FROM_AUDIT).max(0.0);
        let problem = self.run.problem();
        let outcome = ActiveLearning::with_audit(options, audit as usize).run(problem);
        let calls = problem.calls_so_far();
        match outcome {
            Ok(learnt) => {
                self.cancelled = learnt.sampling().was_cancelled();
                let note = "the budget is too small for sampling the model itself";
                self.add_estimate(learnt.sampling().clone(), calls, note);
                Ok(Some(learnt))
            }
            Err(error) => self.rule_out(ActiveLearning::METHOD.name(), error, calls).map(|()| None),
        }
    }

    /// Whether sampling the model could still do better than this surrogate.
    pub(super) fn should_sample_after(&self, learnt: &LearningResult) -> bool {
        let is_defeated = |warning: &Warning| match warning {
            Warning::NotLearnt { obstacle, .. } => {
                !matches!(obstacle, Obstacle::FailedRuns | Obstacle::Cancelled)
            }
            _ => false,
        };
        learnt.warnings().iter().any(is_defeated) && self.left >= LEAST_FOR_ROUGH_SAMPLING
    }

    /// The result with the surrogate's figure. FORM and SORM are run on the surrogate, and so cost no calls.
    pub(super) fn report_learnt(mut self, learnt: LearningResult) -> Result<AssessmentResult, Error> {
        let (problem, note) = (learnt.surrogate().clone(), "on the surrogate");
        let first = self.steps.len();
        self.approximate_on(&problem, &Form::new(), note)?;
        self.steps[first..].iter_mut().for_each(|step| step.evaluations = 0);
        let standing = if learnt.is_checked() { Standing::Confirmed } else { Standing::Unconfirmed };
        self.learning = Some(learnt);
        self.report(0, standing)
    }
}
