//! An assessment's result for people.

use super::{AssessmentResult, Step};
use crate::learning::LearningResult;
use crate::output::{Presentation, Sheet, Table, csv, impl_result};
use crate::sampling::estimate_sheet;
use crate::text::{digits, or_dash, rough_probability};
#[cfg(feature = "plot")]
use crate::{output::plot::Plot, problem::Problem};

impl_result!(AssessmentResult);

impl Presentation for AssessmentResult {
    fn sheet(&self) -> Sheet {
        let step = |step: &Step| {
            let cov = or_dash(step.cov().filter(|cov| cov.is_finite()), |cov| digits(cov, 2));
            let pf = or_dash(step.pf(), rough_probability);
            [step.method().into(), pf, cov, step.evaluations().to_string(), step.note().into()]
        };
        let mut sheet = estimate_sheet("Assessment", self.sampling());
        if let Some(prior) = self.prior() {
            sheet = sheet.fact("pf without the evidence", rough_probability(prior.pf()));
        }
        let sheet = sheet
            .fact("seed", self.sampling().seed)
            .citing(["Assessment"])
            .citing(self.steps().iter().map(Step::method));
        let steps =
            Table::new(["<method", "pf", "cov", "evaluations", "<note"], self.steps().iter().map(step));
        let basis = self.learnt_figure().map(LearningResult::basis);
        basis.into_iter().chain([self.verdict()]).fold(sheet.table(steps), Sheet::remark)
    }

    #[cfg(feature = "plot")]
    fn plots(&self, problem: &Problem) -> Vec<Plot> {
        match self.learnt_figure() {
            Some(learnt) => learnt.plots(problem),
            None => Plot::convergence(self.sampling()).into_iter().collect(),
        }
    }
}

impl AssessmentResult {
    /// The steps as CSV.
    pub fn to_csv(&self) -> String {
        let row = |step: &Step| {
            let evaluations = csv::Cell::Text(step.evaluations().to_string());
            [step.method().into(), step.pf().into(), step.cov().into(), evaluations, step.note().into()]
        };
        csv::table(
            ["method", "pf", "cov", "evaluations", "remark"],
            self.steps().iter().map(row),
            self.warnings(),
        )
    }
}
