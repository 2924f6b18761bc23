//! Distributions made from another: truncated, extremes of several draws, sometimes absent, or with other moments.

use super::far_tail::{FAR_LN_MASS, FarTail};
use super::law::Affine;
use super::modified::{Extreme, Truncated};
use super::parts::{Part, Parts};
use super::{Arguments, Distribution, Form, Origin};
use crate::error::{About, Error};
use crate::numeric::normal;
use relia_rules::Fault;
use std::sync::Arc;

/// `truncated`, `max_of`, `min_of` or `present`, with its arguments.
#[derive(Clone, Debug)]
pub(crate) struct Modifier<T> {
    pub(crate) name: &'static str,
    pub(crate) values: Vec<T>,
}

impl<T> Modifier<T> {
    pub(crate) fn map<U>(&self, f: impl FnMut(&T) -> U) -> Modifier<U> {
        Modifier { name: self.name, values: self.values.iter().map(f).collect() }
    }

    pub(crate) fn describe(&self, show: impl FnMut(&T) -> String) -> String {
        format!(".{}({})", self.name, self.map(show).values.join(", "))
    }
}

impl Distribution {
    /// The distribution given that `lower` ≤ X ≤ `upper`. Either bound may be infinite.
    ///
    /// Its distribution function is (F(x) − F(`lower`))/(F(`upper`) − F(`lower`)).
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if `lower` is not below `upper`, or the interval holds none of the probability.
    pub fn truncated(&self, lower: f64, upper: f64) -> Result<Self, Error> {
        self.modified(Modifier { name: "truncated", values: vec![lower, upper] })
    }

    /// The greatest of `n` independent draws, with distribution function Fⁿ. `n`, from 1e-6 to 1e15, need not be whole.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if `n` is out of that range.
    pub fn max_of(&self, n: impl Into<f64>) -> Result<Self, Error> {
        self.modified(Modifier { name: "max_of", values: vec![n.into()] })
    }

    /// The least of `n` independent draws, with survival function (1 − F)ⁿ. `n`, from 1e-6 to 1e15, need not be whole.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if `n` is out of that range.
    pub fn min_of(&self, n: impl Into<f64>) -> Result<Self, Error> {
        self.modified(Modifier { name: "min_of", values: vec![n.into()] })
    }

    /// This distribution with the probability `p`, and otherwise zero: a load that is absent in some years.
    ///
    /// ```
    /// let snow = relia::Gamma::from_mean_cov(1.5, 0.5)?.present(0.7)?;
    /// assert!((snow.cdf(0.0) - 0.3).abs() < 1e-12 && (snow.mean() - 1.05).abs() < 1e-12);
    /// # Ok::<(), relia::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] unless `p` is from 0 to 1.
    pub fn present(&self, p: f64) -> Result<Self, Error> {
        self.modified(Modifier { name: "present", values: vec![p] })
    }

    pub(crate) fn modified(&self, modifier: Modifier<f64>) -> Result<Self, Error> {
        let known = modifier.map(|&value| Some(value)).values;
        relia_rules::check_modifier(modifier.name, &known).about(self)?;
        let origin = Origin::Modified(self.clone(), modifier.clone());
        let modified = match (modifier.name, &modifier.values[..]) {
            ("present", &[p]) => {
                let parts = self.weighted_parts(p).into_iter().chain([(1.0 - p, Part::Value(0.0))]);
                Self::of_parts(Parts::new(parts), origin)
            }
            (_, &[lower, upper]) => self.between(lower, upper, origin)?,
            (name, values) => self.extreme(values[0], if name == "max_of" { -1.0 } else { 1.0 }, origin),
        };
        modified.check().about(&modified)?;
        Ok(modified)
    }

