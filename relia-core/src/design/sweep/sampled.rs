//! A sweep on a sampled pf. Some values are assessed, and those between two of them take a blend of both one's common samples.
//! The curve is then smooth, and has no step where one assessment gives way to the next.

use super::SweepPoint;
use super::course::Course;
use crate::design::common::{CommonSamples, REACH};
use crate::design::differences::Centre;
use crate::design::estimate::Estimate;
use crate::design::guide;
use crate::design::solution::Solution;
use crate::error::Error;
use crate::form::FormResult;
use crate::problem::Problem;
use crate::warning::merge;
use std::sync::Arc;

/// Two assessed values serve those between them if their β differ by at most this. That leaves room for a slope's steps.
const LONGEST_SPAN: f64 = 0.8 * REACH;
/// A value is assessed itself if FORM puts one of its limits this much nearer than at both of those, as at a resonance. Neither's
/// samples need come near that failure.
const DIP: f64 = 0.2;

/// A value that has been assessed.
struct Anchor {
    value: f64,
    /// `None` if its run failed, or left no samples.
    shared: Option<Shared>,
}

struct Shared {
    samples: Arc<CommonSamples>,
    solution: Solution,
    /// FORM's result for each limit, without any evidence.
    guides: Vec<FormResult>,
}

impl Course<'_> {
    /// The points at these values, in the same order.
    pub(super) fn sampled_points(&mut self, values: &[f64]) -> Result<Vec<SweepPoint>, Error> {
        let mut sorted = values.to_vec();
        sorted.sort_by(f64::total_cmp);
        sorted.dedup();
        let mut points = Vec::new();
        let first = self.assess(sorted[0], &mut points)?;
        if let [_, between @ .., last] = &sorted[..] {
            let last = self.assess(*last, &mut points)?;
            self.fill([&first, &last], between, &mut points)?;
        }
        points.sort_by(|a, b| a.value.total_cmp(&b.value));
        Ok(values
            .iter()
            .map(|&value| points[points.partition_point(|point| point.value < value)].clone())
            .collect())
    }

    fn assess(&mut self, value: f64, points: &mut Vec<SweepPoint>) -> Result<Anchor, Error> {
        let mut shared = None;
        points.push(self.point(value, |course, problem| {
            let (solution, estimate) = course.solver.anchor(problem)?;
            let slope = course.sampled_slope(Centre { problem, estimate, solution: &solution })?;
            if let Some(samples) = course.solver.samples.clone() {
                let guides = guide::forms(problem, &mut course.solver.evaluations)?;
                shared = Some(Shared { samples, solution: solution.clone(), guides });
            }
            Ok(SweepPoint::solved(value, estimate, slope, solution))
        })?);
        Ok(Anchor { value, shared })
    }

    /// Finds the points `between` two anchors, and assesses the middle one if those will not do for them all.
    fn fill(
        &mut self,
        ends: [&Anchor; 2],
        between: &[f64],
        points: &mut Vec<SweepPoint>,
    ) -> Result<(), Error> {
        if between.is_empty() {
            return Ok(());
        }
        let blends = between
            .iter()
            .map(|&value| self.blend(ends, value).transpose())
            .collect::<Option<Result<Vec<_>, _>>>();
        // An error belongs to one value, and comes again when that is assessed.
        if let Some(Ok(blends)) = blends {
            points.extend(blends);
            return Ok(());
        }
        let half = between.len() / 2;
        let middle = self.assess(between[half], points)?;
        self.fill([ends[0], &middle], &between[..half], points)?;
        self.fill([&middle, ends[1]], &between[half + 1..], points)
    }

    /// The point at a value between two anchors. `None` unless both one's samples hold for it, and agree.
    fn blend(&mut self, [low, high]: [&Anchor; 2], value: f64) -> Result<Option<SweepPoint>, Error> {
        let (Some(below), Some(above)) = (&low.shared, &high.shared) else { return Ok(None) };
        if (below.samples.centre.beta - above.samples.centre.beta).abs() > LONGEST_SPAN {
            return Ok(None);
        }
        let problem = self.at(value)?;
        if self.has_dip(&problem, [below, above])? {
            return Ok(None);
        }
        let evaluations = &mut self.solver.evaluations;
        let Some(from_below) = below.samples.estimate(&problem, evaluations)? else { return Ok(None) };
        let from_above = above.samples.estimate(&problem, evaluations)?;
        let Some(from_above) = from_above.filter(|own| own.agrees_with(&from_below)) else { return Ok(None) };

        let share = (value - low.value) / (high.value - low.value);
        let (nearer, estimate) = if share < 0.5 { (below, from_below) } else { (above, from_above) };
        self.solver.samples = Some(nearer.samples.clone());
        let slope = self.sampled_slope(Centre { problem: &problem, estimate, solution: &nearer.solution })?;
        let blend = Estimate::independent(
            (1.0 - share) * from_below.beta + share * from_above.beta,
            ((1.0 - share) * from_below.error()).hypot(share * from_above.error()),
        );
        let mut warnings = below.solution.warnings().to_vec();
        merge(&mut warnings, above.solution.warnings().iter().cloned());
        Ok(Some(SweepPoint::blended(value, blend, slope, warnings)))
    }

    fn has_dip(&mut self, problem: &Problem, ends: [&Shared; 2]) -> Result<bool, Error> {
        let is_nearer = |form: &FormResult| {
            let at_ends = ends.iter().flat_map(|end| &end.guides).filter(|own| own.limit() == form.limit());
            form.beta() < at_ends.map(FormResult::beta).fold(f64::INFINITY, f64::min) - DIP
        };
        Ok(guide::forms(problem, &mut self.solver.evaluations)?.iter().any(is_nearer))
    }

    /// dβ, if common samples of a formula give it. Otherwise it would cost twice what the point did.
    fn sampled_slope(&mut self, centre: Centre) -> Result<Option<f64>, Error> {
        if self.solver.samples.is_none() || !centre.problem.facts().is_cheap() {
            return Ok(None);
        }
        Ok(self.solver.slope_in_param(centre, self.place)?.map(|slope| slope.value))
    }
}
