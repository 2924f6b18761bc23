//! A sequential sampler of anchors, which finds those that count. It uses no derivative.
//!
//! Its particles follow the true density times the guess, raised to a power. They pass through falling levels of the margin, as
//! in subset simulation. A power below 1 spreads them, so that they meet a mode to which no slope leads; it is then raised to 1.

use super::stretch::{Anchor, Stretch, Weighed};
use super::study::{Study, Worker};
use crate::error::Error;
use crate::numeric::random::Dice;
use crate::numeric::weights::{effective, relative, resample};
use crate::problem::ByCost;

/// They are weighed together, so they are at most a block.
const PARTICLES: ByCost<usize> = ByCost { cheap: 256, expensive: 48 };
/// The share of the particles that passes each level.
const PASSING: f64 = 0.25;
/// The moves of each particle in v at each level. One move in time follows them.
const SWEEPS: ByCost<usize> = ByCost { cheap: 3, expensive: 2 };
/// A scout gives up below this probability, at which β is over 11, or after so many levels that it could not lower.
const LEAST_PROBABILITY: f64 = 1e-30;
const MAX_STALLS: usize = 3;
/// The most steps in which the power is raised. Each keeps the weights worth half of the particles, if it can.
const MAX_NARROWINGS: usize = 12;
/// The share of moves that should be accepted, and how strongly the step follows that.
const ACCEPTANCE: f64 = 0.4;
const STEP_GAIN: f64 = 2.0;
/// The first step keeps about half of a particle's variance.
const FIRST_STEP: f64 = 0.7;
/// A move in time goes about this share of the way through its series.
const TIME_STEP: f64 = 0.1;
/// The sd of a discrete variable's axis in a spread scout, before the power widens it. With that, a value of probability 1e-9 is met.
const DISCRETE_WIDTH: f64 = 1.5;

pub(super) struct Report {
    /// Anchors that count, of equal weight. None if the scout gave up.
    pub(super) anchors: Vec<Anchor>,
    /// The logarithm of the integral of the guess over those. If it gave up, that over the last level, for one particle.
    pub(super) ln_mass: f64,
}

struct Scout<'a, 'w> {
    study: &'a Study<'a>,
    stretch: &'a Stretch,
    worker: &'a mut Worker<'w>,
    dice: &'a mut Dice,
    /// The sd along each axis of the normal density that the moves keep, at the power 1.
    widths: Vec<f64>,
    power: f64,
    level: f64,
    step: f64,
    particles: Vec<Weighed>,
    ln_mass: f64,
}

/// Sends a scout that starts at this `power`.
pub(super) fn send(
    study: &Study,
    stretch: &Stretch,
    worker: &mut Worker,
    power: f64,
    dice: &mut Dice,
) -> Result<Report, Error> {
    let widths = widths(study, stretch, power);
    let mut scout = Scout {
        study,
        stretch,
        worker,
        dice,
        widths,
        power,
        level: f64::INFINITY,
        step: FIRST_STEP,
        particles: Vec::new(),
        ln_mass: 0.0,
    };
    scout.start()?;
    if !scout.descend()? {
        return Ok(Report { anchors: Vec::new(), ln_mass: scout.ln_mass - (scout.count() as f64).ln() });
    }
    scout.narrow()?;
    Ok(Report {
        anchors: scout.particles.into_iter().map(|own| own.anchor).collect(),
        ln_mass: scout.ln_mass,
    })
}

/// The guess makes a load's density about flat out to the extreme that it reaches in the stretch.
fn widths(study: &Study, stretch: &Stretch, power: f64) -> Vec<f64> {
    let (model, loads) = (study.transforms.model(), study.timeline.loads);
    let mut widths = vec![1.0; study.transforms.dimension()];
    for i in (1..model.names().len()).filter(|&i| power < 1.0 && model.has_alternatives_at(i)) {
        model.axis(i).into_iter().for_each(|axis| widths[axis - 1] = DISCRETE_WIDTH);
    }
    for load in loads {
        let excursions = ((stretch.to - stretch.from) * load.presence() / load.dwell()).max(1.0);
        let width = (1.0 + excursions.ln() / loads.len() as f64).sqrt();
        load.axis.into_iter().for_each(|axis| widths[axis] = width.max(widths[axis]));
    }
    widths
}

impl Scout<'_, '_> {
    fn count(&self) -> usize {
        PARTICLES.of(self.study.cost())
    }

    fn weigh(&mut self, anchors: Vec<Anchor>) -> Result<Vec<Weighed>, Error> {
        self.stretch.weigh(
            &self.study.timeline,
            self.study.frame,
            &mut self.worker.instants,
            anchors.into_iter(),
        )
    }

    /// The logarithm of the density that is followed over that which the moves keep, at the power 1.
    fn ln_tilt(&self, own: &Weighed) -> f64 {
        let square: f64 = own.anchor.v.iter().zip(&self.widths).map(|(v, width)| (v / width).powi(2)).sum();
        own.ln_density + own.guess.ln() + 0.5 * square
    }

