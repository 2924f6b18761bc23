//! Coordinates in which a thin, curved posterior is straight.
//!
//! A sharp measurement of a curved function confines the posterior to a ridge that no normal density follows. Along the narrow
//! axes of a site, a point is therefore measured from the ridge, in the ridge's own standard deviations. The ridge is found by
//! Newton's method from the point's other coordinates alone, so the map is one to one, whether or not that converges.

use super::gaussian::Gaussian;
use crate::numeric::dense::{add_scaled, cholesky, dot, eigen, solve_lower, solve_lower_transposed};
use crate::problem::Surface;
use crate::trace::WIDTH;
use nalgebra::DMatrix;

/// An axis is narrow if its precision is above this, so that its sd is under a fifth of the prior's.
const NARROW: f64 = 25.0;
/// The most steps to the ridge, and halvings of one.
const MAX_STEPS: usize = 12;
const MAX_HALVINGS: usize = 6;
/// After a step under this, in standard deviations, Newton's method has converged.
const TOLERANCE: f64 = 0.2;

pub(super) struct Ridge {
    origin: Vec<f64>,
    /// Unit vectors, and the precision along each at the origin.
    pub(super) axes: Vec<Vec<f64>>,
    pub(super) precisions: Vec<f64>,
}

/// The ridge's place along the axes, and the Cholesky factor of its precision there.
struct Crest {
    place: Vec<f64>,
    factor: Vec<f64>,
}

impl Ridge {
    /// `None` if the density has no narrow axis.
    pub(super) fn new(gaussian: &Gaussian) -> Option<Self> {
        let factor = gaussian.factor();
        if factor.norm_squared() < NARROW || factor.row_iter().all(|row| row.norm_squared() < 2.0) {
            return None;
        }
        let narrow = eigen(&factor * factor.transpose(), true)?.into_iter().filter(|pair| pair.0 > NARROW);
        let (precisions, axes): (Vec<f64>, Vec<_>) = narrow.unzip();
        (!axes.is_empty()).then(|| Self { origin: gaussian.centre.clone(), axes, precisions })
    }

    /// A point's distances from the origin along the axes, and the point with those removed.
    pub(super) fn split(&self, u: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let along: Vec<f64> = self.axes.iter().map(|axis| dot(axis, u) - dot(axis, &self.origin)).collect();
        (self.join(&along, -1.0, u), along)
    }

    fn join(&self, along: &[f64], sign: f64, base: &[f64]) -> Vec<f64> {
        let mut point = base.to_vec();
        self.axes
            .iter()
            .zip(along)
            .for_each(|(axis, distance)| add_scaled(&mut point, sign * distance, axis));
        point
    }

    fn factor_at_origin(&self) -> Vec<f64> {
        let count = self.axes.len();
        (0..count * count)
            .map(|k| if k % (count + 1) == 0 { self.precisions[k / count].sqrt() } else { 0.0 })
            .collect()
    }

    /// The factor of the cost's Hessian along the axes, at the likelihood's last gradient.
    fn factor_here(&self, likelihood: &mut Surface) -> Option<Vec<f64>> {
        let (count, n) = (self.axes.len(), self.origin.len());
        let mut hessian = Vec::with_capacity(count * count);
        for axes in self.axes.chunks(WIDTH) {
            let mut products = vec![0.0; axes.len() * n];
            likelihood.hessian_times(&axes.concat(), &mut products);
            hessian.extend(
                products.chunks_exact(n).flat_map(|product| self.axes.iter().map(|axis| -dot(axis, product))),
            );
        }
        (0..count).for_each(|k| hessian[k * count + k] += 1.0);
        cholesky(&mut hessian, count).then_some(hessian)
    }

    fn crest(&self, base: &[f64], likelihood: &mut Surface) -> Crest {
        let mut crest = Crest { place: vec![0.0; self.axes.len()], factor: self.factor_at_origin() };
        let mut gradient = base.to_vec();
        for _ in 0..MAX_STEPS {
            let u = self.join(&crest.place, 1.0, base);
            let cost = 0.5 * dot(&u, &u) - likelihood.at(&u);
            likelihood.gradient(&mut gradient);
            let mut step: Vec<f64> =
                self.axes.iter().map(|axis| dot(axis, &gradient) - dot(axis, &u)).collect();
            if !(cost + dot(&step, &step)).is_finite() {
                break;
            }
            crest.factor = self.factor_here(likelihood).unwrap_or_else(|| self.factor_at_origin());
            solve_lower(&crest.factor, &mut step);
            let is_last = dot(&step, &step) < TOLERANCE * TOLERANCE;
            solve_lower_transposed(&crest.factor, &mut step);
            let mut gains = |share: &f64| {
                let trial = self.join(&step, *share, &u);
                is_last || 0.5 * dot(&trial, &trial) - likelihood.value(&trial) < cost
            };
            let Some(share) = (0..MAX_HALVINGS).map(|k| 0.5_f64.powi(k as i32)).find(&mut gains) else {
                break;
            };
            add_scaled(&mut crest.place, share, &step);
            if is_last {
                break;
            }
        }
        crest
    }

    /// The straight coordinates of a point, and the logarithm of the map's Jacobian.
    pub(super) fn straighten(&self, u: &[f64], likelihood: &mut Surface) -> (Vec<f64>, f64) {
        let (base, along) = self.split(u);
        let (Crest { place, factor }, count) = (self.crest(&base, likelihood), along.len());
        let score = |j: usize| (j..count).map(|i| factor[i * count + j] * (along[i] - place[i])).sum::<f64>();
        let scores: Vec<f64> = (0..count).map(score).collect();
        (self.join(&scores, 1.0, &base), (0..count).map(|k| factor[k * count + k].ln()).sum())
    }

    /// The point that has these straight coordinates.
    pub(super) fn bend(&self, straight: &[f64], likelihood: &mut Surface) -> Vec<f64> {
        let (base, mut along) = self.split(straight);
        let crest = self.crest(&base, likelihood);
        solve_lower_transposed(&crest.factor, &mut along);
        add_scaled(&mut along, 1.0, &crest.place);
        self.join(&along, 1.0, &base)
    }

    /// The density that this ridge was made from, in its straight coordinates.
    pub(super) fn straighten_density(
        &self,
        gaussian: &Gaussian,
        likelihood: &mut Surface,
    ) -> Option<Gaussian> {
        let factor = gaussian.factor();
        let mut precision: DMatrix<f64> = &factor * factor.transpose();
        for (axis, own) in self.axes.iter().zip(&self.precisions) {
            let axis = nalgebra::DVector::from_column_slice(axis);
            precision.ger(1.0 - own, &axis, &axis, 1.0);
        }
        Some(Gaussian::new(self.straighten(&gaussian.centre, likelihood).0, &precision.cholesky()?.unpack()))
    }
}
