//! One limit state as a function of standard space, with its derivatives.

use super::limit::BoundBody;
use super::noise::Gauge;
use super::recording::Seen;
use super::small::Small;
use super::{Facts, Limit};
use crate::error::Error;
use crate::model::Model;
use crate::named::Named;
use crate::trace::{Abreast, Id, Lane, Real, Sweep, TableEnd, Tape};
use std::cell::RefCell;

/// What an analysis asked of a limit state.
#[derive(Clone, Copy, Debug, Default)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub(crate) struct Counts {
    pub(crate) values: u64,
    pub(crate) gradients: u64,
    pub(crate) hessians: u64,
}

/// A thread keeps the memory of this many finished surfaces: enough for the limits of a small cut set.
const SPARE_MEMORIES: usize = 8;
/// The memory of a tape with more nodes than this is freed. Beside a solve of that size, allocating costs nothing.
const SPARE_NODES: usize = 4096;

#[derive(Default)]
pub(super) struct Memory {
    pub(super) tape: Tape,
    pub(super) sweep: Sweep,
    pub(super) abreast: Abreast,
    pub(super) z_abreast: Vec<Lane>,
    pub(super) reals: Vec<Real>,
    /// The last point given to [`Surface::at`], unless the tape holds the body itself.
    pub(super) u: Vec<f64>,
    /// The normal scores: u after correlation.
    pub(super) z: Vec<f64>,
    /// The order of the series that stands on the tape for a long body.
    pub(super) series_order: usize,
}

thread_local! {
    /// Memory of finished solves, so that the next allocates nothing.
    static SPARE: RefCell<Vec<Memory>> = const { RefCell::new(Vec::new()) };
}

/// One limit as a function of the point u of standard space: h(u) = `sign`·g(x(u)).
///
/// `sign` is 1 unless a search changes it. FORM sets it so that h is positive at the origin, and then always looks for
/// the nearest point with h ≤ 0, whether the origin is safe or fails.
///
/// The evaluator's first error is kept for [`Surface::finish`], and every value after it is NaN.
pub(crate) struct Surface<'a> {
    pub(crate) model: &'a Model,
    pub(crate) limit: &'a Limit,
    pub(crate) facts: Facts,
    pub(crate) sign: f64,
    pub(crate) counts: Counts,
    pub(super) error: Option<Error>,
    /// `None` if the limit has no tape, and is evaluated in batches.
    pub(super) body: Option<BoundBody<'a>>,
    pub(super) memory: Memory,
    /// The tape was given, and stands whatever its guards say.
    pub(super) frozen: bool,
    /// The parameters are inputs after z, and the variables are outputs after g.
    pub(super) detailed: bool,
    pub(super) seen: Seen,
    /// Stands in for the tape, once that has shown the body to be small and smooth.
    pub(super) small: Option<Small<'a>>,
    /// Whether it gave the last value, so that the tape has not been replayed there.
    pub(super) is_tape_behind: bool,
    pub(super) gauge: Gauge,
    /// In a rehearsal, the first points that were asked for and have not been run.
    pub(super) wanted: Option<Vec<Vec<f64>>>,
}

impl Drop for Surface<'_> {
    fn drop(&mut self) {
        if self.memory.tape.nodes.capacity() > SPARE_NODES {
            return;
        }
        // While the thread is ending there is nowhere to keep it, and no need to.
        let _ = SPARE.try_with(|spare| {
            let mut spare = spare.borrow_mut();
            if spare.len() < SPARE_MEMORIES {
                spare.push(std::mem::take(&mut self.memory));
            }
        });
    }
}

impl<'a> Surface<'a> {
    pub(crate) fn new(model: &'a Model, limit: &'a Limit) -> Self {
        let mut memory = SPARE.try_with(|spare| spare.borrow_mut().pop()).ok().flatten().unwrap_or_default();
        memory.tape.outputs.clear();
        memory.z.resize(model.score_count(), 0.0);
        Self {
            model,
            limit,
            facts: limit.facts(),
            body: limit.body().filter(|_| limit.facts().has_exact_hessian()),
            sign: 1.0,
            counts: Counts::default(),
            error: None,
            memory,
            frozen: false,
            detailed: false,
            seen: Seen::default(),
            small: None,
            is_tape_behind: false,
            gauge: Gauge::default(),
            wanted: None,
        }
    }

    /// A surface that also knows its derivatives in the variables and parameters: see [`Surface::slopes`].
    pub(crate) fn detailed(model: &'a Model, limit: &'a Limit) -> Self {
        let mut surface = Self::new(model, limit);
        surface.detailed = true;
        surface
    }

