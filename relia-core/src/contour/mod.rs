//! Environmental contours, and the worst response along one.

mod display;
#[cfg(feature = "plot")]
mod plots;
mod result;
mod sphere;

pub use result::ContourResult;

use crate::distribution::ChiSquared;
use crate::error::{About, Error};
use crate::model::{Model, Scope};
use crate::named::{Named, Names, position};
use crate::numeric::normal;
use crate::problem::{Cost, Limit, Problem, Request, budget_setter};
use crate::warning::Warning;
use relia_rules::{Fault, Range};
use sphere::Sphere;

/// The most variables of a contour. In more, its points would lie too far apart to show the worst.
const MAX_VARIABLES: usize = 8;
/// The points that are listed: by default one for each degree, and at most.
const DEFAULT_POINTS: usize = 360;
const MAX_POINTS: usize = 100_000;

/// An environmental contour: the combinations of some loads, such as wave height and period, that have one return period.
///
/// The contour is a circle in standard space, or a sphere in more than two variables. IFORM gives it the radius β = −Φ⁻¹(p), where p
/// is the probability of exceedance in one state. So each tangent plane cuts off p. ISORM makes it so large that all the space
/// outside has p, which is on the safe side for a failure domain of any shape.
///
/// The result has the least g on the contour, or the greatest of another [`response`](Self::response).
///
/// ```
/// use relia::prelude::*;
///
/// let sea = problem! {
///     Hs ~ Weibull(shape = 1.471, scale = 2.776, shift = 0.8888);
///     Tz ~ LogNormal(mu = 0.1 + 1.489*Hs.powf(0.1901), sigma = 0.04 + 0.1748*exp(-0.2243*Hs));
///     limit air_gap = 18.0 - Hs*(1.0 + 0.01*Tz);
/// }?;
/// // 25 years, of sea states that last 3 hours.
/// let contour = Contour::new(["Hs", "Tz"]).return_period(25.0, 3.0/(365.25*24.0)).run(&sea)?;
/// assert!((contour.greatest("Hs").unwrap() - 15.232).abs() < 1e-3 && contour.worst() > 0.0);
/// # Ok::<(), relia::Error>(())
/// ```
///
/// # Source
///
/// IFORM is that of Winterstein and others, and ISORM that of Chai and Leira. Both depend on the order in which the variables were
/// declared, as Rosenblatt's transform does. The search for the worst point, and the look inside the contour, are relia's own.
///
/// # References
///
/// - Winterstein, S. R., Ude, T. C., Cornell, C. A., Bjerager, P. and Haver, S. (1993). Environmental parameters for extreme
///   response: inverse FORM with omission factors. In *Proceedings of ICOSSAR '93*.
/// - Chai, W. and Leira, B. J. (2018). Environmental contours based on inverse SORM. *Marine Structures* 60, 34–51.
#[derive(Clone, Debug)]
#[must_use]
pub struct Contour {
    variables: Vec<String>,
    rarity: Option<Rarity>,
    is_isorm: bool,
    points: Option<usize>,
    response: Option<Limit>,
    max_evaluations: Option<u64>,
}

#[derive(Clone, Copy, Debug)]
enum Rarity {
    Exceedance(f64),
    ReturnPeriod { period: f64, duration: f64 },
}

impl Contour {
    /// The IFORM contour of two to eight variables. Any others are held at their medians, given these.
    pub fn new(variables: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self {
            variables: variables.into_iter().take(MAX_VARIABLES + 1).map(Into::into).collect(),
            rarity: None,
            is_isorm: false,
            points: None,
            response: None,
            max_evaluations: None,
        }
    }

    /// The return period, and the duration of one state in the same unit. The distributions must be those of one state, and p is the
    /// duration over the period. For annual maxima, the duration is one year.
    pub fn return_period(mut self, period: f64, duration: f64) -> Self {
        self.rarity = Some(Rarity::ReturnPeriod { period, duration });
        self
    }

    /// Sets p itself, from 1e-300 to below 0.5.
    pub fn exceedance(mut self, probability: f64) -> Self {
        self.rarity = Some(Rarity::Exceedance(probability));
        self
    }

    /// Draws the ISORM contour.
    pub fn isorm(mut self) -> Self {
        self.is_isorm = true;
        self
    }

