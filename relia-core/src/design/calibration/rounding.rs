//! The best factors among the multiples of a step. A quadratic model ranks them, and the first few are analysed.

use super::least_squares::{Damped, Quadratic};
use super::portfolio::{Misfits, Portfolio, Wanted};
use crate::error::Error;

/// The sets of factors that are analysed from each model.
const CANDIDATES: usize = 8;
/// The most models. Each is made about the best set so far, which matters if a rule has kinks.
const MAX_ROUNDS: usize = 4;
/// Moving a factor by one step counts as this much mean square, that of 0.002 in β. So among equally good sets the nearest wins.
const DAMPING: f64 = 4e-6;
/// Each factor is tried this many steps to each side of its best value, given those that were chosen before it.
const REACH: i32 = 3;
/// The most values that one ranking tries. Five factors take some hundreds.
const MAX_VISITS: usize = 200_000;

pub(super) fn best_multiples(
    portfolio: &Portfolio,
    unrounded: &Misfits,
    step: f64,
) -> Result<Vec<f64>, Error> {
    let mut tried: Vec<Vec<f64>> = Vec::new();
    let (mut best, mut first_error) = (None::<Misfits>, None);
    let mut candidates = ranked(portfolio, unrounded, step);
    for _ in 0..MAX_ROUNDS {
        let mut has_gained = false;
        for factors in candidates {
            if tried.contains(&factors) {
                continue;
            }
            match portfolio.misfits(&factors, Wanted::Values) {
                Ok(new) if best.as_ref().is_none_or(|best| new.mean_square() < best.mean_square()) => {
                    (best, has_gained) = (Some(new), true);
                }
                Err(error) if error.is_external() => return Err(error),
                other => first_error = first_error.or(other.err()),
            }
            tried.push(factors);
        }
        let Some(best) = best.as_ref().filter(|_| has_gained && portfolio.is_smooth) else { break };
        let centre = portfolio.misfits(&best.factors, Wanted::Slopes)?;
        candidates = ranked(portfolio, &centre, step);
    }
    match (best, first_error) {
        (None, Some(error)) => Err(error),
        (best, _) => Ok(best.map_or_else(|| unrounded.factors.clone(), |own| own.factors)),
    }
}

/// The sets that the model about `centre` finds best, and then that with each factor rounded on its own.
fn ranked(portfolio: &Portfolio, centre: &Misfits, step: f64) -> Vec<Vec<f64>> {
    let model = Quadratic::new(portfolio.factors, centre, |_| step);
    let ranges: Vec<(f64, f64)> = model.free.iter().map(|&k| portfolio.factors[k].multiples(step)).collect();
    let origin: Vec<f64> = model.free.iter().map(|&k| centre.factors[k] / step).collect();
    let mut all = Vec::new();
    if let Some(mut damped) = model.damped(DAMPING) {
        damped.least.iter_mut().zip(&origin).for_each(|(least, origin)| *least += origin);
        let mut ranking =
            Ranking { damped, ranges: &ranges, multiples: origin.clone(), best: Vec::new(), visits: 0 };
        ranking.choose(ranges.len(), 0.0);
        all.extend(ranking.best.into_iter().map(|own| own.1));
    }
    all.push(origin.iter().zip(&ranges).map(|(own, range)| own.round().clamp(range.0, range.1)).collect());
    let factors = |multiples: Vec<f64>| {
        let mut factors = centre.factors.clone();
        model.free.iter().zip(multiples).for_each(|(&k, count)| factors[k] = multiple(count, step));
        factors
    };
    all.into_iter().map(factors).collect()
}

/// So many steps, as the number that would be typed: 23 steps of 0.05 are 1.15, and not 1.1500000000000001.
fn multiple(count: f64, step: f64) -> f64 {
    let product = count * step;
    format!("{product:.13e}").parse().unwrap_or(product)
}

/// A branch-and-bound search for the whole numbers nearest to the model's least point.
struct Ranking<'a> {
    damped: Damped,
    ranges: &'a [(f64, f64)],
    multiples: Vec<f64>,
    /// Each with its squared distance, the least first.
    best: Vec<(f64, Vec<f64>)>,
    visits: usize,
}

impl Ranking<'_> {
    /// Chooses the first `open` multiples. The others are chosen, and are at this squared `distance` by themselves.
    fn choose(&mut self, open: usize, distance: f64) {
        let Some(k) = open.checked_sub(1) else {
            self.best.insert(
                self.best.partition_point(|own| own.0 <= distance),
                (distance, self.multiples.clone()),
            );
            return self.best.truncate(CANDIDATES);
        };
        let (n, Damped { lower, least }) = (self.ranges.len(), &self.damped);
        let pull: f64 = (open..n).map(|j| lower[j * n + k] * (self.multiples[j] - least[j])).sum();
        let (stiffness, (low, high)) = (lower[k * n + k], self.ranges[k]);
        let ideal = least[k] - pull / stiffness;
        let near = (-REACH..=REACH).map(|offset| ideal.round().clamp(low, high) + f64::from(offset));
        let mut values: Vec<f64> = near.filter(|own| (low..=high).contains(own)).collect();
        values.sort_by(|a, b| (a - ideal).abs().total_cmp(&(b - ideal).abs()));
        for value in values {
            let distance = distance + (stiffness * (value - ideal)).powi(2);
            if self.visits >= MAX_VISITS
                || self.best.get(CANDIDATES - 1).is_some_and(|worst| distance >= worst.0)
            {
                return;
            }
            self.visits += 1;
            self.multiples[k] = value;
            self.choose(k, distance);
        }
    }
}
