//! The density from which the anchors of a stretch are drawn.
//!
//! In v it is a mixture of unit normal densities, each with a wider share. Their unit width keeps the weights bounded towards
//! failure. The time and the acting pulses are drawn independently of v.

use super::stretch::Anchor;
use crate::numeric::dense::{add_scaled, distance, dot};
use crate::numeric::random::Dice;
use crate::numeric::weights::{effective, pick, relative};

/// The share of each component that is wide. Its sd is 1 plus the next over the root of the number of axes.
const WIDE: f64 = 0.2;
const WIDENING: f64 = 1.2;
/// The share that is drawn about the origin, and that which is spread evenly over the components.
const DEFENSIVE: f64 = 0.03;
const EVEN: f64 = 0.25;
/// A component is dropped only if the anchors that it was judged by are worth this many for each component.
const EVIDENCE_TO_DROP: f64 = 10.0;
/// The most components that one scout gives, and the most in all.
const MAX_CLUSTERS: usize = 16;
const MAX_COMPONENTS: usize = 300;
/// A scout's particles are worth this share of their number, since many are copies.
const SCOUT_WORTH: f64 = 0.4;
/// The rounds of expectation and maximisation on them.
const ROUNDS: usize = 3;
/// Centres nearer than this are one, and a component with under this share of the weight is dropped.
const SAME_CENTRE: f64 = 0.7;
const NEGLIGIBLE: f64 = 1e-4;
/// The classes of position within each series, and the share of the anchors whose time is drawn evenly.
const BINS: usize = 8;
const EVEN_TIMES: f64 = 0.25;
/// A pulse acts in at least this share of the anchors, and rests in at least as many.
const LEAST_SWITCH: f64 = 0.1;

#[derive(Clone)]
pub(super) struct Component {
    pub(super) share: f64,
    pub(super) centre: Vec<f64>,
}

#[derive(Clone)]
pub(super) struct Proposal {
    /// The last is about the origin.
    components: Vec<Component>,
    /// The probability of each bin of each kind.
    times: Vec<f64>,
    /// The probability of each bit.
    bits: Vec<f64>,
}

/// Half the square of a distance, in several running sums. Most of the work with many components is here.
fn half_square(a: &[f64], b: &[f64]) -> f64 {
    const SUMS: usize = 8;
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<SUMS>(), b.as_chunks::<SUMS>());
    let mut sums = [0.0; SUMS];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..SUMS {
            sums[lane] += (a[lane] - b[lane]).powi(2);
        }
    }
    0.5 * (sums.iter().sum::<f64>() + a_rest.iter().zip(b_rest).map(|(a, b)| (a - b).powi(2)).sum::<f64>())
}

/// One place among shares that sum to 1.
fn draw_place(shares: impl Iterator<Item = f64>, dice: &mut Dice) -> usize {
    pick(shares.zip(0..), dice.uniform()).unwrap_or(0)
}

/// The components of a scout's anchors. In many variables they are few, since each centre takes many points to place.
pub(super) fn clusters(anchors: &[Anchor]) -> Vec<Component> {
    let Some(first) = anchors.first() else { return Vec::new() };
    let (n, worth) = (first.v.len(), SCOUT_WORTH * anchors.len() as f64);
    let count = ((worth / (n + 2) as f64) as usize).clamp(1, MAX_CLUSTERS);
    // Each seed is the anchor that is furthest from those before it.
    let mut components = vec![Component { share: 1.0, centre: first.v.to_vec() }];
    while components.len() < count {
        let gap = |own: &Anchor| {
            components.iter().map(|known| distance(&known.centre, &own.v)).fold(f64::INFINITY, f64::min)
        };
        let gaps = anchors.iter().map(|own| (gap(own), own));
        let furthest = gaps.max_by(|a, b| a.0.total_cmp(&b.0)).map_or(first, |own| own.1);
        components.push(Component { share: 1.0, centre: furthest.v.to_vec() });
    }
    for _ in 0..ROUNDS {
        let means = local_means(&components, anchors.iter().map(|own| (own, 1.0)));
        components = means.into_iter().map(|own| own.0).filter(|own| own.share > 0.0).collect();
    }
    for own in &mut components {
        own.centre = towards(&vec![0.0; n], &own.centre, own.share * worth);
    }
    merged(components)
}

