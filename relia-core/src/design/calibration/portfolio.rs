//! All the situations of a calibration: the β of each, and its slopes in the factors.

use super::factor::Factor;
use super::situation::Situation;
use crate::design::differences::Centre;
use crate::design::estimate::Estimate;
use crate::design::method::Method;
use crate::design::solution::Solution;
use crate::design::solver::Solver;
use crate::error::{About, Error};
use crate::model::{Formula, Scope};
use crate::named::position;
use crate::numeric::dense::add_scaled;
use crate::problem::{Cost, Problem};
use crate::sampling::in_order;
use crate::warning::{Warning, is_same_kind};
use relia_rules::{Fault, Range};
use std::sync::{Mutex, PoisonError};

/// A situation that is ready to be analysed.
struct Member {
    name: String,
    /// Its share of the whole weight.
    weight: f64,
    problem: Problem,
    /// Each with the place of the parameter that it sets. Their inputs are the factors, and then the parameters.
    rules: Vec<(usize, Formula)>,
    /// Only one thread at a time works on a situation.
    state: Mutex<State>,
}

struct State {
    solver: Solver,
    /// That of the last design on which a noisy method was run.
    last_solution: Option<Solution>,
}

pub(super) struct Portfolio<'a> {
    pub(super) factors: &'a [Factor],
    members: Vec<Member>,
    target: f64,
    /// Expensive if any situation's model is, and so must not be run from several threads.
    cost: Cost,
    /// Whether every β is quick to find, and has no noise.
    pub(super) is_smooth: bool,
}

/// Every situation's β, by a run of its method.
pub(super) struct Solved {
    pub(super) betas: Vec<f64>,
    pub(super) mean_square: f64,
    warnings: Vec<Vec<Warning>>,
}

/// The misfits to first order, about some values of the factors. Each is weighted, so that their squares sum to the mean square.
pub(super) struct Misfits {
    pub(super) factors: Vec<f64>,
    pub(super) values: Vec<f64>,
    /// A row for each situation. There are none if only the values were wanted.
    pub(super) slopes: Vec<Vec<f64>>,
    /// What the errors of β add to the mean square.
    pub(super) noise: f64,
}

