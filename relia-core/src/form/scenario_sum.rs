//! The sum of a method's probabilities over a problem's scenarios, by the law of total probability.

use super::{add_table_doubts, probability_bound};
use crate::error::Error;
use crate::model::{ScenarioModel, ScenarioTree};
use crate::named::Named;
use crate::problem::{ByCost, Problem, Scenario};
use crate::warning::{Severity, Warning, merge};
use std::mem::discriminant;

/// The most scenarios that are solved. On a small formula they take about a second.
const MAX_SCENARIOS: ByCost<usize> = ByCost { cheap: 2000, expensive: 40 };
/// In many variables there are fewer: the scenarios times the variables stay below this.
const MAX_SCENARIO_VARIABLES: usize = 100_000;
/// The sum ends when the probability that is left is this share of pf. For a formula it is so small that β is smooth in
/// the parameters, as a design study needs.
const NEGLIGIBLE: ByCost<f64> = ByCost { cheap: 1e-7, expensive: 5e-3 };
/// After this many scenarios, the next share will do.
const MANY_SCENARIOS: usize = 200;
const NEGLIGIBLE_OF_MANY: f64 = 1e-3;
/// Scenarios that are left, or have no result, matter if their probability is above this share of pf.
pub(crate) const MATTERS: f64 = 0.01;
/// Doubts about shape are raised if together they could change pf by this share.
const SHAPE_ERROR: f64 = 0.1;
/// A doubt about shape that names no factor is taken to put its scenario's pf off by this one.
const UNKNOWN_FACTOR: f64 = 30.0;
/// The sum is refused if more than this probability is left.
const MOST_LEFT: f64 = 0.5;

/// What the sum needs of a method's result within one scenario.
pub(crate) trait Summand {
    fn pf(&self) -> f64;
    fn warnings(&self) -> &[Warning];
    fn design_point(&self) -> Option<&Named>;
}

pub(crate) enum Outcome<R> {
    Solved(R),
    /// g keeps the sign of this value.
    Certain {
        value: f64,
        has_table: bool,
    },
    Unsolved(Error),
}

impl<R> Outcome<R> {
    /// Sorts a method's errors. Those of an external model, or of the settings, end the whole analysis.
    pub(crate) fn of(result: Result<R, Error>) -> Result<Self, Error> {
        match result {
            Ok(result) => Ok(Self::Solved(result)),
            Err(Error::NoFailureSurface { value, has_table, .. }) => Ok(Self::Certain { value, has_table }),
            Err(error) if error.is_external() || matches!(error, Error::Invalid { .. }) => Err(error),
            Err(error) => Ok(Self::Unsolved(error)),
        }
    }
}

pub(crate) struct Term<R> {
    pub(crate) scenario: ScenarioModel,
    pub(crate) outcome: Outcome<R>,
}

impl<R: Summand> Term<R> {
    pub(crate) fn result(&self) -> Option<&R> {
        if let Outcome::Solved(result) = &self.outcome { Some(result) } else { None }
    }

    /// One of the result's probabilities, within the scenario.
    fn conditional(&self, of: impl Fn(&R) -> f64) -> f64 {
        match &self.outcome {
            Outcome::Solved(result) => of(result),
            Outcome::Certain { value, .. } => f64::from(*value <= 0.0),
            Outcome::Unsolved(_) => 0.0,
        }
    }

    /// What it adds to pf.
    pub(crate) fn contribution(&self) -> f64 {
        self.scenario.probability * self.conditional(R::pf)
    }

    /// The most that a warning about this scenario could change pf by.
    fn stake(&self, warning: &Warning) -> f64 {
        let (pf, probability) = (self.conditional(R::pf), self.scenario.probability);
        if !warning.innermost().is_about_shape() {
            return probability;
        }
        let factor = match warning.innermost() {
            Warning::StrongCurvature { factor } | Warning::FailureEnds { factor } if factor.is_finite() => {
                *factor
            }
            _ => UNKNOWN_FACTOR,
        };
        let bound = probability_bound(crate::numeric::normal::index(pf), self.scenario.model.dimension());
        probability * (pf.min(1.0 - pf) * (factor - 1.0).abs()).min(bound)
    }
}

