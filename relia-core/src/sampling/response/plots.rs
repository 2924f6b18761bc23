//! Plots of the distribution of g.

use super::ResponseResult;
use crate::error::Error;
use crate::numeric::quadrature::even_knots;
use crate::output::plot::{Axis, Canvas, Mark, PALETTE, Plot, bar};

impl Plot {
    /// The density of g, with the bars that fail set apart.
    ///
    /// # Errors
    ///
    /// [`Error::Plot`] if the plotting library refuses the drawing.
    pub fn histogram(result: &ResponseResult) -> Result<Self, Error> {
        let bins = result.histogram(60)?;
        let height = |bin: &(f64, f64, f64)| bin.2 / (bin.1 - bin.0);
        let bars = |from: f64, to: f64| {
            Mark::Areas(
                bins.iter()
                    .filter(|bin| bin.1 > from && bin.0 < to)
                    .map(|bin| bar(bin.0.max(from), bin.1.min(to), 0.0, height(bin)))
                    .collect(),
            )
        };
        let y = Axis::exact("density", (0.0, 1.05 * bins.iter().map(height).fold(0.0, f64::max)));
        Canvas::new(
            "Histogram of g",
            Axis::over(&result.sampling().origin.label_of_g(), bins.iter().flat_map(|bin| [bin.0, bin.1])),
            y,
        )
        .add(bars(0.0, f64::INFINITY), PALETTE[0], "safe")
        .add(bars(f64::NEG_INFINITY, 0.0), PALETTE[1], "failure")
        .draw()
    }

    /// The distribution function of g.
    ///
    /// # Errors
    ///
    /// [`Error::Plot`] if the plotting library refuses the drawing.
    pub fn cdf(result: &ResponseResult) -> Result<Self, Error> {
        let (low, high) = result.shown_range();
        let x = Axis::over(&result.sampling().origin.label_of_g(), [low, high]);
        let curve = even_knots(x.range.0, x.range.1, 280).into_iter().map(|g| (g, result.cdf(g))).collect();
        Canvas::new("Distribution function of g", x, Axis::over("probability", [0.0, 1.0]))
            .add(Mark::Lines(vec![curve], 2), PALETTE[0], "")
            .add(Mark::Dots(vec![(0.0, result.cdf(0.0))], 4), PALETTE[1], "pf, at g = 0")
            .draw()
    }
}
