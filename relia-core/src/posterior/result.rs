//! What is known of the variables, given the evidence.

use crate::model::Model;
use crate::named::Named;
use crate::problem::Accounted;
use crate::warning::Warning;
use crate::weighted::WeightedSamples;

/// The result of [`Posterior`](crate::Posterior). A method that takes a name gives `None` if no variable has it.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct PosteriorResult {
    pub(super) samples: WeightedSamples,
    pub(super) ln_evidence: f64,
    pub(super) evidence_cov: f64,
    pub(super) modes: Vec<Named>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) model: Model,
    pub(super) seed: u64,
    pub(super) evaluations: u64,
    pub(super) warnings: Vec<Warning>,
}

impl PosteriorResult {
    /// A variable's mean.
    pub fn mean(&self, name: &str) -> Option<f64> {
        self.samples.mean(name)
    }

    /// A variable's standard deviation.
    pub fn sd(&self, name: &str) -> Option<f64> {
        self.samples.sd(name)
    }

    /// The value that a variable is below with this probability. The samples say little of one under about 1e-3: for a tail,
    /// write it as a limit, and run [`Assessment`](crate::Assessment).
    pub fn quantile(&self, name: &str, probability: f64) -> Option<f64> {
        self.samples.quantile(name, probability)
    }

    /// Pearson's correlation of two variables.
    pub fn correlation(&self, first: &str, second: &str) -> Option<f64> {
        self.samples.correlation(first, second)
    }

    /// The samples, whose weights sum to 1.
    pub fn samples(&self) -> &WeightedSamples {
        &self.samples
    }

    /// The probability of the evidence before it was seen. Each reading of a continuous quantity makes it a density in that
    /// reading's unit. The ratio of two models' figures for the same evidence is their Bayes factor.
    pub fn evidence(&self) -> f64 {
        self.ln_evidence.exp()
    }

    /// Its logarithm, which does not underflow with many readings.
    pub fn ln_evidence(&self) -> f64 {
        self.ln_evidence
    }

    /// The coefficient of variation of [`evidence`](Self::evidence).
    pub fn evidence_cov(&self) -> f64 {
        self.evidence_cov
    }

    /// The variables at each peak of the density in standard space that holds 2 % of the probability or more, the greatest
    /// first. There may be none, where the evidence has kinks or jumps.
    pub fn modes(&self) -> &[Named] {
        &self.modes
    }

    /// The evaluations of the evidence. For an external model, the calls really made.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// Doubts about the result, and routine notes.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl Accounted for PosteriorResult {
    fn set_evaluations(&mut self, calls: u64) {
        self.evaluations = calls;
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }
}
