//! Declaring a model at run time.

use super::dependence::{Measure, Pair};
use super::{Copula, Definition, Field, Formula, Model};
use crate::description::{Description, Descriptions};
use crate::error::{About, Error, check_length};
use relia_rules::{Fault, Range};

/// Collects a model's variables, parameters and dependence. Every check waits for [`ModelBuilder::build`].
///
/// ```
/// use relia::prelude::*;
///
/// let model = Model::builder()
///     .variable("R", LogNormal::from_mean_cov(200.0, 0.15)?)
///     .variable("S", Gumbel::from_mean_sd(100.0, 25.0)?)
///     .correlation("R", "S", 0.3)
///     .build()?;
/// let problem = Problem::new(model, limit_state!(R - S))?;
/// # Ok::<(), relia::Error>(())
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct ModelBuilder {
    pub(super) variables: Vec<(String, Definition)>,
    pub(super) params: Vec<(String, f64)>,
    pub(super) pairs: Vec<Pair>,
    pub(super) fields: Vec<(String, Field)>,
    pub(super) time: super::time::Declared,
    /// The name of the time, if this is one instant of a model that had a period.
    pub(super) instant_of: Option<String>,
    /// The variances on the diagonal of a covariance matrix.
    pub(super) variances: Vec<(String, f64)>,
    /// Each load that Turkstra's rule has replaced by its extreme: its place, and its definition before that.
    pub(super) point_in_time: Vec<(usize, Definition)>,
    pub(super) descriptions: Descriptions,
    pub(super) error: Option<Error>,
}

impl ModelBuilder {
    /// Adds a variable.
    pub fn variable(mut self, name: impl Into<String>, definition: impl Into<Definition>) -> Self {
        if self.has_room(1) {
            self.variables.push((name.into(), definition.into().settled()));
        }
        self
    }

    /// Adds `length` independent copies of a variable, named `name[0]`, `name[1]` and so on.
    pub fn array(mut self, name: &str, length: usize, definition: impl Into<Definition>) -> Self {
        if self.has_room(length) {
            let definition = definition.into().settled();
            self.variables.extend((0..length).map(|i| (format!("{name}[{i}]"), definition.clone())));
        }
        self
    }

    /// Adds an array whose elements each have a definition of their own, such as a mean that follows a trend.
    pub fn array_with<D: Into<Definition>>(
        mut self,
        name: &str,
        length: usize,
        mut definition: impl FnMut(usize) -> D,
    ) -> Self {
        if self.has_room(length) {
            self.variables
                .extend((0..length).map(|i| (format!("{name}[{i}]"), definition(i).into().settled())));
        }
        self
    }

    fn has_room(&mut self, more: usize) -> bool {
        let room = relia_rules::check_point_count(self.variables.len().saturating_add(more));
        self.keep(room, "the model")
    }

    /// Holds on to the first fault; true if this is none.
    pub(super) fn keep(&mut self, checked: Result<(), Fault>, subject: &str) -> bool {
        checked.about(subject).map_err(|error| self.error.get_or_insert(error)).is_ok()
    }

    /// Adds a design parameter, which limits and [`Family`](crate::Family) arguments may use by name.
    pub fn param(mut self, name: impl Into<String>, value: f64) -> Self {
        self.params.push((name.into(), value));
        self
    }

    /// Says what a variable, an array, a parameter or the time stands for, as a doc comment does in `problem!`. A unit goes last,
    /// in brackets: `"Point load [kN]"`. Both show in tables, on axes and in the report. Nothing is converted.
    pub fn describe(mut self, name: impl Into<String>, text: &str) -> Self {
        self.descriptions.0.insert(name.into(), Description::new(text));
        self
    }

    fn pair(mut self, a: &str, b: &str, measure: Measure, value: impl Into<Formula>) -> Self {
        self.pairs.push(Pair { names: [a.into(), b.into()], measure, value: value.into(), dof: None });
        self
    }

    /// Gives a pair's Pearson correlation, under Nataf's model.
    pub fn correlation(self, a: &str, b: &str, rho: impl Into<Formula>) -> Self {
        self.pair(a, b, Measure::Pearson, rho)
    }

