//! Several families on one sample.

use super::{Fit, FitResult};
use crate::error::{About, Error};
use crate::measurements::Sample;
use crate::numeric::normal;
use crate::output::{Presentation, Sheet, Table, csv, impl_result};
use crate::text::{fixed, number, or_dash, short};
use crate::warning::Warning;
#[cfg(feature = "plot")]
use crate::{output::plot::Plot, problem::Problem};
use relia_rules::{Fault, Range};

/// The families that strengths and loads are commonly given.
const USUAL: [&str; 9] =
    ["Normal", "LogNormal", "Gumbel", "GumbelMin", "Weibull", "Frechet", "Gamma", "Gev", "Logistic"];
/// The tails are compared at this probability by default, which is that of a design value.
const DEFAULT_TAIL: f64 = 1e-3;
/// The sample cannot tell a family from the best one if its AICc is within this, at odds of about 1 to 7.
const PLAUSIBLE: f64 = 4.0;

/// Fits several families to one sample, ranks them by AICc, and shows what each gives in the tails.
///
/// A small sample seldom tells families apart, and their tails may differ widely. Choose on physical grounds among
/// those that are near the top.
///
/// ```
/// use relia::prelude::*;
///
/// let floods = [412.0, 388.0, 530.0, 365.0, 702.0, 455.0, 398.0, 604.0, 431.0, 910.0, 476.0, 420.0];
/// let ranking = Ranking::new().run(&floods)?;
/// assert!(ranking.best().aicc() < ranking.fit("Normal").unwrap().aicc() - 4.0);
/// # Ok::<(), relia::Error>(())
/// ```
///
/// # Source
///
/// The criterion is Akaike's with Hurvich and Tsai's correction, and the statistic is Anderson and Darling's, both as
/// published.
///
/// # References
///
/// - Hurvich, C. M. and Tsai, C.-L. (1989). Regression and time series model selection in small samples. *Biometrika*
///   76(2), 297–307.
/// - Anderson, T. W. and Darling, D. A. (1954). A test of goodness of fit. *Journal of the American Statistical
///   Association* 49(268), 765–769.
#[derive(Clone, Debug)]
#[must_use]
pub struct Ranking {
    fits: Vec<Fit>,
    tail: f64,
}

impl Default for Ranking {
    fn default() -> Self {
        Self { fits: USUAL.map(Fit::new).into(), tail: DEFAULT_TAIL }
    }
}

/// A family's name stands for its default fit.
impl From<&str> for Fit {
    fn from(family: &str) -> Self {
        Self::new(family)
    }
}

impl Ranking {
    /// Compares `Normal`, `LogNormal`, `Gumbel`, `GumbelMin`, `Weibull`, `Frechet`, `Gamma`, `Gev` and `Logistic`.
    pub fn new() -> Self {
        Self::default()
    }

    /// Compares these instead: names, or fits with settings of their own.
    pub fn families(mut self, fits: impl IntoIterator<Item = impl Into<Fit>>) -> Self {
        self.fits = fits.into_iter().map(Into::into).collect();
        self
    }

    /// The probability in each tail at which the printed table compares the families; 0.001 by default.
    pub fn tail(mut self, probability: f64) -> Self {
        self.tail = probability;
        self
    }

    /// Fits every family. One that has no best fit is listed apart, with the reason.
    ///
    /// # Errors
    ///
    /// Those of [`Fit::run`], but [`Error::NoFit`] only if no family can be fitted. [`Error::Invalid`] if there are no
    /// families, their thresholds differ, or the tail's probability is not from 1e-12 to 0.5.
    pub fn run(&self, sample: impl Into<Sample>) -> Result<RankingResult, Error> {
        Range::Between(1e-12, 0.5).check("tail", self.tail).about("Ranking")?;
        let values_of = |fit: &Fit| (fit.peaks.map(|own| own.0.to_bits()), fit.separation);
        if self.fits.windows(2).any(|pair| values_of(&pair[0]) != values_of(&pair[1])) {
            let advice = "likelihoods compare only on the same values, so give each fit the same threshold";
            return Err(Fault::conflict("peaks_over", "that of another fit", advice)).about("Ranking");
        }
        let sample = sample.into();
        let (mut fits, mut refusals) = (Vec::new(), Vec::new());
        for fit in &self.fits {
            match fit.run_on(&sample) {
                Ok(result) => fits.push(result),
                Err(error @ Error::NoFit { .. }) => refusals.push(error),
                Err(error) => return Err(error),
            }
        }
        if fits.is_empty() {
            let none = || Error::invalid("Ranking", Fault::missing("families", "give at least one"));
            return Err(refusals.into_iter().next().unwrap_or_else(none));
        }
        // Where the sample is too small for the correction, the likelihood still orders them.
        fits.sort_by(|a, b| {
            a.aicc().total_cmp(&b.aicc()).then(b.log_likelihood().total_cmp(&a.log_likelihood()))
        });
        Ok(RankingResult { fits, refusals, tail: self.tail })
    }
}

