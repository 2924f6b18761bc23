//! Design values and partial safety factors.

mod result;

pub use result::{Factor, FactorsResult};

use super::slopes::Slopes;
use crate::distribution::Distribution;
use crate::error::{About, Error};
use crate::form::Form;
use crate::named::places;
use crate::problem::{Problem, budget_setter};
use crate::warning::Warning;
use relia_rules::Range;

/// What to do about a problem with scenarios, which has a design point for each.
const WITHIN_A_SCENARIO: &str = "run it within one of the `scenarios()` of `Form`, on `problem.in_scenario(..)`. `Calibration` takes the whole problem";
/// A value lies near the datum if it is within this many standard deviations of zero. Moving the datum by that much
/// would at least halve or double a ratio.
const NEAR_DATUM: f64 = 0.5;
/// It lies far from the datum beyond this many, as a 5 % fractile does up to a cov of 0.3.
const FAR_FROM_DATUM: f64 = 1.65;
/// A design value is on the favourable side of the median if its score is at least this far that way, which is where it
/// shows in a factor's third digit.
const FAVOURABLE_SCORE: f64 = 0.01;

/// Partial safety factors: each variable's design value against its characteristic value.
///
/// A load's factor is design/characteristic, and a resistance's is characteristic/design. A variable is a load if
/// more of it lowers g at the design point, whichever sign it is written with. Size the member first, with
/// [`Inverse`](crate::Inverse), for factors that belong to a target β.
///
/// A level near its datum has no factor, since any ratio would change with the datum. It has only a
/// [`difference`](Factor::difference). In a case from [`Problem::turkstra`], characteristic values are those of the
/// loads as they were declared, and not of their maxima.
///
/// ```
/// use relia::prelude::*;
///
/// let problem = problem! {
///     R ~ Normal(mean = 10.0, sd = 0.6);
///     S ~ Normal(mean = 7.0, sd = 0.8);
///     limit g = R - S;
/// }?;
/// let factors = PartialFactors::new().fractile("R", 0.05).run(&problem)?;
/// assert!((factors.factor("S").unwrap() - 8.92 / 7.0).abs() < 1e-9);
/// assert!((factors.factor("R").unwrap() - (10.0 - 1.644854 * 0.6) / 8.92).abs() < 1e-6);
/// # Ok::<(), relia::Error>(())
/// ```
///
/// # Source
///
/// This is the design value method of EN 1990, Annex C, and of Ditlevsen and Madsen. The design values are those of
/// this problem's own design point. relia does not use the standard's fixed values of α.
///
/// # References
///
/// - CEN (2002). EN 1990, *Eurocode: Basis of structural design*, Annex C.
/// - Ditlevsen, O. and Madsen, H. O. (1996). *Structural Reliability Methods*. Wiley.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct PartialFactors {
    form: Form,
    /// Each with its variable's name.
    stated: Vec<(String, Characteristic)>,
    max_evaluations: Option<u64>,
}

/// How a characteristic value was stated.
#[derive(Clone, Copy, Debug)]
enum Characteristic {
    Fractile(f64),
    Value(f64),
}

impl PartialFactors {
    /// Every characteristic value is the mean, or the median if there is none, until another is stated.
    pub fn new() -> Self {
        Self::default()
    }

    /// States a variable's characteristic value by the probability of staying below it: 0.05 for a strength.
    /// A conditional variable's is taken at the characteristic values of those before it. Here and in the next, the name
    /// of an array or a field stands for each of its elements.
    pub fn fractile(mut self, variable: impl Into<String>, probability: f64) -> Self {
        self.stated.push((variable.into(), Characteristic::Fractile(probability)));
        self
    }

    /// States a variable's characteristic value directly.
    pub fn characteristic(mut self, variable: impl Into<String>, value: f64) -> Self {
        self.stated.push((variable.into(), Characteristic::Value(value)));
        self
    }

    /// Chooses how the design point is found.
    pub fn form(mut self, form: Form) -> Self {
        self.form = form;
        self
    }

    budget_setter!();

