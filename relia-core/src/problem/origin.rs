//! What a result remembers of its problem: enough to show its descriptions, and to tell that problem from another.

use super::{Limit, Problem, Tree};
use crate::description::{Description, Descriptions};
use crate::model::Recipe;
use std::fmt;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};

/// The same for a problem and all that are derived from it. Words alone cannot tell problems apart, since a formula or an external
/// model may hold values from the surrounding code.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Lineage(u64);

impl Lineage {
    pub(super) fn new() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self(NEXT.fetch_add(1, Ordering::Relaxed))
    }
}

/// A problem's limits and evidence, in words.
pub(super) struct Wording {
    pub(super) lineage: Lineage,
    text: String,
    limits: Descriptions,
}

impl Wording {
    pub(super) fn new<'a>(
        lineage: Lineage,
        limits: &[Limit],
        tree: &Tree,
        evidence: impl Iterator<Item = &'a str>,
    ) -> Self {
        let mut text = tree.describe(&|k| format!("{:?}", limits[k]));
        text.extend(evidence);
        let described = limits.iter().filter_map(|own| Some((own.name.clone(), own.description.clone()?)));
        Self { lineage, text, limits: Descriptions(described.collect()) }
    }
}

/// It holds no code of a limit and nothing that was computed, so a result stays small and keeps no external model alive.
#[derive(Clone, Default)]
pub(crate) struct Origin(Option<Known>);

#[derive(Clone)]
struct Known {
    recipe: Recipe,
    wording: Arc<Wording>,
    has_evidence: bool,
    /// Whether the result is of the whole problem as it stands, and not of one limit or of another design.
    is_whole: bool,
}

impl Problem {
    #[inline]
    pub(crate) fn origin(&self) -> Origin {
        Origin(Some(Known {
            recipe: self.model.recipe(),
            wording: self.wording.clone(),
            has_evidence: self.has_evidence(),
            is_whole: true,
        }))
    }
}

impl Origin {
    /// Lends the descriptions of a `problem` to a result that is only related to it, unless that has an origin of its own.
    pub(crate) fn borrow_from(&mut self, problem: &Problem) {
        if self.0.is_none() {
            self.0 = problem.origin().0.map(|own| Known { is_whole: false, ..own });
        }
    }

    /// Whether this is that problem, or one of its lineage that reads the same.
    pub(crate) fn is(&self, problem: &Problem) -> bool {
        self.0.as_ref().is_some_and(|own| {
            let is_related = own.wording.lineage == problem.wording.lineage;
            let has_same_limits = own.is_whole && is_related && own.wording.text == problem.wording.text;
            has_same_limits && own.has_evidence == problem.has_evidence() && own.recipe.gives(&problem.model)
        })
    }

    /// The description of a variable or a parameter.
    pub(crate) fn of_input(&self, name: &str) -> Option<&Description> {
        self.0.as_ref()?.recipe.descriptions().of(name)
    }

    pub(crate) fn of_limit(&self, name: &str) -> Option<&Description> {
        self.0.as_ref()?.wording.limits.0.get(name)
    }

    /// The title of an axis that shows a variable or a parameter.
    #[cfg(feature = "plot")]
    pub(crate) fn label(&self, name: &str) -> String {
        Description::label(self.of_input(name), name)
    }

    /// The title of an axis that shows g, for a problem with one limit.
    #[cfg(feature = "plot")]
    pub(crate) fn label_of_g(&self) -> String {
        let limits = self.0.as_ref().map(|own| &own.wording.limits.0).filter(|own| own.len() == 1);
        Description::label(limits.and_then(|own| own.values().next()), "g")
    }
}

impl fmt::Debug for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("..")
    }
}
