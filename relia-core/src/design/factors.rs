//! Design values, partial safety factors and load combinations.

use crate::error::{About, Error};
use crate::form::{Form, FormResult};
use crate::named::position;
use crate::problem::Problem;
use crate::warning::Warning;
use relia_rules::Range;

/// Partial safety factors: each variable's design value against its characteristic value.
///
/// A load's factor is design/characteristic, and a resistance's is characteristic/design. A variable is a load if
/// raising it lowers g at the design point. Size the member first, with [`Inverse`](crate::Inverse), for
/// factors that belong to a target β.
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
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct PartialFactors {
    form: Form,
    /// (variable, whether the number is a probability, the number)
    stated: Vec<(String, bool, f64)>,
}

impl PartialFactors {
    /// Every characteristic value is the mean, or the median if there is none, until another is stated.
    pub fn new() -> Self {
        Self::default()
    }

    /// States a variable's characteristic value by the probability of staying below it: 0.05 for a strength.
    /// A conditional variable's is taken at the characteristic values of those before it.
    pub fn fractile(mut self, variable: impl Into<String>, probability: f64) -> Self {
        self.stated.push((variable.into(), true, probability));
        self
    }

    /// States a variable's characteristic value directly.
    pub fn characteristic(mut self, variable: impl Into<String>, value: f64) -> Self {
        self.stated.push((variable.into(), false, value));
        self
    }

    /// Chooses how the design point is found.
    pub fn form(mut self, form: Form) -> Self {
        self.form = form;
        self
    }

    /// Runs FORM, and forms the factors.
    pub fn run(&self, problem: &Problem) -> Result<FactorsResult, Error> {
        let (limit, model) = (problem.component("PartialFactors")?, problem.model());
        let mut stated = vec![None; model.names().len()];
        for &(ref name, is_probability, number) in &self.stated {
            let checked = if is_probability {
                Range::Probability.check("fractile", number)
            } else {
                Range::Finite.check("characteristic", number)
            };
            stated[position("variable", name, model.names()).about("PartialFactors")?] =
                Some((is_probability, checked.about(name)?));
        }
        let form = self.form.solve(problem, limit)?;
        let slopes = super::slopes::Slopes::new(problem, limit, form.nearest())?;
        let (mut values, mut rows) = (vec![0.0; stated.len()], Vec::new());
        for (i, name) in model.names().iter().enumerate() {
            let distribution = model.distribution_at(i, &values)?;
            values[i] = match stated[i] {
                Some((true, probability)) => distribution.quantile(probability),
                Some((false, value)) => value,
                None => Some(distribution.mean())
                    .filter(|mean| mean.is_finite())
                    .unwrap_or_else(|| distribution.quantile(0.5)),
            };
            let (characteristic, design, is_load) =
                (values[i], form.design_point()[i], slopes.by_variable(i) < 0.0);
            let factor = Some(if is_load { design / characteristic } else { characteristic / design })
                .filter(|factor| factor.is_normal());
            rows.push(Factor { name: name.clone(), characteristic, design, is_load, factor });
        }
        Ok(FactorsResult { rows, evaluations: form.evaluations() + slopes.evaluations, form })
    }
}

/// One variable's row in a table of partial factors.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Factor {
    name: String,
    characteristic: f64,
    design: f64,
    is_load: bool,
    factor: Option<f64>,
}

impl Factor {
    /// The variable's name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its characteristic value.
    pub fn characteristic(&self) -> f64 {
        self.characteristic
    }

    /// Its value at the design point.
    pub fn design(&self) -> f64 {
        self.design
    }

    /// Whether it acts as a load.
    pub fn is_load(&self) -> bool {
        self.is_load
    }

    /// Its partial factor; `None` if either value is zero.
    pub fn factor(&self) -> Option<f64> {
        self.factor
    }
}

/// The result of [`PartialFactors`].
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct FactorsResult {
    rows: Vec<Factor>,
    form: FormResult,
    evaluations: u64,
}

impl FactorsResult {
    /// A variable's partial factor.
    pub fn factor(&self, variable: &str) -> Option<f64> {
        self.rows.iter().find(|row| row.name == variable)?.factor
    }

    /// A row for each variable.
    pub fn table(&self) -> &[Factor] {
        &self.rows
    }

    /// The solution that the design values come from.
    pub fn form(&self) -> &FormResult {
        &self.form
    }

    /// The values of g computed.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// FORM's warnings.
    pub fn warnings(&self) -> &[Warning] {
        self.form.warnings()
    }
}

impl Problem {
    /// Turkstra's load combinations: for each of the `loads`, the problem in which that load is the `max_of` its
    /// number of repetitions, and the others keep their point-in-time distributions. The lowest β governs.
    ///
    /// The rule leaves out the times when no load is at its maximum, so it errs a little on the unsafe side.
    ///
    /// ```
    /// use relia::prelude::*;
    ///
    /// let roof = problem! {
    ///     snow ~ Gumbel(mean = 1.0, sd = 0.3);
    ///     wind ~ Gumbel(mean = 0.5, sd = 0.2);
    ///     limit g = 5.0 - snow - wind;
    /// }?;
    /// let cases = roof.turkstra(&[("snow", 50.0), ("wind", 600.0)])?;
    /// assert!(cases[0].model().distribution("snow").unwrap().mean() > 1.9);
    /// # Ok::<(), relia::Error>(())
    /// ```
    pub fn turkstra(&self, loads: &[(&str, f64)]) -> Result<Vec<Problem>, Error> {
        let case = |&(name, repetitions): &(&str, f64)| {
            let i = position("variable", name, self.model().names()).about("turkstra")?;
            self.model().with_max_of(i, repetitions).map(|model| self.on(model))
        };
        loads.iter().map(case).collect()
    }
}
