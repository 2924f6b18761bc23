//! One design, analysed by the method of its study.

use super::estimate::Estimate;
use crate::assessment::AssessmentResult;
use crate::form::FormResult;
use crate::lifetime::LifetimeResult;
use crate::numeric::normal;
use crate::problem::Accounted;
use crate::sorm::SormResult;
use crate::system::SystemResult;
use crate::warning::{Warning, any_doubt};

/// At most one of the options is filled, and that gives β. With none, `form` does.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(super) struct Solution {
    /// That of the limit that governs, or a stand-in.
    pub(super) form: FormResult,
    pub(super) sorm: Option<SormResult>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub(super) system: Option<Box<SystemResult>>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub(super) assessment: Option<Box<AssessmentResult>>,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub(super) lifetime: Option<Box<LifetimeResult>>,
    /// With one of the last three, FORM's result for each limit that has one.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) components: Vec<FormResult>,
}

impl Solution {
    pub(super) fn of(form: FormResult, sorm: Option<SormResult>) -> Self {
        Self { form, sorm, system: None, assessment: None, lifetime: None, components: Vec::new() }
    }

    pub(super) fn estimate(&self) -> Estimate {
        let sampled =
            self.assessment.as_ref().map(|own| own.beta()).or(self.lifetime.as_ref().map(|own| own.beta()));
        if let Some((beta, interval)) = sampled.zip(self.confidence_interval(0.95)) {
            Estimate::from_interval(beta, interval)
        } else if let Some(own) = &self.system {
            Estimate::independent(own.beta(), own.integration_error() / normal::pdf(own.beta()))
        } else {
            Estimate::independent(self.sorm.as_ref().map_or(self.form.beta(), SormResult::beta), 0.0)
        }
    }

    /// That of a sampled pf.
    pub(super) fn confidence_interval(&self, level: f64) -> Option<(f64, f64)> {
        let assessed = self.assessment.as_ref().map(|own| own.confidence_interval(level));
        assessed.or_else(|| self.lifetime.as_ref().map(|own| own.confidence_interval(level)))
    }

    pub(super) fn beta(&self) -> f64 {
        self.estimate().beta
    }

    pub(super) fn is_sampled(&self) -> bool {
        self.assessment.is_some() || self.lifetime.is_some()
    }

    /// Whether β comes from one run of FORM or SORM.
    pub(super) fn is_of_form(&self) -> bool {
        self.system.is_none() && !self.is_sampled()
    }

    /// Whether β is the distance to one design point, and so has exact slopes.
    pub(super) fn is_distance(&self) -> bool {
        self.is_of_form() && self.sorm.is_none() && !self.form.is_sum()
    }

    /// FORM's result for each limit that has one.
    pub(super) fn forms(&self) -> &[FormResult] {
        if self.is_of_form() { std::slice::from_ref(&self.form) } else { &self.components }
    }

    pub(super) fn warnings(&self) -> &[Warning] {
        let of_whole = (self.assessment.as_ref().map(|own| own.warnings()))
            .or(self.lifetime.as_ref().map(|own| own.warnings()))
            .or(self.system.as_ref().map(|own| own.warnings()));
        of_whole.unwrap_or(self.sorm.as_ref().map_or(self.form.warnings(), SormResult::warnings))
    }

    pub(super) fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        let of_whole = (self.assessment.as_mut().map(|own| own.warnings_mut()))
            .or(self.lifetime.as_mut().map(|own| own.warnings_mut()))
            .or(self.system.as_mut().map(|own| own.warnings_mut()));
        of_whole.or(self.sorm.as_mut().map(SormResult::warnings_mut)).unwrap_or(&mut self.form.warnings)
    }

    /// Adds the advice of [`better_method`], if β comes from design points.
    pub(super) fn advise(&mut self) {
        if !self.is_sampled() {
            let advice = better_method(self.warnings(), self.sorm.is_some());
            self.warnings_mut().extend(advice);
        }
    }
}

/// The setter that would settle these doubts about a figure from design points, if another method would.
pub(super) fn better_method(warnings: &[Warning], is_second_order: bool) -> Option<Warning> {
    let is_about_method =
        |warning: &&Warning| warning.is_about_approximation() && any_doubt(std::slice::from_ref(warning));
    let mut doubts = warnings.iter().map(Warning::innermost).filter(is_about_method).peekable();
    doubts.peek()?;
    let setter = match doubts.all(|warning| matches!(warning, Warning::RivalDesignPoints { .. })) {
        true if is_second_order => ".system_form(SystemForm::new().second_order())",
        true => ".system_form(SystemForm::new())",
        false => Warning::ASSESSMENT_SETTER,
    };
    Some(Warning::BetterMethod { setter })
}

/// The getters of a result that has a [`Solution`] in a field `solution`.
macro_rules! solution_getters {
    () => {
        /// SORM's result, if that was the method.
        pub fn sorm(&self) -> Option<&$crate::SormResult> {
            self.solution.sorm.as_ref()
        }

        /// `SystemForm`'s result, if that was the method.
        pub fn system(&self) -> Option<&$crate::SystemResult> {
            self.solution.system.as_deref()
        }

        /// The assessment of this design, if that was the method.
        pub fn assessment(&self) -> Option<&$crate::AssessmentResult> {
            self.solution.assessment.as_deref()
        }

        /// `Lifetime`'s result for this design, if that was the method.
        pub fn lifetime(&self) -> Option<&$crate::LifetimeResult> {
            self.solution.lifetime.as_deref()
        }

        /// FORM's result for this design. Of a system it is that of the limit with the least β, and over a lifetime that of
        /// the period's last instant, without any evidence. If a sampled study found no design point, it is a stand-in that
        /// carries [`Warning::NoDesignPoint`](crate::Warning::NoDesignPoint).
        pub fn form(&self) -> &$crate::FormResult {
            &self.solution.form
        }
    };
}
pub(super) use solution_getters;
