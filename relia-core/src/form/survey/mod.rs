//! What the failure domain about a design point really holds, from a few lines through it.
//!
//! Each line runs along α, through a standard normal point of the tangent plane. The probability beyond its crossing of
//! the surface is set against that beyond the *model*: the Hessian's paraboloid where there is one, and otherwise
//! FORM's plane. A surface that keeps to its model gives a ratio of 1 with no scatter, so the first few lines settle
//! it. More are added only while the verdict is open. The lines are fixed, so the verdict is too.

mod line;
mod shoulder;

use super::design_point::{DesignPoint, MAX_EIGENPROBLEM};
use crate::numeric::Coordinates;
use crate::numeric::dense::{Tangents, dot, scaled};
use crate::numeric::{normal, paraboloid, sobol};
use crate::problem::{ByCost, Directions, Surface, UNTIL_DONE};
use crate::trace::{WIDTH, each};
use line::Line;
use std::sync::LazyLock;

/// Lines come in mirrored pairs. These many are run at first, which is what one sweep of the Hessian serves.
const FIRST_PAIRS: usize = WIDTH;
const SIDES: [f64; 2] = [1.0, -1.0];
/// The most pairs. They give a ratio to about 2 %, or to about 20 % for an expensive g.
const MAX_PAIRS: ByCost<usize> = ByCost { cheap: 512, expensive: 16 };
/// A verdict is settled once it holds this many standard errors to each side.
const STANDARD_ERRORS: f64 = 3.0;
/// A figure counts as sound only once it is settled to be within this factor, which leaves a margin below 1.5.
const SOUND: f64 = 1.45;
/// A pair that holds this many times its model's probability may be the foot of a far shoulder, which is then followed.
const SHOULDER: f64 = 1.05;
/// Its misfit replaces the lines' if it is above this. A lesser one could hide what the other directions take away.
const SHOULDER_COUNTS: f64 = 1.15;
/// A pair departs from its model if they differ by this share of Φ(−β).
const DEPARTS: f64 = 0.1;
/// The first pairs' scatter may then be small by chance, so a figure counts as sound only after this many.
const PAIRS_AFTER_DEPARTURE: usize = 32;
/// Beyond this β, probabilities are too near underflow to be compared.
const MAX_BETA: f64 = 35.0;

/// A line that is still safe where this share of the design point's probability is left adds nothing.
const NEVER_FAILS: f64 = 1e-3;
/// Successive multiples of the golden ratio spread evenly between 0 and 1. They give each line one look at depth.
const GOLDEN: f64 = 0.618_033_988_749_894_9;

/// The paraboloid is the model if it scales pf by a factor in this range. Beyond it, standard normal lines miss the
/// region that holds its probability.
const FOLLOWED: std::ops::Range<f64> = 0.2..5.0;
/// The curvatures are not computed if Breitung's factor shows them to change ln pf by less than this.
const NEARLY_FLAT: f64 = 0.12;
/// His factor shows that only if β is above this, and no 1 + βκ is below the next.
const LEAST_BETA: f64 = 1.0;
const LEAST_TERM: f64 = 0.6;

/// The coordinates of the first pairs are kept for this many tangents, since a small problem would feel their cost.
const KEPT_TANGENTS: usize = 16;
static FIRST_COORDINATES: LazyLock<[[f64; KEPT_TANGENTS]; FIRST_PAIRS]> = LazyLock::new(|| {
    std::array::from_fn(|pair| {
        let mut coordinates = [0.0; KEPT_TANGENTS];
        draw_coordinates(pair, &mut coordinates);
        coordinates
    })
});

fn draw_coordinates(pair: usize, out: &mut [f64]) {
    sobol::fill(out, pair as u32, 0);
    out.iter_mut().for_each(|coordinate| *coordinate = normal::quantile(*coordinate));
}

