//! SORM's result on a problem with evidence.

use super::SormResult;
use super::scenarios::Sums;
use crate::form::FormResult;
use crate::numeric::normal;
use crate::problem::{Counts, Problem};
use crate::updating::Approximation;

impl SormResult {
    pub(crate) fn conditional(problem: &Problem, approximation: Approximation, counts: Counts) -> Self {
        let form = FormResult::conditional(problem, &approximation, counts);
        let Approximation { second_order: beta, formulas, curvatures, warnings: [_, warnings], .. } =
            approximation;
        let [breitung, hohenbichler, tvedt, paraboloid] = formulas.map(|index| Some(normal::cdf(-index?)));
        let pf = normal::cdf(-beta);
        Self {
            beta,
            pf,
            breitung,
            hohenbichler,
            tvedt,
            curvatures: Some(curvatures),
            betas: Vec::new(),
            sums: Some(Sums { union_pf: pf, paraboloid }),
            scenarios: Vec::new(),
            evaluations: counts.values,
            form,
            warnings,
        }
    }
}
