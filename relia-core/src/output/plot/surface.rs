//! The failure surface on a plane through the design point.

use super::Plot;
use super::canvas::{Axis, Canvas, GREY, INK, Mark, PALETTE, Point, TINT};
use super::contour::Field;
use crate::error::{About, Error};
use crate::named::{Named, position};
use crate::numeric::dense::dot;
use crate::numeric::quadrature::even_knots;
use crate::problem::Request;
use crate::problem::{ByCost, Directions, Principal, Problem, Surface, Tree};
use relia_rules::Fault;

/// The cells along each side of the grid. They are under four pixels wide, or take 441 calls of an expensive g.
const GRID: ByCost<usize> = ByCost { cheap: 120, expensive: 20 };

/// Draws the failure surface over two variables, with the contours of the density; and, for the results given,
/// the iterates, the design points and the FORM and SORM approximations. A system shows every limit.
///
/// With more than two variables it is a slice, on which the others stay at the design point, or at their medians
/// if no result is given. Iterates and design points off the slice are projected on to it. The limit states are
/// evaluated on a grid of 121 × 121 points, or 21 × 21 for a black box.
///
/// ```
/// use relia::prelude::*;
///
/// let problem = problem! { x: [f64; 2] ~ Normal(mean = 10.0, sd = 5.0); limit g = x[0].powi(3) + x[1].powi(3) - 18.0; }?;
/// let plot = SurfacePlot::new().sorm(&Sorm::new().run(&problem)?).draw(&problem)?;
/// assert!(plot.svg().starts_with("<svg"));
/// # Ok::<(), relia::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct SurfacePlot {
    axes: Option<[String; 2]>,
    physical: bool,
    pub(crate) linearisations: Vec<Linearisation>,
    /// A system's design points, likeliest first.
    pub(crate) joint_points: Vec<Vec<f64>>,
    /// Whether to draw the paraboloid of the Hessian at the design point.
    pub(crate) paraboloid: bool,
    /// The likeliest sample that failed, which stands for a design point where none is known.
    pub(crate) likeliest: Option<Vec<f64>>,
    /// The runs of a model: those that worked, and those that failed.
    pub(crate) runs: [Vec<Vec<f64>>; 2],
}

/// What a search found on one limit. The points are in standard space.
#[derive(Clone, Debug)]
pub(crate) struct Linearisation {
    pub(crate) limit: String,
    /// The tangent plane α·u = β at the nearest design point.
    pub(crate) beta: f64,
    pub(crate) alpha: Named,
    pub(crate) is_corner: bool,
    /// Nearest first.
    pub(crate) design_points: Vec<Vec<f64>>,
    pub(crate) iterates: Vec<Vec<f64>>,
}

impl SurfacePlot {
    /// In standard space, over the two variables that matter most.
    pub fn new() -> Self {
        Self::default()
    }

    /// Chooses the two variables.
    pub fn axes(mut self, across: impl Into<String>, up: impl Into<String>) -> Self {
        self.axes = Some([across.into(), up.into()]);
        self
    }

    /// Draws in the variables' own units.
    pub fn physical(mut self) -> Self {
        self.physical = true;
        self
    }

    /// The plot for a report, which is left out if g is expensive.
    pub(crate) fn draw_if_cheap(&self, problem: &Problem) -> Option<Plot> {
        problem.facts().is_cheap().then(|| self.draw(problem).ok()).flatten()
    }

    /// The same, within the first of a result's `scenarios` if it has any.
    pub(crate) fn draw_governing(
        &self,
        problem: &Problem,
        scenarios: &[crate::problem::Scenario],
    ) -> Option<Plot> {
        // A slice along two terms of a field says little, and the field has a plot of its own.
        if problem.model().has_fields() {
            return None;
        }
        match scenarios.first() {
            Some(governing) => self.draw_if_cheap(&problem.in_scenario(governing).ok()?),
            None => self.draw_if_cheap(problem),
        }
    }

