//! Why an answer may not be right.

mod message;
#[cfg(feature = "serde")]
mod record;
mod severity;

pub use severity::Severity;
pub(crate) use severity::any_doubt;

use crate::named::Named;
use crate::trace::Mismatch;

/// Something to know about a result: a doubt about its figure, or a routine note. [`Warning::severity`] says which.
/// `Display` gives it in plain words, with what to do next.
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
        /// An estimate of the true probability over Φ(−|β|), mostly Breitung's; infinite where his formula fails.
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
        /// Whether `undefined_as` said what they mean for every figure of the result.
        stated: bool,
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
    /// Failure ends again behind the design point, so a probability from β is too high.
    #[non_exhaustive]
    FailureEnds {
        /// The share of the probability straight behind the design point that really fails.
        factor: f64,
    },
    /// The probability beyond an end of a table in `interpolate` could matter beside pf.
    #[non_exhaustive]
    TableEnd {
        /// The table's first or last argument.
        end: f64,
        /// The probability beyond it, to first order.
        probability: f64,
    },
    /// The planes that stand for a cut set's limits misjudge its probability.
    #[non_exhaustive]
    CurvedCutSet {
        /// The limits.
        limits: Vec<String>,
        /// An estimate of the true probability over that of the planes.
        factor: f64,
    },
    /// Through their dependence on other variables, these have design values on their favourable side.
    #[non_exhaustive]
    FavourableDesignValues {
        /// Their names.
        names: Vec<String>,
    },
    /// A formula's derivatives do not agree with its own code on plain numbers.
    #[non_exhaustive]
    Mismatch {
        /// The limit, or the variable in whose arguments the formula stands.
        name: String,
        /// How they disagree.
        cause: Mismatch,
        /// Whether the result rests on that plain code alone, with finite differences for any derivatives.
        differenced: bool,
    },
    /// Some runs of an external model failed, and the analysis went on.
    #[non_exhaustive]
    FailedRuns {
        /// How many.
        count: u64,
        /// The error of one of them.
        cause: String,
        /// From a sampler: pf if those runs are safe, and pf if they are failures.
        pf: Option<(f64, f64)>,
        /// Whether those two differ by too little to matter, beside the method's usual error.
        negligible: bool,
    },
    /// An external model is given these variables, and its output does not change with them.
    #[non_exhaustive]
    IdleInputs {
        /// Their names.
        names: Vec<String>,
    },
    /// An external model's output is too coarse or too noisy for this method's figure, or an input is rounded too far.
    #[non_exhaustive]
    CoarseOutput {
        /// The noise of g over its slope in standard space; infinite if the output did not change at all.
        noise: f64,
    },
    /// Active learning ended before its surrogate was good enough.
    #[non_exhaustive]
    NotLearnt {
        /// The runs that the surrogate rests on.
        runs: u64,
        /// What ended it.
        obstacle: Obstacle,
    },
    /// The result is that of a surrogate, and not of the model itself.
    #[non_exhaustive]
    OnSurrogate {
        /// The runs that the surrogate rests on.
        runs: u64,
    },
    /// The surrogate was learnt for another problem: with other parameters or distributions, or for a whole system.
    BeyondSurrogate,
    /// A warning about one scenario. If several have one of its kind, this is the scenario in which it matters most.
    #[non_exhaustive]
    InScenario {
        /// The scenario's name.
        scenario: String,
        /// The warning.
        warning: Box<Warning>,
    },
    /// There are too many scenarios to take each in turn, and those left could matter beside pf.
    #[non_exhaustive]
    ScenariosLeft {
        /// Their probability.
        probability: f64,
    },
    /// A variable is discrete, sometimes absent or a mixture, and its dependence keeps it from being split into scenarios.
    #[non_exhaustive]
    NotSplit {
        /// Its name.
        variable: String,
    },
    /// The model makes the evidence unlikely. It is a note under one in a thousand, and a doubt under 1e-7.
    #[non_exhaustive]
    SurprisingEvidence {
        /// About how often the model would give evidence so far from what it expects.
        probability: f64,
    },
    /// The evidence was NaN on some samples, which were taken to contradict it.
    #[non_exhaustive]
    UndefinedEvidence {
        /// Their share of the samples.
        share: f64,
        /// One of them.
        point: Box<Named>,
    },
    /// The posterior is so far from normal about its design points that FORM or SORM is off.
    #[non_exhaustive]
    NotGaussian {
        /// What a check by sampling gives for pf; `None` if the check had no clear outcome.
        sampled: Option<f64>,
    },
    /// The posterior has more modes, or design points, than could be followed.
    #[non_exhaustive]
    ModesLeft {
        /// Those that were.
        found: usize,
    },
    /// The posterior has several modes, so its mean may lie where it has little probability.
    #[non_exhaustive]
    SeveralModes {
        /// Their number.
        count: usize,
    },
    /// The samples of a posterior are few, or may leave part of it out.
    #[non_exhaustive]
    RoughPosterior {
        /// The number of independent samples that they are worth.
        effective: f64,
    },
    /// A field has lost some variance that a limit or a measurement may see. It is a doubt unless β is seen to move by under 0.01.
    #[non_exhaustive]
    TruncatedField {
        /// The field's name.
        name: String,
        /// The terms that were kept.
        terms: usize,
        /// Their share of the variance.
        share: f64,
        /// About how far the lost variance would move β; `None` if that could not be tried.
        shift: Option<f64>,
    },
    /// The finest time grid that could be afforded is still too coarse for g, or for the loads.
    #[non_exhaustive]
    CoarseTimeGrid {
        /// Its estimated error, as a share of pf.
        error: f64,
    },
    /// A sample is very unlikely to have come from the family that was fitted to it.
    #[non_exhaustive]
    FamilyRejected {
        /// Anderson and Darling's A².
        statistic: f64,
        /// About the value that a sample of the family exceeds once in a thousand.
        critical: f64,
    },
    /// The values of a fit are very unlikely under its priors or its earlier tests.
    PriorConflict,
    /// A distribution that was fitted by its moments ends short of some of the values.
    #[non_exhaustive]
    ValuesOutsideFit {
        /// How many.
        count: usize,
    },
    /// A fitted shape is below −0.5, where the theory of standard errors and intervals does not hold.
    #[non_exhaustive]
    IrregularShape {
        /// The shape.
        shape: f64,
    },
    /// Cells of a column are empty, or say that they have no value.
    #[non_exhaustive]
    EmptyCells {
        /// The column's name.
        column: String,
        /// How many.
        count: usize,
        /// The first of them, such as `B7`.
        first: String,
    },
    /// The text under a column's heading was taken as its unit.
    #[non_exhaustive]
    UnitRow {
        /// Its cell.
        cell: String,
        /// The text.
        text: String,
    },
    /// A number such as −999, which often stands for no value, was read as a value.
    #[non_exhaustive]
    LikelyPlaceholder {
        /// The first cell that has it.
        cell: String,
        /// The number.
        value: f64,
    },
    /// A design study rests on design points, and its other doubts show that those will not do here.
    #[non_exhaustive]
    BetterMethod {
        /// The call that chooses a method which will.
        setter: &'static str,
    },
    /// This result stands in for FORM's, in a sampled design study that found no design point.
    NoDesignPoint,
    /// A warning about one design situation of a calibration, the first that has one of its kind.
    #[non_exhaustive]
    InSituation {
        /// Its name, or its place in the list.
        situation: String,
        /// How many more situations have one of that kind.
        others: usize,
        /// The warning.
        warning: Box<Warning>,
    },
    /// Other values of these factors would give the situations the same β.
    #[non_exhaustive]
    UndeterminedFactors {
        /// Their names.
        names: Vec<String>,
    },
    /// A calibrated factor lies on one of its bounds, before any rounding.
    #[non_exhaustive]
    FactorAtBound {
        /// Its name.
        name: String,
    },
    /// The calibrated factors leave β well below its target on average.
    #[non_exhaustive]
    TargetMissed {
        /// The situations' weighted mean β.
        mean: f64,
    },
    /// An external model was run at few points of a contour, and may have a worse peak between them.
    #[non_exhaustive]
    SparseContour {
        /// About the angle between two of those points, in standard space.
        degrees: f64,
        /// Whether their number was set. This is then a note.
        is_chosen: bool,
    },
    /// These variables depend on each other, and so have Sobol indices only together.
    #[non_exhaustive]
    DependentInputs {
        /// Their names.
        names: Vec<String>,
    },
    /// The intervals of Sobol's indices are much wider than was asked for.
    #[non_exhaustive]
    RoughIndices {
        /// How far the widest reaches from its index, at 95 % confidence.
        reach: f64,
    },
    /// Very rare values have much of the variance of g, which may be infinite.
    #[non_exhaustive]
    HeavyTail {
        /// About the least that their share is.
        share: f64,
    },
    /// The response depends on random variables that are not those of its contour.
    #[non_exhaustive]
    HeldAtMedian {
        /// Their names.
        names: Vec<String>,
    },
    /// The response is worse at a point inside its contour than anywhere on it.
    #[non_exhaustive]
    WorseInside {
        /// g, or the response, at that point.
        value: f64,
        /// The point.
        point: Box<Named>,
    },
}

