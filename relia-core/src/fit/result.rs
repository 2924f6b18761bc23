//! What a fit found.

use super::frame::{Frame, covariance};
use super::likelihood::{Likelihood, ln_likelihood};
use super::maximum::Maximum;
use super::points::Points;
use super::predictive::{Average, Gaussian};
use super::{Estimator, Fit, goodness, matching, posterior, profile};
use crate::distribution::Distribution;
use crate::error::{About, Error, FitFault};
use crate::measurements::Sample;
use crate::named::{Named, position};
use crate::numeric::dense::norm;
use crate::numeric::normal;
use crate::warning::Warning;
use relia_rules::{Fault, Range};
use std::sync::atomic::Ordering;
use std::sync::{Arc, OnceLock};

/// Below this shape, the maximum of an extreme-value likelihood is not asymptotically normal.
const IRREGULAR_SHAPE: f64 = -0.5;
/// The confidence of an interval that reaches one standard error to each side.
const ONE_SD: f64 = 0.682_689_492_137_086;
/// The step of a difference in a coordinate.
const DIFFERENCE: f64 = 1e-5;
/// The probabilities below EN 1990's characteristic value of a resistance, and below its design value.
const CHARACTERISTIC: f64 = 0.05;
const DESIGN: f64 = 0.001;

/// The result of [`Fit`]. Standard errors, intervals and the predictive distribution are worked out when they are asked for.
#[derive(Clone, Debug)]
pub struct FitResult(pub(super) Arc<Fitted>);

#[derive(Debug)]
pub(super) struct Fitted {
    /// The sample's name and unit.
    pub(super) title: String,
    pub(super) estimator: Estimator,
    pub(super) likelihood: Likelihood,
    /// All the points that were fitted.
    pub(super) points: Points,
    maximum: Maximum,
    pub(super) arguments: Vec<f64>,
    distribution: Distribution,
    parameters: Named,
    log_likelihood: f64,
    anderson_darling: Option<f64>,
    evaluations: u64,
    warnings: Vec<Warning>,
    mode: OnceLock<Frame>,
    draws: OnceLock<Vec<(f64, Vec<f64>)>>,
    standard_errors: OnceLock<Vec<Option<f64>>>,
    predictive: OnceLock<Distribution>,
}

impl FitResult {
    pub(super) fn new(
        fit: &Fit,
        sample: &Sample,
        likelihood: Likelihood,
        points: Points,
        maximum: Maximum,
        arguments: Vec<f64>,
    ) -> Result<Self, Error> {
        let coordinates = &likelihood.coordinates;
        let impossible = || Error::NoFit { family: fit.family.clone(), fault: FitFault::Impossible };
        let distribution = coordinates.distribution(&arguments).ok_or_else(impossible)?;
        let anderson_darling = goodness::anderson_darling(&distribution, &points);

        let mut warnings = sample.warnings.clone();
        let (lower, upper) = distribution.support();
        let is_likeliest =
            fit.estimator == Estimator::MaximumLikelihood && fit.priors.is_empty() && fit.earlier.is_none();
        let critical = goodness::critical_value(coordinates, is_likeliest);
        match (points.values().filter(|x| !(lower..=upper).contains(x)).count(), anderson_darling) {
            (0, Some(statistic)) if statistic > critical => {
                warnings.push(Warning::FamilyRejected { statistic, critical })
            }
            (0, _) => {}
            (count, _) => warnings.push(Warning::ValuesOutsideFit { count }),
        }
        if goodness::priors_conflict(&likelihood, &arguments) {
            warnings.push(Warning::PriorConflict);
        }
        if coordinates.family.has_tail_shape()
            && coordinates.fixed[2].is_none()
            && arguments[2] < IRREGULAR_SHAPE
        {
            warnings.push(Warning::IrregularShape { shape: arguments[2] });
        }
        let names = coordinates.free().map(|k| coordinates.name(k).to_owned()).collect();
        Ok(Self(Arc::new(Fitted {
            title: sample.title(),
            estimator: fit.estimator,
            parameters: Named::new(&names, coordinates.free().map(|k| arguments[k])),
            log_likelihood: ln_likelihood(&distribution, &points, 1.0),
            evaluations: likelihood.evaluations.load(Ordering::Relaxed),
            likelihood,
            points,
            maximum,
            arguments,
            distribution,
            anderson_darling,
            warnings,
            mode: OnceLock::new(),
            draws: OnceLock::new(),
            standard_errors: OnceLock::new(),
            predictive: OnceLock::new(),
        })))
    }

