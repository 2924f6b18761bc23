//! Why an answer may not be right.

use crate::named::Named;
use crate::text::{digits, list, number, percent};
use std::fmt;

/// A reason to doubt a result. `Display` gives it in plain words, with what to do next.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum Warning {
    /// Other design points add to the probability.
    #[non_exhaustive]
    RivalDesignPoints {
        /// β of each design point found, nearest first.
        betas: Vec<f64>,
    },
    /// The design point lies on a corner or a jump of the limit state, and has no curvature.
    Corner,
    /// The origin of standard space fails, so β is negative.
    OriginFails,
    /// The surface is curved enough for Φ(−β) to mislead.
    #[non_exhaustive]
    StrongCurvature {
        /// Breitung's estimate of the true probability over Φ(−|β|); infinite where his formula fails.
        factor: f64,
    },
    /// Near the design point, the surface leaves the paraboloid that its curvatures describe.
    PoorFit,
    /// No limit depends on these variables.
    #[non_exhaustive]
    UnusedVariables {
        /// Their names.
        names: Vec<String>,
    },
    /// The system leaves these limits out.
    #[non_exhaustive]
    UnusedLimits {
        /// Their names.
        names: Vec<String>,
    },
    /// g changes sign nearer the origin than any design point that the search could converge on.
    Unresolved,
    /// g is NaN at a point nearer the origin than the design point.
    #[non_exhaustive]
    UndefinedNearby {
        /// One such point.
        point: Box<Named>,
    },
    /// The limit state has more branches, or more design points, than the search is sure to have tried.
    BranchesLeft,
    /// The search ended on a point that is not the nearest of its neighbourhood.
    Saddle,
    /// A black box was differentiated by finite differences.
    FiniteDifferences,
    /// A black box, or a limit state with branches, got one search from one start.
    SingleSearch,
    /// A second-order formula does not apply.
    #[non_exhaustive]
    FormulaNotApplicable {
        /// Its name.
        formula: &'static str,
    },
    /// The second-order formulas give different answers.
    #[non_exhaustive]
    FormulasDisagree {
        /// The largest over the smallest.
        ratio: f64,
    },
    /// The index depends on how the limit state is written.
    NotInvariant,
    /// The model's means and covariances come from a numerical integration.
    ApproximateMoments,
    /// The multinormal integral missed its accuracy.
    #[non_exhaustive]
    InaccurateIntegral {
        /// Its estimated relative error.
        relative_error: f64,
    },
    /// No point was found at which all these limits fail, so their cut set adds nothing.
    #[non_exhaustive]
    EmptyCutSet {
        /// The limits.
        limits: Vec<String>,
    },
    /// A warning about one limit of several.
    #[non_exhaustive]
    InLimit {
        /// The limit's name.
        limit: String,
        /// The warning.
        warning: Box<Warning>,
    },
    /// No sample failed.
    NoFailures,
    /// Every sample failed.
    AllFailures,
    /// Sampling stopped before its target.
    #[non_exhaustive]
    StoppedShort {
        /// The coefficient of variation reached.
        cov: f64,
        /// Whether the progress callback cancelled the run; otherwise a budget ran out.
        cancelled: bool,
    },
    /// The estimate rests on very few samples.
    #[non_exhaustive]
    FewSamples {
        /// Their effective number.
        effective: f64,
    },
    /// g was NaN on some samples.
    #[non_exhaustive]
    UndefinedSamples {
        /// How many.
        count: u64,
        /// Their probability.
        probability: f64,
        /// Whether they are counted in pf.
        counted_as_failures: bool,
        /// The first of them.
        point: Box<Named>,
    },
    /// No second method confirmed the figure.
    Unconfirmed,
    /// Some points of a sweep have no result.
    #[non_exhaustive]
    FailedPoints {
        /// The parameter's values there.
        values: Vec<f64>,
    },
    /// The value lies on a bound that was set for it.
    #[non_exhaustive]
    AtBound {
        /// The parameter.
        name: String,
    },
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const CHECK: &str = "Check with `Assessment`.";
        match self {
            Self::RivalDesignPoints { betas } => write!(
                f,
                "There are {} design points (beta = {}), and a figure from the nearest alone leaves the others out. \
                 Use `union_pf()` of `Form` or `Sorm`, or `Assessment`.",
                betas.len(),
                list(betas.iter().map(|&beta| number(beta)))
            ),
            Self::Corner => write!(
                f,
                "The design point lies on a corner or a jump of g. There is no curvature there, and a \
                 probability from beta may be far off. Write the branches as a system, or use `Assessment`."
            ),
            Self::OriginFails => write!(
                f,
                "The median point already fails, so beta is negative, and pf may be far from the truth. Failure is \
                 g <= 0: check the sign of g. {CHECK}"
            ),
            Self::StrongCurvature { factor } if factor.is_finite() => write!(
                f,
                "The surface is strongly curved: that scales the first-order probability by about {}. `Sorm` \
                 corrects for moderate curvature, and `Assessment` for any.",
                digits(*factor, 2)
            ),
            Self::StrongCurvature { .. } => write!(
                f,
                "The surface curves round the origin like a sphere, or has no finite curvature, so the first-order \
                 probability may be far off. {CHECK}"
            ),
            Self::PoorFit => write!(
                f,
                "Near the design point the surface leaves the paraboloid of its curvatures, or a black box is too \
                 noisy to give them, so FORM and SORM may both be far off. Use `Sorm::point_fitting`, or `Assessment`."
            ),
            Self::UnusedVariables { names } => {
                write!(
                    f,
                    "The limit state ignores {}. Beta is not affected; check that no term is missing.",
                    list(names)
                )
            }
            Self::UnusedLimits { names } => {
                write!(f, "The system leaves out {}, so pf does not count them. Check `system`.", list(names))
            }
            Self::Unresolved => write!(
                f,
                "g changes sign at this distance, at a pole, an edge or a fine staircase where the search cannot \
                 converge, so the true beta may be smaller. If g solves an equation in a loop, use `find_root`. {CHECK}"
            ),
            Self::UndefinedNearby { point } => write!(
                f,
                "g is NaN at {point}, which is more likely than the design point. Beta treats that region as safe; \
                 if it means failure, make g negative there."
            ),
            Self::BranchesLeft => write!(
                f,
                "The limit state has more branches or design points than the search is sure to have tried, so other \
                 modes may add to pf, or lie nearer. {CHECK}"
            ),
            Self::Saddle => write!(
                f,
                "The search ended on a saddle: nearer points lie beside it, and beta is too high. Use the default \
                 algorithm."
            ),
            Self::FiniteDifferences => write!(
                f,
                "Derivatives of the black box are finite differences. If its output is noisy or rounded, raise \
                 `BlackBox::step`."
            ),
            Self::SingleSearch => write!(
                f,
                "This was a single search on a black box or a limit with branches, so a nearer failure mode may exist. `Form::global` looks for one."
            ),
            Self::FormulaNotApplicable { formula } => {
                write!(f, "{formula}'s formula does not apply at these curvatures. {CHECK}")
            }
            Self::FormulasDisagree { ratio } => {
                write!(f, "The second-order formulas differ by a factor of {}. {CHECK}", digits(*ratio, 3))
            }
            Self::NotInvariant => write!(
                f,
                "This index is not invariant: another way of writing the same limit gives another value, and it \
                 ignores the shapes of the distributions. Use `Form` for design."
            ),
            Self::ApproximateMoments => write!(
                f,
                "The means and covariances of the conditional variables and copulas were integrated numerically, to \
                 about four digits, and fewer with heavy tails. `Form` needs no moments."
            ),
            Self::InaccurateIntegral { relative_error } => {
                write!(f, "The multinormal integral is good only to {}. {CHECK}", percent(*relative_error))
            }
            Self::EmptyCutSet { limits } => {
                write!(
                    f,
                    "No point was found at which {} all fail, so they add nothing to pf. {CHECK}",
                    list(limits)
                )
            }
            Self::InLimit { limit, warning } => write!(f, "Limit `{limit}`: {warning}"),
            Self::NoFailures => write!(
                f,
                "No sample failed. That does not make pf zero: quote the upper end of the confidence interval, or \
                 use a method for rare events."
            ),
            Self::AllFailures => write!(f, "Every sample failed. Failure is g <= 0: check the sign of g."),
            Self::StoppedShort { cov, cancelled } => write!(
                f,
                "Sampling {} before its target, at a coefficient of variation of {}. {} or quote the interval.",
                if *cancelled { "was cancelled" } else { "used up its budget" },
                digits(*cov, 2),
                if *cancelled { "Run it again in full," } else { "Raise `samples` or `max_evaluations`," }
            ),
            Self::FewSamples { effective } => write!(
                f,
                "The estimate is rough: the effective number of samples that fail is {effective:.0}. Draw more, or \
                 use another sampler."
            ),
            Self::UndefinedSamples { count, probability, counted_as_failures, point } => write!(
                f,
                "g was NaN on {count} samples, of probability {}, one of them at {point}. They are {} pf; \
                 `undefined_as` decides that.",
                digits(*probability, 2),
                if *counted_as_failures { "counted in" } else { "left out of" }
            ),
            Self::Unconfirmed => write!(
                f,
                "No independent method confirmed this figure within the budget, so do not rely on it. Raise \
                 `max_evaluations`, or split the limit state into a system of simpler ones."
            ),
            Self::FailedPoints { values } => {
                write!(
                    f,
                    "There is no result at {}. Each point's `error()` says why.",
                    list(values.iter().map(|&v| number(v)))
                )
            }
            Self::AtBound { name } => {
                write!(f, "`{name}` lies on one of its bounds. A wider bound may give a cheaper design.")
            }
        }
    }
}

impl Warning {
    pub(crate) fn in_limit(&self, limit: &str) -> Self {
        Self::InLimit { limit: limit.into(), warning: Box::new(self.clone()) }
    }
}

/// Appends the warnings that are not there yet.
pub(crate) fn merge(warnings: &mut Vec<Warning>, more: impl IntoIterator<Item = Warning>) {
    for warning in more {
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }
}
