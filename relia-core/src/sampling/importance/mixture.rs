//! Importance sampling from a mixture of normal densities in standard space.

use crate::error::Error;
use crate::numeric::dense::dot;
use crate::numeric::random::Stream;
use crate::numeric::simd::{self, BLOCK, Column, vectorized};
use crate::problem::ByCost;
use crate::sampling::engine::{Halt, Plan, Run, Sampler, Tally, Terms, Worker, blocks_of};
use crate::sampling::failure::Failure;
use crate::sampling::method::Method;
use crate::sampling::result::SamplingResult;

/// The share of the standard normal density itself. It bounds every weight by 20, and costs 5 % more samples.
const DEFENSIVE: f64 = 0.05;
/// In more variables than this, a wider density's samples all lie on a larger sphere, and cover nothing more.
pub(super) const MAX_WIDENED: usize = 12;
/// The samples in a unit of work. An expensive g gets small units, so that it stops soon after its target.
const UNIT: ByCost<u64> = ByCost { cheap: 1024, expensive: 16 };
/// The fewest samples from which the error is judged. Weights are skewed, and a short run underrates their scatter.
const LEAST_SAMPLES: ByCost<u64> = ByCost { cheap: 4096, expensive: 128 };

/// The work of drawing and weighing a sample: a fixed part, a part for each component's exponential, and for each
/// variable a few passes beside one for each centre and each stretch.
const FIXED_OVERHEAD: usize = 100;
const OVERHEAD_PER_COMPONENT: usize = 15;
const PASSES_PER_VARIABLE: usize = 4;
/// exp(−this) is negligible beside 1, and still a normal number.
const LARGEST_EXPONENT: f64 = 700.0;

/// One normal density of a mixture. It has the standard deviation `sd`, except along its stretches.
#[derive(Clone, Debug)]
pub(crate) struct Component {
    pub(crate) share: f64,
    pub(crate) centre: Vec<f64>,
    pub(super) sd: f64,
    /// They are at right angles to each other.
    pub(super) stretches: Vec<Stretch>,
}

/// A unit direction along which a component has another standard deviation.
#[derive(Clone, Debug)]
pub(super) struct Stretch {
    pub(super) direction: Vec<f64>,
    pub(super) sd: f64,
}

impl Component {
    pub(crate) fn round(share: f64, centre: Vec<f64>, sd: f64) -> Self {
        Self { share, centre, sd, stretches: Vec::new() }
    }

    /// A round component at the same centre, whose samples lie about one unit further from it.
    pub(super) fn widened(&self, share: f64) -> Self {
        Self::round(share, self.centre.clone(), self.sd + 1.0 / (self.centre.len() as f64).sqrt())
    }
}

#[derive(Clone)]
pub(crate) struct Mixture {
    /// The sampler that chose it.
    pub(super) method: Method,
    /// The last is the defensive one, the standard normal density.
    pub(crate) components: Vec<Component>,
    /// Whether to estimate the safe probability, as that is the small one.
    pub(crate) complement: bool,
}

/// out = Σ vᵢuᵢ, over the lanes from `from` on.
#[inline(always)]
fn project(out: &mut [f64], v: &[f64], u: &[Column], from: usize) {
    out.fill(0.0);
    for (&v, u) in v.iter().zip(u) {
        if v != 0.0 {
            for (out, u) in out.iter_mut().zip(&u[from..]) {
                *out += v * u;
            }
        }
    }
}

impl Mixture {
    /// Scales the shares to sum to one, with the defensive share among them.
    pub(crate) fn new(method: Method, mut components: Vec<Component>, dimension: usize) -> Self {
        components.retain(|component| component.share > 0.0);
        let total: f64 = components.iter().map(|component| component.share).sum();
        for component in &mut components {
            component.share *= (1.0 - DEFENSIVE) / total;
        }
        let defensive = if components.is_empty() { 1.0 } else { DEFENSIVE };
        components.push(Component::round(defensive, vec![0.0; dimension], 1.0));
        Self { method, components, complement: false }
    }

    pub(crate) fn with_complement(self, complement: bool) -> Self {
        Self { complement, ..self }
    }

    /// Keeps the chosen components that `keep` accepts.
    pub(crate) fn retain(&mut self, keep: impl Fn(&Component) -> bool) {
        let kept = self.chosen_components().iter().filter(|own| keep(own)).cloned().collect();
        *self = Self::new(self.method, kept, self.dimension()).with_complement(self.complement);
    }

    /// Estimates pf from this density.
    pub(crate) fn sample(&self, run: &Run) -> Result<SamplingResult, Error> {
        run.sample(self, drop)
    }

    /// The components but the defensive one.
    pub(crate) fn chosen_components(&self) -> &[Component] {
        &self.components[..self.components.len() - 1]
    }

    fn dimension(&self) -> usize {
        self.components[0].centre.len()
    }

    /// The work of drawing and weighing one sample, in the units of [`Budget`](crate::problem::Budget).
    pub(crate) fn overhead(&self) -> f64 {
        let projections: usize = self.components.iter().map(|component| 1 + component.stretches.len()).sum();
        let per_variable = PASSES_PER_VARIABLE + projections;
        (FIXED_OVERHEAD + OVERHEAD_PER_COMPONENT * self.components.len() + self.dimension() * per_variable)
            as f64
    }

    /// Draws `count` points. Each component takes a run of lanes, by systematic sampling.
    pub(crate) fn draw(&self, u: &mut [Column], count: usize, stream: &mut Stream) {
        stream.normals(u);
        let offset = stream.uniform();
        vectorized!(self.transform(u, count, offset));
    }

