//! A variable whose arguments depend on earlier variables: one step of the Rosenblatt transform.

use super::family::Family;
use super::formula::Formula;
use crate::distribution::{Arguments, Distribution, EULER, GUMBEL_SD, Normal, poisson_count};
use crate::error::{About, Error};
use crate::trace::{Mode, Op, Real, Recorded, implicit_root};
use relia_rules::Fault;

#[derive(Clone)]
pub(super) struct Conditional {
    pub(super) family: Family,
    /// For a family whose shape cannot be differentiated: the curve of its standard member.
    standard: Option<u32>,
    /// Only the modifiers are random, so `standard` is the family itself.
    fixed: bool,
    /// For each `max_of` or `min_of` with a fixed count: the curve from the variable's score to its parent's.
    extremes: Vec<Option<u32>>,
    /// The variable has no scatter of its own, and so no dimension.
    pub(super) determined: bool,
}

/// Applies one of a model's curves.
pub(super) fn curve(curves: &[Distribution], index: u32, z: Real) -> Real {
    z.derived(Op::Curve, f64::from(index), curves[index as usize].from_standard(z.value()))
}

fn ln_cdf(z: Real) -> Real {
    z.unary(Op::LnCdf, 0.0)
}

impl Conditional {
    /// `median` holds the medians of the model's `variables`, then its parameters.
    pub(super) fn new(
        family: Family,
        median: &[f64],
        variables: usize,
        curves: &mut Vec<Distribution>,
    ) -> Result<Self, Error> {
        let name = family.name.as_str();
        let reals: Vec<_> = median.iter().map(|&value| Real::constant(value)).collect();
        let known =
            |f: &Formula| f.slots.iter().all(|&slot| slot >= variables).then(|| f.apply(&reals).value());
        let values: Vec<_> = family.arguments.iter().map(|(name, f)| (name.as_str(), known(f))).collect();
        let given: Vec<_> = values.iter().map(|a| a.0).collect();
        let random: Vec<_> = values.iter().filter(|a| a.1.is_none()).map(|a| a.0).collect();
        let rules = relia_rules::family(name).about(name)?;
        rules.check_names(&given).and_then(|()| rules.check_random(&given, &random)).about(name)?;
        rules.check_values(&values).about(name)?;
        check_modifiers(&family).about(name)?;
        let get = |key: &str| values.iter().find(|a| a.0 == key).and_then(|a| a.1).unwrap_or(f64::NAN);
        let mut add = |distribution: Distribution| {
            curves.push(distribution);
            curves.len() as u32 - 1
        };
        let mut extremes = Vec::new();
        for modifier in family.modifiers.iter().map(|modifier| modifier.map(known)) {
            relia_rules::check_modifier(modifier.name, &modifier.values).about(name)?;
            extremes.push(match modifier.values[..] {
                [Some(n)] if modifier.name != "present" => {
                    Some(add(Normal::new(0.0, 1.0)?.modified(modifier.map(|_| n))?))
                }
                _ => None,
            });
        }
        let at_median = family.at_median(median)?;
        let standard: &[(&str, f64)] = match name {
            "Weibull" | "Frechet" | "Gamma" if given.contains(&"mean") => {
                &[("mean", 1.0), ("cov", get("cov"))]
            }
            "Gamma" => &[("shape", get("shape")), ("scale", 1.0)],
            "Beta" => &[("alpha", get("alpha")), ("beta", get("beta"))],
            "StudentT" => &[("dof", get("dof")), ("location", 0.0), ("scale", 1.0)],
            _ => &[],
        };
        let fixed = random.is_empty();
        let standard = match standard {
            _ if fixed => Some(add(at_median.unmodified().clone())),
            [] => None,
            arguments => Some(add(Distribution::of(name, arguments)?)),
        };
        let has_no_scatter = name == "Constant" || ["sd", "cov", "sigma"].iter().any(|key| get(key) == 0.0);
        let determined = has_no_scatter && family.modifiers.iter().all(|modifier| modifier.name != "present");
        Ok(Self { family, standard, fixed, extremes, determined })
    }

    /// If its last modifier is `present`: that probability, and the variable as it is when present.
    pub(super) fn when_present(&self) -> Option<(&Formula, Self)> {
        let last = self.family.modifiers.last().filter(|last| last.name == "present")?;
        let mut present = self.clone();
        present.family.modifiers.pop();
        present.extremes.pop();
        Some((&last.values[0], present))
    }

