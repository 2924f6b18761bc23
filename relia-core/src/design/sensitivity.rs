//! What to change, and by how much.

use super::slopes::Slopes;
use crate::error::Error;
use crate::form::{Form, FormResult};
use crate::model::{Correlation, Model};
use crate::named::Named;
use crate::numeric::dense::norm;
use crate::numeric::normal;
use crate::problem::Problem;
use crate::warning::Warning;

/// The derivatives of FORM's β and pf, from one solution, with no second solve.
///
/// | key | the derivative is by |
/// | --- | --- |
/// | `"R.mean"`, `"R.sd"` | that moment, with the other held, however the variable was declared |
/// | `"corr(R, S)"` | the pair's correlation as it was declared; likewise `rank_corr`, `normal_corr` |
/// | `"d"` | a parameter, wherever it is used |
///
/// They include the change of the Nataf matrix. A family that can be given by `mean, sd` keeps its `shift` and
/// bounds; any other is moved and stretched. Under `truncated`, `max_of` or `min_of`, the moments are those of
/// the family before it. For a conditional variable they are its conditional moments.
///
/// ```
/// use relia::prelude::*;
///
/// let problem = problem! {
///     R ~ Normal(mean = 10.0, sd = 0.6);
///     S ~ Normal(mean = 7.0, sd = 0.8);
///     limit g = R - S;
/// }?;
/// let sensitivity = Sensitivity::new().run(&problem)?;
/// assert!((sensitivity.of_beta("R.mean").unwrap() - 1.0).abs() < 1e-9);
/// assert!((sensitivity.of_beta("S.sd").unwrap() + 2.4).abs() < 1e-9);
/// # Ok::<(), relia::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Sensitivity {
    form: Form,
}

impl Sensitivity {
    /// At the design point of the default [`Form`].
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses how the design point is found.
    pub fn form(mut self, form: Form) -> Self {
        self.form = form;
        self
    }

    /// Runs FORM, and differentiates its answer.
    pub fn run(&self, problem: &Problem) -> Result<SensitivityResult, Error> {
        let (limit, model) = (problem.component("Sensitivity")?, problem.model());
        let form = self.form.solve(problem, limit)?;
        let slopes = Slopes::new(problem, limit, form.nearest())?;
        let mut rows = Vec::new();
        let mut add = |name: String, value: f64, slope: Option<f64>| {
            let row = |of_beta: f64| Derivative {
                name,
                value,
                of_beta,
                of_pf: -normal::pdf(form.beta()) * of_beta,
                elasticity: of_beta * value / form.beta(),
            };
            rows.extend(slope.map(row));
        };
        for (i, name) in model.names().iter().enumerate() {
            let own = model.distribution_at(i, form.design_point())?;
            let [by_mean, by_sd] = slopes.by_moments(i, &own);
            add(format!("{name}.mean"), own.unmodified().mean(), by_mean);
            add(format!("{name}.sd"), own.unmodified().sd(), by_sd);
        }
        for pair in model.correlations() {
            let Correlation { variables: [a, b], measure, value, .. } = *pair;
            add(
                format!("{}({}, {})", measure.keyword(), model.names()[a], model.names()[b]),
                value,
                slopes.by_correlation(pair),
            );
        }
        model
            .params()
            .pairs()
            .enumerate()
            .for_each(|(k, (name, value))| add(name.into(), value, slopes.by_param(k)));
        let (omission, evaluations) =
            (omission_factors(model, &form)?, form.evaluations() + slopes.evaluations);
        Ok(SensitivityResult { rows, omission, form, evaluations })
    }
}

