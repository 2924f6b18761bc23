//! One analysis by FORM: its settings, the order of its searches, and its result.
//!
//! h is g in standard space, with the sign that makes it positive at the origin. [`orient`] chooses that sign.

use super::diagnosis::Effort;
use super::global::{FAR_SIDE, GlobalSearch, LATER_ITERATIONS};
use super::local::{Curvature, LocalSearch, Outcome, SecondOrder, Settings, classical, cobyla};
use super::{Algorithm, DesignPoint, Form, FormResult, Start, corner, diagnosis, result, table_ends};
use crate::error::{About, Breakdown, Error, Iteration};
use crate::numeric::Coordinates;
use crate::numeric::normal;
use crate::problem::{Facts, Limit, Measured, Problem, Surface};
use crate::warning::Warning;
use relia_rules::Range;
use std::cell::Cell;

/// Newton's method needs about ten iterations, and plain HL-RF may need a hundred.
const DEFAULT_ITERATIONS: usize = 200;
/// Newton's last steps are nearly free, so its tolerance is tight.
const NEWTON_TOLERANCE: f64 = 1e-9;
/// The other algorithms converge slowly. β is still right to about the square of this.
const CLASSICAL_TOLERANCE: f64 = 1e-6;
/// A differenced Hessian costs n² calls. In up to this many variables that is less than a search, so even a single
/// search checks for a saddle.
const MAX_DIFFERENCED_CHECK: usize = 6;
/// If a classical algorithm ends where the residual is above this, as COBYLA can, the point is a corner.
const CORNER_RESIDUAL: f64 = 1e-2;
/// A search that has reached the surface and broken down there is put down to noise above this level, which is about that
/// of four printed digits.
const DISTURBING_NOISE: f64 = 3e-4;
/// A thread keeps the memory of a search in up to this many variables. Beside a larger one, allocating costs nothing.
const MAX_SPARE_DIMENSION: usize = 100;

thread_local! {
    /// The memory of the last search, so that the next allocates nothing.
    static SPARE: Cell<Option<Box<LocalSearch>>> = const { Cell::new(None) };
}

impl Form {
    /// Analyses one of the problem's limits, within this search's own budget too.
    pub(crate) fn solve(&self, problem: &Problem, limit: &Limit) -> Result<FormResult, Error> {
        let budgeted = self.max_evaluations.and_then(|budget| limit.within(budget));
        let mut surface = Surface::new(problem.model(), budgeted.as_ref().unwrap_or(limit));
        let mut local = SPARE.try_with(Cell::take).ok().flatten().unwrap_or_default();
        local.history.clear();
        local.forks.clear();
        let result = self.analyse(problem, &mut surface, &mut local);
        if surface.dimension() <= MAX_SPARE_DIMENSION {
            let _ = SPARE.try_with(|spare| spare.set(Some(local)));
        }
        // An error from the model explains whatever the search made of its NaNs.
        surface.finish()?;
        result
    }

    pub(super) fn is_newton(&self) -> bool {
        self.algorithm == Algorithm::Newton
    }

    pub(super) fn is_global(&self, facts: Facts) -> bool {
        self.global.unwrap_or(self.is_newton() && facts.is_cheap())
    }

    pub(super) fn settings(&self, surface: &Surface) -> Result<Settings, Error> {
        let facts = surface.facts;
        let max_iterations = self.max_iterations.unwrap_or(DEFAULT_ITERATIONS);
        Range::Between(1.0, 1e5).check("max_iterations", max_iterations as f64).about("Form")?;
        let default = if self.is_newton() { NEWTON_TOLERANCE } else { CLASSICAL_TOLERANCE };
        let tolerance = self.tolerance.unwrap_or(default);
        Range::Between(1e-14, 0.1).check("tolerance", tolerance).about("Form")?;
        let hessian_is_affordable =
            facts.has_exact_hessian() || facts.is_cheap() || surface.dimension() <= MAX_DIFFERENCED_CHECK;
        Ok(Settings {
            second_order: if facts.has_exact_hessian() { SecondOrder::Exact } else { SecondOrder::Bfgs },
            tolerance,
            follows_noise: self.tolerance.is_none() && facts.is_noisy(),
            max_iterations,
            check_saddle: hessian_is_affordable || self.is_global(facts),
            keep_history: true,
        })
    }