    /// The family's name.
    pub fn family(&self) -> &str {
        self.0.likelihood.coordinates.family.name
    }

    /// The member of the family that fits best. It takes the estimates as the truth, which is too sure of a small sample.
    ///
    /// With [`peaks_over`](Fit::peaks_over), it is the distribution of one peak.
    pub fn distribution(&self) -> Distribution {
        self.0.distribution.clone()
    }

    /// The distribution of the next value, with the uncertainty of the estimates in it. Use it for reliability.
    ///
    /// For a normal or lognormal sample with no censoring it is exact: Student's t, or its exponential. Otherwise it is the
    /// family's mean over the posterior of its arguments, which takes about a tenth of a second. Its tails are heavier than
    /// the family's, and it may have no finite sd.
    pub fn predictive(&self) -> Distribution {
        let make = || {
            let words = format!("predictive {} from {} values", self.family(), self.count());
            let exact = Gaussian::new(&self.0.likelihood).and_then(|own| own.predictive(words.clone()));
            // Only a fit whose scatter is lost in rounding has no table, and then the two are the same.
            exact.or_else(|| self.average(None).tabulate(words)).unwrap_or_else(|| self.distribution())
        };
        self.0.predictive.get_or_init(make).clone()
    }

    /// The predictive distribution of the greatest value in so many `periods`, such as the 50 years of a service life. A
    /// period is that of one value of the sample, or with [`peaks_over`](Fit::peaks_over), a year.
    ///
    /// All periods share the same unknown arguments. `predictive().max_of(n)` would draw them afresh for each.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] unless `periods` is from 0.001 to 1e9.
    pub fn predictive_max(&self, periods: impl Into<f64>) -> Result<Distribution, Error> {
        let periods = Range::Between(1e-3, 1e9).check("periods", periods.into()).about("predictive_max")?;
        let words = format!(
            "predictive {} from {} values, greatest in {periods} periods",
            self.family(),
            self.count()
        );
        let too_few = || Fault::out_of_range("periods", periods, "enough for a peak to be possible");
        self.average(Some(periods)).tabulate(words).ok_or_else(too_few).about("predictive_max")
    }

    /// The characteristic value of a resistance by EN 1990, Annex D: the 5 % fractile of the predictive distribution.
    pub fn characteristic_value(&self) -> f64 {
        self.predictive().quantile(CHARACTERISTIC)
    }

    /// Its design value by that annex: the 0.1 % fractile, which stands for α = 0.8 and β = 3.8. For another α·β, take
    /// `predictive().from_standard(-alpha * beta)`. Any conversion factor is yours to apply.
    pub fn design_value(&self) -> f64 {
        self.predictive().quantile(DESIGN)
    }

    /// The value of an argument, fitted or fixed; or the `"mean"`, `"sd"` or `"cov"` of the best fit.
    pub fn parameter(&self, name: &str) -> Option<f64> {
        Some(self.quantity(name).ok()?(&self.0.arguments))
    }

    /// The arguments that were fitted.
    pub fn parameters(&self) -> &Named {
        &self.0.parameters
    }

    /// The standard error of a fitted argument. `None` for any other name, or where it cannot be told.
    ///
    /// It comes from the curvature of the log-likelihood, or where an edge of the support lies on a value, from the width of
    /// the profile. With moments or L-moments it is simulated.
    pub fn standard_error(&self, name: &str) -> Option<f64> {
        let place = self.0.parameters.names().iter().position(|own| own == name)?;
        self.0.standard_errors.get_or_init(|| self.standard_errors())[place].filter(|error| error.is_finite())
    }

