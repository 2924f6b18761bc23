//! From the sums of a run to its estimate, its error and its warnings.

use super::plan::{Plan, Terms};
use super::tally::Tally;
use crate::numeric::normal;
use crate::problem::Problem;
use crate::sampling::failure::weighted;
use crate::sampling::interval::{FEW_FAILURES, Law, Spread};
use crate::sampling::options::Options;
use crate::sampling::progress::Progress;
use crate::sampling::result::{SamplingResult, UndefinedSamples};
use crate::warning::Warning;

/// The scatter between designs is used only once there are this many. Fewer often agree by chance.
const LEAST_DESIGNS: f64 = 8.0;
/// It also takes this many failures, and safe samples, in the average design. Below that the counts are too coarse.
const LEAST_PER_DESIGN: u64 = 4;
/// A design's count of failures is a whole number, so it has at least the sd of rounding, 1/√12.
const ROUNDING_SD: f64 = 0.3;
/// A run's own estimate of its error is given this many degrees of freedom, so that one run has an interval too.
const OWN_ERROR_DOF: f64 = 4.0;
/// Roots along a line are found to about this relative accuracy, so no smaller error is claimed.
const LEAST_COV: f64 = 1e-7;
/// If this many runs have all stopped short of failure, more will do the same.
const HOPELESS_RUNS: f64 = 8.0;
/// If this many samples find nothing safe, pf is 1 to three digits, even if they were plain ones.
const CERTAIN_SAMPLES: u64 = 4000;

pub(super) struct Estimate<'a> {
    plan: &'a Plan,
    options: &'a Options,
    pub(super) tally: Tally,
    pub(super) evaluations: u64,
    trace: Vec<Progress>,
}

/// The probability that was sampled, which is that of the safe side if the terms are a complement.
struct Sampled {
    mean: f64,
    cov: f64,
    law: Law,
}

impl Sampled {
    fn logarithmic(mean: f64, cov: f64, dof: f64) -> Self {
        let mean = mean.min(1.0);
        Self { mean, cov, law: Law::Logarithmic { mean, cov, dof } }
    }
}

impl<'a> Estimate<'a> {
    /// `evaluations` are those made before sampling.
    pub(super) fn new(plan: &'a Plan, options: &'a Options, evaluations: u64) -> Self {
        Self { plan, options, tally: Tally::default(), evaluations, trace: Vec::new() }
    }

    fn is_complement(&self) -> bool {
        matches!(self.plan.terms, Terms::Weights { complement: true, .. })
    }

    /// Kish's effective number of terms, (Σ term)²/Σ term².
    fn effective_terms(&self) -> f64 {
        if self.tally.sum > 0.0 { (self.tally.sum / self.tally.root_sum_squares).powi(2) } else { 0.0 }
    }

    /// The number of failures that the estimate rests on.
    fn effective_failures(&self) -> f64 {
        match self.plan.terms {
            Terms::Weights { .. } => self.effective_terms(),
            Terms::Indicators | Terms::Designs | Terms::Runs => self.tally.failures as f64,
        }
    }

    /// The coefficient of variation of the terms' mean, from their scatter. One term has none.
    fn scatter(&self) -> Option<f64> {
        let terms = self.tally.terms;
        (terms > 1.0).then(|| ((terms / self.effective_terms() - 1.0).max(0.0) / (terms - 1.0)).sqrt())
    }

    /// The estimate if the samples were independent.
    fn counted(&self) -> Sampled {
        let Tally { samples, failures, .. } = self.tally;
        let mean = failures as f64 / samples as f64;
        let cov = ((1.0 - mean) / failures as f64).sqrt();
        Sampled { mean, cov, law: Law::Binomial { failures, samples, weight: 1.0 } }
    }

    fn sampled(&self) -> Sampled {
        let Tally { samples, failures, terms, sum, own_error, .. } = self.tally;
        match self.plan.terms {
            Terms::Indicators => self.counted(),
            Terms::Designs => {
                // Designs scatter no more than independent samples, so with little to go on, the binomial law is safe.
                if terms < LEAST_DESIGNS || failures.min(samples - failures) < LEAST_PER_DESIGN * terms as u64
                {
                    return self.counted();
                }
                let rounding = ROUNDING_SD * terms.sqrt() / failures as f64;
                Sampled::logarithmic(
                    self.counted().mean,
                    self.scatter().unwrap_or(0.0).max(rounding),
                    terms - 1.0,
                )
            }
            Terms::Runs if sum == 0.0 => self.counted(),
            Terms::Runs if sum == terms => Sampled {
                mean: 1.0,
                cov: 0.0,
                law: Law::Binomial { failures: samples, samples, weight: 1.0 },
            },
            Terms::Runs => {
                let cov = (own_error / sum).max(self.scatter().unwrap_or(0.0));
                Sampled::logarithmic(sum / terms, cov, OWN_ERROR_DOF + terms)
            }
            Terms::Weights { bound, .. } if sum <= 0.0 => Sampled {
                mean: 0.0,
                cov: f64::INFINITY,
                law: Law::Binomial { failures: 0, samples, weight: bound },
            },
            Terms::Weights { .. } => {
                let cov = self.scatter().map_or(f64::INFINITY, |cov| cov.max(LEAST_COV));
                Sampled::logarithmic(sum / terms, cov, self.effective_terms().min(terms - 1.0))
            }
        }
    }

