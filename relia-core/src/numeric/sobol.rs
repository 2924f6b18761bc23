//! Owen-scrambled Sobol points.

/// The most points in one scrambling.
pub(crate) const MAX_POINTS: u32 = 1 << 16;

/// sobol_burley gives 23 bits.
pub(crate) const CELL: f64 = 1.0 / (1 << 23) as f64;

/// One coordinate of a point, at the centre of its cell. Each run of 256 axes has a scrambling of its own.
pub(crate) fn coordinate(point: u32, axis: usize, seed: u32) -> f64 {
    let (run, axis) =
        (axis as u32 / sobol_burley::NUM_DIMENSIONS, axis as u32 % sobol_burley::NUM_DIMENSIONS);
    f64::from(sobol_burley::sample(point, axis, seed.wrapping_add(run.wrapping_mul(0x9e37_79b9))))
        + 0.5 * CELL
}
