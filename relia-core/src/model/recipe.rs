//! A model as it was declared, without what was computed from that.

use super::{Model, ModelBuilder};
use crate::description::{Description, Descriptions};
use crate::named::Named;
use std::sync::Arc;

/// All the designs of one model share the declarations, so keeping this for each of many costs little.
#[derive(Clone)]
pub(crate) struct Recipe {
    declared: Arc<ModelBuilder>,
    params: Named,
}

impl Recipe {
    pub(crate) fn descriptions(&self) -> &Descriptions {
        &self.declared.descriptions
    }

    /// Whether it gives this model, or one that reads the same.
    pub(crate) fn gives(&self, model: &Model) -> bool {
        let reads_the_same = || {
            let own = Model::assemble(self.declared.clone(), Some(self.params.clone()));
            own.is_ok_and(|own| own.to_string() == model.to_string())
        };
        self.params == model.params && (Arc::ptr_eq(&self.declared, &model.joint.recipe) || reads_the_same())
    }
}

impl Model {
    #[inline]
    pub(crate) fn recipe(&self) -> Recipe {
        Recipe { declared: self.joint.recipe.clone(), params: self.params.clone() }
    }

    /// That of a variable, an array, a parameter or the time.
    pub(crate) fn description(&self, name: &str) -> Option<&Description> {
        self.joint.recipe.descriptions.of(name)
    }

    /// The title of an axis that shows one of those.
    #[cfg(feature = "plot")]
    pub(crate) fn label(&self, name: &str) -> String {
        Description::label(self.description(name), name)
    }
}
