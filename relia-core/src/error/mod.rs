//! What can go wrong.

mod data;
mod fit;
mod iteration;
mod journal;
mod message;
#[cfg(feature = "serde")]
mod record;

pub use data::DataFault;
pub use fit::FitFault;
pub use iteration::{Breakdown, Iteration};
pub use journal::JournalFault;

use crate::named::Named;
use relia_rules::{Fault, Range};
use std::fmt;
use std::sync::Arc;

/// Why a problem could not be built or analysed.
///
/// An error with a cause outside relia, such as a black box's own error, gives that cause as its
/// [`source`](std::error::Error::source). `{}` prints relia's message alone, so that a printed chain holds each
/// cause once. `{:#}` and `{:?}` add the causes, so `main` may return this error.
///
/// ```
/// use relia::prelude::*;
/// use std::{error::Error, io};
///
/// let broken = BlackBox::new(["R"], |_| Err::<f64, _>(io::Error::other("no licence")));
/// let model = Model::builder().variable("R", Normal::new(10.0, 1.0)?).build()?;
/// let error = Form::new().run(&Problem::new(model, broken)?).unwrap_err();
/// assert!(error.source().is_some_and(|cause| cause.is::<io::Error>()));
/// assert_eq!(format!("{error:#}"), "the black box `g` failed at R = 10.000: no licence");
/// # Ok::<(), relia::Error>(())
/// ```
#[derive(Clone)]
#[non_exhaustive]
pub enum Error {
    /// A definition or a setting breaks a rule.
    #[non_exhaustive]
    Invalid {
        /// The variable, pair, limit or method concerned.
        subject: String,
        /// The rule that it breaks.
        fault: Fault,
    },
    /// Two distributions cannot have the correlation asked of them.
    #[non_exhaustive]
    UnreachableCorrelation {
        /// One variable.
        first: String,
        /// The other.
        second: String,
        /// The Pearson correlation asked for.
        rho: f64,
        /// The lowest that they can have.
        lowest: f64,
        /// The highest that they can have.
        highest: f64,
    },
    /// A variable's mean and variance are needed, and are not finite.
    #[non_exhaustive]
    InfiniteVariance {
        /// Its name.
        variable: String,
    },
    /// No variable is random.
    NothingRandom,
    /// The limit state has no finite value at a point that the method needs.
    #[non_exhaustive]
    Undefined {
        /// The limit's name.
        limit: String,
        /// The variables' values.
        point: Box<Named>,
        /// What g gave.
        value: f64,
    },
    /// The limit state was NaN on enough samples to change the answer.
    #[non_exhaustive]
    UndefinedSamples {
        /// How many samples.
        count: u64,
        /// Their share of pf, if they all fail.
        share: f64,
        /// The first of them.
        point: Box<Named>,
    },
    /// The search found no point at which g changes sign.
    #[non_exhaustive]
    NoFailureSurface {
        /// The limit's name.
        limit: String,
        /// Where the search ended.
        point: Box<Named>,
        /// g there.
        value: f64,
        /// Whether g uses `interpolate`, whose held end values may be the cause.
        has_table: bool,
        /// Whether an external model's output did not change at all, as one that is printed too coarsely does not.
        is_flat: bool,
    },
    /// The search for a design point did not converge.
    #[non_exhaustive]
    NotConverged {
        /// The limit's name.
        limit: String,
        /// How it ended.
        reason: Breakdown,
        /// The last iterate.
        point: Box<Named>,
        /// Every iterate, from the start.
        history: Vec<Iteration>,
    },
    /// A run of a black box or of a program failed.
    #[non_exhaustive]
    BlackBox {
        /// The limit's name.
        limit: String,
        /// The point that it was given.
        point: Box<Named>,
        /// Whether the model gives outputs to the limit's formula, and is not the limit itself.
        gives_outputs: bool,
        /// Its own error; for a program, a `RunError`.
        source: Arc<dyn std::error::Error + Send + Sync>,
    },
    /// The next batch of an external model's calls would exceed `max_evaluations`.
    #[non_exhaustive]
    OverBudget {
        /// The most calls allowed.
        budget: u64,
        /// Those made so far.
        spent: u64,
        /// Those in the batch.
        wanted: u64,
    },
    /// An external model's progress callback ended the analysis.
    Cancelled,
    /// An external model's output is too coarse or too noisy for a design point to be found.
    #[non_exhaustive]
    TooCoarse {
        /// The limit's name.
        limit: String,
        /// The noise of g over its slope in standard space.
        noise: f64,
    },
    /// A journal cannot be used.
    #[non_exhaustive]
    Journal {
        /// Its file.
        path: std::path::PathBuf,
        /// Why not.
        fault: JournalFault,
    },
    /// A program's template is not valid, or cannot be filled in.
    #[non_exhaustive]
    Template {
        /// The error, with the template's name and line.
        source: Arc<dyn std::error::Error + Send + Sync>,
    },
    /// A program, or one of Slurm's commands, could not be started.
    #[non_exhaustive]
    Start {
        /// The command.
        command: std::path::PathBuf,
        /// The system's error.
        source: Arc<std::io::Error>,
    },
    /// Slurm refused a job, or could not be asked about one.
    #[non_exhaustive]
    Slurm {
        /// Its command.
        command: &'static str,
        /// What that said.
        message: String,
    },
    /// Another study is sending runs of the same program to Slurm from the same folder.
    #[non_exhaustive]
    FolderInUse {
        /// The folder.
        path: std::path::PathBuf,
    },
    /// A formula gave two values at one point.
    #[non_exhaustive]
    Impure {
        /// The limit, or the variable in whose arguments the formula stands.
        name: String,
        /// One value.
        first: f64,
        /// The other.
        second: f64,
    },
    /// A formula is too long to record, and has too many inputs for forward mode.
    #[non_exhaustive]
    TooLarge {
        /// The limit's name.
        limit: String,
        /// Its inputs.
        inputs: usize,
        /// Its operations on random values.
        operations: usize,
        /// The most inputs that a formula of any length may have.
        most_inputs: usize,
        /// The most operations that a formula of any number of inputs may have.
        most_operations: usize,
    },
    /// A method for one limit state was run on a system.
    #[non_exhaustive]
    NotAComponent {
        /// The method.
        method: &'static str,
        /// The system's limits.
        limits: Vec<String>,
    },
    /// A method cannot take a variable that is discrete, sometimes absent, or a mixture.
    #[non_exhaustive]
    NotContinuous {
        /// The method.
        method: &'static str,
        /// The variable.
        variable: String,
        /// What to do instead.
        advice: &'static str,
    },
    /// The method cannot take `given` or `observe`.
    #[non_exhaustive]
    HasEvidence {
        /// The method.
        method: String,
    },
    /// The method cannot take a problem that has a period.
    #[non_exhaustive]
    HasTime {
        /// The method.
        method: String,
    },
    /// No values of the variables were found that agree with the evidence.
    #[non_exhaustive]
    ImpossibleEvidence {
        /// The first statement with which none were found.
        statement: String,
        /// The number of statements before it.
        earlier: usize,
    },
    /// The search for the posterior's mode, or for the design point given the evidence, did not converge.
    NoConditionalPoint,
    /// The scenarios are so many that those which could be solved hold little of the probability.
    #[non_exhaustive]
    TooManyScenarios {
        /// The most that are solved.
        most: usize,
    },
    /// A method failed in a scenario that could matter beside pf.
    #[non_exhaustive]
    InScenario {
        /// The scenario's name.
        scenario: String,
        /// How it failed.
        error: Box<Error>,
    },
    /// One design situation of a calibration is at fault, or could not be analysed.
    #[non_exhaustive]
    InSituation {
        /// Its name, or its place in the list.
        situation: String,
        /// What went wrong.
        error: Box<Error>,
    },
    /// A system has too many minimal cut sets to expand.
    #[non_exhaustive]
    TooManyCutSets {
        /// The limit on their number.
        most: usize,
    },
    /// The limits of a parallel system have no common point of failure that the search could find.
    #[non_exhaustive]
    NoJointDesignPoint {
        /// The limits of the cut set.
        limits: Vec<String>,
    },
    /// A sampler that works through levels of g stopped short of failure.
    #[non_exhaustive]
    NoProgress {
        /// The method.
        method: &'static str,
        /// The last level reached.
        threshold: f64,
        /// The probability of g at or below that level.
        probability: f64,
    },
    /// No value of the parameters reaches the target.
    #[non_exhaustive]
    OutOfReach {
        /// The limit's name.
        limit: String,
        /// The target β.
        target: f64,
        /// The closest β found.
        best: f64,
        /// The parameters that gave it.
        at: Box<Named>,
        /// If β jumps past the target, the value of the parameter on the safe side of that jump, and β there.
        jump: Option<(f64, f64)>,
    },
    /// The optimiser stopped at a design that is not a minimum.
    #[non_exhaustive]
    NotOptimal {
        /// The last design.
        at: Box<Named>,
    },
    /// A family has no best fit to a sample.
    #[non_exhaustive]
    NoFit {
        /// The family.
        family: String,
        /// Why not.
        fault: FitFault,
    },
    /// A file of measurements has no sure reading.
    #[non_exhaustive]
    Data {
        /// The file.
        path: std::path::PathBuf,
        /// Why not.
        fault: Box<DataFault>,
    },
    /// A file could not be read.
    #[non_exhaustive]
    Read {
        /// The file.
        path: std::path::PathBuf,
        /// The system's error.
        source: Arc<std::io::Error>,
    },
    /// A file could not be written.
    #[non_exhaustive]
    Write {
        /// The file.
        path: std::path::PathBuf,
        /// The system's error.
        source: Arc<std::io::Error>,
    },
    /// The plotting library refused a drawing.
    #[non_exhaustive]
    Plot {
        /// Its error.
        source: Arc<dyn std::error::Error + Send + Sync>,
    },
    /// The system would not start the threads of a sampler, or the workers of a model.
    #[non_exhaustive]
    Threads {
        /// The system's error.
        source: Arc<dyn std::error::Error + Send + Sync>,
    },
}

