//! The point nearest the origin at which several smooth constraints are all ≤ 0: a corner, or the joint design
//! point of a parallel system. Sequential quadratic programming with the exact Hessian.

use crate::numeric::dense::{
    add_scaled, cholesky, dot, norm, normalize, scaled, solve_lower, solve_lower_transposed,
};
use crate::numeric::least_distance::{HalfSpace, nearest};

pub(crate) trait Constraints {
    /// Every constraint at `u`, ready for derivatives there.
    fn values(&mut self, u: &[f64]) -> Vec<f64>;
    fn gradient(&mut self, index: usize, out: &mut [f64]);
    /// Adds the Hessian of Σ weight·constraint, if it is to be had.
    fn add_hessian(&mut self, weights: &[(usize, f64)], out: &mut [f64]);
}

/// A constraint that passes through the solution.
pub(crate) struct Touch {
    pub(crate) index: usize,
    /// Its gradient, at unit length.
    pub(crate) normal: Vec<f64>,
    /// μ in u + Σ μ∇c = 0. It is zero if the solution would be the same without this constraint.
    pub(crate) multiplier: f64,
}

pub(crate) struct Solution {
    pub(crate) u: Vec<f64>,
    pub(crate) touches: Vec<Touch>,
}

/// A constraint's linearisation, as a distance: `gap` + `normal`·step ≤ 0.
struct Row {
    index: usize,
    normal: Vec<f64>,
    length: f64,
    gap: f64,
}

/// Each active row, with its multiplier.
type Multipliers = Vec<(usize, f64)>;

/// Beyond this many constraints, only those that some step has broken are linearised.
const ALL_AT_ONCE: usize = 40;

pub(crate) fn nearest_feasible(
    constraints: &mut impl Constraints,
    start: &[f64],
    tolerance: f64,
) -> Option<Solution> {
    let (n, mut u) = (start.len(), start.to_vec());
    let mut values = constraints.values(&u);
    let mut working: Vec<bool> =
        values.iter().map(|&value| values.len() <= ALL_AT_ONCE || value >= 0.0).collect();
    let (mut weights, mut penalty, mut relaxed) = (Vec::new(), 0.0_f64, 0);
    for _ in 0..80 {
        let mut rows = Vec::new();
        for index in (0..values.len()).filter(|&index| working[index]) {
            let mut normal = vec![0.0; n];
            constraints.gradient(index, &mut normal);
            let length = normalize(&mut normal);
            match values[index] / length {
                gap if gap.is_finite() && length.is_finite() => rows.push(Row { index, normal, length, gap }),
                _ if values[index] > 0.0 || index == 0 && values[index].is_nan() => return None,
                _ => {}
            }
        }
        let factor = metric(constraints, &rows, &weights, n);
        let (mut step, multipliers) = quadratic_step(&u, &rows, factor.as_deref(), 1.0).or_else(|| {
            relaxed += 1;
            quadratic_step(&u, &rows, factor.as_deref(), 0.3).filter(|_| relaxed <= 4)
        })?;
        weights = multipliers
            .iter()
            .map(|&(row, multiplier)| (rows[row].index, multiplier / rows[row].length))
            .collect();
        let (size, radius) = (norm(&step), norm(&u).max(1.0));
        if size <= tolerance * radius {
            add_scaled(&mut u, 1.0, &step);
            let weight = |row: &Row| {
                weights.iter().find(|w| w.0 == row.index && w.1 * row.length > 1e-7).map_or(0.0, |w| w.1)
            };
            let touching = rows.iter().filter(|row| row.gap > -100.0 * tolerance * radius);
            let touches = touching
                .map(|row| Touch { index: row.index, normal: row.normal.clone(), multiplier: weight(row) })
                .collect();
            return Some(Solution { u, touches });
        }
        if size > 4.0 + radius {
            step = scaled(&step, (4.0 + radius) / size);
        }
        penalty = multipliers.iter().fold(0.5 * penalty + 0.1, |most, m| most.max(2.0 * m.1));
        let merit = |u: &[f64], values: &[f64]| {
            let excess =
                |row: &Row| if values[row.index] <= 0.0 { 0.0 } else { values[row.index] / row.length };
            0.5 * dot(u, u) + penalty * rows.iter().map(excess).sum::<f64>()
        };
        let now = merit(&u, &values);
        (u, values) = (0..25).find_map(|halvings| {
            let mut trial = u.clone();
            add_scaled(&mut trial, 0.5_f64.powi(halvings), &step);
            let mut there = constraints.values(&trial);
            if halvings < 3 && size > 1e3 * tolerance && merit(&trial, &there) >= now {
                // A second-order correction: back on to the curved constraints, with the old slopes.
                let sides: Vec<_> = rows
                    .iter()
                    .map(|r| HalfSpace { normal: scaled(&r.normal, -1.0), offset: there[r.index] / r.length })
                    .collect();
                add_scaled(
                    &mut trial,
                    1.0,
                    &nearest(&sides, n).filter(|back| norm(&back.point) < size)?.point,
                );
                there = constraints.values(&trial);
            }
            Some((trial, there)).filter(|(trial, there)| {
                merit(trial, there) < now + if size <= 1e3 * tolerance { 1e-6 } else { 0.0 }
            })
        })?;
        working.iter_mut().zip(&values).for_each(|(working, &value)| *working |= value > 0.0);
        if norm(&u) > 1e4 {
            break;
        }
    }
    None
}