    /// The same, and returns ln(φ/q) at each.
    pub(crate) fn draw_weighted(&self, u: &mut [Column], count: usize, stream: &mut Stream) -> Column {
        if self.chosen_components().is_empty() {
            stream.normals(u);
            return Column::ZERO;
        }
        self.draw(u, count, stream);
        self.ln_weights(u)
    }

    /// Turns standard normal points into points of the mixture. The last lanes stay as they are, and are defensive.
    #[inline(always)]
    fn transform(&self, u: &mut [Column], count: usize, offset: f64) {
        let mut along = [0.0; BLOCK];
        let mut cumulative = 0.0;
        let mut from = 0;
        for component in self.chosen_components() {
            cumulative += component.share;
            let to = ((cumulative * count as f64 + offset) as usize).min(count);
            if to == from {
                continue;
            }
            for stretch in &component.stretches {
                project(&mut along[from..to], &stretch.direction, u, from);
                for (column, v) in u.iter_mut().zip(&stretch.direction) {
                    let factor = v * (stretch.sd / component.sd - 1.0);
                    for (u, along) in column[from..to].iter_mut().zip(&along[from..to]) {
                        *u += factor * along;
                    }
                }
            }
            for (column, centre) in u.iter_mut().zip(&component.centre) {
                for u in &mut column[from..to] {
                    *u = centre + component.sd * *u;
                }
            }
            from = to;
        }
    }

    /// ln(φ/q) at every lane, where φ is the standard normal density and q the mixture's.
    pub(crate) fn ln_weights(&self, u: &[Column]) -> Column {
        vectorized!(self.weigh(u))
    }

    #[inline(always)]
    fn weigh(&self, u: &[Column]) -> Column {
        let mut squares = Column::ZERO;
        for column in u {
            for (square, u) in squares.iter_mut().zip(column.iter()) {
                *square += u * u;
            }
        }
        // q/φ is a sum of exponentials, which is held as exp(largest)·sum so that it cannot overflow.
        let mut largest = Column::ZERO;
        let mut sum = Column::ZERO;
        let mut term = Column::ZERO;
        largest.fill(f64::MIN);
        for component in &self.components {
            component.ln_ratio(u, &squares, &mut term);
            for lane in 0..BLOCK {
                let ratio = simd::exp(-(term[lane] - largest[lane]).abs().min(LARGEST_EXPONENT));
                let rises = term[lane] > largest[lane];
                sum[lane] = if rises { sum[lane] * ratio + 1.0 } else { sum[lane] + ratio };
                largest[lane] = if rises { term[lane] } else { largest[lane] };
            }
        }
        for lane in 0..BLOCK {
            term[lane] = -largest[lane] - simd::ln_normal(sum[lane]);
        }
        term
    }

    /// ln(φ/q) at each of these points.
    pub(crate) fn ln_weights_at(&self, points: &[Failure]) -> Vec<f64> {
        let mut u = Column::several(self.dimension());
        let mut ln_weights = Vec::with_capacity(points.len());
        for block in points.chunks(BLOCK) {
            for (lane, point) in block.iter().enumerate() {
                for (column, &value) in u.iter_mut().zip(&point.u) {
                    column[lane] = value;
                }
            }
            ln_weights.extend(&self.ln_weights(&u)[..block.len()]);
        }
        ln_weights
    }
}

impl Component {
    /// Writes ln(share·density/φ) at every lane. `squares` holds ‖u‖².
    #[inline(always)]
    fn ln_ratio(&self, u: &[Column], squares: &Column, out: &mut Column) {
        let precision = self.sd.powi(-2);
        let ln_stretch: f64 = self.stretches.iter().map(|stretch| (stretch.sd / self.sd).ln()).sum();
        let ln_volume = ln_stretch + u.len() as f64 * self.sd.ln();
        let constant = self.share.ln() - ln_volume - 0.5 * precision * dot(&self.centre, &self.centre);
        let mut along = Column::ZERO;
        project(&mut along[..], &self.centre, u, 0);
        for lane in 0..BLOCK {
            out[lane] = constant + precision * along[lane] + 0.5 * (1.0 - precision) * squares[lane];
        }
        for stretch in &self.stretches {
            let centre = dot(&stretch.direction, &self.centre);
            let extra = 0.5 * (stretch.sd.powi(-2) - precision);
            project(&mut along[..], &stretch.direction, u, 0);
            for lane in 0..BLOCK {
                out[lane] -= extra * (along[lane] - centre) * (along[lane] - centre);
            }
        }
    }
}

impl Sampler for Mixture {
    type Extra = ();

    fn plan(&self, run: &Run) -> Plan {
        Plan {
            method: self.method,
            terms: Terms::Weights { bound: 1.0 / DEFENSIVE, complement: self.complement },
            unit: UNIT.of(run.cost()),
            least: LEAST_SAMPLES.of(run.cost()),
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
            let counted = (0..size).filter(|&lane| (worker.g[lane] <= 0.0) != self.complement);
            weights.clear();
            weights.extend(counted.map(|lane| ln_weights[lane].exp()));
            tally.add(&weights);
            tally.failures += weights.len() as u64;
            worker.tally_undefined(tally, |lane| ln_weights[lane].exp());
            worker.keep_failures(size, tally, |lane| ln_weights[lane].exp());
        }
        tally.terms = count as f64;
        Ok(())
    }
}