impl std::error::Error for Error {
    /// The cause itself, not the `Arc` that holds it, so that a caller can ask for its type.
    fn source(&self) -> Option<&(dyn std::error::Error + 'static)> {
        match self {
            Self::BlackBox { source, .. } if source.is::<WrongLength>() => None,
            Self::BlackBox { source, .. }
            | Self::Template { source }
            | Self::Plot { source }
            | Self::Threads { source } => Some(&**source),
            Self::Start { source, .. }
            | Self::Read { source, .. }
            | Self::Write { source, .. }
            | Self::Journal { fault: JournalFault::Io { source }, .. } => Some(&**source),
            _ => None,
        }
    }
}

/// A model gave the wrong number of outputs or slopes. The finding is relia's own, so it is part of the message of
/// [`Error::BlackBox`], and not its cause.
#[derive(Debug)]
pub(crate) struct WrongLength {
    pub(crate) is_gradient: bool,
    pub(crate) given: usize,
    pub(crate) wanted: usize,
}

impl std::error::Error for WrongLength {}

impl Error {
    pub(crate) fn invalid(subject: impl Into<String>, fault: Fault) -> Self {
        Self::Invalid { subject: subject.into(), fault }
    }

    /// Whether it comes from running an external model, so that trying another start, value or method is of no use.
    pub(crate) fn is_external(&self) -> bool {
        matches!(
            self,
            Self::BlackBox { .. }
                | Self::OverBudget { .. }
                | Self::Cancelled
                | Self::Journal { .. }
                | Self::Template { .. }
                | Self::Start { .. }
                | Self::Slurm { .. }
                | Self::FolderInUse { .. }
                | Self::Read { .. }
                | Self::Write { .. }
                | Self::Threads { .. }
        )
    }

