//! A sequential Monte Carlo sampler that needs no derivatives, and has other blind spots than the searches.
//!
//! Its particles start from a widened prior, which reaches rare values of discrete variables and far modes. They are led to the
//! target by four stages in any order: two that lower a threshold, as subset simulation does, and two that temper a weight. They
//! only show where the probability lies. The figures come from importance sampling.

use super::weigher::{HOLDS, Values, Weigher};
use crate::error::Error;
use crate::numeric::dense::{add_scaled, dot};
use crate::numeric::random::Dice;
use crate::numeric::root;
use crate::numeric::weights::resample;

/// The share of the particles that a lower threshold keeps, and the share that a rise in heat leaves effective.
const KEPT_BY_THRESHOLD: f64 = 0.25;
const KEPT_BY_HEAT: f64 = 0.4;
/// The most levels of a stage.
const MAX_LEVELS: usize = 150;
/// A threshold has stalled after this many levels at which it could not fall.
const PATIENCE: usize = 4;
/// It has also stalled once the particles' values differ by this share of what they did at first: it has closed in on a
/// least value, or on an equality.
const COLLAPSED: f64 = 1e-9;
/// The share of accepted moves that the steps are steered to.
const ACCEPTANCE: f64 = 0.3;
/// The logarithm of a step changes by this times the excess of its acceptance, so that one sweep can halve or double it.
const STEP_GAIN: f64 = 3.0;
/// Each move's step is the common one times up to e to this power, either way, since modes differ in size.
const JITTER: f64 = 1.2;
/// One difference move in this many takes the whole difference, which carries a particle from one mode to another.
const LEAP_EVERY: usize = 10;
/// An axis gets a shorter step if the particles' sd on it is under this.
const NARROW_AXIS: f64 = 0.5;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Stage {
    Conditions,
    Failure,
    Likelihood,
    /// From the widened prior to the true one.
    Narrowing,
}

/// How a route ended.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum End {
    Reached,
    /// A stage could go no further.
    Stalled,
    OutOfBudget,
}

#[derive(Clone)]
struct Particle {
    /// The point, over the widths.
    v: Vec<f64>,
    values: Values,
    /// The logarithm of the true prior over the widened one.
    ln_narrowing: f64,
}

#[derive(Clone, Copy)]
struct Target {
    /// The greatest violation, and the greatest g.
    violation: f64,
    g: f64,
    /// The powers of the likelihood, and of the true prior over the widened one.
    heat: f64,
    narrowing: f64,
}

impl Target {
    /// The logarithm of its density over the widened prior.
    fn ln_ratio(self, particle: &Particle) -> f64 {
        let Values { violation, g, ln_likelihood, .. } = particle.values;
        if violation > self.violation || g > self.g {
            return f64::NEG_INFINITY;
        }
        self.narrowing * particle.ln_narrowing + if self.heat > 0.0 { self.heat * ln_likelihood } else { 0.0 }
    }
}

/// What is the same for every scout of a problem.
pub(super) struct Setting {
    pub(super) particles: usize,
    /// The moves of each particle at each level.
    pub(super) sweeps: usize,
    /// The sd of the widened prior on each axis.
    pub(super) widths: Vec<f64>,
    /// Unit vectors along which the posterior is known to be narrow, each with its precision.
    pub(super) narrow_axes: Vec<(Vec<f64>, f64)>,
    /// The most points of one route.
    pub(super) budget: f64,
}

#[derive(Clone)]
pub(super) struct Scout {
    particles: Vec<Particle>,
    target: Target,
    /// The logarithm of the target's integral.
    pub(super) ln_integral: f64,
    /// The steps of the two kinds of move.
    steps: [f64; 2],
    wants_g: bool,
}

/// A scout on its way.
pub(super) struct Route<'r, 'a> {
    pub(super) setting: &'r Setting,
    pub(super) weigher: &'r mut Weigher<'a>,
    pub(super) dice: &'r mut Dice,
    /// The points evaluated so far.
    pub(super) spent: f64,
}

impl Scout {
    /// The particles' points in standard space, with their values.
    pub(super) fn points(&self, setting: &Setting) -> Vec<(Vec<f64>, Values)> {
        self.particles.iter().map(|own| (widened(&own.v, &setting.widths), own.values)).collect()
    }
}

fn widened(v: &[f64], widths: &[f64]) -> Vec<f64> {
    v.iter().zip(widths).map(|(v, width)| v * width).collect()
}

impl Route<'_, '_> {
    fn evaluate(&mut self, all: Vec<Vec<f64>>, wants_g: bool) -> Result<Vec<Particle>, Error> {
        let widths = &self.setting.widths;
        let points: Vec<_> = all.iter().map(|v| widened(v, widths)).collect();
        let values = self.weigher.weigh(&points, wants_g)?;
        self.spent += points.len() as f64;
        let ln_widths: f64 = widths.iter().map(|own| own.ln()).sum();
        let particle = |((v, u), values): ((Vec<f64>, &Vec<f64>), Values)| Particle {
            ln_narrowing: ln_widths + 0.5 * (dot(&v, &v) - dot(u, u)),
            v,
            values,
        };
        Ok(all.into_iter().zip(&points).zip(values).map(particle).collect())
    }

