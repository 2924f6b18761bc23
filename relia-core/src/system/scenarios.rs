//! A system with scenarios. Within one, a limit may be sure to fail or to hold, and then leaves the system.

use super::{SystemForm, SystemResult};
use crate::error::Error;
use crate::form::{ScenarioSum, Summand};
use crate::model::{Model, ScenarioModel, ScenarioTree};
use crate::multinormal::Integral;
use crate::named::Named;
use crate::numeric::normal;
use crate::problem::{Problem, Pruned};
use crate::warning::Warning;
use std::sync::Arc;

impl Summand for SystemResult {
    fn pf(&self) -> f64 {
        self.pf.value
    }

    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn design_point(&self) -> Option<&Named> {
        self.modes.iter().max_by(|a, b| a.pf.total_cmp(&b.pf))?.design_point()
    }
}

impl SystemForm {
    pub(super) fn analyse_scenarios(
        &self,
        problem: &Problem,
        tree: ScenarioTree,
    ) -> Result<SystemResult, Error> {
        let solve = |within: &Problem, scenario: &ScenarioModel| {
            self.analyse_in_scenario(within, problem.model(), scenario)
        };
        let sum = ScenarioSum::complete("SystemForm", problem, tree, solve)?;
        let governing = sum.terms[0].result();
        let axes = sum.terms[0].scenario.model.axis_names();
        let error = |own: &SystemResult| own.pf.value + own.pf.error;
        Ok(SystemResult {
            origin: Default::default(),
            system: problem.describe_system(),
            beta: normal::index(sum.pf),
            pf: Integral { value: sum.pf, error: (sum.total(error) - sum.pf).max(0.0) },
            components: governing.map_or(Vec::new(), |own| own.components.clone()),
            modes: governing.map_or(Vec::new(), |own| own.modes.clone()),
            alpha: governing
                .map_or_else(|| Named::new(axes, axes.iter().map(|_| 0.0)), |own| own.alpha.clone()),
            simple_bounds: (sum.total(|own| own.simple_bounds.0), sum.total(|own| own.simple_bounds.1)),
            ditlevsen_bounds: (
                sum.total(|own| own.ditlevsen_bounds.0),
                sum.total(|own| own.ditlevsen_bounds.1),
            ),
            scenarios: sum.scenarios(),
            evaluations: sum.results().map(|own| own.evaluations).sum(),
            warnings: sum.warnings(problem, self.form.is_single_search(problem)),
        })
    }

    /// Analyses the problem `within` a scenario of the `whole` model. If the system is then sure to fail or to hold, the
    /// error is [`Error::NoFailureSurface`].
    pub(crate) fn analyse_in_scenario(
        &self,
        within: &Problem,
        whole: &Model,
        scenario: &ScenarioModel,
    ) -> Result<SystemResult, Error> {
        Self { form: self.form.for_scenario(whole, scenario)?, ..self.clone() }.analyse_open_limits(within)
    }

    /// Analyses the system without the limits that are sure to fail or to hold. If those decide it, the error is
    /// [`Error::NoFailureSurface`].
    pub(super) fn analyse_open_limits(&self, problem: &Problem) -> Result<SystemResult, Error> {
        let mut problem = problem.clone();
        loop {
            let all_vary = problem.members().try_for_each(|limit| problem.check_varies(limit));
            let error = match all_vary.and_then(|()| self.analyse(&problem)) {
                Ok(result) => return Ok(result),
                Err(error) => error,
            };
            let Error::NoFailureSurface { limit, value, .. } = &error else { return Err(error) };
            let Some(k) = problem.tree.members().into_iter().find(|&k| problem.limits[k].name == *limit)
            else {
                return Err(error);
            };
            match problem.tree.pruned(k, *value <= 0.0) {
                Pruned::Open(tree) => problem.tree = Arc::new(tree),
                // A system that one limit decides takes the state of that limit.
                Pruned::Fails | Pruned::Safe => return Err(error),
            }
        }
    }
}
