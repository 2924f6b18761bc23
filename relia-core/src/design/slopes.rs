//! The derivatives of β at a design point.
//!
//! β is stationary in u, so dβ/dθ = (∂G/∂θ)/‖∇G‖ with u held at the design point, and no second solve is needed.
//! G's derivatives in the variables and parameters come from the tape. What remains is how the model itself moves
//! with θ: one quantile, and the Nataf correlations of its pairs. Those are smooth closed forms or quadratures,
//! never the limit state, and are differentiated by a five-point rule, which is good to about ten digits.

use crate::distribution::Distribution;
use crate::error::Error;
use crate::form::{DesignPoint, corner_slopes};
use crate::model::{Correlation, Model, RandomField, normal_correlation};
use crate::numeric::dense::{norm, scale, solve_lower_transposed};
use crate::problem::{Limit, Problem, Surface};

pub(super) struct Slopes<'a> {
    problem: &'a Problem,
    model: &'a Model,
    point: &'a DesignPoint,
    /// dβ by each variable, with its effect on those conditional on it, and then by each parameter.
    direct: Vec<f64>,
    /// L⁻ᵀα. With β² = zᵀR⁻¹z, dβ/dRᵢⱼ = −β·wᵢ·wⱼ.
    w: Vec<f64>,
    /// The normal scores at the design point.
    scores: Vec<f64>,
    pub(super) evaluations: u64,
}

/// A change of β that rounding and quadrature may account for.
const NOISE: f64 = 1e-12;
/// The first step in a correlation, or in a parameter as a share of its size. The five-point rule's error is about the
/// fourth power of it, which matches the noise.
const STEP: f64 = 1e-3;
/// The first step in a mean or an sd, as a share of the sd.
const MOMENT_STEP: f64 = 2e-3;
/// A step in a parameter must move β by this much, to leave six digits above the noise.
const CLEAR_OF_NOISE: f64 = 1e6 * NOISE;
/// Such a step grows tenfold until it does, but not beyond this, which covers any units.
const LONGEST_STEP: f64 = 1e15;
/// The steps that are tried, each a tenth of the last.
const MAX_STEPS: usize = 8;
/// Two rules agree if they differ by this share. Their extrapolation is then good to about its square.
const AGREEMENT: f64 = 1e-5;
/// If none agree, the best pair is used, provided that it differs by less than this share.
const ROUGH_AGREEMENT: f64 = 1e-3;
/// A one-sided rule is less accurate, and takes this share of the step.
const ONE_SIDED_STEP: f64 = 0.1;

/// f′(0) by the five-point rule, on a step that shrinks until two rules agree, and so clears any kink or jump
/// nearby. It is one-sided at the edge of a range, and `None` if the rules never agree.
fn derivative(f: impl Fn(f64) -> Option<f64>, mut step: f64) -> Option<f64> {
    let f = |h: f64| f(h).filter(|value| value.is_finite());
    let central = |h: f64| Some((f(h)? - f(-h)?) / (2.0 * h));
    let one_sided = |h: f64| Some((4.0 * f(h)? - f(2.0 * h)? - 3.0 * f(0.0)?) / (2.0 * h));
    let rules: [&dyn Fn(f64) -> Option<f64>; 3] =
        [&central, &|h| one_sided(ONE_SIDED_STEP * h), &|h| one_sided(-ONE_SIDED_STEP * h)];
    let mut best = None;
    let mut best_agreement = ROUGH_AGREEMENT;
    for _ in 0..MAX_STEPS {
        if let Some((fine, coarse)) = rules.iter().find_map(|rule| Some((rule(step)?, rule(2.0 * step)?))) {
            let gap = (fine - coarse).abs();
            // Richardson's extrapolation.
            let slope = fine + (fine - coarse) / 3.0;
            if gap <= AGREEMENT * fine.abs() {
                return Some(slope);
            }
            if gap < best_agreement * fine.abs() {
                best = Some(slope);
                best_agreement = gap / fine.abs();
            }
            // The gap is noise, so a shorter step cannot close it.
            if gap * step <= NOISE {
                return best.or(Some(slope));
            }
        }
        step *= 0.1;
    }
    best
}

