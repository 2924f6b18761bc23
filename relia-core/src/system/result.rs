//! What the first-order analysis of a system found.

use crate::form::FormResult;
use crate::model::Model;
use crate::multinormal::Integral;
use crate::named::Named;
use crate::problem::{Accounted, Origin, Problem, Scenario};
use crate::warning::Warning;
use nalgebra::DMatrix;

/// One way in which a system fails: a minimal cut set.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Mode {
    pub(super) limits: Vec<String>,
    pub(super) inactive: Vec<String>,
    pub(super) pf: f64,
    pub(super) share: f64,
    pub(super) design_point: Option<Named>,
    pub(super) design_point_u: Option<Vec<f64>>,
    pub(super) beta: Option<f64>,
}

impl Mode {
    /// The mode of these limits, with nothing known of it yet.
    pub(super) fn new(limits: Vec<String>) -> Self {
        Self {
            limits,
            inactive: Vec::new(),
            pf: 0.0,
            share: 0.0,
            design_point: None,
            design_point_u: None,
            beta: None,
        }
    }

    /// Gives it its design point.
    pub(super) fn locate(&mut self, model: &Model, beta: f64, u: Vec<f64>) {
        self.beta = Some(beta);
        self.design_point = Some(model.physical(&u));
        self.design_point_u = Some(u);
    }

    /// The limits that fail together.
    pub fn limits(&self) -> &[String] {
        &self.limits
    }

    /// Those of them that have already failed at the joint design point, and do not decide where it lies.
    pub fn inactive(&self) -> &[String] {
        &self.inactive
    }

    /// The first-order probability of this mode alone.
    pub fn pf(&self) -> f64 {
        self.pf
    }

    /// Its share of the system's pf, to about two decimals. Where modes overlap they share equally.
    pub fn share(&self) -> f64 {
        self.share
    }

    /// The distance to the joint design point; for a single limit, its β. `None` if no joint point was sought,
    /// or none was found.
    pub fn joint_beta(&self) -> Option<f64> {
        self.beta
    }

    /// The variables' values at the joint design point.
    pub fn design_point(&self) -> Option<&Named> {
        self.design_point.as_ref()
    }

    /// The joint design point in standard space.
    pub fn design_point_u(&self) -> Option<&[f64]> {
        self.design_point_u.as_deref()
    }
}

/// The result of [`SystemForm`](crate::SystemForm).
///
/// If the problem has [scenarios](Self::scenarios), pf and its bounds are their sums. The components, the modes and α are
/// then those of the scenario with the greatest share, without the limits that are sure to fail or to hold in it.
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct SystemResult {
    pub(crate) system: String,
    pub(super) beta: f64,
    pub(super) pf: Integral,
    pub(super) components: Vec<FormResult>,
    pub(super) modes: Vec<Mode>,
    pub(super) alpha: Named,
    pub(super) simple_bounds: (f64, f64),
    pub(super) ditlevsen_bounds: (f64, f64),
    #[cfg_attr(feature = "serde", serde(skip_serializing_if = "Vec::is_empty"))]
    pub(super) scenarios: Vec<Scenario>,
    pub(super) evaluations: u64,
    pub(super) warnings: Vec<Warning>,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) origin: Origin,
}

impl SystemResult {
    /// The probability that the linearised system fails.
    pub fn pf(&self) -> f64 {
        self.pf.value
    }

    /// The generalised index, −Φ⁻¹(pf).
    pub fn beta(&self) -> f64 {
        self.beta
    }

    /// The estimated absolute error of the integration. It says nothing of the error of linearising.
    pub fn integration_error(&self) -> f64 {
        self.pf.error
    }

    /// The FORM result of each limit in the system, in the order declared.
    pub fn components(&self) -> &[FormResult] {
        &self.components
    }

    /// One of them, by its limit's name.
    pub fn component(&self, name: &str) -> Option<&FormResult> {
        self.components.iter().find(|form| form.limit == name)
    }

    /// The components' correlation, αᵢ·αⱼ.
    pub fn correlation(&self) -> DMatrix<f64> {
        let (all, n) = (&self.components, self.components.len());
        DMatrix::from_fn(n, n, |i, j| {
            if i == j {
                1.0
            } else {
                crate::numeric::dense::dot(all[i].alpha(), all[j].alpha()).clamp(-1.0, 1.0)
            }
        })
    }

    /// The minimal cut sets.
    pub fn modes(&self) -> &[Mode] {
        &self.modes
    }

    /// The system's equivalent α, to about two decimals: the direction in standard space along which a shift
    /// of the variables raises pf fastest. It is arbitrary if the modes balance each other exactly.
    pub fn alpha(&self) -> &Named {
        &self.alpha
    }

    /// Bounds on pf from the probabilities of single modes, or of single limits in a parallel system. Each design point
    /// counts as a mode here. Like pf itself, the bounds are those of the linearised system.
    pub fn simple_bounds(&self) -> (f64, f64) {
        self.simple_bounds
    }

    /// Ditlevsen's bounds on pf, from pairs of modes. In a parallel system, pairs of limits give the upper one.
    pub fn ditlevsen_bounds(&self) -> (f64, f64) {
        self.ditlevsen_bounds
    }

    /// The scenarios that were solved, the greatest share of pf first. There are none if every variable is continuous.
    pub fn scenarios(&self) -> &[Scenario] {
        &self.scenarios
    }

    /// The values computed, of all the limits.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// Doubts about the result and routine notes, those of the components included.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl Accounted for SystemResult {
    fn set_evaluations(&mut self, calls: u64) {
        self.evaluations = calls;
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }

    fn set_origin(&mut self, problem: &Problem) {
        self.origin = problem.origin();
        self.components.iter_mut().for_each(|own| own.origin.borrow_from(problem));
    }
}
