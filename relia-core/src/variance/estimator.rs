//! The rounds of samples that both kinds of index share. Each batch has sums of its own, and the jackknife over the batches gives
//! every error.

use super::inputs::Input;
use crate::error::Error;
use crate::numeric::dense::{add_scaled, norm};
use crate::numeric::simd::Column;
use crate::problem::{Allowance, BlockRunner, Blocks, Cost};
use crate::sampling::{BATCHES, Options, batch_interval, in_order};
use crate::warning::Warning;
use std::ops::Range;

/// What is wanted of an estimator.
pub(super) struct Goal<'a> {
    pub(super) inputs: &'a [Input],
    pub(super) options: &'a Options,
    pub(super) tolerance: f64,
}

/// An index, and its standard error.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(super) struct Index {
    pub(super) value: f64,
    pub(super) standard_error: f64,
}

#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(super) struct Row {
    pub(super) name: String,
    pub(super) first_order: Index,
    pub(super) total: Index,
}

pub(super) struct Indices {
    pub(super) rows: Vec<Row>,
    pub(super) variance: f64,
    pub(super) evaluations: u64,
    pub(super) warnings: Vec<Warning>,
}

impl Indices {
    /// How far the widest 95 % interval reaches from its index.
    pub(super) fn reach(&self) -> f64 {
        let errors =
            self.rows.iter().flat_map(|row| [row.first_order.standard_error, row.total.standard_error]);
        batch_interval(0.0, errors.fold(0.0, f64::max), 0.95).1.min(1.0)
    }

    /// Widens the errors by that of a surrogate, which is this share of the sd. An index S can then be off by at most twice
    /// `error`·√(S(1 − S)) + `error`², and that is taken as two standard errors.
    pub(super) fn allow_for(&mut self, error: f64) {
        let sampled = self.rows.iter_mut().flat_map(|row| [&mut row.first_order, &mut row.total]);
        for index in sampled.filter(|index| index.standard_error > 0.0) {
            let of_surrogate = error * (index.value * (1.0 - index.value)).sqrt() + error * error;
            index.standard_error = index.standard_error.hypot(of_surrogate);
        }
    }
}

/// Sums over samples: some that all the inputs share, and then some for each input.
#[derive(Clone)]
pub(super) struct Sums {
    pub(super) shared: [f64; 3],
    pub(super) first_order: Vec<f64>,
    pub(super) total: Vec<f64>,
    /// The weights of the first-order sums' samples, if they have any.
    pub(super) weights: Vec<f64>,
    /// The greatest single term of the variance.
    pub(super) heaviest: f64,
}

impl Sums {
    fn zero(inputs: usize) -> Self {
        let zeros = || vec![0.0; inputs];
        Self { shared: [0.0; 3], first_order: zeros(), total: zeros(), weights: zeros(), heaviest: 0.0 }
    }

    fn add(&mut self, sign: f64, other: &Self) {
        add_scaled(&mut self.shared, sign, &other.shared);
        add_scaled(&mut self.first_order, sign, &other.first_order);
        add_scaled(&mut self.total, sign, &other.total);
        add_scaled(&mut self.weights, sign, &other.weights);
        self.heaviest = self.heaviest.max(other.heaviest);
    }
}

pub(super) trait Estimator: Sync {
    /// The most blocks in a batch.
    const MAX_BLOCKS: usize;

    /// Adds these blocks of a batch to the sums.
    fn sample(
        &self,
        runner: &mut BlockRunner,
        batch: usize,
        blocks: Range<usize>,
        sums: &mut Sums,
    ) -> Result<(), Error>;

    /// The first-order and the total index of input `k`.
    fn indices(&self, sums: &Sums, k: usize) -> [f64; 2];

    /// The share of the sums that one sample, or one that is missing, may stand for. No index is known better than that.
    fn coarseness(&self, sums: &Sums) -> f64;
}

/// Doubles the samples until the intervals are narrow enough, or the budget is spent. `overhead` is the work beside each value of g.
pub(super) fn estimate<E: Estimator>(
    estimator: &E,
    blocks: &Blocks,
    goal: &Goal,
    overhead: f64,
) -> Result<(Indices, Sums), Error> {
    let budget = goal
        .options
        .max_evaluations
        .map_or_else(|| blocks.budget.evaluations(Allowance::ANALYSIS, overhead), |own| own as f64);
    let mut batches = vec![Sums::zero(goal.inputs.len()); BATCHES];
    let mut done = 0;
    loop {
        let round = done..(2 * done).max(1);
        batches = in_order(BATCHES, Cost::Cheap, goal.options.threads, |batch| {
            let mut sums = batches[batch].clone();
            estimator.sample(&mut blocks.runner(), batch, round.clone(), &mut sums).map(|()| sums)
        })?;
        done = round.end;
        let (rows, sums) = jackknife(estimator, &batches, goal.inputs);
        let indices = Indices { rows, variance: 0.0, evaluations: blocks.calls(), warnings: Vec::new() };
        if indices.reach() <= goal.tolerance
            || 2.0 * blocks.calls() as f64 > budget
            || 2 * done > E::MAX_BLOCKS
        {
            return Ok((indices, sums));
        }
    }
}

fn jackknife(estimator: &impl Estimator, batches: &[Sums], inputs: &[Input]) -> (Vec<Row>, Sums) {
    let mut all = Sums::zero(inputs.len());
    batches.iter().for_each(|batch| all.add(1.0, batch));
    let without = |batch: &Sums| {
        let mut rest = all.clone();
        rest.add(-1.0, batch);
        rest
    };
    let rests: Vec<Sums> = batches.iter().map(without).collect();
    let row = |(k, input): (usize, &Input)| {
        let [first_order, total] = [0, 1].map(|kind| {
            if input.axes.is_empty() {
                return Index { value: 0.0, standard_error: 0.0 };
            }
            let value = estimator.indices(&all, k)[kind];
            let changes: Vec<f64> =
                rests.iter().map(|rest| estimator.indices(rest, k)[kind] - value).collect();
            let error =
                (norm(&changes) * (1.0 - (BATCHES as f64).recip()).sqrt()).hypot(estimator.coarseness(&all));
            // With too few samples for an index, it may lie anywhere.
            if error.is_finite() {
                Index { value: value.clamp(0.0, 1.0), standard_error: error }
            } else {
                Index { value: 0.5, standard_error: 1.0 }
            }
        });
        Row { name: input.name.clone(), first_order, total }
    };
    (inputs.iter().enumerate().map(row).collect(), all)
}

/// Runs `work` on the points `kept`, with these axes taken from `other`.
pub(super) fn with_axes<T>(
    kept: &mut [Column],
    other: &mut [Column],
    axes: &[usize],
    work: impl FnOnce(&[Column]) -> T,
) -> T {
    axes.iter().for_each(|&axis| std::mem::swap(&mut kept[axis], &mut other[axis]));
    let outcome = work(kept);
    axes.iter().for_each(|&axis| std::mem::swap(&mut kept[axis], &mut other[axis]));
    outcome
}
