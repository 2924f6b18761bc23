//! The strategy of an assessment: what to try next, and when to believe it.

use super::AssessmentResult;
use super::session::{Session, is_fatal};
use crate::error::Error;
use crate::form::Form;
use crate::numeric::dense::{dot, norm};
use crate::numeric::simd::BLOCK;
use crate::sampling::{
    ANNEALING, Bell, Failure, Mixture, Plain, Points, SamplingResult, Sites, anneal, directions, fit, scout,
    simulate,
};

/// Work, in the units of `Blocks::cost`: for the first look by Monte Carlo, and the most for which it is preferred.
const PILOT_WORK: f64 = 1e8;
const CHEAP_WORK: f64 = 6e8;
/// The most work for each of the two checks.
const CHECK_WORK: f64 = 4e9;
/// Importance sampling may leave this share of pf to places that it hardly visits.
const UNCOVERED: f64 = 0.015;

/// Failures found without the design points. Each list's weights sum to its own estimate of pf.
type Evidence = [Vec<Failure>; 2];

/// Whether `check` is precise enough to matter and agrees with `result`, and whether it is clearly higher.
fn compare(check: &SamplingResult, result: &SamplingResult) -> (bool, bool) {
    let ((low, high), (own_low, own_high)) =
        (check.confidence_interval(0.999), result.confidence_interval(0.999));
    (check.cov() < 0.3 && low <= own_high && own_low <= high, check.cov() < 0.5 && low > own_high)
}

