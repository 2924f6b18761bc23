//! The first-order reliability method.
//!
//! The searches work on h(u) = ±g(x(u)), the limit state in standard space with the sign that makes it positive at
//! the origin. A design point is then always a nearest point with h ≤ 0, whether β is positive or negative.
//!
//! | module | job |
//! | --- | --- |
//! | `analysis` | one run, from the settings to the result |
//! | `local` | the local search, from one start to one design point |
//! | `global` | the global search, which chooses more starts and keeps what they find |
//! | `corner` | design points on kinks and jumps |
//! | `scenario_sum`, `scenarios` | the sum over a problem's scenarios, for any method and for FORM |
//! | `conditional` | the result on a problem with evidence |
//! | `stand_in` | what a sampled design study gives if it has no design point |
//! | `diagnosis` | the warnings |
//! | `behind`, `survey`, `paraboloid_fit`, `table_ends` | the checks that they come from |

mod algorithm;
mod analysis;
mod behind;
mod conditional;
mod corner;
mod design_point;
mod diagnosis;
mod display;
mod global;
mod local;
mod paraboloid_fit;
#[cfg(feature = "plot")]
mod plots;
mod result;
mod scenario_sum;
mod scenarios;
mod stand_in;
mod start;
mod survey;
mod table_ends;

pub use algorithm::Algorithm;
pub(crate) use corner::{Constraints, Solution, corner_slopes, nearest_feasible};
pub use design_point::DesignPoint;
pub(crate) use diagnosis::{are_rivals, blame_noise, is_beyond_mattering, probability_bound};
pub(crate) use display::{components_table, with_design_points, with_scenarios};
pub(crate) use local::classical::project_to_surface;
pub(crate) use paraboloid_fit::{fits_along, fits_paraboloid};
pub use result::FormResult;
pub(crate) use result::union;
pub(crate) use scenario_sum::{MATTERS, Outcome, ScenarioSum, Summand, Term};
pub use start::Start;
pub(crate) use survey::Survey;
pub(crate) use table_ends::add_table_doubts;

use crate::error::Error;
use crate::problem::{Problem, budget_setter};

/// The first-order reliability method: β is the distance in standard space from the origin to the nearest
/// point of the failure surface, and pf = Φ(−β).
///
/// By default the search is global. It checks each point to second order, tries every branch of `min`, `max`,
/// `abs` and `if`, and starts again from many directions. It is deterministic, and no tolerance depends on the
/// scale of g. It then looks behind the design point and along some lines beside it, and raises a doubt if failure
/// there is not what Φ(−β) takes it to be. No finite search can rule out a narrow mode that none of its starts leads to;
/// [`Assessment`](crate::Assessment) checks for that by sampling.
///
/// ```
/// use relia::prelude::*;
///
/// // Near the mean the first mode has the lower g, but the second is nearer.
/// let problem = problem! {
///     x ~ Normal(mean = 0.0, sd = 1.0);
///     y ~ Normal(mean = 0.0, sd = 1.0);
///     limit g = min(0.5 - 0.1*x, 30.0 - 10.0*y);
/// }?;
/// assert!((Form::new().run(&problem)?.beta() - 3.0).abs() < 1e-9);
/// assert!((Form::new().local().run(&problem)?.beta() - 5.0).abs() < 1e-9);
/// # Ok::<(), relia::Error>(())
/// ```
///
/// With variables that are discrete, sometimes absent or mixtures, it solves each [`Scenario`](crate::Scenario) that
/// matters, and sums their probabilities. With evidence it gives the conditional pf, by Laplace's method about the
/// posterior's modes and the design points, and checks that by sampling. `max_iterations` and `tolerance` then have no effect.
///
/// # Source
///
/// β and the design point are as Hasofer and Lind define them, and the basic step is that of Rackwitz and Fiessler.
/// [`Algorithm`] has the published iterations, for following a hand calculation. relia departs from them as follows.
///
/// - The default iteration adds a line search and Newton steps, and leaves saddles. That changes how a design point is
///   reached, and not what it is.
/// - The global search is relia's own. Der Kiureghian and Dakessian find further design points by bulging the surface
///   at the known ones; relia keeps the surface as it is, and starts from many directions and from every branch of g.
/// - A design point may lie on a corner or a jump of g, where the published method has no gradient to use.
///
/// # References
///
/// - Hasofer, A. M. and Lind, N. C. (1974). Exact and invariant second-moment code format. *Journal of the
///   Engineering Mechanics Division* 100(1), 111–121.
/// - Rackwitz, R. and Fiessler, B. (1978). Structural reliability under combined random load sequences. *Computers
///   & Structures* 9(5), 489–494.
/// - Der Kiureghian, A. and Dakessian, T. (1998). Multiple design points in first and second-order reliability.
///   *Structural Safety* 20(1), 37–49.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Form {
    algorithm: Algorithm,
    global: Option<bool>,
    start: Option<Start>,
    max_iterations: Option<usize>,
    tolerance: Option<f64>,
    max_evaluations: Option<u64>,
    /// More starts, in standard space, from an analysis that knows where failure lies.
    pub(crate) hints: Vec<Vec<f64>>,
    /// The design points of an earlier search that ran out of work for branches. They stand in for trying those again.
    pub(crate) from_branches: Vec<DesignPoint>,
    /// Whether to follow up branches however far out they fail. In a parallel system, any of them may govern.
    pub(crate) wants_far_branches: bool,
}

