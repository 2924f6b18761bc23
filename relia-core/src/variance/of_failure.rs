//! The indices of the indicator of failure, from samples of failure itself.
//!
//! Let p be the probability of the rarer of failure and survival, which have the same indices, and take a point that lies in it. The
//! total index of an input is the chance of leaving it when that input is drawn afresh, over 1 − p. The first-order index is the
//! chance of staying in it when all the others are, less p, over 1 − p.

use super::estimator::{Estimator, Goal, Indices, Sums, estimate, with_axes};
use super::others::Others;
use crate::assessment::{Assessment, Density};
use crate::error::{About, Error};
use crate::numeric::random::{Stream, derive_seed};
use crate::numeric::simd::{BLOCK, Column};
use crate::problem::{BlockRunner, Blocks, Problem};
use crate::sampling::{Mixture, MonteCarlo, Undefined};
use crate::warning::Warning;
use relia_rules::Fault;
use std::ops::Range;

/// The pf of these samples must lie within the assessment's interval at this confidence, widened by the next factor for their own
/// error. Otherwise their density has missed some of the failure.
const CONFIDENCE: f64 = 0.999;
const OWN_ERROR: f64 = 1.1;
/// The first round draws enough for about so many points of the event in each batch, at the rate that plain sampling would meet them.
const FIRST_POINTS: f64 = 8.0;
/// But a block of the rounds stands for at most so many blocks of draws.
const MAX_DRAWS: f64 = 1024.0;

/// The places among the shared sums: of the number of draws, and of the event's weights and their squares.
const DRAWS: usize = 0;
const WEIGHTS: usize = 1;
const SQUARES: usize = 2;

struct OfFailure<'a> {
    goal: &'a Goal<'a>,
    dimension: usize,
    density: Mixture,
    others: Others,
    /// The blocks that are drawn for each block of the rounds.
    draws: usize,
    /// About ln p. Weights are taken over that, so that their squares cannot underflow.
    ln_scale: f64,
}

/// Points of the event, gathered until they fill a block.
struct Gathered {
    u: Vec<Column>,
    weights: Vec<f64>,
}

pub(super) fn indices(problem: &Problem, goal: &Goal) -> Result<Indices, Error> {
    let (assessed, density) = Assessment { options: goal.options.clone() }.run_as_part(problem, true)?;
    let rarer = crate::numeric::normal::cdf(-assessed.beta().abs());
    if rarer == 0.0 {
        let requirement =
            "strictly between 0 and 1, for failure to have a variance. See what `Assessment` says";
        return Err(Fault::out_of_range("pf", assessed.pf(), requirement)).about("GlobalSensitivity");
    }
    let blocks = Blocks::new(problem)?;
    let n = blocks.dimension();
    let density = match density {
        Some(Density::Mixture { mixture, .. }) => mixture,
        _ => Mixture::new(MonteCarlo::METHOD, Vec::new(), n).with_complement(assessed.pf() > 0.5),
    };
    let is_plain = density.chosen_components().is_empty();
    let estimator = OfFailure {
        goal,
        dimension: n,
        others: Others::new(density.chosen_components(), n),
        draws: if is_plain {
            (FIRST_POINTS / (rarer * BLOCK as f64)).clamp(1.0, MAX_DRAWS) as usize
        } else {
            1
        },
        ln_scale: rarer.ln(),
        density,
    };
    let of_drawing = if is_plain { 0.0 } else { estimator.density.overhead() };
    let overhead = of_drawing / (goal.inputs.len() + 1) as f64 + 0.5 * estimator.others.overhead();
    let (mut indices, sums) = estimate(&estimator, &blocks, goal, overhead)?;

    let p = estimator.probability(&sums);
    let (low, high) = assessed.confidence_interval(CONFIDENCE);
    let (low, high) = if estimator.density.complement { (1.0 - high, 1.0 - low) } else { (low, high) };
    indices.variance = p * (1.0 - p);
    indices.evaluations += assessed.evaluations();
    indices.warnings = assessed.warnings().to_vec();
    indices
        .warnings
        .extend((!(low / OWN_ERROR..=high * OWN_ERROR).contains(&p)).then_some(Warning::Unconfirmed));
    Ok(indices)
}

