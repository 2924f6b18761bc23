//! A mixture of normal densities fitted to weighted points.

use super::mixture::{Bell, Failure};
use crate::numeric::dense::{add_scaled, distance, dot, norm, normalize, scale};

const MAX_CLUSTERS: usize = 12;

struct Fit {
    /// Each cluster's share and centre.
    clusters: Vec<(f64, Vec<f64>)>,
    /// The mean log-likelihood, up to a constant.
    score: f64,
}

/// Bells that cover the points, as many as Akaike's criterion supports. `independent` is the share of the points
/// that count as independent.
pub(crate) fn fit(points: &[Failure], independent: f64) -> Vec<Bell> {
    let Some(n) = points.first().map(|point| point.u.len()) else { return Vec::new() };
    // Truncated weights keep a few points from deciding everything.
    let largest = points.iter().fold(f64::MIN_POSITIVE, |most, point| point.weight.max(most));
    let cap = points.iter().map(|point| point.weight / largest).sum::<f64>() / (points.len() as f64).sqrt();
    let mut weights: Vec<f64> =
        points.iter().map(|point| (point.weight / largest).min(cap).max(1e-300)).collect();
    let total: f64 = weights.iter().sum();
    scale(&mut weights, 1.0 / total);
    let effective = independent / dot(&weights, &weights);

    let mut best = refine(points, &weights, vec![points[0].u.clone()]);
    while best.clusters.len() < MAX_CLUSTERS {
        let reach = |point: &Failure| {
            best.clusters.iter().map(|c| dot(&c.1, &point.u) / norm(&c.1).max(1e-9)).fold(f64::MIN, f64::max)
        };
        let mut stray: Vec<_> = points.iter().map(|point| (reach(point), &point.u)).collect();
        stray.sort_by(|a, b| a.0.total_cmp(&b.0));
        let grown = [0, stray.len() / 20].map(|k| {
            refine(
                points,
                &weights,
                best.clusters.iter().map(|c| c.1.clone()).chain([stray[k].1.clone()]).collect(),
            )
        });
        let [first, second] = grown;
        let next = if first.score > second.score { first } else { second };
        if (next.score - best.score) * effective < 2.0 + 0.7 * n as f64
            || next.clusters.len() <= best.clusters.len()
        {
            break;
        }
        best = next;
    }

    let spread = |point: &Failure| {
        best.clusters.iter().map(|c| distance(&c.1, &point.u)).fold(f64::MAX, f64::min).powi(2)
    };
    let variance = points.iter().zip(&weights).map(|(point, weight)| weight * spread(point)).sum::<f64>()
        / (n.max(2) - 1) as f64;
    let count = best.clusters.len() as f64;
    let bell = |(share, mut centre): (f64, Vec<f64>)| {
        // In many dimensions, the noise in coordinates that do not matter would add up.
        let noise = 2.5 / (share * effective).sqrt();
        let (clear, faint): (Vec<f64>, Vec<f64>) = centre.iter().partition(|c| c.abs() > noise);
        if n > 20 && !clear.is_empty() {
            let kept = (1.0 - faint.len() as f64 * (noise / 2.5).powi(2) / dot(&faint, &faint)).max(0.0);
            centre.iter_mut().filter(|c| c.abs() <= noise).for_each(|c| *c *= kept);
        }
        let mut axis = centre.clone();
        let axes = Vec::from_iter((normalize(&mut axis) > 1.0).then_some((axis, 1.0)));
        Bell {
            share: 0.8 * share + 0.2 / count,
            centre,
            sd: variance.sqrt().clamp(if n > 12 { 0.1 } else { 1.0 }, 2.0),
            axes,
        }
    };
    best.clusters.into_iter().map(bell).collect()
}

/// Sorts the points by direction, then runs the EM algorithm for clusters of unit variance.
fn refine(points: &[Failure], weights: &[f64], centres: Vec<Vec<f64>>) -> Fit {
    let mut fit = Fit { clusters: centres.into_iter().map(|centre| (1.0, centre)).collect(), score: 0.0 };
    for step in 0..if fit.clusters.len() == 1 { 2 } else { 7 } {
        let by_direction = step < 3 && fit.clusters.len() > 1;
        let lengths: Vec<f64> = fit.clusters.iter().map(|c| norm(&c.1).max(1e-9)).collect();
        let offsets: Vec<f64> =
            fit.clusters.iter().zip(&lengths).map(|(c, length)| c.0.ln() - 0.5 * length * length).collect();
        let mut next = vec![(0.0, vec![0.0; points[0].u.len()]); lengths.len()];
        let (mut terms, mut score) = (lengths.clone(), 0.0);
        for (point, weight) in points.iter().zip(weights) {
            for (k, term) in terms.iter_mut().enumerate() {
                let along = dot(&fit.clusters[k].1, &point.u);
                *term = if by_direction { 1e3 * along / lengths[k] } else { along + offsets[k] };
            }
            let top = terms.iter().fold(f64::MIN, |a, &b| a.max(b));
            terms.iter_mut().for_each(|term| *term = (*term - top).exp());
            let sum: f64 = terms.iter().sum();
            score += weight * (top + sum.ln());
            for ((share, centre), term) in next.iter_mut().zip(&terms).filter(|(_, term)| **term > 1e-6) {
                *share += weight * term / sum;
                add_scaled(centre, weight * term / sum, &point.u);
            }
        }
        next.retain(|cluster| cluster.0 > 1e-9);
        next.iter_mut().for_each(|(share, centre)| scale(centre, 1.0 / *share));
        fit = Fit { clusters: next, score };
    }
    fit
}
