//! The second-order reliability method.

mod conditional;
mod curvature;
mod display;
mod result;
mod scenarios;

pub use result::SormResult;

use crate::error::Error;
use crate::form::{DesignPoint, Form, FormResult, Survey, blame_noise, is_beyond_mattering};
use crate::numeric::dense::scaled;
use crate::numeric::{normal, paraboloid};
use crate::problem::{Limit, Problem, Surface, budget_setter};
use crate::warning::{Warning, merge};

/// The formulas disagree if the largest is this many times the smallest. Where they are sound, they differ by a few
/// per cent.
const DISAGREEMENT: f64 = 1.25;
/// SORM answers FORM's warning of strong curvature if that scales pf by a factor in this range. Outside it, the
/// probability lies so far from the design point that the curvatures there no longer describe it.
const CORRECTABLE: std::ops::Range<f64> = 0.4..2.5;
/// A survey raises a doubt if it finds pf off by more than this factor. More is asked than in FORM, as more is promised.
const SURVEYED_ERROR: f64 = 1.25;
/// Noise blurs the curvatures if it gives ln pf this sd, so that an error of 5 % is no longer rare.
const BLURRED: f64 = 0.025;
/// A design point this much further out than the nearest stays first-order. At β = 3 it adds under a millionth.
const NEGLIGIBLE_BEYOND: f64 = 3.0;
/// The most design points that are corrected.
const MAX_CORRECTED: usize = 64;
/// In more variables than this, each correction takes an eigenproblem that costs more than the search did.
const MANY_VARIABLES: usize = 100;
/// The most that are corrected then.
const MAX_CORRECTED_IN_MANY: usize = 3;

/// The second-order reliability method: FORM, corrected for the surface's curvatures at the design point.
///
/// A curvature is positive where the failure domain is smaller than FORM's half-space. For β < 0 the formulas
/// are applied to the safe domain.
///
/// ```
/// use relia::prelude::*;
///
/// let problem = problem! {
///     x ~ Normal(mean = 0.0, sd = 1.0);
///     y ~ Normal(mean = 0.0, sd = 1.0);
///     limit g = 3.0 - x + 0.1*y*y;
/// }?;
/// let sorm = Sorm::new().run(&problem)?;
/// assert!((sorm.curvatures()[0] - 0.2).abs() < 1e-12);
/// assert!((sorm.breitung().unwrap() - sorm.form().pf() / 1.6_f64.sqrt()).abs() < 1e-12);
/// # Ok::<(), relia::Error>(())
/// ```
///
/// # Source
///
/// The asymptotic formulas are Breitung's, Hohenbichler and Rackwitz's, and Tvedt's three-term one, all as published.
/// The exact probability of a paraboloid is Tvedt's (1990), and point fitting is Der Kiureghian, Lin and Hwang's.
/// relia departs from them as follows.
///
/// - Where the three-term formula does not apply, `pf()` is the paraboloid's exact probability.
/// - Its fitting points lie where the surface meets the sphere ‖u‖² = β² + 2, and not at a set distance along each
///   axis, so its fitted curvatures differ somewhat from those of other programs.
/// - It checks that the surface keeps to the paraboloid, along its axes and on lines between them, and warns if it
///   does not.
///
/// # References
///
/// - Breitung, K. (1984). Asymptotic approximations for multinormal integrals. *Journal of Engineering Mechanics*
///   110(3), 357–366.
/// - Hohenbichler, M. and Rackwitz, R. (1988). Improvement of second-order reliability estimates by importance
///   sampling. *Journal of Engineering Mechanics* 114(12), 2195–2199.
/// - Tvedt, L. (1990). Distribution of quadratic forms in normal space: application to structural reliability.
///   *Journal of Engineering Mechanics* 116(6), 1183–1197.
/// - Der Kiureghian, A., Lin, H.-Z. and Hwang, S.-J. (1987). Second-order reliability approximations. *Journal of
///   Engineering Mechanics* 113(8), 1208–1225.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Sorm {
    pub(crate) form: Form,
    point_fitting: bool,
    max_evaluations: Option<u64>,
}

impl Sorm {
    /// Curvatures from the Hessian, at the design points of the default [`Form`]. A black box's is differenced.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses how the design points are found.
    pub fn form(mut self, form: Form) -> Self {
        self.form = form;
        self
    }

    /// Fits the paraboloid through two points of the surface on each tangent axis. That suits a surface whose
    /// curvature misleads, a corner, and a black box, for which it takes of the order of n calls, not n².
    ///
    /// The axes are the principal directions where there is an exact Hessian. Otherwise curvature between them is lost,
    /// and only a global search is followed by a check for that.
    pub fn point_fitting(mut self) -> Self {
        self.point_fitting = true;
        self
    }

    budget_setter!();

    /// Runs FORM, then corrects it.
    ///
    /// # Errors
    ///
    /// Those of [`Form::run`]. A formula that does not apply is a warning, and no error.
    pub fn run(&self, problem: &Problem) -> Result<SormResult, Error> {
        problem.accounted_with_evidence("Sorm", self.max_evaluations, None, |problem| {
            self.solve_whole(problem, problem.component("Sorm")?)
        })
    }