    /// Gives a pair's Spearman rank correlation, under Nataf's model. Any two distributions can have any.
    pub fn rank_correlation(self, a: &str, b: &str, rho: impl Into<Formula>) -> Self {
        self.pair(a, b, Measure::Spearman, rho)
    }

    /// Gives the correlation of a pair's normal scores directly.
    pub fn normal_correlation(self, a: &str, b: &str, rho: impl Into<Formula>) -> Self {
        self.pair(a, b, Measure::Normal, rho)
    }

    /// Joins a pair by a copula. Neither variable may also have a correlation.
    pub fn copula(mut self, a: &str, b: &str, copula: Copula) -> Self {
        let Copula { name, argument, value, dof } = copula;
        self.pairs.push(Pair {
            names: [a.into(), b.into()],
            measure: Measure::Copula(name, argument),
            value,
            dof,
        });
        self
    }

    /// Makes the array of this name a random field.
    pub fn field(mut self, name: impl Into<String>, field: Field) -> Self {
        self.fields.push((name.into(), field));
        self
    }

    /// Gives the Pearson correlations of the variables `names`, as the rows of a symmetric matrix.
    pub fn correlation_matrix(self, names: &[impl AsRef<str>], rows: &[impl AsRef<[f64]>]) -> Self {
        self.matrix(names, rows, Measure::Pearson)
    }

    /// Gives the covariances of the variables `names`. The diagonal must be their variances, to 0.1 %.
    pub fn covariance_matrix(self, names: &[impl AsRef<str>], rows: &[impl AsRef<[f64]>]) -> Self {
        self.matrix(names, rows, Measure::Covariance)
    }

    fn matrix(mut self, names: &[impl AsRef<str>], rows: &[impl AsRef<[f64]>], measure: Measure) -> Self {
        let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
        let rows: Vec<&[f64]> = rows.iter().map(AsRef::as_ref).collect();
        if !self.keep(check_matrix(&names, &rows, measure == Measure::Pearson), "the matrix") {
            return self;
        }
        for (i, row) in rows.iter().enumerate() {
            self.variances
                .push((names[i].into(), if measure == Measure::Covariance { row[i] } else { f64::NAN }));
            for (j, &value) in row[..i].iter().enumerate().filter(|entry| *entry.1 != 0.0) {
                self = self.pair(names[j], names[i], measure, value);
            }
        }
        self
    }

    /// Checks everything, and builds the model.
    ///
    /// # Errors
    ///
    /// - [`Error::Invalid`] if a name is unknown or given twice, an argument is out of range, a pair's dependence
    ///   is given twice or in ways that conflict, the correlations are not positive definite, or there are over
    ///   5,000 variables. A field counts as its terms, and there may be 30,000 variables with its points.
    /// - [`Error::UnreachableCorrelation`] if a pair's distributions cannot have its correlation.
    /// - [`Error::InfiniteVariance`] if a variable with no finite variance has a Pearson correlation or a
    ///   covariance.
    pub fn build(self) -> Result<Model, Error> {
        Model::assemble(std::sync::Arc::new(self), None)
    }
}

/// Checks that `rows` is square, finite and symmetric, with ones on the diagonal if `unit`.
pub(crate) fn check_matrix(
    names: &[impl std::fmt::Display],
    rows: &[&[f64]],
    unit: bool,
) -> Result<(), Fault> {
    relia_rules::check_variable_count(names.len())?;
    check_length("the list of rows", rows.len(), names.len())?;
    rows.iter().try_for_each(|row| check_length("a row", row.len(), names.len()))?;
    for (i, j) in (0..rows.len()).flat_map(|i| (0..=i).map(move |j| (i, j))) {
        let (value, mirror) = (rows[i][j], if unit && i == j { 1.0 } else { rows[j][i] });
        let entry = || format!("entry ({}, {})", names[i], names[j]);
        if !value.is_finite() {
            Range::Finite.check(&entry(), value)?;
        }
        let symmetric = (value - mirror).abs() <= 1e-9 * rows[i][i].abs().sqrt() * rows[j][j].abs().sqrt();
        if !symmetric {
            let why = if i == j { "on the diagonal" } else { "for the matrix to be symmetric" };
            return Err(Fault::out_of_range(entry(), value, format!("{mirror} {why}")));
        }
    }
    Ok(())
}
