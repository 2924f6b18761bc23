//! A system's result for people.

use super::{Mode, SystemResult};
use crate::form::{components_table, with_scenarios};
use crate::output::{Figure, Presentation, Sheet, Table, csv, impl_result};
use crate::text::{fixed, index, list, or_dash, percent, probability, range};
#[cfg(feature = "plot")]
use crate::{
    output::plot::{Plot, SurfacePlot},
    problem::Problem,
};

/// The correlations of more limits than this would not fit across a page.
const MAX_CORRELATED: usize = 8;
/// The modes that are listed.
const MAX_MODES: usize = 20;

impl_result!(SystemResult);

impl SystemResult {
    /// The modes as CSV, each with its limits between plus signs.
    pub fn to_csv(&self) -> String {
        let row = |mode: &Mode| {
            [
                mode.limits().join(" + ").as_str().into(),
                mode.joint_beta().into(),
                mode.pf().into(),
                mode.share().into(),
            ]
        };
        csv::table(["mode", "beta", "pf", "share"], self.modes().iter().map(row), self.warnings())
    }

    /// The terms of a field are given together, by their length.
    fn alpha_in_words(&self) -> String {
        let alpha = self.alpha();
        let model = self.components().first().and_then(|own| own.with_fields.as_ref());
        let mut first = alpha.len() - model.map_or(0, |own| own.dimension() - own.own_axes());
        let singles = alpha.pairs().take(first).map(|(name, own)| format!("{name} = {}", fixed(own, 2)));
        let fields = model.into_iter().flat_map(|own| own.fields()).map(|field| {
            let terms = &alpha[..][first..][..field.expansion.terms()];
            first += terms.len();
            format!("|{}| = {}", field.name, fixed(crate::numeric::dense::norm(terms), 2))
        });
        list(singles.chain(fields))
    }
}

impl Presentation for SystemResult {
    fn sheet(&self) -> Sheet {
        let mut limits = components_table(self.components());
        if self.components().len() <= MAX_CORRELATED {
            // They follow the limit, its beta and its pf, and come before any description.
            let headings = self.components().iter().map(|form| (format!("rho, {}", form.limit()), false));
            limits.columns.splice(3..3, headings);
            for (row, rhos) in limits.rows.iter_mut().zip(self.correlation().row_iter()) {
                row.splice(3..3, rhos.iter().map(|&rho| fixed(rho, 4)));
            }
        }
        let mode = |mode: &Mode| {
            let name = |limit: &String| {
                if mode.inactive().contains(limit) { format!("{limit} (inactive)") } else { limit.clone() }
            };
            [
                list(mode.limits().iter().map(name)),
                or_dash(mode.joint_beta(), index),
                probability(mode.pf()),
                percent(mode.share()),
            ]
        };
        let mut modes: Vec<_> = self.modes().iter().collect();
        modes.sort_by(|a, b| b.pf().total_cmp(&a.pf()));
        let heading = if modes.len() > MAX_MODES {
            format!("<mode, the likeliest {MAX_MODES}")
        } else {
            "<mode".into()
        };
        let sheet = Sheet::new(format!("System FORM: {}", self.system), self.warnings())
            .figure(Figure::approximate(self.pf(), self.beta(), &self.origin))
            .citing(["FORM", "SystemForm"]);
        with_scenarios(sheet, self.scenarios(), self.scenarios())
            .fact("pf", probability(self.pf()))
            .fact("beta", index(self.beta()))
            .fact("simple bounds", range(self.simple_bounds()))
            .fact("Ditlevsen bounds", range(self.ditlevsen_bounds()))
            .fact("equivalent alpha", self.alpha_in_words())
            .table(limits)
            .table(Table::new(
                [&heading, "design point at", "pf", "share"],
                modes.into_iter().take(MAX_MODES).map(mode),
            ))
    }

    #[cfg(feature = "plot")]
    fn plots(&self, problem: &Problem) -> Vec<Plot> {
        [SurfacePlot::new().system(self).draw_governing(problem, self.scenarios())]
            .into_iter()
            .flatten()
            .collect()
    }
}

#[cfg(feature = "plot")]
impl SurfacePlot {
    /// Shows every component's design points, and the joint ones.
    pub fn system(mut self, result: &SystemResult) -> Self {
        let mut modes: Vec<_> = result.modes().iter().collect();
        modes.sort_by(|a, b| b.pf().total_cmp(&a.pf()));
        self.joint_points = modes.iter().filter_map(|mode| mode.design_point_u().map(Vec::from)).collect();
        self.linearisations = result.components().iter().map(|form| form.linearisation()).collect();
        self
    }
}
