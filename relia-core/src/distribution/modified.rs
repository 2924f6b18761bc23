//! Truncation and extremes. Each maps u to the parent's own normal score v, so the parent keeps its tails.

use super::law::Law;
use crate::numeric::normal::{self, from_ln_exponential, ln_exponential, ln_exponential_jet};
use crate::numeric::{Jet, compose};
use std::sync::Arc;

/// Within this distance of a bound, in v, a Taylor series from the bound has more digits than the quantile.
const NEAR_BOUND: f64 = 1e-5;

pub(super) struct Truncated {
    pub(super) parent: Arc<dyn Law>,
    /// Each bound in x, and in v.
    pub(super) ends: [(f64, f64); 2],
    pub(super) ln_mass: f64,
}

impl Truncated {
    /// The share of the mass over a unit of v at a bound, as a logarithm.
    fn ln_density(&self, v: f64) -> f64 {
        normal::ln_pdf(v) - self.ln_mass
    }
}

impl Law for Truncated {
    fn jet(&self, u: f64) -> Jet {
        let [(lower, a), (upper, b)] = self.ends;
        let (below, above) = (normal::ln_cdf(u), normal::ln_cdf(-u));
        let v = normal::quantile_between(a, b, self.ln_mass, below, above);
        let first = (normal::ln_pdf(u) - self.ln_density(v)).exp();
        let parent = self.parent.jet(v);
        let mut jet = compose(parent, [v, first, first * (v * first - u)]);
        let (bound, score, ln_share) = if u < 0.0 { (lower, a, below) } else { (upper, b, above) };
        let step = (ln_share - self.ln_density(score)).exp().copysign(-u);
        if step.abs() * (1.0 + score.abs()) < NEAR_BOUND {
            let step = step * (1.0 + 0.5 * score * step);
            jet[0] = bound + step * (parent[1] - 0.5 * parent[2] * step);
        }
        jet[0] = jet[0].clamp(lower, upper);
        jet
    }

    fn u(&self, x: f64) -> f64 {
        let v = self.parent.u(x);
        let [below, above] = self.ends.map(|(bound, score)| {
            if (v - score).abs() * (1.0 + score.abs()) < NEAR_BOUND {
                return self.ln_pdf(x.midpoint(bound)) + (x - bound).abs().ln();
            }
            normal::ln_between(v.min(score), v.max(score)) - self.ln_mass
        });
        normal::from_ln_tails(below, above)
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        self.parent.ln_pdf(x) - self.ln_mass
    }

    fn support(&self) -> (f64, f64) {
        (self.ends[0].0, self.ends[1].0)
    }
}

/// The stretch of a law between two of its atoms. Unlike [`Truncated`], it does not need x(u) to be smooth at its ends.
pub(super) struct Piece {
    pub(super) whole: Arc<dyn Law>,
    /// Each end in x, and in the score of the whole.
    pub(super) ends: [(f64, f64); 2],
    pub(super) ln_mass: f64,
}

impl Law for Piece {
    fn jet(&self, u: f64) -> Jet {
        let [(_, a), (_, b)] = self.ends;
        let v = normal::quantile_between(a, b, self.ln_mass, normal::ln_cdf(u), normal::ln_cdf(-u));
        let first = (normal::ln_pdf(u) - normal::ln_pdf(v) + self.ln_mass).exp();
        compose(self.whole.jet(v), [v, first, first * (v * first - u)])
    }

    fn u(&self, x: f64) -> f64 {
        let ([(_, a), (_, b)], v) = (self.ends, self.whole.u(x));
        normal::from_ln_tails(
            normal::ln_between(a, v) - self.ln_mass,
            normal::ln_between(v, b) - self.ln_mass,
        )
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        self.whole.ln_pdf(x) - self.ln_mass
    }

    fn support(&self) -> (f64, f64) {
        (self.ends[0].0, self.ends[1].0)
    }
}

/// The least of n draws for `side` = 1, where −ln(1 − F) is n times the parent's; the greatest for −1.
pub(super) struct Extreme {
    pub(super) parent: Arc<dyn Law>,
    pub(super) n: f64,
    pub(super) side: f64,
}

impl Law for Extreme {
    fn jet(&self, u: f64) -> Jet {
        let [w, first, second] = ln_exponential_jet(self.side * u);
        let v = from_ln_exponential(w - self.n.ln());
        let [_, parent_first, parent_second] = ln_exponential_jet(v);
        let slope = first / parent_first;
        let bend = (second - parent_second * slope * slope) / parent_first;
        compose(self.parent.jet(self.side * v), [self.side * v, slope, self.side * bend])
    }

    fn u(&self, x: f64) -> f64 {
        self.side * from_ln_exponential(ln_exponential(self.side * self.parent.u(x)) + self.n.ln())
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        let (low, high) = self.support();
        let v = if x <= low {
            f64::NEG_INFINITY
        } else if x >= high {
            f64::INFINITY
        } else {
            self.parent.u(x)
        };
        let others = if self.n == 1.0 { 0.0 } else { (self.n - 1.0) * normal::ln_cdf(-self.side * v) };
        // On an edge the two factors may be zero and infinite; a single point has no probability either way.
        Some(self.n.ln() + others + self.parent.ln_pdf(x))
            .filter(|ln| !ln.is_nan())
            .unwrap_or(f64::NEG_INFINITY)
    }

    fn support(&self) -> (f64, f64) {
        self.parent.support()
    }
}
