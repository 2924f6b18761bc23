//! The rate at which a structure passes from safe to failed, at one time.
//!
//! The anchors are failures at that time. Each is compared with the state just before a jump of each load, and with that a short
//! step earlier, for what changes gradually.

use super::course::{Course, Known, is_acting};
use super::proposal::Proposal;
use super::stretch::{Goal, Stretch};
use super::study::{Study, Worker};
use crate::error::Error;
use crate::model::Timing;
use crate::numeric::random::Dice;
use crate::numeric::simd::BLOCK;
use crate::output::{Presentation, Sheet, impl_result};
use crate::problem::Allowance;
use crate::text::digits;
use crate::warning::Warning;

/// The first step is this share of the period, and at most the next of the length of a process.
const STEP: f64 = 1.0 / 64.0;
const STEP_IN_LENGTH: f64 = 1.0 / 32.0;
/// The step is shortened while over this share of the failures began within it. That biases the rate by under 1 % if the time is at
/// its middle. At an end of the period the bias is half the share, so the second limit holds there.
const MAX_FRESH: [f64; 2] = [0.2, 0.03];
/// A shortening aims at this part of the limit, and is made at most so often.
const AIM: f64 = 0.8;
const MAX_SHORTENINGS: usize = 8;
/// The earlier states that are drawn for each anchor, if there is a process.
const DRAWS: usize = 16;
/// The cov at which sampling stops, the anchors of a job, and the jobs of the first round.
const TARGET_COV: f64 = 0.01;
const JOB: usize = 8 * BLOCK;
const FIRST_JOBS: usize = 4;
/// The work of an anchor with its earlier states, beside their evaluations.
const OVERHEAD: f64 = 12_000.0;
/// A rate is in doubt if its cov is over this when the budget is spent.
const ROUGH_COV: f64 = 0.1;

/// The result of [`LifetimeResult::outcrossing_rate`](crate::LifetimeResult::outcrossing_rate).
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct OutcrossingRate {
    rate: f64,
    standard_error: f64,
    warnings: Vec<Warning>,
}

impl OutcrossingRate {
    /// The mean number of crossings in one unit of time.
    pub fn rate(&self) -> f64 {
        self.rate
    }

    /// Its standard error.
    pub fn standard_error(&self) -> f64 {
        self.standard_error
    }

    /// Doubts about the rate.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }
}

impl_result!(OutcrossingRate);

impl Presentation for OutcrossingRate {
    fn sheet(&self) -> Sheet {
        Sheet::new("Outcrossing rate", self.warnings())
            .fact("rate", digits(self.rate, 3))
            .fact("standard error", digits(self.standard_error, 2))
    }
}

/// Sums over the anchors.
#[derive(Clone, Copy, Default)]
struct Sums {
    failed: f64,
    /// The part of that which was safe a step before.
    fresh: f64,
    rate: f64,
    squares: f64,
}

/// The rate at `t`.
pub(super) fn rate(study: &mut Study, t: f64, hints: &[Vec<f64>]) -> Result<OutcrossingRate, Error> {
    let loads = study.timeline.loads;
    if study.timeline.has_rough_load() {
        return Ok(OutcrossingRate { rate: f64::INFINITY, standard_error: 0.0, warnings: Vec::new() });
    }
    let lengths =
        loads.iter().filter_map(|load| if let Timing::Smooth(own) = load.timing { Some(own) } else { None });
    let mut step = lengths.map(|own| STEP_IN_LENGTH * own).fold(STEP * study.timeline.length(), f64::min);
    let later =
        |study: &Study, step: f64| (t + 0.5 * step).clamp(study.timeline.start + step, study.timeline.end);
    let first = later(study, step);
    study.add_moments([first]);
    let scouted = study.scout(&[(first, first)], Goal::Crossing)?;
    let tuned = study.tune(&scouted, Goal::Crossing, hints)?.remove(0);
    let most_jobs =
        study.transforms.blocks.budget.evaluations(Allowance::ANALYSIS, OVERHEAD) as usize / (4 * JOB);
    let (mut total, mut jobs, mut shortenings) = (Sums::default(), 0, 0);
    loop {
        let now = later(study, step);
        study.add_moments([now]);
        let stretch = Stretch::new(&study.timeline, now, now, Goal::Crossing);
        let more = jobs.max(FIRST_JOBS);
        for own in study.round(&vec![(); more], |(), worker, dice| {
            sample(study, (&stretch, &tuned.proposal), step, worker, dice)
        })? {
            total = Sums {
                failed: total.failed + own.failed,
                fresh: total.fresh + own.fresh,
                rate: total.rate + own.rate,
                squares: total.squares + own.squares,
            };
        }
        jobs += more;
        let most = MAX_FRESH[usize::from(now != t + 0.5 * step)] * total.failed;
        if total.fresh > most && shortenings < MAX_SHORTENINGS {
            step *= AIM * most / total.fresh;
            (total, jobs, shortenings) = (Sums::default(), 0, shortenings + 1);
        } else if total.squares.sqrt() <= TARGET_COV * total.rate || 2 * jobs > most_jobs {
            let (rate, error) =
                (total.rate / (jobs * JOB) as f64, total.squares.sqrt() / (jobs * JOB) as f64);
            let doubts = [
                (total.failed == 0.0).then_some(Warning::NoFailures),
                (error > ROUGH_COV * rate)
                    .then_some(Warning::StoppedShort { cov: error / rate, cancelled: false }),
                (tuned.has_modes_left || total.fresh > most).then_some(Warning::Unconfirmed),
            ];
            let warnings = study.frame.warnings.iter().cloned().chain(doubts.into_iter().flatten()).collect();
            return Ok(OutcrossingRate {
                rate,
                standard_error: error.hypot(rate * study.frame.cov),
                warnings,
            });
        }
    }
}

