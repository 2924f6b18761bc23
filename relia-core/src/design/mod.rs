//! From analysis to design.
//!
//! Each study is a folder. They share these files, each of which uses only those above it.
//!
//! | file | job |
//! | --- | --- |
//! | `target`, `method` | the β to reach, and the choice of how β is found |
//! | `slopes` | the exact derivatives at a design point |
//! | `guide` | FORM as a guide to a sampled study |
//! | `estimate`, `common` | β with its error, and the samples that nearby designs share |
//! | `solution`, `solver` | one design's analysis, and what it leaves for the next |
//! | `differences`, `tolerance` | the slopes of any method's β, and how near to a target it can be brought |

mod calibration;
mod combinations;
mod common;
mod differences;
mod estimate;
mod factors;
mod guide;
mod inverse;
mod method;
mod optimization;
mod sensitivity;
mod slopes;
mod solution;
mod solver;
mod sweep;
pub(crate) mod target;
mod tolerance;

pub use calibration::{Calibration, CalibrationResult, Situation};
pub use factors::{Factor, FactorsResult, PartialFactors};
pub use inverse::{Inverse, InverseResult};
pub use optimization::{Optimization, OptimizationResult};
pub use sensitivity::{Derivative, Sensitivity, SensitivityResult};
pub use sweep::{Sweep, SweepPoint, SweepResult};
