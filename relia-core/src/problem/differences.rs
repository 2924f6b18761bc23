//! The derivatives of a black box. These are the only finite differences of a limit state.

use super::{Question, Surface};
use crate::numeric::dense::{norm, scale};
use crate::trace::Id;

/// A central difference, or a one-sided one where the other side is undefined.
fn slope(mut f: impl FnMut(f64) -> f64, step: f64) -> f64 {
    match (f(step), f(-step)) {
        (ahead, behind) if (ahead - behind).is_finite() => (ahead - behind) / (2.0 * step),
        (ahead, _) if ahead.is_finite() => (ahead - f(0.0)) / step,
        (_, behind) => (f(0.0) - behind) / step,
    }
}

fn moved(point: &[f64], steps: &[(usize, f64)]) -> Vec<f64> {
    let mut point = point.to_vec();
    steps.iter().for_each(|&(i, step)| point[i] += step);
    point
}

impl Surface<'_> {
    fn inputs(&self, u: &[f64]) -> Vec<f64> {
        [&self.model.physical(u)[..], self.model.params()].concat()
    }

    fn ask(&mut self, values: &[f64], question: Question) -> Vec<f64> {
        let calls =
            if question == Question::Gradient { &mut self.counts.gradients } else { &mut self.counts.values };
        if self.error.is_none() {
            match self.limit.ask(self.model, values, question, calls) {
                Ok(answer) => return answer,
                Err(error) => self.error = Some(error),
            }
        }
        vec![f64::NAN; values.len()]
    }

    pub(super) fn ask_value(&mut self, u: &[f64]) -> f64 {
        self.sign * self.ask(&self.inputs(u), Question::Value)[0]
    }

    /// ∂g by each variable and parameter at `u`, the others held fixed.
    fn difference_slopes(&mut self, u: &[f64]) -> Vec<f64> {
        let (values, slots) = (self.inputs(u), &self.limit.formula.slots);
        let own = if self.limit.has_own_gradient() {
            self.ask(&values, Question::Gradient)
        } else {
            let jacobian = self.model.jacobian(u).ok();
            let each = |&slot: &usize| {
                let row = jacobian
                    .as_ref()
                    .filter(|j| slot < j.nrows())
                    .map(|j| j.row(slot).iter().copied().collect::<Vec<_>>());
                let sizes = [row.map_or(0.0, |row| norm(&row)), 0.1 * values[slot].abs(), 1.0];
                let step = self.limit.step().unwrap_or(0.0)
                    * sizes.into_iter().find(|&size| size > 0.0).unwrap_or(1.0);
                slope(|h| self.ask(&moved(&values, &[(slot, h)]), Question::Value)[0], step)
            };
            slots.iter().map(each).collect()
        };
        let mut slopes = vec![0.0; values.len()];
        slots.iter().zip(own).for_each(|(&slot, slope)| slopes[slot] = slope);
        slopes
    }

    /// What [`Surface::slopes`] gives for an exact surface: the box's own slopes, carried back through the model.
    pub(crate) fn black_box_slopes(&mut self, u: &[f64]) -> Vec<f64> {
        let own = self.difference_slopes(u);
        let tape = self.tape_at(u);
        let seeds: Vec<_> = tape.outputs[1..].iter().copied().chain(u.len() as Id..).zip(own).collect();
        self.counts.values -= 1;
        self.on_tape(tape, |surface| {
            surface.replay(u, true);
            surface.gradient_of(&seeds, &mut u.to_vec());
            surface.slopes()
        })
    }

    pub(super) fn difference_gradient(&mut self, u: &[f64], out: &mut [f64]) {
        if !self.limit.has_own_gradient() {
            let step = self.limit.step().unwrap_or(0.0);
            return out
                .iter_mut()
                .enumerate()
                .for_each(|(i, out)| *out = slope(|h| self.ask_value(&moved(u, &[(i, h)])), step));
        }
        let slopes = self.difference_slopes(u);
        let Ok(jacobian) = self.model.jacobian(u) else { return out.fill(f64::NAN) };
        for (out, column) in out.iter_mut().zip(jacobian.column_iter()) {
            *out = column.iter().zip(&slopes).map(|(a, b)| a * b).sum();
        }
        scale(out, self.sign);
    }

    pub(super) fn difference_hessian(&mut self, out: &mut [f64]) {
        let (u, n, step) = (self.memory.u.clone(), self.dimension(), self.limit.step().unwrap_or(0.0));
        if self.limit.has_own_gradient() {
            let mut behind = vec![0.0; n];
            for (i, row) in out.chunks_exact_mut(n).enumerate() {
                self.difference_gradient(&moved(&u, &[(i, step)]), row);
                self.difference_gradient(&moved(&u, &[(i, -step)]), &mut behind);
                row.iter_mut()
                    .zip(&behind)
                    .for_each(|(ahead, behind)| *ahead = (*ahead - behind) / (2.0 * step));
            }
            for (i, j) in (0..n).flat_map(|i| (0..i).map(move |j| (i, j))) {
                let mean = out[i * n + j].midpoint(out[j * n + i]);
                (out[i * n + j], out[j * n + i]) = (mean, mean);
            }
            return;
        }
        let (h, centre) = ((10.0 * step).min(0.5), self.ask_value(&u));
        let mut bend = |axes: &[usize]| {
            let [ahead, behind] = [h, -h]
                .map(|h| self.ask_value(&moved(&u, &axes.iter().map(|&i| (i, h)).collect::<Vec<_>>())));
            (ahead - 2.0 * centre + behind) / (h * h)
        };
        for i in 0..n {
            out[i * n + i] = bend(&[i]);
            for j in 0..i {
                let mixed = 0.5 * (bend(&[i, j]) - out[i * n + i] - out[j * n + j]);
                (out[i * n + j], out[j * n + i]) = (mixed, mixed);
            }
        }
    }
}
