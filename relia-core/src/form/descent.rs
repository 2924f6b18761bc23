//! One search for a design point: HL-RF with a line search, and Newton or quasi-Newton steps on top.

use super::newton::{self, Bowl, DENSE, Newton, irregular};
use crate::error::{Breakdown, Iteration};
use crate::named::Coordinates;
use crate::numeric::dense::{add_scaled, copy, distance, dot, eigen, norm, normalize, scale, unrolled};
use crate::problem::Surface;

/// Where the steps get their second-order term.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Curvature {
    None,
    Bfgs,
    Exact,
}

#[derive(Clone, Copy)]
pub(super) struct Settings {
    pub(super) curvature: Curvature,
    pub(super) tolerance: f64,
    pub(super) max_iterations: usize,
    /// Check the second-order condition, and leave a saddle.
    pub(super) check: bool,
    pub(super) keep_history: bool,
}

pub(super) enum Outcome {
    Converged(Bowl),
    /// It was heading for a design point that is already known.
    Merged,
    Failed(Breakdown),
}

/// A known design point, and how near it a search may be given up.
pub(super) struct Basin {
    pub(super) centre: Coordinates,
    pub(super) radius: f64,
}

/// The state of a search. It is reused, so that no iteration allocates.
#[derive(Default)]
pub(super) struct Descent {
    pub(super) u: Vec<f64>,
    pub(super) h: f64,
    /// ∇h at unit length, and the length that it had.
    pub(super) normal: Vec<f64>,
    length: f64,
    /// The signed distance to the linearised surface, and u's coordinate along the normal.
    pub(super) distance: f64,
    pub(super) along: f64,
    pub(super) step: Vec<f64>,
    trial: Vec<f64>,
    /// The last iterate and its gradient, for BFGS.
    before: (Vec<f64>, Vec<f64>),
    newton: Newton,
    pub(super) history: Vec<Iteration>,
    /// The other way down from each saddle that was left.
    pub(super) forks: Vec<Vec<f64>>,
}

impl Descent {
    pub(super) fn start(&mut self, surface: &mut Surface, start: &[f64]) {
        for buffer in [&mut self.u, &mut self.normal, &mut self.step, &mut self.trial] {
            buffer.resize(start.len(), 0.0);
        }
        copy(start, &mut self.u);
        self.before.0.clear();
        self.h = surface.at(start);
    }

    pub(super) fn record(&mut self, surface: &Surface) {
        self.history.push(Iteration {
            beta: surface.sign * norm(&self.u),
            g: surface.sign * self.h,
            u: Coordinates::from_slice(&self.u),
        });
    }

    /// Linearises at u, and sets `step` to HL-RF's move in the tangent plane. Returns how far u is from
    /// stationary, relative to its length; `None` if there is no usable slope.
    #[inline]
    pub(super) fn linearize(&mut self, surface: &mut Surface) -> Option<f64> {
        surface.gradient(&mut self.normal);
        let n = self.u.len();
        let aside = unrolled!(n => {
            let (u, normal, step) = (&self.u[..n], &mut self.normal[..n], &mut self.step[..n]);
            self.length = normalize(normal);
            self.along = dot(u, normal);
            (0..n).for_each(|i| step[i] = self.along * normal[i] - u[i]);
            dot(step, step).sqrt()
        });
        self.distance = self.h / self.length;
        (self.length.is_finite() && self.distance.is_finite())
            .then(|| self.distance.abs().max(aside) / self.along.abs().max(1.0))
    }

    fn multiplier(&self) -> f64 {
        (self.distance - self.along) / self.length
    }

    /// The second-order condition at u, just after [`Self::linearize`].
    pub(super) fn check(&mut self, surface: &mut Surface) -> Result<Bowl, Vec<f64>> {
        if self.u.len() > DENSE && surface.is_exact() {
            return newton::sparse_check(surface, &self.normal, self.multiplier());
        }
        self.newton.load(surface, self.multiplier());
        self.newton.dense_check(&self.normal)
    }

