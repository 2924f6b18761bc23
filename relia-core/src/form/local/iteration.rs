//! The loop of the local search: which step to take next, and when to stop.

use super::line_search::Trust;
use super::{Basin, Curvature, LocalSearch, MAX_DENSE, Outcome, SecondOrder, Settings, krylov};
use crate::error::Breakdown;
use crate::numeric::dense::{distance, scale};
use crate::problem::{Surface, Tolerance};

/// Rounding in g, or its noise, may keep the tolerance out of reach. A search that is stuck may stop at this
/// residual, which moves β only by its square.
const ACCEPTABLE_RESIDUAL: Tolerance = Tolerance { smooth: 1e-5, share_of_step: 1.0 };
/// An iteration makes progress if it brings the residual below this share of the least so far.
const PROGRESS: f64 = 0.9;
/// After this many iterations with no progress, the search is stuck. Fewer occur on the way round a bend.
const MAX_IDLE_STEPS: u32 = 4;
/// A step is short if the line search keeps less than this share of it, which means that the linearisation is useless.
const SHORT_STEP: f64 = 1e-3;
/// After this many short steps in a row, the search has stalled.
const MAX_SHORT_STEPS: u32 = 3;
/// A search that meets more points with no slope than this is on a plateau.
const MAX_FLAT_POINTS: u32 = 3;
/// Beyond this distance `f64` cannot resolve a unit of standard space, so the search has run away.
const DIVERGED: f64 = 1e15;

/// A full step is slow if it leaves h above this share of what it was. On an exponential, Newton's step leaves 1/e.
const SLOW_STEP: f64 = 0.2;
/// After this many slow steps in a row, the steps are lengthened.
const MAX_SLOW_STEPS: u32 = 4;

/// Curvature is used only within this share of |β| from the surface. Further off, it says little about the
/// curvature there.
const NEAR_SURFACE: f64 = 0.5;
/// A search that may merge with a known point takes this many first-order steps first, as most merge within them.
const CHEAP_STEPS: usize = 2;
/// A Hessian that was factored at a residual below this has hardly changed since, and may be used again.
const RECENT_FACTOR: f64 = 1e-3;
/// Such a Hessian rules out a saddle if its least 1 + βκ is above this, which is far more than it can have changed.
const CLEARLY_CONVEX: f64 = 0.1;
/// Below this residual, negative curvature means that a saddle is near. It is left at once, not converged on first.
pub(super) const NEAR_SADDLE: f64 = 0.02;
/// Below this residual, the merit changes by about its rounding, and cannot judge a Newton step.
const BEYOND_MERIT: f64 = 1e-6;

/// What the search remembers of its last iterations.
struct Progress {
    least_residual: f64,
    idle_steps: u32,
    short_steps: u32,
    slow_steps: u32,
    flat_points: u32,
    /// The residual at which the exact Hessian was last factored; infinite if it was not positive definite.
    factored_at: f64,
}

impl Progress {
    const START: Self = Self {
        least_residual: f64::INFINITY,
        idle_steps: 0,
        short_steps: 0,
        slow_steps: 0,
        flat_points: 0,
        factored_at: f64::INFINITY,
    };

    fn note_residual(&mut self, residual: f64) {
        if residual < PROGRESS * self.least_residual {
            self.least_residual = residual;
            self.idle_steps = 0;
        } else {
            self.idle_steps += 1;
        }
    }

    /// Notes the share of a step that was taken, and the ratio of h after it to h before.
    fn note_step(&mut self, share: f64, ratio: f64) {
        if share == 0.0 {
            self.short_steps = MAX_SHORT_STEPS;
        } else if share < SHORT_STEP {
            self.short_steps += 1;
        } else {
            self.short_steps = 0;
        }
        if share == 1.0 && (SLOW_STEP..1.0).contains(&ratio) {
            self.slow_steps += 1;
        } else {
            self.slow_steps = 0;
        }
    }

    fn is_stuck(&self) -> bool {
        self.idle_steps >= MAX_IDLE_STEPS || self.short_steps > 0
    }
}

impl LocalSearch {
    /// Searches from the point given to [`Self::start`]. It gives up on heading for one of the `known` points.
    pub(in crate::form) fn run(
        &mut self,
        surface: &mut Surface,
        settings: Settings,
        known: &[Basin],
    ) -> Outcome {
        let mut progress = Progress::START;
        for iteration in 0.. {
            let is_last = iteration >= settings.max_iterations;
            if settings.keep_history {
                self.record(surface);
            }
            let residual = if self.h.is_finite() { self.linearize(surface) } else { None };
            let Some(residual) = residual else {
                if is_last {
                    break;
                }
                progress.flat_points += 1;
                if progress.flat_points > MAX_FLAT_POINTS || !self.h.is_finite() || !self.leave_flat(surface)
                {
                    return Outcome::Failed(Breakdown::Stall);
                }
                continue;
            };
            if known.iter().any(|basin| self.is_heading_for(basin)) {
                return Outcome::Merged;
            }
            progress.note_residual(residual);

            if residual <= settings.tolerance_on(surface)
                || progress.is_stuck() && residual <= surface.facts.noise.allows(ACCEPTABLE_RESIDUAL)
            {
                if !settings.check_saddle {
                    return Outcome::Converged(Curvature::UNKNOWN);
                }
                if let Some(curvature) = self.known_curvature(&progress) {
                    return Outcome::Converged(curvature);
                }
                let saddle = match self.check_saddle(surface) {
                    Ok(curvature) => return Outcome::Converged(curvature),
                    Err(saddle) => saddle,
                };
                if is_last {
                    break;
                }
                if !self.leave_saddle(surface, &saddle) {
                    return Outcome::Converged(Curvature::DEGENERATE);
                }
                progress.least_residual = f64::INFINITY;
                progress.idle_steps = 0;
                progress.factored_at = f64::INFINITY;
                continue;
            }

            if is_last {
                break;
            }
            if self.along.abs() > DIVERGED {
                return Outcome::Failed(Breakdown::Divergence);
            }
            if progress.is_stuck() {
                surface.suspect_noise();
            }
            if progress.short_steps >= MAX_SHORT_STEPS {
                return Outcome::Failed(Breakdown::Stall);
            }
            let first_order = !known.is_empty() && iteration < CHEAP_STEPS;
            self.advance(surface, settings, residual, first_order, &mut progress);
        }
        Outcome::Failed(Breakdown::IterationLimit)
    }

