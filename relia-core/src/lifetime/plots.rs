//! The plots of a lifetime.

use super::LifetimeResult;
use crate::error::Error;
use crate::numeric::normal;
use crate::output::plot::{Axis, Canvas, MIST, Mark, PALETTE, Plot, Point, bar};

/// The steps of the curve of β.
const STEPS: usize = 200;
/// The hazard is drawn for each unit of time if the period has from so many to so many, and otherwise in the last number of steps.
const UNITS: std::ops::RangeInclusive<f64> = 10.0..=120.0;
const HAZARD_STEPS: usize = 25;

impl LifetimeResult {
    fn time_axis(&self) -> Axis {
        let name = self.problem.model().time().map_or("", |own| &own.name);
        Axis::exact(&self.problem.model().label(name), (self.first_time(), self.period.1))
    }
}

impl Plot {
    /// β of failure at any time so far, against the time, with its 95 % interval.
    ///
    /// # Errors
    ///
    /// [`Error::Plot`] if the plotting library refuses the drawing.
    pub fn lifetime(result: &LifetimeResult) -> Result<Self, Error> {
        let times = [result.first_time()].into_iter().chain(result.steps(STEPS).map(|own| own.1));
        let estimates =
            times.map(|t| (t, result.estimate(result.period.0, t))).filter(|own| own.1.beta().is_finite());
        let (mut line, mut low, mut high): (Vec<Point>, Vec<Point>, Vec<Point>) = Default::default();
        for (t, estimate) in estimates {
            let (least, most) = estimate.interval(0.95);
            line.push((t, estimate.beta()));
            low.push((t, normal::index(most)));
            high.push((t, normal::index(least)));
        }
        let y = Axis::over("beta", line.iter().map(|point| point.1));
        Canvas::new("Reliability over time", result.time_axis(), y)
            .add(
                Mark::Areas(vec![low.into_iter().chain(high.into_iter().rev()).collect()]),
                MIST,
                "95 % interval",
            )
            .add(Mark::Lines(vec![line], 2), PALETTE[0], "up to that time")
            .draw()
    }

    /// The hazard, which is the rate of failure given survival, as its average over steps of time. Each has its 95 % interval.
    ///
    /// # Errors
    ///
    /// [`Error::Plot`] if the plotting library refuses the drawing.
    pub fn hazard(result: &LifetimeResult) -> Result<Self, Error> {
        let length = result.period.1 - result.first_time();
        let count =
            if length.fract() == 0.0 && UNITS.contains(&length) { length as usize } else { HAZARD_STEPS };
        let (mut steps, mut bars) = (Vec::new(), Vec::new());
        for (from, to) in result.steps(count) {
            let estimate = result.estimate(from, to);
            let (low, high) = estimate.interval(0.95);
            let [own, low, high] = [estimate.pf, low, high].map(|pf| (-(-pf).ln_1p() / (to - from)).log10());
            if own.is_finite() {
                steps.push(vec![(from, own), (to, own)]);
                bars.push(bar(from, to, low, high));
            }
        }
        let y = Axis::logarithmic(
            "failures in a unit of time",
            steps.iter().flatten().flat_map(|own| [own.1 - 0.1, own.1 + 0.1]),
        );
        Canvas::new("Hazard", result.time_axis(), y)
            .add(Mark::Areas(bars), MIST, "95 % interval")
            .add(Mark::Lines(steps, 2), PALETTE[0], "given survival")
            .draw()
    }
}
