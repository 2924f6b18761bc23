//! The rules of the discrete families, whose arguments are unlike those of the others.

use crate::{Fault, Range};

/// The greatest mean of a Poisson count. Its table then has some 75,000 values.
pub const MAX_POISSON_MEAN: f64 = 1e6;
/// The most values of a `Discrete` variable, or parts of a mixture.
const MAX_VALUES: f64 = 1e5;
/// Probabilities may miss a sum of 1 by this much, as three thirds typed to three digits do.
const SUM_SLACK: f64 = 1.1e-3;

/// The name of the list that an argument such as `values[2]` belongs to; otherwise the argument's own name.
pub fn list_of(argument: &str) -> &str {
    argument.split_once('[').map_or(argument, |(list, _)| list)
}

/// Checks the weights of alternatives. They are probabilities or counts, so that a mistyped one is not scaled away.
pub fn check_weights(weights: &[f64]) -> Result<(), Fault> {
    Range::Between(1.0, MAX_VALUES).check("the number of weights", weights.len() as f64)?;
    for (k, &weight) in weights.iter().enumerate() {
        Range::NotNegative.check(&format!("weights[{k}]"), weight)?;
    }
    let sum: f64 = weights.iter().sum();
    let are_counts = sum.is_normal() && weights.iter().all(|weight| weight.fract() == 0.0);
    if are_counts || (sum - 1.0).abs() <= SUM_SLACK {
        return Ok(());
    }
    Err(Fault::out_of_range("the sum of the weights", sum, "1, unless they are whole counts"))
}

/// Checks the known arguments of a discrete family.
pub(crate) fn check_values(family: &str, arguments: &[(&str, Option<f64>)]) -> Result<(), Fault> {
    for &(name, value) in arguments {
        let range = match name {
            "p" => Range::Between(0.0, 1.0),
            "mean" => Range::Between(0.0, MAX_POISSON_MEAN),
            _ => Range::Finite,
        };
        value.map(|value| range.check(name, value)).transpose()?;
    }
    let list = |wanted: &str| -> Vec<Option<f64>> {
        arguments.iter().filter(|own| list_of(own.0) == wanted).map(|own| own.1).collect()
    };
    // At compile time, a list that is no array literal stands as one unknown argument.
    let is_unknown = |wanted: &str| arguments.contains(&(wanted, None));
    if family != "Discrete" || is_unknown("weights") {
        return Ok(());
    }
    let (values, weights) = (list("values"), list("weights"));
    if values.len() != weights.len() && !is_unknown("values") {
        let requirement = format!("{}, the number of values", values.len());
        return Err(Fault::out_of_range("the number of weights", weights.len() as f64, requirement));
    }
    weights.into_iter().collect::<Option<Vec<f64>>>().map_or(Ok(()), |weights| check_weights(&weights))
}