/// β with each variable fixed at its median, over β, on the tangent plane.
///
/// With x ≈ x* + J(u − u*) and G ∝ β − α·u = −γ·(x − x*), fixing xᵢ takes γᵢJᵢ out of the plane's normal.
fn omission_factors(model: &Model, form: &FormResult) -> Result<Named, Error> {
    let rows = model.square_jacobian(form.design_point_u())?.transpose();
    let (alpha, n) = (form.alpha(), model.dimension());
    let mut gamma = alpha.to_vec();
    crate::numeric::dense::solve_lower_transposed(rows.as_slice(), &mut gamma);
    let factor = |axis: usize| {
        let rest: Vec<f64> = alpha
            .iter()
            .zip(&rows.as_slice()[axis * n..])
            .map(|(alpha, slope)| alpha - gamma[axis] * slope)
            .collect();
        // A variable that is pinned to its bound has no slope left, and counts as independent.
        let rest = Some(norm(&rest))
            .filter(|rest| rest.is_finite())
            .unwrap_or_else(|| (1.0 - alpha[axis].powi(2)).max(0.0).sqrt());
        if rest < 1e-12 { f64::INFINITY } else { 1.0 / rest }
    };
    Ok(Named::new(
        model.variable_names(),
        (0..model.names().len()).map(|i| model.axis(i).map_or(1.0, factor)),
    ))
}

/// One row of a sensitivity table.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Derivative {
    name: String,
    value: f64,
    of_beta: f64,
    of_pf: f64,
    elasticity: f64,
}

impl Derivative {
    /// The quantity θ, as a key such as `"R.mean"`.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its value.
    pub fn value(&self) -> f64 {
        self.value
    }

    /// dβ/dθ.
    pub fn of_beta(&self) -> f64 {
        self.of_beta
    }

    /// dpf/dθ = −φ(β)·dβ/dθ.
    pub fn of_pf(&self) -> f64 {
        self.of_pf
    }

    /// (θ/β)·dβ/dθ: the per cent by which β changes when θ changes by one. `None` at β = 0.
    pub fn elasticity(&self) -> Option<f64> {
        Some(self.elasticity).filter(|value| value.is_finite())
    }
}

/// The result of [`Sensitivity`]. A key gives `None` if it is unknown, or the quantity does not exist, as the sd
/// of a variable with infinite variance does not.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct SensitivityResult {
    rows: Vec<Derivative>,
    omission: Named,
    form: FormResult,
    evaluations: u64,
}

impl SensitivityResult {
    /// A pair's names may come in either order, with or without the space.
    fn row(&self, key: &str) -> Option<&Derivative> {
        let pair = key
            .strip_suffix(')')
            .and_then(|rest| rest.split_once('('))
            .and_then(|(kind, names)| Some((kind, names.split_once(',')?)));
        let spellings = pair.map(|(kind, (a, b))| {
            [(a, b), (b, a)].map(|(a, b)| format!("{kind}({}, {})", a.trim(), b.trim()))
        });
        self.rows.iter().find(|row| {
            row.name == key || spellings.as_ref().is_some_and(|spellings| spellings.contains(&row.name))
        })
    }

    /// dβ by the quantity with this key.
    pub fn of_beta(&self, key: &str) -> Option<f64> {
        self.row(key).map(Derivative::of_beta)
    }

    /// dpf by the quantity with this key.
    pub fn of_pf(&self, key: &str) -> Option<f64> {
        self.row(key).map(Derivative::of_pf)
    }

    /// See [`Derivative::elasticity`].
    pub fn elasticity(&self, key: &str) -> Option<f64> {
        self.row(key)?.elasticity()
    }

    /// Every derivative: the variables' moments, the correlations, then the parameters.
    pub fn table(&self) -> &[Derivative] {
        &self.rows
    }

    /// For each variable, the factor by which β changes, to first order, if it is fixed at its median. For
    /// independent variables that is 1/√(1 − α²). It is infinite for the only variable that matters.
    pub fn omission_factors(&self) -> &Named {
        &self.omission
    }

    /// The solution that was differentiated.
    pub fn form(&self) -> &FormResult {
        &self.form
    }

    /// The values of g computed, FORM's included.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// FORM's warnings. Where design points tie, β has a kink, and these are the derivatives of one side.
    pub fn warnings(&self) -> &[Warning] {
        self.form.warnings()
    }
}
