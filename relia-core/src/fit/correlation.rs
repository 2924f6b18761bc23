//! The correlation of paired measurements.

use crate::error::{About, Error, check_length};
use crate::measurements::Sample;
use crate::numeric::dense::{dot, normalize};
use crate::numeric::normal;
use crate::output::{Presentation, Sheet, Table, impl_result};
use crate::text::fixed;
use crate::warning::{Warning, merge};
use relia_rules::{Fault, Range};

/// Fisher's interval takes four pairs.
const LEAST_PAIRS: f64 = 4.0;

/// The correlations of two quantities that were measured on the same specimens, in each form that a model takes.
///
/// ```
/// use relia::prelude::*;
///
/// let (yield_stress, tensile) = ([352.0, 371.0, 340.0, 389.0, 365.0], [488.0, 502.0, 491.0, 530.0, 497.0]);
/// let paired = Correlations::new().run(&yield_stress, &tensile)?;
/// assert!((paired.rank() - 0.9).abs() < 1e-12 && (paired.kendall() - 0.8).abs() < 1e-12);
/// # Ok::<(), relia::Error>(())
/// ```
///
/// # Source
///
/// The coefficients are Pearson's, Spearman's and Kendall's τ-b as textbooks give them, with mean ranks for ties. The normal
/// scores are those of i/(n + 1), and the interval is from Fisher's z.
#[derive(Clone, Debug, Default)]
#[must_use]
#[non_exhaustive]
pub struct Correlations;

/// The result of [`Correlations`].
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct CorrelationsResult {
    names: [String; 2],
    count: usize,
    pearson: f64,
    rank: f64,
    normal: f64,
    kendall: f64,
    warnings: Vec<Warning>,
}

impl Correlations {
    /// There are no settings.
    pub fn new() -> Self {
        Self
    }

    /// Pairs the readings by their places. A pair is left out if either is empty.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the samples differ in length, have censored or infinite values or under four whole pairs, or the
    /// values of one are all equal.
    pub fn run(
        &self,
        first: impl Into<Sample>,
        second: impl Into<Sample>,
    ) -> Result<CorrelationsResult, Error> {
        const SUBJECT: &str = "Correlations";
        let samples = [first.into(), second.into()];
        let mut warnings = Vec::new();
        for sample in &samples {
            sample.check()?;
            sample.check_uncensored(
                SUBJECT,
                "a limit has no rank among the values; give each a value, or leave its row out",
            )?;
            merge(&mut warnings, sample.warnings.iter().cloned());
        }
        check_length("the second sample", samples[1].readings.len(), samples[0].readings.len())
            .about(SUBJECT)?;
        let pairs = samples[0].readings.iter().zip(&samples[1].readings);
        let (a, b): (Vec<f64>, Vec<f64>) = pairs.filter_map(|(a, b)| a.exact().zip(b.exact())).unzip();
        let n = a.len() as f64;
        if n < LEAST_PAIRS {
            return Err(Fault::out_of_range("the number of pairs", n, format!("at least {LEAST_PAIRS}")))
                .about(SUBJECT);
        }
        for (values, sample) in [&a, &b].into_iter().zip(&samples) {
            let range = values.iter().map(|value| (0.5 * value - 0.5 * values[0]).abs()).fold(0.0, f64::max);
            Range::Positive.check("the range of its values", range).about(sample.title())?;
        }
        let ranks = [ranks(&a), ranks(&b)];
        let scores = ranks
            .each_ref()
            .map(|own| own.iter().map(|rank| normal::quantile(rank / (n + 1.0))).collect::<Vec<_>>());
        Ok(CorrelationsResult {
            names: samples.map(|sample| sample.title()),
            count: a.len(),
            pearson: pearson(&a, &b),
            rank: pearson(&ranks[0], &ranks[1]),
            normal: pearson(&scores[0], &scores[1]),
            kendall: kendall(&ranks[0], &ranks[1]),
            warnings,
        })
    }
}

fn pearson(a: &[f64], b: &[f64]) -> f64 {
    let [a, b] = [a, b].map(|values| {
        let mean: f64 = values.iter().map(|value| value / values.len() as f64).sum();
        let mut offsets: Vec<f64> = values.iter().map(|value| 0.5 * value - 0.5 * mean).collect();
        normalize(&mut offsets);
        offsets
    });
    dot(&a, &b).clamp(-1.0, 1.0)
}

