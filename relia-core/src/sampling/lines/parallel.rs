//! Line sampling: random lines that are all parallel to one direction.

use super::scan::{Scan, pilot};
use crate::error::Error;
use crate::form::{Form, are_rivals};
use crate::numeric::dense::{dot, norm, normalize};
use crate::numeric::normal;
use crate::numeric::random::Stream;
use crate::numeric::simd::{self, BLOCK, Column};
use crate::problem::{ByCost, Problem};
use crate::sampling::engine::{Halt, Plan, Run, Sampler, Tally, Worker};
use crate::sampling::importance::{Sites, learn_density};
use crate::sampling::method::Method;
use crate::sampling::options::{Options, setters};
use crate::sampling::result::SamplingResult;
use crate::sampling::strata::by_scenarios;
use crate::warning::{Warning, merge};

/// Each line is scanned this far beyond the design point's distance, both ways. The probability further out is
/// below 2e-9 of FORM's for a cheap g, and 5e-4 for an expensive one.
const BEYOND: ByCost<f64> = ByCost { cheap: 6.0, expensive: 3.5 };
/// Beyond this distance, probabilities underflow.
const HORIZON: f64 = 38.0;
/// A design point lies across the lines if the cosine of its angle to them is below this, at about 37°. Few lines
/// then pass through its likeliest part.
const ACROSS: f64 = 0.8;
/// The fewest lines from which the error is judged. Their probabilities are skewed, so that takes many.
const LEAST_LINES: ByCost<u64> = ByCost { cheap: 4096, expensive: 32 };
/// The wider density's lines lie about this much further from the axis.
const WIDENING: f64 = 2.0;

/// Line sampling: random lines parallel to the direction of the nearest design point. Every root on a line counts.
///
/// It is very efficient for one mode that is nearly flat, in any dimension. It warns if the search found another
/// mode that lies across the lines, which few of them would meet.
///
/// ```
/// use relia::prelude::*;
///
/// let problem = problem! { x: [f64; 4] ~ Normal(mean = 0.0, sd = 1.0); limit g = 10.0 - x.iter().sum::<f64>(); }?;
/// assert!((LineSampling::new().run(&problem)?.beta() - 5.0).abs() < 1e-6);
/// # Ok::<(), relia::Error>(())
/// ```
///
/// # Source
///
/// The method is that of Koutsourelakis, Pradlwarter and Schuëller. relia departs from it as follows.
///
/// - Each line is scanned both ways on a grid, and every stretch that fails is counted, where the published method
///   takes one crossing of each line.
/// - For a cheap g, half the lines come from a wider density, and their departures from a first estimate are weighted.
///   A few lines far to the side may carry much of pf, and the interval would otherwise be too narrow.
///
/// # References
///
/// - Koutsourelakis, P. S., Pradlwarter, H. J. and Schuëller, G. I. (2004). Reliability of structures in high
///   dimensions, part I: algorithms and applications. *Probabilistic Engineering Mechanics* 19(4), 409–417.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct LineSampling {
    options: Options,
    form: Form,
}

impl LineSampling {
    const METHOD: Method = Method::of::<Self>("Line sampling");

    /// Samples lines to a coefficient of variation of 0.02.
    pub fn new() -> Self {
        Self::default()
    }

    setters!(with_samples);

    /// Chooses how the design point is found.
    pub fn form(mut self, form: Form) -> Self {
        self.form = form;
        self
    }

