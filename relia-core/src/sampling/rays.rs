//! The stretches of a block of straight lines on which g fails.
//!
//! Every line is scanned on one grid. Each change of state is then narrowed to a point, and each dip of |g|
//! between grid points is followed down, so that a band thinner than the grid is still found.

use super::worker::{Halt, Tally, Worker};
use crate::numeric::simd::{BLOCK, Column};

#[derive(Clone, Copy, PartialEq)]
enum State {
    Safe,
    Failed,
    Undefined,
}

/// A place on a line, and g there.
#[derive(Clone, Copy)]
struct Probe(f64, f64);

impl Probe {
    fn state(self) -> State {
        if self.1 <= 0.0 {
            State::Failed
        } else if self.1 > 0.0 {
            State::Safe
        } else {
            State::Undefined
        }
    }
}

enum Task {
    /// The two ends differ in state. The count is of the steps taken.
    Change(Probe, Probe, u32),
    /// All three have one state, and the middle one is nearest zero.
    Dip(Probe, Probe, Probe),
}

impl Task {
    /// A dip is worth following if the steeper flank, carried on, would pass zero.
    fn dip(a: Probe, m: Probe, b: Probe, tolerance: f64) -> Option<Self> {
        let (left, right) = ((a.1.abs() - m.1.abs()) / (m.0 - a.0), (b.1.abs() - m.1.abs()) / (b.0 - m.0));
        let open = a.state() == m.state()
            && b.state() == m.state()
            && left >= 0.0
            && right >= 0.0
            && b.0 - a.0 > tolerance;
        (open && m.1.abs() < 1.5 * (left * (b.0 - m.0)).max(right * (m.0 - a.0)))
            .then_some(Self::Dip(a, m, b))
    }

    fn next(&self, tolerance: f64) -> f64 {
        match *self {
            Self::Change(a, b, steps) => {
                let share = if steps % 4 == 3 { 0.5 } else { secant(a, b) };
                // Stepping a little past the secant's root closes the bracket from both sides.
                let push = (0.3 * tolerance).max(0.02 * share.min(1.0 - share) * (b.0 - a.0));
                a.0 + share * (b.0 - a.0) + if share < 0.5 { push } else { -push }
            }
            Self::Dip(a, m, b) => m.0 + 0.382 * if b.0 - m.0 > m.0 - a.0 { b.0 - m.0 } else { a.0 - m.0 },
        }
    }
}

fn secant(a: Probe, b: Probe) -> f64 {
    if a.1.is_finite() && b.1.is_finite() { a.1 / (a.1 - b.1) } else { 0.5 }
}

/// The lines base + t·direction, one in each of the first `count` lanes.
pub(super) struct Rays<'a> {
    pub(super) base: &'a [Column],
    pub(super) direction: &'a [Column],
    pub(super) count: usize,
    pub(super) grid: &'a [f64],
    pub(super) tolerance: f64,
}

impl Rays<'_> {
    fn point(&self, lane: usize, t: f64) -> impl Iterator<Item = f64> {
        self.base.iter().zip(self.direction).map(move |(base, direction)| base[lane] + t * direction[lane])
    }

    fn evaluate(worker: &mut Worker, count: usize) -> Result<(), Halt> {
        worker.evaluate(count)?;
        worker.undefined.iter().for_each(|&lane| worker.g[lane] = f64::NAN);
        Ok(())
    }

    /// Adds each line's probability of failure to the tally. `mass(a, b)` is the probability of a < t < b, and
    /// the state at each end of the grid is taken to go on for ever. Each line has a weight of mean one, which
    /// applies to its departure from `centre`.
    pub(super) fn integrate(
        &self,
        worker: &mut Worker,
        tally: &mut Tally,
        (weights, centre): (&[f64], f64),
        mass: impl Fn(f64, f64) -> f64,
    ) -> Result<(), Halt> {
        // (lane, t, the state from there on)
        let (mut marks, mut tasks) = (Vec::new(), Vec::new());
        let mut last = [[Probe(f64::NAN, f64::NAN); 2]; BLOCK];
        for (k, &t) in self.grid.iter().enumerate() {
            for ((u, base), direction) in worker.u.iter_mut().zip(self.base).zip(self.direction) {
                crate::numeric::simd::zip(&mut u[..], &base[..], &direction[..], |base, direction| {
                    base + t * direction
                });
            }
            Self::evaluate(worker, self.count)?;
            for (lane, last) in last[..self.count].iter_mut().enumerate() {
                let here = Probe(t, worker.g[lane]);
                if k == 0 {
                    marks.push((lane, f64::NEG_INFINITY, here.state()));
                } else if here.state() != last[1].state() {
                    tasks.push((lane, Task::Change(last[1], here, 0)));
                } else if here.1.abs() > last[1].1.abs() && last[0].1.abs() >= last[1].1.abs() {
                    tasks.extend(Task::dip(last[0], last[1], here, self.tolerance).map(|task| (lane, task)));
                }
                *last = [last[1], here];
            }
        }
        while !tasks.is_empty() {
            let batch = tasks.split_off(tasks.len().saturating_sub(BLOCK));
            batch.iter().enumerate().for_each(|(k, (lane, task))| {
                worker.set_point(k, self.point(*lane, task.next(self.tolerance)))
            });
            Self::evaluate(worker, batch.len())?;
            for (k, (lane, task)) in batch.into_iter().enumerate() {
                let new = Probe(task.next(self.tolerance), worker.g[k]);
                let (a, b, steps) = match task {
                    Task::Change(a, b, steps) => (a, b, steps + 1),
                    Task::Dip(a, m, b) if new.state() != m.state() => (a, b, 0),
                    Task::Dip(a, m, b) => {
                        let (first, second) = if new.0 < m.0 { (new, m) } else { (m, new) };
                        let (a, m, b) = if first.1.abs() < second.1.abs() {
                            (a, first, second)
                        } else {
                            (first, second, b)
                        };
                        tasks.extend(Task::dip(a, m, b, self.tolerance).map(|task| (lane, task)));
                        continue;
                    }
                };
                for (a, b) in [(a, new), (new, b)].into_iter().filter(|(a, b)| a.state() != b.state()) {
                    if b.0 - a.0 > self.tolerance {
                        tasks.push((lane, Task::Change(a, b, steps)));
                    } else {
                        marks.push((lane, a.0 + secant(a, b) * (b.0 - a.0), b.state()));
                    }
                }
            }
        }
        marks.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        let mut terms = [0.0; BLOCK];
        for (k, &(lane, from, state)) in marks.iter().enumerate().filter(|(_, mark)| mark.2 != State::Safe) {
            let to = marks.get(k + 1).filter(|next| next.0 == lane).map_or(f64::INFINITY, |next| next.1);
            let share = weights[lane] * mass(from, to);
            if state == State::Undefined {
                let inside = from.max(self.grid[0]).midpoint(to.min(self.grid[self.grid.len() - 1]));
                tally.add_undefined(share, || self.point(lane, inside).collect());
            }
            terms[lane] += if state == State::Failed || worker.undefined_fails() { share } else { 0.0 };
        }
        terms
            .iter_mut()
            .zip(&weights[..self.count])
            .for_each(|(term, weight)| *term += (1.0 - weight) * centre);
        tally.add(&terms);
        tally.terms += self.count as f64;
        Ok(())
    }
}
