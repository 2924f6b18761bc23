//! The course of a search for a design point, which an error carries if the search breaks down.

use crate::numeric::Coordinates;
use std::fmt;

/// How a search for a design point broke down.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum Breakdown {
    /// It ran out of iterations.
    IterationLimit,
    /// It went round between the same points.
    Cycle,
    /// It ran away.
    Divergence,
    /// It could make no more progress, or came to a point with no usable slope.
    Stall,
}

impl Breakdown {
    pub(super) fn advice(self) -> &'static str {
        match self {
            Self::IterationLimit => "raise `max_iterations`, or use the default algorithm",
            _ => "use the default algorithm, try another `start`, or run `Assessment`",
        }
    }
}

impl fmt::Display for Breakdown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::IterationLimit => "it ran out of iterations",
            Self::Cycle => "it fell into a cycle",
            Self::Divergence => "it diverged",
            Self::Stall => "it stalled",
        })
    }
}

/// One row of a search's iteration table. Row 0 is the start.
#[derive(Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Iteration {
    pub(crate) beta: f64,
    pub(crate) g: f64,
    pub(crate) u: Coordinates,
}

/// `SmallVec`'s own clone goes element by element, which shows in a solve of two microseconds.
impl Clone for Iteration {
    fn clone(&self) -> Self {
        Self { u: Coordinates::from_slice(&self.u), ..*self }
    }
}

impl Iteration {
    /// The distance from the origin of standard space, negative if the origin fails.
    pub fn beta(&self) -> f64 {
        self.beta
    }

    /// The limit state's value.
    pub fn g(&self) -> f64 {
        self.g
    }

    /// The iterate in standard space.
    pub fn u(&self) -> &[f64] {
        &self.u
    }
}
