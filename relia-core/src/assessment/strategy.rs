//! The order in which an assessment tries its methods.

use super::checks::Checks;
use super::confirmation::{self, Comparison, PRECISE_COV, ROUGH_COV, compare};
use super::ledger::{Ledger, Standing, Task, is_fatal};
use super::result::AssessmentResult;
use crate::error::Error;
use crate::form::{DesignPoint, Form};
use crate::learning::ActiveLearning;
use crate::problem::{Allowance, ByCost};
use crate::sampling::{
    Component, DirectionalSampling, ImportanceSampling, Method, Mixture, MonteCarlo, Points, Run,
    SamplingResult, Sites, SubsetSimulation, fit_components,
};
use crate::warning::Warning;
use relia_rules::Fault;

/// A sampler aims at this share of the target. A cheap g is taken a little past it, which makes an error of four times
/// the target very rare.
const AIM: ByCost<f64> = ByCost { cheap: 0.75, expensive: 1.0 };

/// The most that the first look by Monte Carlo takes of the whole budget.
const PILOT_SHARE: f64 = 0.1;
/// Plain sampling takes at most this share of what is left. Its need is judged from a rough pf, and may be more.
const PLAIN_SHARE: f64 = 0.8;
/// The most that importance sampling takes of what is left. A cheap g keeps enough for three more methods, and an
/// expensive one could not pay for them anyway.
const IMPORTANCE_SHARE: ByCost<f64> = ByCost { cheap: 0.3, expensive: 0.6 };
/// After importance sampling has failed, plain sampling is tried if it seems to need less than this share of what is
/// left, which is half of what it may take.
const AFFORDABLE_SHARE: f64 = 0.4;
/// The most that directional sampling takes of what is left, since subset simulation may follow.
const DIRECTIONAL_SHARE: f64 = 0.5;
/// The most that subset simulation, the last method, takes.
const SUBSET_SHARE: f64 = 0.9;
/// The share that goes to bounding pf if no method has seen a failure. The bound only falls in proportion.
const BOUNDING_SHARE: f64 = 0.1;

/// With more design points than this, and failures that none explains, a search cannot find them all.
const MANY_POINTS: usize = 32;

/// The checks' failures come from Markov chains, and count as this share of as many independent ones.
const INDEPENDENT_SHARE: f64 = 0.3;
/// In more variables than this, too few rays meet a mode for directional sampling to converge.
const MAX_DIRECTIONAL: usize = 12;
/// Directional sampling's own work on an evaluation, in up to that many variables.
const DIRECTIONAL_OVERHEAD: f64 = 300.0;
/// The confidence of the intervals by which an unconfirmed figure is chosen.
const BEST_GUESS_CONFIDENCE: f64 = 0.99;

