//! A distribution as alternatives: single values and continuous parts, each with its probability.
//!
//! Discrete families, `present` and mixtures are all of this kind. A model makes its scenarios from the parts.

use super::atoms::{Atom, WithAtoms};
use super::blend::Blend;
use super::law::Law;
use super::modified::Piece;
use super::{Distribution, Form, Origin};
use crate::error::{About, Error};
use crate::numeric::normal;
use crate::text::{list, short};
use std::sync::Arc;

/// A part that is less likely than this is left out. No pf in an `f64` could show it.
pub(super) const LEAST_PROBABILITY: f64 = 1e-300;

#[derive(Clone)]
pub(crate) enum Part {
    Value(f64),
    Continuous(Distribution),
}

impl Part {
    pub(crate) fn distribution(&self) -> Result<Distribution, Error> {
        match self {
            Self::Value(value) => Distribution::of("Constant", &[("value", *value)]),
            Self::Continuous(distribution) => Ok(distribution.clone()),
        }
    }

    pub(crate) fn value(&self) -> Option<f64> {
        if let Self::Value(value) = self { Some(*value) } else { None }
    }

    fn moments(&self) -> (f64, f64) {
        match self {
            Self::Value(value) => (*value, 0.0),
            Self::Continuous(distribution) => distribution.moments(),
        }
    }
}

pub(crate) struct Parts {
    /// The values in ascending order, and then the continuous parts. Their probabilities sum to 1.
    pub(crate) all: Vec<(f64, Part)>,
    /// Their places in `all`, likeliest first, each with the probability of itself and all that follow it.
    pub(crate) ranked: Vec<(usize, f64)>,
}

impl Parts {
    /// Scales the weights to probabilities, and merges equal values.
    pub(crate) fn new(weighted: impl IntoIterator<Item = (f64, Part)>) -> Self {
        let mut all: Vec<(f64, Part)> = weighted.into_iter().collect();
        let total: f64 = all.iter().map(|own| own.0).sum();
        all.iter_mut().for_each(|own| own.0 /= total);
        all.retain(|own| own.0 >= LEAST_PROBABILITY);
        // Adding zero turns −0 into +0.
        let place = |part: &Part| part.value().map_or(f64::INFINITY, |value| value + 0.0);
        all.sort_by(|a, b| place(&a.1).total_cmp(&place(&b.1)));
        all.dedup_by(|later, kept| {
            let is_same = later.1.value().is_some() && later.1.value() == kept.1.value();
            if is_same {
                kept.0 += later.0;
            }
            is_same
        });

        let mut ranked: Vec<(usize, f64)> = all.iter().map(|own| own.0).enumerate().collect();
        ranked.sort_by(|a, b| b.1.total_cmp(&a.1));
        for rank in (1..ranked.len()).rev() {
            ranked[rank - 1].1 += ranked[rank].1;
        }
        Self { all, ranked }
    }

    /// The parts of a `law` whose only atoms are among these `values`: the atoms, and the stretches between them.
    pub(super) fn about_values(law: &Arc<dyn Law>, values: impl Iterator<Item = f64>) -> Self {
        let (least, greatest) = law.support();
        let score = |x: f64| match x {
            _ if x < least => f64::NEG_INFINITY,
            _ if x >= greatest => f64::INFINITY,
            _ => law.u(x),
        };
        let stretch = |from: (f64, f64), to: (f64, f64)| {
            let ln_mass = normal::ln_between(from.1, to.1);
            (ln_mass.exp() >= LEAST_PROBABILITY).then(|| {
                let origin = Origin::Described(format!("its part from {} to {}", short(from.0), short(to.0)));
                let piece = Piece { whole: law.clone(), ends: [from, to], ln_mass };
                (
                    ln_mass.exp(),
                    Part::Continuous(Distribution::assemble(Arc::new(piece), Form::General, origin)),
                )
            })
        };
        let mut all = Vec::new();
        let mut from = (least, f64::NEG_INFINITY);
        for value in values {
            let (low, high) = (score(value.next_down()), score(value));
            all.extend(stretch(from, (value, low)));
            all.push((normal::ln_between(low, high).exp(), Part::Value(value)));
            from = (value, high);
        }
        all.extend(stretch(from, (greatest, f64::INFINITY)));
        Self::new(all)
    }

    pub(crate) fn values(&self) -> impl Iterator<Item = f64> {
        self.all.iter().filter_map(|own| own.1.value())
    }

    pub(super) fn continuous(&self) -> impl Iterator<Item = (f64, &Distribution)> {
        self.all.iter().filter_map(|(probability, part)| match part {
            Part::Continuous(distribution) => Some((*probability, distribution)),
            Part::Value(_) => None,
        })
    }

