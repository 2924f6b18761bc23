//! A user's [`Marginal`] as a map from u to x.

use super::Marginal;
use super::law::{Law, integrate_moments, spread_of};
use crate::numeric::{Jet, normal, root};

/// An atom is a value with a probability of its own. A root of the distribution function lies on one if its score
/// misses u by this much, which is far more than rounding explains.
const JUMP: f64 = 1e-4;
/// Atoms inside the support are recognised out to this score. Beyond it, `1 - cdf` moves in steps by rounding alone.
const JUMP_REACH: f64 = 6.0;
/// A root search ends within this many floating-point numbers of a jump.
const ROOT_ULPS: usize = 8;
/// The first step of a root search, as a share of the spread, beside one spread for each unit of u.
const FIRST_STEP: f64 = 0.1;
/// A tail has run out of digits where the score of x(u) misses u by this much.
const DIGITS_LOST: f64 = 1e-2;

/// The step of the differences of ln pdf, as a share of the length over which it changes. With Richardson's
/// extrapolation it leaves about nine digits.
const SLOPE_STEP: f64 = 2e-3;
/// The step of the differences of `cdf`, as a share of the spread. It leaves seven digits, or three if `cdf` has seven.
const DENSITY_STEP: f64 = 1e-4;
/// The scores at which `pdf` is compared with the slope of `cdf`.
const COMPARED_SCORES: [f64; 7] = [-2.1, -1.3, -0.6, 0.1, 0.7, 1.4, 2.2];
/// They disagree if they differ by this share, which would turn α by about as much.
const DENSITY_MISMATCH: f64 = 0.01;

pub(super) struct Custom<M> {
    pub(super) marginal: M,
    lower: f64,
    upper: f64,
    /// The scores just inside the two bounds. Beyond them, x(u) is the bound itself.
    inner_scores: (f64, f64),
    pub(super) median: f64,
    pub(super) spread: f64,
    /// Whether `pdf` is the slope of `cdf`.
    has_true_pdf: bool,
}

/// Where x(u) lies.
pub(super) enum Quantile {
    Smooth(f64),
    Atom(f64),
}

impl<M: Marginal> Custom<M> {
    pub(super) fn new(marginal: M) -> Self {
        let (lower, upper) = marginal.support();
        let inner_scores = (f64::NEG_INFINITY, f64::INFINITY);
        let mut custom =
            Self { marginal, lower, upper, inner_scores, median: 0.0, spread: 1.0, has_true_pdf: true };
        // A NaN compares false with every u, and so stands for no atom.
        if lower.is_finite() {
            custom.inner_scores.0 = custom.score(lower.next_up());
        }
        if upper.is_finite() {
            custom.inner_scores.1 = custom.score(upper.next_down());
        }
        (custom.median, custom.spread) = (custom.x(0.0), spread_of(|u| custom.x(u)));
        custom.has_true_pdf = custom.pdf_matches_cdf();
        custom
    }

    pub(super) fn quantile(&self, u: f64) -> Quantile {
        if u < self.inner_scores.0 {
            return Quantile::Atom(self.lower);
        }
        if u > self.inner_scores.1 {
            return Quantile::Atom(self.upper);
        }
        let mut least_miss = f64::INFINITY;
        let miss = |x: f64| {
            let miss = self.score(x) - u;
            least_miss = least_miss.min(miss.abs());
            miss
        };
        let root = root::increasing(miss, self.median, self.spread * (FIRST_STEP + u.abs()), 0.0);
        if root < self.lower {
            Quantile::Smooth(self.lower)
        } else if root > self.upper {
            Quantile::Smooth(self.upper)
        } else if least_miss > JUMP && u.abs() < JUMP_REACH && root.is_finite() {
            Quantile::Atom(self.jump_near(root, u))
        } else {
            Quantile::Smooth(root)
        }
    }

