//! One scenario of a problem, as a result lists it and as a problem of its own.

use super::{Limit, Problem, Request, used_variables};
use crate::distribution::Part;
use crate::error::{About, Error};
use crate::model::{ScenarioModel, ScenarioTree};
use crate::named::Named;
use crate::numeric::normal;
use crate::warning::Warning;
use relia_rules::Fault;

/// One way in which the discrete variables, absent loads and mixtures of a problem turn out, and what it adds to pf.
///
/// ```
/// use relia::prelude::*;
///
/// let dam = problem! {
///     stuck ~ Bernoulli(p = 0.001);
///     level ~ Normal(mean = 5.0 + 3.0*stuck, sd = 1.0);
///     limit overflow = 10.0 - level;
/// }?;
/// let form = Form::new().run(&dam)?;
/// let worst = &form.scenarios()[0];
/// assert!(worst.name() == "stuck = 1" && (worst.beta() - 2.0).abs() < 1e-9 && worst.share() > 0.98);
/// assert!((Form::new().run(&dam.in_scenario(worst)?)?.beta() - 2.0).abs() < 1e-9);
/// # Ok::<(), relia::Error>(())
/// ```
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Scenario {
    name: String,
    probability: f64,
    pf: f64,
    share: f64,
    design_point: Option<Named>,
    #[cfg_attr(feature = "serde", serde(skip))]
    ranks: Vec<usize>,
}

impl Scenario {
    /// `total` is the pf of all the scenarios together.
    pub(crate) fn new(own: &ScenarioModel, pf: f64, total: f64, design_point: Option<Named>) -> Self {
        let share = if total > 0.0 { own.probability * pf / total } else { 0.0 };
        Self {
            name: own.name.clone(),
            probability: own.probability,
            pf,
            share,
            design_point,
            ranks: own.ranks.clone(),
        }
    }

    /// What holds in it, such as `gate = 1, snow present`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The probability that it happens.
    pub fn probability(&self) -> f64 {
        self.probability
    }

    /// The probability of failure, given that it happens.
    pub fn pf(&self) -> f64 {
        self.pf
    }

    /// The generalised index, given that it happens; infinite if it then never fails, or always does.
    pub fn beta(&self) -> f64 {
        normal::index(self.pf)
    }

    /// Its share of the whole pf.
    pub fn share(&self) -> f64 {
        self.share
    }

    /// The variables' values at its design point. `None` if it never fails, or always does.
    pub fn design_point(&self) -> Option<&Named> {
        self.design_point.as_ref()
    }
}

impl Problem {
    /// The problem given that one of its scenarios happens. Every method takes it, and gives the figures within that
    /// scenario.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the scenario is not one of this problem's.
    pub fn in_scenario(&self, scenario: &Scenario) -> Result<Self, Error> {
        match self.scenario_tree()?.map(|tree| tree.scenario(&scenario.ranks)).transpose()? {
            Some(own) if own.name == scenario.name => Ok(self.with_model_of(&own)),
            _ => Err(Fault::conflict(
                &scenario.name,
                "the problem's variables",
                "give a scenario of this problem",
            ))
            .about("in_scenario"),
        }
    }

    pub(crate) fn with_model_of(&self, scenario: &ScenarioModel) -> Self {
        Self { model: scenario.model.clone(), ..self.clone() }
    }

    /// The tree of scenarios, if a variable that a limit depends on has alternatives.
    #[inline]
    pub(crate) fn scenario_tree(&self) -> Result<Option<ScenarioTree<'_>>, Error> {
        if !self.model.has_alternatives() {
            return Ok(None);
        }
        let tree = ScenarioTree::new(&self.model, &self.variables_in_use())?;
        Ok((tree.first_fork.is_some() || tree.unsplit.is_some()).then_some(tree))
    }

    /// Refuses a problem with scenarios, for a `method` that takes none.
    pub(crate) fn check_continuous(&self, method: &'static str, advice: &'static str) -> Result<(), Error> {
        match self.scenario_tree()?.and_then(|tree| tree.first_fork.or(tree.unsplit)) {
            Some(i) => Err(Error::NotContinuous { method, variable: self.model.names()[i].clone(), advice }),
            None => Ok(()),
        }
    }

    /// The doubt about a variable of this tree that cannot fork.
    pub(crate) fn unsplit_doubt(&self, tree: &ScenarioTree) -> Option<Warning> {
        tree.unsplit.map(|i| Warning::NotSplit { variable: self.model.names()[i].clone() })
    }

    /// That doubt, for a sampler that has found this `pf`: only if a value lies between likelier ones, where no tail leads to it,
    /// and is too rare to be met by chance but likely enough to matter.
    pub(crate) fn hidden_value_doubt(&self, pf: f64) -> Result<Option<Warning>, Error> {
        /// A value that is rarer than this is seldom met by a check.
        const RARE: f64 = 1e-4;
        /// It matters if its probability is this share of pf.
        const MATTERS: f64 = 0.02;
        let Some(tree) = self.scenario_tree()? else { return Ok(None) };
        let parts = tree.unsplit.and_then(|i| self.model.marginal(i)?.parts());
        let is_hidden = |own: &[(f64, Part)]| {
            (MATTERS * pf..RARE).contains(&own[1].0) && own[1].0 < own[0].0.min(own[2].0)
        };
        Ok(self
            .unsplit_doubt(&tree)
            .filter(|_| parts.is_some_and(|parts| parts.all.windows(3).any(is_hidden))))
    }

    /// Gives [`Error::NoFailureSurface`] if a limit depends on no random variable, as may happen within a scenario.
    pub(crate) fn check_varies(&self, limit: &Limit) -> Result<(), Error> {
        let used = used_variables(&self.model, std::iter::once(limit));
        if (0..used.len()).any(|i| used[i] && self.model.is_random(i)) {
            return Ok(());
        }
        let origin = vec![0.0; self.model.dimension()];
        let value = limit.values(&self.model, &[self.model.row(&origin)], Request::SEARCH, &mut 0)?[0];
        Err(self.no_failure_surface(&limit.name, value))
    }

    /// The error for a limit that keeps the sign of `value`, or is undefined if that is NaN.
    pub(crate) fn no_failure_surface(&self, limit: &str, value: f64) -> Error {
        let (limit, point) =
            (limit.into(), Box::new(self.model.physical(&vec![0.0; self.model.dimension()])));
        if value.is_nan() {
            return Error::Undefined { limit, point, value };
        }
        Error::NoFailureSurface { limit, point, value, has_table: false, is_flat: false }
    }
}
