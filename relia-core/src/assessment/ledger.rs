//! The bookkeeping of an assessment: its budget, and the record of what was run.

use super::density::Density;
use super::result::{AssessmentResult, Step};
use crate::error::Error;
use crate::form::Form;
use crate::learning::{ActiveLearning, LearningResult};
use crate::numeric::random::derive_seed;
use crate::problem::Problem;
use crate::sampling::{
    DEFAULT_COV, Method, Mixture, MonteCarlo, Options, Run, SamplingResult, UndefinedSamples,
};
use crate::sorm::{Sorm, SormResult};
use crate::system::{SystemForm, SystemResult};
use crate::warning::{Warning, merge};

/// The most of what is left that a search may spend on external models. The rest is kept so that there is a figure.
const SEARCH_SHARE: f64 = 0.8;
/// The name of the step that looks far and wide. It has random numbers of its own, and so takes no place among the seeds.
const LOOK: &str = "Wide sampling";

/// One run of a sampler that an assessment asks for.
#[derive(Clone, Copy)]
pub(super) struct Task<'a> {
    pub(super) method: Method,
    /// Why it is run.
    pub(super) note: &'a str,
    pub(super) target_cov: f64,
    pub(super) max_evaluations: f64,
    /// The sampler's own work on each evaluation, in the units of [`Budget`](crate::problem::Budget).
    pub(super) overhead: f64,
}

/// The figure of one sampler.
pub(super) struct Estimate {
    pub(super) result: SamplingResult,
    /// Its place among the steps.
    step: usize,
    /// Whether it was set aside for a sign that it missed failure.
    pub(super) discredited: bool,
}

/// Whether the figure that is reported was confirmed, in the sense that [`Assessment`](crate::Assessment) gives.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Standing {
    Confirmed,
    Unconfirmed,
}

pub(super) struct Ledger<'a> {
    pub(super) run: Run<'a>,
    /// The user's settings. Those of `run` change with each task.
    pub(super) options: Options,
    pub(super) target_cov: f64,
    /// The whole budget, in evaluations at the cost of plain sampling.
    pub(super) budget: f64,
    /// What is left of it.
    pub(super) left: f64,
    pub(super) steps: Vec<Step>,
    /// The place of the step that the search for design points is counted in.
    pub(super) search_step: usize,
    pub(super) learning: Option<LearningResult>,
    pub(super) sorm: Option<SormResult>,
    system: Option<SystemResult>,
    /// Every sampled figure so far, in order.
    pub(super) estimates: Vec<Estimate>,
    /// The NaN samples of the run that found most of their probability.
    undefined: Option<UndefinedSamples>,
    pub(super) cancelled: bool,
    /// The last importance density that was sampled, with its number of samples.
    pub(super) last_density: Option<(Mixture, u64)>,
    /// Where the caller wants the density that suits the figure.
    wanted_density: Option<&'a mut Option<Density>>,
}

/// Whether an error ends the assessment, as against only ruling one method out.
pub(super) fn is_fatal(error: &Error) -> bool {
    error.is_external() && !matches!(error, Error::OverBudget { .. })
}

impl<'a> Ledger<'a> {
    pub(super) fn new(
        problem: &'a Problem,
        options: &Options,
        wanted_density: Option<&'a mut Option<Density>>,
    ) -> Result<Self, Error> {
        let run = Run::new(problem, options, "Assessment")?;
        let budget = run.max_evaluations(0.0) as f64;
        Ok(Self {
            run,
            options: options.clone(),
            target_cov: options.target_cov.unwrap_or(DEFAULT_COV),
            budget,
            left: budget,
            steps: Vec::new(),
            search_step: 0,
            learning: None,
            sorm: None,
            system: None,
            estimates: Vec::new(),
            undefined: None,
            cancelled: false,
            last_density: None,
            wanted_density,
        })
    }

    pub(super) fn results(&self) -> impl Iterator<Item = &SamplingResult> {
        self.estimates.iter().map(|estimate| &estimate.result)
    }

    /// Adds a step, and charges its evaluations.
    fn record(&mut self, step: Step) {
        self.left -= step.evaluations as f64;
        self.steps.push(step);
    }

    fn record_approximation(&mut self, method: &'static str, pf: f64, evaluations: u64, note: &str) {
        self.record(Step { method, pf: Some(pf), cov: None, evaluations, note: note.into() });
    }

    /// Records a method that gave no figure, unless its error ends the assessment.
    pub(super) fn rule_out(
        &mut self,
        method: &'static str,
        error: Error,
        evaluations: u64,
    ) -> Result<(), Error> {
        if is_fatal(&error) {
            return Err(error);
        }
        let note = match &error {
            // The budget that it names is this step's, which the user never set.
            Error::Invalid { fault: relia_rules::Fault::OutOfRange { argument, .. }, .. }
                if argument == "max_evaluations" =>
            {
                "no figure: its share of the budget ran out".into()
            }
            _ => format!("no figure: {error}"),
        };
        self.record(Step { method, pf: None, cov: None, evaluations, note });
        Ok(())
    }