    pub(crate) fn dimension(&self) -> usize {
        self.model.dimension()
    }

    /// Whether h comes from a tape. Only then can a method see its branches, and solve within them.
    pub(crate) fn is_traced(&self) -> bool {
        self.body.is_some()
    }

    /// Whether the tape shows a comparison, or a choice such as `max`. Known after the first evaluation.
    pub(crate) fn has_branched(&self) -> bool {
        self.seen.branched && !self.seen.is_long
    }

    /// Whether the body has branches that could hide a mode, and is too long for a tape to show them.
    pub(crate) fn hides_branches(&self) -> bool {
        self.seen.is_long && (self.seen.has_switch || self.has_other_comparisons())
    }

    /// Whether the body has made any comparison but that which ends a steady loop.
    pub(crate) fn has_other_comparisons(&self) -> bool {
        self.seen.has_other_comparisons
    }

    /// Whether the paths met so far differ as those through a loop of random length do.
    pub(crate) fn has_random_loop(&self) -> bool {
        self.seen.has_random_loop()
    }

    /// A point on each path met so far that uses `interpolate` in its own way.
    pub(crate) fn table_points(&self) -> Vec<Vec<f64>> {
        self.seen.table_paths.iter().map(|(_, u)| u.clone()).collect()
    }

    /// Whether the last tape holds only near the point where it was made.
    pub(crate) fn is_local(&self) -> bool {
        self.memory.tape.local
    }

    /// The evaluator's error, if it gave one.
    pub(crate) fn finish(&mut self) -> Result<(), Error> {
        self.error.take().map_or(Ok(()), Err)
    }

    /// Runs a check that an analysis can do without. If a run fails there, as a solver may far into
    /// failure, the check has no outcome and the analysis goes on.
    pub(crate) fn optional<R>(&mut self, check: impl FnOnce(&mut Self) -> Option<R>) -> Option<R> {
        if self.error.is_some() {
            return None;
        }
        let outcome = check(self);
        let has_error = self.error.is_some();
        self.error.take_if(|error| matches!(error, Error::BlackBox { .. }) || !error.is_external());
        outcome.filter(|_| !has_error)
    }

    pub(crate) fn undefined(&self, u: &[f64], value: f64) -> Error {
        Error::Undefined { limit: self.limit.name.clone(), point: Box::new(self.model.physical(u)), value }
    }

    /// h(u). Derivatives at an earlier point are lost.
    pub(crate) fn value(&mut self, u: &[f64]) -> f64 {
        if !self.is_traced() {
            return self.untraced_value(u);
        }
        self.traced_value(u, false)
    }

    /// h(u), ready for derivatives there.
    pub(crate) fn at(&mut self, u: &[f64]) -> f64 {
        if !self.is_traced() {
            u.clone_into(&mut self.memory.u);
            return self.untraced_value(u);
        }
        self.traced_value(u, true)
    }

    /// ∇h at the last [`Surface::at`].
    pub(crate) fn gradient(&mut self, out: &mut [f64]) {
        if let Some(small) = self.forward() {
            small.gradient(self.sign, out);
            self.counts.gradients += 1;
            self.model.pull_back(out);
        } else if self.is_traced() {
            self.gradient_of(&[(self.memory.tape.outputs[0], self.sign)], out);
        } else {
            out.copy_from_slice(&self.untraced_gradient(&self.memory.u.clone()));
        }
    }

    /// The gradient of Σ weight·node on the tape in use.
    pub(crate) fn gradient_of(&mut self, seeds: &[(Id, f64)], out: &mut [f64]) {
        self.counts.gradients += 1;
        self.model.gradient_in_u(self.memory.sweep.reverse(&self.memory.tape, seeds), out);
    }

    /// The Hessian, by rows, of whatever the last gradient was of.
    pub(crate) fn hessian(&mut self, out: &mut [f64]) {
        let n = self.dimension();
        self.counts.hessians += 1;
        if !self.is_traced() {
            return self.untraced_hessian(&self.memory.u.clone(), out);
        }
        if self.model.has_fields() {
            return self.hessian_with_fields(out);
        }
        if let Some(small) = self.forward() {
            small.hessian(self.sign, n, out);
        } else {
            self.raise_series();
            self.memory.sweep.hessian(&self.memory.tape, n, out);
        }
        if self.model.cholesky().is_some() {
            // LᵀHL: pull back the rows, transpose, and pull them back again.
            out.chunks_exact_mut(n).for_each(|row| self.model.pull_back(row));
            for i in 0..n {
                for j in 0..i {
                    out.swap(i * n + j, j * n + i);
                }
            }
            out.chunks_exact_mut(n).for_each(|row| self.model.pull_back(row));
        }
    }