    /// The exact place of the jump past `u`, so that a limit state may compare the variable with it.
    fn jump_near(&self, root: f64, u: f64) -> f64 {
        if root.abs() < ROOT_ULPS as f64 * f64::MIN_POSITIVE {
            return 0.0;
        }
        let below = (0..ROOT_ULPS).fold(root, |x, _| x.next_down());
        let upwards = std::iter::successors(Some(below), |x| Some(x.next_up()));
        upwards.take(2 * ROOT_ULPS).find(|&x| self.score(x) >= u).unwrap_or(root)
    }

    /// The density by central differences of the smaller tail.
    fn differenced_pdf(&self, x: f64) -> f64 {
        let room = (x - self.lower).min(self.upper - x);
        let h = DENSITY_STEP * self.spread.min(room);
        if h.is_nan() || h <= 0.0 {
            return self.marginal.pdf(x);
        }
        let (before, after) = (x - h, x + h);
        let rise = if x < self.median {
            self.marginal.cdf(after) - self.marginal.cdf(before)
        } else {
            self.marginal.sf(before) - self.marginal.sf(after)
        };
        rise / (after - before)
    }

    /// It takes most of the places to disagree, since one may lie on a kink.
    fn pdf_matches_cdf(&self) -> bool {
        let mut compared = 0;
        let mut mismatches = 0;
        for u in COMPARED_SCORES {
            let Quantile::Smooth(x) = self.quantile(u) else { continue };
            if !(self.lower < x && x < self.upper) {
                continue;
            }
            let slope = self.differenced_pdf(x);
            if slope.is_normal() {
                let agrees = (self.marginal.pdf(x) / slope - 1.0).abs() < DENSITY_MISMATCH;
                compared += 1;
                mismatches += usize::from(!agrees);
            }
        }
        2 * mismatches <= compared
    }

    /// The derivative of ln pdf at `x`, over whose `length` it changes by about 1.
    fn ln_pdf_slope(&self, x: f64, length: f64) -> f64 {
        self.marginal.ln_pdf_slope(x).filter(|_| self.has_true_pdf).unwrap_or_else(|| {
            let h = SLOPE_STEP * length.min(x - self.lower).min(self.upper - x);
            let across = |h: f64| (self.ln_pdf(x + h) - self.ln_pdf(x - h)) / ((x + h) - (x - h));
            (4.0 * across(h) - across(2.0 * h)) / 3.0
        })
    }
}

impl<M: Marginal> Law for Custom<M> {
    fn x(&self, u: f64) -> f64 {
        let (Quantile::Smooth(x) | Quantile::Atom(x)) = self.quantile(u);
        x
    }

    fn jet(&self, u: f64) -> Jet {
        let x = match self.quantile(u) {
            Quantile::Smooth(x) => x,
            Quantile::Atom(x) => return [x, 0.0, 0.0],
        };
        let first = (normal::ln_pdf(u) - self.ln_pdf(x)).exp();
        let slope = self.ln_pdf_slope(x, first / (1.0 + u.abs()));
        [x, first, -first * (u + first * slope)]
    }

    fn u(&self, x: f64) -> f64 {
        let below = self.marginal.cdf(x);
        if below > 0.5 { -normal::quantile(self.marginal.sf(x)) } else { normal::quantile(below) }
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        if !x.is_finite() {
            return f64::NEG_INFINITY;
        }
        if self.has_true_pdf { self.marginal.pdf(x).ln() } else { self.differenced_pdf(x).ln() }
    }

    fn support(&self) -> (f64, f64) {
        (self.lower, self.upper)
    }

    /// Where a tail has run out of digits, x(u) stops growing, and a moment that does not exist would seem to.
    fn moments(&self) -> (f64, f64) {
        let is_known = |u: f64| match self.quantile(u) {
            Quantile::Atom(_) => true,
            Quantile::Smooth(x) => x.is_finite() && (self.score(x) - u).abs() < DIGITS_LOST,
        };
        integrate_moments(|u| self.x(u), is_known)
    }

    fn inspect(&self) -> super::inspection::Findings {
        super::inspection::inspect(self)
    }
}
