//! Closed forms and one-dimensional integrals for a resistance R and a load S, and conversions of β.
//!
//! The formulas are the textbook ones, with no change. The safety-margin index is Cornell's.
//!
//! # References
//!
//! - Cornell, C. A. (1969). A probability-based structural code. *Journal of the American Concrete Institute* 66(12),
//!   974–985.
//! - Ditlevsen, O. and Madsen, H. O. (1996). *Structural Reliability Methods*. Wiley.

use crate::distribution::Distribution;
use crate::error::{About, Error};
use crate::numeric::{normal, quadrature};
use relia_rules::{Fault, Range};

/// pf = Φ(−β).
///
/// # Errors
///
/// [`Error::Invalid`] if `beta` is NaN.
pub fn pf_from_beta(beta: f64) -> Result<f64, Error> {
    Range::Between(f64::NEG_INFINITY, f64::INFINITY)
        .check("beta", beta)
        .map(|beta| normal::cdf(-beta))
        .about("pf_from_beta")
}

/// β = −Φ⁻¹(pf).
///
/// # Errors
///
/// [`Error::Invalid`] if `pf` is not from 0 to 1.
pub fn beta_from_pf(pf: f64) -> Result<f64, Error> {
    Range::Between(0.0, 1.0).check("pf", pf).map(normal::index).about("beta_from_pf")
}

/// β for the reference period `to`, given β for the period `from`, if failures in separate periods are
/// independent: Φ(β_to) = Φ(β_from)^(to/from). Where a lasting resistance matters, the true change is smaller.
///
/// ```
/// // One year to fifty.
/// assert!((relia::classical::beta_for_period(4.7, 1.0, 50.0)? - 3.826).abs() < 1e-3);
/// # Ok::<(), relia::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Invalid`] if `beta` is not from −1,000 to 1,000, or a period is not positive.
pub fn beta_for_period(beta: f64, from: f64, to: f64) -> Result<f64, Error> {
    let checked = Range::Between(-1e3, 1e3)
        .check("beta", beta)
        .and(Range::Positive.check("from", from))
        .and(Range::Positive.check("to", to));
    checked
        .map(|_| -normal::from_ln_exponential(normal::ln_exponential(-beta) + to.ln() - from.ln()))
        .about("beta_for_period")
}

/// difference/√(a² − 2ρab + b²).
fn index(difference: f64, a: f64, b: f64, rho: f64) -> Result<f64, Fault> {
    let sd = (a - rho * b).hypot(b * (1.0 - rho * rho).sqrt());
    Range::Finite.check("the index", difference / Range::Positive.check("the sd of the margin", sd)?)
}

/// The safety-margin index (μR − μS)/√(σR² − 2ρσRσS + σS²), from the two distributions' means and standard
/// deviations. It is exact if R and S are jointly normal.
///
/// # Errors
///
/// [`Error::Invalid`] if `rho` is not from −1 to 1, a moment is not finite, or the margin has no scatter.
pub fn safety_margin_index(resistance: &Distribution, load: &Distribution, rho: f64) -> Result<f64, Error> {
    let checked = Range::Between(-1.0, 1.0).check("rho", rho);
    checked
        .and_then(|rho| index(resistance.mean() - load.mean(), resistance.sd(), load.sd(), rho))
        .about("safety_margin_index")
}

/// The index of ln(R/S), from the two distributions' means and standard deviations and their Pearson
/// correlation. It is exact if R and S are jointly lognormal.
///
/// # Errors
///
/// [`Error::Invalid`] if a mean is not positive, two lognormal variables with these covs cannot have this `rho`, or
/// the ratio has no finite scatter.
pub fn safety_factor_index(resistance: &Distribution, load: &Distribution, rho: f64) -> Result<f64, Error> {
    let compute = || {
        let means = [
            Range::Positive.check("the mean of R", resistance.mean())?,
            Range::Positive.check("the mean of S", load.mean())?,
        ];
        let covs = [resistance.sd() / means[0], load.sd() / means[1]];
        let [a, b] = covs.map(|cov| (cov * cov).ln_1p().sqrt());
        let normal = (Range::Between(-1.0, 1.0).check("rho", rho)? * covs[0] * covs[1]).ln_1p()
            / (a * b).max(f64::MIN_POSITIVE);
        if !(-1.0..=1.0).contains(&(normal * (1.0 - 1e-12))) {
            return Err(Fault::out_of_range(
                "rho",
                rho,
                "a correlation that two lognormal variables with these covs can have",
            ));
        }
        index(means[0].ln() - means[1].ln() + 0.5 * (b * b - a * a), a, b, normal.clamp(-1.0, 1.0))
    };
    compute().about("safety_factor_index")
}

