//! The first- and second-order conditional probabilities: the integrals about the design points, over those about the modes.

use super::Side;
use super::site::Site;
use super::sums::Sums;
use super::survey::{Effort, Update};
use crate::error::Error;
use crate::numeric::{ln_add, normal};
use crate::problem::Request;
use crate::warning::Warning;

/// The first and the second order raise a doubt if sampling finds them off by these factors.
const ALLOWED_ERRORS: [f64; 2] = [1.35, 1.2];
/// A check has no clear outcome if the error of its logarithm is above this.
const CLEAR: f64 = 0.12;
/// The cov that a check aims at, and the most samples that it draws for that.
const CHECK_COV: f64 = 0.03;
const MAX_CHECK_SAMPLES: u64 = 20_000;
/// NaN from g raises a doubt if it could add this share to pf.
const UNDEFINED_SHARE: f64 = 0.05;

/// One design point.
pub(crate) struct Point {
    pub(crate) u: Vec<f64>,
    /// −∂g/∂u, with each axis in the posterior's own standard deviation.
    pub(crate) slopes: Vec<f64>,
    /// The index of this point alone.
    pub(crate) beta: f64,
}

/// Every probability here is given by its generalised index.
pub(crate) struct Approximation {
    pub(crate) points: Vec<Point>,
    pub(crate) first_order: f64,
    pub(crate) second_order: f64,
    /// By Breitung's, Hohenbichler's and Tvedt's formula, and by the exact paraboloid.
    pub(crate) formulas: [Option<f64>; 4],
    pub(crate) curvatures: Vec<f64>,
    /// Those of the first order, and those of the second.
    pub(crate) warnings: [Vec<Warning>; 2],
}

fn ln_sum(sites: &[Site], factor: impl Fn(&Site) -> Option<f64>) -> Option<f64> {
    let term = |(place, site): (usize, &Site)| {
        let factor = factor(site).or_else(|| (place > 0).then(|| site.best_factor()))?;
        Some(site.ln_integral + factor.ln())
    };
    sites.iter().enumerate().map(term).try_fold(f64::NEG_INFINITY, |sum, own| Some(ln_add(sum, own?)))
}

