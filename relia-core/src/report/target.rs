//! The reliability that a report holds its problem to.

use crate::classical::{ConsequenceClass, en1990_beta};
use crate::design::target::Target as Number;
use crate::error::{About, Error};
use crate::numeric::normal;
use crate::text::{fixed, rough_probability, short};
use relia_rules::Fault;

/// A smaller positive target is a pf given by mistake, which nearly any structure would meet.
const LEAST_BETA: f64 = 0.2;

#[derive(Clone, Copy, Debug)]
pub(super) enum Target {
    Number(Number),
    En1990(ConsequenceClass, f64),
}

impl Target {
    pub(super) fn beta(self) -> Result<f64, Error> {
        match self {
            Self::Number(Number::Beta(beta)) if beta > 0.0 && beta < LEAST_BETA => {
                let requirement = "a reliability index, such as 3.8. For a probability, use `target_pf`";
                Err(Fault::out_of_range("target_beta", beta, requirement)).about("Report")
            }
            Self::Number(number) => number.checked("target_beta", "target_pf").about("Report"),
            Self::En1990(class, years) => en1990_beta(class, years),
        }
    }

    /// The reference period in years, if it has one.
    pub(super) fn years(self) -> Option<f64> {
        if let Self::En1990(_, years) = self { Some(years) } else { None }
    }

    pub(super) fn in_words(self) -> Result<String, Error> {
        let beta = self.beta()?;
        let figures = format!("beta = {}, or pf = {}", fixed(beta, 2), rough_probability(normal::cdf(-beta)));
        Ok(match self {
            Self::En1990(class, years) => {
                format!("{figures} (EN 1990, class {class:?}, over {})", period(years))
            }
            Self::Number(_) => figures,
        })
    }
}

pub(super) fn period(years: f64) -> String {
    format!("{} {}", short(years), if years == 1.0 { "year" } else { "years" })
}
