use crate::{Fault, Range};

/// A pivot's square below this is rounding.
const LEAST_PIVOT: f64 = 1e-14;
/// A matrix that is singular to rounding, as a smooth field's is, is factored with a nugget: every correlation is
/// divided by 1 + nugget. This is the least one tried, and each after it is ten times the last.
const LEAST_NUGGET: f64 = 1e-11;
/// The greatest nugget for correlations as they were stated. It allows for entries that were saved to nine digits.
const STATED_NUGGET: f64 = 1e-8;
/// The greatest for the normal scores' correlations. Nataf's adjustment takes a singular matrix a little past
/// singular, and this changes no correlation beyond its fourth decimal.
const ADJUSTED_NUGGET: f64 = 1e-4;

/// Checks one correlation coefficient.
pub fn check_correlation(rho: f64) -> Result<(), Fault> {
    if rho.abs() == 1.0 {
        return Err(Fault::out_of_range(
            "rho",
            rho,
            "strictly between -1 and 1. With a correlation of ±1 there is only one random quantity: declare \
             one variable, and compute the other from it with `let`",
        ));
    }
    Range::Between(-1.0, 1.0).check("rho", rho).map(drop)
}

/// Checks that a pair joins two different variables, and was not `seen` before.
pub fn check_pair(a: &str, b: &str, seen: bool) -> Result<(), Fault> {
    if a == b {
        return Err(Fault::conflict(b, "itself", "a pair needs two different variables"));
    }
    if seen {
        return Err(Fault::duplicate("pair", format!("{a}, {b}")));
    }
    Ok(())
}

/// Checks that a copula is known, and that the names `given` are its arguments.
pub fn check_copula_names(name: &str, given: &[&str]) -> Result<(), Fault> {
    let known: &[&str] = match name {
        "Morgenstern" => &["alpha", "rho"],
        "Clayton" | "Frank" | "Gumbel" => &["theta"],
        "Student" => &["rho", "dof"],
        _ => {
            return Err(Fault::unknown(
                "copula",
                name,
                ["Morgenstern", "Clayton", "Frank", "Gumbel", "Student"],
            ));
        }
    };
    if let Some(stray) = given.iter().find(|argument| !known.contains(argument)) {
        return Err(Fault::unknown("argument", stray, known));
    }
    match (name, given) {
        ("Student", ["rho", "dof"] | ["dof", "rho"]) => Ok(()),
        ("Student", _) => {
            Err(Fault::missing("one `rho` and one `dof`", "write `Student(rho = .., dof = ..)`"))
        }
        (_, []) => Err(Fault::missing(
            format!("argument `{}`", known[0]),
            format!("write `{name}({} = ..)`", known[0]),
        )),
        (_, [_]) => Ok(()),
        (_, [first, second, ..]) => {
            Err(Fault::conflict(*second, format!("`{first}`"), "this copula takes one argument"))
        }
    }
}

/// Checks a copula's argument. The upper limits on θ keep its exponentials inside `f64`.
pub fn check_copula(name: &str, argument: &str, value: f64) -> Result<(), Fault> {
    let range = match (name, argument) {
        ("Morgenstern", "alpha") => Range::Between(-1.0, 1.0),
        ("Morgenstern", _) if value.abs() <= 1.0 / 3.0 => return Ok(()),
        ("Morgenstern", _) => {
            let reach = "within ±1/3, the most that Morgenstern's model reaches; use `corr` for more";
            return Err(Fault::out_of_range(argument, value, reach));
        }
        ("Student", "rho") => return check_correlation(value),
        // With fewer than two, the square of a far quantile overflows.
        ("Student", _) => Range::Between(2.0, 1e6),
        ("Clayton", _) => Range::Between(0.0, 100.0),
        ("Frank", _) => Range::Between(-400.0, 400.0),
        _ => Range::Between(1.0, 50.0),
    };
    range.check(argument, value).map(drop)
}

/// The lower Cholesky factor, by rows, of the `n` × `n` correlation matrix `entry`, which may be singular to
/// rounding.
///
/// If there is none, returns a set of indices that is not positive definite. Up to 40 indices, none of them
/// can be left out.
pub fn cholesky(n: usize, entry: &dyn Fn(usize, usize) -> f64) -> Result<Vec<f64>, Vec<usize>> {
    with_nugget(n, entry, STATED_NUGGET)
}

/// As [`cholesky`], for correlations that Nataf's model has adjusted.
pub fn adjusted_cholesky(n: usize, entry: &dyn Fn(usize, usize) -> f64) -> Result<Vec<f64>, Vec<usize>> {
    with_nugget(n, entry, ADJUSTED_NUGGET)
}

/// The factor with the least nugget that it needs, up to `max_nugget`.
fn with_nugget(
    n: usize,
    entry: &dyn Fn(usize, usize) -> f64,
    max_nugget: f64,
) -> Result<Vec<f64>, Vec<usize>> {
    let all: Vec<usize> = (0..n).collect();
    if let Ok(exact) = factor(&all, entry, 0.0) {
        return Ok(exact);
    }
    let with_least_nugget = |with_greatest: Vec<f64>| {
        let smaller = (0..).map(|power| LEAST_NUGGET * 10.0_f64.powi(power));
        let mut smaller = smaller.take_while(|&nugget| nugget < 0.5 * max_nugget);
        smaller.find_map(|nugget| factor(&all, entry, nugget).ok()).unwrap_or(with_greatest)
    };
    factor(&all, entry, max_nugget).map(with_least_nugget).map_err(|last| {
        let mut culprits = vec![last];
        let mut next = 0;
        while let Some(&i) = culprits.get(next) {
            let linked: Vec<_> =
                (0..last).filter(|&j| entry(i, j) != 0.0 && !culprits.contains(&j)).collect();
            culprits.extend(linked);
            next += 1;
        }
        culprits.sort_unstable();
        if culprits.len() <= 40 {
            for i in culprits.clone() {
                let rest: Vec<_> = culprits.iter().copied().filter(|&j| j != i).collect();
                if factor(&rest, entry, max_nugget).is_err() {
                    culprits = rest;
                }
            }
        }
        culprits
    })
}

fn factor(indices: &[usize], entry: &dyn Fn(usize, usize) -> f64, nugget: f64) -> Result<Vec<f64>, usize> {
    let n = indices.len();
    let mut l = vec![0.0; n * n];
    for i in 0..n {
        let first = (0..i).find(|&j| entry(indices[i], indices[j]) != 0.0).unwrap_or(i);
        for j in first..=i {
            let row = |r: usize| &l[r * n + first..r * n + j];
            let dot: f64 = row(i).iter().zip(row(j)).map(|(a, b)| a * b).sum();
            l[i * n + j] = if j < i {
                (entry(indices[i], indices[j]) / (1.0 + nugget) - dot) / l[j * n + j]
            } else if 1.0 - dot > LEAST_PIVOT {
                (1.0 - dot).sqrt()
            } else {
                return Err(i);
            };
        }
    }
    Ok(l)
}
