//! The words of each warning: what happened, and what to do next.

use super::{Obstacle, Warning};
use crate::text::{digits, list, number, percent, short};
use crate::trace::Mismatch;
use std::fmt;

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const CHECK: &str = "Check with `Assessment`.";
        match self {
            Self::RivalDesignPoints { betas } => write!(
                f,
                "There are {} design points (beta = {}), and a pf from the nearest alone is too low. \
                 Use `union_pf()` of `Form` or `Sorm`, `SystemForm`, or `Assessment`.",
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
                "Near the design point the surface leaves the paraboloid of its curvatures, \
                 so FORM and SORM may both be far off. Use `Sorm::point_fitting`, or `Assessment`."
            ),
            Self::UnusedVariables { names } => {
                write!(
                    f,
                    "The limit state ignores {}. Beta is not affected; check that no term is missing.",
                    list(names)
                )
            }
            Self::UnusedLimits { names } => {
                write!(f, "The system leaves out {}, so pf does not count them, and may be too low. Check `system`.", list(names))
            }
            Self::Unresolved => write!(
                f,
                "g changes sign at this distance, at a pole, an edge or a fine staircase where the search cannot \
                 converge, so the true beta may be smaller. If g solves an equation in a loop, use `find_root`. {CHECK}"
            ),
            Self::UndefinedNearby { point } => write!(
                f,
                "g is NaN at {point}, which is more likely than the design point. Beta treats that region as safe. \
                 If it means failure, pf is too low: make g negative there."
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
                "The derivatives are finite differences, with a step that suits the noise of the model's output. \
                 That leaves pf as good as with exact ones, and needs nothing done."
            ),
            Self::SingleSearch => write!(
                f,
                "This was a single search on a black box or a limit with branches, so a nearer failure mode may exist, \
                 and pf would then be too low. `Form::global` looks for one."
            ),
            Self::FormulaNotApplicable { formula } => {
                write!(f, "{formula}'s formula does not apply at these curvatures, so the others may give a poor pf too. {CHECK}")
            }
            Self::FormulasDisagree { ratio } => {
                write!(f, "The second-order formulas differ by a factor of {}, and pf may be off by as much. {CHECK}", digits(*ratio, 3))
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
                write!(f, "The multinormal integral is good only to {}, and so is pf. {CHECK}", percent(*relative_error))
            }
            Self::EmptyCutSet { limits } => {
                write!(
                    f,
                    "No point was found at which {} all fail, so they add nothing to pf, which is too low if there is one. {CHECK}",
                    list(limits)
                )
            }
            Self::InLimit { limit, warning } => write!(f, "Limit `{limit}`: {warning}"),
            Self::NoFailures => write!(
                f,
                "No sample failed. That does not make pf zero: quote the upper end of the confidence interval, or \
                 use a method for rare events."
            ),
            Self::TruncatedField { name, terms, share, shift } => {
                write!(
                    f,
                    "The field `{name}` is cut to {terms} terms, which leave out {} of its variance. ",
                    digits(1.0 - share, 1)
                )?;
                match shift {
                    Some(shift) => write!(f, "That part could move beta by about {}. ", digits(*shift, 1))?,
                    None => {
                        f.write_str("That part could hide a weak spot along the field, and raise pf. ")?
                    }
                }
                f.write_str("Set `share = 1.0` to keep it; a smooth field that is not normal needs `normal_corr` for that.")
            }
            Self::CoarseTimeGrid { error } => write!(
                f,
                "Failure comes and goes too quickly for the times at which g could be checked, so pf may be off by {} or more. \
                 Raise `max_evaluations`, shorten the period, or give a fast load or a short event by its extreme.",
                percent(*error)
            ),
            Self::AllFailures => write!(f, "Every sample failed, so pf is given as 1. Failure is g <= 0: check the sign of g."),
            Self::StoppedShort { cov, cancelled } => write!(
                f,
                "Sampling {} before its target, at a coefficient of variation of {}, so pf is rougher than was asked for. {} or quote the interval.",
                if *cancelled { "was cancelled" } else { "used up its budget" },
                digits(*cov, 2),
                if *cancelled { "Run it again in full," } else { "Raise `samples` or `max_evaluations`," }
            ),
            Self::FewSamples { effective } => write!(
                f,
                "The estimate is rough: the effective number of samples that fail is {effective:.0}, so pf may lie \
                 outside its interval. Draw more, or use another sampler."
            ),
            Self::UndefinedSamples { count, probability, counted_as_failures, point, .. } => write!(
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
            Self::FailureEnds { factor } => write!(
                f,
                "Failure ends again behind the design point, as it does in a window or a band. FORM and SORM count all \
                 that lies behind it, so pf is too high: the true one is about {} times theirs. Use `Assessment`.",
                digits(*factor, 2)
            ),
            Self::TableEnd { end, probability } => write!(
                f,
                "A table in `interpolate` ends at {}, and its end value is held beyond that. The probability of lying \
                 there is about {}, which could matter beside pf. Add rows, or say what is meant with \
                 `interpolate_held` or `interpolate_extended` from `relia::math`.",
                number(*end),
                digits(*probability, 2)
            ),
            Self::CurvedCutSet { limits, factor } => write!(
                f,
                "The failure domain of {} is not that of its planes: its true probability is about {} times theirs. \
                 Use `SystemForm::second_order`, or `Assessment`.",
                limits.join(" and "),
                digits(*factor, 2)
            ),
            Self::FavourableDesignValues { names } => write!(
                f,
                "Correlation turns the alpha of {}: the design value lies on the favourable side of the median, as it \
                 follows another variable. Such a factor is safe only where that correlation holds.",
                list(names)
            ),
            Self::FailedRuns { count, cause, pf, .. } => {
                write!(f, "The model failed in {count} of its runs. ")?;
                match pf {
                    Some((safe, failed)) => write!(
                        f,
                        "If those are safe, pf is {}, and if they are failures, it is {}. ",
                        digits(*safe, 4),
                        digits(*failed, 4)
                    )?,
                    None => write!(
                        f,
                        "The figure leaves them out, and is too low if a failed run means failure. "
                    )?,
                }
                write!(
                    f,
                    "A journal keeps such failures until `retries` is raised. One gave this error: {cause}"
                )
            }
            Self::IdleInputs { names } => write!(
                f,
                "The output that this limit uses does not change with {}, over half a standard deviation to each side. If \
                 it should, check that the value reaches the solver, with enough digits.",
                list(names)
            ),
            Self::CoarseOutput { noise } if noise.is_infinite() => write!(
                f,
                "The model's output does not change with the variables, over about a standard deviation, so this figure \
                 takes it for a constant. It may be printed too coarsely, or the inputs may not reach the model."
            ),
            Self::CoarseOutput { noise } => write!(
                f,
                "The model's output is too coarse or too noisy for this figure, or an input is rounded: g moves in steps, \
                 or scatters, by about {} standard deviations of the variables. That blurs the failure surface, and no \
                 interval allows for it. Give the inputs and the output more digits, or have the solver converge further.",
                digits(*noise, 2)
            ),
            Self::NotLearnt { runs, obstacle } => {
                write!(
                    f,
                    "The surrogate is not to be trusted after its {runs} runs, and pf may lie outside its interval. {obstacle}"
                )
            }
            Self::OnSurrogate { runs } => write!(
                f,
                "This rests on a surrogate that was learnt from {runs} runs of the model. It is accurate near the failure \
                 surface, and less so elsewhere. Its own error is in the interval of `ActiveLearning`, and not in this result."
            ),
            Self::BeyondSurrogate => write!(
                f,
                "The surrogate was learnt with other parameters or distributions, or for a whole system, and may be wrong where \
                 this problem fails. Run `ActiveLearning` on this problem itself; with a journal it starts from the runs made."
            ),
            Self::InScenario { scenario, warning } => write!(f, "With {scenario}: {warning}"),
            Self::ScenariosLeft { probability } => write!(
                f,
                "There are too many scenarios to take each in turn. Those left have a probability of {}, and a rare one \
                 among them may govern pf. {CHECK}",
                digits(*probability, 2)
            ),
            Self::NotSplit { variable } => write!(
                f,
                "The alternatives of `{variable}` cannot be taken as separate scenarios, since it is correlated, or depends \
                 on a continuous variable. A rare one that governs pf may be missed. {CHECK}"
            ),
            Self::FamilyRejected { statistic, critical } => write!(
                f,
                "These values do not look like a sample of this family: Anderson and Darling's statistic is {}, and over {} is \
                 very rare. Look for an outlier, a second population or coarse rounding, and compare families with `Ranking`.",
                digits(*statistic, 3),
                digits(*critical, 2)
            ),
            Self::ValuesOutsideFit { count } => write!(
                f,
                "The fitted distribution ends short of {count} of the values, and so calls them impossible. Use \
                 `predictive()`, or maximum likelihood."
            ),
            Self::SurprisingEvidence { probability } => write!(
                f,
                "The model gives evidence like this a probability of about {}. The result rests on the far tails of the \
                 distributions: check the units, the error of each measurement, and whether the model leaves something out.",
                digits(probability.max(1e-300), 1)
            ),
            Self::UndefinedEvidence { share, point } => write!(
                f,
                "The evidence was NaN on {} of the samples, one of them at {point}. They were taken to contradict it. Give \
                 the formula a value there, or keep the family's arguments in range.",
                crate::text::percent(*share)
            ),
            Self::NotGaussian { sampled } => {
                f.write_str(
                    "Given the evidence, the variables are far from normal or the surface is far from flat",
                )?;
                if let Some(pf) = sampled {
                    write!(f, ": sampling gives a pf of about {}", digits(*pf, 2))?;
                }
                f.write_str(". Use `Assessment`.")
            }
            Self::ModesLeft { found } => write!(
                f,
                "Given the evidence, there are more modes than the {found} that were followed, so the figures may be far off. \
                 Raise `max_evaluations`, if you have set it. Each reading that leaves a sign or a member open multiplies the modes: \
                 state what you know of those, or use `MonteCarlo`."
            ),
            Self::SeveralModes { count } => write!(
                f,
                "The posterior has {count} modes, so its mean may lie where it has little probability. Look at its quantiles or \
                 its plot."
            ),
            Self::RoughPosterior { effective } => write!(
                f,
                "The samples are worth {effective:.0} independent ones, and may leave part of the posterior out. Raise \
                 `max_evaluations`, or compare several seeds."
            ),
            Self::PriorConflict => write!(
                f,
                "The values and the prior conflict, so the fit suits one of them or neither. Check the prior's units; for \
                 `LogNormal`, `earlier_tests` takes the mean and the sd of the logarithm."
            ),
            Self::IrregularShape { shape } => write!(
                f,
                "The shape is {}. Below -0.5 the distribution ends so abruptly that standard errors and intervals are rough. \
                 Use `predictive()`, or a `prior` for the shape.",
                digits(*shape, 2)
            ),
            Self::EmptyCells { column, count, first } => write!(
                f,
                "Column `{column}` has no value in {count} of its cells, first in {first}. They are left out, which is right \
                 only if that has nothing to do with their size."
            ),
            Self::UnitRow { cell, text } => {
                write!(f, "`{text}` in cell {cell} was taken as a unit, and not as a value.")
            }
            Self::LikelyPlaceholder { cell, value } => write!(
                f,
                "{0} in cell {cell} was read as a value, but lies far from the others. If it stands for no value, say so with \
                 `.missing(\"{0}\")`.",
                short(*value)
            ),
            Self::BetterMethod { setter } => {
                write!(f, "This study's beta comes from design points that are in doubt, so the true pf may be far from its figure. Set `{setter}` ")?;
                if *setter != Self::ASSESSMENT_SETTER {
                    write!(f, "to count them all, or `{}` ", Self::ASSESSMENT_SETTER)?;
                }
                f.write_str("to work with a sampled pf.")
            }
            Self::NoDesignPoint => f.write_str(
                "No design point was found, so this is no result of FORM. Its beta is the study's own, and its point is the \
                 median. Use the study's figures, and not this point or its alpha.",
            ),
            Self::InSituation { situation, others: 0, warning } => write!(f, "In situation `{situation}`: {warning}"),
            Self::InSituation { situation, others, warning } => {
                write!(f, "In situation `{situation}`, and likewise in {others} more: {warning}")
            }
            Self::UndeterminedFactors { names } => write!(
                f,
                "The situations do not determine {}: other values would give each the same beta. Those reported lie near where \
                 the search began. Fix a factor by giving it equal bounds, or add situations in which it acts differently.",
                list(names)
            ),
            Self::FactorAtBound { name } => {
                write!(f, "`{name}` lies on one of its bounds. A wider bound may keep beta nearer to the target.")
            }
            Self::TargetMissed { mean } => write!(
                f,
                "With these factors the situations' weighted mean beta is only {}, well below the target. Widen the bounds of the \
                 factors, or take a finer step.",
                digits(*mean, 3)
            ),
            Self::SparseContour { degrees, is_chosen } => write!(
                f,
                "The model was first run at points about {} degrees apart on the contour. A narrower peak, such as a resonance makes, may \
                 lie between them, and the worst value would then be too mild.{}",
                digits(*degrees, 2),
                if *is_chosen { "" } else { " Set `points` to a number that suits the model." }
            ),
            Self::DependentInputs { names } => write!(
                f,
                "The variables {} depend on each other, so the variance cannot be shared among them. They have indices only together.",
                list(names)
            ),
            Self::RoughIndices { reach } => write!(
                f,
                "An index may be off by {}, since the samples, or the runs that a surrogate rests on, were too few. Raise \
                 `max_evaluations`, or quote the intervals.",
                digits(*reach, 2)
            ),
            Self::HeavyTail { share } => write!(
                f,
                "Values that are too rare to be sampled well have {} or more of the variance of g, so the indices may be far off. If \
                 that variance is infinite, they have no meaning. Take the logarithm of the response, or use `.of_failure()`.",
                percent(*share)
            ),
            Self::HeldAtMedian { names } => write!(
                f,
                "The response also depends on {}, whose scatter the contour leaves out by holding each at its median. So the worst \
                 value is likely to be too mild. List each in the contour, write it as a constant at a safe fractile, or use `Assessment`.",
                list(names)
            ),
            Self::WorseInside { value, point } => write!(
                f,
                "The response is worse inside the contour than on it: {} at {point}. A contour takes the worst state to be a rare \
                 one, so its figure is too mild here. Use `Assessment`.",
                number(*value)
            ),
            Self::Mismatch { name, cause, differenced } => {
                write!(f, "The formula of `{name}` {cause} ")?;
                f.write_str(if *differenced {
                    "This result uses the code as it is written, with finite differences for any derivatives."
                } else {
                    "This result may be wrong: mend that, or put the code in a `BlackBox`."
                })
            }
        }
    }
}

