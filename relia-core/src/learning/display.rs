//! The result of active learning for people.

use super::result::{LearningResult, ModelRuns};
use crate::output::{Presentation, Sheet, Table, impl_result};
use crate::sampling::estimate_sheet;
use crate::text::{list, percent};
#[cfg(feature = "plot")]
use crate::{
    output::plot::{Plot, SurfacePlot},
    problem::Problem,
};

impl_result!(LearningResult);

impl Presentation for LearningResult {
    fn sheet(&self) -> Sheet {
        let row = |model: &ModelRuns| {
            let [stored, exploring, learning, checking, failed] =
                [model.stored, model.exploring, model.learning, model.checking, model.failed]
                    .map(|own| own.to_string());
            [list(&model.outputs), stored, exploring, learning, checking, failed]
        };
        let headings = ["<runs for", "stored", "exploring", "learning", "checking", "failed"];
        estimate_sheet("Active learning", &self.sampling)
            .citing(["Active learning"])
            .fact("evaluations", self.evaluations())
            .fact("seed", self.sampling.seed)
            .table(Table::new(headings, self.models.iter().map(row)))
            .remark(self.basis())
    }

    #[cfg(feature = "plot")]
    fn plots(&self, _: &Problem) -> Vec<Plot> {
        [SurfacePlot::new().learning(self).draw(self.surrogate()), Plot::learning(self)]
            .into_iter()
            .flatten()
            .collect()
    }
}

impl LearningResult {
    /// What the figure rests on, in plain words.
    pub(crate) fn basis(&self) -> String {
        let check = match self.check_shift {
            Some(shift) => format!("A last batch of real runs moved pf by {}.", percent(shift.abs())),
            None => "No batch of real runs has confirmed it.".into(),
        };
        format!(
            "The figure is that of a surrogate, and the interval allows for the surrogate's error. {check} A narrow mode \
             of failure, such as a resonance, can lie between the runs, and would be missing from both."
        )
    }
}
