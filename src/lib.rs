//! Structural reliability with exact derivatives.
//!
//! Declare a [`Problem`] with [`problem!`], and hand it to a method. Each method is a small options type:
//! `Method::new()`, setters, then `.run(&problem)`. Failure is g ≤ 0.
//!
//! ```
//! use relia::prelude::*;
//!
//! let tie = problem! {
//!     R ~ LogNormal(mean = 200.0, cov = 0.1);
//!     S ~ Gumbel(mean = 100.0, sd = 20.0);
//!     limit yielding = R - S;
//! }?;
//! let assessment = Assessment::new().run(&tie)?;
//! assert_eq!(assessment.sorm_is_adequate(), Some(true));
//! # Ok::<(), relia::Error>(())
//! ```
//!
//! | to get | use |
//! | --- | --- |
//! | pf, checked, with no tuning | [`Assessment`] |
//! | β and the design point | [`Form`], [`Sorm`], [`SystemForm`] |
//! | pf by one sampler | [`MonteCarlo`], [`ImportanceSampling`], [`SubsetSimulation`], [`LineSampling`], [`DirectionalSampling`], [`CrossEntropy`] |
//! | pf over a service life | [`Lifetime`]: see [`manual::time`] |
//! | the moments or the distribution of g | [`Fosm`], [`Sosm`], [`Response`] |
//! | a design | [`Sensitivity`], [`Inverse`], [`Sweep`], [`PartialFactors`], [`Optimization`]: see [`manual::design`] |
//! | the factors of a code | [`Calibration`]: see [`manual::calibration`] |
//! | the variables that matter over their whole range | [`GlobalSensitivity`]: see [`manual::sobol`] |
//! | the loads of one return period | [`Contour`]: see [`manual::contours`] |
//! | a distribution from measurements | [`Fit`], [`Ranking`], [`Correlations`], and `DataFile`: see [`manual::data`] |
//! | any of these from your own solver | [`BlackBox`], or `Program`: see [`manual::external`] |
//! | a document | `Display` on any result, and [`Report`] |
//!
//! The features, all off by default, are `data` (CSV and xlsx files), `plot` (SVG plots), `program` (solvers run as commands, locally or through
//! Slurm), `progress` (a terminal progress bar) and `serde` (`Serialize` for every result). The [`manual`] has a page on each topic, and starts
//! with a [tutorial](manual::tutorial).

pub use relia_core::*;

/// Makes a [`LimitState`]: a function written in ordinary Rust, with exact derivatives.
///
/// ```
/// use relia::prelude::*;
///
/// // Bare: each plain name is a variable, in order of appearance.
/// let g = limit_state!(W*T - P*L/4.0);
/// assert_eq!(g.names(), ["W", "T", "P", "L"]);
///
/// // Listed: other names come from the surrounding code, as in a `move` closure.
/// let span = 8.0;
/// let g = limit_state!(|P, W, T| W*T - P*span/4.0);
/// assert_eq!(g.gradient(&[10.0, 1e-4, 6e5])[0], -2.0);
///
/// // Arrays are flattened.
/// let g = limit_state!(|r, q: [f64; 3]| r - q.iter().sum::<f64>());
/// assert_eq!(g.value(&[10.0, 1.0, 2.0, 3.0]), 4.0);
/// ```
///
/// The body means what it would mean with every variable an `f64`. [`manual::language`] has the whole of it.
pub use relia_macros::limit_state;

/// Declares random variables and limit states. It evaluates to `Result<`[`Problem`]`, `[`Error`]`>`.
///
/// ```
/// use relia::prelude::*;
///
/// let column = problem! {
///     param h = 25.0;
///     P ~ Normal(mean = 500.0, sd = 100.0);
///     M ~ Normal(mean = 2000.0, cov = 0.2);
///     Y ~ LogNormal(mean = 5.0, sd = 0.5);
///     corr(P, M) = 0.5;
///     let squash = 8.668*h*Y;
///     limit strength = 1.0 - 4.0*M/(squash*h) - (P/squash).powi(2);
/// }?;
/// assert!((Form::new().run(&column)?.beta() - 2.49965).abs() < 1e-5);
/// # Ok::<(), relia::Error>(())
/// ```
///
/// [`manual::language`] lists the statements, and [`manual::distributions`] the families.
pub use relia_macros::problem;