    fn is_heading_for(&self, basin: &Basin) -> bool {
        let reach = self.along - self.distance;
        let squared: f64 =
            self.normal.iter().zip(&basin.centre).map(|(n, c)| (reach * n - c) * (reach * n - c)).sum();
        squared < basin.radius * basin.radius || distance(&self.u, &basin.centre) < basin.radius
    }

    /// Searches from the point given to [`Self::start`].
    pub(super) fn run(&mut self, surface: &mut Surface, settings: Settings, known: &[Basin]) -> Outcome {
        let (mut flats, mut short_steps, mut slow_steps, mut idle, mut best) = (0, 0, 0, 0, f64::INFINITY);
        // Rounding in g, or a black box's noise, may keep the tolerance out of reach.
        let acceptable = settings.tolerance.max(surface.limit.step().unwrap_or(1e-5));
        // The error at which the exact Hessian was last factored, if it was convex.
        let mut factored = f64::INFINITY;
        for iteration in 0.. {
            if settings.keep_history {
                self.record(surface);
            }
            let Some(error) = self.h.is_finite().then(|| self.linearize(surface)).flatten() else {
                flats += 1;
                if iteration >= settings.max_iterations {
                    break;
                } else if flats > 3 || !self.h.is_finite() || !self.leave_flat(surface) {
                    return Outcome::Failed(Breakdown::Stall);
                }
                continue;
            };
            if known.iter().any(|basin| self.is_heading_for(basin)) {
                return Outcome::Merged;
            }
            (idle, best) = if error < 0.9 * best { (0, error) } else { (idle + 1, best) };
            if error <= settings.tolerance || error <= acceptable && (idle >= 4 || short_steps > 0) {
                let verdict = match settings.check {
                    false => Ok(Bowl::UNKNOWN),
                    // A clear bowl a tiny step ago is a bowl still.
                    true => (factored < 1e-3)
                        .then(|| self.newton.bowl())
                        .filter(|bowl| bowl.least > 0.1)
                        .map_or_else(|| self.check(surface), Ok),
                };
                factored = f64::INFINITY;
                match verdict {
                    Ok(bowl) => return Outcome::Converged(bowl),
                    Err(_) if iteration >= settings.max_iterations => break,
                    Err(direction) if self.leave_saddle(surface, &direction) => {
                        (idle, best) = (0, f64::INFINITY)
                    }
                    Err(_) => return Outcome::Converged(Bowl { ln_volume: f64::NEG_INFINITY, least: 0.0 }),
                }
                continue;
            }
            if iteration >= settings.max_iterations {
                break;
            } else if self.along.abs() > 1e15 {
                return Outcome::Failed(Breakdown::Divergence);
            } else if short_steps >= 3 {
                return Outcome::Failed(Breakdown::Stall);
            }
            // A search that may merge is first given the chance to, on cheaper steps.
            let (hessians, early) = (surface.counts.hessians, !known.is_empty() && iteration < 2);
            let convex = if factored < 1e-3 && error * factored < settings.tolerance && idle == 0 {
                // The last factor is near enough to finish with.
                self.newton.substitute(&self.normal, self.distance, &mut self.step);
                true
            } else {
                let convex = early || self.refine_step(surface, settings.curvature);
                factored = if convex && surface.counts.hessians > hessians { error } else { f64::INFINITY };
                convex
            };
            if !convex
                && settings.check
                && error < 0.02
                && let Err(direction) = self.check(surface)
                && self.leave_saddle(surface, &direction)
            {
                continue;
            }
            let h = self.h;
            let trusted = convex && !early && settings.curvature == Curvature::Exact && error < 1e-6;
            let share = self.line_search(surface, trusted);
            short_steps = if share == 0.0 {
                3
            } else if share < 1e-3 {
                short_steps + 1
            } else {
                0
            };
            slow_steps = if share == 1.0 && (0.2..1.0).contains(&(self.h / h)) { slow_steps + 1 } else { 0 };
            if slow_steps >= 4 && settings.curvature != Curvature::None {
                self.press_on(surface);
            }
        }
        Outcome::Failed(Breakdown::IterationLimit)
    }

