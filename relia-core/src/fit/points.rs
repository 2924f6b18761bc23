//! A sample as sorted points with weights, in which equal values are one point.

use crate::measurements::Reading;

/// A list of more points than this is condensed for the searches.
const MAX_WHOLE: usize = 1000;
/// A bin then holds this share of the points between it and the nearer end, so that the extremes stay as they are.
const BIN_GROWTH: f64 = 0.08;
/// It holds at most this share of all the points.
const WIDEST_BIN: f64 = 0.01;

/// A number, and how many readings have it.
pub(super) type Point = (f64, f64);

#[derive(Clone, Debug)]
pub(super) struct Points {
    pub(super) exact: Vec<Point>,
    /// The limits of the readings that lie below one, and above one.
    pub(super) below: Vec<Point>,
    pub(super) above: Vec<Point>,
}

pub(super) fn total(points: &[Point]) -> f64 {
    points.iter().fold(0.0, |sum, point| sum + point.1)
}

fn grouped(numbers: impl Iterator<Item = Point>) -> Vec<Point> {
    let mut sorted: Vec<Point> = numbers.collect();
    sorted.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    sorted.chunk_by(|a, b| a.0 == b.0).map(|equal| (equal[0].0, total(equal))).collect()
}

impl Points {
    pub(super) fn new(readings: &[Reading]) -> Self {
        let of_kind = |is_wanted: fn(&&Reading) -> bool| {
            grouped(readings.iter().filter(is_wanted).filter_map(|reading| Some((reading.number()?, 1.0))))
        };
        Self {
            exact: of_kind(|reading| matches!(reading, Reading::Exact(_))),
            below: of_kind(|reading| matches!(reading, Reading::Below(_))),
            above: of_kind(|reading| matches!(reading, Reading::Above(_))),
        }
    }

    pub(super) fn count(&self) -> f64 {
        total(&self.exact) + self.censored()
    }

    pub(super) fn censored(&self) -> f64 {
        total(&self.below) + total(&self.above)
    }

    /// The exact values in ascending order, each as often as it was read.
    pub(super) fn values(&self) -> impl Iterator<Item = f64> {
        self.exact.iter().flat_map(|&(value, count)| std::iter::repeat_n(value, count as usize))
    }

    /// The greatest number that a lower bound of the family may be, and the least that an upper bound may be.
    pub(super) fn edges(&self) -> (f64, f64) {
        let least = self.exact.iter().chain(&self.below).map(|point| point.0).fold(f64::INFINITY, f64::min);
        let greatest =
            self.exact.iter().chain(&self.above).map(|point| point.0).fold(f64::NEG_INFINITY, f64::max);
        (least, greatest)
    }

    /// The least exact value that has this `share` of them at or below it.
    pub(super) fn quantile(&self, share: f64) -> f64 {
        let mut left = share * total(&self.exact);
        let reaches = |point: &&Point| {
            left -= point.1;
            left <= 0.0
        };
        self.exact.iter().find(reaches).or(self.exact.last()).map_or(f64::NAN, |point| point.0)
    }

    /// Some hundreds of points that give nearly the same likelihood. At a million values, the best fit moves by about a
    /// thousandth of its standard error.
    pub(super) fn condensed(&self) -> Self {
        Self { exact: condensed(&self.exact), below: condensed(&self.below), above: condensed(&self.above) }
    }
}

fn condensed(points: &[Point]) -> Vec<Point> {
    let n = points.len();
    if n <= MAX_WHOLE {
        return points.to_vec();
    }
    let (mut kept, mut from) = (Vec::new(), 0);
    while from < n {
        let size = (BIN_GROWTH * from.min(n - from) as f64).min(WIDEST_BIN * n as f64) as usize;
        let bin = &points[from..from + size.max(1)];
        if bin.len() <= 2 {
            kept.extend(bin);
        } else {
            kept.extend(gauss_pair(bin));
        }
        from += bin.len();
    }
    kept
}

/// The two points with the weight and the first three moments of a bin. They lie within it.
fn gauss_pair(bin: &[Point]) -> [Point; 2] {
    let (first, width, weight) = (bin[0].0, bin[bin.len() - 1].0 - bin[0].0, total(bin));
    let moment = |centre: f64, power: i32| {
        bin.iter().map(|&(x, count)| count * ((x - first) / width - centre).powi(power)).sum::<f64>() / weight
    };
    let mean = moment(0.0, 1);
    let variance = moment(mean, 2);
    let lean = 0.5 * moment(mean, 3) / variance;
    let reach = (lean * lean + variance).sqrt();
    [-1.0, 1.0].map(|side: f64| {
        (
            first + width * (mean + lean + side * reach).clamp(0.0, 1.0),
            0.5 * weight * (1.0 - side * lean / reach),
        )
    })
}
