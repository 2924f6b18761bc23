//! Code calibration: the factors of a design rule that keep β nearest to a target.
//!
//! Each file uses only those above it.
//!
//! | file | job |
//! | --- | --- |
//! | `situation`, `factor` | what the user gives |
//! | `portfolio` | every situation's β and its slopes, at some values of the factors |
//! | `least_squares`, `rounding` | the best factors, and the best multiples of a step |
//! | `result`, `display`, `plots` | the result |

mod display;
mod factor;
mod least_squares;
#[cfg(feature = "plot")]
mod plots;
mod portfolio;
mod result;
mod rounding;
mod situation;

pub use result::CalibrationResult;
pub use situation::Situation;

use super::method::{Method, method_setters};
use super::target::Target;
use crate::error::{About, Error};
use crate::named::{Named, Names};
use crate::problem::{Problem, budget_setter};
use crate::warning::Warning;
use factor::Factor;
use portfolio::Portfolio;
use relia_rules::Range;
use result::Outcome;

/// The most situations. Each keeps a problem and a solver.
const MAX_SITUATIONS: usize = 100_000;
/// The target is missed if the mean β ends this far below it, which is about three times its pf.
const MISSED: f64 = 0.25;

/// Finds the partial and combination factors of a design rule that keep β nearest to a target, over many design situations.
///
/// Each [`Situation`] is a problem whose size is set by a rule, from the factors and the characteristic values. The factors minimise
/// the weighted mean of (β − target)², within their bounds. β is found as for [`Inverse`](crate::Inverse), by the same setters.
///
/// ```
/// use relia::prelude::*;
///
/// // The resistance is set to gamma times the mean load, and the load's scatter differs from one situation to the next.
/// let member = problem! {
///     param resistance = 1.0;
///     param cov = 0.1;
///     S ~ Normal(mean = 1.0, sd = cov);
///     limit g = resistance - S;
/// }?;
/// let mut situations = Vec::new();
/// for cov in [0.1, 0.2] {
///     situations.push(Situation::new(member.with_param("cov", cov)?).rule("resistance", limit_state!(gamma*1.0)));
/// }
/// let code = Calibration::new().factor("gamma", 1.2, 1.0..=2.0).target_beta(4.0).step(0.05).run(&situations)?;
/// assert!((code.unrounded_factors()["gamma"] - 1.48).abs() < 1e-6 && code.factor("gamma") == Some(1.5));
/// assert!((code.betas()[0] - 5.0).abs() < 1e-9 && (code.betas()[1] - 2.5).abs() < 1e-9);
/// # Ok::<(), relia::Error>(())
/// ```
///
/// # Source
///
/// The weighted squares are the usual penalty of code optimisation, as Ditlevsen and Madsen give it. They are minimised by
/// Levenberg and Marquardt's method, with the exact slopes of FORM's β, from the factors' present values and from two more starts.
/// The factors are rounded together, by a search among the multiples of the step, since one that goes up may let another go down.
///
/// # References
///
/// - Ditlevsen, O. and Madsen, H. O. (1996). *Structural Reliability Methods*. Wiley.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Calibration {
    factors: Vec<Factor>,
    target: Option<Target>,
    step: Option<f64>,
    method: Option<Method>,
    max_evaluations: Option<u64>,
}

impl Calibration {
    /// With no factors and no target yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a factor, with its value in the present code and its finite bounds. Equal bounds hold it fixed. There may be 50.
    ///
    /// The situations' rules use it by name. If a situation's problem has a parameter of that name, the factor sets that too.
    pub fn factor(
        mut self,
        name: impl Into<String>,
        present: f64,
        bounds: std::ops::RangeInclusive<f64>,
    ) -> Self {
        self.factors.push(Factor {
            name: name.into(),
            present,
            lower: *bounds.start(),
            upper: *bounds.end(),
        });
        self
    }

    /// The β to keep near to, from −37 to 37.
    pub fn target_beta(mut self, beta: f64) -> Self {
        self.target = Some(Target::Beta(beta));
        self
    }

    /// The same, as a probability of failure.
    pub fn target_pf(mut self, pf: f64) -> Self {
        self.target = Some(Target::Pf(pf));
        self
    }

    /// Makes each factor that is not fixed a multiple of this, such as 0.05.
    pub fn step(mut self, step: f64) -> Self {
        self.step = Some(step);
        self
    }

    method_setters!();

    budget_setter!();

    /// Calibrates on 1 to 100,000 situations.
    ///
    /// # Errors
    ///
    /// - [`Error::Invalid`] if the target or a factor is missing or out of range, no situation uses a factor, or no multiple of
    ///   the step lies within a factor's bounds.
    /// - [`Error::InSituation`], with its cause, if a situation's weight or rule is at fault, or it cannot be analysed with the
    ///   present factors.
    /// - [`Error::NotOptimal`] if the search does not settle, and any error of an external model.
    pub fn run(&self, situations: &[Situation]) -> Result<CalibrationResult, Error> {
        Range::Between(1.0, MAX_SITUATIONS as f64)
            .check("the number of situations", situations.len() as f64)
            .about("Calibration")?;
        let problems: Vec<&Problem> = situations.iter().map(|own| &own.problem).collect();
        Problem::accounted_together(&problems, "Calibration", self.max_evaluations, |problems| {
            self.analyse(situations, problems)
        })
    }

    /// `problems` are those of the situations, with the calls of their models charged to this study.
    fn analyse(&self, situations: &[Situation], problems: Vec<Problem>) -> Result<CalibrationResult, Error> {
        let target = Target::beta(self.target).about("Calibration")?;
        factor::check(&self.factors, self.step).about("Calibration")?;
        let portfolio = Portfolio::new(&self.factors, situations, problems, self.method.as_ref(), target)?;
        let names: Names = self.factors.iter().map(|own| own.name.clone()).collect();

        let present: Vec<f64> = self.factors.iter().map(|own| own.present).collect();
        let before = portfolio.solve(&present)?;
        let best = least_squares::best_of_starts(&portfolio)?;
        let factors = match self.step {
            Some(step) => rounding::best_multiples(&portfolio, &best, step)?,
            None => best.factors.clone(),
        };
        let after = portfolio.solve(&factors)?;

        let mut warnings = portfolio.gather_warnings(&after);
        let undetermined = least_squares::undetermined(&portfolio, &best);
        warnings.extend(
            (!undetermined.is_empty()).then_some(Warning::UndeterminedFactors { names: undetermined }),
        );
        let at_bound = self.factors.iter().zip(&best.factors).filter(|(own, value)| own.is_at_bound(**value));
        warnings.extend(at_bound.map(|(own, _)| Warning::FactorAtBound { name: own.name.clone() }));
        let weights = portfolio.weights();
        let [before, after] = [(present, &before), (factors, &after)]
            .map(|(factors, solved)| Outcome::new(Named::new(&names, factors), solved, &weights));
        warnings.extend((after.mean < target - MISSED).then_some(Warning::TargetMissed { mean: after.mean }));
        Ok(CalibrationResult {
            target,
            method: portfolio.method_names(),
            situations: portfolio.names(),
            weights,
            before,
            after,
            unrounded: Named::new(&names, best.factors),
            evaluations: portfolio.evaluations(),
            warnings,
        })
    }
}
