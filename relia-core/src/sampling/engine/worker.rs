//! One thread's block of points, and g at them.

use super::tally::Tally;
use crate::error::Error;
use crate::numeric::simd::{BLOCK, Column, vectorized};
use crate::problem::{BlockRunner, Blocks};
use crate::sampling::failure::Failure;
use crate::sampling::method::Method;
use crate::sampling::options::Undefined;
use relia_rules::Fault;

/// Why a unit of work was abandoned.
pub(crate) enum Halt {
    Budget,
    Failed(Error),
}

impl Halt {
    /// The error, for work that cannot go on without this unit.
    pub(super) fn into_error(self, method: Method, budget: u64) -> Error {
        match self {
            Self::Failed(error) => error,
            Self::Budget => {
                let requirement = "larger: it ran out before there was any estimate";
                Error::invalid(
                    method.name(),
                    Fault::out_of_range("max_evaluations", budget as f64, requirement),
                )
            }
        }
    }
}

pub(crate) struct Worker<'a> {
    runner: BlockRunner<'a>,
    /// The points to evaluate, with a column for each axis and a lane for each point.
    pub(crate) u: Vec<Column>,
    /// g at them. NaN is replaced by −∞ if it counts as failure, and otherwise by +∞.
    pub(crate) g: Column,
    /// The lanes at which g was NaN.
    pub(crate) undefined: Vec<usize>,
    pub(crate) undefined_fails: bool,
    /// How many more evaluations this unit may ask for.
    pub(super) allowance: u64,
    calls_per_point: u64,
}

impl<'a> Worker<'a> {
    pub(super) fn new(blocks: &'a Blocks<'a>, meaning: Option<Undefined>) -> Self {
        Self {
            runner: blocks.runner(),
            u: Column::several(blocks.dimension()),
            g: Column::ZERO,
            undefined: Vec::new(),
            undefined_fails: meaning == Some(Undefined::Failure),
            allowance: 0,
            calls_per_point: blocks.calls_per_point,
        }
    }

    /// The evaluations that this worker has really made.
    pub(super) fn calls(&self) -> u64 {
        self.runner.calls
    }

    /// Evaluates the first `count` points, and returns how many fail.
    pub(crate) fn evaluate(&mut self, count: usize) -> Result<u64, Halt> {
        self.allowance =
            self.allowance.checked_sub(count as u64 * self.calls_per_point).ok_or(Halt::Budget)?;
        let halt = |error| {
            if matches!(error, Error::OverBudget { .. }) { Halt::Budget } else { Halt::Failed(error) }
        };
        let g = self.runner.g(&self.u, count).map_err(halt)?;
        let (failed, safe) = vectorized!(copy_and_count(g, &mut self.g));
        self.undefined.clear();
        if failed + safe < count as u64 {
            self.undefined.extend((0..count).filter(|&lane| g[lane].is_nan()));
            for &lane in &self.undefined {
                self.g[lane] = if self.undefined_fails { f64::NEG_INFINITY } else { f64::INFINITY };
            }
        }
        Ok(if self.undefined_fails { count as u64 - safe } else { failed })
    }

    pub(crate) fn point(&self, lane: usize) -> Vec<f64> {
        self.u.iter().map(|column| column[lane]).collect()
    }

    pub(crate) fn set_point(&mut self, lane: usize, point: impl IntoIterator<Item = f64>) {
        for (column, value) in self.u.iter_mut().zip(point) {
            column[lane] = value;
        }
    }

    /// Offers the failures among the first `count` points of the last block, each with the weight of its lane.
    pub(crate) fn keep_failures(&self, count: usize, tally: &mut Tally, weight: impl Fn(usize) -> f64) {
        let failed = (0..count).filter(|&lane| self.g[lane] <= 0.0);
        tally.keep(failed.map(|lane| Failure { u: self.point(lane), weight: weight(lane) }));
    }

    /// Notes the NaNs of the last block, each with the weight of its lane.
    pub(crate) fn tally_undefined(&self, tally: &mut Tally, weight: impl Fn(usize) -> f64) {
        for &lane in &self.undefined {
            tally.add_undefined(weight(lane), || self.point(lane));
        }
    }
}

/// Returns how many values fail, and how many are safe. A NaN is neither.
#[inline(always)]
fn copy_and_count(g: &[f64], out: &mut Column) -> (u64, u64) {
    let mut failed = 0;
    let mut safe = 0;
    for (&g, out) in g.iter().zip(out.iter_mut()) {
        *out = g;
        failed += u64::from(g <= 0.0);
        safe += u64::from(g > 0.0);
    }
    (failed, safe)
}

/// The sizes of the blocks that make up `count` samples.
pub(crate) fn blocks_of(count: u64) -> impl Iterator<Item = usize> {
    let block = BLOCK as u64;
    (0..count.div_ceil(block)).map(move |k| (count - k * block).min(block) as usize)
}
