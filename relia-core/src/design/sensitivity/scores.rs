//! Sampled sensitivities by the score function. A variable's moment changes only the weight of each sample, by the derivative of the
//! logarithm of its density. So one pass over the common samples gives them all, and g is needed at no new point.

use super::quantity::{Kind, Quantity};
use crate::design::common::{CommonSamples, Counted};
use crate::design::differences::Slope;
use crate::distribution::Distribution;
use crate::error::Error;
use crate::model::{Line, Model};
use crate::numeric::dense::norm;
use crate::numeric::simd::Column;
use crate::problem::Problem;
use crate::sampling::BATCHES;

/// The step of a score's central difference, as a share of the sd. It leaves six digits.
const STEP: f64 = 1e-4;
/// A support is taken to stay where it is if its ends move by less than this share of the step, which is rounding.
const FIXED_END: f64 = 1e-6;

/// The derivative of one variable's log-density by one of its moments.
struct Score {
    axis: usize,
    own: Distribution,
    below: Distribution,
    above: Distribution,
    step: f64,
}

impl Score {
    /// `None` unless the variable is independent and has a density, whose support does not move with the moment.
    fn of(model: &Model, quantity: &Quantity) -> Option<Self> {
        let Kind::Moment(Line::Variable(i), moment) = quantity.kind else { return None };
        let own = model
            .marginal(i)
            .filter(|own| own.parts().is_none() && !own.has_atom() && !model.is_coupled(i))?;
        let step = Some(STEP * own.unmodified().sd()).filter(|step| step.is_normal())?;
        let moved = |step: f64| {
            let (by_mean, by_sd) = moment.changes(step);
            let moved = own.moved(by_mean, by_sd).ok()?;
            let stays = |a: f64, b: f64| a == b || (a - b).abs() < FIXED_END * step.abs();
            (stays(moved.support().0, own.support().0) && stays(moved.support().1, own.support().1))
                .then_some(moved)
        };
        Some(Self { axis: model.axis(i)?, below: moved(-step)?, above: moved(step)?, own: own.clone(), step })
    }

    /// It is zero where a value has been rounded on to an end of the support.
    fn at(&self, u: f64) -> f64 {
        let x = self.own.from_standard(u);
        Some(0.5 * (self.above.ln_pdf(x) - self.below.ln_pdf(x)) / self.step)
            .filter(|own| own.is_finite())
            .unwrap_or(0.0)
    }
}

/// One batch's sums over its failed and its safe samples, each weight being a share of its side's total.
#[derive(Default)]
struct Batch {
    weights: [f64; 2],
    /// Of weight times score, for each score.
    scored: Vec<[f64; 2]>,
}

/// dβ by each of the quantities that has a score.
pub(super) fn by_scores(
    samples: &CommonSamples,
    problem: &Problem,
    quantities: &[Quantity],
    evaluations: &mut u64,
) -> Result<Vec<Option<Slope>>, Error> {
    let each: Vec<Option<Score>> =
        quantities.iter().map(|quantity| Score::of(problem.model(), quantity)).collect();
    let scores: Vec<&Score> = each.iter().flatten().collect();
    if scores.is_empty() {
        return Ok(vec![None; quantities.len()]);
    }
    let add = |batch: &mut Batch, u: &[Column], counted: &Counted| {
        batch.scored.resize(scores.len(), [0.0; 2]);
        let sides = [(&counted.failed, samples.totals.failed), (&counted.safe, samples.totals.safe)];
        for (side, (own, ln_total)) in sides.into_iter().enumerate() {
            for &(lane, ln_weight) in own {
                let weight = (ln_weight - ln_total).exp();
                batch.weights[side] += weight;
                for (sums, score) in batch.scored.iter_mut().zip(&scores) {
                    sums[side] += weight * score.at(u[score.axis][lane]);
                }
            }
        }
    };
    let batches = samples.over_batches(problem, evaluations, add)?;
    let mut slopes = (0..scores.len()).map(|k| slope(samples, &batches, k));
    Ok(each.iter().map(|score| score.as_ref().and_then(|_| slopes.next())).collect())
}

/// The mean of score `k` on each side is the share by which that side's probability grows.
fn slope(samples: &CommonSamples, batches: &[Batch], k: usize) -> Slope {
    let means = [0, 1].map(|side| batches.iter().map(|batch| batch.scored[k][side]).sum::<f64>());
    let deviation = |batch: &Batch| {
        samples.change_of_beta(
            samples.totals,
            [0, 1].map(|side| batch.scored[k][side] - means[side] * batch.weights[side]),
        )
    };
    let scatter =
        norm(&batches.iter().map(deviation).collect::<Vec<_>>()) / (1.0 - (BATCHES as f64).recip()).sqrt();
    let value = samples.change_of_beta(samples.totals, means);
    // The factor from pf to β changes by less than β's own error, as a share of itself.
    Slope { value, error: scatter.hypot(value * samples.centre.error()) }
}
