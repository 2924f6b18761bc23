//! A mixture of continuous distributions.

use super::Distribution;
use super::law::Law;
use crate::numeric::{Jet, ln_add, normal, root};

/// Each part, with the logarithm of its probability.
pub(super) struct Blend(Vec<(f64, Distribution)>);

impl Blend {
    pub(super) fn new(parts: Vec<(f64, Distribution)>) -> Self {
        let total: f64 = parts.iter().map(|part| part.0).sum();
        Self(parts.into_iter().map(|(weight, part)| ((weight / total).ln(), part)).collect())
    }

    /// The least and the greatest of a number over the parts.
    fn range(&self, of: impl Fn(&Distribution) -> f64) -> (f64, f64) {
        let values = self.0.iter().map(|(_, part)| of(part));
        values.fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), own| (low.min(own), high.max(own)))
    }
}

impl Law for Blend {
    /// A quantile of the mixture lies between those of its parts.
    fn x(&self, u: f64) -> f64 {
        let (low, high) = self.range(|part| part.from_standard(u));
        let (low, high) = (low.max(f64::MIN), high.min(f64::MAX));
        let nearer_end = || if self.u(low) >= u { low } else { high };
        root::between(|x| self.u(x) - u, low, high, 0.0).unwrap_or_else(nearer_end)
    }

    fn jet(&self, u: f64) -> Jet {
        let x = self.x(u);
        let ln_density = self.ln_pdf(x);
        // On an edge of the support, or in a gap between the parts.
        if !ln_density.is_finite() {
            return [x, 0.0, 0.0];
        }
        // The slope of ln pdf is the mean of the parts' own, by their shares of the density.
        let own_slope = |(ln_weight, part): &(f64, Distribution)| {
            let share = (ln_weight + part.ln_pdf(x) - ln_density).exp();
            let v = part.to_standard(x);
            if share == 0.0 || !v.is_finite() {
                return 0.0;
            }
            let [_, first, second] = part.from_standard_with_derivatives(v);
            -share * (second / first + v) / first
        };
        let slope: f64 = self.0.iter().map(own_slope).sum();
        let first = (normal::ln_pdf(u) - ln_density).exp();
        [x, first, -first * (u + first * slope)]
    }

    fn u(&self, x: f64) -> f64 {
        let (mut below, mut above) = (f64::NEG_INFINITY, f64::NEG_INFINITY);
        for (ln_weight, part) in &self.0 {
            let v = part.to_standard(x);
            below = ln_add(below, ln_weight + normal::ln_cdf(v));
            above = ln_add(above, ln_weight + normal::ln_cdf(-v));
        }
        normal::from_ln_tails(below, above)
    }

    fn ln_pdf(&self, x: f64) -> f64 {
        self.0.iter().map(|(ln_weight, part)| ln_weight + part.ln_pdf(x)).fold(f64::NEG_INFINITY, ln_add)
    }

    fn support(&self) -> (f64, f64) {
        (self.range(|part| part.support().0).0, self.range(|part| part.support().1).1)
    }
}