    pub(super) fn start(&mut self) -> Result<Scout, Error> {
        let n = self.setting.widths.len();
        let points = (0..self.setting.particles).map(|_| self.dice.point(n)).collect();
        Ok(Scout {
            particles: self.evaluate(points, false)?,
            target: Target { violation: f64::INFINITY, g: f64::INFINITY, heat: 0.0, narrowing: 0.0 },
            ln_integral: 0.0,
            steps: [0.8, 1.0 / (n as f64).sqrt()],
            wants_g: false,
        })
    }

    pub(super) fn follow(&mut self, scout: &mut Scout, stages: &[Stage]) -> Result<End, Error> {
        for &stage in stages {
            if stage == Stage::Failure {
                scout.wants_g = true;
                scout.particles =
                    self.evaluate(scout.particles.drain(..).map(|own| own.v).collect(), true)?;
            }
            let end = self.pass(scout, stage)?;
            if end != End::Reached {
                return Ok(end);
            }
        }
        Ok(End::Reached)
    }

    fn pass(&mut self, scout: &mut Scout, stage: Stage) -> Result<End, Error> {
        let mut first_range = None;
        let mut stalls = 0;
        for _ in 0..MAX_LEVELS {
            let mut next = scout.target;
            let of = |value: fn(&Particle) -> f64| scout.particles.iter().map(value).collect::<Vec<f64>>();
            let progress = match stage {
                Stage::Conditions => {
                    lower(&mut next.violation, HOLDS, of(|own| own.values.violation), &mut first_range)
                }
                Stage::Failure => lower(&mut next.g, 0.0, of(|own| own.values.g), &mut first_range),
                Stage::Likelihood => raise(&mut next.heat, &of(|own| own.values.ln_likelihood)),
                Stage::Narrowing => raise(&mut next.narrowing, &of(|own| own.ln_narrowing)),
            };
            stalls = if progress == Progress::None { stalls + 1 } else { 0 };
            if stalls > PATIENCE {
                return Ok(End::Stalled);
            }
            if self.resample(scout, next) || progress == Progress::None {
                if self.spent + (self.setting.sweeps * self.setting.particles) as f64 > self.setting.budget {
                    return Ok(End::OutOfBudget);
                }
                (0..self.setting.sweeps).try_for_each(|sweep| self.sweep(scout, sweep % 2))?;
            }
            if progress == Progress::Done {
                return Ok(End::Reached);
            }
        }
        Ok(End::OutOfBudget)
    }

    /// Carries the particles to the `next` target, by systematic resampling. Returns whether that changed them.
    fn resample(&mut self, scout: &mut Scout, next: Target) -> bool {
        let ln_weights: Vec<f64> =
            scout.particles.iter().map(|own| next.ln_ratio(own) - scout.target.ln_ratio(own)).collect();
        let greatest = ln_weights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let weights: Vec<f64> = ln_weights.iter().map(|own| (own - greatest).exp()).collect();
        let mean = weights.iter().sum::<f64>() / weights.len() as f64;
        scout.ln_integral += greatest + mean.ln();
        scout.target = next;
        if mean == 1.0 {
            return false;
        }
        let chosen = resample(&weights, weights.len(), self.dice.uniform());
        scout.particles = chosen.into_iter().map(|place| scout.particles[place].clone()).collect();
        true
    }

    /// One Metropolis move of every particle: of the first kind, which keeps the prior, or of the second, which follows the
    /// difference of two others and so has the shape of the target.
    fn sweep(&mut self, scout: &mut Scout, kind: usize) -> Result<(), Error> {
        let shape =
            if kind == 0 { self.relative_steps(&scout.particles, scout.target.heat) } else { Vec::new() };
        let mut proposals = Vec::with_capacity(scout.particles.len());
        for (place, particle) in scout.particles.iter().enumerate() {
            let step = scout.steps[kind] * (JITTER * (2.0 * self.dice.uniform() - 1.0)).exp();
            proposals.push(if kind == 0 {
                self.keeping_prior(&particle.v, step, &shape)
            } else {
                let [a, b] = [0, 1].map(|_| &scout.particles[self.dice.below(scout.particles.len())].v);
                let step = if place.is_multiple_of(LEAP_EVERY) { 1.0 } else { step };
                particle.v.iter().zip(a.iter().zip(b)).map(|(v, (a, b))| v + step * (a - b)).collect()
            });
        }
        let mut accepted = 0.0;
        for (particle, proposal) in scout.particles.iter_mut().zip(self.evaluate(proposals, scout.wants_g)?) {
            let of_prior = if kind == 0 {
                0.0
            } else {
                0.5 * (dot(&particle.v, &particle.v) - dot(&proposal.v, &proposal.v))
            };
            if self.dice.uniform().ln()
                < of_prior + scout.target.ln_ratio(&proposal) - scout.target.ln_ratio(particle)
            {
                *particle = proposal;
                accepted += 1.0;
            }
        }
        let excess = accepted / scout.particles.len() as f64 - ACCEPTANCE;
        scout.steps[kind] = (scout.steps[kind] * (STEP_GAIN * excess).exp()).min(1.0);
        Ok(())
    }

