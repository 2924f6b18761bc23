//! A calibration's result for people.

use super::result::{CalibrationResult, Outcome};
use crate::output::{Presentation, Sheet, Table, csv, impl_result};
use crate::text::{fixed, percent};
#[cfg(feature = "plot")]
use crate::{output::plot::Plot, problem::Problem};

/// The most situations that `{}` lists. Of more, it lists the next number, those with the least β.
const MAX_ROWS: usize = 30;
const WORST_ROWS: usize = 10;

impl_result!(CalibrationResult);

impl Presentation for CalibrationResult {
    fn sheet(&self) -> Sheet {
        if self.situations.len() <= MAX_ROWS {
            return self.detailed_sheet();
        }
        let mut places: Vec<usize> = (0..self.situations.len()).collect();
        places.sort_by(|&a, &b| self.betas()[a].total_cmp(&self.betas()[b]));
        self.sheet_of(&format!("<situation, the {WORST_ROWS} least safe"), &places[..WORST_ROWS])
    }

    fn detailed_sheet(&self) -> Sheet {
        self.sheet_of("<situation", &Vec::from_iter(0..self.situations.len()))
    }

    #[cfg(feature = "plot")]
    fn plots(&self, _: &Problem) -> Vec<Plot> {
        Plot::calibration(self).into_iter().collect()
    }
}

impl CalibrationResult {
    /// Every situation as CSV, with its share of the weight, and its β before and after.
    pub fn to_csv(&self) -> String {
        let rows = self.situations.iter().enumerate().map(|(k, name)| {
            [
                name.as_str().into(),
                self.weights[k].into(),
                self.before.betas[k].into(),
                self.after.betas[k].into(),
            ]
        });
        csv::table(["situation", "weight", "beta_before", "beta_after"], rows, self.warnings())
    }

    /// The sheet that lists the situations at these `places`.
    fn sheet_of(&self, heading: &str, places: &[usize]) -> Sheet {
        let is_rounded = self.unrounded != self.after.factors;
        let factor = |(k, name): (usize, &String)| {
            let unrounded = if is_rounded { fixed(self.unrounded[k], 4) } else { String::new() };
            [name.clone(), fixed(self.before.factors[k], 4), unrounded, fixed(self.after.factors[k], 4)]
        };
        let factors = Table::new(
            ["<factor", "before", "unrounded", "after"],
            self.unrounded.names().iter().enumerate().map(factor),
        );
        let spread = |(name, outcome): (&str, &Outcome)| {
            let [least, greatest] =
                [f64::min, f64::max].map(|pick| outcome.betas.iter().copied().fold(f64::NAN, pick));
            [
                name.into(),
                fixed(least, 3),
                fixed(outcome.mean, 3),
                fixed(greatest, 3),
                fixed(outcome.misfit, 3),
            ]
        };
        let spreads = [("before", &self.before), ("after", &self.after)].map(spread);
        let situation = |&k: &usize| {
            [
                self.situations[k].clone(),
                percent(self.weights[k]),
                fixed(self.before.betas[k], 3),
                fixed(self.after.betas[k], 3),
            ]
        };
        Sheet::new(format!("Calibration, by {}", self.method), self.warnings())
            .citing(["Calibration"])
            .citing(self.method.split(" and "))
            .fact("target beta", fixed(self.target, 3))
            .fact("situations", self.situations.len())
            .table(factors.without_if_empty("unrounded"))
            .table(Table::new(
                ["<beta", "least", "weighted mean", "greatest", "rms from the target"],
                spreads,
            ))
            .table(Table::new([heading, "weight", "beta before", "beta after"], places.iter().map(situation)))
    }
}
