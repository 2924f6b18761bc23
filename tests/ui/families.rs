use relia::prelude::*;

fn main() {
    let _ = problem! { R ~ Lognormal(mean = 1.0, sd = 0.1); limit g = R; };
    let _ = problem! { R ~ Normal(mean = 1.0, std = 0.1); limit g = R; };
    let _ = problem! { R ~ Normal(mean = 1.0); limit g = R; };
    let _ = problem! { R ~ Normal(mean = 1.0, sd = 0.1, cov = 0.1); limit g = R; };
    let _ = problem! { R ~ Normal(mean = 1.0, mean = 2.0); limit g = R; };
    let _ = problem! { R ~ Normal(fractile = 355.0, cov = 0.1); limit g = R; };
    let _ = problem! { R ~ Normal(mean = 1.0, sd = -0.1); limit g = R; };
    let _ = problem! { R ~ Uniform(lower = 2.0, upper = 1.0); limit g = R; };
    let _ = problem! { R ~ LogNormal(mean = -1.0, sd = 0.1); limit g = R; };
    let _ = problem! { R ~ Normal(mean = 1.0, sd = 0.1).truncate(0.0, 1.0); limit g = R; };
    let _ = problem! { R ~ Normal(mean = 1.0, sd = 0.1).truncated(0.0); limit g = R; };
    let _ = problem! { R ~ Normal(mean = 1.0, sd = 0.1).truncated(2.0, 1.0); limit g = R; };
    let _ = problem! { H ~ Rayleigh(scale = 1.0); T ~ Gamma(shape = H, scale = 1.0); limit g = T; };
    let _ = problem! { H ~ Rayleigh(scale = 1.0); T ~ { Normal::new(H, 1.0) }; limit g = T; };
    let _ = problem! { R ~ { 3.0_f64 }; limit g = R; };
}
