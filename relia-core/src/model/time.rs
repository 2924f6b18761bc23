//! A model's period, and how its loads change within that.
//!
//! Time is a parameter of the model, which stands at the period's end. [`Model::at`] fixes it and drops the rest, and
//! [`Model::over_time`] makes it a variable, so that each sample can have a time of its own.

use super::dependence::fixed_value;
use super::family::Source;
use super::{Definition, Formula, Kernel, Model, ModelBuilder, Scope};
use crate::distribution::Normal;
use crate::error::{About, Error};
use crate::named::{Named, places, position};
use crate::text::short;
use crate::trace::{Body, Forward, Nested, Real, Recorded, Request, Tag};
use relia_rules::{Fault, Range, SHORTEST_TIME};
use std::ops::RangeInclusive;
use std::sync::Arc;

/// How a load changes in time. Its numbers are formulas as it is declared, and `f64` within a model.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Timing<N = f64> {
    /// It is drawn afresh after each interval, counted from the start of the period.
    Every(N),
    /// It is drawn afresh at the times of a Poisson process of this rate.
    AtRate(N),
    /// It is drawn at such times, and is zero once it has acted for its duration.
    Pulses { rate: N, duration: N },
    /// Its normal score is a process with the squared exponential kernel of this length.
    Smooth(N),
    /// The same with the exponential kernel.
    Rough(N),
}

impl<N> Timing<N> {
    fn numbers(&self) -> Vec<&N> {
        match self {
            Self::Every(own) | Self::AtRate(own) | Self::Smooth(own) | Self::Rough(own) => vec![own],
            Self::Pulses { rate, duration } => vec![rate, duration],
        }
    }
}

impl Timing<Formula> {
    /// With its numbers. Each time is at least `shortest`.
    fn at(&self, shortest: f64, value: &dyn Fn(&Formula) -> Result<f64, Fault>) -> Result<Timing, Fault> {
        let time = |name: &str, formula| {
            let own = Range::Positive.check(name, value(formula)?)?;
            Range::Between(shortest, 1e100).check(name, own)
        };
        // Adding zero turns −0 into +0, whose gaps are not negative.
        let rate = |formula| Range::Between(0.0, shortest.recip()).check("rate", value(formula)? + 0.0);
        Ok(match self {
            Self::Every(own) => Timing::Every(time("interval", own)?),
            Self::AtRate(own) => Timing::AtRate(rate(own)?),
            Self::Pulses { rate: own, duration } => {
                Timing::Pulses { rate: rate(own)?, duration: time("duration", duration)? }
            }
            Self::Smooth(own) => Timing::Smooth(time("length", own)?),
            Self::Rough(own) => Timing::Rough(time("length", own)?),
        })
    }

    fn describe(&self) -> String {
        let numbers: Vec<_> = self.numbers().into_iter().map(Formula::last_line).collect();
        let first = &numbers[0];
        match self {
            Self::Every(_) => format!("renewed_every({first})"),
            Self::AtRate(_) => format!("renewed_at_rate({first})"),
            Self::Pulses { .. } => format!("pulses(rate = {first}, duration = {})", numbers[1]),
            Self::Smooth(_) => format!("process(SquaredExponential(length = {first}))"),
            Self::Rough(_) => format!("process(Exponential(length = {first}))"),
        }
    }
}

/// What a recipe says of time.
#[derive(Clone, Default)]
pub(super) struct Declared {
    /// The name of time, and the ends of the period.
    period: Option<(String, [Formula; 2])>,
    /// Each with the name of a variable, or of an array.
    timings: Vec<(String, Timing<Formula>)>,
}

/// A model's time.
#[derive(Clone)]
pub(crate) struct Time {
    pub(crate) name: String,
    pub(crate) start: f64,
    pub(crate) end: f64,
    /// Each variable that changes by chance, in the order declared.
    pub(crate) loads: Vec<(usize, Timing)>,
}

impl ModelBuilder {
    /// Gives the model a period, and a name for the time within it, which limits and [`Family`](crate::Family) arguments may use.
    /// Failure is then g ≤ 0 at any time in the period, and [`Lifetime`](crate::Lifetime) gives its probability.
    pub fn time(mut self, name: impl Into<String>, period: RangeInclusive<impl Into<Formula>>) -> Self {
        let (name, (start, end)) = (name.into(), period.into_inner());
        let is_first =
            self.time.period.as_ref().map_or(Ok(()), |_| Err(Fault::duplicate("statement", "time")));
        self.keep(is_first, "the model");
        self.time.period = Some((name.clone(), [start.into(), end.into()]));
        self.param(name, 0.0)
    }

    /// Lets a variable be drawn afresh after each `interval`, counted from the start of the period. Here and in the next three,
    /// the name of an array stands for each of its elements, which change independently.
    pub fn renewed_every(self, name: &str, interval: impl Into<Formula>) -> Self {
        self.timing(name, Timing::Every(interval.into()))
    }

