//! One `observe` statement, and the formulas that are made of such statements.

use super::density::{Data, Values, ln_density, moving_edges, plain_misfit};
use crate::error::{About, Error};
use crate::measurements::{Reading, Sample};
use crate::model::{Family, Formula};
use crate::trace::{Body, Forward, Mode, Nested, Real, Recorded, Request, Tag};
use crate::warning::Warning;
use relia_rules::Range;
use smallvec::SmallVec;
use std::collections::HashMap;
use std::sync::Arc;

/// A margin that may be zero gets this added, so that it is above zero. No difference of two quantities is so small.
pub const OR_EQUAL: f64 = 1e-290;

#[derive(Clone)]
pub(super) enum Readings {
    Fixed(Arc<Sample>),
    /// One reading, which follows the parameters.
    Formula(Formula),
}

#[derive(Clone)]
pub(super) struct Observation {
    pub(super) readings: Readings,
    pub(super) family: Family,
}

impl Observation {
    pub(super) fn count(&self) -> usize {
        match &self.readings {
            Readings::Fixed(sample) => sample.count(),
            Readings::Formula(_) => 1,
        }
    }

    pub(super) fn reading_names(&self) -> &[String] {
        match &self.readings {
            Readings::Fixed(_) => &[],
            Readings::Formula(formula) => &formula.names,
        }
    }

    pub(super) fn warnings(&self) -> &[Warning] {
        match &self.readings {
            Readings::Fixed(sample) => sample.warnings(),
            Readings::Formula(_) => &[],
        }
    }

    /// Checks all that does not depend on the variables.
    pub(super) fn check(&self, subject: &str) -> Result<(), Error> {
        let fixed = |formula: &Formula| formula.names.is_empty().then(|| formula.body.value(&[]));
        let values: Vec<_> =
            self.family.arguments.iter().map(|(name, own)| (name.as_str(), fixed(own))).collect();
        relia_rules::check_observed(&self.family.name, &values).about(subject)?;
        for modifier in self.family.modifiers.iter().map(|modifier| modifier.map(fixed)) {
            relia_rules::check_modifier(modifier.name, &modifier.values).about(subject)?;
        }
        let Readings::Fixed(sample) = &self.readings else { return Ok(()) };
        Range::Positive.check("the number of readings", sample.count() as f64).about(subject)?;
        for reading in sample.readings() {
            let check = |number: f64| match reading {
                Reading::Exact(_) => relia_rules::check_reading(&self.family.name, number),
                _ => Range::Finite.check("a reading", number).map(drop),
            };
            reading.number().map_or(Ok(()), check).about(subject)?;
        }
        sample.check()
    }

    /// The margins that keep the readings within an edge of the support that moves. The search needs them, since a density
    /// that is zero gives it no slope to follow.
    pub(super) fn support_margins(&self) -> Vec<Formula> {
        let [has_lower, has_upper] = moving_edges(&self.family);
        let sides = [(Wanted::AboveLower, has_lower), (Wanted::BelowUpper, has_upper)];
        let is_plain = self.family.modifiers.iter().all(|modifier| modifier.name != "present");
        let sides = sides.into_iter().filter(|side| side.1 && is_plain);
        sides.map(|side| formula(std::slice::from_ref(self), side.0)).collect()
    }

    /// The sum of the readings' squared normal scores. It has no derivatives.
    pub(super) fn misfit(&self) -> Formula {
        formula(std::slice::from_ref(self), Wanted::Misfit)
    }
}

/// The logarithm of the likelihood of all these measurements.
pub(super) fn ln_likelihood(observations: &[Observation]) -> Formula {
    formula(observations, Wanted::LnLikelihood)
}

#[derive(Clone, Copy)]
enum Wanted {
    LnLikelihood,
    AboveLower,
    BelowUpper,
    Misfit,
}

/// An observation whose formulas know their places among the inputs of a larger one.
struct Term {
    family: Family,
    reading: Option<Formula>,
    data: Data,
}

impl Term {
    fn value<M: Mode>(&self, wanted: Wanted, run: &impl Fn(&Formula) -> Real<M>) -> Real<M> {
        let values = Values { family: &self.family, numbers: self.family.formulas().map(run).collect() };
        let reading = self.reading.as_ref().map(run);
        // A design study differences a parameter's effect, so a reading needs no derivative.
        let own_data = reading.map(|own| Data::new(&[Reading::Exact(own.value())]));
        let data = own_data.as_ref().unwrap_or(&self.data);
        match wanted {
            Wanted::LnLikelihood => ln_density(&values, data),
            Wanted::AboveLower => data.least - values.support().0 + OR_EQUAL,
            Wanted::BelowUpper => values.support().1 - data.greatest + OR_EQUAL,
            Wanted::Misfit => Real::constant(plain_misfit(&values, data)),
        }
    }
}

/// The sum of what is `wanted` of each observation.
fn formula(observations: &[Observation], wanted: Wanted) -> Formula {
    let mut names: Vec<String> = Vec::new();
    let mut places = HashMap::new();
    let mut bind = |formula: &mut Formula| {
        let place = |name: &String| {
            *places.entry(name.clone()).or_insert_with(|| {
                names.push(name.clone());
                names.len() - 1
            })
        };
        formula.slots = formula.names.iter().map(place).collect();
    };
    let term = |observation: &Observation| {
        let mut family = observation.family.clone();
        let (mut reading, data) = match &observation.readings {
            Readings::Fixed(sample) => (None, Data::new(sample.readings())),
            Readings::Formula(formula) => (Some(formula.clone()), Data::new(&[])),
        };
        family.formulas_mut().chain(&mut reading).for_each(&mut bind);
        Term { family, reading, data }
    };
    let terms: Vec<Term> = observations.iter().map(term).collect();
    let body = Body(move |request: &mut Request<'_>| {
        request.plain(|x| {
            sum(&terms, wanted, |own| Real::<f64>::constant(own.body.value(&inputs(own, x)))).value()
        });
        request.random::<Forward>(Tag::NEW, |x| sum(&terms, wanted, |own| nested(own, x)));
        request.random::<Recorded>(Tag::NEW, |x| sum(&terms, wanted, |own| nested(own, x)));
    });
    Formula::new(names, "the measurements", Arc::new(body))
}

fn sum<M: Mode>(terms: &[Term], wanted: Wanted, run: impl Fn(&Formula) -> Real<M>) -> Real<M> {
    terms.iter().fold(Real::constant(0.0), |sum, term| sum + term.value(wanted, &run))
}

fn inputs<T: Copy>(formula: &Formula, all: &[T]) -> SmallVec<[T; 16]> {
    formula.slots.iter().map(|&slot| all[slot]).collect()
}

fn nested<M: Nested>(formula: &Formula, all: &[Real<M>]) -> Real<M> {
    M::run(&formula.body, &inputs(formula, all))
}
