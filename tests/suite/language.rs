//! A body means what it means in plain `f64`. Each case is compiled both ways.

// The cases are written oddly on purpose.
#![allow(non_snake_case, unused_assignments, clippy::all)]

use crate::{Outcome, agrees};
use relia::math::interpolate;
use relia::prelude::*;

macro_rules! same {
    ($(|$a:ident, $b:ident, $q:ident| $body:expr;)*) => {$({
        #[allow(unused_variables)]
        let plain = |x: &[f64]| -> f64 {
            let ($a, $b, $q) = (x[0], x[1], [x[2], x[3], x[4]]);
            $body
        };
        #[allow(deprecated)]
        let g = limit_state!(|$a, $b, $q: [f64; 3]| $body);
        assert!(POINTS.into_iter().all(|x| agrees(&g, &plain, x)), "{g}");
    })*};
}

const POINTS: [[f64; 5]; 2] = [[1.3, 0.7, 0.45, 2.2, -0.9], [0.35, 1.85, 1.6, -0.3, 0.8]];
const TABLE: [f64; 3] = [0.5, 1.5, 2.5];

#[test]
fn operators_and_bindings() {
    same! {
        |a, b, q| 2.0 * a - b / 3.0 + 1.0 / q[0] - (4.0 - a) * -b + a % 0.3 + 5.0 % b;
        |a, b, q| -(-a) * &b + &a * &2.0 - 1e-3_f64 * &q[1] + 2f64 * a;
        |a, b, q| { let mut s = 0.0; s += a; s *= b; s -= 1.0; s /= 2.0; s };
        |a, b, q| { let mut s: f64 = 1.0; let mut t = s; for _ in 0..3 { t = s * 2.0; s = t + a; } s * t };
        |a, b, q| { let a = a * 2.0; let a = a + b; let b = 3.0; a * b };
        |a, b, q| { let (x, y, n) = (a, 2.0, 3); let t: (f64, f64) = (x * y, 1.0); t.0.powi(n) + t.1 };
        |a, b, q| { let (mut x, mut y) = (0.0, 1.0); for _ in 0..4 { (x, y) = (y, x + a * y); } y };
        |a, b, q| { let v = [a, 1.0, b]; let [x, y, z] = v; x * y + z * v[0] };
        |a, b, q| { let mut m = [[0.0; 2]; 2]; m[0][1] = a; m[1][1] += b; m[0][0] = 2.0; m[0][1] * m[1][1] + m[0][0] };
        |a, b, q| { let mut t = (0.0, 0usize); t.0 += a; t.1 += 1; t.0 * q[t.1] };
        |a, b, q| { let s; if a > 1.0 { s = 2.0 } else { s = a * b } s };
        |a, b, q| { let mut s = 1.0; let r = &mut s; *r *= a; s * b };
        |a, b, q| { let (mut x, mut y) = (a, 2.0); std::mem::swap(&mut x, &mut y); x - y * y };
        |a, b, q| { const K: f64 = 2.5; use std::f64::consts::PI; K * a + PI * f64::EPSILON.max(b) };
        |a, b, q| { let n = 7 / 2 + 1; a * n as f64 + (n % 3) as f64 * (b as f64) + f64::from(n) };
        |a, b, q| 3.0;
    }
}

#[test]
fn branches_and_loops() {
    same! {
        |a, b, q| if a > b { a * a } else if b >= 5.0 || 0.0 == a { 1.0 } else { 0.0 };
        |a, b, q| b * if 1.0 < a && a != b { 2.0 } else { 3.0 };
        |a, b, q| match 2 { 0 => 1.0, 1 | 2 => a * b, _ => unreachable!() };
        |a, b, q| match a { 0.0 => 1.0, ..1.0 => b * b, v @ 1.0..=2.0 if b < 1.0 => v * b, v => v };
        |a, b, q| match (a > 1.0, q[2]) { (true, v) if v < 0.0 => v * a, _ => 0.5 };
        |a, b, q| match a.partial_cmp(&b) { Some(std::cmp::Ordering::Less) => a * b, _ => 2.0 };
        |a, b, q| { if a < 1.0 { return 0.5; } if b > 1.0 { return a; } a * b };
        |a, b, q| { let mut x = a; let mut n = 0; while x < 10.0 { x *= 1.0 + b; n += 1; } x / n as f64 };
        |a, b, q| { let mut x = 1.0; loop { x += a * x; if x > 3.0 { break x * b; } if x > 1e9 { break 0.0; } } };
        |a, b, q| 'outer: { for v in q { if v < 0.0 { break 'outer v * a; } } 1.0 };
        |a, b, q| { let mut s = 0.0; for i in 0..3 { if i == 1 { continue; } s += q[i] * TABLE[i] * (i + 1) as f64; } s };
        |a, b, q| { let mut s = 0.0; for mut t in TABLE { t += a; s += t * t; } s };
        |a, b, q| { let x = if a > 1.0 { Some(a * b) } else { None }; x.unwrap_or(2.0) + x.map_or(0.0, |v| v * v) };
        |a, b, q| { let Some(first) = q.first() else { return 0.0 }; if let Some(v) = q.get(1) { v * first } else { 1.0 } };
        |a, b, q| { let (lo, hi) = if a > b { (b, a) } else { (0.0, b) }; hi * hi - lo };
        |a, b, q| if (0.0..1.0).contains(&a) && matches!(b, v if v > 1.0) { a * b } else { b };
        |a, b, q| { assert!(a > 0.0, "{a} is negative"); debug_assert!(b.is_finite()); a * b };
    }
}

