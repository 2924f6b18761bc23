//! From a family's name and arguments to its distribution.

use super::elementary::{ExpNormal, Flat, StandardLogistic, StandardNormal, Triangle};
use super::extreme::{Excess, Largest, Power};
use super::inverted::{BoundedBeta, StandardGamma, Student};
use super::law::{Affine, Law};
use super::{Distribution, Form, Origin};
use crate::error::{About, Error};
use crate::numeric::{normal, root};
use relia_rules::{FRACTILE_PROBABILITY, Fault, Range};
use std::sync::Arc;

/// A family's arguments, by name.
pub(crate) struct Arguments<'a, S, T>(pub(crate) &'a [(S, T)]);

impl<S: AsRef<str>, T: Copy> Arguments<'_, S, T> {
    pub(crate) fn get(&self, name: &str) -> Option<T> {
        self.0.iter().find(|a| a.0.as_ref() == name).map(|a| a.1)
    }
}

impl Arguments<'_, String, f64> {
    fn or(&self, name: &str, default: f64) -> f64 {
        self.get(name).unwrap_or(default)
    }
}

impl Distribution {
    /// Checks the arguments against the family's rules, and builds it.
    pub(crate) fn of(family: &str, arguments: &[(impl AsRef<str>, f64)]) -> Result<Self, Error> {
        let rules = relia_rules::family(family).about(family)?;
        let known: Vec<_> = arguments.iter().map(|(name, value)| (name.as_ref(), Some(*value))).collect();
        rules.check_names(&known.iter().map(|a| a.0).collect::<Vec<_>>()).about(family)?;
        rules.check_values(&known).about(family)?;
        let arguments: Vec<_> =
            arguments.iter().map(|(name, value)| (name.as_ref().to_owned(), *value)).collect();
        if rules.is_discrete() {
            return Ok(super::discrete::build(rules.name, arguments));
        }
        let given = Arguments(&arguments);
        let mean = match given.get("fractile") {
            Some(0.0) => Some(0.0),
            Some(value) => Some(mean_from_fractile(rules.name, &given, value).about(family)?),
            None => given.get("mean"),
        };
        let (law, form) = build(rules.name, &given, mean);
        // Numbers that pass the rules one by one may still overflow together.
        let [low, high] = [-1.0, 1.0].map(|u| law.x(u));
        if !(low <= high && (high - low).is_finite()) {
            let (name, value) = arguments
                .iter()
                .max_by(|a, b| extremity(a.1).total_cmp(&extremity(b.1)))
                .cloned()
                .unwrap_or_default();
            return Err(Error::invalid(
                family,
                Fault::out_of_range(name, value, "moderate enough for the quantiles to fit in an f64"),
            ));
        }
        let form =
            if low == high && low == law.x(-8.0) && low == law.x(8.0) { Form::Constant(low) } else { form };
        Ok(Self::assemble(law, form, Origin::Family(rules.name, arguments)))
    }
}

fn extremity(value: f64) -> f64 {
    if value == 0.0 { 0.0 } else { value.abs().ln().abs() }
}

/// The mean at which the family has the characteristic value asked for.
fn mean_from_fractile(family: &str, given: &Arguments<String, f64>, value: f64) -> Result<f64, Fault> {
    let u = normal::quantile(given.or(FRACTILE_PROBABILITY, f64::NAN));
    let quantile = |mean: f64| build(family, given, Some(mean)).0.x(u);
    let shift = given.or("shift", 0.0);
    let mean = if family == "Beta" || shift != 0.0 {
        let (lower, upper) = (given.or("lower", shift), given.or("upper", 1.0));
        let mean_at = |t: f64| match family {
            "Beta" => lower + (upper - lower) * crate::numeric::logistic(t),
            _ => shift + (value - shift) * t.exp(),
        };
        let misfit = |t: f64| quantile(mean_at(t)) - value;
        let knots = crate::numeric::quadrature::even_knots(-20.0, 20.0, 160);
        // The quantile need not rise with the mean, so there may be several; the nearest is the one meant.
        let mut windows: Vec<_> = knots.windows(2).collect();
        windows.sort_by(|a, b| (mean_at(a[0]) - value).abs().total_cmp(&(mean_at(b[0]) - value).abs()));
        windows.into_iter().find_map(|k| root::between(misfit, k[0], k[1], 1e-16)).map(mean_at)
    } else {
        // With a fixed cov, the distribution scales with its mean.
        [value.signum(), -value.signum()].into_iter().find_map(|sign| {
            let size = value / quantile(sign);
            Range::Positive.check("", size).ok().map(|size| sign * size)
        })
    };
    mean.ok_or_else(|| {
        Fault::out_of_range(
            "fractile",
            value,
            "a value that this family can have at that probability and cov",
        )
    })
}

