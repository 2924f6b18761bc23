//! A factor that is calibrated.

use crate::model::Scope;
use relia_rules::{Fault, Range};

/// The most factors. A code has some ten.
const MAX_FACTORS: usize = 50;
/// A value is on a bound, and a bound is a multiple of a step, within this share of the width or of the step. That is rounding.
const ROUNDING: f64 = 1e-9;
/// The most steps from zero to a bound. Beyond that, multiples could not be told apart.
const MAX_MULTIPLE: f64 = 1e9;

#[derive(Clone, Debug)]
pub(super) struct Factor {
    pub(super) name: String,
    pub(super) present: f64,
    pub(super) lower: f64,
    pub(super) upper: f64,
}

impl Factor {
    pub(super) fn width(&self) -> f64 {
        self.upper - self.lower
    }

    pub(super) fn is_free(&self) -> bool {
        self.lower < self.upper
    }

    pub(super) fn within_bounds(&self, value: f64) -> f64 {
        value.clamp(self.lower, self.upper)
    }

    pub(super) fn is_at_bound(&self, value: f64) -> bool {
        self.is_free() && (value - self.lower).min(self.upper - value) <= ROUNDING * self.width()
    }

    /// The least and the greatest number of steps within the bounds.
    pub(super) fn multiples(&self, step: f64) -> (f64, f64) {
        ((self.lower / step - ROUNDING).ceil(), (self.upper / step + ROUNDING).floor())
    }
}

pub(super) fn check(factors: &[Factor], step: Option<f64>) -> Result<(), Fault> {
    if factors.is_empty() {
        return Err(Fault::missing("a factor", "call `factor`"));
    }
    Range::Between(1.0, MAX_FACTORS as f64).check("the number of factors", factors.len() as f64)?;
    Scope::new(factors.iter().map(|own| &own.name))?;
    let step = step.map(|step| Range::Positive.check("step", step)).transpose()?;
    for own in factors {
        Range::Finite.check(&format!("the present value of `{}`", own.name), own.present)?;
        Range::Finite.check(&format!("the lower bound of `{}`", own.name), own.lower)?;
        Range::NotNegative.check(&format!("the width of the bounds of `{}`", own.name), own.width())?;
        let Some(step) = step.filter(|_| own.is_free()) else { continue };
        let (least, greatest) = own.multiples(step);
        if least > greatest {
            return Err(Fault::out_of_range(
                "step",
                step,
                format!("one with a multiple within the bounds of `{}`", own.name),
            ));
        }
        if least.abs().max(greatest.abs()) > MAX_MULTIPLE {
            return Err(Fault::out_of_range(
                "step",
                step,
                format!("at least a billionth of the bounds of `{}`", own.name),
            ));
        }
    }
    Ok(())
}