fn sample(
    study: &Study,
    (stretch, proposal): (&Stretch, &Proposal),
    step: f64,
    worker: &mut Worker,
    dice: &mut Dice,
) -> Result<Sums, Error> {
    let (mut sums, mut before, mut g) = (Sums::default(), Before::default(), Vec::new());
    for _ in 0..JOB / BLOCK {
        let weighed = stretch.weigh(
            &study.timeline,
            study.frame,
            &mut worker.instants,
            (0..BLOCK).map(|_| proposal.draw(dice)),
        )?;
        let failing = weighed.into_iter().enumerate().filter(|own| own.1.counts());
        let failing: Vec<_> = failing.map(|(lane, own)| (own, worker.instants.structure(lane))).collect();
        for (own, structure) in failing {
            let weight = (own.ln_density - proposal.ln_density(&own.anchor)).exp();
            before.draw(study, &own.known, step, dice);
            g.resize(before.times.len(), 0.0);
            worker.instants.hold(structure);
            worker.instants.along(&before.times, &before.courses, 0..g.len(), &mut g)?;
            let safe = || (0..g.len()).filter(|&place| !study.transforms.fails(g[place]));
            let rate = weight * safe().map(|place| before.rates[place]).sum::<f64>();
            sums.failed += weight;
            sums.fresh += weight * safe().filter(|&place| place < before.gradual).count() as f64
                / before.gradual as f64;
            sums.rate += rate;
            sums.squares += rate * rate;
        }
    }
    Ok(sums)
}

/// The states from which an anchor may have come.
#[derive(Default)]
struct Before {
    times: Vec<f64>,
    courses: Vec<Course>,
    /// The rate of the change from each.
    rates: Vec<f64>,
    /// The first so many are a step earlier, and the others just before a jump.
    gradual: usize,
}

impl Before {
    fn draw(&mut self, study: &Study, known: &Known, step: f64, dice: &mut Dice) {
        let loads = study.timeline.loads;
        self.gradual =
            if loads.iter().any(|load| matches!(load.timing, Timing::Smooth(_))) { DRAWS } else { 1 };
        self.times.clear();
        self.times.resize(self.gradual, (known.time - step).max(study.timeline.start));
        self.times.resize(self.gradual + loads.len(), known.time);
        self.rates.clear();
        self.rates.resize(self.gradual, (step * self.gradual as f64).recip());
        self.rates.resize(self.times.len(), 0.0);
        self.courses.resize_with(loads.len(), Course::default);
        for (place, (load, course)) in loads.iter().zip(&mut self.courses).enumerate() {
            course.hold(load, known.scores[place], known.acting, self.times.len());
            // Loads with one interval jump together.
            let leader = loads
                .iter()
                .position(|own| matches!(own.timing, Timing::Every(_)) && own.timing == load.timing);
            let own = self.gradual + leader.unwrap_or(place);
            self.rates[own] = match load.timing {
                Timing::Every(interval) => interval.recip(),
                Timing::AtRate(rate) => rate,
                // A pulse that acts has just begun, in place of whatever was there. Otherwise one has just ended.
                Timing::Pulses { rate, .. } if is_acting(load, known.acting) => {
                    course.acting[own] = f64::from(dice.uniform() < load.presence());
                    rate / load.presence()
                }
                Timing::Pulses { rate, .. } => {
                    course.acting[own] = 1.0;
                    rate
                }
                Timing::Smooth(length) | Timing::Rough(length) => {
                    let square = (step / length).powi(2);
                    let (kept, sd) = ((-square).exp(), (-(-2.0 * square).exp_m1()).sqrt());
                    course.scores[..self.gradual]
                        .iter_mut()
                        .for_each(|own| *own = kept * *own + sd * dice.normal());
                    continue;
                }
            };
            course.scores[own] = dice.normal();
        }
    }
}
