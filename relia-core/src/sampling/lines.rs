//! Line sampling and directional sampling: the probability along each random line is integrated exactly.

use super::engine::{Plan, Run, Sampler};
use super::estimate::Terms;
use super::importance::Sites;
use super::rays::Rays;
use super::worker::{Halt, Tally, Worker};
use super::{Options, SamplingResult, cross_entropy, setters};
use crate::error::Error;
use crate::form::Form;
use crate::numeric::dense::{dot, norm, normalize};
use crate::numeric::incomplete::gamma_ln_tails;
use crate::numeric::normal;
use crate::numeric::quadrature::even_knots;
use crate::numeric::random::Stream;
use crate::numeric::simd::{self, BLOCK, Column};
use crate::problem::Problem;
use crate::warning::{Warning, merge};

/// Line sampling: random lines parallel to the direction of the nearest design point. Every root on a line counts.
///
/// It is very efficient for one mode that is nearly flat, in any dimension. It warns if the search found another
/// mode that lies across the lines, which few of them would meet.
///
/// ```
/// use relia::prelude::*;
///
/// let problem = problem! { x: [f64; 4] ~ Normal(mean = 0.0, sd = 1.0); limit g = 10.0 - x.iter().sum::<f64>(); }?;
/// assert!((LineSampling::new().run(&problem)?.beta() - 5.0).abs() < 1e-6);
/// # Ok::<(), relia::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct LineSampling {
    options: Options,
    form: Form,
}

impl LineSampling {
    /// Samples lines to a coefficient of variation of 0.02.
    pub fn new() -> Self {
        Self::default()
    }

    setters!(with_samples);

    /// Chooses how the design point is found.
    pub fn form(mut self, form: Form) -> Self {
        self.form = form;
        self
    }

    /// Finds the direction, then samples.
    pub fn run(&self, problem: &Problem) -> Result<SamplingResult, Error> {
        const METHOD: &str = "Line sampling";
        let mut run = Run::new(problem, &self.options, "LineSampling")?;
        let sites = Sites::find(&mut run, &self.form)?;
        let mut points: Vec<_> = sites.all.iter().map(|site| site.u.clone()).collect();
        if points.is_empty() {
            let mut bells = cross_entropy::adapt(&mut run, METHOD)?.bells;
            bells.pop();
            bells.sort_by(|a, b| b.share.total_cmp(&a.share));
            points = bells.into_iter().map(|bell| bell.centre).collect();
        }
        let mut direction = points[0].clone();
        let radius = normalize(&mut direction);
        if radius == 0.0 {
            direction[0] = 1.0;
        }
        let reach = radius.min(38.0) + run.pick(6.0, 3.5);
        let across = points.iter().filter(|u| dot(u, &direction).abs() < 0.8 * norm(u)).map(|u| norm(u));
        let betas: Vec<f64> = [radius].into_iter().chain(across).collect();
        let mut lines = Lines::new(&run, METHOD, Some(direction), -reach, reach);
        lines.centre = lines.pilot(&mut run)?;
        let mut result = run.sample(&lines, drop)?;
        merge(&mut result.warnings, sites.doubts);
        if crate::form::are_rivals(&betas) {
            result
                .warnings
                .push(Warning::RivalDesignPoints { betas: points.iter().map(|u| norm(u)).collect() });
        }
        result.settle(self.options.undefined)
    }
}

/// Directional sampling: random rays from the origin of standard space. Every root on a ray counts.
///
/// It uses only where g changes sign, so neither the number of modes nor their scales mislead it. Its cost
/// grows quickly with the dimension: it suits up to about ten variables.
///
/// ```
/// use relia::prelude::*;
///
/// let problem = problem! { x: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0); limit g = 6.0 - x[0].hypot(x[1]); }?;
/// assert!((DirectionalSampling::new().run(&problem)?.pf() / (-18.0_f64).exp() - 1.0).abs() < 1e-6);
/// # Ok::<(), relia::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct DirectionalSampling {
    options: Options,
}

impl DirectionalSampling {
    /// Samples rays to a coefficient of variation of 0.02.
    pub fn new() -> Self {
        Self::default()
    }

    setters!(with_samples);

    /// Samples. For a black box the rays end where 1e-13 of the probability is left.
    pub fn run(&self, problem: &Problem) -> Result<SamplingResult, Error> {
        directions(&mut Run::new(problem, &self.options, "DirectionalSampling")?)?
            .settle(self.options.undefined)
    }
}

pub(crate) fn directions(run: &mut Run) -> Result<SamplingResult, Error> {
    const METHOD: &str = "Directional sampling";
    let n = run.blocks.dimension() as f64;
    // Beyond this radius lies less than exp(−depth) of the probability (Laurent and Massart).
    let rays = |run: &Run, depth: f64| {
        Lines::new(run, METHOD, None, 0.0, (n + 2.0 * (n * depth).sqrt() + 2.0 * depth).sqrt())
    };
    let depth = rays(run, 700.0).pilot(run)?.map_or(30.0, |pf| (12.0 - pf.ln()).min(700.0));
    run.sample(&rays(run, depth), drop)
}

