use crate::{Fault, Range};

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

/// The arguments by which a copula may be given; it takes one of them.
pub fn copula_arguments(name: &str) -> Result<&'static [&'static str], Fault> {
    match name {
        "Morgenstern" => Ok(&["alpha", "rho"]),
        "Clayton" | "Frank" | "Gumbel" => Ok(&["theta"]),
        _ => Err(Fault::unknown("copula", name, ["Morgenstern", "Clayton", "Frank", "Gumbel"])),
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
        ("Clayton", _) => Range::Between(0.0, 100.0),
        ("Frank", _) => Range::Between(-400.0, 400.0),
        _ => Range::Between(1.0, 50.0),
    };
    range.check(argument, value).map(drop)
}

/// The lower Cholesky factor, by rows, of the `n` × `n` correlation matrix `entry`.
///
/// If there is none, returns a set of indices that is not positive definite. Up to 40 indices, none of them
/// can be left out.
pub fn cholesky(n: usize, entry: &dyn Fn(usize, usize) -> f64) -> Result<Vec<f64>, Vec<usize>> {
    let all: Vec<usize> = (0..n).collect();
    factor(&all, entry).map_err(|last| {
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
                if factor(&rest, entry).is_err() {
                    culprits = rest;
                }
            }
        }
        culprits
    })
}

fn factor(indices: &[usize], entry: &dyn Fn(usize, usize) -> f64) -> Result<Vec<f64>, usize> {
    let n = indices.len();
    let mut l = vec![0.0; n * n];
    for i in 0..n {
        let first = (0..i).find(|&j| entry(indices[i], indices[j]) != 0.0).unwrap_or(i);
        for j in first..=i {
            let row = |r: usize| &l[r * n + first..r * n + j];
            let dot: f64 = row(i).iter().zip(row(j)).map(|(a, b)| a * b).sum();
            l[i * n + j] = if j < i {
                (entry(indices[i], indices[j]) - dot) / l[j * n + j]
            } else if 1.0 - dot > 1e-14 {
                (1.0 - dot).sqrt()
            } else {
                return Err(i);
            };
        }
    }
    Ok(l)
}
