//! What has been seen of a structure: events that are known to hold, and measurements.

mod density;
mod known;
mod observation;

pub(crate) use known::{Known, MAX_STATEMENTS};
pub use observation::OR_EQUAL;

use super::composed::Call;
use super::{BlackBox, Limit, Problem, Tree};
use crate::error::Error;
use crate::measurements::{Reading, Sample};
use crate::model::{Family, Formula};
use crate::text::short;
use observation::{Observation, Readings};
use std::sync::Arc;

/// One `given` or `observe` statement, for a problem that is built at run time.
///
/// ```
/// use relia::{Evidence, prelude::*};
///
/// let model = Model::builder().variable("R", Normal::new(10.0, 2.0)?).variable("S", Normal::new(4.0, 1.0)?).build()?;
/// let gauge = Family::new("Normal").with("mean", limit_state!(R)).with("sd", 2.0);
/// let measured = Problem::new(model, limit_state!(R - S))?.with_evidence([Evidence::observed(12.0, gauge)])?;
/// assert!((Form::new().run(&measured)?.beta() - 7.0 / 3.0_f64.sqrt()).abs() < 1e-6);
///
/// let proved = measured.with_evidence([Evidence::given(limit_state!(R - 9.0))])?;
/// assert!(Form::new().run(&proved)?.beta() > 5.0);
/// # Ok::<(), relia::Error>(())
/// ```
#[derive(Clone)]
#[must_use]
pub struct Evidence {
    kind: Kind,
    /// The statement, as messages and reports show it.
    pub(crate) text: String,
    /// The external models whose outputs it may use.
    calls: Vec<Call>,
}

#[derive(Clone)]
enum Kind {
    /// This margin is above zero.
    Given(Limit),
    Observed(Observation),
}

impl Evidence {
    /// The event that this margin is above zero. A limit state that was survived is such a margin.
    pub fn given(margin: impl Into<Limit>) -> Self {
        let margin = margin.into();
        Self { text: format!("given {} > 0", margin.source), kind: Kind::Given(margin), calls: Vec::new() }
    }

    /// A measurement that came from this family, whose arguments are formulas of the variables. The value is a number,
    /// or a formula of parameters.
    pub fn observed(value: impl Into<Formula>, family: Family) -> Self {
        let value = value.into();
        if value.names.is_empty() {
            return Self::readings([value.body.value(&[])], family);
        }
        Self::observing(&value.source.clone(), Readings::Formula(value), family)
    }

    /// Several measurements, which are independent once the variables are known. They may be censored.
    pub fn readings(values: impl Into<Sample>, family: Family) -> Self {
        let sample = values.into();
        let words = match sample.readings() {
            [Reading::Exact(only)] => short(*only),
            _ => format!("{} readings", sample.count()),
        };
        Self::observing(&words, Readings::Fixed(Arc::new(sample)), family)
    }

    /// Lets its formulas take the outputs of this model, as [`Limit::using`] does.
    pub fn using(self, model: &BlackBox) -> Self {
        self.calling(&Call::of(model))
    }

    pub(crate) fn calling(mut self, call: &Call) -> Self {
        self.calls.push(call.clone());
        self
    }

    fn observing(words: &str, readings: Readings, family: Family) -> Self {
        let text = format!("observe {words} ~ {}", family.describe(|formula| formula.last_line()));
        Self { text, kind: Kind::Observed(Observation { readings, family }), calls: Vec::new() }
    }
}

impl std::fmt::Debug for Evidence {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.text)
    }
}

impl Problem {
    /// The problem with this evidence, after any that it has.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if a statement uses a name that the model lacks, has a family, an argument or a reading that is
    /// out of range, or a reading that depends on a variable; or if there are over 10,000 statements or 1,000 random
    /// variables. [`Error::Impure`] if a formula gives two values at one point.
    pub fn with_evidence(&self, evidence: impl IntoIterator<Item = Evidence>) -> Result<Self, Error> {
        let earlier = self.evidence.iter().flat_map(|known| known.statements.iter().cloned());
        let statements: Vec<_> = earlier.chain(evidence).take(MAX_STATEMENTS + 1).collect();
        if statements.is_empty() {
            return Ok(self.clone());
        }
        let known = Known::new(&self.model, statements)?;
        let problem = self.knowing(Some(Arc::new(known))).with_truncation_checked();
        super::accounting::check_journals(problem.all_limits())?;
        problem.into_variant()
    }

    /// The problem without its evidence.
    pub fn prior(&self) -> Self {
        let all =
            self.warnings.iter().filter(|own| self.evidence.iter().all(|known| !known.doubts.contains(own)));
        Self { evidence: None, warnings: all.cloned().collect(), ..self.clone() }
    }

    /// The problem with a limit that costs nothing and never fails, in place of its own.
    pub(crate) fn evidence_alone(&self) -> Self {
        let warnings = self.evidence.iter().flat_map(|known| known.doubts.iter().cloned()).collect();
        Self {
            limits: [Formula::from(1.0).into()].into(),
            tree: Arc::new(Tree::Limit(0)),
            warnings,
            ..self.clone()
        }
    }

    fn knowing(&self, evidence: Option<Arc<Known>>) -> Self {
        let used = self.members().chain(evidence.iter().flat_map(|known| &known.limits));
        let unused = super::unused_variables(&self.model, used);
        Self::bound(
            super::Lineage::new(),
            self.model.clone(),
            self.limits.to_vec(),
            (*self.tree).clone(),
            evidence,
            unused,
        )
    }

    /// The problem with only its first `count` statements of evidence, within the analysis under way.
    pub(crate) fn with_first_statements(&self, count: usize) -> Result<Self, Error> {
        let statements = self.statements().iter().take(count).cloned();
        let problem = self.prior().with_evidence(statements)?;
        Ok(match self.account() {
            Some(account) => problem.charged_to(account),
            None => problem,
        })
    }

    pub(crate) fn has_evidence(&self) -> bool {
        self.evidence.is_some()
    }

    pub(crate) fn statements(&self) -> &[Evidence] {
        self.evidence.as_ref().map_or(&[], |known| &known.statements)
    }

    /// The margins of the evidence, and then any log-likelihood.
    pub(crate) fn evidence_limits(&self) -> &[Limit] {
        self.evidence.as_ref().map_or(&[], |known| &known.limits)
    }

    /// Whether the evidence uses an external model, so that it is unknown where a run fails.
    pub(crate) fn evidence_is_external(&self) -> bool {
        self.evidence_limits().iter().any(|limit| limit.is_external)
    }

    /// The margins that are known to be above zero.
    pub(crate) fn conditions(&self) -> &[Limit] {
        self.evidence.as_ref().map_or(&[], |known| &known.limits[..known.conditions])
    }

    /// The logarithm of the likelihood of all the measurements.
    pub(crate) fn ln_likelihood(&self) -> Option<&Limit> {
        self.evidence.as_ref().and_then(|known| known.limits.get(known.conditions))
    }

    /// Refuses a problem with evidence, for a `method` that takes none.
    pub(crate) fn check_no_evidence(&self, method: &str) -> Result<(), Error> {
        if self.has_evidence() { Err(Error::HasEvidence { method: method.into() }) } else { Ok(()) }
    }
}
