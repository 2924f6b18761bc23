//! The probability of failure at any time in a period.
//!
//! Each file uses only those above it.
//!
//! | file | job |
//! | --- | --- |
//! | `load` | how quickly each load changes |
//! | `timeline` | the times at which g is checked |
//! | `course` | the course of a load, given its state at one time |
//! | `instants` | g at many instants |
//! | `scan` | the worst moments of g itself |
//! | `frame` | coordinates that suit the evidence |
//! | `stretch` | a part of the period, and its anchors: the instants at which a structure is failed |
//! | `path`, `suspects`, `distant` | the path through an anchor; on a long one, the failures far from it |
//! | `study` | what the steps share, and the threads |
//! | `scout`, `proposal`, `survey`, `tuning` | finding the anchors, and a density for them |
//! | `tally`, `sampler`, `curve`, `rounds` | sampling, and from its sums to probabilities |
//! | `crossing` | the outcrossing rate |
//! | `analysis`, `result`, `display`, `plots` | the whole |

mod analysis;
mod course;
mod crossing;
mod curve;
mod display;
mod distant;
mod frame;
mod instants;
mod load;
mod path;
#[cfg(feature = "plot")]
mod plots;
mod proposal;
mod result;
mod rounds;
mod sampler;
mod scan;
mod scout;
mod stretch;
mod study;
mod survey;
mod suspects;
mod tally;
mod timeline;
mod tuning;

pub use crossing::OutcrossingRate;
pub use result::LifetimeResult;

use crate::error::Error;
use crate::problem::Problem;
use crate::sampling::{Options, Undefined};

/// The probability of failure at any time in a problem's period, and how that grows with time.
///
/// It takes one limit or a system, with any mix of loads and any use of the time in g. The variables that do not change keep one
/// value along each path, so failures in different years are as dependent as they really are.
///
/// ```
/// use relia::prelude::*;
///
/// let roof = problem! {
///     time t = 0.0..=50.0;
///     snow ~ Gumbel(location = 1.0, scale = 0.25).renewed_every(1.0);
///     limit g = 4.0 - snow;
/// }?;
/// let life = Lifetime::new().run(&roof)?;
/// let yearly = (-12.0_f64).exp();
/// assert!((life.pf() / (50.0 * yearly) - 1.0).abs() < 0.03);
/// assert!((life.pf_until(10.0) / (10.0 * yearly) - 1.0).abs() < 0.05);
/// # Ok::<(), relia::Error>(())
/// ```
///
/// # Source
///
/// It samples an instant at which the structure is failed, draws the loads' paths through that, and divides by how long the path is
/// failed, as Au and Beck do for linear systems. So no outcrossing is counted twice, and none is taken to be independent. relia departs from
/// them as follows.
///
/// - The failed instants come from importance sampling, whose density is found by sequential samplers and FORM, so g may be any function.
/// - A load that jumps is checked on both sides of each jump. Whatever changes gradually is checked on three grids, from which pf is
///   extrapolated as Richardson does. The two extrapolations differ by the error that the interval includes.
/// - If a path would have over 20,000 checks, only a window about the instant is followed, and the other failures are drawn as a
///   Poisson process of clumps, given the structure and its slow loads. That is Aldous's heuristic.
///
/// # References
///
/// - Au, S.-K. and Beck, J. L. (2001). First excursion probabilities for linear systems by very efficient importance sampling.
///   *Probabilistic Engineering Mechanics* 16(3), 193–207.
/// - Aldous, D. (1989). *Probability Approximations via the Poisson Clumping Heuristic*. Springer.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Lifetime {
    options: Options,
    survived_until: Option<f64>,
}

impl Lifetime {
    /// Samples to a coefficient of variation of 0.02, and on to 0.007 as far as about a second of one core allows.
    pub fn new() -> Self {
        Self::default()
    }

    /// With the settings of a sampler. It has no use for a callback, or for failed samples.
    pub(crate) fn with_options(options: Options) -> Self {
        Self { options, survived_until: None }
    }

    /// Takes as known that the structure has not failed up to this time, such as that of an inspection. Every figure is then
    /// from that time on.
    pub fn survived_until(mut self, t: f64) -> Self {
        self.survived_until = Some(t);
        self
    }

    /// Stops when the coefficient of variation of pf is at most this, from 1e-6 to 10.
    pub fn target_cov(mut self, cov: f64) -> Self {
        self.options.target_cov = Some(cov);
        self
    }

    /// The most values of g to compute. With external models it is the most calls of them all, and is never exceeded; the search on
    /// a formula is not interrupted. By default it is about 100,000 calls, or what some ten seconds of one core allow.
    pub fn max_evaluations(mut self, count: u64) -> Self {
        self.options.max_evaluations = Some(count);
        self
    }

    /// The seed; 0 by default. One seed gives one answer, on any number of threads.
    pub fn seed(mut self, seed: u64) -> Self {
        self.options.seed = seed;
        self
    }

    /// The most threads, from 1 to 256. By default all of rayon's.
    pub fn threads(mut self, count: usize) -> Self {
        self.options.threads = Some(count);
        self
    }

    /// Says what NaN from g means. Otherwise it counts as failure, and is an error if that makes up 1 % of pf.
    pub fn undefined_as(mut self, outcome: Undefined) -> Self {
        self.options.undefined = Some(outcome);
        self
    }

    /// Samples.
    ///
    /// # Errors
    ///
    /// - [`Error::Invalid`] if the problem has no time, or a setting is out of range; if a distribution changes with time in an argument
    ///   that cannot be random; or if the loads are too many, or their times too far apart, to be followed.
    /// - [`Error::UndefinedSamples`] if g is NaN where that matters, and [`Error::NothingRandom`] if nothing is random.
    /// - [`Error::ImpossibleEvidence`], and any error of an external model.
    pub fn run(&self, problem: &Problem) -> Result<LifetimeResult, Error> {
        let Options { max_evaluations, threads, .. } = self.options;
        self.check(problem)?;
        problem.accounted_with_time("Lifetime", max_evaluations, threads, |problem| self.analyse(problem))
    }

    /// Refuses a setting that is out of range, and a problem that has no period.
    pub(crate) fn check(&self, problem: &Problem) -> Result<(), Error> {
        self.options.check("Lifetime")?;
        problem.time("Lifetime").map(drop)
    }
}
