//! Student's copula, for any number of variables.
//!
//! A multivariate t vector is Le, where L is the Cholesky factor of its correlations. Given the k members before it, a
//! member of e is a t variable with ν + k degrees of freedom, times √((ν + Σe²)/(ν + k)).

use super::conditional::curve;
use super::copula::Group;
use crate::distribution::{Distribution, StudentT};
use crate::error::{About, Error};
use crate::trace::Real;
use relia_rules::Fault;

#[derive(Clone, Debug)]
pub(super) struct Student {
    dof: f64,
    /// L, by rows.
    cholesky: Vec<f64>,
    /// The curve from a t variable with ν degrees of freedom to its score. Those from a score to each member follow it.
    first_curve: u32,
}

impl Student {
    /// `names` are those of all the axes.
    pub(super) fn new(
        group: &Group,
        dof: f64,
        names: &[String],
        curves: &mut Vec<Distribution>,
    ) -> Result<Self, Error> {
        let n = group.axes.len();
        let place = |axis: usize| group.axes.partition_point(|&own| own < axis);
        let mut matrix = vec![0.0; n * n];
        for &(first, second, rho) in &group.links {
            matrix[place(first) * n + place(second)] = rho;
        }
        let culprits = |places: Vec<usize>| places.iter().map(|&k| names[group.axes[k]].clone()).collect();
        let cholesky = relia_rules::cholesky(n, &|i, j| matrix[i.min(j) * n + i.max(j)])
            .map_err(|places| Fault::not_positive_definite(culprits(places), false))
            .about("the Student copula")?;
        let first_curve = curves.len() as u32;
        curves.push(StudentT::new(dof, 0.0, 1.0)?.inverse_curve());
        for k in 0..n {
            curves.push(StudentT::new(dof + k as f64, 0.0, 1.0)?);
        }
        Ok(Self { dof, cholesky, first_curve })
    }

    /// Replaces the independent scores on these `axes` by dependent ones.
    pub(super) fn couple(&self, axes: &[usize], z: &mut [Real], curves: &[Distribution]) {
        let mut squares = Real::constant(self.dof);
        let mut spherical: Vec<Real> = Vec::with_capacity(axes.len());
        for (k, (&axis, row)) in axes.iter().zip(self.cholesky.chunks_exact(axes.len())).enumerate() {
            let own = curve(curves, self.first_curve + 1 + k as u32, z[axis])
                * (squares / (self.dof + k as f64)).sqrt();
            squares += own * own;
            spherical.push(own);
            if k > 0 {
                let t: Real = spherical.iter().zip(row).map(|(&member, &entry)| member * entry).sum();
                z[axis] = curve(curves, self.first_curve, t);
            }
        }
    }
}
