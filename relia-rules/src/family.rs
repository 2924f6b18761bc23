use crate::{Fault, Range, discrete, list_of};

/// The key of p in `fractile = (p, value)`; the value's key is `fractile`.
pub const FRACTILE_PROBABILITY: &str = "fractile probability";

/// The arguments that a family takes.
#[derive(Debug)]
pub struct FamilyRules {
    /// The family's name.
    pub name: &'static str,
    forms: &'static [&'static [&'static str]],
    optional: &'static [&'static str],
}

const MOMENTS: &[&str] = &["mean", "sd"];
const LOCATION_SCALE: &[&str] = &["location", "scale"];
const SHAPE_SCALE: &[&str] = &["shape", "scale"];
const EXTREME: &[&str] = &["location", "scale", "shape"];

const fn rules(
    name: &'static str,
    forms: &'static [&'static [&'static str]],
    optional: &'static [&'static str],
) -> FamilyRules {
    FamilyRules { name, forms, optional }
}

static FAMILIES: &[FamilyRules] = &[
    rules("Normal", &[MOMENTS], &[]),
    rules("LogNormal", &[MOMENTS, &["mu", "sigma"]], &["shift"]),
    rules("Gumbel", &[MOMENTS, LOCATION_SCALE], &[]),
    rules("GumbelMin", &[MOMENTS, LOCATION_SCALE], &[]),
    rules("Weibull", &[MOMENTS, SHAPE_SCALE], &["shift"]),
    rules("Frechet", &[MOMENTS, SHAPE_SCALE], &["shift"]),
    rules("Gamma", &[MOMENTS, SHAPE_SCALE], &["shift"]),
    rules("Exponential", &[&["rate"], &["mean"]], &["shift"]),
    rules("Uniform", &[&["lower", "upper"], MOMENTS], &[]),
    rules("Beta", &[&["alpha", "beta"], MOMENTS], &["lower", "upper"]),
    rules("Triangular", &[&["lower", "mode", "upper"]], &[]),
    rules("Gev", &[EXTREME], &[]),
    rules("GeneralizedPareto", &[EXTREME], &[]),
    rules("Rayleigh", &[&["scale"]], &[]),
    rules("Logistic", &[LOCATION_SCALE], &[]),
    rules("StudentT", &[&["dof", "location", "scale"]], &[]),
    rules("ChiSquared", &[&["dof"]], &[]),
    rules("Constant", &[&["value"]], &[]),
    rules("Bernoulli", &[&["p"]], &[]),
    rules("Poisson", &[&["mean"]], &[]),
    rules("Discrete", &[&["values", "weights"]], &[]),
];

/// Looks a family up by name.
pub fn family(name: &str) -> Result<&'static FamilyRules, Fault> {
    let found = FAMILIES.iter().find(|f| f.name == name);
    found.ok_or_else(|| Fault::unknown("family", name, FAMILIES.iter().map(|f| f.name)))
}

impl FamilyRules {
    /// Whether the family takes only separate values.
    pub fn is_discrete(&self) -> bool {
        matches!(self.name, "Bernoulli" | "Poisson" | "Discrete")
    }

