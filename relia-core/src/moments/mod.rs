//! Moment methods: the mean and variance of g from a Taylor series about the mean.

mod result;

pub use result::MomentResult;

use crate::distribution::Normal;
use crate::error::Error;
use crate::model::Model;
use crate::numeric::dense::norm;
use crate::numeric::normal;
use crate::problem::{Problem, Surface, budget_setter};
use crate::warning::Warning;

/// The mean-value first-order second-moment method: β = g(μ)/√(∇gᵀC∇g), with C the covariance matrix.
///
/// The index is **not invariant**: another way of writing the same limit gives another value. Use it to follow a
/// textbook or a hand calculation, and [`Form`](crate::Form) for design.
///
/// ```
/// use relia::prelude::*;
///
/// let problem = problem! {
///     P ~ Normal(mean = 10.0, sd = 1.0);
///     k ~ Normal(mean = 150.0, sd = 20.0);
///     limit rotation = 0.05 - P/(2.0*k);
/// }?;
/// assert!((Fosm::new().run(&problem)?.beta() - 3.0).abs() < 1e-12);
/// assert!((Form::new().run(&problem)?.beta() - 5.0_f64.sqrt()).abs() < 1e-9);
/// # Ok::<(), relia::Error>(())
/// ```
///
/// # Source
///
/// The index is Cornell's, as published. Where a model has copulas or conditional variables, relia integrates its
/// means and covariances numerically, and says so.
///
/// # References
///
/// - Cornell, C. A. (1969). A probability-based structural code. *Journal of the American Concrete Institute*
///   66(12), 974–985.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
#[must_use]
pub struct Fosm {
    max_evaluations: Option<u64>,
}

/// The second-order second-moment method: mean = g + tr(HC)/2 and variance = ∇gᵀC∇g + tr(HCHC)/2, the form for
/// normal variables. Like [`Fosm`], it is **not invariant**.
///
/// # Source
///
/// The second-order mean is as in Haldar and Mahadevan. The full second-order variance needs the variables' third
/// and fourth moments, and relia takes those of normal variables, whatever the distributions are.
///
/// # References
///
/// - Haldar, A. and Mahadevan, S. (2000). *Probability, Reliability, and Statistical Methods in Engineering
///   Design*. Wiley.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
#[must_use]
pub struct Sosm {
    max_evaluations: Option<u64>,
}

impl Fosm {
    /// The method, with no limit on its calls.
    pub fn new() -> Self {
        Self::default()
    }

    budget_setter!();

    /// Expands g about the mean, to first order.
    ///
    /// # Errors
    ///
    /// - [`Error::NotAComponent`] if the problem is a system, and [`Error::NothingRandom`] if no variable is
    ///   random.
    /// - [`Error::InfiniteVariance`] if a variable has no finite variance.
    /// - [`Error::Undefined`] if g or its derivatives are not finite at the mean, and [`Error::Invalid`] if g is
    ///   flat there.
    /// - [`Error::BlackBox`] if a black box returns an error.
    pub fn run(&self, problem: &Problem) -> Result<MomentResult, Error> {
        problem.accounted("Fosm", self.max_evaluations, None, |problem| expand(problem, Order::First))
    }
}

impl Sosm {
    /// The method, with no limit on its calls.
    pub fn new() -> Self {
        Self::default()
    }

    budget_setter!();

    /// Expands g about the mean, to second order.
    ///
    /// # Errors
    ///
    /// Those of [`Fosm::run`].
    pub fn run(&self, problem: &Problem) -> Result<MomentResult, Error> {
        problem.accounted("Sosm", self.max_evaluations, None, |problem| expand(problem, Order::Second))
    }
}

/// The normal model with the same means and covariances. In its standard space, C is the identity.
fn gaussian(model: &Model) -> Result<Model, Error> {
    if let Some(field) = model.fields().iter().find(|field| !(model.is_nataf() && field.is_pearson())) {
        let advice = "they need a field given by `corr`, in a model with no copula and no conditional variable. Use `Form`";
        return Err(Error::invalid(
            "the model",
            relia_rules::Fault::conflict(&field.name, "`Fosm` and `Sosm`", advice),
        ));
    }
    let (moments, names) = (model.moments()?, model.names());
    let mut builder =
        model.params().pairs().fold(Model::builder(), |builder, (name, value)| builder.param(name, value));
    for (i, name) in names.iter().enumerate() {
        builder = builder.variable(name, Normal::new(moments.means[i], moments.sds[i])?);
    }
    for field in model.fields() {
        builder = builder.field(&field.name, field.declared.clone());
    }
    moments
        .correlations
        .iter()
        .fold(builder, |builder, &(i, j, rho)| builder.correlation(&names[i], &names[j], rho))
        .build()
}

/// The order of the Taylor series.
#[derive(Clone, Copy, PartialEq)]
enum Order {
    First,
    Second,
}

fn expand(problem: &Problem, order: Order) -> Result<MomentResult, Error> {
    let method = if order == Order::First { "Fosm" } else { "Sosm" };
    let limit = problem.component(method)?;
    let model = gaussian(problem.model())?;
    let n = model.dimension();
    let mut surface = Surface::new(&model, limit);
    let origin = vec![0.0; n];
    let mut gradient = vec![0.0; n];
    let mut hessian = Vec::new();
    let g = surface.at(&origin);
    surface.gradient(&mut gradient);
    if order == Order::Second {
        hessian.resize(n * n, 0.0);
        surface.hessian(&mut hessian);
    }
    surface.finish()?;

    let trace: f64 = hessian.iter().step_by(n + 1).sum();
    let mean = g + 0.5 * trace;
    let sd = norm(&gradient).hypot(norm(&hessian) / std::f64::consts::SQRT_2);
    if !(mean.is_finite() && sd.is_finite()) {
        return Err(surface.undefined(&origin, g));
    }
    if sd == 0.0 {
        let requirement = if surface.noise().is_some_and(|noise| noise.is_coarse) {
            "above zero: the output does not change about the mean. It may be printed too coarsely"
        } else {
            "above zero: g is flat at the mean, where this method looks. Use `Form`"
        };
        return Err(Error::invalid(method, relia_rules::Fault::out_of_range("the sd of g", sd, requirement)));
    }

    let mut warnings = [&[Warning::NotInvariant], &problem.warnings[..]].concat();
    if !problem.model().is_nataf() {
        warnings.push(Warning::ApproximateMoments);
    }
    let is_exact = match order {
        Order::First => surface.facts.has_exact_gradient(),
        Order::Second => surface.facts.has_exact_hessian(),
    };
    if !is_exact {
        warnings.push(Warning::FiniteDifferences);
    }
    if let Some(noise) = surface.noise().filter(|noise| noise.is_coarse) {
        warnings.push(Warning::CoarseOutput { noise: noise.level });
    }
    warnings.extend(surface.idle_inputs());
    let beta = mean / sd;
    let evaluations = surface.counts.values;
    Ok(MomentResult {
        origin: Default::default(),
        method,
        limit: limit.name.clone(),
        beta,
        pf: normal::cdf(-beta),
        mean,
        sd,
        evaluations,
        warnings,
    })
}