impl Update<'_> {
    /// The generalised index, if each site's integral is scaled by this factor.
    fn index(&self, factor: impl Fn(&Site) -> Option<f64> + Copy) -> Option<f64> {
        let [modes, design_points] = &self.sites;
        let ln_failed = ln_sum(design_points, factor)?;
        // Where the one mode fails, the safe side is the small one, and has the digits.
        if let ([_], [only]) = (&modes[..], &design_points[..])
            && let Some(ln_safe) = only.boundary.as_ref().and_then(|own| own.ln_safe)
        {
            let ln_whole = ln_add(only.ln_integral, ln_safe);
            return Some(normal::from_ln_tails(ln_safe - ln_whole, only.ln_integral - ln_whole));
        }
        Some(-normal::quantile_ln((ln_failed - ln_sum(modes, factor)?).min(-f64::EPSILON)))
    }

    /// Samples until the figures can be checked, if the plan allows that.
    pub(crate) fn check_by_sampling(&mut self) -> Result<Option<Sums>, Error> {
        if self.plan.effort < Effort::Quick || !self.blocks.facts.is_cheap() {
            return Ok(None);
        }
        let mut sums = self.tune()?;
        if sums.ratio().error > CHECK_COV {
            sums = Sums::default();
        }
        while sums.count() == 0 || sums.ratio().cov() > CHECK_COV && sums.count() < MAX_CHECK_SAMPLES {
            self.draw(self.batch() as usize)?.iter().for_each(|draw| sums.add(draw));
        }
        Ok(Some(sums))
    }

    /// The figures of the problem's one limit, with the doubts that the `check` raises.
    pub(crate) fn approximation(&mut self, check: Option<&Sums>) -> Result<Approximation, Error> {
        let ln_whole = self.ln_of_sites(Side::Whole);
        let point = |site: &Site| {
            let boundary = site.boundary.as_ref()?;
            let beta = -normal::quantile_ln((site.ln_integral - ln_whole).min(-f64::EPSILON));
            Some(Point { u: boundary.u.clone(), slopes: boundary.slopes.clone(), beta })
        };
        let points: Vec<Point> = self.sites[1].iter().filter_map(point).collect();
        let orders = self.index(|_| Some(1.0)).zip(self.index(|site| Some(site.best_factor())));
        let is_usable = |own: &(f64, f64)| {
            !(self.sites[0].is_empty() || points.is_empty()) && (own.0 + own.1).is_finite()
        };
        let Some((first_order, second_order)) = orders.filter(is_usable) else {
            return Err(self.no_design_point(orders.is_some_and(|own| own.0 == f64::NEG_INFINITY))?);
        };

        let mut common = [self.problem().warnings.to_vec(), self.diagnose(check)?].concat();
        common.extend(check.and_then(|sums| self.undefined_doubt(sums)));
        let is_covered = |own: &Sums| {
            self.has_sites_left || self.is_covered(Side::Whole, own) && self.is_covered(Side::Failure, own)
        };
        let is_clear = check.is_none_or(is_covered);
        let doubt = |beta: f64, allowed: f64| match check.map(Sums::ratio) {
            Some(ratio) if ratio.cov() > CLEAR || !is_clear => Some(Warning::NotGaussian { sampled: None }),
            Some(ratio) => {
                let is_off = (normal::ln_cdf(-beta) - ratio.pf.ln()).abs() + ratio.cov() > allowed.ln()
                    && ratio.pf > 0.0;
                is_off.then_some(Warning::NotGaussian { sampled: Some(ratio.pf) })
            }
            None if (normal::ln_cdf(-beta) - normal::ln_cdf(-second_order)).abs() > allowed.ln() => {
                Some(Warning::NotGaussian { sampled: None })
            }
            None => None,
        };
        let warnings =
            [(first_order, ALLOWED_ERRORS[0]), (second_order, ALLOWED_ERRORS[1])].map(|(beta, allowed)| {
                let facts = self.blocks.facts;
                let own = [
                    doubt(beta, allowed),
                    check.is_none().then_some(Warning::SingleSearch),
                    (beta < 0.0 && doubt(beta, allowed).is_none()).then_some(Warning::OriginFails),
                    (!facts.has_exact_hessian()).then_some(Warning::FiniteDifferences),
                ];
                common.iter().cloned().chain(own.into_iter().flatten()).collect()
            });
        let [breitung, hohenbichler, tvedt] =
            [0, 1, 2].map(|formula| self.index(|site| site.factor(formula)));
        Ok(Approximation {
            points,
            first_order,
            second_order,
            formulas: [breitung, hohenbichler, tvedt, self.index(Site::exact_factor)],
            curvatures: self.sites[1][0].curvatures.clone(),
            warnings,
        })
    }

    /// The doubt, if g was NaN on enough of the check's samples to matter.
    fn undefined_doubt(&self, sums: &Sums) -> Option<Warning> {
        let probability = sums.undefined_share();
        let point = Box::new(self.problem().model().physical(sums.undefined_at.as_ref()?));
        let count = sums.undefined_count;
        let doubt = Warning::UndefinedSamples {
            count,
            probability,
            counted_as_failures: false,
            stated: false,
            point,
        };
        (probability > UNDEFINED_SHARE * sums.ratio().pf).then_some(doubt)
    }

    /// The error. `is_never_safe` is whether the integral over the safe side is zero.
    fn no_design_point(&self, is_never_safe: bool) -> Result<Error, Error> {
        let problem = self.problem();
        let never_fails = self.is_scouted[1] && !self.proposal.has(Side::Failure);
        let closest = match &self.least_g {
            _ if is_never_safe => self.sites[0].first().map(|mode| &mode.u),
            Some((u, _)) if never_fails => Some(u),
            _ => None,
        };
        let (Some(u), Some(limit)) = (closest, problem.members().next()) else {
            return Ok(Error::NoConditionalPoint);
        };
        let value = limit.values(problem.model(), &[problem.model().row(u)], Request::SEARCH, &mut 0)?[0];
        let (limit, point) = (limit.name.clone(), Box::new(problem.model().physical(u)));
        if value.is_nan() {
            return Ok(Error::Undefined { limit, point, value });
        }
        Ok(Error::NoFailureSurface { limit, point, value, has_table: false, is_flat: false })
    }
}
