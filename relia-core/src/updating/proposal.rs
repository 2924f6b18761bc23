//! The importance density: a mixture with a group of parts at each site, and a share of the prior.
//!
//! Every density here leaves out the factor (2π)^(−n/2), which they all have.

use super::Side;
use super::gaussian::Gaussian;
use super::ridge::Ridge;
use super::walls::Walls;
use crate::numeric::dense::{dot, scale};
use crate::numeric::ln_add;
use crate::numeric::random::Dice;
use crate::numeric::weights::pick;
use crate::problem::Surface;

/// The share of each side's samples that comes from the prior. It bounds the weights.
const DEFENSIVE: f64 = 0.02;
/// The shares of a normal part that are widened, and that are kept within its walls.
const WIDE: f64 = 0.15;
const WALLED: f64 = 0.6;
/// The wide share has 1 plus this over the root of the number of variables as its sd.
const WIDENING: f64 = 1.8;
/// The share of a group that goes to what it has learnt.
const LEARNT: f64 = 0.75;
/// The work of one part's density, apart from its matrix, and that of a wall; in the units of a budget.
const PART_WORK: f64 = 1500.0;
const WALL_WORK: f64 = 4000.0;
/// That of one product in its matrix, and that of finding a ridge, for each variable and each narrow axis.
const PRODUCT_WORK: f64 = 8.0;
const RIDGE_WORK: f64 = 15_000.0;

pub(super) struct Group {
    pub(super) side: Side,
    /// Its share of that side's samples.
    pub(super) share: f64,
    /// With a ridge, the parts are densities of its straight coordinates.
    pub(super) ridge: Option<Ridge>,
    pub(super) first: Gaussian,
    pub(super) walls: Walls,
    pub(super) learnt: Vec<(f64, Gaussian)>,
}

pub(super) struct Proposal<'a> {
    pub(super) groups: Vec<Group>,
    pub(super) dimension: usize,
    /// For the ridges. `None` if it has no tape.
    pub(super) likelihood: Option<Surface<'a>>,
    /// Memory for whitened points.
    y: Vec<f64>,
}

impl Group {
    pub(super) fn plain(side: Side, share: f64, first: Gaussian) -> Self {
        Self { side, share, ridge: None, first, walls: Walls::default(), learnt: Vec::new() }
    }

    /// Each part with its share, and with its walls if it has any.
    fn parts(&self) -> impl Iterator<Item = (f64, (&Gaussian, Option<&Walls>))> {
        let share = if self.learnt.is_empty() { 1.0 } else { 1.0 - LEARNT };
        let first = (share, (&self.first, Some(&self.walls).filter(|own| own.count() > 0)));
        [first].into_iter().chain(self.learnt.iter().map(|(share, own)| (LEARNT * share, (own, None))))
    }
}

impl<'a> Proposal<'a> {
    pub(super) fn new(dimension: usize, likelihood: Option<Surface<'a>>) -> Self {
        Self { groups: Vec::new(), dimension, likelihood, y: Vec::new() }
    }

    fn width(&self) -> f64 {
        1.0 + WIDENING / (self.dimension as f64).sqrt()
    }

    pub(super) fn has(&self, side: Side) -> bool {
        self.groups.iter().any(|group| group.side == side)
    }

    /// The side that sample number `index` is drawn for. The two take turns, if both have groups.
    pub(super) fn side_of(&self, index: usize) -> Side {
        if index % 2 == 1 && self.has(Side::Failure) { Side::Failure } else { Side::Whole }
    }

    /// Makes the shares of a side's groups follow these masses, but leaves each enough to show whether that was right.
    pub(super) fn share_out(&mut self, side: Side, mass: impl Fn(usize, &Group) -> f64) {
        /// The share that is spread evenly.
        const EVEN: f64 = 0.15;
        let own = self.groups.iter().enumerate().filter(|own| own.1.side == side);
        let masses: Vec<f64> = own.map(|(place, group)| mass(place, group)).collect();
        let (total, count) = (masses.iter().sum::<f64>(), masses.len() as f64);
        for (group, mass) in self.groups.iter_mut().filter(|own| own.side == side).zip(masses) {
            group.share =
                if total.is_normal() { (1.0 - EVEN) * mass / total + EVEN / count } else { 1.0 / count };
        }
    }

