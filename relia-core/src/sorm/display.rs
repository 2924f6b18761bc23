//! SORM's result for people.

use super::SormResult;
use crate::form::{with_design_points, with_scenarios};
use crate::output::{Figure, Presentation, Sheet, Table, impl_result};
use crate::text::{fixed, index, list, or_dash, probability};
#[cfg(feature = "plot")]
use crate::{
    output::plot::{Plot, SurfacePlot},
    problem::Problem,
};

impl_result!(SormResult);

impl SormResult {
    /// The design point as CSV, with a row for each variable.
    pub fn to_csv(&self) -> String {
        self.form().design_point_csv(self.warnings())
    }
}

impl Presentation for SormResult {
    fn sheet(&self) -> Sheet {
        let first = self.form();
        let formulas = [
            ("FORM", Some(first.pf())),
            ("Breitung", self.breitung()),
            ("Hohenbichler", self.hohenbichler()),
            ("Tvedt", self.tvedt()),
        ];
        let source = match self.tvedt() {
            Some(_) => "Tvedt",
            None if self.paraboloid().is_some() => "the exact paraboloid",
            None => "FORM: there are no curvatures",
        };
        let mut sheet = Sheet::new(format!("SORM: {}", first.limit()), self.warnings())
            .figure(Figure::approximate(self.pf(), self.beta(), &first.origin))
            .citing(["FORM", "SORM"])
            .fact("pf", format!("{} ({source})", probability(self.pf())))
            .fact("beta", format!("{} (FORM), {} (generalised)", index(first.beta()), index(self.beta())));
        if first.design_points().len() > 1 {
            sheet = sheet.fact("pf, all design points", probability(self.union_pf()));
        }
        if !self.curvatures().is_empty() {
            sheet = sheet.fact("curvatures", list(self.curvatures().iter().map(|&kappa| fixed(kappa, 4))));
        }
        with_design_points(
            with_scenarios(sheet, self.scenarios(), first.scenarios()).table(Table::new(
                ["<formula", "pf"],
                formulas.map(|(name, pf)| [name.into(), or_dash(pf, probability)]),
            )),
            first,
        )
    }

    #[cfg(feature = "plot")]
    fn plots(&self, problem: &Problem) -> Vec<Plot> {
        [
            SurfacePlot::new().sorm(self).draw_governing(problem, self.form().scenarios()),
            Plot::importance(self.form()).ok(),
        ]
        .into_iter()
        .flatten()
        .collect()
    }
}

#[cfg(feature = "plot")]
impl SurfacePlot {
    /// Shows a SORM result: FORM's, and the paraboloid of the Hessian at the design point.
    pub fn sorm(mut self, result: &SormResult) -> Self {
        self.paraboloid = true;
        self.form(result.form())
    }
}
