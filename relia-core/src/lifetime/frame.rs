//! Coordinates v in which the posterior has about a unit normal distribution. Without evidence, they are those of standard space.

use crate::error::{About, Error};
use crate::numeric::Coordinates;
use crate::numeric::dense::{add_scaled, dot, eigen};
use crate::numeric::low_rank::gram;
use crate::numeric::random::Dice;
use crate::numeric::weights::{effective, relative, resample};
use crate::problem::{Allowance, Blocks, ByCost, Problem};
use crate::updating::{Effort, Plan, Side, Sums, Update};
use crate::warning::Warning;
use nalgebra::DMatrix;
use relia_rules::Fault;

/// The cov to which the probability of the evidence is sampled, and the fewest effective samples.
const TARGET_COV: ByCost<f64> = ByCost { cheap: 0.003, expensive: 0.03 };
const LEAST_SAMPLES: ByCost<f64> = ByCost { cheap: 8000.0, expensive: 300.0 };
/// The evidence gets at most this share of the budget, since the paths need most of it.
const BUDGET_SHARE: f64 = 0.25;
/// The samples that are kept for the moments, and for the scouts to start from.
const KEPT: usize = 8192;
/// The work of one of those samples, beside its evaluation.
const OVERHEAD: f64 = 20_000.0;
/// A sample variance is taken for the prior's unless it lies this many times as far from that as chance would put it.
const SIGNIFICANT: f64 = 2.0;
/// An sd that differs from the prior's by this much counts however few the samples are.
const SURELY_DIFFERENT: f64 = 0.5;
/// The least sd of an axis. Below it, eigenvalues are rounding.
const LEAST_SD: f64 = 1e-7;

#[derive(Default)]
pub(super) struct Frame {
    /// Empty if there is no evidence.
    mean: Vec<f64>,
    /// The unit vectors along which the posterior's sd is not 1, each with that sd.
    axes: Vec<(Vec<f64>, f64)>,
    /// The logarithm of the Jacobian, less that of the probability of the evidence.
    pub(super) ln_scale: f64,
    /// The cov of that probability.
    pub(super) cov: f64,
    /// Samples of the posterior, of equal weight.
    pub(super) samples: Vec<Coordinates>,
    pub(super) warnings: Vec<Warning>,
    pub(super) evaluations: u64,
}

impl Frame {
    /// For the evidence of a problem at one instant.
    pub(super) fn new(instant: &Problem, seed: u64) -> Result<Self, Error> {
        if !instant.has_evidence() {
            return Ok(Self::default());
        }
        let problem = instant.evidence_alone();
        let blocks = Blocks::new(&problem)?;
        let plan = Plan {
            effort: Effort::Full,
            wants_failure: false,
            seed,
            budget: None,
            undefined_fails: false,
            start: None,
        };
        let mut update = Update::new(&blocks, plan)?;
        update.tune()?;
        let cost = blocks.facts.cost;
        let most = blocks
            .budget
            .evaluations(Allowance::CHECK, OVERHEAD)
            .min(BUDGET_SHARE * update.affordable() as f64);
        let cov = |sums: &Sums| {
            (sums.effective(Side::Whole).recip() - (sums.count() as f64).recip()).max(0.0).sqrt()
        };
        let (mut sums, mut draws) = (Sums::default(), Vec::new());
        while (sums.count() as f64) < most
            && (sums.effective(Side::Whole) < LEAST_SAMPLES.of(cost) || cov(&sums) > TARGET_COV.of(cost))
        {
            for draw in update.draw(update.batch() as usize)? {
                sums.add(&draw);
                if draw.ln_weight.is_finite() && draws.len() < 2 * KEPT {
                    draws.push(draw);
                }
            }
        }
        if draws.is_empty() {
            let requirement = "more: none agreed with the evidence. Raise `max_evaluations`";
            return Err(Fault::out_of_range("the number of samples", sums.count() as f64, requirement))
                .about("Lifetime");
        }
        let weights = relative(&draws.iter().map(|draw| draw.ln_weight).collect::<Vec<_>>());
        let chosen = resample(&weights, KEPT, Dice::new(seed, 1).uniform());
        let points: Vec<&[f64]> = chosen.into_iter().map(|place| &draws[place].u[..]).collect();
        let mut frame = Self::about(&points, effective(&weights).min(KEPT as f64));
        frame.ln_scale =
            frame.axes.iter().map(|axis| axis.1.ln()).sum::<f64>() - sums.ln_integral(Side::Whole);
        frame.cov = cov(&sums);
        frame.warnings = update.diagnose(Some(&sums))?;
        if !update.is_covered(Side::Whole, &sums) {
            frame.warnings.push(Warning::RoughPosterior { effective: sums.effective(Side::Whole) });
        }
        frame.evaluations = update.evaluations();
        Ok(frame)
    }

    /// From points that are worth `effective` independent ones.
    fn about(points: &[&[f64]], effective: f64) -> Self {
        let (count, n) = (points.len() as f64, points[0].len());
        let mut mean = vec![0.0; n];
        points.iter().for_each(|point| add_scaled(&mut mean, count.recip(), point));
        let centred = DMatrix::from_fn(points.len(), n, |k, i| points[k][i] - mean[i]);
        // The sds of independent unit normals scatter by this much, as Marchenko and Pastur found.
        let by_chance = (n as f64 / effective).sqrt();
        let pairs = eigen(gram(&centred) / count, true).unwrap_or_default();
        let axes = pairs.into_iter().map(|(variance, axis)| (axis, variance.max(0.0).sqrt().max(LEAST_SD)));
        let axes = axes
            .filter(|axis| (axis.1 - 1.0).abs() > (SIGNIFICANT * by_chance).min(SURELY_DIFFERENT))
            .collect();
        let mut frame = Self { mean, axes, ..Self::default() };
        frame.samples = points.iter().map(|u| frame.v(u)).collect();
        frame
    }

    pub(super) fn u(&self, v: &[f64]) -> Coordinates {
        let mut u = Coordinates::from_slice(v);
        self.axes.iter().for_each(|(axis, sd)| add_scaled(&mut u, (sd - 1.0) * dot(axis, v), axis));
        add_scaled(&mut u, 1.0, &self.mean);
        u
    }

    fn v(&self, u: &[f64]) -> Coordinates {
        let centred: Coordinates = u.iter().zip(&self.mean).map(|(u, mean)| u - mean).collect();
        let mut v = centred.clone();
        self.axes
            .iter()
            .for_each(|(axis, sd)| add_scaled(&mut v, (sd.recip() - 1.0) * dot(axis, &centred), axis));
        v
    }

    /// The products that [`Self::u`] takes.
    pub(super) fn work(&self) -> f64 {
        2.0 * (self.axes.len() * self.mean.len()) as f64
    }
}