/// The lines that have been run about one design point. A later, stricter question goes on from them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Survey {
    /// The paraboloid's probability over the plane's, if the paraboloid is the model.
    pub(crate) paraboloid: Option<f64>,
    pairs: usize,
    /// Sums over the pairs of their real and modelled probabilities, both over Φ(−β), and of their products.
    real: f64,
    modelled: f64,
    real_squares: f64,
    modelled_squares: f64,
    products: f64,
    /// Whether some pair has departed from its model.
    has_departed: bool,
    has_followed_shoulder: bool,
    /// The misfit along that shoulder, if it counts. The lines' own may fall far short of it.
    shoulder: Option<f64>,
}

impl Survey {
    /// `None` where there is nothing to survey: in one variable, at a corner, or if the origin fails.
    pub(crate) fn new(surface: &mut Surface, point: &DesignPoint) -> Option<Self> {
        if point.u.len() < 2 || point.is_corner() || !(0.0..MAX_BETA).contains(&point.beta) {
            return None;
        }
        let paraboloid = paraboloid_factor(surface, point).filter(|factor| FOLLOWED.contains(factor));
        Some(Self { paraboloid, ..Self::default() })
    }

    /// The model's probability over Φ(−β).
    pub(crate) fn model_factor(&self) -> f64 {
        self.paraboloid.unwrap_or(1.0)
    }

    /// The real probability over the model's.
    pub(crate) fn misfit(&self) -> f64 {
        (self.real / self.modelled).max(self.shoulder.unwrap_or(0.0))
    }

    /// Whether the real probability differs from `claimed` times the model's by more than the factor `allowed`.
    pub(crate) fn refutes(
        &mut self,
        surface: &mut Surface,
        point: &DesignPoint,
        claimed: f64,
        allowed: f64,
    ) -> bool {
        if self.pairs == 0 {
            self.add_pairs(surface, point);
        }
        loop {
            let error = (self.misfit() / claimed).ln().abs();
            let margin = STANDARD_ERRORS * self.cov();
            let has_enough = !self.has_departed || self.pairs >= PAIRS_AFTER_DEPARTURE;
            let is_sound = has_enough && error + margin < SOUND.ln();
            let is_refuted = error - margin > allowed.ln() || self.real == 0.0;
            if is_sound || is_refuted || self.pairs >= MAX_PAIRS.of(surface.facts.cost) {
                return error > allowed.ln();
            }
            for _ in 0..self.pairs / FIRST_PAIRS {
                self.add_pairs(surface, point);
            }
        }
    }

    /// The misfit's coefficient of variation, as if the pairs were independent.
    fn cov(&self) -> f64 {
        let ratio = self.real / self.modelled;
        let residual =
            self.real_squares - 2.0 * ratio * self.products + ratio * ratio * self.modelled_squares;
        let pairs = self.pairs as f64;
        (residual.max(0.0) * pairs / (pairs - 1.0)).sqrt() / self.real
    }

