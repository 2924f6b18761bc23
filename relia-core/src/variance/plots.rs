//! The plot of Sobol's indices.

use super::GlobalSensitivityResult;
use super::estimator::{Index, Row};
use crate::error::Error;
use crate::output::plot::{Axis, Canvas, INK, Mark, PALETTE, Plot, bar};

/// The most inputs that are drawn, and the thickness of a bar as a share of a row.
const MAX_ROWS: usize = 20;
const THICKNESS: f64 = 0.36;

impl Plot {
    /// The first-order and total indices as bars, with their 95 % intervals, for the 20 inputs with the largest total.
    ///
    /// # Errors
    ///
    /// [`Error::Plot`] if the plotting library refuses the drawing.
    pub fn sobol_indices(result: &GlobalSensitivityResult) -> Result<Self, Error> {
        let mut sorted: Vec<&Row> = result.rows.iter().collect();
        sorted.sort_by(|a, b| b.total.value.total_cmp(&a.total.value));
        sorted.truncate(MAX_ROWS);
        let rows = || (0..).map(|row: i32| -f64::from(row)).zip(&sorted);
        // Each index with the height of its bar's middle.
        let first_order: Vec<(f64, Index)> =
            rows().map(|(y, row)| (y + 0.5 * THICKNESS, row.first_order)).collect();
        let total: Vec<(f64, Index)> = rows().map(|(y, row)| (y - 0.5 * THICKNESS, row.total)).collect();
        let bars = |all: &[(f64, Index)]| {
            Mark::Areas(
                all.iter()
                    .map(|(y, own)| bar(0.0, own.value, y - 0.5 * THICKNESS, y + 0.5 * THICKNESS))
                    .collect(),
            )
        };
        let interval =
            |(y, own): &(f64, Index)| <[f64; 2]>::from(own.interval(0.95)).map(|end| (end, *y)).to_vec();
        let names = Axis {
            name: String::new(),
            range: (0.4 - sorted.len() as f64, 0.6),
            ticks: rows().map(|(y, row)| (y, row.name.clone())).collect(),
        };
        let mut title = result.title();
        if sorted.len() < result.rows.len() {
            title += &format!(", the largest {} of {}", sorted.len(), result.rows.len());
        }
        let canvas = Canvas::new(title, Axis::exact("share of the variance", (0.0, 1.0)), names);
        Canvas { size: (520, 40 + 36 * sorted.len() as u32), ..canvas }
            .add(bars(&first_order), PALETTE[0], "first order")
            .add(bars(&total), PALETTE[4], "total")
            .add(
                Mark::Lines(first_order.iter().chain(&total).map(interval).collect(), 1),
                INK,
                "95 % interval",
            )
            .draw()
    }
}