/// The Cholesky factor of the Lagrangian's Hessian, stiffened along the active normals until it has one.
fn metric(
    constraints: &mut impl Constraints,
    rows: &[Row],
    weights: &[(usize, f64)],
    n: usize,
) -> Option<Vec<f64>> {
    if weights.is_empty() || n > 200 {
        return None;
    }
    let mut hessian: Vec<f64> = (0..n * n).map(|entry| f64::from(entry % (n + 1) == 0)).collect();
    constraints.add_hessian(weights, &mut hessian);
    [0.0, 3.0, 100.0].into_iter().find_map(|stiffness| {
        let mut factor = hessian.clone();
        for row in rows.iter().filter(|row| weights.iter().any(|w| w.0 == row.index)) {
            factor
                .chunks_exact_mut(n)
                .zip(&row.normal)
                .for_each(|(line, &own)| add_scaled(line, stiffness * own, &row.normal));
        }
        (cholesky(&mut factor, n) && factor.iter().step_by(n + 1).all(|&pivot| pivot > 0.03))
            .then_some(factor)
    })
}

/// Minimises u·d + ½dᵀLLᵀd under the rows, with only the share `demand` of each violation to be made good.
/// In y = Lᵀd + L⁻¹u, that is a least-distance problem.
fn quadratic_step(
    u: &[f64],
    rows: &[Row],
    factor: Option<&[f64]>,
    demand: f64,
) -> Option<(Vec<f64>, Multipliers)> {
    let whiten = |v: &[f64]| {
        let mut v = v.to_vec();
        factor.into_iter().for_each(|l| solve_lower(l, &mut v));
        v
    };
    let centre = whiten(u);
    let side = |row: &Row| {
        let mut normal = scaled(&whiten(&row.normal), -1.0);
        let length = normalize(&mut normal);
        (HalfSpace { offset: row.gap.min(demand * row.gap) / length + dot(&normal, &centre), normal }, length)
    };
    let (sides, lengths): (Vec<_>, Vec<_>) = rows.iter().map(side).unzip();
    let found = nearest(&sides, u.len())?;
    let mut step = found.point;
    add_scaled(&mut step, -1.0, &centre);
    factor.into_iter().for_each(|l| solve_lower_transposed(l, &mut step));
    Some((step, found.active.iter().map(|&(row, multiplier)| (row, multiplier / lengths[row])).collect()))
}