    /// Names the situation that it came from, unless it is an external model's, which ends the whole study.
    pub(crate) fn in_situation(self, name: &str) -> Self {
        if self.is_external() {
            self
        } else {
            Self::InSituation { situation: name.into(), error: Box::new(self) }
        }
    }

    /// Names the variable whose distribution is at fault.
    pub(crate) fn in_variable(self, name: &str) -> Self {
        match self {
            Self::Invalid { subject, fault } => {
                Self::invalid(format!("variable `{name}` ~ {subject}"), fault)
            }
            other => other,
        }
    }
}

/// Names the subject of a broken rule.
pub(crate) trait About<T> {
    fn about(self, subject: impl fmt::Display) -> Result<T, Error>;
}

impl<T> About<T> for Result<T, Fault> {
    fn about(self, subject: impl fmt::Display) -> Result<T, Error> {
        self.map_err(|fault| Error::invalid(subject.to_string(), fault))
    }
}

/// Checks that a list holds `expected` finite numbers.
pub(crate) fn check_point(what: &str, point: &[f64], expected: usize) -> Result<(), Fault> {
    check_length(what, point.len(), expected)?;
    point.iter().try_for_each(|&value| Range::Finite.check(what, value).map(drop))
}

pub(crate) fn check_length(what: &str, length: usize, expected: usize) -> Result<(), Fault> {
    if length == expected {
        return Ok(());
    }
    Err(Fault::out_of_range(format!("the length of {what}"), length as f64, expected.to_string()))
}
