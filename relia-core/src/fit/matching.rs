//! Estimates by moments and by L-moments: the member of the family whose first few are the sample's.

use super::Estimator;
use super::coordinates::Coordinates;
use super::maximum::feasible;
use super::points::Points;
use crate::distribution::Distribution;
use crate::error::FitFault;
use crate::numeric::normal;
use crate::numeric::random::Stream;
use crate::numeric::simplex::minimize;
use nalgebra::{DMatrix, DVector};

/// A family's moments are summed over scores this far apart, and this many to each side. The trapezoidal rule gives a
/// smooth family all its digits, and a triangle four.
const STEP: f64 = 0.25;
const STEPS: i32 = 120;
/// A moment does not exist if the last term of its sum is above this share of it.
const OPEN_TAIL: f64 = 1e-6;
/// The search ends when the sum of the squared misfits changes by less than this, and must have ended below the next.
const TOLERANCE: f64 = 1e-24;
const MATCHED: f64 = 1e-12;
/// The simulated samples behind a standard error, which leave it some 4 % uncertain.
const REPLICATES: usize = 400;
/// They have at most this many values, and are scaled to a larger sample by √n.
const MAX_SIMULATED: usize = 200;
/// The step of a difference in a coordinate.
const DIFFERENCE: f64 = 1e-4;

/// The mean, a measure of spread, and the ratios of the third and the fourth order.
type Statistics = [f64; 4];

/// The places among the statistics of those that are matched. A symmetric family's third tells nothing, nor does its
/// mean if the location is fixed.
fn orders(coordinates: &Coordinates) -> Vec<usize> {
    let own = coordinates.free().take(coordinates.free_in_family());
    if coordinates.family.is_symmetric() {
        own.map(|k| [0, 1, 3][k]).collect()
    } else {
        (0..own.count()).collect()
    }
}

/// The shifted Legendre polynomials of orders 1 to 3, at a probability.
fn legendre(p: f64) -> [f64; 3] {
    let t = 2.0 * p - 1.0;
    [t, 1.5 * t * t - 0.5, (2.5 * t * t - 1.5) * t]
}

/// The statistics of values in ascending order.
fn of_sample(sorted: &[f64], estimator: Estimator) -> Statistics {
    let (n, first) = (sorted.len() as f64, sorted[0]);
    let range = (sorted[sorted.len() - 1] - first).max(f64::MIN_POSITIVE);
    let mean = sorted.iter().map(|x| (x - first) / range).sum::<f64>() / n;
    let offsets = || sorted.iter().map(|x| (x - first) / range - mean);
    let [spread, third, fourth] = if estimator == Estimator::Moments {
        let moment = |power: i32| offsets().map(|offset| offset.powi(power)).sum::<f64>() / n;
        [(moment(2) * n / (n - 1.0)).sqrt(), moment(3) / moment(2).powf(1.5), moment(4) / moment(2).powi(2)]
    } else {
        // The unbiased probability-weighted moments. That of order zero is the mean, which has been taken out.
        let weight = |rank: usize, order: usize| {
            (0..order).map(|k| (rank as f64 - k as f64) / (n - 1.0 - k as f64)).product::<f64>()
        };
        let [b1, b2, b3] = [1, 2, 3]
            .map(|order| offsets().enumerate().map(|(rank, x)| weight(rank, order) * x).sum::<f64>() / n);
        [2.0 * b1, (6.0 * b2 - 6.0 * b1) / (2.0 * b1), (20.0 * b3 - 30.0 * b2 + 12.0 * b1) / (2.0 * b1)]
    };
    [first + range * mean, range * spread, third, fourth]
}

/// The statistics of a distribution, as far as the place `highest`. Those that do not exist are not finite.
fn of_distribution(distribution: &Distribution, estimator: Estimator, highest: usize) -> Statistics {
    let (mean, sd) = (distribution.mean(), distribution.sd());
    if highest == 0 || highest == 1 && estimator == Estimator::Moments {
        return [mean, sd, f64::NAN, f64::NAN];
    }
    let (mut sums, mut last) = ([0.0; 3], [0.0; 3]);
    for k in -STEPS..=STEPS {
        let u = STEP * f64::from(k);
        let (offset, weight) = (distribution.from_standard(u) - mean, STEP * normal::pdf(u));
        let terms = match estimator {
            Estimator::Moments => {
                [2, 3, 4].map(|power| (offset / sd * weight.powf(1.0 / f64::from(power))).powi(power))
            }
            _ => legendre(normal::cdf(u)).map(|own| own * offset * weight),
        };
        for order in 0..3 {
            sums[order] += terms[order];
            if k.abs() == STEPS {
                last[order] += terms[order].abs();
            }
        }
    }
    let ratio =
        |order: usize| if last[order] <= OPEN_TAIL * sums[0] { sums[order] / sums[0] } else { f64::NAN };
    [mean, if estimator == Estimator::Moments { sd } else { sums[0] * ratio(0) }, ratio(1), ratio(2)]
}