    /// Corrects a FORM result of one of the problem's limits.
    pub(crate) fn correct(
        &self,
        problem: &Problem,
        limit: &Limit,
        form: FormResult,
    ) -> Result<SormResult, Error> {
        let mut surface = Surface::new(problem.model(), limit);
        surface.assume_noise(form.nearest().noise);
        let nearest = self.correction(&mut surface, form.nearest());
        let most = if surface.dimension() > MANY_VARIABLES { MAX_CORRECTED_IN_MANY } else { MAX_CORRECTED };
        let mut betas = vec![nearest.beta];
        for (k, point) in form.design_points().iter().enumerate().skip(1) {
            let matters = k < most && point.beta.abs() <= form.beta().abs() + NEGLIGIBLE_BEYOND;
            betas.push(if matters { self.correction(&mut surface, point).beta } else { point.beta });
        }
        let mut warnings = self.warnings(&mut surface, &form, &nearest);
        // Each unit of curvature changes ln pf by about half the hazard.
        let blur = 0.5 * normal::hazard(form.beta().abs()).0 * surface.curvature_noise();
        if let Some(noise) =
            surface.noise().filter(|own| own.is_coarse || !self.point_fitting && blur > BLURRED)
        {
            blame_noise(&mut warnings, noise.level);
        }
        surface.finish()?;

        let [breitung, hohenbichler, tvedt] = nearest.indices.map(|index| Some(normal::cdf(-index?)));
        Ok(SormResult {
            beta: nearest.beta,
            pf: normal::cdf(-nearest.beta),
            breitung,
            hohenbichler,
            tvedt,
            curvatures: nearest.curvatures,
            betas,
            sums: None,
            scenarios: Vec::new(),
            evaluations: form.evaluations() + surface.counts.values,
            form,
            warnings,
        })
    }

    fn correction(&self, surface: &mut Surface, point: &DesignPoint) -> Correction {
        let curvatures = if self.point_fitting {
            curvature::from_points(surface, point)
        } else {
            curvature::from_hessian(surface, point)
        };
        Correction::new(point, curvatures)
    }

    /// FORM's warnings, less those that the correction answers, and then SORM's own.
    fn warnings(&self, surface: &mut Surface, form: &FormResult, nearest: &Correction) -> Vec<Warning> {
        if is_beyond_mattering(form.nearest()) {
            return form.warnings.clone();
        }
        let has_curvatures = nearest.curvatures.is_some();
        let is_answered = |warning: &Warning| match warning {
            Warning::StrongCurvature { factor } => has_curvatures && CORRECTABLE.contains(factor),
            // A survey that doubts the plane is asked again, about the correction.
            Warning::PoorFit => has_curvatures && (self.point_fitting || form.survey.is_some()),
            _ => false,
        };
        let mut warnings: Vec<_> =
            form.warnings.iter().filter(|warning| !is_answered(warning)).cloned().collect();
        if !self.point_fitting && !surface.facts.has_exact_hessian() {
            merge(&mut warnings, [Warning::FiniteDifferences]);
        }
        if !has_curvatures {
            if !form.nearest().is_corner() {
                merge(&mut warnings, [Warning::StrongCurvature { factor: f64::INFINITY }]);
            }
            return warnings;
        }
        if !self.point_fitting && !curvature::hessian_fits(surface, form.nearest()) {
            merge(&mut warnings, [Warning::PoorFit]);
        }
        for (formula, index) in paraboloid::ASYMPTOTIC.iter().zip(nearest.indices) {
            if index.is_none() {
                warnings.push(Warning::FormulaNotApplicable { formula: formula.name });
            }
        }
        let ln_tails =
            nearest.indices.iter().flatten().map(|index| normal::ln_cdf(-index * form.beta().signum()));
        let largest = ln_tails.clone().fold(f64::NEG_INFINITY, f64::max);
        let smallest = ln_tails.fold(f64::INFINITY, f64::min);
        let ratio = (largest - smallest).exp();
        if ratio > DISAGREEMENT {
            warnings.push(Warning::FormulasDisagree { ratio });
        }
        let is_doubted =
            warnings.iter().any(|warning| warning.is_about_shape() || *warning == Warning::SingleSearch);
        if !is_doubted
            && surface.optional(|surface| self.survey_refutes(surface, form, nearest)) == Some(true)
        {
            warnings.push(Warning::PoorFit);
        }
        warnings
    }

    /// Whether lines through the failure domain find another probability than the correction's.
    fn survey_refutes(&self, surface: &mut Surface, form: &FormResult, nearest: &Correction) -> Option<bool> {
        let point = form.nearest();
        let mut survey = form.survey.clone().or_else(|| Survey::new(surface, point))?;
        let claimed = if survey.paraboloid.is_some() && !self.point_fitting {
            1.0
        } else {
            normal::cdf(-nearest.beta) / form.pf() / survey.model_factor()
        };
        Some(survey.refutes(surface, point, claimed, SURVEYED_ERROR))
    }
}

/// The second-order picture of one design point, as generalised indices.
struct Correction {
    curvatures: Option<Vec<f64>>,
    /// By each of [`paraboloid::ASYMPTOTIC`], where it applies.
    indices: [Option<f64>; 3],
    /// The best of them.
    beta: f64,
}

impl Correction {
    fn new(point: &DesignPoint, curvatures: Option<Vec<f64>>) -> Self {
        let Some(known) = &curvatures else {
            return Self { curvatures, indices: [None; 3], beta: point.beta };
        };
        // The formulas give the probability of the side away from the origin.
        let distance = point.beta.abs();
        let outward = scaled(known, point.side());
        let first_order = normal::ln_cdf(-distance);
        let indices = paraboloid::ASYMPTOTIC.map(|formula| {
            let ln_p = first_order + (formula.factor)(distance, &outward)?.ln();
            (ln_p < 0.0 && ln_p.is_finite()).then(|| -point.side() * normal::quantile_ln(ln_p))
        });
        let [.., tvedt] = indices;
        let exact = || Some(paraboloid::exact_index(point.beta, known)).filter(|index| index.is_finite());
        Self { beta: tvedt.or_else(exact).unwrap_or(point.beta), curvatures, indices }
    }
}
