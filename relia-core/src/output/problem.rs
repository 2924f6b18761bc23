//! A model and a problem, for people.

use super::{Sheet, Table};
use crate::distribution::Distribution;
use crate::model::{Line, Model};
use crate::problem::{Limit, Problem};
use crate::text::{list, short, span};
use std::fmt;

fn model_sheet(model: &Model) -> Sheet {
    let variable = |line: Line| {
        let moment =
            |of: fn(&Distribution) -> f64| span(line.variables().filter_map(|i| model.marginal(i).map(of)));
        let [first, last] = [line.variables().start, line.variables().end - 1].map(|i| model.declaration(i));
        let declaration = if first == last { first } else { format!("from {first}\nto {last}") };
        [line.label(model.names()), declaration, moment(Distribution::mean), moment(Distribution::sd)]
    };
    let of = |name: &str| model.description(name);
    let is_time = |name: &str| model.time().is_some_and(|time| time.name == name);
    let params =
        model.params().pairs().filter(|own| !is_time(own.0)).map(|(name, value)| [name.into(), short(value)]);
    let has_pairs = model.declared_pairs().count() > model.fields().len();
    Sheet::new("Model", &[])
        .citing((has_pairs || !model.is_nataf()).then_some("Dependence"))
        .citing(model.fields().first().map(|_| "Random fields"))
        .table(
            Table::new(["<variable", "<distribution", "mean", "sd"], model.lines().map(variable))
                .described(of),
        )
        .table(
            Table::new(["<in time", "<changes"], model.declared_timings())
                .described(|name| of(name).filter(|_| is_time(name))),
        )
        .table(Table::new(
            ["<dependence", "<value"],
            model.declared_pairs().map(|(pair, value)| [pair, value]),
        ))
        .table(Table::new(["<parameter", "value"], params).described(of))
}

pub(crate) fn problem_sheet(problem: &Problem) -> Sheet {
    let limits = problem.limits.iter().map(|limit| [limit.name.clone(), limit.source.clone()]);
    let of = |name: &str| problem.limits.iter().find(|own| own.name == name)?.description.as_ref();
    Sheet { title: "Problem".into(), ..model_sheet(problem.model()) }
        .table(Table::new(["<limit", "<g, with failure at g <= 0"], limits).described(of))
        .table(Table::new(["<system"], problem.is_system().then(|| [problem.describe_system()])))
        .table(external_models(problem))
        .table(Table::new(["<evidence"], problem.statements().iter().map(|own| [own.text.clone()])))
        .citing(problem.has_evidence().then_some("Updating"))
}

/// A row for each call of an external model, however many limits share it.
fn external_models(problem: &Problem) -> Table {
    let mut rows = Vec::new();
    for (runner, given, outputs) in problem.evaluated().flat_map(Limit::models_called) {
        let journal = runner.settings.journal.as_ref().map(|own| own.display().to_string());
        let version = runner.settings.version.clone();
        let row = [
            runner.engine.description(),
            list(given),
            list(outputs),
            version.unwrap_or_default(),
            journal.unwrap_or_default(),
        ];
        if !rows.contains(&row) {
            rows.push(row);
        }
    }
    Table::new(["<external model", "<takes", "<gives", "<version", "<journal"], rows)
        .without_if_empty("version")
        .without_if_empty("journal")
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&model_sheet(self), f)
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&model_sheet(self), f)
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&problem_sheet(self), f)
    }
}

impl fmt::Debug for Problem {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&problem_sheet(self), f)
    }
}
