//! How near to its target each method can bring β.

use super::estimate::Estimate;
use super::method::Method;
use super::solver::Solver;
use crate::problem::Problem;

/// Three misfits of β, each at least the one before.
#[derive(Clone, Copy)]
pub(super) struct Tolerance {
    /// A root search stops at this.
    pub(super) exact: f64,
    /// A design that is met by chance will do within this.
    pub(super) reached: f64,
    /// The best design will do within this, if no search finds a better. β has small jumps, which no search can close.
    pub(super) accepted: f64,
}

/// The first is the rounding of β.
const SMOOTH: Tolerance = Tolerance { exact: 1e-11, reached: 1e-6, accepted: 1e-6 };
/// If g is noisy, β itself is good to about a black box's default step.
const NOISY: Tolerance = Tolerance { exact: 1e-5, reached: 1e-3, accepted: 1e-3 };
/// `SystemForm`'s β jumps by up to this where a design point joins the sum, or a correction of 1 % is measured again.
const SYSTEM_JUMP: f64 = 5e-3;
/// Its integral keeps its points from one design to the next, and so is smooth within this share of its error.
const SYSTEM_SHARE: f64 = 0.01;
/// Common samples are followed to this share of their standard error, which then adds nothing to it.
const COMMON_SHARE: f64 = 0.1;
/// A run that shares no samples is near enough within so many standard errors, since another would come no nearer for sure.
const BY_CHANCE: f64 = 1.5;
/// A rough one must come within this of the target too, or within the next share of its error.
const ROUGH_MISFIT: f64 = 0.008;
const ROUGH_SHARE: f64 = 0.5;
/// The best of all sampled designs will do within so many standard errors.
const ACCEPTED_ERRORS: f64 = 3.0;
/// A greater error of β is no ground for accepting a design. It comes where pf is nearly 1, or from very few samples.
const GREATEST_ERROR: f64 = 0.15;

impl Estimate {
    /// The standard error, as far as it excuses a misfit.
    pub(super) fn excused_error(&self) -> f64 {
        self.error().min(GREATEST_ERROR)
    }
}

impl Solver {
    /// For an estimate that this solver has just made.
    pub(super) fn tolerance(&self, problem: &Problem, estimate: &Estimate) -> Tolerance {
        let (least, error) =
            (if problem.facts().is_noisy() { NOISY } else { SMOOTH }, estimate.excused_error());
        let (exact, accepted) = match self.method {
            Method::Form(_) | Method::Sorm(_) => return least,
            Method::System(_) => (SYSTEM_SHARE * error, SYSTEM_JUMP),
            _ if self.samples.is_some() => (COMMON_SHARE * error, ACCEPTED_ERRORS * error),
            _ => ((BY_CHANCE * error).min(ROUGH_MISFIT.max(ROUGH_SHARE * error)), ACCEPTED_ERRORS * error),
        };
        let reached = exact.max(least.reached);
        Tolerance { exact: exact.max(least.exact), reached, accepted: accepted.max(reached) }
    }
}
