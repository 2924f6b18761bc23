//! Levenberg and Marquardt's method, within the factors' bounds.

use super::factor::Factor;
use super::portfolio::{Misfits, Portfolio, Wanted};
use crate::error::Error;
use crate::named::Named;
use crate::numeric::dense::{
    add_scaled, cholesky, dot, eigen, normalize, scaled, solve_lower, solve_lower_transposed,
};
use crate::numeric::least_distance::{HalfSpace, nearest};
use nalgebra::DMatrix;

/// The most steps from one start. A calibration takes five to ten.
const MAX_STEPS: usize = 100;
/// The damping, as a share of the mean curvature: at first, at least, and at most. The least keeps the factors from drifting where the
/// situations do not determine them. The greatest is met at a kink of a rule.
const FIRST_DAMPING: f64 = 1e-4;
const DAMPINGS: (f64, f64) = (1e-8, 1e6);
const DAMPING_FACTOR: f64 = 10.0;
/// The search ends when a step would lower the mean square by less than this share of it, or by the next amount, which is the
/// square of β's rounding, or by the last share of its noise.
const LEAST_GAIN: f64 = 1e-10;
const ROUNDING: f64 = 1e-18;
const NOISE_SHARE: f64 = 0.1;
/// The further starts, as shares of the way between the bounds. A combination that governs nowhere at one start has no slope there.
const FURTHER_STARTS: [f64; 2] = [0.5, 0.9];
/// A further start's result is taken if it lowers the mean square by this share, and by the next amount. So of equally good factors,
/// those near the present ones are kept.
const CLEARLY_BETTER: f64 = 1e-4;
const CLEAR_GAIN: f64 = 1e-10;
/// A combination of factors is undetermined if its curvature is below this share of theirs alone. A change of the factors that
/// would alone move β by 1 then moves it by 0.001.
const UNDETERMINED: f64 = 1e-6;
/// The factors that have at least this part in it are named.
const NAMED_PART: f64 = 0.05;

/// The mean square near some factors, to second order: its value, plus 2·gradient·d, plus dᵀ·curvature·d. The change d holds the
/// free factors, each in a unit of its own.
pub(super) struct Quadratic {
    /// The places of the free factors.
    pub(super) free: Vec<usize>,
    gradient: Vec<f64>,
    curvature: DMatrix<f64>,
}

/// The same with damping, as ‖Lᵀ(d − least)‖² and a constant.
pub(super) struct Damped {
    /// L, by rows.
    pub(super) lower: Vec<f64>,
    pub(super) least: Vec<f64>,
}

impl Quadratic {
    pub(super) fn new(factors: &[Factor], misfits: &Misfits, unit: impl Fn(&Factor) -> f64) -> Self {
        let free: Vec<usize> = (0..factors.len()).filter(|&k| factors[k].is_free()).collect();
        let slopes = DMatrix::from_fn(misfits.values.len(), free.len(), |i, j| {
            misfits.slopes[i][free[j]] * unit(&factors[free[j]])
        });
        let gradient = slopes.column_iter().map(|column| dot(column.as_slice(), &misfits.values)).collect();
        Self { free, gradient, curvature: slopes.tr_mul(&slopes) }
    }

    /// With `damping`·‖d‖² added. `None` if nothing has a slope.
    pub(super) fn damped(&self, damping: f64) -> Option<Damped> {
        let n = self.free.len();
        let mut lower = (&self.curvature + DMatrix::identity(n, n) * damping).as_slice().to_vec();
        cholesky(&mut lower, n).then_some(())?;
        let mut least = scaled(&self.gradient, -1.0);
        solve_lower(&lower, &mut least);
        solve_lower_transposed(&lower, &mut least);
        Some(Damped { lower, least })
    }

    fn gain(&self, change: &[f64]) -> f64 {
        let bent: Vec<f64> =
            self.curvature.column_iter().map(|column| dot(column.as_slice(), change)).collect();
        -2.0 * dot(&self.gradient, change) - dot(&bent, change)
    }
}