    /// The coefficient of variation that the target is held against. For a complement, it is that of the rarer side.
    fn strict_cov(&self) -> f64 {
        let Sampled { mean, cov, .. } = self.sampled();
        if self.is_complement() && mean > 0.5 { cov * mean / (1.0 - mean) } else { cov }
    }

    /// How many samples the target will take in all; infinite if there is no target, or no telling.
    pub(super) fn samples_needed(&self) -> f64 {
        let Some(target) = self.options.target() else { return f64::INFINITY };
        let samples = self.tally.samples as f64;
        let mut needed = samples * (self.strict_cov() / target).powi(2);
        if needed.is_nan() {
            return f64::INFINITY;
        }
        // A few lucky terms must not end the run.
        if !self.plan.terms.are_replicates() {
            needed = needed.max(FEW_FAILURES / self.effective_failures() * samples);
        }
        needed.max(self.plan.least as f64)
    }

    /// Whether more samples would change nothing.
    pub(super) fn is_hopeless(&self) -> bool {
        let runs_fall_short =
            self.plan.terms == Terms::Runs && self.tally.sum == 0.0 && self.tally.terms >= HOPELESS_RUNS;
        // Failures that add up to nothing have weights below the least `f64`.
        let underflows = matches!(self.plan.terms, Terms::Weights { complement: false, .. })
            && self.tally.sum == 0.0
            && self.tally.failures as f64 >= FEW_FAILURES;
        runs_fall_short || underflows || self.failure_is_certain()
    }

    /// Whether the safe side was sampled, and nothing of it found.
    fn failure_is_certain(&self) -> bool {
        self.is_complement() && self.tally.sum == 0.0 && self.tally.samples >= CERTAIN_SAMPLES
    }

    /// The state now, which joins the trace. `fraction` is the share of the run that is done.
    pub(super) fn record(&mut self, fraction: f64) -> Progress {
        let Sampled { mean, cov, law } = self.sampled();
        let complement = self.is_complement();
        let mut progress = Progress {
            samples: self.tally.samples,
            evaluations: self.evaluations,
            pf: mean,
            cov,
            fraction,
            spread: Spread { law, complement, undefined: 0.0 },
        };
        if complement {
            progress.pf = 1.0 - mean;
            progress.cov = if mean == 0.0 { 0.0 } else { cov * mean / (1.0 - mean) };
        }
        progress.add_to(&mut self.trace);
        progress
    }

    /// The warning, if any, that the estimate rests on too little.
    fn thin_evidence(&self, last: &Progress) -> Option<Warning> {
        let mean = self.sampled().mean;
        if mean == 0.0 {
            return Some(if self.is_complement() { Warning::AllFailures } else { Warning::NoFailures });
        }
        if mean == 1.0 && last.cov == 0.0 && !self.is_complement() {
            return Some(Warning::AllFailures);
        }
        let effective = self.effective_failures();
        (effective < FEW_FAILURES).then_some(Warning::FewSamples { effective })
    }

    pub(super) fn finish(mut self, problem: &Problem, cancelled: bool) -> SamplingResult {
        let last = self.record(1.0);
        let mut warnings = problem.warnings.to_vec();
        warnings.extend(self.thin_evidence(&last));
        let reached_target = match self.options.target() {
            Some(target) => self.strict_cov() <= target || self.failure_is_certain(),
            None => self.options.samples == Some(last.samples),
        };
        if cancelled || !reached_target {
            warnings.push(Warning::StoppedShort { cov: last.cov, cancelled });
        }
        let undefined = self.tally.undefined_at.as_ref().map(|u| UndefinedSamples {
            count: self.tally.undefined_count,
            probability: self.tally.undefined_sum / self.tally.terms,
            point: Box::new(problem.model().physical(u)),
        });
        let mean = self.sampled().mean;
        SamplingResult {
            origin: Default::default(),
            method: self.plan.method,
            beta: if self.is_complement() { normal::quantile(mean) } else { normal::index(mean) },
            last,
            seed: self.options.seed,
            heaviest: self.tally.largest / self.tally.sum,
            undefined,
            failures: weighted(problem.model(), &self.tally.kept, last.pf),
            trace: self.trace,
            warnings,
        }
    }
}
