//! What `Lifetime` found.

use super::analysis::outcrossing_rate;
use super::crossing::OutcrossingRate;
use super::curve::{Curve, Estimate};
use super::frame::Frame;
use crate::error::{About, Error};
use crate::numeric::normal;
use crate::problem::{Accounted, Problem};
use crate::sampling::Options;
use crate::warning::Warning;
use relia_rules::{Range, SHORTEST_TIME};
use std::sync::Arc;

/// The result of [`Lifetime`](crate::Lifetime). Every probability is given the problem's evidence, and given survival up to
/// [`survived_until`](crate::Lifetime::survived_until) if that was set.
///
/// Nothing is known of a time outside the period, so a method that takes two times gives `None` for one.
#[derive(Clone)]
pub struct LifetimeResult {
    pub(super) problem: Problem,
    pub(super) frame: Arc<Frame>,
    pub(super) options: Options,
    pub(super) period: (f64, f64),
    pub(super) survived_until: Option<f64>,
    pub(super) curve: Curve,
    pub(super) paths: u64,
    pub(super) evaluations: u64,
    pub(super) warnings: Vec<Warning>,
}

impl LifetimeResult {
    /// The probability of failure at any time in the period.
    pub fn pf(&self) -> f64 {
        self.whole().pf
    }

    /// The generalised index, −Φ⁻¹(pf); infinite if no failure was found.
    pub fn beta(&self) -> f64 {
        self.whole().beta()
    }

    /// The coefficient of variation of pf, from the sampling alone; infinite if no failure was found.
    pub fn cov(&self) -> f64 {
        self.whole().cov_of_pf()
    }

    /// An interval that holds pf with this confidence, such as 0.95. It is Student's on the logarithm, widened by the error of the
    /// time grid. A `level` of 1 or more, or NaN, gives (0, 1).
    pub fn confidence_interval(&self, level: f64) -> (f64, f64) {
        self.whole().interval(level)
    }

    /// The probability of failure at any time from the start of the period up to `t`. Before the start it is zero. After the end,
    /// or for NaN, it is given as 1, which is its only upper bound.
    pub fn pf_until(&self, t: f64) -> f64 {
        if t <= self.period.1 + self.slack() { self.estimate(self.period.0, t).pf } else { 1.0 }
    }

    /// The probability of failure after `from` and up to `to`, given survival up to `from`. From the start of the period, it
    /// includes failure at the start itself. `None` unless both times lie in the period, in that order.
    pub fn pf_between(&self, from: f64, to: f64) -> Option<f64> {
        self.covers(from, to).then(|| self.estimate(from, to).pf)
    }

    /// An interval that holds that probability with this confidence. A short time has few of the samples, and a wide interval.
    pub fn interval_between(&self, from: f64, to: f64, level: f64) -> Option<(f64, f64)> {
        self.covers(from, to).then(|| self.estimate(from, to).interval(level))
    }

    /// The probability of failure within one unit of time from `t`, given survival up to `t`. With time in years, it is the
    /// annual pf. `None` unless that year lies in the period, so the last is that from `end - 1.0`.
    pub fn annual_pf(&self, t: f64) -> Option<f64> {
        self.pf_between(t, t + 1.0)
    }

    /// The time at which the index of [`pf_until`](Self::pf_until) falls below `beta`. `None` if it does not within the period.
    pub fn service_life(&self, beta: f64) -> Option<f64> {
        let pf = normal::cdf(-beta);
        if pf.is_nan() { Some(self.first_time()) } else { self.curve.time_of(self.given(self.period.0), pf) }
    }

    /// The mean rate at which g falls through zero at the time `t`. It is sampled on each call, to
    /// about 1 %.
    ///
    /// It counts every crossing, and not only the first, and it is not given survival. So its integral plus the pf at the start is
    /// an upper bound of pf, and often a loose one. A load that is renewed at fixed times counts by its average over an interval. Under
    /// a process with the exponential kernel the rate is infinite.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if `t` lies outside the period, and any error of an external model.
    pub fn outcrossing_rate(&self, t: f64) -> Result<OutcrossingRate, Error> {
        Range::Between(self.period.0, self.period.1).check("t", t).about("outcrossing_rate")?;
        outcrossing_rate(&self.problem, &self.frame, &self.options, t)
    }

    /// The paths that were followed.
    pub fn samples(&self) -> u64 {
        self.paths
    }

    /// The values of g computed, each at one time. With external models it is their calls.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// Doubts about the result, and routine notes.
    pub fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The time from which failures are counted.
    pub(super) fn first_time(&self) -> f64 {
        self.survived_until.unwrap_or(self.period.0)
    }

    /// The times at which the whole is divided into `parts`, after the first.
    pub(super) fn steps(&self, parts: usize) -> impl Iterator<Item = (f64, f64)> {
        let at =
            move |k: usize| self.first_time() + (self.period.1 - self.first_time()) * k as f64 / parts as f64;
        (0..parts).map(move |k| (at(k), at(k + 1)))
    }

    pub(super) fn whole(&self) -> Estimate {
        self.estimate(self.period.0, self.period.1)
    }

    /// What rounding may add to a time.
    fn slack(&self) -> f64 {
        1e-3 * SHORTEST_TIME * self.period.0.abs().max(self.period.1.abs())
    }

    fn covers(&self, from: f64, to: f64) -> bool {
        self.period.0 - self.slack() <= from && from <= to && to <= self.period.1 + self.slack()
    }

    /// The time up to which survival is given, for a probability from `from` on.
    fn given(&self, from: f64) -> f64 {
        match self.survived_until {
            None if from <= self.period.0 => f64::NEG_INFINITY,
            _ => from.max(self.first_time()) + self.slack(),
        }
    }

    pub(super) fn estimate(&self, from: f64, to: f64) -> Estimate {
        let (from, to) = (self.given(from), to + self.slack());
        if to <= from || to < self.period.0 { Estimate::ZERO } else { self.curve.between(from, to) }
    }
}

impl Accounted for LifetimeResult {
    fn set_evaluations(&mut self, calls: u64) {
        self.evaluations = calls;
    }

    fn warnings_mut(&mut self) -> &mut Vec<Warning> {
        &mut self.warnings
    }
}

impl std::fmt::Debug for LifetimeResult {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, f)
    }
}

#[cfg(feature = "serde")]
impl serde::Serialize for LifetimeResult {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        /// The rows of the curve.
        const ROWS: usize = 100;

        #[derive(serde::Serialize)]
        struct Row {
            time: f64,
            pf: f64,
            interval: (f64, f64),
        }

        #[derive(serde::Serialize)]
        struct Figures<'a> {
            pf: f64,
            beta: f64,
            cov: f64,
            interval: (f64, f64),
            period: (f64, f64),
            survived_until: Option<f64>,
            until: Vec<Row>,
            samples: u64,
            evaluations: u64,
            seed: u64,
            warnings: &'a [Warning],
        }

        let row = |time: f64| Row {
            time,
            pf: self.pf_until(time),
            interval: self.estimate(self.period.0, time).interval(0.95),
        };
        let times = [self.first_time()].into_iter().chain(self.steps(ROWS).map(|own| own.1));
        let figures = Figures {
            pf: self.pf(),
            beta: self.beta(),
            cov: self.cov(),
            interval: self.confidence_interval(0.95),
            period: self.period,
            survived_until: self.survived_until,
            until: times.map(row).collect(),
            samples: self.paths,
            evaluations: self.evaluations,
            seed: self.options.seed,
            warnings: &self.warnings,
        };
        figures.serialize(serializer)
    }
}
