//! The means and covariances of a model's variables.

use super::Model;
use super::nataf::Link;
use crate::error::Error;
use crate::numeric::{normal, sobol};
use nalgebra::{DMatrix, DVector};

/// Over every variable, constants included.
pub(crate) struct Moments {
    pub(crate) means: Vec<f64>,
    pub(crate) sds: Vec<f64>,
    /// (first variable, second variable, Pearson correlation).
    pub(crate) correlations: Vec<(usize, usize, f64)>,
}

impl Model {
    /// Exact under Nataf's model; otherwise integrated on scrambled Sobol points.
    pub(crate) fn moments(&self) -> Result<Moments, Error> {
        let count = self.names().len();
        let known = |i: usize| self.marginal(i).map(|d| (d.mean(), d.sd()));
        let mut moments = if self.is_nataf() {
            let pearson = |c: &super::Correlation| {
                let [i, j] = c.variables;
                Some((i, j, Link::new(self.marginal(i)?, self.marginal(j)?)?.pearson(c.normal)))
            };
            Moments {
                means: vec![0.0; count],
                sds: vec![0.0; count],
                correlations: self.correlations().iter().filter_map(pearson).collect(),
            }
        } else {
            self.integrate_moments()
        };
        for i in 0..count {
            (moments.means[i], moments.sds[i]) = known(i).unwrap_or((moments.means[i], moments.sds[i]));
            if !moments.sds[i].is_finite() {
                return Err(Error::InfiniteVariance { variable: self.names()[i].clone() });
            }
        }
        Ok(moments)
    }

    fn integrate_moments(&self) -> Moments {
        /// The points come from a wider normal, with weights, which makes the integrand vanish at their edges.
        const WIDTH: f64 = 1.5;
        let (count, n) = (self.names().len(), self.dimension());
        let width = if n <= 6 { WIDTH } else { 1.0 };
        let centre = DVector::from_column_slice(&self.physical(&vec![0.0; n]));
        let (mut total, mut sum, mut products) = (0.0, DVector::zeros(count), DMatrix::zeros(count, count));
        for point in 0..sobol::MAX_POINTS {
            let mut u = vec![0.0; n];
            sobol::fill(&mut u, point, 0);
            u.iter_mut().for_each(|u| *u = width * normal::quantile(*u));
            let weight = (0.5 * (width.powi(-2) - 1.0) * crate::numeric::dense::dot(&u, &u)).exp();
            let x = DVector::from_column_slice(&self.physical(&u)) - &centre;
            if x.iter().all(|value| value.is_finite()) {
                total += weight;
                sum.axpy(weight, &x, 1.0);
                products.syger(weight, &x, &x, 1.0);
            }
        }
        let offset = sum / total;
        let covariance = |i: usize, j: usize| products[(i, j)] / total - offset[i] * offset[j];
        let sds: Vec<f64> = (0..count).map(|i| covariance(i, i).max(0.0).sqrt()).collect();
        let pairs = (0..count)
            .flat_map(|i| (0..i).map(move |j| (i, j)))
            .filter(|&(i, j)| sds[i] > 0.0 && sds[j] > 0.0);
        // A variable that others determine makes the matrix singular; the factor keeps it just short of that.
        let correlations =
            pairs.map(|(i, j)| (i, j, (1.0 - 1e-10) * covariance(i, j) / sds[i] / sds[j])).collect();
        Moments { means: (centre + &offset).iter().copied().collect(), sds, correlations }
    }
}
