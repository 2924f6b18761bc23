//! The plot of a calibration.

use super::CalibrationResult;
use crate::error::Error;
use crate::output::plot::{Axis, Canvas, Mark, PALETTE, Plot, Point};

/// With more situations than this, the dots are small.
const FEW: usize = 100;
/// The most that are drawn. Of more, evenly spaced ones are, with the least and the greatest β.
const MAX_DOTS: usize = 2000;

impl Plot {
    /// β in each situation, in the order given, before and after the calibration.
    ///
    /// # Errors
    ///
    /// [`Error::Plot`] if the plotting library refuses the drawing.
    pub fn calibration(result: &CalibrationResult) -> Result<Self, Error> {
        let count = result.betas().len();
        let dots = |betas: &[f64]| {
            let ends = [f64::min, f64::max].map(|pick| betas.iter().copied().fold(f64::NAN, pick));
            let is_drawn =
                |&(k, beta): &(usize, &f64)| k % count.div_ceil(MAX_DOTS) == 0 || ends.contains(beta);
            let points: Vec<Point> =
                betas.iter().enumerate().filter(is_drawn).map(|(k, &beta)| (k as f64, beta)).collect();
            Mark::Dots(points, if count > FEW { 1 } else { 3 })
        };
        let mut across = Axis::over("situation", [-0.5, count as f64 - 0.5]);
        across.ticks.retain(|tick| tick.0.fract() == 0.0 && tick.0 < count as f64);
        let line = vec![(across.range.0, result.target), (across.range.1, result.target)];
        let up = Axis::over("beta", [result.betas(), result.betas_before(), &[result.target]].concat());
        Canvas::new("Reliability across the situations", across, up)
            .add(Mark::Lines(vec![line], 1), PALETTE[2], "target")
            .add(dots(result.betas_before()), PALETTE[1], "before")
            .add(dots(result.betas()), PALETTE[0], "after")
            .draw()
    }
}