impl<'a> Slopes<'a> {
    pub(super) fn new(problem: &'a Problem, limit: &'a Limit, point: &'a DesignPoint) -> Result<Self, Error> {
        let model = problem.model();
        let side = point.side();
        let mut surface = Surface::detailed(model, limit);
        surface.assume_noise(point.noise);
        let direct = match point.corner.as_ref().filter(|_| surface.is_traced()) {
            Some(inside) => {
                surface.sign = side;
                corner_slopes(&mut surface, inside).map(|slopes| crate::numeric::dense::scaled(&slopes, side))
            }
            None => {
                let mut gradient = point.u.to_vec();
                surface.at(&point.u);
                surface.gradient(&mut gradient);
                let mut slopes = surface.slopes_at(&point.u);
                scale(&mut slopes, 1.0 / norm(&gradient));
                Some(slopes)
            }
        };
        surface.finish()?;
        let direct = direct
            .filter(|slopes| slopes.iter().all(|slope| slope.is_finite()))
            .ok_or_else(|| surface.undefined(&point.u, 0.0))?;
        let mut w = point.alpha.to_vec();
        model.cholesky().into_iter().for_each(|l| solve_lower_transposed(l, &mut w[..model.own_axes()]));
        Ok(Self {
            problem,
            model,
            point,
            direct,
            w,
            scores: model.scores(&point.u),
            evaluations: surface.counts.values,
        })
    }

    fn score(&self, i: usize) -> f64 {
        self.model.score(i).map_or(0.0, |place| self.scores[place])
    }

    /// dβ by a shift of one variable.
    pub(super) fn by_variable(&self, i: usize) -> f64 {
        self.direct[i]
    }

    /// dβ by the correlation of a pair's normal scores.
    fn by_normal_correlation(&self, pair: &Correlation) -> f64 {
        -self.point.beta
            * pair
                .variables
                .iter()
                .map(|&i| self.model.axis(i).map_or(0.0, |axis| self.w[axis]))
                .product::<f64>()
    }

    /// dβ by a pair's correlation, as it was declared.
    pub(super) fn by_correlation(&self, pair: &Correlation) -> Option<f64> {
        let [a, b] = pair.variables.map(|i| self.model.marginal(i));
        Some(
            self.by_normal_correlation(pair)
                * derivative(|h| normal_correlation(pair.measure, pair.value + h, a?, b?), STEP)?,
        )
    }

    /// dβ by a variable's mean, for `(1.0, 0.0)`, or by its sd, for `(0.0, 1.0)`. Its distribution is given the variables before it.
    pub(super) fn by_moment(&self, i: usize, own: &Distribution, (mean, sd): (f64, f64)) -> Option<f64> {
        if own.constant().is_some() {
            return Some(if sd == 0.0 { self.direct[i] } else { 0.0 });
        }
        let score = self.score(i);
        let pairs: Vec<_> =
            self.model.correlations().iter().filter(|pair| pair.variables.contains(&i)).collect();
        let change = |h: f64| {
            let moved = own.moved(mean * h, sd * h).ok()?;
            let mut total = self.direct[i] * (moved.from_standard(score) - own.from_standard(score));
            for pair in &pairs {
                let other = self.model.marginal(pair.variables[0] + pair.variables[1] - i)?;
                total += self.by_normal_correlation(pair)
                    * (normal_correlation(pair.measure, pair.value, &moved, other)? - pair.normal);
            }
            // A Morgenstern pair given by its ρ changes its α with the marginal.
            Some(
                total
                    + self
                        .model
                        .recoupled(i, &moved)
                        .map_or(Some(0.0), |other| self.by_model(&other.ok()?, Some(i)))?,
            )
        };
        derivative(change, MOMENT_STEP * Some(own.unmodified().sd()).filter(|sd| sd.is_normal())?)
    }