/// The rank of each value, from 1. Equal values share the mean of theirs.
fn ranks(values: &[f64]) -> Vec<f64> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_unstable_by(|&i, &j| values[i].total_cmp(&values[j]));
    let (mut ranks, mut before) = (vec![0.0; values.len()], 0.0);
    for equal in order.chunk_by(|&i, &j| values[i] == values[j]) {
        equal.iter().for_each(|&i| ranks[i] = before + 0.5 * (equal.len() as f64 + 1.0));
        before += equal.len() as f64;
    }
    ranks
}

/// τ-b from ranks. A Fenwick tree counts, for each pair in the order of `a`, the earlier ones with a lower or higher `b`.
fn kendall(a: &[f64], b: &[f64]) -> f64 {
    let mut order: Vec<usize> = (0..a.len()).collect();
    order.sort_unstable_by(|&i, &j| a[i].total_cmp(&a[j]));
    // Mean ranks differ by at least 1, so their whole parts differ too.
    let mut tree = vec![0.0; a.len() + 1];
    let up_to = |tree: &[f64], rank: usize| -> f64 {
        std::iter::successors(Some(rank), |&k| (k > 0).then(|| k & (k - 1))).map(|k| tree[k]).sum()
    };
    let (mut balance, mut untied_in_a, mut earlier) = (0.0, 0.0, 0.0);
    for equal in order.chunk_by(|&i, &j| a[i] == a[j]) {
        for &i in equal {
            balance += up_to(&tree, b[i] as usize - 1) - (earlier - up_to(&tree, b[i] as usize));
            untied_in_a += earlier;
        }
        for &i in equal {
            let mut k = b[i] as usize;
            while k < tree.len() {
                tree[k] += 1.0;
                k += k & k.wrapping_neg();
            }
        }
        earlier += equal.len() as f64;
    }
    let untied_in_b: f64 = b.iter().map(|&rank| up_to(&tree, rank as usize - 1)).sum();
    balance / untied_in_a.sqrt() / untied_in_b.sqrt()
}

impl CorrelationsResult {
    /// Pearson's correlation, for `corr`. One outlier can sway it.
    pub fn pearson(&self) -> f64 {
        self.pearson
    }

    /// Spearman's rank correlation, for `rank_corr`. It suits any distributions, the predictive ones included.
    pub fn rank(&self) -> f64 {
        self.rank
    }

    /// The correlation of the normal scores, for `normal_corr`.
    pub fn normal(&self) -> f64 {
        self.normal
    }

    /// Kendall's τ. It gives a copula: Student's `rho` is sin(πτ/2), Clayton's `theta` is 2τ/(1 − τ), and Gumbel's 1/(1 − τ).
    pub fn kendall(&self) -> f64 {
        self.kendall
    }

    /// An interval for the correlation of the normal scores, at a confidence `level` such as 0.95. A level of 1 or more, or NaN,
    /// gives (−1, 1).
    pub fn confidence_interval(&self, level: f64) -> (f64, f64) {
        if level >= 1.0 || level.is_nan() {
            return (-1.0, 1.0);
        }
        let reach = normal::index(0.5 * (1.0 - level.max(0.0))) / (self.count as f64 - 3.0).sqrt();
        // Ranks that agree wholly are no proof that the quantities do. One swap of neighbours would give about this.
        let nearly_one = 1.0 - 12.0 / (self.count as f64).powi(3);
        let z = self.normal.clamp(-nearly_one, nearly_one).atanh();
        ((z - reach).tanh().min(self.normal), (z + reach).tanh().max(self.normal))
    }

    /// The number of whole pairs.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The warnings of the two samples.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl_result!(CorrelationsResult);

impl Presentation for CorrelationsResult {
    fn sheet(&self) -> Sheet {
        let (low, high) = self.confidence_interval(0.95);
        let rows = [
            ("Pearson", self.pearson, "corr"),
            ("Spearman", self.rank, "rank_corr"),
            ("normal scores", self.normal, "normal_corr"),
            ("Kendall", self.kendall, "a copula"),
        ];
        Sheet::new(format!("Correlations: {} and {}", self.names[0], self.names[1]), self.warnings())
            .fact("pairs", self.count)
            .fact("95 % interval, normal scores", format!("{} to {}", fixed(low, 2), fixed(high, 2)))
            .table(Table::new(
                ["<coefficient", "value", "<for"],
                rows.map(|(name, value, of)| [name.into(), fixed(value, 4), of.into()]),
            ))
    }
}
