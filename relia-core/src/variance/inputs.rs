//! The inputs that have indices: each independent variable, each set of dependent ones, and each of the user's groups.

use crate::model::{Model, Scope};
use crate::named::{elements, places};
use crate::problem::Problem;
use crate::text::list;
use relia_rules::Fault;

/// The most inputs. Each sample takes a value of g for every one, so the work grows as the square of their number.
const MAX_INPUTS: usize = 200;

#[derive(Clone, Debug)]
pub(super) struct Group {
    pub(super) name: String,
    pub(super) variables: Vec<String>,
}

pub(super) struct Input {
    pub(super) name: String,
    /// Its axes of standard space. It has none if g does not depend on it, and its indices are then zero.
    pub(super) axes: Vec<usize>,
}

pub(super) struct Inputs {
    pub(super) rows: Vec<Input>,
    /// The names in each set of dependent variables that has a row only because of that.
    pub(super) dependent: Vec<Vec<String>>,
}

impl Inputs {
    pub(super) fn new(problem: &Problem, groups: &[Group]) -> Result<Self, Fault> {
        let (model, is_used) = (problem.model(), problem.variables_in_use());
        let sets = model.independent_sets();
        let matters = |set: &[usize]| set.iter().any(|&i| is_used[i]);
        if let [only] = &sets.iter().filter(|set| matters(set)).collect::<Vec<_>>()[..]
            && model.axes_of(only).len() > 1
        {
            let advice = "variance can be shared only among independent inputs. Use the `importance()` of `Form`, or `Sensitivity`, which take any dependence";
            return Err(Fault::conflict(name_of(model, only), "their all depending on each other", advice));
        }
        let grouped =
            groups.iter().map(|group| members(model, &sets, group)).collect::<Result<Vec<_>, _>>()?;
        let has_room = sets.len() + groups.len() <= MAX_INPUTS;
        let is_left_to_group = |set: &Vec<usize>| {
            grouped.iter().any(|members| {
                if has_room {
                    set.len() > 1 && members == set
                } else {
                    members.binary_search(&set[0]).is_ok()
                }
            })
        };
        let sets: Vec<&Vec<usize>> = sets.iter().filter(|set| !is_left_to_group(set)).collect();
        if sets.len() + groups.len() > MAX_INPUTS {
            let requirement = format!("at most {MAX_INPUTS}. Join some with `group`");
            return Err(Fault::out_of_range(
                "the number of inputs",
                (sets.len() + groups.len()) as f64,
                requirement,
            ));
        }

        let input = |name: String, set: &[usize]| Input {
            name,
            axes: if matters(set) { model.axes_of(set) } else { Vec::new() },
        };
        let mut rows: Vec<Input> = sets.iter().map(|set| input(name_of(model, set), set)).collect();
        rows.extend(groups.iter().zip(&grouped).map(|(group, members)| input(group.name.clone(), members)));
        Scope::new(rows.iter().map(|row| &row.name))?;
        let is_field = |set: &[usize]| {
            model.fields().iter().any(|field| field.variables.clone().eq(set.iter().copied()))
        };
        let dependent = sets.iter().filter(|set| model.axes_of(set).len() > 1 && !is_field(set));
        Ok(Self { rows, dependent: dependent.map(|set| names_in(model, set)).collect() })
    }
}

/// A group's random variables, in order. They must be whole sets.
fn members(model: &Model, sets: &[Vec<usize>], group: &Group) -> Result<Vec<usize>, Fault> {
    if group.variables.is_empty() {
        return Err(Fault::missing(format!("a variable in the group `{}`", group.name), "list at least one"));
    }
    let mut is_named = vec![false; model.names().len()];
    for name in &group.variables {
        is_named[places("variable", name, model.names())?].fill(true);
    }
    let mut members = Vec::new();
    for set in sets.iter().filter(|set| set.iter().any(|&i| is_named[i])) {
        if let Some(&left_out) = set.iter().find(|&&i| !is_named[i] && model.is_random(i)) {
            let what = format!("`{}` in the group `{}`", model.names()[left_out], group.name);
            return Err(Fault::missing(what, "add it, since it is not independent of the others"));
        }
        members.extend(set);
    }
    members.sort_unstable();
    Ok(members)
}

/// The names of those variables of a set that have a scatter of their own, with a whole array as one.
fn names_in(model: &Model, set: &[usize]) -> Vec<String> {
    let own: Vec<usize> = set.iter().copied().filter(|&i| model.is_random(i)).collect();
    let (mut names, mut rest) = (Vec::new(), &own[..]);
    while let Some(&first) = rest.first() {
        let name = &model.names()[first];
        let array = name.strip_suffix("[0]").and_then(|stem| Some((stem, elements(stem, model.names())?)));
        let whole =
            array.filter(|(_, all)| all.len() > 1 && rest.iter().copied().take(all.len()).eq(all.clone()));
        let (name, count) = whole.map_or((name.as_str(), 1), |(stem, all)| (stem, all.len()));
        names.push(name.to_owned());
        rest = &rest[count..];
    }
    names
}

fn name_of(model: &Model, set: &[usize]) -> String {
    list(names_in(model, set))
}
