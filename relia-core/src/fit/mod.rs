//! From measurements to a distribution.
//!
//! | module | job |
//! | --- | --- |
//! | `points` | a sample as sorted, weighted points |
//! | `family`, `coordinates` | each family's arguments, and the unit-free numbers that stand for them in a search |
//! | `setup`, `peaks` | from the settings and the sample to a likelihood |
//! | `likelihood`, `maximum` | the likelihood, and its maximum or why it has none |
//! | `matching` | the estimates by moments and by L-moments |
//! | `frame`, `profile` | standard errors and intervals |
//! | `posterior`, `predictive` | statistical uncertainty as a distribution |
//! | `goodness`, `ranking` | how well a family fits, alone and beside others |
//! | `correlation` | paired samples |

mod coordinates;
mod correlation;
mod display;
mod family;
mod frame;
mod goodness;
mod likelihood;
mod matching;
mod maximum;
mod peaks;
#[cfg(feature = "plot")]
mod plots;
mod points;
mod posterior;
mod predictive;
mod profile;
mod ranking;
mod result;
mod setup;

pub use correlation::{Correlations, CorrelationsResult};
pub use ranking::{Ranking, RankingResult};
pub use result::FitResult;

use crate::distribution::Distribution;
use crate::error::Error;
use crate::measurements::Sample;
use likelihood::EarlierTests;

/// How the arguments of a family are estimated.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum Estimator {
    /// The arguments under which the sample is likeliest. It alone takes censored values and priors.
    #[default]
    MaximumLikelihood,
    /// Those that give the sample's mean, its sd with the divisor n − 1, and its skewness and kurtosis if more are free.
    Moments,
    /// Those that give its L-moments, which scatter less than ordinary moments in a short record of extremes.
    LMoments,
}

/// Fits a continuous family to measurements, and says how uncertain that leaves it.
///
/// [`distribution`](FitResult::distribution) is the best fit. For reliability, use
/// [`predictive`](FitResult::predictive), which also holds the uncertainty that comes of having few values.
///
/// ```
/// use relia::prelude::*;
///
/// let cores = [31.2, 36.5, 29.8, 34.1, 38.0, 33.3];
/// let fit = Fit::new("LogNormal").run(&cores)?;
/// assert!(fit.predictive().quantile(0.001) < 0.85 * fit.distribution().quantile(0.001));
///
/// let column = problem! {
///     fc ~ { fit.predictive() };
///     stress ~ Gumbel(mean = 12.0, cov = 0.15);
///     limit crushing = fc - stress;
/// }?;
/// assert!(Form::new().run(&column)?.beta() > 3.0);
/// # Ok::<(), relia::Error>(())
/// ```
///
/// The arguments are the family's own: `mean, sd` for `Normal`, `mu, sigma` for `LogNormal`, `shape, scale` for `Weibull`,
/// and so on. A `shift`, and the bounds of `Beta`, are fitted only if they are set [`free`](Self::free).
///
/// # Source
///
/// Maximum likelihood, profile intervals and peaks over a threshold are as in Coles. The L-moments are Hosking's, and the
/// predictive distribution of a normal or lognormal sample is that behind EN 1990, Annex D. relia departs from them as
/// follows.
///
/// - An interval's cut-off allows for a small sample, and is exact for the mean of a normal one. It makes an interval about
///   2 % wider than Coles's at 65 values, and 4 % at 30.
/// - Moments and L-moments are matched numerically, and not by each family's approximate formula.
///
/// # References
///
/// - Coles, S. (2001). *An Introduction to Statistical Modeling of Extreme Values*. Springer.
/// - Hosking, J. R. M. (1990). L-moments: analysis and estimation of distributions using linear combinations of order
///   statistics. *Journal of the Royal Statistical Society, Series B* 52(1), 105–124.
/// - CEN (2002). EN 1990, *Eurocode: Basis of structural design*, Annex D.
#[derive(Clone, Debug)]
#[must_use]
pub struct Fit {
    family: String,
    estimator: Estimator,
    fixed: Vec<(String, f64)>,
    freed: Vec<String>,
    priors: Vec<(String, Distribution)>,
    earlier: Option<EarlierTests>,
    /// The threshold, and the length of the record.
    peaks: Option<(f64, f64)>,
    separation: Option<usize>,
}