    /// Runs FORM, and forms the factors.
    ///
    /// # Errors
    ///
    /// Those of [`Form::run`](crate::Form::run), and [`Error::Invalid`] if a variable is unknown, a fractile is not
    /// between 0 and 1, or a characteristic value is not finite. [`Error::NotContinuous`] if the problem has scenarios.
    pub fn run(&self, problem: &Problem) -> Result<FactorsResult, Error> {
        problem.accounted("PartialFactors", self.max_evaluations, None, |problem| self.analyse(problem))
    }

    fn analyse(&self, problem: &Problem) -> Result<FactorsResult, Error> {
        let limit = problem.component("PartialFactors")?;
        problem.check_continuous("PartialFactors", WITHIN_A_SCENARIO)?;
        let model = problem.model();
        let mut stated = vec![None; model.names().len()];
        for (name, characteristic) in &self.stated {
            match *characteristic {
                Characteristic::Fractile(probability) => Range::Probability.check("fractile", probability),
                Characteristic::Value(value) => Range::Finite.check("characteristic", value),
            }
            .about(name)?;
            stated[places("variable", name, model.names()).about("PartialFactors")?]
                .fill(Some(*characteristic));
        }
        let form = self.form.solve(problem, limit)?;
        let slopes = Slopes::new(problem, limit, form.nearest())?;

        let declared = model.point_in_time()?;
        let mut characteristics = vec![0.0; stated.len()];
        let mut rows = Vec::new();
        for (i, name) in model.names().iter().enumerate() {
            let distribution = declared.distribution_at(i, &characteristics)?;
            let characteristic = match stated[i] {
                Some(Characteristic::Fractile(probability)) => distribution.quantile(probability),
                Some(Characteristic::Value(value)) => value,
                None if distribution.mean().is_finite() => distribution.mean(),
                None => distribution.quantile(0.5),
            };
            characteristics[i] = characteristic;
            let design = form.design_point()[i];
            let is_magnitude = is_magnitude(&distribution, characteristic, design);
            // More of a negative magnitude, such as a suction, is a lower value.
            let more = if is_magnitude { design.signum() } else { 1.0 };
            let is_load = more * slopes.by_variable(i) < 0.0;
            let ratio = if is_load { design / characteristic } else { characteristic / design };
            let factor = (is_magnitude && ratio.is_normal()).then_some(ratio);
            let difference = design - characteristic;
            rows.push(Factor { name: name.clone(), characteristic, design, is_load, factor, difference });
        }

        let mut warnings = form.warnings().to_vec();
        let scores = model.scores(form.design_point_u());
        let is_favourable = |&i: &usize| {
            let slope = slopes.by_variable(i);
            let towards_safety = slope.signum() * form.nearest().side();
            slope != 0.0 && model.axis(i).is_some_and(|axis| towards_safety * scores[axis] > FAVOURABLE_SCORE)
        };
        let names: Vec<_> = (0..rows.len()).filter(is_favourable).map(|i| rows[i].name.clone()).collect();
        if !names.is_empty() && !form.nearest().is_corner() {
            warnings.push(Warning::FavourableDesignValues { names });
        }
        Ok(FactorsResult { rows, evaluations: form.evaluations() + slopes.evaluations, form, warnings })
    }
}

/// Whether a variable is an amount of something, so that a ratio of its values has a meaning. If it is not, it is a
/// level against a datum.
fn is_magnitude(distribution: &Distribution, characteristic: f64, design: f64) -> bool {
    let side = design.signum();
    if design == 0.0 || side * characteristic <= 0.0 {
        return false;
    }
    let (lower, upper) = distribution.support();
    if lower >= 0.0 || upper <= 0.0 {
        return true;
    }
    // This measure of the sd exists for any tails.
    let sd = 0.5 * (distribution.from_standard(1.0) - distribution.from_standard(-1.0));
    let near = NEAR_DATUM * sd;
    let [characteristic, design, median] =
        [characteristic, design, distribution.quantile(0.5)].map(|value| side * value);
    let is_clear_of_datum = characteristic >= near && characteristic > 0.5 * median && median > -near;
    // A strength that scatters widely may have a design value near zero, and is an amount all the same.
    is_clear_of_datum && (design >= near || characteristic >= FAR_FROM_DATUM * sd)
}
