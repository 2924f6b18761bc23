//! Importance sampling from a mixture of normal densities in standard space.

use super::engine::{Plan, Run, Sampler};
use super::estimate::Terms;
use super::worker::{Halt, Tally, Worker, blocks_of};
use crate::numeric::dense::dot;
use crate::numeric::random::Stream;
use crate::numeric::simd::{self, BLOCK, Column, vectorized};

/// The share of the standard normal density itself, which bounds every weight.
const DEFENSIVE: f64 = 0.05;

/// A normal density with standard deviation `sd`, except along some orthogonal unit `axes`.
#[derive(Clone, Debug)]
pub(crate) struct Bell {
    pub(crate) share: f64,
    pub(crate) centre: Vec<f64>,
    pub(crate) sd: f64,
    pub(crate) axes: Vec<(Vec<f64>, f64)>,
}

impl Bell {
    pub(crate) fn round(share: f64, centre: Vec<f64>, sd: f64) -> Self {
        Self { share, centre, sd, axes: Vec::new() }
    }
}

/// A sample, and the probability that it stands for.
#[derive(Clone)]
pub(crate) struct Failure {
    pub(crate) u: Vec<f64>,
    pub(crate) weight: f64,
}

#[derive(Clone)]
pub(crate) struct Mixture {
    pub(crate) method: &'static str,
    pub(crate) bells: Vec<Bell>,
    /// Estimate the safe probability, as that is the small one.
    pub(crate) complement: bool,
}

/// out = Σ vᵢuᵢ over a range of lanes.
#[inline(always)]
fn project(out: &mut [f64], v: &[f64], u: &[Column], from: usize) {
    out.fill(0.0);
    for (&v, u) in v.iter().zip(u) {
        if v != 0.0 {
            out.iter_mut().zip(&u[from..]).for_each(
                #[inline(always)]
                |(out, u)| *out += v * u,
            );
        }
    }
}

impl Mixture {
    /// Scales the shares to sum to one, with the defensive share among them.
    pub(crate) fn new(method: &'static str, mut bells: Vec<Bell>, dimension: usize) -> Self {
        bells.retain(|bell| bell.share > 0.0);
        let total: f64 = bells.iter().map(|bell| bell.share).sum();
        bells.iter_mut().for_each(|bell| bell.share *= (1.0 - DEFENSIVE) / total);
        bells.push(Bell::round(if bells.is_empty() { 1.0 } else { DEFENSIVE }, vec![0.0; dimension], 1.0));
        Self { method, bells, complement: false }
    }

    /// The work of drawing and weighing one sample, in the units of `Blocks::cost`.
    pub(crate) fn overhead(&self) -> f64 {
        let rows: usize = self.bells.iter().map(|bell| 1 + bell.axes.len()).sum();
        (100 + 15 * self.bells.len() + self.bells[0].centre.len() * (4 + rows)) as f64
    }

    /// Draws `count` points. Each bell takes a run of lanes, by systematic sampling.
    pub(super) fn draw(&self, u: &mut [Column], count: usize, stream: &mut Stream) {
        stream.normals(u);
        let offset = stream.uniform();
        vectorized!(self.shape(u, count, offset));
    }

    #[inline(always)]
    fn shape(&self, u: &mut [Column], count: usize, offset: f64) {
        let (mut from, mut so_far, mut along) = (0, 0.0, [0.0; BLOCK]);
        for bell in &self.bells[..self.bells.len() - 1] {
            so_far += bell.share;
            let to = ((so_far * count as f64 + offset) as usize).min(count);
            for (axis, sd) in bell.axes.iter().filter(|_| to > from) {
                project(&mut along[from..to], axis, u, from);
                for (column, v) in u.iter_mut().zip(axis) {
                    let stretch = v * (sd / bell.sd - 1.0);
                    column[from..to]
                        .iter_mut()
                        .zip(&along[from..to])
                        .for_each(|(u, along)| *u += stretch * along);
                }
            }
            for (column, centre) in u.iter_mut().zip(&bell.centre).filter(|_| to > from) {
                column[from..to].iter_mut().for_each(|u| *u = centre + bell.sd * *u);
            }
            from = to;
        }
    }

