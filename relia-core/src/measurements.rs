//! Measured values, some of which may be known only by a limit.

use crate::error::{About, Error};
use crate::text::{list, printable, short};
use crate::warning::Warning;
use relia_rules::{Fault, Range};
use std::fmt;

/// The most readings in a sample.
pub(crate) const MAX_READINGS: usize = 10_000_000;

/// What is known of one measurement.
#[derive(Clone, Copy, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum Reading {
    /// Its value.
    Exact(f64),
    /// It is below this limit, as under a limit of detection.
    Below(f64),
    /// It is above this limit, as in a run-out of a fatigue test.
    Above(f64),
    /// Nothing. It keeps the place of an empty cell, so that two columns still pair up.
    Empty,
}

impl Reading {
    /// Its value or its limit.
    pub(crate) fn number(self) -> Option<f64> {
        match self {
            Self::Exact(number) | Self::Below(number) | Self::Above(number) => Some(number),
            Self::Empty => None,
        }
    }

    pub(crate) fn exact(self) -> Option<f64> {
        if let Self::Exact(value) = self { Some(value) } else { None }
    }

    pub(crate) fn is_censored(self) -> bool {
        matches!(self, Self::Below(_) | Self::Above(_))
    }
}

/// Measurements of one quantity, in order. Wherever one is wanted, a slice or an array of values will do.
///
/// ```
/// use relia::prelude::*;
///
/// // Two specimens had not broken when their tests were stopped.
/// let lives = Sample::new(&[2.1e6, 3.4e6, 5.9e6, 8.2e6]).and_above(&[1e7, 1e7]);
/// let fit = Fit::new("Exponential").run(&lives)?;
/// assert!((fit.distribution().mean() / (39.6e6 / 4.0) - 1.0).abs() < 1e-6);
/// # Ok::<(), relia::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[must_use]
pub struct Sample {
    pub(crate) name: Option<String>,
    pub(crate) unit: Option<String>,
    pub(crate) readings: Vec<Reading>,
    pub(crate) warnings: Vec<Warning>,
}

impl Sample {
    /// A sample of exact values.
    pub fn new(values: &[f64]) -> Self {
        values.iter().copied().map(Reading::Exact).collect()
    }

    /// Adds a measurement for each of these `limits`, which is known only to lie above it.
    pub fn and_above(mut self, limits: &[f64]) -> Self {
        self.readings.extend(limits.iter().copied().map(Reading::Above));
        self
    }

    /// Adds a measurement for each of these `limits`, which is known only to lie below it.
    pub fn and_below(mut self, limits: &[f64]) -> Self {
        self.readings.extend(limits.iter().copied().map(Reading::Below));
        self
    }

    /// Names the quantity, for results and plots.
    pub fn named(mut self, name: impl Into<String>) -> Self {
        self.name = Some(name.into());
        self
    }

    /// The quantity's name, such as the heading of its column.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// The unit that its file gave. No value is converted.
    pub fn unit(&self) -> Option<&str> {
        self.unit.as_deref()
    }

    /// Every reading, the empty ones included.
    pub fn readings(&self) -> &[Reading] {
        &self.readings
    }

    /// The number of measurements, exact or censored.
    pub fn count(&self) -> usize {
        self.readings.len() - self.empty_cells()
    }

    /// The number of readings that are empty.
    pub fn empty_cells(&self) -> usize {
        self.readings.iter().filter(|reading| **reading == Reading::Empty).count()
    }

    /// The values, without the empty cells.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if a reading is censored, since leaving it out would bias the rest.
    pub fn values(&self) -> Result<Vec<f64>, Error> {
        self.check_uncensored("values", "use `readings`, or give the sample itself to `Fit`")?;
        Ok(self.readings.iter().filter_map(|reading| reading.exact()).collect())
    }

    /// What was left out or looked odd when it was read. A fit carries these too.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    pub(crate) fn check_uncensored(&self, name: &str, advice: &str) -> Result<(), Error> {
        match self.readings.iter().filter(|reading| reading.is_censored()).count() {
            0 => Ok(()),
            count => Err(Fault::conflict(name, format!("the {count} censored readings"), advice))
                .about(self.title()),
        }
    }

    /// Checks its size, and that every number is finite.
    pub(crate) fn check(&self) -> Result<(), Error> {
        let count = self.readings.len() as f64;
        Range::Between(0.0, MAX_READINGS as f64)
            .check("the number of readings", count)
            .about(self.title())?;
        let is_bad =
            |(_, reading): &(usize, &Reading)| reading.number().is_some_and(|number| !number.is_finite());
        match self.readings.iter().enumerate().find(is_bad) {
            Some((k, reading)) => {
                let number = reading.number().unwrap_or(f64::NAN);
                Err(Fault::out_of_range(format!("value[{k}]"), number, "a finite number")).about(self.title())
            }
            None => Ok(()),
        }
    }

    /// Its name with its unit.
    pub(crate) fn title(&self) -> String {
        let name = self.name.as_deref().unwrap_or("the sample");
        printable(&self.unit.as_ref().map_or(name.into(), |unit| format!("{name} [{unit}]")))
    }
}

impl FromIterator<Reading> for Sample {
    fn from_iter<I: IntoIterator<Item = Reading>>(readings: I) -> Self {
        Self { readings: readings.into_iter().collect(), ..Self::default() }
    }
}

impl<T: AsRef<[f64]> + ?Sized> From<&T> for Sample {
    fn from(values: &T) -> Self {
        Self::new(values.as_ref())
    }
}

impl From<Vec<f64>> for Sample {
    fn from(values: Vec<f64>) -> Self {
        Self::new(&values)
    }
}

impl<const N: usize> From<[f64; N]> for Sample {
    fn from(values: [f64; N]) -> Self {
        Self::new(&values)
    }
}

impl From<&Sample> for Sample {
    fn from(sample: &Sample) -> Self {
        sample.clone()
    }
}

/// Its name, its first readings, and its warnings.
impl fmt::Display for Sample {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let words = |reading: &Reading| match *reading {
            Reading::Exact(value) => Some(short(value)),
            Reading::Below(limit) => Some(format!("<{}", short(limit))),
            Reading::Above(limit) => Some(format!(">{}", short(limit))),
            Reading::Empty => None,
        };
        write!(
            f,
            "{}, {} values: {}",
            self.title(),
            self.count(),
            list(self.readings.iter().filter_map(words))
        )?;
        self.warnings.iter().try_for_each(|warning| write!(f, "\n  {}", printable(&warning.to_string())))
    }
}
