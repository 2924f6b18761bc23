//! The importance density about a problem's design points.

use super::mixture::{Component, MAX_WIDENED, Mixture, Stretch};
use crate::error::Error;
use crate::form::{DesignPoint, Form, FormResult};
use crate::numeric::dense::{norm, scaled};
use crate::numeric::{normal, paraboloid};
use crate::problem::{ByCost, Directions, Limit, Problem, Surface};
use crate::sampling::engine::Run;
use crate::sampling::method::Method;
use crate::system::failure_points;
use crate::warning::{Warning, merge};

/// The plain samples that show whether most of the probability fails. Near a half, either side will do.
const PILOT_SAMPLES: ByCost<usize> = ByCost { cheap: 256, expensive: 32 };
/// A site with less than this share of the nearest one's probability gets no samples of its own.
const NEGLIGIBLE: f64 = 1e-6;
/// The share of the samples that the sites divide by their first-order probabilities.
pub(super) const BY_PROBABILITY: f64 = 0.85;
/// The share that they divide equally, in case curvature makes a further site the likelier.
pub(super) const EQUALLY: f64 = 0.15;
/// The nearest sites, which get a shaped and a wide component beside the plain one. Each adds work to every sample.
pub(super) const DETAILED_SITES: usize = 16;
/// A shaped component needs the Hessian's eigenvectors, which take too long in more variables than this.
pub(super) const MAX_SHAPED: usize = 300;
/// The shaped component's part of its site's share. The rest stays plain, in case the paraboloid misleads.
pub(super) const SHAPED_SHARE: f64 = 0.55;
/// The wide component's part.
pub(super) const WIDE_SHARE: f64 = 0.1;
/// The share of the plain density where the design points lead away from failure, against 1 for all the sites.
const ORIGIN_SHARE: f64 = 0.5;

/// Along a principal direction, the ideal sd is (1 + sκ) to the power −½. This power departs a little less from 1, since
/// the paraboloid is only a model.
const SD_POWER: f64 = -0.45;
/// The least such sd, which keeps the weights finite at a near-corner.
const LEAST_SD: f64 = 1e-3;
/// The greatest, which is reached as the surface nears a sphere.
const GREATEST_SD: f64 = 2.5;
/// A direction whose sd is within this share of the typical one is given that, and then costs no work.
const SAME_SD: f64 = 0.04;

/// A place where failure is likely.
struct Site {
    u: Vec<f64>,
    /// If it is one limit's design point: that limit's place in the problem, and the point.
    own: Option<(usize, DesignPoint)>,
}

#[derive(Default)]
pub(crate) struct Sites {
    /// Nearest first.
    all: Vec<Site>,
    /// For a problem with scenarios, the density itself in their place.
    of_scenarios: Vec<Component>,
    /// The search's warnings that still hold for a sampler built on it.
    pub(in crate::sampling) warnings: Vec<Warning>,
}

impl Sites {
    /// Searches for the design points, and charges that to the run.
    pub(crate) fn find(run: &mut Run, form: &Form) -> Result<Self, Error> {
        let problem = run.problem();
        if let Some(tree) = problem.scenario_tree()? {
            let (of_scenarios, warnings) = super::scenario_sites::find(run, tree, form)?;
            return Ok(Self { all: Vec::new(), of_scenarios, warnings });
        }
        Self::find_unsplit(run, form)
    }

    /// The same, with no regard to scenarios.
    pub(in crate::sampling) fn find_unsplit(run: &mut Run, form: &Form) -> Result<Self, Error> {
        let problem = run.problem();
        if !problem.is_system() {
            let result = form.run_unsplit(problem)?;
            run.spent += result.evaluations();
            return Ok(Self::of(problem, &result));
        }
        let found = failure_points(problem, form, &mut run.spent)?;
        let mut sites = Self::default();
        sites.all.extend(found.joint.into_iter().map(|u| Site { u, own: None }));
        for (limit, form) in &found.single {
            sites.add(*limit, form);
        }
        sites.all.sort_by(|a, b| norm(&a.u).total_cmp(&norm(&b.u)));
        Ok(sites)
    }

    /// The design points of a problem with one limit.
    pub(crate) fn of(problem: &Problem, form: &FormResult) -> Self {
        let mut sites = Self::default();
        sites.add(problem.tree.members()[0], form);
        sites
    }