    /// Every complete set of required arguments.
    fn spellings(&self) -> Vec<&'static [&'static str]> {
        let mut all = Vec::new();
        for &form in self.forms {
            all.push(form);
            if form == MOMENTS {
                all.extend([&["mean", "cov"][..], &["fractile", "cov"]]);
            } else if form == ["mean"] && !self.is_discrete() {
                all.push(&["fractile"]);
            }
        }
        all
    }

    /// Checks that the names given are one complete parameterisation.
    pub fn check_names(&self, given: &[&str]) -> Result<(), Fault> {
        // A list counts once, by its first item.
        let is_first = |name: &&str| list_of(name) == *name || name.ends_with("[0]");
        let given: &[&str] = &match self.name {
            "Discrete" => given.iter().copied().filter(is_first).map(list_of).collect(),
            _ => given.to_vec(),
        };
        let spellings = self.spellings();
        let advice = || {
            let forms: Vec<_> = spellings.iter().map(|s| format!("({})", s.join(", "))).collect();
            format!("{} takes {}", self.name, forms.join(" or "))
        };
        let mut required: Vec<&str> = Vec::new();
        for (i, &name) in given.iter().enumerate() {
            if given[..i].contains(&name) {
                return Err(Fault::duplicate("argument", name));
            }
            if name == FRACTILE_PROBABILITY || self.optional.contains(&name) {
                continue;
            }
            if !spellings.iter().any(|s| s.contains(&name)) {
                let mut known = spellings.concat();
                known.extend(self.optional);
                let first = known.iter().enumerate().filter(|(i, n)| !known[..*i].contains(n));
                return Err(Fault::unknown("argument", name, first.map(|(_, n)| n)));
            }
            if !spellings.iter().any(|s| s.contains(&name) && required.iter().all(|r| s.contains(r))) {
                return Err(Fault::conflict(name, format!("`{}`", required.join("` and `")), advice()));
            }
            required.push(name);
        }
        let closest = spellings.iter().find(|s| required.iter().all(|r| s.contains(r)));
        match closest.and_then(|s| s.iter().find(|name| !required.contains(name))) {
            Some(name) => Err(Fault::missing(format!("argument `{name}`"), advice())),
            None if given.contains(&"fractile") != given.contains(&FRACTILE_PROBABILITY) => {
                Err(Fault::missing("half of the fractile", "give both its probability and its value"))
            }
            None => Ok(()),
        }
    }

    /// Checks the values that are known; `None` stands for one that is not known yet.
    pub fn check_values(&self, arguments: &[(&str, Option<f64>)]) -> Result<(), Fault> {
        if self.is_discrete() {
            return discrete::check_values(self.name, arguments);
        }
        for &(name, value) in arguments {
            let range = match name {
                "sd" | "cov" | "sigma" => Range::NotNegative,
                "shape" if self.forms == [EXTREME] => Range::Finite,
                "shape" | "scale" | "rate" | "alpha" | "beta" | "dof" => Range::Positive,
                FRACTILE_PROBABILITY => Range::Probability,
                _ => Range::Finite,
            };
            value.map(|v| range.check(name, v)).transpose()?;
        }
        let get = |name: &str, default: Option<f64>| {
            let default = default.filter(|_| self.optional.contains(&name));
            arguments.iter().find(|a| a.0 == name).map_or(default, |a| a.1)
        };
        let (lower, upper, shift) =
            (get("lower", Some(0.0)), get("upper", Some(1.0)), get("shift", Some(0.0)));
        if let (Some(lower), Some(upper)) = (lower, upper) {
            check_order(lower, upper)?;
            get("mode", None).map(|mode| Range::Between(lower, upper).check("mode", mode)).transpose()?;
        }
        // An unloaded row of a table has a mean of zero beside the column's cov. It is the constant zero, even in a
        // family that starts at zero.
        let has_no_scatter =
            arguments.iter().any(|&(name, value)| name == "cov" || (name, value) == ("sd", Some(0.0)));
        let is_unloaded = has_no_scatter && get("mean", None).or(get("fractile", None)) == Some(0.0);
        if is_unloaded
            && shift.or(lower).is_none_or(|least| least <= 0.0)
            && upper.is_none_or(|most| most >= 0.0)
        {
            return Ok(());
        }
        for name in ["mean", "fractile"] {
            let Some(value) = get(name, None) else { continue };
            if let Some(shift) = shift.filter(|&s| value <= s) {
                let above = format!("above {shift}, the least value of this {}", self.name);
                return Err(Fault::out_of_range(name, value, above));
            }
            if let (Some(lower), Some(upper)) = (lower, upper)
                && !(lower < value && value < upper)
            {
                return Err(Fault::out_of_range(
                    name,
                    value,
                    format!("strictly between {lower} and {upper}"),
                ));
            }
        }
        let Some(mean) = get("mean", None) else { return Ok(()) };
        if let (Some(lower), Some(upper)) = (lower, upper) {
            let widest = (mean - lower).sqrt() * (upper - mean).sqrt();
            for (name, limit) in [("sd", widest), ("cov", widest / mean.abs())] {
                if let Some(value) = get(name, None).filter(|&v| v >= limit * (1.0 - 1e-12)) {
                    return Err(Fault::out_of_range(
                        name,
                        value,
                        format!("below {} for this mean and these bounds", crate::fault::plain(limit)),
                    ));
                }
            }
        }
        Ok(())
    }

    /// Checks that the family can be differentiated in each `random` argument.
    pub fn check_random(&self, given: &[&str], random: &[&str]) -> Result<(), Fault> {
        let has = |name| given.contains(&name);
        let (allowed, advice): (&[&str], _) = match self.name {
            _ if has("fractile") => (&[], "give a conditional variable by its mean, not by a fractile"),
            "Weibull" | "Frechet" | "Gamma" if has("mean") => (
                if has("cov") && !has("shift") { &["mean"] } else { &[] },
                "use (shape, scale), or a random `mean` with a fixed `cov` and no `shift`",
            ),
            "Gamma" => (&["scale", "shift"], "only `scale` and `shift` may be random"),
            "Beta" => (
                if has("alpha") { &["lower", "upper"] } else { &[] },
                "only `lower` and `upper` may be random, beside a fixed `alpha` and `beta`",
            ),
            "StudentT" => (&["location", "scale"], "only `location` and `scale` may be random"),
            "Discrete" => (&[], "let it choose a case, and compute the value of each case with `let`"),
            "ChiSquared" => (&[], "use a Gamma with a random `scale`"),
            _ => return Ok(()),
        };
        match random.iter().find(|name| !allowed.contains(name)) {
            Some(&name) => Err(Fault::NotDifferentiable { argument: name.into(), advice }),
            None => Ok(()),
        }
    }
}