#[test]
fn closures_and_iterators() {
    same! {
        |a, b, q| { let f = |x: f64| x * x + a; f(b) + f(2.0) };
        |a, b, q| { let f = |x: f64, n: i32| -> f64 { if n == 0 { return 1.0; } x.powi(n) }; f(a, 3) * f(b, 0) };
        |a, b, q| { let plain = |x: f64| x.sin(); plain(0.5) * a };
        |a, b, q| { let mut s = 0.0; let mut add = |v: f64| s += v; add(a); add(1.0); s * s };
        |a, b, q| q.iter().sum::<f64>() * q.iter().copied().product::<f64>();
        |a, b, q| q.iter().map(|v| v * a).sum();
        |a, b, q| { let s: f64 = (1..4).map(|k| (k as f64 * a).sin()).sum(); s };
        |a, b, q| { let mut s: f64 = TABLE.iter().sum(); s += a; s * s };
        |a, b, q| q.iter().zip(&TABLE).map(|(v, w)| v * w.sqrt()).sum::<f64>();
        |a, b, q| q.iter().enumerate().map(|(i, &v)| v * weight(i) + i as f64).sum::<f64>();
        |a, b, q| TABLE.iter().fold(0.0, |s, c| s * a + c);
        |a, b, q| q.iter().copied().fold(f64::NEG_INFINITY, f64::max) * q.into_iter().reduce(f64::min).unwrap();
        |a, b, q| q.iter().fold((0.0, 0), |(s, n), v| (s + v * v, n + 1)).0;
        |a, b, q| q.iter().filter(|v| **v > 0.0).map(|v| v.ln()).sum::<f64>() * q.iter().filter(|&&v| v < 0.0).count() as f64;
        |a, b, q| q.map(f64::abs).windows(2).map(|w| w[0] * w[1]).sum::<f64>();
        |a, b, q| *q.iter().max_by(|x, y| x.total_cmp(y)).unwrap() * a;
        |a, b, q| { let mut v = q; v.sort_by(|x, y| x.partial_cmp(y).unwrap()); v[1] * v[2] };
        |a, b, q| { let mut v = Vec::new(); v.push(1.0); v.push(a); v.extend(q); v.extend([2.0, 3.0]); v.iter().product::<f64>() / v.len() as f64 };
        |a, b, q| { let mut v = vec![0.0; 3]; for (x, y) in v.iter_mut().zip(&q) { *x += y * a; } v[0] * v[2] };
        |a, b, q| { let mut v: Vec<f64> = TABLE.iter().map(|t| t * 2.0).collect(); v[1] *= a; v.iter().map(|x| x * x).sum::<f64>() };
        |a, b, q| { let v = q.iter().map(|x| x * b).collect::<Vec<f64>>(); v[1..].iter().rev().fold(1.0, |p, x| p * x + 1.0) };
        |a, b, q| { let v: [f64; 3] = std::array::from_fn(|i| q[i] * TABLE[i]); v[0] * v[1] };
        |a, b, q| q.iter().copied().chain([1.5, 2.0]).scan(0.0, |s, v| { *s += v; Some(*s) }).product::<f64>();
        |a, b, q| { let square = |v: &f64| v * v; q.iter().map(square).sum::<f64>() };
        |a, b, q| { let mut s = 0.0; q.iter().for_each(|v| s += v * a); if q.iter().any(|&v| v > 2.0) { s } else { -s } };
        |a, b, q| { let mut best = (0, f64::MIN); for (i, &v) in q.iter().enumerate() { if v > best.1 { best = (i, v); } } best.1 * weight(best.0 + 1) };
    }
}

fn weight(i: usize) -> f64 {
    1.0 / (1 + i) as f64
}

