//! A normal density that keeps within some planes, by drawing one truncated coordinate after another.
//!
//! That is the simulator of Geweke, Hajivassiliou and Keane. Each coordinate's mean is tilted by the multipliers of the
//! search, much as in Botev's method. A plain normal density would lose half of its samples at each plane.

use crate::numeric::dense::{add_scaled, dot, norm};
use crate::numeric::least_distance::{Basis, HalfSpace};
use crate::numeric::normal;
use crate::numeric::random::Stream;

/// A plane whose normal has less than this outside those before it bounds one of their coordinates.
const DEPENDENT: f64 = 1e-6;

#[derive(Clone, Default)]
pub(super) struct Walls {
    coordinates: Vec<Coordinate>,
}

#[derive(Clone)]
struct Coordinate {
    axis: Vec<f64>,
    mean: f64,
    /// The planes whose last coordinate this is: the normal in the coordinates up to it, and the offset.
    planes: Vec<(Vec<f64>, f64)>,
}

impl Coordinate {
    /// Its range about its mean, given those before it, and the logarithm of the probability of that. With no room, it is free.
    fn range(&self, earlier: &[f64]) -> Option<(f64, f64, f64)> {
        let (mut low, mut high) = (f64::NEG_INFINITY, f64::INFINITY);
        for (normal, offset) in &self.planes {
            let own = normal[earlier.len()];
            let bound = (offset - dot(normal, earlier)) / own - self.mean;
            if own > 0.0 {
                low = low.max(bound);
            } else {
                high = high.min(bound);
            }
        }
        let ln_mass = if low < high { normal::ln_between(low, high) } else { f64::NEG_INFINITY };
        ln_mass.is_finite().then_some((low, high, ln_mass))
    }
}

impl Walls {
    /// Each plane comes with its multiplier. The density falls away from the origin by their sum along the normals.
    pub(super) fn new(mut planes: Vec<(HalfSpace, f64)>) -> Self {
        planes.sort_by(|a, b| b.1.total_cmp(&a.1).then(b.0.offset.total_cmp(&a.0.offset)));
        let mut basis = Basis::default();
        let mut coordinates: Vec<Coordinate> = Vec::new();
        for (plane, multiplier) in planes {
            let (mut along, rest) = basis.split(&plane.normal);
            if norm(&rest) > DEPENDENT {
                along.push(norm(&rest));
                basis.push(&plane.normal);
                coordinates.push(Coordinate {
                    axis: basis.q[coordinates.len()].clone(),
                    mean: 0.0,
                    planes: Vec::new(),
                });
            }
            let Some(last) = along.iter().rposition(|own| own.abs() > DEPENDENT) else { continue };
            along.truncate(last + 1);
            coordinates[last].mean -= multiplier * along[last];
            coordinates[last].planes.push((along, plane.offset));
        }
        Self { coordinates }
    }

    pub(super) fn count(&self) -> usize {
        self.coordinates.len()
    }

    /// Moves a standard normal point inside.
    pub(super) fn confine(&self, y: &mut [f64], stream: &mut Stream) {
        let mut drawn = Vec::with_capacity(self.coordinates.len());
        for coordinate in &self.coordinates {
            let free = dot(&coordinate.axis, y);
            let own = coordinate.range(&drawn).map_or(free, |(low, high, ln_mass)| {
                let share = stream.uniform();
                coordinate.mean + normal::quantile_between(low, high, ln_mass, share.ln(), (-share).ln_1p())
            });
            add_scaled(y, own - free, &coordinate.axis);
            drawn.push(own);
        }
    }

    /// The logarithm of the density of such points, over the standard normal one.
    pub(super) fn ln_ratio(&self, y: &[f64]) -> f64 {
        let mut earlier = Vec::with_capacity(self.coordinates.len());
        let mut sum = 0.0;
        for coordinate in &self.coordinates {
            let own = dot(&coordinate.axis, y);
            if let Some((low, high, ln_mass)) = coordinate.range(&earlier) {
                if !(low..=high).contains(&(own - coordinate.mean)) {
                    return f64::NEG_INFINITY;
                }
                sum += coordinate.mean * (own - 0.5 * coordinate.mean) - ln_mass;
            }
            earlier.push(own);
        }
        sum
    }
}
