//! The settings that every sampler has.

use super::progress::Callback;
use crate::error::{About, Error};
use crate::problem::{Accounted, Problem};
use crate::weighted::MAX_NUMBERS;
use relia_rules::Range;

/// The default target. Its 95 % interval is ±4 % in pf, which is about ±0.01 in β.
pub(crate) const DEFAULT_COV: f64 = 0.02;
/// The most samples that may be asked for, which take hours at the fastest.
pub(super) const MAX_SAMPLES: f64 = 1e13;

/// What a sample on which g is NaN counts as.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Undefined {
    /// It fails.
    Failure,
    /// It is safe.
    Safe,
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
    /// The most failed samples to hand back.
    pub(crate) keep_failures: usize,
}

impl Options {
    pub(crate) fn check(&self, method: &str) -> Result<(), Error> {
        let checks = [
            ("samples", self.samples.map(|n| n as f64), Range::Between(1.0, MAX_SAMPLES)),
            ("target_cov", self.target_cov, Range::Between(1e-6, 10.0)),
            ("max_evaluations", self.max_evaluations.map(|n| n as f64), Range::Positive),
            ("threads", self.threads.map(|n| n as f64), Range::Between(1.0, 256.0)),
        ];
        for (name, value, range) in checks {
            if let Some(value) = value {
                range.check(name, value).about(method)?;
            }
        }
        Ok(())
    }

    /// Runs a sampling method within these settings' budget: see [`Problem::accounted`].
    pub(crate) fn accounted<R: Accounted>(
        &self,
        method: &str,
        problem: &Problem,
        run: impl FnOnce(&Problem) -> Result<R, Error>,
    ) -> Result<R, Error> {
        problem.accounted(method, self.max_evaluations, self.threads, run)
    }

    /// The same, for a method that takes evidence.
    pub(crate) fn accounted_with_evidence<R: Accounted>(
        &self,
        method: &str,
        problem: &Problem,
        run: impl FnOnce(&Problem) -> Result<R, Error>,
    ) -> Result<R, Error> {
        problem.accounted_with_evidence(method, self.max_evaluations, self.threads, run)
    }

    /// The most failed samples of this problem that are kept.
    pub(super) fn room_for_failures(&self, problem: &Problem) -> usize {
        self.keep_failures.min(MAX_NUMBERS / problem.model().names().len().max(1))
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

        /// The most values of g to compute, those of any search for design points included. With external models it
        /// is the most calls of them all, and is never exceeded; a search on a formula is not interrupted.
        /// Unless a number of samples is set, the default is 100,000 for a black box, and
        /// otherwise what a few seconds of one core allow, reckoned from the size of the formula.
        pub fn max_evaluations(mut self, count: u64) -> Self {
            self.options.max_evaluations = Some(count);
            self
        }

        /// The seed; 0 by default. With one version of relia, one seed gives one answer, on any number of threads.
        /// A later version draws the same random numbers, but may use them better, and so give another estimate.
        pub fn seed(mut self, seed: u64) -> Self {
            self.options.seed = seed;
            self
        }

        /// The number of threads, from 1 to 256. By default all of rayon's, and for an external model as many as keep
        /// its `workers` busy. A model that has no `workers` set gets this many.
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

        /// Keeps up to this many of the samples that fail, for `failure_samples()` of the result; none by default. At most
        /// 2e7 numbers are held. It changes no figure.
        pub fn keep_failures(mut self, count: usize) -> Self {
            self.options.keep_failures = count;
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
