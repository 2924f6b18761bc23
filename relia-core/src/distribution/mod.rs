//! The distribution of one variable.

mod atoms;
mod blend;
mod constructors;
mod custom;
mod derived;
mod discrete;
mod elementary;
mod empirical;
mod extreme;
mod far_tail;
mod from_statrs;
mod hermite;
mod inspection;
mod inverse_curve;
mod inverted;
mod law;
mod marginal;
mod middle;
mod modified;
mod parts;
mod recipe;
mod searching;
mod series;
mod spline;
mod table;
mod twins;
mod warped;

pub use constructors::*;
pub(crate) use derived::Modifier;
pub(crate) use discrete::poisson_count;
pub use discrete::{Bernoulli, Discrete, Poisson};
pub use empirical::Tail;
pub(crate) use extreme::{EULER, GUMBEL_SD, power_shape};
pub use from_statrs::Statrs;
pub use marginal::Marginal;
pub(crate) use parts::{Part, Parts};
pub(crate) use recipe::Arguments;
pub(crate) use warped::Warp;

use crate::numeric::normal;
use crate::numeric::simd::{self, vectorized};
use crate::text::{list, short};
use hermite::Hermite;
use inspection::Findings;
use law::Law;
use std::fmt;
use std::sync::{Arc, OnceLock};

/// The distribution of one variable, accurate in both tails. Clones share their storage.
///
/// Get one from a family such as [`Normal`], from a [`Family`](crate::Family), or from your own
/// [`Marginal`] with `Distribution::from`. Like those of `f64`, its functions give NaN for an argument that is
/// NaN or outside their domain. Inside a limit state, `cdf`, `sf`, `quantile`, `from_standard` and `to_standard` take
/// random values.
///
/// ```
/// let load = relia::Gumbel::from_mean_cov(100.0, 0.2)?.max_of(50)?;
/// assert!((load.sd() - 20.0).abs() < 1e-9);
/// assert!((load.sf(load.from_standard(8.0)) / 6.220960574e-16 - 1.0).abs() < 1e-9);
/// # Ok::<(), relia::Error>(())
/// ```
#[derive(Clone)]
pub struct Distribution(Arc<Inner>);

struct Inner {
    law: Arc<dyn Law>,
    form: Form,
    origin: Origin,
    /// Its alternatives, if it has more than one.
    parts: Option<Arc<Parts>>,
    moments: OnceLock<(f64, f64)>,
    hermite: OnceLock<Option<Hermite>>,
    table: OnceLock<Box<table::Table>>,
    series: OnceLock<Option<Box<series::Series>>>,
    findings: OnceLock<Findings>,
}

/// The cases that have closed forms elsewhere.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Form {
    Constant(f64),
    Normal { mean: f64, sd: f64 },
    LogNormal { mu: f64, sigma: f64, shift: f64 },
    Uniform,
    General,
}