    /// That Hessian times each of up to eight vectors, laid end to end. The Hessian must be exact.
    pub(crate) fn hessian_times(&mut self, vectors: &[f64], out: &mut [f64]) {
        if self.model.has_fields() {
            return self.hessian_times_with_fields(vectors, out);
        }
        let n = self.dimension();
        vectors
            .chunks_exact(n)
            .zip(out.chunks_exact_mut(n))
            .for_each(|(v, out)| self.model.correlate(v, out));
        self.catch_up(true);
        self.raise_series();
        self.memory.sweep.hessian_times(&self.memory.tape, n, out);
        out.chunks_exact_mut(n).for_each(|out| self.model.pull_back(out));
    }

    /// A node's value at the last point.
    pub(crate) fn node(&self, id: Id) -> f64 {
        self.memory.sweep.value(id)
    }

    /// The variables at `u`, which must be the last point evaluated. The body's plain copy is run there, as a witness.
    pub(crate) fn variables(&mut self, u: &[f64]) -> Named {
        if !self.is_traced() {
            return self.model.physical(u);
        }
        // Any derivatives here still come from forward mode.
        let was_behind = self.is_tape_behind;
        self.catch_up(false);
        self.is_tape_behind = was_behind;
        let outputs = &self.memory.tape.outputs;
        let variables = Named::new(self.model.variable_names(), outputs[1..].iter().map(|&id| self.node(id)));
        self.compare_value(&variables, self.node(outputs[0]));
        variables
    }

    /// On a detailed surface, [`Surface::slopes`] of h at `u`, where the last gradient was taken.
    pub(crate) fn slopes_at(&mut self, u: &[f64]) -> Vec<f64> {
        if self.is_traced() {
            return self.slopes();
        }
        // The model's transform always has a tape, which carries the limit's own slopes back through it.
        let tangent = self.tangent_limit(u);
        let mut surface = Surface::detailed(self.model, &tangent);
        surface.at(u);
        surface.gradient(&mut u.to_vec());
        surface.slopes()
    }

    /// On a detailed surface with a tape, the last gradient in each variable and then each parameter. A variable's slope
    /// includes what it does to the variables that are conditional on it.
    pub(crate) fn slopes(&self) -> Vec<f64> {
        let Memory { tape, sweep, z, .. } = &self.memory;
        tape.outputs[1..]
            .iter()
            .copied()
            .chain(z.len() as Id..tape.inputs as Id)
            .map(|id| sweep.adjoint(id))
            .collect()
    }

    /// The tape of the last point evaluated.
    pub(crate) fn last_tape(&self) -> &Tape {
        &self.memory.tape
    }

    /// The tape of the path taken at `u`, with its values there.
    pub(crate) fn tape_at(&mut self, u: &[f64]) -> Tape {
        self.counts.values += 1;
        self.record(u, 2);
        self.memory.tape.clone()
    }

    /// As [`Surface::tape_at`], with the ends of the tables that the body looks into. It counts as no evaluation.
    /// The tape may be incomplete.
    pub(crate) fn table_ends_at(&mut self, u: &[f64]) -> (Tape, Vec<TableEnd>) {
        self.memory.tape.table_ends = Some(Vec::new());
        self.model.correlate(u, &mut self.memory.z);
        if let Some(body) = self.body {
            self.record_whole(body, u);
        }
        let ends = self.memory.tape.table_ends.take().unwrap_or_default();
        self.small = None;
        (std::mem::take(&mut self.memory.tape), ends)
    }

    /// ∂/∂`node` of whatever the last gradient was of.
    pub(crate) fn adjoint(&self, node: Id) -> f64 {
        self.memory.sweep.adjoint(node)
    }

    /// Runs `f` with `tape` in place of the body.
    pub(crate) fn on_tape<R>(&mut self, mut tape: Tape, f: impl FnOnce(&mut Self) -> R) -> R {
        std::mem::swap(&mut self.memory.tape, &mut tape);
        let was_frozen = std::mem::replace(&mut self.frozen, true);
        let sign = self.sign;
        self.is_tape_behind = false;
        let result = f(self);
        self.memory.tape = tape;
        self.frozen = was_frozen;
        self.sign = sign;
        result
    }
}
