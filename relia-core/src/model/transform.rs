//! From standard space to the variables, and back.
//!
//! u → z is the Cholesky factor and the fields' terms, applied in plain `f64`. z → x is traced: copulas, marginals, conditionals.

use super::conditional::curve;
use super::{Kind, Model};
use crate::distribution::{Distribution, Form};
use crate::error::{About, Error, check_length, check_point};
use crate::named::Named;
use crate::numeric::dense::{dot, solve_lower};
use crate::numeric::{normal, root};
use crate::trace::{Curves, Lane, Real, Sweep, Tape};
use nalgebra::DMatrix;
use relia_rules::Fault;

impl Curves for &[Distribution] {
    #[inline]
    fn value(&self, index: u32, z: f64) -> f64 {
        self[index as usize].in_search(z)
    }

    #[inline(always)]
    fn jet(&self, index: u32, z: f64, take: impl FnMut(f64, f64, f64) -> f64) -> f64 {
        self[index as usize].with_jet(z, take)
    }

    #[inline(always)]
    fn abreast(&self, index: u32, z: &Lane, wants_slopes: bool) -> [Lane; 2] {
        self[index as usize].abreast(z, wants_slopes)
    }

    fn column(&self, index: u32, z: &[f64], out: &mut [f64]) {
        self[index as usize].fill(z, out);
    }
}

impl Model {
    /// What a tape of this model's transform must be replayed with.
    #[inline]
    pub(crate) fn curves(&self) -> &[Distribution] {
        &self.joint.curves
    }

    /// Whether some value of a variable has a probability of its own. That makes a kink in g which no tape shows.
    pub(crate) fn has_atoms(&self) -> bool {
        self.curves().iter().any(Distribution::has_atom)
    }

    /// z = Lu.
    #[inline]
    pub(crate) fn correlate(&self, u: &[f64], z: &mut [f64]) {
        if self.has_fields() { self.correlate_with_fields(u, z) } else { self.correlate_own(u, z) }
    }

    #[inline]
    fn correlate_own(&self, u: &[f64], z: &mut [f64]) {
        match self.cholesky() {
            None => crate::numeric::dense::copy(u, z),
            Some(l) => z.iter_mut().enumerate().for_each(|(i, z)| *z = dot(&l[i * u.len()..], &u[..=i])),
        }
    }

    fn correlate_with_fields(&self, u: &[f64], z: &mut [f64]) {
        let own = self.own_axes();
        self.correlate_own(&u[..own], &mut z[..own]);
        self.layouts().for_each(|own| own.field.expansion.spread(&u[own.terms], &mut z[own.scores]));
    }

    /// The normal scores at `u`, before any copula.
    pub(crate) fn correlated(&self, u: &[f64]) -> Vec<f64> {
        let mut z = vec![0.0; self.score_count()];
        self.correlate(u, &mut z);
        z
    }

    /// Lᵀv: the gradient in u of a function that has the gradient `v` in z.
    #[inline]
    pub(crate) fn gradient_in_u(&self, v: &[f64], out: &mut [f64]) {
        if !self.has_fields() {
            crate::numeric::dense::copy(v, out);
            return self.pull_back(out);
        }
        let own = self.own_axes();
        out[..own].copy_from_slice(&v[..own]);
        self.pull_back(&mut out[..own]);
        self.layouts().for_each(|own| own.field.expansion.gather(&v[own.scores], &mut out[own.terms]));
    }

    /// The same in place, over the variables' own axes.
    #[inline]
    pub(crate) fn pull_back(&self, v: &mut [f64]) {
        if let Some(l) = self.cholesky() {
            for (i, row) in l.chunks_exact(v.len()).enumerate() {
                let own = std::mem::take(&mut v[i]);
                crate::numeric::dense::add_scaled(&mut v[..=i], own, row);
            }
        }
    }

    /// Replaces the scores z, then the parameters, by the variables, then the parameters.
    ///
    /// With `separate`, each variable has a node of its own, even if it is constant.
    pub(crate) fn trace(&self, reals: &mut Vec<Real>, separate: bool) {
        self.trace_with(reals, |_, x| if separate { x.separate() } else { x });
    }

