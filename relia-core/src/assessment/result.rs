//! What an assessment found.

use crate::form::FormResult;
use crate::learning::LearningResult;
use crate::problem::{Accounted, Problem};
use crate::sampling::SamplingResult;
use crate::sorm::SormResult;
use crate::system::SystemResult;
use crate::warning::Warning;
use crate::weighted::WeightedSamples;

/// One method that an assessment ran.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Step {
    pub(super) method: &'static str,
    pub(super) pf: Option<f64>,
    pub(super) cov: Option<f64>,
    pub(super) evaluations: u64,
    pub(super) note: String,
}

impl Step {
    /// The method's name.
    pub fn method(&self) -> &str {
        self.method
    }

    /// Its figure, if it gave one.
    pub fn pf(&self) -> Option<f64> {
        self.pf
    }

    /// The figure's coefficient of variation, for a sampler.
    pub fn cov(&self) -> Option<f64> {
        self.cov
    }

    /// The values of g that it computed.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// Why it was run, and what came of it.
    pub fn note(&self) -> &str {
        &self.note
    }
}

/// The result of [`Assessment`](crate::Assessment).
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct AssessmentResult {
    pub(super) sampling: SamplingResult,
    pub(super) confirmed: bool,
    pub(super) steps: Vec<Step>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) evaluations: u64,
    pub(super) sorm: Option<SormResult>,
    pub(super) system: Option<SystemResult>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub(super) learning: Option<Box<LearningResult>>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub(super) prior: Option<Box<AssessmentResult>>,
}

impl AssessmentResult {
    /// The estimate of the probability of failure, given any evidence.
    pub fn pf(&self) -> f64 {
        self.sampling.pf()
    }

    /// The generalised index, −Φ⁻¹(pf).
    pub fn beta(&self) -> f64 {
        self.sampling.beta()
    }

    /// The estimate's coefficient of variation.
    pub fn cov(&self) -> f64 {
        self.sampling.cov()
    }

    /// See [`SamplingResult::confidence_interval`].
    pub fn confidence_interval(&self, level: f64) -> (f64, f64) {
        self.sampling.confidence_interval(level)
    }

    /// The run that gave the figure.
    pub fn sampling(&self) -> &SamplingResult {
        &self.sampling
    }

    /// See [`SamplingResult::failure_samples`].
    pub fn failure_samples(&self) -> Option<&WeightedSamples> {
        self.sampling.failure_samples()
    }

    /// The assessment without the evidence. `None` if the problem has none, or if its step says why there is no figure.
    pub fn prior(&self) -> Option<&AssessmentResult> {
        self.prior.as_deref()
    }

    /// Every method that was run, in order.
    pub fn steps(&self) -> &[Step] {
        &self.steps
    }

    /// FORM's result, if the problem has one limit and FORM converged.
    pub fn form(&self) -> Option<&FormResult> {
        self.sorm.as_ref().map(SormResult::form)
    }

    /// SORM's result, likewise.
    pub fn sorm(&self) -> Option<&SormResult> {
        self.sorm.as_ref()
    }

    /// `SystemForm`'s result, if the problem is a system and it gave one.
    pub fn system(&self) -> Option<&SystemResult> {
        self.system.as_ref()
    }

    /// The result of active learning, with its surrogate, if the budget was too small for sampling.
    pub fn learning(&self) -> Option<&LearningResult> {
        self.learning.as_deref()
    }

    /// That result, if it gave the figure.
    pub(super) fn learnt_figure(&self) -> Option<&LearningResult> {
        self.learning().filter(|learnt| learnt.sampling().method == self.sampling.method)
    }

    /// The values of g computed by all the methods.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// Doubts about the figure, and routine notes. The warnings of FORM and SORM are with their own results.
    pub fn warnings(&self) -> &[Warning] {
        self.sampling.warnings()
    }
}

impl Accounted for AssessmentResult {
    fn set_evaluations(&mut self, calls: u64) {
        self.evaluations = calls;
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.sampling.warnings
    }

    fn set_origin(&mut self, problem: &Problem) {
        self.sampling.set_origin(problem);
    }
}
