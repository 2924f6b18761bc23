//! What an optimisation found.

use crate::form::{FormResult, components_table};
use crate::named::Named;
use crate::numeric::normal;
use crate::output::{Presentation, Sheet, Table, csv, impl_result};
use crate::problem::{Accounted, Origin, Problem};
use crate::text::{digits, fixed, or_dash, rough_probability};
use crate::warning::Warning;

/// The result of [`Optimization`](crate::Optimization).
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct OptimizationResult {
    pub(super) cost: f64,
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    pub(super) expected_failure_cost: Option<f64>,
    pub(super) params: Named,
    pub(super) reached: Vec<Reached>,
    /// Whether the problem is a system whose own β was not watched.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) ignores_system: bool,
    pub(super) forms: Vec<FormResult>,
    pub(super) evaluations: u64,
    pub(super) warnings: Vec<Warning>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) origin: Origin,
}

/// The β of one limit, or of the system, at the design found.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(super) struct Reached {
    /// `None` for the system.
    pub(super) limit: Option<String>,
    pub(super) method: &'static str,
    pub(super) beta: f64,
    /// That of a sampled β.
    pub(super) standard_error: Option<f64>,
    pub(super) target: Option<f64>,
}

impl OptimizationResult {
    /// The least cost found, with any expected cost of failure.
    pub fn cost(&self) -> f64 {
        self.cost
    }

    /// The part of that which is pf times the cost of failure, if that was set.
    pub fn expected_failure_cost(&self) -> Option<f64> {
        self.expected_failure_cost
    }

    /// The whole system's β at that design, if it had a target or a cost of failure.
    pub fn system_beta(&self) -> Option<f64> {
        self.reached.iter().find(|own| own.limit.is_none()).map(|own| own.beta)
    }

    /// One limit's β there, by the method chosen, if it had a target. It is infinite if the limit cannot fail.
    pub fn beta_of(&self, limit: &str) -> Option<f64> {
        self.reached.iter().find(|own| own.limit.as_deref() == Some(limit)).map(|own| own.beta)
    }

    /// Every parameter's value at that design.
    pub fn params(&self) -> &Named {
        &self.params
    }

    /// FORM's result for each limit there. A limit that cannot fail there has none. Over a lifetime they are those of
    /// the period's last instant.
    pub fn components(&self) -> &[FormResult] {
        &self.forms
    }

    /// The values computed, of all the limits over all designs.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// Doubts about the result, and routine notes.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl_result!(OptimizationResult);

impl OptimizationResult {
    /// The parameters at the optimum, as CSV.
    pub fn to_csv(&self) -> String {
        let rows = self.params().pairs().map(|(name, value)| {
            [name.into(), self.origin.of_input(name).map_or("", |own| &own.unit).into(), value.into()]
        });
        csv::table(["parameter", "unit", "value"], rows, self.warnings())
    }
}

impl Presentation for OptimizationResult {
    fn sheet(&self) -> Sheet {
        let mut sheet = Sheet::new("Optimisation", self.warnings())
            .citing(["Optimisation"])
            .citing(self.reached.iter().map(|own| own.method))
            .fact("cost", digits(self.cost(), 6));
        if let Some(cost) = self.expected_failure_cost {
            sheet = sheet.fact("of that, pf times the cost of failure", digits(cost, 4));
        }
        sheet = sheet.table(
            Table::new(
                ["<parameter", "value"],
                self.params().pairs().map(|(name, value)| [name.into(), digits(value, 6)]),
            )
            .described(|name| self.origin.of_input(name)),
        );
        if self.ignores_system {
            let remark = "Each limit is held on its own, and the system's beta may be lower. `system_target_beta` holds the whole.";
            sheet = sheet.remark(remark.into());
        }
        if self.reached.iter().all(|own| own.method == "FORM" && own.limit.is_some()) {
            return sheet.table(components_table(self.components()));
        }
        let row = |own: &Reached| {
            [
                own.limit.clone().unwrap_or_else(|| "the whole".into()),
                own.method.into(),
                fixed(own.beta, 4),
                own.standard_error.map_or(String::new(), |error| digits(error, 1)),
                rough_probability(normal::cdf(-own.beta)),
                or_dash(own.target, |target| fixed(target, 4)),
            ]
        };
        let headings = ["<limit", "<method", "beta", "standard error", "pf", "target"];
        sheet.table(Table::new(headings, self.reached.iter().map(row)).without_if_empty("standard error"))
    }
}

impl Accounted for OptimizationResult {
    fn set_evaluations(&mut self, calls: u64) {
        self.evaluations = calls;
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }

    fn set_origin(&mut self, problem: &Problem) {
        self.origin = problem.origin();
        self.forms.iter_mut().for_each(|own| own.origin.borrow_from(problem));
    }
}