/// What happened, and what to do.
impl fmt::Display for Obstacle {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Budget => {
                "The runs were used up before the interval closed. Raise `max_evaluations`, up to 1,000 for a model. If the \
                 output jumps, has many kinks or takes many variables, let the model give smoother outputs and join them in \
                 the limit's formula, or use `Assessment` with a large budget."
            }
            Self::Unchecked => {
                "The interval closed, but the runs were used up before the search for other modes of failure and the check \
                 on real runs were done. Raise `max_evaluations`."
            }
            Self::Noise => {
                "The output scatters, moves in steps or ripples too much for more runs to help. Give it more digits, have \
                 the solver converge further, or raise `target_cov`."
            }
            Self::FailedRuns => {
                "The model fails in a region that matters. Mend that, or say what it means with `undefined_as`."
            }
            Self::Cancelled => "The study was cancelled. With a journal, it goes on from where it was.",
            Self::NoSurface => {
                "No run, and no point of the surrogate, lies across the failure surface. Failure is g <= 0: check the sign of \
                 g, and that the inputs reach the model. An output that is flat until it jumps needs `Assessment`."
            }
        })
    }
}

/// What the formula does, and the likely cause.
impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Value => write!(
                f,
                "gives another value when it carries derivatives. Most likely it calls a function or a method that has \
                 no `#[differentiable]`, and that hides or overrides one that has."
            ),
            Self::Slope => write!(
                f,
                "loses a slope. Most likely a random value goes through text or `re()`, or comes out of a loop of \
                 bisections, for which there is `find_root`."
            ),
            Self::PlainCode { name: Some("limit_state!") } => write!(
                f,
                "hands a random value to another limit state, which cannot carry its derivatives. Write that one as a \
                 closure or a `#[differentiable]` function."
            ),
            Self::PlainCode { name: Some(name) } if name.starts_with("dyn ") => write!(
                f,
                "uses a value that holds random numbers through the trait `{}`: by `dyn`, by a bound, or in a default \
                 method. Those give a plain `f64`. Call a method of the type's own `impl` block directly, or use an enum.",
                name.trim_start_matches("dyn ")
            ),
            Self::PlainCode { name: Some(name) } => write!(
                f,
                "hands a random value to `{name}`, which takes a plain `f64`. Put `#[differentiable]` on it, and on its \
                 type if it has one. If they have it, call it directly, and not through a pointer or a trait's default."
            ),
            Self::PlainCode { name: None } => write!(
                f,
                "puts a random value where only a plain `f64` fits, such as a field of a struct that has no \
                 `#[differentiable]`."
            ),
        }
    }
}
