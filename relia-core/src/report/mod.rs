//! Results for people: text, CSV, HTML and plots.

mod csv;
mod html;
#[cfg(feature = "plot")]
mod plot;
mod sheet;
mod sheets;

pub use html::Report;
#[cfg(feature = "plot")]
pub use plot::{Plot, SurfacePlot};

use crate::*;
use sheet::Sheet;
use std::fmt;

/// A result that a [`Report`] can hold. Every result is one, and nothing else can be.
pub trait Reportable: sealed::Sealed {}

mod sealed {
    pub trait Sealed {
        fn sheet(&self) -> super::Sheet;
        #[cfg(feature = "plot")]
        fn plots(&self, problem: &crate::Problem) -> Vec<super::Plot>;
    }
}

macro_rules! results {
    ($($result:ty: $sheet:ident, |$this:pat_param, $problem:pat_param| [$($plot:expr),*];)*) => {$(
        impl Reportable for $result {}

        impl sealed::Sealed for $result {
            fn sheet(&self) -> Sheet {
                sheets::$sheet(self)
            }

            #[cfg(feature = "plot")]
            fn plots(&self, problem: &Problem) -> Vec<Plot> {
                let ($this, $problem) = (self, problem);
                std::iter::empty()$(.chain($plot))*.collect()
            }
        }
    )*};
}

results! {
    FormResult: form, |r, problem| [SurfacePlot::new().form(r).draw_if_cheap(problem), Plot::importance(r)];
    SormResult: sorm, |r, problem| [SurfacePlot::new().sorm(r).draw_if_cheap(problem), Plot::importance(r.form())];
    SystemResult: system, |r, problem| [SurfacePlot::new().system(r).draw_if_cheap(problem)];
    SamplingResult: sampling, |r, _| [Plot::convergence(r)];
    AssessmentResult: assessment, |r, _| [Plot::convergence(r.sampling())];
    ResponseResult: response, |r, _| [Plot::histogram(r), Plot::cdf(r)];
    SweepResult: sweep, |r, _| [Plot::sweep(r), Plot::fragility(r)];
    MomentResult: moments, |_, _| [];
    SensitivityResult: sensitivity, |_, _| [];
    InverseResult: inverse, |_, _| [];
    FactorsResult: factors, |_, _| [];
    OptimizationResult: optimization, |_, _| [];
}

macro_rules! display {
    ($($trait:ident for $ty:ty: $sheet:ident),*) => {$(
        impl fmt::$trait for $ty {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(&sheets::$sheet(self), f)
            }
        }
    )*};
}

display!(
    Display for SormResult: sorm, Display for SystemResult: system, Display for SamplingResult: sampling,
    Display for AssessmentResult: assessment, Display for ResponseResult: response, Display for SweepResult: sweep,
    Display for MomentResult: moments, Display for SensitivityResult: sensitivity, Display for InverseResult: inverse,
    Display for FactorsResult: factors, Display for OptimizationResult: optimization,
    Display for Model: model, Debug for Model: model, Display for Problem: problem, Debug for Problem: problem
);

/// `{:#}` adds the iteration table.
impl fmt::Display for FormResult {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sheet = sheets::form(self);
        if f.alternate() { sheet.table(sheets::history(self)) } else { sheet }.fmt(f)
    }
}

fn write(path: &std::path::Path, text: &str) -> Result<(), Error> {
    std::fs::write(path, text).map_err(|error| Error::Write { path: path.into(), source: error.into() })
}
