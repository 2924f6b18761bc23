//! FORM on a problem with evidence. `updating` finds the design points and the probabilities.

use super::local::Curvature;
use super::result::importance;
use super::{DesignPoint, Form, FormResult, add_table_doubts};
use crate::error::Error;
use crate::named::Named;
use crate::numeric::dense::normalize;
use crate::numeric::{Coordinates, normal};
use crate::problem::{Blocks, Counts, Limit, Problem, Surface};
use crate::updating::{Approximation, Effort, Plan, Point, Update};

const WITH_EVIDENCE: &str = "with evidence, use `Assessment`";

impl Form {
    /// The conditional figures of both orders, and what they cost. `method` is the public type that was run.
    pub(crate) fn approximate(
        &self,
        method: &'static str,
        problem: &Problem,
        limit: &Limit,
    ) -> Result<(Approximation, Counts), Error> {
        self.settings(&Surface::new(problem.model(), limit))?;
        problem.check_continuous(method, WITH_EVIDENCE)?;
        if !self.is_newton() {
            problem.check_no_evidence("A published `algorithm` of FORM")?;
        }
        let effort = match (self.is_global(problem.facts()), problem.facts().is_cheap()) {
            (false, _) => Effort::Local,
            (true, true) => Effort::Quick,
            (true, false) => Effort::Full,
        };
        let start = self.start.as_ref().map(|start| start.resolve(problem.model())).transpose()?;
        let blocks = Blocks::new(problem)?;
        // A formula's values are not counted against a budget.
        let budget = self.max_evaluations.filter(|_| !problem.facts().is_cheap());
        let mut update = Update::new(
            &blocks,
            Plan { effort, wants_failure: true, seed: 0, budget, undefined_fails: false, start },
        )?;
        let check = update.check_by_sampling()?;
        let mut approximation = update.approximation(check.as_ref())?;
        let pf = normal::cdf(-approximation.first_order);
        approximation.warnings.iter_mut().for_each(|own| add_table_doubts(problem, &[], pf, own));
        Ok((approximation, Counts { values: update.evaluations(), ..update.counts() }))
    }
}

impl FormResult {
    pub(crate) fn conditional(problem: &Problem, approximation: &Approximation, evaluations: Counts) -> Self {
        let model = problem.model();
        let (beta, pf) = (approximation.first_order, normal::cdf(-approximation.first_order));
        let point = |own: &Point| {
            let mut alpha = own.slopes.clone();
            normalize(&mut alpha);
            DesignPoint {
                beta: if approximation.points.len() == 1 { beta } else { own.beta },
                x: model.physical(&own.u),
                u: Coordinates::from_slice(&own.u),
                // Adding zero turns −0 into +0.
                alpha: Named::new(model.axis_names(), alpha.into_iter().map(|own| own + 0.0)),
                corner: None,
                curvature: Curvature::UNKNOWN,
                noise: None,
            }
        };
        let design_points: Vec<_> = approximation.points.iter().map(point).collect();
        Self {
            origin: Default::default(),
            limit: problem.describe_system(),
            beta,
            pf,
            importance: importance(model, &design_points[0]),
            design_points,
            history: Vec::new(),
            evaluations,
            warnings: approximation.warnings[0].clone(),
            scenarios: Vec::new(),
            summed_union_pf: Some(pf),
            is_conditional: true,
            survey: None,
            table_points: Vec::new(),
            with_fields: model.if_with_fields(),
        }
    }
}
