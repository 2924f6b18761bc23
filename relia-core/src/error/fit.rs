//! Why a family has no best fit.

use crate::text::short;
use std::fmt;

/// Why a family could not be fitted: see [`Error::NoFit`](crate::Error::NoFit).
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum FitFault {
    /// There are too few exact values for the arguments that are free.
    #[non_exhaustive]
    TooFewValues {
        /// How many there are.
        count: usize,
        /// How many it takes.
        needed: usize,
    },
    /// The exact values are all equal.
    #[non_exhaustive]
    AllEqual {
        /// That value.
        value: f64,
    },
    /// A value lies where the family, with its fixed arguments, has no probability.
    #[non_exhaustive]
    OutsideSupport {
        /// The value, or its limit.
        value: f64,
        /// The argument that gives the bound. `None` if the family has no such argument.
        argument: Option<&'static str>,
        /// The bound.
        bound: f64,
    },
    /// The likelihood has no maximum: it goes on rising as an argument goes to an end of its range.
    #[non_exhaustive]
    NoMaximum {
        /// The argument.
        argument: &'static str,
        /// Where it goes.
        tendency: &'static str,
        /// What to do.
        advice: &'static str,
    },
    /// The fixed arguments, or a prior, leave no member of the family that could have given these values.
    Impossible,
    /// No member of the family has the sample's moments, or its L-moments.
    NoMatch,
}

impl fmt::Display for FitFault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::TooFewValues { count, needed } => write!(
                f,
                "there are too few values: it takes {needed} that are not censored, and has {count}. Give more, or `fix` an \
                 argument"
            ),
            Self::AllEqual { value } => write!(
                f,
                "all values are equal, to {}, so they tell nothing of the scatter. Measure more finely, or `fix` the \
                 scatter from experience",
                short(*value)
            ),
            Self::OutsideSupport { value, argument, bound } => {
                write!(
                    f,
                    "the value {} is not inside the family's bound of {}. ",
                    short(*value),
                    short(*bound)
                )?;
                match argument {
                    Some(argument) => write!(f, "`fix` another `{argument}`, or ")?,
                    None => write!(f, "Check it, or ")?,
                }
                write!(
                    f,
                    "fit another family. If zero means that a load was absent, fit the others, and use `present`"
                )
            }
            Self::NoMaximum { argument, tendency, advice } => {
                write!(
                    f,
                    "the likelihood has no maximum: it goes on rising as `{argument}` {tendency}. {advice}"
                )
            }
            Self::Impossible => {
                write!(
                    f,
                    "no member of the family could have given these values. Check the fixed arguments, and any prior"
                )
            }
            Self::NoMatch => write!(
                f,
                "no member of the family has the moments of these values. Use maximum likelihood, or another family"
            ),
        }
    }
}
