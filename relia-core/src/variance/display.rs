//! Sobol's indices for people.

use super::GlobalSensitivityResult;
use super::estimator::{Index, Row};
use crate::output::{Presentation, Sheet, Table, impl_result};
use crate::text::{digits, fixed};
#[cfg(feature = "plot")]
use crate::{output::plot::Plot, problem::Problem};

impl_result!(GlobalSensitivityResult);

impl GlobalSensitivityResult {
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
            .fact("variance", digits(self.variance(), 3))
            .fact("evaluations", self.evaluations())
            .fact("seed", self.seed)
            .table(Table::new(
                ["<input", "first order", "95 % interval", "total", "95 % interval"],
                self.rows.iter().map(row),
            ))
    }

    #[cfg(feature = "plot")]
    fn plots(&self, _: &Problem) -> Vec<Plot> {
        Plot::sobol_indices(self).into_iter().collect()
    }
}
