//! What a search finds of failure within one scenario, for the samplers that go by it.

use crate::error::Error;
use crate::form::{DesignPoint, Form, Summand};
use crate::model::{Model, ScenarioModel};
use crate::named::Named;
use crate::numeric::normal;
use crate::problem::Problem;
use crate::system::SystemForm;
use crate::warning::Warning;

/// A place where failure is likely, in the scenario's standard space.
pub(super) struct Place {
    pub(super) u: Vec<f64>,
    /// Its first-order probability.
    pub(super) probability: f64,
    /// The design point that it is, if the problem has one limit.
    pub(super) point: Option<DesignPoint>,
}

pub(super) struct Outline {
    pf: f64,
    pub(super) places: Vec<Place>,
    pub(super) evaluations: u64,
    warnings: Vec<Warning>,
}

impl Outline {
    /// Searches the problem `within` a scenario of the `whole` model.
    pub(super) fn new(
        within: &Problem,
        whole: &Model,
        scenario: &ScenarioModel,
        form: &Form,
    ) -> Result<Self, Error> {
        let mut outline = if within.is_system() {
            let system = SystemForm::new().form(form.clone()).analyse_in_scenario(within, whole, scenario)?;
            let mut places = Vec::new();
            for mode in system.modes() {
                let own = system.component(&mode.limits()[0]).filter(|_| mode.limits().len() == 1);
                match own {
                    Some(own) => places.extend(
                        own.design_points().iter().map(|point| Place { point: None, ..place(point) }),
                    ),
                    None => places.extend(mode.design_point_u().map(|u| Place {
                        u: u.into(),
                        probability: mode.pf(),
                        point: None,
                    })),
                }
            }
            Self {
                pf: system.pf(),
                places,
                evaluations: system.evaluations(),
                warnings: system.warnings().into(),
            }
        } else {
            let limit = &within.limits[within.tree.members()[0]];
            let result = form.for_scenario(whole, scenario)?.solve_in_scenario(within, limit)?;
            let places = result.design_points().iter().map(place).collect();
            Self { pf: result.pf(), places, evaluations: result.evaluations(), warnings: result.warnings }
        };
        // Where the median fails, the design points lead to safety.
        if outline.pf >= 0.5 {
            outline.places = vec![Place {
                u: vec![0.0; scenario.model.dimension()],
                probability: outline.pf,
                point: None,
            }];
        }
        // Sampling corrects for a mode's shape, but not for a mode that the search may have missed.
        outline.warnings.retain(|warning| warning.innermost().is_about_missed_modes());
        Ok(outline)
    }
}

fn place(point: &DesignPoint) -> Place {
    Place { u: point.u.to_vec(), probability: normal::cdf(-point.beta), point: Some(point.clone()) }
}

impl Summand for Outline {
    fn pf(&self) -> f64 {
        self.pf
    }

    fn warnings(&self) -> &[Warning] {
        &self.warnings
    }

    fn design_point(&self) -> Option<&Named> {
        None
    }
}
