//! How FORM is to search.

use crate::error::check_point;
use crate::error::{About, Error};
use crate::model::Model;
use crate::named::{Named, position};
use relia_rules::Range;

const SUBJECT: &str = "Form::start";

/// The iteration that looks for a design point. All but the default make one search, from the mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Algorithm {
    /// HL-RF with a line search, finished by Newton steps on the exact Hessian, or by BFGS for a black box.
    /// It starts from the origin of standard space, and leaves saddles.
    #[default]
    Newton,
    /// Plain HL-RF, with no safeguard. It may cycle or diverge, and reports that as an error.
    HlRf,
    /// HL-RF with a line search on a merit function.
    ImprovedHlRf,
    /// Rackwitz and Fiessler's iteration on equivalent normal variables, in physical space.
    EquivalentNormal,
    /// Sequential quadratic programming, with a damped BFGS Hessian.
    Sqp,
    /// Rosen's gradient projection: every iterate after the first lies on the surface.
    GradientProjection,
    /// Powell's COBYLA, which uses no derivatives.
    Cobyla,
}

/// Where a search starts: see [`Form::start`](crate::Form::start).
#[derive(Clone, Debug)]
pub struct Start(Place);

#[derive(Clone, Debug)]
enum Place {
    Standard(Vec<f64>),
    Physical(Vec<(String, f64)>),
}

macro_rules! starts {
    ($([$($generics:tt)*] $ty:ty),*; $([$($generics2:tt)*] $named:ty),*) => {
        $(impl<$($generics)*> From<$ty> for Start {
            fn from(u: $ty) -> Self {
                Self(Place::Standard(u.to_vec()))
            }
        })*
        $(impl<$($generics2)*> From<$named> for Start {
            fn from(pairs: $named) -> Self {
                Self(Place::Physical(pairs.iter().map(|&(name, value)| (name.into(), value)).collect()))
            }
        })*
    };
}
starts!(
    [] &[f64], [] Vec<f64>, [const N: usize] [f64; N], [const N: usize] &[f64; N];
    [] &[(&str, f64)], [const N: usize] [(&str, f64); N], [const N: usize] &[(&str, f64); N]
);

impl From<&Named> for Start {
    fn from(point: &Named) -> Self {
        point.pairs().collect::<Vec<_>>()[..].into()
    }
}

impl Start {
    /// The mean, with the median for a variable that has none.
    pub(super) fn mean(model: &Model) -> Vec<f64> {
        let means = model
            .names()
            .iter()
            .enumerate()
            .filter_map(|(i, name)| Some((name.clone(), model.marginal(i)?.mean())));
        Self(Place::Physical(means.filter(|mean| mean.1.is_finite()).collect()))
            .resolve(model)
            .unwrap_or_else(|_| vec![0.0; model.dimension()])
    }

    pub(super) fn resolve(&self, model: &Model) -> Result<Vec<f64>, Error> {
        let u = self.place(model)?;
        u.iter().try_for_each(|&u| Range::Between(-1e6, 1e6).check("u", u).map(drop)).about(SUBJECT)?;
        Ok(u)
    }

    fn place(&self, model: &Model) -> Result<Vec<f64>, Error> {
        let pairs = match &self.0 {
            Place::Standard(u) => {
                return check_point("u", u, model.dimension()).map(|()| u.clone()).about(SUBJECT);
            }
            Place::Physical(pairs) => pairs,
        };
        let mut x = vec![f64::NAN; model.names().len()];
        for (name, value) in pairs {
            x[position("variable", name, model.names()).about(SUBJECT)?] =
                Range::Finite.check(name, *value).about(SUBJECT)?;
        }
        for i in 0..x.len() {
            if x[i].is_nan() {
                x[i] = model.distribution_at(i, &x)?.from_standard(0.0);
            }
        }
        model.to_standard(&x).map_err(|error| {
            if let Error::Invalid { fault, .. } = error { Error::invalid(SUBJECT, fault) } else { error }
        })
    }
}