    /// The number of points that the result lists, from 4 to 100,000; 360 by default. An external model is run at each of them if
    /// this is set, and otherwise at 24 in two variables. A formula is always searched finely.
    pub fn points(mut self, count: usize) -> Self {
        self.points = Some(count);
        self
    }

    /// Looks for the greatest value of this `limit_state!` or `BlackBox`, in place of the least g.
    pub fn response(mut self, response: impl Into<Limit>) -> Self {
        self.response = Some(Limit::new("response", response));
        self
    }

    budget_setter!();

    /// Draws the contour, and searches it. By default that takes some 60 calls of an external model in two variables.
    ///
    /// # Errors
    ///
    /// - [`Error::Invalid`] if a name is unknown, a setting is out of range, or a system has no `response`; or
    ///   if a variable is constant, lies in a field, or depends
    ///   on an earlier one that is not listed. [`Error::NotContinuous`] if it is discrete.
    /// - [`Error::HasEvidence`] and [`Error::HasTime`].
    /// - [`Error::Undefined`] if the response is NaN on the contour, and any error of an external model.
    pub fn run(&self, problem: &Problem) -> Result<ContourResult, Error> {
        problem.check_no_time("Contour")?;
        problem.check_no_evidence("Contour")?;
        let of_response = self
            .response
            .clone()
            .map(|response| Problem::new(problem.model().clone(), response))
            .transpose()?;
        of_response
            .as_ref()
            .unwrap_or(problem)
            .accounted("Contour", self.max_evaluations, None, |problem| self.analyse(problem))
    }

    fn analyse(&self, problem: &Problem) -> Result<ContourResult, Error> {
        if problem.is_system() {
            let advice =
                "a system has no one g. Call `response`, or pick one limit with `problem.limit(name)`";
            return Err(Fault::missing("a response", advice)).about("Contour");
        }
        let (model, limit) = (problem.model(), problem.component("Contour")?);
        let places = self.places(model).about("Contour")?;
        if let Some(&i) = places.iter().find(|&&i| model.has_alternatives_at(i)) {
            let advice = "draw a contour for each of its scenarios, with `problem.in_scenario(..)`";
            return Err(Error::NotContinuous {
                method: "Contour",
                variable: model.names()[i].clone(),
                advice,
            });
        }
        let count = self.points.unwrap_or(DEFAULT_POINTS);
        Range::Between(4.0, MAX_POINTS as f64).check("points", count as f64).about("Contour")?;
        let exceedance = self.probability().about("Contour")?;
        let beta = normal::index(exceedance);
        let radius = if self.is_isorm {
            ChiSquared::new(places.len() as f64)?.from_standard(beta).sqrt()
        } else {
            beta
        };
        let sphere = Sphere { axes: model.axes_of(&places), dimension: model.dimension(), radius };

        let names: Names = self.variables.clone().into();
        let listed =
            |u: &[f64]| model.from_standard(u).map(|x| Named::new(&names, places.iter().map(|&i| x[i])));
        let points = sphere.points(count).iter().map(|u| listed(u)).collect::<Result<_, _>>()?;
        let extreme = |sign: f64| {
            let of_variable = |&i: &usize| {
                let values = |points: &[Vec<f64>]| {
                    points.iter().map(|u| Ok(sign * model.from_standard(u)?[i])).collect()
                };
                sphere
                    .greatest(Cost::Cheap, sphere.scan_size(Cost::Cheap), values)
                    .map(|peak| sign * peak.value)
            };
            places.iter().map(of_variable).collect::<Result<Vec<_>, _>>().map(|own| Named::new(&names, own))
        };

        let sign = if self.response.is_some() { 1.0 } else { -1.0 };
        let mut evaluations = 0;
        let mut severity = |points: &[Vec<f64>]| {
            let rows: Vec<Vec<f64>> = points.iter().map(|u| model.row(u)).collect();
            let values = limit.values(model, &rows, Request::SEARCH, &mut evaluations)?;
            match values.iter().position(|value| value.is_nan()) {
                Some(k) => Err(Error::Undefined {
                    limit: limit.name.clone(),
                    point: Box::new(model.physical(&points[k])),
                    value: f64::NAN,
                }),
                None => Ok(values.into_iter().map(|value| sign * value).collect()),
            }
        };
        let cost = problem.facts().cost;
        let scanned = self.points.filter(|_| cost == Cost::Expensive).unwrap_or(sphere.scan_size(cost));
        let worst = sphere.greatest(cost, scanned, &mut severity)?;
        let inside = sphere.greater_inside(&worst, cost, &mut severity)?;

        let mut warnings = problem.warnings.to_vec();
        // A variable of the contour is there to be drawn, whether g uses it or not.
        warnings.retain(|warning| !matches!(warning, Warning::UnusedVariables { .. }));
        warnings.extend(held_variables(problem, &places));
        let degrees = sphere.spacing(scanned).to_degrees();
        let sparse = Warning::SparseContour { degrees, is_chosen: self.points.is_some() };
        warnings.extend((cost == Cost::Expensive).then_some(sparse));
        warnings.extend(inside.map(|peak| Warning::WorseInside {
            value: sign * peak.value,
            point: Box::new(model.physical(&peak.u)),
        }));
        Ok(ContourResult {
            origin: Default::default(),
            method: if self.is_isorm { "ISORM" } else { "IFORM" },
            exceedance,
            return_period: if let Some(Rarity::ReturnPeriod { period, .. }) = self.rarity {
                Some(period)
            } else {
                None
            },
            radius,
            least: extreme(-1.0)?,
            greatest: extreme(1.0)?,
            points,
            limit: self.response.is_none().then(|| limit.name.clone()),
            worst: sign * worst.value,
            worst_point: model.physical(&worst.u),
            evaluations,
            warnings,
        })
    }