    /// The same, where `settle` may replace each variable's value before those after it use that.
    #[inline]
    pub(crate) fn trace_with(&self, reals: &mut Vec<Real>, settle: impl Fn(usize, Real) -> Real) {
        let (joint, n) = (&*self.joint, self.score_count());
        joint.dependence.groups.iter().for_each(|group| group.couple(&mut reals[..n], &joint.curves));
        let start = reals.len();
        reals.resize(start + joint.variables.len(), Real::constant(f64::NAN));
        reals.extend_from_within(n..start);
        let (scores, values) = reals.split_at_mut(start);
        for (i, variable) in joint.variables.iter().enumerate() {
            let z = self.score(i).map_or(Real::constant(0.0), |place| scores[place]);
            let x = match &variable.kind {
                Kind::Conditional(conditional) => conditional.value(z, values, &joint.curves),
                Kind::Marginal(distribution) => match distribution.form() {
                    Form::Constant(value) => Real::constant(value),
                    Form::Normal { mean: 0.0, sd: 1.0 } => z,
                    _ => curve(&joint.curves, i as u32, z),
                },
            };
            values[i] = settle(i, x);
        }
        reals.drain(..start);
    }

    /// As [`Model::trace`], with the parameters held constant and left out of both lists.
    pub(crate) fn trace_variables(&self, reals: &mut Vec<Real>) {
        reals.extend(self.params.iter().map(|&value| Real::constant(value)));
        self.trace(reals, false);
        reals.truncate(self.names().len());
    }

    /// The variables at a point of standard space.
    pub(crate) fn physical(&self, u: &[f64]) -> Named {
        self.at_scores(self.correlated(u))
    }

    /// The variables at a point of standard space, and then the parameters.
    pub(crate) fn row(&self, u: &[f64]) -> Vec<f64> {
        [&self.physical(u)[..], self.params()].concat()
    }

    /// The variables at these normal scores, which are u after correlation.
    pub(crate) fn at_scores(&self, z: Vec<f64>) -> Named {
        let mut reals = z.into_iter().map(Real::constant).collect();
        self.trace_variables(&mut reals);
        Named::new(&self.joint.names, reals.iter().map(|x| x.value()))
    }

    /// The variables at the point `u` of standard space.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if `u` is not one finite number for each axis, or a conditional variable has an argument
    /// out of range there.
    pub fn from_standard(&self, u: &[f64]) -> Result<Named, Error> {
        check_point("u", u, self.dimension()).about("from_standard")?;
        let x = self.physical(u);
        match x.iter().position(|value| value.is_nan()) {
            Some(i) => Err(self.distribution_at(i, &x).err().unwrap_or_else(|| {
                Error::invalid(
                    &self.names()[i],
                    Fault::out_of_range("|u|", crate::numeric::dense::norm(u), "nearer the origin"),
                )
            })),
            None => Ok(x),
        }
    }

    /// The point of standard space for `x`, which holds every variable in the order declared. A value that has a
    /// probability of its own covers a range of scores, and is given their mean. A field is given the terms that come
    /// nearest to its scores.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if `x` is not one finite number for each variable, or lies outside the support.
    pub fn to_standard(&self, x: &[f64]) -> Result<Vec<f64>, Error> {
        check_point("x", x, self.names().len()).about("to_standard")?;
        let mut z = vec![0.0; self.score_count()];
        for (i, &value) in x.iter().enumerate() {
            let Some(place) = self.score(i) else { continue };
            let distribution = self.distribution_at(i, x)?;
            z[place] = match distribution.scores_of(value) {
                (from, to) if from < to => normal::moments_between(from, to).0,
                (score, _) => score,
            };
            if !z[place].is_finite() {
                let (lower, upper) = distribution.support();
                let inside = format!("inside its support, from {lower} to {upper}");
                return Err(Fault::out_of_range(&self.names()[i], value, inside)).about("to_standard");
            }
        }
        let mut u = z[..self.own_axes()].to_vec();
        if let Some(l) = self.cholesky() {
            solve_lower(l, &mut u);
        }
        // Each member of a group rises with its own u, once the members before it are known.
        for group in &self.joint.dependence.groups {
            for &axis in &group.axes[1..] {
                let misfit = |own: f64| {
                    let mut z: Vec<_> = u.iter().map(|&u| Real::constant(u)).collect();
                    z[axis] = Real::constant(own.clamp(-37.0, 37.0));
                    group.couple(&mut z, self.curves());
                    z[axis].value() - u[axis]
                };
                let own = root::increasing(misfit, 0.0, 1.0, 1e-15);
                if !own.is_finite() {
                    let name = &self.axis_names()[axis];
                    let value = x[self.names().iter().position(|n| n == name).unwrap_or(0)];
                    return Err(Fault::out_of_range(
                        name,
                        value,
                        "a value that the copula allows beside the others",
                    ))
                    .about("to_standard");
                }
                u[axis] = own;
            }
        }
        u.extend(self.layouts().flat_map(|own| own.field.expansion.nearest_terms(&z[own.scores])));
        Ok(u)
    }

