//! From a fit's settings and its sample to a likelihood, with every check that needs no search.

use super::coordinates::Coordinates;
use super::family::{Family, Kind};
use super::likelihood::{EarlierTests, Likelihood};
use super::points::{Points, total};
use super::{Estimator, Fit, peaks};
use crate::distribution::Distribution;
use crate::error::{About, Error, FitFault};
use crate::measurements::Sample;
use crate::named::position;
use relia_rules::{Fault, Range};

impl Fit {
    /// The likelihood, and all the points that are fitted.
    pub(super) fn prepare(&self, sample: &Sample) -> Result<(Likelihood, Points), Error> {
        let family = Family::named(&self.family).about("Fit")?;
        let subject = format!("Fit of {}", family.name);
        sample.check()?;
        self.check_estimator(sample).about(&subject)?;
        let points = match (self.peaks, self.separation) {
            (Some((threshold, years)), separation) => {
                Range::Finite
                    .check("threshold", threshold)
                    .and(Range::Positive.check("years", years))
                    .about(&subject)?;
                Points::new(&peaks::over(sample, threshold, separation).about(&subject)?)
            }
            (None, Some(_)) => {
                return Err(Fault::missing("a threshold", "`separated_by` needs `peaks_over`"))
                    .about(subject);
            }
            (None, None) => Points::new(&sample.readings),
        };
        let no_fit = |fault| Error::NoFit { family: family.name.into(), fault };
        if points.exact.is_empty() {
            return Err(no_fit(FitFault::TooFewValues { count: 0, needed: 1 }));
        }
        let fixed = self.fixed_arguments(family, &points).about(&subject)?;
        let frequency = self.peaks.map(|(_, years)| points.count() / years);
        let coordinates = Coordinates::new(family, fixed, &points, frequency);
        let priors = self.priors(&coordinates).about(&subject)?;
        self.earlier.map(|own| check_earlier(family, own)).transpose().about(&subject)?;
        check_support(&coordinates, &points).map_err(no_fit)?;
        self.check_enough(&coordinates, &points).map_err(no_fit)?;
        let likelihood = Likelihood {
            coordinates,
            points: points.condensed(),
            priors,
            earlier: self.earlier,
            evaluations: 0.into(),
        };
        Ok((likelihood, points))
    }

    fn check_estimator(&self, sample: &Sample) -> Result<(), Fault> {
        let obstacle = match self.estimator {
            Estimator::MaximumLikelihood => return Ok(()),
            _ if sample.readings.iter().any(|reading| reading.is_censored()) => "censored values",
            _ if !self.priors.is_empty() || self.earlier.is_some() => "a prior",
            _ => return Ok(()),
        };
        Err(Fault::conflict(format!("{:?}", self.estimator), obstacle, "use maximum likelihood"))
    }

    /// The value of each argument that is not to be fitted.
    fn fixed_arguments(&self, family: &Family, points: &Points) -> Result<Vec<Option<f64>>, Fault> {
        let default = |name: &&str| family.optional.iter().find(|own| own.0 == *name).map(|own| own.1);
        let mut fixed: Vec<Option<f64>> = family.arguments.iter().map(default).collect();
        let mut is_stated = vec![false; fixed.len()];
        let mut state = |k: usize, value: Option<f64>| {
            fixed[k] = value;
            match std::mem::replace(&mut is_stated[k], true) {
                true => Err(Fault::duplicate("argument", family.arguments[k])),
                false => Ok(()),
            }
        };
        for name in &self.freed {
            state(position("argument", name, family.arguments)?, None)?;
        }
        if let Some((threshold, _)) = self.peaks {
            if family.edges() != 1 {
                let advice = "fit one that starts at the threshold, such as `GeneralizedPareto`, `Exponential` or `Weibull`";
                return Err(Fault::conflict("peaks_over", "this family", advice));
            }
            state(0, Some(threshold))?;
        }
        let takes_cov = family.kind == Kind::Positive || family.name == "Normal";
        let known: Vec<&str> = family.arguments.iter().copied().chain(takes_cov.then_some("cov")).collect();
        for (name, value) in &self.fixed {
            match position("argument", name, &known)? {
                k if k < family.arguments.len() => state(k, Some(*value))?,
                k => state(k - 1, Some(scatter_of_cov(family, *value, points)?))?,
            }
        }
        if self.fixed.iter().any(|own| own.0 == "cov")
            && family.kind == Kind::Positive
            && fixed[0] != Some(0.0)
        {
            return Err(Fault::conflict("cov", "a shift", format!("fix `{}` instead", family.arguments[2])));
        }
        let named: Vec<_> = family.arguments.iter().copied().zip(fixed.iter().copied()).collect();
        relia_rules::family(family.name)?.check_values(&named)?;
        if let Some((name, _)) = named.iter().find(|own| matches!(own, ("sd" | "sigma", Some(0.0)))) {
            Range::Positive.check(name, 0.0)?;
        }
        if fixed.iter().all(Option::is_some) {
            return Err(Fault::missing("an argument to fit", "every one is fixed"));
        }
        Ok(fixed)
    }