    fn add(&mut self, limit: usize, form: &FormResult) {
        let site = |point: &DesignPoint| Site { u: point.u.to_vec(), own: Some((limit, point.clone())) };
        self.all.extend(form.design_points().iter().map(site));
        // Sampling corrects for a mode's shape, but not for a mode that the search may have missed.
        merge(&mut self.warnings, form.warnings().iter().filter(|own| own.is_about_missed_modes()).cloned());
    }

    /// The sites in standard space, nearest first.
    pub(in crate::sampling) fn points(&self) -> Vec<Vec<f64>> {
        self.all.iter().map(|site| site.u.clone()).collect()
    }

    fn origin_fails(&self) -> bool {
        self.all.iter().filter_map(|site| site.own.as_ref()).any(|(_, point)| point.beta < 0.0)
    }

    /// The density for `method` to sample, if there is any site.
    pub(crate) fn mixture(&self, run: &mut Run, method: Method) -> Result<Option<Mixture>, Error> {
        if !self.of_scenarios.is_empty() {
            return Ok(Some(Mixture::new(method, self.of_scenarios.clone(), run.dimension())));
        }
        let Some(nearest) = self.all.first() else { return Ok(None) };
        let n = run.dimension();
        let complement = self.origin_fails() && mostly_fails(run, method)?;
        // With the origin failing, the design points lead to safety, and only their curvatures to failure.
        let lead_to_safety = self.origin_fails() && !complement;

        let ln_probability = |site: &Site| normal::ln_cdf(-norm(&site.u));
        let relative = self.all.iter().map(|site| (ln_probability(site) - ln_probability(nearest)).exp());
        let probabilities: Vec<f64> = relative.take_while(|&probability| probability > NEGLIGIBLE).collect();
        let total: f64 = probabilities.iter().sum();

        let mut components = Vec::new();
        if lead_to_safety {
            components.push(Component::round(ORIGIN_SHARE, vec![0.0; n], 1.0));
        }
        for (k, (site, probability)) in self.all.iter().zip(&probabilities).enumerate() {
            let share = BY_PROBABILITY * probability / total + EQUALLY / probabilities.len() as f64;
            let is_detailed = k < DETAILED_SITES;
            let mut plain_share = share;
            if let Some((limit, point)) = &site.own
                && is_detailed
                && n <= MAX_SHAPED
                && let Some(shaped) =
                    shaped(run.problem(), &run.problem().limits[*limit], point, SHAPED_SHARE * share)
            {
                plain_share -= shaped.share;
                components.push(shaped);
            }
            if lead_to_safety {
                continue;
            }
            let wide_share = if is_detailed && n <= MAX_WIDENED { WIDE_SHARE * share } else { 0.0 };
            let plain = Component::round(plain_share - wide_share, site.u.clone(), 1.0);
            let wide = plain.widened(wide_share);
            components.extend([plain, wide]);
        }
        Ok(Some(Mixture::new(method, components, n).with_complement(complement)))
    }
}

/// Whether more than half of a few plain samples fail.
fn mostly_fails(run: &mut Run, method: Method) -> Result<bool, Error> {
    let samples = PILOT_SAMPLES.of(run.cost());
    run.prepare(method, |worker, stream| {
        stream.normals(&mut worker.u);
        Ok(2 * worker.evaluate(samples)? > samples as u64)
    })
}

/// The normal density, tilted on to the paraboloid at a design point. It needs an exact Hessian.
pub(super) fn shaped(problem: &Problem, limit: &Limit, point: &DesignPoint, share: f64) -> Option<Component> {
    if !limit.facts().has_exact_hessian() {
        return None;
    }
    let principal =
        point.principal_curvatures(&mut Surface::new(problem.model(), limit), Directions::Wanted)?;
    let curvatures: Vec<f64> = principal.iter().map(|axis| axis.curvature).collect();
    let tilt = paraboloid::tilt(point.beta, &curvatures);
    if !tilt.is_finite() {
        return None;
    }
    let mut stretches = Vec::new();
    for axis in principal {
        let sd = (1.0 + tilt * axis.curvature).powf(SD_POWER).clamp(LEAST_SD, GREATEST_SD);
        stretches.push(Stretch { direction: axis.direction, sd });
    }
    let typical = stretches.get(stretches.len() / 2).map_or(1.0, |median| median.sd);
    stretches.retain(|stretch| (stretch.sd / typical).ln().abs() > SAME_SD);
    stretches.push(Stretch { direction: point.alpha.to_vec(), sd: 1.0 });
    Some(Component { share, centre: scaled(&point.alpha, tilt), sd: typical, stretches })
}
