//! What to change, and by how much.

mod at_design_point;
mod of_whole;
mod quantity;
mod result;
mod scores;

pub use result::{Derivative, SensitivityResult};

use super::differences::Centre;
use super::method::{Method, method_setters};
use super::solver::Solver;
use crate::error::Error;
use crate::named::Named;
use crate::problem::{Problem, budget_setter};

/// The derivatives of β and pf.
///
/// β is found as for [`Inverse`](crate::Inverse), by the same setters. FORM's derivatives are exact, and take no second solve. Those
/// of a sampled pf come with intervals.
///
/// | key | the derivative is by |
/// | --- | --- |
/// | `"R.mean"`, `"R.sd"` | that moment, with the other held, however the variable was declared |
/// | `"corr(R, S)"` | the pair's correlation as it was declared; likewise `rank_corr`, `normal_corr` |
/// | `"d"` | a parameter, wherever it is used |
///
/// They include the change of the Nataf matrix. A family that can be given by `mean, sd` keeps its `shift` and
/// bounds; any other is moved and stretched. Under `truncated`, `max_of` or `min_of`, the moments are those of
/// the family before it. For a conditional variable they are its conditional moments. Those, and a constant's, have a derivative only
/// at FORM's design point: for any other method, write the value as a parameter.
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
///
/// # Source
///
/// The derivatives of β are Hohenbichler and Rackwitz's, and the omission factors are Madsen's. relia departs from
/// them as follows.
///
/// - At a corner, the active branches are weighted by their multipliers.
/// - How a quantile or a Nataf correlation moves with its distribution comes from a five-point rule, which is good
///   to about ten digits. The limit state's own derivatives are exact.
///
/// On an assessed pf, the moments of an independent variable are differentiated by Rubinstein's score function. All else, and
/// all of any other method, is a central difference, on common random numbers if the method has them.
///
/// # References
///
/// - Rubinstein, R. Y. (1986). The score function approach for sensitivity analysis of computer simulation models.
///   *Mathematics and Computers in Simulation* 28(5), 351–379.
/// - Hohenbichler, M. and Rackwitz, R. (1986). Sensitivity and importance measures in structural reliability.
///   *Civil Eng. Syst.* 3, 203–209.
/// - Madsen, H. O. (1988). Omission sensitivity factors. *Structural Safety* 5, 35–45.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Sensitivity {
    method: Option<Method>,
    max_evaluations: Option<u64>,
}

impl Sensitivity {
    /// By the default method for the problem.
    pub fn new() -> Self {
        Self::default()
    }

    method_setters!();

    budget_setter!();

    /// Runs the method, and differentiates its answer.
    ///
    /// # Errors
    ///
    /// Those of the method, and [`Error::Undefined`] if g has no finite slope at FORM's design point. [`Error::Invalid`] if the
    /// method that was set cannot take the problem's time or its evidence.
    pub fn run(&self, problem: &Problem) -> Result<SensitivityResult, Error> {
        problem
            .accounted_with_time("Sensitivity", self.max_evaluations, None, |problem| self.analyse(problem))
    }

    fn analyse(&self, problem: &Problem) -> Result<SensitivityResult, Error> {
        let mut solver = Solver::new(self.method.as_ref(), problem, "Sensitivity")?;
        let (solution, estimate) = solver.anchor(problem)?;
        let model = problem.model();
        let quantities = quantity::quantities(model, solution.form.design_point())?;
        let (slopes, omission) = if solution.is_distance() {
            let (slopes, evaluations) = at_design_point::slopes(problem, &solution.form, &quantities)?;
            solver.evaluations += evaluations;
            (slopes, at_design_point::omission_factors(model, &solution.form)?)
        } else {
            let centre = Centre { problem, estimate, solution: &solution };
            (of_whole::slopes(&mut solver, centre, &quantities)?, Named::new(&[].into(), []))
        };
        let row = |(quantity, slope): (quantity::Quantity, Option<_>)| {
            Some(Derivative::new(quantity.key, quantity.value, slope?, estimate.beta, solution.is_sampled()))
        };
        Ok(SensitivityResult {
            rows: quantities.into_iter().zip(slopes).filter_map(row).collect(),
            omission,
            beta: estimate.beta,
            method: solver.method.name(),
            subject: problem.describe_system(),
            solution,
            evaluations: solver.evaluations,
        })
    }
}