    fn start(&mut self) -> Result<(), Error> {
        let (samples, pulses) = (&self.study.frame.samples, self.study.timeline.pulses().count());
        let kinds = self.stretch.kinds.len();
        let anchor = |_| Anchor {
            v: match samples.len() {
                0 => self.widths.iter().map(|width| width * self.dice.normal() / self.power.sqrt()).collect(),
                count => samples[self.dice.below(count)].clone(),
            },
            kind: self.dice.below(kinds),
            position: self.dice.uniform(),
            bits: (0..pulses).map(|bit| (self.dice.below(2) as u64) << bit).sum(),
        };
        let anchors = (0..PARTICLES.of(self.study.cost())).map(anchor).collect();
        self.particles = self.weigh(anchors)?;
        self.ln_mass = (kinds as f64).ln() + pulses as f64 * std::f64::consts::LN_2;
        let ln_weights: Vec<f64> = if samples.is_empty() {
            self.ln_mass += self.widths.iter().map(|width| (width / self.power.sqrt()).ln()).sum::<f64>();
            self.particles.iter().map(|own| self.power * self.ln_tilt(own)).collect()
        } else {
            self.particles.iter().map(|own| self.power * (own.ln_bits + own.guess.ln())).collect()
        };
        self.select(&ln_weights)
    }

    /// Resamples the particles by these weights, and moves them.
    fn select(&mut self, ln_weights: &[f64]) -> Result<(), Error> {
        let total = ln_weights.iter().copied().fold(f64::NEG_INFINITY, crate::numeric::ln_add);
        self.ln_mass += total - (ln_weights.len() as f64).ln();
        let chosen = resample(&relative(ln_weights), self.count(), self.dice.uniform());
        self.particles =
            chosen.into_iter().take(self.count()).map(|place| self.particles[place].clone()).collect();
        if self.particles.is_empty() {
            return Ok(());
        }
        for _ in 0..SWEEPS.of(self.study.cost()) {
            let accepted = self.sweep(Self::move_in_space)?;
            self.step = (self.step * (STEP_GAIN * (accepted - ACCEPTANCE)).exp()).min(1.0);
        }
        self.sweep(Self::move_in_time).map(drop)
    }

    /// Returns the share of the moves that were accepted.
    fn sweep(&mut self, change: fn(&mut Self, &mut Anchor)) -> Result<f64, Error> {
        let mut anchors: Vec<Anchor> = self.particles.iter().map(|own| own.anchor.clone()).collect();
        anchors.iter_mut().for_each(|anchor| change(self, anchor));
        let mut accepted = 0.0;
        for (place, moved) in self.weigh(anchors)?.into_iter().enumerate().collect::<Vec<_>>() {
            if moved.margin <= self.level
                && self.dice.uniform().ln()
                    < self.power * (self.ln_tilt(&moved) - self.ln_tilt(&self.particles[place]))
            {
                self.particles[place] = moved;
                accepted += 1.0;
            }
        }
        Ok(accepted / self.particles.len() as f64)
    }

    /// Crank and Nicolson's move, which keeps a normal density in any number of variables.
    fn move_in_space(&mut self, anchor: &mut Anchor) {
        let (kept, sd) = ((1.0 - self.step * self.step).sqrt(), self.step / self.power.sqrt());
        for (v, width) in anchor.v.iter_mut().zip(&self.widths) {
            *v = kept * *v + sd * width * self.dice.normal();
        }
    }

    fn move_in_time(&mut self, anchor: &mut Anchor) {
        let pulses = self.study.timeline.pulses().count();
        match self.dice.below(if pulses > 0 { 3 } else { 2 }) {
            0 => {
                (anchor.kind, anchor.position) =
                    (self.dice.below(self.stretch.kinds.len()), self.dice.uniform())
            }
            1 => anchor.position = (anchor.position + TIME_STEP * self.dice.normal()).rem_euclid(1.0),
            _ => anchor.bits ^= 1 << self.dice.below(pulses),
        }
    }

    /// Lowers the level to zero, and returns whether it got there.
    fn descend(&mut self) -> Result<bool, Error> {
        let mut stalls = 0;
        while self.level > 0.0 {
            if self.particles.is_empty() || stalls >= MAX_STALLS || self.ln_mass < LEAST_PROBABILITY.ln() {
                return Ok(false);
            }
            let mut margins: Vec<f64> = self.particles.iter().map(|own| own.margin).collect();
            margins.sort_by(f64::total_cmp);
            // Where g is flat, the level goes to the greatest value below the flat part.
            let (wanted, greatest) =
                (margins[(PASSING * margins.len() as f64) as usize], margins[margins.len() - 1]);
            let lower = margins.iter().rfind(|&&own| own <= wanted && (own < greatest || own <= 0.0));
            stalls += usize::from(lower.is_none());
            self.level = lower.map_or(self.level, |own| own.max(0.0));
            let passes = |own: &Weighed| if own.margin <= self.level { 0.0 } else { f64::NEG_INFINITY };
            self.select(&self.particles.iter().map(passes).collect::<Vec<_>>())?;
        }
        Ok(true)
    }

    /// Raises the power to 1.
    fn narrow(&mut self) -> Result<(), Error> {
        for steps_left in (1..=MAX_NARROWINGS).rev() {
            if self.power >= 1.0 {
                break;
            }
            let ln_densities: Vec<f64> =
                self.particles.iter().map(|own| own.ln_density + own.guess.ln()).collect();
            let ln_weights = |rise: f64| ln_densities.iter().map(|own| rise * own).collect::<Vec<_>>();
            let (least, mut rise) = ((1.0 - self.power) / (steps_left * steps_left) as f64, 1.0 - self.power);
            while 0.5 * rise > least
                && effective(&relative(&ln_weights(rise))) < 0.5 * ln_densities.len() as f64
            {
                rise *= 0.5;
            }
            self.power = (self.power + rise + f64::EPSILON).min(1.0);
            self.select(&ln_weights(rise))?;
        }
        Ok(())
    }
}
