//! The joint distribution of a problem's variables, and its transform from standard space.

mod builder;
mod conditional;
mod copula;
mod covariance;
mod dependence;
mod family;
mod field;
mod fields;
mod formula;
mod independence;
mod kernel;
mod nataf;
mod recipe;
mod scenarios;
mod student;
mod time;
mod transform;
mod variants;

pub use builder::ModelBuilder;
pub(crate) use builder::check_matrix;
pub use copula::Copula;
pub(crate) use dependence::{Correlation, Measure, normal_correlation};
pub use family::{Definition, Family};
pub use field::{Expansion, Field, Position};
pub(crate) use field::{RandomField, SMALL_LOSS};
pub(crate) use fields::{Layout, Line, lines};
pub use formula::{Formula, Inputs};
pub(crate) use formula::{Scope, flatten};
pub use kernel::Kernel;
pub(crate) use recipe::Recipe;
pub(crate) use scenarios::{ScenarioModel, ScenarioTree, Spot};
pub(crate) use time::{Time, Timing};
pub(crate) use variants::Extreme;

use crate::distribution::Distribution;
use crate::error::{About, Error};
use crate::named::{Named, Names, position};
use crate::trace::Real;
use conditional::Conditional;
use dependence::Dependence;
use family::Source;
use relia_rules::{Fault, Range};
use std::sync::Arc;

/// Named random variables with their dependence, and design parameters. Clones share their storage.
///
/// Standard space has one axis for each variable that is not constant, in the order declared. The points of a
/// [`Field`] have none: its terms are axes instead, and come last.
///
/// # Source
///
/// Correlation follows Nataf's model, as Liu and Der Kiureghian give it. relia solves for each pair's normal
/// correlation numerically, and does not use their fitted formulas. Copulas and conditional variables use
/// Rosenblatt's transform, in the order declared.
///
/// # References
///
/// - Liu, P.-L. and Der Kiureghian, A. (1986). Multivariate distribution models with prescribed marginals and
///   covariances. *Probabilistic Engineering Mechanics* 1(2), 105–112.
/// - Rosenblatt, M. (1952). Remarks on a multivariate transformation. *The Annals of Mathematical Statistics*
///   23(3), 470–472.
#[derive(Clone)]
pub struct Model {
    joint: Arc<Joint>,
    params: Named,
}

struct Joint {
    recipe: Arc<ModelBuilder>,
    names: Names,
    axes: Names,
    variables: Vec<Variable>,
    /// What `Op::Curve` refers to. Variable i's marginal is curve i.
    curves: Vec<Distribution>,
    dependence: Dependence,
    fields: Vec<RandomField>,
    time: Option<Time>,
    /// Whether some variable is discrete, sometimes absent, or a mixture.
    has_alternatives: bool,
}

#[derive(Clone)]
struct Variable {
    axis: Option<usize>,
    /// Its place among the points of all the fields, if it is one. It then has no axis.
    point: Option<usize>,
    kind: Kind,
}

#[derive(Clone)]
enum Kind {
    Marginal(Distribution),
    Conditional(Conditional),
}

impl Kind {
    fn has_alternatives(&self) -> bool {
        match self {
            Self::Marginal(distribution) => distribution.parts().is_some(),
            Self::Conditional(Conditional { family, .. }) => {
                family.is_discrete() || family.modifiers.iter().any(|modifier| modifier.name == "present")
            }
        }
    }
}

impl Variable {
    /// The axis and the distribution of a variable that is neither constant nor conditional.
    fn random(&self) -> Option<(usize, &Distribution)> {
        if let Kind::Marginal(distribution) = &self.kind { Some((self.axis?, distribution)) } else { None }
    }
}

impl Model {
    /// Starts a model.
    pub fn builder() -> ModelBuilder {
        ModelBuilder::default()
    }

