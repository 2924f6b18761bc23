//! From the weights of the samples to the conditional probability, and its error.

use super::Side;
use super::adaptation::Draw;
use crate::numeric::ln_add;

/// An estimate claims no smaller cov than this over its effective number of samples: one weight that has not been met yet could
/// be this many times the usual.
const UNSEEN_WEIGHT: f64 = 5.0;

/// The logarithms of Σ weight, Σ weight², and the greatest weight.
#[derive(Clone, Copy)]
struct Sum {
    first: f64,
    second: f64,
    greatest: f64,
}

impl Default for Sum {
    fn default() -> Self {
        Self { first: f64::NEG_INFINITY, second: f64::NEG_INFINITY, greatest: f64::NEG_INFINITY }
    }
}

impl Sum {
    fn of(ln_weight: f64) -> Self {
        Self { first: ln_weight, second: 2.0 * ln_weight, greatest: ln_weight }
    }

    fn and(self, other: Self) -> Self {
        Self {
            first: ln_add(self.first, other.first),
            second: ln_add(self.second, other.second),
            greatest: self.greatest.max(other.greatest),
        }
    }

    fn is_empty(self) -> bool {
        self.first == f64::NEG_INFINITY
    }

    /// Kish's effective number of samples.
    fn effective(self) -> f64 {
        if self.is_empty() { 0.0 } else { (2.0 * self.first - self.second).exp() }
    }
}

/// The samples that were drawn for one side.
#[derive(Clone, Copy, Default)]
struct Stratum {
    count: f64,
    failed: Sum,
    safe: Sum,
}

#[derive(Clone, Default)]
pub(crate) struct Sums {
    strata: [Stratum; 2],
    /// Of the samples on which g is NaN: the weights, the number, and the first.
    undefined: Sum,
    pub(crate) undefined_count: u64,
    pub(crate) undefined_at: Option<Vec<f64>>,
    /// The same for the evidence.
    pub(super) without_evidence: u64,
    pub(super) without_evidence_at: Option<Vec<f64>>,
}

/// The share of the weight that fails.
#[derive(Clone, Copy)]
pub(crate) struct Ratio {
    pub(crate) pf: f64,
    /// 1 − pf, with all its digits.
    pub(crate) safe: f64,
    /// The standard error of the logarithm of their ratio. Infinite unless both have samples.
    pub(crate) error: f64,
    /// The effective number of samples of whichever has fewer.
    pub(crate) effective: f64,
    /// The greatest share that one sample has of the failures, or of the whole.
    pub(crate) heaviest: f64,
}

impl Ratio {
    pub(crate) fn cov(self) -> f64 {
        if self.safe == 0.0 { 0.0 } else { self.safe * self.error }
    }
}

impl Sums {
    pub(crate) fn add(&mut self, draw: &Draw) {
        let stratum = &mut self.strata[draw.drawn_for as usize];
        stratum.count += 1.0;
        if draw.values.is_evidence_undefined {
            self.without_evidence += 1;
            self.without_evidence_at.get_or_insert_with(|| draw.u.clone());
        }
        let own = if draw.fails() { &mut stratum.failed } else { &mut stratum.safe };
        *own = own.and(Sum::of(draw.ln_weight));
        let ln_undefined =
            if draw.values.is_g_undefined { draw.ln_weight.max(draw.ln_unknown) } else { draw.ln_unknown };
        if ln_undefined > f64::NEG_INFINITY {
            self.undefined = self.undefined.and(Sum::of(ln_undefined));
            self.undefined_count += 1;
            self.undefined_at.get_or_insert_with(|| draw.u.clone());
        }
    }

    pub(crate) fn count(&self) -> u64 {
        (self.strata[0].count + self.strata[1].count) as u64
    }

    fn safe(&self) -> Sum {
        self.strata[0].safe.and(self.strata[1].safe)
    }

    fn on(&self, side: Side) -> Sum {
        let failed = self.strata[0].failed.and(self.strata[1].failed);
        if side == Side::Failure { failed } else { failed.and(self.safe()) }
    }

    pub(crate) fn effective(&self, side: Side) -> f64 {
        self.on(side).effective()
    }

    /// The greatest share that one sample has of a side's weight.
    pub(crate) fn heaviest(&self, side: Side) -> f64 {
        let sum = self.on(side);
        if sum.is_empty() { 0.0 } else { (sum.greatest - sum.first).exp() }
    }

    /// The logarithm of the integral over a side. That over the whole is the evidence's probability, or density.
    pub(crate) fn ln_integral(&self, side: Side) -> f64 {
        self.on(side).first - (self.count() as f64).ln()
    }

    /// The share of the weight on which g is NaN.
    pub(crate) fn undefined_share(&self) -> f64 {
        (self.undefined.first - self.on(Side::Whole).first).exp().min(1.0)
    }

    pub(crate) fn ratio(&self) -> Ratio {
        let (failed, safe, whole) = (self.on(Side::Failure), self.safe(), self.on(Side::Whole));
        let share = |own: Sum| if own.is_empty() { 0.0 } else { (own.first - whole.first).exp() };
        let effective = failed.effective().min(safe.effective());
        // By the delta method, each sample adds its share of the failures, or takes away its share of the safe weight. The
        // strata have fixed sizes, so their means add no scatter.
        let of_mean = |own: &Stratum| {
            ((own.failed.first - failed.first).exp() - (own.safe.first - safe.first).exp()).powi(2)
                / own.count
        };
        let between: f64 = self.strata.iter().filter(|own| own.count > 0.0).map(of_mean).sum();
        let variance = failed.effective().recip() + safe.effective().recip() - between;
        Ratio {
            pf: share(failed),
            safe: share(safe),
            error: if effective > 0.0 {
                variance.max(0.0).sqrt().max(UNSEEN_WEIGHT / effective).min(effective.recip().sqrt() * 2.0)
            } else {
                f64::INFINITY
            },
            effective,
            heaviest: self.heaviest(Side::Failure).max(self.heaviest(Side::Whole)),
        }
    }
}
