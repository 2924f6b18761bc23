//! What an assessment found.

use crate::form::FormResult;
use crate::sampling::SamplingResult;
use crate::sorm::SormResult;
use crate::system::SystemResult;
use crate::text::digits;
use crate::warning::Warning;

/// An approximation is adequate if it comes within this factor of the 95 % interval.
const ADEQUATE: f64 = 1.1;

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
    pub(super) sorm: Option<SormResult>,
    pub(super) system: Option<SystemResult>,
}

impl AssessmentResult {
    /// The estimate of the probability of failure.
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

    fn first_order(&self) -> Option<(&'static str, f64, &[Warning])> {
        let system = self.system.as_ref().map(|system| ("SystemForm", system.pf(), system.warnings()));
        system.or(self.form().map(|form| ("FORM", form.pf(), form.warnings())))
    }

    fn judge(&self, pf: f64) -> Option<bool> {
        let (low, high) = self.confidence_interval(0.95);
        let close = (low / ADEQUATE..=high * ADEQUATE).contains(&pf);
        (self.confirmed && (!close || self.cov() < 0.2)).then_some(close)
    }

    /// Whether the first-order pf is within 10 % of the 95 % interval. `None` if there is no first-order figure,
    /// or no sampled one good enough to tell.
    pub fn form_is_adequate(&self) -> Option<bool> {
        self.judge(self.first_order()?.1)
    }

    /// The same for SORM.
    pub fn sorm_is_adequate(&self) -> Option<bool> {
        self.judge(self.sorm.as_ref()?.pf())
    }

    /// In plain words: whether FORM and SORM are adequate here, and if not, why.
    pub fn verdict(&self) -> String {
        if !self.confirmed {
            return "No trustworthy figure was reached within the budget, so no method can be judged.".into();
        }
        let Some(first) = self.first_order() else {
            return "No first-order figure could be had here: rely on sampling.".into();
        };
        let second = self.sorm.as_ref().map(|sorm| ("SORM", sorm.pf(), sorm.warnings()));
        let sentence = |(method, pf, warnings): (&str, f64, &[Warning])| {
            let ratio = digits(pf / self.pf(), 3);
            match self.judge(pf) {
                Some(true) => format!("{method} is adequate here: it gives {ratio} times the sampled pf."),
                Some(false) => format!(
                    "{method} is not adequate here: it gives {ratio} times the sampled pf, because {}.",
                    reasons(method, warnings)
                ),
                None => format!("The sampled pf is too rough to judge {method}."),
            }
        };
        [first].into_iter().chain(second).map(sentence).collect::<Vec<_>>().join(" ")
    }

    /// The values of g computed by all the methods.
    pub fn evaluations(&self) -> u64 {
        self.steps.iter().map(Step::evaluations).sum()
    }

    /// Reasons to doubt the figure. The warnings of FORM and SORM are with their own results.
    pub fn warnings(&self) -> &[Warning] {
        self.sampling.warnings()
    }
}

fn reason(warning: &Warning) -> Option<&'static str> {
    Some(match warning {
        Warning::InLimit { warning, .. } => return reason(warning),
        Warning::RivalDesignPoints { .. } => "there are several design points",
        Warning::Corner | Warning::Unresolved => "the design point is a corner",
        Warning::OriginFails => "the origin fails",
        Warning::StrongCurvature { .. } | Warning::FormulasDisagree { .. } => {
            "the surface is strongly curved"
        }
        Warning::PoorFit => "the surface leaves its paraboloid near the design point",
        _ => return None,
    })
}

fn reasons(method: &str, warnings: &[Warning]) -> String {
    let mut reasons: Vec<_> = warnings.iter().filter_map(reason).collect();
    reasons.sort_unstable();
    reasons.dedup();
    match reasons[..] {
        [] if method == "SORM" => "the surface is no paraboloid further out, or a mode was missed".into(),
        [] => "the surface is not flat".into(),
        _ => reasons.join(", and "),
    }
}