    /// Adds to the note of the last step.
    pub(super) fn remark(&mut self, remark: &str) {
        if let Some(step) = self.steps.last_mut() {
            step.note += &format!("; {remark}");
        }
    }

    /// The problem, with the calls of external models that a search may make.
    fn for_searching(&self) -> Problem {
        let left = self.options.max_evaluations.map(|_| self.left.max(0.0));
        self.run.problem().within(left.map(|left| (SEARCH_SHARE * left) as u64))
    }

    /// Runs FORM and SORM, or `SystemForm`, in place of any earlier run.
    pub(super) fn approximate(&mut self, form: &Form, note: &str) -> Result<(), Error> {
        self.approximate_on(&self.for_searching(), form, note)
    }

    pub(super) fn approximate_on(&mut self, problem: &Problem, form: &Form, note: &str) -> Result<(), Error> {
        let calls_before = problem.calls_so_far();
        if problem.is_system() {
            match SystemForm::new().form(form.clone()).run(problem) {
                Ok(system) => {
                    self.record_approximation("SystemForm", system.pf(), system.evaluations(), note);
                    self.system = Some(system);
                }
                Err(error) => self.rule_out("SystemForm", error, problem.calls_so_far() - calls_before)?,
            }
            return Ok(());
        }
        let mut sorm = Sorm::new().form(form.clone());
        // A differenced Hessian takes n² calls, and may be mostly noise.
        if !problem.facts().has_exact_hessian() {
            sorm = sorm.point_fitting();
        }
        match sorm.run(problem) {
            Ok(sorm) => {
                let first = sorm.form();
                self.record_approximation("FORM", first.pf(), first.evaluations(), note);
                self.record_approximation("SORM", sorm.pf(), sorm.evaluations() - first.evaluations(), note);
                self.sorm = Some(sorm);
            }
            Err(error) => self.rule_out("FORM", error, problem.calls_so_far() - calls_before)?,
        }
        Ok(())
    }

    /// The same, with more starts. If that finds no new design point, it is counted as part of the first search.
    pub(super) fn approximate_again(&mut self, form: &Form, note: &str) -> Result<(), Error> {
        let design_points =
            |ledger: &Self| ledger.sorm.as_ref().map(|sorm| sorm.form().design_points().len());
        let points_before = design_points(self);
        let steps_before = self.steps.len();
        self.approximate(form, note)?;
        if design_points(self) == points_before {
            let evaluations: u64 = self.steps.drain(steps_before..).map(|step| step.evaluations).sum();
            self.steps[self.search_step].evaluations += evaluations;
        }
        Ok(())
    }

    /// Runs work that serves the search for design points. It is not interrupted, and counts as part of the first step.
    pub(super) fn for_search<T>(&mut self, work: impl FnOnce(&mut Run) -> T) -> T {
        let (outcome, evaluations) = self.uninterrupted(work);
        self.left -= evaluations as f64;
        self.steps[self.search_step].evaluations += evaluations;
        outcome
    }

    /// Runs a look for failures, which is not interrupted, and is a step with no figure.
    pub(super) fn look(
        &mut self,
        work: impl FnOnce(&mut Run) -> Result<Vec<Vec<f64>>, Error>,
    ) -> Result<Vec<Vec<f64>>, Error> {
        let (failures, evaluations) = self.uninterrupted(work);
        if evaluations > 0 {
            let note = "a look for failure that the design points do not explain".into();
            self.record(Step { method: LOOK, pf: None, cov: None, evaluations, note });
        }
        failures
    }

    /// Runs work with no budget, and returns its evaluations too.
    fn uninterrupted<T>(&mut self, work: impl FnOnce(&mut Run) -> T) -> (T, u64) {
        self.run.spent = 0;
        self.run.options.max_evaluations = Some(u64::MAX);
        (work(&mut self.run), self.run.spent)
    }

    /// What an evaluation with this overhead takes from the budget. The default budget is of work, but one that the
    /// user set is of evaluations.
    pub(super) fn relative_cost(&self, overhead: f64) -> f64 {
        if self.options.max_evaluations.is_some() {
            1.0
        } else {
            self.run.blocks.budget.relative_cost(overhead)
        }
    }

