//! SVG plots.

mod canvas;
mod contour;
mod surface;

pub use surface::SurfacePlot;

use crate::numeric::quadrature::even_knots;
use crate::{Error, FormResult, Progress, ResponseResult, SamplingResult, SweepPoint, SweepResult};
use canvas::{Axis, Canvas, MIST, Mark, PALETTE, Point};

/// An SVG picture. [`SurfacePlot`] draws the failure surface; the other plots are made here.
#[derive(Clone, Debug)]
pub struct Plot {
    svg: String,
}

fn bar(left: f64, right: f64, bottom: f64, top: f64) -> Vec<Point> {
    vec![(left, bottom), (right, bottom), (right, top), (left, top)]
}

impl Plot {
    /// The picture's text.
    pub fn svg(&self) -> &str {
        &self.svg
    }

    /// Writes the picture to a file.
    pub fn save(&self, path: impl AsRef<std::path::Path>) -> Result<(), Error> {
        super::write(path.as_ref(), &self.svg)
    }

    /// The importance factors, the largest 20 of them, as bars.
    pub fn importance(result: &FormResult) -> Result<Self, Error> {
        let mut shares: Vec<_> = result.importance().pairs().collect();
        shares.sort_by(|a, b| b.1.total_cmp(&a.1));
        shares.truncate(20);
        let rows = || (0..).map(|row: i32| -f64::from(row)).zip(&shares);
        let names = Axis {
            name: String::new(),
            range: (0.4 - shares.len() as f64, 0.6),
            ticks: rows().map(|(y, share)| (y, share.0.into())).collect(),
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

    /// A sampler's estimate against its number of samples, with the 95 % interval.
    pub fn convergence(result: &SamplingResult) -> Result<Self, Error> {
        let along = |value: &dyn Fn(&Progress) -> f64| {
            result.trace().iter().map(|row| ((row.samples() as f64).log10(), value(row))).collect::<Vec<_>>()
        };
        let (pf, low, high) = (
            along(&Progress::pf),
            along(&|row| row.confidence_interval(0.95).0),
            along(&|row| row.confidence_interval(0.95).1),
        );
        // The first intervals may be very wide, and would flatten the rest.
        let ceiling = 3.0 * result.confidence_interval(0.95).1;
        let y = Axis::over("pf", low.iter().chain(&high).map(|point| point.1.min(ceiling)));
        let x = Axis::logarithmic("samples", pf.iter().map(|point| point.0));
        let mut band: Vec<Point> = low.into_iter().chain(high.into_iter().rev()).collect();
        if let [(at, low), (_, high)] = band[..] {
            let half = 0.03 * (x.range.1 - x.range.0);
            band = bar(at - half, at + half, low, high);
        }
        Canvas::new(format!("Convergence: {}", result.method), x, y)
            .add(Mark::Areas(vec![band]), MIST, "95 % interval")
            .add(Mark::Lines(vec![pf.clone()], 2), PALETTE[0], "estimate")
            .add(Mark::Dots(pf, 2), PALETTE[0], "")
            .draw()
    }

    /// The density of g, with the bars that fail set apart.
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
        Canvas::new("Histogram of g", Axis::over("g", bins.iter().flat_map(|bin| [bin.0, bin.1])), y)
            .add(bars(0.0, f64::INFINITY), PALETTE[0], "safe")
            .add(bars(f64::NEG_INFINITY, 0.0), PALETTE[1], "failure")
            .draw()
    }

    /// The distribution function of g.
    pub fn cdf(result: &ResponseResult) -> Result<Self, Error> {
        let x = Axis::over("g", [result.quantile(1e-4), result.quantile(1.0 - 1e-4)]);
        let curve = even_knots(x.range.0, x.range.1, 280).into_iter().map(|g| (g, result.cdf(g))).collect();
        Canvas::new("Distribution function of g", x, Axis::over("probability", [0.0, 1.0]))
            .add(Mark::Lines(vec![curve], 2), PALETTE[0], "")
            .add(Mark::Dots(vec![(0.0, result.cdf(0.0))], 4), PALETTE[1], "pf, at g = 0")
            .draw()
    }

    /// β over a sweep. The curve has a gap where a point failed.
    pub fn sweep(result: &SweepResult) -> Result<Self, Error> {
        Self::curve(result, "Reliability index", SweepPoint::beta, |values| Axis::over("beta", values))
    }

    /// pf over a sweep; on a logarithmic axis if it stays below 0.1.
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
        Canvas::new(title, Axis::over(&result.param, xs), axis(ys))
            .add(Mark::Lines(paths, 2), PALETTE[0], "")
            .add(Mark::Dots(points, 3), PALETTE[0], "")
            .draw()
    }
}
