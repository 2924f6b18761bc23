//! The importance density of a problem with scenarios.
//!
//! Each scenario is searched in its own standard space. Its design points are then carried into that of the whole
//! problem, where a scenario is a range of each discrete variable's score. One run samples them all, and its weights
//! are right for the scenarios that the search never reached too.

use super::mixture::{Component, MAX_WIDENED, Stretch};
use super::sites::{BY_PROBABILITY, DETAILED_SITES, EQUALLY, MAX_SHAPED, SHAPED_SHARE, WIDE_SHARE, shaped};
use crate::error::Error;
use crate::form::{Form, MATTERS, Outcome, ScenarioSum, Term};
use crate::model::{Model, ScenarioModel, ScenarioTree, Spot};
use crate::problem::Problem;
use crate::sampling::engine::Run;
use crate::sampling::outline::{Outline, Place};
use crate::warning::Warning;

/// A place with less than this share of pf gets no samples of its own.
const NEGLIGIBLE: f64 = 1e-4;
/// The most places that do. Each adds work to every sample.
const MAX_PLACES: usize = 400;
/// The share of plain samples within rare scenarios, against 1 for the places. They meet a mode that the search missed
/// there, which samples of the whole problem never would.
const EXPLORING_SHARE: f64 = 0.15;
/// A scenario is rare if its probability is below this. The defensive density covers the others.
const RARE: f64 = 0.01;
/// The most scenarios that are explored.
const MAX_EXPLORED: usize = 32;
/// The share for the scenarios in which the search failed, or that it never reached.
const UNKNOWN_SHARE: f64 = 0.5;
/// Along a fork's axis the sd is this many times that of the scenario's own scores, whose tail is heavier than normal.
const WIDENING: f64 = 1.6;
/// A shaped component's directions hold while no continuous part is squeezed below this width.
const LEAST_UNBENT: f64 = 0.5;

/// The components, and the warnings of the search that still hold for a sampler.
pub(super) fn find(
    run: &mut Run,
    tree: ScenarioTree,
    form: &Form,
) -> Result<(Vec<Component>, Vec<Warning>), Error> {
    let problem = run.problem();
    let whole = problem.model();
    let sum =
        ScenarioSum::scan(problem, tree, |within, scenario| Outline::new(within, whole, scenario, form))?;
    run.spent += sum.results().map(|outline| outline.evaluations).sum::<u64>();

    let mut components = at_places(problem, &sum);
    let could_matter = || sum.terms.iter().filter(|term| term.scenario.probability > MATTERS * sum.pf);
    let is_unsolved = |term: &&Term<Outline>| matches!(term.outcome, Outcome::Unsolved(_));
    let unsolved: Vec<_> = could_matter().filter(is_unsolved).take(MAX_EXPLORED).collect();
    let mut rare: Vec<_> = could_matter().filter(|term| term.scenario.probability < RARE).collect();
    rare.sort_by(|a, b| b.scenario.probability.total_cmp(&a.scenario.probability));
    rare.truncate(MAX_EXPLORED);
    for (terms, share) in [(&rare, EXPLORING_SHARE), (&unsolved, UNKNOWN_SHARE)] {
        let plain = |term: &&Term<Outline>| {
            let origin = vec![0.0; term.scenario.model.dimension()];
            carried(Component::round(share / terms.len() as f64, origin, 1.0), whole, &term.scenario)
        };
        components.extend(terms.iter().filter_map(plain));
    }
    if sum.remainder > MATTERS * sum.pf {
        components.push(Component::round(UNKNOWN_SHARE, vec![0.0; whole.dimension()], 1.0));
    }

    let mut warnings = sum.warnings(problem, form.is_single_search(problem));
    warnings
        .retain(|warning| *warning != Warning::OriginFails && !matches!(warning, Warning::TableEnd { .. }));
    warnings.extend(unsolved.first().map(|term| Warning::BranchesLeft.in_scenario(&term.scenario.name)));
    Ok((components, warnings))
}

/// The components about the design points, and about the median of each scenario that always fails.
fn at_places(problem: &Problem, sum: &ScenarioSum<Outline>) -> Vec<Component> {
    let whole = problem.model();
    let medians: Vec<Place> = sum
        .terms
        .iter()
        .map(|term| Place { u: vec![0.0; term.scenario.model.dimension()], probability: 1.0, point: None })
        .collect();
    let mut places: Vec<(f64, &ScenarioModel, &Place)> = Vec::new();
    for (term, median) in sum.terms.iter().zip(&medians) {
        let own = match term.result() {
            Some(outline) => &outline.places[..],
            None if term.contribution() > 0.0 => std::slice::from_ref(median),
            None => &[],
        };
        places.extend(
            own.iter().map(|place| (term.scenario.probability * place.probability, &term.scenario, place)),
        );
    }
    places.retain(|own| own.0 > NEGLIGIBLE * sum.pf);
    places.sort_by(|a, b| b.0.total_cmp(&a.0));
    places.truncate(MAX_PLACES);

    let total: f64 = places.iter().map(|own| own.0).sum();
    let mut components = Vec::new();
    for (k, &(probability, scenario, place)) in places.iter().enumerate() {
        let share = BY_PROBABILITY * probability / total + EQUALLY / places.len() as f64;
        let (n, is_detailed) = (place.u.len(), k < DETAILED_SITES);
        let mut plain = Component::round(share, place.u.clone(), 1.0);
        let mut own = Vec::new();
        if is_detailed && (1..=MAX_WIDENED).contains(&n) {
            own.push(plain.widened(WIDE_SHARE * share));
        }
        if let Some(point) = place.point.as_ref().filter(|_| is_detailed && n <= MAX_SHAPED) {
            let limit = &problem.limits[problem.tree.members()[0]];
            own.extend(shaped(&problem.with_model_of(scenario), limit, point, SHAPED_SHARE * share));
        }
        let own: Vec<_> =
            own.into_iter().filter_map(|component| carried(component, whole, scenario)).collect();
        plain.share -= own.iter().map(|component| component.share).sum::<f64>();
        components.extend(own.into_iter().chain(carried(plain, whole, scenario)));
    }
    components
}

/// A component of a scenario's standard space, in that of the `whole` model.
fn carried(component: Component, whole: &Model, scenario: &ScenarioModel) -> Option<Component> {
    let Spot { centre, widths } = scenario.spot(whole, &component.centre)?;
    let embedded =
        |own: &Stretch| Stretch { direction: scenario.embedded(whole, &own.direction), sd: own.sd };
    let mut stretches: Vec<Stretch> = component.stretches.iter().map(embedded).collect();
    let is_shaped = !stretches.is_empty();
    let is_kept = scenario.embedded(whole, &vec![1.0; component.centre.len()]);
    for (axis, width) in widths {
        // A shaped component has its own sd along the axes that the scenario keeps.
        if is_shaped && is_kept[axis] != 0.0 {
            if width < LEAST_UNBENT {
                return None;
            }
            continue;
        }
        let sd = (WIDENING * width).min(1.0) * if is_kept[axis] != 0.0 { component.sd } else { 1.0 };
        if sd != component.sd {
            let direction = (0..centre.len()).map(|own| f64::from(own == axis)).collect();
            stretches.push(Stretch { direction, sd });
        }
    }
    Some(Component { centre, stretches, ..component })
}
