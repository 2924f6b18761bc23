//! SVG plots.

mod canvas;
mod contour;
mod field;
mod surface;

pub(crate) use canvas::{Axis, Canvas, INK, MIST, Mark, PALETTE, Point};
pub(crate) use field::{field_curve, field_map};
pub(crate) use surface::Linearisation;
pub use surface::SurfacePlot;

use crate::error::Error;

/// An SVG picture. [`SurfacePlot`] draws the failure surface; the other plots have constructors here.
#[derive(Clone, Debug)]
pub struct Plot {
    svg: String,
}

/// The corners of a rectangle.
pub(crate) fn bar(left: f64, right: f64, bottom: f64, top: f64) -> Vec<Point> {
    vec![(left, bottom), (right, bottom), (right, top), (left, top)]
}

impl Plot {
    /// The picture's text.
    pub fn svg(&self) -> &str {
        &self.svg
    }

    /// Writes the picture to a file.
    ///
    /// # Errors
    ///
    /// [`Error::Write`] if the file cannot be written.
    pub fn save(&self, path: impl AsRef<std::path::Path>) -> Result<(), Error> {
        super::write(path.as_ref(), &self.svg)
    }
}
