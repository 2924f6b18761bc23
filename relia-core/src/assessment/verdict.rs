//! Whether FORM and SORM would have done, and if not, why.

use super::result::AssessmentResult;
use crate::text::digits;
use crate::warning::Warning;

/// An approximation is adequate if it comes within this factor of the interval. At β = 3 that is 0.03 in β.
const ADEQUATE: f64 = 1.1;
/// The confidence of that interval.
const CONFIDENCE: f64 = 0.95;
/// With a cov above this, the interval is so wide that lying near it shows nothing.
const MAX_COV: f64 = 0.2;

/// A figure from the design points.
struct Approximation<'a> {
    name: &'static str,
    pf: f64,
    warnings: &'a [Warning],
    /// Why it is not adequate, if none of its warnings says.
    default_reason: &'static str,
}

impl AssessmentResult {
    fn first_order(&self) -> Option<Approximation<'_>> {
        let (name, pf, warnings) = match (&self.system, self.form()) {
            (Some(system), _) => ("SystemForm", system.pf(), system.warnings()),
            (None, Some(form)) => ("FORM", form.pf(), form.warnings()),
            (None, None) => return None,
        };
        Some(Approximation { name, pf, warnings, default_reason: "the surface is not flat" })
    }

    fn second_order(&self) -> Option<Approximation<'_>> {
        let sorm = self.sorm.as_ref()?;
        let default_reason = "the surface is no paraboloid further out, or a mode was missed";
        Some(Approximation { name: "SORM", pf: sorm.pf(), warnings: sorm.warnings(), default_reason })
    }

    fn is_adequate(&self, approximation: &Approximation) -> Option<bool> {
        if !self.confirmed {
            return None;
        }
        let (low, high) = self.confidence_interval(CONFIDENCE);
        if !(low / ADEQUATE..=high * ADEQUATE).contains(&approximation.pf) {
            return Some(false);
        }
        (self.cov() < MAX_COV).then_some(true)
    }

    /// Whether the first-order pf is within 10 % of the 95 % interval. `None` if there is no first-order figure,
    /// or no sampled one good enough to tell.
    pub fn form_is_adequate(&self) -> Option<bool> {
        self.is_adequate(&self.first_order()?)
    }

    /// The same for SORM.
    pub fn sorm_is_adequate(&self) -> Option<bool> {
        self.is_adequate(&self.second_order()?)
    }

    /// In plain words: whether FORM and SORM are adequate here, and if not, why.
    pub fn verdict(&self) -> String {
        if !self.confirmed {
            return "No trustworthy figure was reached within the budget, so no method can be judged.".into();
        }
        let Some(first) = self.first_order() else {
            return "No first-order figure could be had here: rely on sampling.".into();
        };
        let approximations = [first].into_iter().chain(self.second_order());
        // On the model itself they would make one search, and might end on another design point.
        let preface = self.learnt_figure().map(|_| "This is of the surrogate, with a global search.".into());
        let sentences = approximations.map(|approximation| self.sentence(&approximation));
        preface.into_iter().chain(sentences).collect::<Vec<_>>().join(" ")
    }

    fn sentence(&self, approximation: &Approximation) -> String {
        let name = approximation.name;
        let ratio = digits(approximation.pf / self.pf(), 3);
        match self.is_adequate(approximation) {
            Some(true) => format!("{name} is adequate here: it gives {ratio} times the sampled pf."),
            Some(false) => format!(
                "{name} is not adequate here: it gives {ratio} times the sampled pf, because {}.",
                approximation.reasons()
            ),
            None => format!("The sampled pf is too rough to judge {name}."),
        }
    }
}

impl Approximation<'_> {
    fn reasons(&self) -> String {
        let mut reasons: Vec<_> = self.warnings.iter().filter_map(reason).collect();
        reasons.sort_unstable();
        reasons.dedup();
        if reasons.is_empty() { self.default_reason.into() } else { reasons.join(", and ") }
    }
}

fn reason(warning: &Warning) -> Option<&'static str> {
    Some(match warning.innermost() {
        Warning::ScenariosLeft { .. } => "there are too many scenarios",
        Warning::NotSplit { .. } => "a variable cannot be split into scenarios",
        Warning::RivalDesignPoints { .. } => "there are several design points",
        Warning::Corner | Warning::Unresolved => "the design point is a corner",
        Warning::OriginFails => "the origin fails",
        Warning::StrongCurvature { .. } | Warning::FormulasDisagree { .. } => {
            "the surface is strongly curved"
        }
        Warning::PoorFit => "the surface leaves its paraboloid near the design point",
        Warning::FailureEnds { .. } => "failure ends again behind the design point",
        Warning::NotGaussian { .. } => "the posterior is not normal, or the surface is not flat",
        Warning::CurvedCutSet { .. } => "a cut set is curved",
        _ => return None,
    })
}
