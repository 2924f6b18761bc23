//! A tape run on columns of samples, one vector loop an operation.

use super::op::powi;
use super::tape::{Guard, Node, ordering};
use super::{Curves, Op, Real, Tape};
use crate::numeric::simd::{self, BLOCK, Column, map, map_positive, vectorized, zip};

/// The work of one operation when the body itself runs on a sample, in vector operations: about 2 ns.
const SCALAR_WORK: f64 = 40.0;
/// The same for a body with comparisons, of whose samples about half are taken to leave the recorded path.
const STRAYED_WORK: f64 = 0.5 * SCALAR_WORK;
/// The least work of a body with a root search or a linear solve: about a microsecond.
const LEAST_LOCAL_WORK: f64 = 20_000.0;

/// The work of an operation that has no vector form, such as a sine, and of checking one comparison on a block.
const SLOW_WORK: f64 = 150.0;
const CHECK_WORK: f64 = 6.0;
/// The longest tape that is run on blocks. Its steps take about 30 MB to compile.
const LONGEST_TAPE: usize = 1 << 18;
/// The work of the cheapest operation in the plain copy, which takes about a cycle.
const PLAIN_WORK: f64 = 6.0;
/// The plain copy takes over a block once this share of its samples has left the recorded path.
const MOSTLY_STRAYED: f64 = 0.5;

/// A body compiled for blocks. Operands number the input columns first, then the scratch columns.
pub(crate) struct Bulk {
    /// `None` if every sample runs the body itself.
    steps: Option<Vec<Step>>,
    inputs: usize,
    outputs: usize,
    /// The outputs come first among these.
    columns: usize,
    /// The work for one sample, in units of about one vector operation.
    pub(crate) cost: f64,
    /// The share of strayed samples at which the vector loops stop saving work.
    break_even: f64,
}

enum Step {
    Apply(Node, usize),
    Check(Guard),
}

/// One thread's memory for a [`Bulk`].
#[derive(Default)]
pub(crate) struct Scratch {
    columns: Vec<Column>,
    lanes: Vec<usize>,
}

impl Bulk {
    /// Records `body` at `point`. It finds its inputs in the vector, and leaves its outputs there.
    pub(crate) fn new(point: &[f64], body: impl FnOnce(&mut Vec<Real>)) -> Self {
        let mut tape = Tape::default();
        tape.record(LONGEST_TAPE, point.iter().copied(), 0, &mut Vec::new(), body);
        let (inputs, outputs) = (tape.inputs, tape.outputs.len());
        let weight = |node: &Node| match node.op {
            Op::Input
            | Op::Const
            | Op::Add
            | Op::Sub
            | Op::Mul
            | Op::AddC
            | Op::CSub
            | Op::MulC
            | Op::Max
            | Op::Min => 1.0,
            Op::Div | Op::DivC | Op::CDiv | Op::Sqrt | Op::Powi | Op::Abs | Op::Copy => 3.0,
            Op::Exp | Op::Ln | Op::PowC | Op::Curve => 10.0,
            _ => SLOW_WORK,
        };
        let is_usable = tape.is_complete() && !tape.local;
        let scalar = if !is_usable {
            LEAST_LOCAL_WORK.max(SCALAR_WORK * (tape.length() + tape.unrecorded) as f64)
        } else if tape.guards.is_empty() {
            0.0
        } else {
            STRAYED_WORK * tape.nodes.len() as f64
        };
        let vector: f64 = tape.nodes.iter().map(weight).sum();
        // The operations with no vector form cost the same either way.
        let plain_weight = |node: &Node| (PLAIN_WORK * weight(node)).min(SLOW_WORK);
        let plain: f64 = tape.nodes.iter().map(plain_weight).sum();
        let checks = CHECK_WORK * tape.guards.len() as f64;
        let break_even = MOSTLY_STRAYED.min(1.0 - (vector + checks) / (plain + checks));
        let mut bulk =
            Self { steps: None, inputs, outputs, columns: outputs, cost: scalar + vector, break_even };
        if is_usable {
            bulk.compile(tape);
        }
        bulk
    }

