//! The likelihood of readings, as a function of their family's arguments.
//!
//! The usual families are written out, so that they have exact derivatives and run on blocks of samples. Any other
//! spelling takes its value from a `Distribution`, and its derivatives in the arguments from differences.

use crate::distribution::{Distribution, EULER, GUMBEL_SD};
use crate::measurements::Reading;
use crate::model::Family;
use crate::numeric::normal::{self, LN_SQRT_2PI};
use crate::trace::{Mode, Op, Real};
use smallvec::SmallVec;

/// The step of a difference, as a share of an argument's scale. It leaves the second derivative about seven digits.
const STEP: f64 = 1e-4;
/// The arguments that move a distribution along its axis, and whose scale is therefore its scatter.
const LOCATIONS: [&str; 7] = ["mean", "fractile", "location", "shift", "lower", "upper", "mode"];

/// The mean of some numbers, and the sum of their squared distances from it.
#[derive(Clone, Copy)]
struct Scatter {
    mean: f64,
    squares: f64,
}

/// Readings, in the forms that the families need.
pub(super) struct Data {
    /// Each distinct reading, with the number of times that it was made.
    exact: Vec<(f64, f64)>,
    /// Each limit, with 1 if the value lies below it and −1 if above, and that number.
    censored: Vec<(f64, f64, f64)>,
    count: f64,
    of_values: Scatter,
    of_logarithms: Scatter,
    /// No value may lie above the first, and the support must reach the second.
    pub(super) least: f64,
    pub(super) greatest: f64,
}

impl Data {
    pub(super) fn new(readings: &[Reading]) -> Self {
        let counted = |pick: fn(Reading) -> Option<f64>| {
            let mut numbers: Vec<f64> = readings.iter().copied().filter_map(pick).collect();
            numbers.sort_by(f64::total_cmp);
            numbers.chunk_by(|a, b| a == b).map(|equal| (equal[0], equal.len() as f64)).collect::<Vec<_>>()
        };
        let exact = counted(Reading::exact);
        let below = counted(|own| if let Reading::Below(limit) = own { Some(limit) } else { None });
        let above = counted(|own| if let Reading::Above(limit) = own { Some(limit) } else { None });
        let count: f64 = exact.iter().map(|own| own.1).sum();
        let scatter = |of: fn(f64) -> f64| {
            let mean = exact.iter().map(|&(x, times)| times / count * of(x)).sum::<f64>();
            Scatter { mean, squares: exact.iter().map(|&(x, times)| times * (of(x) - mean).powi(2)).sum() }
        };
        let on_side = |limits: &[(f64, f64)], side: f64| {
            limits.iter().map(|own| (own.0, side, own.1)).collect::<Vec<_>>()
        };
        Self {
            censored: [on_side(&below, 1.0), on_side(&above, -1.0)].concat(),
            count,
            of_values: scatter(|x| x),
            of_logarithms: scatter(f64::ln),
            least: exact.iter().chain(&below).map(|own| own.0).fold(f64::MAX, f64::min),
            greatest: exact.iter().chain(&above).map(|own| own.0).fold(f64::MIN, f64::max),
            exact,
        }
    }

    fn sum<M: Mode>(&self, term: impl Fn(f64) -> Real<M>) -> Real<M> {
        self.exact.iter().fold(Real::constant(0.0), |sum, &(x, times)| sum + term(x) * times)
    }
}

/// A family, with the values of its arguments and then of its modifiers.
pub(super) struct Values<'a, M> {
    pub(super) family: &'a Family,
    pub(super) numbers: SmallVec<[Real<M>; 6]>,
}

/// Whether the lower and the upper edge of a family's support are formulas. Each such edge has a margin of its own.
pub(super) fn moving_edges(family: &Family) -> [bool; 2] {
    let argument = |name: &str| family.arguments.iter().find(|own| own.0 == name);
    let moves = |name: &str| argument(name).is_some_and(|own| !own.1.names.is_empty());
    let has_spread = family.name == "Uniform" && argument("mean").is_some();
    let has_start = family.name == "GeneralizedPareto" && moves("location");
    [moves("lower") || moves("shift") || has_spread || has_start, moves("upper") || has_spread]
}