    /// Adds the second-order term to the tangent step. False if the surface is not convex towards the origin.
    fn refine_step(&mut self, surface: &mut Surface, curvature: Curvature) -> bool {
        let (n, multiplier) = (self.u.len(), self.multiplier());
        match curvature {
            Curvature::None => return true,
            // Far from the surface, the curvature here says little about the curvature there.
            Curvature::Exact
                if n == 1 || self.distance.abs() > 0.5 * self.along.abs() || multiplier <= 0.0 =>
            {
                return true;
            }
            Curvature::Exact if n > DENSE => {
                return newton::sparse_step(surface, &self.normal, multiplier, self.distance, &mut self.step);
            }
            Curvature::Exact => self.newton.load(surface, multiplier),
            Curvature::Bfgs => {
                let (step, change) = (&mut self.before.0, &mut self.before.1);
                if step.is_empty() || self.distance.abs() > 0.5 * self.along.abs() {
                    self.newton.whole.clear();
                    self.newton.whole.extend((0..n * n).map(|entry| f64::from(entry % (n + 1) == 0)));
                } else {
                    for i in 0..n {
                        step[i] = self.u[i] - step[i];
                        change[i] = step[i] + multiplier * (self.length * self.normal[i] - change[i]);
                    }
                    self.newton.update(step, change);
                }
                self.u.clone_into(step);
                self.normal.clone_into(change);
                scale(change, self.length);
            }
        }
        self.newton.dense_step(&self.normal, self.distance, &mut self.step)
    }

    fn accept(&mut self, h: f64) {
        std::mem::swap(&mut self.u, &mut self.trial);
        self.h = h;
    }

    fn try_step(&mut self, surface: &mut Surface, share: f64) -> f64 {
        self.trial
            .iter_mut()
            .zip(&self.u)
            .zip(&self.step)
            .for_each(|((trial, u), step)| *trial = u + share * step);
        surface.at(&self.trial)
    }

    /// Moves the trial point back towards the surface, with the slope at u.
    fn restore(&mut self, surface: &mut Surface, h: f64) -> f64 {
        add_scaled(&mut self.trial, -h / self.length, &self.normal);
        surface.at(&self.trial)
    }

    /// ½|u|² + c|h|, with c above the multiplier, as a function of a point and its h.
    fn merit(&self) -> impl Fn(&[f64], f64) -> f64 + use<> {
        let (penalty, length) = (2.0 * norm(&self.u).max((self.along - self.distance).abs()), self.length);
        move |u, h| 0.5 * dot(u, u) + penalty * (h / length).abs()
    }

    /// Backtracks until the merit falls, and returns the share of the step taken; 0 if none would do.
    /// A `trusted` step is too small for the merit to judge.
    fn line_search(&mut self, surface: &mut Surface, trusted: bool) -> f64 {
        add_scaled(&mut self.step, -self.distance, &self.normal);
        let (full, longest) = (norm(&self.step), 8.0 + 4.0 * self.along.abs());
        if full > longest {
            scale(&mut self.step, longest / full);
        }
        let (merit, size) = (self.merit(), full.min(longest));
        let (now, gap) = (merit(&self.u, self.h), self.h.abs());
        // With the surface this far off, the merit would overflow, and only |h| counts in it.
        let enough = |u: &[f64], h: f64| if full > 1e50 { h.abs() < gap } else { merit(u, h) < now };
        let mut share = 1.0;
        while share * size > 1e-13 && share > 1e-9 {
            let mut h = self.try_step(surface, share);
            let mut good = enough(&self.trial, h) || trusted && size < 1e-4 && (h / self.length).abs() < 1e-6;
            // On a curved surface, a good step may fail only because it has left the surface.
            if !good && (h / self.length).abs() < share * size && self.distance.abs() < 0.5 * size {
                h = self.restore(surface, h);
                good = enough(&self.trial, h);
            }
            if good {
                self.accept(h);
                return share;
            }
            share *= if share > 0.2 { 0.5 } else { 0.25 };
        }
        self.h = surface.at(&self.u);
        0.0
    }

