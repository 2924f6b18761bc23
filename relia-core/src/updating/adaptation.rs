//! Sampling from the importance density, and tuning it to its own samples.

use super::Side;
use super::learn::{MAX_DIMENSION_FOR_PARTS, learn};
use super::sums::Sums;
use super::survey::{Effort, Update};
use super::weigher::Values;
use crate::error::Error;
use crate::problem::{Allowance, ByCost};

/// The samples of a round of tuning, and those that are added for each variable if g is cheap.
const ROUND_SIZE: ByCost<usize> = ByCost { cheap: 2048, expensive: 200 };
const SAMPLES_PER_VARIABLE: usize = 40;
/// The most rounds. Tuning also ends once this many rounds have not raised the efficiency by the next factor.
const MAX_ROUNDS: ByCost<usize> = ByCost { cheap: 12, expensive: 4 };
const PATIENCE: usize = 3;
const GAIN: f64 = 1.2;
/// A side needs no tuning if its effective samples are this share of those drawn for it.
const EFFICIENT: f64 = 0.25;
/// A round with fewer effective samples than this has little to learn from. After the first, the scouts' particles are fitted too.
const POOR: f64 = 50.0;
/// In so many first rounds, the heaviest sample of a poor one starts a search.
const SEARCHING_ROUNDS: usize = 3;
/// Tuning takes at most this share of the budget.
const TUNING_SHARE: f64 = 0.3;

/// One sample.
pub(crate) struct Draw {
    pub(crate) u: Vec<f64>,
    /// The logarithm of the posterior's density over the proposal's, but for the evidence's probability.
    pub(crate) ln_weight: f64,
    /// If a run failed there, and it has no weight: the most that it could have.
    pub(super) ln_unknown: f64,
    pub(super) values: Values,
    pub(super) drawn_for: Side,
    /// The group of each side that it most likely came from.
    owners: [Option<usize>; 2],
}

impl Draw {
    pub(crate) fn fails(&self) -> bool {
        self.values.g <= 0.0
    }
}

