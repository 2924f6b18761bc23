//! The checks that know nothing of the design points, and the new starts that they give the search.

use super::ledger::{Ledger, Task};
use crate::error::Error;
use crate::numeric::dense::{dot, norm};
use crate::numeric::simd::BLOCK;
use crate::problem::{Allowance, ByCost};
use crate::sampling::{Annealing, Failure, Mixture, SamplingResult, SubsetSimulation, unexplained_failures};

/// The target of each check. It is there to show a missed mode, and not to give digits.
const CHECK_COV: ByCost<f64> = ByCost { cheap: 0.12, expensive: 0.25 };
/// The most that each check takes of the whole budget, which leaves half for the figure itself.
const CHECK_SHARE: f64 = 0.2;

/// The design points do not explain a failure whose importance weight is above this many times pf. A typical
/// failure's weight is a few times pf.
const UNEXPLAINED_WEIGHT: f64 = 300.0;
/// The most such failures that start a new search.
const MAX_STARTS: ByCost<usize> = ByCost { cheap: 24, expensive: 4 };
/// Two of them would lead to one design point if the cosine of their angle is above this, at about 32°.
const SAME_DIRECTION: f64 = 0.85;

/// The most that the plain look under widened densities takes of what is left, at each width.
const LOOK_SHARE: f64 = 0.01;
/// The most blocks at each width. They meet a region that holds one in 10,000 of a widened density 96 times in 100.
const MAX_LOOK_BLOCKS: usize = 128;

/// What was found with no design point.
pub(super) struct Checks {
    /// The first look by plain sampling, and then each check that gave a figure.
    pub(super) results: Vec<SamplingResult>,
    /// Each list's weights sum to its own check's estimate of pf.
    pub(super) subset_failures: Vec<Failure>,
    annealed_failures: Vec<Failure>,
}

impl Checks {
    /// Runs subset simulation and annealed sampling, and for a problem with scenarios, subset simulation within each.
    pub(super) fn run(ledger: &mut Ledger) -> Result<Self, Error> {
        // Both are charged subset simulation's overhead, which is the greater.
        let overhead = SubsetSimulation::overhead(ledger.run.dimension());
        let subset = Task {
            method: SubsetSimulation::METHOD,
            note: "a check that uses no design point",
            target_cov: CHECK_COV.of(ledger.run.cost()),
            max_evaluations: ledger.run.affords(Allowance::CHECK, overhead).min(CHECK_SHARE * ledger.budget),
            overhead,
        };
        let annealing =
            Task { method: Annealing::METHOD, note: "a check that uses only the sign of g", ..subset };
        let mut subset_failures = Vec::new();
        let mut annealed_failures = Vec::new();
        ledger.sample(subset, |run| SubsetSimulation::sample(run, Some(&mut subset_failures)))?;
        ledger.sample(annealing, |run| Annealing::sample(run, &mut annealed_failures))?;
        // Both may be blind to a rare scenario, and to a mode that the search missed in it.
        let problem = ledger.run.problem();
        if let Some(tree) =
            problem.scenario_tree()?.filter(|own| own.first_fork.is_some() && problem.facts().is_cheap())
        {
            let task = Task {
                method: SubsetSimulation::BY_SCENARIO,
                note: "a check within each scenario",
                ..subset
            };
            ledger.sample(task, |run| SubsetSimulation::sample_scenarios(run, tree))?;
        }
        Ok(Self { results: ledger.results().cloned().collect(), subset_failures, annealed_failures })
    }

    /// The failures of each check.
    pub(super) fn failures(&self) -> [&[Failure]; 2] {
        [&self.subset_failures, &self.annealed_failures]
    }

    /// Failures that the `density` about the design points does not explain, for the search to start from.
    pub(super) fn new_starts(
        &self,
        ledger: &mut Ledger,
        density: Option<&Mixture>,
    ) -> Result<Vec<Vec<f64>>, Error> {
        // A density of the safe side is not meant to explain any failure.
        if ledger.cancelled || density.is_some_and(|density| density.complement) {
            return Ok(Vec::new());
        }
        let mut starts = self.unexplained(ledger, density);
        if let Some(density) = density {
            starts.extend(look_around(ledger, density)?);
        }
        Ok(starts)
    }

    /// The nearest of the checks' failures, in different directions, that the density would hardly ever draw.
    fn unexplained(&self, ledger: &Ledger, density: Option<&Mixture>) -> Vec<Vec<f64>> {
        let second_order = ledger.sorm.as_ref().map_or(0.0, |sorm| sorm.pf());
        let highest_pf = self.results.iter().map(SamplingResult::pf).fold(second_order, f64::max);
        let ln_limit = (UNEXPLAINED_WEIGHT * highest_pf).ln();
        let mut candidates: Vec<&Failure> = Vec::new();
        for failures in self.failures() {
            match density {
                Some(density) => candidates.extend(heavier_than(ln_limit, density, failures)),
                None => candidates.extend(failures),
            }
        }
        candidates.sort_by(|a, b| norm(&a.u).total_cmp(&norm(&b.u)));

        let mut starts: Vec<Vec<f64>> = Vec::new();
        for Failure { u, .. } in candidates {
            if starts.len() == MAX_STARTS.of(ledger.run.cost()) {
                break;
            }
            if starts.iter().all(|start| dot(start, u) < SAME_DIRECTION * norm(start) * norm(u)) {
                starts.push(u.clone());
            }
        }
        starts
    }
}

/// The failures whose importance weights under this density have a logarithm above `ln_limit`.
pub(super) fn heavier_than<'a>(
    ln_limit: f64,
    density: &Mixture,
    failures: &'a [Failure],
) -> impl Iterator<Item = &'a Failure> + use<'a> {
    let weighted = failures.iter().zip(density.ln_weights_at(failures));
    weighted.filter(move |&(_, ln_weight)| ln_weight > ln_limit).map(|(failure, _)| failure)
}

/// Failures from plain samples of widened densities, which lie behind none of the design points' planes.
fn look_around(ledger: &mut Ledger, density: &Mixture) -> Result<Vec<Vec<f64>>, Error> {
    let centres = density.components.iter().map(|component| &component.centre[..]);
    let known: Vec<&[f64]> = centres.filter(|u| norm(u) > 0.0).collect();
    if known.is_empty() {
        return Ok(Vec::new());
    }
    let points = ledger.run.affords(Allowance::OPTIONAL_LOOK, 0.0).min(LOOK_SHARE * ledger.left);
    let blocks = (points as usize / BLOCK).min(MAX_LOOK_BLOCKS);
    ledger.look(|run| unexplained_failures(run, &known, blocks))
}
