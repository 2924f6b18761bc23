//! x(u) for the inner loop of a search, which asks for it some hundreds of times.

use super::series::Series;
use super::{Distribution, Form};
use crate::numeric::{Jet, simd};
use crate::trace::{Lane, each};

impl Distribution {
    /// [`Self::from_standard`], to within about 1e-13 in u.
    #[inline]
    pub(crate) fn in_search(&self, u: f64) -> f64 {
        match self.0.form {
            Form::Normal { .. } | Form::LogNormal { .. } => self.from_standard(u),
            _ => self.interpolated(u),
        }
    }

    /// The same with its two derivatives, handed straight to `take`.
    #[inline(always)]
    pub(crate) fn with_jet(&self, u: f64, mut take: impl FnMut(f64, f64, f64) -> f64) -> f64 {
        match self.0.form {
            Form::Normal { mean, sd } => take(mean + sd * u, sd, 0.0),
            Form::LogNormal { mu, sigma, shift } => {
                let x = (mu + sigma * u).exp();
                take(shift + x, sigma * x, sigma * sigma * x)
            }
            _ => {
                let [x, first, second] = self.interpolated_jet(u);
                take(x, first, second)
            }
        }
    }

    /// The values at eight scores, and their slopes if those are wanted.
    #[inline(always)]
    pub(crate) fn abreast(&self, u: &Lane, wants_slopes: bool) -> [Lane; 2] {
        match self.0.form {
            Form::Normal { mean, sd } => [each(|k| mean + sd * u[k]), each(|_| sd)],
            Form::LogNormal { mu, sigma, shift } => {
                let x = each(
                    #[inline(always)]
                    |k| simd::exp(mu + sigma * u[k]),
                );
                [each(|k| shift + x[k]), each(|k| sigma * x[k])]
            }
            _ if wants_slopes => {
                let jets = u.map(|u| self.interpolated_jet(u));
                [each(|k| jets[k][0]), each(|k| jets[k][1])]
            }
            _ => [each(|k| self.interpolated(u[k])), Lane::default()],
        }
    }

    /// A user's own family, or one with alternatives, may have a feature that no check of a series would see.
    #[inline(always)]
    fn series(&self) -> Option<&Series> {
        let is_smooth = || self.is_family() && self.parts().is_none() && self.constant().is_none();
        self.0.series.get_or_init(|| is_smooth().then(Series::new)).as_deref()
    }

    #[inline(never)]
    fn interpolated(&self, u: f64) -> f64 {
        self.series().and_then(|own| own.x(&*self.0.law, u)).unwrap_or_else(|| self.from_standard(u))
    }

    #[inline(never)]
    fn interpolated_jet(&self, u: f64) -> Jet {
        self.series().and_then(|own| own.jet(&*self.0.law, u)).unwrap_or_else(|| self.0.law.jet(u))
    }
}
