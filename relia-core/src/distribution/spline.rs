//! A law that is known at some points, and is a rising cubic between them.

use super::law::Law;
use crate::numeric::{Jet, compose, normal, root};
use std::sync::Arc;

/// A cubic rises if the slopes at its ends are at most this many times its secant's (Fritsch and Carlson).
const STEEPEST: f64 = 3.0;

#[derive(Clone, Copy)]
pub(super) struct Knot {
    /// Its place on the probability paper.
    pub(super) t: f64,
    pub(super) x: f64,
    pub(super) slope: f64,
}

/// What lies beyond the first or the last knot.
pub(super) enum End {
    /// The line goes on with this slope.
    Straight(f64),
    /// The knot's value has all the probability beyond it.
    Held,
    /// That probability is spread by this law, whose support ends at the knot.
    Spread(Arc<dyn Law>),
}

/// x as a function of t, where t follows the law `paper`. The slope is continuous between the ends, as a search needs.
pub(super) struct Spline {
    paper: Arc<dyn Law>,
    knots: Vec<Knot>,
    /// The lower and the upper end, each with the score of its knot.
    ends: [(End, f64); 2],
}

/// The knots at these (t, x), which rise in both. Each inner slope is that of the parabola through three points, as
/// far as that keeps the cubics rising. The outer ones are the secants'.
pub(super) fn knots(points: &[(f64, f64)]) -> Vec<Knot> {
    let width = |k: usize| points[k + 1].0 - points[k].0;
    let secant = |k: usize| (points[k + 1].1 - points[k].1) / width(k);
    let knot = |(k, &(t, x)): (usize, &(f64, f64))| {
        let (before, after) = (k.saturating_sub(1), k.min(points.len() - 2));
        let share = width(after) / (width(before) + width(after));
        let slope = share * secant(before) + (1.0 - share) * secant(after);
        // Short of the limit, the slope stays above zero inside each piece too.
        Knot { t, x, slope: slope.min((STEEPEST - 0.5) * secant(before).min(secant(after))) }
    };
    points.iter().enumerate().map(knot).collect()
}

impl Spline {
    pub(super) fn new(paper: Arc<dyn Law>, knots: Vec<Knot>, lower: End, upper: End) -> Self {
        let ends = [(lower, paper.score(knots[0].t)), (upper, paper.score(knots[knots.len() - 1].t))];
        Self { paper, knots, ends }
    }

    /// The knot at the lower end, 0, or at the upper, 1.
    fn outer(&self, end: usize) -> Knot {
        self.knots[end * (self.knots.len() - 1)]
    }

    fn cubic(&self, t: f64) -> Jet {
        let after = self.knots.partition_point(|knot| knot.t <= t).clamp(1, self.knots.len() - 1);
        let (a, b) = (self.knots[after - 1], self.knots[after]);
        let (width, s) = (b.t - a.t, t - a.t);
        let secant = (b.x - a.x) / width;
        let square = (3.0 * secant - 2.0 * a.slope - b.slope) / width;
        let cube = (a.slope + b.slope - 2.0 * secant) / (width * width);
        [
            a.x + s * (a.slope + s * (square + s * cube)),
            a.slope + s * (2.0 * square + 3.0 * s * cube),
            2.0 * square + 6.0 * s * cube,
        ]
    }
}

/// −1 for the lower end, and 1 for the upper.
fn side_of(end: usize) -> f64 {
    if end == 0 { -1.0 } else { 1.0 }
}

impl Law for Spline {
    fn jet(&self, u: f64) -> Jet {
        let Some(end) = (0..2).find(|&end| side_of(end) * (u - self.ends[end].1) > 0.0) else {
            let t = self.paper.jet(u);
            return compose(self.cubic(t[0]), t);
        };
        let (knot, side) = (self.outer(end), side_of(end));
        match &self.ends[end] {
            (End::Held, _) => [knot.x, 0.0, 0.0],
            (End::Straight(slope), _) => {
                let t = self.paper.jet(u);
                compose([knot.x + slope * (t[0] - knot.t), *slope, 0.0], t)
            }
            (End::Spread(tail), score) => {
                let ln_mass = normal::ln_cdf(-side * score);
                let share = (normal::ln_cdf(-side * u) - ln_mass).min(-f64::EPSILON);
                let v = -side * normal::quantile_ln(share);
                let first = (normal::ln_pdf(u) - normal::ln_pdf(v) - ln_mass).exp();
                compose(tail.jet(v), [v, first, first * (v * first - u)])
            }
        }
    }

    fn u(&self, x: f64) -> f64 {
        let Some(end) = (0..2).find(|&end| side_of(end) * (x - self.outer(end).x) > 0.0) else {
            let after = self.knots.partition_point(|knot| knot.x <= x).clamp(1, self.knots.len() - 1);
            let (a, b) = (self.knots[after - 1], self.knots[after]);
            let t = root::bracketed(|t| self.cubic(t)[0] - x, (a.t, a.x - x), (b.t, b.x - x), 0.0);
            return self.paper.score(t);
        };
        let (knot, side) = (self.outer(end), side_of(end));
        match &self.ends[end] {
            (End::Held, _) => side * f64::INFINITY,
            (End::Straight(slope), _) => self.paper.score(knot.t + (x - knot.x) / slope),
            (End::Spread(tail), score) => {
                -side
                    * normal::quantile_ln(
                        normal::ln_cdf(-side * score) + normal::ln_cdf(-side * tail.score(x)),
                    )
            }
        }
    }

    fn support(&self) -> (f64, f64) {
        let bound = |end: usize| match &self.ends[end].0 {
            End::Held => self.outer(end).x,
            End::Straight(_) => side_of(end) * f64::INFINITY,
            End::Spread(tail) => <[f64; 2]>::from(tail.support())[end],
        };
        (bound(0), bound(1))
    }
}