    fn slice<'a>(&self, problem: &'a Problem) -> Result<Slice<'a>, Fault> {
        let (model, n) = (problem.model(), problem.model().dimension());
        relia_rules::Range::Between(2.0, f64::INFINITY).check("the number of random variables", n as f64)?;
        let points: Vec<&[f64]> = self
            .joint_points
            .iter()
            .map(Vec::as_slice)
            .chain(self.linearisations.iter().flat_map(|form| form.design_points.iter().map(Vec::as_slice)))
            .chain(self.likeliest.as_deref())
            .collect();
        if !self.linearisations.is_empty()
            && problem.scenario_tree().is_ok_and(|tree| tree.is_some_and(|own| own.first_fork.is_some()))
        {
            let advice = "draw a result within one, on `problem.in_scenario(..)`";
            return Err(Fault::conflict("a design point", "the problem's scenarios", advice));
        }
        if self.runs.iter().flatten().any(|u| u.len() != n) {
            return Err(Fault::conflict(
                "the runs",
                "the problem's variables",
                "give a result of this problem",
            ));
        }
        if let Some(form) =
            self.linearisations.iter().find(|form| form.alpha.names() != &model.axis_names()[..])
        {
            return Err(Fault::conflict(
                &form.limit,
                "the problem's variables",
                "give a result of this problem",
            ));
        }
        let centre = points.first().map_or(vec![0.0; n], |u| u.to_vec());
        let mut order: Vec<usize> = (0..n).collect();
        order.sort_by(|&a, &b| centre[b].abs().total_cmp(&centre[a].abs()));
        let axes = match &self.axes {
            Some([a, b]) => relia_rules::check_pair(a, b, false).and(Ok([
                position("variable", a, model.axis_names())?,
                position("variable", b, model.axis_names())?,
            ]))?,
            None => [order[0].min(order[1]), order[0].max(order[1])],
        };
        if let Some(&term) = axes.iter().find(|&&axis| self.physical && axis >= model.own_axes()) {
            let advice =
                "a term of a field has no units; draw standard space, or choose two variables with `axes`";
            return Err(Fault::conflict(&model.axis_names()[term], "a plot in physical units", advice));
        }
        let near = points.iter().filter(|u| dot(u, u).sqrt() < dot(&centre, &centre).sqrt() + 2.0);
        let runs = self.runs.iter().flatten().flat_map(|u| axes.map(|axis| u[axis].abs() + 0.3));
        let reach =
            near.flat_map(|u| axes.map(|axis| u[axis].abs() + 1.5)).chain(runs).fold(4.0, f64::max).min(37.0);
        let variables = axes
            .map(|axis| model.names().iter().position(|name| *name == model.axis_names()[axis]).unwrap_or(0));
        Ok(Slice {
            problem,
            physical: self.physical.then(|| model.physical(&centre).to_vec()),
            centre,
            axes,
            variables,
            reach,
        })
    }

    /// Evaluates the problem on the grid, and draws it.
    ///
    /// # Errors
    ///
    /// - [`Error::Invalid`] if the problem has fewer than two random variables, an axis is unknown, or a result is
    ///   of another problem.
    /// - [`Error::BlackBox`] if a black box returns an error.
    /// - [`Error::Plot`] if the plotting library refuses the drawing.
    pub fn draw(&self, problem: &Problem) -> Result<Plot, Error> {
        problem.check_no_time("SurfacePlot")?;
        problem.check_no_evidence("SurfacePlot")?;
        let slice = self.slice(problem).about("SurfacePlot")?;
        let model = problem.model();
        let [x, y] = [0, 1].map(|k| slice.axis(k));
        let [xs, ys] =
            [&x, &y].map(|axis| even_knots(axis.range.0, axis.range.1, GRID.of(problem.facts().cost)));
        let grid: Vec<Option<Vec<f64>>> = ys
            .iter()
            .flat_map(|&y| xs.iter().map(move |&x| (x, y)))
            .map(|point| slice.standard(point))
            .collect();
        let field = |f: &mut dyn FnMut(&[f64]) -> f64| Field {
            xs: &xs,
            ys: &ys,
            values: grid.iter().map(|u| u.as_deref().map_or(f64::NAN, &mut *f)).collect(),
        };
        let mut limits = Vec::new();
        let inside: Vec<Vec<f64>> = grid.iter().flatten().map(|u| model.row(u)).collect();
        for limit in problem.limits.iter() {
            let mut values = limit.values(model, &inside, Request::SEARCH, &mut 0)?.into_iter();
            limits.push(field(&mut |_| values.next().unwrap_or(f64::NAN)));
        }
        let whole = Field {
            xs: &xs,
            ys: &ys,
            values: (0..grid.len()).map(|point| problem.tree.value(&|k| limits[k].values[point])).collect(),
        };
        let density = field(&mut |u| {
            if self.physical && model.dimension() <= 20 {
                model.ln_pdf_at(u).unwrap_or(f64::NAN)
            } else {
                -0.5 * dot(u, u)
            }
        });
        let peak = density.values.iter().copied().filter(|value| value.is_finite()).fold(f64::MIN, f64::max);
        let rings = (1..=slice.reach as i32)
            .flat_map(|radius| density.lines(peak - 0.5 * f64::from(radius * radius)))
            .collect();

        let title = match (model.dimension(), self.linearisations.is_empty()) {
            (2, _) => "Failure surface",
            (_, true) if self.likeliest.is_some() => "Failure surface: a slice through the likeliest failure",
            (_, true) => "Failure surface: a slice through the median",
            (_, false) => "Failure surface: a slice through the design point",
        };
        let mut canvas = Canvas { size: (440, 440), ..Canvas::new(title, x, y) }
            .add(Mark::Areas(whole.region()), TINT, "failure")
            .add(Mark::Lines(rings, 1), GREY, "density");
        for (place, k) in problem.tree.members().into_iter().enumerate() {
            let colour = if problem.is_system() { PALETTE[place % PALETTE.len()] } else { PALETTE[1] };
            canvas = canvas.add(
                Mark::Lines(limits[k].lines(0.0), 2),
                colour,
                if place < 14 { &problem.limits[k].name } else { "" },
            );
        }
        let planes = self
            .linearisations
            .iter()
            .flat_map(|plane| field(&mut |u| plane.beta - dot(&plane.alpha, u)).lines(0.0));
        canvas = canvas.add(
            Mark::Lines(planes.collect(), 1),
            if problem.is_system() { INK } else { PALETTE[0] },
            "FORM",
        );
        if let ([form], Tree::Limit(k)) = (&self.linearisations[..], &*problem.tree) {
            let mut surface = Surface::new(model, &problem.limits[*k]);
            if self.paraboloid
                && !form.is_corner
                && let Some(principal) =
                    surface.principal_curvatures(&form.design_points[0], &form.alpha, Directions::Wanted)
            {
                let bend = |u: &[f64]| {
                    let along = |axis: &Principal| 0.5 * axis.curvature * dot(&axis.direction, u).powi(2);
                    principal.iter().map(along).sum::<f64>()
                };
                canvas = canvas.add(
                    Mark::Lines(field(&mut |u| form.beta - dot(&form.alpha, u) + bend(u)).lines(0.0), 1),
                    PALETTE[2],
                    "SORM",
                );
            }
            surface.finish()?;
            let path: Vec<Point> = form.iterates.iter().map(|u| slice.place(u)).collect();
            canvas = canvas.add(Mark::Lines(vec![path.clone()], 1), PALETTE[3], "").add(
                Mark::Dots(path, 3),
                PALETTE[3],
                "iterates",
            );
        }
        let points: Vec<Point> = self
            .linearisations
            .iter()
            .flat_map(|form| &form.design_points)
            .chain(&self.joint_points)
            .map(|u| slice.place(u))
            .collect();
        let [good, failed] = self.runs.each_ref().map(|runs| runs.iter().map(|u| slice.place(u)).collect());
        // The slice holds one of them at most.
        let are_projected = points.len() > 1 && slice.problem.model().dimension() > 2;
        canvas
            .add(Mark::Dots(good, 3), INK, "runs")
            .add(Mark::Dots(failed, 4), PALETTE[3], "runs with no result")
            .add(Mark::Dots(points, 4), INK, if are_projected { "projected points" } else { "design point" })
            .draw()
    }
}