    /// ln(φ/q) at every lane.
    pub(super) fn ln_weights(&self, u: &[Column]) -> Column {
        vectorized!(self.weigh(u))
    }

    #[inline(always)]
    fn weigh(&self, u: &[Column]) -> Column {
        let [mut squared, mut along, mut term, mut largest, mut sum] = [Column::ZERO; 5];
        for column in u {
            squared.iter_mut().zip(column.iter()).for_each(|(squared, u)| *squared += u * u);
        }
        largest.fill(f64::MIN);
        for bell in &self.bells {
            let precision = bell.sd.powi(-2);
            let ln_volume = bell.axes.iter().map(|axis| (axis.1 / bell.sd).ln()).sum::<f64>()
                + u.len() as f64 * bell.sd.ln();
            let constant = bell.share.ln() - ln_volume - 0.5 * precision * dot(&bell.centre, &bell.centre);
            project(&mut along[..], &bell.centre, u, 0);
            simd::zip(&mut term[..], &along[..], &squared[..], |along, squared| {
                constant + precision * along + 0.5 * (1.0 - precision) * squared
            });
            for (axis, sd) in &bell.axes {
                let (centre, extra) = (dot(axis, &bell.centre), 0.5 * (sd.powi(-2) - precision));
                project(&mut along[..], axis, u, 0);
                term.iter_mut()
                    .zip(along.iter())
                    .for_each(|(term, along)| *term -= extra * (along - centre) * (along - centre));
            }
            // A running sum of exponentials, held relative to the largest so far.
            for lane in 0..BLOCK {
                let (ratio, rises) =
                    (simd::exp(-(term[lane] - largest[lane]).abs().min(700.0)), term[lane] > largest[lane]);
                sum[lane] = if rises { sum[lane] * ratio + 1.0 } else { sum[lane] + ratio };
                largest[lane] = if rises { term[lane] } else { largest[lane] };
            }
        }
        simd::zip(
            &mut term[..],
            &largest[..],
            &sum[..],
            #[inline(always)]
            |largest, sum| -largest - simd::ln_normal(sum),
        );
        term
    }

    /// ln(φ/q) at each of these points.
    pub(crate) fn ln_weights_at(&self, points: &[Failure]) -> Vec<f64> {
        let mut u = Column::several(self.bells[0].centre.len());
        let mut block = |points: &[Failure]| {
            for (lane, point) in points.iter().enumerate() {
                u.iter_mut().zip(&point.u).for_each(|(column, &value)| column[lane] = value);
            }
            self.ln_weights(&u)[..points.len()].to_vec()
        };
        points.chunks(BLOCK).flat_map(&mut block).collect()
    }
}

impl Sampler for Mixture {
    type Extra = ();

    fn plan(&self, run: &Run) -> Plan {
        let terms = Terms::Weights { bound: 1.0 / DEFENSIVE, complement: self.complement };
        Plan {
            method: self.method,
            terms,
            unit: run.pick(1024, 16),
            least: run.pick(4096, 128),
            evaluations: 1.0,
            overhead: self.overhead(),
        }
    }

    fn unit(
        &self,
        worker: &mut Worker,
        stream: &mut Stream,
        count: u64,
        tally: &mut Tally,
    ) -> Result<(), Halt> {
        let mut weights = Vec::with_capacity(BLOCK);
        for size in blocks_of(count) {
            self.draw(&mut worker.u, size, stream);
            worker.evaluate(size)?;
            let ln_weights = self.ln_weights(&worker.u);
            let hits = (0..size).filter(|&lane| (worker.g[lane] <= 0.0) != self.complement);
            weights.clear();
            weights.extend(hits.map(|lane| ln_weights[lane].exp()));
            tally.add(&weights);
            worker.tally_undefined(tally, |lane| ln_weights[lane].exp());
        }
        tally.terms = count as f64;
        Ok(())
    }
}