#[test]
fn more_of_the_standard_library() {
    same! {
        |a, b, q| { let mut v = q.to_vec(); v.sort_by(f64::total_cmp); v[0] * q.into_iter().max_by(f64::total_cmp).unwrap() };
        |a, b, q| { let s: f64 = if a > 1.0 { q.iter().sum() } else { TABLE.iter().product() }; s * b };
        |a, b, q| { let (mut v, mut w) = (vec![1.0], vec![a, b]); v.append(&mut w); v.iter().product::<f64>() };
        |a, b, q| (a > 1.0).then_some(a * b).or(Some(2.0)).unwrap();
        |a, b, q| { let mut v = [0.0; 3]; for (x, y) in std::iter::zip(&mut v, q) { *x = y * a; } v[0] * v[1] };
        |a, b, q| { let (mut x, mut y) = (1.0, 2.0); let t = if a > 1.0 { &mut x } else { &mut y }; *t += b; x * y };
        |a, b, q| { let f = |x: f64| x * x; let g = f; g(a) };
        |a, b, q| { fn weight(x: f64) -> f64 { 5.0 * x * x } weight(a) + weight(2.0) };
    }
}

#[test]
fn methods_of_f64() {
    same! {
        |a, b, q| a.sqrt() + b.cbrt() + q[2].cbrt() + a.exp() * b.exp2() + a.exp_m1() + b.recip();
        |a, b, q| a.ln() * b.log2() + a.log10() + b.ln_1p() + a.log(3.0) + 5.0_f64.log(1.5 + b);
        |a, b, q| a.sin() * b.cos() + (0.5 * a).tan() + (0.5 * b).asin() + (0.5 * a).acos() + b.atan();
        |a, b, q| a.sinh() + b.cosh() + a.tanh() * q[2].tanh() + b.asinh() + (1.5 + a).acosh() + (0.4 * b).atanh();
        |a, b, q| a.powf(b) + a.powf(2.5) + 2.0_f64.powf(b) + q[2].powi(3) + b.powi(-2) + a.powi(0) + a.powi(7) + a.powf(a);
        |a, b, q| a.atan2(q[2]) + q[1].atan2(b) + 1.0_f64.atan2(a) + a.hypot(b) * q[0].hypot(2.0);
        |a, b, q| a.max(b) * a.min(1.0) + q[2].abs() + q[1].clamp(0.0, 1.0 + a) + 1.0_f64.max(b) + a.max(a);
        |a, b, q| a.to_radians() + b.to_degrees() + a.sin_cos().1 + a.mul_add(b, 2.0) + a.midpoint(b);
        |a, b, q| a * b.floor() + b * a.ceil() + a * q[1].round() + q[2].trunc() + q[1].fract() * a + a * q[2].signum();
        |a, b, q| a.copysign(q[2]) * q[1].rem_euclid(0.7) + b * q[2].div_euclid(0.7);
        |a, b, q| f64::sqrt(a) + f64::max(1.0, b) + f64::powf(2.0, a) + <f64>::ln(b) + f64::powi(a, 2) + f64::sin(1.0);
        |a, b, q| erf(a) * erfc(b) + normal_cdf(q[2] * a) + relia::math::erf(b) + erf(0.5);
        |a, b, q| interpolate(a, &TABLE, &[1.0, 4.0, 2.0]) * interpolate(b, &[0.0, 1.0, 2.0], &q);
    }
}

#[test]
fn function_spellings() {
    let g = limit_state!(
        sqrt(x) + max(x, y, 3.0) * min(1.0, y) + powf(2.0, y) + abs(-x) + hypot(x, 1.0) + sqrt(4.0) + y.erf()
    );
    let plain = |v: &[f64]| {
        let (x, y) = (v[0], v[1]);
        x.sqrt() + x.max(y).max(3.0) * y.min(1.0) + 2.0_f64.powf(y) + x + x.hypot(1.0) + 2.0 + libm::erf(y)
    };
    assert!(agrees(&g, &plain, [4.0, 0.5]));
    let g = limit_state!(let area = std::f64::consts::PI * d * d / 4.0; f - P / area);
    assert_eq!(g.names(), ["d", "f", "P"]);
}

#[derive(Clone)]
struct Section {
    width: f64,
    depths: Vec<f64>,
}

impl Section {
    fn area(&self) -> f64 {
        self.width * self.depths[0]
    }
}