struct Lines {
    method: &'static str,
    /// The lines' common direction; `None` for rays from the origin.
    direction: Option<Vec<f64>>,
    /// A first estimate of pf. With one, half the parallel lines are drawn from a wider density, since a few far
    /// to the side may carry much of the probability. Only departures from it are weighted, so a plane stays exact.
    centre: Option<f64>,
    grid: Vec<f64>,
    tolerance: f64,
}

impl Lines {
    fn new(run: &Run, method: &'static str, direction: Option<Vec<f64>>, from: f64, to: f64) -> Self {
        let grid = even_knots(from, to, ((to - from) / run.pick(0.4, 1.2)).ceil() as usize);
        Self { method, direction, centre: None, grid, tolerance: run.pick(1e-6, 1e-3) }
    }

    /// A rough pf from a few lines, if evaluations are cheap and the budget allows.
    fn pilot(&self, run: &mut Run) -> Result<Option<f64>, Error> {
        if run.pick(run.budget(0.0) <= 200_000, true) {
            return Ok(None);
        }
        let mut tally = Tally::default();
        run.prepare(self.method, |worker, stream| self.unit(worker, stream, 128, &mut tally))?;
        Ok(Some(tally.sum / 128.0))
    }
}

/// Stretches about half of these standard normal points of a hyperplane, and returns each one's weight.
fn widen(points: &mut [Column], stream: &mut Stream) -> [f64; BLOCK] {
    let dimension = points.len() as f64 - 1.0;
    let width = 1.0 + 2.0 / (dimension + 1.0).sqrt();
    std::array::from_fn(|lane| {
        if stream.uniform() < 0.5 {
            points.iter_mut().for_each(|column| column[lane] *= width);
        }
        let square: f64 = points.iter().map(|column| column[lane] * column[lane]).sum();
        2.0 / (1.0 + (0.5 * square * (1.0 - width.powi(-2)) - dimension * width.ln()).exp())
    })
}

impl Sampler for Lines {
    type Extra = ();

    fn plan(&self, run: &Run) -> Plan {
        let (terms, overhead) =
            (Terms::Weights { bound: 1.0, complement: false }, 200.0 + 10.0 * run.blocks.dimension() as f64);
        let evaluations = self.grid.len() as f64 + 8.0;
        // The lines' probabilities are skewed, and it takes many to judge their scatter.
        let least = run.pick(if self.direction.is_some() { 4096 } else { 2048 }, 32);
        Plan { method: self.method, terms, unit: run.pick(256, 4), least, evaluations, overhead }
    }

    fn unit(
        &self,
        worker: &mut Worker,
        stream: &mut Stream,
        count: u64,
        tally: &mut Tally,
    ) -> Result<(), Halt> {
        let n = worker.u.len();
        let (mut random, mut fixed, mut sum) = (Column::several(n), Column::several(n), Column::ZERO);
        stream.normals(&mut random);
        let rays = |base, direction| Rays {
            base,
            direction,
            count: count as usize,
            grid: &self.grid,
            tolerance: self.tolerance,
        };
        if let Some(direction) = &self.direction {
            random.iter().zip(direction).for_each(|(column, &d)| simd::accumulate(&mut sum, d, column));
            random.iter_mut().zip(direction).for_each(|(column, &d)| simd::accumulate(column, -d, &sum));
            fixed.iter_mut().zip(direction).for_each(|(column, &d)| column.fill(d));
            let weights = if self.centre.is_some() { widen(&mut random, stream) } else { [1.0; BLOCK] };
            let weighting = (&weights[..], self.centre.unwrap_or(0.0));
            return rays(&random, &fixed)
                .integrate(worker, tally, weighting, |a, b| normal::ln_between(a, b).exp());
        }
        random.iter().for_each(|column| sum.iter_mut().zip(column.iter()).for_each(|(sum, u)| *sum += u * u));
        random.iter_mut().for_each(|column| {
            column.iter_mut().zip(sum.iter()).for_each(|(u, sum)| *u /= sum.sqrt().max(1e-300))
        });
        // Half the squared radius has the gamma distribution with shape n/2.
        let tails = |r: f64| {
            if r <= 0.0 {
                (f64::NEG_INFINITY, 0.0)
            } else {
                gamma_ln_tails(0.5 * n as f64, (0.5 * r * r).ln())
            }
        };
        rays(&fixed, &random).integrate(worker, tally, (&[1.0; BLOCK], 0.0), |a, b| {
            let (a, b) = (tails(a), tails(b));
            if b.0 < b.1 { b.0.exp() - a.0.exp() } else { a.1.exp() - b.1.exp() }
        })
    }
}