/// Lets a function, a struct, an enum, a trait or an `impl` block work with random values. Plain code uses it as before.
///
/// ```
/// use relia::prelude::*;
///
/// #[differentiable]
/// fn moment(p: f64, l: f64) -> f64 {
///     p * l / 4.0
/// }
///
/// assert_eq!(moment(10.0, 8.0), 20.0);
/// assert_eq!(limit_state!(M - moment(P, 8.0)).gradient(&[30.0, 10.0])[1], -2.0);
/// ```
///
/// [`manual::language`] shows it on types and traits.
pub use relia_macros::differentiable;

/// The macros, the methods, the families and five functions of [`math`]. The others are imported by name, so that
/// none can be mistaken for a function of your own.
pub mod prelude {
    #[cfg(feature = "data")]
    pub use crate::DataFile;
    pub use crate::math::{erf, erfc, find_root, normal_cdf, solve_linear};
    pub use crate::{
        ActiveLearning, Algorithm, Assessment, Bernoulli, Beta, BlackBox, Calibration, ChiSquared,
        ConsequenceClass, Constant, Contour, Copula, Correlations, CrossEntropy, DirectionalSampling,
        Discrete, Distribution, Estimator, Exponential, Family, Fit, Form, Fosm, Frechet, Gamma,
        GeneralizedPareto, Gev, GlobalSensitivity, Gumbel, GumbelMin, ImportanceSampling, Inverse, Lifetime,
        Limit, LineSampling, LogNormal, Logistic, Marginal, Model, MonteCarlo, Normal, Optimization,
        PartialFactors, Points, Poisson, Posterior, Problem, Ranking, Rayleigh, Report, Response, Sample,
        Sensitivity, Situation, Sorm, Sosm, Statrs, StudentT, SubsetSimulation, Sweep, System, SystemForm,
        Tail, Triangular, Undefined, Uniform, Warning, Weibull, differentiable, limit_state, problem,
    };
    #[cfg(feature = "plot")]
    pub use crate::{Plot, SurfacePlot};
    #[cfg(feature = "program")]
    pub use crate::{Program, Slurm};
}

/// The pages of `docs/`. The tests compile and run their code.
#[cfg(any(doc, doctest))]
pub mod manual {
    #[doc = include_str!("../docs/tutorial.md")]
    pub mod tutorial {}
    #[doc = include_str!("../docs/glossary.md")]
    pub mod glossary {}
    #[doc = include_str!("../docs/language.md")]
    pub mod language {}
    #[doc = include_str!("../docs/distributions.md")]
    pub mod distributions {}
    #[doc = include_str!("../docs/scenarios.md")]
    pub mod scenarios {}
    #[doc = include_str!("../docs/fitting.md")]
    pub mod fitting {}
    #[doc = include_str!("../docs/data.md")]
    pub mod data {}
    #[doc = include_str!("../docs/evidence.md")]
    pub mod evidence {}
    #[doc = include_str!("../docs/time.md")]
    pub mod time {}
    #[doc = include_str!("../docs/fields.md")]
    pub mod fields {}
    #[doc = include_str!("../docs/choosing.md")]
    pub mod choosing {}
    #[doc = include_str!("../docs/warnings.md")]
    pub mod warnings {}
    #[doc = include_str!("../docs/methods.md")]
    pub mod methods {}
    #[doc = include_str!("../docs/external.md")]
    pub mod external {}
    #[doc = include_str!("../docs/learning.md")]
    pub mod learning {}
    #[doc = include_str!("../docs/design.md")]
    pub mod design {}
    #[doc = include_str!("../docs/calibration.md")]
    pub mod calibration {}
    #[doc = include_str!("../docs/sobol.md")]
    pub mod sobol {}
    #[doc = include_str!("../docs/contours.md")]
    pub mod contours {}
    #[doc = include_str!("../docs/reports.md")]
    pub mod reports {}
    #[doc = include_str!("../docs/migrating.md")]
    pub mod migrating {}
    #[doc = include_str!("../docs/bibliography.md")]
    pub mod bibliography {}
    #[cfg(doctest)]
    #[doc = include_str!("../README.md")]
    mod readme {}
}
