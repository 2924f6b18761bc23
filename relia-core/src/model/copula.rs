//! Dependence other than Nataf's. Each copula maps independent scores u to dependent scores z, one variable
//! after another, without a branch and with full accuracy in both tails.

use super::student::Student;
use crate::distribution::Distribution;
use crate::numeric::dense::eigen;
use crate::trace::{Op, Real};
use relia_rules::Fault;

/// A copula for a pair of variables: see [`ModelBuilder::copula`](crate::ModelBuilder::copula).
///
/// # Source
///
/// The families and their parameters are as in Nelsen. Morgenstern's model of several variables is as in Liu and
/// Der Kiureghian, with the terms of pairs only. Below, v and w are the two variables' distribution functions, and
/// C is their joint one.
///
/// # References
///
/// - Nelsen, R. B. (2006). *An Introduction to Copulas*, 2nd edition. Springer.
/// - Liu, P.-L. and Der Kiureghian, A. (1986). Multivariate distribution models with prescribed marginals and
///   covariances. *Probabilistic Engineering Mechanics* 1(2), 105–112.
#[derive(Clone, Debug)]
pub struct Copula {
    pub(super) name: &'static str,
    pub(super) argument: &'static str,
    pub(super) value: super::Formula,
    /// Student's second argument.
    pub(super) dof: Option<super::Formula>,
}

impl Copula {
    pub(crate) fn new(name: &'static str, argument: &'static str, value: impl Into<super::Formula>) -> Self {
        Self { name, argument, value: value.into(), dof: None }
    }

    /// Morgenstern's model, C = vw(1 + α(1 − v)(1 − w)), with |α| ≤ 1. Pairs that share a variable form one joint model.
    pub fn morgenstern(alpha: impl Into<super::Formula>) -> Self {
        Self::new("Morgenstern", "alpha", alpha)
    }

    /// Morgenstern's model with the α that gives this Pearson correlation, which is at most 1/3.
    pub fn morgenstern_from_rho(rho: impl Into<super::Formula>) -> Self {
        Self::new("Morgenstern", "rho", rho)
    }

    /// Clayton's copula, in which low values go together; θ from 0 (independent) to 100.
    ///
    /// C = (v^(−θ) + w^(−θ) − 1)^(−1/θ).
    pub fn clayton(theta: impl Into<super::Formula>) -> Self {
        Self::new("Clayton", "theta", theta)
    }

    /// Frank's copula, with no tail dependence; θ from −400 to 400, and 0 is independent.
    ///
    /// C = −ln(1 + (e^(−θv) − 1)(e^(−θw) − 1)/(e^(−θ) − 1))/θ.
    pub fn frank(theta: impl Into<super::Formula>) -> Self {
        Self::new("Frank", "theta", theta)
    }

    /// Gumbel's copula, in which high values go together; θ from 1 (independent) to 50.
    ///
    /// C = exp(−((−ln v)^θ + (−ln w)^θ)^(1/θ)).
    pub fn gumbel(theta: impl Into<super::Formula>) -> Self {
        Self::new("Gumbel", "theta", theta)
    }

    /// Student's copula, in which extreme values go together, both high and low. It is the dependence of a
    /// multivariate t distribution with the correlation `rho`, and with `dof` from 2 to 1e6.
    ///
    /// Kendall's τ is 2·asin(`rho`)/π. As `dof` grows it becomes Nataf's model, with `rho` as the normal correlation.
    /// Pairs that share a variable form one joint model, and need the same `dof`.
    pub fn student(rho: impl Into<super::Formula>, dof: impl Into<super::Formula>) -> Self {
        Self { dof: Some(dof.into()), ..Self::new("Student", "rho", rho) }
    }
}

/// Axes of standard space that one copula joins.
#[derive(Clone, Debug)]
pub(super) struct Group {
    pub(super) name: &'static str,
    /// In ascending order.
    pub(super) axes: Vec<usize>,
    /// (earlier axis, later axis, α, θ or ρ).
    pub(super) links: Vec<(usize, usize, f64)>,
    pub(super) student: Option<Student>,
}

/// The score of the probability p/(p + q).
fn score(p: Real, q: Real) -> Real {
    (-(q.ln() - p.ln()).unary(Op::Softplus, 0.0)).unary(Op::LnCdfInverse, 0.0)
}

fn tails(z: Real) -> (Real, Real) {
    (z.normal_cdf(), (-z).normal_cdf())
}

