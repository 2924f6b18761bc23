//! FORM's plots.

use super::FormResult;
use crate::error::{About, Error};
use crate::model::Line;
use crate::output::plot::{
    Axis, Canvas, Linearisation, Mark, PALETTE, Plot, SurfacePlot, bar, field_curve, field_map,
};
use relia_rules::Fault;

impl Plot {
    /// The importance factors, the largest 20 of them, as bars. A field has one bar.
    ///
    /// # Errors
    ///
    /// [`Error::Plot`] if the plotting library refuses the drawing.
    pub fn importance(result: &FormResult) -> Result<Self, Error> {
        let all = result.importance();
        let share = |line: Line| (line.label(all.names()), all[..][line.variables()].iter().sum::<f64>());
        let mut shares: Vec<_> = result.lines().map(share).collect();
        shares.sort_by(|a, b| b.1.total_cmp(&a.1));
        shares.truncate(20);
        let rows = || (0..).map(|row: i32| -f64::from(row)).zip(&shares);
        let names = Axis {
            name: String::new(),
            range: (0.4 - shares.len() as f64, 0.6),
            ticks: rows().map(|(y, share)| (y, share.0.clone())).collect(),
        };
        let bars = rows().map(|(y, share)| bar(0.0, 100.0 * share.1, y - 0.35, y + 0.35)).collect();
        let canvas = Canvas::new(
            format!("Importance factors: {}", result.limit()),
            Axis::exact("share, %", (0.0, 105.0 * shares[0].1)),
            names,
        );
        Canvas { size: (520, 20 + 28 * shares.len() as u32), ..canvas }
            .add(Mark::Areas(bars), PALETTE[0], "")
            .draw()
    }

    /// A field at the design point: a curve beside its median, or a map in two dimensions. In three, the map is of the
    /// layer in which the field is furthest from its median.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if no field has this name, and [`Error::Plot`] if the plotting library refuses the drawing.
    pub fn field(result: &FormResult, name: &str) -> Result<Self, Error> {
        let layouts =
            || result.with_fields.iter().flat_map(|model| model.layouts().map(move |own| (model, own)));
        let unknown = || Fault::unknown("field", name, layouts().map(|own| &own.1.field.name));
        let (model, layout) =
            layouts().find(|own| own.1.field.name == name).ok_or_else(unknown).about("Plot::field")?;
        let (field, title) = (layout.field, format!("Design point: {}", model.label(name)));
        let values = &result.design_point()[..][field.variables.clone()];
        if field.position(0).len() > 1 {
            return field_map(title, field, values, layout.furthest_point(result.design_point_u()));
        }
        let median = model.physical(&vec![0.0; model.dimension()]);
        let (design, median) =
            (field_curve(field, values), field_curve(field, &median[..][field.variables.clone()]));
        let y = Axis::over(&model.label(name), design.iter().chain(&median).map(|point| point.1));
        Canvas::new(title, Axis::over("position", design.iter().map(|point| point.0)), y)
            .add(Mark::Lines(vec![median], 1), PALETTE[1], "median")
            .add(Mark::Lines(vec![design], 2), PALETTE[0], "design point")
            .draw()
    }
}

impl SurfacePlot {
    /// Shows a FORM result.
    pub fn form(mut self, result: &FormResult) -> Self {
        self.linearisations = vec![result.linearisation()];
        self
    }
}

impl FormResult {
    pub(crate) fn linearisation(&self) -> Linearisation {
        Linearisation {
            limit: self.limit.clone(),
            beta: self.beta,
            alpha: self.alpha().clone(),
            is_corner: self.nearest().is_corner(),
            design_points: self.design_points.iter().map(|point| point.u.to_vec()).collect(),
            iterates: self.history.iter().map(|row| row.u().to_vec()).collect(),
        }
    }
}