/// Checks that two bounds enclose something.
pub fn check_order(lower: f64, upper: f64) -> Result<(), Fault> {
    if lower < upper {
        return Ok(());
    }
    Err(Fault::out_of_range("lower", lower, format!("below upper = {upper}")))
}

/// The arguments that a modifier takes.
pub fn modifier_arguments(name: &str) -> Result<&'static [&'static str], Fault> {
    match name {
        "truncated" => Ok(&["lower", "upper"]),
        "max_of" | "min_of" => Ok(&["n"]),
        "present" => Ok(&["p"]),
        _ => Err(Fault::unknown("modifier", name, ["truncated", "max_of", "min_of", "present"])),
    }
}

/// Checks the known values of a modifier.
pub fn check_modifier(name: &str, values: &[Option<f64>]) -> Result<(), Fault> {
    match values {
        [Some(p)] if name == "present" => Range::Between(0.0, 1.0).check(name, *p).map(drop),
        [Some(n)] => Range::Between(1e-6, 1e15).check(name, *n).map(drop),
        [Some(lower), Some(upper)] => check_order(*lower, *upper),
        _ => Ok(()),
    }
}

/// Checks the family of an `observe` statement. `None` stands for an argument that is not known yet.
pub fn check_observed(name: &str, arguments: &[(&str, Option<f64>)]) -> Result<(), Fault> {
    const ADVICE: &str =
        "a measurement needs an error, however small. For a value that is known exactly, use a `param`";
    let rules = family(name)?;
    rules.check_names(&arguments.iter().map(|argument| argument.0).collect::<Vec<_>>())?;
    rules.check_values(arguments)?;
    let is_exact = |own: &&(&str, Option<f64>)| {
        own.0 == "value" || matches!(own.0, "sd" | "cov" | "sigma") && own.1 == Some(0.0)
    };
    arguments.iter().find(is_exact).map_or(Ok(()), |own| Err(Fault::conflict(own.0, "`observe`", ADVICE)))
}

/// Checks that a family can give this reading, whatever its arguments.
pub fn check_reading(family: &str, reading: f64) -> Result<(), Fault> {
    let requirement = match family {
        _ if !reading.is_finite() => "a finite number",
        "Bernoulli" if reading != 0.0 && reading != 1.0 => "0 or 1",
        "Poisson" if reading < 0.0 || reading.fract() != 0.0 => "a whole number that is not negative",
        _ => return Ok(()),
    };
    Err(Fault::out_of_range("a reading", reading, requirement))
}
