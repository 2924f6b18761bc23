//! The predictive distribution: that of the next value, when the arguments are known only from the sample.

use super::coordinates::Coordinates;
use super::family::Kind;
use super::likelihood::Likelihood;
use crate::distribution::{Distribution, Warp};
use crate::numeric::normal;

/// The table reaches this score at both ends, which is a probability of 1e-15. Its line goes straight on from there.
const REACH: f64 = 8.0;
/// Its knots are about this far apart in score, which leaves three or four digits between them.
const SPACING: f64 = 0.3;
/// The most tries on each side of the median. A smooth tail takes 30.
const MAX_TRIES: usize = 150;
/// The table ends where its coordinate reaches this, at some 1e65 times the sample's size.
const FURTHEST: f64 = 150.0;
/// A step that moves the coordinate by less than this share of the first has met the end of every draw's support.
const LEAST_STEP: f64 = 1e-6;

/// The posterior of a normal or lognormal sample, where it has a closed form.
pub(super) struct Gaussian {
    /// The mean, and the number of values that it rests on: infinite if it is fixed.
    mean: f64,
    count: f64,
    known_sd: Option<f64>,
    /// The root of the sum of squares about the mean, and the number of values behind that.
    root_squares: f64,
    size: f64,
    /// The shift of a lognormal.
    shift: Option<f64>,
}

impl Gaussian {
    pub(super) fn new(likelihood: &Likelihood) -> Option<Self> {
        let Likelihood { coordinates, points, priors, earlier, .. } = likelihood;
        let is_plain = points.censored() == 0.0 && priors.is_empty() && coordinates.free_edges() == 0;
        let [.., known_mean, known_sd] = coordinates.fixed[..] else { return None };
        if !(is_plain && coordinates.family.is_gaussian()) {
            return None;
        }
        let shift = coordinates.fixed[0].filter(|_| coordinates.family.kind == Kind::Positive);
        let earlier = earlier.unwrap_or_default();
        let own = points.exact.iter().map(|&(x, count)| (shift.map_or(x, |shift| (x - shift).ln()), count));
        let all: Vec<(f64, f64)> =
            own.chain((earlier.count > 0.0).then_some((earlier.mean, earlier.count))).collect();
        let (count, first) = (super::points::total(&all), all[0].0);
        let mean = known_mean
            .unwrap_or(first + all.iter().map(|&(x, own)| (x - first) * (own / count)).sum::<f64>());
        let root_squares = all
            .iter()
            .fold(earlier.dof.sqrt() * earlier.sd, |sum, &(x, own)| sum.hypot(own.sqrt() * (x - mean)));
        let count = if known_mean.is_some() { f64::INFINITY } else { count };
        Some(Self { mean, count, known_sd, root_squares, size: likelihood.size(), shift })
    }

    /// The mean and the sd of greatest likelihood.
    pub(super) fn estimates(&self) -> [f64; 2] {
        [self.mean, self.known_sd.unwrap_or(self.root_squares / self.size.sqrt())]
    }

    pub(super) fn predictive(&self, words: String) -> Option<Distribution> {
        let widening = (1.0 + self.count.recip()).sqrt();
        let dof = self.size - f64::from(self.count.is_finite());
        let student = |location: f64| {
            let scale = widening * self.root_squares / dof.sqrt();
            Distribution::of("StudentT", &[("dof", dof), ("location", location), ("scale", scale)]).ok()
        };
        match (self.known_sd, self.shift) {
            (Some(sd), None) => {
                Distribution::of("Normal", &[("mean", self.mean), ("sd", widening * sd)]).ok()
            }
            (Some(sigma), Some(shift)) => {
                let arguments = [("mu", self.mean), ("sigma", widening * sigma), ("shift", shift)];
                Distribution::of("LogNormal", &arguments[..if shift == 0.0 { 2 } else { 3 }]).ok()
            }
            (None, None) => student(self.mean),
            (None, Some(lower)) => {
                Some(student(0.0)?.warped(Warp::Above { lower, unit: self.mean.exp() }, words))
            }
        }
    }
}

/// One draw of the posterior.
struct Member {
    weight: f64,
    distribution: Distribution,
    /// The number of peaks in a year.
    frequency: Option<f64>,
}

