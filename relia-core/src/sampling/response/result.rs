//! The distribution of g, as it was sampled.

use super::sketch::Bin;
use crate::error::{About, Error};
use crate::problem::{Accounted, Problem};
use crate::sampling::result::SamplingResult;
use crate::warning::Warning;
use relia_rules::{Fault, Range};

/// The share of the samples that a picture leaves out at each end, so that one far value cannot flatten it.
const HIDDEN_TAIL: f64 = 1e-4;
/// A histogram is widened by this share of its width, so that a value that repeats at its end falls inside.
const EDGE_PAD: f64 = 1e-9;

/// A quantile needs one sample beyond it, less the rounding of 1 − p.
const LEAST_TAIL_SAMPLES: f64 = 0.999;

/// The result of [`Response`](crate::Response).
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct ResponseResult {
    pub(super) mean: f64,
    pub(super) sd: f64,
    pub(super) skewness: f64,
    pub(super) excess_kurtosis: f64,
    pub(super) bins: Vec<Bin>,
    pub(super) sampling: SamplingResult,
}

impl ResponseResult {
    /// The mean of g.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// Its standard deviation.
    pub fn sd(&self) -> f64 {
        self.sd
    }

    /// Its skewness; 0 if g is constant.
    pub fn skewness(&self) -> f64 {
        self.skewness
    }

    /// Its kurtosis less 3; 0 if g is constant.
    pub fn excess_kurtosis(&self) -> f64 {
        self.excess_kurtosis
    }

    /// The share of the samples in the bins before this one.
    fn below(&self, bin: usize) -> f64 {
        bin.checked_sub(1).map_or(0.0, |before| self.bins[before].share)
    }

    /// The share of the samples with g ≤ `value`; NaN for NaN.
    pub fn cdf(&self, value: f64) -> f64 {
        let k = self.bins.partition_point(|bin| bin.high <= value);
        let within = |bin: &Bin| (bin.share - self.below(k)) * (value - bin.low) / (bin.high - bin.low);
        if value.is_nan() {
            value
        } else {
            self.below(k) + self.bins.get(k).filter(|bin| bin.low < value).map_or(0.0, within)
        }
    }

    /// The value of g that this share of the samples is at or below. 0 gives the least sample, and 1 the greatest.
    ///
    /// It is NaN outside [0, 1], and in a tail that holds less than one sample, where the samples cannot tell.
    /// [`Self::checked_quantile`] says which.
    pub fn quantile(&self, probability: f64) -> f64 {
        self.checked_quantile(probability).unwrap_or(f64::NAN)
    }

    /// As [`Self::quantile`], with an error in place of NaN.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the probability is outside [0, 1], or lies beyond the samples.
    pub fn checked_quantile(&self, probability: f64) -> Result<f64, Error> {
        Range::Between(0.0, 1.0).check("probability", probability).about("quantile")?;
        let samples = self.sampling.samples();
        let tail = probability.min(1.0 - probability);
        if tail > 0.0 && tail * (samples as f64) < LEAST_TAIL_SAMPLES {
            let requirement = format!(
                "no nearer to 0 or 1 than one in the {samples} samples. Draw more, or find this quantile with `Inverse`"
            );
            return Err(Fault::out_of_range("probability", probability, requirement)).about("quantile");
        }
        Ok(self.sample_quantile(probability))
    }

    fn sample_quantile(&self, probability: f64) -> f64 {
        let k = self.bins.partition_point(|bin| bin.share < probability);
        let within = |bin: &Bin| {
            bin.low + (bin.high - bin.low) * (probability - self.below(k)) / (bin.share - self.below(k))
        };
        self.bins.get(k).map_or(f64::NAN, within)
    }

    /// `bins` bars of equal width, from 1 to 10,000, over all but 0.01 % of the samples at each end. Each is
    /// (left edge, right edge, share of the samples).
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if `bins` is out of that range.
    pub fn histogram(&self, bins: usize) -> Result<Vec<(f64, f64, f64)>, Error> {
        Range::Between(1.0, 1e4).check("bins", bins as f64).about("histogram")?;
        let (low, high) = self.shown_range();
        let pad = if high > low { EDGE_PAD * (high - low) } else { 0.5 * low.abs().max(1.0) };
        let edges = crate::numeric::quadrature::even_knots(low - pad, high + pad, bins);
        Ok(edges.windows(2).map(|edge| (edge[0], edge[1], self.cdf(edge[1]) - self.cdf(edge[0]))).collect())
    }

    /// The values of g that a picture spans.
    pub(super) fn shown_range(&self) -> (f64, f64) {
        (self.sample_quantile(HIDDEN_TAIL), self.sample_quantile(1.0 - HIDDEN_TAIL))
    }

    /// The estimate of pf from the same samples.
    pub fn sampling(&self) -> &SamplingResult {
        &self.sampling
    }

    /// The values of g computed.
    pub fn evaluations(&self) -> u64 {
        self.sampling.evaluations()
    }

    /// Doubts about the result, and routine notes.
    pub fn warnings(&self) -> &[Warning] {
        self.sampling.warnings()
    }
}

impl Accounted for ResponseResult {
    fn set_evaluations(&mut self, calls: u64) {
        self.sampling.set_evaluations(calls);
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.sampling.warnings
    }

    fn set_origin(&mut self, problem: &Problem) {
        self.sampling.set_origin(problem);
    }
}
