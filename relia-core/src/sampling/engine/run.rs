//! A problem with a run's settings and its budget.

use super::worker::{Halt, Worker};
use crate::error::Error;
use crate::numeric::dense::norm;
use crate::numeric::random::Stream;
use crate::problem::{Allowance, Blocks, Cost, Problem, Surface};
use crate::sampling::method::Method;
use crate::sampling::options::Options;

/// When a system's limits are scaled alike, none is put further from the origin than this. A limit that is flat at the
/// origin would otherwise seem infinitely far, and never lead a sampler. The distance is that of pf = 1e-9.
const FURTHEST_LIMIT: f64 = 6.0;

pub(crate) struct Run<'a> {
    pub(crate) blocks: Blocks<'a>,
    pub(crate) options: Options,
    /// The evaluations made before sampling.
    pub(crate) spent: u64,
}

impl<'a> Run<'a> {
    /// `subject` is the public type whose settings an error should name.
    pub(crate) fn new(problem: &'a Problem, options: &Options, subject: &str) -> Result<Self, Error> {
        options.check(subject)?;
        Ok(Self { blocks: Blocks::new(problem)?, options: options.clone(), spent: 0 })
    }

    pub(crate) fn problem(&self) -> &'a Problem {
        self.blocks.problem
    }

    pub(crate) fn dimension(&self) -> usize {
        self.blocks.dimension()
    }

    pub(crate) fn cost(&self) -> Cost {
        self.blocks.facts.cost
    }

    /// The evaluations that an allowance buys, if the sampler adds `overhead` work to each.
    pub(crate) fn affords(&self, allowance: Allowance, overhead: f64) -> f64 {
        self.blocks.budget.evaluations(allowance, overhead)
    }

    /// The most evaluations of the whole run. A number of samples that the user set needs no other limit.
    pub(crate) fn max_evaluations(&self, overhead: f64) -> u64 {
        match self.options.max_evaluations {
            Some(count) => count,
            None if self.options.samples.is_some() => u64::MAX,
            None => self.affords(Allowance::ANALYSIS, overhead) as u64,
        }
    }

    /// Runs preparatory work on this thread, and counts its evaluations.
    pub(in crate::sampling) fn prepare<T>(
        &mut self,
        method: Method,
        work: impl FnOnce(&mut Worker, &mut Stream) -> Result<T, Halt>,
    ) -> Result<T, Error> {
        let budget = self.max_evaluations(0.0);
        let mut worker = Worker::new(&self.blocks, self.options.undefined);
        worker.allowance = budget.saturating_sub(self.spent);
        // Units number their streams up from zero, and preparations down from the top, so none is used twice.
        let outcome = work(&mut worker, &mut Stream::new(self.options.seed, u64::MAX - self.spent));
        self.spent += worker.calls();
        outcome.map_err(|halt| halt.into_error(method, budget))
    }

    /// Scales a system's limits to be distances in standard space, to first order at the origin. A sampler that
    /// follows the values of g would otherwise follow only the limit with the smallest units.
    pub(crate) fn scale_limits_alike(&mut self) -> Result<(), Error> {
        let problem = self.problem();
        if !problem.is_system() {
            return Ok(());
        }
        let origin = vec![0.0; self.dimension()];
        let mut gradient = origin.clone();
        for k in problem.tree.members() {
            let mut surface = Surface::new(problem.model(), &problem.limits[k]);
            let g = surface.at(&origin).abs();
            surface.gradient(&mut gradient);
            surface.finish()?;
            if !surface.facts.is_cheap() {
                self.spent += surface.counts.values;
            }
            let scale = norm(&gradient).max(g / FURTHEST_LIMIT).recip();
            self.blocks.scales[k] = if scale.is_normal() { scale } else { 1.0 };
        }
        Ok(())
    }
}
