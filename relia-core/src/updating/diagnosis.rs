//! What is wrong with the evidence, or with what is known of the posterior.

use super::Side;
use super::sums::Sums;
use super::survey::{Effort, Plan, Update};
use super::weigher::Values;
use crate::error::Error;
use crate::numeric::dense::{add_scaled, dot};
use crate::numeric::incomplete::gamma_ln_tails;
use crate::problem::Blocks;
use crate::warning::Warning;

/// Evidence is surprising if the model gives the like of it less often than this.
const SURPRISING: f64 = 1e-3;
/// NaN evidence raises a doubt on more than this share of the samples.
const UNDEFINED_SHARE: f64 = 2e-3;
/// The sites describe the posterior if their integral is within e to this power of the sampled one.
const DESCRIBES: f64 = 2.0;
/// A mode counts if it has this share of the probability.
const LEAST_MODE: f64 = 0.02;
/// A particle lies where the samples hardly go if one sample there would have this share of the estimate.
const HARDLY_SAMPLED: f64 = 0.05;
/// An estimate is in doubt if such particles hold this share of the integral.
const UNSAMPLED_SHARE: f64 = 0.03;
/// In up to this many variables, a scout's integral is seldom too high by the next factor.
const RELIABLE_UP_TO: usize = 30;
const SCOUT_ERROR: f64 = 5.0;
/// Without a scout, the second-order integral must be within this factor of the sampled one.
const AGREEMENT: f64 = 1.25;

/// P(χ² > square), with this many degrees of freedom.
fn chi_square_tail(square: f64, dof: usize) -> f64 {
    if square > 0.0 && dof > 0 { gamma_ln_tails(0.5 * dof as f64, (0.5 * square).ln()).1.exp() } else { 1.0 }
}

