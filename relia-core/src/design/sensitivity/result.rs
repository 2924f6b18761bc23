//! The table of sensitivities.

use crate::design::differences::Slope;
use crate::design::solution::{Solution, solution_getters};
use crate::model::Line;
use crate::named::Named;
use crate::numeric::normal;
use crate::output::{Presentation, Sheet, Table, csv, impl_result};
use crate::problem::{Accounted, Problem};
use crate::sampling::batch_interval;
use crate::text::{digits, fixed, index, number, or_dash};
use crate::warning::Warning;

/// One row of a sensitivity table.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Derivative {
    pub(super) name: String,
    pub(super) value: f64,
    pub(super) of_beta: f64,
    pub(super) of_pf: f64,
    pub(super) elasticity: f64,
    /// That of `of_beta`, if it is sampled.
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Option::is_none"))]
    standard_error: Option<f64>,
}

impl Derivative {
    pub(super) fn new(name: String, value: f64, slope: Slope, beta: f64, is_sampled: bool) -> Self {
        Self {
            name,
            value,
            of_beta: slope.value,
            of_pf: -normal::pdf(beta) * slope.value,
            elasticity: slope.value * value / beta,
            standard_error: is_sampled.then_some(slope.error),
        }
    }

    /// The quantity θ, as a key such as `"R.mean"`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its value.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// dβ/dθ.
    pub fn of_beta(&self) -> f64 {
        self.of_beta
    }

    /// An interval that holds a sampled dβ/dθ with this confidence, such as 0.95. `None` for a method that does not sample.
    pub fn of_beta_interval(&self, level: f64) -> Option<(f64, f64)> {
        self.standard_error.map(|error| batch_interval(self.of_beta, error, level))
    }

    /// dpf/dθ = −φ(β)·dβ/dθ.
    pub fn of_pf(&self) -> f64 {
        self.of_pf
    }

    /// (θ/β)·dβ/dθ: the per cent by which β changes when θ changes by one. `None` at β = 0.
    pub fn elasticity(&self) -> Option<f64> {
        Some(self.elasticity).filter(|value| value.is_finite())
    }
}

/// The result of [`Sensitivity`](crate::Sensitivity). A key gives `None` if it is unknown, or the quantity does not exist, as the sd
/// of a variable with infinite variance does not.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct SensitivityResult {
    pub(super) rows: Vec<Derivative>,
    pub(super) omission: Named,
    pub(super) beta: f64,
    pub(super) method: &'static str,
    /// The limit or the system.
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(super) subject: String,
    #[cfg_attr(feature = "serde", serde(flatten))]
    pub(super) solution: Solution,
    pub(super) evaluations: u64,
}

impl SensitivityResult {
    /// A pair's names may come in either order, with or without the space.
    fn row(&self, key: &str) -> Option<&Derivative> {
        let pair = key
            .strip_suffix(')')
            .and_then(|rest| rest.split_once('('))
            .and_then(|(kind, names)| Some((kind, names.split_once(',')?)));
        let spellings = pair.map(|(kind, (a, b))| {
            [(a, b), (b, a)].map(|(a, b)| format!("{kind}({}, {})", a.trim(), b.trim()))
        });
        self.rows.iter().find(|row| {
            row.name == key || spellings.as_ref().is_some_and(|spellings| spellings.contains(&row.name))
        })
    }

    /// dβ by the quantity with this key.
    pub fn of_beta(&self, key: &str) -> Option<f64> {
        self.row(key).map(Derivative::of_beta)
    }

    /// See [`Derivative::of_beta_interval`].
    pub fn of_beta_interval(&self, key: &str, level: f64) -> Option<(f64, f64)> {
        self.row(key)?.of_beta_interval(level)
    }

    /// dpf by the quantity with this key.
    pub fn of_pf(&self, key: &str) -> Option<f64> {
        self.row(key).map(Derivative::of_pf)
    }

