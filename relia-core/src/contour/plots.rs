//! The plot of environmental contours.

use super::ContourResult;
use crate::error::{About, Error};
use crate::named::{Named, position};
use crate::output::plot::{Axis, Canvas, INK, Mark, PALETTE, Plot, Point};
use crate::text::{digits, short};
use relia_rules::{Fault, Range};

/// The most points of one contour that are drawn.
const MAX_DRAWN: usize = 2000;

impl Plot {
    /// One to six contours, each with its worst point. The axes are the first two variables of the first contour. One in more
    /// variables is drawn as the dots of its shadow on those.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if there are none or too many, or one lacks those variables. [`Error::Plot`] if the plotting library refuses
    /// the drawing.
    pub fn contours<'a>(results: impl IntoIterator<Item = &'a ContourResult>) -> Result<Self, Error> {
        let results: Vec<&ContourResult> = results.into_iter().take(PALETTE.len() + 1).collect();
        Range::Between(1.0, PALETTE.len() as f64)
            .check("the number of contours", results.len() as f64)
            .about("Plot::contours")?;
        let names = &results[0].least.names()[..2];
        let place = |point: &Named| {
            let [x, y] = [0, 1].map(|k| position("variable", &names[k], point.names()).map(|i| point[i]));
            Ok::<Point, Fault>((x?, y?))
        };
        let path = |result: &&ContourResult| {
            result.points().iter().step_by(result.points().len().div_ceil(MAX_DRAWN)).map(place).collect()
        };
        let paths: Vec<Vec<Point>> =
            results.iter().map(path).collect::<Result<_, _>>().about("Plot::contours")?;
        let worst: Vec<Point> = results
            .iter()
            .map(|own| place(own.worst_point()))
            .collect::<Result<_, _>>()
            .about("Plot::contours")?;

        let (xs, ys): (Vec<f64>, Vec<f64>) = paths.iter().flatten().chain(&worst).copied().unzip();
        let title = if let [only] = results[..] { only.title() } else { "Environmental contours".into() };
        let [across, up] = [0, 1].map(|k| results[0].origin.label(&names[k]));
        let mut canvas = Canvas::new(title, Axis::over(&across, xs), Axis::over(&up, ys));
        for ((result, mut path), colour) in results.iter().zip(paths).zip(PALETTE) {
            path.push(path[0]);
            let mark = if result.least.len() == 2 { Mark::Lines(vec![path], 2) } else { Mark::Dots(path, 1) };
            let rarity = match result.return_period {
                Some(period) => format!("return period {}", short(period)),
                None => format!("p = {}", digits(result.exceedance, 3)),
            };
            canvas = canvas.add(mark, colour, &format!("{}, {rarity}", result.method));
        }
        canvas.add(Mark::Dots(worst, 4), INK, &results[0].worst_in_words()).draw()
    }
}