/// What kept a surrogate from being learnt: see [`Warning::NotLearnt`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum Obstacle {
    /// The runs were used up while the interval was too wide.
    Budget,
    /// The interval was narrow enough, but the runs were used up before the scouts and the check were done.
    Unchecked,
    /// The outputs scatter too much for more runs to help.
    Noise,
    /// Runs fail in a region that matters, and nobody has said what that means.
    FailedRuns,
    /// The progress callback cancelled the study.
    Cancelled,
    /// The surrogate fails nowhere, or everywhere.
    NoSurface,
}

impl Warning {
    /// The setter of [`Self::BetterMethod`] that always will do.
    pub(crate) const ASSESSMENT_SETTER: &str = ".assessment(Assessment::new())";

    pub(crate) fn in_limit(&self, limit: &str) -> Self {
        Self::InLimit { limit: limit.into(), warning: Box::new(self.clone()) }
    }

    pub(crate) fn in_scenario(&self, scenario: &str) -> Self {
        Self::InScenario { scenario: scenario.into(), warning: Box::new(self.clone()) }
    }

    /// The warning itself, without the limit, the scenario or the situation that it is about.
    pub(crate) fn innermost(&self) -> &Self {
        match self {
            Self::InLimit { warning, .. }
            | Self::InScenario { warning, .. }
            | Self::InSituation { warning, .. } => warning.innermost(),
            _ => self,
        }
    }
}

/// Whether two warnings say the same but for their numbers, and for what they are about.
pub(crate) fn is_same_kind(a: &Warning, b: &Warning) -> bool {
    std::mem::discriminant(a.innermost()) == std::mem::discriminant(b.innermost())
        && a.severity() == b.severity()
}

/// Appends the warnings that are not there yet.
pub(crate) fn merge(warnings: &mut Vec<Warning>, more: impl IntoIterator<Item = Warning>) {
    for warning in more {
        if !warnings.contains(&warning) {
            warnings.push(warning);
        }
    }
}
