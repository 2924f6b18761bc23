//! What every sampler shares: units of work in rounds, on any number of threads.
//!
//! A unit's random numbers come from the seed and its index. Units are summed in order, and each round's size
//! depends only on what came before, so the threads change nothing but the time taken.
//!
//! Each file uses only those above it.
//!
//! | file | job |
//! | --- | --- |
//! | `plan` | what a sampler tells the engine about itself |
//! | `tally` | the sums of a unit, or of a whole run |
//! | `estimate` | from those sums to pf, its error and its warnings |
//! | `worker` | one thread's block of points |
//! | `run` | a problem with its settings and its budget |
//! | `workers` | the threads |
//! | `rounds` | the loop |

mod estimate;
mod plan;
mod rounds;
mod run;
mod tally;
mod worker;
mod workers;

pub(super) use plan::{Plan, Terms};
pub(super) use rounds::Sampler;
pub(crate) use run::Run;
pub(super) use tally::Tally;
pub(crate) use worker::blocks_of;
pub(super) use worker::{Halt, Worker};
pub(crate) use workers::{in_order, shared_threads};
