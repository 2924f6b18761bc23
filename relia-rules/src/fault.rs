use std::fmt;

/// A broken rule in a problem's definition or a method's settings.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum Fault {
    /// A name that nothing declares.
    #[non_exhaustive]
    Unknown {
        /// What the name should stand for: "variable", "family", "limit" and so on.
        kind: &'static str,
        /// The name as given.
        name: String,
        /// The names that exist.
        known: Vec<String>,
    },
    /// Something given twice.
    #[non_exhaustive]
    Duplicate {
        /// What it is.
        kind: &'static str,
        /// Its name.
        name: String,
    },
    /// Something required is absent.
    #[non_exhaustive]
    Missing {
        /// What is absent.
        what: String,
        /// What to write.
        advice: String,
    },
    /// Two things that exclude each other.
    #[non_exhaustive]
    Conflict {
        /// The later of the two.
        name: String,
        /// What it conflicts with.
        with: String,
        /// What to write.
        advice: String,
    },
    /// A number outside its range.
    #[non_exhaustive]
    OutOfRange {
        /// The argument's name.
        argument: String,
        /// The number given.
        value: f64,
        /// What it must be.
        requirement: String,
    },
    /// An argument that depends on a random variable, though the family has no derivative in it.
    #[non_exhaustive]
    NotDifferentiable {
        /// The argument's name.
        argument: String,
        /// Which arguments may be random.
        advice: &'static str,
    },
    /// Correlations that no joint distribution has.
    #[non_exhaustive]
    NotPositiveDefinite {
        /// A smallest set of variables whose correlations contradict each other.
        variables: Vec<String>,
        /// Whether the matrix failed only after the Nataf adjustment.
        adjusted: bool,
    },
}

#[doc(hidden)]
impl Fault {
    pub fn unknown<S: AsRef<str>>(
        kind: &'static str,
        name: &str,
        known: impl IntoIterator<Item = S>,
    ) -> Self {
        let known = known.into_iter().map(|s| s.as_ref().to_owned()).collect();
        Self::Unknown { kind, name: name.into(), known }
    }

    pub fn duplicate(kind: &'static str, name: impl Into<String>) -> Self {
        Self::Duplicate { kind, name: name.into() }
    }

    pub fn missing(what: impl Into<String>, advice: impl Into<String>) -> Self {
        Self::Missing { what: what.into(), advice: advice.into() }
    }

    pub fn conflict(name: impl Into<String>, with: impl Into<String>, advice: impl Into<String>) -> Self {
        Self::Conflict { name: name.into(), with: with.into(), advice: advice.into() }
    }

    pub fn out_of_range(argument: impl Into<String>, value: f64, requirement: impl Into<String>) -> Self {
        Self::OutOfRange { argument: argument.into(), value, requirement: requirement.into() }
    }

    pub fn not_positive_definite(variables: Vec<String>, adjusted: bool) -> Self {
        Self::NotPositiveDefinite { variables, adjusted }
    }

    /// The name that a compile error should underline.
    pub fn culprit(&self) -> Option<&str> {
        match self {
            Self::Unknown { name, .. } | Self::Duplicate { name, .. } | Self::Conflict { name, .. } => {
                Some(name)
            }
            Self::OutOfRange { argument, .. } | Self::NotDifferentiable { argument, .. } => Some(argument),
            Self::Missing { .. } | Self::NotPositiveDefinite { .. } => None,
        }
    }
}

/// Spellings from other tools, and ours.
const SYNONYMS: &[(&str, &[&str])] = &[
    ("sd", &["std", "stdev", "stddev", "std_dev", "stdv", "sigma", "variance", "var"]),
    ("mean", &["mu", "avg", "average"]),
    ("cov", &["cv"]),
    ("lower", &["min", "a", "low"]),
    ("upper", &["max", "b", "high"]),
    ("location", &["loc"]),
    ("rate", &["lambda"]),
    ("dof", &["df", "nu"]),
    ("weights", &["probabilities", "probs"]),
    ("p", &["probability", "prob"]),
    ("Discrete", &["categorical", "userdefined"]),
    ("Normal", &["gaussian", "gauss"]),
    ("SquaredExponential", &["gaussian", "gauss", "rbf"]),
    ("Exponential", &["markov"]),
    ("smoothness", &["nu"]),
    ("Gumbel", &["gumbelmax"]),
    ("Constant", &["dirac", "deterministic"]),
];

/// The known name that `name` most likely stands for.
pub fn nearest<'a>(name: &str, known: &'a [String]) -> Option<&'a str> {
    let lower = name.to_lowercase();
    let distance = |other: &str| match SYNONYMS.iter().find(|s| s.0 == other) {
        Some((_, spellings)) if spellings.contains(&lower.as_str()) => 0,
        _ => strsim::osa_distance(&lower, &other.to_lowercase()),
    };
    let reach = (lower.chars().count() + 1) / 3;
    let close =
        known.iter().filter(|k| name.len() <= 100 && k.len() <= 100).map(|k| (distance(k), k.as_str()));
    close.filter(|c| c.0 <= reach).min_by_key(|c| c.0).map(|c| c.1)
}

/// A number with all its digits, but without a long run of zeros.
pub(crate) fn plain(value: f64) -> String {
    if value == 0.0 || (1e-5..1e10).contains(&value.abs()) {
        format!("{value}")
    } else {
        format!("{value:e}")
    }
}

fn list(names: &[String]) -> String {
    const SHOWN: usize = 30;
    let shown: Vec<_> = names.iter().take(SHOWN).map(|n| format!("`{n}`")).collect();
    let more = if names.len() > SHOWN { format!(" and {} more", names.len() - SHOWN) } else { String::new() };
    shown.join(", ") + &more
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Unknown { kind, name, known } => {
                write!(f, "unknown {kind} `{name}`")?;
                match nearest(name, known) {
                    Some(guess) => write!(f, "; did you mean `{guess}`? The choices are {}", list(known)),
                    None if known.is_empty() => write!(f, "; none is declared"),
                    None => write!(f, "; the choices are {}", list(known)),
                }
            }
            Self::Duplicate { kind, name } => {
                write!(f, "the {kind} `{name}` is given twice; remove or rename one")
            }
            Self::Missing { what, advice } => write!(f, "missing {what}; {advice}"),
            Self::Conflict { name, with, advice } => write!(f, "`{name}` conflicts with {with}; {advice}"),
            Self::OutOfRange { argument, value, requirement } => {
                write!(f, "{argument} = {}, but it must be {requirement}", plain(*value))
            }
            Self::NotDifferentiable { argument, advice } => write!(
                f,
                "`{argument}` depends on a random variable, but the distribution cannot be differentiated in it; {advice}"
            ),
            Self::NotPositiveDefinite { variables, adjusted } => write!(
                f,
                "the correlation matrix of {} is not positive definite{}; weaken these correlations, or give the \
                 pairs that were left at zero",
                list(variables),
                if *adjusted { " after the Nataf adjustment to normal space" } else { "" }
            ),
        }
    }
}

impl std::error::Error for Fault {}