    fn analyse(
        &self,
        problem: &Problem,
        surface: &mut Surface,
        local: &mut LocalSearch,
    ) -> Result<FormResult, Error> {
        let model = problem.model();
        let global = self.is_global(surface.facts);
        let settings = self.settings(surface)?;
        let start = match &self.start {
            Some(start) => Some(start.resolve(model)?),
            None if self.is_newton() => None,
            None => Some(Start::mean(model)),
        };
        let origin_is_on_surface = orient(surface, local, start.as_deref())? == 0.0;

        let mut search = GlobalSearch::new(surface, local, settings);
        search.wants_far_branches = self.wants_far_branches;
        let mut warnings = problem.warnings.to_vec();
        let mut breakdown = None;
        if origin_is_on_surface {
            take_the_origin(&mut search);
        } else {
            breakdown = self.first_search(&mut search, &mut warnings).err();
        }
        let history = search.local.history.clone();

        // A limit on iterations that the user set, and an algorithm that the user chose, get no second chance.
        let stopped_by_user = breakdown == Some(Breakdown::IterationLimit) && self.max_iterations.is_some();
        if !origin_is_on_surface && !stopped_by_user && (self.is_newton() || global) {
            let max_iterations = settings.max_iterations.min(LATER_ITERATIONS);
            search.settings = Settings { keep_history: false, max_iterations, ..settings };
            self.later_searches(&mut search, global);
            if search.settle_for_nearer_failure() {
                warnings.push(Warning::Unresolved);
            }
        }
        if search.points.is_empty() {
            let looked_everywhere = self.is_newton() && !stopped_by_user;
            return Err(no_design_point(&search, history, breakdown, looked_everywhere));
        }

        let effort = match self.global {
            _ if global => Effort::Global,
            None if search.surface.facts.is_cheap() => Effort::Checked,
            _ => Effort::Least,
        };
        let survey = diagnosis::add_warnings(&mut search, effort, &mut warnings);
        let nearest = &search.points[0];
        let pf = normal::cdf(-nearest.beta);
        if warnings.contains(&Warning::BeyondSurrogate) && search.surface.surrogate_holds_at(&nearest.u) {
            warnings.retain(|warning| *warning != Warning::BeyondSurrogate);
        }
        let table_points = search.surface.table_points();
        if !table_points.is_empty() {
            table_ends::add_doubts(search.surface, Some(&nearest.u), pf, &mut warnings);
        }
        Ok(FormResult {
            origin: Default::default(),
            limit: search.surface.limit.name.clone(),
            beta: nearest.beta,
            pf,
            importance: result::importance(model, nearest),
            design_points: search.points,
            history,
            evaluations: search.surface.counts,
            warnings,
            scenarios: Vec::new(),
            summed_union_pf: None,
            is_conditional: false,
            survey,
            table_points,
            with_fields: model.if_with_fields(),
        })
    }

    /// The search by the algorithm chosen.
    fn first_search(&self, search: &mut GlobalSearch, warnings: &mut Vec<Warning>) -> Result<(), Breakdown> {
        let (local, surface, settings) = (&mut *search.local, &mut *search.surface, search.settings);
        let mut with_line_search = |second_order| match local.run(
            surface,
            Settings { second_order, check_saddle: false, ..settings },
            &[],
        ) {
            Outcome::Failed(reason) => Err(reason),
            Outcome::Converged(_) | Outcome::Merged => Ok(()),
        };
        match self.algorithm {
            Algorithm::Newton => return search.search_from_here(),
            Algorithm::ImprovedHlRf => with_line_search(SecondOrder::None),
            Algorithm::Sqp => with_line_search(SecondOrder::Bfgs),
            Algorithm::HlRf => classical::iterate(local, surface, settings, classical::hl_rf),
            Algorithm::EquivalentNormal => {
                classical::iterate(local, surface, settings, classical::equivalent_normal)
            }
            Algorithm::GradientProjection => {
                classical::iterate(local, surface, settings, classical::gradient_projection)
            }
            Algorithm::Cobyla => cobyla::minimize(local, surface, settings),
        }?;
        self.check_classical_point(search, warnings)
    }

    /// A classical algorithm stops at any stationary point. This adds that point, after checking what kind it is.
    fn check_classical_point(
        &self,
        search: &mut GlobalSearch,
        warnings: &mut Vec<Warning>,
    ) -> Result<(), Breakdown> {
        let mut point = search.point_reached(Curvature::UNKNOWN);
        if search.local.along > FAR_SIDE || !search.changes_sign(&point) {
            return Err(Breakdown::Stall);
        }
        if search.surface.facts.has_exact_hessian() {
            search.local.start(search.surface, &point.u);
            let residual = search.local.linearize(search.surface);
            if residual.is_some_and(|residual| residual < CORNER_RESIDUAL) {
                match search.local.check_saddle(search.surface) {
                    Ok(curvature) => point.curvature = curvature,
                    Err(_) if self.global == Some(true) => return search.search_from_here(),
                    Err(_) => warnings.push(Warning::Saddle),
                }
            } else {
                point.corner = Some(point.u.to_vec());
            }
        }
        search.add(point);
        Ok(())
    }