fn positive<M: Mode>(x: Real<M>) -> Real<M> {
    x.unary(Op::NotNegative, 0.0)
}

fn ln_gamma<M: Mode>(x: Real<M>) -> Real<M> {
    x.unary(Op::LnGamma, 0.0)
}

impl<M: Mode> Values<'_, M> {
    fn get(&self, name: &str) -> Option<Real<M>> {
        self.family.arguments.iter().position(|own| own.0 == name).map(|place| self.numbers[place])
    }

    fn moments(&self) -> Option<(Real<M>, Real<M>)> {
        let mean = self.get("mean")?;
        Some((mean, positive(self.get("sd").or_else(|| Some(self.get("cov")? * mean.abs()))?)))
    }

    /// The edges that the arguments give; zero where they give none.
    pub(super) fn support(&self) -> (Real<M>, Real<M>) {
        if let Some((mean, sd)) = self.moments().filter(|_| self.family.name == "Uniform") {
            return (mean - sd * 3.0_f64.sqrt(), mean + sd * 3.0_f64.sqrt());
        }
        let lower = ["lower", "shift", "location"].into_iter().find_map(|name| self.get(name));
        (lower.unwrap_or(Real::constant(0.0)), self.get("upper").unwrap_or(Real::constant(0.0)))
    }

    fn plain(&self) -> SmallVec<[f64; 6]> {
        self.numbers.iter().map(|own| own.value()).collect()
    }
}

/// The logarithm of the readings' joint density, or probability. NaN where an argument is out of range.
pub(super) fn ln_density<M: Mode>(values: &Values<M>, data: &Data) -> Real<M> {
    let is_plain = values.family.modifiers.is_empty()
        && ["shift", "fractile"].iter().all(|own| values.get(own).is_none());
    let closed = match values.family.name.as_str() {
        "Exponential" if values.family.modifiers.is_empty() && data.censored.is_empty() => {
            exponential(values, data)
        }
        _ if !is_plain => None,
        "Normal" => values.moments().map(|(mean, sd)| gaussian(mean, sd, data, data.of_values, |x| x)),
        "LogNormal" => lognormal(values, data),
        _ if !data.censored.is_empty() => None,
        "Bernoulli" | "Poisson" => counts(values, data),
        "Gumbel" | "GumbelMin" | "Logistic" | "StudentT" | "Uniform" => located(values, data),
        _ if data.least > 0.0 => above_zero(values, data),
        _ => None,
    };
    closed.unwrap_or_else(|| differenced(values, data))
}

/// The readings are normal once `transform` is applied.
fn gaussian<M: Mode>(
    mean: Real<M>,
    sd: Real<M>,
    data: &Data,
    scatter: Scatter,
    transform: fn(f64) -> f64,
) -> Real<M> {
    let mut sum = Real::constant(0.0);
    if data.count > 0.0 {
        let squares = ((mean - scatter.mean) / sd).powi(2) * data.count + sd.powi(-2) * scatter.squares;
        sum = squares * -0.5 - (sd.ln() + LN_SQRT_2PI) * data.count;
    }
    for &(limit, side, times) in &data.censored {
        sum += ((-mean + transform(limit)) / sd * side).unary(Op::LnCdf, 0.0) * times;
    }
    sum
}

fn lognormal<M: Mode>(values: &Values<M>, data: &Data) -> Option<Real<M>> {
    if data.least <= 0.0 || data.censored.iter().any(|own| own.0 <= 0.0) {
        return None;
    }
    let (mu, sigma) = match values.moments() {
        Some((mean, sd)) => {
            let variance = values.get("cov").map_or(sd / mean, positive).powi(2).ln_1p();
            (mean.ln() - variance * 0.5, variance.sqrt())
        }
        None => (values.get("mu")?, positive(values.get("sigma")?)),
    };
    Some(gaussian(mu, sigma, data, data.of_logarithms, f64::ln) - data.count * data.of_logarithms.mean)
}

