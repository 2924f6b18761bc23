use crate::Fault;
use crate::fault::plain;

/// The common ranges of a number. NaN is in none of them.
#[derive(Clone, Copy, Debug)]
pub enum Range {
    /// Any finite number.
    Finite,
    /// Finite and above zero.
    Positive,
    /// Finite, and zero or above.
    NotNegative,
    /// Strictly between 0 and 1.
    Probability,
    /// From the first number to the second, both included.
    Between(f64, f64),
}

impl Range {
    /// Returns `value` if it lies in the range.
    pub fn check(self, argument: &str, value: f64) -> Result<f64, Fault> {
        let requirement = match self {
            Self::Finite if !value.is_finite() => "a finite number".into(),
            Self::Positive if !(value.is_finite() && value > 0.0) => "positive and finite".into(),
            Self::NotNegative if !(value.is_finite() && value >= 0.0) => {
                "zero or positive, and finite".into()
            }
            Self::Probability if !(value > 0.0 && value < 1.0) => "strictly between 0 and 1".into(),
            Self::Between(low, high) if !(low..=high).contains(&value) => {
                format!("from {} to {}", plain(low), plain(high))
            }
            _ => return Ok(value),
        };
        Err(Fault::out_of_range(argument, value, requirement))
    }
}
