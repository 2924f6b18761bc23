//! Integrals over the posterior, for every method that takes evidence.
//!
//! In standard space the posterior is φ(u)·L(u), where the conditions hold. pf is its integral over the failure domain,
//! over its whole integral. Both are found in the same way, for each [`Side`].
//!
//! | file | job |
//! | --- | --- |
//! | `landscape` | the logarithm of that density, and its constraints, with derivatives |
//! | `search` | from one start to a mode, or to a design point |
//! | `site` | the first- and second-order integral about such a point |
//! | `weigher` | the evidence and g on blocks of points |
//! | `scout` | a sequential sampler, which finds what the searches miss |
//! | `gaussian`, `walls`, `ridge` | the parts of an importance density |
//! | `learn` | fitting such parts to weighted samples |
//! | `proposal` | the whole density |
//! | `sums` | from weights to an estimate |
//! | `survey` | where the probability lies, by searches and scouts |
//! | `multistart` | searches from many starts |
//! | `groups` | the density's parts for what those have found |
//! | `adaptation` | tuning the density, and sampling from it |
//! | `approximation`, `diagnosis` | the figures of FORM and SORM, and the warnings |

mod adaptation;
mod approximation;
mod diagnosis;
mod gaussian;
mod groups;
mod landscape;
mod learn;
mod multistart;
mod proposal;
mod ridge;
mod scout;
mod search;
mod site;
mod sums;
mod survey;
mod walls;
mod weigher;

pub(crate) use approximation::{Approximation, Point};
pub(crate) use sums::Sums;
pub(crate) use survey::{Effort, Plan, Update};

/// The domain of an integral.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Side {
    /// All that agrees with the evidence.
    Whole,
    /// The part of that which fails.
    Failure,
}