pub(crate) struct ScenarioSum<R> {
    /// The greatest contribution first.
    pub(crate) terms: Vec<Term<R>>,
    pub(crate) pf: f64,
    /// The probability of the scenarios that were not reached.
    pub(crate) remainder: f64,
    unsplit: Option<Warning>,
}

/// The most scenarios that are solved in this problem.
fn most_scenarios(problem: &Problem) -> usize {
    MAX_SCENARIOS.of(problem.facts().cost).min(MAX_SCENARIO_VARIABLES / problem.model().names().len())
}

impl<R: Summand> ScenarioSum<R> {
    fn of(mut terms: Vec<Term<R>>, remainder: f64, unsplit: Option<Warning>) -> Self {
        terms.sort_by(|a, b| b.contribution().total_cmp(&a.contribution()));
        Self { pf: terms.iter().map(Term::contribution).sum::<f64>().min(1.0), terms, remainder, unsplit }
    }

    /// Solves scenarios, the likeliest first, until those left cannot matter or there have been too many.
    pub(crate) fn scan(
        problem: &Problem,
        mut tree: ScenarioTree,
        mut solve: impl FnMut(&Problem, &ScenarioModel) -> Result<R, Error>,
    ) -> Result<Self, Error> {
        let (most, cost) = (most_scenarios(problem), problem.facts().cost);
        let (mut terms, mut pf) = (Vec::new(), 0.0);
        while let Some(scenario) = tree.visit()? {
            let is_hopeless = terms.is_empty() && scenario.probability * (most as f64) < 1.0 - MOST_LEFT;
            let outcome = Outcome::of(solve(&problem.with_model_of(&scenario), &scenario))?;
            let term = Term { scenario, outcome };
            pf += term.contribution();
            terms.push(term);
            let share = if terms.len() < MANY_SCENARIOS { NEGLIGIBLE.of(cost) } else { NEGLIGIBLE_OF_MANY };
            if is_hopeless || terms.len() == most || tree.remainder_is_within(share * pf) {
                break;
            }
        }
        Ok(Self::of(terms, tree.remainder(), problem.unsplit_doubt(&tree)))
    }

    /// The same for a `method` whose figure is the sum itself, so that it must be nearly whole.
    pub(crate) fn complete(
        method: &'static str,
        problem: &Problem,
        tree: ScenarioTree,
        solve: impl FnMut(&Problem, &ScenarioModel) -> Result<R, Error>,
    ) -> Result<Self, Error> {
        if let Some(i) = tree.hidden {
            let advice = "its values are no scenarios of their own, since it is correlated, or depends on a continuous \
                          variable. Use `Assessment` or `MonteCarlo`";
            return Err(Error::NotContinuous {
                method,
                variable: problem.model().names()[i].clone(),
                advice,
            });
        }
        let sum = Self::scan(problem, tree, solve)?;
        if sum.remainder > MOST_LEFT {
            return Err(Error::TooManyScenarios { most: most_scenarios(problem) });
        }
        let mut unsolved = 0.0;
        for Term { scenario, outcome } in &sum.terms {
            let Outcome::Unsolved(error) = outcome else { continue };
            unsolved += scenario.probability;
            if unsolved > MATTERS * sum.pf {
                return Err(match scenario.name.as_str() {
                    "" => error.clone(),
                    name => Error::InScenario { scenario: name.into(), error: Box::new(error.clone()) },
                });
            }
        }
        let sign = |term: &Term<R>| match term.outcome {
            Outcome::Certain { value, .. } => Some(value > 0.0),
            _ => None,
        };
        if let Outcome::Certain { value, .. } = sum.terms[0].outcome
            && sum.terms.iter().all(|term| sign(term) == Some(value > 0.0))
            && sum.remainder == 0.0
        {
            return Err(problem.no_failure_surface(&problem.describe_system(), value));
        }
        Ok(sum)
    }

    /// The total of one of the results' probabilities.
    pub(crate) fn total(&self, of: impl Fn(&R) -> f64) -> f64 {
        self.terms.iter().map(|term| term.scenario.probability * term.conditional(&of)).sum::<f64>().min(1.0)
    }