    /// The profile likelihood interval of whatever [`parameter`](Self::parameter) gives, at a confidence `level` such as 0.95.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the name is unknown, or the level is not from 0.1 to 0.9999.
    pub fn parameter_interval(&self, name: &str, level: f64) -> Result<(f64, f64), Error> {
        self.interval(&*self.quantity(name).about("parameter_interval")?, level)
    }

    /// The profile likelihood interval of the value that has this `probability` below it.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the probability is not between 0 and 1, or the level is not from 0.1 to 0.9999.
    pub fn fractile_interval(&self, probability: f64, level: f64) -> Result<(f64, f64), Error> {
        Range::Probability.check("probability", probability).about("fractile_interval")?;
        self.interval(&|arguments| self.member(arguments, |own| own.quantile(probability)), level)
    }

    /// The value that the best fit exceeds once in a return `period`, on average. That is counted in values of the sample,
    /// such as annual maxima, or with [`peaks_over`](Fit::peaks_over), in years.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] unless the period is longer than the mean time between the values.
    pub fn return_level(&self, period: f64) -> Result<f64, Error> {
        let shortest = self.0.likelihood.coordinates.frequency.map_or(1.0, f64::recip);
        if period > shortest && period.is_finite() {
            return Ok(self.level(&self.0.arguments, period));
        }
        let requirement =
            format!("finite and above {}, the mean time between the values", crate::text::short(shortest));
        Err(Fault::out_of_range("period", period, requirement)).about("return_level")
    }

    /// Its profile likelihood interval. With peaks, that includes the uncertainty of their frequency.
    ///
    /// # Errors
    ///
    /// Those of [`return_level`](Self::return_level), and [`Error::Invalid`] unless the level is from 0.1 to 0.9999.
    pub fn return_level_interval(&self, period: f64, level: f64) -> Result<(f64, f64), Error> {
        self.return_level(period)?;
        self.interval(&|arguments| self.level(arguments, period), level)
    }

    /// The log-likelihood of the sample under the best fit, without any prior. With peaks, it is that of their sizes.
    pub fn log_likelihood(&self) -> f64 {
        self.0.log_likelihood
    }

    /// Akaike's criterion, corrected for a small sample. Among fits to one sample, the lowest is best.
    pub fn aicc(&self) -> f64 {
        let (n, k) = (self.count() as f64, self.0.likelihood.coordinates.free_in_family() as f64);
        2.0 * k - 2.0 * self.log_likelihood() + 2.0 * k * (k + 1.0) / (n - k - 1.0).max(0.0)
    }

    /// Anderson and Darling's A², which weighs misfit in the tails heavily. Under the right family it is mostly below 0.75.
    /// Censored values stand where the fit would put them, and so lower it.
    pub fn anderson_darling(&self) -> Option<f64> {
        self.0.anderson_darling
    }

    /// The number of values or peaks that were fitted, the censored ones included.
    pub fn count(&self) -> usize {
        self.0.points.count() as usize
    }

    /// The values of the likelihood that the search computed.
    pub fn evaluations(&self) -> u64 {
        self.0.evaluations
    }

    /// Doubts about the fit and routine notes, those of the sample included.
    pub fn warnings(&self) -> &[Warning] {
        &self.0.warnings
    }

    fn member(&self, arguments: &[f64], of: impl Fn(&Distribution) -> f64) -> f64 {
        self.0.likelihood.coordinates.distribution(arguments).map_or(f64::NAN, |own| of(&own))
    }

    fn level(&self, arguments: &[f64], period: f64) -> f64 {
        let frequency = self.0.likelihood.coordinates.frequency.and(arguments.last().copied()).unwrap_or(1.0);
        self.member(arguments, |own| own.from_standard(normal::index((frequency * period).recip().min(1.0))))
    }

