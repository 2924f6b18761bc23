//! Nelder and Mead's simplex search, for a few variables.
//!
//! A likelihood is minus infinity where a value leaves the support, and may have kinks. The optimisers of cobyla and
//! slsqp build models from its values, and cannot take either.

/// The most values in one descent, for each variable squared. A smooth function takes a tenth of that.
const VALUES_PER_SQUARE: usize = 400;
/// A simplex may collapse short of the minimum, so the search starts again until it gains nothing, or this many times.
const MAX_DESCENTS: usize = 12;

#[derive(Clone, Debug)]
pub(crate) struct Vertex {
    pub(crate) point: Vec<f64>,
    pub(crate) value: f64,
}

/// A local minimum of `f`, to within `tolerance` in its value. NaN counts as infinite.
pub(crate) fn minimize(mut f: impl FnMut(&[f64]) -> f64, start: &[f64], step: f64, tolerance: f64) -> Vertex {
    let mut vertex = |point: Vec<f64>| {
        let value = f(&point);
        Vertex { value: if value.is_nan() { f64::INFINITY } else { value }, point }
    };
    let mut best = vertex(start.to_vec());
    for descent in 0..MAX_DESCENTS {
        let before = best.value;
        best = descend(&mut vertex, best, if descent % 2 == 0 { step } else { -0.3 * step }, tolerance);
        if descent > 0 && best.value >= before - tolerance {
            break;
        }
    }
    best
}

fn descend(vertex: &mut impl FnMut(Vec<f64>) -> Vertex, start: Vertex, step: f64, tolerance: f64) -> Vertex {
    let n = start.point.len();
    let moved = |axis: usize| {
        start.point.iter().enumerate().map(|(k, y)| if k == axis { y + step } else { *y }).collect()
    };
    let mut simplex: Vec<Vertex> = (0..n).map(|axis| vertex(moved(axis))).collect();
    simplex.insert(0, start);
    for _ in 0..VALUES_PER_SQUARE * n * n {
        simplex.sort_by(|a, b| a.value.total_cmp(&b.value));
        let (best, worst) = (simplex[0].value, simplex[n].value);
        if best == f64::INFINITY || worst - best <= tolerance.max(4.0 * f64::EPSILON * best.abs()) {
            break;
        }
        let centre: Vec<f64> =
            (0..n).map(|k| simplex[..n].iter().map(|own| own.point[k]).sum::<f64>() / n as f64).collect();
        let mut away = |factor: f64| vertex(between(&centre, &simplex[n].point, -factor));
        let reflected = away(1.0);
        let next = if reflected.value < best {
            let expanded = away(2.0);
            Some(if expanded.value < reflected.value { expanded } else { reflected })
        } else if reflected.value < simplex[n - 1].value {
            Some(reflected)
        } else {
            Some(away(if reflected.value < worst { 0.5 } else { -0.5 }))
                .filter(|own| own.value < reflected.value.min(worst))
        };
        if let Some(next) = next {
            simplex[n] = next;
            continue;
        }
        let shrunk: Vec<Vec<f64>> =
            simplex[1..].iter().map(|own| between(&simplex[0].point, &own.point, 0.5)).collect();
        if shrunk.iter().zip(&simplex[1..]).all(|(new, old)| *new == old.point) {
            break;
        }
        simplex.truncate(1);
        simplex.extend(shrunk.into_iter().map(&mut *vertex));
    }
    simplex.sort_by(|a, b| a.value.total_cmp(&b.value));
    simplex.swap_remove(0)
}

/// The point this `share` of the way from one point to another.
pub(crate) fn between(from: &[f64], to: &[f64], share: f64) -> Vec<f64> {
    from.iter().zip(to).map(|(from, to)| from + share * (to - from)).collect()
}
