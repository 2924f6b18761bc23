//! Plots of a fit beside its sample.

use super::FitResult;
use super::display::CONFIDENCE;
use super::points::Points;
use crate::distribution::Distribution;
use crate::error::Error;
use crate::numeric::normal;
use crate::numeric::quadrature::even_knots;
use crate::output::plot::{Axis, Canvas, MIST, Mark, PALETTE, Plot, Point};
use crate::text::short;

/// Values are drawn at least this far apart in score, which is under a pixel.
const LEAST_GAP: f64 = 0.005;
/// The points of a curve, and of a band, each of which takes two searches.
const CURVE_POINTS: usize = 120;
const BAND_POINTS: usize = 12;
/// A probability plot reaches at least this score, where design values lie.
const LEAST_REACH: f64 = 3.2;
/// The return periods reach this many times the length of the record.
const BEYOND_RECORD: f64 = 30.0;
/// The passes that share out the censored readings, and the change of a probability at which they end.
const MAX_PASSES: usize = 200;
const SETTLED: f64 = 1e-6;

/// Each exact value with the score of its plotting position, which is i/(n + 1) if nothing is censored.
///
/// A censored reading is shared among the values on its side of the limit, by their probabilities, until those settle.
/// That is Turnbull's estimate, and with run-outs alone Kaplan and Meier's.
fn positions(points: &Points) -> Vec<(f64, f64)> {
    let (exact, n) = (&points.exact, points.count());
    // The places beyond the least and the greatest value take the limits that lie further out.
    let own: Vec<f64> = [0.0].into_iter().chain(exact.iter().map(|point| point.1)).chain([0.0]).collect();
    let mut counts: Vec<f64> = own.iter().map(|count| count.max(1.0)).collect();
    for _ in 0..MAX_PASSES {
        let mut next = own.clone();
        let sides = [(&points.below, false), (&points.above, true)];
        for (limits, is_above) in sides {
            let place = |k: usize| if is_above { counts.len() - 1 - k } else { k };
            let reaches: Vec<f64> = (0..counts.len())
                .scan(0.0, |sum, k| Some(*sum + counts[place(k)]).inspect(|own| *sum = *own))
                .collect();
            let mut factors = vec![0.0; counts.len()];
            for &(limit, count) in limits {
                let within = if is_above {
                    exact.len() - exact.partition_point(|own| own.0 <= limit)
                } else {
                    exact.partition_point(|own| own.0 < limit)
                };
                factors[within] += count / reaches[within];
            }
            let mut factor = 0.0;
            for k in (0..counts.len()).rev() {
                factor += factors[k];
                next[place(k)] += factor * counts[place(k)];
            }
        }
        let change = next.iter().zip(&counts).map(|(new, old)| (new - old).abs()).fold(0.0, f64::max);
        counts = next;
        if change < SETTLED * n {
            break;
        }
    }
    let (mut before, mut all) = (counts[0], Vec::<(f64, f64)>::new());
    for (&(x, readings), count) in exact.iter().zip(&counts[1..]) {
        for k in 0..readings as usize {
            let score = normal::quantile((before + count * (k + 1) as f64 / readings) / (n + 1.0));
            if all.last().is_none_or(|last| score - last.1 >= LEAST_GAP) {
                all.push((x, score));
            }
        }
        before += count;
    }
    all
}

