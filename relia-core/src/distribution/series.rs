//! A checked interpolant of x(u) with its derivatives, for searches. It is exact to about the rounding of the law itself, and several
//! times quicker. Each piece is made when it is first needed, so the values do not depend on what was asked before.

use super::law::Law;
use crate::numeric::Jet;
use std::sync::OnceLock;

/// It covers |u| below this, in so many pieces.
const REACH: f64 = 8.0;
const PIECES: usize = 64;
const HALF_WIDTH: f64 = REACH / PIECES as f64;
/// A piece runs from −1 to 1. It has the law's value and two derivatives at each of these places, and is checked at the next.
const NODES: [f64; 4] = [-1.0, 1.0, -0.5, 0.5];
const CHECKED_AT: [f64; 2] = [0.0, 0.8];
/// The errors allowed in x and in its two derivatives, as shares of the slope. x may also be off by the next share of itself.
const TOLERANCES: Jet = [2e-13, 1e-11, 1e-9];
const ROUNDING: f64 = 4.0 * f64::EPSILON;

const TERMS: usize = 3 * NODES.len();

/// The coefficients of x and of its two derivatives in u, side by side, the lowest power first.
type Piece = [Jet; TERMS];

pub(super) struct Series {
    /// `None` for a piece that failed its check, as one with a kink does.
    pieces: [OnceLock<Option<Box<Piece>>>; PIECES],
}

impl Series {
    pub(super) fn new() -> Box<Self> {
        Box::new(Self { pieces: std::array::from_fn(|_| OnceLock::new()) })
    }

    /// The piece that holds u, and the place in it.
    #[inline(always)]
    fn locate(&self, law: &dyn Law, u: f64) -> Option<(&Piece, f64)> {
        let is_covered = u.abs() < REACH;
        let index = (((u + REACH) * (0.5 / HALF_WIDTH)) as i32).clamp(0, PIECES as i32 - 1);
        let centre = f64::from(2 * index + 1) * HALF_WIDTH - REACH;
        let piece = is_covered.then(|| self.pieces[index as usize].get_or_init(|| fit(law, centre)))?;
        Some((piece.as_deref()?, (u - centre) * (1.0 / HALF_WIDTH)))
    }

    #[inline]
    pub(super) fn x(&self, law: &dyn Law, u: f64) -> Option<f64> {
        self.locate(law, u).map(|(piece, t)| evaluate(piece, 0, t))
    }

    #[inline]
    pub(super) fn jet(&self, law: &dyn Law, u: f64) -> Option<Jet> {
        self.locate(law, u).map(|(piece, t)| jet(piece, t))
    }
}

#[inline(always)]
fn jet(piece: &Piece, t: f64) -> Jet {
    [evaluate(piece, 0, t), evaluate(piece, 1, t), evaluate(piece, 2, t)]
}

/// The derivative of this `order`, by Estrin's scheme. The constant comes last, so that it alone is rounded at the size of x.
#[inline(always)]
fn evaluate(piece: &Piece, order: usize, t: f64) -> f64 {
    let (square, c) = (t * t, |power: usize| piece[power][order]);
    let cubic = |from: usize| (c(from) + c(from + 1) * t) + square * (c(from + 2) + c(from + 3) * t);
    let fourth = square * square;
    c(0) + ((c(1) * t + square * (c(2) + c(3) * t)) + fourth * (cubic(4) + fourth * cubic(8)))
}

/// Hermite's polynomial about `centre`, from Newton's divided differences with each node taken three times.
#[cold]
fn fit(law: &dyn Law, centre: f64) -> Option<Box<Piece>> {
    let jets = NODES.map(|t| law.jet(centre + HALF_WIDTH * t));
    let node = |k: usize| NODES[k / 3];
    // At one node, a divided difference is a term of Taylor's series.
    let taylor =
        |k: usize, order: usize| jets[k / 3][order] * [1.0, HALF_WIDTH, 0.5 * HALF_WIDTH * HALF_WIDTH][order];
    let mut differences: [f64; TERMS] = std::array::from_fn(|k| taylor(k, 0));
    for order in 1..TERMS {
        for k in (order..TERMS).rev() {
            differences[k] = if node(k) == node(k - order) {
                taylor(k, order)
            } else {
                (differences[k] - differences[k - 1]) / (node(k) - node(k - order))
            };
        }
    }
    // Multiplying out Newton's form, from its innermost factor.
    for k in (0..TERMS - 1).rev() {
        for power in k..TERMS - 1 {
            differences[power] -= node(k) * differences[power + 1];
        }
    }
    let mut piece = differences.map(|own| [own, 0.0, 0.0]);
    for order in 1..3 {
        for power in 1..TERMS {
            piece[power - 1][order] = piece[power][order - 1] * power as f64 / HALF_WIDTH;
        }
    }

    let fits = |t: f64| {
        let (own, exact) = (jet(&piece, t), law.jet(centre + HALF_WIDTH * t));
        let allowed = |order: usize| {
            TOLERANCES[order] * exact[1] + if order == 0 { ROUNDING * exact[0].abs() } else { 0.0 }
        };
        exact[1].is_normal() && (0..3).all(|order| (own[order] - exact[order]).abs() <= allowed(order))
    };
    CHECKED_AT.into_iter().all(fits).then(|| Box::new(piece))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::distribution::{Beta, Frechet, Gamma, Gumbel, StudentT, Triangular, Uniform, Weibull};

    #[test]
    fn it_matches_the_law_wherever_it_stands_in_for_it() {
        for distribution in [
            Gumbel::from_mean_sd(10.0, 3.0),
            Gumbel::from_mean_sd(10.0, 3.0).and_then(|own| own.truncated(2.0, 30.0)),
            Gamma::from_shape_scale(0.3, 1.0),
            Gamma::from_shape_scale(25.0, 1e-200),
            Weibull::from_mean_cov(1e9, 0.1),
            Frechet::from_shape_scale(3.0, 1.0),
            StudentT::new(3.0, 0.0, 1.0),
            Beta::from_alpha_beta(2.0, 5.0),
            Uniform::new(70.0, 80.0),
            Triangular::new(0.0, 0.3, 1.0),
        ] {
            let (distribution, series) = (distribution.unwrap(), Series::new());
            let (law, mut covered) = (&*distribution.0.law, 0);
            for u in (-900..900).map(|k| f64::from(k) * 0.009_37) {
                let Some(own) = series.jet(law, u) else { continue };
                let exact = law.jet(u);
                let allowed = [1e-12 * exact[1] + 3e-15 * exact[0].abs(), 1e-10 * exact[1], 3e-8 * exact[1]];
                assert!(
                    (0..3).all(|k| (own[k] - exact[k]).abs() <= allowed[k]),
                    "{distribution} at {u}: {own:?} {exact:?}"
                );
                assert_eq!(series.x(law, u), Some(own[0]));
                covered += 1;
            }
            assert!(covered > 400, "{distribution}: {covered}");
        }
    }
}