    /// Lets a variable be drawn afresh at random times, on average `rate` times in each unit of time.
    pub fn renewed_at_rate(self, name: &str, rate: impl Into<Formula>) -> Self {
        self.timing(name, Timing::AtRate(rate.into()))
    }

    /// Lets a variable act in pulses of this `duration`, which begin at random times, and be zero between them. A pulse that
    /// begins during another takes its place.
    pub fn pulses(self, name: &str, rate: impl Into<Formula>, duration: impl Into<Formula>) -> Self {
        self.timing(name, Timing::Pulses { rate: rate.into(), duration: duration.into() })
    }

    /// Lets a variable be a stationary process, whose normal score has this kernel: an exponential or a squared exponential one, with
    /// one length and no floor.
    pub fn process(mut self, name: &str, kernel: Kernel) -> Self {
        let given = ["length"]
            .into_iter()
            .cycle()
            .take(kernel.lengths.len())
            .chain(kernel.floor.as_ref().map(|_| "floor"));
        let checked = relia_rules::check_kernel_names(
            kernel.name,
            &Vec::from_iter(given),
            relia_rules::KernelUse::Process,
        );
        self.keep(checked, &format!("`{name}`"));
        let length = kernel.lengths[0].clone();
        self.timing(
            name,
            if kernel.name == "Exponential" { Timing::Rough(length) } else { Timing::Smooth(length) },
        )
    }

    fn timing(mut self, name: &str, timing: Timing<Formula>) -> Self {
        self.time.timings.push((name.into(), timing));
        self
    }
}

impl Declared {
    pub(super) fn formulas(&self) -> impl Iterator<Item = &Formula> {
        let ends = self.period.iter().flat_map(|own| &own.1);
        ends.chain(self.timings.iter().flat_map(|own| own.1.numbers()))
    }

    /// The model's time, if it has one. Its variables have these `names`.
    pub(super) fn resolve(
        &self,
        names: &[String],
        params: &Named,
        scope: &Scope,
    ) -> Result<Option<Time>, Error> {
        let Some((name, [start, end])) = &self.period else {
            return self
                .timings
                .first()
                .map_or(Ok(None), |own| Err(relia_rules::missing_time(&own.0)))
                .about("the model");
        };
        let values: Vec<_> =
            names.iter().map(|_| f64::NAN).chain(params.iter().copied()).map(Real::constant).collect();
        let value = |formula: &Formula| {
            if formula.names.contains(name) {
                let advice = "a period, a rate and a length are constant; let the load's distribution change with time instead";
                return Err(Fault::conflict(name, "its being the time", advice));
            }
            fixed_value(formula, scope, names.len(), &values)
        };
        let (start, end) = value(start).and_then(|start| Ok((start, value(end)?))).about("time")?;
        relia_rules::check_period(start, end).about("time")?;
        let shortest = SHORTEST_TIME * start.abs().max(end.abs());
        let mut loads = Vec::new();
        for (load, timing) in &self.timings {
            let own = timing.at(shortest, &value).about(format_args!("`{load}`"))?;
            loads.extend(variables_of(load, names)?.map(|variable| (variable, own)));
        }
        loads.sort_by_key(|load| load.0);
        if let Some(pair) = loads.windows(2).find(|pair| pair[0].0 == pair[1].0) {
            return Err(Fault::duplicate("timing of", &names[pair[0].0])).about("the model");
        }
        Ok(Some(Time { name: name.clone(), start, end, loads }))
    }
}

/// The variable of this name, or the elements of the array.
fn variables_of(name: &str, names: &[String]) -> Result<std::ops::Range<usize>, Error> {
    places("variable", name, names).about("the timing")
}

impl Time {
    pub(crate) fn timing(&self, variable: usize) -> Option<Timing> {
        self.loads.binary_search_by_key(&variable, |load| load.0).ok().map(|place| self.loads[place].1)
    }

    pub(crate) fn length(&self) -> f64 {
        self.end - self.start
    }

    /// Checks that `t`, the argument of this name, lies in the period.
    pub(crate) fn check(&self, argument: &str, t: f64) -> Result<f64, Fault> {
        Range::Between(self.start, self.end).check(argument, t)
    }
}

impl Model {
    #[inline]
    pub(crate) fn time(&self) -> Option<&Time> {
        self.joint.time.as_ref()
    }

    /// Refuses the dependence that would have no meaning once one of its variables had changed.
    pub(super) fn check_loads(&self) -> Result<(), Error> {
        let Some(time) = self.time() else { return Ok(()) };
        if let Some(field) = time.loads.iter().find_map(|load| self.field_of(load.0)) {
            let advice = "a field does not change in time; multiply it by a variable that does";
            return Err(Fault::conflict(&field.name, "its timing", advice)).about("the model");
        }
        let scope = self.scope().about("the model")?;
        for pair in &self.joint.recipe.pairs {
            let ends = scope.slots(&pair.names).about(pair.title())?;
            let [first, second] = [ends[0], ends[1]].map(|variable| time.timing(variable));
            if first != second || matches!(first, Some(Timing::AtRate(_) | Timing::Pulses { .. })) {
                let advice = "variables with a dependence must change together: with the same `renewed_every`, the same `process`, or never";
                let with = format!("the timing of `{}`", pair.names[0]);
                return Err(Fault::conflict(&pair.names[1], with, advice)).about(pair.title());
            }
        }
        Ok(())
    }