impl OfFailure<'_> {
    fn probability(&self, sums: &Sums) -> f64 {
        (sums.shared[WEIGHTS] / sums.shared[DRAWS] * self.ln_scale.exp()).min(1.0)
    }

    fn is_in_event(&self, g: f64) -> bool {
        let fails = g <= 0.0 || g.is_nan() && self.goal.options.undefined == Some(Undefined::Failure);
        fails != self.density.complement
    }

    /// Draws each input afresh at the gathered points, and then all the others.
    fn vary(
        &self,
        runner: &mut BlockRunner,
        event: &mut Gathered,
        stream: &mut Stream,
        sums: &mut Sums,
    ) -> Result<(), Error> {
        let mut fresh = Column::several(self.dimension);
        stream.normals(&mut fresh);
        let mut others = self.others.draw(stream);

        let mut sum_where = |u: &[Column], weights: &[f64], is_in: bool| {
            let g = runner.g(u, weights.len())?;
            Ok::<f64, Error>(
                g.iter()
                    .zip(weights)
                    .filter(|(g, _)| self.is_in_event(**g) == is_in)
                    .map(|(_, weight)| weight)
                    .sum(),
            )
        };
        for (k, input) in self.goal.inputs.iter().enumerate().filter(|(_, input)| !input.axes.is_empty()) {
            sums.total[k] +=
                with_axes(&mut event.u, &mut fresh, &input.axes, |u| sum_where(u, &event.weights, false))?;
            let of_others = self.others.weights(&others, &input.axes);
            let paired: Vec<f64> = event.weights.iter().zip(of_others.iter()).map(|(a, b)| a * b).collect();
            sums.weights[k] += paired.iter().sum::<f64>();
            sums.first_order[k] +=
                with_axes(&mut others.u, &mut event.u, &input.axes, |u| sum_where(u, &paired, true))?;
        }
        event.weights.clear();
        Ok(())
    }
}

impl Estimator for OfFailure<'_> {
    const MAX_BLOCKS: usize = usize::MAX;

    fn sample(
        &self,
        runner: &mut BlockRunner,
        batch: usize,
        blocks: Range<usize>,
        sums: &mut Sums,
    ) -> Result<(), Error> {
        // The assessment's own seeds come from its steps, which are counted up from zero.
        let mut stream =
            Stream::new(derive_seed(self.goal.options.seed, u64::MAX - batch as u64), blocks.start as u64);
        let mut u = Column::several(self.dimension);
        let mut event = Gathered { u: Column::several(self.dimension), weights: Vec::new() };
        let mut lanes = Vec::new();
        for _ in 0..blocks.len() * self.draws {
            let ln_weights = self.density.draw_weighted(&mut u, BLOCK, &mut stream);
            let g = runner.g(&u, BLOCK)?;
            lanes.extend((0..BLOCK).filter(|&lane| self.is_in_event(g[lane])));
            sums.shared[DRAWS] += BLOCK as f64;
            for lane in lanes.drain(..) {
                let weight = (ln_weights[lane] - self.ln_scale).exp();
                sums.shared[WEIGHTS] += weight;
                sums.shared[SQUARES] += weight * weight;
                event
                    .u
                    .iter_mut()
                    .zip(&u)
                    .for_each(|(column, drawn)| column[event.weights.len()] = drawn[lane]);
                event.weights.push(weight);
                if event.weights.len() == BLOCK {
                    self.vary(runner, &mut event, &mut stream, sums)?;
                }
            }
        }
        if event.weights.is_empty() { Ok(()) } else { self.vary(runner, &mut event, &mut stream, sums) }
    }

    fn indices(&self, sums: &Sums, k: usize) -> [f64; 2] {
        let p = self.probability(sums);
        [sums.first_order[k] / sums.weights[k] - p, sums.total[k] / sums.shared[WEIGHTS]]
            .map(|own| own / (1.0 - p))
    }

    /// One over Kish's effective number of the event's points.
    fn coarseness(&self, sums: &Sums) -> f64 {
        sums.shared[SQUARES] / sums.shared[WEIGHTS].powi(2)
    }
}