    /// Finds the direction, then samples.
    ///
    /// # Errors
    ///
    /// Those of [`MonteCarlo::run`](crate::MonteCarlo::run) and of [`Form::run`]. A system with no design
    /// points takes its direction from the cross-entropy method, and may give [`Error::NoProgress`].
    pub fn run(&self, problem: &Problem) -> Result<SamplingResult, Error> {
        by_scenarios(Self::METHOD, "LineSampling", problem, &self.options, &|mut run| {
            let sites = Sites::find_unsplit(&mut run, &self.form)?;
            let mut points = sites.points();
            if points.is_empty() {
                let mut components = learn_density(&mut run, Self::METHOD)?.chosen_components().to_vec();
                components.sort_by(|a, b| b.share.total_cmp(&a.share));
                points = components.into_iter().map(|component| component.centre).collect();
            }
            let mut direction = points[0].clone();
            let radius = normalize(&mut direction);
            if radius == 0.0 {
                direction[0] = 1.0;
            }
            let across =
                points.iter().filter(|u| dot(u, &direction).abs() < ACROSS * norm(u)).map(|u| norm(u));
            let has_rival_across = are_rivals(&[radius].into_iter().chain(across).collect::<Vec<_>>());

            let reach = radius.min(HORIZON) + BEYOND.of(run.cost());
            let mut lines =
                ParallelLines { direction, scan: Scan::new(&run, -reach, reach), first_estimate: None };
            lines.first_estimate = pilot(&mut run, &lines)?;
            let mut result = run.sample(&lines, drop)?;
            merge(&mut result.warnings, sites.warnings);
            if has_rival_across {
                result
                    .warnings
                    .push(Warning::RivalDesignPoints { betas: points.iter().map(|u| norm(u)).collect() });
            }
            result.conclude(&run, &[])
        })
    }
}

struct ParallelLines {
    /// A unit vector.
    direction: Vec<f64>,
    scan: Scan,
    /// With a first estimate of pf, half the lines are drawn from a wider density. Only departures from that estimate
    /// are weighted, so a plane stays exact.
    first_estimate: Option<f64>,
}

impl Sampler for ParallelLines {
    type Extra = ();

    fn plan(&self, run: &Run) -> Plan {
        self.scan.plan(run, LineSampling::METHOD, LEAST_LINES)
    }

    fn unit(
        &self,
        worker: &mut Worker,
        stream: &mut Stream,
        count: u64,
        tally: &mut Tally,
    ) -> Result<(), Halt> {
        // Each line passes through a standard normal point of the plane at right angles to the direction.
        let mut base = Column::several(self.direction.len());
        let mut directions = base.clone();
        let mut along = Column::ZERO;
        stream.normals(&mut base);
        for (column, &share) in base.iter().zip(&self.direction) {
            simd::accumulate(&mut along, share, column);
        }
        for ((column, direction), &share) in base.iter_mut().zip(&mut directions).zip(&self.direction) {
            simd::accumulate(column, -share, &along);
            direction.fill(share);
        }
        let weights =
            if self.first_estimate.is_some() { widen_half(&mut base, stream) } else { [1.0; BLOCK] };

        let mass = |from, to| normal::ln_between(from, to).exp();
        let mut terms =
            self.scan.of(&base, &directions, count).probabilities(worker, stream, tally, &weights, mass)?;
        if let Some(first_estimate) = self.first_estimate {
            // The weights have a mean of one, so this adds nothing on average.
            for (term, weight) in terms.iter_mut().zip(&weights[..count as usize]) {
                *term += (1.0 - weight) * first_estimate;
            }
        }
        tally.add(&terms);
        tally.terms += count as f64;
        Ok(())
    }
}

/// Stretches about half of these standard normal points of a plane, and returns each point's weight: the true density
/// over the even mixture of it and the wider one.
fn widen_half(points: &mut [Column], stream: &mut Stream) -> [f64; BLOCK] {
    let plane_dimension = points.len() as f64 - 1.0;
    let width = 1.0 + WIDENING / (points.len() as f64).sqrt();
    std::array::from_fn(|lane| {
        if stream.uniform() < 0.5 {
            for column in points.iter_mut() {
                column[lane] *= width;
            }
        }
        let square: f64 = points.iter().map(|column| column[lane] * column[lane]).sum();
        let wide_over_true = (0.5 * square * (1.0 - width.powi(-2)) - plane_dimension * width.ln()).exp();
        2.0 / (1.0 + wide_over_true)
    })
}
