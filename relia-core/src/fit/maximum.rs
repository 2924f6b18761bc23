//! The maximum of a likelihood, or why it has none.

use super::coordinates::{Coordinates, SHAPE_UNIT};
use super::family::Kind;
use super::likelihood::{DOF_COORDINATES, FURTHEST, Likelihood, SHAPES, WIDEST_GAP};
use super::predictive::Gaussian;
use crate::error::FitFault;
use crate::numeric::simplex::{Vertex, minimize};
use crate::numeric::{normal, sobol};
use std::sync::atomic::Ordering;

/// The first simplex is small, so that it finds a hill beside a slope that rises for ever.
const STEP: f64 = 0.25;
/// The accuracy of the log-likelihood, for each value. It leaves the arguments about seven digits.
const TOLERANCE: f64 = 1e-15;
/// The starts of a shape's coordinate, and of a gap's.
const SHAPE_STARTS: [f64; 3] = [0.0, -1.0, 1.5];
const GAP_STARTS: [f64; 3] = [0.0, -2.0, 2.0];
/// Where a start is impossible, this many points are tried about it, at a distance that grows to the next number.
const FEASIBILITY_TRIES: u32 = 4096;
const FEASIBILITY_REACH: f64 = 15.0;
/// A shape has run into an end of its range if it comes this near, and another coordinate if it comes the next.
const NEAR_SHAPE_END: f64 = 1e-3;
const NEAR_END: f64 = 1.0;
/// A gap or a scale has vanished if it is e to this power times the sample's sd.
const VANISHED: f64 = -17.0;
/// An edge is put on the nearest value if that costs less than this in log-likelihood.
const SNAP_LOSS: f64 = 1e-6;
/// A triangle's best mode lies on a value. So many are tried at a time, and the search then closes in on the best.
const MODES_TRIED: usize = 100;

#[derive(Debug)]
pub(super) struct Maximum {
    pub(super) y: Vec<f64>,
    pub(super) arguments: Vec<f64>,
    /// [`Likelihood::of_arguments`] there.
    pub(super) value: f64,
    /// Why this is only the highest point within the range of the search.
    pub(super) fault: Option<FitFault>,
}

pub(super) fn find(likelihood: &Likelihood) -> Result<Maximum, FitFault> {
    let coordinates = &likelihood.coordinates;
    if coordinates.family.name == "Triangular" && coordinates.fixed[2].is_none() {
        return best_triangle(likelihood);
    }
    let all = starts(coordinates).into_iter().filter_map(|start| climb(likelihood, &start));
    // Beside a proper maximum, a slope that rises for ever is an artefact of a density that may be infinite.
    let best = all.max_by(|a, b| a.fault.is_none().cmp(&b.fault.is_none()).then(a.value.total_cmp(&b.value)));
    best.ok_or(FitFault::Impossible)
}

fn starts(coordinates: &Coordinates) -> Vec<Vec<f64>> {
    let start = |variant: usize| {
        let own = |k: usize| match k {
            _ if k < coordinates.family.edges() => GAP_STARTS[variant],
            2 if coordinates.family.has_tail_shape() || coordinates.family.name == "StudentT" => {
                SHAPE_STARTS[variant]
            }
            _ => 0.0,
        };
        coordinates.free().map(own).collect()
    };
    let mut starts: Vec<Vec<f64>> = (0..GAP_STARTS.len()).map(start).collect();
    starts.dedup();
    starts
}

/// A point near `start` at which `ln_density` is finite.
pub(super) fn feasible(ln_density: impl Fn(&[f64]) -> f64, start: &[f64]) -> Option<Vec<f64>> {
    let tried = |k: u32| {
        let mut y = start.to_vec();
        sobol::fill(&mut y, k, 0);
        let reach = FEASIBILITY_REACH * f64::from(k) / f64::from(FEASIBILITY_TRIES);
        y.iter()
            .zip(start)
            .map(|(&share, start)| start + reach * normal::quantile(share))
            .collect::<Vec<f64>>()
    };
    (0..FEASIBILITY_TRIES).map(tried).find(|y| ln_density(y).is_finite())
}