impl Group {
    /// Replaces the group's independent scores by dependent ones.
    pub(super) fn couple(&self, z: &mut [Real], curves: &[Distribution]) {
        if let Some(student) = &self.student {
            return student.couple(&self.axes, z, curves);
        }
        if self.name == "Morgenstern" {
            return self.morgenstern(z);
        }
        let (first, second, theta) = self.links[0];
        let ln_cdf = |z: Real| z.unary(Op::LnCdf, 0.0);
        let from_ln = |ln_p: Real| ln_p.unary(Op::LnCdfInverse, 0.0);
        let (given, own) = (z[first], z[second]);
        z[second] = match self.name {
            "Clayton" | "Frank" if theta.abs() < 1e-100 => own,
            "Clayton" => {
                let ln_odds = (ln_cdf(own) * (-theta / (1.0 + theta))).exp_m1().ln() - ln_cdf(given) * theta;
                from_ln(ln_odds.unary(Op::Softplus, 0.0) / -theta)
            }
            "Frank" => {
                let ((v, not_v), (w, not_w), theta) =
                    (tails(given * theta.signum()), tails(own), theta.abs());
                let share = |v: Real, w: Real, not_w: Real| {
                    (w * -(-theta).exp_m1() / (w * (-theta).exp() + not_w * (v * -theta).exp())).ln_1p()
                };
                score(share(v, w, not_w), share(not_v, not_w, w))
            }
            _ => {
                // With x = −ln v₁, y = −ln v₂ and d = ln((xᶿ + yᶿ)^(1/θ)/x), the conditional probability w obeys
                // x(eᵈ − 1) + (θ − 1)d = −ln w. That is convex in d, so Newton's method descends from a bound.
                let (x, target) = (-ln_cdf(given), -ln_cdf(own));
                let d = (0..14).fold((target / x).ln_1p(), |d, _| {
                    let grown = x * d.exp();
                    (target + grown * (d + (-d).exp_m1())) / (grown + (theta - 1.0))
                });
                from_ln(-x * d.exp() * (-(d * -theta).exp_m1()).powf(1.0 / theta))
            }
        };
    }

    /// Given the earlier members, a member's probability v has the distribution function v + Av(1 − v).
    fn morgenstern(&self, z: &mut [Real]) {
        let mut density = Real::constant(1.0);
        let mut signs = vec![density; z.len()];
        for &axis in &self.axes {
            let (mut v, mut not_v) = tails(z[axis]);
            let mut links = self.links.iter().filter(|link| link.1 == axis).peekable();
            if links.peek().is_some() {
                let pull: Real = links.map(|&(earlier, _, alpha)| signs[earlier] * alpha).sum();
                let (a, w, not_w) = (pull / density, v, not_v);
                let root = ((1.0 + a).powi(2) * not_w + (1.0 - a).powi(2) * w).sqrt();
                (v, not_v) = (2.0 * w / (1.0 + a + root), 2.0 * not_w / (1.0 - a + root));
                z[axis] = score(v, not_v);
                density += pull * (not_v - v);
            }
            signs[axis] = not_v - v;
        }
    }

    /// Checks that Morgenstern's density, 1 + Σ αᵢⱼsᵢsⱼ, is not negative at any corner s = ±1.
    pub(super) fn check_density(&self) -> Result<(), Fault> {
        const ENUMERATED: usize = 20;
        let n = self.axes.len();
        let total: f64 = self.links.iter().map(|link| link.2.abs()).sum();
        if self.name != "Morgenstern" || total <= 1.0 {
            return Ok(());
        }
        let place = |axis: usize| self.axes.partition_point(|&a| a < axis);
        let mut alpha = nalgebra::DMatrix::zeros(n, n);
        for &(i, j, value) in &self.links {
            (alpha[(place(i), place(j))], alpha[(place(j), place(i))]) = (value, value);
        }
        let (what, least) = if n <= ENUMERATED {
            // Gray's code flips one sign at a time.
            let (mut signs, mut density) = (nalgebra::DVector::repeat(n, 1.0), 1.0 + 0.5 * alpha.sum());
            let least = (1..1_usize << (n - 1)).fold(density, |least, step| {
                let k = step.trailing_zeros() as usize;
                density -= 2.0 * signs[k] * alpha.column(k).dot(&signs);
                signs[k] = -signs[k];
                f64::min(least, density)
            });
            ("the least value of the joint density", least)
        } else {
            let lowest = eigen(alpha, false).map_or(f64::NAN, |pairs| pairs[0].0);
            ("the bound on the least joint density of more than 20 variables", 1.0 + 0.5 * n as f64 * lowest)
        };
        if least >= -1e-9 {
            return Ok(());
        }
        Err(Fault::out_of_range(what, least, "zero or more: weaken the alphas, or use `corr`"))
    }
}
