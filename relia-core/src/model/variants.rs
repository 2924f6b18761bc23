//! A model with one thing changed, and the parts of its transform that design studies differentiate.

use super::family::Source;
use super::{Correlation, Definition, Kind, Measure, Model, ModelBuilder};
use crate::distribution::Distribution;
use crate::error::Error;
use crate::trace::Real;
use std::ops::Range;
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Extreme {
    Greatest,
    Least,
}

impl Model {
    /// The model of this one's recipe after a change, at the same parameters.
    fn changed(&self, change: impl FnOnce(&mut ModelBuilder)) -> Result<Self, Error> {
        let mut recipe = ModelBuilder::clone(&self.joint.recipe);
        recipe.variances.clear();
        change(&mut recipe);
        Self::assemble(Arc::new(recipe), Some(self.params.clone()))
    }

    /// The model in which a variable is the greatest or the least of `n` draws.
    pub(crate) fn with_extreme(&self, variable: usize, extreme: Extreme, n: f64) -> Result<Self, Error> {
        let one_draw = self.joint.recipe.variables[variable].1.clone();
        let of_distribution = move |distribution: Distribution| match extreme {
            Extreme::Greatest => distribution.max_of(n),
            Extreme::Least => distribution.min_of(n),
        };
        let worst = match one_draw.0.clone() {
            Source::Fixed(distribution) => Definition::fallible(distribution.and_then(of_distribution)),
            Source::Family(family) if extreme == Extreme::Greatest => family.max_of(n).into(),
            Source::Family(family) => family.min_of(n).into(),
            Source::Computed(names, make) => {
                Definition::computed(names, Arc::new(move |params| of_distribution(make(params)?)))
            }
        };
        self.changed(|recipe| {
            recipe.variables[variable].1 = worst;
            recipe.point_in_time.push((variable, one_draw));
        })
    }

    /// The model in which these variables have their means and their sds moved. A conditional variable stays as it is.
    pub(crate) fn with_moments_moved(
        &self,
        variables: Range<usize>,
        (by_mean, by_sd): (f64, f64),
    ) -> Result<Self, Error> {
        self.changed(|recipe| {
            for (i, own) in variables.filter_map(|i| Some((i, self.marginal(i)?))) {
                recipe.variables[i].1 = Definition::fallible(own.moved(by_mean, by_sd));
            }
        })
    }

    /// The model in which a pair has another correlation, of the same measure.
    pub(crate) fn with_correlation(&self, pair: &Correlation, value: f64) -> Result<Self, Error> {
        let names = pair.variables.map(|i| &self.names()[i]);
        self.changed(|recipe| {
            for own in recipe.pairs.iter_mut().filter(|own| own.names.each_ref() == names) {
                own.measure = pair.measure;
                own.value = value.into();
            }
        })
    }

    /// Whether a variable is correlated with another, or joined to one by a copula.
    pub(crate) fn is_coupled(&self, variable: usize) -> bool {
        self.axis(variable).is_some_and(|axis| self.joint.dependence.involves(variable, axis))
    }

    /// The model as it was declared, before any [`Model::with_extreme`].
    pub(crate) fn point_in_time(&self) -> Result<Self, Error> {
        if self.joint.recipe.point_in_time.is_empty() {
            return Ok(self.clone());
        }
        self.changed(|recipe| {
            while let Some((variable, one_draw)) = recipe.point_in_time.pop() {
                recipe.variables[variable].1 = one_draw;
            }
        })
    }

    /// The model with another distribution for a variable, if a copula's parameter depends on that distribution.
    pub(crate) fn recoupled(
        &self,
        variable: usize,
        distribution: &Distribution,
    ) -> Option<Result<Self, Error>> {
        let mut pairs = self.joint.recipe.pairs.iter();
        let fitted = pairs.any(|pair| {
            matches!(pair.measure, Measure::Copula("Morgenstern", "rho"))
                && pair.names.contains(&self.names()[variable])
        });
        fitted.then(|| self.changed(|recipe| recipe.variables[variable].1 = distribution.clone().into()))
    }

    /// The normal scores at `u`, after the correlations and the copulas.
    pub(crate) fn scores(&self, u: &[f64]) -> Vec<f64> {
        let mut reals: Vec<_> = self.correlated(u).into_iter().map(Real::constant).collect();
        self.joint.dependence.groups.iter().for_each(|group| group.couple(&mut reals, self.curves()));
        reals.into_iter().map(Real::value).collect()
    }

    /// A conditional variable at its normal `score`, given these values of the variables and the parameters.
    pub(crate) fn conditional_value(
        &self,
        variable: usize,
        score: f64,
        x: &[f64],
        params: &[f64],
    ) -> Option<f64> {
        let Kind::Conditional(conditional) = &self.joint.variables[variable].kind else { return None };
        let values: Vec<_> = x.iter().chain(params).map(|&value| Real::constant(value)).collect();
        Some(conditional.value(Real::constant(score), &values, &self.joint.curves).value())
    }
}