fn climb(likelihood: &Likelihood, start: &[f64]) -> Option<Maximum> {
    let coordinates = &likelihood.coordinates;
    let start = feasible(|y| likelihood.at(y), start)?;
    let Vertex { point: y, value } =
        minimize(|y| -likelihood.at(y), &start, STEP, TOLERANCE * likelihood.size());
    let mut maximum = Maximum { arguments: coordinates.decode(&y).arguments, value: -value, fault: None, y };
    maximum.fault = diagnose(coordinates, &maximum.y);
    if let Some(exact) = Gaussian::new(likelihood).filter(|_| maximum.fault.is_none()) {
        let count = coordinates.fixed.len();
        maximum.arguments[count - 2..count].copy_from_slice(&exact.estimates());
    }
    let free_edges = coordinates
        .free()
        .filter(|&k| k < coordinates.family.edges() && coordinates.family.may_touch_values());
    for k in free_edges {
        let mut touching = maximum.arguments.clone();
        touching[k] = if k == 0 { coordinates.edges.0 } else { coordinates.edges.1 };
        let value = likelihood.of_arguments(&touching);
        if value >= maximum.value - SNAP_LOSS {
            (maximum.arguments, maximum.value) = (touching, value);
        }
    }
    Some(maximum)
}

/// The fault, if a coordinate has run to an end of its range.
fn diagnose(coordinates: &Coordinates, y: &[f64]) -> Option<FitFault> {
    let family = coordinates.family;
    let fault = |(k, &y): (usize, &f64)| {
        let argument = coordinates.name(k);
        let is_shape = argument == "shape" && family.has_tail_shape();
        let (tendency, advice) = match argument {
            _ if k < family.edges() && family.may_touch_values() => return None,
            _ if k < family.edges() && y < VANISHED => (
                "closes in on the nearest value",
                "`fix` it from what is physically possible, or use `Estimator::LMoments`",
            ),
            _ if k < family.edges() && y > WIDEST_GAP - NEAR_END => (
                "moves away from the values",
                "They show no such bound: leave it fixed, or fit a family without one, such as `Normal` or `Gumbel`",
            ),
            _ if is_shape && SHAPE_UNIT * y < SHAPES.start() + NEAR_SHAPE_END => (
                "falls below -1, with the end of the distribution on the greatest value",
                "Use `Estimator::LMoments`, give the shape a `prior`, or `fix` it",
            ),
            _ if is_shape && SHAPE_UNIT * y > SHAPES.end() - NEAR_SHAPE_END => (
                "grows",
                "The values are too few, or too many are equal. Give the shape a `prior`, or `fix` it",
            ),
            "dof" if family.kind == Kind::Located && y > DOF_COORDINATES.end() - NEAR_END => {
                ("grows", "The tails are no heavier than normal: fit `Normal`, or `fix` it")
            }
            "dof" if family.kind == Kind::Located && y < DOF_COORDINATES.start() + NEAR_END => {
                ("shrinks", "Too many values are equal: `fix` it, or fit another family")
            }
            _ if !(VANISHED..=FURTHEST - NEAR_END).contains(&y) => (
                "goes to an end of its range",
                "The values may be nearly all equal or censored, or far from a fixed argument",
            ),
            _ => return None,
        };
        Some(FitFault::NoMaximum { argument, tendency, advice })
    };
    coordinates.free().zip(y).find_map(fault)
}

/// The likelihood has a local maximum with the mode on each of many values, so each is tried with the edges free.
fn best_triangle(likelihood: &Likelihood) -> Result<Maximum, FitFault> {
    let with_mode = |mode: f64| {
        let mut coordinates = likelihood.coordinates.clone();
        coordinates.fixed[2] = Some(mode);
        let (points, priors) = (likelihood.points.clone(), likelihood.priors.clone());
        let own = Likelihood { coordinates, points, priors, earlier: None, evaluations: 0.into() };
        let maximum = climb(&own, &vec![GAP_STARTS[1]; own.coordinates.dimension()]);
        likelihood.evaluations.fetch_add(own.evaluations.into_inner(), Ordering::Relaxed);
        maximum
    };
    let [lower, upper] = [0, 1].map(|k| likelihood.coordinates.fixed[k]);
    let modes: Vec<f64> =
        lower.into_iter().chain(likelihood.points.exact.iter().map(|point| point.0)).chain(upper).collect();
    let mut candidates = &modes[..];
    let mut best = loop {
        let stride = candidates.len().div_ceil(MODES_TRIED);
        let places = (0..candidates.len()).step_by(stride).chain([candidates.len() - 1]);
        let tried = places.filter_map(|place| Some((place, with_mode(candidates[place])?)));
        let (place, best) =
            tried.max_by(|a, b| a.1.value.total_cmp(&b.1.value)).ok_or(FitFault::Impossible)?;
        if stride == 1 {
            break best;
        }
        let reach = candidates.len().min(stride * MODES_TRIED / 2) / 4;
        candidates = &candidates[place.saturating_sub(reach)..(place + reach + 1).min(candidates.len())];
    };
    let (from_lower, to_upper) =
        (best.arguments[2] - best.arguments[0], best.arguments[1] - best.arguments[2]);
    best.y.push((from_lower / to_upper).ln().clamp(VANISHED, -VANISHED));
    Ok(best)
}
