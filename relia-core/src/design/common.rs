//! Common random numbers: one set of samples, from the density of an assessment, that gives β for every design near it.
//!
//! The points are fixed in standard space. So their weights hold whatever a parameter changes, and so does the mean of the estimate.
//! Only its scatter grows as the design moves away, and that is watched.

use super::estimate::Estimate;
use crate::assessment::Density;
use crate::error::Error;
use crate::named::Names;
use crate::numeric::random::{Stream, derive_seed};
use crate::numeric::simd::Column;
use crate::numeric::{ln_add, normal};
use crate::problem::{Allowance, BlockRunner, Blocks, Problem};
use crate::sampling::{BATCHES, Options, Undefined, blocks_of, in_order};

/// A formula gets up to this many times the assessment's samples, which halves their error, if they take only milliseconds.
const MORE_SAMPLES: f64 = 4.0;
/// The samples are set aside if their error at the assessed design is over this many times the assessment's.
const ROUGHEST_AT_CENTRE: f64 = 2.0;
/// They hold for another design while its error is within this many times the assessment's,
const ROUGHEST: f64 = 3.0;
/// and its β within this of the assessed one. Further out, the weights that matter are too rare to show in the error.
pub(super) const REACH: f64 = 1.0;

pub(super) struct CommonSamples {
    density: Density,
    /// The samples in each batch.
    batch_size: u64,
    axes: Names,
    options: Options,
    /// The standard error of β that the assessment had, or aimed at.
    usual_error: f64,
    /// The estimate for the assessed design, and the sums that it comes from.
    pub(super) centre: Estimate,
    pub(super) totals: Sums,
}

/// The logarithms of the weights' sums. Without evidence, only the rarer side is summed.
#[derive(Clone, Copy)]
pub(super) struct Sums {
    pub(super) failed: f64,
    pub(super) safe: f64,
}

impl Default for Sums {
    fn default() -> Self {
        Self { failed: f64::NEG_INFINITY, safe: f64::NEG_INFINITY }
    }
}

/// The samples of one block that count, each as its lane and the logarithm of its weight.
#[derive(Default)]
pub(super) struct Counted {
    pub(super) failed: Vec<(usize, f64)>,
    pub(super) safe: Vec<(usize, f64)>,
}

impl CommonSamples {
    /// The samples for an `assessed` problem. `None` if they do not reproduce its figure, as when that came from a method which
    /// needs no density. `evaluations` grows by the values of g.
    pub(super) fn new(
        problem: &Problem,
        (density, assessed): (Density, Estimate),
        options: &Options,
        evaluations: &mut u64,
    ) -> Result<Option<Self>, Error> {
        let count = match &density {
            Density::Points(points) => points.len() as f64,
            Density::Mixture { mixture, samples } => {
                let budget = Blocks::new(problem)?.budget;
                let quick = budget.evaluations(Allowance::OPTIONAL_LOOK, mixture.overhead());
                quick.clamp(*samples as f64, MORE_SAMPLES * *samples as f64)
            }
        };
        let mut samples = Self {
            density,
            batch_size: count as u64 / BATCHES as u64,
            axes: problem.model().axis_names().clone(),
            options: options.clone(),
            usual_error: assessed.error(),
            centre: assessed,
            totals: Sums::default(),
        };
        if samples.batch_size == 0 || !assessed.beta.is_finite() {
            return Ok(None);
        }
        (samples.centre, samples.totals) = samples.sum(problem, evaluations)?;
        let holds = samples.centre.beta.is_finite()
            && samples.centre.agrees_with(&assessed)
            && samples.centre.error() <= ROUGHEST_AT_CENTRE * assessed.error();
        Ok(holds.then_some(samples))
    }

    /// β of another design. `None` if these samples do not suit it.
    pub(super) fn estimate(
        &self,
        problem: &Problem,
        evaluations: &mut u64,
    ) -> Result<Option<Estimate>, Error> {
        if !self.fit(problem) {
            return Ok(None);
        }
        let (estimate, _) = self.sum(problem, evaluations)?;
        let holds = (estimate.beta - self.centre.beta).abs() <= REACH
            && estimate.error() <= ROUGHEST * self.usual_error;
        Ok(holds.then_some(estimate))
    }

    /// Whether a problem has the same standard space. A parameter may add an axis, or take one away.
    pub(super) fn fit(&self, problem: &Problem) -> bool {
        *problem.model().axis_names() == self.axes
    }

    fn sum(&self, problem: &Problem, evaluations: &mut u64) -> Result<(Estimate, Sums), Error> {
        let add = |sums: &mut Sums, _: &[Column], counted: &Counted| {
            sums.failed = ln_add(sums.failed, ln_sum(&counted.failed));
            sums.safe = ln_add(sums.safe, ln_sum(&counted.safe));
        };
        let batches = self.over_batches(problem, evaluations, add)?;
        let totals = batches.iter().fold(Sums::default(), |all, own| Sums {
            failed: ln_add(all.failed, own.failed),
            safe: ln_add(all.safe, own.safe),
        });
        let shares = |own: &Sums| [(own.failed - totals.failed).exp(), (own.safe - totals.safe).exp()];
        let (beta, shared) = self.errors(totals, &batches.iter().map(shares).collect::<Vec<_>>());
        let estimate = Estimate { beta, shared, own: 0.0 };
        // One sample more or less moves pf by about its cov squared, and no difference is known better than that.
        let cov = estimate.error() * normal::hazard(beta.abs()).0;
        Ok((Estimate { own: estimate.error() * cov, ..estimate }, totals))
    }

