//! One analysis, from the problem to the result.

use super::crossing::OutcrossingRate;
use super::frame::Frame;
use super::instants::Transforms;
use super::load::{Load, choose_window};
use super::result::LifetimeResult;
use super::rounds::{Rounds, Sampled};
use super::scan::Scan;
use super::stretch::Goal;
use super::study::Study;
use super::survey::{Scouted, design_points};
use super::tally::Tally;
use super::timeline::Timeline;
use super::{Lifetime, crossing};
use crate::error::{About, Error};
use crate::model::Time;
use crate::problem::{Blocks, Problem};
use crate::sampling::{FEW_FAILURES, Options, Run, UNDEFINED_SHARE, Undefined};
use crate::warning::{Severity, Warning, merge};
use std::sync::Arc;

/// In a system of up to this many limits each is scanned alone too, since one may hide the dip of another.
const MAX_SCANNED_LIMITS: usize = 16;
/// An error of the grid is a doubt if it is over its tolerance by this, beyond the next number of its standard errors.
/// So is twice this, if the grids cannot show it.
const COARSE: f64 = 0.02;
const BY_CHANCE: f64 = 2.0;
/// If a dip is too short for the finest grid, its error is unknown. It is then taken as this share of pf.
const ERROR_OF_MISSED_DIPS: f64 = 1.0;
/// Where failure and survival are both sampled, their sum may differ from 1 by this factor, beyond the next number of its standard errors.
/// Further off, one of them has lost a mode.
const WHOLE_ERROR: f64 = 1.25;
const WHOLE_BY_CHANCE: f64 = 4.0;
/// The scouts' integral may be this many times the samples' by chance.
const SCOUT_ERROR: f64 = 4.0;

impl Lifetime {
    pub(super) fn analyse(&self, problem: &Problem) -> Result<LifetimeResult, Error> {
        let time = problem.time("Lifetime")?;
        if let Some(t) = self.survived_until {
            relia_rules::Range::Between(time.start, time.end.next_down())
                .check("survived_until", t)
                .about("Lifetime")?;
        }
        let frame = Arc::new(Frame::new(&problem.loaded_at(time, time.end)?, self.options.seed)?);
        let since = self.survived_until.unwrap_or(f64::NEG_INFINITY);
        with_study(problem, &frame, &self.options, |study, hints, earlier_calls| {
            study.timeline.check_size()?;
            let scouted = study.divide(self.survived_until)?;
            let tuned = study.tune(&scouted, Goal::FirstFailure, hints)?;
            let has_modes_left = tuned.iter().any(|own| own.has_modes_left);
            let mut sampled = Rounds::new(study, &scouted, tuned, since, earlier_calls).run()?;
            let mut warnings = problem.warnings.to_vec();
            merge(&mut warnings, frame.warnings.iter().cloned());
            warnings.extend(earlier_truncations(problem, time));
            warnings.extend(self.diagnose(&scouted, &mut sampled, since, &study.timeline)?);
            merge(&mut warnings, has_modes_left.then_some(Warning::Unconfirmed));
            Ok(LifetimeResult {
                problem: problem.clone(),
                frame: frame.clone(),
                options: self.options.clone(),
                period: (time.start, time.end),
                survived_until: self.survived_until,
                paths: sampled.tallies.iter().map(|own| own.paths).sum(),
                curve: sampled.curve,
                evaluations: earlier_calls + study.calls(),
                warnings,
            })
        })
    }

    fn diagnose(
        &self,
        scouted: &[Scouted],
        sampled: &mut Sampled,
        since: f64,
        timeline: &Timeline,
    ) -> Result<Vec<Warning>, Error> {
        let Sampled { curve, tallies, is_short } = sampled;
        let sum =
            |of: fn(&Tally) -> f64| tallies[..scouted.len()].iter().map(|own| own.mean(of(own))).sum::<f64>();
        // A scout that gave up says little, and counts only if nothing at all was found.
        if tallies.iter().all(|own| own.paths == 0) {
            scouted.iter().enumerate().for_each(|(place, own)| curve.allow_for(place, own.overlooked));
        }
        curve.unseen_error =
            if timeline.misses_dips() { ERROR_OF_MISSED_DIPS } else { timeline.unseen_error };
        let estimate = curve.between(since, timeline.end);
        let (discord, noise) = curve.discord;
        let grid_error = (discord - BY_CHANCE * noise).max(0.0) + curve.distant_error;
        let is_coarse = grid_error > timeline.tolerance() + COARSE || timeline.unseen_error > 2.0 * COARSE;
        let error_of_grid = (is_coarse || timeline.misses_dips()).then_some(estimate.grid_error);
        let scouts_mass: f64 = scouted.iter().filter_map(|own| own.mass).sum();
        let has_lost_mode = scouts_mass > SCOUT_ERROR * sum(|own| own.worth)
            || tallies.len() > scouted.len() && !sums_to_one(tallies);
        let is_mixed = estimate.pf > 0.0 && estimate.safe > 0.0;
        let mut warnings: Vec<Warning> = [
            (estimate.pf == 0.0).then_some(Warning::NoFailures),
            (estimate.safe == 0.0).then_some(Warning::AllFailures),
            (is_mixed && estimate.effective < FEW_FAILURES)
                .then_some(Warning::FewSamples { effective: estimate.effective }),
            (is_mixed && *is_short)
                .then_some(Warning::StoppedShort { cov: estimate.cov_of_pf(), cancelled: false }),
            error_of_grid.map(|error| Warning::CoarseTimeGrid { error }),
            has_lost_mode.then_some(Warning::Unconfirmed),
        ]
        .into_iter()
        .flatten()
        .collect();

        let count = tallies.iter().map(|own| own.undefined_paths).sum();
        if let Some(point) = tallies.iter().find_map(|own| own.undefined_at.clone()).filter(|_| count > 0) {
            let (probability, point, stated) =
                (sum(|own| own.undefined), Box::new(point), self.options.undefined.is_some());
            let share = probability / sum(|own| own.levels[0]);
            if !stated && share >= UNDEFINED_SHARE {
                return Err(Error::UndefinedSamples { count, share, point });
            }
            warnings.push(Warning::UndefinedSamples {
                count,
                probability,
                counted_as_failures: true,
                stated,
                point,
            });
        }
        Ok(warnings)
    }
}

