//! Random streams: one for each seed and unit of work, so that threads never share one.

use super::simd::{BLOCK, Column, inverse_factorials, ln_from_parts, ln_parts, polynomial, vectorized};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};

const LANES: usize = 8;

/// Eight xoshiro256++ generators side by side, and a ninth for single draws.
pub(crate) struct Stream {
    state: [[u64; LANES]; 4],
    pub(crate) scalar: Xoshiro256PlusPlus,
}

/// A seed that is unrelated to `seed`, one for each `purpose`.
pub(crate) fn derive_seed(seed: u64, purpose: u64) -> u64 {
    let mixed = Xoshiro256PlusPlus::seed_from_u64(seed).next_u64();
    Xoshiro256PlusPlus::seed_from_u64(mixed ^ purpose).next_u64()
}

impl Stream {
    pub(crate) fn new(seed: u64, unit: u64) -> Self {
        let mut scalar = Xoshiro256PlusPlus::seed_from_u64(derive_seed(seed, unit));
        Self { state: std::array::from_fn(|_| std::array::from_fn(|_| scalar.next_u64())), scalar }
    }

    pub(crate) fn uniform(&mut self) -> f64 {
        self.scalar.sample(rand::distr::Open01)
    }

    /// Fills the columns with independent standard normal numbers.
    pub(crate) fn normals(&mut self, columns: &mut [Column]) {
        vectorized!(self.box_muller(columns));
    }

    /// The first half of a column's bits give the radii, and the second half the angles. The generator's steps and the division are
    /// slow but leave the processor idle, so each shares a loop with other work.
    #[inline(always)]
    fn box_muller(&mut self, columns: &mut [Column]) {
        const HALF: usize = BLOCK / 2;
        let (mut state, mut angles) = (self.state, [0; HALF]);
        for column in columns {
            let (first, second) = column.split_at_mut(HALF);
            for (first, second) in
                first.as_chunks_mut::<LANES>().0.iter_mut().zip(second.as_chunks_mut::<LANES>().0)
            {
                let bits = next_bits(&mut state);
                for i in 0..LANES {
                    (first[i], second[i]) = ln_parts(2.0 - one_to_two(bits[i]));
                }
            }
            let parts = first.as_chunks_mut::<LANES>().0.iter_mut().zip(second.as_chunks::<LANES>().0);
            for ((first, second), angles) in parts.zip(angles.as_chunks_mut::<LANES>().0) {
                *angles = next_bits(&mut state);
                for i in 0..LANES {
                    first[i] = -2.0 * ln_from_parts(first[i], second[i]);
                }
            }
            for i in 0..HALF {
                let (radius, (x, y)) = (first[i].sqrt(), direction(angles[i]));
                (first[i], second[i]) = (radius * x, radius * y);
            }
        }
        self.state = state;
    }
}

/// One step of each generator.
#[inline(always)]
fn next_bits([a, b, c, d]: &mut [[u64; LANES]; 4]) -> [u64; LANES] {
    let mut bits = [0; LANES];
    for i in 0..LANES {
        bits[i] = a[i].wrapping_add(d[i]).rotate_left(23).wrapping_add(a[i]);
        let t = b[i] << 17;
        c[i] ^= a[i];
        d[i] ^= b[i];
        b[i] ^= c[i];
        a[i] ^= d[i];
        c[i] ^= t;
        d[i] = d[i].rotate_left(45);
    }
    bits
}

/// Random numbers, one at a time.
pub(crate) struct Dice {
    pub(crate) stream: Stream,
    normals: [Column; 1],
    used: usize,
}

impl Dice {
    pub(crate) fn new(seed: u64, purpose: u64) -> Self {
        Self { stream: Stream::new(seed, purpose), normals: [Column::ZERO], used: BLOCK }
    }

    pub(crate) fn normal(&mut self) -> f64 {
        if self.used == BLOCK {
            self.stream.normals(&mut self.normals);
            self.used = 0;
        }
        self.used += 1;
        self.normals[0][self.used - 1]
    }

    pub(crate) fn point(&mut self, dimension: usize) -> Vec<f64> {
        (0..dimension).map(|_| self.normal()).collect()
    }

    pub(crate) fn uniform(&mut self) -> f64 {
        self.stream.uniform()
    }

