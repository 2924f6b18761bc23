//! A problem's g on blocks of samples.

use super::{Problem, Question, Tree};
use crate::error::Error;
use crate::numeric::simd::{self, Column, vectorized};
use crate::trace::{Bulk, Real, Scratch};
use std::sync::atomic::{AtomicU64, Ordering};

/// A problem compiled for sampling, shared by all threads.
pub(crate) struct Blocks<'a> {
    pub(crate) problem: &'a Problem,
    transform: Bulk,
    /// `None` for a black box, and for a limit outside the system.
    limits: Vec<Option<Bulk>>,
    /// A positive factor for each limit. A system's g is built from the scaled values.
    pub(crate) scales: Vec<f64>,
    /// The calls of every evaluator that has ended.
    points: AtomicU64,
}

impl<'a> Blocks<'a> {
    pub(crate) fn new(problem: &'a Problem) -> Result<Self, Error> {
        problem.check_random()?;
        let model = problem.model();
        let origin = vec![0.0; model.dimension()];
        let median = model.physical(&origin);
        let mut limits: Vec<_> = problem.limits.iter().map(|_| None).collect();
        for k in problem.tree.members().into_iter().filter(|&k| problem.limits[k].black_box.is_none()) {
            limits[k] = Some(Bulk::new(&median, |reals| limit_body(problem, k, reals)));
        }
        let transform = Bulk::new(&origin, |reals| model.trace_variables(reals));
        Ok(Self { problem, transform, scales: vec![1.0; limits.len()], limits, points: AtomicU64::new(0) })
    }

    pub(crate) fn dimension(&self) -> usize {
        self.problem.model().dimension()
    }

    /// The work in one evaluation, in units of about one vector operation.
    pub(crate) fn cost(&self) -> f64 {
        let n = self.dimension() as f64;
        let cholesky =
            self.problem.model().cholesky().map_or(0, |l| l.iter().filter(|&&entry| entry != 0.0).count());
        10.0 * n
            + cholesky as f64
            + self.transform.cost
            + self.limits.iter().flatten().map(|bulk| bulk.cost).sum::<f64>()
    }

    /// The points evaluated so far, even by a run that ended in an error.
    pub(crate) fn points(&self) -> u64 {
        self.points.load(Ordering::Relaxed)
    }

    pub(crate) fn evaluator(&self) -> Evaluator<'_> {
        Evaluator {
            blocks: self,
            z: Column::several(self.problem.model().cholesky().map_or(0, |_| self.dimension())),
            transform: Scratch::default(),
            scratch: Scratch::default(),
            values: Column::several(self.limits.len() + 1),
            calls: 0,
        }
    }
}

fn limit_body(problem: &Problem, k: usize, reals: &mut Vec<Real>) {
    reals.extend(problem.model().params().iter().map(|&value| Real::constant(value)));
    let g = problem.limits[k].formula.apply(reals);
    reals.clear();
    reals.push(g);
}

/// One thread's memory for [`Blocks`].
pub(crate) struct Evaluator<'a> {
    pub(crate) blocks: &'a Blocks<'a>,
    z: Vec<Column>,
    transform: Scratch,
    scratch: Scratch,
    /// Each limit's values, then the system's.
    values: Vec<Column>,
    /// Points evaluated so far.
    pub(crate) calls: u64,
}

impl Drop for Evaluator<'_> {
    fn drop(&mut self) {
        self.blocks.points.fetch_add(self.calls, Ordering::Relaxed);
    }
}

impl Evaluator<'_> {
    /// g at the first `count` points of the columns `u`. A system's is NaN where that leaves its state open.
    pub(crate) fn g(&mut self, u: &[Column], count: usize) -> Result<&[f64], Error> {
        let (blocks, problem) = (self.blocks, self.blocks.problem);
        let model = problem.model();
        if let Some(l) = model.cholesky() {
            vectorized!(correlate(l, u, &mut self.z));
        }
        let z = if self.z.is_empty() { u } else { &self.z };
        let x = blocks
            .transform
            .run(z, count, &model.curves(), &mut self.transform, |reals| model.trace_variables(reals));
        if let Tree::Limit(k) = *problem.tree
            && let Some(bulk) = &blocks.limits[k]
        {
            self.calls += count as u64;
            return Ok(&bulk.run(x, count, &(), &mut self.scratch, |reals| limit_body(problem, k, reals))[0]
                [..count]);
        }
        let mut most = 0;
        for k in problem.tree.members() {
            let (out, scale) = (&mut self.values[k][..count], blocks.scales[k]);
            if let Some(bulk) = &blocks.limits[k] {
                let g = bulk.run(x, count, &(), &mut self.scratch, |reals| limit_body(problem, k, reals));
                simd::map(out, &g[0][..], |g| g * scale);
                continue;
            }
            let mut calls = 0;
            for (lane, out) in out.iter_mut().enumerate() {
                let values: Vec<f64> =
                    x.iter().map(|column| column[lane]).chain(model.params().iter().copied()).collect();
                *out = scale * problem.limits[k].ask(model, &values, Question::Sample, &mut calls)?[0];
            }
            most = most.max(calls);
        }
        self.calls += if problem.has_black_box() { most } else { count as u64 };
        let (limits, system) = self.values.split_at_mut(blocks.limits.len());
        system[0] = combine(&problem.tree, limits, f64::INFINITY);
        if limits.iter().any(|column| column.iter().fold(false, |any, g| any | g.is_nan())) {
            let worst = combine(&problem.tree, limits, f64::NEG_INFINITY);
            system[0]
                .iter_mut()
                .zip(worst.iter())
                .filter(|(best, worst)| **best > 0.0 && **worst <= 0.0)
                .for_each(|(g, _)| *g = f64::NAN);
        }
        Ok(&system[0][..count])
    }
}

#[inline(always)]
fn correlate(l: &[f64], u: &[Column], z: &mut [Column]) {
    for (row, z) in l.chunks_exact(z.len()).zip(z) {
        *z = Column::ZERO;
        for (&entry, u) in row.iter().zip(u) {
            if entry != 0.0 {
                simd::accumulate(z, entry, u);
            }
        }
    }
}

/// The kth least of the members' values, with `undefined` for NaN.
fn combine(tree: &Tree, limits: &[Column], undefined: f64) -> Column {
    let mut out = Column::ZERO;
    match tree {
        Tree::Limit(k) => {
            simd::map(&mut out[..], &limits[*k][..], |g| if g.is_nan() { undefined } else { g })
        }
        Tree::AtLeast(k, members) => {
            // Keep the least k, or the greatest n − k + 1 if those are fewer, by insertion.
            let rank = (*k).min(members.len() + 1 - k);
            let side = if rank == *k { 1.0 } else { -1.0 };
            out.fill(f64::INFINITY);
            let mut kept = vec![out.clone(); rank];
            for member in members {
                let mut new = combine(member, limits, undefined);
                new.iter_mut().for_each(|g| *g *= side);
                for place in &mut kept {
                    for (kept, new) in place.iter_mut().zip(new.iter_mut()) {
                        (*kept, *new) = if *new < *kept { (*new, *kept) } else { (*kept, *new) };
                    }
                }
            }
            simd::map(&mut out[..], &kept[rank - 1][..], |g| g * side);
        }
    }
    out
}