/// P(R ≤ S) = ∫F_R(s)f_S(s)ds for independent R and S, to a relative error of about 1e-12 at any probability.
///
/// ```
/// use relia::{Exponential, classical::exact_pf};
///
/// let pf = exact_pf(&Exponential::from_rate(1e-15)?, &Exponential::from_rate(1.0)?)?;
/// assert!((pf / 1e-15 - 1.0).abs() < 1e-12);
/// # Ok::<(), relia::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Invalid`] if a distribution made from a [`Marginal`](crate::Marginal) has no proper quantiles.
pub fn exact_pf(resistance: &Distribution, load: &Distribution) -> Result<f64, Error> {
    resistance.check().about(resistance).and(load.check().about(load))?;
    // The integral runs over the narrower variable's score, along which the other's probability changes slowly.
    let spread = |d: &Distribution| d.from_standard(1.0) - d.from_standard(-1.0);
    let over_load = spread(load) <= spread(resistance);
    let (own, other) = if over_load { (load, resistance) } else { (resistance, load) };
    let given = |x: f64| if over_load { resistance.cdf(x) } else { load.sf(x) };
    if let Some(value) = own.constant() {
        return Ok(given(value));
    }
    let mut knots = quadrature::even_knots(-38.0, 38.0, 38);
    let marks =
        [f64::NEG_INFINITY, -3.0, 0.0, 3.0, f64::INFINITY].map(|u| own.to_standard(other.from_standard(u)));
    knots.extend(marks.into_iter().filter(|u| u.abs() < 38.0));
    knots.sort_by(f64::total_cmp);
    let pf = quadrature::integrate(|u| normal::pdf(u) * given(own.from_standard(u)), &knots, 1e-14).0;
    Range::NotNegative.check("the integral", pf).map(|pf| pf.min(1.0)).about("exact_pf")
}

/// How grave a failure would be, by Annex B of EN 1990.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ConsequenceClass {
    /// Low consequences, as for a barn that people seldom enter.
    CC1,
    /// Medium consequences, as for a house or an office.
    CC2,
    /// High consequences, as for a grandstand or a concert hall.
    CC3,
}

/// The least β that EN 1990:2002 recommends for an ultimate limit state, over a reference period of so many `years`.
///
/// | class | 1 year | 50 years |
/// | --- | --- | --- |
/// | CC1 | 4.2 | 3.3 |
/// | CC2 | 4.7 | 3.8 |
/// | CC3 | 5.2 | 4.3 |
///
/// These are the values of its Table B2. Any other period is converted from one year by [`beta_for_period`], which takes the
/// years as independent. The table is rounded, so that conversion would give 3.21, 3.83 and 4.42 for 50 years. A national annex, or a
/// rule for existing structures, may give other values.
///
/// ```
/// use relia::classical::{ConsequenceClass, en1990_beta};
///
/// assert_eq!(en1990_beta(ConsequenceClass::CC2, 50.0)?, 3.8);
/// # Ok::<(), relia::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Invalid`] if `years` is not from 0.001 to 10,000.
pub fn en1990_beta(class: ConsequenceClass, years: f64) -> Result<f64, Error> {
    let (one_year, fifty_years) = match class {
        ConsequenceClass::CC1 => (4.2, 3.3),
        ConsequenceClass::CC2 => (4.7, 3.8),
        ConsequenceClass::CC3 => (5.2, 4.3),
    };
    match Range::Between(1e-3, 1e4).check("years", years).about("the target of EN 1990")? {
        1.0 => Ok(one_year),
        50.0 => Ok(fifty_years),
        years => beta_for_period(one_year, 1.0, years),
    }
}
