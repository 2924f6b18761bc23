//! One run of FORM, from its settings to its result and warnings.

use super::descent::{Curvature, Descent, Settings};
use super::newton::Bowl;
use super::probes::SEARCHES;
use super::search::Search;
use super::{
    Algorithm, DEFAULT_ITERATIONS, Form, FormResult, SECONDARY_ITERATIONS, Start, classical, fit, result,
};
use crate::error::{About, Breakdown, Error};
use crate::named::Coordinates;
use crate::numeric::dense::norm;
use crate::numeric::normal;
use crate::problem::{Limit, Problem, Surface};
use crate::warning::Warning;
use relia_rules::Range;
use std::cell::Cell;

/// A black box of more variables than this gets no second-order check in a single search: it costs n² calls.
const CHECKED_BLACK_BOX: usize = 6;
/// Curvature is strong if it scales the probability by more than this, either way.
const STRONG: f64 = 1.5;
/// Another design point is a rival if it adds this share to the probability.
const RIVAL: f64 = 0.005;

thread_local! {
    static SPARE: Cell<Option<Box<Descent>>> = const { Cell::new(None) };
}

impl Form {
    pub(crate) fn solve(&self, problem: &Problem, limit: &Limit) -> Result<FormResult, Error> {
        let mut surface = Surface::new(problem.model(), limit);
        let mut descent = SPARE.try_with(Cell::take).ok().flatten().unwrap_or_default();
        descent.history.clear();
        descent.forks.clear();
        let result = self.search(problem, &mut surface, &mut descent);
        if surface.dimension() <= 100 {
            let _ = SPARE.try_with(|spare| spare.set(Some(descent)));
        }
        surface.finish().and(result)
    }

    fn settings(&self, surface: &Surface, global: bool) -> Result<Settings, Error> {
        let max_iterations = self.max_iterations.unwrap_or(DEFAULT_ITERATIONS);
        Range::Between(1.0, 1e5).check("max_iterations", max_iterations as f64).about("Form")?;
        let usual = surface
            .limit
            .step()
            .map_or(if self.algorithm == Algorithm::Newton { 1e-9 } else { 1e-6 }, |step| 0.1 * step);
        Ok(Settings {
            curvature: if surface.is_exact() { Curvature::Exact } else { Curvature::Bfgs },
            tolerance: Range::Between(1e-14, 0.1)
                .check("tolerance", self.tolerance.unwrap_or(usual))
                .about("Form")?,
            max_iterations,
            check: surface.is_exact() || global || surface.dimension() <= CHECKED_BLACK_BOX,
            keep_history: true,
        })
    }

    fn search(
        &self,
        problem: &Problem,
        surface: &mut Surface,
        descent: &mut Descent,
    ) -> Result<FormResult, Error> {
        let (model, default) = (problem.model(), self.algorithm == Algorithm::Newton);
        let global = self.global.unwrap_or(default && surface.is_exact());
        let settings = self.settings(surface, global)?;
        let start = self
            .start
            .as_ref()
            .map(|start| start.resolve(model))
            .transpose()?
            .or_else(|| (!default).then(|| Start::mean(model)));
        let at_origin = orient(surface, descent, start.as_deref())?;
        let mut search = Search::new(surface, descent, settings);
        let mut warnings = problem.warnings.to_vec();
        let first = if at_origin == 0.0 {
            on_the_surface(&mut search)
        } else {
            self.first_search(&mut search, &mut warnings)
        };
        let history = search.descent.history.clone();
        let ran_out = first == Err(Breakdown::IterationLimit) && self.max_iterations.is_some();
        if at_origin != 0.0 && !ran_out && (default || global) {
            let max_iterations = settings.max_iterations.min(SECONDARY_ITERATIONS);
            search.settings = Settings { keep_history: false, max_iterations, ..settings };
            self.widen(&mut search, global, &mut warnings);
        }
        if search.points.is_empty() {
            let (last, limit) = (
                history.last().map_or(&search.descent.u[..], |row| row.u()),
                search.surface.limit.name.clone(),
            );
            let one_sided =
                search.witness.is_none() && history.iter().all(|row| search.surface.sign * row.g >= 0.0);
            let closest =
                history.iter().filter(|row| row.g != 0.0).min_by(|a, b| a.g.abs().total_cmp(&b.g.abs()));
            return Err(match closest {
                Some(row) if default && one_sided && !ran_out => {
                    Error::NoFailureSurface { limit, point: Box::new(model.physical(&row.u)), value: row.g }
                }
                _ => Error::NotConverged {
                    limit,
                    reason: first.err().unwrap_or(Breakdown::Stall),
                    point: Box::new(model.physical(last)),
                    history,
                },
            });
        }
        diagnose(&mut search, global, &mut warnings);
        let (beta, importance) = (search.points[0].beta, result::importance(model, &search.points[0]));
        let (limit, evaluations) = (search.surface.limit.name.clone(), search.surface.counts);
        Ok(FormResult {
            limit,
            beta,
            pf: normal::cdf(-beta),
            design_points: search.points,
            importance,
            history,
            evaluations,
            warnings,
        })
    }

