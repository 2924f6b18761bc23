//! Design points on corners and jumps.
//!
//! A body with branches is smooth within each piece of space in which they all go the same way. The nearest
//! failure in one piece is a smooth constrained problem; from its border, the search moves to the next piece.

use super::constrained::{Constraints, Solution, nearest_feasible};
use crate::numeric::dense::{add_scaled, distance, norm, normalize, scaled};
use crate::numeric::least_distance::{HalfSpace, nearest};
use crate::problem::Surface;
use crate::trace::Id;

/// How far beside a border a point is put, to be sure of its side.
pub(super) const BESIDE: f64 = 1e-7;

/// Constraints sign·node ≤ 0 on the tape that the surface is using.
pub(super) struct Nodes<'s, 'a>(pub(super) &'s mut Surface<'a>, pub(super) &'s [(Id, f64)]);

impl Constraints for Nodes<'_, '_> {
    fn values(&mut self, u: &[f64]) -> Vec<f64> {
        self.0.at(u);
        self.1.iter().map(|&(id, sign)| sign * self.0.node(id)).collect()
    }

    fn gradient(&mut self, index: usize, out: &mut [f64]) {
        self.0.gradient_of(&[self.1[index]], out);
    }

    fn add_hessian(&mut self, weights: &[(usize, f64)], out: &mut [f64]) {
        let mut hessian = vec![0.0; out.len()];
        self.combine(weights);
        self.0.hessian(&mut hessian);
        add_scaled(out, 1.0, &hessian);
    }
}

impl Nodes<'_, '_> {
    /// Takes the gradient of Σ weight·constraint.
    fn combine(&mut self, weights: &[(usize, f64)]) {
        let seeds: Vec<_> =
            weights.iter().map(|&(index, weight)| (self.1[index].0, weight * self.1[index].1)).collect();
        self.0.gradient_of(&seeds, &mut vec![0.0; self.0.dimension()]);
    }
}

/// Runs `f` on the piece that holds `u`. Constraint 0 is h, and the rest are the piece's borders.
fn in_piece<R>(surface: &mut Surface, u: &[f64], f: impl FnOnce(&mut Nodes) -> R) -> R {
    let mut tape = surface.tape_at(u);
    let mut nodes = vec![(tape.outputs[0], surface.sign)];
    nodes.extend(tape.freeze().into_iter().map(|border| (tape.difference(border), 1.0)).collect::<Vec<_>>());
    surface.on_tape(tape, |surface| f(&mut Nodes(surface, &nodes)))
}

/// The nearest point with h ≤ 0 in the piece that holds `u`.
fn solve_piece(surface: &mut Surface, u: &[f64]) -> Option<Solution> {
    let mut from = u.to_vec();
    for _ in 0..20 {
        let solution = in_piece(surface, &from, |nodes| nearest_feasible(nodes, &from, 1e-10))?;
        // A local tape is a Taylor model, so the solution is found again from where it led.
        if !surface.is_local() || distance(&from, &solution.u) < 1e-4 {
            return Some(solution);
        }
        from = solution.beside(None);
    }
    None
}

impl Solution {
    /// A point just inside every constraint that touches, but just outside the one `crossed`.
    pub(super) fn beside(&self, crossed: Option<usize>) -> Vec<f64> {
        let side = |touch: &super::constrained::Touch| HalfSpace {
            normal: scaled(&touch.normal, if Some(touch.index) == crossed { 1.0 } else { -1.0 }),
            offset: 1.0,
        };
        let sides: Vec<_> = self.touches.iter().map(side).collect();
        let alone = || {
            self.touches.iter().find(|touch| Some(touch.index) == crossed).map(|touch| touch.normal.clone())
        };
        let way = nearest(&sides, self.u.len())
            .map(|found| found.point)
            .filter(|way| norm(way) < 1e4)
            .or_else(alone);
        let mut point = self.u.clone();
        way.into_iter().for_each(|way| add_scaled(&mut point, BESIDE * norm(&self.u).max(1.0), &way));
        point
    }

    /// The borders that hold the solution back.
    pub(super) fn borders(&self) -> impl Iterator<Item = usize> {
        self.touches.iter().filter(|touch| touch.index > 0 && touch.multiplier > 0.0).map(|touch| touch.index)
    }
}

/// Walks from piece to piece until no neighbour has a nearer failure.
pub(super) fn walk(surface: &mut Surface, start: &[f64]) -> Option<Solution> {
    let mut best = solve_piece(surface, start)?;
    for _ in 0..200 {
        let radius = norm(&best.u) * (1.0 - 1e-10);
        let nearer =
            |border| solve_piece(surface, &best.beside(Some(border))).filter(|other| norm(&other.u) < radius);
        let Some(next) = best.borders().take(64).find_map(nearer) else { return Some(best) };
        best = next;
    }
    None
}

/// Whether a border of its piece passes through `u`.
pub(super) fn is_on_border(surface: &mut Surface, u: &[f64]) -> bool {
    in_piece(surface, u, |nodes| {
        let mut outward = u.to_vec();
        normalize(&mut outward);
        let here = nodes.values(u);
        // A border that passes this near is crossed by one of a few small steps.
        let ways =
            (0..3).map(|variant| super::newton::irregular(u.len(), variant).collect()).chain([outward]);
        ways.flat_map(|way: Vec<f64>| [scaled(&way, -1.0), way]).any(|way| {
            let mut near = u.to_vec();
            add_scaled(&mut near, 10.0 * BESIDE, &way);
            nodes.values(&near).iter().zip(&here).skip(1).any(|(near, here)| *near > 0.0 && near != here)
        })
    })
}

/// On a detailed surface: the derivative of the distance to a corner in each variable and parameter.
/// `inside` is a point of the corner's piece.
pub(crate) fn corner_slopes(surface: &mut Surface, inside: &[f64]) -> Option<Vec<f64>> {
    in_piece(surface, inside, |nodes| {
        let solution = nearest_feasible(nodes, inside, 1e-10)?;
        nodes.combine(
            &solution
                .touches
                .iter()
                .map(|touch| (touch.index, touch.multiplier / norm(&solution.u)))
                .collect::<Vec<_>>(),
        );
        Some(nodes.0.slopes())
    })
}
