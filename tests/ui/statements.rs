use relia::prelude::*;

fn main() {
    let _ = problem! { R ~ Normal(mean = 1.0, sd = 0.1); };
    let _ = problem! { R ~ Normal(mean = 1.0, sd = 0.1); limt g = R; };
    let _ = problem! { R ~ Normal(mean = 1.0, sd = 0.1); limit = R; };
    let _ = problem! { R = Normal(mean = 1.0, sd = 0.1); limit g = R; };
    let _ = problem! { R ~ Normal(1.0, 0.1); limit g = R; };
    let _ = problem! { R ~ mine; limit g = R; };
    let _ = problem! { R: f32 ~ Normal(mean = 1.0, sd = 0.1); limit g = R; };
    let _ = problem! { R: [f64; 1000000] ~ Normal(mean = 1.0, sd = 0.1); limit g = R[0]; };
    let _ = problem! { R ~ Normal(mean = 1.0, sd = 0.1); param d = 2.0 * R; limit g = R - d; };
    let _ = problem! { R ~ Normal(mean = 1.0, sd = 0.1); let m = k * R; let k = 2.0; limit g = m; };
    let _ = problem! { R ~ Normal(mean = 1.0, sd = 0.1); while false {} limit g = R; };
    let _ = problem! { R ~ Normal(mean = 1.0, sd = 0.1); param n: usize = 2; limit g = R; };
    let _ = limit_state!();
    let _ = limit_state!(|(a, b)| a - b);
}
