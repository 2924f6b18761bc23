//! The posterior of a fit's arguments, as weighted draws.
//!
//! The draws are fixed Sobol points from a density with heavy tails, because a far fractile of the predictive distribution
//! rests on arguments that are themselves unlikely. So there is no seed, and one sample always gives one answer.

use super::frame::Frame;
use super::likelihood::Likelihood;
use super::maximum::{Maximum, feasible};
use crate::numeric::simplex::minimize;
use crate::numeric::sobol;
use nalgebra::{DMatrix, DVector};

/// With no stated prior, the shape of an extreme-value law is uniform from −1 to this, beyond which it has no mean. If the
/// estimate is over half of that, the range ends at twice the estimate.
const HEAVIEST_SHAPE: f64 = 1.0;
/// The mode only centres the draws, so it needs few digits.
const MODE_TOLERANCE: f64 = 1e-7;
/// The rounds that fit the density of the draws to the posterior, and the draws in each.
const ADAPTATIONS: u32 = 3;
const ADAPTING_DRAWS: u32 = 1024;
/// A round is used if it has this many effective draws.
const LEAST_EFFECTIVE: f64 = 20.0;
/// The last draws. On a normal sample of six they give the probabilities out to 1e-6 within a few per cent.
const DRAWS: u32 = 16_384;
/// The scouts of an interval, which then lie about a quarter of a standard error apart.
const SCOUTS: u32 = 4096;
/// A draw with less than this weight cannot show in the range that is tabulated.
const LEAST_WEIGHT: f64 = 1e-20;

fn heaviest_shape(likelihood: &Likelihood, maximum: &Maximum) -> f64 {
    let estimate = likelihood.coordinates.family.has_tail_shape().then(|| maximum.arguments[2]);
    HEAVIEST_SHAPE.max(2.0 * estimate.unwrap_or(0.0))
}

/// The frame at the posterior's mode.
pub(super) fn mode(likelihood: &Likelihood, maximum: &Maximum) -> Frame {
    let heaviest = heaviest_shape(likelihood, maximum);
    let density = |y: &[f64]| likelihood.ln_posterior(y, heaviest);
    let starts = [maximum.y.clone(), vec![0.0; maximum.y.len()]]
        .into_iter()
        .filter_map(|start| feasible(density, &start));
    let tops = starts.map(|start| minimize(|y| -density(y), &start, 0.25, MODE_TOLERANCE));
    let top = tops.min_by(|a, b| a.value.total_cmp(&b.value)).map_or(maximum.y.clone(), |own| own.point);
    Frame::at(&density, top, likelihood.coordinates.family.name != "Triangular")
}

/// Arguments, each with its weight. The weights sum to 1.
pub(super) fn draws(likelihood: &Likelihood, maximum: &Maximum, mode: &Frame) -> Vec<(f64, Vec<f64>)> {
    let heaviest = heaviest_shape(likelihood, maximum);
    let density = |y: &[f64]| likelihood.ln_posterior(y, heaviest);
    let all = weighted(&density, &adapted(&density, mode), DRAWS, 0);
    if all.is_empty() {
        return vec![(1.0, maximum.arguments.clone())];
    }
    all.into_iter().map(|(weight, y)| (weight, likelihood.coordinates.decode(&y).arguments)).collect()
}

/// Points spread over the posterior, from which to find the ends of a likelihood that has many hills.
pub(super) fn scouts(likelihood: &Likelihood, maximum: &Maximum, mode: &Frame) -> Vec<Vec<f64>> {
    let heaviest = heaviest_shape(likelihood, maximum);
    let density = |y: &[f64]| likelihood.ln_posterior(y, heaviest);
    weighted(&density, &adapted(&density, mode), SCOUTS, 0).into_iter().map(|(_, y)| y).collect()
}

fn adapted(ln_density: &impl Fn(&[f64]) -> f64, mode: &Frame) -> Frame {
    let adapt = |frame: Frame, round: u32| {
        fitted_frame(&weighted(ln_density, &frame, ADAPTING_DRAWS, round)).unwrap_or(frame)
    };
    (1..=ADAPTATIONS).fold(mode.clone(), adapt)
}

/// Draws whose coordinates in the frame are t variables with two degrees of freedom.
fn weighted(
    ln_density: &impl Fn(&[f64]) -> f64,
    frame: &Frame,
    count: u32,
    scrambling: u32,
) -> Vec<(f64, Vec<f64>)> {
    let draw = |k: u32| {
        let mut z = frame.centre.clone();
        sobol::fill(&mut z, k, scrambling);
        z.iter_mut().for_each(|p| *p = (2.0 * *p - 1.0) / (2.0 * *p * (1.0 - *p)).sqrt());
        let ln_proposal: f64 = z.iter().map(|z| -1.5 * (2.0 + z * z).ln()).sum();
        let y = frame.point(&frame.centre, &z);
        (ln_density(&y) - ln_proposal, y)
    };
    let mut all: Vec<(f64, Vec<f64>)> = (0..count).map(draw).filter(|own| own.0.is_finite()).collect();
    let greatest = all.iter().map(|own| own.0).fold(f64::NEG_INFINITY, f64::max);
    let total: f64 = all.iter().map(|own| (own.0 - greatest).exp()).sum();
    all.iter_mut().for_each(|own| own.0 = (own.0 - greatest).exp() / total);
    all.retain(|own| own.0 > LEAST_WEIGHT);
    all
}

/// The frame with the mean and the covariance of these draws.
fn fitted_frame(draws: &[(f64, Vec<f64>)]) -> Option<Frame> {
    let n = draws.first()?.1.len();
    if draws.iter().map(|own| own.0 * own.0).sum::<f64>() * LEAST_EFFECTIVE > 1.0 {
        return None;
    }
    let mean = draws
        .iter()
        .fold(DVector::zeros(n), |sum, (weight, y)| sum + DVector::from_column_slice(y) * *weight);
    let covariance = draws.iter().fold(DMatrix::zeros(n, n), |sum, (weight, y)| {
        let offset = DVector::from_column_slice(y) - &mean;
        sum + &offset * offset.transpose() * *weight
    });
    Frame::new(mean.as_slice().to_vec(), covariance)
}