    fn add_pairs(&mut self, surface: &mut Surface, point: &DesignPoint) {
        let n = point.u.len();
        let tangents = Tangents::new(&point.alpha);
        let mut offsets = vec![0.0; FIRST_PAIRS * n];
        for (pair, offset) in (self.pairs..).zip(offsets.chunks_exact_mut(n)) {
            match FIRST_COORDINATES.get(pair).and_then(|kept| kept.get(..n - 1)) {
                Some(kept) => offset[..n - 1].copy_from_slice(kept),
                None => draw_coordinates(pair, &mut offset[..n - 1]),
            }
            tangents.embed(offset);
        }
        let bends = self.bends(surface, point, &offsets);

        let plane = normal::cdf(-point.beta);
        // The probability along one line of a pair.
        let first_pair = self.pairs;
        let depth = |pair: usize, half: usize| ((2 * (first_pair + pair) + half + 1) as f64 * GOLDEN).fract();
        let line = |surface: &mut Surface, &(pair, half): &(usize, usize)| {
            let mut line = Line::new(surface, &point.alpha, &offsets[pair * n..][..n], SIDES[half]);
            line.probability(point.beta + bends[pair], NEVER_FAILS * plane, depth(pair, half))
        };
        let lines = (0..FIRST_PAIRS).flat_map(|pair| [(pair, 0), (pair, 1)]);
        surface.run_ahead(lines, UNTIL_DONE, |surface, own| _ = line(surface, own));

        let abreast = [0, 1].map(|half| {
            let (expected, depths) = (bends.map(|bend| point.beta + bend), each(|pair| depth(pair, half)));
            line::probabilities(surface, &point.alpha, (&offsets, SIDES[half]), &expected, &depths)
        });

        // The likelier line of the pair that most exceeds its model, and by what factor that pair does.
        let mut foot = None;
        let mut greatest_excess = SHOULDER;
        for (pair, (offset, bend)) in offsets.chunks_exact(n).zip(bends).enumerate() {
            let expected = point.beta + bend;
            let halves =
                [0, 1].map(|half| abreast[half][pair].unwrap_or_else(|| line(surface, &(pair, half))));
            let real = halves[0].midpoint(halves[1]) / plane;
            let modelled = normal::cdf(-expected) / plane;
            let excess = real / modelled.max(1.0);
            if excess > greatest_excess {
                greatest_excess = excess;
                foot = Some(scaled(offset, if halves[0] > halves[1] { 1.0 } else { -1.0 }));
            }
            self.has_departed |= (real - modelled).abs() > DEPARTS;
            self.pairs += 1;
            self.real += real;
            self.modelled += modelled;
            self.real_squares += real * real;
            self.modelled_squares += modelled * modelled;
            self.products += real * modelled;
        }
        if let Some(foot) = foot
            && self.paraboloid.is_some()
            && !self.has_followed_shoulder
        {
            let misfit = shoulder::misfit(surface, point, &foot, NEVER_FAILS * plane);
            self.has_followed_shoulder = true;
            self.shoulder = misfit.filter(|&misfit| misfit > SHOULDER_COUNTS);
        }
    }

    /// How far beyond the tangent plane the model lies at each of these offsets.
    fn bends(&self, surface: &mut Surface, point: &DesignPoint, offsets: &[f64]) -> [f64; FIRST_PAIRS] {
        if self.paraboloid.is_none() {
            return [0.0; FIRST_PAIRS];
        }
        let n = point.u.len();
        let products = shoulder::paraboloid_slope(surface, point, offsets);
        std::array::from_fn(|k| {
            let bend = 0.5 * dot(&offsets[k * n..][..n], &products[k * n..][..n]);
            if bend.is_finite() { bend } else { 0.0 }
        })
    }
}

/// The paraboloid's probability over the plane's, by Tvedt's formula. Where it is nearly flat, that is Π(1 + ψκ)^(−½),
/// with ψ the hazard at β.
fn paraboloid_factor(surface: &mut Surface, point: &DesignPoint) -> Option<f64> {
    if !surface.facts.has_exact_hessian() {
        return None;
    }
    let hazard = normal::hazard(point.beta).0;
    // To first order in κ, ln(1 + ψκ) is ψ/β times ln(1 + βκ), whose sum the search has left.
    let rough = -0.5 * point.curvature.ln_determinant * hazard / point.beta;
    let is_nearly_flat = rough.abs() < NEARLY_FLAT && point.curvature.least > LEAST_TERM;
    if is_nearly_flat && point.beta > LEAST_BETA && !point.curvature.is_estimate {
        return Some(rough.exp());
    }
    if point.u.len() > MAX_EIGENPROBLEM {
        return None;
    }
    let principal = point.principal_curvatures(surface, Directions::Unwanted)?;
    paraboloid::tvedt(point.beta, &principal.iter().map(|axis| axis.curvature).collect::<Coordinates>())
}
