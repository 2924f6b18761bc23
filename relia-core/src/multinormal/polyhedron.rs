//! The standard normal probability of an intersection of half-spaces.
//!
//! Genz's separation of variables turns it into a product of one-dimensional probabilities. A half-space whose
//! normal adds no new direction becomes one more bound on an earlier variable, which is how a singular
//! correlation matrix is handled. Botev's minimax tilt keeps the relative error bounded in the far tail.

use super::Integral;
use crate::numeric::dense::{
    add_scaled, cholesky, dot, norm, normalize, solve_lower, solve_lower_transposed,
};
use crate::numeric::least_distance::{HalfSpace, nearest};
use crate::numeric::{normal, quadrature, sobol};

/// A normal this close to the span of the others lies in it.
const DEPENDENT: f64 = 1e-7;
/// The independent scramblings of the Sobol points, whose scatter gives the error.
pub(super) const SCRAMBLES: usize = 8;
/// The most steps of one variable at one point, in one integral.
const WORK: usize = 12_000_000;
/// This many terms of the bounds cost about as much as one such step, most of which is Φ and its inverse.
const TERMS_PER_STEP: usize = 32;
/// The points in each scrambling at first. They are then doubled until the error is small enough.
pub(super) const FIRST_POINTS: u32 = 64;
/// An estimate of zero is believed only after this many.
const POINTS_FOR_ZERO: u32 = 1024;
/// A cliff has been seen once it is wide enough to hold this many points.
const POINTS_PER_CLIFF: f64 = 4.0;
/// A side further out than this is never, or always, crossed in `f64`.
const UNDERFLOW: f64 = 39.0;
/// A probability or a product below this is kept as a logarithm, well before it could underflow.
const TINY: f64 = 1e-100;
/// The relative rounding of a result, which is added to its error.
const ROUNDING: f64 = 1e-13;

/// The relative accuracy of the quadrature in two dimensions.
const QUADRATURE: f64 = 1e-10;
/// Its knots about the nearest point. The integrand has fallen to 1e-18 at the outer ones.
const CENTRAL_KNOTS: [f64; 5] = [-9.0, -2.0, 0.0, 2.0, 9.0];
/// No other knot is needed further than this from that point.
const FURTHEST_KNOT: f64 = 9.5;
/// The most bounds whose crossings get knots, since every pair has one.
const MAX_KNOTTED: usize = 30;
/// A bound with a slope above this makes a cliff in the integrand.
const STEEP: f64 = 3.0;
/// A cliff gets a knot at its middle and at each end, which lie this far apart in the inner variable.
const CLIFF_KNOTS: [f64; 3] = [-7.0, 0.0, 7.0];

/// The most Newton steps for the tilt, and the most halvings of each.
const TILT_ITERATIONS: usize = 100;
const TILT_HALVINGS: i32 = 20;
/// The residual at which they stop. The tilt affects only the scatter, so it need not be exact.
const TILT_TOLERANCE: f64 = 1e-7;
/// A longer tilt than this would lose the weights' digits, and none is used.
const LONGEST_TILT: f64 = 1e5;
/// The hazard's slope is kept above this, so that it can be divided by.
const LEAST_SLOPE: f64 = 1e-30;

/// y[k] ≥ offset − before·y, or ≤ if `upper`.
struct Bound {
    before: Vec<f64>,
    offset: f64,
    upper: bool,
}

pub(crate) struct Polyhedron {
    /// The direction of each variable.
    pub(super) axes: Vec<Vec<f64>>,
    /// The bounds on each variable; the first is the one that made it.
    bounds: Vec<Vec<Bound>>,
    tilt: Vec<f64>,
    /// The point nearest the origin.
    centre: Vec<f64>,
}

impl Polyhedron {
    /// `None` if it is empty.
    pub(crate) fn new(sides: &[HalfSpace]) -> Option<Self> {
        if sides.iter().any(|side| side.offset > UNDERFLOW) {
            return None;
        }
        let sides: Vec<_> = sides.iter().filter(|side| side.offset > -UNDERFLOW).cloned().collect();
        let closest = nearest(&sides, sides.first().map_or(0, |side| side.normal.len()))?;
        // Each open row: its index, its coordinates on the axes so far, and the rest of its normal.
        let mut open: Vec<_> =
            sides.iter().enumerate().map(|(i, side)| (i, Vec::new(), side.normal.clone())).collect();
        let (mut axes, mut bounds, mut means) = (Vec::new(), Vec::new(), Vec::new());
        // The sides that hold the nearest point come first, and then always the hardest to meet.
        while let Some((pick, _, hardness)) = open
            .iter()
            .enumerate()
            .map(|(k, (i, along, rest))| {
                (
                    k,
                    closest.active.iter().any(|a| a.0 == *i),
                    (sides[*i].offset - dot(along, &means)) / norm(rest),
                )
            })
            .max_by(|a, b| a.1.cmp(&b.1).then(a.2.total_cmp(&b.2)))
        {
            open.swap(0, pick);
            let mut axis = open[0].2.clone();
            normalize(&mut axis);
            let mut own = Vec::new();
            open.retain_mut(|(i, along, rest)| {
                let part = dot(rest, &axis);
                add_scaled(rest, -part, &axis);
                let closed = norm(rest) < DEPENDENT;
                if closed {
                    let before = along.iter().map(|a| a / part).collect();
                    own.push(Bound { before, offset: sides[*i].offset / part, upper: part < 0.0 });
                }
                along.push(part);
                !closed
            });
            means.push(normal::hazard(hardness).0);
            bounds.push(own);
            axes.push(axis);
        }
        let centre = axes.iter().map(|axis| dot(axis, &closest.point)).collect();
        Some(Self { tilt: tilt(&bounds), axes, bounds, centre })
    }

