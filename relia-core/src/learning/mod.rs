//! pf from few runs of an expensive model, by a surrogate that chooses them.
//!
//! Each file uses only those above it.
//!
//! | file | job |
//! | --- | --- |
//! | `inputs` | from a model's inputs to the points of a Gaussian process |
//! | `emulator`, `surrogate` | the predictions of one model, and the state of the system on them |
//! | `formula` | the surrogate as a problem |
//! | `candidates` | the kinds of process that compete for an output |
//! | `evidence`, `failures`, `stored` | one model's runs and their fit, those that failed, and those of its journal |
//! | `spread` | the first design, and the scouts |
//! | `models` | running all the models |
//! | `survey` | sampling the surrogate |
//! | `choice`, `figure` | the next runs, and the interval |
//! | `schedule`, `batches` | the size of a round, and its runs |
//! | `course`, `conclusion` | the rounds, and the result |
//! | `everywhere` | a surrogate for the variance of g, and not for pf |

mod batches;
mod candidates;
mod choice;
mod conclusion;
mod course;
mod display;
mod emulator;
mod everywhere;
mod evidence;
mod failures;
mod figure;
mod formula;
mod inputs;
mod models;
#[cfg(feature = "plot")]
mod plots;
mod result;
mod schedule;
mod spread;
mod stored;
mod surrogate;
mod survey;

pub(crate) use everywhere::GlobalSurrogate;
pub use result::LearningResult;

use crate::error::{About, Error};
use crate::problem::Problem;
use crate::sampling::{Callback, Method, Options, Progress, Undefined};
use relia_rules::Range;
use std::ops::ControlFlow;
use std::sync::Arc;

/// The default target. Its 95 % interval is ±10 % in pf, which is about ±0.03 in β.
const DEFAULT_COV: f64 = 0.05;

/// Finds pf from some tens of runs of an expensive model, by learning a surrogate of it where that decides pf.
///
/// 1. A few runs are spread over standard space, and any that the model's journal holds are added.
/// 2. A Gaussian process is fitted to each output that a limit uses. The rest of each limit's formula stays exact.
/// 3. The surrogate is sampled for pf, and for the least and the most that its 95 % bands allow.
/// 4. The next batch of runs goes where it will narrow that interval most. Some are *scouts*, which look for another mode of
///    failure in every main direction, whatever the surrogate believes.
/// 5. Once the interval meets the target, a last batch of real runs checks it. If they move pf, the learning goes on.
///
/// ```
/// use relia::prelude::*;
///
/// let margin = BlackBox::new(["R", "S"], |x| Ok::<_, String>(x[0] - x[1]));
/// let model = Model::builder().variable("R", Normal::new(12.0, 0.6)?).variable("S", Normal::new(7.0, 0.8)?);
/// let result = ActiveLearning::new().run(&Problem::new(model.build()?, margin)?)?;
/// assert!((result.pf() / 2.8665e-7 - 1.0).abs() < 0.1 && result.evaluations() < 40);
/// assert!((Form::new().run(result.surrogate())?.beta() - 5.0).abs() < 0.01);
/// # Ok::<(), relia::Error>(())
/// ```
///
/// A problem with no external model is taken as one: its formulas are learnt, which suits a long computation in Rust.
///
/// It goes on past runs that fail, whether or not the model says `continue_after_failures`, since it chooses points far
/// out where a solver may give up. The result then carries [`Warning::FailedRuns`](crate::Warning::FailedRuns).
///
/// # Limits
///
/// It suits outputs that are smooth or have a few kinks, in up to some tens of variables. If the interval does not close, as at a
/// jump, the result carries [`Warning::NotLearnt`](crate::Warning::NotLearnt). No method with so few runs can rule out a mode of
/// failure that lies between them, such as a narrow resonance or an island.
///
/// # Source
///
/// Learning a Kriging model where the sign of g is in doubt is from Echard, Gayton and Lemaire, and the bounds on pf are from
/// Dubourg, Sudret and Bourinet. The runs are chosen by stepwise uncertainty reduction, as Bect and others describe it, but on
/// the sd of the prediction. The scouts, the check, and the widening of the bands by the errors on real runs are relia's own.
///
/// # References
///
/// - Echard, B., Gayton, N. and Lemaire, M. (2011). AK-MCS: an active learning reliability method combining Kriging and
///   Monte Carlo simulation. *Structural Safety* 33(2), 145–154.
/// - Dubourg, V., Sudret, B. and Bourinet, J.-M. (2011). Reliability-based design optimization using kriging surrogates and
///   subset simulation. *Structural and Multidisciplinary Optimization* 44(5), 673–690.
/// - Bect, J., Ginsbourger, D., Li, L., Picheny, V. and Vazquez, E. (2012). Sequential design of computer experiments for the
///   estimation of a probability of failure. *Statistics and Computing* 22(3), 773–793.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ActiveLearning {
    options: Options,
    batch: Option<usize>,
    /// The runs of the budget that go to an audit.
    audit: usize,
}

