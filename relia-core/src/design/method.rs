//! The choice of how a design study finds β.

use crate::assessment::Assessment;
use crate::error::{About, Error};
use crate::form::Form;
use crate::lifetime::Lifetime;
use crate::problem::Problem;
use crate::sorm::Sorm;
use crate::system::SystemForm;
use relia_rules::Fault;

/// The method that gives β for each design.
#[derive(Clone, Debug)]
pub(super) enum Method {
    Form(Form),
    Sorm(Sorm),
    System(SystemForm),
    Assessment(Assessment),
    Lifetime(Lifetime),
}

/// The setters that choose it, for a type with an `Option<Method>` in a field `method`.
macro_rules! method_setters {
    () => {
        /// Works with FORM's β, found with these settings. That is the default for one limit, and counts its nearest design
        /// point alone. A system gets `SystemForm` with these settings.
        pub fn form(mut self, form: $crate::Form) -> Self {
            self.method = Some($crate::design::method::Method::Form(form));
            self
        }

        /// Works with SORM's generalised β, found with these settings. A system gets `SystemForm::second_order`.
        pub fn sorm(mut self, sorm: $crate::Sorm) -> Self {
            self.method = Some($crate::design::method::Method::Sorm(sorm));
            self
        }

        /// Works with the β of [`SystemForm`](crate::SystemForm). That is the default for a system. On one limit, it is the β
        /// of the union of all its design points.
        pub fn system_form(mut self, system_form: $crate::SystemForm) -> Self {
            self.method = Some($crate::design::method::Method::System(system_form));
            self
        }

        /// Works with the sampled pf of [`Assessment`](crate::Assessment), whose settings apply to each design that it
        /// assesses. The designs near one share its samples. That is the default for a system with evidence. A problem with
        /// `time` gets `Lifetime` with these settings.
        pub fn assessment(mut self, assessment: $crate::Assessment) -> Self {
            self.method = Some($crate::design::method::Method::Assessment(assessment));
            self
        }

        /// Works with the pf of failure at any time in the period, by one run of [`Lifetime`](crate::Lifetime) for each design.
        /// That is the default for a problem with `time`.
        pub fn lifetime(mut self, lifetime: $crate::Lifetime) -> Self {
            self.method = Some($crate::design::method::Method::Lifetime(lifetime));
            self
        }
    };
}
pub(super) use method_setters;

impl Method {
    /// The method for a problem, given what the user has `chosen` for this `study`.
    pub(super) fn for_problem(chosen: Option<&Self>, problem: &Problem, study: &str) -> Result<Self, Error> {
        let has_time = problem.model().time().is_some();
        let method = match chosen.cloned() {
            None if has_time => Self::Lifetime(Lifetime::new()),
            None if problem.is_system() && problem.has_evidence() => Self::Assessment(Assessment::new()),
            None => Self::Form(Form::new()),
            Some(Self::Assessment(own)) if has_time => Self::Lifetime(Lifetime::with_options(own.options)),
            Some(own) => own,
        };
        method.check(problem).about(study)?;
        match &method {
            Self::Lifetime(lifetime) => lifetime.check(problem)?,
            Self::Assessment(assessment) => assessment.options.check("Assessment")?,
            _ => {}
        }
        if !has_time {
            problem.check_random()?;
        }
        Ok(match method {
            Self::Form(form) if problem.is_system() => Self::System(SystemForm::new().form(form)),
            Self::Sorm(sorm) if problem.is_system() => {
                Self::System(SystemForm::new().form(sorm.form).second_order())
            }
            // Given evidence, FORM and SORM count every design point already.
            Self::System(own) if problem.has_evidence() && own.second_order => {
                Self::Sorm(Sorm::new().form(own.form))
            }
            Self::System(own) if problem.has_evidence() => Self::Form(own.form),
            own => own,
        })
    }

    /// Refuses a method that would leave out the problem's time, or its evidence.
    fn check(&self, problem: &Problem) -> Result<(), Fault> {
        let setter = match self {
            Self::Form(_) => "form",
            Self::Sorm(_) => "sorm",
            Self::System(_) => "system_form",
            Self::Assessment(_) | Self::Lifetime(_) => return Ok(()),
        };
        if problem.model().time().is_some() {
            let advice = "set `.lifetime(Lifetime::new())` for failure at any time, or study one instant with `problem.at(t)?`";
            return Err(Fault::conflict(setter, "the problem's `time`", advice));
        }
        if problem.is_system() && problem.has_evidence() {
            return Err(Fault::conflict(
                setter,
                "a system that has evidence",
                "set `.assessment(Assessment::new())`",
            ));
        }
        Ok(())
    }

    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::Form(_) => "FORM",
            Self::Sorm(_) => "SORM",
            Self::System(_) => "SystemForm",
            Self::Assessment(_) => "Assessment",
            Self::Lifetime(_) => "Lifetime",
        }
    }

    pub(super) fn is_sampled(&self) -> bool {
        matches!(self, Self::Assessment(_) | Self::Lifetime(_))
    }

    /// Whether its β has an error of its own, from samples or from an integral.
    pub(super) fn has_noise(&self) -> bool {
        !matches!(self, Self::Form(_) | Self::Sorm(_))
    }

    /// Whether it takes so few runs of an expensive model that a first design by FORM would cost more than it saves.
    pub(super) fn learns(&self, problem: &Problem) -> bool {
        matches!(self, Self::Assessment(own) if own.learns(problem))
    }
}
