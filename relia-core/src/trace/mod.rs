//! Exact derivatives of ordinary Rust.
//!
//! A [`Body`] has a copy for each kind of number. The plain one gives values, and is the `witness` for the others. These
//! run on [`Real`]: in `forward` mode, on num-dual's numbers, or `recorded`, when each operation is written to a [`Tape`].
//! A tape is replayed in any num-dual type (`dual`), backwards for gradients and Hessians (`sweep`), or on columns of
//! samples (`bulk`).

mod abreast;
mod body;
mod bulk;
mod convert;
mod direct;
mod dual;
mod eigen;
mod either;
mod forward;
mod holds;
mod implicit;
mod mode;
mod number;
mod op;
mod passes;
mod recorded;
mod sweep;
mod table;
mod tape;
mod witness;

pub(crate) use abreast::{Abreast, Lane, each};
pub(crate) use body::{Body, Nested, linear};
pub use body::{Random, Request, tag};
pub(crate) use bulk::{Bulk, Scratch, on_constants};
pub use convert::{Compound, Convert, Numeric, Scalar, Tag};
pub(crate) use direct::AnyBody;
pub(crate) use dual::replay;
pub(crate) use eigen::symmetric_eigen;
pub use either::Either;
pub use forward::Forward;
pub use holds::{Holds, Library, User};
pub(crate) use implicit::{from_jet, from_series, implicit_root, root_between, solve};
pub use mode::Mode;
pub use number::{Operand, Real};
pub(crate) use op::Op;
pub(crate) use passes::{MAX_FORWARD_INPUTS, MAX_TAPE, SHORT_TAPE, longest_tape};
pub use recorded::Recorded;
pub(crate) use sweep::{Sweep, WIDTH};
pub(crate) use table::{TableEnd, TableUse};
pub(crate) use tape::{Condition, Escape, Id, Node, Tape};
pub use witness::Mismatch;
pub(crate) use witness::{Finding, values_agree};

/// The functions behind [`Op::Curve`]: a model's marginal transforms.
pub(crate) trait Curves {
    fn value(&self, index: u32, z: f64) -> f64;
    /// Hands the value and its two derivatives to `take`.
    fn jet(&self, index: u32, z: f64, take: impl FnMut(f64, f64, f64) -> f64) -> f64;
    /// The values at eight scores, and their slopes if those are wanted.
    fn abreast(&self, index: u32, z: &Lane, wants_slopes: bool) -> [Lane; 2];
    fn column(&self, index: u32, z: &[f64], out: &mut [f64]);
}

/// For tapes that hold no curve.
impl Curves for () {
    fn value(&self, _: u32, _: f64) -> f64 {
        f64::NAN
    }

    fn jet(&self, _: u32, _: f64, mut take: impl FnMut(f64, f64, f64) -> f64) -> f64 {
        take(f64::NAN, f64::NAN, f64::NAN)
    }

    fn abreast(&self, _: u32, _: &Lane, _: bool) -> [Lane; 2] {
        [[f64::NAN; WIDTH]; 2]
    }

    fn column(&self, _: u32, _: &[f64], out: &mut [f64]) {
        out.fill(f64::NAN);
    }
}