    /// Drops dead nodes, and gives each column back once its last reader has run.
    fn compile(&mut self, mut tape: Tape) {
        let mut places: Vec<Option<usize>> =
            (0..tape.nodes.len()).map(|id| (id < self.inputs).then_some(id)).collect();
        for k in 0..self.outputs {
            let id = tape.outputs[k];
            if places[id as usize].is_some() {
                tape.outputs[k] = tape.push(Node { op: Op::Copy, a: id, b: id, c: 0.0 }, 0.0);
                places.push(None);
            }
            places[tape.outputs[k] as usize] = Some(self.inputs + k);
        }
        let needed =
            tape.ancestors(tape.outputs.iter().copied().chain(tape.guards.iter().flat_map(|g| [g.a, g.b])));
        let mut checks = tape.guards.clone();
        checks.sort_by_key(|g| g.a.max(g.b));
        let mut checks = checks.into_iter().peekable();
        let mut steps = Vec::new();
        for (id, &node) in tape.nodes.iter().enumerate().filter(|(id, _)| needed[*id]) {
            if id >= self.inputs {
                steps.push(Step::Apply(node, id));
            }
            steps.extend(
                std::iter::from_fn(|| checks.next_if(|g| g.a.max(g.b) as usize == id)).map(Step::Check),
            );
        }
        let operands = |step: &Step| match step {
            Step::Apply(Node { a, b, .. }, _) | Step::Check(Guard { a, b, .. }) => [*a as usize, *b as usize],
        };
        let mut last_use = vec![0; places.len()];
        steps
            .iter()
            .enumerate()
            .for_each(|(at, step)| operands(step).iter().for_each(|&id| last_use[id] = at));
        let (reserved, mut free) = (self.inputs + self.outputs, Vec::new());
        for (at, step) in steps.iter_mut().enumerate() {
            let [first, second] = operands(step);
            if let Step::Apply(_, id) = step {
                *id = *places[*id].get_or_insert_with(|| {
                    free.pop().unwrap_or_else(|| {
                        self.columns += 1;
                        self.inputs + self.columns - 1
                    })
                });
            }
            let (Step::Apply(Node { a, b, .. }, _) | Step::Check(Guard { a, b, .. })) = step;
            for (operand, id) in [(a, first), (b, second)] {
                let place = places[id].unwrap_or(0);
                *operand = place as u32;
                if last_use[id] == at && place >= reserved && free.last() != Some(&place) {
                    free.push(place);
                }
            }
        }
        self.steps = Some(steps);
    }

    /// Whether the tape may hold for some samples and not for others.
    pub(crate) fn has_checks(&self) -> bool {
        self.steps.iter().flatten().any(|step| matches!(step, Step::Check(_)))
    }

    /// Gives up the vector loops if they save no work on this typical block.
    pub(crate) fn try_on(&mut self, inputs: &[Column]) {
        let mut strayed = 0;
        self.run(inputs, BLOCK, &(), &mut Scratch::default(), |lanes, _| strayed = lanes.len());
        if strayed as f64 > self.break_even * BLOCK as f64 {
            self.give_up();
        }
    }

    /// Leaves every sample to the body itself.
    pub(crate) fn give_up(&mut self) {
        (self.steps, self.columns) = (None, self.outputs);
    }

    /// The outputs for the first `count` samples. `afresh` is given those that leave the recorded path, and writes theirs.
    pub(crate) fn run<'a>(
        &self,
        inputs: &[Column],
        count: usize,
        curves: &impl Curves,
        scratch: &'a mut Scratch,
        afresh: impl FnOnce(&[usize], &mut [Column]),
    ) -> &'a [Column] {
        const EVERY_LANE: [usize; BLOCK] = {
            let (mut lanes, mut lane) = ([0; BLOCK], 0);
            while lane < BLOCK {
                lanes[lane] = lane;
                lane += 1;
            }
            lanes
        };
        let Scratch { columns, lanes } = scratch;
        columns.resize(self.columns, Column::ZERO);
        let mut strayed = [false; BLOCK];
        let has_run = self.steps.as_ref().is_some_and(|steps| {
            vectorized!(execute(steps, &inputs[..self.inputs], count, curves, columns, &mut strayed))
        });
        if !has_run {
            afresh(&EVERY_LANE[..count], &mut columns[..self.outputs]);
        } else if strayed != [false; BLOCK] {
            lanes.clear();
            lanes.extend((0..count).filter(|&lane| strayed[lane]));
            afresh(lanes, &mut columns[..self.outputs]);
        }
        &columns[..self.outputs]
    }
}

/// For [`Bulk::run`]: runs the recorded `body` itself on each sample that needs it.
pub(crate) fn on_constants(
    inputs: &[Column],
    body: impl Fn(&mut Vec<Real>),
) -> impl FnOnce(&[usize], &mut [Column]) {
    move |lanes, outputs| {
        let mut reals = Vec::new();
        for &lane in lanes {
            reals.clear();
            reals.extend(inputs.iter().map(|column| Real::constant(column[lane])));
            body(&mut reals);
            outputs.iter_mut().zip(&reals).for_each(|(column, real)| column[lane] = real.value());
        }
    }
}

