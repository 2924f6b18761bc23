//! The families that can be fitted, each with the arguments in which it is.

use relia_rules::Fault;

/// How a family's arguments act. It fixes their order.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Kind {
    /// A location, a scale, and perhaps a shape.
    Located,
    /// A lower edge at which the density does not vanish, a scale or a rate, and perhaps a shape.
    Excess,
    /// A shift, and two arguments that set the size and the relative scatter of what lies above it.
    Positive,
    /// Two edges, and perhaps a mode or two shapes.
    Bounded,
    /// One argument, of a family that starts at zero.
    Single,
}

#[derive(Debug)]
pub(super) struct Family {
    pub(super) name: &'static str,
    pub(super) kind: Kind,
    pub(super) arguments: &'static [&'static str],
    /// The arguments that are fixed unless they are set free, with their values.
    pub(super) optional: &'static [(&'static str, f64)],
}

const SHIFT: &[(&str, f64)] = &[("shift", 0.0)];

const fn family(
    name: &'static str,
    kind: Kind,
    arguments: &'static [&'static str],
    optional: &'static [(&'static str, f64)],
) -> Family {
    Family { name, kind, arguments, optional }
}

static FAMILIES: &[Family] = &[
    family("Normal", Kind::Located, &["mean", "sd"], &[]),
    family("LogNormal", Kind::Positive, &["shift", "mu", "sigma"], SHIFT),
    family("Gumbel", Kind::Located, &["location", "scale"], &[]),
    family("GumbelMin", Kind::Located, &["location", "scale"], &[]),
    family("Weibull", Kind::Positive, &["shift", "scale", "shape"], SHIFT),
    family("Frechet", Kind::Positive, &["shift", "scale", "shape"], SHIFT),
    family("Gamma", Kind::Positive, &["shift", "scale", "shape"], SHIFT),
    family("Exponential", Kind::Excess, &["shift", "rate"], SHIFT),
    family("Uniform", Kind::Bounded, &["lower", "upper"], &[]),
    family("Beta", Kind::Bounded, &["lower", "upper", "alpha", "beta"], &[("lower", 0.0), ("upper", 1.0)]),
    family("Triangular", Kind::Bounded, &["lower", "upper", "mode"], &[]),
    family("Gev", Kind::Located, &["location", "scale", "shape"], &[]),
    family("GeneralizedPareto", Kind::Excess, &["location", "scale", "shape"], &[]),
    family("Rayleigh", Kind::Single, &["scale"], &[]),
    family("Logistic", Kind::Located, &["location", "scale"], &[]),
    family("StudentT", Kind::Located, &["location", "scale", "dof"], &[]),
    family("ChiSquared", Kind::Single, &["dof"], &[]),
];

impl Family {
    pub(super) fn named(name: &str) -> Result<&'static Self, Fault> {
        let names = FAMILIES.iter().map(|family| family.name);
        FAMILIES
            .iter()
            .find(|family| family.name == name)
            .ok_or_else(|| Fault::unknown("continuous family", name, names))
    }

    /// The number of its first arguments that are edges of its support: the lower, and then the upper.
    pub(super) fn edges(&self) -> usize {
        match self.kind {
            Kind::Located | Kind::Single => 0,
            Kind::Excess | Kind::Positive => 1,
            Kind::Bounded => 2,
        }
    }

    /// Whether the likelihood can have its maximum with an edge on a value. In other families it is then zero or infinite.
    pub(super) fn may_touch_values(&self) -> bool {
        self.kind == Kind::Excess || matches!(self.name, "Uniform" | "Triangular")
    }

    /// Whether its third argument is the shape of an extreme-value law.
    pub(super) fn has_tail_shape(&self) -> bool {
        matches!(self.name, "Gev" | "GeneralizedPareto")
    }

    pub(super) fn is_symmetric(&self) -> bool {
        matches!(self.name, "Normal" | "Logistic" | "StudentT")
    }

    /// Whether it is normal, or its logarithm is.
    pub(super) fn is_gaussian(&self) -> bool {
        matches!(self.name, "Normal" | "LogNormal")
    }
}