impl Plot {
    /// The sample on normal probability paper, with the best fit and the predictive distribution.
    ///
    /// # Errors
    ///
    /// [`Error::Plot`] if the plotting library refuses the drawing.
    pub fn probability(fit: &FitResult) -> Result<Self, Error> {
        let dots = positions(&fit.0.points);
        let reach = dots.iter().map(|dot| dot.1.abs()).fold(LEAST_REACH, f64::max);
        let curve = |own: Distribution| -> Vec<Point> {
            even_knots(-reach, reach, CURVE_POINTS).into_iter().map(|u| (own.from_standard(u), u)).collect()
        };
        let (best, mut predictive) = (curve(fit.distribution()), curve(fit.predictive()));
        let x = Axis::over(&fit.0.title, best.iter().chain(&dots).map(|point| point.0));
        predictive.retain(|point| (x.range.0..=x.range.1).contains(&point.0));
        let lower = [1e-6, 1e-5, 1e-4, 1e-3, 0.01, 0.1, 0.5];
        let ticks = lower
            .into_iter()
            .chain(lower[..6].iter().map(|p| 1.0 - p))
            .map(|p| (normal::quantile(p), short(p)));
        let y = Axis {
            name: "probability below".into(),
            range: (-reach, reach),
            ticks: ticks.filter(|tick| tick.0.abs() <= reach).collect(),
        };
        Canvas::new(format!("Probability plot: {}", fit.family()), x, y)
            .add(Mark::Lines(vec![best], 2), PALETTE[0], "best fit")
            .add(Mark::Lines(vec![predictive], 2), PALETTE[2], "predictive")
            .add(Mark::Dots(dots, 3), PALETTE[1], "values")
            .draw()
    }

    /// The QQ plot: each value against the best fit's fractile at its plotting position.
    ///
    /// # Errors
    ///
    /// [`Error::Plot`] if the plotting library refuses the drawing.
    pub fn quantiles(fit: &FitResult) -> Result<Self, Error> {
        let best = fit.distribution();
        let dots: Vec<Point> =
            positions(&fit.0.points).into_iter().map(|(x, u)| (best.from_standard(u), x)).collect();
        let [x, y] = ["best fit", &fit.0.title]
            .map(|name| Axis::over(name, dots.iter().flat_map(|dot| [dot.0, dot.1])));
        let (low, high) = x.range;
        Canvas { size: (380, 380), ..Canvas::new(format!("QQ plot: {}", fit.family()), x, y) }
            .add(Mark::Lines(vec![vec![(low, low), (high, high)]], 1), PALETTE[0], "")
            .add(Mark::Dots(dots, 3), PALETTE[1], "")
            .draw()
    }

    /// The return level against the return period, with its 95 % profile interval and the values.
    ///
    /// # Errors
    ///
    /// [`Error::Plot`] if the plotting library refuses the drawing.
    pub fn return_levels(fit: &FitResult) -> Result<Self, Error> {
        let frequency = fit.0.likelihood.coordinates.frequency.unwrap_or(1.0);
        let ln_period = |u: f64| -(frequency * normal::cdf(-u)).log10();
        let (first, last) =
            ((1.1 / frequency).log10(), (BEYOND_RECORD * fit.count() as f64 / frequency).log10());
        let dots: Vec<Point> = positions(&fit.0.points)
            .into_iter()
            .map(|(x, u)| (ln_period(u), x))
            .filter(|dot| dot.0 >= first)
            .collect();
        let level = |at: f64| Ok((at, fit.return_level(10.0_f64.powf(at))?));
        let best = even_knots(first, last, CURVE_POINTS)
            .into_iter()
            .map(level)
            .collect::<Result<Vec<Point>, Error>>()?;
        let (mut band, mut upper) = (Vec::new(), Vec::new());
        // The curves bend most at short periods.
        for at in
            even_knots(0.0, 1.0, BAND_POINTS).into_iter().map(|share| first + (last - first) * share * share)
        {
            let (low, high) = fit.return_level_interval(10.0_f64.powf(at), CONFIDENCE)?;
            band.push((at, low));
            upper.push((at, high));
        }
        // The band of a heavy tail would flatten the rest.
        let ceiling = 2.0 * best[CURVE_POINTS].1 - best[0].1;
        band.extend(upper.into_iter().rev());
        let y = Axis::over(
            &fit.0.title,
            band.iter()
                .map(|point| point.1.min(ceiling))
                .chain(best.iter().chain(&dots).map(|point| point.1)),
        );
        Canvas::new(
            format!("Return levels: {}", fit.family()),
            Axis::logarithmic("return period", [first, last]),
            y,
        )
        .add(Mark::Areas(vec![band]), MIST, "95 % interval")
        .add(Mark::Lines(vec![best], 2), PALETTE[0], "best fit")
        .add(Mark::Dots(dots, 3), PALETTE[1], "values")
        .draw()
    }
}
