//! A normal density in standard space.

use crate::numeric::dense::{add_scaled, dot};
use nalgebra::DMatrix;

/// Its precision is LLᵀ, so that y = Lᵀ(u − centre) is standard normal.
#[derive(Clone)]
pub(super) struct Gaussian {
    pub(super) centre: Vec<f64>,
    /// The rows of L, each from its first entry that is not zero up to the diagonal.
    rows: Vec<Vec<f64>>,
    /// ln det L.
    pub(super) ln_determinant: f64,
}

impl Gaussian {
    pub(super) fn new(centre: Vec<f64>, factor: &DMatrix<f64>) -> Self {
        let row = |i: usize| (0..=i).map(|j| factor[(i, j)]).skip_while(|&entry| entry == 0.0).collect();
        let ln_determinant = factor.diagonal().map(f64::ln).sum();
        Self { rows: (0..centre.len()).map(row).collect(), centre, ln_determinant }
    }

    /// `None` unless the covariance is positive definite.
    pub(super) fn with_covariance(centre: Vec<f64>, covariance: DMatrix<f64>) -> Option<Self> {
        let factor = covariance.cholesky()?.inverse().cholesky()?.unpack();
        Some(Self::new(centre, &factor)).filter(|own| own.ln_determinant.is_finite())
    }

    pub(super) fn factor(&self) -> DMatrix<f64> {
        let n = self.centre.len();
        DMatrix::from_fn(n, n, |i, j| {
            (j + self.rows[i].len()).checked_sub(i + 1).filter(|_| j <= i).map_or(0.0, |k| self.rows[i][k])
        })
    }

    /// A density that is given in this one's coordinates y, as one of u.
    pub(super) fn carry(&self, inner: &Self) -> Self {
        Self::new(self.colour(inner.centre.clone()), &(self.factor() * inner.factor()))
    }

    /// y of a point.
    pub(super) fn whiten(&self, u: &[f64], y: &mut Vec<f64>) {
        y.clear();
        y.resize(u.len(), 0.0);
        for (i, row) in self.rows.iter().enumerate() {
            add_scaled(&mut y[i + 1 - row.len()..=i], u[i] - self.centre[i], row);
        }
    }

    /// The point of some y.
    pub(super) fn colour(&self, mut y: Vec<f64>) -> Vec<f64> {
        for (i, row) in self.rows.iter().enumerate().rev() {
            let known = y[i] / row[row.len() - 1];
            add_scaled(&mut y[i + 1 - row.len()..i], -known, &row[..row.len() - 1]);
            y[i] = known + self.centre[i];
        }
        y
    }

    pub(super) fn squared_distance(&self, u: &[f64]) -> f64 {
        let mut y = Vec::new();
        self.whiten(u, &mut y);
        dot(&y, &y)
    }

    /// The products that one point takes.
    pub(super) fn work(&self) -> f64 {
        self.rows.iter().map(Vec::len).sum::<usize>() as f64
    }
}