impl Ledger<'_> {
    pub(super) fn assess(mut self) -> Result<AssessmentResult, Error> {
        if let Some(learnt) = self.learn()? {
            if !self.should_sample_after(&learnt) {
                return self.report_learnt(learnt);
            }
            self.remark("the model defeats the surrogate");
            self.estimates[0].discredited = true;
            self.learning = Some(learnt);
        }
        self.search_step = self.steps.len();
        let mut form = Form::new();
        self.approximate(&form, "from the design points")?;
        if self.plain_sampling_is_cheap()? {
            return self.report_last();
        }

        let checks = Checks::run(&mut self)?;
        let mut density = self.design_density(&form)?;
        form.hints = checks.new_starts(&mut self, density.as_ref())?;
        if !form.hints.is_empty() {
            form.from_branches = self.some_of_countless_points();
            self.approximate_again(&form, "again, from failures that the design points did not explain")?;
            density = self.design_density(&form)?;
        }
        if !form.from_branches.is_empty() {
            // A few of countless design points make a poor density. Only the new ones may show what the checks have not.
            let is_new = |own: &Component| form.from_branches.iter().all(|point| own.centre != point.u());
            density.iter_mut().for_each(|density| density.retain(is_new));
        } else if let Some(density) = &density
            && self.importance_sampling_is_confirmed(density, "about the design points", &checks)?
        {
            return self.report_last();
        }

        // The design points are not enough.
        if self.plain_sampling_is_affordable()? || self.fitted_density_is_confirmed(density, &checks)? {
            return self.report_last();
        }
        if let Some(chosen) = self.independent_methods_agree(&checks)? {
            self.remark("an independent method agrees");
            return self.report(chosen, Standing::Confirmed);
        }
        self.report_best_guess()
    }

    /// The design points of a search that found very many and left branches untried, as on a sort. Otherwise it is empty.
    fn some_of_countless_points(&self) -> Vec<DesignPoint> {
        let Some(form) = self.sorm.as_ref().map(|sorm| sorm.form()) else { return Vec::new() };
        let is_incomplete = form.warnings().contains(&Warning::BranchesLeft);
        let is_countless = is_incomplete && !form.is_sum() && form.design_points().len() > MANY_POINTS;
        if is_countless { form.design_points().to_vec() } else { Vec::new() }
    }

    /// A task that aims at the user's target, and may take this share of what is left.
    fn task<'t>(&self, method: Method, note: &'t str, share: f64, overhead: f64) -> Task<'t> {
        let max_evaluations = share * self.left / self.relative_cost(overhead);
        Task { method, note, target_cov: self.aim(), max_evaluations, overhead }
    }

    fn aim(&self) -> f64 {
        self.target_cov * AIM.of(self.run.cost())
    }

    fn monte_carlo(&mut self, note: &str, max_evaluations: f64) -> Result<Option<SamplingResult>, Error> {
        let task =
            Task { method: MonteCarlo::METHOD, note, target_cov: self.aim(), max_evaluations, overhead: 0.0 };
        self.sample(task, |run| MonteCarlo::sample(run, Points::Random))
    }

    /// Takes a first look by plain sampling, and goes on with it if that costs little. Returns whether it did.
    fn plain_sampling_is_cheap(&mut self) -> Result<bool, Error> {
        let first_look = self.run.affords(Allowance::PILOT, 0.0).min(PILOT_SHARE * self.budget).max(1.0);
        let Some(pilot) = self.monte_carlo("a first look, which assumes nothing", first_look)? else {
            return Err(Error::invalid(
                "Assessment",
                Fault::out_of_range("max_evaluations", self.budget, "larger"),
            ));
        };
        if pilot.cov() <= self.aim() {
            return Ok(true);
        }
        let needed = pilot.samples() as f64 * (pilot.cov() / self.aim()).powi(2);
        let cheap = self.run.affords(Allowance::PLAIN_SAMPLING, 0.0).min(PLAIN_SHARE * self.left);
        let is_cheap = pilot.cov() < PRECISE_COV && needed < cheap;
        if is_cheap {
            self.monte_carlo("cheap enough here, and it assumes nothing", f64::INFINITY)?;
        }
        Ok(is_cheap)
    }

    /// Samples plainly if the budget seems to allow it. Returns whether that reached the target.
    fn plain_sampling_is_affordable(&mut self) -> Result<bool, Error> {
        let guess =
            self.results().filter(|own| own.cov() < ROUGH_COV).map(SamplingResult::pf).fold(0.0, f64::max);
        let needed = (1.0 - guess) / (guess * self.target_cov.powi(2));
        if needed >= AFFORDABLE_SHARE * self.left {
            return Ok(false);
        }
        let result =
            self.monte_carlo("within the budget, and it assumes nothing", PLAIN_SHARE * self.left)?;
        Ok(result.is_some_and(|result| result.cov() <= self.target_cov))
    }

    /// The importance density about the design points, if there are any.
    fn design_density(&mut self, form: &Form) -> Result<Option<Mixture>, Error> {
        let problem = self.run.problem();
        let known = self.sorm.as_ref().filter(|sorm| !sorm.form().is_sum());
        let known = known.map(|sorm| Sites::of(problem, sorm.form()));
        // Scenarios are searched again, and this time one without a result is no obstacle. An expensive model remembers
        // the runs of a search that worked, and cannot afford to go on with one that did not.
        let has_scenarios =
            problem.scenario_tree()?.is_some() && (problem.facts().is_cheap() || self.sorm.is_some());
        if known.is_none() && !problem.is_system() && !has_scenarios {
            return Ok(None);
        }
        let density = self.for_search(|run: &mut Run| {
            let sites = known.map_or_else(|| Sites::find(run, form), Ok)?;
            sites.mixture(run, ImportanceSampling::METHOD)
        });
        match density {
            Err(error) if !is_fatal(&error) => Ok(None),
            other => other,
        }
    }

    fn importance_sampling_is_confirmed(
        &mut self,
        density: &Mixture,
        note: &str,
        checks: &Checks,
    ) -> Result<bool, Error> {
        let share = IMPORTANCE_SHARE.of(self.run.cost());
        let task = self.task(ImportanceSampling::METHOD, note, share, density.overhead());
        let Some(result) = self.sample(task, |run| density.sample(run))? else { return Ok(false) };
        self.last_density = Some((density.clone(), result.samples()));
        let finding = confirmation::judge(&result, density, checks, self.target_cov);
        self.remark(finding.remark());
        if let Some(estimate) = self.estimates.last_mut() {
            estimate.discredited = finding.discredits();
        }
        Ok(finding.confirms())
    }

    /// Importance sampling from the design points' density together with one fitted to the checks' failures.
    fn fitted_density_is_confirmed(
        &mut self,
        design: Option<Mixture>,
        checks: &Checks,
    ) -> Result<bool, Error> {
        let fitted: Vec<Component> = checks
            .failures()
            .into_iter()
            .flat_map(|failures| fit_components(failures, INDEPENDENT_SHARE))
            .collect();
        if fitted.is_empty() {
            return Ok(false);
        }
        let mut components = match design {
            Some(design) if !design.complement => design.components,
            _ => Vec::new(),
        };
        components.extend(fitted);
        let density = Mixture::new(ImportanceSampling::METHOD, components, self.run.dimension());
        self.importance_sampling_is_confirmed(&density, "about every failure found", checks)
    }

    /// Tries the two methods that stand on their own, so that each can confirm, or be confirmed by, what came before.
    /// Returns the place of the estimate to report.
    fn independent_methods_agree(&mut self, checks: &Checks) -> Result<Option<usize>, Error> {
        let n = self.run.dimension();
        if n <= MAX_DIRECTIONAL {
            let note = "it uses only the roots of g";
            let task = self.task(DirectionalSampling::METHOD, note, DIRECTIONAL_SHARE, DIRECTIONAL_OVERHEAD);
            if self.sample(task, DirectionalSampling::sample)?.is_some()
                && let Some(chosen) = self.agreed_with_last()
            {
                return Ok(Some(chosen));
            }
        }
        if checks.subset_failures.is_empty() {
            return Ok(None);
        }
        let overhead = SubsetSimulation::overhead(n);
        let task = self.task(SubsetSimulation::METHOD, "taken to the target", SUBSET_SHARE, overhead);
        let result = self.sample(task, |run| SubsetSimulation::sample(run, None))?;
        Ok(result.and_then(|_| self.agreed_with_last()))
    }

    /// If the last estimate agrees with a precise one by another method: the one of the two to report, unless some
    /// estimate is clearly higher than it.
    fn agreed_with_last(&self) -> Option<usize> {
        let results: Vec<&SamplingResult> = self.results().collect();
        let last = results.len() - 1;
        let agrees = |&k: &usize| {
            results[k].method != results[last].method
                && results[k].method != ActiveLearning::METHOD
                && results[k].cov() < PRECISE_COV
                && compare(results[last], results[k]) == Comparison::Agrees
        };
        let partner =
            (0..last).filter(agrees).min_by(|&a, &b| results[a].cov().total_cmp(&results[b].cov()))?;
        let partner_is_better = results[last].cov() > self.target_cov
            && results[partner].cov() < results[last].cov()
            && !self.estimates[partner].discredited;
        let chosen = if partner_is_better { partner } else { last };
        results.iter().all(|other| compare(other, results[chosen]) != Comparison::Higher).then_some(chosen)
    }

    /// Sampling errs by missing failure, so the estimate with the highest lower bound is the best guide. Of those that
    /// tie, as all do that saw no failure, it is the one with the lowest upper bound.
    fn report_best_guess(mut self) -> Result<AssessmentResult, Error> {
        if self.results().all(|result| result.pf() == 0.0) {
            self.monte_carlo("no method has seen a failure, so this bounds pf", BOUNDING_SHARE * self.left)?;
        }
        let intervals = self.results().map(|result| result.confidence_interval(BEST_GUESS_CONFIDENCE));
        let best = intervals.enumerate().max_by(|(_, (low, high)), (_, (other_low, other_high))| {
            low.total_cmp(other_low).then(other_high.total_cmp(high))
        });
        let chosen = best.map_or(0, |(place, _)| place);
        self.report(chosen, Standing::Unconfirmed)
    }
}
