//! The numbers y that stand for a family's free arguments in a search.
//!
//! They are of order one and have no units, and zero is a fair start. An edge is the logarithm of its gap to the nearest
//! value, so every y keeps the values inside the edges. A location is measured in the scale that goes with it, which keeps
//! the likelihood's hill about as wide at its foot as at its top.

use super::family::{Family, Kind};
use super::points::Points;
use crate::distribution::Distribution;
use crate::numeric::{logistic, softplus};

/// The shares of the values below the median, and an sd to each side of it in a normal sample.
const QUANTILES: [f64; 3] = [0.16, 0.5, 0.84];
/// A unit of y in the shape of an extreme-value law, and the degrees of freedom at y = 0.
pub(super) const SHAPE_UNIT: f64 = 0.3;
const TYPICAL_DOF: f64 = 5.0;
/// The name of the argument that peaks over a threshold add, after the family's own.
const FREQUENCY: &str = "frequency";

#[derive(Clone, Debug)]
pub(super) struct Coordinates {
    pub(super) family: &'static Family,
    /// The value of each of the family's arguments, if it is fixed.
    pub(super) fixed: Vec<Option<f64>>,
    /// For peaks over a threshold: their number in a year, which the last y multiplies by eʸ.
    pub(super) frequency: Option<f64>,
    /// A free lower edge stays below the first, and a free upper edge above the second.
    pub(super) edges: (f64, f64),
    /// About the sample's sd.
    pub(super) unit: f64,
    quantiles: [f64; 3],
}

/// The arguments at some y.
pub(super) struct Decoded {
    /// In the family's order, and then any frequency.
    pub(super) arguments: Vec<f64>,
    /// For each, the logarithm of |∂argument/∂y| and that of its reference prior's density in y, up to a constant.
    pub(super) ln_slopes: Vec<f64>,
    pub(super) ln_priors: Vec<f64>,
}

/// Hands out the free coordinates, as the arguments are worked out.
struct Decoder<'a> {
    fixed: &'a [Option<f64>],
    y: &'a [f64],
    decoded: Decoded,
}

impl Decoder<'_> {
    /// Argument `k`. If it is free, `of_y` gives its value, the logarithm of its slope, and that of its prior.
    fn argument(&mut self, k: usize, of_y: impl FnOnce(f64) -> [f64; 3]) -> f64 {
        let place = self.fixed[..k].iter().filter(|own| own.is_none()).count();
        let [value, ln_slope, ln_prior] =
            self.fixed[k].map_or_else(|| of_y(self.y[place]), |value| [value, 0.0, 0.0]);
        (self.decoded.arguments[k], self.decoded.ln_slopes[k], self.decoded.ln_priors[k]) =
            (value, ln_slope, ln_prior);
        value
    }

    /// A positive argument, `typical` at y = 0, whose prior is flat in its logarithm.
    fn positive(&mut self, k: usize, typical: f64, power: f64) -> f64 {
        self.argument(k, |y| [typical * (power * y).exp(), typical.ln() + power * y, 0.0])
    }
}

/// The logarithm of a logistic density: a prior that is flat in a gap while that is small, and has a finite integral.
fn ln_logistic(y: f64) -> f64 {
    -softplus(y) - softplus(-y)
}

impl Coordinates {
    pub(super) fn new(
        family: &'static Family,
        fixed: Vec<Option<f64>>,
        points: &Points,
        frequency: Option<f64>,
    ) -> Self {
        let mut quantiles = QUANTILES.map(|share| points.quantile(share));
        if quantiles[0] == quantiles[2] {
            (quantiles[0], quantiles[2]) = (points.quantile(0.0), points.quantile(1.0));
        }
        let origin = fixed.first().copied().flatten().filter(|_| family.kind != Kind::Single).unwrap_or(0.0);
        let units = [0.5 * quantiles[2] - 0.5 * quantiles[0], (quantiles[1] - origin).abs(), 1.0];
        let unit = units.into_iter().find(|unit| unit.is_normal()).unwrap_or(1.0);
        Self { family, fixed, frequency, edges: points.edges(), unit, quantiles }
    }

    /// The same with edges that may pass values, as estimates by moments do.
    pub(super) fn with_loose_edges(&self) -> Self {
        Self { edges: (self.quantiles[0], self.quantiles[2]), ..self.clone() }
    }

    /// The places of the free arguments, in the order of their coordinates.
    pub(super) fn free(&self) -> impl Iterator<Item = usize> {
        let own = (0..self.fixed.len()).filter(|&k| self.fixed[k].is_none());
        own.chain(self.frequency.map(|_| self.fixed.len()))
    }

    pub(super) fn dimension(&self) -> usize {
        self.free().count()
    }

    /// The number of the family's own arguments that are free.
    pub(super) fn free_in_family(&self) -> usize {
        self.fixed.iter().filter(|own| own.is_none()).count()
    }

    /// The number of free edges. Their coordinates come first.
    pub(super) fn free_edges(&self) -> usize {
        self.free().filter(|&k| k < self.family.edges()).count()
    }

    /// Whether the likelihood is smooth at its maximum, so that its curvature there gives the standard errors.
    pub(super) fn is_regular(&self) -> bool {
        !(self.family.may_touch_values() && self.free_edges() > 0 || self.family.name == "Triangular")
    }

