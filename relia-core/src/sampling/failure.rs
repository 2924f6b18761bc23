//! Failed samples that a sampler hands back.

use crate::model::Model;
use crate::weighted::WeightedSamples;

/// A sampler hands back the failures of its first runs, until it has this many. That is enough to show a place that
/// holds a per cent of pf, and few enough to fit a mixture to.
const MAX_KEPT: usize = 4000;

/// A sample in standard space, and the probability that it stands for.
#[derive(Clone, Debug)]
pub(crate) struct Failure {
    pub(crate) u: Vec<f64>,
    pub(crate) weight: f64,
}

/// These failures as the variables' values, with weights that sum to `pf`.
pub(super) fn weighted(model: &Model, failures: &[Failure], pf: f64) -> Option<WeightedSamples> {
    WeightedSamples::new(
        model.variable_names(),
        failures.iter().map(|own| (model.physical(&own.u), own.weight)),
        pf,
    )
}

/// The failures of several independent runs, each of whose weights sum to its own estimate of pf.
#[derive(Default)]
pub(super) struct Pool {
    failures: Vec<Failure>,
    runs: u32,
}

impl Pool {
    pub(super) fn add_run(&mut self, failures: Vec<Failure>) {
        if self.failures.len() < MAX_KEPT {
            self.failures.extend(failures);
            self.runs += 1;
        }
    }

    /// The failures, with weights that sum to the mean of their runs' estimates.
    pub(super) fn finish(mut self) -> Vec<Failure> {
        for failure in &mut self.failures {
            failure.weight /= f64::from(self.runs);
        }
        self.failures
    }
}
