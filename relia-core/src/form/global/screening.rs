//! The looks and the starts of eight directions at once, on a smooth formula. A direction in which they show nothing new is
//! *quiet*, and is done with. Any other is then taken on its own, as if it had not been screened.

use super::{GlobalSearch, MARGIN};
use crate::form::local::abreast::{Points, dot, merging};
use crate::numeric::dense;
use crate::numeric::simd::vectorized;
use crate::problem::Counts;
use crate::trace::{Lane, WIDTH, each};

/// A failure is put down to a known design point if it lies beyond this share of the way to that point's tangent
/// plane. The share is below 1 to allow for curvature.
pub(super) const EXPLAINED: f64 = 0.8;

/// Where a search looks in each direction.
#[derive(Clone, Copy)]
pub(super) struct Looks<'a> {
    /// h at the origin.
    pub(super) at_origin: f64,
    /// The distance of the start, and those of the looks inside it as shares of that.
    pub(super) radius: f64,
    pub(super) inner: &'a [f64],
}

#[derive(Clone, Copy)]
pub(super) struct Quiet {
    /// h at the start.
    pub(super) at_start: f64,
    /// The values and the gradients that it took.
    pub(super) values: u64,
    pub(super) gradients: u64,
}

impl GlobalSearch<'_, '_> {
    /// Which of the `directions` are quiet. A search is made from the start of those that are `searched`.
    pub(super) fn screen(
        &mut self,
        directions: &[Lane],
        looks: Looks,
        searched: [bool; WIDTH],
    ) -> [Option<Quiet>; WIDTH] {
        vectorized!(self.screen_in_lanes(directions, looks, searched))
    }

    #[inline(always)]
    fn screen_in_lanes(
        &mut self,
        directions: &[Lane],
        looks: Looks,
        searched: [bool; WIDTH],
    ) -> [Option<Quiet>; WIDTH] {
        let mut u = Points::from_slice(directions);
        let u = &mut u[..];
        // h from the origin outwards must stay positive, and have no dip.
        let mut profile =
            Profile { before: [f64::NAN; WIDTH], last: [looks.at_origin; WIDTH], is_plain: [true; WIDTH] };
        for share in looks.inner {
            place(u, directions, share * looks.radius);
            profile.add(self.surface.values_abreast(u));
        }

        place(u, directions, looks.radius + MARGIN);
        let far = self.surface.values_abreast(u);
        let mut is_explained = [false; WIDTH];
        for known in &self.points {
            let centre: Points = known.u.iter().map(|&own| [own; WIDTH]).collect();
            let (along, least) = (dot(u, &centre), EXPLAINED * dense::dot(&known.u, &known.u));
            (0..WIDTH).for_each(|k| is_explained[k] |= along[k] > least);
        }

        place(u, directions, looks.radius);
        let (at_start, merged) = if searched.contains(&true) {
            merging(self.surface, u, &self.basins, searched)
        } else {
            (self.surface.values_abreast(u), [None; WIDTH])
        };
        profile.add(at_start);

        std::array::from_fn(|k| {
            let Counts { values, gradients, .. } =
                if searched[k] { merged[k]? } else { Counts { values: 1, ..Counts::default() } };
            let values = values + looks.inner.len() as u64 + u64::from(!is_explained[k]);
            let is_quiet = profile.is_plain[k] && (is_explained[k] || far[k] > 0.0);
            is_quiet.then_some(Quiet { at_start: at_start[k], values, gradients })
        })
    }
}

/// Puts `u` at this distance along the directions.
#[inline(always)]
fn place(u: &mut [Lane], directions: &[Lane], distance: f64) {
    for (u, direction) in u.iter_mut().zip(directions) {
        *u = each(|k| distance * direction[k]);
    }
}

/// The last two values of h along each direction.
struct Profile {
    before: Lane,
    last: Lane,
    is_plain: [bool; WIDTH],
}

impl Profile {
    #[inline(always)]
    fn add(&mut self, h: Lane) {
        for (k, is_plain) in self.is_plain.iter_mut().enumerate() {
            let is_dip = self.last[k] < self.before[k] && self.last[k] < h[k];
            *is_plain &= h[k] > 0.0 && !is_dip;
        }
        (self.before, self.last) = (self.last, h);
    }
}
