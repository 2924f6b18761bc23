//! What stands in for FORM's result where a sampled design study has none.

use super::local::Curvature;
use super::{DesignPoint, FormResult};
use crate::named::Named;
use crate::numeric::{Coordinates, normal};
use crate::problem::{Counts, Problem};
use crate::warning::Warning;

impl FormResult {
    /// It has the study's own `beta`, and the median in place of a design point.
    pub(crate) fn stand_in(problem: &Problem, beta: f64) -> Self {
        let model = problem.model();
        let u = Coordinates::from_elem(0.0, model.dimension());
        let alpha = Named::new(model.axis_names(), u.iter().copied());
        let x = model.physical(&u);
        Self {
            origin: Default::default(),
            limit: problem.describe_system(),
            beta,
            pf: normal::cdf(-beta),
            importance: Named::new(model.variable_names(), x.iter().map(|_| 0.0)),
            design_points: vec![DesignPoint {
                beta,
                x,
                u,
                alpha,
                corner: None,
                curvature: Curvature::UNKNOWN,
                noise: None,
            }],
            history: Vec::new(),
            evaluations: Counts::default(),
            warnings: vec![Warning::NoDesignPoint],
            scenarios: Vec::new(),
            summed_union_pf: Some(normal::cdf(-beta)),
            is_conditional: false,
            survey: None,
            table_points: Vec::new(),
            with_fields: model.if_with_fields(),
        }
    }
}
