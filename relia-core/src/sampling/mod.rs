//! The samplers, and the engine that they share.
//!
//! A sampler implements [`Sampler`](engine::Sampler) for one unit of work. The engine supplies the threads, the random
//! streams, the budget, the stopping rule and the result.

mod annealing;
mod conclusion;
pub(crate) mod conditional;
mod display;
mod engine;
mod failure;
mod importance;
mod interval;
mod lines;
mod method;
mod monte_carlo;
mod options;
mod outline;
#[cfg(feature = "plot")]
mod plots;
mod progress;
mod response;
mod result;
mod strata;
mod subset;

pub use importance::{CrossEntropy, ImportanceSampling};
pub use lines::{DirectionalSampling, LineSampling};
pub use monte_carlo::{MonteCarlo, Points};
pub use options::Undefined;
pub use progress::Progress;
pub use response::{Response, ResponseResult};
pub use result::SamplingResult;
pub use subset::SubsetSimulation;

// What other methods build on.
pub(crate) use annealing::{Annealing, unexplained_failures};
pub(crate) use conclusion::UNDEFINED_SHARE;
pub(crate) use display::estimate_sheet;
pub(crate) use engine::{Run, blocks_of, in_order, shared_threads};
pub(crate) use failure::Failure;
pub(crate) use importance::{Component, Mixture, Sites, fit_components};
pub(crate) use interval::{BATCHES, FEW_FAILURES, Law, Spread, batch_interval};
pub(crate) use method::Method;
pub(crate) use options::{DEFAULT_COV, Options, setters};
pub(crate) use progress::Callback;
pub(crate) use result::UndefinedSamples;
