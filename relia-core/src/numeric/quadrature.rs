//! Adaptive Gauss–Legendre quadrature.

use std::sync::LazyLock;

const ORDER: usize = 10;
const MAX_SPLITS: usize = 400;

/// Nodes and weights on [−1, 1], by Newton's method on the Legendre polynomial.
static RULE: LazyLock<[(f64, f64); ORDER]> = LazyLock::new(|| {
    let n = ORDER as f64;
    std::array::from_fn(|i| {
        let mut x = (std::f64::consts::PI * (i as f64 + 0.75) / (n + 0.5)).cos();
        let mut slope = 0.0;
        for _ in 0..8 {
            let (p, before) = (2..=ORDER)
                .map(|k| k as f64)
                .fold((x, 1.0), |(p, before), k| (((2.0 * k - 1.0) * x * p - (k - 1.0) * before) / k, p));
            slope = n * (x * p - before) / (x * x - 1.0);
            x -= p / slope;
        }
        (x, 2.0 / ((1.0 - x * x) * slope * slope))
    })
});

struct Panel {
    a: f64,
    b: f64,
    halves: [f64; 2],
    error: f64,
}

/// ∫f over the panels between consecutive `knots`, with an estimate of its absolute error.
///
/// The worst panel is halved until the error falls below `relative` times the integral of |f|.
pub(crate) fn integrate(mut f: impl FnMut(f64) -> f64, knots: &[f64], relative: f64) -> (f64, f64) {
    let mut rule = |a: f64, b: f64| {
        let (middle, half) = (0.5 * (a + b), 0.5 * (b - a));
        half * RULE.iter().map(|&(x, w)| w * f(middle + half * x)).sum::<f64>()
    };
    let mut panel = |a: f64, b: f64, whole: Option<f64>| {
        let whole = whole.unwrap_or_else(|| rule(a, b));
        let halves = [rule(a, 0.5 * (a + b)), rule(0.5 * (a + b), b)];
        Panel { a, b, halves, error: (halves[0] + halves[1] - whole).abs() }
    };
    let mut panels: Vec<_> =
        knots.windows(2).filter(|k| k[0] < k[1]).map(|k| panel(k[0], k[1], None)).collect();
    let error = |panels: &[Panel]| panels.iter().map(|p| p.error).sum::<f64>();
    for _ in 0..MAX_SPLITS {
        let size: f64 = panels.iter().map(|p| p.halves[0].abs() + p.halves[1].abs()).sum();
        if error(&panels) <= relative * size || !size.is_finite() {
            break;
        }
        let worst = (0..panels.len()).max_by(|&i, &j| panels[i].error.total_cmp(&panels[j].error));
        let Panel { a, b, halves, .. } = panels.swap_remove(worst.unwrap_or(0));
        panels.push(panel(a, 0.5 * (a + b), Some(halves[0])));
        panels.push(panel(0.5 * (a + b), b, Some(halves[1])));
    }
    (panels.iter().fold(0.0, |sum, p| sum + p.halves[0] + p.halves[1]), error(&panels))
}

/// `count` equal panels from `a` to `b`.
pub(crate) fn even_knots(a: f64, b: f64, count: usize) -> Vec<f64> {
    (0..=count).map(|i| a + (b - a) * i as f64 / count as f64).collect()
}