    fn between(&self, lower: f64, upper: f64, origin: Origin) -> Result<Self, Error> {
        if self.constant().is_some_and(|value| (lower..=upper).contains(&value)) {
            return Ok(self.clone());
        }
        let ends = self.ends(lower, upper);
        let ln_mass = normal::ln_between(ends[0].1, ends[1].1);
        let parent = self.0.law.clone();
        if let Some(parts) = self.parts() {
            let inside = |(probability, part): &(f64, Part)| match part {
                Part::Value(value) => (lower..=upper).contains(value).then(|| (*probability, part.clone())),
                Part::Continuous(own) => {
                    let [(_, from), (_, to)] = own.ends(lower, upper);
                    let share = normal::ln_between(from, to).exp();
                    Some((probability * share, Part::Continuous(own.truncated(lower, upper).ok()?)))
                }
            };
            let inside: Vec<_> = parts.all.iter().filter_map(inside).filter(|own| own.0 > 0.0).collect();
            if !inside.is_empty() {
                return Ok(Self::of_parts(Parts::new(inside), origin));
            }
        } else if ln_mass >= FAR_LN_MASS {
            return Ok(Self::assemble(Arc::new(Truncated { parent, ends, ln_mass }), Form::General, origin));
        } else if let Some(far) = FarTail::new(&*parent, ends) {
            return Ok(Self::assemble(Arc::new(far), Form::General, origin));
        }
        let (name, value) = if ends[0].1 > 0.0 { ("lower", lower) } else { ("upper", upper) };
        let requirement = format!("such that [{lower}, {upper}] holds some of the probability");
        Err(Fault::out_of_range(name, value, requirement)).about(self)
    }

    /// The ends of an interval within the support, each with its score.
    fn ends(&self, lower: f64, upper: f64) -> [(f64, f64); 2] {
        let (least, greatest) = self.support();
        [lower.max(least), upper.min(greatest)].map(|x| (x, self.to_standard(x)))
    }

    /// The least of `n` draws for a `side` of 1, and the greatest for −1.
    fn extreme(&self, n: f64, side: f64, origin: Origin) -> Self {
        if self.constant().is_some() {
            return self.clone();
        }
        let law: Arc<dyn super::Law> = Arc::new(Extreme { parent: self.0.law.clone(), n, side });
        // The atoms stay, with other probabilities. Continuous parts run together, since any may give the extreme.
        match self.parts().map(|parts| Parts::about_values(&law, parts.values())) {
            Some(parts) if self.is_discrete() => Self::of_parts(parts, origin),
            Some(parts) => Self::with_parts(law, parts, origin),
            None => Self::assemble(law, Form::General, origin),
        }
    }

    /// The family as it was before any modifier.
    pub(crate) fn unmodified(&self) -> &Self {
        if let Origin::Modified(parent, _) = &self.0.origin { parent.unmodified() } else { self }
    }

    /// The distribution whose family has its mean and sd moved by these amounts, with the same modifiers.
    ///
    /// A family that can be given by `mean, sd` keeps its `shift` and bounds; any other is moved and stretched.
    pub(crate) fn moved(&self, by_mean: f64, by_sd: f64) -> Result<Self, Error> {
        if let Origin::Modified(parent, modifier) = &self.0.origin {
            return parent.moved(by_mean, by_sd)?.modified(modifier.clone());
        }
        if self.parts().is_some() {
            return Err(Fault::conflict("a change of moments", "its scenarios", "change each part"))
                .about(self);
        }
        let (mean, sd) = (self.mean() + by_mean, self.sd() + by_sd);
        if let Origin::Family(family, arguments) = &self.0.origin
            && relia_rules::family(family).is_ok_and(|rules| rules.check_names(&["mean", "sd"]).is_ok())
        {
            let kept: &[&str] = if *family == "Beta" { &["lower", "upper"] } else { &["shift"] };
            let kept = kept.iter().filter_map(|&name| Some((name, Arguments(arguments).get(name)?)));
            return Self::of(
                family,
                &[("mean", mean), ("sd", sd)].into_iter().chain(kept).collect::<Vec<_>>(),
            );
        }
        let scale = sd / self.sd();
        let law = Affine { location: mean - scale * self.mean(), scale, standard: self.0.law.clone() };
        Ok(Self::assemble(Arc::new(law), Form::General, Origin::Custom("a moved distribution")))
    }
}