    /// The mean and the sd, by the law of total variance.
    pub(super) fn moments(&self) -> (f64, f64) {
        let mean: f64 = self.all.iter().map(|(probability, part)| probability * part.moments().0).sum();
        if !mean.is_finite() {
            return (mean, f64::INFINITY);
        }
        let sd = self.all.iter().fold(0.0, |sum: f64, (probability, part)| {
            let (own_mean, own_sd) = part.moments();
            sum.hypot(probability.sqrt() * own_sd.hypot(own_mean - mean))
        });
        (mean, sd)
    }

    fn law(&self) -> Arc<dyn Law> {
        let continuous: Vec<_> = self.continuous().map(|(weight, own)| (weight, own.clone())).collect();
        let weight: f64 = continuous.iter().map(|own| own.0).sum();
        let rest: Option<Arc<dyn Law>> = match &continuous[..] {
            [] => None,
            [(_, only)] => Some(only.0.law.clone()),
            _ => Some(Arc::new(Blend::new(continuous))),
        };
        let atom = |(probability, part): &(f64, Part)| {
            Some(Atom { value: part.value()?, probability: *probability })
        };
        let atoms: Vec<Atom> = self.all.iter().filter_map(atom).collect();
        match rest {
            Some(law) if atoms.is_empty() => law,
            _ => Arc::new(WithAtoms::new(&atoms, rest.map(|law| (weight, law)))),
        }
    }
}

impl Distribution {
    /// One of several distributions, each with its probability: a strength from a sound or a faulty batch, for example.
    ///
    /// The weights are probabilities that sum to 1, or whole counts. Each part is a scenario for [`Form`](crate::Form).
    ///
    /// ```
    /// use relia::prelude::*;
    ///
    /// let strength = Distribution::mixture([(0.98, Normal::new(40.0, 4.0)?), (0.02, Normal::new(25.0, 5.0)?)])?;
    /// assert!((strength.mean() - 39.7).abs() < 1e-12);
    /// # Ok::<(), relia::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if there are no parts or over 100,000, or the weights are neither probabilities nor counts.
    pub fn mixture(parts: impl IntoIterator<Item = (f64, Distribution)>) -> Result<Self, Error> {
        let parts: Vec<_> = parts.into_iter().collect();
        relia_rules::check_weights(&parts.iter().map(|own| own.0).collect::<Vec<_>>()).about("mixture")?;
        parts.iter().try_for_each(|(_, own)| own.check().about(own))?;
        let words = list(parts.iter().map(|(weight, own)| format!("{} of {own}", short(*weight))));
        let all = parts.iter().flat_map(|(weight, own)| own.weighted_parts(*weight));
        Ok(Self::of_parts(Parts::new(all), Origin::Described(format!("mixture({words})"))))
    }

    pub(super) fn of_parts(parts: Parts, origin: Origin) -> Self {
        match &parts.all[..] {
            [(_, Part::Continuous(only))] => Self::assemble(only.0.law.clone(), only.form(), origin),
            _ => Self::with_parts(parts.law(), parts, origin),
        }
    }

    /// A distribution whose parts are known beside its law.
    pub(super) fn with_parts(law: Arc<dyn Law>, parts: Parts, origin: Origin) -> Self {
        match &parts.all[..] {
            [(_, Part::Value(value))] => Self::assemble(law, Form::Constant(*value), origin),
            [_] => Self::assemble(law, Form::General, origin),
            _ => Self(Arc::new(super::Inner {
                parts: Some(Arc::new(parts)),
                ..super::Inner::new(law, Form::General, origin)
            })),
        }
    }

    /// Its alternatives, if it has more than one.
    pub(crate) fn parts(&self) -> Option<&Arc<Parts>> {
        self.0.parts.as_ref()
    }

    /// Its parts, or itself as the only one, with probabilities that sum to `weight`.
    pub(crate) fn weighted_parts(&self, weight: f64) -> Vec<(f64, Part)> {
        match self.parts() {
            Some(parts) => parts.all.iter().map(|(own, part)| (weight * own, part.clone())).collect(),
            None => {
                vec![(weight, self.constant().map_or_else(|| Part::Continuous(self.clone()), Part::Value))]
            }
        }
    }

    /// Whether it takes separate values only, and more than one.
    pub(crate) fn is_discrete(&self) -> bool {
        self.parts().is_some_and(|parts| parts.continuous().next().is_none())
    }

    /// The scores from which and up to which X = x. They are equal unless x has a probability of its own.
    pub(crate) fn scores_of(&self, x: f64) -> (f64, f64) {
        if self.has_value(x) {
            (self.score_through(x.next_down()), self.score_through(x))
        } else {
            (self.to_standard(x), self.to_standard(x))
        }
    }

    /// Whether x is one of its parts.
    pub(super) fn has_value(&self, x: f64) -> bool {
        self.parts().is_some_and(|parts| {
            let first = parts.all.partition_point(|own| own.1.value().is_some_and(|value| value < x));
            parts.all.get(first).is_some_and(|own| own.1.value() == Some(x))
        })
    }
}
