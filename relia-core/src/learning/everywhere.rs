//! A surrogate that is accurate wherever the variables usually lie, as a study of g's variance needs.

use super::ActiveLearning;
use super::evidence::Role;
use super::formula::learnt_problem;
use super::models::{Models, Order};
use super::schedule::Schedule;
use crate::error::Error;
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
/// The error is judged on at least so many of the last runs. Each was predicted before it was fitted.
const TESTED_RUNS: usize = 32;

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
        // The real g at each run after the first design, and how far it lay from its prediction.
        let (mut values, mut misses) = (Vec::new(), Vec::new());
        let mut unexplained = 1.0;
        let surrogate = loop {
            let surrogate = models.fit()?;
            let wanted = LEAST_ROUND.max((GROWTH * values.len() as f64) as usize).next_multiple_of(batch);
            let count = wanted.min(budget.saturating_sub(models.spent) / calls);
            if count == 0 || unexplained <= UNEXPLAINED {
                break surrogate;
            }
            let points: Vec<Vec<f64>> = (values.len()..)
                .take(count)
                .map(|index| point(model.dimension(), index, options.seed))
                .collect();
            let orders = (0..calls).flat_map(|call| {
                points.iter().map(move |u| Order { call, role: Role::Design, u: u.clone() })
            });
            models.run(orders.collect(), Some(&surrogate))?;

            // The models remember those runs, so this makes none. If one failed, g has no variance, and this gives its error.
            let rows: Vec<Vec<f64>> = points.iter().map(|u| model.row(u)).collect();
            let real = limit.values(model, &rows, Request::SEARCH, &mut 0)?;
            let predicted = surrogate
                .values(&surrogate.parts.limits[0], &rows.iter().map(Vec::as_slice).collect::<Vec<_>>());
            misses.extend(real.iter().zip(predicted).map(|(real, predicted)| real - predicted));
            values.extend(real);
            if values.len() >= TESTED_RUNS || models.spent + calls > budget && values.len() >= LEAST_ROUND / 2
            {
                unexplained = unexplained_share(
                    &values,
                    &misses[values.len().saturating_sub(count.max(TESTED_RUNS))..],
                );
            }
        };
        let note = Warning::OnSurrogate { runs: models.good_runs() as u64 };
        Ok(Self { problem: learnt_problem(problem, &surrogate, &[note]), unexplained })
    }
}

fn point(dimension: usize, index: usize, seed: u64) -> Vec<f64> {
    let mut shares = vec![0.0; dimension];
    // The first design takes its seeds from the calls' places.
    sobol::fill(&mut shares, index as u32, derive_seed(seed, u64::MAX) as u32);
    shares.into_iter().map(normal::quantile).collect()
}

fn unexplained_share(values: &[f64], misses: &[f64]) -> f64 {
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let root_mean_square = |own: &[f64]| crate::numeric::dense::norm(own) / (own.len() as f64).sqrt();
    let sd = root_mean_square(&values.iter().map(|value| value - mean).collect::<Vec<_>>());
    // NaN gives 1.
    (root_mean_square(misses) / sd).powi(2).min(1.0)
}
