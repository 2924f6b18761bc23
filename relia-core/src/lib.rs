//! The numerical core of relia. This crate is internal: depend on `relia`.
//!
//! The modules are in layers, which docs/architecture.md describes and a test enforces.

#![warn(clippy::missing_errors_doc)]

// Special functions and exact derivatives.
mod numeric;
mod trace;

mod kriging;

pub mod math;

// The vocabulary of results.
mod description;
mod error;
mod named;
mod text;
mod warning;
mod weighted;

// Distributions, dependence and problems.
mod distribution;
mod external;
mod measurements;
mod model;
mod multinormal;
mod problem;

#[cfg(feature = "data")]
mod data;

// How a result shows itself.
mod output;

// Methods.
pub mod classical;
mod fit;
mod form;
mod moments;
mod posterior;
mod sampling;
mod sorm;
mod system;
mod updating;

// Methods built on other methods.
mod assessment;
mod contour;
mod design;
mod learning;
mod lifetime;
mod variance;

mod report;

#[cfg(test)]
mod evaluator_tests;

#[doc(hidden)]
#[path = "private/mod.rs"]
pub mod __private;

pub use assessment::{Assessment, AssessmentResult, Step};
pub use classical::ConsequenceClass;
pub use contour::{Contour, ContourResult};
#[cfg(feature = "data")]
pub use data::DataFile;
pub use design::{
    Calibration, CalibrationResult, Derivative, Factor, FactorsResult, Inverse, InverseResult, Optimization,
    OptimizationResult, PartialFactors, Sensitivity, SensitivityResult, Situation, Sweep, SweepPoint,
    SweepResult,
};
pub use distribution::{
    Bernoulli, Beta, ChiSquared, Constant, Discrete, Distribution, Exponential, Frechet, Gamma,
    GeneralizedPareto, Gev, Gumbel, GumbelMin, LogNormal, Logistic, Marginal, Normal, Poisson, Rayleigh,
    Statrs, StudentT, Tail, Triangular, Uniform, Weibull,
};
pub use error::{Breakdown, DataFault, Error, FitFault, Iteration, JournalFault};
pub use external::{Journal, Runs};
#[cfg(feature = "program")]
pub use external::{Printout, PrintoutError, Program, RunError, RunFailure, Slurm};
pub use fit::{Correlations, CorrelationsResult, Estimator, Fit, FitResult, Ranking, RankingResult};
pub use form::{Algorithm, DesignPoint, Form, FormResult, Start};
pub use learning::{ActiveLearning, LearningResult};
pub use lifetime::{Lifetime, LifetimeResult, OutcrossingRate};
pub use measurements::{Reading, Sample};
pub use model::{
    Copula, Definition, Expansion, Family, Field, Formula, Kernel, Model, ModelBuilder, Position,
};
pub use moments::{Fosm, MomentResult, Sosm};
pub use multinormal::{Integral, Multinormal};
pub use named::Named;
pub use output::Reportable;
#[cfg(feature = "plot")]
pub use output::plot::{Plot, SurfacePlot};
pub use posterior::{Posterior, PosteriorResult};
pub use problem::{BlackBox, Evidence, Limit, LimitState, Problem, Scenario, System};
pub use relia_rules::Fault;
pub use report::Report;
pub use sampling::{
    CrossEntropy, DirectionalSampling, ImportanceSampling, LineSampling, MonteCarlo, Points, Progress,
    Response, ResponseResult, SamplingResult, SubsetSimulation, Undefined,
};
pub use sorm::{Sorm, SormResult};
pub use system::{Mode, SystemForm, SystemResult};
pub use trace::Mismatch;
pub use variance::{GlobalSensitivity, GlobalSensitivityResult};
pub use warning::{Obstacle, Severity, Warning};
pub use weighted::WeightedSamples;
pub use {nalgebra, num_dual, rand, statrs};
