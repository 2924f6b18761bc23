//! SORM on a problem with scenarios.

use super::{Sorm, SormResult};
use crate::error::Error;
use crate::form::{FormResult, Outcome, ScenarioSum, Summand, Term};
use crate::model::{ScenarioModel, ScenarioTree};
use crate::named::Named;
use crate::numeric::normal;
use crate::problem::{Limit, Problem};
use crate::warning::Warning;

/// A formula that does not apply in scenarios with under this share of pf still has a sum, with their best figures.
const NEGLIGIBLE_SHARE: f64 = 1e-3;

impl Summand for SormResult {
    fn pf(&self) -> f64 {
        self.pf
    }

    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn design_point(&self) -> Option<&Named> {
        Some(self.form.design_point())
    }
}

impl Sorm {
    /// Analyses the one limit of a problem, given its evidence, or scenario by scenario.
    pub(crate) fn solve_whole(&self, problem: &Problem, limit: &Limit) -> Result<SormResult, Error> {
        if problem.has_evidence() {
            if self.point_fitting {
                problem.check_no_evidence("`point_fitting`")?;
            }
            let (approximation, counts) = self.form.approximate("Sorm", problem, limit)?;
            return Ok(SormResult::conditional(problem, approximation, counts));
        }
        match problem.scenario_tree()? {
            None => self.correct(problem, limit, self.form.solve(problem, limit)?),
            Some(tree) => self.solve_scenarios(problem, limit, tree),
        }
    }

    fn solve_scenarios(
        &self,
        problem: &Problem,
        limit: &Limit,
        tree: ScenarioTree,
    ) -> Result<SormResult, Error> {
        let solve = |within: &Problem, scenario: &ScenarioModel| {
            let form = self.form.for_scenario(problem.model(), scenario)?.solve_in_scenario(within, limit)?;
            self.correct(within, limit, form)
        };
        let sum = ScenarioSum::complete("Sorm", problem, tree, solve)?;
        let form = FormResult::of_sum(&sum.map(|sorm| sorm.form.clone()), problem, &self.form);
        let formula = |of: fn(&SormResult) -> Option<f64>| {
            let lacks_it =
                |term: &&Term<SormResult>| matches!(&term.outcome, Outcome::Solved(own) if of(own).is_none());
            let lacking: f64 = sum.terms.iter().filter(lacks_it).map(Term::contribution).sum();
            (lacking <= NEGLIGIBLE_SHARE * sum.pf).then(|| sum.total(|own| of(own).unwrap_or(own.pf)))
        };
        Ok(SormResult {
            beta: if sum.pf > 0.0 { normal::index(sum.pf) } else { form.beta() },
            pf: sum.pf,
            breitung: formula(SormResult::breitung),
            hohenbichler: formula(SormResult::hohenbichler),
            tvedt: formula(SormResult::tvedt),
            curvatures: sum
                .results()
                .find(|own| own.form.design_point() == form.design_point())
                .and_then(|own| own.curvatures.clone()),
            betas: Vec::new(),
            sums: Some(Sums {
                union_pf: sum.total(SormResult::union_pf),
                paraboloid: formula(SormResult::paraboloid),
            }),
            scenarios: sum.scenarios(),
            evaluations: sum.results().map(|own| own.evaluations).sum(),
            warnings: sum.warnings(problem, self.form.is_single_search(problem)),
            form,
        })
    }
}

/// The figures that a result without scenarios computes when they are asked for.
#[derive(Clone, Debug)]
pub(super) struct Sums {
    pub(super) union_pf: f64,
    pub(super) paraboloid: Option<f64>,
}