#[test]
fn values_from_the_surrounding_code() {
    let (span, section, loads) = (8.0, Section { width: 0.3, depths: vec![0.5, 0.6] }, vec![1.0, 2.0]);
    let lookup = |i: usize| 0.5 * i as f64;
    let (section, loads) = (&section, &loads);
    same! {
        |a, b, q| a * span - b * section.width + section.area() * q[0];
        |a, b, q| (0..loads.len()).map(|i| loads[i] * q[i] / section.depths[i] + lookup(i)).sum::<f64>();
        |a, b, q| { let mut s = span; for load in loads { s -= load * a; } s * s };
        |a, b, q| { let mut own = loads.clone(); own[0] += a; own[0] * own[1] * weight(3) };
        |a, b, q| section.width.max(a) * section.area().powf(b);
    }
}

#[test]
fn problems_share_what_they_capture() -> Outcome {
    let (factors, n, R) = (vec![1.0, 2.0], 2_usize, 9.0);
    let problem = problem! {
        let half = 0.5 * factors[1];
        let scale = |x: f64| x * half;
        R ~ Normal(mean = R + factors[0], sd = sqrt(half));
        S ~ Gumbel(mean = 1, cov = 0.1).max_of(n);
        q: [f64; 2] ~ Normal(mean = 0.0, sd = 1.0);
        corr(q[0], q[1]) = 0.5;
        let (load, spare) = (scale(S), 1.0);
        limit first = R * factors[0] - load - spare;
        limit second = 3.0 * factors[1] - q[0] - scale(q[1]);
        system = series(first, second);
    }?;
    near!(Form::new().run(&problem.limit("second")?)?.beta(), 6.0 / 3.0_f64.sqrt(), 1e-10);
    assert_eq!(problem.model().names(), ["R", "S", "q[0]", "q[1]"]);
    near!(problem.model().distribution("R").unwrap().mean(), 10.0, 0.0);
    Ok(())
}

#[test]
fn a_variable_may_have_the_name_of_a_constant() -> Outcome {
    use std::f64::consts::E;
    assert_eq!(limit_state!(|E| E * 2.0).value(&[E]), 2.0 * E);
    let problem =
        problem! { E ~ Normal(mean = 3.0, sd = 1.0); Beta ~ Constant(value = 1.0); limit g = E - Beta; }?;
    near!(Form::new().run(&problem)?.beta(), 2.0, 1e-12);
    Ok(())
}

#[test]
fn an_unused_variable_warns_and_changes_nothing() -> Outcome {
    #[allow(deprecated)]
    let problem = problem! {
        R ~ Normal(mean = 3.0, sd = 1.0);
        idle ~ Gumbel(mean = 1.0, sd = 0.3);
        corr(R, idle) = 0.6;
        limit g = R;
    }?;
    let form = Form::new().run(&problem)?;
    near!(form.beta(), 3.0, 1e-10);
    assert!(
        form.warnings()
            .iter()
            .any(|w| matches!(w, Warning::UnusedVariables { names, .. } if names == &["idle"]))
    );
    near!(form.importance()["idle"], 0.0, 1e-12);
    Ok(())
}

#[test]
fn a_thousand_variables_fit_a_small_stack() {
    let solve = || -> Outcome {
        let g = limit_state!(|q: [f64; 1000]| 100.0 - q.iter().map(|x| x + 0.001 * x * x).sum::<f64>());
        near!(g.gradient(&[1.0; 1000])[999], -1.002, 1e-15);
        assert_eq!(g.hessian(&[1.0; 1000])[(7, 7)], -0.002);
        let problem = problem! {
            q: [f64; 1000] ~ Normal(mean = 0.0, sd = 1.0);
            limit g = 100.0 - q.iter().map(|x| x + 0.001 * x * x).sum::<f64>();
        }?;
        // By symmetry every coordinate is the root of x + 0.001x² = 0.1.
        near!(Form::new().run(&problem)?.beta(), 500.0 * (1.0004_f64.sqrt() - 1.0) * 1000.0_f64.sqrt(), 1e-9);
        assert!(MonteCarlo::new().samples(20_000).threads(1).run(&problem)?.pf() < 0.003);
        Ok(())
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(solve).unwrap().join().unwrap().unwrap();
}

#[test]
fn names_bind_by_name_and_never_by_position() -> Outcome {
    let model = Model::builder()
        .variable("S", Normal::new(7.0, 0.8)?)
        .variable("R", Normal::new(10.0, 0.6)?)
        .build()?;
    near!(Form::new().run(&Problem::new(model.clone(), limit_state!(R - S))?)?.beta(), 3.0, 1e-12);
    refused!(Problem::new(model, limit_state!(R - Q)), "`Q`", "`S`, `R`");
    fn shareable<T: Clone + Send + Sync + 'static>() {}
    shareable::<Problem>();
    Ok(())
}
