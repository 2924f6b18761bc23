//! The means by which a result shows itself: as text, HTML and plots.
//!
//! Nothing here knows any method. Each result implements [`Presentation`] in its own folder, and calls [`impl_result`].

pub(crate) mod csv;
mod figure;
mod html;
#[cfg(feature = "plot")]
pub(crate) mod plot;
mod problem;
#[cfg(feature = "serde")]
mod record;
mod sheet;

pub(crate) use figure::Figure;
pub(crate) use html::{STYLE, escape, message, section};
pub(crate) use problem::problem_sheet;
#[cfg(feature = "serde")]
pub(crate) use record::record;
pub(crate) use sheet::{Sheet, Table};

use crate::error::Error;

/// A result that a [`Report`](crate::Report) can hold. Every result is one, and nothing else can be.
pub trait Reportable: Presentation {}

/// How a result is laid out. Users cannot name this trait, which seals [`Reportable`].
pub trait Presentation {
    /// What `{}` prints, and a report holds.
    fn sheet(&self) -> Sheet;

    /// What `{:#}` prints.
    fn detailed_sheet(&self) -> Sheet {
        self.sheet()
    }

    /// The plots for a report. They must not call an expensive g.
    #[cfg(feature = "plot")]
    fn plots(&self, _problem: &crate::problem::Problem) -> Vec<plot::Plot> {
        Vec::new()
    }
}

/// Gives a result what every result has. It needs [`Presentation`] and a method `warnings`.
macro_rules! impl_result {
    ($result:ty) => {
        impl $result {
            /// Whether any of the [`warnings`](Self::warnings) is a [doubt](crate::Severity::Doubt) about the figure,
            /// as against a routine note.
            pub fn has_doubts(&self) -> bool {
                $crate::warning::any_doubt(self.warnings())
            }

            /// For serde: the fields `has_doubts`, `warnings` with the [`record`](crate::Warning::record) of each, and
            /// `result`, which is what this itself serialises as.
            #[cfg(feature = "serde")]
            pub fn record(&self) -> impl serde::Serialize + '_ {
                $crate::output::record(self, self.warnings())
            }
        }

        impl $crate::output::Reportable for $result {}

        impl std::fmt::Display for $result {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                let sheet = if f.alternate() { self.detailed_sheet() } else { self.sheet() };
                std::fmt::Display::fmt(&sheet, f)
            }
        }
    };
}
pub(crate) use impl_result;

pub(crate) fn write(path: &std::path::Path, text: &str) -> Result<(), Error> {
    std::fs::write(path, text).map_err(|error| Error::Write { path: path.into(), source: error.into() })
}