    fn first_search(&self, search: &mut Search, warnings: &mut Vec<Warning>) -> Result<(), Breakdown> {
        let (descent, surface, settings) = (&mut *search.descent, &mut *search.surface, search.settings);
        let mut descend =
            |curvature| match descent.run(surface, Settings { curvature, check: false, ..settings }, &[]) {
                super::descent::Outcome::Failed(reason) => Err(reason),
                _ => Ok(()),
            };
        match self.algorithm {
            Algorithm::Newton => return search.proceed(false),
            Algorithm::ImprovedHlRf => descend(Curvature::None),
            Algorithm::Sqp => descend(Curvature::Bfgs),
            Algorithm::HlRf => classical::iterate(descent, surface, settings, classical::hl_rf),
            Algorithm::EquivalentNormal => {
                classical::iterate(descent, surface, settings, classical::equivalent_normal)
            }
            Algorithm::GradientProjection => {
                classical::iterate(descent, surface, settings, classical::gradient_projection)
            }
            Algorithm::Cobyla => classical::derivative_free(descent, surface, settings),
        }?;
        let mut point = search.converged(Bowl::UNKNOWN);
        if search.descent.along > 1e-6 || !search.changes_sign(&point) {
            return Err(Breakdown::Stall);
        }
        if search.surface.is_exact() {
            search.descent.start(search.surface, &point.u);
            match search
                .descent
                .linearize(search.surface)
                .map(|error| (error < 1e-2).then(|| search.descent.check(search.surface)))
            {
                Some(Some(Ok(bowl))) => point.bowl = bowl,
                Some(Some(Err(_))) if self.global == Some(true) => return search.proceed(false),
                Some(Some(Err(_))) => warnings.push(Warning::Saddle),
                _ => point.corner = Some(point.u.to_vec()),
            }
        }
        search.add(point);
        Ok(())
    }

    /// Everything after the first search. A single search goes on only until it has something.
    fn widen(&self, search: &mut Search, global: bool, warnings: &mut Vec<Warning>) {
        for hint in &self.hints {
            let start = if global { search.first_crossing(hint) } else { None };
            let _ = search.from(start.as_ref().unwrap_or(hint), true);
        }
        let exact = search.surface.is_exact();
        if global || search.points.is_empty() && exact {
            search.follow_forks();
            if exact && search.surface.has_branched() {
                search.explore_branches();
            }
            if search.points.is_empty() {
                search.rescue();
            }
        }
        if global {
            search.probe();
            search.probe_far();
            search.follow_forks();
        }
        if search.settle_for_witness() {
            warnings.push(Warning::Unresolved);
        }
    }
}

/// Gives the surface the sign that makes h positive at the origin, and starts the descent. Returns g there.
fn orient(surface: &mut Surface, descent: &mut Descent, start: Option<&[f64]>) -> Result<f64, Error> {
    let origin = Coordinates::from_elem(0.0, surface.dimension());
    descent.start(surface, &origin);
    let mut at_origin = descent.h;
    if let Some(start) = start.filter(|_| at_origin != 0.0) {
        descent.start(surface, start);
        // With g undefined at the origin, its side is that of the linearisation at the start.
        if at_origin.is_nan() && descent.linearize(surface).is_some() {
            at_origin = (descent.distance - descent.along).signum();
        }
    }
    if !descent.h.is_finite() || at_origin.is_nan() {
        return Err(surface.undefined(&descent.u, descent.h));
    }
    surface.sign = if at_origin < 0.0 { -1.0 } else { 1.0 };
    descent.h *= surface.sign;
    Ok(at_origin)
}

/// The origin is its own design point.
fn on_the_surface(search: &mut Search) -> Result<(), Breakdown> {
    search.descent.record(search.surface);
    let smooth = search.descent.linearize(search.surface).is_some();
    if !smooth {
        let n = search.descent.u.len();
        (search.descent.normal, search.descent.distance) = (vec![-(n as f64).sqrt().recip(); n], 0.0);
    }
    let point = search.converged(Bowl::UNKNOWN);
    let kinked =
        !smooth || search.surface.has_branched() && super::pieces::is_on_border(search.surface, &point.u);
    search.add(super::DesignPoint { corner: kinked.then(|| point.u.to_vec()), ..point });
    Ok(())
}

/// Whether the design points after the first add enough to its probability to be warned of.
pub(crate) fn are_rivals(betas: &[f64]) -> bool {
    betas[1..]
        .iter()
        .map(|beta| (normal::ln_cdf(-beta.abs()) - normal::ln_cdf(-betas[0].abs())).exp())
        .sum::<f64>()
        > RIVAL
}

fn diagnose(search: &mut Search, global: bool, warnings: &mut Vec<Warning>) {
    let (point, exact) = (&search.points[0], search.surface.is_exact());
    let mut warn = |condition: bool, warning: &dyn Fn() -> Warning| warnings.extend(condition.then(warning));
    let betas: Coordinates = search.points.iter().map(|point| point.beta).collect();
    warn(are_rivals(&betas), &|| Warning::RivalDesignPoints { betas: betas.to_vec() });
    warn(point.is_corner(), &|| Warning::Corner);
    warn(point.beta < 0.0, &|| Warning::OriginFails);
    let factor = if point.bowl.least < 1e-5 || point.bowl.ln_volume.is_nan() {
        f64::INFINITY
    } else {
        (-0.5 * point.bowl.ln_volume).exp()
    };
    warn(!(1.0 / STRONG..=STRONG).contains(&factor), &|| Warning::StrongCurvature { factor });
    warn(!global && (!exact || search.surface.has_branched()), &|| Warning::SingleSearch);
    warn(global && exact && !point.is_corner() && !fit::fits(search.surface, point, 0.7), &|| {
        Warning::PoorFit
    });
    let crowded = betas.get(SEARCHES).is_some_and(|&beta| are_rivals(&[betas[0], beta]));
    warn(search.exhausted || crowded, &|| Warning::BranchesLeft);
    warn(!exact && !search.surface.limit.has_own_gradient(), &|| Warning::FiniteDifferences);
    if let Some(u) = search.undefined.as_ref().filter(|u| norm(u) < point.beta.abs()) {
        warnings.push(Warning::UndefinedNearby { point: Box::new(search.surface.model.physical(u)) });
    }
}
