//! A seeded corpus of generated bodies, each compiled both as a limit state and as plain `f64`.
//!
//! `bodies.txt` is the generator's output. To renew it, run the tests with `RELIA_RENEW_CORPUS=1`.

// Generated code is not tidy.
#![allow(unused, deprecated, clippy::all)]

use crate::{agrees, seeded};
use rand::RngExt;
use relia::math::interpolate;
use relia::prelude::*;

const COUNT: usize = 240;

/// `$` is a sub-expression, `#` a positive constant, and `@` a new name that the sub-expressions after `!` may use.
const TEMPLATES: &[&str] = &[
    "($ + $)",
    "($ - $)",
    "($ * $)",
    "(# * $)",
    "($ - #)",
    "(# - $)",
    "(-$)",
    "($ / (# + $.powi(2)))",
    "(# / (1.5 + $.cos()))",
    "$.sin()",
    "$.atan()",
    "$.tanh()",
    "f64::cos($)",
    "$.sin().exp()",
    "(# + $.abs()).sqrt()",
    "(1.0 + $.powi(2)).ln()",
    "$.max($)",
    "$.min(#)",
    "$.hypot(#)",
    "$.clamp(-#, #)",
    "$.atan2(# + $.abs())",
    "(1.5 + $.sin()).powf($.cos())",
    "#.powf($.tanh())",
    "erf($)",
    "normal_cdf($)",
    "interpolate($, &[-1.0, 0.5, 2.0], &[#, $, #])",
    "(if $ > $ { $ } else { # })",
    "(if $ < # { # } else { $ })",
    "(match $ { v if v > # => v, _ => $ })",
    "({ let @ = $; !$ * @ })",
    "({ let mut @ = 0.0_f64; for i in 0..3 { @ += $ * i as f64; } @ })",
    "({ let (@, _) = ($, 1); !$ })",
    "({ let f = |@: f64| !$; f(#) + f(a) })",
    "[$, #, $].iter().sum::<f64>()",
    "[$, $].iter().fold(1.0_f64, |p, v| p * v.cos())",
    "(1..4).map(|k| $ / k as f64).sum::<f64>()",
    "({ let mut @ = [#; 2]; @[1] *= $; @[0] - @[1] })",
];

fn generate(rng: &mut impl rand::Rng, depth: usize, names: &[String]) -> String {
    let constant = |rng: &mut dyn rand::Rng| format!("{:.2}_f64", rng.random_range(0.2..2.5));
    if depth == 0 {
        return if rng.random_bool(0.15) {
            constant(rng)
        } else {
            names[rng.random_range(0..names.len())].clone()
        };
    }
    let (mut names, own, mut body) = (names.to_vec(), format!("t{depth}"), String::new());
    for c in TEMPLATES[rng.random_range(0..TEMPLATES.len())].chars() {
        match c {
            '$' => {
                let inner = depth - rng.random_range(1..=depth.min(2));
                body += &generate(rng, inner, &names);
            }
            '#' => body += &constant(rng),
            '@' => body += &own,
            '!' => names.push(own.clone()),
            c => body.push(c),
        }
    }
    body
}

#[test]
fn the_corpus_is_the_generators_output() {
    let (mut rng, names) = (seeded(2026), ["a", "b", "c"].map(String::from));
    let lines: String = (0..COUNT).map(|_| format!("    {},\n", generate(&mut rng, 4, &names))).collect();
    let text = format!("corpus! {{ |a, b, c|\n{lines}}}\n");
    if std::env::var_os("RELIA_RENEW_CORPUS").is_some() {
        std::fs::write(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/suite/corpus/bodies.txt"), &text).unwrap();
    }
    assert!(text.lines().eq(include_str!("bodies.txt").lines()));
}

type Check = fn([f64; 3]) -> bool;

macro_rules! corpus {
    (|$a:ident, $b:ident, $c:ident| $($body:expr,)*) => {
        const CHECKS: &[Check] = &[$(|x| {
            let g = limit_state!(|$a, $b, $c| $body);
            agrees(&g, &|x| { let ($a, $b, $c) = (x[0], x[1], x[2]); $body }, x)
        }),*];
    };
}
include!("bodies.txt");

#[test]
fn every_body_agrees_with_plain_f64() {
    let mut rng = seeded(1);
    assert_eq!(CHECKS.len(), COUNT);
    for (line, check) in CHECKS.iter().enumerate() {
        let smooth = (0..6).filter(|_| check(std::array::from_fn(|_| rng.random_range(-1.5..1.5)))).count();
        assert!(smooth >= 3, "body {line} was smooth at only {smooth} points");
    }
}