    /// The function of the arguments that has this name.
    fn quantity(&self, name: &str) -> Result<Box<Quantity<'_>>, Fault> {
        let count = self.0.arguments.len();
        let own = (0..count).map(|k| self.0.likelihood.coordinates.name(k));
        let place = position("parameter", name, &own.chain(["mean", "sd", "cov"]).collect::<Vec<_>>())?;
        Ok(Box::new(move |arguments| match place.checked_sub(count) {
            None => arguments[place],
            Some(0) => self.member(arguments, Distribution::mean),
            Some(1) => self.member(arguments, Distribution::sd),
            Some(_) => self.member(arguments, |own| {
                if own.sd().is_finite() { own.sd() / own.mean().abs() } else { own.sd() }
            }),
        }))
    }

    fn mode(&self) -> &Frame {
        self.0.mode.get_or_init(|| posterior::mode(&self.0.likelihood, &self.0.maximum))
    }

    fn average(&self, periods: Option<f64>) -> Average {
        let draws =
            self.0.draws.get_or_init(|| posterior::draws(&self.0.likelihood, &self.0.maximum, self.mode()));
        Average::new(&self.0.likelihood.coordinates, draws, self.0.distribution.quantile(0.5), periods)
    }

    fn interval(&self, quantity: &Quantity, level: f64) -> Result<(f64, f64), Error> {
        Range::Between(0.1, 0.9999).check("level", level).about("the interval")?;
        profile::interval(&self.0.likelihood, &self.0.maximum, self.mode(), quantity, level)
    }

    fn standard_errors(&self) -> Vec<Option<f64>> {
        let Fitted { likelihood, maximum, estimator, points, .. } = &*self.0;
        let coordinates = &likelihood.coordinates;
        if *estimator != Estimator::MaximumLikelihood {
            let errors = matching::standard_errors(coordinates, points, *estimator);
            return (0..coordinates.dimension()).map(|place| Some(errors.as_ref()?[place])).collect();
        }
        let root = coordinates
            .is_regular()
            .then(|| covariance(&|y| likelihood.at(y), &maximum.y)?.cholesky())
            .flatten();
        let error = |k: usize| {
            let Some(root) = &root else {
                return self
                    .interval(&|arguments| arguments[k], ONE_SD)
                    .ok()
                    .map(|(low, high)| 0.5 * (high - low));
            };
            let at = |axis: usize, step: f64| {
                let mut y = maximum.y.clone();
                y[axis] += step;
                coordinates.decode(&y).arguments[k]
            };
            let slope = |axis: usize, _| (at(axis, DIFFERENCE) - at(axis, -DIFFERENCE)) / (2.0 * DIFFERENCE);
            Some(norm((root.l().transpose() * nalgebra::DVector::from_fn(maximum.y.len(), slope)).as_slice()))
        };
        coordinates.free().map(error).collect()
    }
}

/// A function of a family's arguments.
type Quantity<'a> = dyn Fn(&[f64]) -> f64 + 'a;

#[cfg(feature = "serde")]
impl serde::Serialize for FitResult {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        use serde::ser::SerializeStruct;
        let names = self.parameters().names();
        let errors: std::collections::BTreeMap<_, _> =
            names.iter().map(|name| (name, self.standard_error(name))).collect();
        let mut fields = serializer.serialize_struct("FitResult", 10)?;
        fields.serialize_field("family", self.family())?;
        fields.serialize_field("estimator", &self.0.estimator)?;
        fields.serialize_field("distribution", &self.0.distribution.to_string())?;
        fields.serialize_field("count", &self.count())?;
        fields.serialize_field("parameters", self.parameters())?;
        fields.serialize_field("standard_errors", &errors)?;
        fields.serialize_field("log_likelihood", &self.log_likelihood())?;
        fields.serialize_field("aicc", &self.aicc())?;
        fields.serialize_field("anderson_darling", &self.anderson_darling())?;
        fields.serialize_field("warnings", self.warnings())?;
        fields.end()
    }
}
