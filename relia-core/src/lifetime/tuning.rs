//! Fitting a density of anchors to its own samples, and checking it with new scouts.

use super::proposal::{Component, Proposal, clusters};
use super::scout::{self, Report};
use super::stretch::{Anchor, Goal, Stretch, Weighed};
use super::study::{Study, Worker};
use super::survey::Scouted;
use crate::error::Error;
use crate::numeric::random::Dice;
use crate::numeric::simd::BLOCK;
use crate::numeric::weights::{effective, relative};
use crate::problem::ByCost;

/// The share with which a component that was found elsewhere starts, beside a scout's whole share of 1.
const BORROWED: f64 = 0.05;
/// The rounds in which a density is refitted, and the blocks of anchors in each: so many, and one more for so many axes or components.
const REFITS: ByCost<usize> = ByCost { cheap: 3, expensive: 1 };
const BLOCKS: ByCost<usize> = ByCost { cheap: 6, expensive: 1 };
const AXES_PER_BLOCK: usize = 6;
/// A round takes up to so many batches of that size, until its anchors are worth the next number.
const MOST_BATCHES: ByCost<usize> = ByCost { cheap: 8, expensive: 1 };
const ENOUGH: f64 = 60.0;
/// A new scout checks a density. Its anchor is uncovered if it would have this many times the mean weight.
const UNCOVERED: f64 = 300.0;
/// The density is extended while over this share of a scout's anchors is uncovered, and is trusted after so many scouts in a row with less.
const UNCOVERED_SHARE: f64 = 0.05;
const CLEAN_CHECKS: usize = 2;
/// One is enough for a density of at most this many components. The share of draws that count is this, for a good density.
const FEW_COMPONENTS: usize = 5;
const TYPICAL_HIT_RATE: f64 = 0.1;
/// A stretch is checked if it has this share of the failure of that with the most. After a check it is refitted so many times.
const WORTH_CHECKING: f64 = 0.05;
const REFITS_AFTER_CHECK: usize = 2;
const MAX_CHECKS: ByCost<usize> = ByCost { cheap: 10, expensive: 0 };

/// A density that is ready for sampling.
pub(super) struct Tuned {
    pub(super) proposal: Proposal,
    /// For each anchor that counted in the last round, its weight times its guess; and the anchors of that round.
    pub(super) worths: Vec<f64>,
    pub(super) draws: usize,
    /// Whether new scouts were still finding anchors that it does not cover.
    pub(super) has_modes_left: bool,
}