/// The differences between some statistics and the `wanted` ones, free of units.
fn misfits(own: Statistics, wanted: Statistics, unit: f64, orders: &[usize]) -> DVector<f64> {
    let misfit = |&order: &usize| match order {
        0 => (own[0] - wanted[0]) / unit,
        1 => (own[1] / wanted[1]).ln(),
        _ => own[order] - wanted[order],
    };
    DVector::from_iterator(orders.len(), orders.iter().map(misfit))
}

/// The matching of one sample.
struct Matching {
    coordinates: Coordinates,
    estimator: Estimator,
    orders: Vec<usize>,
    wanted: Statistics,
}

impl Matching {
    fn new(coordinates: &Coordinates, points: &Points, estimator: Estimator) -> Self {
        let mut coordinates = coordinates.with_loose_edges();
        coordinates.frequency = None;
        let wanted = of_sample(&points.values().collect::<Vec<_>>(), estimator);
        Self { orders: orders(&coordinates), coordinates, estimator, wanted }
    }

    fn misfits(&self, y: &[f64]) -> Option<DVector<f64>> {
        let distribution = self.coordinates.distribution(&self.coordinates.decode(y).arguments)?;
        let own = of_distribution(&distribution, self.estimator, self.orders[self.orders.len() - 1]);
        Some(misfits(own, self.wanted, self.coordinates.unit, &self.orders))
    }

    fn solve(&self) -> Option<Vec<f64>> {
        let squares = |y: &[f64]| self.misfits(y).map_or(f64::INFINITY, |own| own.norm_squared());
        let start = feasible(squares, &vec![0.0; self.orders.len()])?;
        Some(minimize(squares, &start, 0.25, TOLERANCE))
            .filter(|best| best.value < MATCHED)
            .map(|best| best.point)
    }
}

/// The arguments, with any frequency.
pub(super) fn estimate(
    coordinates: &Coordinates,
    points: &Points,
    estimator: Estimator,
) -> Result<Vec<f64>, FitFault> {
    let matching = Matching::new(coordinates, points, estimator);
    let mut arguments = matching.coordinates.decode(&matching.solve().ok_or(FitFault::NoMatch)?).arguments;
    arguments.extend(coordinates.frequency);
    Ok(arguments)
}

/// The standard errors of the free arguments. The statistics' scatter is simulated from the fit, and carried to the
/// arguments to first order.
pub(super) fn standard_errors(
    coordinates: &Coordinates,
    points: &Points,
    estimator: Estimator,
) -> Option<Vec<f64>> {
    let matching = Matching::new(coordinates, points, estimator);
    let (own, y) = (&matching.coordinates, matching.solve()?);
    let n = y.len();
    let free = |y: &[f64]| {
        let arguments = own.decode(y).arguments;
        DVector::from_iterator(n, own.free().map(|k| arguments[k]))
    };
    let (mut by_statistics, mut by_arguments) = (DMatrix::zeros(n, n), DMatrix::zeros(n, n));
    for axis in 0..n {
        let mut moved = y.clone();
        moved[axis] += DIFFERENCE;
        by_statistics.set_column(axis, &(matching.misfits(&moved)? - matching.misfits(&y)?));
        by_arguments.set_column(axis, &(free(&moved) - free(&y)));
    }
    let to_arguments = by_arguments * by_statistics.try_inverse()?;

    let distribution = own.distribution(&own.decode(&y).arguments)?;
    let (size, mut stream) = ((points.count() as usize).min(MAX_SIMULATED), Stream::new(0, 0));
    let mut replicate = || {
        let mut values: Vec<f64> = (0..size).map(|_| distribution.quantile(stream.uniform())).collect();
        values.sort_unstable_by(f64::total_cmp);
        &to_arguments * misfits(of_sample(&values, estimator), matching.wanted, own.unit, &matching.orders)
    };
    let replicates = DMatrix::from_columns(&(0..REPLICATES).map(|_| replicate()).collect::<Vec<_>>());
    let error = |k: usize| {
        let offsets: Vec<f64> = replicates.row(k).iter().map(|own| own - replicates.row(k).mean()).collect();
        crate::numeric::dense::norm(&offsets)
            * (size as f64 / points.count() / (REPLICATES - 1) as f64).sqrt()
    };
    Some((0..n).map(error).chain(coordinates.frequency.map(|own| own / points.count().sqrt())).collect())
}
