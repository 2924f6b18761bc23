//! A sweep as a table, and as CSV.

use super::{SweepPoint, SweepResult};
use crate::output::{Presentation, Sheet, Table, csv, impl_result};
use crate::text::csv_text;
use crate::text::{digits, fixed, index, number, or_dash, probability, range, rough_probability};
#[cfg(feature = "plot")]
use crate::{output::plot::Plot, problem::Problem};

impl_result!(SweepResult);

impl Presentation for SweepResult {
    fn sheet(&self) -> Sheet {
        let row = |point: &SweepPoint| {
            let note = match point.error() {
                Some(error) => format!("{error:#}"),
                None if point.has_doubts() => "in doubt: see the warnings".into(),
                None => String::new(),
            };
            let value = number(point.value());
            match point.confidence_interval(0.95) {
                Some(interval) => [
                    value,
                    or_dash(point.beta(), |beta| fixed(beta, 3)),
                    or_dash(point.pf(), rough_probability),
                    range(interval),
                    or_dash(point.pf_slope(), |slope| digits(slope, 2)),
                    note,
                ],
                None => [
                    value,
                    or_dash(point.beta(), index),
                    or_dash(point.pf(), probability),
                    String::new(),
                    or_dash(point.pf_slope(), number),
                    note,
                ],
            }
        };
        let mut table = Table::new(
            ["", "beta", "pf", "95 % interval", "slope of pf", "<"],
            self.points().iter().map(row),
        );
        let unit = self.origin.of_input(&self.param).filter(|own| !own.unit.is_empty());
        table.columns[0].0 = unit.map_or(self.param.clone(), |own| format!("{} [{}]", self.param, own.unit));
        let table = table.without_if_empty("95 % interval");
        let by = if matches!(self.method, "FORM" | "SORM") {
            String::new()
        } else {
            format!(", by {}", self.method)
        };
        Sheet::new(format!("Sweep of {}{by}", self.param), self.warnings()).citing([self.method]).table(table)
    }

    #[cfg(feature = "plot")]
    fn plots(&self, _: &Problem) -> Vec<Plot> {
        [Plot::sweep(self), Plot::fragility(self)].into_iter().flatten().collect()
    }
}

impl SweepResult {
    /// The columns: the parameter, `beta`, `pf`, `pf_slope`, and `note`, which holds a point's error or warnings,
    /// doubts first. Each doubt starts with `!!`, as it does in print. A sampled sweep has `pf_low` and `pf_high` after those,
    /// which are the ends of its 95 % interval.
    ///
    /// Numbers keep every digit, and a missing one is an empty cell. Text that starts like a spreadsheet
    /// formula gets an apostrophe before it.
    pub fn to_csv(&self) -> String {
        let is_sampled = self.points().iter().any(|point| point.confidence_interval(0.95).is_some());
        let more = if is_sampled { ",pf_low,pf_high" } else { "" };
        let mut csv = format!("{},beta,pf,pf_slope,note{more}\n", csv_text(&self.param));
        for point in self.points() {
            let numbers = [Some(point.value()), point.beta(), point.pf(), point.pf_slope()]
                .map(|value| value.map_or(String::new(), |v| format!("{v:?}")));
            let error = point.error().map(|error| format!("{error:#}"));
            let notes: Vec<_> = error
                .into_iter()
                .chain([csv::note(point.warnings())])
                .filter(|own| !own.is_empty())
                .collect();
            let ends = match point.confidence_interval(0.95) {
                Some((low, high)) => format!(",{low:?},{high:?}"),
                None if is_sampled => ",,".into(),
                None => String::new(),
            };
            csv += &format!("{},{}{ends}\n", numbers.join(","), csv_text(&notes.join(" ")));
        }
        csv
    }
}