/// For each component, the share of these weighted anchors that it explains, their mean, and their effective number.
fn local_means<'a>(
    components: &[Component],
    anchors: impl Iterator<Item = (&'a Anchor, f64)>,
) -> Vec<(Component, f64)> {
    let empty = |own: &Component| (Component { share: 0.0, centre: vec![0.0; own.centre.len()] }, 0.0);
    let (mut sums, mut total): (Vec<_>, _) = (components.iter().map(empty).collect(), 0.0);
    for (anchor, weight) in anchors {
        let ln_part = |own: &Component| own.share.ln() - half_square(&own.centre, &anchor.v);
        let parts = relative(&components.iter().map(ln_part).collect::<Vec<_>>());
        let whole: f64 = parts.iter().sum();
        for ((sum, squares), part) in sums.iter_mut().zip(parts) {
            let own = weight * part / whole;
            sum.share += own;
            *squares += own * own;
            add_scaled(&mut sum.centre, own, &anchor.v);
        }
        total += weight;
    }
    let finish = |(sum, squares): (Component, f64)| {
        let centre = sum.centre.iter().map(|own| own / sum.share).collect();
        (Component { share: sum.share / total, centre }, sum.share * sum.share / squares)
    };
    sums.into_iter().map(finish).collect()
}

/// From a centre towards the mean of `count` points, as far as that is no noise: James and Stein's estimate.
fn towards(centre: &[f64], mean: &[f64], count: f64) -> Vec<f64> {
    let noise = (centre.len() as f64 - 2.0).max(0.5) / count;
    let signal = (1.0 - noise / distance(centre, mean).powi(2)).max(0.0);
    centre.iter().zip(mean).map(|(own, mean)| own + signal * (mean - own)).collect()
}

/// The components, the greatest first, with those that coincide made one.
fn merged(mut components: Vec<Component>) -> Vec<Component> {
    components.sort_by(|a, b| b.share.total_cmp(&a.share));
    let mut kept: Vec<Component> = Vec::new();
    for own in components {
        match kept.iter_mut().find(|known| distance(&known.centre, &own.centre) < SAME_CENTRE) {
            Some(known) => known.share += own.share,
            None => kept.push(own),
        }
    }
    kept.truncate(MAX_COMPONENTS);
    kept
}

impl Proposal {
    pub(super) fn new(dimension: usize, components: Vec<Component>, kinds: usize, pulses: usize) -> Self {
        let times = vec![((kinds * BINS) as f64).recip(); kinds * BINS];
        let mut proposal = Self { components: Vec::new(), times, bits: vec![0.5; pulses] };
        proposal.set_components(dimension, components);
        proposal
    }

    fn set_components(&mut self, dimension: usize, components: Vec<Component>) {
        self.components = merged(components);
        let (count, total) =
            (self.components.len() as f64, self.components.iter().map(|own| own.share).sum::<f64>());
        for own in &mut self.components {
            own.share = (1.0 - DEFENSIVE) * ((1.0 - EVEN) * own.share / total + EVEN / count);
        }
        self.components.push(Component {
            share: if count > 0.0 { DEFENSIVE } else { 1.0 },
            centre: vec![0.0; dimension],
        });
    }

    /// The same in v, for a stretch with another number of series.
    pub(super) fn for_kinds(&self, kinds: usize) -> Self {
        let mut own = self.clone();
        if own.times.len() != kinds * BINS {
            own.times = vec![((kinds * BINS) as f64).recip(); kinds * BINS];
        }
        own
    }

    fn dimension(&self) -> usize {
        self.components[0].centre.len()
    }

    fn width(&self) -> f64 {
        1.0 + WIDENING / (self.dimension().max(2) as f64).sqrt()
    }

    /// The work of drawing and weighing an anchor, in the units of a budget.
    pub(super) fn work(&self) -> f64 {
        /// That of an anchor, of each axis, and for each component that of its density and of each axis.
        const WORK: [f64; 4] = [3000.0, 100.0, 100.0, 2.0];
        let (n, count) = (self.dimension() as f64, self.components.len() as f64);
        WORK[0] + WORK[1] * n + count * (WORK[2] + WORK[3] * n)
    }

    pub(super) fn draw(&self, dice: &mut Dice) -> Anchor {
        let centre = &self.components[draw_place(self.components.iter().map(|own| own.share), dice)].centre;
        let sd = if dice.uniform() < WIDE { self.width() } else { 1.0 };
        let cell = draw_place(self.times.iter().copied(), dice);
        Anchor {
            v: centre.iter().map(|own| own + sd * dice.normal()).collect(),
            kind: cell / BINS,
            position: ((cell % BINS) as f64 + dice.uniform()) / BINS as f64,
            bits: self
                .bits
                .iter()
                .enumerate()
                .map(|(bit, &own)| u64::from(dice.uniform() < own) << bit)
                .sum(),
        }
    }

    /// Without the factor (2π)^(−n/2).
    pub(super) fn ln_density(&self, anchor: &Anchor) -> f64 {
        let (n, width) = (self.dimension() as f64, self.width());
        // Exponents are taken from their typical value, so that they do not underflow in many variables.
        let (typical, ln_wide) = (0.5 * n, WIDE.ln() - n * width.ln());
        let of_component = |own: &Component| {
            let half_square = half_square(&own.centre, &anchor.v);
            own.share
                * ((1.0 - WIDE) * (typical - half_square).exp()
                    + (typical + ln_wide - half_square / (width * width)).exp())
        };
        let of_bit = |(bit, &own): (usize, &f64)| if anchor.bits >> bit & 1 == 1 { own } else { 1.0 - own };
        let of_rest = self.times[cell(anchor)]
            * BINS as f64
            * self.bits.iter().enumerate().map(of_bit).product::<f64>();
        (self.components.iter().map(of_component).sum::<f64>() * of_rest).ln() - typical
    }

