//! First-order analysis of systems.
//!
//! | module | job |
//! | --- | --- |
//! | `cuts` | the minimal cut sets |
//! | `ways`, `joint` | the polyhedra that stand for a limit, and for limits that fail together |
//! | `analysis` | one run, up to those polyhedra |
//! | `layers`, `real_limits` | how far they are from the real failure domain |
//! | `bounds`, `diagnosis` | the bounds and the warnings |
//! | `scenarios` | the sum over a problem's scenarios |

mod analysis;
mod bounds;
mod cuts;
mod diagnosis;
mod display;
mod failure_points;
mod joint;
mod layers;
mod real_limits;
mod result;
mod scenarios;
mod ways;

pub(crate) use failure_points::failure_points;
pub use result::{Mode, SystemResult};

use crate::error::Error;
use crate::form::Form;
use crate::multinormal::{Integral, Union};
use crate::named::Named;
use crate::numeric::normal;
use crate::problem::{Problem, budget_setter};
use crate::warning::Warning;
use analysis::{Analysis, CutSet};

/// The relative accuracy of the modes' shares and the equivalent α, which are read to two decimals.
const SHARE_ACCURACY: f64 = 0.02;
/// The integral is in doubt if its error is above this share of it, 25 times what it aims for.
const INACCURATE: f64 = 0.01;

/// First-order reliability of a system: each minimal cut set is linearised, and the union of the resulting
/// polyhedra is integrated. A limit may appear in any number of branches. Every design point of a limit enters,
/// in series and in parallel, and a cut set whose planes misjudge pf by more than a fifth raises a doubt.
///
/// A system of more than 1,000 minimal cut sets is refused; the samplers need none.
///
/// ```
/// use relia::prelude::*;
///
/// let problem = problem! {
///     x ~ Normal(mean = 0.0, sd = 1.0);
///     y ~ Normal(mean = 0.0, sd = 1.0);
///     limit first = 3.0 - x;
///     limit second = 3.0 - 0.5*x - 0.75_f64.sqrt()*y;
///     system = series(first, second);
/// }?;
/// let system = SystemForm::new().run(&problem)?;
/// assert!((system.correlation()[(0, 1)] - 0.5).abs() < 1e-12);
/// assert!((system.pf() - 2.6179064e-3).abs() < 1e-10);
/// # Ok::<(), relia::Error>(())
/// ```
///
/// # Source
///
/// The linearised system is that of Hohenbichler and Rackwitz, the joint design point that of Hohenbichler and others,
/// and the bounds from pairs are Ditlevsen's. relia departs from them as follows.
///
/// - It integrates the linearised system as a whole, with [`Multinormal`](crate::Multinormal)'s method, and does not
///   merge limits two at a time into equivalent planes. Where that would take over 150 disjoint pieces, it samples each
///   cut set in turn, after Karp, Luby and Madras.
/// - A limit that is not active at a joint design point is kept, as its tangent plane nearby.
/// - The published second-order correction of a cut set takes curvature only along the edge where its limits meet, and
///   does nothing for a wedge. relia integrates the curved domain itself, on fixed points in and around the polyhedron.
/// - Ditlevsen's bounds use the pairs of the likeliest cut sets only, and allow for the integrals' own errors.
///
/// # References
///
/// - Hohenbichler, M. and Rackwitz, R. (1983). First-order concepts in system reliability. *Structural Safety*
///   1(3), 177–188.
/// - Hohenbichler, M., Gollwitzer, S., Kruse, W. and Rackwitz, R. (1987). New light on first- and second-order
///   reliability methods. *Structural Safety* 4(4), 267–284.
/// - Ditlevsen, O. (1979). Narrow reliability bounds for structural systems. *Journal of Structural Mechanics*
///   7(4).
/// - Karp, R. M., Luby, M. and Madras, N. (1989). Monte-Carlo approximation algorithms for enumeration problems.
///   *Journal of Algorithms* 10(3), 429–448.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SystemForm {
    pub(crate) form: Form,
    own_design_points: bool,
    pub(crate) second_order: bool,
    max_evaluations: Option<u64>,
}

impl SystemForm {
    /// Limits that must fail together are linearised at their joint design point.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses how each component's design point is found.
    pub fn form(mut self, form: Form) -> Self {
        self.form = form;
        self
    }

    /// Linearises every limit at its own design point, as hand calculations do. That is cruder for limits in parallel.
    pub fn own_design_points(mut self) -> Self {
        self.own_design_points = true;
        self
    }

