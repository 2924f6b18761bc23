//! Which warnings put a figure in doubt.

use super::Warning;

/// Evidence that is less likely than this is more likely a slip in the model or in a unit. A rare event that did happen,
/// such as a failure under a common load, has a probability down to about 1e-6.
const INCREDIBLE: f64 = 1e-7;

/// A change of β by this much moves a small pf by about 4 %.
const HARMLESS_SHIFT: f64 = 0.01;

/// How much a [`Warning`] matters. A doubt is the greater of the two.
///
/// Every result has `has_doubts()`, and prints its doubts above its figures and its notes below them.
///
/// ```
/// use relia::{Severity, prelude::*};
///
/// // Failure lies on both sides, and FORM's figure counts one.
/// let problem = problem! { M ~ Normal(mean = 0.0, sd = 1.0); limit g = 3.0 - M.abs(); }?;
/// let form = Form::new().run(&problem)?;
/// assert!(form.has_doubts() && form.warnings()[0].severity() == Severity::Doubt);
/// assert!(!Assessment::new().run(&problem)?.has_doubts());
/// # Ok::<(), relia::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
#[non_exhaustive]
pub enum Severity {
    /// It tells how the figure was reached, and gives no reason to think that the figure is wrong.
    Note,
    /// The figure may be wrong, or may leave part of the problem out. Settle that before you rely on it.
    Doubt,
}

impl Warning {
    /// Whether this is a routine note, or a doubt about the figure.
    pub fn severity(&self) -> Severity {
        // No arm takes the rest, so a new warning must be classed here before it compiles.
        match self {
            Self::InLimit { warning, .. }
            | Self::InScenario { warning, .. }
            | Self::InSituation { warning, .. } => warning.severity(),
            Self::SurprisingEvidence { probability } if *probability >= INCREDIBLE => Severity::Note,
            Self::TruncatedField { shift: Some(shift), .. } if *shift < HARMLESS_SHIFT => Severity::Note,

            Self::FiniteDifferences
            | Self::SeveralModes { .. }
            | Self::UnusedVariables { .. }
            | Self::IdleInputs { .. }
            | Self::ApproximateMoments
            | Self::AtBound { .. }
            | Self::FactorAtBound { .. }
            | Self::DependentInputs { .. }
            | Self::SparseContour { is_chosen: true, .. }
            | Self::FailedRuns { negligible: true, .. }
            | Self::OnSurrogate { .. }
            | Self::EmptyCells { .. }
            | Self::UnitRow { .. }
            | Self::FavourableDesignValues { .. }
            | Self::UndefinedSamples { stated: true, .. } => Severity::Note,

            Self::RivalDesignPoints { .. }
            | Self::Corner
            | Self::OriginFails
            | Self::StrongCurvature { .. }
            | Self::PoorFit
            | Self::FailureEnds { .. }
            | Self::TableEnd { .. }
            | Self::CurvedCutSet { .. }
            | Self::UnusedLimits { .. }
            | Self::Unresolved
            | Self::UndefinedNearby { .. }
            | Self::BranchesLeft
            | Self::Saddle
            | Self::SingleSearch
            | Self::FormulaNotApplicable { .. }
            | Self::FormulasDisagree { .. }
            | Self::NotInvariant
            | Self::InaccurateIntegral { .. }
            | Self::EmptyCutSet { .. }
            | Self::NoFailures
            | Self::AllFailures
            | Self::StoppedShort { .. }
            | Self::FewSamples { .. }
            | Self::UndefinedSamples { stated: false, .. }
            | Self::Unconfirmed
            | Self::Mismatch { .. }
            | Self::FailedRuns { negligible: false, .. }
            | Self::CoarseOutput { .. }
            | Self::NotLearnt { .. }
            | Self::BeyondSurrogate
            | Self::ScenariosLeft { .. }
            | Self::NotSplit { .. }
            | Self::FamilyRejected { .. }
            | Self::PriorConflict
            | Self::CoarseTimeGrid { .. }
            | Self::TruncatedField { .. }
            | Self::SurprisingEvidence { .. }
            | Self::UndefinedEvidence { .. }
            | Self::ModesLeft { .. }
            | Self::NotGaussian { .. }
            | Self::RoughPosterior { .. }
            | Self::ValuesOutsideFit { .. }
            | Self::IrregularShape { .. }
            | Self::LikelyPlaceholder { .. }
            | Self::BetterMethod { .. }
            | Self::NoDesignPoint
            | Self::UndeterminedFactors { .. }
            | Self::TargetMissed { .. }
            | Self::SparseContour { .. }
            | Self::RoughIndices { .. }
            | Self::HeavyTail { .. }
            | Self::HeldAtMedian { .. }
            | Self::WorseInside { .. }
            | Self::FailedPoints { .. } => Severity::Doubt,
        }
    }

    /// Whether it says that a search may have missed a mode.
    pub(crate) fn is_about_missed_modes(&self) -> bool {
        matches!(self, Self::SingleSearch | Self::BranchesLeft | Self::Unresolved)
    }

    /// Whether it doubts a figure from design points, in a way that sampling would settle.
    pub(crate) fn is_about_approximation(&self) -> bool {
        self.is_about_shape()
            || matches!(
                self,
                Self::BranchesLeft
                    | Self::Unresolved
                    | Self::CurvedCutSet { .. }
                    | Self::EmptyCutSet { .. }
                    | Self::InaccurateIntegral { .. }
                    | Self::ScenariosLeft { .. }
                    | Self::NotSplit { .. }
                    | Self::NotGaussian { .. }
            )
    }

    /// Whether it doubts only the shape of a mode whose design point is known, and not that point's distance. Such a
    /// doubt is idle where the mode is too far out to matter.
    pub(crate) fn is_about_shape(&self) -> bool {
        matches!(
            self,
            Self::RivalDesignPoints { .. }
                | Self::Corner
                | Self::StrongCurvature { .. }
                | Self::PoorFit
                | Self::FailureEnds { .. }
                | Self::FormulaNotApplicable { .. }
                | Self::FormulasDisagree { .. }
        )
    }
}

pub(crate) fn any_doubt(warnings: &[Warning]) -> bool {
    warnings.iter().any(|warning| warning.severity() == Severity::Doubt)
}