fn counts<M: Mode>(values: &Values<M>, data: &Data) -> Option<Real<M>> {
    if data.exact.iter().any(|own| relia_rules::check_reading(&values.family.name, own.0).is_err()) {
        return Some(Real::constant(f64::NEG_INFINITY));
    }
    if let Some(p) = values.get("p") {
        // Each has the other's range checked, at no cost to its value.
        let (p, q) = (positive(p), positive(-p + 1.0));
        return Some(data.sum(|x| if x == 1.0 { p.ln() + q * 0.0 } else { (-p).ln_1p() }));
    }
    let mean = positive(values.get("mean")?);
    Some(data.sum(|k| if k == 0.0 { -mean } else { mean.ln() * k - mean - libm::lgamma(k + 1.0) }))
}

/// A uniform density is not cut off here, since its support has margins of its own.
fn located<M: Mode>(values: &Values<M>, data: &Data) -> Option<Real<M>> {
    let name = values.family.name.as_str();
    if name == "Uniform" {
        let (lower, upper) = values.support();
        let moves = moving_edges(values.family);
        let is_outside = !moves[0] && lower > data.least || !moves[1] && upper < data.greatest;
        return Some(if is_outside {
            Real::constant(f64::NEG_INFINITY)
        } else {
            (upper - lower).ln() * -data.count
        });
    }
    let side = if name == "GumbelMin" { -1.0 } else { 1.0 };
    let (location, scale) = match values.moments() {
        Some((mean, sd)) => (mean - sd * (side * EULER / GUMBEL_SD), sd / GUMBEL_SD),
        None => (values.get("location")?, positive(values.get("scale")?)),
    };
    let reduced = |x: f64| (-location + x) / scale * side;
    let standard = match values.get("dof").map(positive) {
        Some(dof) => {
            let half = (dof + 1.0) * 0.5;
            let constant = ln_gamma(half) - ln_gamma(dof * 0.5) - (dof * std::f64::consts::PI).ln() * 0.5;
            constant * data.count - half * data.sum(|x| (reduced(x).powi(2) / dof).ln_1p())
        }
        None if name == "Logistic" => {
            -data.sum(|x| reduced(x).unary(Op::Softplus, 0.0) + (-reduced(x)).unary(Op::Softplus, 0.0))
        }
        None => -data.sum(|x| reduced(x) + (-reduced(x)).exp()),
    };
    Some(standard - scale.ln() * data.count)
}

/// It is not cut off at a shift that moves, for the same reason.
fn exponential<M: Mode>(values: &Values<M>, data: &Data) -> Option<Real<M>> {
    let shift = values.support().0;
    let scale = values.get("mean").map(|mean| mean - shift).or_else(|| Some(values.get("rate")?.recip()))?;
    if !moving_edges(values.family)[0] && shift > data.least {
        return Some(Real::constant(f64::NEG_INFINITY));
    }
    Some(((shift - data.of_values.mean) / scale - scale.ln()) * data.count)
}

/// The families that start at zero, for readings above it.
fn above_zero<M: Mode>(values: &Values<M>, data: &Data) -> Option<Real<M>> {
    let (mean, ln_mean) = (data.of_values.mean, data.of_logarithms.mean);
    let shape_and_scale = || Some((positive(values.get("shape")?), positive(values.get("scale")?)));
    let gamma = |shape: Real<M>, scale: Real<M>| {
        ((shape - 1.0) * ln_mean - scale.recip() * mean - shape * scale.ln() - ln_gamma(shape)) * data.count
    };
    let power = |exponent: Real<M>, scale: Real<M>| {
        let ln_reduced = |x: f64| (-scale.ln() + x.ln()) * exponent;
        data.sum(|x| ln_reduced(x) - ln_reduced(x).exp()) + (exponent.abs().ln() - ln_mean) * data.count
    };
    Some(match values.family.name.as_str() {
        "Gamma" => match values.moments() {
            Some((mean, sd)) => gamma((mean / sd).powi(2), sd.powi(2) / mean),
            None => shape_and_scale().map(|(shape, scale)| gamma(shape, scale))?,
        },
        "Weibull" => shape_and_scale().map(|(shape, scale)| power(shape, scale))?,
        "Frechet" => shape_and_scale().map(|(shape, scale)| power(-shape, scale))?,
        "Rayleigh" => power(Real::constant(2.0), values.get("scale")? * std::f64::consts::SQRT_2),
        _ => return None,
    })
}

