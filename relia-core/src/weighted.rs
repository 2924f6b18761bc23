//! Samples of the variables, each with a weight.

use crate::named::{Named, Names};
use crate::numeric::random::Stream;

/// The most numbers that are held, which take 160 MB.
pub(crate) const MAX_NUMBERS: usize = 20_000_000;

/// Samples of the variables, each with the probability that it stands for: those of a [`Posterior`](crate::Posterior), whose
/// weights sum to 1, or the failures of a sampler, whose weights sum to pf. A method that takes a name gives `None` if no
/// variable has it.
///
/// ```
/// use relia::prelude::*;
///
/// let problem = problem! { S ~ Exponential(rate = 1.0); limit g = 20.0 - S; }?;
/// let result = ImportanceSampling::new().keep_failures(5000).run(&problem)?;
/// let failures = result.failure_samples().unwrap();
/// assert!((failures.mean("S").unwrap() - 21.0).abs() < 0.1);
/// assert!((failures.weights().iter().sum::<f64>() / result.pf() - 1.0).abs() < 1e-9);
/// # Ok::<(), relia::Error>(())
/// ```
#[derive(Clone)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct WeightedSamples {
    names: Names,
    /// One for each variable.
    columns: Vec<Vec<f64>>,
    weights: Vec<f64>,
}

impl WeightedSamples {
    /// The weights are scaled to sum to `total`. `None` if there is none above zero.
    pub(crate) fn new(
        names: &Names,
        samples: impl Iterator<Item = (Named, f64)>,
        total: f64,
    ) -> Option<Self> {
        let mut all =
            Self { names: names.clone(), columns: vec![Vec::new(); names.len()], weights: Vec::new() };
        for (point, weight) in samples.filter(|own| own.1 > 0.0) {
            all.columns.iter_mut().zip(point.iter()).for_each(|(column, &x)| column.push(x));
            all.weights.push(weight);
        }
        let sum: f64 = all.weights.iter().sum();
        all.weights.iter_mut().for_each(|weight| *weight = *weight / sum * total);
        (sum > 0.0 && total > 0.0).then_some(all)
    }

    /// The number of samples.
    pub fn count(&self) -> usize {
        self.weights.len()
    }

    /// The number of independent samples of equal weight that they are worth, if they are independent themselves.
    pub fn effective_count(&self) -> f64 {
        self.shares().map(|share| share * share).sum::<f64>().recip()
    }

    /// The variables' names.
    pub fn names(&self) -> &[String] {
        &self.names
    }

    /// The weights.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// A variable's value in each sample.
    pub fn values(&self, name: &str) -> Option<&[f64]> {
        self.names.iter().position(|own| own == name).map(|place| &self.columns[place][..])
    }

    /// Each sample with its weight.
    pub fn iter(&self) -> impl Iterator<Item = (Named, f64)> {
        self.weights.iter().enumerate().map(|(k, &weight)| (self.point(k), weight))
    }

    /// An endless stream of samples of equal weight, drawn from these with replacement.
    pub fn resample(&self, seed: u64) -> impl Iterator<Item = Named> {
        let running = |sum: &mut f64, share: f64| {
            *sum += share;
            Some(*sum)
        };
        let (ends, mut stream): (Vec<f64>, _) =
            (self.shares().scan(0.0, running).collect(), Stream::new(seed, 0));
        std::iter::repeat_with(move || {
            let share = stream.uniform();
            self.point(ends.partition_point(|&end| end < share).min(ends.len() - 1))
        })
    }

    /// A variable's mean.
    pub fn mean(&self, name: &str) -> Option<f64> {
        let values = self.values(name)?;
        // Distances from one value keep the digits of a scatter that is small beside the mean.
        let origin = Some(values[0]).filter(|own| own.is_finite()).unwrap_or(0.0);
        Some(origin + values.iter().zip(self.shares()).map(|(x, share)| share * (x - origin)).sum::<f64>())
    }

    /// A variable's standard deviation.
    pub fn sd(&self, name: &str) -> Option<f64> {
        Some(crate::numeric::dense::norm(&self.deviations(name)?))
    }

    /// Pearson's correlation of two variables. `None` also if one has no scatter.
    pub fn correlation(&self, first: &str, second: &str) -> Option<f64> {
        let (a, b) = (self.sd(first)?, self.sd(second)?);
        let products =
            self.deviations(first)?.into_iter().zip(self.deviations(second)?).map(|(x, y)| x / a * (y / b));
        Some(products.sum::<f64>().clamp(-1.0, 1.0)).filter(|own| !own.is_nan())
    }

    /// The value of a variable that has this share of the weight below it. `None` also if that is not from 0 to 1.
    pub fn quantile(&self, name: &str, probability: f64) -> Option<f64> {
        let mut sorted: Vec<(f64, f64)> = self.values(name)?.iter().copied().zip(self.shares()).collect();
        sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut below = 0.0;
        let reaches = |own: &&(f64, f64)| {
            below += own.1;
            below >= probability
        };
        let found = sorted.iter().find(reaches).or(sorted.last())?;
        (0.0..=1.0).contains(&probability).then_some(found.0)
    }

    /// The share of the weight for which `event` is true.
    pub fn share(&self, event: impl Fn(&Named) -> bool) -> f64 {
        let inside = self.shares().enumerate().filter(|own| event(&self.point(own.0)));
        inside.fold(0.0, |sum, own| sum + own.1).min(1.0)
    }

    fn point(&self, k: usize) -> Named {
        Named::new(&self.names, self.columns.iter().map(|column| column[k]))
    }

    fn shares(&self) -> impl Iterator<Item = f64> {
        let total: f64 = self.weights.iter().sum();
        self.weights.iter().map(move |weight| weight / total)
    }

    /// Each value's distance from the mean, times the root of its share.
    fn deviations(&self, name: &str) -> Option<Vec<f64>> {
        let mean = self.mean(name)?;
        Some(
            self.values(name)?
                .iter()
                .zip(self.shares())
                .map(|(x, share)| (x - mean) * share.sqrt())
                .collect(),
        )
    }
}

impl std::fmt::Debug for WeightedSamples {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{} weighted samples of {}", self.count(), crate::text::list(self.names.iter()))
    }
}