    /// The variable at the normal score `z`, given the earlier variables and the parameters. NaN where its
    /// arguments are out of range.
    pub(super) fn value(&self, z: Real, values: &[Real], curves: &[Distribution]) -> Real {
        let arguments: Vec<_> =
            self.family.arguments.iter().map(|(name, f)| (name.as_str(), f.apply(values))).collect();
        self.modified(self.extremes.len(), z, &Arguments(&arguments), values, curves)
    }

    /// The variable with only its first `count` modifiers.
    fn modified(
        &self,
        count: usize,
        z: Real,
        given: &Arguments<&str, Real>,
        values: &[Real],
        curves: &[Distribution],
    ) -> Real {
        let Some(last) = count.checked_sub(1).filter(|_| !self.determined) else {
            let standard = self.standard.map(|index| curve(curves, index, z));
            return standard
                .filter(|_| self.fixed)
                .unwrap_or_else(|| quantile(&self.family.name, given, z, standard));
        };
        let parent = |v: Real| self.modified(last, v, given, values, curves);
        if let Some(index) = self.extremes[last] {
            return parent(curve(curves, index, z));
        }
        let modifier = &self.family.modifiers[last];
        if modifier.name == "present" {
            return present(parent, modifier.values[0].apply(values), z);
        }
        if let [count] = &modifier.values[..] {
            // The greatest of n has Φ(z) = Φ(v)ⁿ, and the least is its mirror image.
            let side = if modifier.name == "max_of" { 1.0 } else { -1.0 };
            let count = count.apply(values).unary(Op::NotNegative, 0.0);
            return parent((ln_cdf(z * side) / count).unary(Op::LnCdfInverse, 0.0) * side);
        }
        // Truncation: find the bounds' scores in the parent, then the score that lies between them.
        let plain: Vec<f64> = values.iter().map(|v| v.value()).collect();
        let Ok(distribution) = self.family.with_modifiers_at(last, &plain) else {
            return implicit_root(&parent, f64::NAN, &curves);
        };
        let [a, b] = [0, 1].map(|end| {
            let bound = modifier.values[end].apply(values);
            match distribution.to_standard(bound.value()) {
                score if z.is_constant() || bound.value().is_infinite() => Real::constant(score),
                score if score.is_infinite() => {
                    Recorded::mark_local();
                    Real::constant(score)
                }
                score => implicit_root(&|v| parent(v) - bound, score, &curves),
            }
        });
        if a.value() >= b.value() {
            return Real::constant(f64::NAN);
        }
        // Φ(v) = Φ(a)Φ(−z) + Φ(b)Φ(z), and its complement likewise; the smaller is inverted.
        let (below, above) = (z.normal_cdf(), (-z).normal_cdf());
        let tail = |side: f64| (a * side).normal_cdf() * above + (b * side).normal_cdf() * below;
        let side = if tail(1.0) < 0.5 { 1.0 } else { -1.0 };
        parent(tail(side).ln().unary(Op::LnCdfInverse, 0.0) * side)
    }
}

/// Refuses the modifiers that would need the derivative of a step.
fn check_modifiers(family: &Family) -> Result<(), Fault> {
    let mut has_steps = family.is_discrete();
    for modifier in &family.modifiers {
        if has_steps && modifier.name == "truncated" {
            let advice =
                "in a conditional variable, truncate before `present`, and limit a count with `min` or `max`";
            return Err(Fault::conflict("truncated", "values that have a probability of their own", advice));
        }
        has_steps |= modifier.name == "present";
    }
    Ok(())
}

/// The `parent` with probability `p`, and otherwise zero. It rises with z, as a quantile does.
// A range would not record its comparisons on the tape.
#[allow(clippy::manual_range_contains)]
fn present(parent: impl Fn(Real) -> Real, p: Real, z: Real) -> Real {
    if !(p >= 0.0 && p <= 1.0) {
        return Real::constant(f64::NAN);
    }
    // The parent's positive values fill the upper tail, and its negative values the lower.
    for side in [1.0, -1.0] {
        let ln_share = ln_cdf(z * -side) - p.ln();
        if ln_share < 0.0 {
            let x = parent(ln_share.unary(Op::LnCdfInverse, 0.0) * -side);
            if x * side > 0.0 || x.value().is_nan() {
                return x;
            }
        }
    }
    Real::constant(0.0)
}