impl Misfits {
    pub(super) fn mean_square(&self) -> f64 {
        self.values.iter().map(|misfit| misfit * misfit).sum()
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Wanted {
    Values,
    Slopes,
}

impl<'a> Portfolio<'a> {
    pub(super) fn new(
        factors: &'a [Factor],
        situations: &[Situation],
        problems: Vec<Problem>,
        method: Option<&Method>,
        target: f64,
    ) -> Result<Self, Error> {
        let mut members = Vec::new();
        for (place, (situation, problem)) in situations.iter().zip(problems).enumerate() {
            let name = situation.name.clone().unwrap_or_else(|| place.to_string());
            let member = Member::new(name.clone(), situation, problem, factors, method);
            members.push(member.map_err(|error| error.in_situation(&name))?);
        }
        let total: f64 = members.iter().map(|own| own.weight).sum();
        Range::Positive.check("the sum of the weights", total).about("Calibration")?;
        members.iter_mut().for_each(|own| own.weight /= total);
        let is_used =
            |k: usize| members.iter().flat_map(|own| &own.rules).any(|(_, rule)| rule.slots.contains(&k));
        if let Some(unused) = (0..factors.len()).find(|&k| !is_used(k)) {
            let what = format!("a rule that uses `{}`", factors[unused].name);
            return Err(Fault::missing(what, "check its spelling, or leave the factor out"))
                .about("Calibration");
        }
        let cost = members.iter().map(|own| own.problem.facts().cost).max().unwrap_or(Cost::Cheap);
        let is_smooth =
            cost == Cost::Cheap && members.iter().all(|own| !own.state().solver.method.has_noise());
        Ok(Self { factors, members, target, cost, is_smooth })
    }

    fn for_each<T: Send>(&self, work: impl Fn(&Member) -> Result<T, Error> + Sync) -> Result<Vec<T>, Error> {
        in_order(self.members.len(), self.cost, None, |k| {
            work(&self.members[k]).map_err(|error| error.in_situation(&self.members[k].name))
        })
    }

    pub(super) fn solve(&self, factors: &[f64]) -> Result<Solved, Error> {
        let solve = |member: &Member| {
            let solution = member.state().solver.solve(&member.sized(factors)?.0)?;
            Ok((solution.beta(), solution.warnings().to_vec()))
        };
        let (betas, warnings): (Vec<f64>, _) = self.for_each(solve)?.into_iter().unzip();
        let weighted = self.members.iter().zip(&betas).filter(|(own, _)| own.weight > 0.0);
        let mean_square = weighted.map(|(own, beta)| own.weight * (beta - self.target).powi(2)).sum();
        Ok(Solved { betas, mean_square, warnings })
    }

    pub(super) fn misfits(&self, factors: &[f64], wanted: Wanted) -> Result<Misfits, Error> {
        let readings =
            self.for_each(|member| (member.weight > 0.0).then(|| member.read(factors, wanted)).transpose())?;
        let mut misfits =
            Misfits { factors: factors.to_vec(), values: Vec::new(), slopes: Vec::new(), noise: 0.0 };
        for (member, (estimate, slopes)) in
            self.members.iter().zip(readings).filter_map(|(own, reading)| Some((own, reading?)))
        {
            let root = member.weight.sqrt();
            misfits.values.push(root * (estimate.beta - self.target));
            misfits.slopes.extend(slopes.map(|own| own.iter().map(|slope| root * slope).collect()));
            misfits.noise += member.weight * estimate.error().powi(2);
        }
        Ok(misfits)
    }

    /// The first warning of each kind, with the situation that it is about.
    pub(super) fn gather_warnings(&self, solved: &Solved) -> Vec<Warning> {
        let mut all: Vec<Warning> = Vec::new();
        for (member, warnings) in self.members.iter().zip(&solved.warnings) {
            for warning in warnings {
                if !all.iter().any(|known| is_same_kind(known, warning)) {
                    let count = solved
                        .warnings
                        .iter()
                        .filter(|own| own.iter().any(|own| is_same_kind(own, warning)))
                        .count();
                    all.push(Warning::InSituation {
                        situation: member.name.clone(),
                        others: count - 1,
                        warning: Box::new(warning.clone()),
                    });
                }
            }
        }
        all
    }

    pub(super) fn names(&self) -> Vec<String> {
        self.members.iter().map(|own| own.name.clone()).collect()
    }

    pub(super) fn weights(&self) -> Vec<f64> {
        self.members.iter().map(|own| own.weight).collect()
    }

    /// The methods that give the situations' β, in words.
    pub(super) fn method_names(&self) -> String {
        let mut names: Vec<_> = self.members.iter().map(|own| own.state().solver.method.name()).collect();
        names.sort_unstable();
        names.dedup();
        names.join(" and ")
    }

    pub(super) fn evaluations(&self) -> u64 {
        self.members.iter().map(|own| own.state().solver.evaluations).sum()
    }
}

impl Member {
    fn new(
        name: String,
        situation: &Situation,
        problem: Problem,
        factors: &[Factor],
        method: Option<&Method>,
    ) -> Result<Self, Error> {
        let weight = Range::NotNegative.check("weight", situation.weight).about("Situation")?;
        let rules = bound_rules(situation, factors).about("Situation")?;
        let state = State { solver: Solver::new(method, &problem, "Calibration")?, last_solution: None };
        Ok(Self { name, weight, problem, rules, state: Mutex::new(state) })
    }

    fn state(&self) -> std::sync::MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The problem as its rules size it, and each rule's gradient in the factors.
    fn sized(&self, factors: &[f64]) -> Result<(Problem, Vec<Vec<f64>>), Error> {
        let params = self.problem.model().params();
        let inputs = [factors, params].concat();
        let (mut problem, mut gradients) = (self.problem.clone(), Vec::new());
        for (place, rule) in &self.rules {
            let (value, mut gradient) = rule.with_gradient(&inputs);
            gradient.truncate(factors.len());
            for &number in [&value].into_iter().chain(&gradient) {
                Range::Finite
                    .check("its value, or its slope", number)
                    .about(format_args!("the rule for `{}`", params.names()[*place]))?;
            }
            problem = problem.with_param(&params.names()[*place], value)?;
            gradients.push(gradient);
        }
        Ok((problem, gradients))
    }

    /// β, with its slopes in the factors if they are wanted.
    fn read(&self, factors: &[f64], wanted: Wanted) -> Result<(Estimate, Option<Vec<f64>>), Error> {
        let (problem, gradients) = self.sized(factors)?;
        let State { solver, last_solution } = &mut *self.state();
        let found = solver.estimate(&problem)?;
        Range::Finite.check("beta", found.estimate.beta).about(solver.method.name())?;
        if found.solution.is_some() && solver.method.has_noise() {
            last_solution.clone_from(&found.solution);
        }
        let solution = found.solution.as_ref().or(last_solution.as_ref());
        let Some(solution) = solution.filter(|_| wanted == Wanted::Slopes) else {
            return Ok((found.estimate, None));
        };
        let places: Vec<usize> = self.rules.iter().map(|rule| rule.0).collect();
        let by_params =
            solver.slopes(Centre { problem: &problem, estimate: found.estimate, solution }, &places)?;
        let no_slope = || {
            Fault::missing(
                "a slope of beta",
                "let each rule set a parameter on which the problem depends smoothly",
            )
        };
        let mut slopes = vec![0.0; factors.len()];
        for (slope, gradient) in
            by_params.ok_or_else(no_slope).about("Situation")?.into_iter().zip(&gradients)
        {
            add_scaled(&mut slopes, slope, gradient);
        }
        Ok((found.estimate, Some(slopes)))
    }
}

/// The situation's own rules, and one for each factor that is a parameter of its problem.
fn bound_rules(situation: &Situation, factors: &[Factor]) -> Result<Vec<(usize, Formula)>, Fault> {
    let params = situation.problem.model().params().names();
    let of_factors = factors.iter().filter(|own| params.contains(&own.name));
    let rules: Vec<(String, Formula)> = of_factors
        .map(|own| (own.name.clone(), Formula::of_name(&own.name)))
        .chain(situation.rules.iter().cloned())
        .collect();
    if rules.is_empty() {
        return Err(Fault::missing(
            "a rule",
            "call `rule`, or declare the factors as parameters of the problem",
        ));
    }
    Scope::new(rules.iter().map(|rule| &rule.0))?;
    let inputs: Vec<&String> = factors.iter().map(|own| &own.name).chain(params).collect();
    let slot = |name: &String| {
        let slot = position("factor or parameter", name, &inputs)?;
        if slot >= factors.len() && rules.iter().any(|rule| rule.0 == *name) {
            return Err(Fault::conflict(
                name,
                "its being set by a rule",
                "write that rule's formula in its place",
            ));
        }
        Ok(slot)
    };
    let bound = |(param, rule): &(String, Formula)| {
        let slots = rule.names.iter().map(slot).collect::<Result<_, _>>()?;
        Ok((situation.problem.design_param(param)?, Formula { slots, ..rule.clone() }))
    };
    rules.iter().map(bound).collect()
}