impl ActiveLearning {
    pub(crate) const METHOD: Method = Method::of::<Self>("Active learning");

    /// Learns until the 95 % interval is within about 10 % of pf.
    pub fn new() -> Self {
        Self::default()
    }

    /// With these settings. Before its check, it makes `audit` runs at random, and learns any that contradict the surrogate.
    pub(crate) fn with_audit(options: Options, audit: usize) -> Self {
        Self { options, batch: None, audit }
    }

    /// Stops when the coefficient of variation, from the surrogate's error and the sampling together, is at most this, from
    /// 1e-6 to 10; 0.05 by default. The 95 % interval reaches about twice as far.
    pub fn target_cov(mut self, cov: f64) -> Self {
        self.options.target_cov = Some(cov);
        self
    }

    /// The most calls of all the models, which is never exceeded. By default each model has 500, or 12 for each random
    /// input if that is more. No model is run more than 1,000 times, and each needs at least 3.
    pub fn max_evaluations(mut self, count: u64) -> Self {
        self.options.max_evaluations = Some(count);
        self
    }

    /// The runs in each round, from 1 to 1,000. By default it is the model's `workers`, from 8 to 128, or 32 on Slurm. So the
    /// answer is the same on up to eight workers, and with this setting on any number. A batch of 1 saves a few runs.
    pub fn batch(mut self, count: usize) -> Self {
        self.batch = Some(count);
        self
    }

    /// The seed; 0 by default. With one version of relia, one seed and one journal give one answer.
    pub fn seed(mut self, seed: u64) -> Self {
        self.options.seed = seed;
        self
    }

    /// The threads that sample the surrogate, from 1 to 256; all of rayon's by default. A model that has no `workers` set gets
    /// this many.
    pub fn threads(mut self, count: usize) -> Self {
        self.options.threads = Some(count);
        self
    }

    /// Says what a region in which runs fail, or in which g is NaN, counts as. Otherwise pf leaves it out, and the interval
    /// holds both meanings.
    pub fn undefined_as(mut self, outcome: Undefined) -> Self {
        self.options.undefined = Some(outcome);
        self
    }

    /// Calls `callback` after each round of runs, with the estimate and its interval. `ControlFlow::Break` stops the study,
    /// which returns what it has, with a warning. The model's own `on_progress` follows each run.
    pub fn on_progress(
        mut self,
        callback: impl Fn(&Progress) -> ControlFlow<()> + Send + Sync + 'static,
    ) -> Self {
        self.options.progress = Some(Callback(Arc::new(callback)));
        self
    }

    /// Shows a progress bar on standard error, if that is a terminal, in place of any callback.
    #[cfg(feature = "progress")]
    pub fn progress_bar(mut self) -> Self {
        self.options.progress = Some(Callback::bar());
        self
    }

    /// Learns a component or a system.
    ///
    /// # Errors
    ///
    /// - [`Error::Invalid`] if a setting is out of range, or a model has over 200 random inputs.
    /// - [`Error::NothingRandom`] if no variable is random.
    /// - [`Error::BlackBox`] if every run of a model's first design fails, or if it stops working where it has worked before.
    /// - [`Error::UndefinedSamples`] if a limit's own formula is NaN where that could add 1 % to pf.
    /// - Any error of an external model that is not of one run, such as [`Error::Journal`].
    pub fn run(&self, problem: &Problem) -> Result<LearningResult, Error> {
        self.options.check("ActiveLearning")?;
        if let Some(batch) = self.batch {
            Range::Between(1.0, schedule::MAX_RUNS as f64)
                .check("batch", batch as f64)
                .about("ActiveLearning")?;
        }
        let advice =
            "use `Form` or `Assessment`, or learn one scenario at a time, with `problem.in_scenario(..)`";
        problem.check_continuous("ActiveLearning", advice)?;
        self.options.accounted("ActiveLearning", problem, |problem| {
            let mut course = course::Course::new(self, problem)?;
            let (outlook, ending) = course.follow()?;
            course.conclude(&outlook.survey, outlook.figure, ending)
        })
    }
}
