//! Distributions with no family: from a table of exceedance probabilities, or straight from data.

use super::elementary::StandardLogistic;
use super::extreme::Excess;
use super::law::Law;
use super::parts::Parts;
use super::spline::{End, Knot, Spline, knots};
use super::{Distribution, Origin};
use crate::error::{About, Error};
use crate::text::short;
use relia_rules::{Fault, Range};
use std::sync::Arc;

/// The most rows of a table, or values of data.
const MAX_POINTS: f64 = 1e7;
/// The fewest values from which a tail's scale can be told.
const LEAST_VALUES: f64 = 5.0;
/// The first row's value has all the probability below it. If that value is rarer than this, the lump may govern pf.
const RAREST_FIRST_ROW: f64 = 0.1;
/// The least of the data is a lump, and no part of a smooth curve, if this share equals it and fewer equal the next.
const LUMP: f64 = 0.2;
/// The knots through data are at least this far apart in logit F, which is about a quarter of an sd near the median.
/// Closer ones would follow the chance gaps between values, and give a search false minima.
const KNOT_SPACING: f64 = 0.4;

/// What a distribution does beyond the last row of its table, or beyond its data. That is where pf usually lies, and
/// the table or the data say nothing of it, so there is no default.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Tail {
    /// The probability goes on falling by the same factor for each equal step: a straight line on logarithmic paper.
    Exponential,
    /// Nothing lies beyond. The last value has the probability that is left.
    Bounded,
    /// The probability that is left is spread as in the tail of this distribution, such as a fitted one.
    Like(Distribution),
}

impl Tail {
    /// The end at a knot. `side` is −1 below it and 1 above it, and `slope` is that of an exponential tail.
    fn end(&self, knot: Knot, side: f64, slope: f64) -> Result<End, Error> {
        Ok(match self {
            Self::Exponential => End::Straight(slope),
            Self::Bounded => End::Held,
            Self::Like(other) => {
                let far = side * f64::INFINITY;
                let tail = other.truncated(knot.x.min(far), knot.x.max(far))?;
                if tail.has_atom() || tail.constant().is_some() {
                    return Err(Fault::conflict(
                        "Tail::Like",
                        other.to_string(),
                        "give a continuous distribution",
                    ))
                    .about("the tail");
                }
                End::Spread(tail.0.law.clone())
            }
        })
    }

    fn words(&self) -> String {
        match self {
            Self::Exponential => "an exponential tail".into(),
            Self::Bounded => "no tail".into(),
            Self::Like(other) => format!("the tail of {other}"),
        }
    }
}

impl Distribution {
    /// The distribution of a hazard curve. Each row is a value and the probability of exceeding it.
    ///
    /// Between the rows, x is a rising cubic in the logarithm of that probability. The first row's value has all the
    /// probability below it, which is on the safe side for a load. For a return period T, give 1/T.
    ///
    /// ```
    /// use relia::prelude::*;
    ///
    /// let rows = [(2.0, 1.0), (2.8, 1e-1), (3.5, 1e-2), (4.1, 1e-3)];
    /// let level = Distribution::from_exceedance(&rows, Tail::Exponential)?;
    /// assert!((level.sf(3.5) / 1e-2 - 1.0).abs() < 1e-12 && (level.sf(4.7) / 1e-4 - 1.0).abs() < 1e-12);
    /// # Ok::<(), relia::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if there are under two rows or over 1e7, a probability is not above 0 and at most 1, the
    /// probabilities do not fall as the values rise, the first is under 0.1, or the tail given has nothing beyond the last row.
    pub fn from_exceedance(rows: &[(f64, f64)], tail: Tail) -> Result<Self, Error> {
        const SUBJECT: &str = "from_exceedance";
        Range::Between(2.0, MAX_POINTS).check("the number of rows", rows.len() as f64).about(SUBJECT)?;
        let mut points = Vec::new();
        for &(value, probability) in rows {
            Range::Finite.check("a value", value).about(SUBJECT)?;
            if !(probability > 0.0 && probability <= 1.0) {
                let what = format!("the probability of exceeding {}", short(value));
                let requirement =
                    "above 0 and at most 1; a row is (value, probability), and `Tail::Bounded` ends a table";
                return Err(Fault::out_of_range(what, probability, requirement)).about(SUBJECT);
            }
            points.push((0.0 - probability.ln(), value));
        }
        points.sort_by(|a, b| a.1.total_cmp(&b.1));
        if let Some(&[before, after]) =
            points.windows(2).find(|pair| pair[0].0 >= pair[1].0 || pair[0].1 == pair[1].1)
        {
            let what = format!("the probability of exceeding {}", short(after.1));
            let requirement = format!(
                "the only one for that value, and below {}, which is that of exceeding {}",
                short((-before.0).exp()),
                short(before.1)
            );
            return Err(Fault::out_of_range(what, (-after.0).exp(), requirement)).about(SUBJECT);
        }
        if rows.iter().all(|row| row.1 < RAREST_FIRST_ROW) {
            let what = format!("the probability of exceeding the first value, {}", short(points[0].1));
            let requirement = "at least 0.1, since that value stands for all below it. Add a row for a common value, \
                               or one with a probability of 1 for the least";
            return Err(Fault::out_of_range(what, (-points[0].0).exp(), requirement)).about(SUBJECT);
        }
        let knots = knots(&points);
        let last = knots[knots.len() - 1];
        let upper = tail.end(last, 1.0, last.slope)?;
        let words = format!("a table of {} rows up to {}, with {}", rows.len(), short(last.x), tail.words());
        Self::of_spline(Arc::new(Excess(0.0)), knots, [End::Held, upper], words)
    }