/// x(z) of a family in traced arithmetic. `standard` is its standard member at z, where it has one.
fn quantile(family: &str, given: &Arguments<&str, Real>, z: Real, standard: Option<Real>) -> Real {
    let or = |name, default: f64| given.get(name).unwrap_or(Real::constant(default));
    let positive = |x: Real| x.unary(Op::NotNegative, 0.0);
    let get = |name| or(name, f64::NAN);
    let (location, shape, shift, lower) = (get("location"), get("shape"), or("shift", 0.0), or("lower", 0.0));
    let (scale, width) = (positive(get("scale")), positive(or("upper", 1.0) - lower));
    let mean = given.get("mean");
    let sd = || positive(given.get("sd").unwrap_or_else(|| get("cov") * get("mean").abs()));
    let gumbel = |z: Real| -(-ln_cdf(z)).ln();
    let bend = |y: Real| {
        if shape.is_constant() {
            return if shape == 0.0 { y } else { (shape * y).exp_m1() / shape };
        }
        let t = shape * y;
        if t.abs() < 1e-4 {
            y * (1.0 + t / 2.0 * (1.0 + t / 3.0 * (1.0 + t / 4.0)))
        } else {
            t.exp_m1() / shape
        }
    };
    match (family, mean, standard) {
        (_, Some(mean), Some(y)) => positive(mean) * y,
        ("Beta", _, Some(y)) => lower + width * y,
        ("StudentT", _, Some(y)) => location + scale * y,
        (_, _, Some(y)) => shift + scale * y,
        ("Normal", Some(mean), _) => mean + sd() * z,
        ("LogNormal", Some(mean), _) => {
            let excess = positive(mean - shift);
            // The least addend makes a sum of no loads zero, and not 0/0.
            let cov = given
                .get("cov")
                .filter(|_| given.get("shift").is_none())
                .unwrap_or_else(|| sd() / (excess + f64::MIN_POSITIVE));
            let variance = positive(cov).powi(2).ln_1p();
            shift + excess * (variance.sqrt() * z - 0.5 * variance).exp()
        }
        ("LogNormal", ..) => shift + (get("mu") + positive(get("sigma")) * z).exp(),
        ("Gumbel", Some(mean), _) => mean + sd() / GUMBEL_SD * (gumbel(z) - EULER),
        ("Gumbel", ..) => location + scale * gumbel(z),
        ("GumbelMin", Some(mean), _) => mean - sd() / GUMBEL_SD * (gumbel(-z) - EULER),
        ("GumbelMin", ..) => location - scale * gumbel(-z),
        ("Weibull", ..) => shift + scale * (-gumbel(-z) / positive(shape)).exp(),
        ("Frechet", ..) => shift + scale * (gumbel(z) / positive(shape)).exp(),
        ("Exponential", Some(mean), _) => shift - positive(mean - shift) * ln_cdf(-z),
        ("Exponential", ..) => shift - ln_cdf(-z) / positive(get("rate")),
        ("Uniform", Some(mean), _) => {
            mean + sd() * 3.0_f64.sqrt() * (z * std::f64::consts::FRAC_1_SQRT_2).erf()
        }
        ("Uniform", ..) => lower + width * z.normal_cdf(),
        ("Triangular", ..) => {
            let (rise, fall) = (positive(get("mode") - lower), positive(get("upper") - get("mode")));
            if z.normal_cdf() * (rise + fall) < rise {
                lower + (width * rise * z.normal_cdf()).sqrt()
            } else {
                get("upper") - ((rise + fall) * fall * (-z).normal_cdf()).sqrt()
            }
        }
        ("Gev", ..) => location + scale * bend(gumbel(z)),
        ("GeneralizedPareto", ..) => location + scale * bend(-ln_cdf(-z)),
        ("Rayleigh", ..) => scale * (-2.0 * ln_cdf(-z)).sqrt(),
        ("Logistic", ..) => location + scale * (ln_cdf(z) - ln_cdf(-z)),
        ("Bernoulli", ..) => match z.partial_cmp(&-get("p").unary(Op::NormalQuantile, 0.0)) {
            Some(order) => Real::constant(f64::from(order.is_gt())),
            None => Real::constant(f64::NAN),
        },
        ("Poisson", Some(mean), _) => {
            if !(z.is_constant() && mean.is_constant()) {
                Recorded::mark_local();
            }
            Real::constant(poisson_count(mean.value(), z.value()))
        }
        _ => get("value"),
    }
}
