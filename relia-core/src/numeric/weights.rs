//! The weights of samples.

use super::dense::dot;

/// Weights from their logarithms, with the greatest 1. All are NaN if none is above zero.
pub(crate) fn relative(ln_weights: &[f64]) -> Vec<f64> {
    let greatest = ln_weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    ln_weights.iter().map(|own| (own - greatest).exp()).collect()
}

/// Kish's effective number of samples.
pub(crate) fn effective(weights: &[f64]) -> f64 {
    weights.iter().sum::<f64>().powi(2) / dot(weights, weights)
}

/// `count` places, each chosen as often as its weight asks, by systematic resampling from a `uniform` number. There are none if
/// no weight is above zero.
pub(crate) fn resample(weights: &[f64], count: usize, uniform: f64) -> Vec<usize> {
    let step = weights.iter().sum::<f64>() / count as f64;
    let mut reach = uniform;
    let mut chosen = Vec::with_capacity(count);
    for (place, weight) in weights.iter().enumerate() {
        reach += weight / step;
        while (chosen.len() + 1) as f64 <= reach && chosen.len() < count {
            chosen.push(place);
        }
    }
    chosen
}

/// The item on which a `uniform` number falls, of some whose shares sum to 1.
pub(crate) fn pick<T>(items: impl Iterator<Item = (f64, T)>, uniform: f64) -> Option<T> {
    let (mut last, mut left) = (None, uniform);
    for (share, item) in items {
        last = Some(item);
        left -= share;
        if left < 0.0 {
            break;
        }
    }
    last
}