    /// β, and each batch's part of its error, from that batch's shares of the failed and of the safe weight.
    fn errors(&self, totals: Sums, shares: &[[f64; 2]]) -> (f64, [f64; BATCHES]) {
        let even = (BATCHES as f64).recip();
        let change = |batch: usize| self.change_of_beta(totals, shares[batch].map(|share| share - even));
        (self.beta(totals), std::array::from_fn(|batch| change(batch) / (1.0 - even).sqrt()))
    }

    fn beta(&self, totals: Sums) -> f64 {
        let ln_count = ((self.batch_size * BATCHES as u64) as f64).ln();
        match &self.density {
            Density::Points(_) => {
                let whole = ln_add(totals.failed, totals.safe);
                normal::from_ln_tails(totals.safe - whole, totals.failed - whole)
            }
            Density::Mixture { mixture, .. } if mixture.complement => {
                normal::quantile_ln((totals.safe - ln_count).min(0.0))
            }
            Density::Mixture { .. } => -normal::quantile_ln((totals.failed - ln_count).min(0.0)),
        }
    }

    /// How β changes if the failed and the safe weight grow by these small shares of themselves.
    pub(super) fn change_of_beta(&self, totals: Sums, [failed, safe]: [f64; 2]) -> f64 {
        let beta = self.beta(totals);
        let over_density = |u: f64| (normal::ln_cdf(u) - normal::ln_pdf(beta)).exp();
        match &self.density {
            Density::Points(_) => (safe - failed) * over_density(-beta.abs()) * normal::cdf(beta.abs()),
            Density::Mixture { mixture, .. } if mixture.complement => safe * over_density(beta),
            Density::Mixture { .. } => -failed * over_density(-beta),
        }
    }

    /// Evaluates every sample, and lets `add` gather each block into the sum of its batch.
    pub(super) fn over_batches<T: Default + Send>(
        &self,
        problem: &Problem,
        evaluations: &mut u64,
        add: impl Fn(&mut T, &[Column], &Counted) + Sync,
    ) -> Result<Vec<T>, Error> {
        let blocks = Blocks::new(problem)?;
        let batch = |batch: usize| {
            let (mut runner, mut u) = (blocks.runner(), Column::several(blocks.dimension()));
            // The assessment's own seeds come from its steps, which are counted up from zero.
            let mut stream = Stream::new(derive_seed(self.options.seed, u64::MAX), batch as u64);
            let (mut sum, mut counted) = (T::default(), Counted::default());
            let mut first = batch * self.batch_size as usize;
            for count in blocks_of(self.batch_size) {
                let ln_weights = self.draw(&mut u, first..first + count, &mut stream);
                self.weigh(problem, &mut runner, (&u, &ln_weights[..count]), &mut counted)?;
                add(&mut sum, &u, &counted);
                first += count;
            }
            Ok(sum)
        };
        let sums = in_order(BATCHES, blocks.facts.cost, self.options.threads, batch);
        *evaluations += blocks.calls();
        sums
    }

    /// Writes the samples of these `places` into `u`, and returns the logarithms of their weights.
    fn draw(&self, u: &mut [Column], places: std::ops::Range<usize>, stream: &mut Stream) -> Column {
        let points = match &self.density {
            Density::Mixture { mixture, .. } => return mixture.draw_weighted(u, places.len(), stream),
            Density::Points(points) => &points[places],
        };
        let mut ln_weights = Column::ZERO;
        for (lane, point) in points.iter().enumerate() {
            u.iter_mut().zip(&point.u).for_each(|(column, &value)| column[lane] = value);
            ln_weights[lane] = point.ln_weight;
        }
        ln_weights
    }

    /// Sorts a block's samples into those that fail and those that are safe, with the evidence in their weights.
    fn weigh(
        &self,
        problem: &Problem,
        runner: &mut BlockRunner,
        (u, ln_weights): (&[Column], &[f64]),
        counted: &mut Counted,
    ) -> Result<(), Error> {
        counted.failed.clear();
        counted.safe.clear();
        let undefined_fails = self.options.undefined == Some(Undefined::Failure);
        let fails = |g: f64| g <= 0.0 || undefined_fails && g.is_nan();
        let lanes = ln_weights.iter().copied().enumerate();
        if let Density::Mixture { mixture, .. } = &self.density {
            let g = runner.g(u, ln_weights.len())?;
            let side = if mixture.complement { &mut counted.safe } else { &mut counted.failed };
            side.extend(lanes.filter(|&(lane, _)| fails(g[lane]) != mixture.complement));
            return Ok(());
        }
        let (evidence, g) = runner.evidence_and_g(u, ln_weights.len(), true)?;
        let (margins, likelihood) = evidence.split_at(problem.conditions().len());
        for (lane, ln_weight) in lanes {
            let ln_weight = ln_weight + likelihood.first().map_or(0.0, |column| column[lane]);
            if ln_weight.is_finite() && margins.iter().all(|column| column[lane] > 0.0) {
                let side = if fails(g[lane]) { &mut counted.failed } else { &mut counted.safe };
                side.push((lane, ln_weight));
            }
        }
        Ok(())
    }
}

fn ln_sum(samples: &[(usize, f64)]) -> f64 {
    let greatest = samples.iter().map(|sample| sample.1).fold(f64::NEG_INFINITY, f64::max);
    greatest + samples.iter().map(|sample| (sample.1 - greatest).exp()).sum::<f64>().ln()
}