    /// The particles' sd along each narrow axis, or along each axis of the space if none is known; 1 where it is not small.
    fn relative_steps(&self, particles: &[Particle], heat: f64) -> Vec<f64> {
        let sd = |along: &dyn Fn(&[f64]) -> f64| {
            let places: Vec<f64> = particles.iter().map(|own| along(&own.v)).collect();
            let mean = places.iter().sum::<f64>() / places.len() as f64;
            let sd =
                (places.iter().map(|own| (own - mean).powi(2)).sum::<f64>() / places.len() as f64).sqrt();
            if sd < NARROW_AXIS && sd > COLLAPSED { sd } else { 1.0 }
        };
        match &self.setting.narrow_axes[..] {
            [] => (0..self.setting.widths.len()).map(|axis| sd(&|v| v[axis])).collect(),
            // Particles in several modes scatter far more than each mode does.
            axes => axes
                .iter()
                .map(|(axis, precision)| sd(&|v| dot(axis, v)).min((heat * precision).sqrt().recip()))
                .collect(),
        }
    }

    /// √(1 − s²)·v + s·noise, with a step s of its own along each axis that has a `shape`.
    fn keeping_prior(&mut self, v: &[f64], step: f64, shape: &[f64]) -> Vec<f64> {
        let mut moved =
            |v: f64, step: f64| (1.0 - step.min(1.0).powi(2)).sqrt() * v + step.min(1.0) * self.dice.normal();
        if self.setting.narrow_axes.is_empty() {
            return v.iter().zip(shape).map(|(&v, own)| moved(v, step * own)).collect();
        }
        let mut proposal: Vec<f64> = v.iter().map(|&v| moved(v, step)).collect();
        for ((axis, _), own) in self.setting.narrow_axes.iter().zip(shape) {
            let change = moved(dot(axis, v), step * own) - dot(axis, &proposal);
            add_scaled(&mut proposal, change, axis);
        }
        proposal
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    None,
    Some,
    Done,
}

/// Lowers a threshold towards its `goal`. `first_range` is that of the values at the first level.
fn lower(threshold: &mut f64, goal: f64, mut values: Vec<f64>, first_range: &mut Option<f64>) -> Progress {
    values.sort_by(f64::total_cmp);
    let pivot = values[(KEPT_BY_THRESHOLD * values.len() as f64) as usize];
    // On a plateau, only the values below it lead on.
    let next = if pivot < values[values.len() - 1] {
        Some(pivot)
    } else {
        values.iter().copied().rfind(|&own| own < pivot)
    };
    let range = pivot - values[0];
    if range.is_normal() {
        first_range.get_or_insert(range);
    }
    let has_collapsed = range > 0.0 && first_range.is_some_and(|first| range < COLLAPSED * first);
    match next {
        _ if pivot <= goal => *threshold = goal,
        Some(next) if !has_collapsed => *threshold = next.max(goal),
        _ => return Progress::None,
    }
    if *threshold == goal { Progress::Done } else { Progress::Some }
}

/// Raises the power of a weight towards 1.
fn raise(power: &mut f64, ln_weights: &[f64]) -> Progress {
    /// The logarithm of the least rise, which is that of a likelihood near the greatest `f64`.
    const LEAST_RISE: f64 = -700.0;
    let alive: Vec<f64> = ln_weights.iter().copied().filter(|own| own.is_finite()).collect();
    let Some(greatest) = alive.iter().copied().max_by(f64::total_cmp) else { return Progress::None };
    let loss = |ln_rise: f64| {
        let weights = alive.iter().map(|own| ((own - greatest) * ln_rise.exp()).exp());
        let (sum, squares) = weights.fold((0.0, 0.0), |(sum, squares), own| (sum + own, squares + own * own));
        KEPT_BY_HEAT - sum * sum / squares / alive.len() as f64
    };
    let most = (1.0 - *power).ln();
    let least = if *power > 0.0 { power.ln() - 10.0 } else { LEAST_RISE };
    if loss(most) <= 0.0 || least >= most {
        *power = 1.0;
        return Progress::Done;
    }
    *power += root::between(loss, least, most, 1e-2).unwrap_or(least).exp();
    Progress::Some
}
