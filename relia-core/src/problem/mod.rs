//! A model with its limit states.
//!
//! Each limit is computed by an [`Evaluator`](evaluator::Evaluator), which states its [`Facts`]. A method reaches it in
//! one of two ways: through a [`Surface`], at chosen points and with derivatives, or through [`Blocks`], on samples.

mod abreast;
mod accounting;
mod black_box;
mod blocks;
mod budget;
pub(crate) mod composed;
mod curvature;
mod differences;
pub(crate) mod evaluator;
mod evidence;
mod examination;
pub(crate) mod facts;
mod fields;
mod fixed_inputs;
mod inputs;
mod learnt;
mod limit;
mod limit_state;
mod noise;
mod origin;
mod outputs;
mod parts;
mod recording;
mod rehearsal;
mod replay;
mod scenario;
mod small;
mod steps;
mod surface;
mod system;
mod time;
mod traced;
mod truncation;

pub(crate) use accounting::{Accounted, budget_setter};
pub use black_box::BlackBox;
pub(crate) use blocks::{BlockRunner, Blocks, normal_scores};
pub(crate) use budget::{Allowance, Budget};
pub(crate) use curvature::{Directions, Principal};
pub(crate) use evaluator::Request;
pub(crate) use evidence::MAX_STATEMENTS;
pub use evidence::{Evidence, OR_EQUAL};
pub(crate) use facts::{ByCost, Concurrency, Cost, Facts, Tolerance};
pub(crate) use learnt::{Learnt, LearntLimit};
pub use limit::Limit;
pub use limit_state::LimitState;
pub(crate) use noise::Measured;
pub(crate) use origin::Origin;
pub(crate) use parts::{Input, LimitFormula, ModelCall, Parts, Term};
pub(crate) use rehearsal::UNTIL_DONE;
pub use scenario::Scenario;
pub(crate) use surface::{Counts, Surface};
pub use system::System;
pub(crate) use system::{Pruned, Tree};

use crate::error::{About, Error};
use crate::model::{Model, Scope};
use crate::named::position;
use crate::warning::{Warning, merge};
use origin::Lineage;
use relia_rules::Fault;
use std::sync::Arc;

/// A model and the limit states that make it fail. `problem!` makes one; clones share their storage.
#[derive(Clone)]
pub struct Problem {
    model: Model,
    pub(crate) limits: Arc<[Limit]>,
    pub(crate) tree: Arc<Tree>,
    evidence: Option<Arc<evidence::Known>>,
    /// What the system leaves out, and the doubts about its formulas.
    pub(crate) warnings: Arc<[Warning]>,
    wording: Arc<origin::Wording>,
}

impl Problem {
    /// A problem with one limit state: a `limit_state!` or a [`BlackBox`]. Its inputs bind to the model by name.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the limit uses a name that the model lacks, or a black box has a name twice or a step
    /// out of range. [`Error::Impure`] if a formula gives two values at one point.
    pub fn new(model: Model, limit: impl Into<Limit>) -> Result<Self, Error> {
        let limit = limit.into();
        let system = System::from(&limit.name);
        Self::system(model, [limit], system)
    }

    /// A problem with several limit states.
    ///
    /// ```
    /// use relia::prelude::*;
    ///
    /// let model = Model::builder().array("u", 2, Normal::new(0.0, 1.0)?).build()?;
    /// let limits = [0, 1].map(|i| Limit::new(format!("bar {i}"), limit_state!(|u: [f64; 2]| 3.0 - u[i])));
    /// let both = Problem::system(model, limits, System::parallel(["bar 0", "bar 1"]))?;
    /// assert!((SystemForm::new().run(&both)?.pf() / 1.349898e-3_f64.powi(2) - 1.0).abs() < 1e-6);
    /// # Ok::<(), relia::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Those of [`Problem::new`] for each limit, and [`Error::Invalid`] if two limits share a name, or the system
    /// names an unknown limit, has no members, has a `k` out of range or is nested over 100 deep.
    pub fn system(
        model: Model,
        limits: impl IntoIterator<Item = Limit>,
        system: System,
    ) -> Result<Self, Error> {
        let mut limits: Vec<Limit> = limits.into_iter().collect();
        let scope = model.scope().about("the model")?;
        for limit in &mut limits {
            limit.bind(&scope)?;
        }
        accounting::check_journals(limits.iter())?;
        Scope::new(limits.iter().map(|limit| &limit.name)).about("the limits")?;
        let tree = system
            .resolve(&limits.iter().map(|limit| limit.name.as_str()).collect::<Vec<_>>())
            .about("the system")?;
        let examination = examination::Examination::new(&model)?;
        limits.iter_mut().try_for_each(|limit| examination.apply(limit))?;
        let members = tree.members();
        let unused = unused_variables(&model, members.iter().map(|&k| &limits[k]));
        Ok(Self::bound(Lineage::new(), model, limits, tree, None, unused).with_truncation_checked())
    }