    /// The range of the variable after those in `y`.
    fn range(&self, y: &[f64]) -> (f64, f64) {
        self.bounds[y.len()].iter().fold((f64::NEG_INFINITY, f64::INFINITY), |(low, high), bound| {
            let at = bound.offset - dot(&bound.before, y);
            if bound.upper { (low, high.min(at)) } else { (low.max(at), high) }
        })
    }

    /// Maps a point of the unit cube into the polyhedron, and returns its weight.
    pub(super) fn sample(&self, cube: &[f64], y: &mut Vec<f64>) -> f64 {
        y.clear();
        let (mut product, mut exponent) = (1.0, 0.0);
        for (k, &tilt) in self.tilt.iter().enumerate() {
            let (low, high) = self.range(y);
            if low >= high {
                return 0.0;
            }
            let (side, start, mass) = slice(low - tilt, high - tilt);
            let share = cube[k];
            // A thin wedge needs a large tilt, whose factors only logarithms can hold.
            let value = if mass > TINY {
                product *= mass;
                tilt + side * normal::quantile(start + mass * if side > 0.0 { share } else { 1.0 - share })
            } else {
                let ln_mass = normal::ln_between(low - tilt, high - tilt);
                exponent += ln_mass;
                tilt + normal::quantile_between(
                    low - tilt,
                    high - tilt,
                    ln_mass,
                    share.ln(),
                    (-share).ln_1p(),
                )
            };
            if !value.is_finite() {
                return 0.0;
            } else if product < TINY {
                (product, exponent) = (1.0, exponent + product.ln());
            }
            exponent += tilt * (0.5 * tilt - value);
            y.push(value);
        }
        (exponent + product.ln()).exp()
    }

    /// As [`Polyhedron::sample`], for a point of the whole space. `u` holds standard normal numbers, and keeps the part of
    /// them that no side depends on.
    pub(crate) fn sample_in_space(&self, cube: &[f64], u: &mut [f64]) -> f64 {
        let mut y = Vec::with_capacity(self.axes.len());
        let weight = self.sample(cube, &mut y);
        for (y, axis) in y.iter().zip(&self.axes) {
            add_scaled(u, y - dot(axis, u), axis);
        }
        weight
    }

    /// The number of independent directions among its sides.
    pub(crate) fn rank(&self) -> usize {
        self.axes.len()
    }

    /// The probability, to the larger of a `relative` and an `absolute` error. Each `variant` has its own points.
    pub(crate) fn probability(&self, relative: f64, absolute: f64, variant: u32) -> Integral {
        let mass = |y: &[f64]| {
            let (low, high) = self.range(y);
            slice(low, high).2
        };
        let (value, error) = match self.axes.len() {
            0 => (1.0, 0.0),
            1 => (mass(&[]), 0.0),
            2 => quadrature::integrate(|y| normal::pdf(y) * mass(&[y]), &self.knots(), QUADRATURE),
            rank => {
                let mut sums = [0.0; SCRAMBLES];
                let mut done = 0;
                let mut y = Vec::new();
                let mut cube = vec![0.0; rank];
                let size: usize = rank
                    + self.bounds.iter().flatten().map(|bound| 1 + bound.before.len()).sum::<usize>()
                        / TERMS_PER_STEP;
                loop {
                    let next = (2 * done).max(FIRST_POINTS);
                    for (seed, sum) in (variant * SCRAMBLES as u32..).zip(&mut sums) {
                        for point in done..next {
                            sobol::fill(&mut cube, point, seed);
                            *sum += self.sample(&cube, &mut y);
                        }
                    }
                    done = next;
                    let mut estimate = Integral::from_scrambles(sums.map(|sum| sum / f64::from(done)));
                    estimate.error += estimate.value * self.unseen(done);
                    let settled = estimate.error <= absolute.max(relative * estimate.value)
                        && (estimate.value > 0.0 || done >= POINTS_FOR_ZERO);
                    if settled || done == sobol::MAX_POINTS || 2 * done as usize * SCRAMBLES * size > WORK {
                        return estimate;
                    }
                }
            }
        };
        Integral { value, error: error + ROUNDING * value }
    }