fn affine(location: f64, scale: f64, standard: impl Law + 'static) -> (Arc<dyn Law>, Form) {
    // A scale that has underflowed or overflowed is caught with the quantiles that it spoils.
    let scale = if scale.is_normal() { scale } else { f64::NAN };
    (Arc::new(Affine { location, scale, standard }), Form::General)
}

/// The member of a location–scale family with these moments.
fn fitted(mean: f64, sd: f64, standard: impl Law + 'static) -> (Arc<dyn Law>, Form) {
    let (unit_mean, unit_sd) = standard.moments();
    affine(mean - sd / unit_sd * unit_mean, sd / unit_sd, standard)
}

fn build(family: &str, given: &Arguments<String, f64>, mean: Option<f64>) -> (Arc<dyn Law>, Form) {
    let get = |name| given.or(name, f64::NAN);
    let (location, scale, shape, shift) =
        (get("location"), get("scale"), get("shape"), given.or("shift", 0.0));
    let (lower, upper) = (given.or("lower", 0.0), given.or("upper", 1.0));
    let moments = mean.map(|mean| (mean, given.or("sd", get("cov") * mean.abs())));
    let constant = |value: f64| {
        (
            Arc::new(Affine { location: value, scale: 0.0, standard: StandardNormal }) as Arc<dyn Law>,
            Form::Constant(value),
        )
    };
    // Scales a family that starts at `shift` to its mean.
    let above_shift =
        |mean: f64, standard: Arc<dyn Law>| affine(shift, (mean - shift) / standard.moments().0, standard);
    match (family, moments) {
        (_, Some((mean, sd))) if mean + 8.0 * sd == mean || sd < f64::MIN_POSITIVE => constant(mean),
        ("Normal", Some((mean, sd))) => (affine(mean, sd, StandardNormal).0, Form::Normal { mean, sd }),
        ("LogNormal", _) => {
            let (mu, sigma) = moments.map_or((get("mu"), get("sigma")), |(mean, sd)| {
                let variance = (sd / (mean - shift)).powi(2).ln_1p();
                ((mean - shift).ln() - 0.5 * variance, variance.sqrt())
            });
            (affine(shift, 1.0, ExpNormal { mu, sigma }).0, Form::LogNormal { mu, sigma, shift })
        }
        ("Gumbel", Some((mean, sd))) => fitted(mean, sd, Largest(0.0)),
        ("Gumbel", None) => affine(location, scale, Largest(0.0)),
        ("GumbelMin", Some((mean, sd))) => fitted(mean, -sd, Largest(0.0)),
        ("GumbelMin", None) => affine(location, -scale, Largest(0.0)),
        ("Weibull", Some((mean, sd))) => {
            above_shift(mean, Arc::new(Power::with_cov(sd / (mean - shift), 1.0)))
        }
        ("Weibull", None) => affine(shift, scale, Power(1.0 / shape)),
        ("Frechet", Some((mean, sd))) => {
            above_shift(mean, Arc::new(Power::with_cov(sd / (mean - shift), -1.0)))
        }
        ("Frechet", None) => affine(shift, scale, Power(-1.0 / shape)),
        ("Gamma", Some((mean, sd))) => {
            above_shift(mean, Arc::new(StandardGamma(((mean - shift) / sd).powi(2))))
        }
        ("Gamma", None) => affine(shift, scale, StandardGamma(shape)),
        ("Exponential", _) => affine(shift, mean.map_or(1.0 / get("rate"), |mean| mean - shift), Excess(0.0)),
        ("Uniform", _) => {
            let (lower, upper) = moments.map_or((lower, upper), |(mean, sd)| {
                (mean - 3.0_f64.sqrt() * sd, mean + 3.0_f64.sqrt() * sd)
            });
            (Arc::new(Flat { lower, upper }), Form::Uniform)
        }
        ("Beta", _) => {
            let (a, b) = moments.map_or((get("alpha"), get("beta")), |(mean, sd)| {
                let sum = (mean - lower) / sd * ((upper - mean) / sd) - 1.0;
                let sum = if sum > 0.0 { sum / (upper - lower) } else { f64::NAN };
                (sum * (mean - lower), sum * (upper - mean))
            });
            (Arc::new(BoundedBeta { a, b, lower, upper }), Form::General)
        }
        ("Triangular", _) => (Arc::new(Triangle { lower, mode: get("mode"), upper }), Form::General),
        ("Gev", _) => affine(location, scale, Largest(shape)),
        ("GeneralizedPareto", _) => affine(location, scale, Excess(shape)),
        ("Rayleigh", _) => affine(0.0, scale * std::f64::consts::SQRT_2, Power(0.5)),
        ("Logistic", _) => affine(location, scale, StandardLogistic),
        ("StudentT", _) => affine(location, scale, Student(get("dof"))),
        ("ChiSquared", _) => affine(0.0, 2.0, StandardGamma(0.5 * get("dof"))),
        _ => constant(get("value")),
    }
}