/// Returns false, part of the way through, if most samples have left the recorded path.
#[inline(always)]
fn execute(
    steps: &[Step],
    inputs: &[Column],
    count: usize,
    curves: &impl Curves,
    columns: &mut [Column],
    strayed: &mut [bool; BLOCK],
) -> bool {
    for step in steps {
        match *step {
            Step::Check(Guard { a, b, allowed }) => {
                let [a, b] = [a, b]
                    .map(|i| inputs.get(i as usize).unwrap_or_else(|| &columns[i as usize - inputs.len()]));
                for lane in 0..BLOCK {
                    strayed[lane] |= ordering(a[lane], b[lane]) & allowed == 0;
                }
                let left: u16 = strayed[..count].iter().map(|&has_left| u16::from(has_left)).sum();
                if f64::from(left) > MOSTLY_STRAYED * count as f64 {
                    return false;
                }
            }
            Step::Apply(node, place) => {
                let (before, rest) = columns.split_at_mut(place - inputs.len());
                let (out, after) = rest.split_at_mut(1);
                let out = &mut out[0][..count];
                if node.op == Op::Const {
                    out.fill(node.c);
                    continue;
                }
                let [a, b] = [node.a, node.b].map(|i| match i as usize {
                    i if i < inputs.len() => &inputs[i][..count],
                    i if i < place => &before[i - inputs.len()][..count],
                    i => &after[i - place - 1][..count],
                });
                apply(node, out, a, b, curves);
            }
        }
    }
    true
}

#[inline(always)]
fn apply(Node { op, c, .. }: Node, out: &mut [f64], a: &[f64], b: &[f64], curves: &impl Curves) {
    macro_rules! loops {
        ($($name:ident)*) => {
            match op {
                $(Op::$name => return zip(out, a, b, #[inline(always)] |a, b| Op::$name.value(a, b, c)),)*
                _ => {}
            }
        };
    }
    loops!(Add Sub Mul Div Max Min Copy AddC CSub MulC DivC CDiv Abs Sqrt);
    match op {
        Op::Curve => curves.column(c as u32, a, out),
        Op::Powi if c == 2.0 => map(out, a, |a| powi(a, 2)),
        Op::Powi if c == 3.0 => map(out, a, |a| powi(a, 3)),
        Op::Powi if c == 4.0 => map(out, a, |a| powi(a, 4)),
        Op::PowC if c == 2.0 => map(out, a, |a| a * a),
        Op::Exp => simd::map_exp(out, a, |a| a, 0.0),
        Op::Ln => map_positive(out, a, simd::ln_normal, f64::ln),
        Op::PowC | Op::Powi if c.is_finite() && (op == Op::PowC || c < 0.0) => {
            map_positive(
                out,
                a,
                #[inline(always)]
                |a| simd::exp(c * simd::ln_normal(a)),
                |a| op.value(a, a, c),
            );
        }
        _ => each(op, c, out, a, b),
    }
}

#[inline(never)]
fn each(op: Op, c: f64, out: &mut [f64], a: &[f64], b: &[f64]) {
    zip(out, a, b, |a, b| op.value(a, b, c));
}

#[cfg(test)]
mod tests {
    use super::*;

    fn body(x: &mut Vec<Real>) {
        let (a, b) = (x[0], x[1]);
        let smooth = (a * b - 2.0 / b).abs().sqrt() + (0.3 * a).exp() / 3.0 - b.powi(3).max(a.powi(-2));
        let branchy = if a > b - 1.0 { a.ln() * b.sin() } else { b.powf(1.7) + a.floor() };
        *x = vec![smooth, branchy, a, smooth, Real::constant(4.0)];
    }

    #[test]
    fn every_level_matches_the_plain_run() {
        let mut inputs = Column::several(2);
        crate::numeric::random::Stream::new(3, 0).normals(&mut inputs);
        let bulk = Bulk::new(&[1.0, 0.5], body);
        let mut scratch = Scratch::default();
        let outputs = bulk.run(&inputs, 250, &(), &mut scratch, on_constants(&inputs, body));
        for level in simd::levels() {
            let (mut columns, mut strayed) = (Column::several(bulk.columns), [false; BLOCK]);
            assert!(
                vectorized!(level => execute(bulk.steps.as_ref().unwrap(), &inputs, 250, &(), &mut columns, &mut strayed))
            );
            for lane in 0..250 {
                let mut plain = vec![Real::constant(inputs[0][lane]), Real::constant(inputs[1][lane])];
                body(&mut plain);
                for (k, expected) in plain.iter().map(|r| r.value()).enumerate() {
                    let got = outputs[k][lane];
                    assert!(
                        (got - expected).abs() <= 1e-14 * (1.0 + expected.abs())
                            || got.is_nan() && expected.is_nan()
                    );
                    assert!(strayed[lane] || columns[k][lane].to_bits() == got.to_bits());
                }
            }
        }
    }
}
