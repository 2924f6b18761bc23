//! A law on a bent axis, such as a logarithmic one. Predictive distributions are of this kind.

use super::elementary::StandardNormal;
use super::law::Law;
use super::parts::Parts;
use super::spline::{End, Spline, knots};
use super::{Distribution, Form, Origin};
use crate::numeric::{Jet, compose, logistic};
use std::sync::Arc;

/// y is held within this distance of zero, so that the product of two far values still fits in an `f64`.
const FURTHEST: f64 = 200.0;

/// A rising map from any y to x.
#[derive(Clone, Copy)]
pub(crate) enum Warp {
    /// x = `centre` + `unit`·sinh y.
    Unbounded { centre: f64, unit: f64 },
    /// x = `lower` + `unit`·exp y.
    Above { lower: f64, unit: f64 },
    /// x = `lower` + (`upper` − `lower`)/(1 + exp(−y)).
    Between { lower: f64, upper: f64 },
}

impl Warp {
    pub(crate) fn x(self, y: f64) -> f64 {
        self.jet(y)[0]
    }

    fn jet(self, y: f64) -> Jet {
        if y.abs() > FURTHEST {
            return [self.x(FURTHEST.copysign(y)), 0.0, 0.0];
        }
        match self {
            Self::Unbounded { centre, unit } => [centre + unit * y.sinh(), unit * y.cosh(), unit * y.sinh()],
            Self::Above { lower, unit } => [lower + unit * y.exp(), unit * y.exp(), unit * y.exp()],
            Self::Between { lower, upper } => {
                let (width, p, q) = (upper - lower, logistic(y), logistic(-y));
                [
                    if p < q { lower + width * p } else { upper - width * q },
                    width * p * q,
                    width * p * q * (q - p),
                ]
            }
        }
    }

    pub(crate) fn y(self, x: f64) -> f64 {
        match self {
            Self::Unbounded { centre, unit } => ((x - centre) / unit).asinh(),
            Self::Above { lower, unit } => ((x - lower) / unit).ln(),
            Self::Between { lower, upper } => (x - lower).ln() - (upper - x).ln(),
        }
    }
}

struct Warped {
    inner: Arc<dyn Law>,
    warp: Warp,
}

impl Law for Warped {
    fn jet(&self, u: f64) -> Jet {
        let y = self.inner.jet(u);
        if y[0].abs() > FURTHEST { self.warp.jet(y[0]) } else { compose(self.warp.jet(y[0]), y) }
    }

    fn u(&self, x: f64) -> f64 {
        let y = self.warp.y(x);
        if y.is_finite() { self.inner.u(y) } else { y }
    }

    fn support(&self) -> (f64, f64) {
        let (least, greatest) = match self.warp {
            Warp::Unbounded { .. } => (f64::NEG_INFINITY, f64::INFINITY),
            Warp::Above { lower, .. } => (lower, f64::INFINITY),
            Warp::Between { lower, upper } => (lower, upper),
        };
        let (low, high) = self.inner.support();
        let end = |y: f64, open: f64| if y.is_finite() { self.warp.x(y) } else { open };
        (end(low, least), end(high, greatest))
    }

    fn moments(&self) -> (f64, f64) {
        super::law::integrate_moments(|u| self.x(u), |u| self.inner.x(u).abs() < FURTHEST)
    }
}

impl Distribution {
    /// The distribution of `warp`(Y), where Y has this one.
    pub(crate) fn warped(&self, warp: Warp, words: String) -> Self {
        Self::assemble(
            Arc::new(Warped { inner: self.0.law.clone(), warp }),
            Form::General,
            Origin::Described(words),
        )
    }

    /// The distribution of `warp`(y(u)), where y passes through at least two `points` (u, y), and goes straight on
    /// beyond them. If it `starts_on_atom`, the first point has all the probability below it.
    pub(crate) fn through_scores(
        points: &[(f64, f64)],
        warp: Warp,
        starts_on_atom: bool,
        words: String,
    ) -> Self {
        let knots = knots(points);
        let (first, last) = (knots[0], knots[knots.len() - 1]);
        let lower = if starts_on_atom { End::Held } else { End::Straight(first.slope) };
        let inner = Arc::new(Spline::new(Arc::new(StandardNormal), knots, lower, End::Straight(last.slope)));
        let law: Arc<dyn Law> = Arc::new(Warped { inner, warp });
        let parts = Parts::about_values(&law, starts_on_atom.then(|| warp.x(first.x)).into_iter());
        Self::with_parts(law, parts, Origin::Described(words))
    }
}