impl Update<'_> {
    /// Gives the error of impossible evidence, if the samples have come from the prior with no survey.
    pub(crate) fn check_possible(&self) -> Result<(), Error> {
        if self.plan.effort > Effort::Prior || !self.blocks.facts.is_cheap() {
            return Ok(());
        }
        let plan =
            Plan { effort: Effort::Full, wants_failure: false, budget: None, start: None, ..self.plan };
        Update::new(self.blocks, plan).map(drop)
    }

    /// Whether failure has been found, or has not been looked for.
    pub(crate) fn may_fail(&self) -> bool {
        self.proposal.has(Side::Failure) || self.plan.effort == Effort::Prior
    }

    /// The error, if nothing was found that agrees with the evidence. It names the first statement with which that is so.
    pub(super) fn blame_evidence(&self) -> Result<Error, Error> {
        if !self.is_scouted[0] {
            return Ok(Error::NoConditionalPoint);
        }
        let problem = self.problem();
        let (mut possible, mut impossible) = (0, problem.statements().len());
        while possible + 1 < impossible {
            let middle = possible.midpoint(impossible);
            let first = problem.with_first_statements(middle)?;
            let blocks = Blocks::new(&first)?;
            let plan = Plan { wants_failure: false, start: None, ..self.plan };
            if Update::unsurveyed(&blocks, plan).survey()? {
                possible = middle;
            } else {
                impossible = middle;
            }
        }
        let statement = problem.statements().get(possible).map(|own| own.text.clone()).unwrap_or_default();
        Ok(Error::ImpossibleEvidence { statement, earlier: possible })
    }

    /// The warnings about the evidence itself.
    pub(crate) fn diagnose(&self, sums: Option<&Sums>) -> Result<Vec<Warning>, Error> {
        let probability = self.plausibility(sums)?;
        let mut warnings =
            Vec::from_iter((probability < SURPRISING).then_some(Warning::SurprisingEvidence { probability }));
        if self.has_sites_left {
            warnings.push(Warning::ModesLeft {
                found: self.notable_sites(Side::Whole).max(self.notable_sites(Side::Failure)),
            });
        }
        if let Some(sums) = sums
            && let Some(u) = &sums.without_evidence_at
            && self.problem().account().is_none_or(|account| account.failures().is_none())
        {
            let share = sums.without_evidence as f64 / sums.count() as f64;
            let point = Box::new(self.problem().model().physical(u));
            warnings.extend((share > UNDEFINED_SHARE).then_some(Warning::UndefinedEvidence { share, point }));
        }
        Ok(warnings)
    }

    /// About how often the model would give evidence so far from what it expects.
    ///
    /// In a linear Gaussian problem, ‖u‖² at the mode plus the squared scores of the readings is χ², with a degree of freedom for
    /// each reading. Many readings would hide a conflict with the prior, so ‖u‖² is judged alone too.
    pub(super) fn plausibility(&self, sums: Option<&Sums>) -> Result<f64, Error> {
        let n = self.blocks.dimension();
        let describes =
            |own: &Sums| (own.ln_integral(Side::Whole) - self.ln_of_sites(Side::Whole)).abs() < DESCRIBES;
        if let Some(mode) =
            self.sites[0].first().filter(|_| self.reports.is_empty() || sums.is_none_or(describes))
        {
            let (misfit, readings) = self.problem().misfit(&mode.u)?;
            let (square, dof) = (dot(&mode.u, &mode.u), readings + mode.active_conditions);
            return Ok(chi_square_tail(square + misfit, dof).min(chi_square_tail(square, dof.min(n))));
        }
        let Some(report) = self.reports.iter().find(|report| report.side == Side::Whole) else {
            return Ok(1.0);
        };
        let mut mean = vec![0.0; n];
        report
            .points
            .iter()
            .for_each(|point| add_scaled(&mut mean, 1.0 / report.points.len() as f64, &point.0));
        let likeliest = report.points.iter().max_by(|a, b| a.1.ln_likelihood.total_cmp(&b.1.ln_likelihood));
        let (misfit, readings) = likeliest.map_or(Ok((0.0, 0)), |point| self.problem().misfit(&point.0))?;
        Ok(chi_square_tail(dot(&mean, &mean), n).min(chi_square_tail(misfit, readings)))
    }

    /// The modes that hold a good share of the posterior.
    pub(crate) fn modes(&self) -> impl Iterator<Item = &[f64]> {
        let least = self.ln_of_sites(Side::Whole) + LEAST_MODE.ln();
        self.sites[0].iter().filter(move |site| site.ln_integral > least).map(|site| &site.u[..])
    }

    /// The scouts' own rough pf.
    pub(crate) fn scouted_pf(&self) -> Option<f64> {
        let of = |side: Side| {
            self.reports
                .iter()
                .filter(|own| own.side == side)
                .map(|own| own.ln_integral)
                .max_by(f64::total_cmp)
        };
        Some((of(Side::Failure)? - of(Side::Whole)?).exp().min(1.0))
    }

    /// Whether a check with other blind spots has found no part of this side that the samples leave out.
    pub(crate) fn is_covered(&mut self, side: Side, sums: &Sums) -> bool {
        let ln_integral = sums.ln_integral(side);
        let ln_heavy = ln_integral + (HARDLY_SAMPLED * sums.count() as f64).ln();
        let mut has_report = false;
        for report in self.reports.iter().filter(|report| report.side == side) {
            let is_unsampled = |(u, values): &&(Vec<f64>, Values)| {
                self.proposal.ln_weight(u).0 + values.ln_ratio(side) > ln_heavy
            };
            let share = report.points.iter().filter(is_unsampled).count() as f64 / report.points.len() as f64;
            if share * (report.ln_integral - ln_integral).exp().min(1.0) > UNSAMPLED_SHARE {
                return false;
            }
            // A scout that has lost some modes on its way still has their probability in its integral.
            let is_reliable = side == Side::Whole
                && self.blocks.facts.is_cheap()
                && self.blocks.dimension() <= RELIABLE_UP_TO;
            if is_reliable && report.ln_integral > ln_integral + SCOUT_ERROR.ln() {
                return false;
            }
            has_report = true;
        }
        // Where no scout got through, searches from several starts stand in, if the density about their ends is near normal.
        let sites = self.sites[side as usize].iter();
        let second_order: f64 =
            sites.map(|site| (site.ln_integral - ln_integral).exp() * site.best_factor()).sum();
        let was_searched = self.is_searched[side as usize];
        !self.has_sites_left && (has_report || was_searched && second_order.ln().abs() < AGREEMENT.ln())
    }
}