struct Slice<'a> {
    problem: &'a Problem,
    centre: Vec<f64>,
    /// The variables at the centre, if the plot is in their units.
    physical: Option<Vec<f64>>,
    axes: [usize; 2],
    variables: [usize; 2],
    reach: f64,
}

impl Slice<'_> {
    fn place(&self, u: &[f64]) -> Point {
        match self.physical {
            Some(_) => self.variables.map(|i| self.problem.model().physical(u)[i]).into(),
            None => self.axes.map(|axis| u[axis]).into(),
        }
    }

    fn axis(&self, k: usize) -> Axis {
        let (model, i) = (self.problem.model(), self.variables[k]);
        let Some(x) = &self.physical else {
            return Axis::exact(
                &format!("u({})", model.axis_names()[self.axes[k]]),
                (-self.reach, self.reach),
            );
        };
        let origin = model.physical(&vec![0.0; self.centre.len()]);
        let ends = [&x[..], &origin].into_iter().filter_map(|at| model.distribution_at(i, at).ok()).flat_map(
            |distribution| {
                let score = distribution.to_standard(x[i]).clamp(-30.0, 30.0);
                [(score - 1.0).min(-3.5), (score + 1.0).max(3.5)].map(|u| distribution.from_standard(u))
            },
        );
        Axis::over(&model.label(&model.names()[i]), ends)
    }

    /// The point of standard space under a point of the picture, if it lies in the support.
    fn standard(&self, (across, up): Point) -> Option<Vec<f64>> {
        let (mut point, [a, b]) =
            self.physical.clone().map_or((self.centre.clone(), self.axes), |x| (x, self.variables));
        (point[a], point[b]) = (across, up);
        if self.physical.is_some() { self.problem.model().to_standard(&point).ok() } else { Some(point) }
    }
}
