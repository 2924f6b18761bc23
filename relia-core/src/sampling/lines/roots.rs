//! The stretches of a block of straight lines on which g fails, and their probability.
//!
//! Every line is scanned on one grid. Each change of state is then narrowed to a point, and each dip of |g|
//! between grid points is followed down, so that a band thinner than the grid is still found.

use crate::numeric::random::Stream;
use crate::numeric::root;
use crate::numeric::simd::{self, BLOCK, Column};
use crate::sampling::engine::{Halt, Tally, Worker};
use crate::sampling::failure::Failure;

/// A dip is followed if its steeper flank, carried on and made this much steeper still, would pass zero.
const DIP_ALLOWANCE: f64 = 1.5;
/// The share of the longer side at which a dip is probed: the golden section.
const GOLDEN_SECTION: f64 = 0.382;
/// One step in this many is a bisection, so that a bracket closes even where the secant is useless, as at a jump.
const BISECT_EVERY: u32 = 4;
/// A step goes past the secant's root by this share of the way to the nearer end, so that the bracket closes from
/// both sides.
const OVERSTEP: f64 = 0.02;
/// It goes past by at least this share of the tolerance, so that one step on each side of an exact root ends the search.
const LEAST_OVERSTEP: f64 = 0.3;

#[derive(Clone, Copy, PartialEq)]
enum State {
    Safe,
    Failed,
    Undefined,
}

/// A place on a line, and g there.
#[derive(Clone, Copy)]
struct Probe {
    t: f64,
    g: f64,
}

impl Probe {
    fn state(self) -> State {
        if self.g <= 0.0 {
            State::Failed
        } else if self.g > 0.0 {
            State::Safe
        } else {
            State::Undefined
        }
    }
}

/// Where the secant through two probes is zero, as a share of the way between them.
fn secant(left: Probe, right: Probe) -> f64 {
    if left.g.is_finite() && right.g.is_finite() { left.g / (left.g - right.g) } else { 0.5 }
}

/// A stretch of a line that needs more probes.
enum Bracket {
    /// The two ends differ in state.
    Change { left: Probe, right: Probe, steps: u32 },
    /// All three have one state, and the middle one is nearest zero.
    Dip { left: Probe, middle: Probe, right: Probe },
}

impl Bracket {
    /// The dip through these probes, if it is one that could reach zero.
    fn dip(left: Probe, middle: Probe, right: Probe, tolerance: f64) -> Option<Self> {
        let left_width = middle.t - left.t;
        let right_width = right.t - middle.t;
        let left_slope = (left.g.abs() - middle.g.abs()) / left_width;
        let right_slope = (right.g.abs() - middle.g.abs()) / right_width;
        let one_state = left.state() == middle.state() && right.state() == middle.state();
        let is_dip = one_state && left_slope >= 0.0 && right_slope >= 0.0;
        let possible_fall = DIP_ALLOWANCE * (left_slope * right_width).max(right_slope * left_width);
        let is_open = right.t - left.t > tolerance && middle.g.abs() < possible_fall;
        (is_dip && is_open).then_some(Self::Dip { left, middle, right })
    }

    /// Where to probe next.
    fn next(&self, tolerance: f64) -> f64 {
        match *self {
            Self::Change { left, right, steps } => {
                let width = right.t - left.t;
                let share = if (steps + 1).is_multiple_of(BISECT_EVERY) { 0.5 } else { secant(left, right) };
                let overstep = (LEAST_OVERSTEP * tolerance).max(OVERSTEP * share.min(1.0 - share) * width);
                left.t + share * width + if share < 0.5 { overstep } else { -overstep }
            }
            Self::Dip { left, middle, right } => {
                let further = if right.t - middle.t > middle.t - left.t { right } else { left };
                middle.t + GOLDEN_SECTION * (further.t - middle.t)
            }
        }
    }
}

/// A line takes this state from `t` on.
struct Boundary {
    lane: usize,
    t: f64,
    state: State,
}

/// What is known of a block of lines.
#[derive(Default)]
struct Findings {
    boundaries: Vec<Boundary>,
    /// Each with the lane of its line.
    open: Vec<(usize, Bracket)>,
}

impl Findings {
    /// Narrows a bracket with a new probe inside it.
    fn narrow(&mut self, lane: usize, bracket: Bracket, new: Probe, tolerance: f64) {
        match bracket {
            Bracket::Change { left, right, steps } => {
                self.split(lane, [left, new, right], steps + 1, tolerance)
            }
            Bracket::Dip { left, middle, right } if new.state() != middle.state() => {
                self.split(lane, [left, new, right], 0, tolerance);
            }
            Bracket::Dip { left, middle, right } => {
                let (first, second) = if new.t < middle.t { (new, middle) } else { (middle, new) };
                let dip = if first.g.abs() < second.g.abs() {
                    Bracket::dip(left, first, second, tolerance)
                } else {
                    Bracket::dip(first, second, right, tolerance)
                };
                self.open.extend(dip.map(|dip| (lane, dip)));
            }
        }
    }

    /// Keeps each half of a bracket whose ends differ in state.
    fn split(&mut self, lane: usize, [left, middle, right]: [Probe; 3], steps: u32, tolerance: f64) {
        for (left, right) in [(left, middle), (middle, right)] {
            if left.state() == right.state() {
                continue;
            }
            let width = right.t - left.t;
            if width > tolerance {
                self.open.push((lane, Bracket::Change { left, right, steps }));
            } else {
                self.boundaries.push(Boundary {
                    lane,
                    t: left.t + secant(left, right) * width,
                    state: right.state(),
                });
            }
        }
    }
}