    /// Whether u, or the point that HL-RF would step to, lies in the basin.
    fn is_heading_for(&self, basin: &Basin) -> bool {
        let beta = self.linear_beta();
        let miss = |(normal, centre): (&f64, &f64)| (beta * normal + centre) * (beta * normal + centre);
        let squared: f64 = self.normal.iter().zip(&basin.centre).map(miss).sum();
        squared < basin.radius * basin.radius || distance(&self.u, &basin.centre) < basin.radius
    }

    /// If the Hessian was positive definite a step ago, and the step was tiny, the saddle check can be skipped.
    fn known_curvature(&self, progress: &Progress) -> Option<Curvature> {
        if progress.factored_at >= RECENT_FACTOR {
            return None;
        }
        Some(self.newton.curvature()).filter(|curvature| curvature.least > CLEARLY_CONVEX)
    }

    /// Takes one step from a point that is not stationary.
    #[inline]
    fn advance(
        &mut self,
        surface: &mut Surface,
        settings: Settings,
        residual: f64,
        first_order: bool,
        progress: &mut Progress,
    ) {
        // With an old factor, the next residual is about this one times the residual at which it was made.
        let old_factor_will_do = progress.factored_at < RECENT_FACTOR
            && residual * progress.factored_at < settings.tolerance
            && progress.idle_steps == 0;
        let mut convex = true;
        if old_factor_will_do {
            self.newton.substitute(&self.normal, self.distance, &mut self.step);
        } else if first_order {
            progress.factored_at = f64::INFINITY;
        } else {
            let hessians = surface.counts.hessians;
            convex = self.add_second_order(surface, settings.second_order);
            let factored = convex && surface.counts.hessians > hessians;
            progress.factored_at = if factored { residual } else { f64::INFINITY };
        }

        if !convex
            && settings.check_saddle
            && residual < NEAR_SADDLE
            && let Err(saddle) = self.check_saddle(surface)
            && self.leave_saddle(surface, &saddle)
        {
            return;
        }

        let is_newton = convex && !first_order && settings.second_order == SecondOrder::Exact;
        let trust = if is_newton && residual < BEYOND_MERIT { Trust::Step } else { Trust::Merit };
        let before = self.h;
        let share = self.line_search(surface, trust);
        progress.note_step(share, self.h / before);
        if progress.slow_steps >= MAX_SLOW_STEPS && settings.second_order != SecondOrder::None {
            self.lengthen_steps(surface);
        }
    }

    /// Adds the second-order term to the step in the tangent plane. Returns false if the Lagrangian's Hessian is
    /// not positive definite in that plane.
    fn add_second_order(&mut self, surface: &mut Surface, second_order: SecondOrder) -> bool {
        let n = self.u.len();
        let multiplier = self.multiplier();
        let far_off = self.distance.abs() > NEAR_SURFACE * self.along.abs();
        match second_order {
            SecondOrder::None => return true,
            SecondOrder::Exact if n == 1 || far_off || multiplier <= 0.0 => return true,
            SecondOrder::Exact if n > MAX_DENSE => {
                return krylov::newton_step(surface, &self.normal, multiplier, self.distance, &mut self.step);
            }
            SecondOrder::Exact => self.newton.load(surface, multiplier),
            SecondOrder::Bfgs => self.update_bfgs(multiplier, far_off),
        }
        self.newton.step(&self.normal, self.distance, &mut self.step)
    }

    /// Brings BFGS's Hessian up to this iterate. It starts afresh while the surface is far off.
    fn update_bfgs(&mut self, multiplier: f64, far_off: bool) {
        if self.last_u.is_empty() || far_off {
            self.newton.reset(self.u.len());
        } else {
            // The two buffers become the step, and the change that it made in the Lagrangian's gradient u + λ∇h.
            let step = &mut self.last_u;
            let change = &mut self.last_gradient;
            for i in 0..self.u.len() {
                step[i] = self.u[i] - step[i];
                change[i] = step[i] + multiplier * (self.slope * self.normal[i] - change[i]);
            }
            self.newton.update_bfgs(step, change);
        }
        self.u.clone_into(&mut self.last_u);
        self.normal.clone_into(&mut self.last_gradient);
        scale(&mut self.last_gradient, self.slope);
    }
}