impl Study<'_> {
    /// A density for each stretch. That with the most failure is tuned first, and lends its components to the others. Each also
    /// tries the `hints`, and what the scouts of its neighbours found.
    pub(super) fn tune(&self, all: &[Scouted], goal: Goal, hints: &[Vec<f64>]) -> Result<Vec<Tuned>, Error> {
        let hints: Vec<_> =
            hints.iter().map(|hint| Component { share: BORROWED, centre: hint.clone() }).collect();
        let mass = |place: &usize| all[*place].mass.unwrap_or(0.0);
        let leader = (0..all.len()).max_by(|a, b| mass(a).total_cmp(&mass(b))).unwrap_or(0);
        let first = self
            .round(&[leader], |&place, worker, dice| self.tune_one(all, place, goal, &hints, worker, dice))?;
        let lent = [first[0].proposal.components(), &hints].concat();
        let others: Vec<usize> = (0..all.len()).filter(|&place| place != leader).collect();
        let mut tuned =
            self.round(&others, |&place, worker, dice| self.tune_one(all, place, goal, &lent, worker, dice))?;
        tuned.splice(leader..leader, first);
        Ok(tuned)
    }

    fn tune_one(
        &self,
        all: &[Scouted],
        place: usize,
        goal: Goal,
        lent: &[Component],
        worker: &mut Worker,
        dice: &mut Dice,
    ) -> Result<Tuned, Error> {
        let own = &all[place];
        let has_found = |own: &&Scouted| !own.components.is_empty();
        let neighbours =
            all[place + 1..].iter().find(has_found).into_iter().chain(all[..place].iter().rfind(has_found));
        let borrowed = neighbours
            .flat_map(|own| &own.components)
            .map(|own| Component { share: BORROWED * own.share, ..own.clone() });
        let components = own.components.iter().chain(lent).cloned().chain(borrowed).collect();
        let stretch = Stretch::new(&self.timeline, own.from, own.to, goal);
        let (dimension, pulses) = (self.transforms.dimension(), self.timeline.pulses().count());
        let mut proposal = Proposal::new(dimension, components, stretch.kinds.len(), pulses);
        proposal.follow_times(&own.anchors.iter().map(|anchor| (anchor, 1.0)).collect::<Vec<_>>());
        let mut tuned = self.refit(&stretch, proposal, REFITS.of(self.cost()), worker, dice)?;

        let most = all.iter().filter_map(|own| own.mass).fold(0.0, f64::max);
        let checks = if own.mass.is_some_and(|mass| mass > WORTH_CHECKING * most) {
            MAX_CHECKS.of(self.cost())
        } else {
            0
        };
        let mut clean = 0;
        for _ in 0..checks {
            let uncovered = self.uncovered(&stretch, &tuned, worker, dice)?;
            clean = if uncovered.is_empty() { clean + 1 } else { 0 };
            // A density that passes its first check has shown no sign of many modes.
            if clean >= CLEAN_CHECKS
                || clean > 0 && !tuned.has_modes_left && tuned.proposal.count() <= FEW_COMPONENTS
            {
                return Ok(Tuned { has_modes_left: false, ..tuned });
            }
            if clean == 0 {
                tuned.proposal.add(clusters(&uncovered));
                tuned = Tuned {
                    has_modes_left: true,
                    ..self.refit(&stretch, tuned.proposal, REFITS_AFTER_CHECK, worker, dice)?
                };
            }
        }
        Ok(tuned)
    }

    /// The anchors of a new scout that the density seldom reaches, if they are enough to matter.
    fn uncovered(
        &self,
        stretch: &Stretch,
        tuned: &Tuned,
        worker: &mut Worker,
        dice: &mut Dice,
    ) -> Result<Vec<Anchor>, Error> {
        let Report { anchors, ln_mass } = scout::send(self, stretch, worker, 1.0, dice)?;
        let (count, mass) = (anchors.len() as f64, tuned.worths.iter().sum::<f64>() / tuned.draws as f64);
        // Few of the draws may count, and each of those then has a weight far above the mean.
        let hit_rate =
            (tuned.worths.len() as f64 / tuned.draws as f64).clamp(f64::MIN_POSITIVE, TYPICAL_HIT_RATE);
        let ln_heavy = (UNCOVERED * mass * TYPICAL_HIT_RATE / hit_rate).ln();
        let weighed = stretch.weigh(&self.timeline, self.frame, &mut worker.instants, anchors.into_iter())?;
        let is_heavy = |own: &Weighed| {
            own.ln_density + own.guess.ln() - tuned.proposal.ln_density(&own.anchor) > ln_heavy
        };
        let heavy: Vec<Anchor> = weighed.into_iter().filter(is_heavy).map(|own| own.anchor).collect();
        let matters = heavy.len() as f64 * (ln_mass.exp() / mass).min(1.0) > UNCOVERED_SHARE * count;
        Ok(if matters { heavy } else { Vec::new() })
    }

    fn refit(
        &self,
        stretch: &Stretch,
        mut proposal: Proposal,
        rounds: usize,
        worker: &mut Worker,
        dice: &mut Dice,
    ) -> Result<Tuned, Error> {
        let (mut counting, mut draws) = (Vec::new(), 0);
        for _ in 0..rounds {
            let size = if self.transforms.blocks.facts.is_cheap() {
                self.transforms.dimension() + proposal.count()
            } else {
                0
            };
            let blocks = BLOCKS.of(self.cost()) + size / AXES_PER_BLOCK;
            counting.clear();
            draws = 0;
            for _ in 0..MOST_BATCHES.of(self.cost()) {
                for _ in 0..blocks {
                    let anchors = (0..BLOCK).map(|_| proposal.draw(dice));
                    let weighed = stretch.weigh(&self.timeline, self.frame, &mut worker.instants, anchors)?;
                    counting.extend(weighed.into_iter().filter(Weighed::counts).map(|own| {
                        let ln_worth = own.ln_density - proposal.ln_density(&own.anchor) + own.guess.ln();
                        (own.anchor, ln_worth)
                    }));
                }
                draws += blocks * BLOCK;
                let ln_worths: Vec<f64> = counting.iter().map(|own| own.1).collect();
                if counting.is_empty() || effective(&relative(&ln_worths)) >= ENOUGH {
                    break;
                }
            }
            proposal.refit(&counting);
        }
        let worths = counting.iter().map(|own| own.1.exp()).filter(|own| own.is_normal()).collect();
        Ok(Tuned { proposal, worths, draws, has_modes_left: false })
    }
}