    pub(super) fn name(&self, k: usize) -> &'static str {
        self.family.arguments.get(k).copied().unwrap_or(FREQUENCY)
    }

    /// The family's member with these arguments, if it has scatter.
    pub(super) fn distribution(&self, arguments: &[f64]) -> Option<Distribution> {
        let is_default = |own: &(&str, f64)| self.family.optional.contains(own);
        let mut named: Vec<_> = self
            .family
            .arguments
            .iter()
            .copied()
            .zip(arguments.iter().copied())
            .filter(|own| !is_default(own))
            .collect();
        if self.family.kind == Kind::Positive || self.family.name == "Exponential" {
            named.sort_by_key(|own| (own.0 == "shift", own.0 == "scale"));
        }
        Distribution::of(self.family.name, &named).ok().filter(|own| own.constant().is_none())
    }

    pub(super) fn decode(&self, y: &[f64]) -> Decoded {
        let zeros = vec![0.0; self.fixed.len()];
        let decoded = Decoded { arguments: zeros.clone(), ln_slopes: zeros.clone(), ln_priors: zeros };
        let mut decoder = Decoder { fixed: &self.fixed, y, decoded };
        match self.family.kind {
            Kind::Located => self.located(&mut decoder),
            Kind::Excess => self.excess(&mut decoder),
            Kind::Positive => self.positive(&mut decoder),
            Kind::Bounded => self.bounded(&mut decoder),
            Kind::Single => drop(decoder.positive(0, self.quantiles[1].max(f64::MIN_POSITIVE), 1.0)),
        }
        let mut decoded = decoder.decoded;
        if let (Some(frequency), Some(y)) = (self.frequency, y.last()) {
            decoded.arguments.push(frequency * y.exp());
            decoded.ln_slopes.push(*y);
            decoded.ln_priors.push(0.0);
        }
        decoded
    }

    /// Edge `k`, which is the lower for 0 and the upper for 1.
    fn edge(&self, decoder: &mut Decoder, k: usize) -> f64 {
        let (nearest, side) = if k == 0 { (self.edges.0, -1.0) } else { (self.edges.1, 1.0) };
        // Far from the values, a shifted family tends to an unshifted one, and a flat prior would have no finite integral.
        let is_flat = self.family.may_touch_values();
        decoder.argument(k, |y| {
            [nearest + side * self.unit * y.exp(), y, if is_flat { y } else { ln_logistic(y) }]
        })
    }

    fn shape(&self, decoder: &mut Decoder) {
        if self.family.has_tail_shape() {
            decoder.argument(2, |y| [SHAPE_UNIT * y, 0.0, 0.0]);
        } else if self.family.name == "StudentT" {
            decoder.argument(2, |y| [TYPICAL_DOF * y.exp(), y, ln_logistic(y)]);
        }
    }

    fn located(&self, decoder: &mut Decoder) {
        let scale = decoder.positive(1, self.unit, 1.0);
        let ln_scale = (scale / self.unit).ln();
        decoder.argument(0, |y| [self.quantiles[1] + scale * y, ln_scale, ln_scale]);
        self.shape(decoder);
    }

    /// The median's distance from a lower edge.
    fn size_above(&self, edge: f64) -> f64 {
        Some(self.quantiles[1] - edge).filter(|&size| size > 0.0).unwrap_or(self.unit)
    }

    fn excess(&self, decoder: &mut Decoder) {
        let size = self.size_above(self.edge(decoder, 0));
        if self.family.name == "Exponential" {
            decoder.positive(1, size.recip(), -1.0);
        } else {
            decoder.positive(1, size, 1.0);
        }
        self.shape(decoder);
    }

    fn positive(&self, decoder: &mut Decoder) {
        let shift = self.edge(decoder, 0);
        let size = self.size_above(shift);
        // About the sd of ln(x − shift).
        let typical = 0.5 * ((self.quantiles[2] - self.quantiles[0]) / (self.quantiles[0] - shift)).ln_1p();
        let typical = if typical.is_normal() { typical } else { 1.0 };
        let (spread, scale_factor) = match self.family.name {
            "LogNormal" => (decoder.positive(2, typical, 1.0), 1.0),
            "Gamma" => {
                let shape = decoder.positive(2, typical.powi(-2), -2.0);
                (shape.sqrt().recip(), shape.recip())
            }
            _ => (decoder.positive(2, typical.recip(), -1.0).recip(), 1.0),
        };
        decoder.argument(1, |y| {
            let ln_size = size.ln() + spread * y;
            match self.family.name {
                "LogNormal" => [ln_size, spread.ln(), spread.ln()],
                _ => [
                    size * (spread * y).exp() * scale_factor,
                    ln_size + (scale_factor * spread).ln(),
                    spread.ln(),
                ],
            }
        });
    }

    fn bounded(&self, decoder: &mut Decoder) {
        let (lower, upper) = (self.edge(decoder, 0), self.edge(decoder, 1));
        let width = upper - lower;
        if self.family.name == "Beta" {
            let (mean, variance) =
                (((self.quantiles[1] - lower) / width).clamp(0.01, 0.99), (self.unit / width).powi(2));
            let sum = (mean * (1.0 - mean) / variance).max(1.0);
            decoder.positive(2, sum * mean, 1.0);
            decoder.positive(3, sum * (1.0 - mean), 1.0);
            return;
        }
        // The width is this family's scale, and its prior is flat in the logarithm.
        if let Some(k) = (0..2).find(|&k| self.fixed[k].is_none()) {
            decoder.decoded.ln_priors[k] -= (width / self.unit).ln();
        }
        if self.family.name == "Triangular" {
            let ln_width = (width / self.unit).ln();
            decoder.argument(2, |y| {
                [(lower + width * logistic(y)).min(upper), ln_width + ln_logistic(y), ln_logistic(y)]
            });
        }
    }
}