impl Update<'_> {
    /// The samples that the budget still allows.
    pub(crate) fn affordable(&self) -> u64 {
        self.points_left(self.proposal.work()) as u64
    }

    /// The samples between two looks at the estimate.
    pub(crate) fn batch(&self) -> u64 {
        /// The least and the most. An expensive model gets the least.
        const SIZES: (u64, u64) = (64, 4096);
        (self.blocks.budget.evaluations(Allowance::ROUND, self.proposal.work()) as u64)
            .clamp(SIZES.0, SIZES.1)
            & !1
    }

    pub(crate) fn draw(&mut self, count: usize) -> Result<Vec<Draw>, Error> {
        let sides: Vec<Side> = (0..count).map(|index| self.proposal.side_of(index)).collect();
        let points: Vec<_> = sides.iter().map(|&side| self.proposal.draw(side, &mut self.dice)).collect();
        let values = self.weigher.weigh(&points, self.plan.wants_failure)?;
        let draw = |((u, values), drawn_for): ((Vec<f64>, Values), Side)| {
            let mut draw = Draw {
                u,
                ln_unknown: f64::NEG_INFINITY,
                ln_weight: values.ln_ratio(Side::Whole),
                values,
                drawn_for,
                owners: [None; 2],
            };
            if draw.ln_weight > f64::NEG_INFINITY {
                let (ln_weight, owners) = self.proposal.ln_weight(&draw.u);
                draw.ln_weight = Some(draw.ln_weight + ln_weight)
                    .filter(|own| own.is_finite())
                    .unwrap_or(f64::NEG_INFINITY);
                draw.owners = owners;
            } else if values.is_evidence_undefined && self.weigher.is_external {
                draw.ln_unknown = self.weigher.likeliest + self.proposal.ln_weight(&draw.u).0;
            }
            draw
        };
        Ok(points.into_iter().zip(values).zip(sides).map(draw).collect())
    }

    /// More points of the importance density, each with the logarithm of the prior over that. Nothing is evaluated at them.
    pub(crate) fn points(&mut self, count: usize) -> Vec<(Vec<f64>, f64)> {
        let point = |index: usize| {
            let u = self.proposal.draw(self.proposal.side_of(index), &mut self.dice);
            let (ln_weight, _) = self.proposal.ln_weight(&u);
            (u, ln_weight)
        };
        (0..count).map(point).collect()
    }

    /// Refits the groups of a side to rounds of samples, while that pays. Returns the sums of the last round.
    pub(crate) fn tune(&mut self) -> Result<Sums, Error> {
        let cost = self.blocks.facts.cost;
        let is_cheap = self.blocks.facts.is_cheap();
        let more = if is_cheap { SAMPLES_PER_VARIABLE * self.blocks.dimension() } else { 0 };
        let size = ROUND_SIZE.of(cost) + more;
        let rounds = (TUNING_SHARE * self.affordable() as f64) as usize / size;
        let mut sums = Sums::default();
        let (mut best, mut idle) = (0.0, 0);
        for round in 0..if self.plan.effort == Effort::Prior { 0 } else { rounds.min(MAX_ROUNDS.of(cost)) } {
            let draws = self.draw(size)?;
            sums = Sums::default();
            draws.iter().for_each(|draw| sums.add(draw));
            let sides: Vec<_> =
                [Side::Whole, Side::Failure].into_iter().filter(|&side| self.proposal.has(side)).collect();
            let efficiency = |side: Side| sums.effective(side) * sides.len() as f64 / size as f64;
            let least = sides.iter().map(|&side| efficiency(side)).fold(1.0, f64::min);
            idle = if least > GAIN * best { 0 } else { idle + 1 };
            best = least.max(best);
            if least >= EFFICIENT || idle >= PATIENCE {
                break;
            }
            let mut has_new_sites = false;
            for &side in sides
                .iter()
                .filter(|&&side| sums.effective(side) < POOR && is_cheap && round < SEARCHING_ROUNDS)
            {
                let own = draws
                    .iter()
                    .filter(|draw| draw.ln_weight.is_finite() && (side == Side::Whole || draw.fails()));
                if let Some(heaviest) = own.max_by(|a, b| a.ln_weight.total_cmp(&b.ln_weight)) {
                    has_new_sites |= self.follow_up(side, &heaviest.u)?;
                }
            }
            for &side in sides.iter().filter(|&&side| efficiency(side) < EFFICIENT && !has_new_sites) {
                self.refit(side, &draws, sums.ln_integral(side));
                if round == 0
                    && sums.effective(side) < POOR
                    && self.blocks.dimension() <= MAX_DIMENSION_FOR_PARTS
                {
                    let likeliest = self
                        .reports
                        .iter()
                        .filter(|own| own.side == side)
                        .max_by(|a, b| a.ln_integral.total_cmp(&b.ln_integral));
                    let particles =
                        likeliest.iter().flat_map(|own| &own.points).map(|own| own.0.clone()).collect();
                    self.add_groups(side, particles, 0.5);
                }
            }
        }
        Ok(sums)
    }

    fn refit(&mut self, side: Side, draws: &[Draw], ln_integral: f64) {
        let mut masses = vec![0.0; self.proposal.groups.len()];
        for (place, mass) in masses.iter_mut().enumerate() {
            let group = &self.proposal.groups[place];
            let frame = if let [(_, only)] = &group.learnt[..] { only.clone() } else { group.first.clone() };
            let is_own = |draw: &&Draw| {
                draw.owners[side as usize] == Some(place) && (side == Side::Whole || draw.fails())
            };
            let mut points = Vec::new();
            for draw in draws.iter().filter(is_own) {
                let (straight, mut y) = (self.proposal.coordinates(place, &draw.u), Vec::new());
                frame.whiten(straight.as_ref().map_or(&draw.u, |own| &own.0), &mut y);
                points.push((y, draw.ln_weight));
                *mass += (draw.ln_weight - ln_integral).exp();
            }
            let parts = learn(points, &mut self.dice);
            if !parts.is_empty() {
                self.proposal.groups[place].learnt =
                    parts.iter().map(|(share, own)| (*share, frame.carry(own))).collect();
            }
        }
        self.proposal.share_out(side, |place, _| masses[place]);
    }
}
