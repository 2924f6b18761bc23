//! The reliability that a report holds its problem to.

use crate::classical::{ConsequenceClass, en1990_beta};
use crate::design::target::Target as Number;
use crate::error::{About, Error};
use crate::numeric::normal;
use crate::text::{fixed, rough_probability, short};

#[derive(Clone, Copy, Debug)]
pub(super) enum Target {
    Number(Number),
    En1990(ConsequenceClass, f64),
}

impl Target {
    pub(super) fn beta(self) -> Result<f64, Error> {
        match self {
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