    fn assemble(recipe: Arc<ModelBuilder>, params: Option<Named>) -> Result<Self, Error> {
        recipe.error.clone().map_or(Ok(()), Err)?;
        let names: Names = recipe.variables.iter().map(|v| v.0.clone()).collect();
        let mut params = params.unwrap_or_else(|| {
            Named::new(
                &recipe.params.iter().map(|p| p.0.clone()).collect(),
                recipe.params.iter().map(|p| p.1),
            )
        });
        params
            .pairs()
            .try_for_each(|(name, value)| Range::Finite.check(name, value).map(drop))
            .about("parameter")?;
        let param_names = params.names().to_vec();
        let scope = Scope::new(names.iter().chain(&param_names)).about("the model")?;
        for name in recipe.descriptions.0.keys() {
            if !scope.has(name) && !scope.has(&format!("{name}[0]")) {
                scope.slots(std::slice::from_ref(name)).about("describe")?;
            }
        }
        let time = recipe.time.resolve(&names, &params, &scope)?;
        if let Some(time) = &time {
            params = params.with(position("parameter", &time.name, &param_names).about("time")?, time.end);
        }
        let count = names.len();
        let mut median: Vec<f64> =
            std::iter::repeat_n(f64::NAN, count).chain(params.iter().copied()).collect();
        let mut curves = vec![crate::distribution::Constant::new(0.0)?; count];
        let arrays = fields::arrays(&recipe, &names)?;
        let mut points = vec![None; count];
        arrays.iter().cloned().flatten().enumerate().for_each(|(point, i)| points[i] = Some(point));
        let singles = points.iter().filter(|point| point.is_none()).count();
        relia_rules::check_variable_count(singles).about("the model")?;
        let (mut variables, mut axes) = (Vec::new(), Vec::new());
        for (i, (name, definition)) in recipe.variables.iter().enumerate() {
            let kind = resolve(definition, i, &scope, &median, count, &mut curves)
                .map_err(|error| error.in_variable(name))?;
            let random = match &kind {
                Kind::Marginal(distribution) => {
                    curves[i] = distribution.clone();
                    median[i] = distribution.from_standard(0.0);
                    distribution.constant().is_none()
                }
                Kind::Conditional(conditional) => {
                    median[i] = conditional.family.at_median(&median)?.from_standard(0.0);
                    !conditional.determined
                }
            };
            let has_axis = random && points[i].is_none();
            variables.push(Variable { axis: has_axis.then_some(axes.len()), point: points[i], kind });
            axes.extend(has_axis.then(|| name.clone()));
        }
        for (name, variance) in &recipe.variances {
            let sd = curves[position("variable", name, &names).about("the matrix")?].sd();
            if (variance - sd * sd).abs() > 1e-3 * sd * sd {
                let own = format!("{}, as its distribution has", crate::text::number(sd * sd));
                return Err(Fault::out_of_range(format!("the variance of `{name}`"), *variance, own))
                    .about("the matrix");
            }
        }
        let fields = fields::place(&recipe, arrays, &scope, &variables, &median)?;
        let values: Vec<_> = median.into_iter().map(Real::constant).collect();
        let dependence = Dependence::new(&recipe.pairs, &scope, &variables, &values, &axes, &mut curves)?;
        let own_axes = axes.len();
        for field in &fields {
            axes.extend((1..=field.expansion.terms()).map(|term| format!("{} term {term}", field.name)));
        }
        relia_rules::check_variable_count(singles + axes.len() - own_axes).about("the model")?;
        let joint = Joint {
            fields,
            time,
            has_alternatives: variables.iter().any(|variable| variable.kind.has_alternatives()),
            recipe: recipe.clone(),
            names: names.clone(),
            axes: axes.into(),
            variables,
            curves,
            dependence,
        };
        let model = Self { joint: Arc::new(joint), params };
        model.check_loads().map(|()| model)
    }

    /// The variables' names, in the order declared.
    pub fn names(&self) -> &[String] {
        &self.joint.names
    }

    /// The number of axes of standard space.
    pub fn dimension(&self) -> usize {
        self.joint.axes.len()
    }

    /// A variable's distribution; `None` if it is conditional, or the name is unknown.
    pub fn distribution(&self, name: &str) -> Option<&Distribution> {
        self.marginal(self.names().iter().position(|n| n == name)?)
    }

    /// The design parameters and their values.
    pub fn params(&self) -> &Named {
        &self.params
    }

    /// The model at another value of a parameter.
    ///
    /// # Errors
    ///
    /// [`Error::Invalid`] if the parameter is unknown or the value is not finite, and any error of
    /// [`ModelBuilder::build`] if a distribution or a dependence uses the parameter.
    pub fn with_param(&self, name: &str, value: f64) -> Result<Self, Error> {
        let k = position("parameter", name, self.params.names()).about("with_param")?;
        Range::Finite.check(name, value).about("parameter")?;
        let params = self.params.with(k, value);
        if self.depends_on(name) {
            Self::assemble(self.joint.recipe.clone(), Some(params))
        } else {
            Ok(Self { params, ..self.clone() })
        }
    }

    /// The correlation matrix of the normal scores, after Nataf's adjustment, over the axes of standard space.
    pub fn normal_correlation(&self) -> nalgebra::DMatrix<f64> {
        self.joint.dependence.matrix(&self.joint.variables, self.dimension(), |c| c.normal)
    }

    /// Whether a distribution or a dependence uses this name.
    pub(crate) fn depends_on(&self, name: &str) -> bool {
        let recipe = &self.joint.recipe;
        let in_pairs = recipe
            .pairs
            .iter()
            .flat_map(|pair| pair.dof.iter().chain([&pair.value]))
            .chain(recipe.time.formulas())
            .chain(recipe.fields.iter().flat_map(|field| field.1.formulas()))
            .flat_map(|formula| &formula.names);
        recipe.variables.iter().flat_map(|v| v.1.uses()).chain(in_pairs).any(|used| used == name)
    }

    /// Whether some variable is discrete, sometimes absent, or a mixture.
    #[inline]
    pub(crate) fn has_alternatives(&self) -> bool {
        self.joint.has_alternatives
    }

