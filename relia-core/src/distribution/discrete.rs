//! The discrete families. Each is a table of values with their probabilities.

use super::parts::{LEAST_PROBABILITY, Part, Parts};
use super::{Distribution, Origin};
use crate::error::Error;
use crate::numeric::incomplete::gamma_ln_tails;
use crate::numeric::normal;
use relia_rules::list_of;

/// A yes or a no, as 1 or 0: whether a gate stays open, for example.
#[derive(Debug)]
#[non_exhaustive]
pub struct Bernoulli;

/// A count of events that happen independently of each other.
#[derive(Debug)]
#[non_exhaustive]
pub struct Poisson;

/// One of a list of values, each with its probability.
#[derive(Debug)]
#[non_exhaustive]
pub struct Discrete;

#[allow(clippy::new_ret_no_self)]
impl Bernoulli {
    /// X is 1 with probability `p`, and otherwise 0. It is `Bernoulli(p = ..)` in `problem!`.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] unless `p` is from 0 to 1.
    pub fn new(p: f64) -> Result<Distribution, Error> {
        Distribution::of("Bernoulli", &[("p", p)])
    }
}

#[allow(clippy::new_ret_no_self)]
impl Poisson {
    /// P(X = k) = `mean`ᵏ·exp(−`mean`)/k!. It is `Poisson(mean = ..)` in `problem!`.
    ///
    /// Counts whose probability is under 1e-300 are left out, so its [`support`](Distribution::support) is finite.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] unless `mean` is from 0 to 1e6.
    pub fn new(mean: f64) -> Result<Distribution, Error> {
        Distribution::of("Poisson", &[("mean", mean)])
    }
}

#[allow(clippy::new_ret_no_self)]
impl Discrete {
    /// Each of the `values`, with its weight. It is `Discrete(values = [..], weights = [..])` in `problem!`.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the lists are empty, differ in length or hold over 100,000 numbers, a value is not finite,
    /// or the weights are neither probabilities that sum to 1 nor whole counts.
    pub fn new(values: &[f64], weights: &[f64]) -> Result<Distribution, Error> {
        let items = |list: &'static str, numbers: &[f64]| -> Vec<(String, f64)> {
            numbers.iter().enumerate().map(|(k, &number)| (format!("{list}[{k}]"), number)).collect()
        };
        Distribution::of("Discrete", &[items("values", values), items("weights", weights)].concat())
    }
}

/// A discrete family, from arguments that keep its rules.
pub(super) fn build(family: &'static str, arguments: Vec<(String, f64)>) -> Distribution {
    let list =
        |name: &'static str| arguments.iter().filter(move |own| list_of(&own.0) == name).map(|own| own.1);
    let first = arguments[0].1;
    let table: Vec<(f64, f64)> = match family {
        "Bernoulli" => vec![(1.0 - first, 0.0), (first, 1.0)],
        "Poisson" => poisson_table(first),
        _ => list("weights").zip(list("values")).collect(),
    };
    let parts = Parts::new(table.into_iter().map(|(weight, value)| (weight, Part::Value(value))));
    Distribution::of_parts(parts, Origin::Family(family, arguments))
}

/// Each count with its weight, from the mode outwards, which neither overflows nor loses digits.
fn poisson_table(mean: f64) -> Vec<(f64, f64)> {
    let mode = (1.0, mean.floor());
    let upwards =
        std::iter::successors(Some(mode), |&(weight, k)| Some((weight * mean / (k + 1.0), k + 1.0)));
    let downwards =
        std::iter::successors(Some(mode), |&(weight, k)| (k > 0.0).then(|| (weight * k / mean, k - 1.0)));
    let matters = |&(weight, _): &(f64, f64)| weight >= LEAST_PROBABILITY;
    upwards.take_while(matters).chain(downwards.skip(1).take_while(matters)).collect()
}

/// The Poisson count at the score u, without a table. NaN if the mean is out of range.
pub(crate) fn poisson_count(mean: f64, u: f64) -> f64 {
    if !(0.0..=relia_rules::MAX_POISSON_MEAN).contains(&mean) || u.is_nan() {
        return f64::NAN;
    }
    if mean == 0.0 {
        return 0.0;
    }
    let u = u.clamp(-super::law::REACH, super::law::REACH);
    // P(X ≤ k) is the upper tail of a gamma variable with shape k + 1, at the mean.
    let reaches = |k: f64| {
        let (above, below) = gamma_ln_tails(k + 1.0, mean.ln());
        normal::from_ln_tails(below, above) >= u
    };
    // Cornish and Fisher's first terms come within a count or two, except far out.
    let mut k = (mean + mean.sqrt() * u + (u * u - 1.0) / 6.0).round().max(0.0);
    while !reaches(k) {
        k += 1.0;
    }
    while k > 0.0 && reaches(k - 1.0) {
        k -= 1.0;
    }
    k
}
