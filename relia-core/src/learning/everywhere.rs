//! A surrogate that is accurate wherever the variables usually lie, as a study of g's variance needs.

use super::ActiveLearning;
use super::evidence::Role;
use super::formula::learnt_problem;
use super::models::{Models, Order};
use super::schedule::Schedule;
use crate::error::Error;
use crate::numeric::dense::norm;
use crate::numeric::random::derive_seed;
use crate::numeric::{normal, sobol};
use crate::problem::{Problem, Request};
use crate::sampling::Options;
use crate::warning::Warning;

/// Learning ends once the surrogate misses fresh runs by less than this share of g's variance, which is 1.5 % of its sd.
const UNEXPLAINED: f64 = 2e-4;
/// A round has at least so many runs, since fewer would say too little of the error; and at least the next share of those made.
const LEAST_ROUND: usize = 16;
const GROWTH: f64 = 0.25;
/// The error is judged on the later half of the runs, and on at least so many. Each was predicted before it was fitted.
const TESTED_RUNS: usize = 32;
/// Every second run has one variable between these distances from its median. A tail may hold much of the variance, and plain samples
/// would not show that.
const TAIL: (f64, f64) = (1.5, 4.5);
/// Learning does not end before each variable has had so many of those runs, nor before there are the next number in all.
const TAIL_RUNS_PER_AXIS: usize = 6;
const LEAST_TAIL_RUNS: usize = 40;

pub(crate) struct GlobalSurrogate {
    pub(crate) problem: Problem,
    /// The share of g's variance that it missed on fresh runs. It is 1 if the budget left none.
    pub(crate) unexplained: f64,
}

impl GlobalSurrogate {
    /// Learns the models of a problem with one limit, from evenly spread samples of its variables.
    pub(crate) fn learn(problem: &Problem, options: &Options) -> Result<Self, Error> {
        let (model, limit) = (problem.model(), problem.component("GlobalSensitivity")?);
        let mut models = Models::new(problem, options.threads)?;
        let Schedule { batch, budget } =
            Schedule::new(&ActiveLearning::with_audit(options.clone(), 0), &models)?;
        models.start(batch, budget, options.seed)?;
        let calls = models.evidence.len();
        let mut axes: Vec<usize> = models.evidence.iter().flat_map(|own| own.inputs.axes.clone()).collect();
        axes.sort_unstable();
        axes.dedup();
        let design = Design { dimension: model.dimension(), axes, seed: options.seed };
        let least_runs = 2 * LEAST_TAIL_RUNS.max(TAIL_RUNS_PER_AXIS * design.axes.len());
        let mut tests: Vec<Test> = Vec::new();
        let mut unexplained = 1.0;
        let surrogate = loop {
            let surrogate = models.fit()?;
            let wanted = LEAST_ROUND.max((GROWTH * tests.len() as f64) as usize).next_multiple_of(batch);
            let count = wanted.min(budget.saturating_sub(models.spent) / calls);
            if count == 0 || unexplained <= UNEXPLAINED && tests.len() >= least_runs {
                break surrogate;
            }
            let points: Vec<Vec<f64>> =
                (tests.len()..).take(count).map(|index| design.point(index)).collect();
            let orders = (0..calls).flat_map(|call| {
                points.iter().map(move |u| Order { call, role: Role::Design, u: u.clone() })
            });
            models.run(orders.collect(), Some(&surrogate))?;

            // The models remember those runs, so this makes none. If one failed, g has no variance, and this gives its error.
            let rows: Vec<Vec<f64>> = points.iter().map(|u| model.row(u)).collect();
            let real = limit.values(model, &rows, Request::SEARCH, &mut 0)?;
            let predicted = surrogate
                .values(&surrogate.parts.limits[0], &rows.iter().map(Vec::as_slice).collect::<Vec<_>>());
            for ((u, g), predicted) in points.iter().zip(real).zip(predicted) {
                tests.push(Test { g, miss: g - predicted, weight: design.weight(u) });
            }
            if tests.len() >= TESTED_RUNS || models.spent + calls > budget && tests.len() >= LEAST_ROUND / 2 {
                unexplained = unexplained_share(&tests);
            }
        };
        let note = Warning::OnSurrogate { runs: models.good_runs() as u64 };
        Ok(Self { problem: learnt_problem(problem, &surrogate, &[note]), unexplained })
    }
}

/// The runs after the first design.
struct Design {
    dimension: usize,
    /// Those that the models depend on.
    axes: Vec<usize>,
    seed: u64,
}

impl Design {
    fn point(&self, index: usize) -> Vec<f64> {
        let (mut shares, turn) = (vec![0.0; self.dimension], index / 2);
        // The first design takes its seeds from the calls' places.
        sobol::fill(&mut shares, turn as u32, derive_seed(self.seed, u64::MAX - index as u64 % 2) as u32);
        let mut u: Vec<f64> = shares.into_iter().map(normal::quantile).collect();
        if index % 2 == 1 && !self.axes.is_empty() {
            // Each axis has a sequence of its own, which fills both its tails evenly.
            let (axis, mut share) = (self.axes[turn % self.axes.len()], [0.0]);
            sobol::fill(
                &mut share,
                (turn / self.axes.len()) as u32,
                derive_seed(!self.seed, axis as u64) as u32,
            );
            let side = 2.0 * share[0] - 1.0;
            u[axis] = (TAIL.0 + side.abs() * (TAIL.1 - TAIL.0)).copysign(side);
        }
        u
    }

    /// The true density at a point, over that of these runs.
    fn weight(&self, u: &[f64]) -> f64 {
        let in_tail =
            self.axes.iter().map(|&axis| u[axis].abs()).filter(|own| (TAIL.0..=TAIL.1).contains(own));
        let of_tails: f64 = in_tail.map(|own| (2.0 * (TAIL.1 - TAIL.0) * normal::pdf(own)).recip()).sum();
        2.0 / (1.0 + of_tails / self.axes.len().max(1) as f64)
    }
}

/// One of those runs: the real g, and how far that lay from its prediction.
struct Test {
    g: f64,
    miss: f64,
    weight: f64,
}

fn unexplained_share(tests: &[Test]) -> f64 {
    let total = |tests: &[Test]| tests.iter().map(|own| own.weight).sum::<f64>();
    let root_mean_square = |tests: &[Test], of: &dyn Fn(&Test) -> f64| {
        norm(&tests.iter().map(|own| own.weight.sqrt() * of(own)).collect::<Vec<_>>()) / total(tests).sqrt()
    };
    let mean = tests.iter().map(|own| own.weight * own.g).sum::<f64>() / total(tests);
    let later = &tests[(tests.len() / 2).min(tests.len().saturating_sub(TESTED_RUNS))..];
    // NaN gives 1.
    (root_mean_square(later, &|own| own.miss) / root_mean_square(tests, &|own| own.g - mean)).powi(2).min(1.0)
}
