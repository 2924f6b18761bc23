//! A contour as a table, and as CSV.

use super::ContourResult;
use crate::output::{Presentation, Sheet, Table, impl_result};
use crate::text::{csv_text, index, list, number, probability, short};
#[cfg(feature = "plot")]
use crate::{output::plot::Plot, problem::Problem};

impl_result!(ContourResult);

impl ContourResult {
    /// The points, with a column for each of the contour's variables. Numbers keep every digit.
    pub fn to_csv(&self) -> String {
        let heading = self.least.names().iter().map(|name| csv_text(name)).collect::<Vec<_>>();
        let rows = self
            .points()
            .iter()
            .map(|point| point.iter().map(|value| format!("{value:?}")).collect::<Vec<_>>());
        [heading].into_iter().chain(rows).map(|cells| cells.join(",") + "\n").collect()
    }

    pub(super) fn title(&self) -> String {
        format!("{} contour: {}", self.method, list(self.least.names()))
    }

    pub(super) fn worst_in_words(&self) -> String {
        self.limit.as_ref().map_or("greatest response".into(), |limit| format!("least {limit}"))
    }
}

impl Presentation for ContourResult {
    fn sheet(&self) -> Sheet {
        let row = |name: &String| {
            let [least, greatest, worst] =
                [&self.least, &self.greatest, &self.worst_point].map(|own| number(own[name.as_str()]));
            [name.clone(), least, greatest, worst]
        };
        let mut sheet = Sheet::new(self.title(), self.warnings()).citing([self.method]);
        if let Some(period) = self.return_period {
            sheet = sheet.fact("return period", short(period));
        }
        sheet
            .fact("exceedance in one state", probability(self.exceedance))
            .fact("radius", index(self.radius()))
            .fact(&self.worst_in_words(), number(self.worst()))
            .table(
                Table::new(
                    ["<variable", "least", "greatest", "at the worst point"],
                    self.least.names().iter().map(row),
                )
                .described(|name| self.origin.of_input(name)),
            )
    }

    #[cfg(feature = "plot")]
    fn plots(&self, _: &Problem) -> Vec<Plot> {
        Plot::contours([self]).into_iter().collect()
    }
}
