//! Problems made to mislead: hidden modes, thin bands, jumps and many dimensions. Each has a closed form, or a
//! one-dimensional integral.

use super::{density, phi, simpson};
use relia::prelude::*;

pub struct Hard {
    pub name: &'static str,
    pub problem: Problem,
    pub beta: f64,
    pub pf: f64,
}

macro_rules! cases {
    ($u:ident; $($name:literal, $n:literal: $g:expr => $beta:expr, $pf:expr;)*) => {
        vec![$({
            let model = Model::builder().array("u", $n, Normal::new(0.0, 1.0).unwrap()).build().unwrap();
            Hard { name: $name, problem: Problem::new(model, limit_state!(|$u: [f64; $n]| $g)).unwrap(), beta: $beta, pf: $pf }
        }),*]
    };
}

fn either(a: f64, b: f64) -> f64 {
    a + b - a * b
}

/// P(χ² > x) for an even number of degrees of freedom.
fn chi_squared_tail(dof: i32, x: f64) -> f64 {
    (1..dof / 2)
        .fold((1.0, 1.0), |(sum, term), k| {
            (sum + term * 0.5 * x / f64::from(k), term * 0.5 * x / f64::from(k))
        })
        .0
        * (-0.5 * x).exp()
}

pub fn all() -> Vec<Hard> {
    let over = |f: &dyn Fn(f64) -> f64| simpson(|y| density(y) * f(y), -12.0, 12.0);
    let root2 = std::f64::consts::SQRT_2;
    cases! { u;
        "hidden_scale", 2: min(0.6 - 0.1*u[0], 1e4*(4.5 + u[1])) => 4.5, either(phi(-6.0), phi(-4.5));
        "hidden_if", 3: { let (a, b) = (5.0 - u[0], 50.0*(4.8 - u[2])); if a < b { a } else { b } } => 4.8, either(phi(-5.0), phi(-4.8));
        "hidden_product", 10: (5.0 - u[0])*(4.7 + u[7]) => 4.7, phi(-5.0) + phi(-4.7);
        "hidden_smooth", 6: 1.0 - (0.2*(u[0] - 5.5)).exp() - (40.0*((u[2] - u[4])/root2 - 5.0)).exp() => f64::NAN,
            phi(-5.5) + simpson(|x| density(x)*phi(-5.0 - (-(0.2*(x - 5.5)).exp()).ln_1p()/40.0), -10.0, 5.5 - 1e-9);
        "two_sided_100", 100: 48.0 - u.iter().sum::<f64>().abs() => 4.8, 2.0*phi(-4.8);
        "hidden_100", 100: min(5.0 - u.iter().sum::<f64>()/10.0, 300.0*(4.9 + (u[3] - u[4])/root2)) => 4.9, either(phi(-5.0), phi(-4.9));
        "weakest_of_100", 100: 5.5 - u.iter().copied().fold(f64::MIN, f64::max) => 5.5, 1.0 - (1.0 - phi(-5.5)).powi(100);
        "curved_100", 100: 3.0 - u[0] + 0.02*u[1..].iter().map(|x| x*x).sum::<f64>() => 3.0,
            simpson(|q| Gamma::from_shape_scale(49.5, 2.0).unwrap().pdf(q)*phi(-3.0 - 0.02*q), 1.0, 300.0);
        "concave_100", 100: 8.0 - u[0] - 0.03*u[1..].iter().map(|x| x*x).sum::<f64>() => 8.0,
            simpson(|q| Gamma::from_shape_scale(49.5, 2.0).unwrap().pdf(q)*phi(-8.0 + 0.03*q), 1.0, 400.0);
        "sphere_6", 6: 42.0 - u.iter().map(|x| x*x).sum::<f64>() => 42.0_f64.sqrt(), chi_squared_tail(6, 42.0);
        "sphere_50", 50: 120.0 - u.iter().map(|x| x*x).sum::<f64>() => 120.0_f64.sqrt(), chi_squared_tail(50, 120.0);
        "ring", 3: 5.5 - u[0].hypot(u[1]) + 0.0*u[2] => 5.5, (-15.125_f64).exp();
        "thin_band", 2: ((u[0] + u[1])/root2 - 4.0).abs() - 0.005 => 3.995, phi(-3.995) - phi(-4.005);
        "thin_band_smooth", 5: (u[2] - 4.5).powi(2) - 1e-4 => 4.49, phi(-4.49) - phi(-4.51);
        "band_before_mode", 2: min((u[0] - 3.5).abs() - 0.002, 4.6 - u[0]) + 0.0*u[1] => 3.498, phi(-3.498) - phi(-3.502) + phi(-4.6);
        "jump", 4: if u[0] + u[1] > 7.0 { -1.0 } else { 1.0 } => 7.0/root2, phi(-7.0/root2);
        "jump_100", 100: if u.iter().sum::<f64>() > 50.0 { -1.0 } else { 2.0 } => 5.0, phi(-5.0);
        "jump_beside_slope", 10: 5.5 - u[0] - if u[5] < -4.8 { 100.0 } else { 0.0 } => 4.8, either(phi(-5.5), phi(-4.8));
        "jump_in_capacity", 2: (if u[1] > 2.0 { 4.0 } else { 6.0 }) - u[0] => 20.0_f64.sqrt(), phi(-2.0)*phi(-4.0) + phi(2.0)*phi(-6.0);
        "box", 3: if u[0] > 3.0 && u[1] < -3.0 && u[2].abs() < 1.0 { -1.0 } else { 1.0 } => 18.0_f64.sqrt(), phi(-3.0).powi(2)*(1.0 - 2.0*phi(-1.0));
        "staircase", 2: 9.5 - (2.0*(0.6*u[0] + 0.8*u[1])).floor() => 5.0, phi(-5.0);
        "corner_5", 5: u.iter().map(|x| 2.0 - x).fold(f64::MIN, f64::max) => 20.0_f64.sqrt(), phi(-2.0).powi(5);
        "wedge", 2: 4.5 - u[0] + 3.0*u[1].abs() => 4.5, 2.0*simpson(|y| density(y)*phi(-4.5 - 3.0*y), 0.0, 10.0);
        "quartic", 2: 5.0 - u[0] + 100.0*u[1].powi(4) => 5.0, over(&|y| phi(-5.0 - 100.0*y.powi(4)));
        "waves", 2: 5.5 - u[0] + (5.0*u[1]).cos() => f64::NAN, over(&|y| phi(-5.5 - (5.0*y).cos()));
        "island", 2: min(6.0 - u[0], (u[0] + 3.0).hypot(u[1] - 4.0) - 0.4) => 4.6,
            phi(-6.0) + simpson(|y| density(y)*(phi(-5.0 + (0.16 - y*y).max(0.0).sqrt()) - phi(-5.0 - (0.16 - y*y).max(0.0).sqrt())), -0.4, 0.4);
        "saddle_product", 2: 12.5 - u[0]*u[1] => 5.0, 2.0*simpson(|y| density(y)*phi(-12.5/y), 1e-3, 14.0);
        "failing_origin", 3: u[0] - 4.5 + 0.0*u[1] => -4.5, phi(4.5);
        "small_blob", 20: u.iter().map(|x| x*x).sum::<f64>() - 2.5 => -(2.5_f64.sqrt()), 1.0 - chi_squared_tail(20, 2.5);
    }
}
