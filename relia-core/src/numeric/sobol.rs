//! Owen-scrambled Sobol points.

use sobol_burley::{NUM_DIMENSION_SETS_4D, sample_4d};

/// The most points in one scrambling.
pub(crate) const MAX_POINTS: u32 = 1 << 16;

/// sobol_burley gives 23 bits.
pub(crate) const CELL: f64 = 1.0 / (1 << 23) as f64;

/// Fills `out` with a point's coordinates, each at the centre of its cell. Each run of 256 axes has a scrambling
/// of its own.
pub(crate) fn fill(out: &mut [f64], point: u32, seed: u32) {
    for (group, out) in (0..).zip(out.chunks_mut(4)) {
        let (run, group): (u32, _) = (group / NUM_DIMENSION_SETS_4D, group % NUM_DIMENSION_SETS_4D);
        let four = sample_4d(point, group, seed.wrapping_add(run.wrapping_mul(0x9e37_79b9)));
        out.iter_mut().zip(four).for_each(|(out, value)| *out = f64::from(value) + 0.5 * CELL);
    }
}
