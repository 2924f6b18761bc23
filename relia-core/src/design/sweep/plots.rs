//! Plots of a sweep.

use super::{SweepPoint, SweepResult};
use crate::error::Error;
use crate::output::plot::{Axis, Canvas, Mark, PALETTE, Plot, Point};

impl Plot {
    /// β over a sweep. The curve has a gap where a point failed.
    ///
    /// # Errors
    ///
    /// [`Error::Plot`] if the plotting library refuses the drawing.
    pub fn sweep(result: &SweepResult) -> Result<Self, Error> {
        Self::curve(result, "Reliability index", SweepPoint::beta, |values| Axis::over("beta", values))
    }

    /// pf over a sweep; on a logarithmic axis if it stays below 0.1.
    ///
    /// # Errors
    ///
    /// [`Error::Plot`] if the plotting library refuses the drawing.
    pub fn fragility(result: &SweepResult) -> Result<Self, Error> {
        if result.points().iter().filter_map(SweepPoint::pf).all(|pf| pf < 0.1) {
            return Self::curve(
                result,
                "Probability of failure",
                |point| point.pf().map(f64::log10),
                |values| Axis::logarithmic("pf", values),
            );
        }
        Self::curve(result, "Probability of failure", SweepPoint::pf, |values| Axis::over("pf", values))
    }

    fn curve(
        result: &SweepResult,
        title: &str,
        value: fn(&SweepPoint) -> Option<f64>,
        axis: fn(Vec<f64>) -> Axis,
    ) -> Result<Self, Error> {
        let mut points: Vec<Point> =
            result.points().iter().map(|point| (point.value(), value(point).unwrap_or(f64::NAN))).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (xs, ys): (Vec<_>, Vec<_>) = points.iter().copied().unzip();
        let paths = points.split(|point| !point.1.is_finite()).map(Vec::from).collect();
        points.truncate(if points.len() > 100 { 0 } else { 100 });
        Canvas::new(title, Axis::over(&result.origin.label(&result.param), xs), axis(ys))
            .add(Mark::Lines(paths, 2), PALETTE[0], "")
            .add(Mark::Dots(points, 3), PALETTE[0], "")
            .draw()
    }
}