    /// A smooth distribution through data, for when they are many and follow no family.
    ///
    /// The ith least of n values has the probability i/(n + 1) below it, and the curve goes through a selection of
    /// those points. The `tail` holds at both ends. An exponential one has the mean excess of the outer √n values as
    /// its scale. This leaves out statistical uncertainty, which [`Fit`](crate::Fit) can give.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if there are under 5 values or over 1e7, one is not finite, all are equal, the least is a lump such
    /// as the zeros of a load that is often absent, or the tail given has nothing beyond them.
    pub fn from_data(values: &[f64], tail: Tail) -> Result<Self, Error> {
        const SUBJECT: &str = "from_data";
        let n = values.len() as f64;
        Range::Between(LEAST_VALUES, MAX_POINTS).check("the number of values", n).about(SUBJECT)?;
        values
            .iter()
            .try_for_each(|&value| Range::Finite.check("a value", value).map(drop))
            .about(SUBJECT)?;
        let mut sorted = values.to_vec();
        sorted.sort_by(f64::total_cmp);
        let points = spaced_points(&sorted);
        if points.len() < 2 {
            return Err(Fault::out_of_range("the range of the values", 0.0, "above zero")).about(SUBJECT);
        }
        let mut counts = sorted.chunk_by(|a, b| a == b).map(|equal| equal.len() as f64);
        if let (Some(least), Some(next)) = (counts.next(), counts.next())
            && least > LEAST_VALUES.max(LUMP * n).max(2.0 * next)
        {
            let what = format!("the number of values that equal the least, {}", short(sorted[0]));
            let requirement = "small, for a smooth curve. If they are zeros, leave them out and use `.present(p)`; \
                               otherwise use `Distribution::mixture`";
            return Err(Fault::out_of_range(what, least, requirement)).about(SUBJECT);
        }
        let knots = knots(&points);
        let lower = tail.end(knots[0], -1.0, mean_excess(sorted.iter().copied()))?;
        let upper = tail.end(knots[knots.len() - 1], 1.0, mean_excess(sorted.iter().rev().copied()))?;
        let words = format!("data of {} values, with {}", values.len(), tail.words());
        Self::of_spline(Arc::new(StandardLogistic), knots, [lower, upper], words)
    }

    fn of_spline(
        paper: Arc<dyn Law>,
        knots: Vec<Knot>,
        [lower, upper]: [End; 2],
        words: String,
    ) -> Result<Self, Error> {
        let held = [(&lower, knots[0].x), (&upper, knots[knots.len() - 1].x)];
        let atoms: Vec<f64> = held.iter().filter(|end| matches!(end.0, End::Held)).map(|end| end.1).collect();
        let law: Arc<dyn Law> = Arc::new(Spline::new(paper, knots, lower, upper));
        let parts = Parts::about_values(&law, atoms.into_iter());
        let distribution = Self::with_parts(law, parts, Origin::Described(words));
        distribution.check().about(&distribution)?;
        Ok(distribution)
    }
}

/// (logit F, x) of the least and the greatest of the `sorted` values, and of others between. Ties take their mean rank.
fn spaced_points(sorted: &[f64]) -> Vec<(f64, f64)> {
    let n = sorted.len() as f64;
    let mut points: Vec<(f64, f64)> = Vec::new();
    let mut before = 0.0;
    for equal in sorted.chunk_by(|a, b| a == b) {
        let rank = before + 0.5 * (equal.len() as f64 + 1.0);
        before += equal.len() as f64;
        let t = (rank / (n + 1.0 - rank)).ln();
        let is_clear = points.last().is_none_or(|last| t - last.0 >= KNOT_SPACING);
        if is_clear || before == n {
            points.push((t, equal[0]));
        }
    }
    points
}

/// The mean distance of the first √n values from the next one, or from the first that differs from them.
fn mean_excess(outermost_first: impl ExactSizeIterator<Item = f64>) -> f64 {
    let wanted = outermost_first.len().isqrt();
    let mut outer: Vec<f64> = Vec::new();
    let mut threshold = f64::NAN;
    for value in outermost_first {
        threshold = value;
        if outer.len() >= wanted && value != outer[0] {
            break;
        }
        outer.push(value);
    }
    outer.iter().map(|value| (value - threshold).abs()).sum::<f64>() / outer.len() as f64
}
