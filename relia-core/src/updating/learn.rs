//! Normal densities that are fitted to weighted points.
//!
//! The points come in the coordinates of the density that the fit will replace. Where they are too few to tell a difference
//! from that, the fit keeps to it.

use super::gaussian::Gaussian;
use crate::numeric::dense::{add_scaled, distance};
use crate::numeric::random::Dice;
use crate::numeric::weights::effective;
use nalgebra::DMatrix;

/// Weights are flattened until they are worth this many points, so that a poor density can still take a step.
const LEAST_EFFECTIVE: f64 = 60.0;
/// Each try raises the weights to this share of the last power. A finer search would change no fit by much.
const FLATTENING: f64 = 0.7;
/// With fewer points than this, there is no fit.
const LEAST_POINTS: usize = 8;
/// The most points that a fit uses.
const MAX_POINTS: usize = 3000;
/// The most parts, the effective points that each takes for each variable, and the most variables for several parts.
const MAX_PARTS: usize = 6;
const POINTS_PER_VARIABLE: f64 = 12.0;
pub(super) const MAX_DIMENSION_FOR_PARTS: usize = 16;
/// The rounds of expectation and maximisation.
const ROUNDS: usize = 8;
/// A fit's variance is widened by 1 plus this over the root of the number of variables. Too narrow a density does more harm.
const WIDENING: f64 = 0.4;

/// The parts of a mixture, each with its share.
pub(super) fn learn(points: Vec<(Vec<f64>, f64)>, dice: &mut Dice) -> Vec<(f64, Gaussian)> {
    let mut points: Vec<_> = points.into_iter().filter(|own| own.1.is_finite()).collect();
    points.truncate(MAX_POINTS);
    if points.len() < LEAST_POINTS {
        return Vec::new();
    }
    let (points, ln_weights): (Vec<_>, Vec<_>) = points.into_iter().unzip();
    let weights = flattened(&ln_weights);
    let n = points[0].len();
    let affordable = (effective(&weights) / (POINTS_PER_VARIABLE * (n + 2) as f64)) as usize;
    let count = if n > MAX_DIMENSION_FOR_PARTS { 1 } else { affordable.clamp(1, MAX_PARTS) };

    let mut shares = first_shares(&points, &weights, count, dice);
    let mut parts = Vec::new();
    for round in 0..if count > 1 { ROUNDS } else { 1 } {
        if round > 0 {
            shares = responsibilities(&points, &weights, &parts);
        }
        parts = shares.iter().filter_map(|own| Some((own.iter().sum::<f64>(), fit(&points, own)?))).collect();
    }
    let total: f64 = parts.iter().map(|part| part.0).sum();
    let sd = (1.0 + WIDENING / (n as f64).sqrt()).sqrt();
    parts
        .into_iter()
        .map(|(share, own)| (share / total, Gaussian::new(own.centre.clone(), &(own.factor() / sd))))
        .collect()
}

fn flattened(ln_weights: &[f64]) -> Vec<f64> {
    let greatest = ln_weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    let wanted = LEAST_EFFECTIVE.min(0.5 * ln_weights.len() as f64);
    let mut power = 1.0;
    loop {
        let weights: Vec<f64> = ln_weights.iter().map(|own| (power * (own - greatest)).exp()).collect();
        if effective(&weights) >= wanted {
            return weights;
        }
        power *= FLATTENING;
    }
}

/// Each part's weight of each point, if the points go to the nearest of some seeds that lie far apart, as in k-means++.
fn first_shares(points: &[Vec<f64>], weights: &[f64], count: usize, dice: &mut Dice) -> Vec<Vec<f64>> {
    let mut nearest = vec![(0, 1.0); points.len()];
    for part in 0..count {
        let chances: Vec<f64> = nearest.iter().zip(weights).map(|(own, weight)| own.1 * weight).collect();
        let mut left = dice.uniform() * chances.iter().sum::<f64>();
        let is_chosen = |chance: &f64| {
            left -= chance;
            left < 0.0
        };
        let seed = &points[chances.iter().position(is_chosen).unwrap_or(0)];
        for (own, point) in nearest.iter_mut().zip(points) {
            let square = distance(point, seed).powi(2);
            if part == 0 || square < own.1 {
                *own = (part, square);
            }
        }
    }
    let of_part = |part: usize| {
        nearest.iter().zip(weights).map(|(own, &weight)| if own.0 == part { weight } else { 0.0 }).collect()
    };
    (0..count).map(of_part).collect()
}

fn responsibilities(points: &[Vec<f64>], weights: &[f64], parts: &[(f64, Gaussian)]) -> Vec<Vec<f64>> {
    let mut shares = vec![Vec::with_capacity(points.len()); parts.len()];
    for (point, weight) in points.iter().zip(weights) {
        let ln_density = |(share, own): &(f64, Gaussian)| {
            share.ln() + own.ln_determinant - 0.5 * own.squared_distance(point)
        };
        let logarithms: Vec<f64> = parts.iter().map(ln_density).collect();
        let greatest = logarithms.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let total: f64 = logarithms.iter().map(|own| (own - greatest).exp()).sum();
        shares
            .iter_mut()
            .zip(logarithms)
            .for_each(|(own, logarithm)| own.push(weight * (logarithm - greatest).exp() / total));
    }
    shares
}

/// The share of some estimates that is no noise, if each has this `variance` by chance: James and Stein's factor.
fn signal_share(estimates: impl Iterator<Item = f64>, variance: f64) -> f64 {
    let (count, squares) =
        estimates.fold((0.0, 0.0), |(count, squares), own| (count + 1.0, squares + own * own));
    (1.0 - count * variance / squares).max(0.0)
}

/// One normal density.
fn fit(points: &[Vec<f64>], weights: &[f64]) -> Option<Gaussian> {
    let (n, total, count) = (points[0].len(), weights.iter().sum::<f64>(), effective(weights));
    if count.is_nan() || count < 0.5 * LEAST_POINTS as f64 {
        return None;
    }
    let mut mean = vec![0.0; n];
    points.iter().zip(weights).for_each(|(point, weight)| add_scaled(&mut mean, weight / total, point));
    let scaled =
        DMatrix::from_fn(n, points.len(), |i, k| (points[k][i] - mean[i]) * (weights[k] / total).sqrt());
    let mut covariance = &scaled * scaled.transpose();
    if count > POINTS_PER_VARIABLE * n as f64 && n <= MAX_DIMENSION_FOR_PARTS {
        return Gaussian::with_covariance(mean, covariance);
    }
    let ln_sds: Vec<f64> = covariance.diagonal().iter().map(|own| 0.5 * own.ln()).collect();
    let correlation = |i: usize, j: usize| covariance[(i, j)] / (ln_sds[i] + ln_sds[j]).exp();
    let of_correlations = signal_share(
        (0..n).flat_map(|i| (0..i).map(move |j| (i, j))).map(|(i, j)| correlation(i, j)),
        1.0 / count,
    );
    let of_sds = signal_share(ln_sds.iter().copied(), 0.5 / count);
    let of_means = signal_share(mean.iter().copied(), covariance.trace() / n as f64 / count);
    covariance = DMatrix::from_fn(n, n, |i, j| {
        (of_sds * (ln_sds[i] + ln_sds[j])).exp()
            * if i == j { 1.0 } else { of_correlations * correlation(i, j) }
    });
    Gaussian::with_covariance(mean.into_iter().map(|own| own * of_means).collect(), covariance)
}