/// The result of [`Ranking`].
#[derive(Clone, Debug)]
#[cfg_attr(feature = "serde", derive(serde::Serialize))]
pub struct RankingResult {
    fits: Vec<FitResult>,
    refusals: Vec<Error>,
    tail: f64,
}

impl RankingResult {
    /// The fit with the lowest AICc.
    pub fn best(&self) -> &FitResult {
        &self.fits[0]
    }

    /// Every fit, the best first.
    pub fn fits(&self) -> &[FitResult] {
        &self.fits
    }

    /// The best fit of this family, if it has one.
    pub fn fit(&self, family: &str) -> Option<&FitResult> {
        self.fits.iter().find(|fit| fit.family() == family)
    }

    /// Why each of the other families has no fit.
    pub fn refusals(&self) -> &[Error] {
        &self.refusals
    }

    /// The values of the likelihood that all the searches computed.
    pub fn evaluations(&self) -> u64 {
        self.fits.iter().map(FitResult::evaluations).sum()
    }

    /// The warnings of the best fit.
    pub fn warnings(&self) -> &[Warning] {
        self.best().warnings()
    }

    /// A fit's fractiles in the lower tail and in the upper.
    fn tails(&self, fit: &FitResult) -> [f64; 2] {
        [-1.0, 1.0].map(|side: f64| fit.distribution().from_standard(side * normal::index(self.tail)))
    }

    /// How far the tails of the plausible families differ.
    fn verdict(&self) -> String {
        let is_plausible = |fit: &&FitResult| fit.aicc() <= self.best().aicc() + PLAUSIBLE;
        let tails: Vec<[f64; 2]> = self.fits.iter().filter(is_plausible).map(|fit| self.tails(fit)).collect();
        if tails.len() == 1 {
            return format!("The sample favours {} over the others.", self.best().family());
        }
        let [lower, upper] = [0, 1].map(|end| {
            let own = || tails.iter().map(|both| both[end]);
            format!(
                "{} to {}",
                number(own().fold(f64::INFINITY, f64::min)),
                number(own().fold(f64::NEG_INFINITY, f64::max))
            )
        });
        format!(
            "The sample cannot tell the first {} families apart. Their lower fractiles run from {lower}, and their upper ones \
             from {upper}. Choose among them on physical grounds, or try each in the problem.",
            tails.len()
        )
    }
}

impl_result!(RankingResult);

impl RankingResult {
    /// The families as CSV, the best first, each with its fractiles in the two tails.
    pub fn to_csv(&self) -> String {
        let row = |fit: &FitResult| {
            let [lower, upper] = self.tails(fit).map(Into::into);
            [fit.family().into(), fit.aicc().into(), fit.anderson_darling().into(), lower, upper]
        };
        let headings = ["family", "aicc", "anderson_darling", "lower_fractile", "upper_fractile"];
        csv::table(headings, self.fits.iter().map(row), self.warnings())
    }
}

impl Presentation for RankingResult {
    fn sheet(&self) -> Sheet {
        let finite = |value: f64, decimals: usize| {
            or_dash(Some(value).filter(|own| own.is_finite()), |own| fixed(own, decimals))
        };
        let row = |fit: &FitResult| {
            let [lower, upper] = self.tails(fit).map(number);
            let family = format!("{}({})", fit.family(), fit.parameters().names().join(", "));
            let statistic = finite(fit.anderson_darling().unwrap_or(f64::NAN), 3)
                + if fit.has_doubts() { " !!" } else { "" };
            [
                family,
                finite(fit.aicc(), 2),
                finite(fit.aicc() - self.best().aicc(), 2),
                statistic,
                lower,
                upper,
            ]
        };
        let [lower, upper] = [self.tail, 1.0 - self.tail].map(|p| format!("fractile {}", short(p)));
        let table = Table::new(
            ["<family", "AICc", "above best", "Anderson-Darling", &lower, &upper],
            self.fits.iter().map(row),
        );
        let sheet = Sheet::new(format!("Ranking: {}", self.best().0.title), self.warnings())
            .citing(["Fitting"])
            .fact("values", self.best().count());
        let remarks = [self.verdict()]
            .into_iter()
            .chain(self.refusals.iter().map(|error| format!("Left out: {error}.")));
        remarks.fold(sheet.table(table), Sheet::remark)
    }

    #[cfg(feature = "plot")]
    fn plots(&self, problem: &Problem) -> Vec<Plot> {
        self.best().plots(problem)
    }
}
