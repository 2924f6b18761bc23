//! FORM's result for people.

use super::{DesignPoint, FormResult};
use crate::error::Iteration;
use crate::model::Line;
use crate::output::{Figure, Presentation, Sheet, Table, csv, impl_result};
use crate::problem::Scenario;
use crate::text::{
    fixed, index, list, number, or_dash, percent, probability, rough_probability, short, span,
};
use crate::warning::Warning;
#[cfg(feature = "plot")]
use crate::{
    output::plot::{Plot, SurfacePlot},
    problem::Problem,
};

/// The other design points that are listed. A ring of them would fill pages.
const MAX_OTHER_POINTS: usize = 8;
/// The scenarios that are listed.
const MAX_SCENARIOS: usize = 12;

impl_result!(FormResult);

impl Presentation for FormResult {
    fn sheet(&self) -> Sheet {
        let mut sheet = Sheet::new(format!("FORM: {}", self.limit()), self.warnings())
            .figure(Figure::approximate(self.pf(), self.beta(), &self.origin))
            .citing(["FORM"])
            .fact("beta", index(self.beta()))
            .fact("pf", probability(self.pf()));
        if self.design_points().len() > 1 {
            sheet = sheet.fact("pf, all design points", probability(self.union_pf()));
        }
        let cost = format!(
            "{} of g, {} gradients, {} Hessians",
            self.evaluations(),
            self.gradient_evaluations(),
            self.hessian_evaluations()
        );
        with_design_points(
            with_scenarios(sheet.fact("evaluations", cost), self.scenarios(), self.scenarios()),
            self,
        )
    }

    /// `{:#}` adds the iteration table.
    fn detailed_sheet(&self) -> Sheet {
        self.sheet().table(history(self))
    }

    #[cfg(feature = "plot")]
    fn plots(&self, problem: &Problem) -> Vec<Plot> {
        [SurfacePlot::new().form(self).draw_governing(problem, self.scenarios()), Plot::importance(self).ok()]
            .into_iter()
            .flatten()
            .chain(problem.model().fields().iter().filter_map(|field| Plot::field(self, &field.name).ok()))
            .collect()
    }
}

/// Adds a table of the `scenarios`, if there are any. The sheet's design point is that of the first of those `ranked`.
pub(crate) fn with_scenarios(sheet: Sheet, scenarios: &[Scenario], ranked: &[Scenario]) -> Sheet {
    let Some(governing) = ranked.first() else { return sheet };
    let row = |own: &Scenario| {
        let beta = or_dash(Some(own.beta()).filter(|beta| beta.is_finite()), |beta| fixed(beta, 4));
        [
            own.name().into(),
            rough_probability(own.probability()),
            beta,
            rough_probability(own.pf()),
            percent(own.share()),
        ]
    };
    let (listed, others) = scenarios.split_at(scenarios.len().min(MAX_SCENARIOS));
    let total = |of: fn(&Scenario) -> f64| others.iter().map(of).sum::<f64>();
    let rest = (!others.is_empty()).then(|| {
        let name = format!("{} others", others.len());
        [
            name,
            rough_probability(total(Scenario::probability)),
            "-".into(),
            "-".into(),
            percent(total(Scenario::share)),
        ]
    });
    sheet
        .table(Table::new(
            ["<scenario", "probability", "its beta", "its pf", "share"],
            listed.iter().map(row).chain(rest),
        ))
        .remark(format!(
            "pf is the sum over the scenarios. All that describes a design point is of the one with {}.",
            governing.name()
        ))
}

/// Adds a table of the design point, and one of any others.
pub(crate) fn with_design_points(sheet: Sheet, form: &FormResult) -> Sheet {
    let sheet = if form.is_conditional {
        sheet.remark("All figures are given the evidence. The design point is the likeliest failure that agrees with it.".into())
    } else {
        sheet
    };
    let mut axes = form.alpha().pairs().zip(form.design_point_u()).peekable();
    let row = |line: Line| {
        let label = line.label(form.design_point().names());
        let axis = axes.next_if(|((axis, _), _)| *axis == label);
        let (u, alpha) = (axis.map(|axis| *axis.1), axis.map(|axis| axis.0.1));
        let values = &form.design_point()[..][line.variables()];
        [
            label,
            if let [only] = values { number(*only) } else { span(values.iter().copied()) },
            or_dash(u, |u| fixed(u, 4)),
            or_dash(alpha, |alpha| fixed(alpha, 4)),
            percent(form.importance()[..][line.variables()].iter().sum()),
        ]
    };
    let rows = form.lines().map(row);
    let others = form
        .design_points()
        .iter()
        .skip(1)
        .take(MAX_OTHER_POINTS)
        .map(|point| [index(point.beta()), in_brief(form, point)]);
    sheet
        .table(
            Table::new(["<variable", "design point", "u*", "alpha", "importance"], rows)
                .described(|name| form.origin.of_input(name)),
        )
        .table(Table::new(["<field", "<along its points", "<furthest from its median"], field_rows(form)))
        .table(Table::new(["beta", "<other design point"], others))
}

