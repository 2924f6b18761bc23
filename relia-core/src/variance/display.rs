//! Sobol's indices for people.

use super::GlobalSensitivityResult;
use super::estimator::{Index, Row};
use crate::output::{Presentation, Sheet, Table, csv, impl_result};
use crate::text::{digits, fixed};
#[cfg(feature = "plot")]
use crate::{output::plot::Plot, problem::Problem};

impl_result!(GlobalSensitivityResult);

impl GlobalSensitivityResult {
    /// The indices as CSV, each with the ends of its 95 % interval.
    pub fn to_csv(&self) -> String {
        let row = |Row { name, first_order, total, .. }: &Row| {
            let [first, all] = [first_order, total].map(|own| own.interval(0.95));
            let [value, total] = [first_order.value, total.value].map(Into::into);
            [name.as_str().into(), value, first.0.into(), first.1.into(), total, all.0.into(), all.1.into()]
        };
        let headings = [
            "input",
            "first_order",
            "first_order_low",
            "first_order_high",
            "total",
            "total_low",
            "total_high",
        ];
        csv::table(headings, self.rows.iter().map(row), self.warnings())
    }

    pub(super) fn title(&self) -> String {
        format!("Sobol indices of {}: {}", if self.is_of_failure { "failure" } else { "g" }, self.subject)
    }
}

impl Presentation for GlobalSensitivityResult {
    fn sheet(&self) -> Sheet {
        let interval = |index: Index| {
            let (low, high) = index.interval(0.95);
            format!("{} to {}", fixed(low, 4), fixed(high, 4))
        };
        let row = |row: &Row| {
            [
                row.name.clone(),
                fixed(row.first_order.value, 4),
                interval(row.first_order),
                fixed(row.total.value, 4),
                interval(row.total),
            ]
        };
        Sheet::new(self.title(), self.warnings())
            .citing(["Sobol indices"])
            .fact("variance", digits(self.variance(), 3))
            .fact("evaluations", self.evaluations())
            .fact("seed", self.seed)
            .table(
                Table::new(
                    ["<input", "first order", "95 % interval", "total", "95 % interval"],
                    self.rows.iter().map(row),
                )
                .described_in_words(|name| self.origin.of_input(name)),
            )
    }

    #[cfg(feature = "plot")]
    fn plots(&self, _: &Problem) -> Vec<Plot> {
        Plot::sobol_indices(self).into_iter().collect()
    }
}
