//! The words of each error: what went wrong, and what to do about it.

use super::{Error, WrongLength};
use crate::text::{digits, list, number, percent};
use std::error::Error as _;
use std::fmt;

impl Error {
    /// Writes the message without its causes.
    fn write_message(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Invalid { subject, fault } => write!(f, "{subject}: {fault}"),
            Self::UnreachableCorrelation { first, second, rho, lowest, highest } => write!(
                f,
                "corr({first}, {second}) = {rho} is out of reach: these distributions allow {lowest:.6} to \
                 {highest:.6} under this model of dependence"
            ),
            Self::InfiniteVariance { variable } => write!(
                f,
                "variable `{variable}` has infinite variance, so it has no Pearson correlation and no moments to \
                 work with; give a rank correlation, truncate it, or use `Form`"
            ),
            Self::NothingRandom => write!(
                f,
                "every variable is constant, so there is no probability to compute; give one an sd above zero"
            ),
            Self::Undefined { limit, point, value } => write!(
                f,
                "limit `{limit}` is undefined at {point}: g = {value}, or its slope is not finite. Look for a \
                 logarithm, root or division out of range there, or a table whose arguments do not rise. A search by \
                 FORM can also start elsewhere, with `Form::start`"
            ),
            Self::UndefinedSamples { count, share, point } => write!(
                f,
                "g is NaN on {count} samples, one of them at {point}; counted as failures they would be {} of pf. \
                 Mend the limit state, truncate the variable at fault, or say what NaN means with \
                 `.undefined_as(..)`",
                percent(*share)
            ),
            Self::NoFailureSurface { limit, value, is_flat: true, .. } => write!(
                f,
                "limit `{limit}` stays at g = {}: the output behind it does not change with the variables, over about a \
                 standard deviation. It may be printed too coarsely, or the inputs may not reach the model. If g is really \
                 flat there, give `Form::start` or use a sampler",
                number(*value)
            ),
            Self::NoFailureSurface { limit, point, value, has_table, .. } => write!(
                f,
                "limit `{limit}` {} anywhere that the search went: g came closest to zero at {point}, with g = {}. \
                 {}Check its sign (failure is g <= 0) and its units, or try `Assessment`, which also takes a system \
                 with such a limit",
                if *value > 0.0 { "never fails" } else { "is never safe" },
                number(*value),
                if *has_table {
                    "A table in `interpolate` may stop short of failure, as its end values are held. "
                } else {
                    ""
                }
            ),
            Self::NotConverged { limit, reason, point, history } => write!(
                f,
                "the search on limit `{limit}` did not converge: {reason} after {} iterations, at {point}; {}",
                history.len().saturating_sub(1),
                reason.advice()
            ),
            Self::BlackBox { limit, point, source, gives_outputs } => {
                let subject = if *gives_outputs { "the external model of limit" } else { "the black box" };
                write!(f, "{subject} `{limit}` failed at {point}")?;
                match source.downcast_ref::<WrongLength>() {
                    Some(length) => write!(f, ": {length}"),
                    None => Ok(()),
                }
            }
            Self::OverBudget { budget, spent, wanted } => write!(
                f,
                "the budget of {budget} calls is too small: {spent} are spent, and the next step takes {wanted}. Raise \
                 `max_evaluations`; the model remembers its runs, and with a `journal` it does so after a restart too"
            ),
            Self::Cancelled => write!(f, "the model's progress callback cancelled the analysis"),
            Self::TooCoarse { limit, noise } => write!(
                f,
                "the output behind limit `{limit}` is too coarse or too noisy for a search: its scatter is worth {} \
                 standard deviations of the variables. Give the inputs and the output more digits, or have the solver \
                 converge further",
                digits(*noise, 2)
            ),
            Self::Journal { path, fault } => write!(f, "the journal {} {fault}", path.display()),
            Self::Template { .. } => write!(f, "a template of the program cannot be used"),
            Self::Start { command, .. } => {
                write!(f, "cannot run `{}`; check that it is installed, and give its path", command.display())
            }
            Self::Slurm { command, message } => write!(f, "Slurm's `{command}` failed: {message}"),
            Self::FolderInUse { path } => write!(
                f,
                "another study is running the same program through Slurm in {}; wait for it, or give this one its own \
                 `directory`",
                path.display()
            ),
            Self::Impure { name, first, second } => write!(
                f,
                "the formula of `{name}` is not pure: it gave {} and then {} at the same point. It may draw random \
                 numbers, read a clock, or keep state between calls; declare whatever is random as a variable",
                number(*first),
                number(*second)
            ),
            Self::TooLarge { limit, inputs, operations, most_inputs, most_operations } => write!(
                f,
                "limit `{limit}` is too large to differentiate: it has {inputs} inputs and {operations} operations, \
                 and may have over {most_inputs} of the first or over {most_operations} of the second, but not both. \
                 Use fewer variables or steps, or `MonteCarlo` or `SubsetSimulation`, which need no derivatives"
            ),
            Self::NotAComponent { method, limits } => write!(
                f,
                "{method} analyses one limit, and this problem is a system of {}; run `SystemForm`, `Assessment` or \
                 a sampler on it, or pick one limit with `problem.limit(name)`",
                list(limits)
            ),
            Self::NotContinuous { method, variable, advice } => {
                write!(
                    f,
                    "{method} cannot take `{variable}`, which is discrete, sometimes absent or a mixture; {advice}"
                )
            }
            Self::HasEvidence { method } => write!(
                f,
                "{method} cannot take evidence; use `Assessment`, `ImportanceSampling`, `MonteCarlo`, `Form`, `Sorm` or \
                 `Posterior`, or leave the evidence out with `problem.prior()`"
            ),
            Self::HasTime { method } => write!(
                f,
                "{method} cannot take a problem with `time`; use `Lifetime` for failure at any time in the period, or run it on \
                 `problem.at(t)?` for one instant"
            ),
            Self::ImpossibleEvidence { statement, earlier } => {
                write!(f, "`{}` seems impossible: no values of the variables were found that agree with it", crate::text::printable(statement))?;
                if *earlier > 0 {
                    f.write_str(" and with the evidence before it")?;
                }
                f.write_str(if statement.contains("==") {
                    ". A continuous quantity equals no value exactly: write `observe`, with the error of the measurement"
                } else {
                    ". Check its units and its direction, that it is not NaN, and the bounds of the distributions"
                })
            }
            Self::NoConditionalPoint => f.write_str(
                "no design point was found given the evidence, as happens where g or the evidence is infinite, or has a kink, a jump or no \
                 slope; write each condition as a comparison, or use `Assessment`, which needs none",
            ),
            Self::TooManyScenarios { most } => write!(
                f,
                "the {most} likeliest scenarios hold under half of the probability, so they are too many to solve one by \
                 one; run `Assessment` or `MonteCarlo`, which take any number"
            ),
            Self::InScenario { scenario, error } => write!(f, "with {scenario}: {error}"),
            Self::InSituation { situation, error } => write!(f, "in situation `{}`: {error}", crate::text::printable(situation)),
            Self::TooManyCutSets { most } => write!(
                f,
                "the system expands to more than {most} cut sets; run `Assessment` or a sampler, which need none"
            ),
            Self::NoJointDesignPoint { limits } => write!(
                f,
                "no point was found at which {} all fail; they may exclude each other. Check with `Assessment`, or \
                 use `SystemForm::own_design_points`",
                list(limits)
            ),
            Self::NoProgress { method, threshold, probability } => write!(
                f,
                "{method} got no further than g = {}, at a probability of about {}: g is flat there, or never fails. \
                 Try more samples, a larger budget, or `Assessment`",
                number(*threshold),
                digits(*probability, 2)
            ),
            Self::OutOfReach { limit, target, jump: Some((value, beta)), .. } => write!(
                f,
                "beta = {} is out of reach on limit `{limit}`, since beta jumps past it, as it does with a whole number of \
                 parts. The safe side of that jump is at the value {}, where beta = {}",
                number(*target),
                number(*value),
                number(*beta)
            ),
            Self::OutOfReach { limit, target, best, at, .. } => write!(
                f,
                "beta = {} is out of reach on limit `{limit}`: the closest found is {}, at {at}. Widen the bounds, \
                 or vary another parameter",
                number(*target),
                number(*best)
            ),
            Self::NotOptimal { at } => write!(
                f,
                "the optimiser stopped short of a minimum, at {at}; start nearer to it, or narrow the bounds. If a limit has \
                 several modes, set `.system_form(SystemForm::new())`, whose beta has no kink where they tie"
            ),
            Self::NoFit { family, fault } => write!(f, "cannot fit {family}: {fault}"),
            Self::Data { path, fault } => write!(f, "{}: {fault}", path.display()),
            Self::Read { path, .. } => write!(f, "cannot read {}", path.display()),
            Self::Write { path, .. } => write!(f, "cannot write {}", path.display()),
            Self::Plot { .. } => write!(f, "cannot draw the plot"),
            Self::Threads { .. } => {
                write!(f, "cannot start threads (`threads(1)` and `workers(1)` need none)")
            }
        }
    }
}

/// `{:#}` adds the causes.
impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write_message(f)?;
        if !f.alternate() {
            return Ok(());
        }
        let mut above = String::new();
        for cause in std::iter::successors(self.source(), |&cause| cause.source()) {
            let message = cause.to_string();
            // Many errors repeat their own cause in their message.
            if !above.contains(&message) {
                write!(f, ": {message}")?;
            }
            above = message;
        }
        Ok(())
    }
}

/// The message with its causes, as `main` prints an error with `Debug`.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{self:#}")
    }
}

impl fmt::Display for WrongLength {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { is_gradient, given, wanted } = self;
        if *is_gradient {
            write!(f, "its gradient has {given} entries for {wanted} inputs")
        } else {
            write!(f, "it gave {given} numbers for {wanted} outputs")
        }
    }
}