    /// See [`Derivative::elasticity`].
    pub fn elasticity(&self, key: &str) -> Option<f64> {
        self.row(key)?.elasticity()
    }

    /// Every derivative: the variables' moments, the correlations, then the parameters.
    pub fn table(&self) -> &[Derivative] {
        &self.rows
    }

    /// For each variable, the factor by which β changes, to first order, if it is fixed at its median. For
    /// independent variables that is 1/√(1 − α²). It is infinite for the only variable that matters. Only FORM's β at one design point has
    /// them, and for any other there are none.
    pub fn omission_factors(&self) -> &Named {
        &self.omission
    }

    /// The β that was differentiated.
    pub fn beta(&self) -> f64 {
        self.beta
    }

    solution_getters!();

    /// The values of g computed, the method's own included.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// The method's warnings. Where design points tie, FORM's β has a kink, and these are the derivatives of one side.
    pub fn warnings(&self) -> &[Warning] {
        self.solution.warnings()
    }
}

impl_result!(SensitivityResult);

impl SensitivityResult {
    /// The table as CSV. A sampled derivative of β has the ends of its 95 % interval.
    pub fn to_csv(&self) -> String {
        let row = |own: &Derivative| {
            let (low, high) = own.of_beta_interval(0.95).unzip();
            let [value, of_beta, of_pf] = [own.value(), own.of_beta(), own.of_pf()].map(Into::into);
            [own.name().into(), value, of_beta, low.into(), high.into(), of_pf, own.elasticity().into()]
        };
        let headings = ["quantity", "value", "d_beta", "d_beta_low", "d_beta_high", "d_pf", "elasticity"];
        csv::table(headings, self.table().iter().map(row), self.warnings())
    }
}

impl Presentation for SensitivityResult {
    fn sheet(&self) -> Sheet {
        let row = |row: &Derivative| {
            let interval = row.of_beta_interval(0.95);
            let show = |value: f64| if interval.is_some() { digits(value, 3) } else { number(value) };
            [
                row.name().into(),
                number(row.value()),
                show(row.of_beta()),
                interval.map_or(String::new(), |(low, high)| format!("{} to {}", show(low), show(high))),
                show(row.of_pf()),
                or_dash(row.elasticity(), |own| fixed(own, if interval.is_some() { 2 } else { 4 })),
            ]
        };
        let beta = self.beta();
        let omitted = |line: Line| {
            let factor = self.omission[line.variables().start];
            [
                line.label(self.omission.names()),
                fixed(factor, 4),
                or_dash(Some(factor * beta).filter(|b| !b.is_nan()), |b| fixed(b, 4)),
            ]
        };
        let title = match self.method {
            "FORM" => format!("Sensitivity: {}", self.subject),
            method => format!("Sensitivity, by {method}: {}", self.subject),
        };
        let headings = ["<quantity", "value", "d beta", "95 % interval", "d pf", "elasticity"];
        let lines = self.form().lines().filter(|_| !self.omission.is_empty());
        let of = |key: &str| {
            let variable = key.strip_suffix(".mean").or(key.strip_suffix(".sd"));
            self.form().origin.of_input(variable.unwrap_or(key))
        };
        Sheet::new(title, self.warnings())
            .citing(["Sensitivity", self.method])
            .fact("beta", if self.solution.is_sampled() { fixed(beta, 3) } else { index(beta) })
            .table(
                Table::new(headings, self.table().iter().map(row))
                    .without_if_empty("95 % interval")
                    .described(of),
            )
            .table(Table::new(["<variable", "omission factor", "beta if fixed"], lines.map(omitted)))
    }
}

impl Accounted for SensitivityResult {
    fn set_evaluations(&mut self, calls: u64) {
        self.evaluations = calls;
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        self.solution.warnings_mut()
    }

    fn set_origin(&mut self, problem: &Problem) {
        self.solution.form.origin.borrow_from(problem);
    }
}
