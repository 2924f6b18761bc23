//! FORM on a problem with scenarios.

use super::local::Curvature;
use super::scenario_sum::{ScenarioSum, Summand};
use super::{DesignPoint, Form, FormResult, Start};
use crate::error::Error;
use crate::model::{Model, ScenarioModel, ScenarioTree};
use crate::named::Named;
use crate::numeric::{Coordinates, generic_direction, normal};
use crate::problem::{Counts, Limit, Problem, Request};
use crate::warning::Warning;

/// A g that is infinite at the origin, as R/S is with no load, is taken to be so everywhere if it is at these
/// distances along each axis too.
const PROBED_DISTANCES: [f64; 6] = [-4.0, -2.0, -1.0, 1.0, 2.0, 4.0];

impl Summand for FormResult {
    fn pf(&self) -> f64 {
        self.pf
    }

    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn design_point(&self) -> Option<&Named> {
        Some(&self.nearest().x)
    }
}

impl Form {
    /// Analyses the one limit of a problem, given its evidence, or scenario by scenario.
    #[inline]
    pub(crate) fn solve_whole(&self, problem: &Problem, limit: &Limit) -> Result<FormResult, Error> {
        if problem.has_evidence() {
            let (approximation, counts) = self.approximate("Form", problem, limit)?;
            return Ok(FormResult::conditional(problem, &approximation, counts));
        }
        match problem.scenario_tree()? {
            None => self.solve(problem, limit),
            Some(tree) => self.solve_scenarios(problem, limit, tree),
        }
    }

    /// As [`Form::run`], with no regard to scenarios.
    pub(crate) fn run_unsplit(&self, problem: &Problem) -> Result<FormResult, Error> {
        problem.accounted("Form", self.max_evaluations, None, |problem| {
            self.solve(problem, problem.component("Form")?)
        })
    }

    fn solve_scenarios(
        &self,
        problem: &Problem,
        limit: &Limit,
        tree: ScenarioTree,
    ) -> Result<FormResult, Error> {
        let solve = |within: &Problem, scenario: &ScenarioModel| {
            self.for_scenario(problem.model(), scenario)?.solve_in_scenario(within, limit)
        };
        let sum = ScenarioSum::complete("Form", problem, tree, solve)?;
        Ok(FormResult::of_sum(&sum, problem, self))
    }

    /// Whether a scenario in which no failure was found may still have some.
    pub(crate) fn is_single_search(&self, problem: &Problem) -> bool {
        !(problem.facts().is_cheap() || self.global == Some(true))
    }

    /// These settings, with their starts moved from the standard space of the `whole` model into a scenario's.
    pub(crate) fn for_scenario(&self, whole: &Model, scenario: &ScenarioModel) -> Result<Self, Error> {
        let start = self.start.as_ref().map(|start| start.resolve(whole)).transpose()?;
        Ok(Self {
            start: start.and_then(|u| scenario.model.to_standard(&whole.physical(&u)).ok()).map(Start::from),
            hints: self.hints.iter().filter_map(|u| scenario.point_of(&whole.physical(u))).collect(),
            from_branches: Vec::new(),
            ..self.clone()
        })
    }

    /// As [`Form::solve`]. A limit that the scenario leaves constant, or infinite, has no failure surface.
    pub(crate) fn solve_in_scenario(&self, problem: &Problem, limit: &Limit) -> Result<FormResult, Error> {
        problem.check_varies(limit)?;
        let result = self.solve(problem, limit);
        if let Err(Error::Undefined { value, .. }) = result
            && value.is_infinite()
        {
            let model = problem.model();
            let row = |(variant, distance): (usize, f64)| {
                model.row(
                    &generic_direction(model.dimension(), variant).map(|u| u * distance).collect::<Vec<_>>(),
                )
            };
            let rows: Vec<_> = PROBED_DISTANCES.into_iter().enumerate().map(row).collect();
            if limit.values(model, &rows, Request::SEARCH, &mut 0)?.iter().all(|&g| g == value) {
                return Err(problem.no_failure_surface(&limit.name, value));
            }
        }
        result
    }
}

impl FormResult {
    /// The result of the governing scenario, with the figures of the whole sum.
    pub(crate) fn of_sum(sum: &ScenarioSum<Self>, problem: &Problem, settings: &Form) -> Self {
        let governing = &sum.terms[0];
        let mut evaluations = Counts::default();
        for own in sum.results().map(|result| result.evaluations) {
            evaluations.values += own.values;
            evaluations.gradients += own.gradients;
            evaluations.hessians += own.hessians;
        }
        let own = match governing.result() {
            Some(result) => result.clone(),
            None => Self::at_median(&governing.scenario.model, problem.describe_system()),
        };
        // A sum that underflows leaves the distance itself.
        let beta = if sum.pf > 0.0 {
            normal::index(sum.pf)
        } else {
            sum.results().map(|own| own.beta).fold(f64::INFINITY, f64::min)
        };
        Self {
            beta,
            pf: sum.pf,
            summed_union_pf: Some(sum.total(Self::union_pf)),
            scenarios: sum.scenarios(),
            evaluations,
            warnings: sum.warnings(problem, settings.is_single_search(problem)),
            survey: None,
            table_points: Vec::new(),
            ..own
        }
    }

    /// Stands for the design point of a scenario in which failure is certain: the median, where no variable matters.
    fn at_median(model: &Model, limit: String) -> Self {
        let u = Coordinates::from_elem(0.0, model.dimension());
        let point = DesignPoint {
            beta: 0.0,
            x: model.physical(&u),
            alpha: Named::new(model.axis_names(), u.iter().copied()),
            u,
            corner: None,
            curvature: Curvature::UNKNOWN,
            noise: None,
        };
        Self {
            origin: Default::default(),
            limit,
            beta: point.beta,
            pf: 1.0,
            importance: Named::new(model.variable_names(), model.names().iter().map(|_| 0.0)),
            design_points: vec![point],
            history: Vec::new(),
            evaluations: Counts::default(),
            warnings: Vec::new(),
            scenarios: Vec::new(),
            summed_union_pf: None,
            is_conditional: false,
            survey: None,
            table_points: Vec::new(),
            with_fields: model.if_with_fields(),
        }
    }
}