    /// ∂x/∂u at `u`: a row for each variable, and a column for each axis.
    ///
    /// # Errors
    ///
    /// Those of [`Model::from_standard`].
    pub fn jacobian(&self, u: &[f64]) -> Result<DMatrix<f64>, Error> {
        self.jacobian_rows(u, &Vec::from_iter(0..self.names().len()))
    }

    fn jacobian_rows(&self, u: &[f64], variables: &[usize]) -> Result<DMatrix<f64>, Error> {
        self.from_standard(u)?;
        let (mut tape, mut sweep, z) = (Tape::default(), Sweep::default(), self.correlated(u));
        tape.record(usize::MAX, z.iter().copied(), 1, &mut Vec::new(), |reals| self.trace_variables(reals));
        sweep.inputs(&tape).copy_from_slice(&z);
        sweep.forward(&tape, &self.curves());
        let (mut jacobian, mut row) = (DMatrix::zeros(variables.len(), u.len()), u.to_vec());
        for (place, &i) in variables.iter().enumerate() {
            self.gradient_in_u(sweep.reverse(&tape, &[(tape.outputs[i], 1.0)]), &mut row);
            jacobian.row_mut(place).copy_from_slice(&row);
        }
        Ok(jacobian)
    }

    /// The rows of [`Model::jacobian`] for the variables that have an axis: a lower triangle. Each term of a field counts as
    /// an independent variable.
    pub(crate) fn square_jacobian(&self, u: &[f64]) -> Result<DMatrix<f64>, Error> {
        let rows: Vec<_> = (0..self.names().len()).filter(|&i| self.axis(i).is_some()).collect();
        let (mut square, own) = (DMatrix::identity(u.len(), u.len()), rows.len());
        square.view_mut((0, 0), (own, own)).copy_from(&self.jacobian_rows(u, &rows)?.columns(0, own));
        Ok(square)
    }

    /// ∂u/∂x at `x`: a row for each axis, and a column for each variable, which is zero for a constant.
    ///
    /// # Errors
    ///
    /// Those of [`Model::to_standard`], and [`Error::Invalid`] at a value that has a probability of its own, or
    /// if the model has a field.
    pub fn inverse_jacobian(&self, x: &[f64]) -> Result<DMatrix<f64>, Error> {
        self.check_no_fields("inverse_jacobian")?;
        let square = self.square_jacobian(&self.to_standard(x)?)?;
        if let Some(axis) =
            square.diagonal().iter().position(|&slope| slope == 0.0).filter(|_| self.has_alternatives())
        {
            let advice = "the score has no derivative at a value that has a probability of its own";
            return Err(Fault::conflict(&self.axis_names()[axis], "its value", advice))
                .about("inverse_jacobian");
        }
        let mut inverse =
            DMatrix::from_fn(self.dimension(), x.len(), |axis, i| f64::from(self.axis(i) == Some(axis)));
        square.solve_lower_triangular_unchecked_mut(&mut inverse);
        Ok(inverse)
    }

    /// The joint density of the variables that are not constant. `x` holds every variable, in order.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if `x` is not one number for each variable, or holds a NaN, or if the model has a field.
    /// Outside the support, the density is zero.
    pub fn pdf(&self, x: &[f64]) -> Result<f64, Error> {
        self.check_no_fields("pdf")?;
        check_length("x", x.len(), self.names().len()).about("pdf")?;
        if x.iter().any(|value| value.is_nan()) {
            check_point("x", x, x.len()).about("pdf")?;
        }
        // So far out, the density and its Jacobian both underflow.
        let inside = self.to_standard(x).ok().filter(|u| u.iter().all(|u| u.abs() < 1e100));
        inside.map_or(Ok(0.0), |u| self.ln_pdf_at(&u).map(f64::exp))
    }

    /// The log of the variables' joint density, at the image of `u`.
    pub(crate) fn ln_pdf_at(&self, u: &[f64]) -> Result<f64, Error> {
        Ok(u.iter()
            .zip(&self.square_jacobian(u)?.diagonal())
            .map(|(&u, slope)| normal::ln_pdf(u) - slope.ln())
            .sum())
    }
}
