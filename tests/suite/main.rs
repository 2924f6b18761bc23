//! The tests, as one program so that they link once.

/// Asserts |a − b| ≤ tolerance·max(1, |b|).
macro_rules! near {
    ($a:expr, $b:expr, $tolerance:expr $(, $($context:tt)+)?) => {{
        let (a, b): (f64, f64) = ($a, $b);
        assert!(a == b || (a - b).abs() <= $tolerance * b.abs().max(1.0), "{a:e} is not {b:e} {}", String::new() $(+ &format!($($context)+))?);
    }};
}

/// Asserts |a − b| ≤ tolerance·|b|.
macro_rules! close {
    ($a:expr, $b:expr, $tolerance:expr $(, $($context:tt)+)?) => {{
        let (a, b): (f64, f64) = ($a, $b);
        assert!(a == b || (a - b).abs() <= $tolerance * b.abs(), "{a:e} is not {b:e} {}", String::new() $(+ &format!($($context)+))?);
    }};
}

/// Asserts that a result is an error whose message has all these words.
macro_rules! refused {
    ($result:expr, $($words:expr),+) => {{
        let message = $result.map(drop).expect_err("it should be refused").to_string();
        $(assert!(message.contains($words), "`{}` is not in: {message}", $words);)+
    }};
}

/// Whether a result has a warning of this pattern.
macro_rules! warns {
    ($result:expr, $pattern:pat $(if $guard:expr)?) => {
        $result.warnings().iter().any(|warning| matches!(warning, $pattern $(if $guard)?))
    };
}

/// Asserts that each body of two variables means as a limit state what it means in plain `f64`, derivatives included.
macro_rules! same_as_plain {
    ($(|$a:ident, $b:ident| $body:expr;)*) => {$({
        let plain = |x: &[f64]| -> f64 {
            let ($a, $b) = (x[0], x[1]);
            $body
        };
        let g = relia::limit_state!(|$a, $b| $body);
        assert!([[1.3, 0.7], [0.45, 1.85]].into_iter().all(|x| crate::agrees(&g, &plain, x)), "{g}");
        // Differences would agree too, but they give no third derivative. Neither do the functions named here.
        let third = g.eval(&[1.3, 0.7].map(|x| relia::num_dual::Dual3_64::from_re(x).derivative())).v3;
        let has_two_only = ["igen", ".cdf(", ".quantile("].iter().any(|name| g.to_string().contains(name));
        assert!(third.is_finite() || has_two_only, "{g} is differenced");
    })*};
}

mod accepted;
mod algorithms;
mod arguments;
mod assessment;
mod black_box;
mod catalogue;
mod contours;
mod corpus;
#[cfg(feature = "data")]
mod data;
mod dependence;
mod derivatives;
mod design;
mod distributions;
mod doubts;
mod evidence;
mod external;
mod extremes;
mod factors;
mod failure_samples;
mod fields;
mod fit;
mod form;
mod from_statrs;
mod functions;
mod generated;
mod generic_code;
mod helpers;
mod language;
mod layers;
mod learning;
mod lifetime;
mod long_bodies;
mod manual;
mod meaning;
mod moments;
mod own_marginals;
mod own_types;
mod reports;
mod sampling;
mod scenarios;
mod seeds;
mod silence;
mod sizing;
mod sobol;
mod sorm;
mod system_modes;
mod systems;
mod tables;
mod witness;

use rand::{SeedableRng, rngs::Xoshiro256PlusPlus};

type Outcome = Result<(), relia::Error>;

fn seeded(seed: u64) -> Xoshiro256PlusPlus {
    Xoshiro256PlusPlus::seed_from_u64(seed)
}

/// `n` standard normal variables, named `u[0]` and so on.
fn standard(n: usize) -> relia::Model {
    relia::Model::builder().array("u", n, relia::Normal::new(0.0, 1.0).unwrap()).build().unwrap()
}

/// f′(x) by Richardson's extrapolation of central differences.
fn slope(f: impl Fn(f64) -> f64, x: f64, h: f64) -> f64 {
    let central = |h: f64| (f(x + h) - f(x - h)) / (2.0 * h);
    (4.0 * central(h) - central(2.0 * h)) / 3.0
}

/// Checks a limit state against the same body in plain `f64`: the value exactly, and derivatives by differences.
/// Returns false, without checking derivatives, if a kink lies within the differences' reach.
fn agrees<const N: usize>(
    g: &relia::LimitState<N, impl Fn(&mut relia::__private::Request<'_>)>,
    plain: &dyn Fn(&[f64]) -> f64,
    x: [f64; N],
) -> bool {
    // `eval` replays a tape, and the other two run in forward mode if the inputs are few.
    let seeded =
        |i: usize| relia::num_dual::HyperDual64::new(x[i], f64::from(i == 0), f64::from(i == N - 1), 0.0);
    let hessian = g.hessian(&x);
    near!(
        g.eval(&std::array::from_fn(seeded)).eps1eps2,
        hessian[(0, N - 1)],
        1e-11 * hessian.amax().max(1.0),
        "{g}"
    );
    let dual = g.eval(&x.map(|x| relia::num_dual::Dual64::new(x, 1.0)));
    compare(&g.to_string(), (g.value(&x), dual.eps), g.gradient(&x).as_slice(), hessian.as_slice(), plain, &x)
}

fn compare(
    name: &str,
    (value, total): (f64, f64),
    gradient: &[f64],
    hessian: &[f64],
    plain: &dyn Fn(&[f64]) -> f64,
    x: &[f64],
) -> bool {
    assert_eq!(value, plain(x), "{name}");
    let partial =
        |x: &[f64], i: usize, h: f64| slope(|v| plain(&[&x[..i], &[v], &x[i + 1..]].concat()), x[i], h);
    let second = |i: usize, j: usize, h: f64| {
        slope(|v| partial(&[&x[..j], &[v], &x[j + 1..]].concat(), i, h), x[j], h)
    };
    let size = hessian.iter().chain(gradient).fold(value.abs().max(1.0), |size, v| size.max(v.abs()));
    let pairs = || (0..x.len()).flat_map(|i| (0..x.len()).map(move |j| (i, j)));
    if pairs().any(|(i, j)| (second(i, j, 1e-3) - second(i, j, 2.3e-3)).abs() > 1e-6 * size) {
        return false;
    }
    (0..x.len())
        .for_each(|i| near!(gradient[i] / size, partial(x, i, 1e-4) / size, 1e-8, "gradient {i} of {name}"));
    pairs().for_each(|(i, j)| {
        near!(hessian[i * x.len() + j] / size, second(i, j, 1e-3) / size, 1e-6, "Hessian {i} {j} of {name}")
    });
    near!(total / size, gradient.iter().sum::<f64>() / size, 1e-12, "eval of {name}");
    true
}
