//! A problem's evidence, as limits that the methods can evaluate.

use super::observation::{Observation, ln_likelihood};
use super::{Evidence, Kind};
use crate::error::{About, Error};
use crate::model::{Model, Scope};
use crate::problem::composed::Call;
use crate::problem::examination::Examination;
use crate::problem::{Limit, Problem, Request};
use crate::warning::{Warning, merge};
use relia_rules::{Fault, Range};
use std::sync::Arc;

/// The most statements. Readings of one quantity count as one, however many they are.
pub(crate) const MAX_STATEMENTS: usize = 10_000;
/// The most random variables. The search factorises a dense Hessian, which takes seconds at this size.
const MAX_VARIABLES: f64 = 1000.0;

#[derive(Clone)]
pub(crate) struct Known {
    pub(in crate::problem) statements: Arc<[Evidence]>,
    /// The margins that are above zero, and then the log-likelihood if there are measurements. The margins are those of the
    /// `given` statements, and those that keep a reading within its family's support.
    pub(in crate::problem) limits: Vec<Limit>,
    /// The number of margins.
    pub(super) conditions: usize,
    /// What the check of the formulas found, and the warnings of the samples.
    pub(in crate::problem) doubts: Vec<Warning>,
}

/// Makes limits of a model from formulas.
struct Binder<'a> {
    model: &'a Model,
    scope: Scope<'a>,
    examination: Examination,
    doubts: Vec<Warning>,
}

impl Binder<'_> {
    fn bind(&self, limit: Limit, statement: &str, calls: &[Call]) -> Result<Limit, Error> {
        let mut limit = Limit::new(statement, calls.iter().fold(limit, Limit::calling));
        limit.bind_as(&self.scope, format_args!("`{statement}`"))?;
        Ok(limit)
    }

    /// The same, checked against the user's own code.
    fn examine(&mut self, limit: Limit, statement: &Evidence) -> Result<Limit, Error> {
        let mut limit = self.bind(limit, &statement.text, &statement.calls)?;
        self.examination.apply(&mut limit)?;
        merge(&mut self.doubts, limit.doubts.iter().cloned());
        Ok(limit)
    }

    /// Checks a measurement. Returns whether its formulas have exact derivatives.
    fn check(&mut self, observation: &Observation, statement: &Evidence) -> Result<bool, Error> {
        let subject = format!("`{}`", statement.text);
        observation.check(&subject)?;
        let is_parameter = |name: &&String| self.model.params().get(name).is_some();
        if let Some(name) = observation.reading_names().iter().find(|name| !is_parameter(name)) {
            let advice = "write what was read on the left, and the variables in the family's arguments";
            return Err(Fault::conflict(name, "its being part of a reading", advice)).about(subject);
        }
        merge(&mut self.doubts, observation.warnings().iter().cloned());
        let mut is_exact = true;
        for formula in observation.family.formulas().filter(|formula| !formula.names.is_empty()) {
            let limit = self.examine(formula.clone().into(), statement)?;
            is_exact &= limit.is_external || limit.facts().has_exact_hessian();
        }
        Ok(is_exact)
    }
}

impl Known {
    pub(super) fn new(model: &Model, statements: Vec<Evidence>) -> Result<Self, Error> {
        Range::Between(1.0, MAX_STATEMENTS as f64)
            .check("the number of statements", statements.len() as f64)
            .and_then(|_| {
                Range::Between(0.0, MAX_VARIABLES)
                    .check("the number of random variables", model.dimension() as f64)
            })
            .about("the evidence")?;
        let scope = model.scope().about("the model")?;
        let mut binder = Binder { model, scope, examination: Examination::new(model)?, doubts: Vec::new() };
        let mut limits = Vec::new();
        let mut observations = Vec::new();
        let mut calls: Vec<Call> = Vec::new();
        let mut is_exact = true;
        for statement in &statements {
            match &statement.kind {
                Kind::Given(margin) => limits.push(binder.examine(margin.clone(), statement)?),
                Kind::Observed(observation) => {
                    is_exact &= binder.check(observation, statement)?;
                    for margin in observation.support_margins() {
                        limits.push(binder.bind(margin.into(), &statement.text, &statement.calls)?);
                    }
                    observations.push(observation.clone());
                    for call in &statement.calls {
                        if !calls.iter().any(|own| own.is_same(call)) {
                            calls.push(call.clone());
                        }
                    }
                }
            }
        }
        let conditions = limits.len();
        if !observations.is_empty() {
            let sum = ln_likelihood(&observations);
            let mut likelihood = binder.bind(sum.into(), "the measurements", &calls)?;
            if !is_exact {
                likelihood.use_differences();
            }
            limits.push(likelihood);
        }
        limits.iter().try_for_each(|limit| crate::problem::time::check_evidence(model, limit))?;
        Ok(Self { statements: statements.into(), limits, conditions, doubts: binder.doubts })
    }
}

impl Problem {
    /// How far the readings lie from what the point `u` predicts: the sum of their squared normal scores, and their number.
    pub(crate) fn misfit(&self, u: &[f64]) -> Result<(f64, usize), Error> {
        let (row, scope) = ([self.model.row(u)], self.model.scope().about("the model")?);
        let (mut sum, mut count) = (0.0, 0);
        for statement in self.statements() {
            let Kind::Observed(observation) = &statement.kind else { continue };
            let mut limit = statement.calls.iter().fold(Limit::from(observation.misfit()), Limit::calling);
            limit.bind(&scope)?;
            if let Some(account) = self.account() {
                limit = limit.charged_to(account);
            }
            sum += limit.values(&self.model, &row, Request::SEARCH, &mut 0)?[0];
            count += observation.count();
        }
        Ok((sum, count))
    }
}