    /// Where h decays like an exponential, Newton's steps are all short: doubles them while h keeps falling.
    fn press_on(&mut self, surface: &mut Surface) {
        self.step.iter_mut().zip(&self.normal).for_each(|(step, normal)| *step = -self.distance * normal);
        for doubling in 0..8 {
            let share = f64::from(1 << doubling);
            if share * self.distance.abs() > 2.0 {
                break;
            }
            let h = self.try_step(surface, share);
            if !(0.0..1.0).contains(&(h / self.h)) {
                break;
            }
            self.accept(h);
        }
        self.h = surface.at(&self.u);
    }

    /// Slides off a saddle along the surface. False, with u unchanged, if that gains nothing.
    fn leave_saddle(&mut self, surface: &mut Surface, direction: &[f64]) -> bool {
        let (merit, radius, kept) = (self.merit(), norm(&self.u), self.step.clone());
        let now = merit(&self.u, self.h);
        self.step.copy_from_slice(direction);
        let downhill = if dot(direction, &self.u) > 0.0 { -radius } else { radius };
        for share in [0.4, 0.15, 0.05, 0.015, 0.004]
            .into_iter()
            .flat_map(|share| [share * downhill, -share * downhill])
        {
            let mut h = self.try_step(surface, share);
            for _ in 0..8 {
                if merit(&self.trial, h) < now * (1.0 - 1e-12) {
                    self.forks.push(self.trial.clone());
                    self.forks
                        .last_mut()
                        .into_iter()
                        .for_each(|fork| add_scaled(fork, -2.0 * share, direction));
                    self.accept(h);
                    self.before.0.clear();
                    return true;
                } else if (h / self.length).abs() < radius {
                    h = self.restore(surface, h);
                }
            }
        }
        self.step = kept;
        self.h = surface.at(&self.u);
        false
    }

    /// Leaves a point with no slope: down the Hessian's steepest direction, or failing that, any way that works.
    fn leave_flat(&mut self, surface: &mut Surface) -> bool {
        let n = self.u.len();
        let mut ways: Vec<(Vec<f64>, f64)> = Vec::new();
        if self.length == 0.0 && n <= if surface.is_exact() { 300 } else { 12 } {
            let mut hessian = vec![0.0; n * n];
            surface.hessian(&mut hessian);
            let pairs = eigen(nalgebra::DMatrix::from_vec(n, n, hessian) / self.h, true).unwrap_or_default();
            ways.extend(
                pairs
                    .into_iter()
                    .next()
                    .filter(|pair| pair.0 < -1e-6)
                    .map(|(bend, way)| (way, (-2.0 / bend).sqrt())),
            );
        }
        ways.extend((0..4).map(|variant| (irregular(n, variant).collect(), 1.0)));
        for (mut way, reach) in ways {
            normalize(&mut way);
            self.step = way;
            for share in [1.0, -1.0, 0.3, -0.3, 3.0, -3.0, 1e-3, -1e-3] {
                let h = self.try_step(surface, share * reach);
                if h.abs() < self.h.abs() || h.is_finite() && self.length != 0.0 {
                    self.forks.push(
                        self.u.iter().zip(&self.step).map(|(u, step)| u - share * reach * step).collect(),
                    );
                    self.accept(h);
                    return true;
                }
            }
        }
        self.h = surface.at(&self.u);
        false
    }
}
