//! The settings that every sampler has.

use crate::error::{About, Error};
use relia_rules::Range;
use std::ops::ControlFlow;
use std::sync::Arc;

pub(crate) const DEFAULT_COV: f64 = 0.02;

/// What a sample on which g is NaN counts as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Undefined {
    /// It fails.
    Failure,
    /// It is safe.
    Safe,
}

/// The state of a sampler after a round of work: a row of its trace, and what a progress callback is given.
#[derive(Clone, Copy, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct Progress {
    pub(super) samples: u64,
    pub(super) evaluations: u64,
    pub(super) pf: f64,
    pub(super) cov: f64,
    pub(super) fraction: f64,
    #[cfg_attr(feature = "serde", serde(skip))]
    pub(crate) spread: super::interval::Spread,
}

impl Progress {
    /// The samples drawn so far.
    pub fn samples(&self) -> u64 {
        self.samples
    }

    /// The values of g computed so far.
    pub fn evaluations(&self) -> u64 {
        self.evaluations
    }

    /// The estimate so far.
    pub fn pf(&self) -> f64 {
        self.pf
    }

    /// Its coefficient of variation; infinite before the first failure.
    pub fn cov(&self) -> f64 {
        self.cov
    }

    /// Its confidence interval, as in [`SamplingResult::confidence_interval`](crate::SamplingResult::confidence_interval).
    pub fn confidence_interval(&self, level: f64) -> (f64, f64) {
        self.spread.interval(level)
    }

    /// The expected share of the run that is done, from 0 to 1.
    pub fn fraction(&self) -> f64 {
        self.fraction
    }
}

type Watcher = dyn Fn(&Progress) -> ControlFlow<()> + Send + Sync;

#[derive(Clone)]
pub(crate) struct Callback(pub(crate) Arc<Watcher>);

impl std::fmt::Debug for Callback {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Callback")
    }
}

#[cfg(feature = "progress")]
impl Callback {
    /// A bar on standard error. Each run gets its own, which is cleared when the run ends.
    pub(crate) fn bar() -> Self {
        let bar = std::sync::Mutex::new(None);
        Self(Arc::new(move |progress| {
            let mut current = bar.lock().unwrap_or_else(std::sync::PoisonError::into_inner);
            let bar = current.get_or_insert_with(|| {
                let style = indicatif::ProgressStyle::with_template("{bar:30} {percent:>3}% {msg}");
                indicatif::ProgressBar::new(1000)
                    .with_style(style.unwrap_or_else(|_| indicatif::ProgressStyle::default_bar()))
            });
            let digits = crate::text::digits;
            bar.set_message(format!(
                "pf {}, cov {}, {} samples",
                digits(progress.pf, 3),
                digits(progress.cov, 2),
                progress.samples
            ));
            bar.set_position((1000.0 * progress.fraction) as u64);
            current.take_if(|_| progress.fraction >= 1.0).inspect(|bar| bar.finish_and_clear());
            ControlFlow::Continue(())
        }))
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    pub(crate) samples: Option<u64>,
    pub(crate) target_cov: Option<f64>,
    pub(crate) max_evaluations: Option<u64>,
    pub(crate) seed: u64,
    pub(crate) threads: Option<usize>,
    pub(crate) undefined: Option<Undefined>,
    pub(crate) progress: Option<Callback>,
}

impl Options {
    pub(crate) fn check(&self, method: &str) -> Result<(), Error> {
        let checks = [
            ("samples", self.samples.map(|n| n as f64), Range::Between(1.0, 1e13)),
            ("target_cov", self.target_cov, Range::Between(1e-6, 10.0)),
            ("max_evaluations", self.max_evaluations.map(|n| n as f64), Range::Positive),
            ("threads", self.threads.map(|n| n as f64), Range::Between(1.0, 256.0)),
        ];
        checks
            .into_iter()
            .try_for_each(|(name, value, range)| {
                value.map(|value| range.check(name, value)).transpose().map(drop)
            })
            .about(method)
    }

    /// With neither a count nor a target, the default target.
    pub(crate) fn target(&self) -> Option<f64> {
        self.target_cov.or(self.samples.is_none().then_some(DEFAULT_COV))
    }
}

/// The setters of [`Options`], for a type that has them in a field `options`.
macro_rules! setters {
    (with_samples) => {
        /// Stops after this many samples, from 1 to 1e13; sooner if a `target_cov` is also set and is met.
        pub fn samples(mut self, count: u64) -> Self {
            self.options.samples = Some(count);
            self
        }

        $crate::sampling::setters!();
    };
    () => {
        /// Stops when the estimate's coefficient of variation is at most this, from 1e-6 to 10. Unless a
        /// number of samples is set, it is 0.02.
        pub fn target_cov(mut self, cov: f64) -> Self {
            self.options.target_cov = Some(cov);
            self
        }

        /// The most values of g to compute. A search for design points counts towards it, but is not
        /// interrupted. Unless a number of samples is set, the default is 100,000 for a black box, and
        /// otherwise what a few seconds of one core allow, reckoned from the size of the formula.
        pub fn max_evaluations(mut self, count: u64) -> Self {
            self.options.max_evaluations = Some(count);
            self
        }

        /// The seed; 0 by default. One seed gives one answer, on any number of threads.
        pub fn seed(mut self, seed: u64) -> Self {
            self.options.seed = seed;
            self
        }

        /// The number of threads, from 1 to 256. By default all of rayon's, but one for a black box, whose
        /// program may not bear running twice at once.
        pub fn threads(mut self, count: usize) -> Self {
            self.options.threads = Some(count);
            self
        }

        /// Says what NaN from g means. Otherwise it is an error if such samples could add 1 % to pf, and a
        /// warning if not.
        pub fn undefined_as(mut self, outcome: $crate::Undefined) -> Self {
            self.options.undefined = Some(outcome);
            self
        }

        /// Calls `callback` after each round of samples: a few times at first, then about once for every
        /// 10 ms of work. `ControlFlow::Break` stops the run, which returns what it has, with a warning.
        pub fn on_progress(
            mut self,
            callback: impl Fn(&$crate::Progress) -> std::ops::ControlFlow<()> + Send + Sync + 'static,
        ) -> Self {
            self.options.progress = Some($crate::sampling::Callback(std::sync::Arc::new(callback)));
            self
        }

        /// Shows a progress bar on standard error, if that is a terminal, in place of any callback.
        #[cfg(feature = "progress")]
        pub fn progress_bar(mut self) -> Self {
            self.options.progress = Some($crate::sampling::Callback::bar());
            self
        }
    };
}
pub(crate) use setters;
