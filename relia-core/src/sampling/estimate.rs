//! From the sums of a run to its estimate, its error and its warnings.

use super::engine::{Plan, Run};
use super::interval::{Law, Spread};
use super::result::Gaps;
use super::worker::Tally;
use super::{Progress, SamplingResult};
use crate::numeric::normal;
use crate::warning::Warning;

/// With fewer effective samples than this, an error estimate is itself a guess.
const FEW: f64 = 20.0;

/// What the terms of a tally are.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Terms {
    /// Samples that fail or do not.
    Indicators,
    /// Whole designs of such samples, each with its failure rate.
    Designs,
    /// Runs of subset simulation.
    Runs,
    /// Weights, of at most `bound`, or probabilities along rays. They may be those of the safe side.
    Weights { bound: f64, complement: bool },
}

impl Terms {
    pub(super) fn are_replicates(self) -> bool {
        matches!(self, Self::Designs | Self::Runs)
    }
}

pub(super) struct Estimate<'a> {
    run: &'a Run<'a>,
    plan: &'a Plan,
    pub(super) tally: Tally,
    pub(super) evaluations: u64,
    trace: Vec<Progress>,
}

impl<'a> Estimate<'a> {
    pub(super) fn new(run: &'a Run<'a>, plan: &'a Plan) -> Self {
        Self { run, plan, tally: Tally::default(), evaluations: run.spent, trace: Vec::new() }
    }

    fn is_complement(&self) -> bool {
        matches!(self.plan.terms, Terms::Weights { complement: true, .. })
    }

    /// Kish's effective number of terms.
    fn effective(&self) -> f64 {
        if self.tally.sum > 0.0 { (self.tally.sum / self.tally.length).powi(2) } else { 0.0 }
    }

    /// The probability that was sampled, its coefficient of variation, and the law of its interval.
    fn sampled(&self) -> (f64, f64, Law) {
        let Tally { samples, hits, terms, sum, inner, .. } = self.tally;
        let rate = hits as f64 / samples as f64;
        let counted =
            (rate, ((1.0 - rate) / hits as f64).sqrt(), Law::Binomial { hits, samples, weight: 1.0 });
        let scatter = ((terms / self.effective() - 1.0).max(0.0) / (terms - 1.0)).sqrt();
        let (mean, cov, dof) = match self.plan.terms {
            Terms::Indicators => return counted,
            // Designs scatter no more than independent samples, so with little to go on, the binomial law is safe.
            Terms::Designs if terms < 8.0 || hits.min(samples - hits) < 4 * terms as u64 => return counted,
            Terms::Designs => (rate, scatter.max(0.3 * terms.sqrt() / hits as f64), terms - 1.0),
            Terms::Weights { bound, .. } if sum <= 0.0 => {
                return (0.0, f64::INFINITY, Law::Binomial { hits: 0, samples, weight: bound });
            }
            Terms::Runs if sum == 0.0 => return counted,
            Terms::Runs if sum == terms => {
                return (1.0, 0.0, Law::Binomial { hits: samples, samples, weight: 1.0 });
            }
            Terms::Runs => {
                (sum / terms, (inner / sum).max(if terms > 1.0 { scatter } else { 0.0 }), 4.0 + terms)
            }
            // Roots along a ray are found to about this accuracy.
            Terms::Weights { .. } => (
                sum / terms,
                if terms > 1.0 { scatter.max(1e-7) } else { f64::INFINITY },
                self.effective().min(terms - 1.0),
            ),
        };
        (mean.min(1.0), cov, Law::Logarithmic { mean: mean.min(1.0), cov, dof })
    }

    /// The coefficient of variation that the target is held against: that of the rarer side.
    fn strict_cov(&self) -> f64 {
        let (mean, cov, _) = self.sampled();
        if self.is_complement() && mean > 0.5 { cov * mean / (1.0 - mean) } else { cov }
    }

    /// How many samples the target will take in all; infinite if there is no target, or no telling.
    pub(super) fn samples_needed(&self) -> f64 {
        let Some(target) = self.run.options.target() else { return f64::INFINITY };
        let needed = self.tally.samples as f64 * (self.strict_cov() / target).powi(2);
        // A few lucky terms must not end the run.
        let enough = if self.plan.terms.are_replicates() {
            0.0
        } else {
            FEW / self.count() * self.tally.samples as f64
        };
        if needed.is_nan() { f64::INFINITY } else { needed.max(enough).max(self.plan.least as f64) }
    }

    /// The number of failures that the estimate rests on.
    fn count(&self) -> f64 {
        if matches!(self.plan.terms, Terms::Weights { .. }) {
            self.effective()
        } else {
            self.tally.hits as f64
        }
    }

    /// Runs of subset simulation that all got stuck will go on doing so.
    pub(super) fn is_hopeless(&self) -> bool {
        self.plan.terms == Terms::Runs && self.tally.sum == 0.0 && self.tally.terms >= 8.0
    }

    /// The state now, which joins the trace.
    pub(super) fn record(&mut self, fraction: f64) -> Progress {
        let ((mean, cov, law), complement) = (self.sampled(), self.is_complement());
        let (pf, cov) = if complement {
            (1.0 - mean, if mean == 0.0 { 0.0 } else { cov * mean / (1.0 - mean) })
        } else {
            (mean, cov)
        };
        let spread = Spread { law, complement, open: 0.0 };
        let progress = Progress {
            samples: self.tally.samples,
            evaluations: self.evaluations,
            pf,
            cov,
            fraction,
            spread,
        };
        if let [.., before, last] = &self.trace[..]
            && (last.samples as f64) < 1.1 * before.samples as f64
        {
            self.trace.pop();
        }
        self.trace.pop_if(|last| last.samples == progress.samples);
        self.trace.push(progress);
        progress
    }

    pub(super) fn finish(mut self, cancelled: bool) -> SamplingResult {
        let (last, options, mean) = (self.record(1.0), &self.run.options, self.sampled().0);
        let mut warnings = self.run.problem().warnings.to_vec();
        match (mean, self.is_complement()) {
            (0.0, false) => warnings.push(Warning::NoFailures),
            (0.0, true) => warnings.push(Warning::AllFailures),
            (1.0, false) if last.cov == 0.0 => warnings.push(Warning::AllFailures),
            _ if self.count() < FEW => warnings.push(Warning::FewSamples { effective: self.count() }),
            _ => {}
        }
        let met = options
            .target()
            .map_or(options.samples == Some(last.samples), |target| self.strict_cov() <= target);
        warnings.extend((cancelled || !met).then_some(Warning::StoppedShort { cov: last.cov, cancelled }));
        let Tally { undefined, undefined_count: count, terms, .. } = self.tally;
        let gap = |u: &Vec<f64>| Gaps {
            count,
            probability: undefined / terms,
            point: Box::new(self.run.problem().model().physical(u)),
        };
        SamplingResult {
            method: self.plan.method,
            beta: if self.is_complement() { normal::quantile(mean) } else { normal::index(mean) },
            last,
            seed: options.seed,
            heaviest: self.tally.largest / self.tally.sum,
            gaps: self.tally.undefined_at.as_ref().map(gap),
            trace: self.trace,
            warnings,
        }
    }
}