/// How a distribution was declared.
enum Origin {
    Family(&'static str, Vec<(String, f64)>),
    Modified(Distribution, Modifier<f64>),
    Custom(&'static str),
    /// Made by relia from other distributions, a table or data.
    Described(String),
}

impl Inner {
    fn new(law: Arc<dyn Law>, form: Form, origin: Origin) -> Self {
        Self {
            law,
            form,
            origin,
            parts: None,
            moments: OnceLock::new(),
            hermite: OnceLock::new(),
            table: OnceLock::new(),
            series: OnceLock::new(),
            findings: OnceLock::new(),
        }
    }
}

impl Distribution {
    fn assemble(law: Arc<dyn Law>, form: Form, origin: Origin) -> Self {
        Self(Arc::new(Inner::new(law, form, origin)))
    }

    /// The density. It is infinite at a value that has a probability of its own.
    pub fn pdf(&self, x: f64) -> f64 {
        self.ln_pdf(x).exp()
    }

    pub(crate) fn ln_pdf(&self, x: f64) -> f64 {
        let (lower, upper) = self.support();
        match self.0.form {
            _ if x.is_nan() => x,
            _ if x < lower || x > upper || x.is_infinite() => f64::NEG_INFINITY,
            Form::Constant(_) => f64::INFINITY,
            _ if self.has_value(x) => f64::INFINITY,
            _ => self.0.law.ln_pdf(x),
        }
    }

    /// P(X ≤ x).
    pub fn cdf(&self, x: f64) -> f64 {
        normal::cdf(self.score_through(x))
    }

    /// The survival function, P(X > x).
    pub fn sf(&self, x: f64) -> f64 {
        normal::cdf(-self.score_through(x))
    }

    /// The score of P(X ≤ x), which counts an atom on the lower bound.
    fn score_through(&self, x: f64) -> f64 {
        let on_atom = x.is_finite() && x == self.support().0 && self.has_atom();
        self.to_standard(if on_atom { x.next_up() } else { x })
    }

    /// The value that X stays below with this probability. For the far upper tail, use [`Self::from_standard`].
    pub fn quantile(&self, probability: f64) -> f64 {
        self.from_standard(normal::quantile(probability))
    }

    /// The mean; infinite or NaN if the tails are too heavy for one.
    pub fn mean(&self) -> f64 {
        self.moments().0
    }

    /// The standard deviation; infinite if the tails are too heavy for one.
    pub fn sd(&self) -> f64 {
        self.moments().1
    }

    fn moments(&self) -> (f64, f64) {
        *self.0.moments.get_or_init(|| match (self.constant(), self.parts()) {
            (Some(value), _) => (value, 0.0),
            (None, Some(parts)) => parts.moments(),
            (None, None) => self.0.law.moments(),
        })
    }

    /// The least and the greatest value.
    pub fn support(&self) -> (f64, f64) {
        self.constant().map_or_else(|| self.0.law.support(), |value| (value, value))
    }

    /// One random draw. `relia::rand` is the version of rand that fits.
    pub fn sample<R: rand::Rng + ?Sized>(&self, rng: &mut R) -> f64 {
        self.quantile(rand::RngExt::sample(rng, rand::distr::Open01))
    }

    /// x(u) = F⁻¹(Φ(u)), the value whose standard normal score is u.
    #[allow(clippy::wrong_self_convention)]
    #[inline]
    pub fn from_standard(&self, u: f64) -> f64 {
        match self.0.form {
            Form::Normal { mean, sd } => mean + sd * u,
            Form::LogNormal { mu, sigma, shift } => shift + (mu + sigma * u).exp(),
            _ if u.is_nan() => u,
            Form::Constant(value) => value,
            _ if u < -1e150 => self.support().0,
            _ if u > 1e150 => self.support().1,
            _ => self.0.law.x(u),
        }
    }

    /// x(u), dx/du and d²x/du².
    #[allow(clippy::wrong_self_convention)]
    pub fn from_standard_with_derivatives(&self, u: f64) -> [f64; 3] {
        match self.0.form {
            _ if u.is_nan() => [u; 3],
            Form::Constant(value) => [value, 0.0, 0.0],
            _ => self.0.law.jet(u),
        }
    }

    /// u(x) = Φ⁻¹(F(x)); infinite outside the support.
    pub fn to_standard(&self, x: f64) -> f64 {
        let (lower, upper) = self.support();
        match x {
            _ if x.is_nan() => x,
            _ if x >= upper => f64::INFINITY,
            _ if x <= lower => f64::NEG_INFINITY,
            _ => self.0.law.u(x),
        }
    }

    /// The mean and standard deviation of the normal distribution with the same `cdf` and `pdf` at x
    /// (Rackwitz and Fiessler). `None` unless x is inside the support.
    pub fn equivalent_normal(&self, x: f64) -> Option<(f64, f64)> {
        let u = self.to_standard(x);
        let sd = (normal::ln_pdf(u) - self.ln_pdf(x)).exp();
        (u.is_finite() && sd.is_finite()).then_some((x - sd * u, sd))
    }

    pub(crate) fn form(&self) -> Form {
        self.0.form
    }

    pub(crate) fn constant(&self) -> Option<f64> {
        if let Form::Constant(value) = self.0.form { Some(value) } else { None }
    }

    pub(crate) fn hermite(&self) -> Option<&Hermite> {
        self.0.hermite.get_or_init(|| Hermite::new(self)).as_ref()
    }

    /// x(u) for a block of samples.
    pub(crate) fn fill(&self, u: &[f64], out: &mut [f64]) {
        match self.0.form {
            Form::Normal { mean, sd } => vectorized!(simd::map(out, u, |u| mean + sd * u)),
            Form::LogNormal { mu, sigma, shift } => {
                vectorized!(simd::map_exp(out, u, |u| mu + sigma * u, shift))
            }
            _ if self.0.law.fill(u, out) => {}
            _ => self.table().fill(&*self.0.law, u, out),
        }
    }

    fn table(&self) -> &table::Table {
        let tolerance = if self.is_family() { table::FAMILY_TOLERANCE } else { table::CUSTOM_TOLERANCE };
        self.0.table.get_or_init(|| table::Table::new(&*self.0.law, tolerance))
    }

    /// The share of the samples for which [`Self::fill`] must search a user's distribution function.
    pub(crate) fn searched_share(&self) -> f64 {
        if self.is_custom() { self.table().exact_share(&*self.0.law) } else { 0.0 }
    }

    fn is_family(&self) -> bool {
        matches!(self.unmodified().0.origin, Origin::Family(..))
    }

    fn is_custom(&self) -> bool {
        matches!(self.unmodified().0.origin, Origin::Custom(_))
    }

    fn findings(&self) -> &Findings {
        let family = &self.unmodified().0;
        family.findings.get_or_init(|| family.law.inspect())
    }

    /// Whether x(u) has a flat stretch, as it has where one value has a probability of its own.
    pub(crate) fn has_atom(&self) -> bool {
        match self.parts() {
            Some(parts) => {
                parts.values().next().is_some() || parts.continuous().any(|(_, own)| own.has_atom())
            }
            None => self.is_custom() && self.findings().has_atom,
        }
    }

    /// Checks what a user's [`Marginal`] could get wrong.
    pub(crate) fn check(&self) -> Result<(), relia_rules::Fault> {
        if matches!(self.0.origin, Origin::Family(..)) {
            return Ok(());
        }
        if let Some(fault) = &self.findings().fault {
            return Err(fault.clone());
        }
        let [low, median, high] = [-1.0, 0.0, 1.0].map(|u| self.from_standard(u));
        if low <= median && median <= high && (high - low).is_finite() {
            return Ok(());
        }
        let requirement =
            "finite and between the other quantiles; check that `cdf` rises from 0 to 1 over `support`";
        Err(relia_rules::Fault::out_of_range("its median", median, requirement))
    }
}

impl<M: Marginal> From<M> for Distribution {
    fn from(marginal: M) -> Self {
        Self::assemble(
            Arc::new(custom::Custom::new(marginal)),
            Form::General,
            Origin::Custom(std::any::type_name::<M>()),
        )
    }
}

/// `Family(name = value, ..)`, as in `problem!`.
pub(crate) fn declaration(family: &str, arguments: &[(String, String)]) -> String {
    if family == "Discrete" {
        let items = |name: &str| {
            list(arguments.iter().filter(|own| relia_rules::list_of(&own.0) == name).map(|own| &own.1))
        };
        return format!("{family}(values = [{}], weights = [{}])", items("values"), items("weights"));
    }
    let probability = arguments.iter().find(|a| a.0 == relia_rules::FRACTILE_PROBABILITY);
    let shown = arguments.iter().filter(|a| a.0 != relia_rules::FRACTILE_PROBABILITY).map(|(name, value)| {
        match probability {
            Some((_, p)) if name == "fractile" => format!("fractile = ({p}, {value})"),
            _ => format!("{name} = {value}"),
        }
    });
    format!("{family}({})", list(shown))
}

impl fmt::Display for Distribution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0.origin {
            Origin::Family(name, arguments) => f.write_str(&declaration(
                name,
                &arguments.iter().map(|(n, v)| (n.clone(), short(*v))).collect::<Vec<_>>(),
            )),
            Origin::Modified(parent, modifier) => write!(f, "{parent}{}", modifier.describe(|v| short(*v))),
            Origin::Custom(name) => f.write_str(name),
            Origin::Described(words) => f.write_str(words),
        }
    }
}

impl fmt::Debug for Distribution {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
