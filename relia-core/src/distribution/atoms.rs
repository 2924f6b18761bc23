//! A law in which single values have probabilities of their own. Its x(u) is flat over each.

use super::law::Law;
use crate::numeric::simd::vectorized;
use crate::numeric::{Jet, compose, ln_add, ln_complement, normal};
use std::sync::Arc;

/// Up to this many steps, a pass over the samples for each is quicker than a search for each sample.
const FEW_STEPS: usize = 48;
/// The passes cover scores within this reach. A block with a sample beyond it is searched.
const PASSED_REACH: f64 = 8.0;

pub(super) struct Atom {
    pub(super) value: f64,
    pub(super) probability: f64,
}

pub(super) struct WithAtoms {
    /// In ascending order.
    values: Vec<f64>,
    /// The scores of P(X < value) and of P(X ≤ value).
    scores: Vec<(f64, f64)>,
    /// For each k from 0 to their number: the logarithms of the probability of the first k atoms, and of the others.
    ln_sums: Vec<(f64, f64)>,
    /// The continuous part, with the logarithm of its probability.
    rest: Option<(f64, Arc<dyn Law>)>,
}

impl WithAtoms {
    /// The probabilities of the `atoms`, which ascend, and of the `rest` sum to 1.
    pub(super) fn new(atoms: &[Atom], rest: Option<(f64, Arc<dyn Law>)>) -> Self {
        // Each tail is summed from its own end, so that a small one keeps its digits.
        let mut sums = vec![(0.0, 0.0); atoms.len() + 1];
        for k in 0..atoms.len() {
            sums[k + 1].0 = sums[k].0 + atoms[k].probability;
            let mirrored = atoms.len() - 1 - k;
            sums[mirrored].1 = sums[mirrored + 1].1 + atoms[mirrored].probability;
        }
        let mut law = Self {
            values: atoms.iter().map(|atom| atom.value).collect(),
            scores: Vec::new(),
            ln_sums: sums.into_iter().map(|(below, above)| (f64::ln(below), f64::ln(above))).collect(),
            rest: rest.map(|(probability, law)| (probability.ln(), law)),
        };
        let scores = |(k, &value): (usize, &f64)| (law.score(k, value), law.score(k + 1, value));
        law.scores = law.values.iter().enumerate().map(scores).collect();
        law
    }

    /// The score of the first `count` atoms, together with the continuous part below x.
    fn score(&self, count: usize, x: f64) -> f64 {
        let (mut below, mut above) = self.ln_sums[count];
        if let Some((ln_weight, rest)) = &self.rest {
            let v = rest.score(x);
            below = ln_add(below, ln_weight + normal::ln_cdf(v));
            above = ln_add(above, ln_weight + normal::ln_cdf(-v));
        }
        normal::from_ln_tails(below, above)
    }

    /// The number of atoms that lie wholly below the score u.
    fn passed(&self, u: f64) -> usize {
        self.scores.partition_point(|&(_, upper)| upper < u)
    }
}

/// ln(eᵃ − eᵇ).
fn ln_difference(a: f64, b: f64) -> f64 {
    if b == f64::NEG_INFINITY { a } else { a + ln_complement(b - a) }
}

impl Law for WithAtoms {
    fn jet(&self, u: f64) -> Jet {
        let passed = self.passed(u);
        let is_on_atom = self.scores.get(passed).is_some_and(|&(lower, _)| lower <= u);
        let Some((ln_weight, rest)) = self.rest.as_ref().filter(|_| !is_on_atom) else {
            return [self.values[passed.min(self.values.len() - 1)], 0.0, 0.0];
        };
        let (below, above) = self.ln_sums[passed];
        let v = normal::from_ln_tails(
            ln_difference(normal::ln_cdf(u), below) - ln_weight,
            ln_difference(normal::ln_cdf(-u), above) - ln_weight,
        );
        // Within rounding of an atom, nothing is left of the continuous part's tail.
        if !v.is_finite() {
            let nearest = if v > 0.0 { passed.min(self.values.len() - 1) } else { passed.saturating_sub(1) };
            return [self.values[nearest], 0.0, 0.0];
        }
        let first = (normal::ln_pdf(u) - normal::ln_pdf(v) - ln_weight).exp();
        compose(rest.jet(v), [v, first, first * (v * first - u)])
    }

    fn u(&self, x: f64) -> f64 {
        self.score(self.values.partition_point(|&value| value <= x), x)
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        let Some((ln_weight, rest)) = &self.rest else { return f64::NEG_INFINITY };
        let (lower, upper) = rest.support();
        if (lower..=upper).contains(&x) { ln_weight + rest.ln_pdf(x) } else { f64::NEG_INFINITY }
    }

    fn support(&self) -> (f64, f64) {
        let (least, greatest) = (self.values[0], self.values[self.values.len() - 1]);
        let (lower, upper) = self.rest.as_ref().map_or((least, greatest), |(_, rest)| rest.support());
        (lower.min(least), upper.max(greatest))
    }

    fn fill(&self, u: &[f64], out: &mut [f64]) -> bool {
        if self.rest.is_some() {
            return false;
        }
        let (first, last) = (self.passed(-PASSED_REACH), self.passed(PASSED_REACH));
        let is_within_reach = u.iter().fold(true, |all, u| all & (u.abs() < PASSED_REACH));
        if is_within_reach && last - first <= FEW_STEPS {
            vectorized!(climb(&self.values[first..=last], &self.scores[first..last], u, out));
        } else {
            out.iter_mut().zip(u).for_each(|(x, &u)| *x = if u.is_nan() { u } else { self.x(u) });
        }
        true
    }
}

/// Starts every sample at the first value, and raises those that lie above each step in turn.
#[inline(always)]
fn climb(values: &[f64], scores: &[(f64, f64)], u: &[f64], out: &mut [f64]) {
    out.fill(values[0]);
    for (&value, &(_, step)) in values[1..].iter().zip(scores) {
        for (x, &u) in out.iter_mut().zip(u) {
            *x = if u > step { value } else { *x };
        }
    }
}