impl Session<'_> {
    /// Cheap evaluations are taken a little past the target, which makes a miss of four times it very rare.
    fn aim(&self) -> f64 {
        self.target * self.run.pick(0.75, 1.0)
    }

    fn accept_last(self) -> Result<AssessmentResult, Error> {
        let last = self.estimates.len() - 1;
        self.finish(last, true)
    }

    fn monte_carlo(&mut self, note: &str, most: f64) -> Result<Option<SamplingResult>, Error> {
        self.sample(("Monte Carlo", note), (self.aim(), most, 0.0), |run| {
            run.sample(&Plain { points: Points::Random, keep: false }, drop)
        })
    }

    pub(super) fn assess(mut self) -> Result<AssessmentResult, Error> {
        let (cost, budget) = (self.run.blocks.cost(), self.left);
        let mut form = Form::new();
        self.approximate(&form, "from the design points")?;
        let first = self.run.pick((PILOT_WORK / cost).max(2048.0), 500.0).min(0.1 * budget);
        let Some(pilot) = self.monte_carlo("a first look, which assumes nothing", first.max(1.0))? else {
            return Err(Error::invalid(
                "Assessment",
                relia_rules::Fault::out_of_range("max_evaluations", budget, "larger"),
            ));
        };
        let needed = pilot.samples() as f64 * (pilot.cov() / self.aim()).powi(2);
        if pilot.cov() <= self.aim() {
            return self.finish(0, true);
        } else if pilot.cov() < 0.3
            && needed < self.run.pick(CHEAP_WORK / cost, 15_000.0).min(0.8 * self.left)
        {
            self.monte_carlo("cheap enough here, and it assumes nothing", f64::INFINITY)?;
            return self.accept_last();
        }

        let evidence = self.explore(budget)?;
        let checks = self.estimates.len();
        let mut mixture = self.design_mixture(&form)?;
        form.hints = self.strays(&evidence, mixture.as_ref()).unwrap_or_default();
        form.hints.extend(self.scouts(mixture.as_ref())?);
        if !form.hints.is_empty() {
            let found = |session: &Self| session.sorm.as_ref().map(|sorm| sorm.form().design_points().len());
            let (before, steps) = (found(&self), self.steps.len());
            self.approximate(&form, "again, from failures that the design points did not explain")?;
            if found(&self) == before {
                let evaluations = self.steps.drain(steps..).map(|step| step.evaluations).sum::<u64>();
                self.steps[0].evaluations += evaluations;
            }
            mixture = self.design_mixture(&form)?;
        }
        if let Some(mixture) = &mixture
            && self.weigh(mixture, "about the design points", &evidence, checks)?
        {
            return self.accept_last();
        }
        self.fall_back(mixture, &evidence, checks)
    }

    /// Looks for failure by two methods that know nothing of the design points.
    fn explore(&mut self, budget: f64) -> Result<Evidence, Error> {
        let (n, mut evidence) = (self.run.blocks.dimension(), Evidence::default());
        let overhead = 400.0 + 40.0 * n as f64;
        let limits = (
            self.run.pick(0.12, 0.25),
            self.run
                .pick(CHECK_WORK / (self.run.blocks.cost() + overhead), budget)
                .max(1e5)
                .min(0.2 * budget),
            overhead,
        );
        self.sample(("Subset simulation", "a check that uses no design point"), limits, |run| {
            simulate(run, Some(&mut evidence[0]))
        })?;
        self.sample((ANNEALING, "a check that uses only the sign of g"), limits, |run| {
            anneal(run, &mut evidence[1])
        })?;
        Ok(evidence)
    }

    fn design_mixture(&mut self, form: &Form) -> Result<Option<Mixture>, Error> {
        (self.run.spent, self.run.options.max_evaluations) = (0, Some(u64::MAX));
        let sites = match &self.sorm {
            Some(sorm) => Ok(Sites::of(self.run.problem(), sorm.form())),
            None if self.run.problem().is_system() => Sites::find(&mut self.run, form),
            None => return Ok(None),
        };
        let mixture =
            sites.and_then(|sites| (!sites.all.is_empty()).then(|| sites.mixture(&mut self.run)).transpose());
        self.charge_search();
        mixture.or_else(|error| if is_fatal(&error) { Err(error) } else { Ok(None) })
    }

    /// More starts for the search, from a look round the design points' planes. A black box is spared it.
    fn scouts(&mut self, mixture: Option<&Mixture>) -> Result<Vec<Vec<f64>>, Error> {
        let Some(mixture) = mixture.filter(|mixture| !mixture.complement && !self.cancelled) else {
            return Ok(Vec::new());
        };
        let known: Vec<_> =
            mixture.bells.iter().map(|bell| &bell.centre[..]).filter(|u| norm(u) > 0.0).collect();
        let points = self.run.pick(CHEAP_WORK / self.run.blocks.cost(), 0.0).min(0.01 * self.left);
        (self.run.spent, self.run.options.max_evaluations) = (0, Some(u64::MAX));
        let found = scout(
            &mut self.run,
            &known,
            if known.is_empty() { 0 } else { (points as usize / BLOCK).min(128) },
        )?;
        self.charge_search();
        Ok(found)
    }

    /// Counts what the run has just spent as part of the first step.
    fn charge_search(&mut self) {
        self.left -= self.run.spent as f64;
        self.steps[0].evaluations += self.run.spent;
    }

    /// Failures, in different directions, that the mixture would hardly ever draw.
    fn strays(&self, evidence: &Evidence, mixture: Option<&Mixture>) -> Option<Vec<Vec<f64>>> {
        if mixture.is_some_and(|mixture| mixture.complement) || self.cancelled {
            return None;
        }
        let typical = self
            .estimates
            .iter()
            .map(|(_, e)| e.pf())
            .chain(self.sorm.iter().map(|sorm| sorm.pf()))
            .fold(0.0, f64::max);
        let mut scored: Vec<(f64, &Failure)> = Vec::new();
        for failures in evidence {
            let weights = mixture.map_or_else(
                || failures.iter().map(|f| -norm(&f.u)).collect(),
                |mixture| mixture.ln_weights_at(failures),
            );
            scored.extend(
                weights
                    .into_iter()
                    .zip(failures)
                    .filter(|(weight, _)| mixture.is_none() || *weight > (300.0 * typical).ln()),
            );
        }
        scored.sort_by(|a, b| norm(&a.1.u).total_cmp(&norm(&b.1.u)));
        let mut hints: Vec<Vec<f64>> = Vec::new();
        for (_, failure) in scored {
            if hints.len() < self.run.pick(24, 4)
                && hints.iter().all(|hint| dot(hint, &failure.u) < 0.85 * norm(hint) * norm(&failure.u))
            {
                hints.push(failure.u.clone());
            }
        }
        (!hints.is_empty()).then_some(hints)
    }

    /// Samples from a mixture, and says whether the result is confirmed by the first `checks` estimates.
    fn weigh(
        &mut self,
        mixture: &Mixture,
        note: &str,
        evidence: &Evidence,
        checks: usize,
    ) -> Result<bool, Error> {
        let overhead = mixture.overhead();
        let most = self.run.pick(0.3, 0.6) * self.left / self.dearer(overhead);
        let Some(result) =
            self.sample(("Importance sampling", note), (self.aim(), most, overhead), |run| {
                run.sample(mixture, drop)
            })?
        else {
            return Ok(false);
        };
        // A place is uncovered if one sample there would move the estimate by half a per cent or more.
        let heavy = (0.005_f64.max(0.25 * self.target) * result.pf() * result.samples() as f64).ln();
        let uncovered = |failures: &Vec<Failure>| {
            mixture
                .ln_weights_at(failures)
                .iter()
                .zip(failures)
                .filter(|(weight, _)| **weight > heavy)
                .map(|(_, f)| f.weight)
                .sum::<f64>()
        };
        let doubt = match result.cov() {
            _ if result.heaviest > self.target.max(0.01) && result.cov() <= self.target => {
                "a few weights dominate"
            }
            cov if cov > self.target => "it did not reach the target",
            _ if !mixture.complement
                && evidence.iter().any(|failures| {
                    uncovered(failures) > UNCOVERED.max(0.75 * self.target) * result.pf()
                }) =>
            {
                "the checks found failures where it hardly samples"
            }
            _ => return Ok(self.confirm(&result, checks)),
        };
        self.remark(&format!("set aside: {doubt}"));
        Ok(false)
    }

    /// Whether one of the first `checks` estimates agrees, and none is clearly higher. One that is lower may
    /// simply have missed a mode.
    fn confirm(&mut self, result: &SamplingResult, checks: usize) -> bool {
        let verdicts: Vec<_> =
            self.estimates[..checks].iter().map(|(_, check)| compare(check, result)).collect();
        let (agrees, higher) = (verdicts.iter().any(|v| v.0), verdicts.iter().any(|v| v.1));
        // The safe side is so small that plain sampling cannot tell it from nothing.
        let certain = result.pf() > 0.99 && self.estimates[0].1.pf() > 0.98;
        // In many dimensions annealing tends to come out low, but it still shows where the failures lie.
        let annealed = |(_, check): &(usize, SamplingResult)| {
            check.method == ANNEALING && check.cov() < 0.5 && check.pf() > 0.2 * result.pf()
        };
        let covered = self.estimates[..checks].iter().any(annealed);
        match (higher, agrees || certain) {
            (false, false) if covered => self.remark("it covers every failure that the checks found"),
            (true, _) => self.remark("set aside: another method finds more failure"),
            (false, false) => self.remark("no check confirms it"),
            (false, true) => self.remark("an independent check agrees"),
        }
        !higher && (agrees || certain || covered)
    }

    /// When the design points are not enough.
    fn fall_back(
        mut self,
        design: Option<Mixture>,
        evidence: &Evidence,
        checks: usize,
    ) -> Result<AssessmentResult, Error> {
        let n = self.run.blocks.dimension();
        let guess =
            self.estimates.iter().filter(|(_, e)| e.cov() < 0.5).map(|(_, e)| e.pf()).fold(0.0, f64::max);
        let plain_samples = (1.0 - guess) / (guess * self.target.powi(2));
        if plain_samples < 0.4 * self.left
            && let Some(result) =
                self.monte_carlo("within the budget, and it assumes nothing", 0.8 * self.left)?
            && result.cov() <= self.target
        {
            return self.accept_last();
        }
        let mut bells: Vec<Bell> =
            design.filter(|mixture| !mixture.complement).map_or(Vec::new(), |mixture| mixture.bells);
        let from_design = bells.len();
        bells.extend(fit(&evidence[0], 0.3));
        bells.extend(fit(&evidence[1], 0.3));
        if bells.len() > from_design
            && self.weigh(
                &Mixture::new("Importance sampling", bells, n),
                "about every failure found",
                evidence,
                checks,
            )?
        {
            return self.accept_last();
        }
        // The last two methods stand on their own, so each can confirm, or be confirmed by, what came before.
        for by_rays in [true, false].into_iter().filter(|&by_rays| !by_rays || n <= 12) {
            let (before, overhead) =
                (self.estimates.len(), if by_rays { 300.0 } else { 400.0 + 40.0 * n as f64 });
            let limits =
                (self.aim(), if by_rays { 0.5 } else { 0.9 } * self.left / self.dearer(overhead), overhead);
            let result = if by_rays {
                self.sample(("Directional sampling", "it uses only the roots of g"), limits, directions)?
            } else if evidence[0].is_empty() {
                None
            } else {
                self.sample(("Subset simulation", "taken to the target"), limits, |run| simulate(run, None))?
            };
            let Some(result) = result else { continue };
            let others = (0..before).filter(|&k| self.estimates[k].1.method != result.method);
            let agreeing = others
                .filter(|&k| compare(&result, &self.estimates[k].1).0 && self.estimates[k].1.cov() < 0.3);
            let best =
                agreeing.min_by(|&a, &b| self.estimates[a].1.cov().total_cmp(&self.estimates[b].1.cov()));
            let chosen = best.map(|k| {
                if self.estimates[k].1.cov() < result.cov() && result.cov() > self.target {
                    k
                } else {
                    before
                }
            });
            if let Some(chosen) = chosen
                .filter(|&k| self.estimates.iter().all(|(_, other)| !compare(other, &self.estimates[k].1).1))
            {
                self.remark("an independent method agrees");
                return self.finish(chosen, true);
            }
        }
        if self.estimates.iter().all(|(_, e)| e.pf() == 0.0) {
            self.monte_carlo("no method has seen a failure, so this bounds pf", 0.1 * self.left)?;
        }
        // Sampling errs by missing failure, so the highest lower bound is the best guide.
        let bounds: Vec<_> = self.estimates.iter().map(|(_, e)| e.confidence_interval(0.99)).collect();
        let chosen = (0..bounds.len())
            .max_by(|&a, &b| bounds[a].0.total_cmp(&bounds[b].0).then(bounds[b].1.total_cmp(&bounds[a].1)));
        self.finish(chosen.unwrap_or(0), false)
    }
}
