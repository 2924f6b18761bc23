//! How much of a step to take: a backtracking line search on the merit function ½‖u‖² + c|h|.

use super::LocalSearch;
use crate::numeric::dense::{add_scaled, dot, norm, scale};
use crate::problem::Surface;

/// c over its least safe value. With c above ‖u‖/‖∇h‖ and the multiplier, HL-RF's step lowers the merit.
pub(super) const PENALTY_FACTOR: f64 = 2.0;
/// The longest step from the origin, which reaches pf = 1e-15. A nearly flat h would otherwise send the search
/// to where g overflows.
pub(super) const LONGEST_FIRST_STEP: f64 = 8.0;
/// Further out, a step may be longer by this many times the distance already gone.
pub(super) const STEP_GROWTH: f64 = 4.0;
/// With the linearised surface further off than this, the merit could overflow, and only |h| counts in it.
const MERIT_OVERFLOW: f64 = 1e50;
/// A step shorter than this is lost in the rounding of u.
const SHORTEST_STEP: f64 = 1e-13;
/// If not even this share of a step lowers the merit, its direction is no way down.
const LEAST_SHARE: f64 = 1e-9;
/// A step is halved down to this share. One that needs more is far too long, and is quartered from then on.
const HALVE_ABOVE: f64 = 0.2;
/// A step runs along the surface if less than this share of it crosses to the surface.
const MOSTLY_TANGENT: f64 = 0.5;
/// A [trusted](Trust::Step) step is still judged by the merit if it is longer than this.
const TRUSTED_LENGTH: f64 = 1e-4;
/// It is also judged if it ends further than this from the surface, as it does across a jump.
const TRUSTED_DISTANCE: f64 = 1e-6;
/// The most times that a slow step is doubled, which makes it 128 times as long.
const MAX_DOUBLINGS: u32 = 8;
/// No doubled step is longer than this, so that it cannot pass over a band of failure that matters.
const LONGEST_DOUBLED_STEP: f64 = 2.0;

/// A step may raise the merit by this many sd of its noise. Near the design point, the gradient of a noisy g is a better
/// guide than its values.
const NOISE_ALLOWANCE: f64 = 3.0;

/// What decides whether a step is good.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Trust {
    Merit,
    /// The step is Newton's, and too small for the merit to judge.
    Step,
}

/// The merit function at one iterate.
#[derive(Clone, Copy)]
pub(super) struct Merit {
    /// c‖∇h‖.
    penalty: f64,
    slope: f64,
}

impl Merit {
    pub(super) fn at(self, u: &[f64], h: f64) -> f64 {
        0.5 * dot(u, u) + self.penalty * (h / self.slope).abs()
    }
}

impl LocalSearch {
    pub(super) fn merit(&self) -> Merit {
        Merit { penalty: PENALTY_FACTOR * norm(&self.u).max(self.linear_beta().abs()), slope: self.slope }
    }

    /// Puts the trial point at u + `share`·step, and returns h there.
    pub(super) fn try_step(&mut self, surface: &mut Surface, share: f64) -> f64 {
        for ((trial, u), step) in self.trial.iter_mut().zip(&self.u).zip(&self.step) {
            *trial = u + share * step;
        }
        surface.at(&self.trial)
    }

    /// Moves the trial point, where the value is `h`, back towards the surface with the slope at u. Returns h there.
    pub(super) fn restore_trial(&mut self, surface: &mut Surface, h: f64) -> f64 {
        add_scaled(&mut self.trial, -h / self.slope, &self.normal);
        surface.at(&self.trial)
    }

    /// Makes the trial point, where the value is `h`, the iterate.
    pub(super) fn accept_trial(&mut self, h: f64) {
        std::mem::swap(&mut self.u, &mut self.trial);
        self.h = h;
    }

    /// Evaluates the iterate again, so that the next derivatives are taken there and not at a rejected trial.
    pub(super) fn reject_trials(&mut self, surface: &mut Surface) {
        self.h = surface.at(&self.u);
    }

    /// Completes the step with its move on to the surface, and shortens it until the merit falls. Returns the share
    /// of it that was taken, or 0 if none would do.
    pub(super) fn line_search(&mut self, surface: &mut Surface, trust: Trust) -> f64 {
        add_scaled(&mut self.step, -self.distance, &self.normal);
        let full_length = norm(&self.step);
        let longest = LONGEST_FIRST_STEP + STEP_GROWTH * self.along.abs();
        if full_length > longest {
            scale(&mut self.step, longest / full_length);
        }
        let length = full_length.min(longest);

        let merit = self.merit();
        let merit_now = merit.at(&self.u, self.h) + NOISE_ALLOWANCE * merit.penalty * surface.noise_level();
        let h_now = self.h.abs();
        let improves = |u: &[f64], h: f64| {
            if full_length > MERIT_OVERFLOW { h.abs() < h_now } else { merit.at(u, h) < merit_now }
        };
        let trusted = trust == Trust::Step && length < TRUSTED_LENGTH;
        let along_surface = self.distance.abs() < MOSTLY_TANGENT * length;

        let mut share = 1.0;
        while share * length > SHORTEST_STEP && share > LEAST_SHARE {
            let mut h = self.try_step(surface, share);
            let off_surface = (h / self.slope).abs();
            let mut good = improves(&self.trial, h) || trusted && off_surface < TRUSTED_DISTANCE;
            // A good step along a curved surface may fail only because it has left the surface (the Maratos
            // effect), so it gets a second-order correction.
            if !good && along_surface && off_surface < share * length {
                h = self.restore_trial(surface, h);
                good = improves(&self.trial, h);
            }
            if good {
                self.accept_trial(h);
                return share;
            }
            share *= if share > HALVE_ABOVE { 0.5 } else { 0.25 };
        }
        self.reject_trials(surface);
        0.0
    }

    /// Where h decays like an exponential, Newton's steps are all short. This doubles them while h keeps falling.
    pub(super) fn lengthen_steps(&mut self, surface: &mut Surface) {
        for (step, normal) in self.step.iter_mut().zip(&self.normal) {
            *step = -self.distance * normal;
        }
        for doubling in 0..MAX_DOUBLINGS {
            let share = f64::from(1 << doubling);
            if share * self.distance.abs() > LONGEST_DOUBLED_STEP {
                break;
            }
            let h = self.try_step(surface, share);
            let falls_without_crossing = (0.0..1.0).contains(&(h / self.h));
            if !falls_without_crossing {
                break;
            }
            self.accept_trial(h);
        }
        self.reject_trials(surface);
    }
}