/// The lines base + t·direction, one in each of the first `count` lanes.
pub(super) struct LineBlock<'a> {
    pub(super) base: &'a [Column],
    pub(super) direction: &'a [Column],
    pub(super) count: usize,
    /// The values of t that are scanned. The state at each end is taken to go on for ever.
    pub(super) grid: &'a [f64],
    /// How closely a change of state is located.
    pub(super) tolerance: f64,
}

impl LineBlock<'_> {
    fn point(&self, lane: usize, t: f64) -> impl Iterator<Item = f64> {
        self.base.iter().zip(self.direction).map(move |(base, direction)| base[lane] + t * direction[lane])
    }

    /// Evaluates the worker's points, and keeps NaN as a state of its own.
    fn evaluate(worker: &mut Worker, count: usize) -> Result<(), Halt> {
        worker.evaluate(count)?;
        for &lane in &worker.undefined {
            worker.g[lane] = f64::NAN;
        }
        Ok(())
    }

    /// Each line's probability of failure, times its weight. `mass(a, b)` is the probability of a < t < b. The
    /// stretches on which g is NaN go to the tally.
    pub(super) fn probabilities(
        &self,
        worker: &mut Worker,
        stream: &mut Stream,
        tally: &mut Tally,
        weights: &[f64; BLOCK],
        mass: impl Fn(f64, f64) -> f64,
    ) -> Result<[f64; BLOCK], Halt> {
        let mut findings = self.scan(worker)?;
        self.close_brackets(worker, &mut findings)?;
        let mut boundaries = findings.boundaries;
        boundaries.sort_by(|a, b| a.lane.cmp(&b.lane).then(a.t.total_cmp(&b.t)));

        let mut probabilities = [0.0; BLOCK];
        for (k, &Boundary { lane, t: from, state }) in boundaries.iter().enumerate() {
            if state == State::Safe {
                continue;
            }
            let to =
                boundaries.get(k + 1).filter(|next| next.lane == lane).map_or(f64::INFINITY, |next| next.t);
            let probability = weights[lane] * mass(from, to);
            if state == State::Undefined {
                let inside = from.max(self.grid[0]).midpoint(to.min(self.grid[self.grid.len() - 1]));
                tally.add_undefined(probability, || self.point(lane, inside).collect());
            }
            if state == State::Failed || worker.undefined_fails {
                probabilities[lane] += probability;
                if tally.room_left() > 0 {
                    let t = self.random_place(from, to, &mass, stream);
                    tally.keep([Failure { u: self.point(lane, t).collect(), weight: probability }]);
                }
            }
        }
        Ok(probabilities)
    }

    /// A random t on a stretch, within the grid.
    fn random_place(&self, from: f64, to: f64, mass: impl Fn(f64, f64) -> f64, stream: &mut Stream) -> f64 {
        let (from, to) = (from.max(self.grid[0]), to.min(self.grid[self.grid.len() - 1]));
        let (share, whole) = (stream.uniform(), mass(from, to));
        root::between(|t| mass(from, t) / whole - share, from, to, self.tolerance)
            .unwrap_or(from.midpoint(to))
    }

    /// Evaluates every line at each of these places, which must fit into a block together.
    fn evaluate_at(&self, worker: &mut Worker, places: &[f64]) -> Result<(), Halt> {
        let count = self.count;
        for ((u, base), direction) in worker.u.iter_mut().zip(self.base).zip(self.direction) {
            for (u, &t) in u.chunks_exact_mut(count).zip(places) {
                simd::zip(u, &base[..count], &direction[..count], |base, direction| base + t * direction);
            }
        }
        Self::evaluate(worker, count * places.len())
    }

    /// Evaluates every line on the grid.
    fn scan(&self, worker: &mut Worker) -> Result<Findings, Halt> {
        let mut findings = Findings::default();
        let mut last_two = [[Probe { t: f64::NAN, g: f64::NAN }; 2]; BLOCK];
        // Few lines leave room in a block for several points of the grid, which an external model then runs at once.
        let together = BLOCK / self.count;
        for (k, &t) in self.grid.iter().enumerate() {
            if k.is_multiple_of(together) {
                self.evaluate_at(worker, &self.grid[k..self.grid.len().min(k + together)])?;
            }
            let first = k % together * self.count;
            for (lane, last_two) in last_two[..self.count].iter_mut().enumerate() {
                let [earlier, last] = *last_two;
                let here = Probe { t, g: worker.g[first + lane] };
                if k == 0 {
                    findings.boundaries.push(Boundary { lane, t: f64::NEG_INFINITY, state: here.state() });
                } else if here.state() != last.state() {
                    findings.open.push((lane, Bracket::Change { left: last, right: here, steps: 0 }));
                } else if here.g.abs() > last.g.abs() && earlier.g.abs() >= last.g.abs() {
                    findings
                        .open
                        .extend(Bracket::dip(earlier, last, here, self.tolerance).map(|dip| (lane, dip)));
                }
                *last_two = [last, here];
            }
        }
        Ok(findings)
    }

    /// Probes the open brackets, a block of them at a time, until none is left.
    fn close_brackets(&self, worker: &mut Worker, findings: &mut Findings) -> Result<(), Halt> {
        while !findings.open.is_empty() {
            let batch = findings.open.split_off(findings.open.len().saturating_sub(BLOCK));
            for (k, (lane, bracket)) in batch.iter().enumerate() {
                worker.set_point(k, self.point(*lane, bracket.next(self.tolerance)));
            }
            Self::evaluate(worker, batch.len())?;
            for (k, (lane, bracket)) in batch.into_iter().enumerate() {
                let new = Probe { t: bracket.next(self.tolerance), g: worker.g[k] };
                findings.narrow(lane, bracket, new, self.tolerance);
            }
        }
        Ok(())
    }
}
