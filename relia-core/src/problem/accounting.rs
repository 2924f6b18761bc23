//! One budget of real calls for a whole analysis, whichever methods it runs inside.

use super::{Limit, Problem};
use crate::error::{About, Error};
use crate::external::{Account, with_causes};
use crate::warning::Warning;
use relia_rules::{Fault, Range};
use std::sync::Arc;

/// A result, as far as its account has something to tell it.
pub(crate) trait Accounted {
    fn set_evaluations(&mut self, calls: u64);

    fn warnings_mut(&mut self) -> &mut Vec<Warning>;

    /// Tells it the problem that it is of, for its tables and for a report's summary.
    fn set_origin(&mut self, _: &Problem) {}
}

/// The setter of a budget, for a method that is no sampler and has a field `max_evaluations`.
macro_rules! budget_setter {
    () => {
        /// The most calls of external models, all of them together; no limit by default. A batch of calls that does not
        /// fit gives [`Error::OverBudget`](crate::Error::OverBudget). A formula's values are not counted.
        pub fn max_evaluations(mut self, count: u64) -> Self {
            self.max_evaluations = Some(count);
            self
        }
    };
}
pub(crate) use budget_setter;

impl Problem {
    /// The account of the analysis under way, if it has external models.
    pub(crate) fn account(&self) -> Option<&Arc<Account>> {
        self.all_limits().find_map(Limit::account)
    }

    /// Runs a method on this problem, with at most `budget` calls of its external models. `threads` is a sampler's setting.
    /// If the method is not part of another, its result is told the calls really made, and the runs that failed.
    ///
    /// A problem with evidence or with time is refused, so that no method can overlook either.
    #[inline]
    pub(crate) fn accounted<R: Accounted>(
        &self,
        method: &str,
        budget: Option<u64>,
        threads: Option<usize>,
        run: impl FnOnce(&Problem) -> Result<R, Error>,
    ) -> Result<R, Error> {
        self.check_no_time(method)?;
        self.check_no_evidence(method)?;
        self.accounted_with_time(method, budget, threads, run)
    }

    /// The same, for a method that takes evidence.
    #[inline]
    pub(crate) fn accounted_with_evidence<R: Accounted>(
        &self,
        method: &str,
        budget: Option<u64>,
        threads: Option<usize>,
        run: impl FnOnce(&Problem) -> Result<R, Error>,
    ) -> Result<R, Error> {
        self.check_no_time(method)?;
        self.accounted_with_time(method, budget, threads, run)
    }

    /// The same, for a method that takes time too.
    #[inline]
    pub(crate) fn accounted_with_time<R: Accounted>(
        &self,
        method: &str,
        budget: Option<u64>,
        threads: Option<usize>,
        run: impl FnOnce(&Problem) -> Result<R, Error>,
    ) -> Result<R, Error> {
        check_budget(budget, method)?;
        let run = |problem: &Problem| {
            let mut outcome = run(problem);
            if let Ok(result) = &mut outcome {
                result.set_origin(self);
            }
            outcome
        };
        if !self.all_limits().any(|limit| limit.is_external) {
            return run(self);
        }
        if self.account().is_some() {
            return run(&self.within(budget));
        }
        let account = Account::new(budget, threads);
        let outcome = run(&self.charged_to(&account));
        account.close();
        settle(outcome, &account, self.all_limits().any(|limit| limit.composed().is_some()))
    }

    /// The same for a method that takes several problems, which share the budget. It is given them in the same order.
    pub(crate) fn accounted_together<R: Accounted>(
        problems: &[&Self],
        method: &str,
        budget: Option<u64>,
        run: impl FnOnce(Vec<Self>) -> Result<R, Error>,
    ) -> Result<R, Error> {
        check_budget(budget, method)?;
        let limits = || problems.iter().flat_map(|problem| problem.all_limits());
        if !limits().any(|limit| limit.is_external) {
            return run(problems.iter().map(|&problem| problem.clone()).collect());
        }
        let account = Account::new(budget, None);
        let outcome = run(problems.iter().map(|problem| problem.charged_to(&account)).collect());
        account.close();
        settle(outcome, &account, limits().any(|limit| limit.composed().is_some()))
    }

