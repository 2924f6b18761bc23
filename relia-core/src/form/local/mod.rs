//! The local search: from one start to one design point.
//!
//! It minimises ½‖u‖² subject to h(u) = 0, where h is g in standard space with the sign that makes it positive at
//! the origin (see [`Surface`]). Each step is HL-RF's, with a second-order term added near the surface, and is shortened
//! until a merit function falls.
//!
//! | file | job |
//! | --- | --- |
//! | `iteration` | the loop, and when it ends |
//! | `line_search` | how much of a step to take |
//! | `newton`, `krylov` | the second-order term, with a matrix and without one |
//! | `escape` | leaving a saddle or a flat point |
//! | `abreast` | eight first-order searches at once |
//! | `classical`, `cobyla` | the published iterations that [`Algorithm`](crate::Algorithm) offers instead |

pub(super) mod abreast;
pub(super) mod classical;
pub(super) mod cobyla;
mod escape;
mod iteration;
mod krylov;
mod line_search;
mod newton;

pub(super) use newton::Curvature;

use crate::error::{Breakdown, Iteration};
use crate::numeric::Coordinates;
use crate::numeric::dense::{copy, dot, norm, normalize, unrolled};
use crate::problem::{Surface, Tolerance};
use newton::{Newton, Saddle};

/// Up to this many variables, a dense Hessian costs less than the Hessian-vector products that would replace it.
const MAX_DENSE: usize = 24;

/// Where the steps get their second-order term.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum SecondOrder {
    None,
    Bfgs,
    Exact,
}

#[derive(Clone, Copy)]
pub(super) struct Settings {
    pub(super) second_order: SecondOrder,
    /// The [residual](LocalSearch::linearize) at which the search has converged.
    pub(super) tolerance: f64,
    /// Whether that is raised to suit the noise, which is measured as the search goes.
    pub(super) follows_noise: bool,
    pub(super) max_iterations: usize,
    /// Whether to check the second-order condition, and to leave a saddle.
    pub(super) check_saddle: bool,
    pub(super) keep_history: bool,
}

impl Settings {
    #[inline]
    pub(super) fn tolerance_on(&self, surface: &Surface) -> f64 {
        /// The noise of a differenced gradient leaves a residual of less than this share of its step.
        const NOISY: Tolerance = Tolerance { smooth: 0.0, share_of_step: 0.1 };
        if self.follows_noise { surface.facts.noise.allows(NOISY) } else { self.tolerance }
    }
}

pub(super) enum Outcome {
    Converged(Curvature),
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
pub(super) struct LocalSearch {
    /// The iterate.
    pub(super) u: Vec<f64>,
    /// h(u).
    pub(super) h: f64,
    /// ∇h at unit length.
    pub(super) normal: Vec<f64>,
    /// ‖∇h‖.
    slope: f64,
    /// h/‖∇h‖: the signed distance from u to the linearised surface.
    pub(super) distance: f64,
    /// u·`normal`, which is −|β| at a design point.
    pub(super) along: f64,
    step: Vec<f64>,
    trial: Vec<f64>,
    /// The last iterate, for BFGS; empty at the start of a search.
    last_u: Vec<f64>,
    last_gradient: Vec<f64>,
    newton: Newton,
    pub(super) history: Vec<Iteration>,
    /// Starts for later searches: the other way down from each saddle or flat point that was left.
    pub(super) forks: Vec<Vec<f64>>,
}

impl LocalSearch {
    /// Moves to `start`, and forgets the curvature that BFGS has gathered.
    pub(super) fn start(&mut self, surface: &mut Surface, start: &[f64]) {
        for buffer in [&mut self.u, &mut self.normal, &mut self.step, &mut self.trial] {
            buffer.resize(start.len(), 0.0);
        }
        copy(start, &mut self.u);
        self.last_u.clear();
        self.h = surface.at(start);
    }

    /// Adds the iterate to the history.
    pub(super) fn record(&mut self, surface: &Surface) {
        self.history.push(Iteration {
            beta: surface.sign * norm(&self.u),
            g: surface.sign * self.h,
            u: Coordinates::from_slice(&self.u),
        });
    }

    /// Linearises h at u, and sets `step` to the part of HL-RF's step that lies in the tangent plane.
    ///
    /// Returns the residual: the longer of that step's two parts, over the greater of |β| and 1. It is zero at a
    /// stationary point. `None` means that there is no usable slope.
    #[inline]
    pub(super) fn linearize(&mut self, surface: &mut Surface) -> Option<f64> {
        surface.gradient(&mut self.normal);
        let n = self.u.len();
        let in_plane = unrolled!(n => {
            let u = &self.u[..n];
            let normal = &mut self.normal[..n];
            let step = &mut self.step[..n];
            self.slope = normalize(normal);
            self.along = dot(u, normal);
            for i in 0..n {
                step[i] = self.along * normal[i] - u[i];
            }
            dot(step, step).sqrt()
        });
        self.distance = self.h / self.slope;
        let usable = self.slope.is_finite() && self.distance.is_finite();
        usable.then(|| self.distance.abs().max(in_plane) / self.along.abs().max(1.0))
    }

    /// The distance from the origin to the linearised surface. It is negative if that surface puts the origin on
    /// the side where h ≤ 0.
    pub(super) fn linear_beta(&self) -> f64 {
        self.distance - self.along
    }

    /// The Lagrange multiplier λ of the linearised problem, in u + λ∇h = 0.
    fn multiplier(&self) -> f64 {
        self.linear_beta() / self.slope
    }

    /// The second-order condition at u, just after [`Self::linearize`].
    pub(super) fn check_saddle(&mut self, surface: &mut Surface) -> Result<Curvature, Saddle> {
        if self.u.len() > MAX_DENSE && surface.facts.has_exact_hessian() {
            return krylov::check_saddle(surface, &self.normal, self.multiplier());
        }
        self.newton.load(surface, self.multiplier());
        self.newton.check_saddle(&self.normal)
    }
}
