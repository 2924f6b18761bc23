//! Second-order information at an iterate: W = I + λH within the tangent plane, whose eigenvalues are 1 + βκ.
//!
//! A small problem forms W and factors it. A large one uses Hessian-vector products alone.

use crate::numeric::dense::{
    add_scaled, cholesky, dot, eigen, norm, normalize, project, scale, solve_lower, solve_lower_transposed,
    unrolled,
};
use crate::problem::Surface;
use nalgebra::DMatrix;

/// Up to this dimension, a dense Hessian costs less than it saves.
pub(super) const DENSE: usize = 24;
/// An eigenvalue of W above minus this is not negative: a sphere about the origin has all of them zero.
const FLAT: f64 = 1e-7;

/// The shape of the surface at a stationary point.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bowl {
    /// Σ ln(1 + βκ); an estimate in a large problem.
    pub(super) ln_volume: f64,
    /// About the least 1 + βκ, or 1 if that is smaller.
    pub(super) least: f64,
}

impl Bowl {
    pub(super) const UNKNOWN: Self = Self { ln_volume: 0.0, least: 1.0 };
}

#[derive(Default)]
pub(super) struct Newton {
    /// W in the whole space, by rows.
    pub(super) whole: Vec<f64>,
    factor: Vec<f64>,
    /// W times the normal.
    across: Vec<f64>,
}