    /// The share of the probability that may lie in cliffs too thin for this many points to have met. Nearly
    /// parallel sides make such cliffs, and scrambles that all miss one agree with each other.
    fn unseen(&self, points: u32) -> f64 {
        let depth = 1.0 + norm(&self.centre);
        let widths = self.bounds.iter().flatten().map(|bound| depth / norm(&bound.before));
        widths.filter(|width| width * f64::from(points) < POINTS_PER_CLIFF).sum()
    }

    /// In two dimensions: where the outer integrand is concentrated, and where it has kinks and cliffs.
    fn knots(&self) -> Vec<f64> {
        let (centre, inner) = (self.centre[0], &self.bounds[1]);
        let (low, high) = self.range(&[]);
        let mut knots: Vec<f64> = CENTRAL_KNOTS.iter().map(|step| centre + step).collect();
        for (i, a) in inner.iter().enumerate().take(MAX_KNOTTED) {
            knots.extend(inner[..i].iter().map(|b| (a.offset - b.offset) / (a.before[0] - b.before[0])));
            if a.before[0].abs() > STEEP {
                knots.extend(CLIFF_KNOTS.map(|step| (a.offset - self.centre[1] - step) / a.before[0]));
            }
        }
        knots.retain(|knot| (knot - centre).abs() <= FURTHEST_KNOT);
        knots.iter_mut().for_each(|knot| *knot = knot.max(low).min(high));
        knots.sort_by(f64::total_cmp);
        knots
    }
}

/// The interval in whichever tail keeps its digits: the side mirrored to, Φ at its start, and its mass.
fn slice(low: f64, high: f64) -> (f64, f64, f64) {
    let (side, low, high) = if low + high > 0.0 { (-1.0, -high, -low) } else { (1.0, low, high) };
    let start = if low == f64::NEG_INFINITY { 0.0 } else { normal::cdf(low) };
    (side, start, (normal::cdf(high) - start).max(0.0))
}

/// Botev's saddle point, from each variable's first bound. Any tilt is unbiased, so none is the fallback.
///
/// With L the bounds' unit lower triangle, C = LLᵀ and h the hazard, the truncated means solve
/// p = h(offset − (C − I)p), and the tilt is (L − I)ᵀp.
fn tilt(bounds: &[Vec<Bound>]) -> Vec<f64> {
    let n = bounds.len();
    let Some(first) = bounds.iter().map(|own| own.first()).collect::<Option<Vec<_>>>().filter(|_| n > 1)
    else {
        return vec![0.0; n];
    };
    let rows: Vec<Vec<f64>> = first.iter().map(|bound| [&bound.before[..], &[1.0]].concat()).collect();
    let coupling: Vec<f64> =
        (0..n * n).map(|e| dot(&rows[e / n], &rows[e % n]) - f64::from(e / n == e % n)).collect();
    let misfit = |p: &[f64]| -> (Vec<f64>, Vec<f64>) {
        let hazards = (0..n).map(|i| normal::hazard(first[i].offset - dot(&coupling[i * n..][..n], p)));
        hazards.zip(p).map(|((h, excess), p)| (h - p, (h * excess).clamp(LEAST_SLOPE, 1.0))).unzip()
    };
    let mut p = vec![0.0; n];
    for _ in 0..TILT_ITERATIONS {
        let (residual, slopes) = misfit(&p);
        if norm(&residual) < TILT_TOLERANCE {
            let mut tilt = vec![0.0; n];
            first.iter().zip(&p).for_each(|(bound, &p)| add_scaled(&mut tilt, p, &bound.before));
            return if norm(&tilt) < LONGEST_TILT { tilt } else { vec![0.0; n] };
        }
        let mut matrix = coupling.clone();
        (0..n).for_each(|i| matrix[i * n + i] += 1.0 / slopes[i]);
        if !cholesky(&mut matrix, n) {
            break;
        }
        let mut step: Vec<f64> = residual.iter().zip(&slopes).map(|(r, slope)| r / slope).collect();
        solve_lower(&matrix, &mut step);
        solve_lower_transposed(&matrix, &mut step);
        let trials = (0..TILT_HALVINGS)
            .map(|k| p.iter().zip(&step).map(|(p, step)| p + step * 0.5_f64.powi(k)).collect::<Vec<_>>());
        let Some(better) = trials.into_iter().find(|trial| norm(&misfit(trial).0) < norm(&residual)) else {
            break;
        };
        p = better;
    }
    vec![0.0; n]
}