    /// Runs one sampler, within what is left of the budget. `None` if it gave no figure.
    pub(super) fn sample(
        &mut self,
        task: Task,
        sampler: impl FnOnce(&mut Run) -> Result<SamplingResult, Error>,
    ) -> Result<Option<SamplingResult>, Error> {
        // A search that broke down may have made calls that no step shows.
        self.left = self.left.min(self.budget - self.run.problem().calls_so_far() as f64);
        let relative_cost = self.relative_cost(task.overhead);
        let allowed = task.max_evaluations.min(self.left / relative_cost) as u64;
        // The first sampler runs even if the search took the whole budget, so that there is a figure.
        if self.cancelled || allowed == 0 && !self.estimates.is_empty() {
            return Ok(None);
        }
        self.run.options = Options {
            target_cov: Some(task.target_cov),
            max_evaluations: Some(allowed.max(self.run.blocks.calls_per_point)),
            seed: derive_seed(
                self.options.seed,
                self.steps.iter().filter(|step| step.method != LOOK).count() as u64,
            ),
            ..self.options.clone()
        };
        self.run.spent = 0;
        let calls_before = self.run.blocks.calls();
        let outcome = sampler(&mut self.run);
        let evaluations = match &outcome {
            Ok(result) => result.evaluations(),
            Err(_) => self.run.blocks.calls() - calls_before,
        };
        // The step is charged for its evaluations, and this is for the overhead on them.
        self.left -= (relative_cost - 1.0) * evaluations as f64;
        let mut result = match outcome {
            Ok(result) => result,
            Err(error) => return self.rule_out(task.method.name(), error, evaluations).map(|()| None),
        };
        self.cancelled = result.was_cancelled();
        if let Some(found) = result.undefined.take()
            && self.undefined.as_ref().is_none_or(|known| found.probability >= known.probability)
        {
            self.undefined = Some(found);
        }
        self.add_estimate(result.clone(), evaluations, task.note);
        Ok(Some(result))
    }

    pub(super) fn add_estimate(&mut self, result: SamplingResult, evaluations: u64, note: &str) {
        let (method, pf, cov) = (result.method.name(), Some(result.pf()), Some(result.cov()));
        self.estimates.push(Estimate { result, step: self.steps.len(), discredited: false });
        self.record(Step { method, pf, cov, evaluations, note: note.into() });
    }

    /// The result, with the last estimate as its confirmed figure.
    pub(super) fn report_last(self) -> Result<AssessmentResult, Error> {
        let last = self.estimates.len() - 1;
        self.report(last, Standing::Confirmed)
    }

    /// The result, with estimate number `chosen` as its figure.
    pub(super) fn report(mut self, chosen: usize, standing: Standing) -> Result<AssessmentResult, Error> {
        let Estimate { result: mut sampling, step, .. } = self.estimates.swap_remove(chosen);
        self.steps[step].note += "; this is the figure reported";
        let confirmed = standing == Standing::Confirmed;
        // Active learning has the user's own settings, and has made its own last checks.
        if sampling.method != ActiveLearning::METHOD {
            sampling = self.conclude(sampling, confirmed)?;
        }
        if let Some(wanted) = self.wanted_density.take() {
            *wanted = self.density_of(&sampling);
        }
        let evaluations = self.steps.iter().map(Step::evaluations).sum();
        Ok(AssessmentResult {
            sampling,
            confirmed,
            evaluations,
            steps: self.steps,
            sorm: self.sorm,
            system: self.system,
            learning: self.learning.map(Box::new),
            prior: None,
        })
    }

    /// The density that gave a figure. For a sampler that needs none, it is the last that was tried, and may be poor.
    fn density_of(&mut self, figure: &SamplingResult) -> Option<Density> {
        let (mixture, samples) = if figure.method == MonteCarlo::METHOD {
            let plain = Mixture::new(MonteCarlo::METHOD, Vec::new(), self.run.dimension());
            (plain.with_complement(figure.pf() > 0.5), figure.samples())
        } else {
            self.last_density.take().filter(|_| figure.method != ActiveLearning::METHOD)?
        };
        Some(Density::Mixture { mixture, samples })
    }

    /// Gives a sampler's figure the user's own target and seed in place of its task's, and its last warnings.
    fn conclude(&mut self, mut sampling: SamplingResult, confirmed: bool) -> Result<SamplingResult, Error> {
        sampling.warnings.retain(|warning| !matches!(warning, Warning::StoppedShort { .. }));
        if sampling.cov() > self.target_cov || self.cancelled {
            sampling.warnings.push(Warning::StoppedShort { cov: sampling.cov(), cancelled: self.cancelled });
        }
        sampling.seed = self.options.seed;
        if !confirmed {
            sampling.warnings.push(Warning::Unconfirmed);
        }
        if sampling.method != MonteCarlo::METHOD {
            let hidden = self.run.problem().hidden_value_doubt(sampling.pf())?;
            merge(&mut sampling.warnings, hidden);
        }
        sampling.undefined = self.undefined.take();
        let components = self.system.iter().flat_map(SystemResult::components);
        let mut forms: Vec<_> = self.sorm.iter().map(SormResult::form).chain(components).collect();
        // The points of a scenario are not those of the whole problem.
        if self.run.problem().scenario_tree()?.is_some() {
            forms.clear();
        }
        sampling.conclude(&self.run, &forms)
    }
}