    fn priors(&self, coordinates: &Coordinates) -> Result<Vec<(usize, Distribution)>, Fault> {
        let free: Vec<usize> = coordinates.free().collect();
        let names: Vec<&str> = free.iter().map(|&k| coordinates.name(k)).collect();
        let mut priors: Vec<(usize, Distribution)> = Vec::new();
        for (name, prior) in &self.priors {
            let k = free[position("free argument", name, &names)?];
            if priors.iter().any(|own| own.0 == k) {
                return Err(Fault::duplicate("prior of", name));
            }
            if prior.has_atom() || prior.constant().is_some() {
                return Err(Fault::conflict(
                    name,
                    "a prior that has no density",
                    "give a continuous one, or `fix` it",
                ));
            }
            prior.check()?;
            priors.push((k, prior.clone()));
        }
        Ok(priors)
    }

    /// With fewer values, some member of the family passes through them all, or the posterior has no finite integral.
    fn check_enough(&self, coordinates: &Coordinates, points: &Points) -> Result<(), FitFault> {
        let (free, count) = (coordinates.free_in_family(), total(&points.exact) as usize);
        if self.earlier.is_some_and(|own| own.dof > 0.0) && coordinates.free_edges() == 0 {
            return Ok(());
        }
        let needed = if free == 1 || free == 2 && coordinates.family.is_gaussian() { free } else { free + 1 };
        if count < needed {
            return Err(FitFault::TooFewValues { count, needed });
        }
        match points.exact[..] {
            [(value, _)] if free > 1 => Err(FitFault::AllEqual { value }),
            _ => Ok(()),
        }
    }
}

/// The family's last argument, for this coefficient of variation.
fn scatter_of_cov(family: &Family, cov: f64, points: &Points) -> Result<f64, Fault> {
    Range::Between(1e-6, 1e3).check("cov", cov)?;
    Ok(match family.name {
        "Normal" if points.censored() > 0.0 => {
            return Err(Fault::conflict("cov", "censored values", "fix `sd` instead"));
        }
        "Normal" => {
            cov * points.exact.iter().map(|&(x, count)| x * (count / points.count())).sum::<f64>().abs()
        }
        "LogNormal" => (cov * cov).ln_1p().sqrt(),
        "Gamma" => cov.powi(-2),
        name => crate::distribution::power_shape(cov, name == "Weibull"),
    })
}

fn check_earlier(family: &Family, earlier: EarlierTests) -> Result<(), Fault> {
    if !family.is_gaussian() {
        return Err(Fault::conflict(
            "earlier_tests",
            "this family",
            "it is for `Normal` and `LogNormal`; use `prior`",
        ));
    }
    Range::Finite.check("the earlier mean", earlier.mean)?;
    Range::Between(0.0, 1e9).check("the earlier count", earlier.count)?;
    Range::Between(0.0, 1e9).check("the earlier dof", earlier.dof)?;
    let sds = if earlier.dof > 0.0 { Range::Positive } else { Range::NotNegative };
    sds.check("the earlier sd", earlier.sd).map(drop)
}

/// Checks the values against the edges that are fixed.
fn check_support(coordinates: &Coordinates, points: &Points) -> Result<(), FitFault> {
    let family = coordinates.family;
    let (least, greatest) = points.edges();
    let own = (0..family.edges()).filter_map(|k| Some((k, Some(family.arguments[k]), coordinates.fixed[k]?)));
    for (k, argument, bound) in own.chain((family.kind == Kind::Single).then_some((0, None, 0.0))) {
        let (value, room) = if k == 0 { (least, least - bound) } else { (greatest, bound - greatest) };
        if room < 0.0 || room == 0.0 && !family.may_touch_values() {
            return Err(FitFault::OutsideSupport { value, argument, bound });
        }
    }
    Ok(())
}