/// A fixed direction with no symmetry, so that it lies in no special plane.
pub(crate) fn irregular(n: usize, variant: usize) -> impl Iterator<Item = f64> {
    (0..n).map(move |i| {
        let mixed = ((i as u64 + 1) << 20 | variant as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mixed = (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        (0.7 + 0.6 * ((mixed >> 40) & 0xffff) as f64 / 65536.0) * if mixed >> 63 == 0 { 1.0 } else { -1.0 }
    })
}

impl Newton {
    /// Forms W from the surface's Hessian.
    pub(super) fn load(&mut self, surface: &mut Surface, multiplier: f64) {
        let n = surface.dimension();
        self.whole.resize(n * n, 0.0);
        surface.hessian(&mut self.whole);
        let whole = &mut self.whole[..];
        unrolled!(n => {
            scale(&mut whole[..n * n], multiplier);
            (0..n).for_each(|i| whole[i * n + i] += 1.0);
        });
    }

    /// Writes PWP + ννᵀ + shift·I, where P projects out the normal ν. It has W's tangent eigenvalues, and a one.
    #[inline(always)]
    fn reduce(&mut self, normal: &[f64], shift: f64) {
        let n = normal.len();
        self.across.resize(n, 0.0);
        self.factor.resize(n * n, 0.0);
        let (whole, factor, across) =
            (&self.whole[..n * n], &mut self.factor[..n * n], &mut self.across[..n]);
        (0..n).for_each(|i| across[i] = dot(&whole[i * n..][..n], normal));
        let corner = 1.0 + dot(across, normal);
        for i in 0..n {
            let (own, mixed) = (normal[i], corner * normal[i] - across[i]);
            for j in 0..=i {
                factor[i * n + j] = whole[i * n + j] + mixed * normal[j] - own * across[j];
            }
            factor[i * n + i] += shift;
        }
    }

    #[inline(always)]
    fn solve(&mut self, normal: &[f64], shift: f64, distance: f64, step: &mut [f64]) -> bool {
        let n = normal.len();
        self.reduce(normal, shift);
        let convex = cholesky(&mut self.factor, n);
        if convex {
            self.substitute(normal, distance, step);
        }
        convex
    }

    /// Newton's step from the matrix last factored.
    #[inline(always)]
    pub(super) fn substitute(&self, normal: &[f64], distance: f64, step: &mut [f64]) {
        let n = normal.len();
        add_scaled(step, distance, &self.across[..n]);
        project(step, normal);
        solve_lower(&self.factor[..n * n], step);
        solve_lower_transposed(&self.factor[..n * n], step);
    }

    /// Turns `step`, HL-RF's move in the tangent plane, into Newton's, for a move of −`distance` along the normal.
    /// Returns whether W was positive definite; if not, it is shifted until it is.
    pub(super) fn dense_step(&mut self, normal: &[f64], distance: f64, step: &mut [f64]) -> bool {
        let n = normal.len();
        [1e-13, 0.03, 0.3, 3.0, 30.0]
            .into_iter()
            .position(|shift| unrolled!(n => self.solve(&normal[..n], shift, distance, &mut step[..n])))
            == Some(0)
    }

    /// The bowl of the matrix last factored.
    pub(super) fn bowl(&self) -> Bowl {
        let pivots = self.factor.iter().step_by(self.across.len() + 1).map(|pivot| pivot * pivot);
        Bowl { ln_volume: pivots.clone().product::<f64>().ln(), least: pivots.fold(1.0, f64::min) }
    }

    /// The bowl, or a tangent direction in which the surface comes nearer the origin.
    pub(super) fn dense_check(&mut self, normal: &[f64]) -> Result<Bowl, Vec<f64>> {
        let n = normal.len();
        self.reduce(normal, FLAT);
        if cholesky(&mut self.factor, n) {
            return Ok(self.bowl());
        }
        self.reduce(normal, 0.0);
        let lowest = eigen(DMatrix::from_fn(n, n, |i, j| self.factor[i.max(j) * n + i.min(j)]), true);
        lowest.map_or(Ok(Bowl { ln_volume: f64::NAN, least: 1.0 }), |mut pairs| Err(pairs.swap_remove(0).1))
    }

    /// Powell's damped BFGS update of W, from a step and the change that it made in the Lagrangian's gradient.
    pub(super) fn update(&mut self, step: &[f64], change: &mut [f64]) {
        let n = step.len();
        self.across.clear();
        self.across.extend(self.whole.chunks_exact(n).map(|row| dot(row, step)));
        let (expected, seen) = (dot(step, &self.across), dot(step, change));
        if seen < 0.2 * expected {
            let share = 0.8 * expected / (expected - seen);
            change.iter_mut().zip(&self.across).for_each(|(c, a)| *c = share * *c + (1.0 - share) * a);
        }
        let seen = dot(step, change);
        if expected > 0.0 && seen.is_normal() {
            for (i, row) in self.whole.chunks_exact_mut(n).enumerate() {
                add_scaled(row, change[i] / seen, change);
                add_scaled(row, -self.across[i] / expected, &self.across);
            }
        }
    }
}

/// PWv, without forming W.
fn times(surface: &mut Surface, normal: &[f64], multiplier: f64, v: &[f64]) -> Vec<f64> {
    let mut product = vec![0.0; v.len()];
    surface.hessian_times(v, &mut product);
    product.iter_mut().zip(v).for_each(|(p, v)| *p = v + multiplier * *p);
    project(&mut product, normal);
    product
}

/// As [`Newton::dense_step`], by conjugate gradients, which stop at a direction of negative curvature.
pub(super) fn sparse_step(
    surface: &mut Surface,
    normal: &[f64],
    multiplier: f64,
    distance: f64,
    step: &mut [f64],
) -> bool {
    let mut residual = step.to_vec();
    add_scaled(&mut residual, distance, &times(surface, normal, multiplier, normal));
    let (mut direction, mut solution, mut squared) =
        (residual.clone(), vec![0.0; step.len()], dot(&residual, &residual));
    let enough = squared * squared.min(1e-3);
    for iteration in 0..60 {
        let product = times(surface, normal, multiplier, &direction);
        let curvature = dot(&direction, &product);
        if !(curvature > FLAT * dot(&direction, &direction) && curvature.is_finite()) {
            if iteration > 0 {
                step.copy_from_slice(&solution);
            }
            return squared == 0.0;
        }
        add_scaled(&mut solution, squared / curvature, &direction);
        add_scaled(&mut residual, -squared / curvature, &product);
        let before = std::mem::replace(&mut squared, dot(&residual, &residual));
        if squared <= enough.max(1e-28) {
            break;
        }
        direction.iter_mut().zip(&residual).for_each(|(d, r)| *d = r + squared / before * *d);
    }
    step.copy_from_slice(&solution);
    true
}

/// As [`Newton::dense_check`], by Lanczos's method. Its quadrature rule gives the volume too.
pub(super) fn sparse_check(surface: &mut Surface, normal: &[f64], multiplier: f64) -> Result<Bowl, Vec<f64>> {
    let n = normal.len();
    let mut next: Vec<f64> = irregular(n, 0).collect();
    project(&mut next, normal);
    normalize(&mut next);
    let (mut basis, mut diagonal, mut beside): (Vec<Vec<f64>>, _, _) = (Vec::new(), Vec::new(), Vec::new());
    while basis.len() < (n - 1).min(30) {
        let mut product = times(surface, normal, multiplier, &next);
        diagonal.push(dot(&product, &next));
        basis.push(next);
        basis.iter().rev().for_each(|v| project(&mut product, v));
        project(&mut product, normal);
        beside.push(norm(&product));
        if normalize(&mut product) < 1e-8 {
            break;
        }
        next = product;
    }
    let entry = |i: usize, j: usize| {
        if i == j {
            diagonal[i]
        } else if i.abs_diff(j) == 1 {
            beside[i.min(j)]
        } else {
            0.0
        }
    };
    let Some(pairs) = eigen(DMatrix::from_fn(basis.len(), basis.len(), entry), true) else {
        return Ok(Bowl { ln_volume: f64::NAN, least: 1.0 });
    };
    if pairs[0].0 < -FLAT {
        let mut direction = vec![0.0; n];
        basis.iter().zip(&pairs[0].1).for_each(|(v, &share)| add_scaled(&mut direction, share, v));
        return Err(direction);
    }
    let mean: f64 =
        pairs.iter().map(|(value, vector)| vector[0] * vector[0] * (value + 2.0 * FLAT).ln()).sum();
    Ok(Bowl { ln_volume: (n - 1) as f64 * mean, least: pairs[0].0.min(1.0) })
}
