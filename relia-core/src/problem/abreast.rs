//! A [`Surface`] at eight points at once. The points are given by axis, with a lane for each.

use super::Surface;
use super::surface::Memory;
use crate::trace::{Lane, each};

/// A longer tape's lanes would not stay in the cache.
const MAX_NODES: usize = 4096;

impl Surface<'_> {
    /// Whether the methods here may be used: its tape has been recorded, holds everywhere, and is short.
    pub(crate) fn runs_abreast(&self) -> bool {
        let tape = &self.memory.tape;
        let is_whole = self.is_traced() && !self.frozen && !self.detailed && !tape.outputs.is_empty();
        let holds_everywhere = !tape.local && !self.seen.branched && !self.seen.is_long;
        is_whole && holds_everywhere && !self.model.has_fields() && tape.nodes.len() <= MAX_NODES
    }

    /// h at the points. The caller counts the values that it uses.
    #[inline(always)]
    pub(crate) fn values_abreast(&mut self, u: &[Lane]) -> Lane {
        let Memory { tape, abreast, z_abreast, .. } = &mut self.memory;
        let g = abreast.values(tape, &self.model.curves(), correlated(self.model.cholesky(), u, z_abreast));
        each(|k| self.sign * g[k])
    }

    /// The same, and writes ∇h.
    #[inline(always)]
    pub(crate) fn gradients_abreast(&mut self, u: &[Lane], gradient: &mut [Lane]) -> Lane {
        let (Memory { tape, abreast, z_abreast, .. }, cholesky) = (&mut self.memory, self.model.cholesky());
        let g = abreast.gradients(tape, &self.model.curves(), correlated(cholesky, u, z_abreast), gradient);
        for i in 0..u.len() {
            let own = each(|k| self.sign * gradient[i][k]);
            gradient[i] = if cholesky.is_some() { Lane::default() } else { own };
            // Lᵀ times the gradient in z.
            for (sum, entry) in gradient[..=i].iter_mut().zip(cholesky.map_or(&[][..], |l| &l[i * u.len()..]))
            {
                *sum = each(|k| sum[k] + entry * own[k]);
            }
        }
        each(|k| self.sign * g[k])
    }
}

/// z = Lu.
#[inline(always)]
fn correlated<'a>(cholesky: Option<&[f64]>, u: &'a [Lane], z: &'a mut Vec<Lane>) -> &'a [Lane] {
    let Some(l) = cholesky else { return u };
    z.clear();
    for (i, row) in l.chunks_exact(u.len()).enumerate() {
        let mut sum = Lane::default();
        for (u, entry) in u[..=i].iter().zip(row) {
            sum = each(|k| sum[k] + entry * u[k]);
        }
        z.push(sum);
    }
    z
}