    /// A whole number under `count`.
    pub(crate) fn below(&mut self, count: usize) -> usize {
        ((self.uniform() * count as f64) as usize).min(count - 1)
    }
}

/// A number in [1, 2) from the top 52 bits.
#[inline(always)]
fn one_to_two(bits: u64) -> f64 {
    f64::from_bits(1.0_f64.to_bits() | (bits >> 12))
}

/// A point on the unit circle: an angle within ±π/4, and two spare bits for the quadrant.
#[inline(always)]
fn direction(bits: u64) -> (f64, f64) {
    const SINE: [f64; 8] = inverse_factorials(1, 2, -1.0);
    const COSINE: [f64; 8] = inverse_factorials(0, 2, -1.0);
    let angle = (one_to_two(bits) - 1.5) * std::f64::consts::FRAC_PI_2;
    let sine = angle * polynomial(angle * angle, &SINE);
    let cosine = f64::from_bits(polynomial(angle * angle, &COSINE).to_bits() | (bits << 63));
    if bits & 2 == 0 { (cosine, sine) } else { (sine, cosine) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numeric::{
        normal,
        simd::{levels, ln_normal},
    };

    /// The length of a pair of standard normals; it reaches 8.49.
    fn radius(bits: u64) -> f64 {
        (-2.0 * ln_normal(2.0 - one_to_two(bits))).sqrt()
    }

    fn block_of_bits(stream: &mut Stream) -> Vec<u64> {
        (0..BLOCK / LANES).flat_map(|_| next_bits(&mut stream.state)).collect()
    }

    #[test]
    fn each_lane_is_xoshiro() {
        let mut stream = Stream::new(1, 2);
        let bytes: Vec<u8> = stream.state.iter().flat_map(|word| word[3].to_le_bytes()).collect();
        let mut reference = Xoshiro256PlusPlus::from_seed(bytes.try_into().unwrap());
        let bits = block_of_bits(&mut stream);
        assert!(bits.iter().skip(3).step_by(LANES).all(|&b| b == reference.next_u64()));
    }

    #[test]
    fn every_level_draws_the_scalar_numbers() {
        let bits = block_of_bits(&mut Stream::new(5, 0));
        for level in levels() {
            let mut column = [Column::ZERO];
            vectorized!(level => Stream::new(5, 0).box_muller(&mut column));
            for i in 0..BLOCK / 2 {
                let (r, (x, y)) = (radius(bits[i]), direction(bits[BLOCK / 2 + i]));
                assert_eq!((column[0][i], column[0][BLOCK / 2 + i]), (r * x, r * y));
                assert!((x.hypot(y) - 1.0).abs() < 2e-15);
            }
        }
    }

    #[test]
    fn counts_follow_the_normal_distribution() {
        let (mut stream, mut columns) = (Stream::new(7, 0), Column::several(64));
        let edges = [-4.5, -4.0, -3.0, -1.0, 0.0, 0.5, 2.0, 3.5, 4.5];
        let mut below = [0.0; 9];
        for _ in 0..1000 {
            stream.normals(&mut columns);
            for (edge, below) in edges.iter().zip(&mut below) {
                *below +=
                    columns.iter().map(|c| c.iter().filter(|u| *u < edge).count()).sum::<usize>() as f64;
            }
        }
        let n = (1000 * 64 * BLOCK) as f64;
        for (&edge, below) in edges.iter().zip(below) {
            let p = normal::cdf(edge);
            assert!((below - n * p).abs() < 4.0 * (n * p * (1.0 - p)).sqrt(), "{edge}");
        }
    }

    /// Only a radius above 4.9 can give a value beyond 5, so drawing just those bits reaches 6σ and more.
    #[test]
    fn far_tails_have_the_right_weight() {
        let mut rng = Stream::new(9, 0).scalar;
        let (draws, shift) = (4_000_000, 17);
        let values: Vec<f64> =
            (0..draws).map(|_| radius(!(rng.next_u64() >> shift)) * direction(rng.next_u64()).0).collect();
        for edge in [5.0, -5.5, 6.0, -6.0, 6.5] {
            let seen = values.iter().filter(|&&v| v / edge > 1.0).count() as f64;
            let expected = f64::from(draws) * normal::cdf(-f64::abs(edge)) * f64::from(1 << shift);
            assert!((seen - expected).abs() < 4.0 * expected.sqrt(), "{edge}: {seen} for {expected}");
        }
    }
}