impl Fit {
    /// Fits the family of this name by maximum likelihood.
    pub fn new(family: impl Into<String>) -> Self {
        Self {
            family: family.into(),
            estimator: Estimator::default(),
            fixed: Vec::new(),
            freed: Vec::new(),
            priors: Vec::new(),
            earlier: None,
            peaks: None,
            separation: None,
        }
    }

    /// Chooses the estimator. Intervals and the predictive distribution come from the likelihood whichever it is.
    pub fn estimator(mut self, estimator: Estimator) -> Self {
        self.estimator = estimator;
        self
    }

    /// Gives an argument a known value.
    ///
    /// `"cov"` fixes the scatter of `LogNormal`, `Weibull`, `Frechet` and `Gamma`. For `Normal` it makes the sd that share
    /// of the sample's mean, as Annex D does where the coefficient of variation is known.
    pub fn fix(mut self, argument: impl Into<String>, value: f64) -> Self {
        self.fixed.push((argument.into(), value));
        self
    }

    /// Fits an optional argument too: a `shift`, or the `lower` or `upper` bound of `Beta`.
    pub fn free(mut self, argument: impl Into<String>) -> Self {
        self.freed.push(argument.into());
        self
    }

    /// States what was known of an argument before these measurements. Its density multiplies the likelihood, for the
    /// estimate, the intervals and the predictive distribution alike.
    pub fn prior(mut self, argument: impl Into<String>, prior: Distribution) -> Self {
        self.priors.push((argument.into(), prior));
        self
    }

    /// States the conjugate prior of `Normal` or `LogNormal`, with which the predictive distribution stays exact.
    ///
    /// It counts as earlier tests: a `mean` that is worth `count` of them, and an `sd` with `dof` degrees of freedom. For
    /// `LogNormal` they are those of the logarithm. A count of zero says nothing of the mean, and a `dof` of zero nothing
    /// of the sd.
    pub fn earlier_tests(mut self, mean: f64, count: f64, sd: f64, dof: f64) -> Self {
        self.earlier = Some(EarlierTests { mean, count, sd, dof });
        self
    }

    /// Fits only the values above a `threshold`, from a record that is this many `years` long. The family's `location` or
    /// `shift` is the threshold, and the number of peaks in a year is fitted too, as `"frequency"`.
    ///
    /// The usual family is `GeneralizedPareto`. Any unit of time will do, if return periods are given in it too.
    pub fn peaks_over(mut self, threshold: f64, years: f64) -> Self {
        self.peaks = Some((threshold, years));
        self
    }

    /// With [`peaks_over`](Self::peaks_over), takes the sample as a series in time, and only the highest value of each
    /// storm. A storm has ended once this many readings in a row are not above the threshold.
    pub fn separated_by(mut self, readings: usize) -> Self {
        self.separation = Some(readings);
        self
    }

    /// Fits the family to a slice or an array of values, or to a [`Sample`].
    ///
    /// # Errors
    ///
    /// - [`Error::Invalid`] if the family or an argument is unknown, a setting is out of range or conflicts with another, a
    ///   value is not finite, or there are over 1e7.
    /// - [`Error::NoFit`] if there is no best fit: the values are too few, all equal or outside the family's range, the
    ///   likelihood has no maximum, or no member has the sample's moments.
    pub fn run(&self, sample: impl Into<Sample>) -> Result<FitResult, Error> {
        self.run_on(&sample.into())
    }

    fn run_on(&self, sample: &Sample) -> Result<FitResult, Error> {
        let (likelihood, points) = self.prepare(sample)?;
        let no_fit = |fault| Error::NoFit { family: self.family.clone(), fault };
        let maximum = maximum::find(&likelihood).map_err(no_fit)?;
        let arguments = match self.estimator {
            Estimator::MaximumLikelihood => maximum.fault.clone().map_or(Ok(maximum.arguments.clone()), Err),
            other => matching::estimate(&likelihood.coordinates, &points, other),
        };
        FitResult::new(self, sample, likelihood, points, maximum, arguments.map_err(no_fit)?)
    }
}