    pub(crate) fn has_alternatives_at(&self, variable: usize) -> bool {
        self.joint.variables[variable].kind.has_alternatives()
    }

    pub(crate) fn variable_names(&self) -> &Names {
        &self.joint.names
    }

    pub(crate) fn axis_names(&self) -> &Names {
        &self.joint.axes
    }

    /// The names of the variables and then the parameters, as [`Model::row`] gives their values.
    pub(crate) fn row_names(&self) -> impl Iterator<Item = &String> {
        self.names().iter().chain(self.params.names())
    }

    pub(crate) fn scope(&self) -> Result<Scope<'_>, Fault> {
        Scope::new(self.row_names())
    }

    pub(crate) fn axis(&self, variable: usize) -> Option<usize> {
        self.joint.variables[variable].axis
    }

    pub(crate) fn marginal(&self, variable: usize) -> Option<&Distribution> {
        if let Kind::Marginal(distribution) = &self.joint.variables[variable].kind {
            Some(distribution)
        } else {
            None
        }
    }

    /// A variable's distribution, given the values `x` of those before it.
    pub(crate) fn distribution_at(&self, variable: usize, x: &[f64]) -> Result<Distribution, Error> {
        match &self.joint.variables[variable].kind {
            Kind::Marginal(distribution) => Ok(distribution.clone()),
            Kind::Conditional(conditional) => conditional
                .family
                .at(&[x, &self.params].concat())
                .map_err(|error| error.in_variable(&self.names()[variable])),
        }
    }

    /// The variables and parameters that a variable is conditional on.
    pub(crate) fn parents(&self, variable: usize) -> impl Iterator<Item = usize> {
        self.formulas(variable).flat_map(|formula| formula.slots.iter().copied())
    }

    /// The arguments of a conditional variable.
    pub(crate) fn formulas(&self, variable: usize) -> impl Iterator<Item = &Formula> {
        let family = if let Kind::Conditional(c) = &self.joint.variables[variable].kind {
            Some(&c.family)
        } else {
            None
        };
        family.into_iter().flat_map(Family::formulas)
    }

    pub(crate) fn correlations(&self) -> &[Correlation] {
        &self.joint.dependence.correlations
    }

    /// The factor over the variables' own axes.
    pub(crate) fn cholesky(&self) -> Option<&[f64]> {
        self.joint.dependence.cholesky.as_deref()
    }

    /// Whether the model is Nataf's alone: no copula, and no conditional variable.
    pub(crate) fn is_nataf(&self) -> bool {
        self.joint.dependence.groups.is_empty()
            && self.joint.variables.iter().all(|v| matches!(v.kind, Kind::Marginal(_)))
    }

    /// A variable's definition in words.
    pub(crate) fn declaration(&self, variable: usize) -> String {
        match (&self.joint.recipe.variables[variable].1.0, &self.joint.curves[variable]) {
            (Source::Family(family), _) => family.to_string(),
            (_, distribution) => distribution.to_string(),
        }
    }

    /// Each declared dependence in words: the pair, and its value.
    pub(crate) fn declared_pairs(&self) -> impl Iterator<Item = (String, String)> {
        let pairs = self.joint.recipe.pairs.iter().map(|pair| match pair.measure {
            Measure::Copula(name, argument) => {
                let dof = pair.dof.as_ref().map_or(String::new(), |dof| format!(", dof = {}", dof.source));
                (pair.title(), format!("{name}({argument} = {}{dof})", pair.value.source))
            }
            _ => (pair.title(), pair.value.source.clone()),
        });
        let field = |own: &RandomField| {
            (own.declared.title(&own.name), format!("{:?}\n{:?}", own.declared, own.expansion))
        };
        pairs.chain(self.fields().iter().map(field))
    }
}

/// Gives variable `index` its distribution. `median` holds those of the `count` variables, then the parameters.
fn resolve(
    definition: &Definition,
    index: usize,
    scope: &Scope,
    median: &[f64],
    count: usize,
    curves: &mut Vec<Distribution>,
) -> Result<Kind, Error> {
    let distribution = match &definition.0 {
        Source::Fixed(distribution) => distribution.clone()?,
        Source::Computed(names, make) => make(
            &scope.slots(names).about("its block")?.iter().map(|&slot| median[slot]).collect::<Vec<_>>(),
        )?,
        Source::Family(family) => {
            let mut family = family.clone();
            family.bind(scope).about(&family.name)?;
            let uses = || {
                family.formulas().flat_map(|f| f.slots.iter().zip(&f.names)).filter(|used| *used.0 < count)
            };
            if let Some((_, later)) = uses().find(|used| *used.0 >= index) {
                return Err(Fault::conflict(later, "the order of the variables", "declare it first"))
                    .about(&family.name);
            } else if uses().next().is_some() {
                return Conditional::new(family, median, count, curves).map(Kind::Conditional);
            }
            family.at(median)?
        }
    };
    distribution.check().about(&distribution)?;
    Ok(Kind::Marginal(distribution))
}