    /// For each variable and then each parameter, whether it changes in time.
    pub(crate) fn changing(&self) -> Vec<bool> {
        let Some(time) = self.time() else { return self.row_names().map(|_| false).collect() };
        let mut changes: Vec<bool> = self.row_names().map(|name| *name == time.name).collect();
        for (i, (_, definition)) in self.joint.recipe.variables.iter().enumerate() {
            changes[i] = time.timing(i).is_some()
                || definition.uses().any(|name| *name == time.name)
                || self.parents(i).any(|slot| changes[slot]);
        }
        changes
    }

    /// The model at one instant. With `always_present`, a load in pulses is taken to be acting.
    pub(crate) fn at(&self, time: &Time, t: f64, always_present: bool) -> Result<Self, Error> {
        let mut recipe = ModelBuilder::clone(&self.joint.recipe);
        for (name, timing) in std::mem::take(&mut recipe.time).timings {
            let (Timing::Pulses { rate, duration }, false) = (timing, always_present) else { continue };
            let p = probability_of_a_pulse(&rate, &duration);
            for (_, definition) in &mut recipe.variables[variables_of(&name, self.names())?] {
                *definition = definition.present(p.clone());
            }
            recipe.variances.clear();
        }
        recipe.instant_of = Some(time.name.clone());
        let place = position("parameter", &time.name, self.params.names()).about("time")?;
        Self::assemble(Arc::new(recipe), Some(self.params.with(place, t)))
    }

    /// The time's name and value, if this is one instant of a model that had a period.
    pub(crate) fn instant(&self) -> Option<(&str, f64)> {
        let time = self.joint.recipe.instant_of.as_deref()?;
        self.params.pairs().find(|own| own.0 == time)
    }

    /// The model whose first variable, and first axis, is the time. A load in pulses is taken to be acting.
    pub(crate) fn over_time(&self, time: &Time) -> Result<Self, Error> {
        let mut recipe = ModelBuilder::clone(&self.joint.recipe);
        let fixed = |own: &&(String, Definition)| matches!(&own.1.0, Source::Computed(names, _) if names.contains(&time.name));
        if let Some((name, _)) = recipe.variables.iter().find(fixed) {
            let advice = "write a distribution that changes with time by a family's name, and not in braces";
            return Err(Fault::conflict(name, format!("its use of `{}`", time.name), advice))
                .about("Lifetime");
        }
        recipe.time = Declared::default();
        recipe.params = self
            .params
            .pairs()
            .filter(|own| own.0 != time.name)
            .map(|(name, value)| (name.into(), value))
            .collect();
        // Its distribution only chooses where the formulas are recorded and tried: each sample is given its time.
        let typical = Normal::new(time.start.midpoint(time.end), time.length() / 8.0)?;
        recipe.variables.insert(0, (time.name.clone(), typical.into()));
        Self::assemble(Arc::new(recipe), None)
    }

    /// The period and each timing in words.
    pub(crate) fn declared_timings(&self) -> Vec<[String; 2]> {
        let period = self
            .time()
            .map(|own| [own.name.clone(), format!("from {} to {}", short(own.start), short(own.end))]);
        let timings =
            self.joint.recipe.time.timings.iter().map(|(name, timing)| [name.clone(), timing.describe()]);
        period.into_iter().chain(timings).collect()
    }
}

/// 1 − exp(−rate·duration): the probability that a pulse is acting at a given time.
fn probability_of_a_pulse(rate: &Formula, duration: &Formula) -> Formula {
    let mut names = [&rate.names[..], &duration.names].concat();
    names.sort_unstable();
    names.dedup();
    let factors = [rate, duration].map(|own| {
        let slots = own.names.iter().filter_map(|name| names.binary_search(name).ok()).collect();
        Formula { slots, ..own.clone() }
    });
    fn inputs<T: Copy>(own: &Formula, all: &[T]) -> Vec<T> {
        own.slots.iter().map(|&slot| all[slot]).collect()
    }
    fn traced<M: Nested>(factors: &[Formula; 2], x: &[Real<M>]) -> Real<M> {
        let [rate, duration] = factors.each_ref().map(|own| M::run(&own.body, &inputs(own, x)));
        -(-rate * duration).exp_m1()
    }
    let source = format!("1 - exp(-({})*({}))", rate.last_line(), duration.last_line());
    let body = Body(move |request: &mut Request<'_>| {
        request.plain(|x| {
            -(-factors.iter().map(|own| own.body.value(&inputs(own, x))).product::<f64>()).exp_m1()
        });
        request.random::<Forward>(Tag::NEW, |x| traced(&factors, x));
        request.random::<Recorded>(Tag::NEW, |x| traced(&factors, x));
    });
    Formula::new(names, &source, Arc::new(body))
}
