//! Searches from many starts, until more would find nothing new.

use super::Side;
use super::landscape::cut_sets;
use super::search::minimize;
use super::site::Site;
use super::survey::{Effort, Update};
use crate::error::Error;
use crate::numeric::dense::scaled;

/// The most sites of a side. Each adds to the work of every sample.
pub(super) const MAX_SITES: usize = 128;
/// The most of them that are flat. A ring has any number, and the scouts, which can follow it, check that it is covered.
const MAX_FLAT_SITES: usize = 12;
/// A site is dropped if it has less than this share of the greatest integral, and counts as a find if it has the next.
const NEGLIGIBLE: f64 = 1e-5;
const NOTABLE: f64 = 2e-3;
/// The starts are normal with this sd, in pairs on opposite sides of the origin.
const SPREAD: f64 = 1.5;
/// They end once so many in a row have found nothing, and the next number more for each further notable site. One of m equal sites
/// is then missed with a probability of e⁻⁵ by the random half of them.
const FRUITLESS: usize = 8;
const FRUITLESS_PER_SITE: usize = 10;
/// The most starts: so many, or the next over the square of the number of variables, but at least the last.
const MAX_STARTS: usize = 1500;
const START_WORK: usize = 1_500_000;
const LEAST_STARTS: usize = 16;
/// They also end once this share of a budget is spent, which leaves the rest for samples.
const BUDGET_SHARE: f64 = 0.3;
/// An expensive model gets no such starts, and so many sites are taken as a sign of more.
const TOO_MANY_FOR_EXPENSIVE: usize = 3;

impl Update<'_> {
    /// Searches from one start, for each cut set. Returns whether that found a new site which is notable.
    pub(super) fn search(&mut self, side: Side, start: &[f64]) -> Result<bool, Error> {
        let cut_sets = if side == Side::Whole { vec![Vec::new()] } else { cut_sets(&self.problem().tree) };
        let sites = &mut self.sites[side as usize];
        let mut has_new = false;
        for cut_set in cut_sets {
            self.landscape.constrain(&cut_set);
            let solution = minimize(&mut self.landscape, start)
                .filter(|own| !sites.iter().any(|site| site.holds(own.u.as_slice())));
            let has_room = |site: &Site| {
                !site.is_flat || sites.iter().filter(|own| own.is_flat).count() < MAX_FLAT_SITES
            };
            if let Some(site) = solution.and_then(|own| Site::new(&mut self.landscape, own)).filter(has_room)
            {
                has_new |= sites.iter().all(|own| site.ln_integral > own.ln_integral + NOTABLE.ln());
                sites.push(site);
            }
            self.landscape.finish()?;
        }
        sites.sort_by(|a, b| b.ln_integral.total_cmp(&a.ln_integral));
        let greatest = sites.first().map_or(0.0, |own| own.ln_integral);
        sites.retain(|site| site.ln_integral >= greatest + NEGLIGIBLE.ln());
        self.has_sites_left |=
            sites.get(MAX_SITES).is_some_and(|own| own.ln_integral > greatest + NOTABLE.ln());
        sites.truncate(MAX_SITES);
        Ok(has_new)
    }

    /// The number of a side's notable sites that are not flat.
    pub(super) fn notable_sites(&self, side: Side) -> usize {
        let sites = &self.sites[side as usize];
        sites
            .iter()
            .filter(|own| !own.is_flat && own.ln_integral > sites[0].ln_integral + NOTABLE.ln())
            .count()
    }

    /// Two starts that join the traits of known sites, if there are several. Readings that each leave two ways open give a
    /// mode for every combination, and random starts seldom meet the rare ones.
    fn crossings(&mut self, side: Side) -> Vec<Vec<f64>> {
        let sites = &self.sites[side as usize];
        if sites.len() < 3 {
            return Vec::new();
        }
        let mut any = || &sites[self.dice.below(sites.len())].u;
        let [a, b, c] = [any(), any(), any()];
        let shifted = (0..a.len()).map(|axis| a[axis] + b[axis] - c[axis]).collect();
        vec![shifted, (0..a.len()).map(|axis| any()[axis]).collect()]
    }

    /// Searches from random starts. Returns whether that found any notable site.
    pub(super) fn search_widely(&mut self, side: Side) -> Result<bool, Error> {
        if !self.blocks.facts.is_cheap() || self.plan.effort <= Effort::Local {
            self.has_sites_left |= side == Side::Whole && self.notable_sites(side) >= TOO_MANY_FOR_EXPENSIVE;
            return Ok(false);
        }
        let n = self.blocks.dimension();
        let (mut fruitless, mut has_found) = (0, false);
        for _ in (0..(START_WORK / (n * n)).clamp(LEAST_STARTS, MAX_STARTS)).step_by(2) {
            let is_enough =
                fruitless >= FRUITLESS + FRUITLESS_PER_SITE * self.notable_sites(side).saturating_sub(1);
            self.is_searched[side as usize] = is_enough;
            let is_spent =
                self.plan.budget.is_some_and(|own| self.evaluations() as f64 > BUDGET_SHARE * own as f64);
            if is_enough || self.has_sites_left || is_spent {
                break;
            }
            let point = self.dice.point(n);
            let random = [SPREAD, -SPREAD].map(|spread| scaled(&point, spread));
            for start in random.into_iter().chain(self.crossings(side)) {
                let is_new = self.search(side, &start)?;
                fruitless = if is_new { 0 } else { fruitless + 1 };
                has_found |= is_new;
            }
        }
        self.has_sites_left |=
            self.notable_sites(side) > 1 && fruitless < FRUITLESS + self.notable_sites(side);
        Ok(has_found)
    }
}
