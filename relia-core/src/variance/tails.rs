//! The variance of g that lies in the far tails of its inputs, where samples seldom go. A rare event may hold much of it.

use super::inputs::Input;
use crate::error::Error;
use crate::numeric::normal;
use crate::numeric::simd::{BLOCK, Column};
use crate::problem::BlockRunner;

/// Each side of an axis has so many bands, of this width, from this distance on. They end at a probability of 3e-14.
const BANDS: usize = 16;
const BAND_WIDTH: f64 = 0.25;
const NEAREST: f64 = 3.5;
/// The points in each band, which together fill a block.
const POINTS: usize = BLOCK / (2 * BANDS);
/// An input with more axes than this is a field, or a large group. No one of its axes then holds a rare event that matters alone.
const MAX_AXES: usize = 200;

#[derive(Default)]
pub(super) struct Tails {
    /// For each band, the probability beyond its inner edge, and the variance that it holds. That is taken at its outer edge, and so
    /// is on the high side.
    bands: Vec<(f64, f64)>,
}

impl Tails {
    /// Moves each axis of the points `u` into each band. `deviation` is how far a value of g lies from its mean.
    pub(super) fn probe(
        runner: &mut BlockRunner,
        inputs: &[Input],
        u: &mut [Column],
        deviation: impl Fn(f64) -> f64,
    ) -> Result<Self, Error> {
        let inner_edge = |band: usize| NEAREST + BAND_WIDTH * (band % BANDS) as f64;
        let mut far = Column::ZERO;
        for (band, lanes) in far.chunks_exact_mut(POINTS).enumerate() {
            lanes.fill((inner_edge(band) + BAND_WIDTH) * if band < BANDS { 1.0 } else { -1.0 });
        }
        let probed = inputs.iter().filter(|input| input.axes.len() <= MAX_AXES);
        let mut axes: Vec<usize> = probed.flat_map(|input| input.axes.iter().copied()).collect();
        axes.sort_unstable();
        axes.dedup();

        let mut bands = Vec::new();
        for axis in axes {
            let usual = std::mem::replace(&mut u[axis], far.clone());
            for (band, values) in runner.g(u, BLOCK)?.chunks_exact(POINTS).enumerate() {
                // So far out, g need not be defined.
                let squares: f64 =
                    values.iter().filter(|g| g.is_finite()).map(|&g| deviation(g).powi(2)).sum();
                let beyond = normal::cdf(-inner_edge(band));
                let within = beyond - normal::cdf(-inner_edge(band) - BAND_WIDTH);
                bands.push((beyond, within * squares / POINTS as f64));
            }
            u[axis] = usual;
        }
        Ok(Self { bands })
    }

    /// The share of the `variance` by which so many samples may misjudge the tails.
    pub(super) fn error(&self, samples: f64, variance: f64) -> f64 {
        let of_band = |&(beyond, own): &(f64, f64)| own * own / (samples * beyond).max(1.0);
        let error = self.bands.iter().map(of_band).sum::<f64>().sqrt();
        // NaN gives 1.
        (error / (variance + error)).min(1.0)
    }
}