/// A design point's values. Those of a field are given where it is furthest from its median.
fn in_brief(form: &FormResult, point: &DesignPoint) -> String {
    let Some(model) = &form.with_fields else { return point.x().to_string() };
    let furthest = model.layouts().map(|own| own.field.variables.start + own.furthest_point(point.u()));
    let singles = (0..model.names().len()).filter(|&i| model.field_of(i).is_none());
    list(furthest.chain(singles).map(|i| format!("{} = {}", model.names()[i], number(point.x()[i]))))
}

/// A row for each field, with its design values as a small curve.
fn field_rows(form: &FormResult) -> Vec<[String; 3]> {
    let layouts = form.with_fields.iter().flat_map(|model| model.layouts());
    let rows = layouts.map(|own| {
        let (field, furthest) = (own.field, own.furthest_point(form.design_point_u()));
        let values = &form.design_point()[..][field.variables.clone()];
        let position = list(field.position(furthest).iter().map(|&coordinate| short(coordinate)));
        let curve = if field.position(0).len() == 1 { sparkline(values) } else { "-".into() };
        [
            format!("{}, in {} terms", field.name, own.terms.len()),
            curve,
            format!("{} at {position}", number(values[furthest])),
        ]
    });
    rows.collect()
}

/// The heights of some values as a line of characters, each of which is the mean of a stretch of them.
fn sparkline(values: &[f64]) -> String {
    const BARS: [char; 8] = ['▁', '▂', '▃', '▄', '▅', '▆', '▇', '█'];
    const WIDTH: usize = 40;
    let mean = |own: &[f64]| own.iter().sum::<f64>() / own.len() as f64;
    let means: Vec<f64> = values.chunks(values.len().div_ceil(WIDTH)).map(mean).collect();
    let [low, high] = [f64::min, f64::max].map(|pick| means.iter().copied().fold(f64::NAN, pick));
    let height = |own: f64| ((own - low) / (high - low) * BARS.len() as f64) as usize;
    means.into_iter().map(|own| BARS[height(own).min(BARS.len() - 1)]).collect()
}

/// A row for each limit.
pub(crate) fn components_table(forms: &[FormResult]) -> Table {
    Table::new(
        ["<limit", "beta", "pf"],
        forms.iter().map(|form| [form.limit().into(), index(form.beta()), probability(form.pf())]),
    )
    .described_in_words(|name| forms.first()?.origin.of_limit(name))
}

fn history(form: &FormResult) -> Table {
    let row = |(k, row): (usize, &Iteration)| {
        [k.to_string(), index(row.beta()), number(row.g()), list(row.u().iter().map(|&u| fixed(u, 4)))]
    };
    Table::new(["iteration", "beta", "g", "<u"], form.history().iter().enumerate().map(row))
}

impl FormResult {
    /// The design point as CSV, with a row for each variable.
    pub fn to_csv(&self) -> String {
        self.design_point_csv(self.warnings())
    }

    pub(crate) fn design_point_csv(&self, warnings: &[Warning]) -> String {
        let mut axes = self.alpha().pairs().zip(self.design_point_u()).peekable();
        let rows =
            self.design_point().pairs().zip(self.importance().iter()).map(|((name, x), &importance)| {
                let axis = axes.next_if(|((axis, _), _)| *axis == name);
                let (unit, words) =
                    self.origin.of_input(name).map_or(("", ""), |own| (&own.unit, &own.words));
                let (u, alpha) = (axis.map(|axis| *axis.1), axis.map(|axis| axis.0.1));
                [name.into(), unit.into(), x.into(), u.into(), alpha.into(), importance.into(), words.into()]
            });
        csv::table(
            ["variable", "unit", "design_point", "u", "alpha", "importance", "description"],
            rows,
            warnings,
        )
    }
}