/// The mean of the family's members over some draws, for one value or for the greatest over some periods.
pub(super) struct Average {
    members: Vec<Member>,
    periods: Option<f64>,
    warp: Warp,
    /// The threshold, if the greatest value may be no peak at all.
    floor: Option<f64>,
}

impl Average {
    /// `median` is that of the best fit.
    pub(super) fn new(
        coordinates: &Coordinates,
        draws: &[(f64, Vec<f64>)],
        median: f64,
        periods: Option<f64>,
    ) -> Self {
        let member = |(weight, arguments): &(f64, Vec<f64>)| {
            let frequency = coordinates.frequency.and(arguments.last().copied());
            Some(Member { weight: *weight, distribution: coordinates.distribution(arguments)?, frequency })
        };
        let edge =
            |k: usize| coordinates.fixed.get(k).copied().flatten().filter(|_| k < coordinates.family.edges());
        let floor = edge(0).filter(|_| coordinates.frequency.is_some() && periods.is_some());
        let warp = match (edge(0).or((coordinates.family.kind == Kind::Single).then_some(0.0)), edge(1)) {
            (Some(lower), Some(upper)) => Warp::Between { lower, upper },
            (Some(lower), None) if floor.is_none() => Warp::Above { lower, unit: median - lower },
            _ => Warp::Unbounded { centre: floor.unwrap_or(median), unit: coordinates.unit },
        };
        Self { members: draws.iter().filter_map(member).collect(), periods, warp, floor }
    }

    /// The score at the coordinate y.
    fn score(&self, y: f64) -> f64 {
        let x = self.warp.x(y);
        let (mut below, mut above) = (0.0, 0.0);
        for member in &self.members {
            let u = member.distribution.to_standard(x);
            let ln_below = match (self.periods, member.frequency) {
                (Some(years), Some(frequency)) => -years * frequency * normal::cdf(-u),
                (periods, _) => periods.unwrap_or(1.0) * normal::ln_cdf(u),
            };
            below += member.weight * ln_below.exp();
            above -= member.weight * ln_below.exp_m1();
        }
        normal::from_ln_tails(f64::ln(below), f64::ln(above))
    }

    /// Knots (u, y) from one outwards to this `side`, each about [`SPACING`] further in score.
    fn march(&self, (mut u, mut y): (f64, f64), side: f64, first_step: f64) -> Vec<(f64, f64)> {
        let (mut knots, mut step) = (Vec::new(), first_step);
        for _ in 0..MAX_TRIES {
            if side * u >= REACH || y.abs() > FURTHEST || step < LEAST_STEP * first_step {
                break;
            }
            let next = self.score(y + side * step);
            let rise = side * (next - u);
            if rise.is_nan() || rise > 2.0 * SPACING {
                step *= if rise.is_finite() { (SPACING / rise).max(0.1) } else { 0.3 };
                continue;
            }
            if rise > 0.2 * SPACING {
                (u, y) = (next, y + side * step);
                knots.push((u, y));
            }
            step = (step * (SPACING / rise.max(0.0)).min(3.0)).min(FURTHEST);
        }
        knots
    }

    /// The distribution, as a table. `None` if it has no scatter that an `f64` can show.
    pub(super) fn tabulate(&self, words: String) -> Option<Distribution> {
        let at_floor = self.floor.map(|_| (self.score(0.0), 0.0)).filter(|knot| knot.0 > -REACH);
        let crossing = |u: f64| {
            crate::numeric::root::increasing(|y| (self.score(y) - u).clamp(-REACH, REACH), 0.0, 0.1, 1e-4)
        };
        let start = at_floor.unwrap_or_else(|| {
            let y = crossing(0.0);
            (self.score(y), y)
        });
        if !(start.0.is_finite() && start.1.is_finite()) {
            return None;
        }
        let mut knots = if at_floor.is_some() { Vec::new() } else { self.march(start, -1.0, SPACING) };
        knots.reverse();
        knots.push(start);
        knots.extend(self.march(start, 1.0, SPACING));
        (knots.len() > 1).then(|| Distribution::through_scores(&knots, self.warp, at_floor.is_some(), words))
    }
}