    fn probability(&self) -> Result<f64, Fault> {
        const LEAST: f64 = 1e-300;
        let range = Range::Between(LEAST, 0.5_f64.next_down());
        match self
            .rarity
            .ok_or_else(|| Fault::missing("a return period", "call `return_period` or `exceedance`"))?
        {
            Rarity::Exceedance(probability) => range.check("exceedance", probability).map_err(|_| {
                Fault::out_of_range("exceedance", probability, "at least 1e-300, and below 0.5")
            }),
            Rarity::ReturnPeriod { period, duration } => {
                let probability =
                    Range::Positive.check("duration", duration)? / Range::Positive.check("period", period)?;
                let requirement =
                    "over twice the duration of a state, in the same unit, and at most 1e300 times that";
                range
                    .check("period", probability)
                    .map_err(|_| Fault::out_of_range("period", period, requirement))
            }
        }
    }

    /// The places of the contour's variables. Their axes must give them their own joint distribution, with all the others at zero.
    fn places(&self, model: &Model) -> Result<Vec<usize>, Fault> {
        Range::Between(2.0, MAX_VARIABLES as f64)
            .check("the number of variables", self.variables.len() as f64)?;
        Scope::new(&self.variables)?;
        let places = self
            .variables
            .iter()
            .map(|name| position("variable", name, model.names()))
            .collect::<Result<Vec<_>, _>>()?;
        let sets = model.independent_sets();
        for (&i, name) in places.iter().zip(&self.variables) {
            if model.axis(i).is_none() {
                return Err(Fault::conflict(
                    name,
                    "its having no scatter of its own",
                    "list variables that are random, and in no field",
                ));
            }
            let mut earlier =
                sets.iter().filter(|set| set.contains(&i)).flatten().take_while(|&&other| other < i);
            if let Some(&other) = earlier.find(|&&other| model.is_random(other) && !places.contains(&other)) {
                let with = format!("its dependence on `{}`", model.names()[other]);
                return Err(Fault::conflict(
                    name,
                    with,
                    "list that too, or declare the contour's variables first",
                ));
            }
        }
        Ok(places)
    }
}

/// The doubt about the random variables that the response depends on, and that are not at these `places`.
fn held_variables(problem: &Problem, places: &[usize]) -> Option<Warning> {
    let (model, is_used) = (problem.model(), problem.variables_in_use());
    let is_held = |i: usize| is_used[i] && model.is_random(i) && !places.contains(&i);
    let names: Vec<String> = model
        .lines()
        .filter(|line| line.variables().any(is_held))
        .map(|line| line.label(model.names()))
        .collect();
    (!names.is_empty()).then_some(Warning::HeldAtMedian { names })
}
