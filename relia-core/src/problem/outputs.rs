//! The derivatives of a formula of outputs, g(x, y(x)). Only the outputs y are differenced.
//!
//! With w = ∂g/∂y and c = ∂g/∂x held at the point, ∇g is that of c·x, which is exact, plus that of w·y. The Hessian is
//! likewise that of c·x + w·y, plus JᵀGJ, where G is the formula's own Hessian and J the Jacobian of its inputs.

use super::Surface;
use super::composed::Source;
use super::differences::Quantity;
use crate::numeric::dense::add_scaled;
use crate::trace::AnyBody;
use nalgebra::DMatrix;

/// The formula's own derivatives at one point.
pub(super) struct Outer {
    /// ∂g by each of the limit's inputs, with the outputs held.
    pub(super) by_input: Vec<f64>,
    pub(super) by_output: Vec<f64>,
    /// By the names that the formula takes; empty unless it was asked for.
    hessian: DMatrix<f64>,
}

impl Surface<'_> {
    /// `None` unless the limit is a formula of outputs.
    pub(super) fn outer(&mut self, u: &[f64], second: bool) -> Option<Outer> {
        let composed = self.limit.composed()?;
        let point = self.model.row(u);
        let inputs: Vec<f64> = self.limit.slots.iter().map(|&slot| point[slot]).collect();
        let outputs = self.ask(&[point], |_, batch, calls| composed.outputs(batch, calls));
        let outputs = outputs.and_then(|mut all| all.pop()).filter(|own| own.iter().all(|y| !y.is_nan()));
        let count = composed.sources.len();
        let (gradient, hessian) = match outputs {
            Some(outputs) => {
                let body: &AnyBody = &*composed.body;
                let all = body.derivatives(&composed.formula_inputs(&inputs, &outputs), second);
                (all.gradient.as_slice().to_vec(), all.hessian)
            }
            None => (vec![f64::NAN; count], DMatrix::from_element(count, count, f64::NAN)),
        };
        let mut outer = Outer {
            by_input: vec![0.0; inputs.len()],
            by_output: vec![0.0; composed.output_count()],
            hessian,
        };
        for (source, slope) in composed.sources.iter().zip(gradient) {
            match *source {
                Source::Input(place) => outer.by_input[place] = slope,
                Source::Output(place) => outer.by_output[place] = slope,
            }
        }
        Some(outer)
    }

    pub(super) fn output_weights(&mut self, u: &[f64]) -> Option<Vec<f64>> {
        self.outer(u, false).map(|outer| outer.by_output)
    }

    /// ∇h.
    pub(super) fn composed_gradient(&mut self, u: &[f64], outer: &Outer) -> Vec<f64> {
        let mut gradient = self.axis_differences(u, Quantity::Outputs(&outer.by_output));
        add_scaled(&mut gradient, self.sign, &self.in_standard_space(u, &outer.by_input));
        gradient
    }

    /// The Hessian of h, by rows.
    pub(super) fn composed_hessian(&mut self, u: &[f64], outer: &Outer, out: &mut [f64]) {
        self.hessian_from_values(u, Quantity::Outputs(&outer.by_output), out);
        self.add_formula_hessian(u, outer, out);
    }

    /// As [`Surface::hessian`], but with no runs beyond the gradient's: the outputs of a formula are taken to be linear, as
    /// Gauss and Newton do.
    pub(crate) fn rough_hessian(&mut self, out: &mut [f64]) {
        let u = self.memory.u.clone();
        let Some(outer) = self.outer(&u, true) else { return self.hessian(out) };
        out.fill(0.0);
        self.add_formula_hessian(&u, &outer, out);
    }

    /// Adds all of the Hessian but the outputs' own curvature.
    fn add_formula_hessian(&mut self, u: &[f64], outer: &Outer, out: &mut [f64]) {
        let n = u.len();
        let linear = self.limit.linear(outer.by_input.clone());
        let mut exact = Surface::new(self.model, &linear);
        let mut hessian = vec![0.0; n * n];
        exact.at(u);
        exact.gradient(&mut u.to_vec());
        exact.hessian(&mut hessian);
        add_scaled(out, self.sign, &hessian);

        if outer.hessian.iter().any(|&entry| entry != 0.0) {
            let jacobian = self.formula_jacobian(u, outer);
            add_scaled(out, self.sign, (jacobian.transpose() * &outer.hessian * jacobian).as_slice());
        }
    }

    /// ∂/∂u of each value that the formula takes, by rows.
    fn formula_jacobian(&mut self, u: &[f64], outer: &Outer) -> DMatrix<f64> {
        let sources = self.limit.composed().map_or(&[][..], |composed| &composed.sources);
        let Ok(of_variables) = self.model.jacobian(u) else {
            return DMatrix::from_element(sources.len(), u.len(), f64::NAN);
        };
        let mut jacobian = DMatrix::zeros(sources.len(), u.len());
        for (mut row, source) in jacobian.row_iter_mut().zip(sources) {
            match *source {
                Source::Input(place) if self.limit.slots[place] < of_variables.nrows() => {
                    row.copy_from(&of_variables.row(self.limit.slots[place]));
                }
                Source::Input(_) => {}
                Source::Output(place) => {
                    // Differences carry the sign of h, which this weight takes out again.
                    let mut alone = vec![0.0; outer.by_output.len()];
                    alone[place] = self.sign;
                    row.copy_from_slice(&self.axis_differences(u, Quantity::Outputs(&alone)));
                }
            }
        }
        jacobian
    }
}