fn plain_ln_density(distribution: &Distribution, data: &Data) -> f64 {
    let of_exact = |x: f64| match distribution.scores_of(x) {
        (from, to) if from < to => normal::ln_between(from, to),
        _ if distribution.is_discrete() => f64::NEG_INFINITY,
        _ => distribution.ln_pdf(x),
    };
    let of_censored = |limit: f64, side: f64| {
        let (from, to) = distribution.scores_of(limit);
        normal::ln_cdf(if side > 0.0 { from } else { -to })
    };
    data.exact.iter().map(|&(x, times)| times * of_exact(x)).sum::<f64>()
        + data.censored.iter().map(|&(limit, side, times)| times * of_censored(limit, side)).sum::<f64>()
}

/// The value of any family, with its Taylor series in the arguments that are random.
fn differenced<M: Mode>(values: &Values<M>, data: &Data) -> Real<M> {
    let (family, centre) = (values.family, values.plain());
    let random: Vec<usize> = (0..centre.len()).filter(|&k| !values.numbers[k].is_constant()).collect();
    let order = if random.is_empty() { 0 } else { M::mark_local() };
    let Ok(distribution) = family.with_numbers(&centre) else { return Real::constant(f64::NAN) };
    let value = plain_ln_density(&distribution, data);
    let mut series = Real::constant(value);
    if order == 0 || !value.is_finite() {
        return series;
    }
    let scatter = distribution.from_standard(0.5) - distribution.from_standard(-0.5);
    let step = |k: usize| {
        let is_location = family.arguments.get(k).is_none_or(|own| LOCATIONS.contains(&own.0.as_str()));
        let scales = [if is_location { scatter } else { 0.0 }, centre[k].abs(), 1.0];
        STEP * scales.into_iter().find(|own| own.is_normal()).unwrap_or(1.0)
    };
    let at = |moves: &[(usize, f64)]| {
        let mut numbers = centre.clone();
        moves.iter().for_each(|&(k, side)| numbers[k] += side * step(k));
        family.with_numbers(&numbers).map_or(f64::NAN, |own| plain_ln_density(&own, data))
    };
    // On an edge there is no difference to take.
    let or_zero = |slope: f64| if slope.is_finite() { slope } else { 0.0 };
    let change = |k: usize| (values.numbers[k] - centre[k]) / step(k);
    for (place, &i) in random.iter().enumerate() {
        let (ahead, behind) = (at(&[(i, 1.0)]), at(&[(i, -1.0)]));
        series += change(i) * or_zero(0.5 * (ahead - behind))
            + change(i) * change(i) * or_zero(0.5 * (ahead + behind) - value);
        for &j in &random[..place] {
            let corner = |a: f64, b: f64| a * b * at(&[(i, a), (j, b)]);
            let mixed =
                0.25 * (corner(1.0, 1.0) + corner(1.0, -1.0) + corner(-1.0, 1.0) + corner(-1.0, -1.0));
            series += change(i) * change(j) * or_zero(mixed);
        }
    }
    series
}

/// The sum of the readings' squared normal scores. A reading that covers a range of scores has the one nearest zero.
pub(super) fn plain_misfit<M: Mode>(values: &Values<M>, data: &Data) -> f64 {
    let Ok(distribution) = values.family.with_numbers(&values.plain()) else { return f64::NAN };
    // The likeliest arguments may put an edge that moves right on a reading, which is no surprise.
    let moves = moving_edges(values.family);
    let square = |(from, to): (f64, f64)| {
        let score = if moves[1] { 0.0 } else { from }.max(if moves[0] { 0.0 } else { -to }).max(0.0);
        if score.is_finite() { score * score } else { 0.0 }
    };
    let beyond = |limit: f64, side: f64| match distribution.scores_of(limit) {
        (from, _) if side > 0.0 => (f64::NEG_INFINITY, from),
        (_, to) => (to, f64::INFINITY),
    };
    data.exact.iter().map(|&(x, times)| times * square(distribution.scores_of(x))).sum::<f64>()
        + data.censored.iter().map(|&(limit, side, times)| times * square(beyond(limit, side))).sum::<f64>()
}
