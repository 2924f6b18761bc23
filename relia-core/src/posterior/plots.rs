//! A variable's posterior beside its prior.

use super::PosteriorResult;
use crate::error::{About, Error};
use crate::model::RandomField;
use crate::named::{Named, position};
use crate::numeric::quadrature::even_knots;
use crate::numeric::random::Dice;
use crate::output::plot::{Axis, Canvas, MIST, Mark, PALETTE, Plot, bar, field_curve, field_map};
use crate::weighted::WeightedSamples;
use relia_rules::Range;

/// Each histogram has this many bars, and leaves out this probability at each end.
const BARS: usize = 50;
const TAIL: f64 = 2e-3;
/// The samples of the prior. They serve a conditional or a discrete variable as well as any other.
const PRIOR_SAMPLES: usize = 20_000;
/// The prior is cut off this many widths of the posterior from it, so that a sharp posterior is still seen.
const MOST_WIDTHS: f64 = 6.0;

/// The range of a variable without its tails.
fn range(samples: &WeightedSamples, name: &str) -> (f64, f64) {
    let end = |share: f64| samples.quantile(name, share).unwrap_or(f64::NAN);
    (end(TAIL), end(1.0 - TAIL))
}

/// The ends and the density of each bar.
fn histogram(samples: &WeightedSamples, name: &str, (low, high): (f64, f64)) -> Vec<(f64, f64, f64)> {
    let width = (high - low) / BARS as f64;
    let mut masses = [0.0; BARS];
    for (x, weight) in samples.values(name).unwrap_or_default().iter().zip(samples.weights()) {
        if (low..=high).contains(x) {
            masses[(((x - low) / width) as usize).min(BARS - 1)] += weight;
        }
    }
    even_knots(low, high, BARS)
        .windows(2)
        .zip(masses)
        .map(|(ends, mass)| (ends[0], ends[1], mass / width))
        .collect()
}

fn along_field(result: &PosteriorResult, field: &RandomField) -> Result<Plot, Error> {
    let at = |sds: f64| -> Vec<f64> {
        let value = |name: &String| Some(result.mean(name)? + sds * result.sd(name)?);
        result.model.names()[field.variables.clone()]
            .iter()
            .map(|name| value(name).unwrap_or(f64::NAN))
            .collect()
    };
    let title = format!("Posterior: {}", field.name);
    if field.position(0).len() > 1 {
        return field_map(title, field, &at(0.0), 0);
    }
    let [low, mean, high] = [-2.0, 0.0, 2.0].map(|sds| field_curve(field, &at(sds)));
    let band: Vec<_> = low.into_iter().chain(high.into_iter().rev()).collect();
    let (x, y) = (band.iter().map(|point| point.0), band.iter().map(|point| point.1));
    Canvas::new(title, Axis::over("position", x), Axis::over(&result.model.label(&field.name), y))
        .add(Mark::Areas(vec![band]), MIST, "two sd to each side")
        .add(Mark::Lines(vec![mean], 2), PALETTE[0], "mean")
        .draw()
}

impl Plot {
    /// The density of one variable given the evidence, beside its density before. For the name of a field in one dimension,
    /// it is the mean along the field with two sd to each side; in more, a map of the mean.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if no variable has this name, and [`Error::Plot`] if the plotting library refuses the drawing.
    pub fn posterior(result: &PosteriorResult, name: &str) -> Result<Self, Error> {
        let model = &result.model;
        if let Some(field) = model.fields().iter().find(|field| field.name == name) {
            return along_field(result, field);
        }
        let variable = position("variable", name, model.names()).about("Plot::posterior")?;
        let names = [name.to_owned()].into();
        let mut dice = Dice::new(0, 0);
        let draw = |_| (Named::new(&names, [model.physical(&dice.point(model.dimension()))[variable]]), 1.0);
        let prior = WeightedSamples::new(&names, (0..PRIOR_SAMPLES).map(draw), 1.0);
        let prior = prior.as_ref().unwrap_or(result.samples());

        let (before, mut after) = (range(prior, name), range(result.samples(), name));
        Range::Finite
            .check("the range of its values", before.1 - before.0 + after.1 - after.0)
            .about("Plot::posterior")?;
        if after.0 == after.1 {
            after = Axis::over(name, [before.0, before.1, after.0]).range;
        }
        let reach = MOST_WIDTHS * (after.1 - after.0);
        let shown = (before.0.clamp(after.0 - reach, after.0), before.1.clamp(after.1, after.1 + reach));
        let bars = histogram(result.samples(), name, after);
        let line: Vec<_> = match model.marginal(variable).filter(|own| !own.has_atom()) {
            Some(own) => {
                even_knots(shown.0, shown.1, 4 * BARS).into_iter().map(|x| (x, own.pdf(x))).collect()
            }
            None => histogram(prior, name, shown)
                .into_iter()
                .flat_map(|own| [(own.0, own.2), (own.1, own.2)])
                .collect(),
        };
        let line: Vec<_> = line.into_iter().filter(|point| point.1.is_finite()).collect();
        let top = bars.iter().map(|own| own.2).chain(line.iter().map(|point| point.1)).fold(0.0, f64::max);
        Canvas::new(
            format!("Prior and posterior: {name}"),
            Axis::exact(&model.label(name), shown),
            Axis::exact("density", (0.0, 1.05 * top)),
        )
        .add(
            Mark::Areas(bars.iter().map(|own| bar(own.0, own.1, 0.0, own.2)).collect()),
            PALETTE[0],
            "posterior",
        )
        .add(Mark::Lines(vec![line], 2), PALETTE[1], "prior")
        .draw()
    }
}