    /// Fits the times and the pulses to these weighted anchors.
    pub(super) fn follow_times(&mut self, anchors: &[(&Anchor, f64)]) {
        let weights: Vec<f64> = anchors.iter().map(|own| own.1).collect();
        let total: f64 = weights.iter().sum();
        if !total.is_normal() {
            return;
        }
        // Few anchors say little.
        let trust = (1.0 - EVEN_TIMES) * (1.0 - (BINS as f64 / effective(&weights)).min(1.0));
        let cells = self.times.len() as f64;
        self.times.fill((1.0 - trust) / cells);
        anchors.iter().for_each(|(anchor, weight)| self.times[cell(anchor)] += trust * weight / total);
        for (bit, own) in self.bits.iter_mut().enumerate() {
            let acting: f64 = anchors.iter().filter(|own| own.0.bits >> bit & 1 == 1).map(|own| own.1).sum();
            *own = (acting / total).clamp(LEAST_SWITCH, 1.0 - LEAST_SWITCH);
        }
    }

    /// Moves towards these anchors, each with the logarithm of its weight.
    pub(super) fn refit(&mut self, anchors: &[(Anchor, f64)]) {
        let weights = relative(&anchors.iter().map(|own| own.1).collect::<Vec<_>>());
        if !weights.iter().sum::<f64>().is_normal() {
            return;
        }
        let worth = effective(&weights);
        let weighted: Vec<_> = anchors.iter().map(|own| &own.0).zip(weights).collect();
        self.follow_times(&weighted);
        let least_share = if worth > EVIDENCE_TO_DROP * self.count() as f64 { NEGLIGIBLE } else { -1.0 };
        let means = local_means(&self.components, weighted.into_iter());
        // The component about the origin stays, and what it explains becomes a new one.
        let mut expected = common_move(self.components(), &means, worth);
        expected.push(vec![0.0; self.dimension()]);
        let moved = expected.into_iter().zip(means).filter(|own| own.1.0.share > least_share).map(
            |(centre, (mean, count))| Component {
                share: mean.share,
                centre: if count > 0.0 { towards(&centre, &mean.centre, count) } else { centre },
            },
        );
        self.set_components(self.dimension(), moved.collect());
    }

    /// Adds components. Their shares are reckoned beside 1 for all those that it has.
    pub(super) fn add(&mut self, more: Vec<Component>) {
        self.set_components(self.dimension(), [self.components(), &more].concat());
    }

    pub(super) fn count(&self) -> usize {
        self.components.len()
    }

    /// Those that lie about failure.
    pub(super) fn components(&self) -> &[Component] {
        &self.components[..self.count() - 1]
    }
}

/// The centres after the move that they have in common, towards these `means`: a shift, and a stretch about their middle. Many
/// modes, such as those of a row of like members, each have too few anchors to find that alone. All the anchors are `worth` so many.
fn common_move(components: &[Component], means: &[(Component, f64)], worth: f64) -> Vec<Vec<f64>> {
    let n = means[0].0.centre.len();
    let pairs =
        || components.iter().zip(means).map(|(own, mean)| (own, &mean.0)).filter(|own| own.1.share > 0.0);
    let (mut middle, mut wanted) = (vec![0.0; n], vec![0.0; n]);
    let total: f64 = pairs().map(|own| own.1.share).sum();
    for (own, mean) in pairs() {
        add_scaled(&mut middle, mean.share / total, &own.centre);
        add_scaled(&mut wanted, mean.share / total, &mean.centre);
    }
    let from =
        |point: &[f64], origin: &[f64]| point.iter().zip(origin).map(|(a, b)| a - b).collect::<Vec<_>>();
    // A prior of unit weight holds the stretch at 1 where the centres lie close together.
    let (mut along, mut squares) = (1.0, 1.0);
    for (own, mean) in pairs() {
        let arm = from(&own.centre, &middle);
        along += mean.share * dot(&arm, &from(&mean.centre, &wanted));
        squares += mean.share * dot(&arm, &arm);
    }
    let moved_middle = towards(&middle, &wanted, total * worth);
    let moved = |own: &Component| {
        let mut centre = moved_middle.clone();
        add_scaled(&mut centre, along / squares, &from(&own.centre, &middle));
        centre
    };
    components.iter().map(moved).collect()
}

fn cell(anchor: &Anchor) -> usize {
    anchor.kind * BINS + ((anchor.position * BINS as f64) as usize).min(BINS - 1)
}
