//! Every sampler behind one name, and the problems that each suits.

use super::Reference;
use relia::prelude::*;
use relia::{Error, SamplingResult};

pub const SAMPLERS: [&str; 8] =
    ["MonteCarlo", "LatinHypercube", "Sobol", "Importance", "Line", "Directional", "Subset", "CrossEntropy"];

/// The sampler named, with these setters applied.
#[macro_export]
macro_rules! sample {
    ($name:expr, $problem:expr $(, $setter:ident($($value:expr),*))*) => {
        match $name {
            "MonteCarlo" => MonteCarlo::new()$(.$setter($($value),*))*.run($problem),
            "LatinHypercube" => MonteCarlo::new().points(Points::LatinHypercube)$(.$setter($($value),*))*.run($problem),
            "Sobol" => MonteCarlo::new().points(Points::Sobol)$(.$setter($($value),*))*.run($problem),
            "Importance" => ImportanceSampling::new()$(.$setter($($value),*))*.run($problem),
            "Line" => LineSampling::new()$(.$setter($($value),*))*.run($problem),
            "Directional" => DirectionalSampling::new()$(.$setter($($value),*))*.run($problem),
            "Subset" => SubsetSimulation::new()$(.$setter($($value),*))*.run($problem),
            _ => CrossEntropy::new()$(.$setter($($value),*))*.run($problem),
        }
    };
}

pub fn run(sampler: &str, problem: &Problem, seed: u64) -> Result<SamplingResult, Error> {
    sample!(sampler, problem, target_cov(0.1), seed(seed))
}

pub fn suits(sampler: &str, reference: &Reference) -> bool {
    let (n, modes) = (
        reference.problem.model().dimension(),
        reference.values["local_betas"].as_array().map_or(1, Vec::len),
    );
    match sampler {
        "MonteCarlo" => reference.pf > 1e-5,
        "LatinHypercube" | "Sobol" => reference.pf > 1e-4 && n <= 20,
        "Line" => modes == 1 && n <= 20,
        "Directional" => n <= 10,
        // In rp110, the lowest g leads to the lesser mode.
        "Subset" => reference.name != "rp110" && reference.pf > 1e-12,
        "CrossEntropy" => reference.name != "rp110",
        _ => true,
    }
}

/// Whether a 95 % interval meets the reference value, give or take that value's own error.
pub fn holds(result: &SamplingResult, reference: &Reference) -> bool {
    let ((low, high), slack) =
        (result.confidence_interval(0.95), reference.values["pf_relative_error"].as_f64().unwrap());
    low <= reference.pf * (1.0 + slack) && reference.pf * (1.0 - slack) <= high
}