    pub(super) fn draw(&mut self, side: Side, dice: &mut Dice) -> Vec<f64> {
        let mut y = dice.point(self.dimension);
        let own = self.groups.iter().filter(|group| group.side == side).map(|group| (group.share, group));
        let Some(group) = pick(own, dice.uniform()).filter(|_| dice.uniform() > DEFENSIVE) else { return y };
        let Some((gaussian, walls)) = pick(group.parts(), dice.uniform()) else { return y };
        match (dice.uniform(), walls) {
            (choice, _) if choice < WIDE => scale(&mut y, self.width()),
            (choice, Some(walls)) if choice < WIDE + WALLED => walls.confine(&mut y, &mut dice.stream),
            _ => {}
        }
        let point = gaussian.colour(y);
        match (&group.ridge, &mut self.likelihood) {
            (Some(ridge), Some(likelihood)) => ridge.bend(&point, likelihood),
            _ => point,
        }
    }

    /// A point in the coordinates of a group's parts, and the logarithm of their Jacobian.
    pub(super) fn coordinates(&mut self, group: usize, u: &[f64]) -> Option<(Vec<f64>, f64)> {
        Some(self.groups[group].ridge.as_ref()?.straighten(u, self.likelihood.as_mut()?))
    }

    /// The logarithm of one group's density, times its share.
    fn ln_group(&mut self, place: usize, u: &[f64]) -> f64 {
        let straight = self.coordinates(place, u);
        let (point, ln_jacobian) = straight.as_ref().map_or((u, 0.0), |own| (&own.0[..], own.1));
        let (width, group) = (self.width(), &self.groups[place]);
        let ln_wide = WIDE.ln() - self.dimension as f64 * width.ln();
        let mut sum = f64::NEG_INFINITY;
        for (share, (gaussian, walls)) in group.parts() {
            gaussian.whiten(point, &mut self.y);
            let half_square = 0.5 * dot(&self.y, &self.y);
            let narrow = match walls {
                Some(walls) => ln_add((1.0 - WIDE - WALLED).ln(), WALLED.ln() + walls.ln_ratio(&self.y)),
                None => (1.0 - WIDE).ln(),
            };
            let own = ln_add(narrow - half_square, ln_wide - half_square / (width * width));
            sum = ln_add(sum, share.ln() + gaussian.ln_determinant + own);
        }
        Some(sum + ln_jacobian + group.share.ln()).filter(|own| !own.is_nan()).unwrap_or(f64::NEG_INFINITY)
    }

    /// The logarithm of the prior over this density, and the group of each side that has most of the density there.
    pub(super) fn ln_weight(&mut self, u: &[f64]) -> (f64, [Option<usize>; 2]) {
        let ln_prior = -0.5 * dot(u, u);
        let mut of_sides = [f64::NEG_INFINITY; 2];
        let mut owners = [(f64::NEG_INFINITY, None); 2];
        for place in 0..self.groups.len() {
            let (own, side) = (self.ln_group(place, u), self.groups[place].side as usize);
            of_sides[side] = ln_add(of_sides[side], own);
            if own > owners[side].0 {
                owners[side] = (own, Some(place));
            }
        }
        let defended =
            |side: Side| ln_add((1.0 - DEFENSIVE).ln() + of_sides[side as usize], DEFENSIVE.ln() + ln_prior);
        let mut ln_density = if self.has(Side::Whole) { defended(Side::Whole) } else { ln_prior };
        if self.has(Side::Failure) {
            ln_density = ln_add(ln_density, defended(Side::Failure)) - std::f64::consts::LN_2;
        }
        (ln_prior - ln_density, owners.map(|own| own.1))
    }

    /// The work of drawing and weighing one point.
    pub(super) fn work(&self) -> f64 {
        let n = self.dimension as f64;
        let of_part = |(_, (gaussian, walls)): (f64, (&Gaussian, Option<&Walls>))| {
            PART_WORK
                + PRODUCT_WORK * gaussian.work()
                + (WALL_WORK + 4.0 * PRODUCT_WORK * n) * walls.map_or(0, Walls::count) as f64
        };
        let of_ridge = |ridge: &Ridge| RIDGE_WORK * n * (ridge.axes.len() as f64).sqrt();
        let of_group = |group: &Group| {
            group.parts().map(of_part).sum::<f64>() + group.ridge.as_ref().map_or(0.0, of_ridge)
        };
        PART_WORK + self.groups.iter().map(of_group).sum::<f64>()
    }
}
