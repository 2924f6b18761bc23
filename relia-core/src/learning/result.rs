//! What active learning found.

use crate::problem::{Accounted, Problem};
use crate::sampling::{Progress, SamplingResult};
use crate::warning::Warning;

/// What the runs of one call of a model were for.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(super) struct ModelRuns {
    /// The outputs that were learnt.
    pub(super) outputs: Vec<String>,
    /// Taken from other analyses in the journal.
    pub(super) stored: usize,
    pub(super) exploring: usize,
    pub(super) learning: usize,
    pub(super) checking: usize,
    pub(super) failed: usize,
}

/// What the plots need. The points are in standard space.
#[derive(Clone, Debug)]
#[cfg_attr(not(feature = "plot"), allow(dead_code))]
pub(super) struct Landmarks {
    /// The sample nearest the origin that lies across the surface from most of the probability.
    pub(super) likeliest: Option<Vec<f64>>,
    pub(super) good_runs: Vec<Vec<f64>>,
    pub(super) failed_runs: Vec<Vec<f64>>,
    /// The runs that each row of the trace rests on, those from the journal included.
    pub(super) run_counts: Vec<usize>,
}

/// The result of [`ActiveLearning`](crate::ActiveLearning).
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct LearningResult {
    #[cfg_attr(feature = "serde", serde(flatten))]
    pub(super) sampling: SamplingResult,
    /// The share by which the final check's runs moved pf, if that check was passed.
    pub(super) check_shift: Option<f64>,
    pub(super) models: Vec<ModelRuns>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) surrogate: Problem,
    #[cfg_attr(feature = "serde", serde(skip))]
    #[cfg_attr(not(feature = "plot"), allow(dead_code))]
    pub(super) landmarks: Landmarks,
}

impl LearningResult {
    /// The estimate of the probability of failure.
    pub fn pf(&self) -> f64 {
        self.sampling.pf()
    }

    /// The generalised index, −Φ⁻¹(pf).
    pub fn beta(&self) -> f64 {
        self.sampling.beta()
    }

    /// The coefficient of variation that the longer side of the 95 % interval stands for. It holds the surrogate's error as
    /// well as the sampling error.
    pub fn cov(&self) -> f64 {
        self.sampling.cov()
    }

    /// An interval that holds pf with this confidence, such as 0.95, allowing for the surrogate's error and the sampling
    /// error. It is found at 0.95, and scaled on the logarithm to any other level.
    pub fn confidence_interval(&self, level: f64) -> (f64, f64) {
        self.sampling.confidence_interval(level)
    }

    /// The real calls of the models, without those that were remembered or in the journal.
    pub fn evaluations(&self) -> u64 {
        self.sampling.evaluations()
    }

    /// The samples of the surrogate that the figure rests on.
    pub fn samples(&self) -> u64 {
        self.sampling.samples()
    }

    /// The estimate and its interval after each round of runs.
    pub fn trace(&self) -> &[Progress] {
        self.sampling.trace()
    }

    /// The same figures, as any sampler gives them.
    pub fn sampling(&self) -> &SamplingResult {
        &self.sampling
    }

    /// The problem with its models replaced by what was learnt. Any method takes it, with exact derivatives and no more
    /// runs, and every result on it carries [`Warning::OnSurrogate`].
    ///
    /// It is accurate where it decides pf, and less so elsewhere. At another value of a parameter, or on one limit of a system,
    /// FORM checks it at the design point, and other methods raise [`Warning::BeyondSurrogate`]. It knows nothing of a
    /// parameter that the model itself takes: [`Problem::with_param`] refuses to change one, and there is no sensitivity to one.
    pub fn surrogate(&self) -> &Problem {
        &self.surrogate
    }

    /// Whether it met its target and passed its check.
    pub(crate) fn is_checked(&self) -> bool {
        self.check_shift.is_some()
    }

    /// Doubts about the result, and routine notes.
    pub fn warnings(&self) -> &[Warning] {
        self.sampling.warnings()
    }
}

impl Accounted for LearningResult {
    fn set_evaluations(&mut self, calls: u64) {
        self.sampling.set_evaluations(calls);
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        self.sampling.warnings_mut()
    }

    fn set_origin(&mut self, problem: &Problem) {
        self.sampling.set_origin(problem);
    }
}
