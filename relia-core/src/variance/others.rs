//! The density from which all the inputs but one are drawn afresh. Drawn plainly, they would seldom meet a rare event again.
//!
//! It is a mixture of unit normal densities, and so is what remains of it without any one input. The weight of a point can therefore
//! leave that input out, whose own value is not used and would only add scatter.

use crate::numeric::dense::dot;
use crate::numeric::random::Stream;
use crate::numeric::simd::{self, BLOCK, Column};
use crate::numeric::weights::pick;
use crate::sampling::Component;

/// The share of the true density, which bounds every weight by 2. It serves an input that can cause the event alone.
const PLAIN_SHARE: f64 = 0.5;
/// The most centres beside the origin. With more modes, an input's first-order index comes from what it does alone.
const MAX_CENTRES: usize = 8;
/// The work of one centre in one weight, in the units of a budget.
const CENTRE_WORK: f64 = 20.0;
/// exp(this) makes a weight negligible, and is still a number.
const LARGEST_EXPONENT: f64 = 700.0;

pub(super) struct Others {
    /// Each with its share. The first is the origin.
    centres: Vec<(f64, Vec<f64>)>,
}

/// A block of points.
pub(super) struct Drawn {
    pub(super) u: Vec<Column>,
    /// For each centre, the logarithm of its part of the mixture over the true density.
    ln_ratios: Vec<Column>,
}

impl Others {
    /// About the main `components` of the event's own density.
    pub(super) fn new(components: &[Component], dimension: usize) -> Self {
        let mut centres: Vec<(f64, Vec<f64>)> = Vec::new();
        for component in components {
            match centres.iter_mut().find(|known| known.1 == component.centre) {
                Some(known) => known.0 += component.share,
                None => centres.push((component.share, component.centre.clone())),
            }
        }
        centres.sort_by(|a, b| b.0.total_cmp(&a.0));
        centres.truncate(MAX_CENTRES);
        let total: f64 = centres.iter().map(|own| own.0).sum();
        centres.iter_mut().for_each(|own| own.0 *= (1.0 - PLAIN_SHARE) / total);
        centres.insert(0, (if centres.is_empty() { 1.0 } else { PLAIN_SHARE }, vec![0.0; dimension]));
        Self { centres }
    }

    /// The work of one weight.
    pub(super) fn overhead(&self) -> f64 {
        CENTRE_WORK * self.centres.len() as f64
    }

    pub(super) fn draw(&self, stream: &mut Stream) -> Drawn {
        let mut u = Column::several(self.centres[0].1.len());
        stream.normals(&mut u);
        for lane in 0..BLOCK {
            let centre = pick(self.centres.iter().map(|(share, centre)| (*share, centre)), stream.uniform());
            u.iter_mut().zip(centre.into_iter().flatten()).for_each(|(column, shift)| column[lane] += shift);
        }
        let ln_ratio = |(share, centre): &(f64, Vec<f64>)| {
            let mut own = Column::ZERO;
            own.fill(share.ln() - 0.5 * dot(centre, centre));
            centre.iter().zip(&u).for_each(|(&shift, column)| simd::accumulate(&mut own, shift, column));
            own
        };
        Drawn { ln_ratios: self.centres.iter().map(ln_ratio).collect(), u }
    }

    /// The weights of those points without these axes.
    pub(super) fn weights(&self, drawn: &Drawn, axes: &[usize]) -> Column {
        let mut sums = Column::ZERO;
        for ((_, centre), whole) in self.centres.iter().zip(&drawn.ln_ratios) {
            let mut ln_ratio = whole.clone();
            axes.iter().for_each(|&axis| simd::accumulate(&mut ln_ratio, -centre[axis], &drawn.u[axis]));
            let constant = 0.5 * axes.iter().map(|&axis| centre[axis].powi(2)).sum::<f64>();
            for (sum, own) in sums.iter_mut().zip(ln_ratio.iter()) {
                *sum += simd::exp((own + constant).clamp(-LARGEST_EXPONENT, LARGEST_EXPONENT));
            }
        }
        sums.iter_mut().for_each(|sum| *sum = sum.recip());
        sums
    }
}