/// Whether the sampled probabilities of failure in each stretch, and of survival, make up the whole.
fn sums_to_one(tallies: &[Tally]) -> bool {
    let whole: f64 = tallies.iter().map(|own| own.mean(own.levels[0])).sum();
    let error = WHOLE_BY_CHANCE * tallies.iter().map(Tally::variance).sum::<f64>().sqrt();
    (WHOLE_ERROR.recip() - error..=WHOLE_ERROR + error).contains(&whole)
}

/// The doubts about a field's truncation at the start and in the middle of the period. The problem's own are those at its end.
fn earlier_truncations(problem: &Problem, time: &Time) -> Vec<Warning> {
    let is_doubt =
        |own: &Warning| matches!(own, Warning::TruncatedField { .. }) && own.severity() == Severity::Doubt;
    if !problem.model().has_fields() || problem.warnings.iter().any(is_doubt) {
        return Vec::new();
    }
    let instants = [time.start, time.start.midpoint(time.end)].into_iter().filter_map(|t| problem.at(t).ok());
    let doubts =
        instants.map(|own| own.warnings.iter().filter(|own| is_doubt(own)).cloned().collect::<Vec<_>>());
    doubts.max_by_key(Vec::len).unwrap_or_default()
}

/// The outcrossing rate of a problem at `t`.
pub(super) fn outcrossing_rate(
    problem: &Problem,
    frame: &Frame,
    options: &Options,
    t: f64,
) -> Result<OutcrossingRate, Error> {
    with_study(problem, frame, options, |study, hints, _| crossing::rate(study, t, hints))
}

/// Compiles a problem that has a period, and gives `work` its study, some design points, and the evaluations so far.
fn with_study<R>(
    problem: &Problem,
    frame: &Frame,
    options: &Options,
    work: impl FnOnce(&mut Study, &[Vec<f64>], u64) -> Result<R, Error>,
) -> Result<R, Error> {
    let time = problem.time("Lifetime")?;
    let over_time = problem.over_time(time)?;
    let mut loads = Load::all(problem, time, &over_time)?;
    if problem.model().dimension() == 0 && loads.iter().all(|load| load.bit.is_none()) {
        return Err(Error::NothingRandom);
    }
    let window = choose_window(&mut loads, time.length());
    let changing = problem.model().changing();
    let undefined_fails = options.undefined != Some(Undefined::Safe);

    let (mut scan, mut calls) = (Scan::default(), frame.evaluations);
    if over_time.variables_in_g()[0] {
        let members = over_time.tree.members();
        let is_split = (2..=MAX_SCANNED_LIMITS).contains(&members.len()) && problem.facts().is_cheap();
        let alone = members.into_iter().filter(|_| is_split).map(|k| over_time.only(k));
        for own in [over_time.clone()].into_iter().chain(alone).map(|own| own.prior()) {
            let blocks = Blocks::new(&own)?;
            scan.add(&mut Transforms::new(&blocks, &loads, &changing, undefined_fails).instants(), time)?;
            calls += blocks.calls();
        }
    }
    let (hints, of_form) = design_points(problem, time, &scan.moments);

    let mut run = Run::new(&over_time, options, "Lifetime")?;
    run.scale_limits_alike()?;
    let transforms = Transforms::new(&run.blocks, &loads, &changing, undefined_fails);
    let mut study = Study::new(
        &transforms,
        frame,
        Timeline::new(time, &loads, window, (scan.cells, scan.needed_cells)),
        options,
    );
    study.add_moments(scan.moments);
    work(&mut study, &hints, calls + of_form + run.spent)
}
