//! The indices of g. Each sample is a pair of points a and b, and for each input the point a with that input taken from b.

use super::estimator::{Estimator, Goal, Indices, Sums, estimate, with_axes};
use super::tails::Tails;
use crate::error::{About, Error};
use crate::numeric::dense::norm;
use crate::numeric::random::{Dice, Stream, derive_seed};
use crate::numeric::simd::{BLOCK, Column};
use crate::numeric::{normal, sobol};
use crate::problem::{BlockRunner, Blocks, Problem};
use crate::warning::Warning;
use relia_rules::Fault;
use std::ops::Range;

/// The work of one Sobol coordinate and its normal quantile, in the units of a budget.
const COORDINATE_WORK: f64 = 600.0;
/// If rare values leave over this share of the variance open at the end, and over the tolerance, g may have no variance at all.
const HEAVIEST: f64 = 0.01;
/// The points at which a surrogate that the user has learnt is asked for its error.
const SURROGATE_POINTS: usize = 256;

/// The places among the shared sums: of the number of values at a and b, of those values, and of their squares.
const COUNT: usize = 0;
const VALUES: usize = 1;
const SQUARES: usize = 2;

struct OfG<'a> {
    problem: &'a Problem,
    goal: &'a Goal<'a>,
    /// g is measured from about its mean, in about its sd. That keeps the digits of the sums, whatever its units.
    centre: f64,
    scale: f64,
    tails: Tails,
}

pub(super) fn indices(problem: &Problem, goal: &Goal) -> Result<Indices, Error> {
    let blocks = Blocks::new(problem)?;
    let mut estimator = OfG { problem, goal, centre: 0.0, scale: 1.0, tails: Tails::default() };
    let mut u = Column::several(blocks.dimension());
    Stream::new(goal.options.seed, 0).normals(&mut u);
    let pilot = estimator.values(&mut blocks.runner(), &u)?;
    estimator.centre = pilot[0] + pilot.iter().map(|g| (g - pilot[0]) / BLOCK as f64).sum::<f64>();
    let sd = norm(&pilot.iter().map(|g| g - estimator.centre).collect::<Vec<_>>()) / (BLOCK as f64).sqrt();
    estimator.scale = [sd, estimator.centre.abs()].into_iter().find(|own| own.is_normal()).unwrap_or(1.0);
    let deviation = |g: f64| (g - estimator.centre) / estimator.scale;
    estimator.tails = Tails::probe(&mut blocks.runner(), goal.inputs, &mut u, deviation)?;

    let overhead = COORDINATE_WORK * 2.0 * blocks.dimension() as f64 / (goal.inputs.len() + 2) as f64;
    let (mut indices, sums) = estimate(&estimator, &blocks, goal, overhead)?;
    if variance(&sums) <= 0.0 {
        let requirement = "above zero: g had the same value on every sample";
        return Err(Fault::out_of_range("the variance of g", 0.0, requirement)).about("GlobalSensitivity");
    }
    indices.variance = variance(&sums) * estimator.scale * estimator.scale;
    let share = estimator.coarseness(&sums);
    indices.warnings.extend((share > HEAVIEST.max(goal.tolerance)).then_some(Warning::HeavyTail { share }));
    Ok(indices)
}

/// If the limit rests on a surrogate, what that expects its own error to be, as a share of g's sd. Otherwise zero.
pub(super) fn error_of_surrogate(problem: &Problem) -> f64 {
    let (model, mut dice) = (problem.model(), Dice::new(0, 0));
    let rows = std::iter::repeat_with(|| model.row(&dice.point(model.dimension()))).take(SURROGATE_POINTS);
    let (values, errors): (Vec<f64>, Vec<f64>) = problem.predictions(rows).into_iter().unzip();
    let mean = values.iter().sum::<f64>() / values.len() as f64;
    let scatter = norm(&values.iter().map(|value| value - mean).collect::<Vec<_>>());
    // Away from its runs a surrogate is surer than it should be, so its 95 % band is taken for one sd.
    if errors.is_empty() { 0.0 } else { (norm(&errors) / scatter).min(1.0) }
}

fn variance(sums: &Sums) -> f64 {
    sums.shared[SQUARES] / sums.shared[COUNT] - (sums.shared[VALUES] / sums.shared[COUNT]).powi(2)
}

impl OfG<'_> {
    fn values(&self, runner: &mut BlockRunner, u: &[Column]) -> Result<Column, Error> {
        let (g, mut values) = (runner.g(u, BLOCK)?, Column::ZERO);
        if let Some(lane) = g.iter().position(|g| !g.is_finite()) {
            let point =
                self.problem.model().physical(&u.iter().map(|column| column[lane]).collect::<Vec<_>>());
            return Err(Error::Undefined {
                limit: self.problem.describe_system(),
                point: Box::new(point),
                value: g[lane],
            });
        }
        values.iter_mut().zip(g).for_each(|(value, g)| *value = (g - self.centre) / self.scale);
        Ok(values)
    }
}

impl Estimator for OfG<'_> {
    const MAX_BLOCKS: usize = sobol::MAX_POINTS as usize / BLOCK;

    fn sample(
        &self,
        runner: &mut BlockRunner,
        batch: usize,
        blocks: Range<usize>,
        sums: &mut Sums,
    ) -> Result<(), Error> {
        let n = self.problem.model().dimension();
        let (mut a, mut b, mut shares) = (Column::several(n), Column::several(n), vec![0.0; 2 * n]);
        let scrambling = derive_seed(self.goal.options.seed, batch as u64) as u32;
        for block in blocks {
            for lane in 0..BLOCK {
                sobol::fill(&mut shares, (block * BLOCK + lane) as u32, scrambling);
                a.iter_mut()
                    .chain(&mut b)
                    .zip(&shares)
                    .for_each(|(column, &share)| column[lane] = normal::quantile(share));
            }
            let (at_a, at_b) = (self.values(runner, &a)?, self.values(runner, &b)?);
            for value in at_a.iter().chain(at_b.iter()) {
                sums.shared[COUNT] += 1.0;
                sums.shared[VALUES] += value;
                sums.shared[SQUARES] += value * value;
                sums.heaviest = sums.heaviest.max(value * value);
            }
            for (k, input) in self.goal.inputs.iter().enumerate().filter(|(_, input)| !input.axes.is_empty())
            {
                let mixed = with_axes(&mut a, &mut b, &input.axes, |u| self.values(runner, u))?;
                for lane in 0..BLOCK {
                    let change = mixed[lane] - at_a[lane];
                    sums.first_order[k] += at_b[lane] * change;
                    sums.total[k] += 0.5 * change * change;
                }
            }
        }
        Ok(())
    }

    fn indices(&self, sums: &Sums, k: usize) -> [f64; 2] {
        let pairs = 0.5 * sums.shared[COUNT];
        [sums.first_order[k], sums.total[k]].map(|sum| sum / pairs / variance(sums))
    }

    fn coarseness(&self, sums: &Sums) -> f64 {
        (sums.heaviest / sums.shared[SQUARES]).max(self.tails.error(sums.shared[COUNT], variance(sums)))
    }
}
