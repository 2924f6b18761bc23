//! A variable's expansion in Hermite polynomials of its normal score.
//!
//! By Mehler's formula, two variables whose scores have correlation r have Pearson correlation Σ aₖbₖrᵏ. Each
//! variable's quadrature is therefore done once, and each pair costs only the root of a polynomial.

use super::Distribution;
use super::law::REACH;
use crate::numeric::normal;
use crate::numeric::quadrature::{Panels, even_knots};

const TERMS: usize = 160;
const STEP: f64 = 1.0 / 32.0;
/// A variable with jumps is integrated out to this score, on this many panels beside those that end at its jumps. Each
/// panel is about one wave of the highest polynomial long.
const STEPPED_REACH: f64 = 12.0;
const STEPPED_PANELS: usize = 48;
const STEPPED_ACCURACY: f64 = 1e-9;

pub(crate) struct Hermite {
    /// a₁, a₂, … of the standardised variable.
    coefficients: Vec<f64>,
    /// (x − mean)/sd·√(φ·STEP) at u = ±0, ±STEP, …
    samples: Vec<[f64; 2]>,
}

/// The coefficients of a variable whose x(u) jumps, at these `values` or between its parts. The trapezoidal rule would
/// be off by a per cent. `roots` holds √k.
fn stepped_coefficients(
    distribution: &Distribution,
    values: impl Iterator<Item = f64>,
    roots: &[f64],
) -> Vec<f64> {
    let mut knots = even_knots(-STEPPED_REACH, STEPPED_REACH, STEPPED_PANELS);
    let jumps = values.flat_map(|value| <[f64; 2]>::from(distribution.scores_of(value)));
    knots.extend(jumps.filter(|u| u.abs() < STEPPED_REACH));
    knots.sort_by(f64::total_cmp);
    let (mean, sd) = (distribution.mean(), distribution.sd());
    let term = |u: f64| (distribution.from_standard(u) - mean) / sd * normal::pdf(u);
    let mut coefficients = vec![0.0; TERMS];
    for (u, weight) in Panels::new(term, &knots, STEPPED_ACCURACY).nodes() {
        let (mut before, mut now) = (0.0, weight * term(u));
        for (k, coefficient) in coefficients.iter_mut().enumerate() {
            (before, now) = (now, (u * now - roots[k] * before) / roots[k + 1]);
            *coefficient += now;
        }
    }
    coefficients
}

impl Hermite {
    /// `None` if the variance is infinite. The trapezoidal rule converges geometrically on these integrands.
    pub(super) fn new(distribution: &Distribution) -> Option<Self> {
        let (mean, sd) = (distribution.mean(), distribution.sd());
        if !sd.is_finite() {
            return None;
        }
        let mut samples = Vec::new();
        let mut coefficients = vec![0.0; TERMS];
        let roots: Vec<f64> = (0..=TERMS).map(|k| (k as f64).sqrt()).collect();
        for u in (0..=(REACH / STEP) as usize).map(|i| i as f64 * STEP) {
            let weight = (0.5 * normal::ln_pdf(u)).exp() * (if u == 0.0 { 0.5 * STEP } else { STEP }).sqrt();
            let pair = [u, -u].map(|u| (distribution.0.law.x(u) - mean) / sd * weight);
            if u > 6.0 && !(1e-13..f64::INFINITY).contains(&(pair[0].abs() + pair[1].abs())) {
                break;
            }
            samples.push(pair);
            let (mut before, mut now) = (0.0, weight);
            for (k, coefficient) in coefficients.iter_mut().enumerate() {
                (before, now) = (now, (u * now - roots[k] * before) / roots[k + 1]);
                *coefficient += now * if k % 2 == 0 { pair[0] - pair[1] } else { pair[0] + pair[1] };
            }
        }
        if let Some(parts) = distribution.parts() {
            coefficients = stepped_coefficients(distribution, parts.values(), &roots);
        }
        let kept = coefficients.iter().rposition(|c| c.abs() > 1e-11).map_or(1, |last| last + 1);
        coefficients.truncate(kept);
        Some(Self { coefficients, samples })
    }

    /// The Pearson correlation with `other`, as a function of the scores' correlation.
    pub(crate) fn pearson(&self, other: &Self) -> impl Fn(f64) -> f64 + use<> {
        let terms: Vec<f64> = self.coefficients.iter().zip(&other.coefficients).map(|(a, b)| a * b).collect();
        let series = move |r: f64| terms.iter().rev().fold(0.0, |sum, term| (sum + term) * r);
        // r = ±1 needs no series. What the series lacks there is put into two high powers.
        let pairs = self.samples.iter().zip(&other.samples);
        let (same, opposite) = pairs.fold((0.0, 0.0), |sum, (a, b)| {
            (sum.0 + a[0] * b[0] + a[1] * b[1], sum.1 + a[0] * b[1] + a[1] * b[0])
        });
        let (up, down) = (same - series(1.0), opposite - series(-1.0));
        move |r| series(r) + 0.5 * r.powi(256) * ((up + down) + r * (up - down))
    }
}
