//! Modes that hide behind `min`, `max`, `abs` and `if`. The tape shows them, so each is tried directly.

use super::constrained::nearest_feasible;
use super::descent::{Outcome, Settings};
use super::newton::irregular;
use super::pieces::{BESIDE, Nodes};
use super::probes::MARGIN;
use super::search::{HORIZON, Search};
use crate::numeric::dense::{add_scaled, norm, scaled};
use crate::trace::{Op, Tape};
use std::collections::HashSet;

/// The budget for branches: the number tried, times the size of the tape.
const WORK: usize = 6_000_000;
const MAX_PATHS: usize = 300;

impl Search<'_, '_> {
    /// Visits the paths through the body's comparisons, nearest first, as far out as they can matter.
    pub(super) fn explore_branches(&mut self) {
        let n = self.surface.dimension();
        let nudged = scaled(&irregular(n, 1).collect::<Vec<_>>(), 1e-6);
        let mut open: Vec<Vec<f64>> =
            self.points.iter().map(|point| point.u.to_vec()).chain([nudged, vec![0.0; n]]).collect();
        let (mut paths, mut crossed, mut work) = (HashSet::new(), HashSet::new(), 0);
        while let Some(next) = (0..open.len()).min_by(|&a, &b| norm(&open[a]).total_cmp(&norm(&open[b]))) {
            let point = open.swap_remove(next);
            if norm(&point) > (self.best() + MARGIN).min(HORIZON) {
                return;
            }
            let tape = self.surface.tape_at(&point);
            if tape.is_smooth() || !paths.insert(tape.path()) {
                continue;
            }
            let cost = tape.nodes.len() + 20 * n + 1000;
            if paths.len() > MAX_PATHS || work > WORK {
                self.exhausted |= norm(&point) < self.best();
                return;
            }
            if !tape.guards.is_empty() {
                self.search_on(tape.clone(), &point);
                self.walk(&point);
            }
            for (switch, first) in modes(&tape) {
                work += cost;
                self.exhausted |= work > WORK;
                if work <= WORK {
                    self.search_on(forced(&tape, switch, first), &point);
                }
            }
            let mut prefix = Vec::new();
            for (index, border) in tape.borders().enumerate() {
                prefix.push(tape.fingerprint(border));
                if crossed.insert(prefix.clone()) {
                    work += cost;
                    self.exhausted |= work > WORK;
                    if work > WORK {
                        break;
                    }
                    open.extend(self.cross(&tape, index, &point));
                }
            }
        }
    }

    /// The nearest zeros of a tape's first output, from `start` and from the forks on the way.
    fn zeros(&mut self, tape: Tape, sign: f64, start: &[f64]) -> Vec<(Vec<f64>, Vec<f64>)> {
        let settings = Settings { keep_history: false, ..self.settings };
        let (descent, others) = (&mut *self.descent, &mut Vec::new());
        std::mem::swap(&mut descent.forks, others);
        let mut found = Vec::new();
        descent.forks.push(start.to_vec());
        self.surface.on_tape(tape, |surface| {
            surface.sign = sign;
            for _ in 0..3 {
                let Some(start) = descent.forks.pop() else { break };
                descent.start(surface, &start);
                if matches!(descent.run(surface, settings, &[]), Outcome::Converged(_))
                    || descent.h <= 0.0 && descent.u != start
                {
                    found.push((descent.u.clone(), descent.normal.clone()));
                }
            }
        });
        std::mem::swap(&mut descent.forks, others);
        found
    }

    /// Solves one branch as if it held everywhere, then searches the real surface from there.
    fn search_on(&mut self, tape: Tape, start: &[f64]) {
        for (u, _) in self.zeros(tape, self.surface.sign, start) {
            if norm(&u) < self.best() + 2.0 * MARGIN {
                let _ = self.from(&u, true);
            }
        }
    }

    /// The nearest points at which the comparisons before border `index` go as on `tape`, and that one does not.
    fn cross(&mut self, tape: &Tape, index: usize, from: &[f64]) -> Vec<Vec<f64>> {
        let borders: Vec<_> = tape.borders().take(index + 1).collect();
        let mut tape = tape.clone();
        let mut nodes: Vec<_> = borders.into_iter().map(|border| (tape.difference(border), 1.0)).collect();
        nodes[index].1 = -1.0;
        nodes.reverse();
        tape.outputs[0] = nodes[0].0;
        let mut starts = Vec::new();
        for (mut u, normal) in self.zeros(tape.clone(), -1.0, from) {
            add_scaled(&mut u, -BESIDE, &normal);
            starts.extend([scaled(&u, -1.0), u].into_iter().filter(|u| u.iter().all(|u| u.is_finite())));
        }
        self.surface.on_tape(tape, |surface| {
            starts.retain(|u| {
                surface.value(u);
                surface.node(nodes[0].0) >= 0.0
            });
            if starts.is_empty() {
                starts.push(from.to_vec());
            }
            let solve = |start: &Vec<f64>| {
                nearest_feasible(&mut Nodes(surface, &nodes), start, 1e-10).map(|found| found.beside(None))
            };
            starts.iter().filter_map(solve).collect()
        })
    }
}

/// Each branch of each switch that g depends on, unless it is a constant or only another switch.
fn modes(tape: &Tape) -> Vec<(usize, bool)> {
    let needed = tape.ancestors([tape.outputs[0]]);
    let switches = tape.nodes.iter().enumerate().filter(|(id, node)| needed[*id] && node.op.is_switch());
    let branches =
        switches.flat_map(|(id, node)| [(id, true, node.op, node.a), (id, false, node.op, node.b)]);
    let leads_on =
        |op: Op, operand: u32| op != Op::Abs && matches!(tape.nodes[operand as usize].op, Op::Max | Op::Min);
    branches.filter(|&(.., op, operand)| !leads_on(op, operand)).map(|(id, first, ..)| (id, first)).collect()
}

/// The tape with one switch held, and every later switch made to pass it on.
fn forced(tape: &Tape, switch: usize, first: bool) -> Tape {
    let (mut forced, mut reached) = (tape.clone(), vec![false; tape.nodes.len()]);
    forced.force(switch, first);
    reached[switch] = true;
    for (id, node) in tape.nodes.iter().enumerate().skip(switch + 1) {
        let (a, b) = (reached[node.a as usize], reached[node.b as usize]);
        reached[id] = a || b;
        if node.op.is_switch() && a != b {
            forced.force(id, a);
        }
    }
    forced
}