    /// The problem for a part of the analysis under way, which has a budget of its own.
    pub(crate) fn within(&self, budget: Option<u64>) -> Self {
        match (self.account(), budget) {
            (Some(account), Some(budget)) => self.charged_to(&account.part(budget)),
            _ => self.clone(),
        }
    }

    /// The problem for one of several runs of a method within an analysis, so that each counts its own calls from zero.
    pub(crate) fn as_part(&self) -> Self {
        self.within(Some(u64::MAX))
    }

    pub(super) fn charged_to(&self, account: &Arc<Account>) -> Self {
        let charged =
            |limits: &[Limit]| limits.iter().map(|limit| limit.charged_to(account)).collect::<Vec<_>>();
        let mut evidence = self.evidence.clone();
        if let Some(known) = evidence.as_mut().map(Arc::make_mut) {
            known.limits = charged(&known.limits);
        }
        Self { limits: charged(&self.limits).into(), evidence, ..self.clone() }
    }

    /// The calls that the analysis under way has been charged so far.
    pub(crate) fn calls_so_far(&self) -> u64 {
        self.account().map_or(0, |account| account.charged())
    }

    /// The most calls of external models that one point takes, or 1 if there are none.
    pub(super) fn calls_per_point(&self) -> u64 {
        let mut calls: Vec<_> = self.evaluated().flat_map(Limit::distinct_calls).collect();
        calls.sort_unstable();
        calls.dedup();
        calls.len().max(1) as u64
    }
}

#[inline]
fn check_budget(budget: Option<u64>, method: &str) -> Result<(), Error> {
    budget.map_or(Ok(()), |budget| {
        Range::Positive.check("max_evaluations", budget as f64).map(drop).about(method)
    })
}

fn settle<R: Accounted>(
    outcome: Result<R, Error>,
    account: &Account,
    gives_outputs: bool,
) -> Result<R, Error> {
    match (outcome, account.failures()) {
        // The failed runs are why g has no value, and the formula is not to blame.
        (Err(Error::Undefined { limit, point, .. }), Some((_, source))) => {
            Err(Error::BlackBox { limit, point, gives_outputs, source })
        }
        (Err(error), _) => Err(error),
        (Ok(mut result), failures) => {
            result.set_evaluations(account.made());
            let warnings = result.warnings_mut();
            if let Some((count, cause)) = failures
                && !warnings.iter().any(|warning| matches!(warning, Warning::FailedRuns { .. }))
            {
                warnings.push(Warning::FailedRuns {
                    count,
                    cause: with_causes(&*cause),
                    pf: None,
                    negligible: false,
                });
            }
            Ok(result)
        }
    }
}

/// A journal knows a closure by its names alone, so two closures with the same names would take each other's results.
pub(super) fn check_journals<'a>(limits: impl Iterator<Item = &'a Limit>) -> Result<(), Error> {
    let mut runners: Vec<_> =
        limits.flat_map(Limit::runners).filter(|own| own.settings.journal.is_some()).collect();
    runners.dedup_by(|a, b| Arc::ptr_eq(a, b));
    for (place, first) in runners.iter().enumerate() {
        for second in &runners[..place] {
            let is_same_code = std::ptr::addr_eq(Arc::as_ptr(&first.engine), Arc::as_ptr(&second.engine));
            let is_same_entry = first.settings.journal == second.settings.journal
                && first.identity()? == second.identity()?;
            if is_same_entry && !is_same_code {
                let advice =
                    "give each its own `version` or its own file, so that neither takes the other's results";
                let fault = Fault::conflict("journal", "that of another model with the same names", advice);
                return Err(Error::invalid(first.engine.description(), fault));
            }
        }
    }
    Ok(())
}