    fn bound(
        lineage: Lineage,
        model: Model,
        limits: Vec<Limit>,
        tree: Tree,
        evidence: Option<Arc<evidence::Known>>,
        unused: Vec<String>,
    ) -> Self {
        let members = tree.members();
        let mut warnings =
            Vec::from_iter((!unused.is_empty()).then_some(Warning::UnusedVariables { names: unused }));
        let names: Vec<_> = (0..limits.len())
            .filter(|k| members.binary_search(k).is_err())
            .map(|k| limits[k].name.clone())
            .collect();
        warnings.extend((!names.is_empty()).then_some(Warning::UnusedLimits { names }));
        merge(&mut warnings, members.iter().flat_map(|&k| limits[k].doubts.iter().cloned()));
        merge(&mut warnings, evidence.iter().flat_map(|known| known.doubts.iter().cloned()));
        let statements =
            evidence.iter().flat_map(|known| known.statements.iter()).map(|own| own.text.as_str());
        let wording = Arc::new(origin::Wording::new(lineage, &limits, &tree, statements));
        Self {
            model,
            limits: limits.into(),
            tree: Arc::new(tree),
            evidence,
            warnings: warnings.into(),
            wording,
        }
    }

    /// The variables and parameters.
    pub fn model(&self) -> &Model {
        &self.model
    }

    /// The limits' names, in the order declared.
    pub fn limit_names(&self) -> Vec<&str> {
        self.limits.iter().map(|limit| limit.name.as_str()).collect()
    }

    /// The problem of one limit alone.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if no limit has this name.
    pub fn limit(&self, name: &str) -> Result<Self, Error> {
        let alone =
            position("limit", name, &self.limit_names()).map(|k| self.only(k)).about("the problem")?;
        if self.is_system() { alone.into_variant() } else { Ok(alone) }
    }

    /// The problem at another value of a parameter.
    ///
    /// # Errors
    ///
    /// Those of [`Model::with_param`], and [`Error::Invalid`] if the problem is a surrogate of a model that takes the
    /// parameter.
    pub fn with_param(&self, name: &str, value: f64) -> Result<Self, Error> {
        let model = self.model.with_param(name, value)?;
        if model.params()[..] == self.model.params()[..] {
            Ok(Self { model, ..self.clone() })
        } else {
            self.on(model)
        }
    }

    pub(crate) fn only(&self, k: usize) -> Self {
        // A variable that this limit leaves to the others is not forgotten. They may have been left behind already.
        let was_unused = |name: &String| {
            let lists = |warning: &Warning| matches!(warning, Warning::UnusedVariables { names } if names.contains(name));
            self.warnings.iter().any(lists)
        };
        let mut unused = unused_variables(&self.model, self.limits.iter());
        unused.retain(was_unused);
        Self::bound(
            self.wording.lineage,
            self.model.clone(),
            vec![self.limits[k].clone()],
            Tree::Limit(0),
            self.evidence.clone(),
            unused,
        )
    }

    /// The same limits on another model with the same names.
    pub(crate) fn on(&self, model: Model) -> Result<Self, Error> {
        // A limit may come to see what a cut field has lost. Any other field loses too little to be tried again for each design.
        let is_same = (model.fields().iter().zip(self.model.fields()))
            .all(|(own, old)| !own.is_cut() && own.has_correlations_of(old));
        let problem = Self { model, ..self.clone() };
        if is_same { problem } else { problem.with_truncation_checked() }.into_variant()
    }

