//! Roots of a function of one variable.

/// The root between two points whose values differ in sign, to `tolerance` or the last digit.
///
/// Chandrupatla's method: inverse quadratic steps where they are safe, bisection elsewhere. Returns NaN if
/// `f` does.
pub(crate) fn bracketed(
    mut f: impl FnMut(f64) -> f64,
    (mut a, mut fa): (f64, f64),
    (mut b, mut fb): (f64, f64),
    tolerance: f64,
) -> f64 {
    let mut t = 0.5;
    // Bisection alone crosses the whole range of f64 in about 2,100 steps.
    for _ in 0..2200 {
        let best = if fa.abs() < fb.abs() { a } else { b };
        let least = (2.0 * f64::EPSILON * best.abs() + tolerance).max(f64::MIN_POSITIVE) / (b - a).abs();
        if fa == 0.0 || fb == 0.0 || least >= 0.5 || least.is_nan() {
            return best;
        }
        let step = f64::clamp(t, least, 1.0 - least);
        let x = (1.0 - step) * a + step * b;
        let fx = f(x);
        if fx.is_nan() {
            return f64::NAN;
        }
        let (c, fc) = if (fx > 0.0) == (fa > 0.0) { (a, fa) } else { (b, fb) };
        if (fx > 0.0) != (fa > 0.0) {
            (b, fb) = (a, fa);
        }
        (a, fa) = (x, fx);
        let (xi, phi) = ((a - b) / (c - b), (fa - fb) / (fc - fb));
        t = fa / (fb - fa) * fc / (fb - fc) + (c - a) / (b - a) * fa / (fc - fa) * fb / (fc - fb);
        if !(phi * phi < xi && (1.0 - phi) * (1.0 - phi) < 1.0 - xi && t.is_finite()) {
            t = 0.5;
        }
    }
    a
}

/// The root in [a, b], if the ends differ in sign.
pub(crate) fn between(mut f: impl FnMut(f64) -> f64, a: f64, b: f64, tolerance: f64) -> Option<f64> {
    let (fa, fb) = (f(a), f(b));
    let brackets = (fa <= 0.0 && fb >= 0.0) || (fa >= 0.0 && fb <= 0.0);
    brackets.then(|| bracketed(f, (a, fa), (b, fb), tolerance)).filter(|x| !x.is_nan())
}

/// The root of an increasing function, searched outwards from `start`. Infinite if there is none.
pub(crate) fn increasing(mut f: impl FnMut(f64) -> f64, start: f64, mut step: f64, tolerance: f64) -> f64 {
    let mut near = (start, f(start));
    if near.1 == 0.0 {
        return start;
    }
    step = step.max(f64::MIN_POSITIVE).copysign(-near.1);
    while !near.1.is_nan() {
        let x = near.0 + step;
        if !x.is_finite() {
            return x;
        }
        let far = (x, f(x));
        if far.1 == 0.0 || (far.1 > 0.0) != (near.1 > 0.0) && !far.1.is_nan() {
            return bracketed(f, near, far, tolerance);
        }
        near = far;
        step *= 3.0;
    }
    f64::NAN
}

/// As [`increasing`], for an `f` that also gives two derivatives: Halley's method first.
pub(crate) fn halley(f: impl Fn(f64) -> super::Jet, start: f64, scale: f64) -> f64 {
    let mut x = start;
    for _ in 0..30 {
        let [value, first, second] = f(x);
        let (newton, bend) = (value / first, 0.5 * value / first * second / first);
        let step = if bend.abs() < 0.5 { newton / (1.0 - bend) } else { newton };
        if !step.is_finite() {
            break;
        }
        x -= step;
        // The error left is about the cube of the step.
        if step.abs() <= 1e-5 * scale && bend.abs() < 1e-5 || step.abs() <= 4.0 * f64::EPSILON * x.abs() {
            return x;
        }
    }
    increasing(|x| f(x)[0], start, scale, 1e-16 * scale)
}