    /// The first-order change of β on going to another model, with u held. Variable `skipped` is taken to keep
    /// its distribution.
    fn by_model(&self, other: &Model, skipped: Option<usize>) -> Option<f64> {
        if other.own_axes() != self.model.own_axes() {
            return None;
        }
        let mut u = self.point.u.to_vec();
        u.resize(other.dimension(), 0.0);
        let after = other.scores(&u);
        let change = |i: usize| {
            let own = self.model.marginal(i)?;
            let moved = if skipped == Some(i) { own } else { other.marginal(i)? };
            let score = self.model.axis(i).map_or(self.score(i), |axis| after[axis]);
            Some(self.direct[i] * (moved.from_standard(score) - own.from_standard(self.score(i))))
        };
        let fields = self.model.fields().iter().zip(other.fields());
        let of_fields: Option<f64> = fields.map(|(own, other)| self.by_field(own, other)).sum();
        Some((0..self.model.names().len()).filter_map(change).sum::<f64>() + of_fields?)
    }

    /// That change for the correlations of a field. Its terms cannot be held, since they need not change smoothly. With
    /// the slopes a of β in the scores, it is −½β·aᵀΔR·a.
    fn by_field(&self, own: &RandomField, other: &RandomField) -> Option<f64> {
        if own.has_correlations_of(other) {
            return Some(0.0);
        }
        let mut slopes = Vec::new();
        for (point, i) in own.variables.clone().enumerate().filter(|&(_, i)| self.direct[i] != 0.0) {
            let distribution = self.model.distribution_at(i, &self.point.x).ok()?;
            slopes.push((
                point,
                self.direct[i] * distribution.from_standard_with_derivatives(self.score(i))[1],
            ));
        }
        let mut sum = 0.0;
        for (place, &(i, a)) in slopes.iter().enumerate() {
            for &(j, b) in &slopes[..place] {
                sum += a * b * (other.normal_correlation(i, j) - own.normal_correlation(i, j));
            }
        }
        Some(-self.point.beta * sum)
    }

    /// dβ by a parameter, through the limit, the distributions and the dependence.
    pub(super) fn by_param(&self, k: usize) -> Option<f64> {
        let (name, value) = (&self.model.params().names()[k], self.model.params()[k]);
        let slot = self.model.names().len() + k;
        if !self.problem.knows_effect_of(slot) {
            return None;
        }
        let direct = self.direct[slot];
        if !self.model.depends_on(name) {
            return Some(direct);
        }
        let change = |h: f64| {
            let other = self.model.with_param(name, value + h).ok()?;
            Some(self.by_model(&other, None)? + self.by_fixed_shapes(&other)?)
        };
        // A parameter's size is no guide to its scale if it is an offset that happens to lie near zero, so the
        // step grows until β moves clear of the noise, or the model refuses it.
        let first = if value.is_normal() { STEP * value.abs() } else { STEP };
        let is_lost = |step: f64| {
            change(step).zip(change(-step)).is_some_and(|(up, down)| (up - down).abs() < CLEAR_OF_NOISE)
        };
        let mut steps =
            std::iter::successors(Some(first), |step| Some(10.0 * step).filter(|&step| step < LONGEST_STEP));
        let step = steps.find(|&step| !is_lost(step)).unwrap_or(first);
        Some(direct + derivative(change, step)?)
    }

    /// A conditional variable's tape carries a parameter only through the arguments that can be differentiated.
    /// This is the change through the others: its fixed shape, and the counts of `max_of` and `min_of`.
    fn by_fixed_shapes(&self, other: &Model) -> Option<f64> {
        let conditional = (0..self.model.names().len()).filter(|&i| self.model.marginal(i).is_none());
        conditional
            .map(|i| {
                let [before, after] = [self.model, other].map(|model| {
                    model.conditional_value(i, self.score(i), &self.point.x, self.model.params())
                });
                Some(self.direct[i] * (after? - before?))
            })
            .sum()
    }
}