    /// The one limit, for a method that takes no system.
    pub(crate) fn component(&self, method: &'static str) -> Result<&Limit, Error> {
        self.check_random()?;
        match *self.tree {
            Tree::Limit(k) => Ok(&self.limits[k]),
            _ => Err(Error::NotAComponent {
                method,
                limits: self.members().map(|limit| limit.name.clone()).collect(),
            }),
        }
    }

    pub(crate) fn check_random(&self) -> Result<(), Error> {
        if self.model.dimension() == 0 { Err(Error::NothingRandom) } else { Ok(()) }
    }

    /// The limits that the system uses.
    pub(crate) fn members(&self) -> impl Iterator<Item = &Limit> {
        self.tree.members().into_iter().map(|k| &self.limits[k])
    }

    /// Those limits, and those of the evidence.
    pub(crate) fn evaluated(&self) -> impl Iterator<Item = &Limit> {
        self.members().chain(self.evidence_limits())
    }

    /// The same, with the limits that the system leaves out.
    fn all_limits(&self) -> impl Iterator<Item = &Limit> {
        self.limits.iter().chain(self.evidence_limits())
    }

    /// For each variable, whether the system or the evidence depends on it.
    pub(crate) fn variables_in_use(&self) -> Vec<bool> {
        used_variables(&self.model, self.evaluated())
    }

    /// The place of a parameter that a design study may set.
    pub(crate) fn design_param(&self, name: &str) -> Result<usize, Fault> {
        if self.model.time().is_some_and(|time| time.name == name) {
            let advice = "`Lifetime` gives pf against the time, by `pf_until` and `service_life`. For one instant, use `problem.at(t)?`";
            return Err(Fault::conflict(name, "its being the problem's time", advice));
        }
        let variable =
            name.split('.').next().filter(|own| self.model.names().iter().any(|known| known == own));
        position("parameter", name, self.model.params().names()).map_err(|unknown| match variable {
            Some(variable) => {
                let advice = format!("only a `param` can be varied. Declare one, and use it in the distribution of `{variable}`");
                Fault::missing(format!("a parameter `{name}`"), advice)
            }
            None => unknown,
        })
    }

    /// Whether parameter `k` has any part in the model, the system or the evidence.
    pub(crate) fn uses_param(&self, k: usize) -> bool {
        let slot = self.model.names().len() + k;
        self.model.depends_on(&self.model.params().names()[k])
            || self.evaluated().flat_map(Limit::used).any(|own| own == slot)
    }

    /// The system as it is written in `problem!`.
    pub(crate) fn describe_system(&self) -> String {
        self.tree.describe(&|k| self.limits[k].name.clone())
    }

    pub(crate) fn is_system(&self) -> bool {
        matches!(*self.tree, Tree::AtLeast(..))
    }

    /// What holds for all the limits that the system uses, and for the evidence.
    pub(crate) fn facts(&self) -> Facts {
        self.evaluated().map(Limit::facts).fold(Facts::FORMULA, Facts::worst)
    }
}

/// For each variable, whether one of these limits depends on it.
fn used_variables<'a>(model: &Model, limits: impl Iterator<Item = &'a Limit>) -> Vec<bool> {
    let count = model.names().len();
    let mut used = vec![false; count + model.params().len()];
    limits.flat_map(Limit::used).for_each(|slot| used[slot] = true);
    for variable in (0..count).rev() {
        if used[variable] {
            model.parents(variable).for_each(|slot| used[slot] = true);
        }
    }
    used.truncate(count);
    used
}

/// The random variables on which none of these limits depends.
pub(crate) fn unused_variables<'a>(model: &Model, limits: impl Iterator<Item = &'a Limit>) -> Vec<String> {
    let used = used_variables(model, limits);
    let unused = (0..used.len()).filter(|&i| !used[i] && model.is_random(i));
    unused.map(|i| model.names()[i].clone()).collect()
}
