//! The cost f(u) = ½‖u‖² − heat·ln L(u), and the constraints c(u) ≥ 0 under which it is minimised.

use crate::error::Error;
use crate::numeric::dense::dot;
use crate::problem::{Counts, Facts, Problem, Surface, Tree};
use nalgebra::{DMatrix, DVector};

/// The most cut sets of a system that are searched. The scouts find any others that matter.
const MAX_CUT_SETS: usize = 16;

pub(super) struct Landscape<'a> {
    pub(super) facts: Facts,
    pub(super) likelihood: Option<Surface<'a>>,
    /// The margins of the conditions, and then −g of each limit of the problem.
    surfaces: Vec<Surface<'a>>,
    conditions: usize,
    /// The surfaces that are constraints now.
    pub(super) constraints: Vec<usize>,
}

/// A constraint to first order, about some point.
#[derive(Clone)]
pub(super) struct Tangent {
    pub(super) value: f64,
    pub(super) gradient: DVector<f64>,
}

/// The cost to second order, and the constraints to first.
pub(super) struct Local {
    pub(super) cost: f64,
    pub(super) gradient: DVector<f64>,
    pub(super) hessian: DMatrix<f64>,
    pub(super) tangents: Vec<Tangent>,
}

/// Whether a Hessian may leave out what would take many runs of an external model.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Accuracy {
    Rough,
    Full,
}

fn tangent(surface: &mut Surface, u: &DVector<f64>) -> Tangent {
    let mut gradient = DVector::zeros(u.len());
    let value = surface.at(u.as_slice());
    if value.is_finite() {
        surface.gradient(gradient.as_mut_slice());
    }
    Tangent { value, gradient }
}

/// The Hessian at the last [`tangent`].
fn hessian(surface: &mut Surface, accuracy: Accuracy) -> DMatrix<f64> {
    let mut hessian = DMatrix::zeros(surface.dimension(), surface.dimension());
    match accuracy {
        Accuracy::Rough => surface.rough_hessian(hessian.as_mut_slice()),
        Accuracy::Full => surface.hessian(hessian.as_mut_slice()),
    }
    hessian
}

impl<'a> Landscape<'a> {
    pub(super) fn new(problem: &'a Problem) -> Self {
        let surface = |limit| Surface::new(problem.model(), limit);
        let mut surfaces: Vec<_> =
            problem.conditions().iter().chain(problem.limits.iter()).map(surface).collect();
        let conditions = problem.conditions().len();
        surfaces[conditions..].iter_mut().for_each(|own| own.sign = -1.0);
        Self {
            facts: problem.facts(),
            likelihood: problem.ln_likelihood().map(surface),
            surfaces,
            conditions,
            constraints: Vec::new(),
        }
    }

    /// Makes the conditions the constraints, and after them the failure of these limits.
    pub(super) fn constrain(&mut self, cut_set: &[usize]) {
        self.constraints = (0..self.conditions).chain(cut_set.iter().map(|k| self.conditions + k)).collect();
    }

    /// The number of the constraints that are conditions.
    pub(super) fn conditions(&self) -> usize {
        self.conditions
    }

    pub(super) fn cost(&mut self, u: &DVector<f64>, heat: f64) -> f64 {
        let ln_likelihood = self.likelihood.as_mut().map_or(0.0, |own| own.value(u.as_slice()));
        0.5 * dot(u.as_slice(), u.as_slice()) - heat * ln_likelihood
    }

    pub(super) fn margins(&mut self, u: &DVector<f64>) -> Vec<f64> {
        self.constraints.iter().map(|&k| self.surfaces[k].value(u.as_slice())).collect()
    }

    /// `place` counts the constraints.
    pub(super) fn tangent(&mut self, place: usize, u: &DVector<f64>) -> Tangent {
        tangent(&mut self.surfaces[self.constraints[place]], u)
    }

    /// `None` if something is not finite there.
    pub(super) fn local(&mut self, u: &DVector<f64>, heat: f64, accuracy: Accuracy) -> Option<Local> {
        let mut local = Local {
            cost: 0.5 * u.norm_squared(),
            gradient: u.clone(),
            hessian: DMatrix::identity(u.len(), u.len()),
            tangents: (0..self.constraints.len()).map(|place| self.tangent(place, u)).collect(),
        };
        if let Some(likelihood) = &mut self.likelihood {
            let first = Some(tangent(likelihood, u)).filter(|own| own.value.is_finite())?;
            local.cost -= heat * first.value;
            local.gradient -= heat * first.gradient;
            local.hessian -= heat * hessian(likelihood, accuracy);
        }
        let is_usable =
            |own: &Tangent| own.value > f64::NEG_INFINITY && own.gradient.iter().all(|x| x.is_finite());
        let is_finite = local.hessian.iter().chain(&local.gradient).all(|x| x.is_finite());
        (is_finite && local.tangents.iter().all(is_usable)).then_some(local)
    }

    /// −Σ multiplier·∇²c: what the constraints' curvature adds to the Hessian of the Lagrangian.
    pub(super) fn curvature(
        &mut self,
        u: &DVector<f64>,
        multipliers: &[f64],
        accuracy: Accuracy,
    ) -> DMatrix<f64> {
        let mut sum = DMatrix::zeros(u.len(), u.len());
        for (&k, &multiplier) in self.constraints.iter().zip(multipliers).filter(|own| *own.1 > 0.0) {
            let surface = &mut self.surfaces[k];
            if accuracy == Accuracy::Full || surface.facts.is_cheap() {
                tangent(surface, u);
                let own = hessian(surface, accuracy);
                if own.iter().all(|x| x.is_finite()) {
                    sum -= multiplier * own;
                }
            }
        }
        sum
    }

    /// The first error of an external model.
    pub(super) fn finish(&mut self) -> Result<(), Error> {
        self.surfaces.iter_mut().chain(&mut self.likelihood).try_for_each(Surface::finish)
    }

    pub(super) fn counts(&self) -> Counts {
        let mut total = Counts::default();
        for own in self.surfaces.iter().chain(&self.likelihood).map(|surface| surface.counts) {
            total.values += own.values;
            total.gradients += own.gradients;
            total.hessians += own.hessians;
        }
        total
    }
}

/// The first sets of limits that make the system fail by failing together.
pub(super) fn cut_sets(tree: &Tree) -> Vec<Vec<usize>> {
    match tree {
        Tree::Limit(k) => vec![vec![*k]],
        Tree::AtLeast(count, members) => {
            // The sets in which exactly so many of the members so far fail.
            let mut by_count: Vec<Vec<Vec<usize>>> = vec![Vec::new(); count + 1];
            by_count[0].push(Vec::new());
            for own in members.iter().map(cut_sets) {
                for failed in (0..*count).rev() {
                    let joined = by_count[failed]
                        .iter()
                        .flat_map(|set| own.iter().map(move |more| [&set[..], more].concat()));
                    let joined: Vec<_> = joined.take(MAX_CUT_SETS - by_count[failed + 1].len()).collect();
                    by_count[failed + 1].extend(joined);
                }
            }
            by_count.swap_remove(*count)
        }
    }
}