    /// The sum of other results in the same scenarios.
    pub(crate) fn map<S: Summand>(&self, of: impl Fn(&R) -> S) -> ScenarioSum<S> {
        let term = |term: &Term<R>| Term {
            scenario: term.scenario.clone(),
            outcome: match &term.outcome {
                Outcome::Solved(result) => Outcome::Solved(of(result)),
                &Outcome::Certain { value, has_table } => Outcome::Certain { value, has_table },
                Outcome::Unsolved(error) => Outcome::Unsolved(error.clone()),
            },
        };
        ScenarioSum::of(self.terms.iter().map(term).collect(), self.remainder, self.unsplit.clone())
    }

    pub(crate) fn results(&self) -> impl Iterator<Item = &R> {
        self.terms.iter().filter_map(Term::result)
    }

    /// Each scenario that has a figure, the greatest share first. With no fork there are none.
    pub(crate) fn scenarios(&self) -> Vec<Scenario> {
        let has_figure = |term: &&Term<R>| {
            !matches!(term.outcome, Outcome::Unsolved(_)) && !term.scenario.ranks.is_empty()
        };
        let listed = |term: &Term<R>| {
            let design_point = term.result().and_then(R::design_point).cloned();
            Scenario::new(&term.scenario, term.conditional(R::pf), self.pf, design_point)
        };
        self.terms.iter().filter(has_figure).map(listed).collect()
    }

    /// The warnings of the sum. `is_single_search` tells whether a scenario that seems certain may not be.
    pub(crate) fn warnings(&self, problem: &Problem, is_single_search: bool) -> Vec<Warning> {
        let mut warnings = problem.warnings.to_vec();
        warnings.extend(self.unsplit.clone());
        if self.remainder > MATTERS * self.pf {
            warnings.push(Warning::ScenariosLeft { probability: self.remainder });
        }
        if self.pf > 0.5 {
            warnings.push(Warning::OriginFails);
        }
        let never_solved = || self.terms.iter().filter(|term| term.result().is_none());
        if is_single_search && never_solved().any(|term| term.scenario.model.dimension() > 0) {
            warnings.push(Warning::SingleSearch);
        }
        if never_solved().any(|term| matches!(term.outcome, Outcome::Certain { has_table: true, .. })) {
            add_table_doubts(problem, &[], self.pf, &mut warnings);
        }
        for (warning, scenario) in self.warnings_that_matter(problem) {
            let is_general =
                scenario.is_empty() || matches!(warning, Warning::SingleSearch | Warning::FiniteDifferences);
            merge(&mut warnings, [if is_general { warning.clone() } else { warning.in_scenario(scenario) }]);
        }
        warnings
    }

    /// One warning of each kind that could change pf, with the scenario in which most is at stake.
    fn warnings_that_matter(&self, problem: &Problem) -> Vec<(&Warning, &str)> {
        let mut all: Vec<(f64, &Warning, &str)> = Vec::new();
        for term in &self.terms {
            // That the median fails is no surprise in a scenario, and a variable may well be idle in one.
            let is_own = |warning: &&Warning| {
                !problem.warnings.contains(warning)
                    && !matches!(warning.innermost(), Warning::OriginFails | Warning::IdleInputs { .. })
            };
            let own = term.result().into_iter().flat_map(R::warnings).filter(is_own);
            all.extend(own.map(|warning| (term.stake(warning), warning, term.scenario.name.as_str())));
        }
        all.sort_by(|a, b| b.0.total_cmp(&a.0));
        let mut kept = Vec::new();
        while let Some(&(_, warning, scenario)) = all.first() {
            let kind = discriminant(warning.innermost());
            let stake: f64 =
                all.extract_if(.., |own| discriminant(own.1.innermost()) == kind).map(|own| own.0).sum();
            let share = if warning.innermost().is_about_shape() { SHAPE_ERROR } else { MATTERS };
            if warning.severity() == Severity::Note || stake > share * self.pf {
                kept.push((warning, scenario));
            }
        }
        kept
    }
}
