//! The quantities that β is differentiated by.

use crate::error::Error;
use crate::model::{Correlation, Line, Model};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Moment {
    Mean,
    Sd,
}

impl Moment {
    /// The changes of the mean and of the sd that a step in this moment makes.
    pub(super) fn changes(self, step: f64) -> (f64, f64) {
        match self {
            Self::Mean => (step, 0.0),
            Self::Sd => (0.0, step),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Kind<'a> {
    /// A field's points change together.
    Moment(Line<'a>, Moment),
    Correlation(&'a Correlation),
    /// By its place.
    Param(usize),
}

pub(super) struct Quantity<'a> {
    pub(super) key: String,
    /// A field's moment is given as an average.
    pub(super) value: f64,
    pub(super) kind: Kind<'a>,
}

/// Each variable's moments, given those before it at `x`; then the correlations; then the parameters.
pub(super) fn quantities<'a>(model: &'a Model, x: &[f64]) -> Result<Vec<Quantity<'a>>, Error> {
    let mut all = Vec::new();
    for line in model.lines() {
        let (mut mean, mut sd) = (0.0, 0.0);
        for i in line.variables() {
            let own = model.distribution_at(i, x)?;
            mean += own.unmodified().mean() / line.variables().len() as f64;
            sd += own.unmodified().sd() / line.variables().len() as f64;
        }
        let name = match line {
            Line::Variable(i) => &model.names()[i],
            Line::Field(field) => &field.name,
        };
        all.push(Quantity {
            key: format!("{name}.mean"),
            value: mean,
            kind: Kind::Moment(line, Moment::Mean),
        });
        all.push(Quantity { key: format!("{name}.sd"), value: sd, kind: Kind::Moment(line, Moment::Sd) });
    }
    for pair in model.correlations() {
        let [a, b] = pair.variables.map(|i| &model.names()[i]);
        let key = format!("{}({a}, {b})", pair.measure.keyword());
        all.push(Quantity { key, value: pair.value, kind: Kind::Correlation(pair) });
    }
    let params = model.params().pairs().enumerate();
    // The time of a period is no design parameter: it takes every value.
    let params = params.filter(|(_, (name, _))| model.time().is_none_or(|time| time.name != *name));
    all.extend(params.map(|(k, (name, value))| Quantity { key: name.into(), value, kind: Kind::Param(k) }));
    Ok(all)
}