impl Form {
    /// The default search.
    pub fn new() -> Self {
        Self::default()
    }

    /// Makes a single search, which finds a design point but perhaps not the nearest.
    pub fn local(mut self) -> Self {
        self.global = Some(false);
        self
    }

    /// Makes the global search even for a black box, or after another [`Algorithm`]'s own search.
    pub fn global(mut self) -> Self {
        self.global = Some(true);
        self
    }

    /// Starts the first search at a point given by name, `[("P", 14.0), ("W", 6e-5)]`, with the other
    /// variables at their medians; or in standard space, `[1.0, 0.0, -2.0, -1.0]`.
    pub fn start(mut self, start: impl Into<Start>) -> Self {
        self.start = Some(start.into());
        self
    }

    /// Chooses the iteration.
    pub fn algorithm(mut self, algorithm: Algorithm) -> Self {
        self.algorithm = algorithm;
        self
    }

    /// The most iterations in one search, from 1 to 100,000; 200 by default.
    pub fn max_iterations(mut self, count: usize) -> Self {
        self.max_iterations = Some(count);
        self
    }

    /// How far from stationary the last iterate may be in standard space, relative to β or 1, from 1e-14 to 0.1.
    /// The default is 1e-9; 1e-6 for the other algorithms; and a tenth of the step for a black box.
    pub fn tolerance(mut self, tolerance: f64) -> Self {
        self.tolerance = Some(tolerance);
        self
    }

    budget_setter!();

    /// Finds the design points.
    ///
    /// # Errors
    ///
    /// - [`Error::NotAComponent`] if the problem is a system, and [`Error::NothingRandom`] if no variable is random.
    /// - [`Error::Invalid`] if a setting is out of range, or the start does not fit the model.
    /// - [`Error::Undefined`] if g has no finite value at the start.
    /// - [`Error::NoFailureSurface`] if g keeps one sign wherever the search goes.
    /// - [`Error::NotConverged`] if no search reaches a design point.
    /// - [`Error::BlackBox`] if a run of an external model fails, and [`Error::TooCoarse`] if its output is too noisy.
    /// - [`Error::InScenario`] if a scenario that could matter gives one of these errors, [`Error::TooManyScenarios`], and
    ///   [`Error::NotContinuous`] if a discrete variable is correlated.
    /// - [`Error::ImpossibleEvidence`] and [`Error::NoConditionalPoint`], on a problem with evidence.
    /// - [`Error::OverBudget`], [`Error::Journal`] and [`Error::Cancelled`], from the settings that they name.
    pub fn run(&self, problem: &Problem) -> Result<FormResult, Error> {
        problem.accounted_with_evidence("Form", self.max_evaluations, None, |problem| {
            self.solve_whole(problem, problem.component("Form")?)
        })
    }
}