impl Damped {
    /// The least point with each coordinate in its range. In v = Lᵀ(d − least), it is the point of a polyhedron nearest the origin.
    fn least_within(&self, ranges: &[(f64, f64)]) -> Option<Vec<f64>> {
        let mut sides = Vec::new();
        for (k, &(low, high)) in ranges.iter().enumerate() {
            let mut normal = vec![0.0; ranges.len()];
            normal[k] = 1.0;
            solve_lower(&self.lower, &mut normal);
            let length = normalize(&mut normal);
            sides.push(HalfSpace { normal: scaled(&normal, -1.0), offset: (self.least[k] - high) / length });
            sides.push(HalfSpace { normal, offset: (low - self.least[k]) / length });
        }
        let mut change = nearest(&sides, ranges.len())?.point;
        solve_lower_transposed(&self.lower, &mut change);
        add_scaled(&mut change, 1.0, &self.least);
        Some(change)
    }
}

/// The best factors from the present ones; and from some other starts, if β is quick to find.
pub(super) fn best_of_starts(portfolio: &Portfolio) -> Result<Misfits, Error> {
    let factors = portfolio.factors;
    let mut best = descend(portfolio, factors.iter().map(|own| own.within_bounds(own.present)).collect())?;
    for share in FURTHER_STARTS.into_iter().take(if portfolio.is_smooth { usize::MAX } else { 0 }) {
        if let Ok(other) =
            descend(portfolio, factors.iter().map(|own| own.lower + share * own.width()).collect())
            && other.mean_square() < (1.0 - CLEARLY_BETTER) * best.mean_square() - CLEAR_GAIN
        {
            best = other;
        }
    }
    Ok(best)
}

fn descend(portfolio: &Portfolio, start: Vec<f64>) -> Result<Misfits, Error> {
    let factors = portfolio.factors;
    let (mut best, mut damping) = (portfolio.misfits(&start, Wanted::Slopes)?, FIRST_DAMPING);
    for _ in 0..MAX_STEPS {
        let model = Quadratic::new(factors, &best, Factor::width);
        let range = |&k: &usize| {
            [factors[k].lower, factors[k].upper]
                .map(|end| (end - best.factors[k]) / factors[k].width())
                .into()
        };
        let ranges: Vec<(f64, f64)> = model.free.iter().map(range).collect();
        let damped = model.damped(damping * model.curvature.trace() / ranges.len() as f64);
        let least_gain = (LEAST_GAIN * best.mean_square()).max(ROUNDING).max(NOISE_SHARE * best.noise);
        let change = damped.and_then(|own| own.least_within(&ranges));
        let Some(change) = change.filter(|change| model.gain(change) > least_gain && damping <= DAMPINGS.1)
        else {
            return Ok(best);
        };
        let mut values = best.factors.clone();
        for (&k, change) in model.free.iter().zip(change) {
            values[k] = factors[k].within_bounds(values[k] + change * factors[k].width());
        }
        match portfolio.misfits(&values, Wanted::Slopes) {
            Ok(new) if new.mean_square() < best.mean_square() => {
                (best, damping) = (new, (damping / DAMPING_FACTOR).max(DAMPINGS.0));
            }
            Err(error) if error.is_external() => return Err(error),
            _ => damping = (damping * DAMPING_FACTOR).max(FIRST_DAMPING),
        }
    }
    let names = factors.iter().map(|own| own.name.clone()).collect();
    Err(Error::NotOptimal { at: Box::new(Named::new(&names, best.factors)) })
}

/// The names of the factors that could change, alone or together, with no effect on any β.
pub(super) fn undetermined(portfolio: &Portfolio, best: &Misfits) -> Vec<String> {
    let Quadratic { free, curvature, .. } = Quadratic::new(portfolio.factors, best, Factor::width);
    let size = |k: usize| Some(curvature[(k, k)].sqrt()).filter(|own| own.is_normal()).unwrap_or(1.0);
    let alike = DMatrix::from_fn(free.len(), free.len(), |i, j| curvature[(i, j)] / size(i) / size(j));
    let pairs = if free.is_empty() { None } else { eigen(alike, true) };
    let flat: Vec<Vec<f64>> =
        pairs.into_iter().flatten().filter(|pair| pair.0 < UNDETERMINED).map(|pair| pair.1).collect();
    let named = (0..free.len()).filter(|&k| flat.iter().any(|direction| direction[k].abs() > NAMED_PART));
    named.map(|k| portfolio.factors[free[k]].name.clone()).collect()
}