    /// Corrects for curvature. Each plane at a limit's own design point moves to the β of its SORM probability.
    ///
    /// The planes at a joint design point move together, until they hold the probability of the curved domain there, to
    /// about 1 %. That domain is the formulas' own. A black box stands in as its quadric, which takes about 2n² calls.
    pub fn second_order(mut self) -> Self {
        self.second_order = true;
        self
    }

    budget_setter!();

    /// Analyses the system. A problem with one limit is a system too.
    ///
    /// # Errors
    ///
    /// - [`Error::TooManyCutSets`] if the system has more than 1,000 minimal cut sets.
    /// - [`Error::NoJointDesignPoint`] if no cut set has a point at which all its limits fail.
    /// - Any error of [`Form::run`] on one of the limits.
    pub fn run(&self, problem: &Problem) -> Result<SystemResult, Error> {
        self.run_with(problem, Self::analyse)
    }

    /// The same for a design study, in which a limit may be sure to fail or to hold at some sizes. It then leaves the system.
    pub(crate) fn run_on_open_limits(&self, problem: &Problem) -> Result<SystemResult, Error> {
        self.run_with(problem, Self::analyse_open_limits)
    }

    fn run_with(
        &self,
        problem: &Problem,
        without_scenarios: fn(&Self, &Problem) -> Result<SystemResult, Error>,
    ) -> Result<SystemResult, Error> {
        problem.accounted("SystemForm", self.max_evaluations, None, |problem| {
            match problem.scenario_tree()? {
                None => without_scenarios(self, problem),
                Some(tree) => self.analyse_scenarios(problem, tree),
            }
        })
    }

    fn analyse(&self, problem: &Problem) -> Result<SystemResult, Error> {
        problem.check_random()?;
        let sets = cuts::minimal_cut_sets(&problem.tree)?;
        let mut analysis = Analysis::new(self, problem, &sets)?;
        let mut polyhedra = analysis.polyhedra();
        if polyhedra.is_empty() {
            return Err(Error::NoJointDesignPoint { limits: analysis.cut_sets.swap_remove(0).mode.limits });
        }
        let mut union = Union::new(&polyhedra);
        let singles: Vec<f64> = union.singles.iter().map(|single| single.value).collect();
        if analysis.measure(&sums_by_cut_set(&analysis.cut_sets, &singles))? {
            polyhedra = analysis.polyhedra();
            union = Union::new(&polyhedra);
        }

        let integral = union.probability();
        let bounds = bounds::bounds(&polyhedra, &union);
        // Tight bounds are more accurate than the integral.
        let (lower, upper) = bounds.ditlevsen;
        let pf = Integral { value: integral.value.max(lower).min(upper), ..integral };
        let overlap = union.overlap(SHARE_ACCURACY);
        let shares = sums_by_cut_set(&analysis.cut_sets, &overlap.shares);
        let mut first = 0;
        for (set, share) in analysis.cut_sets.iter_mut().zip(shares) {
            set.mode.share = share;
            set.mode.pf = match set.polyhedra.len() {
                0 => 0.0,
                1 => union.singles[first].value,
                all if all == polyhedra.len() => pf.value,
                _ => Union::new(&set.polyhedra).probability().value,
            };
            first += set.polyhedra.len();
        }

        let mut warnings = diagnosis::warnings(&analysis, problem, pf.value);
        if pf.error > INACCURATE * pf.value {
            warnings.push(Warning::InaccurateIntegral { relative_error: pf.error / pf.value });
        }
        let model = problem.model();
        let direction = overlap.direction.into_iter().chain(std::iter::repeat(0.0)).take(model.dimension());
        // One limit keeps its own β where it has one plane, or pf underflows.
        let has_own_beta =
            analysis.components.len() == 1 && (polyhedra.concat().len() == 1 || pf.value == 0.0);
        Ok(SystemResult {
            origin: Default::default(),
            system: problem.describe_system(),
            beta: if has_own_beta { polyhedra[0][0].offset } else { normal::index(pf.value) },
            pf,
            components: analysis.components.into_iter().map(|component| component.form).collect(),
            modes: analysis.cut_sets.into_iter().map(|set| set.mode).collect(),
            alpha: Named::new(model.axis_names(), direction),
            simple_bounds: bounds.simple,
            ditlevsen_bounds: bounds.ditlevsen,
            scenarios: Vec::new(),
            evaluations: analysis.evaluations,
            warnings,
        })
    }
}

/// From a number for each polyhedron, the sum for each cut set.
fn sums_by_cut_set(sets: &[CutSet], numbers: &[f64]) -> Vec<f64> {
    let mut numbers = numbers.iter();
    sets.iter()
        .map(|set| numbers.by_ref().take(set.polyhedra.len()).fold(0.0, |sum, number| sum + number))
        .collect()
}
