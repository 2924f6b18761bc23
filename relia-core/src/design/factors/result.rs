//! The table of partial factors.

use crate::form::FormResult;
use crate::model::Line;
use crate::output::{Presentation, Sheet, Table, csv, impl_result};
use crate::problem::{Accounted, Problem};
use crate::text::{fixed, index, number, or_dash};
use crate::warning::Warning;

/// One variable's row in a table of partial factors.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Factor {
    pub(super) name: String,
    pub(super) characteristic: f64,
    pub(super) design: f64,
    pub(super) is_load: bool,
    pub(super) factor: Option<f64>,
    pub(super) difference: f64,
}

impl Factor {
    /// The variable's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its characteristic value.
    pub fn characteristic(&self) -> f64 {
        self.characteristic
    }

    /// Its value at the design point.
    pub fn design(&self) -> f64 {
        self.design
    }

    /// Whether it acts as a load.
    pub fn is_load(&self) -> bool {
        self.is_load
    }

    /// Its partial factor. `None` if either value is zero or they differ in sign.
    ///
    /// It is also `None` for a level near its datum. relia takes a variable for one if it can have both signs, and
    /// one of these holds:
    ///
    /// - Its characteristic value is within half a standard deviation of zero, or nearer to zero than to the median.
    /// - Its design value is that close to zero, and its characteristic value is within 1.65 standard deviations.
    /// - Its median is over half a standard deviation away on the other side of zero.
    pub fn factor(&self) -> Option<f64> {
        self.factor
    }

    /// The design value less the characteristic value: the margin that a code adds to a level.
    pub fn difference(&self) -> f64 {
        self.difference
    }
}

/// The result of [`PartialFactors`](crate::PartialFactors).
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct FactorsResult {
    pub(super) rows: Vec<Factor>,
    pub(super) form: FormResult,
    pub(super) evaluations: u64,
    pub(super) warnings: Vec<Warning>,
}

impl FactorsResult {
    /// A variable's partial factor, if it has one: see [`Factor::factor`].
    pub fn factor(&self, variable: &str) -> Option<f64> {
        self.rows.iter().find(|row| row.name == variable)?.factor
    }

    /// A row for each variable.
    pub fn table(&self) -> &[Factor] {
        &self.rows
    }

    /// The solution that the design values come from.
    pub fn form(&self) -> &FormResult {
        &self.form
    }

    /// The values of g computed.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// Doubts about the result, and routine notes. FORM's are among them.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl_result!(FactorsResult);

impl FactorsResult {
    /// The table as CSV.
    pub fn to_csv(&self) -> String {
        let row = |own: &Factor| {
            let unit = self.form().origin.of_input(own.name()).map_or("", |own| &own.unit);
            let role = if own.is_load() { "load" } else { "resistance" };
            [
                own.name().into(),
                unit.into(),
                role.into(),
                own.characteristic().into(),
                own.design().into(),
                own.factor().into(),
            ]
        };
        let headings = ["variable", "unit", "acts_as", "characteristic", "design", "factor"];
        csv::table(headings, self.table().iter().map(row), self.warnings())
    }
}

impl Presentation for FactorsResult {
    fn sheet(&self) -> Sheet {
        let row = |row: &Factor| {
            let role = if row.is_load() { "load" } else { "resistance" };
            [
                row.name().into(),
                role.into(),
                number(row.characteristic()),
                number(row.design()),
                or_dash(row.factor(), |factor| fixed(factor, 3)),
                number(row.difference()),
            ]
        };
        // A field is shown by the point that is furthest from its median.
        let layouts = self.form().with_fields.iter().flat_map(|model| model.layouts());
        let furthest: Vec<_> = layouts
            .map(|own| own.field.variables.start + own.furthest_point(self.form().design_point_u()))
            .collect();
        let shown =
            |line: Line| line.variables().find(|i| furthest.contains(i)).unwrap_or(line.variables().start);
        let sheet = Sheet::new(format!("Partial factors: {}", self.form().limit()), self.warnings())
            .citing(["FORM", "Partial factors"])
            .fact("beta", index(self.form().beta()))
            .table(
                Table::new(
                    ["<variable", "<acts as", "characteristic", "design", "factor", "difference"],
                    self.form().lines().map(|line| row(&self.table()[shown(line)])),
                )
                .described(|name| self.form().origin.of_input(name)),
            );
        if furthest.is_empty() {
            sheet
        } else {
            sheet.remark("A field is shown by the point that is furthest from its median.".into())
        }
    }
}

impl Accounted for FactorsResult {
    fn set_evaluations(&mut self, calls: u64) {
        self.evaluations = calls;
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }

    fn set_origin(&mut self, problem: &Problem) {
        self.form.origin.borrow_from(problem);
    }
}