    /// The searches after the first. Unless the search is global, they go on only until there is a design point.
    fn later_searches(&self, search: &mut GlobalSearch, global: bool) {
        self.from_branches.iter().for_each(|point| search.add(point.clone()));
        search.branches_left = !self.from_branches.is_empty();
        for hint in &self.hints {
            let crossing = if global { search.first_crossing(hint) } else { None };
            search.try_start(crossing.as_ref().unwrap_or(hint));
        }
        let cheap = search.surface.facts.is_cheap();
        if global || search.points.is_empty() && cheap {
            search.follow_forks();
            if search.surface.has_branched() && self.from_branches.is_empty() {
                search.search_branches();
            }
            if search.points.is_empty() {
                search.search_outwards();
            }
        }
        if global {
            search.search_directions();
            // An expensive model, such as a finite-element program, seldom works so far out.
            if cheap {
                search.search_far_out();
                search.search_notches();
            }
            search.follow_forks();
        }
    }
}

/// Gives the surface the sign that makes h positive at the origin, and puts the local search at `start`, or at the
/// origin. Returns a number with the sign of g at the origin.
fn orient(surface: &mut Surface, local: &mut LocalSearch, start: Option<&[f64]>) -> Result<f64, Error> {
    local.start(surface, &Coordinates::from_elem(0.0, surface.dimension()));
    let mut at_origin = local.h;
    if let Some(start) = start
        && at_origin != 0.0
    {
        local.start(surface, start);
        // With g undefined at the origin, its side is that of the linearisation at the start.
        if at_origin.is_nan() && local.linearize(surface).is_some() {
            at_origin = local.linear_beta().signum();
        }
    }
    if !local.h.is_finite() || at_origin.is_nan() {
        return Err(surface.undefined(&local.u, local.h));
    }
    surface.sign = if at_origin < 0.0 { -1.0 } else { 1.0 };
    local.h *= surface.sign;
    Ok(at_origin)
}

/// Where g is zero at the origin, the origin is the design point.
fn take_the_origin(search: &mut GlobalSearch) {
    search.local.record(search.surface);
    let has_slope = search.local.linearize(search.surface).is_some();
    if !has_slope {
        // No direction is better than another, so α gives every variable the same share.
        let n = search.local.u.len();
        search.local.normal = vec![-(n as f64).sqrt().recip(); n];
        search.local.distance = 0.0;
    }
    let point = search.point_reached(Curvature::UNKNOWN);
    let is_corner =
        !has_slope || search.surface.has_branched() && corner::is_on_border(search.surface, &point.u);
    search.add(DesignPoint { corner: is_corner.then(|| point.u.to_vec()), ..point });
}

/// The error of an analysis that found no design point. `history` and `breakdown` are those of its first search.
fn no_design_point(
    search: &GlobalSearch,
    history: Vec<Iteration>,
    breakdown: Option<Breakdown>,
    looked_everywhere: bool,
) -> Error {
    let model = search.surface.model;
    let limit = search.surface.limit.name.clone();
    let never_crossed =
        search.nearest_failure.is_none() && history.iter().all(|row| search.surface.sign * row.g >= 0.0);
    let is_to_blame = |noise: &Measured| noise.is_coarse || !never_crossed && noise.level > DISTURBING_NOISE;
    let is_flat = search.surface.noise().is_some_and(|noise| noise.level.is_infinite());
    if let Some(noise) = search.surface.noise().filter(|noise| !is_flat && is_to_blame(noise)) {
        return Error::TooCoarse { limit, noise: noise.level };
    }
    let closest = history.iter().filter(|row| row.g != 0.0).min_by(|a, b| a.g.abs().total_cmp(&b.g.abs()));
    if let Some(row) = closest
        && looked_everywhere
        && never_crossed
    {
        let has_table = !search.surface.table_points().is_empty();
        return Error::NoFailureSurface {
            limit,
            point: Box::new(model.physical(&row.u)),
            value: row.g,
            has_table,
            is_flat,
        };
    }
    let last = history.last().map_or(&search.local.u[..], Iteration::u);
    let point = Box::new(model.physical(last));
    Error::NotConverged { limit, reason: breakdown.unwrap_or(Breakdown::Stall), point, history }
}
